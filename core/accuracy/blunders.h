/* Points whose height their neighbours do not bear out: a mistyped rod height, a tree. */
#ifndef COTA_ACCURACY_BLUNDERS_H
#define COTA_ACCURACY_BLUNDERS_H

#include "core/site/site.h"

/* Sets suspect[site->count]. Points on breaklines are taken on trust. */
cota_status cota_find_blunders(cota_context *ctx, const cota_site *site, bool *suspect);

/* Sets suspect[count] for check points, from their residuals, of which some may be NaN. */
cota_status cota_find_outliers(cota_context *ctx, const cota_point *checks, const double *residuals,
                               size_t count, bool *suspect);

#endif
