/* Fitting a method, with what every method shares: noise is taken out of the heights first, and the
 * finished surface is bounded and extended. */
#include "core/fit/fit.h"
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/base/text.h"
#include "core/fit/wrappers.h"
#include "core/noise/denoise.h"
#include "core/site/contour_points.h"

static cota_status refuse_breaklines(cota_context *ctx, const cota_method *method)
{
    char able[512] = "";
    for (size_t i = 0; cota_method_at(i); i++)
        if (cota_method_at(i)->flags & COTA_METHOD_BREAKLINES)
            cota_text_append(able, sizeof able, "%s%s", able[0] ? ", " : "",
                             cota_method_at(i)->name);
    return cota_fail(ctx, COTA_ERROR_USAGE,
                     "%s cannot honour breaklines, soft lines or a surface's given faces.\n"
                     "Choose one of: %s.",
                     method->name, able);
}

static cota_status check_lines(cota_context *ctx, const cota_method *method, bool has_lines,
                               bool has_faces)
{
    if (has_faces && (method->flags & COTA_METHOD_BLENDS_LINES))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s cannot honour a surface's given faces.\nLeave out -alg to keep them.",
                         method->name);
    if ((has_lines || has_faces) && !(method->flags & COTA_METHOD_BREAKLINES))
        return refuse_breaklines(ctx, method);
    return COTA_OK;
}

static cota_status check_common(cota_context *ctx, const cota_site *site, const cota_params *params)
{
    const cota_method *method = params->method;
    cota_range bounds = cota_params_bounds(params);
    if (bounds.low > bounds.high)
        return cota_fail(ctx, COTA_ERROR_USAGE, "-zmin %g is above -zmax %g.\nSwap them.",
                         bounds.low, bounds.high);
    if (cota_param_given(params, "noise") &&
        (site->lattice.nx || (method->flags & COTA_METHOD_STATISTIC)))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-noise smooths the heights of points, and %s takes none here.\nLeave out "
                         "-noise, or -alg.",
                         method->name);
    if (cota_param_int(params, "extrapolate") == 1 && (method->flags & COTA_METHOD_LATTICE))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s ends with its rectangular mesh, so -extend cannot carry it on.\nLeave "
                         "out -extend, or -alg.",
                         method->name);
    return check_lines(ctx, method, site->has_breaklines, site->has_faces);
}

bool cota_params_are_open(const cota_params *params)
{
    return (params->method->flags & COTA_METHOD_CHOOSES) || cota_param_given(params, "noise") ||
           cota_param_given(params, "zmin") || cota_param_given(params, "zmax");
}

static bool blends_lines(const cota_site *site, const cota_params *params)
{
    return site->has_breaklines && (params->method->flags & COTA_METHOD_BLENDS_LINES);
}

static bool changes_site(const cota_site *site, const cota_params *params)
{
    return params->method->fit_changing || cota_param_given(params, "noise") ||
           blends_lines(site, params);
}

/* `own` is the site again if the fit may change it. The caller frees `out`, after a failure too. */
static cota_status fit_stages(cota_context *ctx, const cota_site *site, cota_site *own,
                              cota_params params, double **measured, cota_surface **out)
{
    COTA_TRY(check_common(ctx, site, &params));
    cota_warn_of_bounds(ctx, site, &params);
    if (own && cota_param_given(&params, "noise"))
        COTA_TRY(cota_denoise(ctx, own, &params, measured));
    if (own && blends_lines(site, &params))
        COTA_TRY(cota_fit_with_lines(ctx, own, &params, out));
    else if (own && params.method->fit_changing)
        COTA_TRY(params.method->fit_changing(ctx, own, &params, out));
    else
        COTA_TRY(params.method->fit(ctx, site, &params, out));
    cota_params_copy_common(&params, &(*out)->params);
    COTA_TRY(cota_surface_bound(ctx, out));
    COTA_TRY(cota_surface_extend(ctx, out));
    if (*measured)
        COTA_TRY(cota_note_misfit(ctx, *out, *measured));
    char alg[COTA_ALG_SIZE];
    cota_params_format(&(*out)->params, alg);
    cota_surface_note(*out, "ALG", "%s", alg);
    return COTA_OK;
}

static cota_status fit(cota_context *ctx, const cota_site *site, cota_site *own,
                       const cota_params *params, cota_surface **out)
{
    double *measured = NULL;
    cota_surface *surface = NULL;
    cota_status status = fit_stages(ctx, site, own, *params, &measured, &surface);
    free(measured);
    if (status != COTA_OK)
        cota_surface_free(surface);
    *out = status == COTA_OK ? surface : NULL;
    return status;
}

cota_status cota_surface_fit_site(cota_context *ctx, const cota_site *site,
                                  const cota_params *params, cota_surface **out)
{
    *out = NULL;
    if (!changes_site(site, params))
        return fit(ctx, site, NULL, params, out);
    cota_site *copy;
    COTA_TRY(cota_site_copy(ctx, site, &copy));
    return cota_surface_fit_owned_site(ctx, copy, params, out);
}

cota_status cota_surface_fit_owned_site(cota_context *ctx, cota_site *site,
                                        const cota_params *params, cota_surface **out)
{
    cota_status status = fit(ctx, site, site, params, out);
    if (*out)
        (*out)->owned_site = site;
    else
        cota_site_free(site);
    return status;
}

cota_status cota_method_check(cota_context *ctx, const cota_method *method,
                              const cota_survey_data *survey)
{
    COTA_TRY(check_lines(ctx, method, cota_survey_has_breaklines(survey), survey->face_count));
    if (survey->duplicates == COTA_DUPLICATES_KEEP && method->site != COTA_SITE_RAW)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s needs one height at each x,y.\n"
                         "Choose another rule for duplicates.",
                         method->name);
    if (survey->max_edge > 0 && method->site != COTA_SITE_MESH)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s has no triangles for -max_edge to peel.\n"
                         "Limit its domain with -clipdst, or choose another method.",
                         method->name);
    return COTA_OK;
}

cota_status cota_method_join_contours(cota_context *ctx, const cota_method *method,
                                      cota_survey_data *survey)
{
    bool joins =
        (method->flags & COTA_METHOD_JOINS_CONTOURS) && survey->count <= COTA_MOST_JOINED_POINTS;
    return joins ? cota_contour_points_chain(ctx, survey, method->flags & COTA_METHOD_JOINS_KEENLY)
                 : COTA_OK;
}

cota_status cota_surface_fit_owned(cota_context *ctx, cota_survey_data *survey,
                                   const cota_params *params, cota_surface **out)
{
    *out = NULL;
    cota_site *site = NULL;
    cota_status status = cota_method_check(ctx, params->method, survey);
    if (status == COTA_OK)
        status = cota_method_join_contours(ctx, params->method, survey);
    if (status == COTA_OK) {
        cota_site_kind kind = params->method->site;
        if (kind == COTA_SITE_RAW && survey->duplicates != COTA_DUPLICATES_KEEP &&
            !survey->lattice.nx)
            kind = COTA_SITE_POINTS;
        cota_stage(ctx, kind == COTA_SITE_MESH ? "triangulate" : "clean");
        status = cota_site_build(ctx, survey, kind, &site);
    }
    cota_survey_free(survey);
    COTA_TRY(status);

    cota_stage(ctx, "fit");
    return cota_surface_fit_owned_site(ctx, site, params, out);
}

cota_status cota_surface_fit_copy(cota_context *ctx, const cota_survey_data *survey,
                                  const char *alg, cota_surface **out)
{
    *out = NULL;
    cota_params params;
    cota_survey_data copy;
    COTA_TRY(cota_params_parse(ctx, alg, &params));
    COTA_TRY(cota_survey_copy(ctx, survey, &copy));
    return cota_surface_fit_owned(ctx, &copy, &params, out);
}

cota_status cota_surface_fit(cota_context *ctx, const cota_survey *survey, const char *alg,
                             cota_surface **out)
{
    cota_survey_data view = cota_survey_view(survey);
    return cota_surface_fit_copy(ctx, &view, alg, out);
}
