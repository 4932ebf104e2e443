/* Contours of the job's fitted surface. */
#include "core/base/geometry.h"
#include "gdal_plugin/job/contour_levels.h"
#include "gdal_plugin/job/contour_smooth.h"
#include "gdal_plugin/job/contouring.h"

static cota_tracer tracer_of(const cota_contour_options *options)
{
    return options->refine ? COTA_TRACER_GRID : (cota_tracer)options->tracer;
}

/* The box, in the frame, around a clip that leaves out most of the surface. The grid tracer's mesh
 * and the range that closes the outer bands would move with the box, so they get none. */
static bool small_extent(const cota_job *job, bool bands, cota_box *extent)
{
    if (!job->output.clip || job->frame.wraps || bands ||
        tracer_of(&job->options->contour) == COTA_TRACER_GRID)
        return false;
    cota_box clip = cota_region_box(job->output.clip), whole = cota_job_shown(job)->box;
    double margin = 0.01 * (clip.xmax - clip.xmin + clip.ymax - clip.ymin) + 4 * job->input.spacing;
    *extent = (cota_box){cota_max(cota_frame_x(&job->frame, clip.xmin) - margin, whole.xmin),
                         cota_max(clip.ymin - margin, whole.ymin),
                         cota_min(cota_frame_x(&job->frame, clip.xmax) + margin, whole.xmax),
                         cota_min(clip.ymax + margin, whole.ymax)};
    double width = extent->xmax - extent->xmin, height = extent->ymax - extent->ymin;
    return width > 0 && height > 0 &&
           width * height < 0.5 * (whole.xmax - whole.xmin) * (whole.ymax - whole.ymin);
}

/* Lists the levels over the heights that were met. More of them than before, or others, mean that
 * the surface passed its data by more than the margin, and that it must be traced again. */
static cota_status widen_levels(cota_context *ctx, const cota_level_rule *rule,
                                const cota_contours *traced, cota_level_list *levels, bool *again)
{
    COTA_TRY(cota_levels_list(ctx, rule, traced->z_min, traced->z_max, levels));
    *again = false;
    for (size_t i = 0; i < levels->count; i++) {
        double level = levels->items[i];
        size_t band = cota_levels_band(traced->levels, traced->level_count, level);
        if (level >= traced->z_min && level <= traced->z_max)
            *again |= band == 0 || traced->levels[band - 1] != level;
    }
    return *again ? cota_levels_with_margin(ctx, rule, traced->z_min, traced->z_max,
                                            traced->z_max - traced->z_min, levels)
                  : COTA_OK;
}

static cota_status trace_all_levels(cota_job *job, const cota_level_rule *rule, bool bands,
                                    cota_level_list *levels, cota_contours *out)
{
    const cota_contour_options *options = &job->options->contour;
    double low = cota_job_shown(job)->z_min, high = cota_job_shown(job)->z_max;
    COTA_TRY(cota_levels_with_margin(&job->ctx, rule, low, high, high - low, levels));
    cota_box extent;
    cota_contour_request request = {.tolerance = cota_levels_tolerance(options, levels, low, high),
                                    .tracer = tracer_of(options),
                                    .refine = options->refine,
                                    .bands = bands,
                                    .extent = small_extent(job, bands, &extent) ? &extent : NULL};
    for (bool again = true; again;) {
        cota_contours_free(out);
        request.levels = levels->items;
        request.level_count = levels->count;
        COTA_TRY(cota_job_trace(job, &request, low, high, out));
        COTA_TRY(widen_levels(&job->ctx, rule, out, levels, &again));
    }
    if (!cota_job_smooths(job, NULL))
        cota_inform(&job->ctx, "largest tracing error: %.3g (tolerance %.3g)", out->max_error,
                    request.tolerance);
    return COTA_OK;
}

cota_status cota_job_trace_surface(cota_job *job, bool bands, cota_contours *out)
{
    COTA_TRY(cota_job_read(job));
    COTA_TRY(cota_job_check_clip(job));
    COTA_TRY(cota_job_fit(job));
    cota_stage(&job->ctx, "trace");
    cota_progress_span(&job->ctx, 0.5, 0.8);
    cota_level_choice choice;
    cota_level_list levels = {0};
    cota_status status =
        cota_job_level_rule(job, cota_job_shown(job)->z_min, cota_job_shown(job)->z_max, &choice);
    if (status == COTA_OK)
        status = trace_all_levels(job, &choice.rule, bands, &levels, out);
    free(choice.fixed);
    free(levels.items);
    if (status != COTA_OK && status != COTA_CANCELLED)
        cota_prefix_message(&job->ctx, job->input.path);
    for (size_t i = 0; job->frame.x_scale != 1 && i < out->xy_count; i++)
        out->xy[i].x /= job->frame.x_scale;
    return status;
}
