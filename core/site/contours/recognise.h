/* Telling points on contours from other points with few distinct heights. */
#ifndef COTA_SITE_RECOGNISE_H
#define COTA_SITE_RECOGNISE_H

#include "core/base/context.h"

/* The order of the points does not affect the answer. */
cota_status cota_points_are_contours(cota_context *ctx, const cota_point *points, size_t count,
                                     bool keen, bool *answer);

#endif
