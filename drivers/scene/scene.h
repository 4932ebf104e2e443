/* A drawing, apart from any format: layers of lines, areas, symbols and text. An item lies either
 * on the ground, in the survey's coordinates, or on one sheet, in points from its top left corner.
 * Widths and sizes are always in points, and angles in radians counter-clockwise on the sheet. */
#ifndef COTA_DRIVERS_SCENE_H
#define COTA_DRIVERS_SCENE_H

#include "core/base/context.h"
#include "core/base/geometry.h"
#include "drivers/scene/symbols.h"

#include <ogr_srs_api.h>

#define COTA_MM (72 / 25.4) /* in points */

typedef struct cota_colour {
    unsigned char red, green, blue;
} cota_colour;

typedef struct cota_rect {
    double x, y, width, height;
} cota_rect;

typedef enum cota_shape {
    COTA_SHAPE_LINE,
    COTA_SHAPE_FACE, /* a closed line that is one facet of a surface */
    COTA_SHAPE_AREA,
    COTA_SHAPE_SYMBOL,
    COTA_SHAPE_TEXT
} cota_shape;

typedef enum cota_dash {
    COTA_SOLID,
    COTA_DASHED,
    COTA_SHORT_DASHED,
    COTA_DASH_DOT,
    COTA_DASH_DOT_DOT,
    COTA_DASH_COUNT
} cota_dash;

typedef struct cota_dash_pattern {
    const char *name; /* in CAD */
    int count;
    double lengths[6]; /* ink and gap in turn */
} cota_dash_pattern;

extern const cota_dash_pattern cota_dash_patterns[COTA_DASH_COUNT];

typedef enum cota_align { COTA_ALIGN_LEFT, COTA_ALIGN_CENTRE, COTA_ALIGN_RIGHT } cota_align;

/* Items that look alike. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order that reads well in a row
typedef struct cota_scene_layer {
    cota_shape shape;
    const char *name;  /* of the layer in CAD; several may share it */
    const char *table; /* of the layer in a GIS; several of one shape may share it */
    cota_colour colour;
    double width;       /* of a line, or of a symbol's strokes */
    const char *legend; /* what it shows, in words; may be NULL */
    cota_dash dash;
    cota_symbol symbol;
    int cad_colour; /* from AutoCAD's index; 0: the nearest */
    bool is_bold, has_halo;
    bool is_mask, is_masked; /* text of the first kind interrupts lines of the second */
    bool is_tiling;          /* areas that meet edge to edge, and must show no seams */
    bool is_flat; /* CAD gets these lines in 2D, where they can have arcs and line types */
    bool is_off;  /* only CAD gets it, turned off */
} cota_scene_layer;

/* Vertices, as x and y, or with a stride of 3 as x, y and z. */
typedef struct cota_vertices {
    const double *values;
    size_t count, stride;
} cota_vertices;

/* A text may be an attribute of the last symbol before it. */
typedef enum cota_attribute {
    COTA_NO_ATTRIBUTE,
    COTA_ATTRIBUTE_NUMBER,
    COTA_ATTRIBUTE_HEIGHT,
    COTA_ATTRIBUTE_DESCRIPTION,
    COTA_ATTRIBUTE_END
} cota_attribute;

enum { COTA_ON_GROUND = 0 };

typedef struct cota_scene_item {
    uint32_t layer;
    int sheet;              /* from 1, or COTA_ON_GROUND */
    cota_vertices vertices; /* a ring ends where it starts. A symbol or a text has one */
    double z;               /* of vertices that have none of their own; may be NaN */
    const char *text;       /* its vertex is level with the middle of its digits */
    double size;            /* of the font, or the radius of the symbol */
    double length, angle;   /* of the text */
    cota_align align;
    cota_attribute attribute;
    bool is_hole;   /* in the last area before it */
    bool is_hidden; /* an attribute that found no room */
} cota_scene_item;

/* How the ground lies on the first sheet. */
typedef struct cota_view {
    cota_xy ground, sheet; /* one place, in both */
    double scale;          /* points to a unit of y */
    double x_scale;        /* ground length of a unit of x, in units of y */
    cota_xy east;          /* the cosine and the sine of the plan's turn */
} cota_view;

/* For a scene with no sheet: a point is a unit of the ground. */
#define COTA_PLAIN_VIEW ((cota_view){.scale = 1, .x_scale = 1, .east = {1, 0}})

/* A translucent picture on the ground, which only a printed sheet shows. */
typedef struct cota_scene_image {
    cota_window window;
    uint32_t *pixels; /* premultiplied ARGB, from malloc; NULL if there is no image */
    size_t position;  /* the number of items beneath it */
} cota_scene_image;

/* Start from zero. Items are painted in their order. */
typedef struct cota_scene {
    cota_scene_layer *layers;
    size_t layer_count;
    cota_scene_item *items;
    size_t item_count, item_capacity;
    cota_scene_image image;

    double width, height; /* of every sheet */
    double zoom;          /* pixels to a point; 1 keeps a PDF or an SVG in points */
    cota_rect frame;      /* where a sheet shows the ground */
    cota_view view;
    int sheet_count;
    cota_xy *shifts; /* of each sheet from the first, from malloc; NULL if none moves */

    OGRSpatialReferenceH srs; /* these are borrowed, and may be NULL */
    char **metadata;
    const char *title, *font;
    double unit_metres; /* in a unit of the ground; 0 if unknown */

    struct cota_scene_store *store;
    bool is_out_of_memory; /* something was not added; a back end then refuses the scene */
} cota_scene;

void cota_scene_free(cota_scene *scene);

/* Copies the layer with its words, which may be any bytes, and gives its number. */
uint32_t cota_scene_add_layer(cota_scene *scene, cota_scene_layer layer);

/* Both copy the text, which may be any bytes. The second only borrows the vertices. */
void cota_scene_add(cota_scene *scene, cota_scene_item item);
void cota_scene_add_borrowed(cota_scene *scene, cota_scene_item item);

enum { COTA_LONGEST_TEXT = 1000 }; /* in bytes */

/* One line of valid UTF-8, cut at about that length, for the caller to CPLFree(). */
char *cota_text_clean(const char *bytes);

static inline cota_vertices cota_vertices_2d(const cota_xy *xy, size_t count)
{
    return (cota_vertices){(const double *)xy, count, 2};
}

static inline cota_vertices cota_vertices_3d(const cota_point *points, size_t count)
{
    return (cota_vertices){(const double *)points, count, 3};
}

static inline cota_vertices cota_vertices_of_line(const cota_lines *lines, size_t i)
{
    return cota_vertices_3d(lines->points + lines->starts[i],
                            lines->starts[i + 1] - lines->starts[i]);
}

static inline cota_xy cota_vertex(cota_vertices v, size_t i)
{
    return (cota_xy){v.values[i * v.stride], v.values[i * v.stride + 1]};
}

static inline cota_xy cota_view_to_sheet(const cota_view *v, cota_xy at)
{
    double x = (at.x - v->ground.x) * v->x_scale * v->scale, y = (at.y - v->ground.y) * v->scale;
    return (cota_xy){v->sheet.x + v->east.x * x - v->east.y * y,
                     v->sheet.y - v->east.y * x - v->east.x * y};
}

static inline cota_xy cota_view_to_ground(const cota_view *v, cota_xy at)
{
    double right = (at.x - v->sheet.x) / v->scale, up = (v->sheet.y - at.y) / v->scale;
    return (cota_xy){v->ground.x + (v->east.x * right + v->east.y * up) / v->x_scale,
                     v->ground.y + v->east.x * up - v->east.y * right};
}

/* How the ground lies on a sheet, from 1. */
cota_view cota_scene_view(const cota_scene *scene, int sheet);

/* For formats with no sheets, in which the first sheet is laid on the ground: an item's vertex,
 * whose z may be NaN, and an angle in degrees from east. */
cota_point cota_scene_on_ground(const cota_scene *scene, const cota_scene_item *item, size_t i);
double cota_scene_ground_angle(const cota_scene *scene, double angle);

/* The angle, or its opposite, at which text reads from the foot of the sheet. */
static inline double cota_upright(double angle) { return remainder(angle, COTA_PI); }

/* The corners of the gap that a centred text needs, on its sheet. */
void cota_scene_text_corners(const cota_scene_item *text, cota_xy at, cota_xy corners[4]);

#endif
