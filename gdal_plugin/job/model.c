/* -model: the points of a cloud that make its bare earth, its top, or the height between them. */
#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/fit/fit.h"
#include "gdal_plugin/job/cloud.h"

static bool is_earth(uint8_t code) { return code == COTA_CLASS_GROUND || code == COTA_CLASS_WATER; }

/* Lays the lakes as flat areas, and drops the points that they replace. */
static cota_status level_lakes(cota_job *job, const cota_cloud *cloud, bool *keeps)
{
    cota_survey_data *survey = &job->input.source.survey;
    int model = job->options->source.model;
    cota_lakes lakes = {0};
    bool *is_covered = cota_alloc(survey->count, sizeof *is_covered);
    cota_status status =
        is_covered ? cota_cloud_lakes(&job->ctx, cloud, survey->classes, is_covered, &lakes)
                   : cota_fail_memory(&job->ctx, "the lakes");
    cota_lines *rings = &lakes.rings.lines;
    bool is_able = job->fit.params.method->flags & COTA_METHOD_BREAKLINES;
    if (status == COTA_OK && lakes.count && is_able) {
        for (size_t i = 0; i < survey->count; i++)
            keeps[i] &= !is_covered[i];
        for (size_t i = 0; model == COTA_MODEL_CHM && i < cota_lines_point_count(rings); i++)
            rings->points[i].z = 0;
        cota_inform(&job->ctx, "lakes: %zu, kept level", lakes.count);
        status = cota_survey_add_lines(&job->ctx, survey, COTA_FLATS, rings);
    } else if (status == COTA_OK && lakes.count) {
        cota_warn(&job->ctx,
                  "%s: %s cannot keep its %zu lakes level.\nChoose a method that `cota methods` "
                  "marks [breaklines].",
                  job->input.path, job->fit.params.method->name, lakes.count);
    }
    cota_lines_free(rings);
    free(is_covered);
    return status;
}

/* Above the ground's TIN or, outside that, above the nearest ground. */
static cota_status subtract_ground(cota_job *job, cota_surface *ground, double up)
{
    cota_survey_data *survey = &job->input.source.survey;
    const cota_point *points = ground->site->points;
    cota_kdtree *tree;
    COTA_TRY(cota_kdtree_build(&job->ctx, points, ground->site->count, &tree));
    cota_cursor cursor = COTA_CURSOR_START;
    for (size_t i = 0; i < survey->count; i++) {
        cota_point *p = &survey->points[i];
        double z = is_earth(survey->classes[i])
                       ? p->z
                       : cota_surface_sample_near(ground, &cursor, p->x, p->y).z;
        cota_neighbour nearest;
        if (isnan(z) && cota_kdtree_nearest(tree, p->x, p->y, 1, INFINITY, NULL, &nearest))
            z = points[nearest.index].z;
        p->z = cota_max(up * (p->z - z), 0);
    }
    cota_kdtree_free(tree);
    return COTA_OK;
}

static cota_status measure_from_ground(cota_job *job, const cota_cloud *cloud)
{
    const cota_survey_data *survey = &job->input.source.survey;
    cota_survey_data earth = {cota_alloc(survey->count, sizeof *earth.points)};
    if (!earth.points)
        return cota_fail_memory(&job->ctx, "the ground");
    for (size_t i = 0; i < survey->count; i++)
        if (is_earth(survey->classes[i]))
            earth.points[earth.count++] = survey->points[i];
    cota_context quiet = cota_context_quiet(&job->ctx);
    cota_params linear;
    cota_surface *ground = NULL;
    (void)cota_params_parse(&quiet, "linear", &linear);
    cota_status status = cota_surface_fit_owned(&quiet, &earth, &linear, &ground);
    if (status != COTA_OK)
        return cota_fail(&job->ctx, status, "%s: its ground: %s", job->input.path, quiet.message);
    status = subtract_ground(job, ground, cloud->z_metres > 0 ? 1 : -1);
    cota_surface_free(ground);
    cota_source_drop_datum(&job->input.source);
    job->input.source.notes.named_heights = (cota_height_system){0};
    if (!(job->options->surface.zmin > 0))
        cota_param_set(&job->fit.params, "zmin", 0);
    return status;
}

/* A file with a ground class has had its own advice from the reader. */
static void hint_at_model(cota_job *job)
{
    const cota_source *source = &job->input.source;
    if (source->notes.classes[COTA_CLASS_GROUND] || source->survey.face_count ||
        source->survey.cell_diagonals || job->options->gdal_rules ||
        (job->fit.params.method->flags & COTA_METHOD_STATISTIC) ||
        cota_options_has(job->options, "model|class|where|codes|z_multiply"))
        return;
    cota_cloud cloud = cota_job_cloud(job);
    if (cota_cloud_has_objects(&cloud))
        cota_warn(&job->ctx,
                  "%s: it seems to have trees or buildings, and the surface takes them in.\nFor "
                  "the bare earth give -model dtm, and for their tops -model dsm.",
                  job->input.path);
}

static cota_status make_model(cota_job *job, int model, bool *keeps)
{
    cota_survey_data *survey = &job->input.source.survey;
    cota_cloud cloud = cota_job_cloud(job);
    COTA_TRY(cota_job_classify(job, true));
    size_t earth = 0;
    for (size_t i = 0; i < survey->count; i++)
        earth += keeps[i] = is_earth(survey->classes[i]);
    if (model != COTA_MODEL_DSM && earth == 0)
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "%s: none of its points is ground.\n`cota info` counts its classes.",
                         job->input.path);
    if (model != COTA_MODEL_DTM)
        COTA_TRY(cota_cloud_top(&job->ctx, &cloud, keeps));
    COTA_TRY(level_lakes(job, &cloud, keeps));
    if (model == COTA_MODEL_CHM)
        COTA_TRY(measure_from_ground(job, &cloud));
    cota_survey_keep(survey, keeps);
    return COTA_OK;
}

cota_status cota_step_model(cota_job *job)
{
    cota_survey_data *survey = &job->input.source.survey;
    int model = job->options->source.model;
    if (model == COTA_MODEL_ALL) {
        hint_at_model(job);
        return COTA_OK;
    }
    if (survey->face_count || survey->lattice.nx || survey->count == 0)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: -model needs a cloud of points, not a raster, a TIN or lines.\n"
                         "Leave it out.",
                         job->input.path);
    if (model == COTA_MODEL_CHM &&
        (survey->data_lines.count || cota_survey_has_breaklines(survey) ||
         cota_options_has(job->options, "breaklines|softlines|flat|streams|codes|paste")))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-model chm gives heights above the ground, which lines and pasted "
                         "surfaces do not have.\nLeave them out.");
    bool *keeps = cota_alloc_zero(survey->count, sizeof *keeps);
    cota_status status =
        keeps ? make_model(job, model, keeps) : cota_fail_memory(&job->ctx, "the cloud");
    free(keeps);
    free(survey->classes);
    survey->classes = NULL;
    return status;
}
