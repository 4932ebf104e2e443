#include "core/base/survey.h"
#include "tests/core/mesh/mesh_proof.h"
#include "tests/support/support.h"

#include <string.h>

static void expect_refusal(cota_survey_data survey, const char *words)
{
    cota_context ctx = {0};
    cota_site *site;
    ck_assert_int_eq(site_of(&ctx, &survey, COTA_SITE_MESH, &site), COTA_ERROR_DATA);
    EXPECT(!site && strstr(ctx.message, words), "%s", ctx.message);
}

static double domain_area(const cota_mesh *mesh)
{
    double area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const cota_point *a = cota_edge_point(mesh, 3 * t), *b = cota_edge_point(mesh, 3 * t + 1),
                         *c = cota_edge_point(mesh, 3 * t + 2);
        if (cota_mesh_in_domain(mesh, t))
            area += ((b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x)) / 2;
    }
    return area;
}

START_TEST(bad_points_get_plain_messages)
{
    cota_point p[40] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
    expect_refusal((cota_survey_data){0}, "too few");
    expect_refusal((cota_survey_data){p, 2}, "too few");
    expect_refusal((cota_survey_data){p + 3, 37}, "all 37 points are identical");
    p[3] = (cota_point){2, INFINITY, 0};
    expect_refusal((cota_survey_data){p, 4}, "(2, inf, 0) has a coordinate that is not a finite");
    p[3] = (cota_point){2, 2, NAN};
    expect_refusal((cota_survey_data){p, 4}, "not a finite");
    p[3] = (cota_point){2, 2, -3.4e38};
    expect_refusal((cota_survey_data){p, 4}, "enormous");
    expect_refusal((cota_survey_data){p, 3, .faces = (uint32_t[]){0, 1, 3}, .face_count = 1},
                   "point 3");
    expect_refusal((cota_survey_data){p, 3, .max_edge = 1.2}, "peels every triangle");
    for (int i = 0; i < 40; i++)
        p[i] = (cota_point){UTM_EAST + 0.1 * i, UTM_NORTH + 0.7 * i, i};
    expect_refusal((cota_survey_data){p, 40}, "collinear");
}
END_TEST

START_TEST(duplicates_follow_their_rule)
{
    cota_point p[] = {{0.0, 0, 3},   {1, 0, 0}, {-0.0, 0, 1}, {0, 1, 0},
                      {0, -0.0, 10}, {0, 0, 2}, {1, 0, 0}};
    const double expected[] = {4, 1, 10, 3, 2};
    cota_survey_data survey = {p, COTA_COUNT(p)};
    for (; survey.duplicates < COTA_DUPLICATES_ERROR; survey.duplicates++) {
        listener l;
        cota_site *site = proved_site(listen_to(&l), &survey);
        EXPECT_NEAR(site_height(site, 0, 0), expected[survey.duplicates], 1e-15);
        ck_assert(site->count == 3 && site->duplicates.merged == 4);
        EXPECT(strstr(l.heard, "at 1 place, by up to 9 at (0, 0)"), "%s", l.heard);
        cota_site_free(site);
    }
    expect_refusal(survey, "4 duplicate points at (0, 0)");
}
END_TEST

START_TEST(row_order_changes_no_kind_of_site)
{
    enum { COUNT = 600 };
    cota_context ctx = {0};
    cota_point *p = random_points(COUNT, 1, franke, 3);
    for (size_t i = 0; i < COUNT; i++)
        p[i] = (cota_point){floor(6 * p[i].x * p[i].x), floor(6 * p[i].y), p[i].z};
    for (cota_site_kind kind = COTA_SITE_MESH; kind <= COTA_SITE_RAW; kind++) {
        cota_site *a, *b;
        EXPECT_OK(&ctx, site_of(&ctx, &(cota_survey_data){p, COUNT}, kind, &a));
        shuffle_points(p, COUNT, kind);
        EXPECT_OK(&ctx, site_of(&ctx, &(cota_survey_data){p, COUNT}, kind, &b));
        ck_assert_uint_eq(a->count, kind == COTA_SITE_RAW ? COUNT : 36);
        for (size_t i = 0; i < a->count; i++)
            EXPECT(cota_same_place(&a->points[i], &b->points[i]) &&
                       a->points[i].z == b->points[i].z,
                   "point %zu differs", i);
        cota_site_free(a);
        cota_site_free(b);
    }
    free(p);
}
END_TEST

START_TEST(a_rasters_voids_are_outside)
{
    cota_context ctx = {0};
    double x[] = {0, 1, 2, 4, 5}, y[] = {0, 1, 2, 3}, z[20] = {[0] = 7, [7] = NAN, [19] = NAN};
    cota_survey_data survey = {.lattice = {5, 4, x, y, z}};
    cota_site *site = proved_site(&ctx, &survey);
    EXPECT_NEAR(domain_area(site->mesh), 15 - 3 - 0.5, 1e-12);
    ck_assert(isnan(site_height(site, 2, 1)));
    cota_site_free(site);
    EXPECT_OK(&ctx, site_of(&ctx, &survey, COTA_SITE_POINTS, &site));
    ck_assert(site->count == 0 && site->lattice.nx == 5 && site->z_max == 7 && site->box.xmax == 5);
    cota_site_free(site);
}
END_TEST

START_TEST(peeling_opens_a_notch_but_no_hole)
{
    cota_context ctx = {0};
    cota_point p[121];
    size_t count = 0;
    for (int row = 0; row <= 10; row++)
        for (int col = 0; col <= 10; col++)
            if ((row <= 5 || col <= 5) && !(row == 2 && col == 2))
                p[count++] = (cota_point){col, row, 0};
    cota_site *site = proved_site(&ctx, &(cota_survey_data){p, count, .max_edge = sqrt(2)});
    EXPECT_NEAR(domain_area(site->mesh), 75.5, 1e-12);
    ck_assert(isnan(site_height(site, 7, 7)) && site_height(site, 2, 2) == 0);
    cota_site_free(site);
}
END_TEST

START_TEST(given_faces_are_kept_exactly)
{
    /* A long diagonal that is not Delaunay, a clockwise face, a notch, and an unused point. */
    cota_point p[] = {{5, 0.1, 99}, {0, 0, 0}, {10, 0, 0}, {5, 1, 5}, {5, -1, 5}, {10, 4, 0}};
    uint32_t faces[] = {1, 2, 3, 1, 2, 4, 3, 2, 5};
    cota_survey_data survey = {p, 6, .faces = faces, .face_count = 3};
    listener l;
    cota_site *site = proved_site(listen_to(&l), &survey);
    EXPECT(strstr(l.heard, "leave out 1 of its 6 points"), "%s", l.heard);
    EXPECT_NEAR(domain_area(site->mesh), 20, 1e-12);
    EXPECT_NEAR(site_height(site, 5, 0), 0, 1e-12);
    ck_assert(site->has_breaklines && isnan(site_height(site, 5, 1.5)));
    cota_site_free(site);

    survey.breaklines =
        (cota_lines){1, (size_t[]){0, 2}, (cota_point[]){{3, -3, NAN}, {6, 3, NAN}}};
    site = proved_site(&l.ctx, &survey);
    EXPECT_NEAR(domain_area(site->mesh), 20, 1e-12);
    cota_site_free(site);
    survey.max_edge = 20;
    ck_assert_uint_gt(fail_each_allocation(build_site, &survey), 20);
}
END_TEST

/* Contours at 1, 2 and 3 of a hill (or a pit) with five spurs, whose top is at 3.6. */
static double spur_radius(double angle) { return 10 + 4 * cos(5 * angle); }

static cota_survey_data contour_survey(double sign)
{
    enum { VERTICES = 150 };
    cota_context ctx = {0};
    cota_lines_builder lines = {0};
    for (int level = 1; level <= 3; level++) {
        cota_point ring[VERTICES + 1];
        for (int i = 0; i <= VERTICES; i++) {
            double angle = 2 * COTA_PI * (i % VERTICES) / VERTICES,
                   r = (3.6 - level) * spur_radius(angle);
            ring[i] = (cota_point){r * cos(angle), r * sin(angle), sign * level};
        }
        EXPECT_OK(&ctx, cota_lines_add(&ctx, &lines, ring, VERTICES + 1));
    }
    return (cota_survey_data){.data_lines = lines.lines};
}

START_TEST(contours_as_data_leave_no_terraces)
{
    cota_context ctx = {0};
    for (int sign = -1; sign <= 1; sign += 2) {
        cota_survey_data survey = contour_survey(sign);
        cota_site *site = proved_site(&ctx, &survey);
        ck_assert(!site->has_breaklines);
        double squares = 0;
        for (int i = 0; i < 2000; i++) {
            double angle = 2.4 * i, depth = 2.55 * sqrt((i + 0.5) / 2000),
                   r = depth * spur_radius(angle);
            double z = sign * site_height(site, r * cos(angle), r * sin(angle)),
                   truth = 3.6 - depth;
            if (fabs(truth - round(truth)) > 0.1)
                EXPECT(z > floor(truth) + 1e-9 && z < ceil(truth) - 1e-9, "%g for %g", z, truth);
            squares += (z - truth) * (z - truth);
        }
        ck_assert_double_lt(sqrt(squares / 2000), 0.1);
        cota_site_free(site);
        EXPECT_OK(&ctx, site_of(&ctx, &survey, COTA_SITE_POINTS, &site));
        ck_assert(site->count == 450 && site->duplicates.merged == 0);
        cota_site_free(site);
        if (sign > 0)
            ck_assert_uint_gt(fail_each_allocation(build_site, &survey), 20);
        cota_survey_free(&survey);
    }
}
END_TEST

TEST_SUITE("site", bad_points_get_plain_messages, duplicates_follow_their_rule,
           row_order_changes_no_kind_of_site, a_rasters_voids_are_outside,
           peeling_opens_a_notch_but_no_hole, given_faces_are_kept_exactly,
           contours_as_data_leave_no_terraces)
