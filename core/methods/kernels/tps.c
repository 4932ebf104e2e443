/* The thin-plate spline: the surface of least bending energy through, or near, the points. */
#include "core/methods/kernels/kernel_surface.h"

enum { EXACT_LIMIT = 1000 };

static const cota_param tps_params[] = {COTA_SMOOTHING_PARAM, COTA_ADAPT_PARAM, {0}};

static cota_status tps_fit(cota_context *ctx, const cota_site *site, const cota_params *params,
                           cota_surface **out)
{
    cota_cover_plan plan = {.kernel = {.metric = {1, 0, 0, 1},
                                       .noise = cota_param_number(params, "smoothing"),
                                       .planar = true,
                                       .simd = cota_simd_level()},
                            .exact_limit = EXACT_LIMIT,
                            .adapt = cota_param_number(params, "adapt")};
    return cota_kernel_surface_fit(ctx, site, params, &plan, 0, out);
}

const cota_method cota_method_tps = {
    .name = "tps",
    .title = "thin-plate spline",
    .summary = "thin-plate spline: the least bending through the points",
    .params = tps_params,
    .site = COTA_SITE_MESH,
    .flags = COTA_METHOD_BREAKLINES | COTA_METHOD_BLENDS_LINES | COTA_METHOD_SMOOTH |
             COTA_METHOD_COMPARED | COTA_METHOD_KERNELS,
    .fit = tps_fit,
};
