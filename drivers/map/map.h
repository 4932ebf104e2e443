/* A finished map of a plan, as PNG, PDF or SVG. Nothing outside this folder sees Cairo. */
#ifndef COTA_DRIVERS_MAP_H
#define COTA_DRIVERS_MAP_H

#include "core/base/labels.h"
#include "core/linework/linework.h"
#include "core/mesh/mesh.h"
#include "drivers/clip/region.h"
#include "drivers/map/table.h"
#include "drivers/plan/palette.h"

#define COTA_MAP_MAX_PIXELS 16000 /* on a side */

typedef enum cota_paper {
    COTA_PAPER_AUTO, /* A4 for a PDF that is neither bare nor sized; else as the next */
    COTA_PAPER_FIT,  /* the page takes the map's own shape */
    COTA_PAPER_A4,
    COTA_PAPER_A3,
    COTA_PAPER_A2,
    COTA_PAPER_A1,
    COTA_PAPER_A0,
    COTA_PAPER_LETTER,
    COTA_PAPER_TABLOID
} cota_paper;

typedef struct cota_map_region {
    const char *name;
    OGRGeometryH outline; /* a multipolygon */
} cota_map_region;

/* Everything is borrowed, and only the plan and the box are required. */
typedef struct cota_map {
    const cota_plan *plan; /* with lines and bands */
    cota_box box;          /* what to show if the plan has no bands */
    bool lonlat;
    const char *z_unit;
    const char *method; /* in words, for the notes */
    const cota_region *boundary;

    /* Writes heights on the window, NaN where there are none. For the hillshade. */
    cota_status (*heights)(cota_context *ctx, const cota_window *window, double *z, void *user);
    void *user;

    /* These two have their x multiplied by `survey_x_scale`, as in the plane of the fit. */
    const cota_point *points;
    size_t point_count;
    const cota_mesh *tin;
    double survey_x_scale;

    const cota_linework *linework;
    const cota_point *shots; /* to be lettered; in the order that the linework knows them */
    size_t shot_count;
    const cota_point_labels *shot_labels;
    bool spot_heights, point_numbers;

    /* For a map of cut and fill, whose plan is of depths. */
    const cota_contours *unchanged; /* at -D and D, with their bands: between them is no change */
    const cota_map_region *regions;
    size_t region_count;
    const cota_table *table;

    const char *title, *font; /* any bytes */
    int size;                 /* of the longer side, in pixels; 0: the default */
    cota_paper paper;
    bool bare;     /* only the ground: no frame, title, legend or notes */
    bool unfilled; /* no coloured bands */
    cota_palette palette;
    double shade;                       /* strength of the hillshade: 0 none, 1 the usual */
    double label_height, label_spacing; /* on the ground; 0: to suit the page */
} cota_map;

/* Refuses a target that cannot be written, or not as a map. */
cota_status cota_map_check_target(cota_context *ctx, const cota_target *target);

cota_status cota_map_write(cota_context *ctx, const cota_map *map, const cota_target *target);

#endif
