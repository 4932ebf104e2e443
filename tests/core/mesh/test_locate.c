#include "core/mesh/index.h"
#include "tests/core/mesh/mesh_proof.h"
#include "tests/support/support.h"

enum { SIDE = 24 };

/* A lattice of 0.1 m with a seventh of its nodes missing. */
static cota_site *holed_site(double x0, double y0)
{
    double x[SIDE], y[SIDE], z[SIDE * SIDE];
    uint64_t seed = 4;
    for (int i = 0; i < SIDE; i++) {
        x[i] = x0 + 0.1 * i;
        y[i] = y0 + 0.1 * i;
    }
    for (int i = 0; i < SIDE * SIDE; i++)
        z[i] = cota_random(&seed) % 7 ? 1 : NAN;
    cota_context ctx = {0};
    return proved_site(&ctx, &(cota_survey_data){.lattice = {SIDE, SIDE, x, y, z}});
}

static cota_site *scattered_site(double max_edge)
{
    cota_context ctx = {0};
    cota_survey_data survey = {random_points(800, 2.3, franke, 2), 800, .max_edge = max_edge};
    cota_site *site = proved_site(&ctx, &survey);
    free(survey.points);
    return site;
}

static size_t expect_mask_matches_locate(const cota_mesh *mesh, cota_window w)
{
    cota_context ctx = {0};
    uint8_t *inside = cota_alloc((size_t)w.cols, (size_t)w.rows);
    EXPECT_OK(&ctx, cota_mesh_mask(&ctx, mesh, &w, inside));
    uint64_t seed = 1;
    size_t found = 0;
    for (int i = 0; i < w.cols * w.rows; i++) {
        double x = cota_window_x(&w, i % w.cols), y = cota_window_y(&w, i / w.cols);
        uint32_t t = cota_mesh_locate(mesh, x, y, COTA_NONE);
        uint32_t hint = (uint32_t)(cota_random(&seed) % mesh->triangle_count);
        EXPECT(cota_mesh_locate(mesh, x, y, hint) == t, "the hint matters at (%g, %g)", x, y);
        EXPECT(inside[i] == (t != COTA_NONE), "the mask differs at (%.17g, %.17g)", x, y);
        for (uint32_t e = 3 * t; t != COTA_NONE && e < 3 * t + 3; e++)
            EXPECT(rational_orient(cota_edge_point(mesh, e),
                                   cota_edge_point(mesh, cota_edge_next(e)),
                                   &(cota_point){x, y, 0}) >= 0 ||
                       cota_edge_distance(mesh, e, x, y) <= mesh->slack,
                   "the triangle misses (%g, %g)", x, y);
        found += inside[i];
    }
    free(inside);
    return found;
}

START_TEST(mask_matches_locate)
{
    cota_site *sites[] = {holed_site(0, 0), holed_site(UTM_EAST, UTM_NORTH), scattered_site(0),
                          scattered_site(0.15)};
    for (size_t i = 0; i < COTA_COUNT(sites); i++) {
        double x = i == 1 ? UTM_EAST : 0, y = i == 1 ? UTM_NORTH : 0;
        const cota_window windows[] = {{x - 0.125, y + 2.425, 0.05, -0.05, 0, 0, 52, 52},
                                       {x - 0.125, y - 0.125, 0.05, 0.05, 20, 9, 19, 23},
                                       {x + 2.425, y, -0.05, 0.031, 7, 3, 25, 80}};
        for (size_t k = 0; k < COTA_COUNT(windows); k++)
            ck_assert_uint_gt(expect_mask_matches_locate(sites[i]->mesh, windows[k]), 100);
        cota_site_free(sites[i]);
    }
}
END_TEST

START_TEST(cells_on_the_hull_are_inside)
{
    cota_context ctx = {0};
    cota_point corners[] = {
        {500000.1, 4400000.1, 0}, {500001.1, 4400000.1, 0}, {500000.1, 4400001.1, 0}};
    cota_site *site = proved_site(&ctx, &(cota_survey_data){corners, 3});
    cota_window window = {499999.95, 4400001.25, 0.1, -0.1, 0, 0, 13, 13};
    ck_assert_uint_eq(expect_mask_matches_locate(site->mesh, window), 11 * 12 / 2);
    ck_assert_uint_eq(cota_mesh_locate(site->mesh, 500000.099999, 4400000.5, 0), COTA_NONE);
    ck_assert_uint_eq(cota_mesh_locate(site->mesh, NAN, INFINITY, 0), COTA_NONE);
    cota_site_free(site);
}
END_TEST

static void tick_run(uint32_t first, uint32_t count, void *user)
{
    for (uint32_t t = first; t < first + count; t++)
        ((uint8_t *)user)[t]++;
}

START_TEST(visit_finds_each_triangle_once)
{
    cota_site *site = scattered_site(0);
    const cota_mesh *mesh = site->mesh;
    uint8_t *seen = cota_alloc_zero(mesh->triangle_count, 1);
    cota_box box = {0.4, 1.1, 0.7, 1.3};
    cota_mesh_visit(mesh, &box, tick_run, seen);
    uint32_t visited = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        cota_box own = cota_box_empty();
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++)
            cota_box_add(&own, cota_edge_point(mesh, e)->x, cota_edge_point(mesh, e)->y);
        EXPECT(seen[t] <= 1 && seen[t] >= cota_box_meets(&own, &box), "triangle %u", t);
        visited += seen[t];
    }
    ck_assert_uint_lt(visited, mesh->triangle_count / 3);
    free(seen);
    cota_site_free(site);
}
END_TEST

TEST_SUITE("locate", mask_matches_locate, cells_on_the_hull_are_inside,
           visit_finds_each_triangle_once)
