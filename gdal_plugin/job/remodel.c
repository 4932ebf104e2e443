#include "gdal_plugin/job/remodel.h"

#include "core/fit/fit.h"
#include "gdal_plugin/job/coverage.h"
#include "gdal_plugin/options/derived.h"

enum { MOST_NESTED = 8 };

static cota_status try_further(cota_job *job, const char *path, bool with_layout,
                               cota_options **options, cota_job *further)
{
    cota_job_end(further);
    cota_options_free(*options);
    COTA_TRY(cota_options_of_further(&job->ctx, job->options, path, job->input.path, with_layout,
                                     options));
    COTA_TRY(cota_job_begin_within(further, job, *options, path));
    return cota_job_read(further);
}

cota_status cota_job_read_further(cota_job *job, const char *path, cota_options **options,
                                  cota_job *further)
{
    int depth = 0;
    for (const cota_job *j = job->host; j; j = j->host)
        if (++depth == MOST_NESTED)
            return cota_fail(&job->ctx, COTA_ERROR_DATA,
                             "%s: it is pasted into itself.\nLeave out that -paste.", path);
    cota_status status = try_further(job, path, true, options, further);
    if (status != COTA_OK && status != COTA_CANCELLED &&
        cota_options_has(job->options, COTA_LAYOUT_OPTIONS))
        status = try_further(job, path, false, options, further);
    if (status == COTA_OK && cota_options_has(job->options, "z_multiply|z_increase"))
        cota_warn(&job->ctx, "-z_multiply and -z_increase change only %s, and not %s.",
                  job->input.name, path);
    return status;
}

cota_status cota_job_take_ground(cota_job *job, const char *option, cota_job_ground *out)
{
    cota_survey_data *survey = &job->input.source.survey;
    const cota_method *method = (job->host ? job->host : job)->fit.params.method;
    *out = (cota_job_ground){0};
    if (!(method->flags & COTA_METHOD_BREAKLINES))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s cannot honour %s.\nLeave out -alg, or choose a method that `cota "
                         "methods` marks [breaklines].",
                         method->name, option);
    bool is_raster = survey->lattice.nx || survey->cell_diagonals;
    out->is_as_surveyed = !survey->is_laid;
    double max_edge = survey->max_edge;
    cota_params linear;
    COTA_TRY(cota_params_parse(&job->ctx, "linear", &linear));
    cota_terrain *terrain = &out->terrain;
    job->fitting_path = job->input.path;
    cota_status status = cota_surface_fit_owned(&job->ctx, survey, &linear, &terrain->own_surface);
    job->fitting_path = NULL;
    survey->max_edge = max_edge;
    if (status != COTA_OK) {
        cota_prefix_message(&job->ctx, job->input.path);
        return status;
    }
    terrain->surface = terrain->own_surface;
    terrain->mesh = terrain->surface->mesh;
    out->has_own_domain =
        terrain->surface->site->has_faces || (is_raster && terrain->mesh->outside);
    return COTA_OK;
}

typedef struct {
    const cota_mesh *ground;
    cota_place_test covers;
    const void *user;
} domain;

static bool is_in_domain(double x, double y, const void *user)
{
    const domain *d = user;
    return cota_is_on_mesh(x, y, d->ground) || (d->covers && d->covers(x, y, d->user));
}

cota_status cota_job_remodel(cota_job *job, const cota_job_ground *ground, cota_splice_part rest,
                             cota_place_test covers, cota_splice *splice)
{
    cota_survey_data *survey = &job->input.source.survey;
    if (ground->is_as_surveyed)
        cota_job_review_coverage(job, ground->terrain.surface);
    rest.mesh = ground->terrain.mesh;
    rest.at_seam =
        cota_job_is_flat(job) || ground->has_own_domain ? COTA_EDGE_SOFT : COTA_EDGE_FREE;
    rest.on_boundary = rest.at_seam;
    rest.everywhere = ground->terrain.surface->site->has_faces ? COTA_EDGE_SOFT : COTA_EDGE_FREE;
    COTA_TRY(cota_splice_add(&job->ctx, splice, &rest));
    COTA_TRY(cota_splice_finish(&job->ctx, splice, ground->has_own_domain ? is_in_domain : NULL,
                                &(domain){rest.mesh, covers, rest.user}, survey));
    cota_box box = cota_survey_box(survey);
    box.xmin /= job->frame.x_scale;
    box.xmax /= job->frame.x_scale;
    job->input.box = cota_box_union(job->input.box, box);
    job->input.size = cota_survey_size(survey);
    return COTA_OK;
}
