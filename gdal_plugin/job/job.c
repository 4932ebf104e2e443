/* A job's beginning and end, and its link to the caller. */
#include "gdal_plugin/job/job.h"

#include "core/base/text.h"
#include "core/fit/fit.h"
#include "gdal_plugin/job/coding.h"
#include "gdal_plugin/job/sources.h"
#include "gdal_plugin/options/derived.h"

#include <cpl_conv.h>
#include <cpl_string.h>

static bool report_progress(double fraction, void *user)
{
    const cota_options *options = ((cota_job *)user)->options;
    return options->progress(fraction, "", options->progress_user);
}

/* Reading and fitting are half of a job's bar, and all that a host asks of it. */
static bool report_to_host(double fraction, void *user)
{
    return cota_progress(&((cota_job *)user)->host->ctx, 2 * fraction) == COTA_OK;
}

static void report_notice(cota_notice kind, const char *text, void *user)
{
    cota_job *job = user;
    char named[sizeof job->ctx.message];
    if (kind == COTA_NOTICE_WARNING && job->fitting_path) { /* the core knows no file */
        cota_format(named, sizeof named, "%s: %s", job->fitting_path, text);
        cota_frame_restore_places(&job->frame, named, sizeof named);
        if (job->fitting_path == job->input.path)
            cota_job_name_points(job, named, sizeof named);
        text = named;
    }
    if (job->options->notice)
        job->options->notice(kind, text, job->options->notice_user);
    else if (kind == COTA_NOTICE_WARNING)
        CPLError(CE_Warning, CPLE_AppDefined, "%s", text);
    else
        CPLDebug("COTA", "%s", text);
}

int cota_configured_threads(void)
{
    const char *text = CPLGetConfigOption("GDAL_NUM_THREADS", "ALL_CPUS");
    double count;
    return cota_text_number(text, strlen(text), &count) ? (int)cota_clamp(count, 1, 1024) : 0;
}

cota_status cota_job_add_common_params(cota_job *job, cota_params *params)
{
    const cota_surface_options *surface = &job->options->surface;
    if (surface->noise &&
        cota_params_set_text(&job->ctx, params, "noise", surface->noise) != COTA_OK)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-noise cannot be \"%s\".\nGive the standard deviation of the heights, "
                         "such as 0.05, or auto.",
                         surface->noise);
    if (!isnan(surface->zmin))
        cota_param_set(params, "zmin", surface->zmin);
    if (!isnan(surface->zmax))
        cota_param_set(params, "zmax", surface->zmax);
    if (surface->extend)
        cota_param_set(params, "extrapolate", 1);
    return COTA_OK;
}

static cota_status choose_method(cota_job *job)
{
    const cota_surface_options *options = &job->options->surface;
    cota_params *params = &job->fit.params;
    bool like_gdal = job->options->gdal_rules & COTA_GDAL_SURFACE;
    COTA_TRY((like_gdal ? cota_params_parse_like_gdal : cota_params_parse)(&job->ctx, options->alg,
                                                                           params));
    if (like_gdal && isnan(options->max_edge) && params->method->like_gdal)
        params->method->like_gdal(params);
    if (options->max_edge == COTA_MAX_EDGE_AUTO && params->method->site != COTA_SITE_MESH &&
        cota_options_typed(job->options, "max_edge"))
        return cota_method_check(&job->ctx, params->method, &(cota_survey_data){.max_edge = 1});
    return cota_job_add_common_params(job, params);
}

static void protect_sources(cota_job *job)
{
    for (int i = 0; job->input.path && i <= job->input.more_count; i++)
        job->output.protected_files =
            CSLAddString(job->output.protected_files, cota_job_source_at(job, i));
}

static cota_status open_stored_job(cota_job *job)
{
    cota_job_input *input = &job->input;
    if (!input->path || input->dataset)
        return COTA_OK;
    if (!input->more_count && cota_options_open_job(job->options, input->path)) {
        COTA_TRY(cota_options_over_job(&job->ctx, job->options, input->path, &job->own_options));
        job->options = job->own_options;
        input->path = job->options->operands[0];
        input->more_paths = job->options->operands + 1;
        input->more_count = CSLCount(job->options->operands) - 1;
        job->output.protected_files =
            CSLInsertStrings(job->output.protected_files, -1, job->options->job_names);
        protect_sources(job);
    }
    for (int i = 0; i <= input->more_count; i++)
        if (cota_options_open_job(job->options, cota_job_source_at(job, i)))
            cota_warn(&job->ctx,
                      "%s: among several sources, a stored job gives only the cells of its DEM, "
                      "without its lines.\nName its own sources in its place.",
                      cota_job_source_at(job, i));
    return COTA_OK;
}

cota_status cota_job_begin(cota_job *job, const cota_options *options, cota_job_input sources,
                           const char *target_path)
{
    *job = (cota_job){.ctx = {.threads = cota_configured_threads(),
                              .progress = options->progress ? report_progress : NULL,
                              .notice = report_notice,
                              .user = job},
                      .options = options,
                      .input = {sources.path, sources.more_paths, sources.more_count,
                                sources.dataset, .name = sources.path},
                      .output = {.path = target_path},
                      .frame = COTA_FRAME_PLAIN};
    protect_sources(job);
    COTA_TRY(open_stored_job(job));
    return choose_method(job);
}

cota_status cota_job_begin_within(cota_job *job, cota_job *host, const cota_options *options,
                                  const char *path)
{
    cota_status status = cota_job_begin(job, options, (cota_job_input){path}, NULL);
    job->host = host;
    job->frame = host->frame;
    job->ctx.progress = report_to_host;
    return status == COTA_OK ? COTA_OK : cota_fail(&host->ctx, status, "%s", job->ctx.message);
}

void cota_job_end(cota_job *job)
{
    cota_surface_free(job->fit.error_surface);
    cota_surface_free(job->fit.surface);
    cota_region_free(job->output.clip);
    cota_region_free(job->output.given_clip);
    cota_region_free(job->output.measured);
    cota_source_free(&job->input.source);
    cota_job_coding_free(job->input.coding);
    if (job->output.srs)
        OSRRelease(job->output.srs);
    if (job->output.result)
        GDALClose(job->output.result);
    CSLDestroy(job->output.protected_files);
    CPLFree(job->output.report);
    cota_options_free(job->own_options);
    *job = (cota_job){0};
}

cota_target cota_job_target(const cota_job *job, const char *path)
{
    const cota_output_options *output = &job->options->output;
    return (cota_target){.path = path,
                         .format = output->format,
                         .creation_options = output->creation_options,
                         .layer_options = output->layer_options,
                         .overwrite = output->overwrite,
                         .update = output->update,
                         .inputs = job->output.protected_files};
}

char **cota_job_metadata(const cota_job *job)
{
    char **metadata = NULL;
    const char *name, *value;
    const cota_surface *surface = cota_job_shown(job);
    for (size_t i = 0; surface && cota_surface_fact(surface, i, &name, &value); i++)
        metadata = CSLSetNameValue(metadata, CPLSPrintf("COTA_%s", name), value);
    if (*job->input.source.z_unit)
        metadata = CSLSetNameValue(metadata, "COTA_HEIGHT_UNIT", job->input.source.z_unit);
    if (*job->input.source.length_unit && !job->output.srs)
        metadata = CSLSetNameValue(metadata, "COTA_PLAN_UNIT", job->input.source.length_unit);
    return cota_job_name_sources(job, metadata);
}

void cota_job_print(cota_job *job, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    size_t length = (size_t)cota_vformat(NULL, 0, format, args);
    va_end(args);
    job->output.report = CPLRealloc(job->output.report, job->output.report_length + length + 1);
    va_start(args, format);
    cota_vformat(job->output.report + job->output.report_length, length + 1, format, args);
    va_end(args);
    job->output.report_length += length;
}
