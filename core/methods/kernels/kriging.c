/* Kriging with a Matérn covariance. */
#include "core/methods/kernels/kriging.h"

#include "core/base/memory.h"
#include "core/methods/kernels/covariance.h"

/* Lower than the thin plate's: the error at a cell costs the square of the points in the fit. */
enum { EXACT_LIMIT = 500 };

static const cota_param kriging_params[] = {COTA_COVARIANCE_PARAMS, COTA_ADAPT_PARAM, {0}};

static cota_covariance covariance_of(const cota_params *params)
{
    return (cota_covariance){.range = cota_param_number(params, "range"),
                             .smoothness = cota_param_number(params, "smoothness"),
                             .sill = cota_param_number(params, "sill"),
                             .nugget = cota_param_number(params, "nugget"),
                             .anisotropy = cota_param_number(params, "anisotropy"),
                             .angle = cota_param_number(params, "angle"),
                             .planar = cota_param_int(params, "drift") == 1};
}

static cota_status estimate(cota_context *ctx, const cota_site *site, cota_matern *matern,
                            cota_params *params)
{
    cota_covariance covariance = covariance_of(params);
    if (covariance.sill == 0 && covariance.nugget > 0)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "kriging with sill=0 and a nugget has no surface to find.\n"
                         "Give a sill above 0, or leave it out to have it estimated.");
    COTA_TRY(cota_covariance_estimate(ctx, site, matern, &covariance));
    cota_param_set(params, "range", covariance.range);
    cota_param_set(params, "smoothness", covariance.smoothness);
    cota_param_set(params, "sill", covariance.sill);
    cota_param_set(params, "nugget", covariance.nugget);
    cota_param_set(params, "anisotropy", covariance.anisotropy);
    if (covariance.anisotropy != 1)
        cota_param_set(params, "angle", covariance.angle);
    return COTA_OK;
}

cota_status cota_kriging_estimate(cota_context *ctx, const cota_site *site, cota_params *params)
{
    cota_matern *matern = NULL;
    COTA_TRY(cota_matern_new(ctx, &matern));
    cota_status status = estimate(ctx, site, matern, params);
    free(matern);
    return status;
}

static cota_status kriging_fit(cota_context *ctx, const cota_site *site, const cota_params *params,
                               cota_surface **out)
{
    cota_params chosen = *params;
    if (cota_param_given(params, "noise") && !cota_param_given(params, "nugget"))
        cota_param_set(&chosen, "nugget", 0); /* the heights were smoothed already */
    cota_matern *matern = NULL;
    COTA_TRY(cota_matern_new(ctx, &matern));
    cota_status status = estimate(ctx, site, matern, &chosen);
    if (status != COTA_OK) {
        free(matern);
        return status;
    }
    cota_covariance covariance = covariance_of(&chosen);
    if (covariance.anisotropy == 1)
        covariance.angle = 0;
    cota_cover_plan plan = {cota_covariance_kernel(&covariance, matern), EXACT_LIMIT,
                            cota_param_number(params, "adapt")};
    return cota_kernel_surface_fit(ctx, site, &chosen, &plan, covariance.sill, out);
}

const cota_method cota_method_kriging = {
    .name = "kriging",
    .title = "kriging",
    .summary = "ordinary kriging with a Matern covariance fitted by likelihood",
    .params = kriging_params,
    .site = COTA_SITE_MESH,
    .flags = COTA_METHOD_BREAKLINES | COTA_METHOD_BLENDS_LINES | COTA_METHOD_SMOOTH |
             COTA_METHOD_ERROR | COTA_METHOD_COMPARED | COTA_METHOD_CHOOSES | COTA_METHOD_KERNELS,
    .fit = kriging_fit,
};
