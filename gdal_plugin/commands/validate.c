#include "gdal_plugin/commands/validate.h"

#include "core/accuracy/blunders.h"
#include "core/base/memory.h"
#include "core/fit/fit.h"
#include "drivers/map/check_sheet.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/coverage.h"

#include <cpl_string.h>

/* Folds are left out until this many points are tested, unless every residual is asked for. */
enum { ENOUGH_TESTS = 20000 };

/* The same holds for the search for blunders in a survey larger than this. */
enum { MOST_REVIEWED = 100000 };

static cota_status enter_methods(cota_job *job, cota_comparison *c)
{
    CSLConstList named = job->options->validate.algs;
    /* A proof is of the surface that the other commands make, not of the luckiest at these shots.
     */
    char *usual[] = {"auto", NULL};
    if (!named && cota_options_has(job->options, "tolerance|report"))
        named = usual;
    size_t room = (size_t)CSLCount(named);
    while (!named && cota_method_at(room))
        room++;
    if (!(c->candidates = cota_alloc_zero(room, sizeof *c->candidates)))
        return cota_fail_memory(&job->ctx, "the methods");
    for (size_t i = 0; i < room; i++)
        if (named || (cota_method_at(i)->flags & COTA_METHOD_COMPARED))
            COTA_TRY(cota_params_parse(&job->ctx, named ? named[i] : cota_method_name(i),
                                       &c->candidates[c->candidate_count++].params));

    for (size_t i = 0; i < c->candidate_count; i++)
        COTA_TRY(cota_job_add_common_params(job, &c->candidates[i].params));

    /* The job chooses its frame by its method, and all must share that frame. */
    job->fit.params = c->candidates->params;
    for (size_t i = 1; i < c->candidate_count; i++)
        if ((c->candidates[i].params.method->flags ^ job->fit.params.method->flags) &
            COTA_METHOD_SPHERICAL)
            return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                             "sphere cannot be compared with planar methods in one run.\n"
                             "Validate it on its own, with the same -check points.");
    return COTA_OK;
}

/* Of the usual methods, those that cannot honour the survey's lines are not asked to. */
static void withdraw_unable(const cota_job *job, cota_comparison *c)
{
    const cota_survey_data *survey = &job->input.source.survey;
    if (job->options->validate.algs || !(cota_survey_has_breaklines(survey) || survey->face_count))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < c->candidate_count; i++)
        if (cota_method_check(&(cota_context){0}, c->candidates[i].params.method, survey) ==
            COTA_OK)
            c->candidates[kept++] = c->candidates[i];
    c->candidate_count = kept;
}

static cota_status begin_method(cota_job *job, const cota_comparison *c, size_t index)
{
    double share = 0.7 / (double)c->candidate_count;
    cota_stage(&job->ctx, c->candidates[index].params.method->name);
    cota_progress_span(&job->ctx, 0.2 + share * (double)index, 0.2 + share * (double)(index + 1));
    return cota_poll(&job->ctx);
}

static cota_status test_at_checks(cota_job *job, cota_comparison *c)
{
    COTA_TRY(cota_job_limit_gaps(job, &job->input.source.survey, NULL));
    for (size_t i = 0; i < c->candidate_count; i++) {
        COTA_TRY(begin_method(job, c, i));
        /* Each fit would repeat the first one's warnings about the survey. */
        cota_context own = cota_context_quiet(&job->ctx), *ctx = i == 0 ? &job->ctx : &own;
        cota_status status = cota_check_validate(ctx, &job->input.source.survey, c->checks,
                                                 c->point_count, &c->candidates[i]);
        if (status != COTA_OK)
            return cota_fail(&job->ctx, status, "%s", ctx->message);
        for (size_t k = 0; job->output.clip && k < c->point_count; k++)
            if (!cota_region_holds(job->output.clip, c->checks[k].x / job->frame.x_scale,
                                   c->checks[k].y))
                c->candidates[i].residuals[k] = NAN;
    }
    return cota_score_candidates(&job->ctx, c->candidates, c->candidate_count, c->point_count);
}

static cota_status test_in_folds(cota_job *job, cota_comparison *c)
{
    cota_context *ctx = &job->ctx;
    if (!isnan(job->options->surface.max_gap))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-max_gap picks among check points, and there are none.\nLeave it out, or "
                         "give -check POINTS.");
    cota_stage(ctx, "folds");
    COTA_TRY(cota_site_build(ctx, &job->input.source.survey, COTA_SITE_MESH, &c->site));
    c->points = c->site->points;
    c->point_count = c->site->count;
    size_t enough = job->options->validate.residuals ? SIZE_MAX : ENOUGH_TESTS;
    COTA_TRY(cota_folds_like_cells(ctx, c->site, enough, &c->folds));
    for (size_t i = 0; i < c->candidate_count; i++) {
        COTA_TRY(begin_method(job, c, i));
        COTA_TRY(cota_cross_validate(ctx, &c->folds, &c->candidates[i], 1));
    }
    return cota_score_candidates(ctx, c->candidates, c->candidate_count, c->folds.test_count);
}

static bool is_better(const cota_candidate *a, const cota_candidate *b)
{
    return a->status == COTA_OK && (b->status != COTA_OK || a->score.rmse < b->score.rmse);
}

static void rank(cota_comparison *c)
{
    for (size_t i = 1; i < c->candidate_count; i++) {
        cota_candidate moved = c->candidates[i];
        size_t to = i;
        for (; to > 0 && is_better(&moved, &c->candidates[to - 1]); to--)
            c->candidates[to] = c->candidates[to - 1];
        c->candidates[to] = moved;
    }
}

static cota_status check_outcome(cota_job *job, const cota_comparison *c)
{
    cota_context *ctx = &job->ctx;
    for (size_t i = 0; i < c->candidate_count; i++) {
        const cota_candidate *candidate = &c->candidates[i];
        if (candidate->status != COTA_OK && (i == 0 || job->options->validate.algs))
            return cota_fail(ctx, candidate->status, "%s", candidate->message);
        if (candidate->status != COTA_OK)
            cota_warn(ctx, "%s is left out: %s", candidate->params.method->name,
                      candidate->message);
    }
    if (c->candidates->score.count > 0)
        return COTA_OK;
    if (c->checks)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "none of the points of %s is on the surface.\n"
                         "Check that they are in its CRS, with easting before northing.",
                         job->options->validate.check);
    return cota_fail(ctx, COTA_ERROR_DATA,
                     "no point can be left out and predicted: each is on the outline, on a "
                     "breakline or in a given face.\nGive independent points with -check POINTS.");
}

static cota_status review_points(cota_job *job, cota_comparison *c)
{
    cota_context *ctx = &job->ctx;
    if (c->site && c->point_count > MOST_REVIEWED && !job->options->validate.residuals)
        return COTA_OK;
    cota_stage(ctx, "blunders");
    c->residuals = cota_alloc(c->point_count, sizeof *c->residuals);
    c->suspect = cota_alloc(c->point_count, sizeof *c->suspect);
    if (!c->residuals || !c->suspect)
        return cota_fail_memory(ctx, "residuals");
    for (size_t i = 0; i < c->point_count; i++)
        c->residuals[i] = c->site ? NAN : c->candidates->residuals[i];
    if (!c->site)
        return cota_find_outliers(ctx, c->points, c->residuals, c->point_count, c->suspect);
    for (size_t i = 0; i < c->folds.test_count; i++)
        c->residuals[c->folds.tests[i]] = c->candidates->residuals[i];
    return cota_find_blunders(ctx, c->site, c->suspect);
}

static cota_status compare(cota_job *job, cota_comparison *c)
{
    COTA_TRY(c->checks ? test_at_checks(job, c) : test_in_folds(job, c));
    rank(c);
    COTA_TRY(check_outcome(job, c));
    return review_points(job, c);
}

static cota_status validate(cota_job *job, cota_comparison *c)
{
    const cota_validate_options *options = &job->options->validate;
    if (!options->check && cota_options_has(job->options, "tolerance|report"))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-tolerance and -report judge check points, and there are none.\nName "
                         "their file with -check POINTS.");
    COTA_TRY(enter_methods(job, c));
    if (options->check)
        job->output.protected_files = CSLAddString(job->output.protected_files, options->check);
    cota_target target = cota_job_target(job, options->residuals);
    if (options->residuals)
        COTA_TRY(cota_target_check(&job->ctx, &target));
    if (options->report && options->residuals && strcmp(options->report, options->residuals) == 0)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: -report and -residuals name one file.\nGive each its own.",
                         options->report);
    cota_target sheet = {
        .path = options->report, .overwrite = target.overwrite, .inputs = target.inputs};
    if (options->report)
        COTA_TRY(cota_check_sheet_check(&job->ctx, &sheet));
    COTA_TRY(cota_job_read(job));
    if (options->check)
        COTA_TRY(cota_read_checks(job, options->check, c));
    c->points = c->checks;
    withdraw_unable(job, c);

    job->fitting_path = job->input.path;
    cota_status status = compare(job, c);
    job->fitting_path = NULL;
    if (status != COTA_OK) {
        cota_prefix_message(&job->ctx, job->input.path);
        return status;
    }
    cota_progress_span(&job->ctx, 0.9, 1);
    sheet.inputs = job->output.protected_files;
    if (options->report)
        COTA_TRY(cota_comparison_draw(job, c, &sheet));
    if (options->residuals)
        COTA_TRY(cota_comparison_write(job, c, options->residuals));
    cota_comparison_print(job, c);
    return COTA_OK;
}

cota_status cota_run_validate(cota_job *job)
{
    cota_comparison c = {0};
    cota_status status = validate(job, &c);
    for (size_t i = 0; i < c.candidate_count; i++)
        free(c.candidates[i].residuals);
    free(c.candidates);
    free(c.residuals);
    free(c.suspect);
    free(c.checks);
    cota_point_labels_free(&c.labels);
    cota_folds_free(&c.folds);
    if (c.site)
        cota_site_free(c.site);
    return status;
}
