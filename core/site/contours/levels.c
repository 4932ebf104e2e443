/* The levels of a site that is made of contours. */
#include "core/base/memory.h"
#include "core/base/sort.h"
#include "core/site/contours/chains.h"

static bool is_drawn(const cota_site *site, size_t point)
{
    return (site->flags[point] & (COTA_ON_CONTOUR | COTA_ADDED)) == COTA_ON_CONTOUR;
}

/* Lists the height of each level edge between two vertices of contours. A lone vertex will not do:
 * where two contours touch, it lies between their levels. */
static size_t list_heights(const cota_site *site, double *heights)
{
    const cota_mesh *mesh = site->mesh;
    size_t count = 0;
    for (uint32_t v = 0; v < mesh->point_count; v++) {
        double z = mesh->points[v].z;
        if (!is_drawn(site, v) || (count && heights[count - 1] == z))
            continue;
        uint32_t first = mesh->vertex_edge[v], e = first;
        do {
            if (mesh->edge_kind[e] && cota_edge_point(mesh, cota_edge_next(e))->z == z) {
                heights[count++] = z;
                break;
            }
            e = cota_edge_around(mesh, e);
        } while (e != first && e != COTA_NONE);
    }
    return count;
}

cota_status cota_levels_find(cota_context *ctx, cota_site *site)
{
    size_t drawn = 0, measured = 0;
    for (size_t i = 0; i < site->count; i++) {
        drawn += is_drawn(site, i);
        measured += cota_site_is_measured(site, i);
    }
    if (2 * drawn <= measured)
        return COTA_OK;
    double *levels = cota_alloc(drawn, sizeof *levels);
    if (!levels)
        return cota_fail_memory(ctx, "the contours' levels");
    size_t count = list_heights(site, levels), kept = 0;
    qsort(levels, count, sizeof *levels, cota_ascending);
    for (size_t i = 0; i < count; i++)
        if (!kept || levels[i] != levels[kept - 1])
            levels[kept++] = levels[i];
    site->levels = levels;
    site->level_count = kept > 1 ? kept : 0;
    return COTA_OK;
}
