#include "core/accuracy/shot_test.h"

#include "core/site/spread.h"

enum { DIRECTIONS = 8, MOST_SUPPORTS = 28, PLANE_TERMS = 3, SIZE = MOST_SUPPORTS + PLANE_TERMS };

/* In radii of the gap: shots are left out this near, and the surface is probed this far out. */
#define LEFT_OUT 0.7
#define PROBED 0.6

/* Curvature is the change of slope over this share of the radius, which seldom spans a crease. */
#define CURVATURE_STEP 0.04

/* A low quantile of the probes, so that those on a rounded break do not count. */
#define CURVATURE_QUANTILE 0.25

/* The shots that predict one, relative to it, with x and y in radii of the gap. */
typedef struct {
    const cota_mesh *mesh;
    const cota_point *centre;
    double radius;
    cota_point at[MOST_SUPPORTS];
    int count;
} supports;

/* Half the second longest edge: the longest may run along the hull. */
static double gap_radius(const cota_mesh *mesh, uint32_t shot)
{
    double longest = 0, second = 0;
    for (cota_ring ring = cota_ring_of(mesh, shot); cota_ring_next(&ring);) {
        double length = cota_plan_distance(&mesh->points[shot], &mesh->points[ring.point]);
        second = cota_clamp(length, second, longest);
        longest = cota_max(length, longest);
    }
    return second / 2;
}

/* In steps of half a direction, turned off the axes that lattices follow. */
static cota_xy toward(const cota_point *from, int step, double distance)
{
    double angle = 0.1 + step * COTA_PI / DIRECTIONS;
    return (cota_xy){from->x + distance * cos(angle), from->y + distance * sin(angle)};
}

static void add_support(supports *s, uint32_t shot)
{
    const cota_point *p = &s->mesh->points[shot];
    cota_point at = {(p->x - s->centre->x) / s->radius, (p->y - s->centre->y) / s->radius,
                     p->z - s->centre->z};
    for (int i = 0; i < s->count; i++)
        if (cota_same_place(&s->at[i], &at))
            return;
    if (s->count < MOST_SUPPORTS && at.x * at.x + at.y * at.y > LEFT_OUT * LEFT_OUT)
        s->at[s->count++] = at;
}

/* The nearest to places on two rings, and so on all sides, however closely a string was shot. */
static void gather(supports *s, uint32_t shot)
{
    for (int i = 0; i < 2 * DIRECTIONS; i++)
        add_support(s, cota_nearest_point(
                           s->mesh, toward(s->centre, i, (i % 2 ? 3 : 1.5) * s->radius), shot));
    for (cota_ring ring = cota_ring_of(s->mesh, shot); cota_ring_next(&ring);)
        add_support(s, ring.point);
}

/* The height at the centre of the polyharmonic spline, with kernel r cubed and a plane. The system
 * is bordered by the heights and by the centre's row, so elimination leaves it in the corner. */
static double spline_miss(const supports *s)
{
    double m[SIZE + 1][SIZE + 1] = {{0}};
    int n = s->count, last = n + PLANE_TERMS;
    for (int i = 0; i < n; i++) {
        const cota_point *p = &s->at[i];
        for (int j = 0; j <= n; j++) {
            double r = cota_plan_distance(p, j < n ? &s->at[j] : &(cota_point){0});
            m[j < n ? j : last][i] = i == j ? 1e-3 : r * r * r; /* eases close pairs */
        }
        const double term[PLANE_TERMS] = {1, p->x, p->y};
        for (int k = 0; k < PLANE_TERMS; k++)
            m[i][n + k] = m[n + k][i] = term[k];
        m[i][last] = p->z;
    }
    m[last][n] = 1;
    for (int k = 0; k < last; k++) {
        int pivot = k;
        for (int i = k + 1; i < last; i++)
            pivot = fabs(m[i][k]) > fabs(m[pivot][k]) ? i : pivot;
        if (fabs(m[pivot][k]) < 1e-9)
            return NAN;
        for (int j = k; j <= last; j++) {
            double held = m[k][j];
            m[k][j] = m[pivot][j];
            m[pivot][j] = held;
        }
        for (int i = k + 1; i <= last; i++) {
            double factor = m[i][k] / m[k][k];
            for (int j = k + 1; j <= last; j++)
                m[i][j] -= factor * m[k][j];
        }
    }
    return fabs(m[last][last]);
}

/* Sets the slope and the curvature; false if no probe lies in the domain. */
static bool probe(const cota_surface *surface, const supports *s, cota_shot_test *test)
{
    double slopes[DIRECTIONS], curvatures[DIRECTIONS], step = CURVATURE_STEP * s->radius;
    size_t count = 0;
    uint32_t triangle = COTA_NONE;
    cota_cursor cursor = COTA_CURSOR_START;
    for (int i = 0; i < DIRECTIONS; i++) {
        cota_xy at = toward(s->centre, 2 * i, PROBED * s->radius);
        triangle = cota_mesh_locate(surface->site->mesh, at.x, at.y, triangle);
        if (triangle == COTA_NONE)
            continue;
        cota_sample here = cota_surface_sample_near(surface, &cursor, at.x, at.y);
        cota_sample east = cota_surface_sample_near(surface, &cursor, at.x + step, at.y);
        cota_sample north = cota_surface_sample_near(surface, &cursor, at.x, at.y + step);
        slopes[count] = hypot(here.dzdx, here.dzdy);
        curvatures[count] = hypot(hypot(east.dzdx - here.dzdx, east.dzdy - here.dzdy),
                                  hypot(north.dzdx - here.dzdx, north.dzdy - here.dzdy)) /
                            step;
        count += isfinite(curvatures[count]) != 0;
    }
    if (count) {
        test->slope = (float)cota_quantile(slopes, count, 0.5);
        test->curvature = (float)cota_quantile(curvatures, count, CURVATURE_QUANTILE);
    }
    return count > 0;
}

cota_shot_test cota_test_shot(const cota_surface *surface, const cota_mesh *shots, uint32_t shot)
{
    supports s = {shots, &shots->points[shot], gap_radius(shots, shot)};
    gather(&s, shot);
    double nearest = INFINITY, relief = 0, miss = spline_miss(&s);
    for (int i = 0; i < s.count; i++) {
        nearest = cota_min(hypot(s.at[i].x, s.at[i].y), nearest);
        relief = cota_max(fabs(s.at[i].z), relief);
    }
    cota_shot_test test = {.distance = (float)(nearest * s.radius)};
    double bend = probe(surface, &s, &test) ? test.curvature * s.radius * s.radius : relief;
    /* Where too few shots remain to predict one, the relief stands in. */
    test.error = (float)(isnan(miss) ? relief : cota_min(miss, bend));
    return test;
}
