#include "core/accuracy/standard_error.h"

#include "core/accuracy/shot_test.h"
#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/site/spread.h"

/* A cell takes the mean of a dozen tests. The mean over many places needs only a few at each. */
enum { CELL_TESTS = 13, PLACE_TESTS = 4, PLACES = 256, SHOTS_PER_TASK = 256 };

/* In a larger site the points that Cota added are few, and the estimate does not sort them out. */
enum { MOST_SORTED_POINTS = 500000 };

/* Outside the domain, the ground may leave the surface at this share of its slope and curvature. */
#define UNKNOWN_SHARE 0.3

/* Ground does not keep bending one way for more than a few gaps. */
#define BENDING_GAPS 3.0

/* Smoothed heights agree with one another, and still hold about this share of the noise. */
#define NOISE_LEFT 0.2

typedef struct {
    cota_surface base;
    const cota_surface *surface;
    const cota_mesh *shots;
    cota_shot_test *tests; /* for each shot; NULL if they are made when they are needed */
    double noise_left;
} error_model;

/* Each of the nearest shots shares an edge with a nearer one. */
static int find_nearest(const cota_mesh *mesh, cota_xy at, uint32_t start, int most,
                        cota_neighbour found[CELL_TESTS + 1])
{
    cota_point place = {at.x, at.y, 0};
    uint32_t first = cota_nearest_point(mesh, at, start);
    double distance = cota_plan_distance(&place, &mesh->points[first]);
    found[0] = (cota_neighbour){distance * distance, first};
    int count = 1;
    for (int i = 0; i < count && i < most - 1; i++)
        for (cota_ring ring = cota_ring_of(mesh, found[i].index); cota_ring_next(&ring);) {
            cota_xy step = {mesh->points[ring.point].x - at.x, mesh->points[ring.point].y - at.y};
            cota_neighbour next = {step.x * step.x + step.y * step.y, ring.point};
            int k = count == most && next.distance2 >= found[count - 1].distance2 ? -1 : 0;
            while (k >= 0 && k < count)
                k = found[k].index == next.index ? -1 : k + 1;
            if (k < 0)
                continue;
            for (; k > i + 1 && found[k - 1].distance2 > next.distance2; k--)
                found[k] = found[k - 1];
            found[k] = next;
            count += count < most;
        }
    return count;
}

/* Nearer than a test, the variance falls as the distance. Farther, it grows as its square. */
static double variance_from(cota_shot_test test, double distance, bool is_outside)
{
    double share = distance / test.distance,
           unknown =
               is_outside * UNKNOWN_SHARE * distance *
               (test.slope + test.curvature * cota_min(distance, BENDING_GAPS * test.distance));
    return (double)test.error * test.error * share * cota_max(share, 1) + unknown * unknown;
}

/* The weights fade to nothing at the farthest shot, so that the figure is continuous. */
static double variance_at(const error_model *m, cota_xy at, bool is_outside, int most,
                          uint32_t *start)
{
    cota_neighbour near[CELL_TESTS + 1];
    int count = find_nearest(m->shots, at, *start, most, near);
    *start = near->index;
    double own = near->distance2, sum = 0, total = 0;
    for (int i = 0; own > 0 && i < count - 1; i++) {
        double weight =
            own / (near[i].distance2 + own) - own / (near[count - 1].distance2 + own) + 1e-9;
        cota_shot_test test = m->tests ? m->tests[near[i].index]
                                       : cota_test_shot(m->surface, m->shots, near[i].index);
        sum += weight * variance_from(test, sqrt(own), is_outside);
        total += weight;
    }
    return (total > 0 ? sum / total : 0) + m->noise_left * m->noise_left;
}

static cota_status fill_error(const cota_surface *self, cota_context *ctx,
                              const cota_window *window, double *error)
{
    const error_model *m = (const error_model *)self;
    bool is_extended = !self->mesh;
    uint32_t start = 0, triangle = COTA_NONE;
    for (int row = 0; row < window->rows; row++) {
        COTA_TRY(cota_poll(ctx));
        for (int col = 0; col < window->cols; col++, error++) {
            cota_xy at = {cota_window_x(window, col), cota_window_y(window, row)};
            if (is_extended)
                triangle = cota_mesh_locate(self->site->mesh, at.x, at.y, triangle);
            if (is_extended || !isnan(*error))
                *error = sqrt(
                    variance_at(m, at, is_extended && triangle == COTA_NONE, CELL_TESTS, &start));
        }
    }
    return COTA_OK;
}

static cota_sample sample(const cota_surface *self, cota_cursor *cursor, double x, double y)
{
    return cota_surface_sample_near(((const error_model *)self)->surface, cursor, x, y);
}

static void destroy(cota_surface *self)
{
    free(((error_model *)self)->tests);
    free(self);
}

/* The caller frees `out`, after a failure too. */
static cota_status begin(cota_context *ctx, const cota_surface *surface, bool sorts_out,
                         error_model **out)
{
    static const cota_surface_ops ops = {
        .sample = sample, .fill_error = fill_error, .destroy = destroy};
    error_model *m = *out = cota_alloc_zero(1, sizeof *m);
    if (!m)
        return cota_fail_memory(ctx, "the error measure");
    cota_surface_init_over(&m->base, &ops, surface);
    m->base.self_masking = false;
    m->surface = surface;
    m->shots = surface->site->mesh;
    m->noise_left = cota_param_given(&surface->params, "noise")
                        ? NOISE_LEFT * cota_param_number(&surface->params, "noise")
                        : 0;
    if (!sorts_out || !surface->site->flags)
        return COTA_OK;
    cota_survey_data survey = {0};
    if (!(survey.points = cota_site_measured_points(surface->site, &survey.count)))
        return cota_fail_memory(ctx, "the error measure");
    cota_status status = cota_site_build_quietly(ctx, &survey, &m->base.owned_site);
    if (status == COTA_OK)
        m->shots = m->base.owned_site->mesh;
    /* If the measured points have no area, as within one level ring, all must serve. */
    return status == COTA_ERROR_DATA ? COTA_OK : status;
}

static cota_status test_shots(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    const error_model *m = user;
    for (size_t i = task * SHOTS_PER_TASK;
         i < (task + 1) * SHOTS_PER_TASK && i < m->shots->point_count; i++)
        m->tests[i] = cota_test_shot(m->surface, m->shots, (uint32_t)i);
    return COTA_OK;
}

static cota_status test_all(cota_context *ctx, error_model *m)
{
    if (!(m->tests = cota_alloc(m->shots->point_count, sizeof *m->tests)))
        return cota_fail_memory(ctx, "the error measure");
    return cota_parallel_for(ctx, 1 + m->shots->point_count / SHOTS_PER_TASK, test_shots, m);
}

cota_status cota_error_surface(cota_context *ctx, const cota_surface *surface, cota_surface **out)
{
    error_model *m;
    cota_status status = begin(ctx, surface, true, &m);
    if (status == COTA_OK)
        status = test_all(ctx, m);
    if (status != COTA_OK && m)
        cota_surface_free(&m->base);
    *out = status == COTA_OK ? &m->base : NULL;
    return status;
}

typedef struct {
    error_model *model;
    cota_place places[PLACES];
    double variance[PLACES];
} estimate;

static cota_status estimate_at(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    estimate *e = user;
    const cota_mesh *shots = e->model->shots;
    cota_xy at = e->places[task].at;
    uint32_t triangle = cota_mesh_locate(shots, at.x, at.y, COTA_NONE);
    uint32_t start = triangle == COTA_NONE ? 0 : shots->vertex[3 * (size_t)triangle];
    e->variance[task] = variance_at(e->model, at, false, PLACE_TESTS, &start);
    return COTA_OK;
}

cota_status cota_estimate_rmse(cota_context *ctx, const cota_surface *surface, double *rmse)
{
    estimate e;
    size_t count = cota_spread_places(surface->mesh, PLACES, e.places);
    cota_status status = begin(ctx, surface, surface->site->count <= MOST_SORTED_POINTS, &e.model);
    if (status == COTA_OK && e.model->shots->point_count < count * (PLACE_TESTS - 1))
        status = test_all(ctx, e.model);
    if (status == COTA_OK)
        status = cota_parallel_for(ctx, count, estimate_at, &e);
    double mean = 0;
    for (size_t i = 0; status == COTA_OK && i < count; i++)
        mean += e.variance[i] / (double)count;
    *rmse = sqrt(mean);
    if (e.model)
        cota_surface_free(&e.model->base);
    return status;
}
