#include "core/methods/shape/shape.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/methods/shape/flips.h"
#include "core/methods/triangles/stencil.h"
#include "core/site/hull_points.h"
#include "core/site/spread.h"

enum { EFFORT_FULL, EFFORT_QUICK };

/* Under a tenth, flips would also cut corners off a round toe. */
#define FLIP_GAIN 0.1
#define QUICK_FLIP_GAIN 0.3

/* The default overshoot is this share of the relief, less the outermost heights at either end, so
 * that one more shot hardly moves it. */
#define OVERSHOOT_SHARE 0.03
#define OUTERMOST_SHARE 0.01

static const cota_param shape_params[] = {
    {"overshoot", COTA_PARAM_NUMBER, NULL,
     "how far rounded ground may pass the heights around it; by default 3% of the relief", NULL, 0,
     1e30},
    {"effort", COTA_PARAM_CHOICE, NULL,
     "quick, the default from 200,000 points on, takes fewer neighbours", "full|quick"},
    {0},
};

/* A large survey is not sorted for its relief. It keeps to a share of that around each point. */
static cota_status settle(cota_context *ctx, const cota_site *site, cota_params *params)
{
    if (!cota_param_given(params, "effort"))
        cota_param_set(params, "effort",
                       site->count < COTA_QUICK_POINTS ? EFFORT_FULL : EFFORT_QUICK);
    if (cota_param_given(params, "overshoot") || cota_param_int(params, "effort") == EFFORT_QUICK)
        return COTA_OK;
    double *z = cota_alloc(site->count, sizeof *z);
    if (!z)
        return cota_fail_memory(ctx, "the surface");
    for (size_t i = 0; i < site->count; i++)
        z[i] = site->points[i].z;
    double low = cota_quantile(z, site->count, OUTERMOST_SHARE);
    double high = z[(size_t)((1 - OUTERMOST_SHARE) * (double)(site->count - 1))]; /* now sorted */
    free(z);
    cota_param_set(params, "overshoot",
                   cota_round_to_digits(OVERSHOOT_SHARE * cota_max(high - low, 0), 2));
    return COTA_OK;
}

cota_status cota_shape_begin(cota_context *ctx, cota_shape *shape)
{
    const cota_mesh *mesh = shape->patches.base.mesh;
    cota_slopes *slopes = &shape->patches.slopes;
    COTA_TRY(cota_slopes_begin(ctx, mesh, 1, slopes));
    size_t edges = 3 * (size_t)mesh->triangle_count;
    shape->edge = shape->patches.data =
        cota_alloc(edges * sizeof *shape->edge + slopes->count * sizeof *shape->point, 1);
    if (!shape->edge)
        return cota_fail_memory(ctx, "the surface");
    shape->point = (cota_point_shape *)(shape->edge + edges);
    return COTA_OK;
}

static cota_status estimate(cota_context *ctx, cota_shape *shape)
{
    const cota_mesh *mesh = shape->patches.base.mesh;
    COTA_TRY(cota_shape_begin(ctx, shape));
    cota_slope_job job = {mesh, &shape->patches.slopes, .user = shape};
    COTA_TRY(cota_slopes_pass(ctx, &job, cota_shape_estimate));
    COTA_TRY(cota_slopes_pass(ctx, &job, cota_shape_bound));
    if (mesh->edge_kind)
        COTA_TRY(cota_slopes_pass(ctx, &job, cota_follow_creases));
    COTA_TRY(cota_slopes_pass(ctx, &job, cota_shape_limit_slopes));
    return cota_shape_limit_edges(ctx, shape);
}

void cota_shape_clamp_site(cota_site *site, cota_range bounds)
{
    for (size_t i = 0; (site->z_min < bounds.low || site->z_max > bounds.high) && i < site->count;
         i++)
        site->points[i].z = cota_clamp(site->points[i].z, bounds.low, bounds.high);
    site->z_min = cota_clamp(site->z_min, bounds.low, bounds.high);
    site->z_max = cota_clamp(site->z_max, bounds.low, bounds.high);
}

static cota_status fit(cota_context *ctx, cota_site *site, const cota_params *given,
                       cota_surface **out)
{
    cota_params params = *given;
    cota_range bounds = cota_params_bounds(&params);
    cota_shape_clamp_site(site, bounds);
    COTA_TRY(settle(ctx, site, &params));
    bool is_quick = cota_param_int(&params, "effort") == EFFORT_QUICK;
    if (!cota_site_is_contours(site)) { /* there the points between the lines rest on the edges */
        COTA_TRY(cota_site_split_hull(ctx, site));
        COTA_TRY(cota_flip_to_heights(ctx, site->mesh, is_quick ? QUICK_FLIP_GAIN : FLIP_GAIN));
    }
    cota_patch_surface *patches;
    COTA_TRY(cota_patch_surface_new(ctx, site, &params, &cota_quintic_element, sizeof(cota_shape),
                                    &patches));
    cota_shape *shape = (cota_shape *)patches;
    shape->bounds = bounds;
    shape->is_quick = is_quick;
    shape->overshoot = cota_param_number(&params, "overshoot");
    cota_status status = estimate(ctx, shape);
    if (status == COTA_OK)
        *out = &patches->base;
    else
        cota_surface_free(&patches->base);
    return status;
}

static cota_reach reach(const cota_params *params)
{
    (void)params;
    return (cota_reach){COTA_REACH_MESH, .rings = 2 + COTA_FLIP_ROUNDS,
                        .steps = COTA_NEIGHBOURHOOD_STEPS};
}

const cota_method cota_method_shape_preserving = {
    .name = "shape_preserving",
    .title = "shape-preserving surface",
    .summary = "C1 patches through every point that follow breaks and invent no pits or humps",
    .params = shape_params,
    .flags = COTA_METHOD_BREAKLINES | COTA_METHOD_SMOOTH | COTA_METHOD_COMPARED |
             COTA_METHOD_CHOOSES | COTA_METHOD_BOUNDED | COTA_METHOD_JOINS_CONTOURS |
             COTA_METHOD_TESTED,
    .fit_changing = fit,
    .reach = reach,
};
