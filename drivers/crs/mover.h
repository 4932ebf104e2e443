/* Moves x and y from one coordinate system to another, and never by a ballpark guess. */
#ifndef COTA_DRIVERS_CRS_MOVER_H
#define COTA_DRIVERS_CRS_MOVER_H

#include "drivers/crs/crs.h"

typedef struct cota_crs_mover cota_crs_mover;

/* Gives NULL if nothing has to move: the two are the same on the map, or one is unknown. Free
 * `*out` after a failure too. */
cota_status cota_crs_mover_new(cota_context *ctx, OGRSpatialReferenceH from,
                               OGRSpatialReferenceH to, cota_crs_mover **out);

/* In place. Heights stay as they are. A point that cannot be moved is an error. */
cota_status cota_crs_move(cota_context *ctx, cota_crs_mover *mover, cota_point *points,
                          size_t count);

/* The same for the vertices of a geometry. */
cota_status cota_crs_move_geometry(cota_context *ctx, cota_crs_mover *mover, OGRGeometryH geometry);

/* Warns if what was moved may be off by more than a survey can bear. */
void cota_crs_mover_report(cota_context *ctx, const cota_crs_mover *mover, const char *path);

void cota_crs_mover_free(cota_crs_mover *mover);

#endif
