/* Walls, faults and flat areas, on ground that is a plane on each side. */
#include "core/fit/fit.h"
#include "core/mesh/index.h"
#include "tests/core/mesh/mesh_proof.h"
#include "tests/core/site/line_surveys.h"

#include <string.h>

static double plane(double x, double y) { return 3 + 0.1 * x - 0.05 * y; }

static double uniform(uint64_t *seed, double low, double high)
{
    return low + (high - low) * cota_random_unit(seed);
}

static void add_typed(cota_survey_data *survey, cota_line_type type, cota_lines_builder *lines)
{
    cota_context ctx = {0};
    EXPECT_OK(&ctx, cota_survey_add_lines(&ctx, survey, type, &lines->lines));
    cota_lines_free(&lines->lines);
    *lines = (cota_lines_builder){0};
}

/* ---- Walls ---- */

/* A wall in a square of 100: a ring, or a wave that runs right across. */
typedef struct {
    bool is_ring;
    double wave, step; /* the step is how much higher the inside, or the north, is */
    double turn, origin, scale;
} wall_site;

static double beyond_wall(const wall_site *w, double x, double y)
{
    return w->is_ring ? 30 - hypot(x - 50, y - 50) : y - 50 - w->wave * sin(x / 20);
}

static cota_point placed(const wall_site *w, double x, double y, bool is_beyond)
{
    return (cota_point){w->origin + w->scale * (x * cos(w->turn) - y * sin(w->turn)),
                        w->origin + w->scale * (x * sin(w->turn) + y * cos(w->turn)),
                        plane(x, y) + (is_beyond ? w->step : 0)};
}

static void add_string(const wall_site *w, bool is_beyond, int edges, double noise, uint64_t *seed,
                       cota_lines_builder *lines)
{
    cota_point line[128];
    for (int i = 0; i <= edges; i++) {
        double t = (double)i / edges, x = 100 * t, y = 50 + w->wave * sin(x / 20);
        if (w->is_ring) {
            x = 50 + 30 * cos(2 * COTA_PI * t);
            y = 50 + 30 * sin(2 * COTA_PI * t);
        }
        x += i % edges ? uniform(seed, -noise, noise) : 0;
        line[i] = w->is_ring && i == edges
                      ? line[0]
                      : placed(w, x, y + uniform(seed, -noise, noise), is_beyond);
    }
    add_line(lines, line, (size_t)edges + 1);
}

static cota_survey_data wall_survey(int trial, wall_site *w)
{
    static const double noises[] = {0, 0, 0.0005, 0.03}, origins[] = {0, UTM_NORTH, 40};
    uint64_t seed = (uint64_t)trial;
    double noise = noises[trial / 3 % 4];
    *w = (wall_site){trial % 5 == 0,         trial % 5 < 3 ? 0 : 6,
                     trial % 2 ? 1.5 : -0.4, trial % 7 ? uniform(&seed, 0, 6) : 0,
                     origins[trial % 3],     trial % 3 == 2 ? 1e-5 : 1};
    cota_lines_builder lines = {0};
    bool is_curved = w->is_ring || w->wave > 0;
    add_string(w, true, 40, noise, &seed, &lines);
    add_string(w, false, trial / 12 % 2 ? 40 : is_curved ? 53 : 7, noise, &seed, &lines);
    cota_survey_data survey = {cota_alloc(400, sizeof(cota_point)), .breaklines = lines.lines};
    for (int i = 0; i < 300; i++) {
        double x = i < 4 ? 100 * (i % 2) : uniform(&seed, 1, 99),
               y = i < 4 ? 50 * (i & 2) : uniform(&seed, 1, 99);
        if (fabs(beyond_wall(w, x, y)) > 0.3)
            survey.points[survey.count++] = placed(w, x, y, beyond_wall(w, x, y) > 0);
    }
    /* Lines made from codes have their shots among the points too. */
    for (size_t i = 0; i < cota_lines_point_count(&lines.lines) && trial % 4 == 1; i++)
        survey.points[survey.count++] = lines.lines.points[i];
    return survey;
}

START_TEST(a_wall_is_a_step_with_true_ground_on_both_sides)
{
    for (int trial = 0; trial < 240; trial++) {
        listener l;
        wall_site w;
        cota_survey_data survey = wall_survey(trial, &w);
        cota_surface *surface;
        EXPECT_OK(&l.ctx, cota_surface_fit_copy(listen_to(&l), &survey, "linear", &surface));
        EXPECT(!strstr(l.heard, "differ") && !strstr(l.heard, "which side"), "trial %d: %s", trial,
               l.heard);
        uint64_t seed = 1;
        for (int i = 0; i < 3000; i++) {
            double x = i % 10   ? uniform(&seed, 0, 100)
                       : i % 20 ? 1e-6
                                : 100 - 1e-6,
                   y = uniform(&seed, 15, 85);
            cota_point p = placed(&w, x, y, beyond_wall(&w, x, y) > 0);
            double z = cota_surface_sample(surface, p.x, p.y).z;
            EXPECT(fabs(beyond_wall(&w, x, y)) < 0.2 || fabs(z - p.z) < 0.02,
                   "trial %d: %g for %g at %g, %g", trial, z, p.z, x, y);
        }
        cota_surface_free(surface);
        cota_survey_free(&survey);
    }
}
END_TEST

static double terraced(double x, double y) { return plane(x, y) + (y > 5); }

static cota_point on_terrace(double x, double y, int up)
{
    return (cota_point){x, y, plane(x, y) + up};
}

/* The top turns away from the wall at x = 0, and other lines end at its foot, one a little late. */
START_TEST(lines_that_meet_a_wall_keep_their_own_side)
{
    listener l;
    cota_survey_data survey = square_survey(200, terraced);
    cota_lines_builder lines = {0};
    ADD_LINE(&lines, on_terrace(1, 8, 1), on_terrace(0, 5, 1), on_terrace(4, 5, 1),
             on_terrace(10, 5, 1));
    ADD_LINE(&lines, on_terrace(10, 5, 0), on_terrace(6, 5, 0), on_terrace(0, 5, 0),
             on_terrace(1, 1, 0));
    ADD_LINE(&lines, on_terrace(6, 5, 0), on_terrace(6.5, 1, 0));
    ADD_LINE(&lines, on_terrace(3, 1, 0), on_terrace(3, 5, 0));
    ADD_LINE(&lines, on_terrace(8, 1, 0), on_terrace(8, 5.001, 0));
    survey.breaklines = lines.lines;
    cota_site *site = proved_site(listen_to(&l), &survey);
    EXPECT(strstr(l.heard, "1 point lies on the wrong side") && !strstr(l.heard, "differ"), "%s",
           l.heard);
    for (int i = 0; i < 10000; i++) {
        double x = 0.013 + 0.1 * (i % 100), y = 0.05 + 0.1 * floor(i / 100.0);
        EXPECT(fabs(site_height(site, x, y) - terraced(x, y)) < 1e-3, "at %g, %g", x, y);
    }
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

START_TEST(strings_that_keep_apart_are_left_as_they_are)
{
    cota_context ctx = {0};
    cota_survey_data survey = square_survey(50, terraced);
    cota_lines_builder lines = {0};
    ADD_LINE(&lines, on_terrace(1, 5.02, 1), on_terrace(4, 5.02, 1), on_terrace(9, 5, 0));
    ADD_LINE(&lines, on_terrace(1, 5, 0), on_terrace(5, 5, 0), on_terrace(9, 5, 0));
    survey.breaklines = lines.lines;
    cota_site *site = proved_site(&ctx, &survey);
    ck_assert_uint_eq(site->count, 55);
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

/* ---- Faults ---- */

static double four_blocks(double x, double y)
{
    int block = (y > 4 + 0.2 * x) + 2 * (x > 6 - 0.15 * y);
    return plane(x, y) * (1 + block);
}

START_TEST(each_block_between_faults_keeps_its_own_plane)
{
    for (size_t trial = 0; trial < 30; trial++) {
        cota_context ctx = {0};
        cota_survey_data survey = square_survey(200 + 10 * trial, four_blocks);
        cota_lines_builder lines = {0};
        ADD_LINE(&lines, {2, 1, four_blocks(2, 1)}, {2, 9, four_blocks(2, 9)});
        survey.breaklines = lines.lines;
        lines = (cota_lines_builder){0};
        ADD_LINE(&lines, {-5, 3, 0}, {2.5, 4.5, 0}, {15, 7, 0});
        ADD_LINE(&lines, {6, 0, 0}, {4.5, 10, 0});
        add_typed(&survey, COTA_FAULTS, &lines);
        cota_site *site = proved_site(&ctx, &survey);
        for (int i = 0; i < 101 * 101; i++) {
            double x = (i % 101) / 10.0, y = floor(i / 101.0) / 10, z = site_height(site, x, y);
            bool is_on_fault = fabs(y - 4 - 0.2 * x) < 1e-3 || fabs(x - 6 + 0.15 * y) < 1e-3;
            EXPECT(is_on_fault || fabs(z - four_blocks(x, y)) < 1e-3, "trial %zu: %g at %g, %g",
                   trial, z, x, y);
        }
        cota_site_free(site);
        cota_survey_free(&survey);
    }
}
END_TEST

static double hinged(double x, double y)
{
    return plane(x, y) + (y > 5 ? cota_max(6 - x, 0) / 3 : 0);
}

START_TEST(a_faults_step_dies_out_at_a_free_end)
{
    cota_context ctx = {0};
    cota_survey_data survey = square_survey(500, hinged);
    cota_lines_builder lines = {0};
    ADD_LINE(&lines, {-1, 5, 0}, {6, 5, 0});
    add_typed(&survey, COTA_FAULTS, &lines);
    cota_site *site = proved_site(&ctx, &survey);
    for (int i = 0; i <= 100; i++) {
        double x = i / 10.0, step = site_height(site, x, 5.001) - site_height(site, x, 4.999);
        EXPECT_NEAR(step, cota_max(6 - x, 0) / 3, x < 6 ? 0.04 : 0.002);
    }
    size_t measured = 0;
    for (size_t i = 0; i < site->count; i++)
        measured += cota_site_is_measured(site, i);
    ck_assert_uint_eq(measured, 500);
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

/* ---- Flat areas ---- */

static void add_box(cota_lines_builder *lines, double x0, double y0, double x1, double y1, double z)
{
    ADD_LINE(lines, {x0, y0, z}, {x1, y0, z}, {x1, y1, z}, {x0, y1, z}, {x0, y0, z});
}

static cota_survey_data flat_survey(void)
{
    cota_survey_data survey = square_survey(600, plane);
    cota_lines_builder lines = {0};
    add_box(&lines, 1, 1, 3, 3, 9); /* pads side by side, against the slope of the ground */
    add_box(&lines, 3, 1, 5, 3, 1);
    add_box(&lines, 3, 3, 5, 4, 5);
    add_box(&lines, 1, 5, 5, 9, NAN); /* a lake with an island */
    add_box(&lines, 4, 6, 2, 8, NAN);
    add_box(&lines, 7, 2, 14, 8, NAN); /* the sea, which runs out of the survey */
    add_box(&lines, 20, 2, 24, 8, NAN);
    add_typed(&survey, COTA_FLATS, &lines);
    return survey;
}

START_TEST(flat_areas_are_level_to_their_edges)
{
    listener l;
    cota_survey_data survey = flat_survey();
    cota_site *site = proved_site(listen_to(&l), &survey);
    EXPECT(strstr(l.heard, "1 flat area has no height and no shore") && !strstr(l.heard, "differ"),
           "%s", l.heard);
    ck_assert(site->box.xmax <= 10);
    double lake = site_height(site, 1.5, 7), sea = site_height(site, 9, 5);
    EXPECT_NEAR(lake, plane(3, 7), 0.01);
    EXPECT_NEAR(sea, 3.5, 0.01); /* half of its shore among the points is below this */
    for (int i = 0; i < 250000; i++) {
        double x = 0.01 + 0.02 * (i % 500), y = 0.01 + 0.02 * floor(i / 500.0), want = NAN;
        if (x > 1 && x < 5 && y > 1 && y < (x > 3 ? 4 : 3))
            want = x < 3 ? 9 : y < 3 ? 1 : 5;
        else if (x > 1 && x < 5 && y > 5 && y < 9 && (fabs(x - 3) > 1 || fabs(y - 7) > 1))
            want = lake;
        else if (x > 7 && y > 2 && y < 8)
            want = sea;
        EXPECT(isnan(want) || fabs(site_height(site, x, y) - want) < 1e-12, "at %g, %g", x, y);
    }
    for (size_t i = 0; i < site->count; i++) {
        const cota_point *p = &site->points[i];
        EXPECT(!cota_site_is_measured(site, i) || p->z == plane(p->x, p->y), "point %zu", i);
        if (fabs(p->x - 3) < 0.99 && fabs(p->y - 7) < 0.99)
            ck_assert(cota_site_is_measured(site, i));
    }
    cota_site_free(site);
    cota_survey_free(&survey);
}
END_TEST

typedef struct {
    cota_box box;
    double level;
} pad;

/* That of the smallest pad that holds the place; NaN if none does, or a side is near. */
static double pad_level(const pad *pads, int count, double u, double v)
{
    double level = NAN, least = INFINITY;
    for (const pad *p = pads; p < pads + count; p++) {
        const cota_box *b = &p->box;
        double depth =
            cota_min(cota_min(u - b->xmin, b->xmax - u), cota_min(v - b->ymin, b->ymax - v));
        double area = (b->xmax - b->xmin) * (b->ymax - b->ymin);
        if (fabs(depth) < 0.005 || (depth > 0 && area == least))
            return NAN;
        if (depth > 0 && area < least) {
            least = area;
            level = p->level;
        }
    }
    return level;
}

/* Pads on a coarse lattice share whole sides, parts of sides and corners, and overlap. Some trials
 * are turned, far from the origin, and rounded to the millimetre. */
START_TEST(pads_that_touch_are_level)
{
    enum { PADS = 5 };
    for (uint64_t trial = 0; trial < 400; trial++) {
        uint64_t seed = trial;
        double angle = trial % 3 ? uniform(&seed, 0, 6) : 0, c = cos(angle), s = sin(angle);
        double north = trial % 2 ? UTM_NORTH : 0;
        cota_survey_data survey = square_survey(100, plane);
        for (cota_point *p = survey.points; p < survey.points + survey.count; p++)
            *p = (cota_point){2 * p->x - 10, 2 * p->y - 10 + north, p->z};
        pad pads[PADS];
        cota_lines_builder lines = {0};
        for (pad *p = pads; p < pads + PADS; p++) {
            double u = floor(uniform(&seed, -4, 2)), v = floor(uniform(&seed, -4, 2));
            *p = (pad){{u, v, u + floor(uniform(&seed, 1, 5)), v + floor(uniform(&seed, 1, 5))},
                       floor(uniform(&seed, 0, 4))};
            add_box(&lines, u, v, p->box.xmax, p->box.ymax, p->level);
        }
        for (cota_point *p = lines.lines.points; p < lines.lines.points + 5 * (size_t)PADS; p++) {
            *p = (cota_point){c * p->x - s * p->y, s * p->x + c * p->y + north, p->z};
            if (trial % 3 == 2)
                *p = (cota_point){round(p->x * 1e3) / 1e3, round(p->y * 1e3) / 1e3, p->z};
        }
        add_typed(&survey, COTA_FLATS, &lines);
        listener l;
        cota_site *site = proved_site(listen_to(&l), &survey);
        for (int i = 0; i < 2000; i++) {
            double u = uniform(&seed, -4, 6), v = uniform(&seed, -4, 6);
            double want = pad_level(pads, PADS, u, v),
                   z = site_height(site, c * u - s * v, s * u + c * v + north);
            EXPECT(isnan(want) || fabs(z - want) < 1e-9, "trial %d: %g, not %g, at %g, %g",
                   (int)trial, z, want, u, v);
        }
        cota_site_free(site);
        cota_survey_free(&survey);
    }
}
END_TEST

/* ---- All at once ---- */

/* Walls, faults and flat areas on a coarse lattice, where they overlap and share vertices. */
static cota_survey_data tangled_survey(int trial, bool reversed)
{
    uint64_t seed = (uint64_t)trial;
    double origin = trial % 3 ? 0 : UTM_NORTH, step = trial % 2 ? 0.7 : 10;
    cota_point places[60];
    for (int i = 0; i < 60; i++) {
        double x = step * (double)(cota_random(&seed) % 6),
               y = step * (double)(cota_random(&seed) % 6);
        places[i] = (cota_point){origin + x + (trial % 5 ? 0 : uniform(&seed, 0, 0.02)), origin + y,
                                 floor(uniform(&seed, 0, 4))};
    }
    cota_survey_data survey = {cota_alloc_copy(places, 20, sizeof *places), 20};
    cota_lines_builder lines[3] = {0};
    for (const cota_point *p = places + 20; p < places + 20 + 4 * (3 + trial % 8); p += 4) {
        int kind = (int)(cota_random(&seed) % 4);
        double z = kind == 3 ? NAN : p->z;
        if (kind < 2)
            add_line(&lines[kind], p, 4);
        if (kind == 0)
            ADD_LINE(&lines[0], {p[0].x, p[0].y, p[0].z + 1}, {p[1].x, p[1].y, p[1].z + 1},
                     {p[2].x, p[2].y, p[2].z + 1});
        if (kind >= 2)
            add_box(&lines[2], p->x, p->y, p->x + 2 * step, p->y + step, z);
    }
    survey.breaklines = reversed ? reversed_lines(&lines[0].lines) : lines[0].lines;
    if (reversed) {
        cota_lines_free(&lines[0].lines);
        shuffle_points(survey.points, survey.count, 1);
    }
    add_typed(&survey, COTA_FAULTS, &lines[1]);
    add_typed(&survey, COTA_FLATS, &lines[2]);
    return survey;
}

START_TEST(tangled_steps_give_a_sound_mesh_in_any_order)
{
    cota_context ctx = {0};
    for (int trial = 0; trial < 200; trial++) {
        cota_survey_data survey = tangled_survey(trial, false), other = tangled_survey(trial, true);
        cota_site *site = proved_site(&ctx, &survey), *again;
        EXPECT(site->z_min >= -4 && site->z_max <= 8, "trial %d", trial);
        for (uint32_t e = 0; e < 3 * site->mesh->triangle_count; e++)
            EXPECT(site->mesh->edge_kind[e] <= COTA_EDGE_HARD, "trial %d", trial);
        EXPECT_OK(&ctx, site_of(&ctx, &other, COTA_SITE_MESH, &again));
        for (uint32_t t = 0; t < site->mesh->triangle_count; t++) {
            cota_point p = cota_triangle_centroid(site->mesh, t);
            double z = site_height(site, p.x + 0.013, p.y + 0.007);
            EXPECT(!(fabs(z - site_height(again, p.x + 0.013, p.y + 0.007)) > 1e-4),
                   "trial %d: the order matters", trial);
        }
        cota_site_free(site);
        cota_site_free(again);
        cota_survey_free(&survey);
        cota_survey_free(&other);
    }
}
END_TEST

START_TEST(allocations_may_fail)
{
    cota_context ctx = {0};
    cota_survey_data surveys[] = {tangled_survey(7, false), tangled_survey(13, false)};
    for (size_t i = 0; i < COTA_COUNT(surveys); i++) {
        cota_point line[] = {{0.01, 0, NAN}, {2.1, 1.41, NAN}};
        EXPECT_OK(&ctx, cota_lines_append(&ctx, &surveys[i].softlines,
                                          &(cota_lines){1, (size_t[]){0, 2}, line}));
        surveys[i].snap = 0.1;
        ck_assert_uint_gt(fail_each_allocation(build_site, &surveys[i]), 60);
        cota_survey_free(&surveys[i]);
    }
}
END_TEST

TEST_SUITE("steps", a_wall_is_a_step_with_true_ground_on_both_sides,
           lines_that_meet_a_wall_keep_their_own_side, strings_that_keep_apart_are_left_as_they_are,
           each_block_between_faults_keeps_its_own_plane, a_faults_step_dies_out_at_a_free_end,
           flat_areas_are_level_to_their_edges, pads_that_touch_are_level,
           tangled_steps_give_a_sound_mesh_in_any_order, allocations_may_fail)
