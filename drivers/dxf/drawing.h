/* A DXF drawing, opened through GDAL after its entities are sorted and mended.
 *
 * GDAL loses the heights of some entities, skips others in silence, and does not tell the kinds
 * apart in a drawing of release 12. So it is given a copy in memory that holds only the entities
 * that are wanted, in forms that every version reads rightly. */
#ifndef COTA_DRIVERS_DXF_DRAWING_H
#define COTA_DRIVERS_DXF_DRAWING_H

#include "core/base/context.h"

#include <gdal.h>

typedef enum cota_drawing_use {
    COTA_DRAWING_GROUND,   /* points, blocks, lines, faces and text */
    COTA_DRAWING_LABELS,   /* the same, and the centres of circles, which may mark labelled shots */
    COTA_DRAWING_OUTLINES, /* lines only */
    COTA_DRAWING_AREAS     /* all of model space, with hatches and the contents of blocks */
} cota_drawing_use;

typedef struct cota_drawing_request {
    cota_drawing_use use;
    const char *query;    /* a layer that is frozen or off is read if this names it; or NULL */
    const char *encoding; /* of text that is not UTF-8; NULL: what the drawing says */
    CSLConstList open_options;
} cota_drawing_request;

enum { COTA_DRAWING_KINDS = 32 };

/* The entities of one kind that were left out. */
typedef struct cota_entity_count {
    char kind[40];
    size_t count;
    bool may_be_ground; /* but cannot be read */
} cota_entity_count;

typedef struct cota_drawing {
    GDALDatasetH dataset;
    char *text; /* the copy */
    size_t size, capacity;
    char path[64];
    cota_entity_count left_out[COTA_DRAWING_KINDS];
    int kind_count;
    const char *unit;       /* by $INSUNITS; NULL if it gives none */
    char hidden_layer[256]; /* the first whose entities were left out, or empty */
} cota_drawing;

/* Whether GDAL takes the file for DXF, or its name or its first bytes say so. */
bool cota_is_drawing(const char *path);

/* Close `out` after a failure too. */
cota_status cota_drawing_open(cota_context *ctx, const char *path,
                              const cota_drawing_request *request, cota_drawing *out);
void cota_drawing_close(cota_drawing *drawing);

/* The unit of the drawing that this dataset is the copy of; NULL if there is none. */
const char *cota_drawing_unit(GDALDatasetH dataset);

/* The value of $INSUNITS for a unit of this length; 0 if it has none. */
int cota_drawing_unit_code(double metres);

/* Whether CAD programs put this unit in a new drawing, whatever is then drawn in it. */
bool cota_drawing_unit_is_default(const char *unit);

/* The first step of opening: makes the copy, in `out`, of text that ends in a zero byte. */
cota_status cota_drawing_rewrite(cota_context *ctx, const char *text, size_t size,
                                 const cota_drawing_request *request, cota_drawing *out);

#endif
