/* The steps that make a plan of contours that have been traced. */
#include "core/base/geometry.h"
#include "gdal_plugin/job/contour_levels.h"

#include <cpl_string.h>

static void warn_if_empty(cota_job *job, const cota_contours *contours)
{
    if (contours->line_count > 0 || contours->polygon_count > 0)
        return;
    if (job->output.clip)
        cota_warn(&job->ctx, "no contour lies inside -clipdst, so the output is empty.");
    else if (contours->z_min <= contours->z_max)
        cota_warn(&job->ctx,
                  "no level crosses the heights, which run from %.10g to %.10g, so the output is "
                  "empty.",
                  contours->z_min, contours->z_max);
    else
        cota_warn(&job->ctx, "there are no heights to contour, so the output is empty.");
}

cota_status cota_step_levels(cota_job *job)
{
    cota_plan *out = job->tracing.plan;
    cota_progress_span(&job->ctx, 0.8, 0.85);
    out->srs = job->output.srs;
    if (!out->metadata)
        out->metadata = cota_job_metadata(job);
    if (job->fit.surface) {
        char text[32];
        cota_format(text, sizeof text, "%.3g", out->contours.max_error);
        out->metadata = CSLSetNameValue(out->metadata, "COTA_TRACING_ERROR", text);
    }
    return cota_job_settle_levels(job, out);
}

/* A band that reaches between the two levels stays whole. A NaN level is no bound. */
static void keep_between(cota_plan *plan, double lowest, double highest)
{
    cota_contours *contours = &plan->contours;
    size_t lines = 0, polygons = 0;
    for (size_t i = 0; i < contours->line_count; i++) {
        double level = contours->levels[contours->lines[i].level];
        if (!(level < lowest || level > highest))
            contours->lines[lines++] = contours->lines[i];
    }
    for (size_t i = 0; i < contours->polygon_count; i++) {
        uint32_t band = contours->polygons[i].band;
        if (!(band < contours->level_count && contours->levels[band] <= lowest) &&
            !(band > 0 && contours->levels[band - 1] >= highest))
            contours->polygons[polygons++] = contours->polygons[i];
    }
    contours->line_count = lines;
    contours->polygon_count = polygons;
}

/* In plan, and then in height. */
cota_status cota_step_clip(cota_job *job)
{
    cota_context *ctx = &job->ctx;
    cota_contours *contours = &job->tracing.plan->contours;
    if (job->output.clip) {
        cota_stage(ctx, "clip");
        COTA_TRY(cota_region_clip_contours(ctx, job->output.clip, contours));
    }
    warn_if_empty(job, contours);
    size_t count = contours->line_count + contours->polygon_count;
    keep_between(job->tracing.plan, job->options->contour.min_level,
                 job->options->contour.max_level);
    if (count > 0 && contours->line_count + contours->polygon_count == 0)
        cota_warn(ctx, "the range of levels holds no contour, so the output is empty.");
    return COTA_OK;
}

cota_status cota_step_min_length(cota_job *job)
{
    cota_context *ctx = &job->ctx;
    cota_contours *contours = &job->tracing.plan->contours;
    double min_length = job->options->contour.min_length;
    size_t dropped = cota_contours_drop_short(contours, min_length);
    if (dropped > 0 && contours->line_count == 0)
        cota_warn(ctx, "-min_length %g drops all %zu lines.\n%s", min_length, dropped,
                  cota_job_is_lonlat(job)
                      ? "It is in degrees here, and a degree is about 111 km; or "
                        "project the source with -t_srs."
                      : "Give it in the unit of the coordinates.");
    else
        cota_inform(ctx, "lines dropped by -min_length: %zu", dropped);
    return COTA_OK;
}

cota_status cota_step_arrange(cota_job *job)
{
    cota_stage(&job->ctx, "arrange");
    cota_contours_mark_depressions(&job->tracing.plan->contours);
    return cota_contours_order(&job->ctx, &job->tracing.plan->contours);
}

/* A raster and a sphere are traced in plain longitude and latitude, with no frame. */
static double ground_x_scale(const cota_job *job)
{
    double latitude = cota_clamp((job->input.box.ymin + job->input.box.ymax) / 2, -85, 85);
    return cota_job_is_lonlat(job) && job->frame.x_scale == 1 ? cos(latitude * COTA_PI / 180)
                                                              : job->frame.x_scale;
}

/* Index contours carry the labels, unless there are none to carry them. */
cota_status cota_step_labels(cota_job *job)
{
    if (!job->tracing.labels)
        return COTA_OK;
    cota_plan *plan = job->tracing.plan;
    const cota_contour_options *options = &job->options->contour;
    cota_label_request request = {
        .height = isnan(options->label_height) ? 0 : options->label_height,
        .spacing = isnan(options->label_spacing) ? 0 : options->label_spacing,
        .x_scale = ground_x_scale(job),
        .chosen = plan->is_index};
    COTA_TRY(cota_labels_place(&job->ctx, &plan->contours, &request, &plan->labels));
    if (plan->labels.count > 0)
        return COTA_OK;
    free(plan->labels.items);
    plan->labels = (cota_labels){0};
    request.chosen = NULL;
    return cota_labels_place(&job->ctx, &plan->contours, &request, &plan->labels);
}
