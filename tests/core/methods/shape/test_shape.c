/* Properties of `faired` and `shape_preserving`, on the kinds of survey that spoil other methods.
 */
#include "core/methods/triangles/bezier.h"
#include "core/methods/triangles/sector.h"
#include "core/surface/surface.h"
#include "tests/support/support.h"

enum { COUNT = 400, KINDS = 7 };

static const char *const EFFORTS[] = {"shape_preserving:effort=full",
                                      "shape_preserving:effort=quick", "faired"};
enum { EFFORT_COUNT = sizeof EFFORTS / sizeof *EFFORTS };

static double terraces(double x, double y)
{
    return 10 * cota_clamp(floor(4 * x + sin(6 * y)), 0, 3);
}
static double showers(double x, double y)
{
    return 40 * cota_max(sin(9 * x) * cos(7 * y) - 0.3, 0);
}
static double plane(double x, double y) { return 3 + 2 * x - 5 * y; }
static double dome(double x, double y)
{
    return 50 - 40 * ((x - 0.5) * (x - 0.5) + (y - 0.5) * (y - 0.5));
}

/* Smooth, stepped, half dry, pure noise, close pairs, tracks, and a lattice; from malloc. */
static cota_point *survey_of(int kind, uint64_t seed)
{
    cota_point *p = random_points(COUNT, 1,
                                  kind == 1   ? terraces
                                  : kind == 2 ? showers
                                              : franke,
                                  seed);
    for (int i = 0; i < COUNT; i++) {
        int col = i % 20, row = i / 20, track = i / 80;
        if (kind == 3)
            p[i].z = cota_random_unit(&seed);
        else if (kind == 4 && i % 2)
            p[i] = (cota_point){p[i - 1].x + 1e-4, p[i - 1].y, p[i - 1].z + 0.1};
        else if (kind == 5)
            p[i] = (cota_point){p[i].x, 0.25 * track + 1e-3 * p[i].y, p[i].z};
        else if (kind == 6)
            p[i] = (cota_point){col / 16.0, row / 16.0, terraces(col / 16.0, row / 16.0) + col % 3};
    }
    return p;
}

static void for_each_survey(void (*check)(const cota_surface *surface, const cota_point *points))
{
    for (int i = 0; i < EFFORT_COUNT * KINDS; i++) {
        cota_point *points = survey_of(i % KINDS, 1 + (uint64_t)i);
        cota_surface *surface = fit_points(EFFORTS[i / KINDS], points, COUNT);
        check(surface, points);
        cota_surface_free(surface);
        free(points);
    }
}

static void check_points(const cota_surface *surface, const cota_point *points)
{
    for (int i = 0; i < COUNT; i++)
        EXPECT_NEAR(cota_surface_sample(surface, points[i].x, points[i].y).z, points[i].z, 1e-9);
}

START_TEST(it_passes_through_every_point) { for_each_survey(check_points); }
END_TEST

static cota_sample sample_in(const cota_surface *surface, uint32_t triangle, double x, double y)
{
    return surface->ops->sample(surface, &(cota_cursor){triangle, COTA_NONE}, x, y);
}

/* A crease is straight, whatever the slopes at its ends, so the triangles beside it may give a
 * little. */
static bool has_crease(const cota_mesh *mesh, uint32_t triangle)
{
    return cota_edge_is_crease(mesh, 3 * triangle) || cota_edge_is_crease(mesh, 3 * triangle + 1) ||
           cota_edge_is_crease(mesh, 3 * triangle + 2);
}

static void check_joins(const cota_surface *surface, const cota_point *points)
{
    (void)points;
    const cota_mesh *mesh = surface->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        uint32_t twin = mesh->twin[e];
        if (twin == COTA_NONE || twin < e)
            continue;
        cota_patch own[COTA_MAX_PATCHES], other[COTA_MAX_PATCHES];
        surface->ops->patches(surface, e / 3, own);
        surface->ops->patches(surface, twin / 3, other);
        for (int m = 0; m <= 5; m++)
            EXPECT_NEAR(own[e % 3].net[15 + m], other[twin % 3].net[20 - m], 0);
        const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, twin);
        for (int k = 1; k < 5 && !has_crease(mesh, e / 3) && !has_crease(mesh, twin / 3); k++) {
            double x = a->x + 0.2 * k * (b->x - a->x), y = a->y + 0.2 * k * (b->y - a->y);
            cota_sample left = sample_in(surface, e / 3, x, y),
                        right = sample_in(surface, twin / 3, x, y);
            double scale = 1 + hypot(left.dzdx, left.dzdy);
            EXPECT_NEAR(hypot(left.dzdx - right.dzdx, left.dzdy - right.dzdy) / scale, 0, 1e-4);
        }
    }
}

START_TEST(it_is_c1_across_every_edge_away_from_creases) { for_each_survey(check_joins); }
END_TEST

/* The slope is the heights' own, so the joins inside a triangle are smooth too; and a raster has
 * the same heights. */
static void check_inside(const cota_surface *surface, const cota_point *points)
{
    (void)points;
    enum { SIDE = 40 };
    cota_context ctx = {0};
    const cota_window window = {0.013, 0.017, 1.0 / SIDE, 1.0 / SIDE, 0, 0, SIDE, SIDE};
    double z[SIDE * SIDE];
    EXPECT_OK(&ctx, cota_surface_fill(&ctx, surface, &window, z));
    for (int i = 0; i < SIDE * SIDE; i++) {
        double expected = cota_surface_sample(surface, cota_window_x(&window, i % SIDE),
                                              cota_window_y(&window, i / SIDE))
                              .z;
        EXPECT(isnan(expected) ? isnan(z[i]) : fabs(z[i] - expected) < 1e-9,
               "cell %d is %g, not %g", i, z[i], expected);
    }
    for (uint32_t t = 0; t < surface->mesh->triangle_count; t++) {
        cota_patch patch[COTA_MAX_PATCHES];
        surface->ops->patches(surface, t, patch);
        for (int i = 0; i < 3; i++) { /* on the spoke to corner i + 1 */
            cota_sample a = cota_patch_sample(&patch[i], (double[]){0.4, 0, 0.6});
            cota_sample b = cota_patch_sample(&patch[(i + 1) % 3], (double[]){0.4, 0.6, 0});
            EXPECT_NEAR(hypot(a.dzdx - b.dzdx, a.dzdy - b.dzdy) / (1 + hypot(a.dzdx, a.dzdy)), 0,
                        1e-4);
        }
    }
}

START_TEST(samples_patches_and_rasters_agree) { for_each_survey(check_inside); }
END_TEST

static bool note_range(const cota_patch *patch, void *range)
{
    cota_range *all = range, own = cota_range_of(patch->net, cota_net_size(patch->degree));
    *all = (cota_range){cota_min(own.low, all->low), cota_max(own.high, all->high)};
    return true;
}

/* The control nets bound the surface everywhere. */
static cota_range range_of_fit(const char *alg, int kind)
{
    cota_context ctx = {0};
    cota_point *points = survey_of(kind, 5);
    cota_surface *surface = fit_points(alg, points, COUNT);
    cota_range range = {INFINITY, -INFINITY};
    EXPECT_OK(&ctx, cota_surface_visit(&ctx, surface, note_range, &range));
    cota_surface_free(surface);
    free(points);
    return range;
}

START_TEST(it_keeps_to_terraces_to_its_sign_and_to_given_bounds)
{
    for (int effort = 0; effort < EFFORT_COUNT; effort++) {
        cota_range steps = range_of_fit(EFFORTS[effort], 1);
        EXPECT_NEAR(steps.low, 0, 1e-12);
        EXPECT_NEAR(steps.high, 30, 0.3);
        EXPECT_NEAR(range_of_fit(EFFORTS[effort], 2).low, 0, 1e-12);
    }
    cota_range cut = range_of_fit("shape_preserving:zmin=0.2:zmax=0.9", 0);
    EXPECT_NEAR(cut.low, 0.2, 1e-12);
    EXPECT_NEAR(cut.high, 0.9, 1e-12);
    cut = range_of_fit("faired:zmin=0.2:zmax=0.9", 5);
    EXPECT_NEAR(cut.low, 0.2, 1e-12);
    EXPECT_NEAR(cut.high, 0.9, 1e-12);
}
END_TEST

static void check_level(const cota_surface *surface, const cota_point *points)
{
    (void)points;
    for (uint32_t t = 0; t < surface->mesh->triangle_count; t++) {
        cota_patch patch[COTA_MAX_PATCHES];
        surface->ops->patches(surface, t, patch);
        double z = patch[0].net[15];
        for (int k = 0; z == patch[1].net[15] && z == patch[2].net[15] && k < 3 * 21; k++)
            EXPECT_NEAR(patch[k / 21].net[k % 21], z, 0);
    }
}

START_TEST(level_triangles_are_exactly_level) { for_each_survey(check_level); }
END_TEST

START_TEST(planes_are_kept_and_a_smooth_summit_rises)
{
    for (int effort = 0; effort < EFFORT_COUNT; effort++) {
        cota_point *flat = random_points(COUNT, 1, plane, 2),
                   *hill = random_points(COUNT, 1, dome, 3);
        size_t kept = 0;
        for (int i = 0; i < COUNT; i++)
            if (hill[i].z < 49.7)
                hill[kept++] = hill[i];
        cota_surface *tilted = fit_points(EFFORTS[effort], flat, COUNT),
                     *round = fit_points(EFFORTS[effort], hill, kept);
        for (int i = 10; i < 90; i++)
            EXPECT_NEAR(cota_surface_sample(tilted, 0.01 * i, 0.37).z, plane(0.01 * i, 0.37),
                        1e-10);
        EXPECT_NEAR(cota_surface_sample(round, 0.5, 0.5).z, 50, 0.15);
        cota_surface_free(tilted);
        cota_surface_free(round);
        free(flat);
        free(hill);
    }
}
END_TEST

/* A ground shot on either side, between two sections, makes Delaunay's triangles dam the ditch. */
START_TEST(a_ditch_runs_on_between_its_sections)
{
    cota_point p[COUNT];
    size_t count = 0;
    uint64_t seed = 4;
    for (int section = 0; section <= 10; section++) {
        const double offsets[] = {-12, -2, 0, 2, 12}, x = 10.0 * section;
        for (int i = 0; i < 5; i++)
            p[count++] =
                (cota_point){x + 0.2 * cota_random_unit(&seed), offsets[i], 0.01 * x - (i == 2)};
        for (int side = -1; side <= 1 && section < 10; side += 2)
            p[count++] =
                (cota_point){x + 4 + 2 * cota_random_unit(&seed), side * 4.5, 0.01 * x + 0.05};
    }
    cota_surface *surface = fit_points("shape_preserving", p, count),
                 *tin = fit_points("linear", p, count);
    double dam = 0;
    for (int x = 10; x < 90; x++) {
        EXPECT_NEAR(cota_surface_sample(surface, x, 0).z, 0.01 * x - 1, 0.25);
        dam = cota_max(cota_surface_sample(tin, x, 0).z - (0.01 * x - 1), dam);
    }
    ck_assert_double_gt(dam, 0.8);
    cota_surface_free(surface);
    cota_surface_free(tin);
}
END_TEST

START_TEST(one_more_point_changes_only_its_neighbourhood)
{
    enum { MANY = 2500 };
    cota_point *points = random_points(MANY + 1, 1000, fractal_terrain, 6);
    points[MANY] = (cota_point){500, 500, fractal_terrain(500, 500) + 3};
    cota_surface *before = fit_points("auto", points, MANY),
                 *after = fit_points("auto", points, MANY + 1);
    for (int i = 0; i < 10000; i++) {
        int col = i % 100, row = i / 100;
        double x = 50 + 9 * col, y = 50 + 9 * row;
        if (hypot(x - 500, y - 500) > 160) /* eight spacings */
            EXPECT_NEAR(cota_surface_sample(after, x, y).z, cota_surface_sample(before, x, y).z,
                        1e-3);
    }
    cota_surface_free(before);
    cota_surface_free(after);
    free(points);
}
END_TEST

static void check_order(const cota_surface *surface, const cota_point *points)
{
    cota_point reversed[COUNT];
    for (int i = 0; i < COUNT; i++)
        reversed[i] = points[COUNT - 1 - i];
    char alg[COTA_ALG_SIZE];
    cota_params_format(&surface->params, alg);
    cota_context ctx = {.threads = 3};
    cota_surface *again = NULL;
    EXPECT_OK(&ctx, cota_surface_fit(&ctx, &(cota_survey){reversed, COUNT}, alg, &again));
    for (int i = 20; i < 80; i++)
        EXPECT_NEAR(cota_surface_sample(again, 0.01 * i, 0.41).z,
                    cota_surface_sample(surface, 0.01 * i, 0.41).z, 0);
    cota_surface_free(again);
}

START_TEST(the_order_of_the_points_and_the_threads_change_nothing) { for_each_survey(check_order); }
END_TEST

TEST_SUITE("shape", it_passes_through_every_point, it_is_c1_across_every_edge_away_from_creases,
           samples_patches_and_rasters_agree, it_keeps_to_terraces_to_its_sign_and_to_given_bounds,
           level_triangles_are_exactly_level, planes_are_kept_and_a_smooth_summit_rises,
           a_ditch_runs_on_between_its_sections, one_more_point_changes_only_its_neighbourhood,
           the_order_of_the_points_and_the_threads_change_nothing)
