/* A surface carried on past its domain.
 *
 * Stations along the boundary each know the height there and the lie of the ground behind it.
 * Outside, their planes are blended by inverse distance. Each plane levels off, but for the tilt of
 * the whole survey, as far as one plane explains the survey: so a plane stays a plane, and a hill
 * does not run on down for ever. Close to the boundary the blend is shifted to meet it exactly. */
#include "core/base/lanes.h"
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/fit/wrappers.h"
#include "core/mesh/index.h"

enum { STATIONS = 256, TREND_PLACES = 2000, BEHIND_STEPS = 3 };

/* The ground behind a station is looked at over this many point spacings, and its slope is carried
 * on for about as far. */
#define BEHIND_SPACINGS 2.5

typedef struct {
    cota_surface base;
    cota_surface *inner;
    cota_xy origin, tilt;
    double step, run; /* between the stations; that a slope is carried on for */
    double x[STATIONS], y[STATIONS], z[STATIONS], slope_x[STATIONS],
        slope_y[STATIONS]; /* less the tilt */
    cota_range bounds;
    double easing;
    cota_simd simd;
} extended;

/* ---- Outside ---- */

COTA_INLINE void blend_planes(const extended *s, double x, double y, double *z)
{
    double sum[COTA_LANES] = {0}, total[COTA_LANES] = {0}, per_step2 = 1 / (s->step * s->step),
           per_run2 = 1 / (s->run * s->run);
    for (int first = 0; first < STATIONS; first += COTA_LANES)
        COTA_EACH_LANE (lane) {
            int i = first + lane;
            double dx = x - s->x[i], dy = y - s->y[i], d2 = dx * dx + dy * dy,
                   near = 1 / (1 + d2 * per_step2);
            double weight = near * near;
            sum[lane] += weight * (s->z[i] + (dx * s->slope_x[i] + dy * s->slope_y[i]) /
                                                 sqrt(1 + d2 * per_run2));
            total[lane] += weight;
        }
    *z = cota_lanes_total(sum) / cota_lanes_total(total) + s->tilt.x * x + s->tilt.y * y;
}

COTA_FOR_EACH_TARGET(blend_planes, (const extended *s, double x, double y, double *z),
                     (s, x, y, z));

static double blended(const extended *s, cota_xy at)
{
    double z;
    blend_planes_for[s->simd](s, at.x - s->origin.x, at.y - s->origin.y, &z);
    return z;
}

static cota_xy along_edge(const cota_mesh *mesh, uint32_t e, double t)
{
    const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, cota_edge_next(e));
    return (cota_xy){a->x + t * (b->x - a->x), a->y + t * (b->y - a->y)};
}

static double height_on_edge(const cota_surface *inner, uint32_t e, cota_xy at)
{
    return inner->ops->sample(inner, &(cota_cursor){e / 3, COTA_NONE}, at.x, at.y).z;
}

/* The place on the boundary that is nearest to another, within a distance. */
typedef struct {
    const cota_mesh *mesh;
    cota_xy from, at;
    double distance2;
    uint32_t edge;
} foot;

static void consider(uint32_t e, void *user)
{
    foot *f = user;
    const cota_point *a = cota_edge_point(f->mesh, e),
                     *b = cota_edge_point(f->mesh, cota_edge_next(e));
    double dx = b->x - a->x, dy = b->y - a->y;
    double t = ((f->from.x - a->x) * dx + (f->from.y - a->y) * dy) / (dx * dx + dy * dy);
    cota_xy at = along_edge(f->mesh, e, cota_clamp(t, 0, 1));
    double distance2 =
        (at.x - f->from.x) * (at.x - f->from.x) + (at.y - f->from.y) * (at.y - f->from.y);
    if (distance2 < f->distance2)
        *f = (foot){f->mesh, f->from, at, distance2, e};
}

static double height_outside(const extended *s, double x, double y)
{
    double reach = 3 * s->step, z = blended(s, (cota_xy){x, y}), away = 1;
    foot f = {s->inner->mesh, {x, y}, .distance2 = reach * reach, .edge = COTA_NONE};
    cota_box near = cota_box_widened((cota_box){x, y, x, y}, reach);
    cota_mesh_visit_boundary(f.mesh, &near, consider, &f);
    if (f.edge != COTA_NONE) {
        double t = sqrt(f.distance2) / reach;
        away = t * t * (3 - 2 * t);
        z += (1 - away) * (height_on_edge(s->inner, f.edge, f.at) - blended(s, f.at));
    }
    return cota_ease_within(s->bounds, away * s->easing, z);
}

/* The surface has no mesh for its callers, so the cursor's hint keeps the inner triangle. */
static cota_sample sample(const cota_surface *self, cota_cursor *cursor, double x, double y)
{
    const extended *s = (const extended *)self;
    cota_cursor own = {cursor->hint, COTA_NONE};
    cota_sample at = cota_surface_sample_near(s->inner, &own, x, y);
    cursor->hint = own.triangle;
    if (!isnan(at.z))
        return at;
    double z = height_outside(s, x, y), h = 1e-4 * s->step;
    return (cota_sample){z, (height_outside(s, x + h, y) - z) / h,
                         (height_outside(s, x, y + h) - z) / h};
}

static cota_status fill(const cota_surface *self, cota_context *ctx, const cota_window *window,
                        double *z)
{
    const extended *s = (const extended *)self;
    COTA_TRY(cota_surface_fill(ctx, s->inner, window, z));
    for (int row = 0; row < window->rows; row++)
        for (int col = 0; col < window->cols; col++, z++)
            if (isnan(*z))
                *z = height_outside(s, cota_window_x(window, col), cota_window_y(window, row));
    return COTA_OK;
}

static cota_status fill_error(const cota_surface *self, cota_context *ctx,
                              const cota_window *window, double *error)
{
    return cota_surface_fill_error(ctx, ((const extended *)self)->inner, window, error);
}

static void destroy(cota_surface *self)
{
    cota_surface_free(((extended *)self)->inner);
    free(self);
}

/* ---- Stations ---- */

typedef struct {
    cota_xy slope;
    double explained; /* the share of the heights' variance */
} plane;

/* The least-squares plane. A direction in which the places hardly spread gets no slope. */
static plane plane_of(const cota_point *points, size_t count)
{
    cota_point mean = {0};
    double n = (double)count, xx = 0, xy = 0, yy = 0, xz = 0, yz = 0, zz = 0;
    for (size_t i = 0; i < count; i++)
        mean = (cota_point){mean.x + points[i].x / n, mean.y + points[i].y / n,
                            mean.z + (points[i].z - points->z) / n};
    for (size_t i = 0; i < count; i++) {
        double x = points[i].x - mean.x, y = points[i].y - mean.y,
               z = points[i].z - points->z - mean.z;
        xx += x * x, xy += x * y, yy += y * y;
        xz += x * z, yz += y * z, zz += z * z;
    }
    double determinant = cota_max(xx * yy - xy * xy, 1e-6 * (xx + yy) * (xx + yy));
    if (!(determinant > 0 && zz > 0))
        return (plane){{0, 0}, 0};
    cota_xy slope = {(xz * yy - yz * xy) / determinant, (yz * xx - xz * xy) / determinant};
    return (plane){slope, cota_clamp((slope.x * xz + slope.y * yz) / zz, 0, 1)};
}

static cota_status find_tilt(cota_context *ctx, extended *s)
{
    const cota_site *site = s->inner->site;
    size_t count = site->count < TREND_PLACES ? site->count : TREND_PLACES;
    cota_point *some = cota_alloc(count, sizeof *some);
    if (!some)
        return cota_fail_memory(ctx, "the extension");
    for (size_t i = 0; i < count; i++) {
        const cota_point *p = &site->points[i * site->count / count];
        some[i] = (cota_point){p->x - s->origin.x, p->y - s->origin.y, p->z};
    }
    plane whole = plane_of(some, count);
    double share = whole.explained * whole.explained;
    s->tilt = (cota_xy){share * whole.slope.x, share * whole.slope.y};
    free(some);
    return COTA_OK;
}

/* Where no plane fits the ground behind the station, less of its slope is carried on. */
static void set_station(extended *s, int i, uint32_t e, cota_xy at)
{
    enum { SIDE = 2 * BEHIND_STEPS + 1 };
    cota_point behind[SIDE * SIDE];
    cota_cursor cursor = {e / 3, COTA_NONE};
    size_t count = 0;
    for (int k = 0; k < SIDE * SIDE; k++) {
        int col = k % SIDE - BEHIND_STEPS, row = k / SIDE - BEHIND_STEPS;
        double dx = s->run * col / BEHIND_STEPS, dy = s->run * row / BEHIND_STEPS;
        double z = cota_surface_sample_near(s->inner, &cursor, at.x + dx, at.y + dy).z;
        behind[count] = (cota_point){dx, dy, z - s->tilt.x * dx - s->tilt.y * dy};
        count += !isnan(z);
    }
    plane local = plane_of(behind, count);
    s->x[i] = at.x - s->origin.x;
    s->y[i] = at.y - s->origin.y;
    s->z[i] = height_on_edge(s->inner, e, at) - s->tilt.x * s->x[i] - s->tilt.y * s->y[i];
    s->slope_x[i] = local.explained * local.slope.x;
    s->slope_y[i] = local.explained * local.slope.y;
}

static bool is_boundary(const cota_mesh *mesh, uint32_t e)
{
    return cota_mesh_in_domain(mesh, e / 3) && cota_mesh_on_boundary(mesh, e);
}

/* Near edges have near numbers, so even steps along them in that order are about even on the
 * ground.
 */
static void place_stations(extended *s)
{
    const cota_mesh *mesh = s->inner->mesh;
    double length = 0, passed = 0;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        length += is_boundary(mesh, e) ? cota_edge_length(mesh, e) : 0;
    s->step = length / STATIONS;
    s->run = cota_max(BEHIND_SPACINGS * cota_points_spacing(mesh->points, mesh->point_count),
                      3 * s->step);
    int placed = 0;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        double own = is_boundary(mesh, e) ? cota_edge_length(mesh, e) : 0;
        for (; placed < STATIONS && (placed + 0.5) * s->step < passed + own; placed++)
            set_station(s, placed, e,
                        along_edge(mesh, e, ((placed + 0.5) * s->step - passed) / own));
        passed += own;
    }
}

cota_status cota_surface_extend(cota_context *ctx, cota_surface **surface)
{
    static const cota_surface_ops ops = {
        .sample = sample, .fill = fill, .fill_error = fill_error, .destroy = destroy};
    cota_surface *inner = *surface;
    if (cota_param_int(&inner->params, "extrapolate") != 1 || !inner->mesh)
        return COTA_OK;
    extended *s = cota_alloc_zero(1, sizeof *s);
    if (!s)
        return cota_fail_memory(ctx, "the extension");
    cota_surface_init_over(&s->base, &ops, inner);
    s->base.mesh = NULL;
    s->base.reaches_out = false;
    s->inner = inner;
    *surface = &s->base;
    s->simd = cota_simd_level();
    s->origin = (cota_xy){inner->box.xmin, inner->box.ymin};
    s->bounds = cota_params_bounds(&inner->params);
    s->easing = cota_max(cota_param_number(&inner->params, "easing"), 0);
    COTA_TRY(find_tilt(ctx, s));
    /* The default keeps values that are never negative so. */
    if (inner->z_min >= 0 && (inner->params.method->flags & COTA_METHOD_BOUNDED))
        s->bounds.low = cota_max(s->bounds.low, 0);
    place_stations(s);
    return COTA_OK;
}
