#include "core/earthworks/terrain.h"

#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/mesh/index.h"

enum { CARRIER_SIDE = 33 }; /* nodes along a side of the lattice that spans a carrier's extent */

cota_status cota_triangulate_quietly(cota_context *ctx, cota_survey_data *survey, cota_site **out)
{
    cota_context quiet = cota_context_quiet(ctx);
    cota_status status = cota_site_build(&quiet, survey, COTA_SITE_MESH, out);
    return status == COTA_OK ? status : cota_fail(ctx, status, "%s", quiet.message);
}

/* Triangles through the data, so that no feature is stepped over, and out to the extent. */
static cota_status build_carrier(cota_context *ctx, const cota_site *site, cota_box box,
                                 cota_site **out)
{
    const cota_lattice *lattice = &site->lattice;
    size_t most = site->count + lattice->nx * lattice->ny + (size_t)CARRIER_SIDE * CARRIER_SIDE;
    cota_survey_data survey = {.points = cota_alloc(most, sizeof(cota_point))};
    if (!survey.points)
        return cota_fail_memory(ctx, "the triangles of a volume");
    for (size_t i = 0; i < site->count; i++)
        survey.points[survey.count++] = (cota_point){site->points[i].x, site->points[i].y, 0};
    for (size_t j = 0; j < lattice->ny; j++)
        for (size_t i = 0; i < lattice->nx; i++)
            survey.points[survey.count++] = (cota_point){lattice->x[i], lattice->y[j], 0};
    for (int j = 0; j < CARRIER_SIDE; j++)
        for (int i = 0; i < CARRIER_SIDE; i++)
            survey.points[survey.count++] =
                (cota_point){box.xmin + (box.xmax - box.xmin) * i / (CARRIER_SIDE - 1),
                             box.ymin + (box.ymax - box.ymin) * j / (CARRIER_SIDE - 1), 0};
    return cota_triangulate_quietly(ctx, &survey, out);
}

cota_status cota_terrain_of(cota_context *ctx, const cota_surface *surface, cota_box extent,
                            cota_terrain *out)
{
    *out = (cota_terrain){.surface = surface, .mesh = surface->mesh, .is_curved = true};
    if (surface->mesh && !surface->reaches_out) {
        out->is_curved =
            !(surface->params.method->flags & COTA_METHOD_TIN) || !surface->ops->patches;
        return COTA_OK;
    }
    COTA_TRY(
        build_carrier(ctx, surface->site, cota_box_union(extent, surface->box), &out->own_site));
    out->mesh = out->own_site->mesh;
    return COTA_OK;
}

void cota_terrain_free(cota_terrain *terrain)
{
    cota_surface_free(terrain->own_surface);
    cota_site_free(terrain->own_site);
    *terrain = (cota_terrain){0};
}

cota_sample cota_terrain_sample(const cota_terrain *terrain, cota_cursor *cursor, double x,
                                double y)
{
    if (terrain->surface)
        return cota_surface_sample_near(terrain->surface, cursor, x, y);
    cota_xy slope = terrain->slope;
    return (cota_sample){
        terrain->origin.z + (slope.x * (x - terrain->origin.x) + slope.y * (y - terrain->origin.y)),
        slope.x, slope.y};
}

cota_sample cota_terrain_sample_in(const cota_terrain *terrain, uint32_t triangle,
                                   cota_cursor *cursor, double x, double y)
{
    if (!cota_terrain_is_bounded(terrain))
        return cota_terrain_sample(terrain, cursor, x, y);
    cursor->triangle = triangle;
    return terrain->surface->ops->sample(terrain->surface, cursor, x, y);
}

cota_status cota_site_keep(cota_context *ctx, cota_site *site,
                           bool (*is_inside)(const cota_mesh *mesh, uint32_t triangle, void *user),
                           void *user)
{
    cota_mesh *mesh = site->mesh;
    if (!mesh->outside && !(mesh->outside = cota_alloc_zero(mesh->triangle_count, 1)))
        return cota_fail_memory(ctx, "the triangles of a region");
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        mesh->outside[t] = !is_inside(mesh, t, user);
    return cota_mesh_index_build(ctx, mesh);
}

enum { UNSEEN, OUTSIDE, INSIDE };

static bool is_ring_edge(const cota_mesh *mesh, uint32_t e)
{
    return mesh->edge_kind && mesh->edge_kind[e] != COTA_EDGE_FREE;
}

/* Spreads from the hull inwards. Each ring that is crossed leads in or out. */
static void find_sides(const cota_mesh *mesh, uint8_t *side, uint32_t *queue)
{
    uint32_t hull = 0, count = 0;
    while (mesh->twin[hull] != COTA_NONE)
        hull++;
    side[hull / 3] = is_ring_edge(mesh, hull) ? INSIDE : OUTSIDE;
    queue[count++] = hull / 3;
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t e = 3 * queue[i]; e < 3 * queue[i] + 3; e++) {
            uint32_t twin = mesh->twin[e];
            if (twin == COTA_NONE || side[twin / 3] != UNSEEN)
                continue;
            side[twin / 3] = (side[e / 3] == INSIDE) != is_ring_edge(mesh, e) ? INSIDE : OUTSIDE;
            queue[count++] = twin / 3;
        }
}

static bool is_on_inner_side(const cota_mesh *mesh, uint32_t triangle, void *side)
{
    (void)mesh;
    return ((const uint8_t *)side)[triangle] == INSIDE;
}

cota_status cota_triangulate_rings(cota_context *ctx, const cota_lines *rings, cota_site **out)
{
    cota_survey_data survey;
    COTA_TRY(cota_survey_copy(ctx, &(cota_survey_data){.softlines = *rings}, &survey));
    COTA_TRY(cota_triangulate_quietly(ctx, &survey, out));
    const cota_mesh *mesh = (*out)->mesh;
    uint8_t *side = cota_alloc_zero(mesh->triangle_count, 1);
    uint32_t *queue = cota_alloc(mesh->triangle_count, sizeof *queue);
    cota_status status =
        side && queue ? COTA_OK : cota_fail_memory(ctx, "the triangles of a region");
    if (status == COTA_OK) {
        find_sides(mesh, side, queue);
        status = cota_site_keep(ctx, *out, is_on_inner_side, side);
    }
    free(side);
    free(queue);
    return status;
}
