/* Each point is predicted from the others. A blunder also spoils its neighbours' predictions, so
 * only the worst point of each neighbourhood is set aside, and all are then judged again. */
#include "core/accuracy/blunders.h"

#include "core/accuracy/validation.h"
#include "core/base/memory.h"
#include "core/fit/fit.h"
#include "core/site/constrain.h"
#include "core/site/spread.h"

enum { ROUNDS = 6, PEERS = 48, FEWEST_POINTS = 12 };

/* The thin plate raises fewer false alarms than triangles do, but is too slow for more points. */
enum { MOST_FOR_PLATE = 20000 };

/* A blunder is this many times the median miss; about seven standard deviations of pure noise,
 * since the misses of real ground have long tails. */
#define TIMES_MEDIAN 10

/* On very smooth ground it must also be this share of the rise from the nearest point. */
#define SHARE_OF_STEP 0.25

/* And this many times the height of the fit over the flat triangle there. */
#define TIMES_BEND 1.5

typedef struct {
    double miss;     /* the size of the residual; NaN if the point was not tested */
    double distance; /* to the nearest point of the fit; more where the fit is extrapolated */
    double step;     /* the rise of the fit over that distance */
    double doubt;    /* the miss that the shape of the ground would explain */
    double excess;   /* the miss over what is allowed */
} verdict;

typedef struct {
    cota_folds folds;
    verdict *verdicts;
    double *scratch;
    bool *suspect;
} screening;

static int fold_of(uint32_t test_number) { return (int)(test_number % COTA_FOLD_COUNT); }

/* A prediction is uncertain by about as much as the ground curves between the points, and beyond
 * them by as much as it might rise. */
static double doubt_at(const cota_surface *surface, const cota_point *p, double z,
                       const cota_point *near)
{
    const cota_mesh *mesh = surface->site->mesh;
    uint32_t triangle = cota_mesh_locate(mesh, p->x, p->y, COTA_NONE);
    if (triangle == COTA_NONE) {
        double slope = 0;
        for (cota_ring ring = cota_ring_of(mesh, (uint32_t)(near - mesh->points));
             cota_ring_next(&ring);) {
            const cota_point *other = &mesh->points[ring.point];
            slope = cota_max(fabs(other->z - near->z) / cota_plan_distance(near, other), slope);
        }
        return cota_max(fabs(z - near->z), slope * cota_plan_distance(p, near) / 2);
    }
    return TIMES_BEND * fabs(z - cota_triangle_height(mesh, triangle, p->x, p->y));
}

static verdict judge(const cota_surface *surface, const cota_point *p, uint32_t *nearest)
{
    *nearest = cota_nearest_point(surface->site->mesh, (cota_xy){p->x, p->y}, *nearest);
    const cota_point *near = &surface->site->points[*nearest];
    double dx = p->x - near->x, dy = p->y - near->y, distance = hypot(dx, dy);
    cota_sample at = cota_surface_sample(surface, p->x, p->y);
    bool is_outside = isnan(at.z);
    if (is_outside && !surface->ops->patches) /* the thin plate carries on a little by itself */
        at = surface->ops->sample(surface, &COTA_CURSOR_START, p->x, p->y);
    if (isnan(at.z)) {
        at = cota_surface_sample(surface, near->x, near->y);
        at.z += at.dzdx * dx + at.dzdy * dy;
    }
    double doubt = doubt_at(surface, p, at.z, near);
    distance *= is_outside ? 2.5 : 1;
    return (verdict){fabs(at.z - p->z), distance, distance * hypot(at.dzdx, at.dzdy), doubt};
}

static cota_status judge_fold(cota_context *ctx, screening *q, int fold)
{
    cota_params params;
    cota_site *rest = NULL;
    cota_surface *surface = NULL;
    const cota_site *site = q->folds.site;
    bool takes_plate = !site->has_breaklines && site->count <= MOST_FOR_PLATE;
    COTA_TRY(cota_params_parse(ctx, takes_plate ? "tps" : "clough_tocher", &params));
    cota_status status = cota_folds_site(ctx, &q->folds, fold, &rest);
    if (status == COTA_OK)
        status = cota_surface_fit_site(ctx, rest, &params, &surface);
    uint32_t nearest = 0;
    for (size_t i = fold; status == COTA_OK && i < q->folds.test_count; i += COTA_FOLD_COUNT) {
        uint32_t test = q->folds.tests[i];
        q->verdicts[test] = judge(surface, &q->folds.site->points[test], &nearest);
    }
    cota_surface_free(surface);
    if (rest)
        cota_site_free(rest);
    return cota_is_refusal(status) ? COTA_OK : status;
}

static double miss_of(const verdict *v) { return v->miss; }
static double distance_of(const verdict *v) { return v->distance; }
static double step_of(const verdict *v) { return v->step; }

static double median_of(const screening *q, size_t first, size_t end,
                        double (*part)(const verdict *))
{
    size_t count = 0;
    for (size_t i = first; i < end; i++) {
        q->scratch[count] = part(&q->verdicts[q->folds.tests[i]]);
        count += !isnan(q->scratch[count]);
    }
    return cota_quantile(q->scratch, count, 0.5);
}

/* Of a run of tests, which lie near one another. */
static verdict usual_verdict(const screening *q, size_t first, size_t end)
{
    return (verdict){median_of(q, first, end, miss_of), median_of(q, first, end, distance_of),
                     median_of(q, first, end, step_of)};
}

static double allowance(verdict usual)
{
    return cota_max(TIMES_MEDIAN * usual.miss, SHARE_OF_STEP * usual.step);
}

/* Rough ground, and points far from the rest, are allowed more. */
static void set_excesses(screening *q)
{
    const cota_site *site = q->folds.site;
    size_t count = q->folds.test_count;
    double rounding = 1e-4 * (site->z_max - site->z_min) + 1e-12 * fabs(site->z_max);
    double least = cota_max(allowance(usual_verdict(q, 0, count)), rounding);
    for (size_t first = 0; first < count; first += PEERS / 3) {
        size_t from = first > PEERS / 3 ? first - PEERS / 3 : 0;
        verdict usual = usual_verdict(q, from, from + PEERS < count ? from + PEERS : count);
        double allowed = cota_max(allowance(usual), least);
        for (size_t i = first; i < first + PEERS / 3 && i < count; i++) {
            verdict *v = &q->verdicts[q->folds.tests[i]];
            double remoteness = cota_clamp(v->distance / usual.distance / 1.5, 1, 10);
            double own = cota_max(SHARE_OF_STEP * v->step, v->doubt);
            v->excess = v->miss / cota_max(allowed * remoteness * sqrt(remoteness), own);
        }
    }
}

/* Between the excess, which would spare a remote blunder and blame its neighbours, and the miss. */
static double gravity(const verdict *v) { return v->excess * v->miss; }

static bool is_worst_around(const screening *q, uint32_t point)
{
    for (cota_ring ring = cota_ring_of(q->folds.site->mesh, point); cota_ring_next(&ring);)
        if (q->folds.fold[ring.point] != COTA_FOLD_ABSENT && q->verdicts[ring.point].excess > 1 &&
            gravity(&q->verdicts[ring.point]) > gravity(&q->verdicts[point]))
            return false;
    return true;
}

/* Gives whether any point was newly suspected or cleared. */
static bool revise(screening *q)
{
    bool changed = false;
    for (size_t i = 0; i < q->folds.test_count; i++) {
        uint32_t test = q->folds.tests[i];
        bool was = q->suspect[test];
        q->suspect[test] = q->verdicts[test].excess > 1 && (was || is_worst_around(q, test));
        changed |= q->suspect[test] != was;
    }
    for (uint32_t i = 0; i < q->folds.test_count; i++) {
        uint32_t test = q->folds.tests[i];
        q->folds.fold[test] = q->suspect[test] ? COTA_FOLD_ABSENT : fold_of(i);
    }
    return changed;
}

static cota_status inquire(cota_context *ctx, const cota_site *site, screening *q)
{
    if (!q->verdicts || !q->scratch)
        return cota_fail_memory(ctx, "the search for blunders");
    for (size_t i = 0; i < site->count; i++) {
        q->verdicts[i] = (verdict){NAN, NAN, NAN, NAN, NAN};
        q->suspect[i] = false;
    }
    COTA_TRY(cota_folds_of_all(ctx, site, &q->folds));
    for (int round = 0; round < ROUNDS && q->folds.test_count >= FEWEST_POINTS; round++) {
        for (int fold = 0; fold < COTA_FOLD_COUNT; fold++)
            COTA_TRY(judge_fold(ctx, q, fold));
        set_excesses(q);
        if (!revise(q))
            break;
    }
    return COTA_OK;
}

cota_status cota_find_blunders(cota_context *ctx, const cota_site *site, bool *suspect)
{
    screening q = {.verdicts = cota_alloc(site->count, sizeof *q.verdicts),
                   .scratch = cota_alloc(site->count, sizeof *q.scratch),
                   .suspect = suspect};
    cota_context quiet = cota_context_quiet(ctx);
    cota_status status = inquire(&quiet, site, &q);
    cota_folds_free(&q.folds);
    free(q.verdicts);
    free(q.scratch);
    return status == COTA_OK ? COTA_OK : cota_fail(ctx, status, "%s", quiet.message);
}

cota_status cota_find_outliers(cota_context *ctx, const cota_point *checks, const double *residuals,
                               size_t count, bool *suspect)
{
    double *values = cota_alloc(count, sizeof *values);
    if (!values)
        return cota_fail_memory(ctx, "the search for blunders");
    size_t found = 0;
    double rounding = 0;
    for (size_t i = 0; i < count; i++) {
        rounding = cota_max(1e-6 * fabs(checks[i].z), rounding);
        if (!isnan(residuals[i]))
            values[found++] = residuals[i];
    }
    double bias = cota_quantile(values, found, 0.5);
    for (size_t i = 0; i < found; i++)
        values[i] = fabs(values[i] - bias);
    /* The tail ends at a point, since any share of the next one might be a share of a blunder. */
    double last = cota_max((double)found - 1, 1), usual = cota_quantile(values, found, 0.5),
           tail = cota_quantile(values, found, floor(0.9 * last) / last);
    double allowed = cota_max(cota_max(TIMES_MEDIAN * usual, 4 * tail), rounding);
    for (size_t i = 0; i < count; i++)
        suspect[i] = fabs(residuals[i] - bias) > allowed;
    free(values);
    return COTA_OK;
}
