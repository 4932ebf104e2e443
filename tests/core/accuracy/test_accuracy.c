#include "core/accuracy/blunders.h"
#include "core/accuracy/validation.h"
#include "core/base/survey.h"
#include "core/fit/fit.h"
#include "tests/core/accuracy/facts.h"

#include <string.h>

static double plane(double x, double y) { return 3 + 2 * x - 5 * y; }
static double roof(double x, double y) { return 0.1 * y - fabs(x - 0.5) + y * pow(x - 0.5, 2); }

static cota_site *site_of(cota_point *points, size_t count)
{
    cota_context ctx = {0};
    cota_survey_data survey = {points, count};
    cota_site *site = NULL;
    EXPECT_OK(&ctx, cota_site_build(&ctx, &survey, COTA_SITE_MESH, &site));
    return site;
}

static cota_point *noisy_points(size_t count, double noise, uint64_t seed)
{
    cota_point *points = random_points(count, 1, franke, seed);
    for (size_t i = 0; i < count; i++)
        points[i].z += noise * (cota_random_unit(&seed) - 0.5);
    return points;
}

static cota_point *track_points(size_t tracks, size_t along)
{
    cota_point *points = cota_alloc(tracks * along, sizeof *points);
    for (size_t t = 0; t < tracks; t++)
        for (size_t i = 0; i < along; i++) {
            double x = (double)i / (double)along,
                   y = (double)t / (double)(tracks - 1) + 0.01 * sin(9 * x);
            points[t * along + i] = (cota_point){x, y, franke(x, y)};
        }
    return points;
}

static double true_rmse(const cota_surface *surface)
{
    cota_point *checks = random_points(2000, 1, franke, 77);
    double squares = 0, count = 0;
    for (int i = 0; i < 2000; i++) {
        double miss = cota_surface_sample(surface, checks[i].x, checks[i].y).z - checks[i].z;
        squares += isnan(miss) ? 0 : miss * miss;
        count += !isnan(miss);
    }
    free(checks);
    return sqrt(squares / count);
}

/* Gives the cross-validated error of `linear` over its true one. */
static double estimate_over_truth(const cota_site *site, cota_folds *folds)
{
    cota_context ctx = {0};
    cota_candidate candidate = {0};
    cota_surface *surface = NULL;
    EXPECT_OK(&ctx, cota_params_parse(&ctx, "linear", &candidate.params));
    EXPECT_OK(&ctx, cota_folds_like_cells(&ctx, site, SIZE_MAX, folds));
    EXPECT_OK(&ctx, cota_cross_validate(&ctx, folds, &candidate, 1));
    EXPECT_OK(&ctx, cota_score_candidates(&ctx, &candidate, 1, folds->test_count));
    EXPECT_OK(&ctx, cota_surface_fit_site(&ctx, site, &candidate.params, &surface));
    double ratio = candidate.score.rmse / true_rmse(surface);
    cota_surface_free(surface);
    free(candidate.residuals);
    return ratio;
}

START_TEST(folds_resemble_the_job)
{
    const struct {
        cota_site *site;
        bool needs_blocks;
    } cases[] = {{site_of(noisy_points(2000, 0.1, 1), 2000), false},
                 {site_of(track_points(15, 300), 4500), true}};
    for (size_t i = 0; i < COTA_COUNT(cases); i++) {
        cota_folds folds;
        double ratio = estimate_over_truth(cases[i].site, &folds);
        ck_assert((folds.block_size > 0) == cases[i].needs_blocks);
        /* Noise that is in the tests and not in the truth raises the first by sqrt(3). */
        EXPECT_NEAR(log(ratio), cases[i].needs_blocks ? 0 : log(3) / 2, 0.5);
        cota_folds_free(&folds);
        cota_site_free(cases[i].site);
    }
}
END_TEST

START_TEST(scores_use_only_the_points_that_all_share)
{
    cota_context ctx = {0};
    cota_candidate candidates[] = {{.residuals = (double[]){3, -4, 100, 0}},
                                   {.residuals = (double[]){1, 1, NAN, 1}}};
    EXPECT_OK(&ctx, cota_score_candidates(&ctx, candidates, 2, 4));
    const cota_score *score = &candidates[0].score;
    ck_assert_uint_eq(score->count, 3);
    EXPECT_NEAR(score->rmse, sqrt(25.0 / 3), 1e-14);
    EXPECT_NEAR(score->mae, 7.0 / 3, 1e-14);
    EXPECT_NEAR(score->bias, -1.0 / 3, 1e-14);
    EXPECT_NEAR(score->p95, 3.9, 1e-14);
    EXPECT_NEAR(score->max, 4, 0);
}
END_TEST

START_TEST(blunders_are_found_and_their_neighbours_cleared)
{
    enum { COUNT = 1500, EVERY = 149 };
    for (int noisy = 0; noisy < 2; noisy++) {
        cota_context ctx = {0};
        cota_point *points = noisy_points(COUNT, noisy * 0.01, 2);
        for (int i = 0; i < COUNT; i += EVERY)
            points[i].z += i % 2 ? 0.2 : -3;
        cota_site *site = site_of(points, COUNT);
        bool suspect[COUNT];
        EXPECT_OK(&ctx, cota_find_blunders(&ctx, site, suspect));
        for (int i = 0; i < COUNT; i++) {
            const cota_point *p = &site->points[i];
            EXPECT(suspect[i] == (fabs(p->z - franke(p->x, p->y)) > 0.1), "%g %g is %s", p->x, p->y,
                   suspect[i] ? "sound" : "a blunder");
        }
        cota_site_free(site);
    }
}
END_TEST

START_TEST(auto_smooths_noise_only_when_asked)
{
    enum { COUNT = 250 };
    cota_point *points = noisy_points(COUNT, 0.2, 3);
    cota_surface *smooth = fit_points("auto:exact=no", points, COUNT);
    cota_surface *exact = fit_points("auto", points, COUNT);
    ck_assert_double_lt(true_rmse(smooth), 0.8 * true_rmse(exact));
    for (int i = 0; i < COUNT; i++)
        EXPECT_NEAR(cota_surface_sample(exact, points[i].x, points[i].y).z, points[i].z, 1e-8);
    cota_surface_free(smooth);
    cota_surface_free(exact);
    free(points);
}
END_TEST

START_TEST(the_choice_is_repeatable_and_its_string_gives_it_again)
{
    const char *const algs[] = {"auto", "auto:noise=auto", "blend:linear=1:tps=1:kriging=2"};
    cota_point *points = random_points(150, 2000, fractal_terrain, 4);
    for (size_t a = 0; a < COTA_COUNT(algs); a++) {
        cota_context ctx = {.threads = 5};
        cota_surface *first = fit_points(algs[a], points, 150), *second = NULL;
        EXPECT_OK(&ctx, cota_surface_fit(&ctx, &(cota_survey){points, 150}, algs[a], &second));
        ck_assert_str_eq(fact_of(first, "ALG"), fact_of(second, "ALG"));
        cota_surface *again = fit_points(fact_of(first, "ALG"), points, 150);
        for (int at = 500; at < 1500; at += 37)
            EXPECT_NEAR(cota_surface_sample(again, at, at).z, cota_surface_sample(first, at, at).z,
                        0);
        cota_surface_free(first);
        cota_surface_free(second);
        cota_surface_free(again);
    }
    free(points);
}
END_TEST

START_TEST(auto_keeps_planes_from_three_points_up)
{
    for (size_t count = 3; count < 200; count += 1 + count / 2) {
        cota_point *points = random_points(count, 1, plane, count);
        cota_surface *surface = fit_points("auto", points, count);
        double x = (points[0].x + points[1].x + points[2].x) / 3;
        double y = (points[0].y + points[1].y + points[2].y) / 3;
        EXPECT_NEAR(cota_surface_sample(surface, x, y).z, plane(x, y), 1e-11);
        ck_assert_double_ge(cota_strtod(fact_of(surface, "ESTIMATED_RMSE"), NULL), 0);
        cota_surface_free(surface);
        free(points);
    }
}
END_TEST

START_TEST(auto_does_not_swing_beside_two_close_points)
{
    cota_point points[] = {{0, 0, 0}, {9, 0, 0}, {0, 9, 0}, {9, 9, 0}, {4, 4, 0}, {4.001, 4, 1}};
    cota_surface *surface = fit_points("auto", points, COTA_COUNT(points));
    for (int x = 1; x < 9; x++)
        EXPECT_NEAR(cota_surface_sample(surface, x, 4).z, 0.5, 0.5);
    cota_surface_free(surface);
}
END_TEST

static cota_survey roof_survey(size_t count)
{
    static cota_point ridge[] = {{0.5, 0, 0}, {0.5, 0.5, 0.05}, {0.5, 1, 0.1}};
    static size_t starts[] = {0, 3};
    return (cota_survey){random_points(count, 1, roof, 5), count, .breaklines = {1, starts, ridge}};
}

START_TEST(auto_honours_breaklines)
{
    cota_context ctx = {0};
    cota_survey survey = roof_survey(300);
    cota_surface *surface = NULL;
    EXPECT_OK(&ctx, cota_surface_fit(&ctx, &survey, "auto", &surface));
    ck_assert(surface->params.method->flags & COTA_METHOD_BREAKLINES);
    EXPECT_NEAR(cota_surface_sample(surface, 0.499, 0.3).dzdx, 1, 0.2);
    EXPECT_NEAR(cota_surface_sample(surface, 0.501, 0.3).dzdx, -1, 0.2);
    cota_surface_free(surface);
    free(survey.points);
}
END_TEST

typedef struct {
    const char *alg;
    cota_survey survey;
} fit_request;

static cota_status fit_and_fill(cota_context *ctx, void *user)
{
    const fit_request *request = user;
    double z;
    cota_surface *surface = NULL;
    COTA_TRY(cota_surface_fit(ctx, &request->survey, request->alg, &surface));
    cota_status status =
        cota_surface_fill(ctx, surface, &(cota_window){0, 0, 1, 1, 0, 0, 1, 1}, &z);
    cota_surface_free(surface);
    return status;
}

static cota_status find_blunders(cota_context *ctx, void *site)
{
    bool suspect[16];
    return cota_find_blunders(ctx, site, suspect);
}

START_TEST(failed_allocations_are_survived)
{
    cota_survey lined = roof_survey(8), plain = {lined.points, lined.count};
    fit_request requests[] = {{"auto", lined},
                              {"auto", plain},
                              {"tps:noise=0.1:zmin=0:extrapolate=yes", lined},
                              {"blend:linear=1:tps=1", plain}};
    for (size_t i = 0; i < COTA_COUNT(requests); i++)
        ck_assert_uint_gt(fail_each_allocation(fit_and_fill, &requests[i]), 10);
    free(lined.points);
    cota_site *site = site_of(random_points(16, 1, plane, 1), 16);
    ck_assert_uint_gt(fail_each_allocation(find_blunders, site), 10);
    cota_site_free(site);
}
END_TEST

TEST_SUITE("accuracy", folds_resemble_the_job, scores_use_only_the_points_that_all_share,
           blunders_are_found_and_their_neighbours_cleared, auto_smooths_noise_only_when_asked,
           the_choice_is_repeatable_and_its_string_gives_it_again,
           auto_keeps_planes_from_three_points_up, auto_does_not_swing_beside_two_close_points,
           auto_honours_breaklines, failed_allocations_are_survived)
