#include "core/mesh/predicates.h"
#include "tests/core/mesh/mesh_proof.h"
#include "tests/support/support.h"

#include <string.h>

typedef enum {
    UNIFORM,
    LATTICE,
    DECIMAL_LATTICE,
    TURNED_LATTICE,
    HOLED_LATTICE,
    CIRCLE,
    LINES,
    CLUSTERS,
    HALVING,
    TINY,
    HUGE_SCALE,
    LAYOUTS
} layout;

static cota_point layout_point(layout kind, size_t i, size_t count, uint64_t *seed)
{
    double u = cota_random_unit(seed), v = cota_random_unit(seed);
    size_t side = (size_t)ceil(sqrt((double)count)), whole_rows = i / side;
    double col = (double)(i % side), row = (double)whole_rows;
    double angle = 2 * COTA_PI * (double)i / (double)count;
    switch (kind) {
    case LATTICE:
        return (cota_point){col, row, u};
    case DECIMAL_LATTICE:
        return (cota_point){UTM_EAST + 0.1 * col, UTM_NORTH + 0.3 * row, u};
    case TURNED_LATTICE:
        return (cota_point){0.6 * col - 0.8 * row, 0.8 * col + 0.6 * row, u};
    case HOLED_LATTICE:
        return (cota_point){floor(u * (double)(side + 2)), floor(v * (double)(side + 2)), 0};
    case CIRCLE:
        return (cota_point){cos(angle), sin(angle), u};
    case LINES:
        return i % 3 ? (cota_point){(double)(i % 3), u, v} : (cota_point){3 * u, 3 * u, v};
    case CLUSTERS:
        return (cota_point){UTM_EAST + 900.0 * (double)(i % 3) + 1e-8 * u,
                            UTM_NORTH + 700.0 * (double)(i % 2) + 1e-8 * v, 0};
    case HALVING:
        return (cota_point){ldexp(u, -(int)(i % 1070)), ldexp(v, -(int)(i % 1070)), 0};
    case TINY:
        return (cota_point){1e-310 * col, 1e-310 * row, u};
    case HUGE_SCALE:
        return (cota_point){1e15 * (2 * u - 1), 1e15 * (2 * v - 1), u};
    default:
        return (cota_point){UTM_EAST + 100 * u, UTM_NORTH + 100 * v, u};
    }
}

static cota_survey_data layout_survey(layout kind, size_t count, uint64_t seed)
{
    cota_survey_data survey = {.points = cota_alloc(count, sizeof(cota_point)), .count = count};
    for (size_t i = 0; i < count; i++)
        survey.points[i] = layout_point(kind, i, count, &seed);
    return survey;
}

START_TEST(predicates_match_rationals)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 30000; trial++) {
        /* Corners of a small lattice tie often; then each is scaled, shifted and nudged. */
        double scale =
            ldexp(trial % 2 ? 1 : 0.1, trial % 5 ? 0 : (int)(cota_random(&seed) % 2080) - 1070);
        double shift = trial % 3 ? 0 : scale * 1000;
        cota_point p[4];
        for (int i = 0; i < 4; i++) {
            p[i] = (cota_point){shift + scale * (double)(cota_random(&seed) % 4),
                                shift - scale * (double)(cota_random(&seed) % 4), 0};
            if (cota_random(&seed) % 8 == 0)
                p[i].x = nextafter(p[i].x, INFINITY);
        }
        EXPECT(cota_turn(&p[0], &p[1], &p[2]) == rational_orient(&p[0], &p[1], &p[2]),
               "orientation, trial %d", trial);
        EXPECT(cota_incircle(&p[0], &p[1], &p[2], &p[3]) ==
                   rational_incircle(&p[0], &p[1], &p[2], &p[3]),
               "circle, trial %d", trial);
    }
}
END_TEST

START_TEST(circles_are_empty)
{
    cota_context ctx = {0};
    for (layout kind = 0; kind < LAYOUTS; kind++)
        for (size_t count = 9; count < 2500; count += count / 2 + count * count / 300) {
            cota_survey_data survey = layout_survey(kind, count, count);
            cota_site_free(proved_site(&ctx, &survey));
            free(survey.points);
        }
}
END_TEST

START_TEST(ties_ignore_order_and_translation)
{
    cota_context ctx = {0};
    for (uint64_t seed = 0; seed < 60; seed++) {
        cota_survey_data survey = layout_survey(HOLED_LATTICE, 20 + 5 * seed, seed);
        cota_site *site = proved_site(&ctx, &survey);
        cota_point *moved = cota_alloc_copy(site->points, site->count, sizeof *moved);
        shuffle_points(moved, site->count, seed);
        for (size_t i = 0; i < site->count; i++)
            moved[i] = (cota_point){moved[i].x + UTM_EAST, moved[i].y + UTM_NORTH, moved[i].z};
        cota_mesh *mesh;
        EXPECT_OK(&ctx, cota_mesh_delaunay(&ctx, moved, site->count, &mesh));
        EXPECT(mesh_digest(mesh, UTM_EAST, UTM_NORTH) == mesh_digest(site->mesh, 0, 0), "changed");
        cota_mesh_free(mesh);
        cota_site_free(site);
        free(moved);
        free(survey.points);
    }
}
END_TEST

START_TEST(a_tile_has_the_triangles_of_the_whole)
{
    cota_context ctx = {0};
    cota_survey_data survey = layout_survey(HOLED_LATTICE, 3000, 5);
    cota_site *whole = proved_site(&ctx, &survey);
    cota_box tile = {11, 17, 44, 41}, core = {17, 23, 38, 35};
    size_t kept = 0, compared = 0;
    for (size_t i = 0; i < survey.count; i++)
        if (cota_box_holds(&tile, survey.points[i].x, survey.points[i].y))
            survey.points[kept++] = survey.points[i];
    survey.count = kept;
    cota_site *part = proved_site(&ctx, &survey);
    for (uint32_t t = 0; t < part->mesh->triangle_count; t++) {
        cota_point middle = cota_triangle_centroid(part->mesh, t);
        if (!cota_box_holds(&core, middle.x, middle.y))
            continue;
        uint32_t same = cota_mesh_locate(whole->mesh, middle.x, middle.y, COTA_NONE);
        for (uint32_t k = 0; k < 3; k++)
            EXPECT(cota_same_place(cota_edge_point(part->mesh, 3 * t + k),
                                   cota_edge_point(whole->mesh, 3 * same + k)),
                   "the tile differs at (%g, %g)", middle.x, middle.y);
        compared++;
    }
    ck_assert_uint_gt(compared, 200);
    cota_site_free(part);
    cota_site_free(whole);
    free(survey.points);
}
END_TEST

START_TEST(arrays_ignore_threads_and_order)
{
    /* Large enough for every parallel step; the stray point forces a second shared pass. */
    cota_survey_data survey = layout_survey(HOLED_LATTICE, 90000, 7);
    survey.points[0] = (cota_point){-1e6, -1e6, 0};
    cota_context one = {.threads = 1}, five = {.threads = 5};
    cota_site *first = proved_site(&one, &survey), *second;
    shuffle_points(survey.points, survey.count, 3);
    EXPECT_OK(&five, site_of(&five, &survey, COTA_SITE_MESH, &second));
    const cota_mesh *a = first->mesh, *b = second->mesh;
    ck_assert_uint_eq(a->triangle_count, b->triangle_count);
    ck_assert(!memcmp((const void *)a->points, b->points, a->point_count * sizeof *a->points));
    ck_assert(!memcmp(a->vertex, b->vertex, sizeof *a->vertex * 3 * a->triangle_count));
    ck_assert(!memcmp(a->twin, b->twin, sizeof *a->twin * 3 * a->triangle_count));
    cota_site_free(first);
    cota_site_free(second);
    free(survey.points);
}
END_TEST

static cota_status triangulate(cota_context *ctx, void *user)
{
    const cota_survey_data *survey = user;
    cota_mesh *mesh;
    cota_status status = cota_mesh_delaunay(ctx, survey->points, survey->count, &mesh);
    cota_mesh_free(mesh);
    return status;
}

START_TEST(allocations_may_fail)
{
    cota_survey_data survey = layout_survey(UNIFORM, 300, 1);
    ck_assert_uint_gt(fail_each_allocation(triangulate, &survey), 8);
    free(survey.points);
}
END_TEST

TEST_SUITE("delaunay", predicates_match_rationals, circles_are_empty,
           ties_ignore_order_and_translation, a_tile_has_the_triangles_of_the_whole,
           arrays_ignore_threads_and_order, allocations_may_fail)
