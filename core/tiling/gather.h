/* A tile's share of a stored survey, widened until it is provably enough.
 *
 * A triangle of a subset's triangulation is one of the whole survey's if no point that was left out
 * lies in its closed circumdisc. The subset starts as the tile with a margin and the hull's
 * corners. Left-out points are then fetched from the discs of the triangles that the tile needs,
 * until there are none. */
#ifndef COTA_TILING_GATHER_H
#define COTA_TILING_GATHER_H

#include "core/site/site.h"
#include "core/tiling/dependencies.h"
#include "core/tiling/store.h"

/* A site whose needed triangles are those of the whole survey. */
cota_status cota_gather_site(cota_context *ctx, const cota_store *store, const cota_tile_need *need,
                             cota_site **out);

#endif
