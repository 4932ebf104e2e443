/* The lines that a job lays on its survey. */
#include "core/base/survey.h"
#include "gdal_plugin/job/names.h"

static cota_status read_lines(cota_job *job, CSLConstList paths, cota_line_type type)
{
    cota_context *ctx = &job->ctx;
    cota_source_options options = job->options->source;
    if (type == COTA_FAULTS) /* it needs no heights */
        options.zfield = NULL;
    options.are_flats = type == COTA_FLATS;
    cota_status status = COTA_OK;
    for (; status == COTA_OK && paths && *paths; paths++) {
        cota_lines more = {0};
        status = cota_is_chain_file(*paths)
                     ? cota_job_read_chains(job, *paths, &more)
                     : cota_source_read_lines(ctx, *paths, &options, &job->input.source, &more);
        if (status == COTA_OK && (status = cota_survey_add_lines(ctx, &job->input.source.survey,
                                                                 type, &more)) != COTA_OK)
            cota_prefix_message(ctx, *paths);
        cota_lines_free(&more);
    }
    return status;
}

/* Names the option, which the fit would only know as a breakline. */
static cota_status check_method(cota_job *job, const cota_line_options *options)
{
    const cota_method *method = job->fit.params.method;
    if ((!options->faults && !options->flat) || (method->flags & COTA_METHOD_BREAKLINES))
        return COTA_OK;
    return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                     "%s cannot honour %s.\nLeave out -alg, or choose a method that `cota methods` "
                     "marks [breaklines].",
                     method->name, options->faults ? "-faults" : "-flat");
}

void cota_job_set_rules(const cota_job *job, cota_survey_data *survey)
{
    const cota_surface_options *options = &job->options->surface;
    survey->duplicates = (cota_duplicates)options->duplicates;
    const cota_method *method = job->fit.params.method;
    if (method->site == COTA_SITE_RAW && !cota_options_has(job->options, "duplicates") &&
        ((job->options->gdal_rules & COTA_GDAL_DUPLICATES) || (method->flags & COTA_METHOD_TALLY)))
        survey->duplicates = COTA_DUPLICATES_KEEP;
    survey->breakline_curve = (cota_curve_kind)job->options->lines.breakline_curve;
    survey->snap = job->options->lines.snap;
    survey->max_edge = isnan(options->max_edge) ? 0 : options->max_edge;
}

cota_status cota_step_lines(cota_job *job)
{
    const cota_line_options *options = &job->options->lines;
    cota_survey_data *survey = &job->input.source.survey;
    cota_job_set_rules(job, survey);
    COTA_TRY(check_method(job, options));
    COTA_TRY(read_lines(job, options->breaklines, COTA_BREAKLINES));
    COTA_TRY(read_lines(job, options->softlines, COTA_SOFTLINES));
    COTA_TRY(read_lines(job, options->faults, COTA_FAULTS));
    COTA_TRY(read_lines(job, options->flat, COTA_FLATS));
    return cota_source_check_needs(&job->ctx, &job->input.source, COTA_NEEDS_ALL);
}
