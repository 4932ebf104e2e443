/* What PROJ can do between two coordinate systems at one place. Its "ballpark" operations, which
 * take two datums for the same, never count. */
#ifndef COTA_DRIVERS_CRS_OPERATION_H
#define COTA_DRIVERS_CRS_OPERATION_H

#include "drivers/crs/crs.h"
#include "drivers/crs/proj_objects.h"

typedef struct cota_operation {
    bool exists;      /* with the grids that are installed */
    bool covers;      /* the place lies in its area of use */
    bool needs_epoch; /* it changes with time */
    double accuracy;  /* in metres; 0 if it is exact or does not say */
    char name[256];
    char grids[256];
} cota_operation;

cota_operation cota_operation_describe(PJ_CONTEXT *context, const PJ *operation);

/* The one that PROJ takes for a point whose x and y are in `place`. */
cota_operation cota_operation_find(OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                                   OGRSpatialReferenceH place, cota_point at);

/* The best one there that lacks a grid. Its `grids` are the missing ones; empty if there is none.
 */
cota_operation cota_operation_find_missing(OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                                           OGRSpatialReferenceH place, cota_point at);

/* The date of the coordinates as a decimal year, by either CRS; 0 if neither gives one. */
double cota_operation_epoch(OGRSpatialReferenceH from, OGRSpatialReferenceH to);

/* For an operation that needs an epoch and has none. */
void cota_operation_warn_of_epoch(cota_context *ctx, const char *path, const char *name);

#endif
