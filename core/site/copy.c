/* A site of its own, for a method that changes heights or edges. */
#include "core/base/memory.h"
#include "core/mesh/index.h"
#include "core/site/site.h"

/* NULL for NULL. Clears `has_all` if memory is out. */
static void *copy_array(const void *items, size_t count, size_t size, bool *has_all)
{
    void *copy = items ? cota_alloc_copy(items, count, size) : NULL;
    *has_all &= copy || !items;
    return copy;
}

static cota_mesh *copy_mesh(const cota_mesh *from, const cota_point *points, bool *has_all)
{
    cota_mesh *mesh = copy_array(from, 1, sizeof *from, has_all);
    if (!mesh)
        return NULL;
    size_t edges = 3 * (size_t)from->triangle_count;
    mesh->points = points;
    mesh->index = NULL;
    mesh->vertex = copy_array(from->vertex, edges, sizeof *from->vertex, has_all);
    mesh->twin = copy_array(from->twin, edges, sizeof *from->twin, has_all);
    mesh->vertex_edge =
        copy_array(from->vertex_edge, from->point_count, sizeof *from->vertex_edge, has_all);
    mesh->edge_kind = copy_array(from->edge_kind, edges, 1, has_all);
    mesh->outside = copy_array(from->outside, from->triangle_count, 1, has_all);
    return mesh;
}

cota_status cota_site_copy(cota_context *ctx, const cota_site *from, cota_site **out)
{
    bool has_all = true;
    cota_site *site = *out = copy_array(from, 1, sizeof *from, &has_all);
    if (!site)
        return cota_fail_memory(ctx, "a copy of the points");
    const cota_lattice *g = &from->lattice;
    site->points = copy_array(from->points, from->count, sizeof *from->points, &has_all);
    site->flags = copy_array(from->flags, from->count, 1, &has_all);
    site->behind_nodes =
        copy_array(from->behind_nodes, from->node_count, sizeof *from->behind_nodes, &has_all);
    site->levels = copy_array(from->levels, from->level_count, sizeof *from->levels, &has_all);
    site->origins = copy_array(from->origins, from->origin_count, sizeof *from->origins, &has_all);
    site->labels = (cota_point_labels){0};
    has_all &= cota_point_labels_append(&site->labels, &from->labels, 0);
    site->lattice.x = copy_array(g->x, g->nx, sizeof *g->x, &has_all);
    site->lattice.y = copy_array(g->y, g->ny, sizeof *g->y, &has_all);
    site->lattice.z = copy_array(g->z, g->nx * g->ny, sizeof *g->z, &has_all);
    site->mesh = copy_mesh(from->mesh, site->points, &has_all);
    cota_status status = has_all ? COTA_OK : cota_fail_memory(ctx, "a copy of the points");
    if (status == COTA_OK && site->mesh)
        status = cota_mesh_index_build(ctx, site->mesh);
    if (status != COTA_OK) {
        cota_site_free(site);
        *out = NULL;
    }
    return status;
}
