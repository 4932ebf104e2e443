#include "core/base/survey.h"
#include "core/mesh/index.h"
#include "tests/core/mesh/mesh_proof.h"
#include "tests/core/site/line_surveys.h"
#include "tests/support/support.h"

#include <string.h>

enum { TRIALS = 420 };

static double plane(double x, double y) { return 3 + 0.5 * x - 0.25 * y; }
static double level(double x, double y) { return 0 * (x + y); }
static double hills(double x, double y) { return sin(x) * cos(y); }

/* Whether an edge of at least that kind passes within `tolerance` of the place. */
static bool is_fixed_at(const cota_mesh *mesh, double x, double y, int kind, double tolerance)
{
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const cota_point *a = cota_edge_point(mesh, e),
                         *b = cota_edge_point(mesh, cota_edge_next(e));
        if (mesh->edge_kind[e] >= kind && x >= cota_min(a->x, b->x) - tolerance &&
            x <= cota_max(a->x, b->x) + tolerance && cota_segment_distance(a, b, x, y) <= tolerance)
            return true;
    }
    return false;
}

static void expect_lines_fixed(const cota_mesh *mesh, const cota_lines *lines, int kind)
{
    for (size_t n = 0; n < lines->count; n++)
        for (size_t i = lines->starts[n]; i + 1 < lines->starts[n + 1]; i++) {
            const cota_point *a = &lines->points[i], *b = a + 1;
            for (int k = 0; k < 4 && cota_plan_distance(a, b) > 64 * mesh->slack; k++) {
                double share = 0.07 + 0.29 * k;
                double x = a->x + share * (b->x - a->x), y = a->y + share * (b->y - a->y);
                EXPECT((isnan(a->z) && cota_mesh_walk(mesh, x, y, 0).beyond != COTA_NONE) ||
                           is_fixed_at(mesh, x, y, kind, 64 * mesh->slack),
                       "no fixed edge at (%.17g, %.17g)", x, y);
            }
        }
}

static void expect_same_reversed(const cota_survey_data *survey, const cota_site *site)
{
    cota_context ctx = {0};
    cota_survey_data other = *survey;
    other.breaklines = reversed_lines(&survey->breaklines);
    other.softlines = reversed_lines(&survey->softlines);
    shuffle_points(other.points, other.count, 1);
    cota_site *again;
    EXPECT_OK(&ctx, site_of(&ctx, &other, COTA_SITE_MESH, &again));
    EXPECT(mesh_digest(again->mesh, 0, 0) == mesh_digest(site->mesh, 0, 0), "the order matters");
    cota_site_free(again);
    cota_lines_free(&other.breaklines);
    cota_lines_free(&other.softlines);
}

/* A node of a coarse lattice, so that lines overlap, touch and share crossings. By the trial's
 * number its spacing is exact or rounded, far from the origin, or blurred by a few roundings. */
static cota_point tangle_point(int trial, uint64_t *seed)
{
    static const double blurs[] = {0, 0, 1e-15, 1e-14, 1e-13, 1e-11, 0.03};
    double x0 = trial % 3 ? 0 : UTM_NORTH, step = trial % 2 ? 0.1 : 1;
    double blur = blurs[trial % 7] * (trial % 7 < 6 && x0 ? 1e6 : 1) * step;
    double x = x0 + step * (double)(cota_random(seed) % 7) + blur * cota_random_unit(seed);
    double y = x0 + step * (double)(cota_random(seed) % 7) + blur * cota_random_unit(seed);
    return (cota_point){x, y, plane(x - x0, y - x0)};
}

static cota_survey_data tangled_survey(int trial)
{
    uint64_t seed = (uint64_t)trial;
    cota_survey_data survey = {cota_alloc(25, sizeof(cota_point)), 25};
    for (size_t i = 0; i < survey.count; i++)
        survey.points[i] = tangle_point(trial, &seed);
    cota_lines_builder lines[2] = {0};
    for (int n = 0; n < 4 + trial % 11; n++) {
        cota_point line[4];
        for (int i = 0; i < 4; i++) {
            line[i] = tangle_point(trial, &seed);
            line[i].z = trial % 5 == 0 && n % 3 == 0 ? NAN : line[i].z;
        }
        add_line(&lines[n % 2], line, 1 + cota_random(&seed) % 4);
    }
    survey.breaklines = lines[0].lines;
    survey.softlines = lines[1].lines;
    return survey;
}

START_TEST(tangled_lines_are_all_held)
{
    for (int trial = 0; trial < TRIALS; trial++) {
        listener l;
        cota_survey_data survey = tangled_survey(trial);
        cota_site *site = proved_site(listen_to(&l), &survey);
        EXPECT(!strstr(l.heard, "differ"), "trial %d: %s", trial, l.heard);
        expect_lines_fixed(site->mesh, &survey.breaklines, COTA_EDGE_HARD);
        expect_lines_fixed(site->mesh, &survey.softlines, COTA_EDGE_SOFT);
        double x0 = trial % 3 ? 0 : UTM_NORTH;
        for (const cota_point *p = site->points; p < site->points + site->count; p++)
            EXPECT_NEAR(p->z, plane(p->x - x0, p->y - x0), 64 * site->mesh->slack);
        expect_same_reversed(&survey, site);
        cota_site_free(site);
        cota_survey_free(&survey);
    }
}
END_TEST

START_TEST(tangled_contours_and_faces_give_no_wild_height)
{
    cota_context ctx = {0};
    for (int trial = 0; trial < TRIALS / 2; trial++) {
        cota_survey_data survey = tangled_survey(trial);
        cota_lines *contours = &survey.data_lines;
        *contours = survey.softlines;
        survey.softlines = (cota_lines){0};
        for (size_t n = 0; n < contours->count; n++)
            for (size_t i = contours->starts[n]; i < contours->starts[n + 1]; i++)
                contours->points[i].z = (double)(n % 2);
        survey.count = trial % 2 ? 25 : 6;
        survey.face_count = trial % 2 ? 9 : 0;
        survey.faces = cota_alloc(27, sizeof *survey.faces);
        for (uint32_t i = 0; i < 27; i++)
            survey.faces[i] = i * 7 % 25;
        survey.breakline_curve = (cota_curve_kind)(trial / 2 % 4);
        cota_site *site = proved_site(&ctx, &survey);
        EXPECT(site->z_min > -3 && site->z_max < 9, "trial %d", trial);
        expect_lines_fixed(site->mesh, contours, COTA_EDGE_SOFT);
        cota_site_free(site);
        cota_survey_free(&survey);
    }
}
END_TEST

START_TEST(long_lines_cut_through_many_points)
{
    cota_context ctx = {0};
    cota_survey_data survey = square_survey(3000, hills);
    cota_lines_builder lines = {0};
    cota_point *ends = random_points(60, 10, hills, 8);
    add_line(&lines, ends, 60);
    survey.breaklines = lines.lines;
    cota_site *site = proved_site(&ctx, &survey);
    expect_lines_fixed(site->mesh, &survey.breaklines, COTA_EDGE_HARD);
    free(ends);
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

START_TEST(crossings_at_different_heights_are_named)
{
    listener l;
    cota_survey_data survey = square_survey(50, level);
    cota_lines_builder lines = {0};
    ADD_LINE(&lines, {1, 5, 2}, {9, 5, 2});
    ADD_LINE(&lines, {3, 1, 6}, {3, 9, 6});
    ADD_LINE(&lines, {7, 1, 2}, {7, 9, 2});
    survey.breaklines = lines.lines;
    cota_site *site = proved_site(listen_to(&l), &survey);
    EXPECT(strstr(l.heard, "different heights at 1 place, by up to 4 at (3, 5)"), "%s", l.heard);
    EXPECT_NEAR(site_height(site, 3, 5), 4, 1e-12);
    EXPECT_NEAR(site_height(site, 7, 5), 2, 1e-12);
    ck_assert(site->has_breaklines);
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

START_TEST(a_line_overrules_the_points_on_it)
{
    listener l;
    cota_survey_data survey = square_survey(50, level);
    survey.points[4] = (cota_point){1, 3, 0};
    survey.points[5] = (cota_point){1.1, 3.3000000000000003, 0};
    cota_lines_builder lines = {0};
    ADD_LINE(&lines, {1, 3, 2}, {3, 9, 2});
    survey.softlines = lines.lines;
    cota_site *site = proved_site(listen_to(&l), &survey);
    EXPECT(strstr(l.heard, "differ from it in height at 2 places"), "%s", l.heard);
    EXPECT_NEAR(site_height(site, 1.05, 3.15), 2, 1e-12);
    cota_site_free(site);
    survey.duplicates = COTA_DUPLICATES_ERROR;
    ck_assert_int_eq(site_of(&l.ctx, &survey, COTA_SITE_MESH, &site), COTA_ERROR_DATA);
    survey.points[4].z = survey.points[5].z = 2;
    cota_site_free(proved_site(&l.ctx, &survey));
    cota_survey_free(&survey);
}
END_TEST

START_TEST(lines_without_heights_follow_the_ground)
{
    listener l;
    cota_survey_data survey = square_survey(4000, hills);
    cota_lines_builder lines = {0};
    ADD_LINE(&lines, {-5, 3.1, NAN}, {9.5, 3.1, NAN});
    survey.breaklines = lines.lines;
    cota_site *site = proved_site(listen_to(&l), &survey);
    EXPECT(strstr(l.heard, "outside the points, as at (-5, 3.1)"), "%s", l.heard);
    ck_assert(site->box.xmin == 0);
    expect_lines_fixed(site->mesh, &survey.breaklines, COTA_EDGE_HARD);
    for (int i = 5; i < 95; i++)
        EXPECT_NEAR(site_height(site, 0.1 * i, 3.1), hills(0.1 * i, 3.1), 0.04);
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

START_TEST(a_line_without_heights_joins_points_straight)
{
    cota_context ctx = {0};
    cota_survey_data survey = square_survey(400, level);
    survey.points[4] = (cota_point){2, 5, 1};
    survey.points[5] = (cota_point){8, 5, 4};
    cota_lines_builder lines = {0};
    ADD_LINE(&lines, {2, 5, NAN}, {8, 5, NAN});
    survey.breaklines = lines.lines;
    cota_site *site = proved_site(&ctx, &survey);
    ck_assert_uint_eq(site->count, 400);
    EXPECT_NEAR(site_height(site, 6, 5), 3, 1e-12);
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

/* Eight vertices of a circle of radius 3, and a spur from one of them. */
static cota_survey_data ring_survey(cota_curve_kind kind, bool spur)
{
    cota_survey_data survey = square_survey(30, level);
    cota_point ring[9];
    for (int i = 0; i < 9; i++)
        ring[i] =
            (cota_point){5 + 3 * cos(i % 8 * COTA_PI / 4), 5 + 3 * sin(i % 8 * COTA_PI / 4), 1};
    cota_lines_builder lines = {0};
    add_line(&lines, ring, 9);
    add_line(&lines, ring, 9);
    if (spur)
        ADD_LINE(&lines, ring[2], {5.5, 9, 1}, {5, 9.9, 1});
    survey.breaklines = lines.lines;
    survey.breakline_curve = kind;
    return survey;
}

START_TEST(rounded_rings_are_round_and_keep_their_junctions)
{
    cota_context ctx = {0};
    for (int trial = 0; trial < 6; trial++) {
        cota_curve_kind kind = COTA_CURVE_LOCAL + trial % 3;
        cota_survey_data survey = ring_survey(kind, trial >= 3);
        cota_site *site = proved_site(&ctx, &survey);
        /* A uniform cubic B-spline meets (p[i-1] + 4 p[i] + p[i+1]) / 6. */
        double radius = kind == COTA_CURVE_BSPLINE ? 3 * (4 + sqrt(2)) / 6 : 3;
        size_t at_junction = 0, fixed = 0;
        for (uint32_t e = 0; e < 3 * site->mesh->triangle_count; e++) {
            const cota_point *p = cota_edge_point(site->mesh, e);
            if (!site->mesh->edge_kind[e])
                continue;
            fixed++;
            at_junction += cota_same_place(p, &survey.breaklines.points[2]);
            if (trial < 3)
                EXPECT_NEAR(hypot(p->x - 5, p->y - 5), radius,
                            kind == COTA_CURVE_LOCAL ? 0.03 : 0.005);
        }
        ck_assert_uint_gt(fixed, 100);
        ck_assert(trial < 3 || at_junction == 3);
        expect_same_reversed(&survey, site);
        cota_site_free(site);
        cota_survey_free(&survey);
    }
}
END_TEST

START_TEST(a_kerbs_face_does_not_throw_a_curve_off)
{
    cota_context ctx = {0};
    cota_survey_data survey = square_survey(30, level);
    cota_lines_builder lines = {0};
    ADD_LINE(&lines, {1, 5, 0}, {5, 5, 0}, {5.1, 5, 0.15}, {9, 5, 0.15}, {9, 5.001, 0.15});
    survey.breaklines = lines.lines;
    for (int kind = COTA_CURVE_LOCAL; kind <= COTA_CURVE_BSPLINE; kind++) {
        survey.breakline_curve = (cota_curve_kind)kind;
        cota_site *site = proved_site(&ctx, &survey);
        EXPECT(site->z_min > -0.08 && site->z_max < 0.23, "%g to %g", site->z_min, site->z_max);
        ck_assert(is_fixed_at(site->mesh, 8, 5, COTA_EDGE_HARD, 1e-12));
        cota_site_free(site);
    }
    cota_survey_free(&survey);
}
END_TEST

START_TEST(allocations_may_fail)
{
    cota_survey_data surveys[] = {tangled_survey(20), ring_survey(COTA_CURVE_BSPLINE, true)};
    for (size_t i = 0; i < COTA_COUNT(surveys); i++) {
        ck_assert_uint_gt(fail_each_allocation(build_site, &surveys[i]), 30);
        cota_survey_free(&surveys[i]);
    }
}
END_TEST

TEST_SUITE("breaklines", tangled_lines_are_all_held, tangled_contours_and_faces_give_no_wild_height,
           long_lines_cut_through_many_points, crossings_at_different_heights_are_named,
           a_line_overrules_the_points_on_it, lines_without_heights_follow_the_ground,
           a_line_without_heights_joins_points_straight,
           rounded_rings_are_round_and_keep_their_junctions,
           a_kerbs_face_does_not_throw_a_curve_off, allocations_may_fail)
