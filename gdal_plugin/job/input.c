/* Reading a job's input, and placing it in the output's coordinates. */
#include "core/base/survey.h"
#include "drivers/crs/heights.h"
#include "gdal_plugin/job/coding.h"
#include "gdal_plugin/job/names.h"
#include "gdal_plugin/job/sources.h"

#include <cpl_string.h>

static void add_inputs(cota_job *job, CSLConstList files)
{
    for (; files && *files; files++)
        if (CSLFindStringCaseSensitive(job->output.protected_files, *files) < 0)
            job->output.protected_files = CSLAddString(job->output.protected_files, *files);
}

/* -a_srs moves nothing, so it must not say what is known to be false. */
static cota_status assign_srs(cota_job *job, OGRSpatialReferenceH source_srs)
{
    cota_source *source = &job->input.source;
    const char *path = job->input.path;
    COTA_TRY(cota_crs_parse(&job->ctx, "-a_srs", job->options->output.a_srs, &job->output.srs));
    cota_unit plan =
        source_srs ? cota_unit_of_crs(source_srs) : cota_unit_named(source->length_unit);
    cota_unit labelled = cota_unit_of_crs(job->output.srs);
    if (plan.name && labelled.name && !cota_like_unit(plan.metres, labelled.metres)) {
        if (!source_srs)
            return cota_fail(
                &job->ctx, COTA_ERROR_DATA,
                "%s: it gives the %s as its unit of x and y, but that of -a_srs is the %s.\nGive a "
                "CRS in its unit or, if the file is wrong, give this one with -s_srs.",
                path, plan.name, labelled.name);
        cota_warn(&job->ctx,
                  "%s: its CRS is in the %s, and -a_srs labels it in the %s without moving it.\nTo "
                  "move it, give -t_srs.",
                  path, plan.name, labelled.name);
    }
    cota_height_system own = cota_crs_heights(source_srs),
                       label = cota_crs_heights(job->output.srs);
    if (!label.is_stated)
        return COTA_OK;
    const cota_height_system *named = &source->notes.named_heights;
    if (!own.is_stated && !(named->is_ellipsoidal && label.is_ellipsoidal))
        own = *named;
    if (own.is_stated && isnan(job->options->source.z_increase) &&
        (cota_datums_differ(&own, &label) || own.is_depth != label.is_depth))
        cota_warn(&job->ctx,
                  "%s: its heights are in %s, and -a_srs labels them as %s without moving them.\n"
                  "To move them, give -t_srs and -convert_heights.",
                  path, own.name, label.name);
    cota_crs_restate_label(&job->ctx, path, "-a_srs", &job->output.srs, source->z_unit);
    label = cota_crs_heights(job->output.srs);
    if (label.is_stated)
        cota_format(source->z_unit, sizeof source->z_unit, "%s", label.unit);
    return COTA_OK;
}

/* A surface has no heights outside its own boundary. */
static cota_status keep_to_boundary(cota_job *job)
{
    const cota_source *source = &job->input.source;
    return source->boundary ? cota_region_narrow(&job->ctx, &job->output.clip, source->boundary)
                            : COTA_OK;
}

cota_status cota_job_place(cota_job *job, OGRSpatialReferenceH source_srs, CSLConstList files)
{
    const cota_output_options *output = &job->options->output;
    add_inputs(job, files);
    if (job->output.srs)
        OSRRelease(job->output.srs);
    job->output.srs = NULL;
    if (output->a_srs)
        COTA_TRY(assign_srs(job, source_srs));
    else if (source_srs)
        job->output.srs = OSRClone(source_srs);
    if (output->clipdst.spec && !job->output.clip) {
        COTA_TRY(cota_region_open(&job->ctx, "-clipdst", &output->clipdst, job->output.srs,
                                  &job->output.clip));
        add_inputs(job, cota_region_files(job->output.clip));
    }
    return keep_to_boundary(job);
}

static bool needs_frame(const cota_job *job)
{
    bool lonlat = cota_job_is_lonlat(job);
    return lonlat && !(job->options->gdal_rules & COTA_GDAL_SURFACE) &&
           !(job->fit.params.method->flags & COTA_METHOD_SPHERICAL);
}

cota_status cota_job_set_frame(cota_job *job, const cota_span *span)
{
    /* A rectangular mesh gives the same surface at any scale, so a wide one is no cause to warn. */
    cota_context unheard = {0};
    bool is_mesh = job->fit.params.method->flags & COTA_METHOD_LATTICE;
    if (needs_frame(job))
        job->frame = cota_frame_choose(is_mesh ? &unheard : &job->ctx, job->input.path, span);
    job->input.box = cota_frame_box(&job->frame, span);

    double max_edge = job->options->surface.max_edge;
    if (needs_frame(job) && max_edge > 2 * (job->input.box.ymax - job->input.box.ymin + 1) &&
        max_edge > job->input.box.xmax - job->input.box.xmin)
        cota_warn(&job->ctx,
                  "%s: -max_edge %g is in degrees here, and longer than the whole survey.\n"
                  "A degree of latitude is about 111 km; or project the points with -t_srs.",
                  job->input.path, max_edge);
    if (job->output.clip && job->frame.wraps &&
        (job->input.box.xmax > 180 || job->input.box.xmin < -180))
        return cota_region_wrap(&job->ctx, job->output.clip);
    return COTA_OK;
}

static void add_to_span(cota_point *points, size_t count, void *span)
{
    cota_span_add(span, points, count);
}

cota_source_options cota_job_source_options(const cota_job *job)
{
    cota_source_options options = job->options->source;
    options.heights_optional = job->fit.params.method->flags & COTA_METHOD_STATISTIC;
    options.has_a_srs = job->options->output.a_srs != NULL;
    return options;
}

static cota_status choose_frame(cota_job *job)
{
    cota_source *source = &job->input.source;
    cota_box box = cota_survey_box(&source->survey);
    cota_span span = {box, box};
    if (needs_frame(job) && !source->survey.lattice.nx) {
        span = COTA_SPAN_EMPTY;
        cota_survey_each(&source->survey, add_to_span, &span);
    }
    return cota_job_set_frame(job, &span);
}

static bool is_same_on_the_map(OGRSpatialReferenceH a, OGRSpatialReferenceH b)
{
    OGRSpatialReferenceH first = cota_crs_horizontal(a), second = cota_crs_horizontal(b);
    bool is_same = first && second && OSRIsSame(first, second);
    OSRDestroySpatialReference(first);
    OSRDestroySpatialReference(second);
    return is_same;
}

/* A source is read into its host's CRS, but a stored job may insist on one of its own. */
static cota_status join_host(cota_job *job)
{
    cota_job *host = job->host;
    add_inputs(host, job->output.protected_files);
    job->input.box = cota_survey_box(&job->input.source.survey);
    if (!job->options->job_names || !cota_options_has(job->options, "t_srs|a_srs") ||
        !job->output.srs || !host->output.srs ||
        is_same_on_the_map(job->output.srs, host->output.srs))
        return COTA_OK;
    return cota_fail(&job->ctx, COTA_ERROR_DATA,
                     "%s is in %s, and %s in %s.\nMove both to one with -t_srs.", job->input.name,
                     cota_crs_name(job->output.srs), host->input.name,
                     cota_crs_name(host->output.srs));
}

cota_status cota_job_read_sources(cota_job *job, cota_source_options options, cota_point_sink sink,
                                  void *user)
{
    cota_job_input *input = &job->input;
    const cota_line_options *lines = &job->options->lines;
    cota_sources sources = {input->path,
                            input->dataset,
                            input->more_paths,
                            input->more_count,
                            job->host ? &job->host->input.source : NULL,
                            sink,
                            user};
    if ((lines->breaklines || lines->softlines) && !options.gdal_grid_rules)
        options.may_lack = 1u << COTA_NEED_ZFIELD;
    cota_status status = cota_sources_read(&job->ctx, &sources, &options, &input->source);
    if (status != COTA_OK && job->options->job_names)
        cota_prefix_message(&job->ctx, input->name);
    return status;
}

cota_status cota_step_read(cota_job *job)
{
    cota_stage(&job->ctx, "read");
    cota_source_options options = cota_job_source_options(job);
    options.labels |= cota_job_needs_labels(job) || cota_job_needs_names(job);
    COTA_TRY(cota_job_read_sources(job, options, NULL, NULL));
    return cota_source_remember_shots(&job->ctx, &job->input.source);
}

cota_status cota_step_place(cota_job *job)
{
    cota_source *source = &job->input.source;
    COTA_TRY(cota_job_place(job, source->srs, source->files));
    COTA_TRY(job->host ? join_host(job) : choose_frame(job));
    cota_frame_enter(&job->frame, &source->survey);
    job->input.size = cota_survey_size(&source->survey);
    job->input.spacing = cota_survey_spacing(&source->survey);
    return cota_progress(&job->ctx, 1);
}
