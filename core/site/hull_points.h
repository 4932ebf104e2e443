/* Points on the long edges of the hull.
 *
 * Such an edge passes close by many points, but has the heights of its far ends. The slivers
 * between them make a cliff, with contours that run along the edge of the map. */
#ifndef COTA_SITE_HULL_POINTS_H
#define COTA_SITE_HULL_POINTS_H

#include "core/site/site.h"

/* Adds a vertex to the hull opposite each point that is close to it, at the height that the ground
 * round that point leads to. Each depends only on that point's neighbours and on the edge's ends.
 * If any is added, the mesh is left as in edit.h: tidy it afterwards. */
cota_status cota_site_split_hull(cota_context *ctx, cota_site *site);

#endif
