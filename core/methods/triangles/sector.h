/* Sectors: the runs of triangles around a point that no crease and no side of the domain divides.
 * A sector is named by its first half-edge out of the point, counter-clockwise. */
#ifndef COTA_TRIANGLES_SECTOR_H
#define COTA_TRIANGLES_SECTOR_H

#include "core/mesh/mesh.h"

COTA_INLINE bool cota_edge_is_crease(const cota_mesh *mesh, uint32_t e)
{
    return mesh->edge_kind && mesh->edge_kind[e] >= COTA_EDGE_HARD;
}

/* The twin of half-edge e of a domain triangle, if the ground goes on smoothly there. */
COTA_INLINE uint32_t cota_edge_across(const cota_mesh *mesh, uint32_t e)
{
    return cota_edge_is_crease(mesh, e) || cota_mesh_on_boundary(mesh, e) ? COTA_NONE
                                                                          : mesh->twin[e];
}

/* The half-edge after e in its sector; COTA_NONE after the last. */
COTA_INLINE uint32_t cota_sector_next(const cota_mesh *mesh, uint32_t sector, uint32_t e)
{
    uint32_t next = cota_edge_across(mesh, cota_edge_prev(e));
    return next == sector ? COTA_NONE : next;
}

#define COTA_EACH_SECTOR_EDGE(e, mesh, sector)                                                     \
    for (uint32_t e = (sector); (e) != COTA_NONE; (e) = cota_sector_next((mesh), (sector), (e)))

/* The sector that holds half-edge e; it starts at e if it goes all the way round. */
static inline uint32_t cota_sector_of(const cota_mesh *mesh, uint32_t e)
{
    for (uint32_t at = e;;) {
        uint32_t twin = cota_edge_across(mesh, at);
        if (twin == COTA_NONE)
            return at;
        at = cota_edge_next(twin);
        if (at == e)
            return e;
    }
}

/* One sector of a point, the same in every tile; COTA_NONE if the domain does not touch it. */
COTA_INLINE uint32_t cota_first_sector(const cota_mesh *mesh, uint32_t point)
{
    uint32_t first = mesh->vertex_edge[point], e = first;
    if (first == COTA_NONE || (!mesh->edge_kind && !mesh->outside))
        return first;
    while (!cota_mesh_in_domain(mesh, e / 3))
        if ((e = cota_edge_around(mesh, e)) == first || e == COTA_NONE)
            return COTA_NONE;
    return cota_sector_of(mesh, e);
}

#endif
