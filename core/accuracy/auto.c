/* The method `auto`: the default surface, with the checks that a surveyor would make before signing
 * it. Given faces stay flat, and any other survey gets `faired`. */
#include "core/accuracy/spikes.h"
#include "core/accuracy/standard_error.h"
#include "core/noise/noise_level.h"

static const cota_param auto_params[] = {
    {"exact", COTA_PARAM_CHOICE, "yes", "passes through the points; no is the same as -noise auto",
     "no|yes"},
    {"points", COTA_PARAM_NUMBER, NULL, "has no effect; older scripts give it", NULL, 1, 1e15},
    {0},
};

static void complete(cota_params *params)
{
    if (cota_param_int(params, "exact") == 0 && !cota_param_given(params, "noise"))
        cota_param_set(params, "noise", COTA_PARAM_AUTO);
}

static void warn_of_noise(cota_context *ctx, const cota_site *site)
{
    cota_noise_level noise = cota_measure_noise(site);
    if (noise.plain > 0)
        cota_warn(ctx,
                  "the heights look noisy, by about %.2g, and the surface passes through every "
                  "one, so its exact contours are ragged.\n"
                  "Smooth them with -noise auto, or -noise and their standard deviation.",
                  noise.plain);
}

static cota_status auto_fit(cota_context *ctx, cota_site *site, const cota_params *params,
                            cota_surface **out)
{
    cota_params chosen;
    COTA_TRY(cota_params_parse(ctx, site->has_faces ? "linear" : "faired", &chosen));
    if (site->has_faces)
        return chosen.method->fit(ctx, site, &chosen, out);
    double noise = cota_param_number(params, "noise"), rmse;
    if (isnan(noise) && !cota_param_given(params, "exact"))
        warn_of_noise(ctx, site);
    COTA_TRY(cota_warn_of_spikes(ctx, site, cota_max(noise, 0)));
    cota_params_copy_common(params, &chosen);
    COTA_TRY(chosen.method->fit_changing(ctx, site, &chosen, out));
    COTA_TRY(cota_estimate_rmse(ctx, *out, &rmse));
    cota_surface_note(*out, "ESTIMATED_RMSE", "%.4g", rmse);
    return COTA_OK;
}

const cota_method cota_method_auto = {
    .name = "auto",
    .title = "the default method",
    .summary = "faired, with warnings of blunders and noise, and an estimate of the error",
    .params = auto_params,
    .site = COTA_SITE_MESH,
    .flags = COTA_METHOD_BREAKLINES | COTA_METHOD_CHOOSES | COTA_METHOD_JOINS_CONTOURS |
             COTA_METHOD_JOINS_KEENLY | COTA_METHOD_TESTED,
    .fit_changing = auto_fit,
    .complete = complete,
};
