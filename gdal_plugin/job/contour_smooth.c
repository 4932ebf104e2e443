#include "gdal_plugin/job/contour_smooth.h"

#include "core/base/text.h"
#include "gdal_plugin/job/contouring.h"
#include "gdal_plugin/job/units.h"

#include <cpl_string.h>

/* So many points were not shot one by one. */
enum { CLOUD_POINTS = 5000 };

/* `cota map` smooths unasked only where there can be no doubt of that. */
enum { SURE_CLOUD_POINTS = 50000 };

#define AUTO_SHARE (1.0 / 3) /* of the interval */
#define METRES_IN_A_DEGREE 111e3

static bool is_word(const char *text, const char *word) { return text && EQUAL(text, word); }

/* NaN if it is no number. */
static double given_tolerance(const cota_job *job)
{
    const char *text = job->options->contour.smooth;
    double tolerance;
    return text && cota_text_number(text, strlen(text), &tolerance) ? tolerance : NAN;
}

cota_status cota_job_check_smooth(cota_job *job)
{
    const char *text = job->options->contour.smooth;
    double tolerance = given_tolerance(job);
    if (!text || is_word(text, "auto") || is_word(text, "none") || tolerance == 0 ||
        (tolerance > 1e-12 && tolerance < 1e12))
        return COTA_OK;
    return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                     "-smooth cannot be \"%.100s\".\nGive how far the contours may move in height, "
                     "auto for a third of the interval, or none.",
                     text);
}

bool cota_job_smooths(const cota_job *job, const cota_height_grid *grid)
{
    const cota_options *options = job->options;
    if (options->contour.smooth)
        return !is_word(options->contour.smooth, "none") && given_tolerance(job) != 0;
    /* One who chooses how lines are traced wants to see that, and a map of cut and fill has bands
     * that must add up to its table. */
    if (options->command != COTA_COMMAND_MAP || cota_options_has(options, "tracer|tol|refine|base"))
        return false;
    if (grid)
        return cota_smooth_grid_fits(grid);
    const cota_source_notes *notes = &job->input.source.notes;
    const cota_site *site = job->fit.surface->site;
    return STARTS_WITH(notes->format, "LAS") || STARTS_WITH(notes->format, "LAZ") ||
           STARTS_WITH(notes->columns[2], "band") ||
           (job->input.size >= SURE_CLOUD_POINTS && site && !site->has_faces &&
            !cota_site_is_contours(site));
}

cota_status cota_job_smoothing(cota_job *job, double z_min, double z_max, cota_smoothing *out)
{
    cota_box box = job->input.box;
    box.xmin *= job->frame.x_scale;
    box.xmax *= job->frame.x_scale;
    cota_units units = cota_job_units(job);
    double metres = cota_job_is_lonlat(job) ? METRES_IN_A_DEGREE : units.plan.metres;
    *out = (cota_smoothing){.tolerance = given_tolerance(job),
                            .metres = metres > 0 ? metres : 1,
                            .height_metres = units.height.metres > 0 ? units.height.metres : 1,
                            .is_cloud = job->input.size >= CLOUD_POINTS,
                            .box = box,
                            .count = (double)job->input.size,
                            .spacing = job->input.spacing,
                            .z_min = z_min};
    if (!isnan(out->tolerance))
        return COTA_OK;
    double interval = job->options->contour.interval;
    if (isnan(interval) || !isnan(job->options->contour.exp_base)) {
        double *levels, tolerance;
        size_t count;
        COTA_TRY(cota_job_levels(job, z_min, z_max, &levels, &count, &tolerance));
        interval = cota_levels_round_interval(z_min, z_max);
        for (size_t i = 1; i < count; i++)
            if (levels[i] >= z_min && levels[i - 1] <= z_max)
                interval = cota_min(interval, levels[i] - levels[i - 1]);
        free(levels);
    }
    out->tolerance = AUTO_SHARE * interval;
    return COTA_OK;
}

static void report(cota_job *job, const cota_smoothing *smoothing,
                   const cota_smoothing_report *done, const cota_contours *contours)
{
    job->tracing.smoothed_within = smoothing->tolerance;
    const char *unit = cota_job_is_lonlat(job) ? "m" : cota_job_units(job).plan.symbol;
    cota_inform(&job->ctx,
                "smoothed within %.3g: the lines moved by about %.3g%s%s in plan; in height by "
                "%.3g (rms), and at most %.3g%s",
                smoothing->tolerance,
                done->shift * (cota_job_is_lonlat(job) ? METRES_IN_A_DEGREE : 1), unit ? " " : "",
                unit ? unit : "", done->rms, contours->max_error,
                contours->max_error > smoothing->tolerance ? ", at noise or a cliff" : "");
    if (done->specks)
        cota_inform(
            &job->ctx,
            "dropped: the rings that the smoothing levelled, and %zu more small ones, which "
            "passed their level by at most %.3g",
            done->specks, done->tallest);
    else
        cota_inform(&job->ctx, "dropped: only the rings that the smoothing levelled");
}

cota_status cota_job_trace(cota_job *job, const cota_contour_request *request, double z_min,
                           double z_max, cota_contours *out)
{
    if (!cota_job_smooths(job, NULL))
        return cota_contours_trace(&job->ctx, cota_job_shown(job), request, out);
    cota_smoothing smoothing;
    cota_smoothing_report done;
    COTA_TRY(cota_job_smoothing(job, z_min, z_max, &smoothing));
    COTA_TRY(cota_smooth_surface(&job->ctx, cota_job_shown(job), request, &smoothing, out, &done));
    report(job, &smoothing, &done, out);
    return COTA_OK;
}

cota_status cota_job_march(cota_job *job, const cota_height_grid *grid, const cota_level_rule *rule,
                           bool bands, double z_min, double z_max, cota_contours *out)
{
    if (!cota_job_smooths(job, grid))
        return cota_march(&job->ctx, grid, rule, bands, out);
    cota_smoothing smoothing;
    cota_smoothing_report done;
    COTA_TRY(cota_job_smoothing(job, z_min, z_max, &smoothing));
    smoothing.is_cloud = true;
    COTA_TRY(cota_smooth_grid(&job->ctx, grid, rule, bands, &smoothing, out, &done));
    report(job, &smoothing, &done, out);
    return COTA_OK;
}

/* The smoothing itself is a part of tracing, which tiles do before the merge takes this step. */
cota_status cota_step_smooth(cota_job *job)
{
    cota_plan *plan = job->tracing.plan;
    if (!(job->tracing.smoothed_within > 0))
        return COTA_OK;
    char text[32];
    cota_format(text, sizeof text, "%.4g", job->tracing.smoothed_within);
    plan->metadata = CSLSetNameValue(plan->metadata, "COTA_SMOOTH", text);
    cota_format(text, sizeof text, "%.3g", plan->contours.max_error);
    plan->metadata = CSLSetNameValue(plan->metadata, "COTA_TRACING_ERROR", text);
    return COTA_OK;
}
