/* Takes a job's steps. */
#include "core/base/memory.h"
#include "gdal_plugin/job/job.h"

static const struct {
    cota_status (*take)(cota_job *job);
    cota_value value;
    const char *options;
} steps[] = {
#define STEP(name, value, options) {cota_step_##name, COTA_VALUE_##value, options},
#include "gdal_plugin/job/step_table.h"
#undef STEP
};

cota_status cota_job_take_steps(cota_job *job, cota_value value)
{
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < COTA_COUNT(steps); i++)
        if (steps[i].value == value &&
            (!steps[i].options || cota_options_has(job->options, steps[i].options)))
            status = steps[i].take(job);
    if (status != COTA_OK && job->host)
        cota_set_message(&job->host->ctx, "%s", job->ctx.message);
    return status;
}

cota_status cota_job_read(cota_job *job)
{
    if (job->input.is_read)
        return COTA_OK;
    cota_progress_span(&job->ctx, 0, 0.2);
    COTA_TRY(cota_job_take_steps(job, COTA_VALUE_SURVEY));
    job->input.is_read = true;
    return COTA_OK;
}

cota_status cota_job_fit(cota_job *job)
{
    if (job->fit.surface)
        return COTA_OK;
    COTA_TRY(cota_job_read(job));
    cota_progress_span(&job->ctx, 0.2, 0.5);
    cota_status status = cota_job_take_steps(job, COTA_VALUE_SURFACE);
    cota_progress_span(&job->ctx, 0.5, 1);
    return status;
}
