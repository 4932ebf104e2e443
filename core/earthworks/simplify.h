/* A lighter triangulation, by greedy insertion (Garland and Heckbert). */
#ifndef COTA_EARTHWORKS_SIMPLIFY_H
#define COTA_EARTHWORKS_SIMPLIFY_H

#include "core/site/site.h"

/* Triangles on some of the site's points that pass within `tolerance` in height of all of them.
 * They have the same domain and the same breaklines, and with `keeps_soft` the same soft lines. */
cota_status cota_site_simplify(cota_context *ctx, const cota_site *site, double tolerance,
                               bool keeps_soft, cota_site **out);

#endif
