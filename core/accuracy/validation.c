#include "core/accuracy/validation.h"

#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/fit/fit.h"
#include "core/site/spread.h"

/* Larger samples take their folds in turn, to spare memory and to stay cancellable. */
enum { MOST_SIDE_BY_SIDE = 25000 };

typedef struct {
    const cota_folds *folds;
    cota_candidate *candidates;
    size_t count;
    cota_candidate *outcomes; /* [fold][candidate]: status, message and seconds */
    bool is_used[COTA_FOLD_COUNT];
} selection;

static cota_status start_residuals(cota_context *ctx, cota_candidate *candidate, size_t count)
{
    candidate->residuals = cota_alloc(count, sizeof *candidate->residuals);
    if (!candidate->residuals)
        return cota_fail_memory(ctx, "residuals");
    for (size_t i = 0; i < count; i++)
        candidate->residuals[i] = NAN;
    return COTA_OK;
}

static cota_status note_refusal(const cota_context *ctx, cota_status status,
                                cota_candidate *candidate)
{
    if (!cota_is_refusal(status))
        return status;
    candidate->status = status;
    cota_format(candidate->message, sizeof candidate->message, "%.500s", ctx->message);
    return COTA_OK;
}

static cota_status predict_fold(cota_context *ctx, const cota_folds *folds, int fold,
                                const cota_site *rest, cota_candidate *candidate)
{
    cota_site site = *rest;
    if (candidate->params.method->site != COTA_SITE_MESH)
        site.mesh = NULL;
    cota_surface *surface = NULL;
    COTA_TRY(cota_surface_fit_site(ctx, &site, &candidate->params, &surface));
    cota_cursor cursor = COTA_CURSOR_START;
    for (size_t i = 0; i < folds->test_count; i++) {
        const cota_point *p = &folds->site->points[folds->tests[i]];
        if (folds->fold[folds->tests[i]] == fold)
            candidate->residuals[i] =
                cota_surface_sample_near(surface, &cursor, p->x, p->y).z - p->z;
    }
    cota_surface_free(surface);
    return COTA_OK;
}

static cota_status run_fold(cota_context *ctx, size_t fold, int slot, void *user)
{
    (void)slot;
    const selection *c = user;
    if (!c->is_used[fold])
        return COTA_OK;
    cota_site *rest = NULL;
    cota_status status = cota_folds_site(ctx, c->folds, (int)fold, &rest);
    if (status != COTA_OK) /* What is left of a sample may lie in line: the fold goes untested. */
        return cota_is_refusal(status) ? COTA_OK : status;
    for (size_t i = 0; status == COTA_OK && i < c->count; i++) {
        cota_candidate *outcome = &c->outcomes[fold * c->count + i];
        double start = cota_seconds();
        status = predict_fold(ctx, c->folds, (int)fold, rest, &c->candidates[i]);
        status = note_refusal(ctx, status, outcome);
        outcome->seconds = cota_seconds() - start;
    }
    cota_site_free(rest);
    return status;
}

static cota_status run_folds(cota_context *ctx, selection *c)
{
    if (c->folds->sample_count <= MOST_SIDE_BY_SIDE)
        return cota_parallel_for(ctx, COTA_FOLD_COUNT, run_fold, c);
    cota_context quiet = cota_context_quiet(ctx);
    cota_status status = COTA_OK;
    for (size_t fold = 0; status == COTA_OK && fold < COTA_FOLD_COUNT; fold++)
        status = run_fold(&quiet, fold, 0, c);
    return status == COTA_OK ? COTA_OK : cota_fail(ctx, status, "%s", quiet.message);
}

static void sum_up(const selection *c, size_t index)
{
    cota_candidate *candidate = &c->candidates[index];
    double seconds = 0, fits = 0;
    for (int fold = 0; fold < COTA_FOLD_COUNT; fold++) {
        const cota_candidate *outcome = &c->outcomes[fold * c->count + index];
        seconds += outcome->seconds;
        fits += c->is_used[fold];
        if (outcome->status != COTA_OK && candidate->status == COTA_OK) {
            candidate->status = outcome->status;
            cota_format(candidate->message, sizeof candidate->message, "%s", outcome->message);
        }
    }
    candidate->seconds = fits > 0 ? seconds / fits : 0;
}

cota_status cota_cross_validate(cota_context *ctx, const cota_folds *folds,
                                cota_candidate *candidates, size_t count)
{
    for (size_t i = 0; i < count; i++)
        COTA_TRY(start_residuals(ctx, &candidates[i], folds->test_count));
    selection c = {folds, candidates, count,
                   cota_alloc_zero(COTA_FOLD_COUNT * count, sizeof *candidates)};
    if (!c.outcomes)
        return cota_fail_memory(ctx, "a cross-validation");
    for (size_t i = 0; i < folds->test_count; i++)
        c.is_used[folds->fold[folds->tests[i]]] = true;
    cota_status status = run_folds(ctx, &c);
    for (size_t i = 0; i < count; i++)
        sum_up(&c, i);
    free(c.outcomes);
    return status;
}

cota_status cota_check_validate(cota_context *ctx, const cota_survey_data *survey,
                                const cota_point *checks, size_t check_count,
                                cota_candidate *candidate)
{
    enum { POLL_EVERY = 16384 };
    COTA_TRY(start_residuals(ctx, candidate, check_count));
    char alg[COTA_ALG_SIZE];
    cota_params_format(&candidate->params, alg);
    double start = cota_seconds();
    cota_surface *surface = NULL;
    cota_status status = cota_surface_fit_copy(ctx, survey, alg, &surface);
    for (size_t i = 0; status == COTA_OK && i < check_count; i++) {
        candidate->residuals[i] =
            cota_surface_sample(surface, checks[i].x, checks[i].y).z - checks[i].z;
        if (i % POLL_EVERY == 0)
            status = cota_poll(ctx);
    }
    cota_surface_free(surface);
    candidate->seconds = cota_seconds() - start;
    return note_refusal(ctx, status, candidate);
}

static bool all_have_value(const cota_candidate *candidates, size_t count, size_t test)
{
    for (size_t i = 0; i < count; i++)
        if (candidates[i].status == COTA_OK && !isfinite(candidates[i].residuals[test]))
            return false;
    return true;
}

static cota_score score_of(double *residuals, size_t count)
{
    double sum = 0, sizes = 0, squares = 0, n = (double)count;
    for (size_t i = 0; i < count; i++) {
        sum += residuals[i];
        residuals[i] = fabs(residuals[i]);
        sizes += residuals[i];
        squares += residuals[i] * residuals[i];
    }
    double p95 = cota_quantile(residuals, count, 0.95);
    return (cota_score){
        count, sqrt(squares / n), sizes / n, sum / n, p95, count ? residuals[count - 1] : NAN};
}

cota_status cota_score_candidates(cota_context *ctx, cota_candidate *candidates, size_t count,
                                  size_t test_count)
{
    double *shared = cota_alloc(test_count, sizeof *shared);
    if (!shared)
        return cota_fail_memory(ctx, "residuals");
    for (size_t i = 0; i < count; i++) {
        size_t found = 0;
        for (size_t test = 0; candidates[i].status == COTA_OK && test < test_count; test++)
            if (all_have_value(candidates, count, test))
                shared[found++] = candidates[i].residuals[test];
        candidates[i].score = score_of(shared, found);
    }
    free(shared);
    return COTA_OK;
}
