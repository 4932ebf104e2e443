/* The geometries of OGR features as points and lines. */
#ifndef COTA_DRIVERS_FEATURES_H
#define COTA_DRIVERS_FEATURES_H

#include "drivers/read/intake.h"

/* Start with `intake` set and the rest zero. */
typedef struct cota_features {
    cota_intake *intake;
    int z_field;             /* -1: heights are the geometry's */
    const int *place_fields; /* of x and y, in place of the geometry; or NULL */
    bool prefers_geometry;   /* the field serves only where the geometry is 2D */
    bool is_drawing;       /* CAD: text and symbols are no points, and a height of 0 may be none */
    const long long *rows; /* the row of each feature id, for messages; NULL: the id itself */
    size_t row_count;
    bool has_labels;     /* they are wanted, */
    int label_fields[2]; /* and these hold the name and the description; -1 for none */

    size_t with_height, nonzero,
        flat;                         /* features with heights, with one that is not 0, with none */
    int pass;                         /* over a drawing */
    size_t zero_features, zero_lines; /* that wait for the second pass */
    cota_lines_builder polygons; /* with heights of their own, which wait for the layer's end */
    cota_polygon_kind polygon_kind;
    cota_point *vertices;
    size_t capacity;
} cota_features;

/* Finds -zfield, if it is given, among the layer's fields. */
cota_status cota_features_choose(cota_features *features, OGRLayerH layer);

/* Finds the fields of the labels, and notes the first descriptions. */
cota_status cota_features_choose_labels(cota_features *features, OGRLayerH layer);

/* Reads the layer from its start, as it is filtered. */
cota_status cota_features_read(cota_features *features, OGRLayerH layer);

/* For readers that bypass OGR: a feature that is one point, and one that OGR has to read. */
cota_status cota_features_point(cota_features *features, long long id, cota_point point);
cota_status cota_features_fetch(cota_features *features, OGRLayerH layer, long long id);

/* The number in a field, or in its text; else NaN, where OGR would give 0. */
double cota_features_field(const cota_features *features, OGRFeatureH feature, int field);
double cota_features_number(const cota_features *features, const char *text);

/* Fails, listing the layer's numeric fields, if the features read so far had no real heights. */
cota_status cota_features_check(const cota_features *features, OGRLayerH layer);

/* If -zfield names a drawing's text or an attribute of its blocks, reads that and sets `done`. */
cota_status cota_read_drawing_labels(cota_features *features, OGRLayerH layer, bool *done);

/* The ways to read the heights that a drawing has in writing, as sentences; empty if it has none.
 */
void cota_drawing_advice(const cota_features *features, OGRLayerH layer, char *text, size_t size);

/* Sets -where on the layer; runs -sql on the dataset. */
cota_status cota_features_where(cota_intake *intake, OGRLayerH layer);
cota_status cota_features_sql(cota_intake *intake, GDALDatasetH dataset, OGRLayerH *out);

#endif
