/* Legrá's extension of a mesh to the rectangle around its points. */
#ifndef COTA_TRIANGLES_RECTANGLE_H
#define COTA_TRIANGLES_RECTANGLE_H

#include "core/site/site.h"

/* The site's mesh, with each corner of its box joined to the part of the hull that faces it. The
 * corners follow the site's points in `*points`. The caller frees both, after a failure too. */
cota_status cota_rectangle_mesh(cota_context *ctx, const cota_site *site, cota_point **points,
                                cota_mesh **mesh);

#endif
