/* How a site's points lie over its domain. */
#ifndef COTA_SITE_SPREAD_H
#define COTA_SITE_SPREAD_H

#include "core/mesh/mesh.h"

/* A walk over the points that share an edge with one point:
 *     for (cota_ring ring = cota_ring_of(mesh, point); cota_ring_next(&ring);) use(ring.point); */
typedef struct cota_ring {
    const cota_mesh *mesh;
    uint32_t first, edge, last; /* `last` closes a fan on the hull */
    uint32_t point;
} cota_ring;

COTA_INLINE cota_ring cota_ring_of(const cota_mesh *mesh, uint32_t point)
{
    uint32_t edge = mesh->vertex_edge[point];
    return (cota_ring){mesh, edge, edge, COTA_NONE, COTA_NONE};
}

COTA_INLINE bool cota_ring_next(cota_ring *ring)
{
    if (ring->edge == COTA_NONE) {
        ring->point = ring->last;
        ring->last = COTA_NONE;
        return ring->point != COTA_NONE;
    }
    uint32_t next = cota_edge_around(ring->mesh, ring->edge);
    ring->point = ring->mesh->vertex[cota_edge_next(ring->edge)];
    if (next == COTA_NONE)
        ring->last = ring->mesh->vertex[cota_edge_prev(ring->edge)];
    ring->edge = next == ring->first ? COTA_NONE : next;
    return true;
}

/* The point nearest to a place, found by walking downhill from `start`. */
uint32_t cota_nearest_point(const cota_mesh *mesh, cota_xy place, uint32_t start);

typedef struct cota_place {
    cota_xy at;
    uint32_t triangle;
} cota_place;

/* Writes up to `count` places spread evenly over the domain's area, and gives their number. */
size_t cota_spread_places(const cota_mesh *mesh, size_t count, cota_place *places);

/* The median of the triangles' longest sides, from a sample. */
double cota_usual_side(const cota_mesh *mesh);

/* The distance within which that share of the domain has a point. */
double cota_cell_distance(const cota_mesh *mesh, double share);

/* The value that `share` of them are below, interpolated; NaN of none. Sorts them. */
double cota_quantile(double *values, size_t count, double share);

#endif
