/* Finding things in a mesh: a tree of boxes over runs of triangles, and places to walk from. */
#ifndef COTA_MESH_INDEX_H
#define COTA_MESH_INDEX_H

#include "core/mesh/mesh.h"

/* Builds only what walks need, and `slack`, given the box around the points. */
cota_status cota_mesh_index_start(cota_context *ctx, cota_mesh *mesh, const cota_box *box);

/* Builds or rebuilds `index` and `slack`, after any change to the triangles or to `outside`. */
cota_status cota_mesh_index_build(cota_context *ctx, cota_mesh *mesh);
void cota_mesh_index_free(struct cota_mesh_index *index);

/* The box around all the triangles. */
cota_box cota_mesh_box(const cota_mesh *mesh);

/* A triangle near the place. It stays a fair start while the mesh is being edited. */
uint32_t cota_mesh_seed(const cota_mesh *mesh, double x, double y);

/* Calls `visit` for each half-edge on the domain's boundary that meets the box, and some more. */
void cota_mesh_visit_boundary(const cota_mesh *mesh, const cota_box *box,
                              void (*visit)(uint32_t edge, void *user), void *user);

/* Where a walk ended. */
typedef struct cota_mesh_spot {
    uint32_t triangle;
    unsigned on;     /* bit k: the place is on the line of the triangle's edge k */
    uint32_t beyond; /* a hull edge that has the place on its outer side, else COTA_NONE */
} cota_mesh_spot;

/* Finds the triangle, in the domain or not, that holds the place exactly. */
cota_mesh_spot cota_mesh_walk(const cota_mesh *mesh, double x, double y, uint32_t hint);

/* The distance from a place to the segment from a to b. */
double cota_segment_distance(const cota_point *a, const cota_point *b, double x, double y);

static inline double cota_edge_distance(const cota_mesh *mesh, uint32_t e, double x, double y)
{
    return cota_segment_distance(cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e)),
                                 x, y);
}

#endif
