/* Contours straight from a raster's cells, with no surface fitted. */
#include "core/base/geometry.h"
#include "drivers/read/height_band.h"
#include "gdal_plugin/job/contour_levels.h"
#include "gdal_plugin/job/contour_smooth.h"
#include "gdal_plugin/job/contouring.h"

#include <cpl_string.h>

static cota_status place_job(cota_job *job, GDALDatasetH dataset)
{
    cota_source *source = &job->input.source;
    cota_source_free(source);
    COTA_TRY(cota_source_describe_raster(&job->ctx, job->input.path, dataset, &job->options->source,
                                         source));
    return cota_job_place(job, source->srs, source->files);
}

static cota_status set_box(cota_job *job, const cota_height_band *band)
{
    const double *t = band->transform;
    job->input.box = cota_box_empty();
    for (int corner = 0; corner < 4; corner++) {
        double u = corner % 2 ? GDALGetRasterBandXSize(band->band) : 0;
        double v = corner >= 2 ? GDALGetRasterBandYSize(band->band) : 0;
        cota_box_add(&job->input.box, t[0] + u * t[1] + v * t[2], t[3] + u * t[4] + v * t[5]);
    }
    bool wraps = job->output.srs && OSRIsGeographic(job->output.srs) &&
                 (job->input.box.xmax > 180 || job->input.box.xmin < -180);
    if (job->output.clip && wraps)
        COTA_TRY(cota_region_wrap(&job->ctx, job->output.clip));
    return cota_job_check_clip(job);
}

static void keep_stored_values(cota_job *job, cota_height_band *band)
{
    if (band->scale != 1 || band->offset != 0)
        cota_warn(
            &job->ctx,
            "%s: the levels are stored values, as in gdal_contour, though the band has a scale "
            "of %g and an offset of %g.\n`cota contour` applies them.",
            job->input.path, band->scale, band->offset);
    band->scale = 1;
    band->offset = 0;
}

static cota_status march(cota_job *job, const cota_height_grid *grid, bool bands,
                         cota_contours *out)
{
    cota_context *ctx = &job->ctx;
    double z_min = 0, z_max = 0, traced_from = 0;
    const cota_contour_options *options = &job->options->contour;
    bool has_interval = !isnan(options->interval) && isnan(options->exp_base);
    if (cota_levels_need_range(options) || (!has_interval && cota_job_smooths(job, grid))) {
        cota_stage(ctx, "read");
        cota_progress_span(ctx, 0, traced_from = 0.2);
        COTA_TRY(cota_grid_range(ctx, grid, &z_min, &z_max));
    }
    cota_stage(ctx, "trace");
    cota_progress_span(ctx, traced_from, 0.8);
    cota_level_choice choice;
    cota_status status = cota_job_level_rule(job, z_min, z_max, &choice);
    if (status == COTA_OK)
        status = cota_job_march(job, grid, &choice.rule, bands, z_min, z_max, out);
    free(choice.fixed);
    return status;
}

static cota_status trace_band(cota_job *job, GDALDatasetH dataset, bool bands, cota_contours *out)
{
    const cota_options *options = job->options;
    cota_height_band band;
    COTA_TRY(cota_height_band_open(&job->ctx, dataset, &options->source, &band));
    if (options->gdal_rules & COTA_GDAL_CONTOURS)
        keep_stored_values(job, &band);
    COTA_TRY(set_box(job, &band));
    /* The range of all the heights closes the outer bands, and may choose the levels. What is
     * smoothed must not depend on the clip. */
    bool whole = !job->output.clip || bands || cota_levels_need_range(&options->contour) ||
                 (options->contour.smooth && !EQUAL(options->contour.smooth, "none"));
    cota_box around = whole ? job->input.box : cota_region_box(job->output.clip);
    cota_height_grid grid = cota_height_band_grid(&band, whole ? NULL : &around);
    grid.fixed_saddles = grid.keep_ridges =
        (options->gdal_rules & COTA_GDAL_CONTOURS) && options->contour.tracer != COTA_TRACER_GRID;
    COTA_TRY(march(job, &grid, bands, out));
    cota_height_band_report(&job->ctx, &band, job->input.path);
    return COTA_OK;
}

cota_status cota_job_trace_raster(cota_job *job, GDALDatasetH dataset, bool bands,
                                  cota_contours *out)
{
    COTA_TRY(place_job(job, dataset));
    cota_status status = trace_band(job, dataset, bands, out);
    if (status != COTA_OK && status != COTA_CANCELLED)
        cota_prefix_message(&job->ctx, job->input.path);
    return status;
}
