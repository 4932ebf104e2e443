/* Contours as the data, on ground whose true heights are known. */
#include "core/site/contour_points.h"
#include "tests/core/mesh/mesh_proof.h"
#include "tests/core/site/line_surveys.h"

enum { VERTICES = 120, RINGS = 5 };

/* A hill with three spurs; or with `crater`, one whose two innermost rings are at one level. */
typedef struct {
    double sign, turn, origin;
    bool crater;
    double cut; /* the sheet's edge: nothing is drawn south of this */
} hill;

static double radius_at(double angle) { return 10 + 2 * cos(3 * angle); }

/* Ring k lies where this is k + 1. */
static double ring_number(double x, double y) { return hypot(x, y) / radius_at(atan2(y, x)); }

static double level_of(const hill *h, int ring)
{
    return h->sign * 10 * (h->crater && ring == 0 ? -1 : -ring);
}

static cota_point placed(const hill *h, double x, double y, double z)
{
    return (cota_point){h->origin + x * cos(h->turn) - y * sin(h->turn),
                        h->origin + x * sin(h->turn) + y * cos(h->turn), z};
}

/* Each ring has up to three gaps for labels, does not quite close, and ends raggedly at the cut. */
static cota_survey_data map_of(const hill *h, int gaps, uint64_t seed)
{
    cota_lines_builder lines = {0};
    for (int ring = 0; ring < RINGS; ring++) {
        cota_point line[VERTICES + 1];
        size_t count = 0;
        double start = 2 * COTA_PI * cota_random_unit(&seed);
        for (int i = 0; i <= VERTICES; i++) {
            double angle = start + 2 * COTA_PI * (i - 0.3 * (i == VERTICES)) / VERTICES,
                   r = (ring + 1) * radius_at(angle);
            bool is_label = i % 40 >= 20 && i % 40 < 20 + 10 / (ring + 1) && i / 40 < gaps;
            bool is_drawn = !is_label && r * sin(angle) >= h->cut;
            if (is_drawn)
                line[count++] = placed(h, r * cos(angle), r * sin(angle), level_of(h, ring));
            if (!is_drawn || i == VERTICES) {
                add_line(&lines, line, count > 1 ? count : 0);
                count = 0;
            }
        }
    }
    cota_survey_data survey = {.data_lines = seed % 2 ? reversed_lines(&lines.lines) : lines.lines};
    if (seed % 2)
        cota_lines_free(&lines.lines);
    return survey;
}

static void expect_in_bands(const hill *h, const cota_site *site, int trial)
{
    for (int i = 0; i < 4000; i++) {
        double angle = 2.4 * i, depth = RINGS * (i + 0.5) / 4000, r = depth * radius_at(angle);
        double x = r * cos(angle), y = r * sin(angle);
        cota_point p = placed(h, x, y, 0);
        double z = h->sign * site_height(site, p.x, p.y), low = -10 * floor(ring_number(x, y));
        if (isnan(z) || fabs(depth - round(depth)) < 0.2 || y < h->cut + 3)
            continue;
        low -= h->crater && depth < 1 ? 20 : 0;
        EXPECT(z > low + 1e-6 && z < low + 10, "trial %d: %g at %g, %g", trial, z, x, y);
    }
}

START_TEST(the_ground_stays_in_its_band_through_gaps_and_at_the_sheets_edge)
{
    cota_context ctx = {0};
    for (int trial = 0; trial < 96; trial++) {
        static const double cuts[] = {-99, -99, 0, -5};
        hill h = {trial % 2 ? -1 : 1, trial % 3 * 0.4, trial % 5 ? UTM_NORTH : 0,
                  trial / 2 % 4 == 1, cuts[trial / 2 % 4]};
        cota_survey_data survey = map_of(&h, trial / 8 % 4, (uint64_t)trial);
        cota_site *site = proved_site(&ctx, &survey);
        expect_in_bands(&h, site, trial);
        size_t measured = 0;
        for (size_t i = 0; i < site->count; i++)
            measured += cota_site_is_measured(site, i);
        ck_assert_uint_eq(measured, cota_lines_point_count(&survey.data_lines));
        ck_assert_uint_eq(site->level_count, RINGS - h.crater);
        cota_site_free(site);
        cota_survey_free(&survey);
    }
}
END_TEST

START_TEST(a_bench_between_a_crest_and_a_toe_stays_level)
{
    cota_context ctx = {0};
    cota_lines_builder lines = {0};
    static const double rings[][2] = {{10, 0}, {14, 10}, {24, 10}, {28, 20}}; /* radius, height */
    for (size_t k = 0; k < COTA_COUNT(rings); k++) {
        cota_point ring[41];
        for (int i = 0; i <= 40; i++)
            ring[i] = (cota_point){rings[k][0] * cos(i % 40 * COTA_PI / 20),
                                   rings[k][0] * sin(i % 40 * COTA_PI / 20), rings[k][1]};
        add_line(&lines, ring, 41);
    }
    cota_survey_data survey = {.data_lines = lines.lines};
    cota_site *site = proved_site(&ctx, &survey);
    for (int i = 0; i < 100; i++)
        EXPECT_NEAR(site_height(site, (14.5 + 0.09 * i) * cos(i), (14.5 + 0.09 * i) * sin(i)), 10,
                    1e-12);
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

static cota_survey_data bare_points_of(const hill *h, int gaps, uint64_t seed)
{
    cota_survey_data map = map_of(h, gaps, seed);
    size_t count = cota_lines_point_count(&map.data_lines);
    cota_survey_data survey = {cota_alloc_copy(map.data_lines.points, count, sizeof(cota_point)),
                               count};
    shuffle_points(survey.points, count, seed);
    cota_survey_free(&map);
    return survey;
}

START_TEST(bare_points_on_contours_are_joined)
{
    cota_context ctx = {0};
    for (int trial = 0; trial < 8; trial++) {
        hill h = {trial % 2 ? -1 : 1, 0.3, UTM_NORTH, false, trial < 4 ? -99 : -5};
        cota_survey_data survey = bare_points_of(&h, trial % 3, (uint64_t)trial);
        EXPECT_OK(&ctx, cota_contour_points_chain(&ctx, &survey, true));
        ck_assert_uint_ge(survey.data_lines.count, RINGS);
        cota_site *site = proved_site(&ctx, &survey);
        expect_in_bands(&h, site, trial);
        cota_site_free(site);
        cota_survey_free(&survey);
    }
}
END_TEST

static double rolling(double x, double y) { return 5 * sin(x / 40) * cos(y / 55); }

START_TEST(rounded_heights_are_not_taken_for_contours)
{
    enum { SCATTERED, LATTICE, TRACKS, LAYOUTS, COUNT = 3600 };
    static const double roundings[] = {0.05, 0.1, 0.3, 1, 2};
    cota_context ctx = {0};
    for (size_t trial = 0; trial < LAYOUTS * COTA_COUNT(roundings); trial++) {
        cota_survey_data survey = {random_points(COUNT, 300, rolling, trial), COUNT};
        size_t layout = trial % LAYOUTS, row = layout == TRACKS ? 300 : 60;
        for (size_t i = 0; i < COUNT; i++) {
            cota_point *p = &survey.points[i];
            if (layout != SCATTERED)
                *p = (cota_point){(double)(i % row) * 300 / (double)row, (double)(i - i % row) / 12,
                                  0};
            p->z = roundings[trial / LAYOUTS] *
                   round(rolling(p->x, p->y) / roundings[trial / LAYOUTS]);
        }
        EXPECT_OK(&ctx, cota_contour_points_chain(&ctx, &survey, true));
        EXPECT(survey.data_lines.count == 0, "trial %zu", trial);
        cota_survey_free(&survey);
    }
}
END_TEST

static cota_status chain_and_copy(cota_context *ctx, void *survey)
{
    cota_survey_data own;
    cota_site *site = NULL, *copy = NULL;
    COTA_TRY(cota_survey_copy(ctx, survey, &own));
    cota_status status = cota_contour_points_chain(ctx, &own, true);
    if (status == COTA_OK)
        status = cota_site_build(ctx, &own, COTA_SITE_MESH, &site);
    if (status == COTA_OK && (status = cota_site_copy(ctx, site, &copy)) == COTA_OK)
        EXPECT(mesh_digest(copy->mesh, 0, 0) == mesh_digest(site->mesh, 0, 0) &&
                   copy->level_count == RINGS,
               "the copy differs");
    cota_survey_free(&own);
    cota_site_free(site);
    cota_site_free(copy);
    return status;
}

START_TEST(allocations_may_fail)
{
    cota_survey_data survey = bare_points_of(&(hill){1, 0.3, 0, false, 0}, 2, 1);
    ck_assert_uint_gt(fail_each_allocation(chain_and_copy, &survey), 60);
    cota_survey_free(&survey);
}
END_TEST

TEST_SUITE("contour lines", the_ground_stays_in_its_band_through_gaps_and_at_the_sheets_edge,
           a_bench_between_a_crest_and_a_toe_stays_level, bare_points_on_contours_are_joined,
           rounded_heights_are_not_taken_for_contours, allocations_may_fail)
