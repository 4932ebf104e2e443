/* The base of a stockpile or a pit, made from its outline on the surface. */
#ifndef COTA_EARTHWORKS_TOE_H
#define COTA_EARTHWORKS_TOE_H

#include "core/earthworks/terrain.h"

/* Lays rings on the terrain, with a vertex wherever it bends. Where the terrain has no height, the
 * height runs evenly between the known ones. A ring with no height at all is left out. The lines in
 * `out` are the caller's to free, after a failure too. */
cota_status cota_toe_drape(cota_context *ctx, const cota_terrain *terrain, const cota_lines *rings,
                           double tolerance, cota_lines *out);

/* These take a draped toe that is not empty. */

/* Flat triangles that span it. */
cota_status cota_toe_triangulate(cota_context *ctx, const cota_lines *toe, cota_terrain *out);

/* The plane of least squares. Each metre of the toe weighs the same, however dense its vertices.
 * The plane's origin is the toe's centroid. */
cota_terrain cota_toe_plane(const cota_lines *toe);

/* The level of its least z, or of its greatest if z counts downwards. */
cota_terrain cota_toe_lowest(const cota_lines *toe, bool is_depth);

#endif
