/* A job's surface, read in the output's coordinates and clipped. */
#include "gdal_plugin/job/job.h"

/* Fills a window that lies `turns` times 360 degrees from the survey's own longitudes. */
static cota_status fill_turned(const cota_job *job, cota_context *ctx, const cota_window *window,
                               double turns, bool error, double *z)
{
    cota_window turned = *window;
    turned.x0 = (window->x0 - 360 * turns) * job->frame.x_scale;
    turned.dx = window->dx * job->frame.x_scale;
    return error ? cota_surface_fill_error(
                       ctx, job->fit.error_surface ? job->fit.error_surface : job->fit.surface,
                       &turned, z)
                 : cota_surface_fill(ctx, cota_job_shown(job), &turned, z);
}

static double turns_at(const cota_frame *frame, const cota_window *window, int col)
{
    return frame->wraps ? round((cota_window_x(window, col) - frame->centre) / 360) : 0;
}

/* A raster that runs round the globe meets the survey on both of its sides. */
static cota_status fill_by_rows(const cota_job *job, cota_context *ctx, const cota_window *window,
                                bool error, double *z)
{
    for (int first = 0, end; first < window->cols; first = end) {
        double turns = turns_at(&job->frame, window, first);
        for (end = first + 1; end < window->cols && turns_at(&job->frame, window, end) == turns;)
            end++;
        for (int row = 0; row < window->rows; row++) {
            cota_window run = *window;
            run.col0 += first;
            run.row0 += row;
            run.cols = end - first;
            run.rows = 1;
            COTA_TRY(fill_turned(job, ctx, &run, turns, error,
                                 z + (size_t)row * (size_t)window->cols + (size_t)first));
        }
    }
    return COTA_OK;
}

cota_status cota_job_fill(const cota_job *job, cota_context *ctx, const cota_window *window,
                          bool error, double *z)
{
    double turns = turns_at(&job->frame, window, 0);
    COTA_TRY(turns == turns_at(&job->frame, window, window->cols - 1)
                 ? fill_turned(job, ctx, window, turns, error, z)
                 : fill_by_rows(job, ctx, window, error, z));
    return job->output.clip ? cota_region_mask(ctx, job->output.clip, window, z) : COTA_OK;
}

cota_sample cota_job_sample(const cota_job *job, cota_cursor *cursor, double x, double y)
{
    if (job->output.clip && !cota_region_holds(job->output.clip, x, y))
        return (cota_sample){NAN, NAN, NAN};
    cota_sample sample =
        cota_surface_sample_near(cota_job_shown(job), cursor, cota_frame_x(&job->frame, x), y);
    sample.dzdx *= job->frame.x_scale;
    return sample;
}
