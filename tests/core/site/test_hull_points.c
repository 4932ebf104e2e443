#include "core/mesh/build.h"
#include "core/mesh/index.h"
#include "core/site/hull_points.h"
#include "tests/core/mesh/mesh_proof.h"
#include "tests/core/site/line_surveys.h"

static double hills(double x, double y) { return 3 * sin(x) * cos(y); }
static double plane(double x, double y) { return 3 + 0.5 * x - 0.25 * y; }

/* From the square to the map, on which its sides slant. */
static cota_point placed(cota_point p)
{
    return (cota_point){UTM_EAST + 8 * p.x - 6 * p.y, UTM_NORTH + 6 * p.x + 8 * p.y, p.z};
}

static cota_survey_data slanting_survey(size_t count, test_ground ground)
{
    cota_survey_data survey = square_survey(count, ground);
    for (size_t i = 0; i < count; i++)
        survey.points[i] = placed(survey.points[i]);
    return survey;
}

static cota_status split_site(cota_context *ctx, const cota_survey_data *survey, cota_site **out)
{
    COTA_TRY(site_of(ctx, survey, COTA_SITE_MESH, out));
    COTA_TRY(cota_site_split_hull(ctx, *out));
    COTA_TRY(cota_mesh_compact(ctx, (*out)->mesh));
    return cota_mesh_index_build(ctx, (*out)->mesh);
}

/* The mean miss on the square's sides, all of which must be in the domain. */
static double miss_on_hull(const cota_site *site)
{
    double sum = 0;
    for (int i = 0; i < 4000; i++) {
        double along = (i % 1000) / 100.0, across = i < 2000 ? 0 : 10;
        cota_point p =
            i / 1000 % 2 ? (cota_point){along, across, 0} : (cota_point){across, along, 0};
        cota_point at = placed(p);
        sum += fabs(site_height(site, at.x, at.y) - hills(p.x, p.y)) / 4000;
    }
    return sum;
}

START_TEST(the_hull_follows_the_ground_beside_it)
{
    cota_context ctx = {0};
    for (size_t count = 5000; count < 5005; count++) {
        cota_survey_data survey = slanting_survey(count, hills);
        cota_site *plain, *site;
        EXPECT_OK(&ctx, site_of(&ctx, &survey, COTA_SITE_MESH, &plain));
        EXPECT_OK(&ctx, split_site(&ctx, &survey, &site));
        ck_assert_double_lt(miss_on_hull(site), miss_on_hull(plain) / 5);
        const cota_mesh *mesh = site->mesh;
        for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
            const cota_point *a = cota_edge_point(mesh, e),
                             *b = cota_edge_point(mesh, cota_edge_next(e)),
                             *c = cota_edge_point(mesh, cota_edge_prev(e));
            uint32_t twin = mesh->twin[e];
            EXPECT(rational_orient(a, b, c) > 0, "edge %u", e);
            EXPECT(twin == COTA_NONE ||
                       rational_incircle(a, b, c, cota_edge_point(mesh, cota_edge_prev(twin))) <= 0,
                   "edge %u", e);
        }
        /* Each walk starts where the last one ended, so many run along the hull. */
        for (uint32_t v = 0, t = COTA_NONE; v < site->count; v++) {
            EXPECT(cota_site_is_measured(site, v) == (v < count), "point %u", v);
            t = cota_mesh_locate(mesh, site->points[v].x, site->points[v].y, t);
            EXPECT(t != COTA_NONE, "point %u", v);
        }
        cota_site_free(plain);
        cota_site_free(site);
        cota_survey_free(&survey);
    }
}
END_TEST

START_TEST(a_plane_gets_no_points)
{
    cota_context ctx = {0};
    cota_survey_data survey = slanting_survey(2000, plane);
    cota_site *site;
    EXPECT_OK(&ctx, split_site(&ctx, &survey, &site));
    ck_assert(site->count == 2000 && !site->flags);
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

static cota_status split_and_free(cota_context *ctx, void *survey)
{
    cota_site *site = NULL;
    cota_status status = split_site(ctx, survey, &site);
    cota_site_free(site);
    return status;
}

START_TEST(allocations_may_fail)
{
    cota_survey_data survey = slanting_survey(1000, hills);
    ck_assert_uint_gt(fail_each_allocation(split_and_free, &survey), 20);
    cota_survey_free(&survey);
}
END_TEST

TEST_SUITE("hull points", the_hull_follows_the_ground_beside_it, a_plane_gets_no_points,
           allocations_may_fail)
