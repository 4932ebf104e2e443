/* Triangles around polygons on which the distance to the outline is linear: a strip beside each
 * side and a fan at each convex corner, which meet their neighbours on the medial axis. */
#ifndef COTA_EARTHWORKS_OFFSET_MESH_H
#define COTA_EARTHWORKS_OFFSET_MESH_H

#include "core/site/site.h"

/* The closed rings have the inside on their left, no repeated vertices, and do not cross. The mesh
 * reaches that far from them. A point's z is its distance, and the inside has no points.
 * `heights` gets that of the nearest place on the outline for each point; free both. */
cota_status cota_offset_mesh_build(cota_context *ctx, const cota_lines *rings, double reach,
                                   cota_site **out, double **heights);

#endif
