/* The rows of gdal_grid's algorithms, with its parameters and defaults. */
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/methods/search/search.h"

/* How an algorithm searches. */
typedef enum {
    SEARCH_ELLIPSE,
    SEARCH_CIRCLE, /* always bounded, by `radius` */
    SEARCH_NEAREST /* one point, in an ellipse or anywhere */
} search_kind;

static cota_sample sample(const cota_surface *self, cota_cursor *cursor, double x, double y)
{
    (void)cursor;
    const cota_search *s = (const cota_search *)self;
    if (s->is_constant)
        return (cota_sample){s->constant, 0 * s->constant, 0 * s->constant};
    return cota_search_at(s, x, y);
}

static cota_status fill(const cota_surface *self, cota_context *ctx, const cota_window *window,
                        double *z)
{
    const cota_search *s = (const cota_search *)self;
    bool simple = !s->is_constant && !cota_search_by_quadrants(s) &&
                  s->measure != COTA_STATISTIC_PAIR_DISTANCE;
    if (simple && !s->max_points)
        return cota_search_scatter(s, ctx, window, z);
    if (simple && s->max_points <= COTA_SEARCH_FEW && cota_search_is_round(s))
        return cota_search_few(s, ctx, window, z);
    for (int row = 0; row < window->rows; row++)
        for (int col = 0; col < window->cols; col++)
            *z++ = sample(self, NULL, cota_window_x(window, col), cota_window_y(window, row)).z;
    return COTA_OK;
}

static void destroy(cota_surface *self)
{
    cota_kdtree_free(((cota_search *)self)->tree);
    free(self);
}

static size_t limit(const cota_params *params, const char *name)
{
    double value = cota_param_number(params, name);
    return value > 0 ? (size_t)value : 0;
}

static void set_ellipse(cota_search *s, const cota_params *params, bool is_circle)
{
    bool one_radius = is_circle || cota_param_given(params, "radius");
    s->radius1 = cota_param_number(params, one_radius ? "radius" : "radius1");
    s->radius2 = cota_param_number(params, one_radius ? "radius" : "radius2");
    s->bounded = is_circle || s->radius1 > 0 || s->radius2 > 0;
    double angle = is_circle ? 0 : cota_param_number(params, "angle") * (COTA_PI / 180);
    s->cosine = cos(angle);
    s->sine = sin(angle);
    double slack = s->bounded ? 1 + 1e-9 : NAN;
    s->reach_x = cota_min(hypot(s->radius1 * s->cosine, s->radius2 * s->sine) * slack, INFINITY);
    s->reach_y = cota_min(hypot(s->radius1 * s->sine, s->radius2 * s->cosine) * slack, INFINITY);
}

static void set_limits(cota_search *s, const cota_params *params, search_kind kind)
{
    s->min_points = limit(params, "min_points");
    s->min_per_quadrant = limit(params, "min_points_per_quadrant");
    s->max_per_quadrant = limit(params, "max_points_per_quadrant");
    /* As in GDAL, `average` heeds max_points only with quadrants, and `invdist` heeds no limit
     * without an ellipse. */
    if (s->measure == COTA_STATISTIC_INVDIST ||
        (s->measure == COTA_STATISTIC_AVERAGE && cota_search_by_quadrants(s)))
        s->max_points = limit(params, "max_points");
    if (s->measure == COTA_STATISTIC_INVDIST && !s->bounded && !cota_search_by_quadrants(s))
        s->min_points = s->max_points = 0;
    if (kind == SEARCH_NEAREST)
        s->max_points = 1;
}

enum { PAIR_ROWS = 256 };

typedef struct {
    const cota_search *s;
    double *sums;
} pairing;

static cota_status sum_pairs(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)ctx, (void)slot;
    const pairing *p = user;
    const cota_site *site = p->s->base.site;
    p->sums[index] = 0;
    for (size_t i = index * PAIR_ROWS; i < (index + 1) * PAIR_ROWS && i < site->count; i++)
        p->sums[index] += cota_distance_sum(p->s->simd, site->points[i].x, site->points[i].y,
                                            site->points + i + 1, site->count - i - 1);
    return COTA_OK;
}

static cota_status find_constant(cota_context *ctx, cota_search *s)
{
    s->is_constant = !s->bounded && !s->max_points && !cota_search_by_quadrants(s) &&
                     s->measure != COTA_STATISTIC_INVDIST && s->measure != COTA_STATISTIC_DISTANCE;
    if (!s->is_constant || s->measure != COTA_STATISTIC_PAIR_DISTANCE) {
        s->constant = s->is_constant ? cota_search_at(s, 0, 0).z : NAN;
        return COTA_OK;
    }
    size_t count = s->base.site->count, tasks = (count + PAIR_ROWS - 1) / PAIR_ROWS;
    pairing p = {s, cota_alloc(tasks, sizeof(double))};
    cota_status status = p.sums ? cota_parallel_for(ctx, tasks, sum_pairs, &p)
                                : cota_fail_memory(ctx, "the distances between the points");
    double sum = 0;
    for (size_t i = 0; status == COTA_OK && i < tasks; i++)
        sum += p.sums[i];
    free(p.sums);
    s->constant = cota_search_value(s, (double)count, sum, 0);
    return status;
}

/* The longest radius of the search ellipse; 0 if the search has no bounds. */
static double search_radius(const cota_params *params)
{
    static const char *const names[] = {"radius", "radius1", "radius2"};
    double radius = 0;
    for (size_t i = 0; i < COTA_COUNT(names); i++)
        radius = cota_max(cota_param_number(params, names[i]), radius);
    return radius;
}

static cota_status fit(cota_context *ctx, const cota_site *site, const cota_params *params,
                       cota_search_statistic measure, search_kind kind, cota_surface **out)
{
    static const cota_surface_ops ops = {.sample = sample, .fill = fill, .destroy = destroy};
    cota_search *s = cota_alloc_zero(1, sizeof *s);
    if (!s)
        return cota_fail_memory(ctx, "the surface");
    cota_surface_init(&s->base, &ops, site, params);
    s->base.mesh = NULL;
    s->simd = cota_simd_level();
    s->measure = measure;
    if (s->measure == COTA_STATISTIC_INVDIST) {
        s->power = cota_param_number(params, "power");
        s->smoothing2 = pow(cota_param_number(params, "smoothing"), 2);
    }
    set_ellipse(s, params, kind == SEARCH_CIRCLE);
    set_limits(s, params, kind);
    /* Inverse distance jumps only where points enter or leave its search. */
    if (measure == COTA_STATISTIC_INVDIST && kind == SEARCH_ELLIPSE)
        s->base.jumps = search_radius(params) > 0 ||
                        cota_param_number(params, "min_points_per_quadrant") > 0 ||
                        cota_param_number(params, "max_points_per_quadrant") > 0;
    if (s->bounded && (s->radius1 == 0 || s->radius2 == 0))
        cota_warn(ctx, "a radius of the search is 0, so it finds hardly any point.\n"
                       "Give radius, or both radius1 and radius2.");
    cota_status status = cota_kdtree_build(ctx, site->points, site->count, &s->tree);
    if (status == COTA_OK)
        status = find_constant(ctx, s);
    if (status == COTA_OK && s->is_constant)
        cota_warn(ctx,
                  "without a radius, %s takes all the points, and gives %g everywhere.\n"
                  "Give it one, as in -alg %s:radius=20.",
                  params->method->name, s->constant, params->method->name);
    if (status == COTA_OK)
        *out = &s->base;
    else
        destroy(&s->base);
    return status;
}

#define LENGTH(name, fallback, summary)                                                            \
    {                                                                                              \
        name, COTA_PARAM_NUMBER, fallback, summary, NULL, 0, 1e30                                  \
    }
#define POINTS(name, fallback, summary)                                                            \
    {                                                                                              \
        name, COTA_PARAM_NUMBER, fallback, summary, NULL, 0, 4e9                                   \
    }

#define WEIGHTS                                                                                    \
    {"power", COTA_PARAM_NUMBER, "2", "of the distance in the weights"},                           \
    {                                                                                              \
        "smoothing", COTA_PARAM_NUMBER, "0",                                                       \
            "a length that is added, in squares, to each distance"                                 \
    }
#define ELLIPSE                                                                                    \
    LENGTH("radius", NULL, "both radii of the search ellipse"),                                    \
        LENGTH("radius1", "0", "its radius along x; 0 and 0: every point"),                        \
        LENGTH("radius2", "0", "its radius along y"),                                              \
    {                                                                                              \
        "angle", COTA_PARAM_NUMBER, "0", "its turn, in degrees counter-clockwise"                  \
    }
#define MIN_POINTS POINTS("min_points", "0", "with fewer points a cell is empty")
#define MAX_POINTS(fallback) POINTS("max_points", fallback, "only so many nearest points; 0: all")
#define QUADRANTS                                                                                  \
    POINTS("min_points_per_quadrant", "0", "with fewer in any quadrant a cell is empty"),          \
        POINTS("max_points_per_quadrant", "0", "only so many nearest points of each; 0: all")

static const cota_param invdist_params[] = {WEIGHTS,    ELLIPSE,   MAX_POINTS("0"),
                                            MIN_POINTS, QUADRANTS, {0}};
static const cota_param invdistnn_params[] = {
    WEIGHTS, LENGTH("radius", "1", "of the search circle"), MAX_POINTS("12"), MIN_POINTS, QUADRANTS,
    {0}};
static const cota_param nearest_params[] = {ELLIPSE, {0}};
static const cota_param average_params[] = {ELLIPSE, MAX_POINTS("0"), MIN_POINTS, QUADRANTS, {0}};
static const cota_param metric_params[] = {ELLIPSE, MIN_POINTS, QUADRANTS, {0}};
static const cota_param pair_params[] = {ELLIPSE, MIN_POINTS, {0}};

static cota_reach reach(const cota_params *params, search_kind kind)
{
    if (search_radius(params) > 0)
        return (cota_reach){COTA_REACH_RADIUS, .radius = search_radius(params)};
    if (kind == SEARCH_NEAREST)
        return (cota_reach){COTA_REACH_NEAREST};
    return (cota_reach){COTA_REACH_ALL,
                        .advice = "without a radius, the method takes every point for every cell, "
                                  "and cannot be tiled.\nGive it one, as in invdist:radius=20."};
}

#define METHOD(name, summary, params, measure, kind, flags)                                        \
    static cota_status fit_##name(cota_context *ctx, const cota_site *site,                        \
                                  const cota_params *given, cota_surface **out)                    \
    {                                                                                              \
        return fit(ctx, site, given, COTA_STATISTIC_##measure, SEARCH_##kind, out);                \
    }                                                                                              \
    static cota_reach reach_##name(const cota_params *given)                                       \
    {                                                                                              \
        return reach(given, SEARCH_##kind);                                                        \
    }                                                                                              \
    const cota_method cota_method_##name = {#name,                                                 \
                                            summary,                                               \
                                            summary,                                               \
                                            params,                                                \
                                            COTA_SITE_RAW,                                         \
                                            COTA_METHOD_GDAL | COTA_METHOD_JUMPS | (flags),        \
                                            .fit = fit_##name,                                     \
                                            .reach = reach_##name}

enum { OF_HEIGHTS = COTA_METHOD_TALLY, OF_PLACES = COTA_METHOD_TALLY | COTA_METHOD_STATISTIC };

METHOD(invdist, "GDAL's inverse distance to a power", invdist_params, INVDIST, ELLIPSE, 0);
METHOD(invdistnn, "GDAL's inverse distance from the nearest points", invdistnn_params, INVDIST,
       CIRCLE, 0);
METHOD(nearest, "GDAL's nearest neighbour", nearest_params, AVERAGE, NEAREST, 0);
METHOD(average, "GDAL's moving average", average_params, AVERAGE, ELLIPSE, OF_HEIGHTS);
METHOD(minimum, "GDAL's least height in the search", metric_params, MINIMUM, ELLIPSE, OF_HEIGHTS);
METHOD(maximum, "GDAL's greatest height in the search", metric_params, MAXIMUM, ELLIPSE,
       OF_HEIGHTS);
METHOD(range, "GDAL's range of the heights in the search", metric_params, RANGE, ELLIPSE,
       OF_HEIGHTS);
METHOD(count, "GDAL's count of the points in the search", metric_params, COUNT, ELLIPSE, OF_PLACES);
METHOD(average_distance, "GDAL's mean distance to the points in the search", metric_params,
       DISTANCE, ELLIPSE, OF_PLACES);
METHOD(average_distance_pts, "GDAL's mean distance between the points in the search", pair_params,
       PAIR_DISTANCE, ELLIPSE, OF_PLACES);
