/* A screen for blunders that is quick enough for every run. blunders.h has the thorough search.
 *
 * A shot on a ditch, a kerb or a wall has a like shot beside it. A mistyped rod height stands
 * alone: far above or below all of its neighbours, which agree among themselves. */
#ifndef COTA_ACCURACY_SPIKES_H
#define COTA_ACCURACY_SPIKES_H

#include "core/site/site.h"

/* Names the worst of them in one warning. `noise` is what was smoothed out of the heights, or 0. */
cota_status cota_warn_of_spikes(cota_context *ctx, const cota_site *site, double noise);

#endif
