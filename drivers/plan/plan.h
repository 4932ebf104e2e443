/* Finished contours, with all that a writer, a map or the GDAL driver needs to present them. */
#ifndef COTA_DRIVERS_PLAN_PLAN_H
#define COTA_DRIVERS_PLAN_PLAN_H

#include "core/cartography/cartography.h"
#include "drivers/write/vector_file.h"

typedef struct cota_plan {
    cota_contours contours; /* clipped, in the output's CRS */
    bool *is_index;         /* for each level */
    cota_labels labels;
    OGRSpatialReferenceH srs; /* borrowed */
    char **metadata;          /* NAME=VALUE */
} cota_plan;

void cota_plan_free(cota_plan *plan);

/* The heights that band b is reported to span. */
void cota_plan_band_range(const cota_plan *plan, uint32_t band, double *low, double *high);

/* What a plan's layers and fields are called. A NULL field is left out. */
typedef struct cota_plan_layout {
    const char *layer;
    const char *elev, *elev_min, *elev_max;
    bool bands;         /* polygons, not lines */
    bool labels;        /* also the point layer `labels` */
    bool uphill_labels; /* styles and DXF set them with their tops uphill, even upside down */
    bool with_z;        /* 3D geometry */
    bool gdal_fields;   /* only the fields that gdal_contour writes */
} cota_plan_layout;

typedef enum cota_plan_part { COTA_PLAN_LINES, COTA_PLAN_BANDS, COTA_PLAN_LABELS } cota_plan_part;

enum { COTA_PLAN_MAX_FIELDS = 4 };

/* The layer of a part, whose fields go to `fields`. It does not read the plan's contours. */
cota_layer_plan cota_plan_layer(const cota_plan *plan, const cota_plan_layout *layout,
                                cota_plan_part part, cota_field fields[COTA_PLAN_MAX_FIELDS]);

/* A feature is a line, a label, or all the polygons of one band. */
size_t cota_plan_feature_count(const cota_plan *plan, cota_plan_part part);

/* Sets the geometry and the fields of feature `index`, which are the last fields of `feature`. */
cota_status cota_plan_fill_feature(cota_context *ctx, const cota_plan *plan,
                                   const cota_plan_layout *layout, cota_plan_part part,
                                   size_t index, OGRFeatureH feature);

/* Writes the layers, with their styles where the format holds them. */
cota_status cota_plan_write(cota_context *ctx, const cota_plan *plan,
                            const cota_plan_layout *layout, cota_vector_file *file);

#endif
