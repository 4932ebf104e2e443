/* Moves heights from one vertical CRS to another, through PROJ and never by a ballpark guess. */
#ifndef COTA_DRIVERS_CRS_HEIGHT_MOVER_H
#define COTA_DRIVERS_CRS_HEIGHT_MOVER_H

#include "drivers/crs/heights.h"
#include "drivers/crs/mover.h"

typedef struct cota_height_mover cota_height_mover;

/* For points whose x and y are in `place` and whose heights are those of `from`. Both `from` and
 * `to` must state their heights. Free `*out` after a failure too. */
cota_status cota_height_mover_new(cota_context *ctx, OGRSpatialReferenceH place,
                                  OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                                  cota_height_mover **out);

/* Changes z only, and leaves NaN alone. `metres` is the length of the unit that z is in, or 0 for
 * that of `from`. A point that no true transformation reaches is an error that names the grid. */
cota_status cota_height_move(cota_context *ctx, cota_height_mover *mover, cota_point *points,
                             size_t count, double metres);

/* Tells the user how the heights were moved, if any were. */
void cota_height_mover_report(cota_context *ctx, const cota_height_mover *mover, const char *path);

void cota_height_mover_free(cota_height_mover *mover);

#endif
