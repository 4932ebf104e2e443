/* As gdal_grid does, cota_grid makes one band of each layer of its source. */
#include "drivers/write/raster_file.h"
#include "gdal_plugin/commands/commands.h"

#include <cpl_string.h>
#include <gdal_utils.h>

typedef struct {
    const cota_options *options;
    double from, width;
} share;

static int CPL_STDCALL report_share(double fraction, const char *message, void *user)
{
    const share *s = user;
    return s->options->progress(s->from + s->width * fraction, message, s->options->progress_user);
}

/* Grids one layer, on the cells of the whole job, into a GeoTIFF. */
static cota_status grid_layer(cota_job *job, const cota_window *grid, int index, const char *path)
{
    char **names = job->input.source.notes.layers;
    share progress = {job->options, 0.2 + 0.7 * index / CSLCount(names), 0.7 / CSLCount(names)};
    cota_options options = *job->options; /* it borrows all the text */
    options.source.layers = (char *[]){names[index], NULL};
    options.output.format = "GTiff";
    options.output.creation_options = NULL;
    options.grid = (cota_grid_options){.txe = {grid->x0, grid->x0 + grid->cols * grid->dx},
                                       .tye = {grid->y0, grid->y0 + grid->rows * grid->dy},
                                       .tr = {NAN, NAN},
                                       .outsize = {grid->cols, grid->rows},
                                       .type = options.grid.type};
    if (options.progress)
        cota_options_set_progress(&options, report_share, &progress);
    cota_job own;
    cota_status status = cota_job_begin(&own, &options, job->input, path);
    if (status == COTA_OK)
        status = cota_run_grid(&own);
    cota_set_message(&job->ctx, "layer %s: %s", names[index], own.ctx.message);
    cota_job_end(&own);
    return status;
}

static cota_status stack(cota_job *job, CSLConstList paths, const cota_raster_plan *plan,
                         cota_raster_file *file)
{
    GDALBuildVRTOptions *separate = GDALBuildVRTOptionsNew((char *[]){"-separate", NULL}, NULL);
    GDALDatasetH bands =
        GDALBuildVRT("", CSLCount(paths), NULL, (const char *const *)paths, separate, NULL);
    GDALBuildVRTOptionsFree(separate);
    if (!bands)
        return cota_target_failure(&job->ctx, job->output.path, NULL);
    cota_raster_describe(bands, plan);
    cota_target target = cota_job_target(job, job->output.path);
    cota_status status = cota_raster_file_copy(&job->ctx, &target, bands, file);
    GDALClose(bands);
    return status;
}

cota_status cota_grid_each_layer(cota_job *job, const cota_raster_plan *plan)
{
    if (job->options->grid.error_path)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: -error takes one layer.\nName it with -l.", job->input.path);
    /* The drafts are staged as though they were the output, and then discarded. */
    cota_staging drafts;
    cota_target beside = {.path = CPLSPrintf("%.4000s.draft", job->output.path), .overwrite = true};
    if (cota_target_is_direct(job->output.path))
        beside.path = "/vsimem/cota.draft";
    COTA_TRY(cota_staging_begin(&job->ctx, &beside, &drafts));
    char **paths = NULL;
    cota_status status = COTA_OK;
    for (int i = 0; status == COTA_OK && job->input.source.notes.layers[i]; i++) {
        paths = CSLAppendPrintf(paths, "%s/%d.tif", drafts.folder, i);
        status = grid_layer(job, &plan->grid, i, paths[i]);
    }
    cota_raster_file file = {0};
    if (status == COTA_OK)
        status = stack(job, paths, plan, &file);
    CSLDestroy(paths);
    (void)cota_staging_end(&job->ctx, &drafts, COTA_CANCELLED);
    return cota_raster_file_end(&job->ctx, &file, status,
                                job->output.wants_result ? &job->output.result : NULL);
}
