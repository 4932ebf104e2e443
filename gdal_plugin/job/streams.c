/* -streams: 2D lines become 3D ones that only descend. */
#include "core/ground/streams.h"
#include "gdal_plugin/job/cloud.h"

static cota_status read_streams(cota_job *job, cota_lines *streams)
{
    const cota_method *method = job->fit.params.method;
    if (!(method->flags & COTA_METHOD_BREAKLINES))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s cannot honour -streams.\nLeave out -alg, or choose a method that "
                         "`cota methods` marks [breaklines].",
                         method->name);
    cota_source_options options = job->options->source;
    options.zfield = NULL;
    cota_status status = COTA_OK;
    for (char **path = job->options->lines.streams; status == COTA_OK && *path; path++) {
        cota_lines more = {0};
        status = cota_source_read_lines(&job->ctx, *path, &options, &job->input.source, &more);
        if (status == COTA_OK)
            status = cota_lines_append(&job->ctx, streams, &more);
        cota_lines_free(&more);
    }
    return status;
}

static cota_status lay_streams(cota_job *job, const cota_lines *streams)
{
    cota_survey_data *survey = &job->input.source.survey;
    cota_lines draped;
    double up = cota_job_cloud(job).z_metres > 0 ? 1 : -1;
    cota_stage(&job->ctx, "streams");
    job->fitting_path = job->input.path;
    cota_status status = cota_streams_drape(&job->ctx, survey, streams, up, &draped);
    job->fitting_path = NULL;
    if (status == COTA_OK)
        status = cota_survey_add_lines(&job->ctx, survey, COTA_BREAKLINES, &draped);
    if (status != COTA_OK && status != COTA_CANCELLED)
        cota_prefix_message(&job->ctx, job->input.path);
    cota_lines_free(&draped);
    return status;
}

cota_status cota_step_streams(cota_job *job)
{
    cota_lines streams = {0};
    cota_status status = read_streams(job, &streams);
    if (status == COTA_OK)
        status = lay_streams(job, &streams);
    cota_lines_free(&streams);
    return status;
}
