#include "core/tiling/tile_surface.h"

#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/fit/fit.h"
#include "core/mesh/index.h"
#include "core/noise/denoise.h"
#include "core/tiling/gather.h"

/* A survey this small is fitted whole for each tile, which is exact for any method. */
enum { WHOLE_FIT_POINTS = 20000, LATTICE_MARGIN = 48, NEAREST_STEPS = 16 };

/* The ground past the boundary rests on all of that, so an extended survey is fitted whole too. */
enum { MOST_EXTENDED_POINTS = 2000000 };

static bool is_extended(const cota_params *params)
{
    return cota_param_int(params, "extrapolate") == 1;
}

bool cota_tile_method_is_exact(const cota_params *params)
{
    return params->method->site != COTA_SITE_MESH || is_extended(params) ||
           cota_method_reach(params).kind == COTA_REACH_MESH;
}

cota_status cota_tile_method_check(cota_context *ctx, const cota_params *params,
                                   uint64_t point_count)
{
    cota_reach reach = cota_method_reach(params);
    if (reach.kind == COTA_REACH_ALL)
        return cota_fail(ctx, COTA_ERROR_USAGE, "%s", reach.advice);
    if (is_extended(params) && point_count > MOST_EXTENDED_POINTS)
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "with -extend each tile fits the whole survey, which may then have at "
                         "most %d points.\nLeave out -extend.",
                         MOST_EXTENDED_POINTS);
    return COTA_OK;
}

static cota_status fit_list(cota_context *ctx, const cota_store *store, const cota_params *params,
                            cota_point_list *points, cota_surface **out)
{
    cota_survey_data survey;
    COTA_TRY(cota_store_survey(ctx, store, points, &survey));
    return cota_surface_fit_owned(ctx, &survey, params, out);
}

static cota_status fit_box(cota_context *ctx, const cota_store *store, const cota_params *params,
                           cota_box box, cota_surface **out)
{
    cota_point_list points = {0};
    cota_status status = cota_store_load(ctx, store, &box, SIZE_MAX, &points);
    /* A search must have some point not to find: `count` is 0 there, not nodata. */
    if (status == COTA_OK && !points.count && store->hull_count &&
        params->method->site == COTA_SITE_RAW) {
        if (COTA_RESERVE(points.items, points.capacity, 1))
            points.items[points.count++] = store->hull->at;
        else
            status = cota_fail_memory(ctx, "a tile's points");
    }
    if (status == COTA_OK && (points.count || store->rest.data_lines.count))
        status = fit_list(ctx, store, params, &points, out);
    free(points.items);
    return status;
}

/* A bound on the distance from any place in the box to its nearest point. */
static cota_status farthest_nearest(cota_context *ctx, const cota_point_list *points,
                                    const cota_box *box, double *distance)
{
    cota_kdtree *tree;
    COTA_TRY(cota_kdtree_build(ctx, points->items, points->count, &tree));
    double dx = (box->xmax - box->xmin) / NEAREST_STEPS,
           dy = (box->ymax - box->ymin) / NEAREST_STEPS;
    double farthest2 = 0;
    for (int row = 0; row < NEAREST_STEPS; row++)
        for (int col = 0; col < NEAREST_STEPS; col++) {
            cota_neighbour found = {INFINITY};
            cota_kdtree_nearest(tree, box->xmin + (col + 0.5) * dx, box->ymin + (row + 0.5) * dy, 1,
                                INFINITY, NULL, &found);
            farthest2 = cota_max(farthest2, found.distance2);
        }
    cota_kdtree_free(tree);
    *distance = sqrt(farthest2) + 0.51 * hypot(dx, dy);
    return COTA_OK;
}

static cota_status nearest_margin(cota_context *ctx, const cota_store *store, const cota_box *box,
                                  double *margin)
{
    cota_point_list points = {0};
    cota_status status = COTA_OK;
    double reach = 8 * store->spacing + 0.01 * (box->xmax - box->xmin);
    while (status == COTA_OK && !points.count && isfinite(reach)) {
        cota_box wider = cota_box_widened(*box, reach);
        status = cota_store_load(ctx, store, &wider, SIZE_MAX, &points);
        reach *= 1.5;
    }
    if (status == COTA_OK)
        status = farthest_nearest(ctx, &points, box, margin);
    free(points.items);
    return status;
}

static cota_status fit_by_search(cota_context *ctx, const cota_store *store,
                                 const cota_params *params, const cota_box *box, cota_surface **out)
{
    /* The farthest that a mesh's heights reach is a cardinal spline's: 1e-17 at 30 nodes. */
    cota_reach reach = cota_method_reach(params);
    double margin = reach.kind == COTA_REACH_RADIUS ? reach.radius * (1 + 1e-9)
                                                    : LATTICE_MARGIN * store->spacing;
    if (reach.kind == COTA_REACH_NEAREST)
        COTA_TRY(nearest_margin(ctx, store, box, &margin));
    return fit_box(ctx, store, params, cota_box_widened(*box, margin + cota_denoise_reach(params)),
                   out);
}

cota_status cota_tile_surface_fit(cota_context *ctx, const cota_store *store,
                                  const cota_params *params, const cota_tile_place *place,
                                  cota_surface **out)
{
    *out = NULL;
    cota_box box = cota_box_widened(place->box, place->overhang);
    cota_reach reach = cota_method_reach(params);
    bool local = reach.kind == COTA_REACH_MESH;
    if (is_extended(params)) {
        COTA_TRY(fit_box(ctx, store, params, store->box, out));
        if (*out)
            (*out)->box = cota_box_union((*out)->box, place->whole);
        return COTA_OK;
    }
    if (params->method->site != COTA_SITE_RAW && !cota_box_meets(&box, &store->box))
        return COTA_OK;
    if (!local && cota_store_count(store) <= WHOLE_FIT_POINTS)
        return fit_box(ctx, store, params, store->box, out);
    if (params->method->site != COTA_SITE_MESH)
        return fit_by_search(ctx, store, params, &box, out);

    cota_site *site;
    cota_tile_need need = {box, reach, store->rest.max_edge, cota_denoise_reach(params)};
    cota_stage(ctx, "gather and triangulate");
    COTA_TRY(cota_gather_site(ctx, store, &need, &site));
    cota_stage(ctx, "fit");
    if (!local)
        return cota_blended_fit(ctx, store, params, place, site, out);
    return cota_surface_fit_owned_site(ctx, site, params, out);
}
