/* A job saved as a .cota file, to be computed when it is opened. */
#include "core/base/limits.h"
#include "drivers/write/text_file.h"
#include "gdal_plugin/job/gridding.h"
#include "gdal_plugin/options/job_file.h"

#include <cpl_conv.h>

static cota_status check_storable(cota_job *job)
{
    const cota_options *options = job->options;
    if (strcmp(job->input.path, "-") == 0 || STARTS_WITH(job->input.path, "/vsistdin") ||
        !*job->input.path)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: a .cota file only names its source, and this one cannot be read "
                         "again.\nSave the points to a file first.",
                         job->output.path);
    if (options->gdal_rules)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: a .cota file has Cota's defaults, not GDAL's.\n"
                         "Write it with `cota grid` or `cota contour`.",
                         job->output.path);
    if (options->grid.error_path || options->output.creation_options)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: a .cota file cannot hold -error or -co.\nLeave them out.",
                         job->output.path);
    return COTA_OK;
}

cota_status cota_job_save(cota_job *job)
{
    cota_raster_plan plan;
    COTA_TRY(check_storable(job));
    /* Only a job that will open is worth saving. */
    COTA_TRY(cota_job_read(job));
    COTA_TRY(cota_job_raster(job, COTA_MAX_CELLS, &plan));

    cota_text_file *file;
    cota_target target = cota_job_target(job, job->output.path);
    COTA_TRY(cota_text_file_begin(&job->ctx, &target, &file));
    char *text = cota_job_file_text(job->options, job->input.path, job->input.more_paths,
                                    job->input.more_count, job->output.path);
    cota_text_file_write(file, text, strlen(text));
    CPLFree(text);
    COTA_TRY(cota_text_file_end(&job->ctx, file, COTA_OK));
    if (job->output.wants_result)
        job->output.result = GDALOpenEx(job->output.path, 0, NULL, NULL, NULL);
    return COTA_OK;
}
