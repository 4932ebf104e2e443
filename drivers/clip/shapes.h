/* The polygons or the lines of a file, of WKT or of four numbers, feature by feature. */
#ifndef COTA_DRIVERS_SHAPES_H
#define COTA_DRIVERS_SHAPES_H

#include "drivers/clip/region.h"

/* The turn from one chord of an arc to the next. From the finer ones of a line, an alignment gets
 * the arc back. */
#define COTA_ARC_DEGREES 0.5
#define COTA_LINE_ARC_DEGREES 0.1

typedef enum cota_shape_kind {
    COTA_SHAPE_POLYGONS, /* or closed lines, if there is no polygon; four numbers are a box */
    COTA_SHAPE_LINES     /* or the rings of polygons, if there is no line; four are a segment */
} cota_shape_kind;

typedef struct cota_shape_request {
    const char *layer_option; /* the option that picks a layer, for messages */
    const cota_region_options *options;
    cota_shape_kind kind;
    const char *name_field; /* NULL: one of the usual names */
    OGRSpatialReferenceH srs;
    bool is_clip; /* the shapes will be one boundary */
    bool keeps_z;
    const char *number_field; /* may be NULL */
} cota_shape_request;

typedef struct cota_shapes {
    /* A collection with a multipolygon or multilinestring for each feature that has one. They are
     * in 2D unless `keeps_z`, with chords for arcs, and are not mended. */
    OGRGeometryH geometries;
    char **names;   /* for each of them; empty if it has none */
    char **numbers; /* the text in `number_field`, for each of them; or NULL */
    size_t count, capacity;
    size_t passed_over; /* the other features */
    char **files;
} cota_shapes;

/* Moves the shapes into the request's CRS, if both are known. Free `out` after a failure too. */
cota_status cota_shapes_read(cota_context *ctx, const cota_shape_request *request,
                             cota_shapes *out);
void cota_shapes_free(cota_shapes *shapes);

/* Takes over the geometry. An empty one is no shape. False if memory is out. */
bool cota_shapes_add(cota_shapes *shapes, OGRGeometryH geometry, const char *name);

/* For a clip from a drawing, whose shapes are named by their layers: takes out those that are tiny
 * beside the largest and on another layer, such as a north arrow. Warns if several layers remain.
 */
void cota_shapes_drop_symbols(cota_context *ctx, const cota_shape_request *request,
                              cota_shapes *shapes);

#endif
