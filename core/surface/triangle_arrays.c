/* The triangles of a surface's domain, copied into plain arrays for a caller of the library. */
#include "core/base/memory.h"
#include "core/surface/surface.h"

struct cota_triangles {
    size_t count, point_count;
    cota_point *points;
    uint32_t *corners, *neighbours;
    uint8_t *sides;
};

_Static_assert(COTA_NO_TRIANGLE == COTA_NONE, "a missing neighbour is copied as it is");
_Static_assert((int)COTA_SIDE_FREE == (int)COTA_EDGE_FREE &&
                   (int)COTA_SIDE_SOFT == (int)COTA_EDGE_SOFT &&
                   (int)COTA_SIDE_HARD == (int)COTA_EDGE_HARD,
               "the kind of an edge is copied as it is");

/* Numbers the triangles of the domain from 0; the others get COTA_NONE. Gives their count. */
static size_t number_domain(const cota_mesh *mesh, uint32_t *number)
{
    uint32_t count = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        number[t] = cota_mesh_in_domain(mesh, t) ? count++ : COTA_NONE;
    return count;
}

static bool copy_domain(const cota_mesh *mesh, uint32_t *number, cota_triangles *out)
{
    out->count = number_domain(mesh, number);
    out->point_count = mesh->point_count;
    out->points = cota_alloc_copy(mesh->points, mesh->point_count, sizeof *out->points);
    out->corners = cota_alloc(out->count, 3 * sizeof *out->corners);
    out->neighbours = cota_alloc(out->count, 3 * sizeof *out->neighbours);
    out->sides = cota_alloc(out->count, 3 * sizeof *out->sides);
    if (!out->points || !out->corners || !out->neighbours || !out->sides)
        return false;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        for (uint32_t k = 0; k < 3 && number[t] != COTA_NONE; k++) {
            uint32_t e = 3 * t + k, twin = mesh->twin[e];
            size_t at = 3 * (size_t)number[t] + k;
            out->corners[at] = mesh->vertex[e];
            out->neighbours[at] = twin == COTA_NONE ? COTA_NONE : number[twin / 3];
            out->sides[at] = cota_edge_is_line(mesh, e) ? mesh->edge_kind[e] : COTA_SIDE_FREE;
        }
    return true;
}

cota_status cota_surface_triangles(cota_context *ctx, const cota_surface *surface,
                                   cota_triangles **out)
{
    *out = NULL;
    if (!surface->mesh)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s has no triangulation.\nFit linear to the same survey.",
                         surface->params.method->name);
    cota_triangles *triangles = cota_alloc_zero(1, sizeof *triangles);
    uint32_t *number = cota_alloc(surface->mesh->triangle_count, sizeof *number);
    bool copied = triangles && number && copy_domain(surface->mesh, number, triangles);
    free(number);
    if (!copied) {
        cota_triangles_free(triangles);
        return cota_fail_memory(ctx, "the triangles");
    }
    *out = triangles;
    return COTA_OK;
}

void cota_triangles_free(cota_triangles *triangles)
{
    if (!triangles)
        return;
    free(triangles->points);
    free(triangles->corners);
    free(triangles->neighbours);
    free(triangles->sides);
    free(triangles);
}

size_t cota_triangles_count(const cota_triangles *triangles) { return triangles->count; }

size_t cota_triangles_point_count(const cota_triangles *triangles)
{
    return triangles->point_count;
}

const cota_point *cota_triangles_points(const cota_triangles *triangles)
{
    return triangles->points;
}

const uint32_t *cota_triangles_corners(const cota_triangles *triangles)
{
    return triangles->corners;
}

const uint32_t *cota_triangles_neighbours(const cota_triangles *triangles)
{
    return triangles->neighbours;
}

const uint8_t *cota_triangles_sides(const cota_triangles *triangles) { return triangles->sides; }
