#include "core/base/survey.h"
#include "tests/core/methods/splines/spline_checks.h"

typedef struct lattice_method {
    const char *alg;
    int degree;     /* of the polynomials that it reproduces, in x and in y */
    int continuity; /* the highest derivative without jumps */
    double order;   /* of convergence */
    bool interpolates;
} lattice_method;

static const lattice_method methods[] = {{"bicubic", 3, 1, 4, true},
                                         {"bicubic:basis=cardinal", 3, 2, 4, true},
                                         {"bicubic:basis=hermite", 1, 1, 2, true},
                                         {"bicubic:basis=bspline", 1, 2, 2, false},
                                         {"biquadratic", 2, 1, 3, true},
                                         {NULL}};
static const cota_box unit = {0, 0, 1, 1};

static double linear(double x, double y) { return 3 + 2 * x - 5 * y + x * y; }
static double quadratic(double x, double y) { return linear(x, y) + x * x * (1 - y * y); }
static double cubic(double x, double y) { return quadratic(x, y) + y * y * y * (2 - x * x * x); }
static const test_ground polynomials[] = {NULL, linear, quadratic, cubic};

static double nielson_franke(double x, double y)
{
    return 0.4 * exp(-pow((x - 0.2) / 0.4, 2) - pow(y - 0.2, 2)) +
           exp(-pow((x - 1) / 0.35, 2) - pow((y - 0.3) / 0.7, 2)) -
           1 / (1 + pow((x - 0.4) / 0.6, 2) + pow((y - 0.9) / 0.4, 2)) + 0.3;
}

static double *mesh_lines(size_t count, double unevenness)
{
    double *t = cota_alloc(count, sizeof *t);
    for (size_t i = 0; i < count; i++) {
        double push = i == 0 || i + 1 == count ? 0 : unevenness * sin((double)(i * i + count));
        t[i] = ((double)i + push) / (double)(count - 1);
    }
    return t;
}

static void free_survey(cota_survey *survey)
{
    free(survey->points);
    cota_lattice_free(&survey->lattice);
}

static cota_survey raster_of(test_ground ground, size_t nx, size_t ny, double unevenness)
{
    cota_lattice l = {nx, ny, mesh_lines(nx, unevenness), mesh_lines(ny, unevenness),
                      cota_alloc(nx * ny, sizeof(double))};
    for (size_t k = 0; k < nx * ny; k++)
        l.z[k] = ground(l.x[k % nx], l.y[k / nx]);
    return (cota_survey){.lattice = l};
}

/* The same nodes as points, out of order. */
static cota_survey points_of(test_ground ground, size_t nx, size_t ny, double unevenness)
{
    cota_survey raster = raster_of(ground, nx, ny, unevenness);
    const cota_lattice *l = &raster.lattice;
    cota_survey survey = {.points = cota_alloc(nx * ny, sizeof(cota_point)), .count = nx * ny};
    for (size_t k = 0; k < survey.count; k++)
        survey.points[k * 101 % survey.count] = (cota_point){l->x[k % nx], l->y[k / nx], l->z[k]};
    free_survey(&raster);
    return survey;
}

static cota_surface *fit(const char *alg, const cota_survey *survey)
{
    cota_context ctx = {0};
    cota_surface *surface;
    EXPECT_OK(&ctx, cota_surface_fit(&ctx, survey, alg, &surface));
    return surface;
}

static double error_on(const char *alg, test_ground ground, size_t nx, size_t ny, double unevenness)
{
    cota_survey survey = points_of(ground, nx, ny, unevenness);
    cota_surface *surface = fit(alg, &survey);
    double error = largest_error(surface, ground, unit);
    cota_surface_free(surface);
    free_survey(&survey);
    return error;
}

static void punch_holes(cota_lattice *lattice, uint64_t seed)
{
    for (size_t k = 0; k < lattice->nx * lattice->ny; k++)
        if (cota_random(&seed) % 8 == 0)
            lattice->z[k] = NAN;
}

START_TEST(surfaces_are_consistent_on_an_uneven_mesh)
{
    cota_survey survey = points_of(franke, 9, 7, 0.3);
    for (const lattice_method *m = methods; m->alg; m++) {
        cota_surface *surface = fit(m->alg, &survey);
        ck_assert((largest_misfit(surface, survey.points, survey.count) == 0) == m->interpolates);
        for (int order = 0; order <= 2; order++)
            EXPECT((largest_jump(surface, order) < 1e-10) == (order <= m->continuity),
                   "%s: derivative %d jumps by %g", m->alg, order, largest_jump(surface, order));
        expect_gradients_match_differences(surface, unit, 1e-6, 1e-6);
        expect_nets_match_samples(surface);
        expect_fill_matches_samples(surface, (cota_window){-0.1, 1.1, 0.03, -0.03, 0, 0, 40, 40},
                                    0);
        expect_fill_matches_samples(surface, (cota_window){1.3, -0.9, -0.2, 0.2, 0, 0, 12, 12}, 0);
        cota_surface_free(surface);
    }
    free_survey(&survey);
}
END_TEST

START_TEST(polynomials_are_reproduced_down_to_the_smallest_meshes)
{
    for (const lattice_method *m = methods; m->alg; m++) {
        for (size_t nx = 2; nx <= 6; nx++) {
            for (size_t ny = nx; ny <= 7; ny += 7 - nx) {
                int degree = m->degree < (int)nx ? m->degree : (int)nx - 1;
                EXPECT_NEAR(error_on(m->alg, polynomials[degree], nx, ny, 0.3), 0, 1e-12);
            }
        }
    }
}
END_TEST

START_TEST(errors_fall_at_their_order_on_franke)
{
    for (const lattice_method *m = methods; m->alg; m++) {
        double order =
            log2(error_on(m->alg, franke, 49, 49, 0) / error_on(m->alg, franke, 97, 97, 0));
        EXPECT(order > m->order - 0.35, "%s converges at order %g", m->alg, order);
    }
}
END_TEST

START_TEST(bicubic_and_biquadratic_are_alike_on_nielson_franke)
{
    cota_survey survey = points_of(nielson_franke, 5, 5, 0);
    cota_surface *bicubic = fit("bicubic", &survey), *biquadratic = fit("biquadratic", &survey);
    double apart = 0;
    for (int j = 0; j <= 40; j++)
        for (int i = 0; i <= 40; i++)
            apart = fmax(apart, fabs(height_at(bicubic, i / 40.0, j / 40.0) -
                                     height_at(biquadratic, i / 40.0, j / 40.0)));
    double error = largest_error(bicubic, nielson_franke, unit);
    EXPECT(apart > 1e-4 && apart < 0.01 && error < 0.07, "%g apart, %g wrong", apart, error);
    cota_surface_free(bicubic);
    cota_surface_free(biquadratic);
    free_survey(&survey);
}
END_TEST

static double spike(double x, double y) { return x == 0.5 && y == 0.5 ? 10 : 0; }
static double bowl(double x, double y) { return cos(5 * hypot(x - 0.5, y - 0.5)); }

START_TEST(symmetric_data_gives_a_symmetric_surface)
{
    cota_survey surveys[] = {raster_of(spike, 3, 3, 0), raster_of(bowl, 9, 9, 0)};
    double *z = surveys[1].lattice.z;
    z[2 * 9 + 2] = z[2 * 9 + 6] = z[6 * 9 + 2] = z[6 * 9 + 6] = NAN;
    for (size_t k = 0; k < COTA_COUNT(surveys); k++) {
        for (const lattice_method *m = methods; m->alg; m++) {
            cota_surface *surface = fit(m->alg, &surveys[k]);
            for (int step = 0; step < 10; step++) {
                double x = 0.03 + step * 0.1, y = 0.41, here = height_at(surface, x, y);
                EXPECT_NEAR(height_at(surface, 1 - x, y), here, 1e-12);
                EXPECT_NEAR(height_at(surface, x, 1 - y), here, 1e-12);
                EXPECT_NEAR(height_at(surface, y, x), here, 1e-12);
            }
            cota_surface_free(surface);
        }
        free_survey(&surveys[k]);
    }
}
END_TEST

static double sea(double x, double y) { return 0.3 + 0 * x * y; }

START_TEST(holes_take_only_their_own_cells)
{
    const test_ground grounds[] = {linear, sea, franke};
    for (size_t g = 0; g < COTA_COUNT(grounds); g++) {
        cota_survey survey = raster_of(grounds[g], 33, 17, g == 0 ? 0.3 : 0);
        punch_holes(&survey.lattice, g);
        for (const lattice_method *m = methods; m->alg; m++) {
            cota_surface *surface = fit(m->alg, &survey);
            const double tolerances[] = {1e-12, 0, 0.06};
            EXPECT_NEAR(largest_error(surface, grounds[g], unit), 0, tolerances[g]);
            EXPECT_NEAR(largest_jump(surface, 1), 0, 1e-10);
            expect_nets_match_samples(surface);
            cota_window on_lines = {-1 / 128.0, -1 / 64.0, 1 / 64.0, 1 / 32.0, 0, 0, 66, 34};
            expect_fill_matches_samples(surface, on_lines, 0);
            cota_surface_free(surface);
        }
        free_survey(&survey);
    }
}
END_TEST

START_TEST(the_boundaries_of_the_mesh_and_of_holes_are_inside)
{
    cota_survey survey = raster_of(linear, 5, 5, 0);
    survey.lattice.z[12] = NAN;
    cota_surface *surface = fit("bicubic", &survey);
    EXPECT_NEAR(height_at(surface, 1 + 4e-16, -1e-16), linear(1, 0), 1e-12);
    EXPECT_NEAR(height_at(surface, 0.25, 0.4), linear(0.25, 0.4), 1e-12);
    EXPECT_NEAR(height_at(surface, 0.25, 0.25), linear(0.25, 0.25), 1e-12);
    ck_assert(isnan(height_at(surface, 1.0001, 0.5)) && isnan(height_at(surface, 0.26, 0.4)));
    cota_surface_free(surface);
    free_survey(&survey);
}
END_TEST

START_TEST(translation_and_rounded_coordinates_change_nothing)
{
    cota_survey survey = points_of(franke, 10, 7, 0.2), moved = points_of(franke, 10, 7, 0.2);
    for (size_t k = 0; k < moved.count; k++) {
        moved.points[k].x += UTM_EAST + 1e-8 * (double)(k % 3);
        moved.points[k].y += UTM_NORTH - 1e-8 * (double)(k % 2);
    }
    for (const lattice_method *m = methods; m->alg; m++) {
        cota_surface *here = fit(m->alg, &survey), *there = fit(m->alg, &moved);
        for (int k = 1; k < 20; k++)
            EXPECT_NEAR(height_at(there, UTM_EAST + k / 20.0, UTM_NORTH + 0.3),
                        height_at(here, k / 20.0, 0.3), 2e-7);
        ck_assert(!m->interpolates || largest_misfit(there, moved.points, moved.count) < 2e-7);
        cota_surface_free(here);
        cota_surface_free(there);
    }
    free_survey(&survey);
    free_survey(&moved);
}
END_TEST

START_TEST(other_input_is_sent_to_spline)
{
    cota_survey surveys[] = {{.points = random_points(36, 1, franke, 1), .count = 36},
                             points_of(franke, 6, 6, 0),
                             points_of(franke, 6, 6, 0),
                             raster_of(franke, 2, 2, 0)};
    surveys[1].count--;
    surveys[2].points[7].x += 0.03;
    surveys[3].lattice.z[0] = NAN;
    for (size_t k = 0; k < COTA_COUNT(surveys); k++) {
        expect_refusal(&surveys[k], "bicubic", COTA_ERROR_DATA, "-alg spline");
        expect_refusal(&surveys[k], "biquadratic", COTA_ERROR_DATA, "-alg spline");
        free_survey(&surveys[k]);
    }
}
END_TEST

START_TEST(failed_allocations_are_survived)
{
    cota_survey survey = points_of(franke, 6, 5, 0);
    for (const lattice_method *m = methods; m->alg; m++)
        expect_survives_failing_memory(&survey, m->alg);
    free_survey(&survey);
}
END_TEST

TEST_SUITE("lattice_splines", surfaces_are_consistent_on_an_uneven_mesh,
           polynomials_are_reproduced_down_to_the_smallest_meshes,
           errors_fall_at_their_order_on_franke,
           bicubic_and_biquadratic_are_alike_on_nielson_franke,
           symmetric_data_gives_a_symmetric_surface, holes_take_only_their_own_cells,
           the_boundaries_of_the_mesh_and_of_holes_are_inside,
           translation_and_rounded_coordinates_change_nothing, other_input_is_sent_to_spline,
           failed_allocations_are_survived)
