#include "core/base/limits.h"
#include "core/base/platform_system.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/gridding.h"
#include "gdal_plugin/options/job_file.h"

#include <cpl_string.h>

static cota_status fill_heights(cota_context *ctx, const cota_window *window, double *z, void *job)
{
    return cota_job_fill(job, ctx, window, false, z);
}

static cota_status fill_errors(cota_context *ctx, const cota_window *window, double *z, void *job)
{
    return cota_job_fill(job, ctx, window, true, z);
}

static bool same_place(const char *a, const char *b)
{
    char *folder = CPLStrdup(CPLGetDirname(a));
    bool same = strcmp(a, b) == 0 || cota_same_file(a, b) ||
                (strcmp(CPLGetFilename(a), CPLGetFilename(b)) == 0 &&
                 cota_same_file(folder, CPLGetDirname(b)));
    CPLFree(folder);
    return same;
}

static cota_status check_targets(cota_job *job)
{
    cota_target target = cota_job_target(job, job->output.path);
    COTA_TRY(cota_raster_file_check(&job->ctx, &target));
    if (!(target.path = job->options->grid.error_path))
        return COTA_OK;
    if (same_place(target.path, job->output.path))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: -error names the DEM itself.\nGive it a file of its own.",
                         target.path);
    if (!(job->fit.params.method->flags & (COTA_METHOD_ERROR | COTA_METHOD_TESTED)))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s has no error measure for -error.\n"
                         "Use -alg kriging, or -alg linear for a geometric index.",
                         job->fit.params.method->name);
    return cota_raster_file_check(&job->ctx, &target);
}

static cota_status write_errors(cota_job *job, cota_raster_plan plan, cota_raster_file *file)
{
    cota_stage(&job->ctx, "error raster");
    cota_target target = cota_job_target(job, job->options->grid.error_path);
    if (plan.type != GDT_Float64)
        plan.type = GDT_Float32;
    plan.nodata = -9999; /* the DEM's may be 0, which is a usual error */
    plan.declares_nodata = true;
    plan.unit = NULL;
    return cota_raster_file_write(&job->ctx, &target, &plan, fill_errors, job, file);
}

/* Neither raster takes its place until both are whole. */
static cota_status write_rasters(cota_job *job, const cota_raster_plan *plan)
{
    cota_context *ctx = &job->ctx;
    cota_raster_file dem = {0}, errors = {0};
    cota_status status = COTA_OK;
    double middle = job->options->grid.error_path ? 0.75 : 0.5;
    if (job->options->grid.error_path) {
        cota_progress_span(ctx, 0.5, middle);
        status = write_errors(job, *plan, &errors);
    }
    if (status == COTA_OK) {
        cota_stage(ctx, "rasterise and write");
        cota_progress_span(ctx, middle, 1);
        cota_target target = cota_job_target(job, job->output.path);
        status = cota_raster_file_write(ctx, &target, plan, fill_heights, job, &dem);
    }
    status = cota_raster_file_end(ctx, &dem, status,
                                  job->output.wants_result ? &job->output.result : NULL);
    cota_context past_cancelling = {0};
    cota_status last = cota_raster_file_end(&past_cancelling, &errors, status, NULL);
    return last == status ? status : cota_fail(ctx, last, "%s", past_cancelling.message);
}

cota_status cota_run_grid(cota_job *job)
{
    if (cota_job_file_wanted(job->output.path, job->options->output.format))
        return cota_job_save(job);
    cota_raster_plan plan;
    COTA_TRY(check_targets(job));
    COTA_TRY(cota_job_read(job));
    COTA_TRY(check_targets(job)); /* again, now that all the inputs are known */
    COTA_TRY(cota_job_raster(job, COTA_MAX_CELLS, &plan));
    if ((job->options->gdal_rules & COTA_GDAL_RASTER) &&
        CSLCount(job->input.source.notes.layers) > 1)
        return cota_grid_each_layer(job, &plan);
    COTA_TRY(cota_job_fit(job));
    if (job->options->grid.error_path)
        COTA_TRY(cota_job_fit_error(job));
    plan.metadata = cota_job_metadata(job);
    cota_status status = write_rasters(job, &plan);
    CSLDestroy(plan.metadata);
    return status;
}
