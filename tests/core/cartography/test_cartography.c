#include "core/cartography/cartography.h"
#include "core/cartography/path.h"
#include "tests/support/support.h"

#include <string.h>

static cota_contours sheet(size_t levels, size_t lines, size_t vertices)
{
    cota_contours c = {.levels = cota_alloc(levels, sizeof(double)),
                       .level_count = levels,
                       .xy = cota_alloc(vertices, sizeof(cota_xy)),
                       .lines = cota_alloc(lines, sizeof(cota_contour_line))};
    for (size_t i = 0; i < levels; i++)
        c.levels[i] = 5.0 * (double)i;
    return c;
}

static void sheet_free(cota_contours *c)
{
    free(c->levels);
    free(c->xy);
    free(c->lines);
}

static cota_xy *add_line(cota_contours *c, uint32_t level, size_t count)
{
    c->lines[c->line_count++] = (cota_contour_line){{c->xy_count, count}, level};
    c->xy_count += count;
    return c->xy + c->xy_count - count;
}

/* `turn` is -1 around a hill and 1 around a hollow. */
static void add_ring(cota_contours *c, uint32_t level, cota_xy centre, double radius, int turn,
                     size_t count)
{
    cota_xy *xy = add_line(c, level, count);
    for (size_t i = 0; i < count; i++) {
        double angle = turn * 2 * COTA_PI * (double)(i % (count - 1)) / (double)(count - 1);
        xy[i] = (cota_xy){centre.x + radius * cos(angle), centre.y + radius * sin(angle)};
    }
}

static cota_contours cone(cota_xy top)
{
    cota_contours c = sheet(40, 40, 40 * 400);
    for (uint32_t level = 0; level < 40; level++)
        add_ring(&c, level, top, 1000 - 24.5 * level, -1, 400);
    return c;
}

/* Short wandering lines that cross and crowd each other. */
static cota_contours tangle(uint64_t seed, size_t lines, size_t steps)
{
    cota_contours c = sheet(300, lines, lines * steps);
    for (size_t line = 0; line < lines; line++) {
        cota_xy *xy = add_line(&c, (uint32_t)(cota_random(&seed) % 300), steps);
        cota_xy at = {UTM_EAST + 1000 * cota_random_unit(&seed),
                      UTM_NORTH + 1000 * cota_random_unit(&seed)};
        double heading = 7 * cota_random_unit(&seed);
        for (size_t i = 0; i < steps; i++) {
            heading += cota_random_unit(&seed) - 0.5;
            xy[i] = at = (cota_xy){at.x + 4 * cos(heading), at.y + 4 * sin(heading)};
        }
    }
    return c;
}

static cota_labels place(const cota_contours *c, cota_label_request request)
{
    cota_context ctx = {0};
    cota_labels labels;
    EXPECT_OK(&ctx, cota_labels_place(&ctx, c, &request, &labels));
    return labels;
}

START_TEST(only_rings_around_lower_ground_are_depressions)
{
    cota_contours c = sheet(1, 3, 60);
    cota_xy centre = {UTM_EAST, UTM_NORTH};
    add_ring(&c, 0, centre, 1e-4, 1, 20);
    add_ring(&c, 0, centre, 1e-4, -1, 20);
    add_ring(&c, 0, centre, 10, 1, 20);
    c.lines[2].path.count--;
    cota_contours_mark_depressions(&c);
    ck_assert(c.lines[0].depression && !c.lines[1].depression && !c.lines[2].depression);
    sheet_free(&c);
}
END_TEST

START_TEST(specks_are_dropped_by_their_length)
{
    cota_contours c = cone((cota_xy){0, 0});
    ck_assert_uint_eq(cota_contours_drop_short(&c, 0), 0);
    ck_assert_uint_eq(cota_contours_drop_short(&c, 2 * COTA_PI * 500), 19);
    ck_assert_uint_eq(c.line_count, 21);
    ck_assert_uint_eq(c.lines[20].level, 20);
    sheet_free(&c);
}
END_TEST

static cota_xy start_of(const cota_contours *c, size_t line)
{
    return c->xy[c->lines[line].path.start];
}

static double hop(const cota_contours *c, size_t from, size_t to)
{
    cota_path path = c->lines[from].path;
    return cota_step_length(c->xy[path.start + path.count - 1], start_of(c, to), 1);
}

static double pen_travel(const cota_contours *c)
{
    double travel = 0;
    for (size_t i = 1; i < c->line_count; i++)
        travel += hop(c, i - 1, i);
    return travel;
}

static void order_by_exhaustive_search(cota_contours *c)
{
    for (size_t i = 1; i < c->line_count; i++) {
        size_t best = i;
        for (size_t k = i; k < c->line_count; k++)
            best = hop(c, i - 1, k) < hop(c, i - 1, best) ? k : best;
        cota_contour_line line = c->lines[best];
        c->lines[best] = c->lines[i];
        c->lines[i] = line;
    }
}

START_TEST(the_order_keeps_every_line_and_rivals_exhaustive_search)
{
    for (size_t steps = 1; steps <= 100; steps *= 10) {
        cota_context ctx = {0};
        cota_contours c = tangle(steps, 1500, steps), slow = tangle(steps, 1500, steps);
        EXPECT_OK(&ctx, cota_contours_order(&ctx, &c));
        bool seen[1500] = {0};
        for (size_t i = 0; i < 1500; i++) {
            size_t was = c.lines[i].path.start / steps;
            EXPECT(!seen[was] && c.lines[i].level == slow.lines[was].level, "line %zu", i);
            seen[was] = true;
        }
        order_by_exhaustive_search(&slow);
        ck_assert_double_lt(pen_travel(&c), 1.35 * pen_travel(&slow));
        sheet_free(&c);
        sheet_free(&slow);
    }
}
END_TEST

START_TEST(lines_that_all_start_at_one_place_are_ordered)
{
    cota_context ctx = {0};
    cota_contours c = sheet(1, 50000, 250000);
    for (int i = 0; i < 50000; i++)
        add_ring(&c, 0, (cota_xy){5, 5}, 1, 1, 5);
    EXPECT_OK(&ctx, cota_contours_order(&ctx, &c));
    size_t sum = 0;
    for (size_t i = 0; i < c.line_count; i++)
        sum += c.lines[i].path.start / 5;
    ck_assert_uint_eq(sum, 50000UL * 49999 / 2);
    sheet_free(&c);
}
END_TEST

START_TEST(labels_sit_on_their_lines_and_read_uphill)
{
    for (int squeeze = 1; squeeze <= 2; squeeze++) {
        cota_contours c = cone((cota_xy){0, 0});
        for (size_t i = 0; i < c.xy_count; i++)
            c.xy[i].x *= squeeze;
        cota_labels labels = place(&c, (cota_label_request){.x_scale = 1.0 / squeeze});
        EXPECT_NEAR(labels.height, 25, 0.01);
        ck_assert_uint_gt(labels.count, 100);
        for (size_t i = 0; i < labels.count; i++) {
            cota_label label = labels.items[i];
            double x = label.at.x / squeeze, y = label.at.y, turn = label.angle * COTA_PI / 180;
            EXPECT_NEAR(hypot(x, y), 1000 - 24.5 * c.lines[label.line].level, 0.04);
            EXPECT_NEAR((x * sin(turn) - y * cos(turn)) / hypot(x, y), 1, 1e-4);
        }
        free(labels.items);
        sheet_free(&c);
    }
}
END_TEST

START_TEST(labels_keep_their_spacing_on_the_chosen_levels)
{
    cota_contours c = cone((cota_xy){UTM_EAST, UTM_NORTH});
    bool chosen[40] = {true};
    cota_labels labels =
        place(&c, (cota_label_request){.height = 10, .spacing = 500, .chosen = chosen});
    ck_assert_uint_eq(labels.count, 13);
    for (size_t i = 0; i < labels.count; i++) {
        ck_assert_uint_eq(labels.items[i].line, 0);
        double gap = cota_step_length(labels.items[i].at, labels.items[(i + 1) % 13].at, 1);
        ck_assert(gap > 249 && gap < 750);
    }
    free(labels.items);
    sheet_free(&c);
}
END_TEST

START_TEST(labels_avoid_bends)
{
    cota_contours c = sheet(200, 1, 201);
    cota_xy *xy = add_line(&c, 199, 201);
    for (int i = 0; i <= 200; i++)
        xy[i] = (cota_xy){5.0 * i, i >= 140 && i <= 160 ? 0 : 12.0 * (i % 2)};
    cota_labels labels = place(&c, (cota_label_request){.height = 10, .spacing = 300});
    ck_assert_uint_eq(labels.count, 1);
    EXPECT_NEAR(labels.items[0].at.x, 750, 44);
    EXPECT_NEAR(fabs(labels.items[0].angle), 180, 10);
    free(labels.items);
    sheet_free(&c);
}
END_TEST

/* Tests a lattice of a's points against b's rectangle. */
static bool overlap(const cota_label *a, const cota_label *b, double height)
{
    double ta = a->angle * COTA_PI / 180, tb = b->angle * COTA_PI / 180;
    for (int i = -8; i <= 8; i++)
        for (int j = -2; j <= 2; j++) {
            double u = a->width * i / 16, v = height * j / 4;
            double x = a->at.x - b->at.x + u * cos(ta) - v * sin(ta);
            double y = a->at.y - b->at.y + u * sin(ta) + v * cos(ta);
            if (fabs(x * cos(tb) + y * sin(tb)) <= b->width / 2 &&
                fabs(y * cos(tb) - x * sin(tb)) <= height / 2)
                return true;
        }
    return false;
}

START_TEST(labels_never_overlap)
{
    for (uint64_t seed = 1; seed <= 4; seed++) {
        cota_contours c = tangle(seed, 800, 60);
        c.levels[seed] = -1234567.125;
        cota_labels labels =
            place(&c, (cota_label_request){.height = 3.0 * (double)seed, .spacing = 1});
        ck_assert_uint_gt(labels.count, 300);
        for (size_t i = 0; i < labels.count; i++)
            for (size_t k = 0; k < i; k++) {
                const cota_label *a = &labels.items[i], *b = &labels.items[k];
                if (cota_step_length(a->at, b->at, 1) < (a->width + b->width) / 2 + labels.height)
                    EXPECT(!overlap(a, b, labels.height), "labels %zu and %zu overlap", i, k);
            }
        free(labels.items);
        sheet_free(&c);
    }
}
END_TEST

START_TEST(sizes_out_of_scale_give_no_labels_or_a_refusal)
{
    cota_context ctx = {0};
    cota_contours c = cone((cota_xy){0, 0}), empty = {0};
    ck_assert_uint_eq(place(&empty, (cota_label_request){0}).count, 0);
    ck_assert_uint_eq(place(&c, (cota_label_request){.height = 1e300}).count, 0);
    cota_labels labels;
    ck_assert_int_eq(cota_labels_place(&ctx, &c, &(cota_label_request){.height = 1e-9}, &labels),
                     COTA_ERROR_LIMIT);
    ck_assert_ptr_nonnull(strstr(ctx.message, "-label_height"));
    ck_assert_str_eq(cota_level_print(0.1 + 0.2).text, "0.3");
    ck_assert_str_eq(cota_level_print(-0.0).text, "0");
    sheet_free(&c);
}
END_TEST

static cota_status order_and_label(cota_context *ctx, void *contours)
{
    cota_labels labels;
    COTA_TRY(cota_contours_order(ctx, contours));
    COTA_TRY(cota_labels_place(ctx, contours, &(cota_label_request){0}, &labels));
    free(labels.items);
    return COTA_OK;
}

START_TEST(every_allocation_may_fail)
{
    cota_contours c = cone((cota_xy){0, 0});
    ck_assert_uint_gt(fail_each_allocation(order_and_label, &c), 8);
    sheet_free(&c);
}
END_TEST

START_TEST(even_chords_are_an_arc_and_other_lines_are_not)
{
    cota_point points[62];
    double bulge;
    for (int chords = 3; chords < 60; chords += 7) {
        double turn = (chords % 2 ? 1 : -1) * (1 + chords / 60.0) * COTA_PI / 180, radius = chords;
        for (int i = 0; i <= chords + 1; i++)
            points[i] = (cota_point){5e5 + radius * cos(chords + i * turn),
                                     4e6 + radius * sin(chords + i * turn)};
        points[chords + 1].x += 0.001 * radius;
        points[chords + 1].y += 0.002 * radius;
        ck_assert_uint_eq(cota_arc_chords(points, (size_t)chords + 2, &bulge), chords);
        ck_assert_double_eq_tol(bulge, tan(chords * turn / 4), 1e-6);
    }
    for (int i = 0; i < 62; i++)
        points[i] = (cota_point){10.0 * i, 0.1 * (i % 2)};
    ck_assert_uint_eq(cota_arc_chords(points, 62, &bulge), 1);
    for (int i = 0; i < 7; i++)
        points[i] = (cota_point){cos(i * COTA_PI / 3), sin(i * COTA_PI / 3)};
    ck_assert_uint_eq(cota_arc_chords(points, 7, &bulge), 1);
    ck_assert(bulge == 0);
}
END_TEST

TEST_SUITE("cartography", even_chords_are_an_arc_and_other_lines_are_not,
           only_rings_around_lower_ground_are_depressions, specks_are_dropped_by_their_length,
           the_order_keeps_every_line_and_rivals_exhaustive_search,
           lines_that_all_start_at_one_place_are_ordered, labels_sit_on_their_lines_and_read_uphill,
           labels_keep_their_spacing_on_the_chosen_levels, labels_avoid_bends, labels_never_overlap,
           sizes_out_of_scale_give_no_labels_or_a_refusal, every_allocation_may_fail)
