/* From a job's input to its surface. */
#include "core/accuracy/standard_error.h"
#include "core/fit/fit.h"
#include "gdal_plugin/job/coverage.h"

#include <string.h>

/* From this size on, a Float32 raster gives its last digit for speed. */
enum { ROUNDED_POINTS = 100000 };

static bool is_float32(const cota_job *job)
{
    const char *type = job->options->grid.type;
    return !type || GDALGetDataTypeByName(type) == GDT_Float32;
}

/* Tells the user the method string that gives this surface again, and what the fit measured. */
static void tell_facts(cota_job *job)
{
    const cota_job_surface *fit = &job->fit;
    const char *name, *value;
    char asked[COTA_ALG_SIZE];
    cota_params_format(&fit->params, asked);
    for (size_t i = 0; cota_surface_fact(fit->surface, i, &name, &value); i++)
        if (strcmp(name, "ALG") == 0 && strcmp(value, asked) != 0)
            cota_inform(&job->ctx, "surface: -alg %s", value);
    for (size_t i = 0; cota_surface_fact(fit->surface, i, &name, &value); i++) {
        char words[sizeof fit->surface->facts[0].name] = "";
        for (size_t k = 0; name[k]; k++)
            words[k] = (char)(name[k] == '_' ? ' ' : name[k] | 0x20);
        if (strcmp(name, "ALG") != 0)
            cota_inform(&job->ctx, "%s: %s", words, value);
        if (strcmp(name, "ESTIMATED_RMSE") == 0)
            cota_inform(&job->ctx, "  between the points; too high if every break was shot");
    }
}

cota_status cota_job_fit_survey(cota_job *job)
{
    cota_job_input *input = &job->input;
    cota_job_surface *fit = &job->fit;
    cota_context *ctx = &job->ctx;
    job->fitting_path = input->path;
    cota_status status =
        cota_surface_fit_owned(ctx, &input->source.survey, &fit->params, &fit->surface);
    job->fitting_path = NULL;
    if (status != COTA_OK) {
        cota_frame_restore_places(&job->frame, ctx->message, sizeof ctx->message);
        cota_prefix_message(ctx, input->path);
        return status;
    }
    fit->surface->may_round = fit->surface->site->count >= ROUNDED_POINTS && is_float32(job);
    tell_facts(job);
    return cota_progress(ctx, 1);
}

cota_status cota_step_fit(cota_job *job)
{
    /* A source's own boundary takes the place of a map's trimming, as -clipdst does. */
    cota_source *source = &job->input.source;
    if (source->boundary && job->options->command == COTA_COMMAND_MAP &&
        !cota_options_typed(job->options, "max_edge"))
        source->survey.max_edge = cota_max(source->survey.max_edge, 0);
    COTA_TRY(cota_job_fit_survey(job));
    cota_job_widen_surface(job->host ? job->host : job, job->fit.surface);
    return COTA_OK;
}

cota_status cota_job_fit_error(cota_job *job)
{
    const cota_surface *surface = job->fit.surface;
    if (!(surface->params.method->flags & COTA_METHOD_TESTED))
        return COTA_OK;
    return cota_error_surface(&job->ctx, surface, &job->fit.error_surface);
}
