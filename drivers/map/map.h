/* A finished map of a plan, in any format of drivers/scene. */
#ifndef COTA_DRIVERS_MAP_H
#define COTA_DRIVERS_MAP_H

#include "core/base/labels.h"
#include "core/linework/linework.h"
#include "core/mesh/mesh.h"
#include "drivers/clip/region.h"
#include "drivers/crs/units.h"
#include "drivers/map/paper.h"
#include "drivers/map/table.h"
#include "drivers/plan/palette.h"

#define COTA_MAP_MAX_PIXELS 16000 /* on a side */

typedef struct cota_map_region {
    const char *name;
    OGRGeometryH outline; /* a multipolygon */
} cota_map_region;

/* Everything is borrowed, and only the plan and the box are required. */
typedef struct cota_map {
    const cota_plan *plan; /* with lines and bands */
    cota_box box;          /* what to show if the plan has no bands */
    bool lonlat;
    cota_units units;
    bool is_rescaled;   /* the heights are in no known unit, whatever that of the plan */
    const char *method; /* in words, for the notes */
    const cota_region *boundary;

    /* Writes heights on the window, NaN where there are none. For the hillshade. */
    cota_status (*heights)(cota_context *ctx, const cota_window *window, double *z, void *user);
    /* One height, or NaN. For the hachures of banks, so it is needed only with linework. */
    double (*height)(cota_xy at, void *user);
    void *user;

    /* These two have their x multiplied by `survey_x_scale`, as in the plane of the fit. */
    const cota_point *points;
    size_t point_count;
    const cota_mesh *tin;
    double survey_x_scale;

    const cota_linework *linework;
    const cota_point
        *shots; /* for symbols and lettering; in the order that the linework knows them */
    size_t shot_count;
    const cota_point_labels *shot_labels;
    bool spot_heights, point_numbers;
    bool has_every_shot; /* even one with no symbol and no room for its lettering */

    /* For a map of cut and fill, whose plan is of depths. */
    const cota_contours *unchanged; /* at -D and D, with their bands: between them is no change */
    const cota_map_region *regions;
    size_t region_count;
    const cota_table *table;

    const char *title, *font; /* any bytes */
    char **fields;            /* of the title block, as KEY=VALUE */
    int size;                 /* of the longer side, in pixels; 0: the default */
    cota_paper paper;
    cota_scale scale;
    double rotation;         /* in degrees counter-clockwise; NaN: to suit the sheet */
    bool bare;               /* only the ground: no frame, title, legend or notes */
    bool unfilled;           /* no coloured bands */
    bool has_chosen_colours; /* else a site plan gets pale bands, and a drawing for CAD none */
    cota_palette palette;
    double shade;                       /* strength of the hillshade: 0 none, 1 the usual */
    double label_height, label_spacing; /* on the ground; 0: to suit the page */
    bool uphill_labels;
} cota_map;

static inline cota_symbol cota_map_symbol(const cota_map *map, size_t shot)
{
    uint32_t code = map->linework && shot < map->shot_labels->count
                        ? map->linework->shot_codes[shot]
                        : COTA_NONE;
    return code == COTA_NONE ? COTA_SYMBOL_CROSS : map->linework->tallies[code].look.symbol;
}

static inline bool cota_map_shows_shot(const cota_map *map, size_t shot)
{
    return map->has_every_shot || map->spot_heights || map->point_numbers ||
           cota_map_symbol(map, shot);
}

/* Refuses a target that cannot be written, or not as a map. */
cota_status cota_map_check_target(cota_context *ctx, const cota_target *target);

/* Refuses a field of the title block that is not KEY=VALUE. */
cota_status cota_map_check_fields(cota_context *ctx, CSLConstList fields);

/* Whether the target is a drawing in the survey's coordinates, which holds every shot. */
bool cota_map_is_model(const cota_target *target);

cota_status cota_map_write(cota_context *ctx, const cota_map *map, const cota_target *target);

#endif
