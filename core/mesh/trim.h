/* -max_edge auto: the outline that a draughtsman would draw around a survey.
 *
 * A disc rolls around the outside, and takes off the triangles that it can enter: an alpha shape.
 * Its size follows the gaps that are usual nearby, so it passes over the ends of cross-sections,
 * and enters slivers and bays. The domain stays in one piece, with every point and line in it. */
#ifndef COTA_MESH_TRIM_H
#define COTA_MESH_TRIM_H

#include "core/mesh/mesh.h"

/* For a mesh whose domain is still its hull. Needs the index, which must be rebuilt if `outside` is
 * then set. */
cota_status cota_domain_trim(cota_context *ctx, cota_mesh *mesh);

#endif
