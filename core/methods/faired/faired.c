#include "core/methods/faired/faired.h"

#include "core/base/memory.h"
#include "core/mesh/build.h"
#include "core/mesh/index.h"
#include "core/methods/shape/shape.h"
#include "core/site/hull_points.h"

/* A hinge with less than this share of the plate's stiffness stays a sharp crease. */
#define SHARP_STIFFNESS 0.08

/* The weakest hinges stay as creases. A mesh with none, and no lines, is quicker without kinds. */
static void settle_kinds(cota_mesh *mesh)
{
    bool any = false;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (mesh->edge_kind[e] >= COTA_EDGE_HINGE)
            mesh->edge_kind[e] =
                cota_plate_stiffness(mesh, e) < SHARP_STIFFNESS ? COTA_EDGE_FOUND : COTA_EDGE_FREE;
        any |= mesh->edge_kind[e] != COTA_EDGE_FREE;
    }
    if (!any) {
        free(mesh->edge_kind);
        mesh->edge_kind = NULL;
    }
}

static cota_status note_nodes(const cota_plate *plate)
{
    cota_site *site = plate->site;
    free(site->behind_nodes);
    site->node_count = site->count - plate->first_node;
    if (!(site->behind_nodes = cota_alloc(site->node_count, sizeof *site->behind_nodes)))
        return cota_fail_memory(plate->ctx, "the surface");
    for (uint32_t i = 0; i < site->node_count; i++)
        site->behind_nodes[i] = cota_plate_at(plate, plate->first_node + i)->shot;
    return COTA_OK;
}

static cota_status make_plate(cota_plate *plate)
{
    bool is_contours = cota_site_is_contours(plate->site);
    cota_editor editor; /* opening one gives the site its flags, and the mesh its kinds */
    COTA_TRY(cota_editor_open(plate->ctx, plate->site, plate->first_node, &editor));
    COTA_TRY(cota_plate_find_scales(plate));
    if (is_contours) {
        COTA_TRY(cota_plate_krige_contours(plate));
    } else {
        COTA_TRY(cota_plate_unfold(plate));
        COTA_TRY(cota_plate_find_hinges(plate));
    }
    COTA_TRY(cota_plate_refine(plate));
    COTA_TRY(note_nodes(plate));
    COTA_TRY(cota_plate_bend_strings(plate));
    if (is_contours)
        COTA_TRY(cota_plate_follow_contours(plate));
    COTA_TRY(plate->kriged && !plate->site->has_breaklines ? cota_plate_remove_extremes(plate)
                                                           : cota_plate_relax(plate));
    settle_kinds(plate->mesh);
    return plate->hinge_count ? cota_mesh_compact(plate->ctx, plate->mesh) : COTA_OK;
}

static cota_status fit_plate(cota_plate *plate, const cota_params *params, cota_surface **out)
{
    size_t count = plate->site->count;
    cota_shape_clamp_site(plate->site, plate->limits);
    if (!cota_site_is_contours(
            plate->site)) /* there the points between the lines rest on the edges */
        COTA_TRY(cota_site_split_hull(plate->ctx, plate->site));
    plate->first_node = plate->mesh->point_count;
    COTA_TRY(cota_plate_choose_effort(plate));
    COTA_TRY(cota_plate_find_roundness(plate));
    if (plate->shots.count)
        COTA_TRY(make_plate(plate));
    else if (plate->site->count > count)
        COTA_TRY(cota_mesh_compact(plate->ctx, plate->mesh));
    if (plate->site->count > count || plate->shots.count)
        COTA_TRY(cota_mesh_index_build(plate->ctx, plate->mesh));
    return cota_plate_lay_patches(plate, params, out);
}

static cota_status fit(cota_context *ctx, cota_site *site, const cota_params *params,
                       cota_surface **out)
{
    cota_plate plate = {ctx, site, site->mesh, cota_params_bounds(params), cota_simd_level()};
    cota_status status = fit_plate(&plate, params, out);
    free(plate.effort);
    free(plate.point);
    free(plate.slot);
    free(plate.shots.items);
    free(plate.free.items);
    free(plate.hinges);
    cota_surface_free(plate.kriged);
    return status;
}

/* In theory a shot reaches as far as the annealing's sweeps and the plate's steps. But it is pinned
 * by every shot on the way, and its pull is lost in the rounding long before. */
static cota_reach reach(const cota_params *params)
{
    (void)params;
    return (cota_reach){COTA_REACH_MESH, .rings = 32};
}

const cota_method cota_method_faired = {
    .name = "faired",
    .title = "faired surface",
    .summary = "a fair plate through every point, hinged along the breaks that the shots show",
    .flags = COTA_METHOD_BREAKLINES | COTA_METHOD_SMOOTH | COTA_METHOD_COMPARED |
             COTA_METHOD_CHOOSES | COTA_METHOD_BOUNDED | COTA_METHOD_JOINS_CONTOURS |
             COTA_METHOD_JOINS_KEENLY | COTA_METHOD_TESTED,
    .fit_changing = fit,
    .reach = reach,
};
