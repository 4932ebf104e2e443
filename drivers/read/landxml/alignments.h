/* The alignments of a LandXML file, in plan. */
#ifndef COTA_DRIVERS_LANDXML_ALIGNMENTS_H
#define COTA_DRIVERS_LANDXML_ALIGNMENTS_H

#include "core/earthworks/alignment.h"
#include "drivers/read/input.h"

#include <ogr_srs_api.h>

/* Start from zero. */
typedef struct cota_alignments {
    cota_alignment *items;
    size_t count, capacity;
} cota_alignments;

typedef struct cota_alignment_request {
    const char *name;         /* of the only one to read, or NULL */
    OGRSpatialReferenceH srs; /* to move them into, if the file has an EPSG code; or NULL */
    double unit_metres;       /* of the survey's plan; 0 if unknown */
} cota_alignment_request;

/* Free `out` after a failure too. */
cota_status cota_landxml_read_alignments(cota_context *ctx, cota_input *input,
                                         const cota_alignment_request *request,
                                         cota_alignments *out);

/* Adds an empty one; NULL if memory is out. */
cota_alignment *cota_alignments_add(cota_alignments *all, const char *name);

void cota_alignments_free(cota_alignments *all);

#endif
