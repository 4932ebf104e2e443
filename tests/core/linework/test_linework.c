/* Descriptions, and the lines that they make. */
#include "core/base/text.h"
#include "core/linework/description.h"
#include "core/linework/linework.h"
#include "tests/support/support.h"

#include <string.h>

enum { MOST_SHOTS = 400 };

typedef struct {
    cota_point shots[MOST_SHOTS];
    cota_point_labels labels;
    size_t count;
    cota_linework linework;
    char warnings[4096];
} survey;

static void shoot(survey *s, double x, double y, const char *text)
{
    s->shots[s->count] = (cota_point){x, y, 100 + x / 10};
    char name[24];
    cota_format(name, sizeof name, "%zu", s->count);
    s->labels.count = s->count++;
    ck_assert(cota_point_labels_add(&s->labels, (cota_point_label){name, text}));
}

static void name_of(size_t shot, char text[96], const void *s)
{
    (void)s;
    cota_format(text, 96, "%zu", shot);
}

static void hear(cota_notice kind, const char *text, void *s)
{
    (void)kind;
    cota_text_append(((survey *)s)->warnings, sizeof((survey *)s)->warnings, "%s\n", text);
}

static cota_status build(cota_context *ctx, void *user)
{
    survey *s = user;
    cota_code_table table;
    cota_field_book book = {s->shots,  s->count,        &s->labels,     name_of,
                            .user = s, .scale = {1, 1}, .rise_scale = 1};
    cota_linework_free(&s->linework);
    cota_status status = cota_code_table_begin(ctx, &table);
    if (status == COTA_OK)
        status = cota_linework_build(ctx, &table, &book, &s->linework);
    cota_code_table_free(&table);
    return status;
}

static const cota_lines *draw(survey *s)
{
    cota_context ctx = {.notice = hear, .user = s};
    EXPECT_OK(&ctx, build(&ctx, s));
    return &s->linework.drawn.lines;
}

/* Checks the lines, as in "EP1:3 SW:2" with their counts of vertices, and empties the survey. */
static void expect_lines(survey *s, const char *expected, const char *warning)
{
    char found[512] = "";
    const cota_lines *lines = draw(s);
    for (size_t i = 0; i < lines->count; i++)
        cota_text_append(found, sizeof found, "%s%s:%zu", i ? " " : "",
                         cota_dictionary_word(&s->linework.strings, s->linework.figures[i].string),
                         lines->starts[i + 1] - lines->starts[i]);
    ck_assert_str_eq(found, expected);
    EXPECT(warning ? strstr(s->warnings, warning) != NULL : !*s->warnings, "%s: %s", expected,
           s->warnings);
    cota_linework_free(&s->linework);
    s->count = 0;
    *s->warnings = '\0';
}

/* Shots that go evenly round part of a circle. */
static void shoot_all(survey *s, const char *const *texts)
{
    for (int i = 0; texts[i]; i++)
        shoot(s, 20 * cos(i * 0.4), 20 * sin(i * 0.4), texts[i]);
}

#define SHOOT(s, ...) shoot_all(s, (const char *[]){__VA_ARGS__, NULL})

START_TEST(descriptions_are_read_as_vendors_write_them)
{
    static const struct {
        const char *text, *features; /* each with its controls in hexadecimal */
        bool is_ground;
    } cases[] = {{"EP1 E SW1 B", "EP1:2 SW1:1", true},
                 {"B EP1 B SW1", "EP1:1 SW1:1", true},
                 {"ep 2 beg", "EP2:1", true},
                 {"TOB1+7", "TOB1:1", true},
                 {"TOB1 -7", "TOB1:2", true},
                 {"EP-3.END", "EP3:2", true},
                 {"EP1 BC", "EP1:20", true},
                 {"BC1 PT", "BC1:40", true},
                 {"EC CLO", "EC:4", true},
                 {"SW/STEP", "SW:0 STEP:0", true},
                 {"TOE/near the fence", "TOE:0", true},
                 {"Top of Bank", "TOPBANK:0", true},
                 {"pie de talud 2 FIN", "PIETALUD2:2", true},
                 {"\xC3\xA1rbol", "ARBOL:0", true},
                 {"MH INV", "MH:0 INV:0", false},
                 {"TOP FH", "TOP:0 FH:0", false},
                 {"EP1 FH", "EP1:0 FH:0", true},
                 {"WELL GND", "WELL:0 GND:0", true},
                 {"FENCE", "FENCE:0", false},
                 {"FENCE XSEC", "FENCE:0 XSEC:0", true},
                 {"OAK 0.4", "OAK:0", true},
                 {"", "", true},
                 {"EP1 RPN101", "EP1:400", true},
                 {"WALL1 RT 5 -7", "WALL1:400", true},
                 {"EP RT", "EP:0", true},
                 {"EP1 SA", "EP1:20", true},
                 {"EP1 ENTA", "EP1:40", true},
                 {"EP1/END OF GRAVEL", "EP1:0", true},
                 {"EP1 B/SW1 B/TOP OF BANK", "EP1:1 SW1:1 TOPBANK:0", true},
                 {"TOP/CHECK ROD", "TOP:0", true},
                 {"MH/INV 12", "MH:0 INV:0", false},
                 {"GND NOS", "GND:4000", false},
                 {"SIGN NE", "SIGN:4000", false},
                 {"EP NE COR", "EP:0", true},
                 {"EP H1e9", "EP:800", true}};
    cota_context ctx = {0};
    cota_code_table table;
    cota_description d;
    EXPECT_OK(&ctx, cota_code_table_begin(&ctx, &table));
    for (size_t i = 0; i < COTA_COUNT(cases); i++) {
        char found[256] = "";
        cota_description_parse(&table, 0, cases[i].text, &d);
        for (int k = 0; k < d.count; k++)
            cota_text_append(found, sizeof found, "%s%s:%x", k ? " " : "", d.features[k].name,
                             d.features[k].controls);
        ck_assert_str_eq(found, cases[i].features);
        EXPECT(d.is_ground == cases[i].is_ground, "%s", cases[i].text);
    }
    cota_description_parse(&table, 0, "BC1 B H-4 V.1 H0,5 OH 2 ov-.35", &d);
    const cota_offset *o = d.features[0].offsets;
    ck_assert(d.count == 1 && d.features[0].offset_count == 3 && o[0].right == -4 &&
              o[0].up == 0.1 && o[1].right == 0.5 && o[1].up == 0 && o[2].right == 2 &&
              o[2].up == -0.35);

    EXPECT_OK(&ctx, cota_code_table_set(&ctx, &table, "BC", (cota_code_rule){COTA_USE_SOFT, true}));
    EXPECT_OK(&ctx, cota_code_table_set(&ctx, &table, "t*", (cota_code_rule){COTA_USE_LINE, true}));
    EXPECT_OK(&ctx,
              cota_code_table_set(&ctx, &table, "TO*", (cota_code_rule){COTA_USE_SKIP, true}));
    cota_description_parse(&table, 0, "TREE7 BC TOE", &d);
    ck_assert(d.count == 3 && d.features[0].code_length == 4 &&
              d.features[0].rule->use == COTA_USE_LINE &&
              d.features[1].rule->use == COTA_USE_SOFT && d.features[2].rule->use == COTA_USE_SKIP);
    cota_code_table_free(&table);
}
END_TEST

START_TEST(control_words_begin_end_and_close)
{
    static survey s;
    SHOOT(&s, "EP1 B", "EP1", "EP1 E SW1 B", "SW1", "EP1", "EP1", "EP1 B", "EP1 SW1");
    expect_lines(&s, "EP1:3 EP1:2 EP1:2 SW1:3", NULL);
    SHOOT(&s, "BLDG B", "BLDG", "BLDG CLS", "BLDG B", "BLDG CLS");
    expect_lines(&s, "BLDG:4 BLDG:2", "cannot be closed: BLDG at 4");
    SHOOT(&s, "EP1 B", "EP1 E", "EP1 C", "EP1");
    expect_lines(&s, "EP1:4", NULL);
    SHOOT(&s, "EP1 ST", "EP1", "EP1 C", "EP1", "EP1");
    expect_lines(&s, "EP1:4 EP1:2", NULL);
    SHOOT(&s, "EP1", "EP1", "EP1 C");
    expect_lines(&s, "EP1:3", "continue or close");
    SHOOT(&s, "BC", "EP BC", "EP EC", "EC");
    expect_lines(&s, "BC:2 EP:2 EC:2", NULL);
    SHOOT(&s, "XYZ B", "XYZ E");
    expect_lines(&s, "", "in no table begins a line, which is not drawn: XYZ at 0");
}
END_TEST

START_TEST(bare_codes_are_not_joined_across_a_jump_or_into_a_zigzag)
{
    static survey s;
    for (int i = 0; i < 12; i++)
        shoot(&s, 5 * i + (i < 6 ? 0 : 60), 0, "SW");
    expect_lines(&s, "SW:6 SW:6", "jump: SW from 5 to 6");
    for (int i = 0; i < 12; i++) /* up one side and back along the other */
        shoot(&s, 5 * (i < 6 ? i : 11 - i), i < 6 ? 0 : 2, "SW");
    expect_lines(&s, "SW:6 SW:6", "zigzag: SW from 5 to 6");
    for (int pattern = 0; pattern < 3; pattern++) {
        for (int i = 0; i < 12; i++) { /* straight across, as a ladder, and staggered */
            int station = pattern < 2 ? i >> 1 : i, side = pattern == 1 ? (i + 1) >> 1 & 1 : i & 1;
            shoot(&s, 8 * station, 2 * side, "SW");
        }
        expect_lines(&s, "", "zigzag");
    }
    for (int i = 0; i < 12; i++)
        shoot(&s, 8 * (i >> 1) + (i < 6 ? 0 : 900), 2 * (i & 1),
              i == 0    ? "SW1 B"
              : i == 11 ? "SW1 E"
                        : "SW1");
    expect_lines(&s, "SW1:12", NULL);
    for (int i = 0; i < 4; i++)
        shoot(&s, 18 * (i == 1 || i == 2), 7 * (i > 1), "BLDG");
    expect_lines(&s, "BLDG:4", NULL);
}
END_TEST

START_TEST(curves_and_their_offsets_lie_on_their_circles)
{
    static survey s;
    const char *const runs[][6] = {{"EP1 B BC H2 V0.5", "EP1", "EP1"},
                                   {"EP1 H2 V0.5", "EP1 OC", "EP1"},
                                   {"EP1 PC H2 V0.5", "EP1", "EP1", "EP1", "EP1 PT"},
                                   {"EP1 PC H2 V0.5", "EP1", "EP1 PT PC", "EP1 PT"}};
    for (size_t run = 0; run < COTA_COUNT(runs); run++) {
        s.count = 0;
        shoot_all(&s, runs[run]);
        const cota_lines *lines = draw(&s);
        size_t count = lines->starts[1];
        ck_assert(lines->count == 2 && count > 11 * (s.count - 1) &&
                  lines->starts[2] == 2 * count && !*s.warnings);
        for (const cota_point *p = lines->points; p < lines->points + count; p++) {
            EXPECT_NEAR(hypot(p->x, p->y), 20, 1e-9);
            EXPECT_NEAR(hypot(p[count].x, p[count].y), 22, 1e-3); /* right of a left turn */
            EXPECT_NEAR(p[count].z, p->z + 0.5, 1e-12);
        }
    }
    s.count = 0;
    shoot(&s, -10, 0, "EP1");
    shoot(&s, 0, 0, "EP1 PC");
    shoot(&s, 5, -5, "EP1 PT");
    const cota_lines *lines = draw(&s);
    for (size_t i = 1; i < lines->starts[1]; i++)
        EXPECT_NEAR(hypot(lines->points[i].x, lines->points[i].y + 5), 5, 1e-9);
    ck_assert(lines->starts[1] > 40);
    s.count = 0;
    SHOOT(&s, "EP1 H1 H2", "EP1", "EP1 H1", "EP1 SO", "EP1");
    expect_lines(&s, "EP1:5 EP1:4 EP1:2", NULL);
}
END_TEST

static void expect_corners(survey *s, size_t line, const cota_xy *corners, size_t count)
{
    const cota_lines *lines = draw(s);
    EXPECT(line < lines->count && lines->starts[line + 1] - lines->starts[line] == count &&
               !*s->warnings,
           "%zu lines: %s", lines->count, s->warnings);
    for (size_t i = 0; i < count; i++) {
        EXPECT_NEAR(lines->points[lines->starts[line] + i].x, corners[i].x, 1e-9);
        EXPECT_NEAR(lines->points[lines->starts[line] + i].y, corners[i].y, 1e-9);
    }
}

#define EXPECT_CORNERS(s, line, ...)                                                               \
    expect_corners(s, line, (cota_xy[]){__VA_ARGS__}, COTA_COUNT(((cota_xy[]){__VA_ARGS__})))

static void shoot_side(survey *s, const char *first, const char *second)
{
    s->count = 0;
    shoot(s, 0, 0, first);
    shoot(s, 10, 0, second);
}

START_TEST(constructions_follow_civil_3d)
{
    static survey s;
    shoot_side(&s, "BLDG1 B", "BLDG1 RT X2 -7 3 -4 E");
    EXPECT_CORNERS(&s, 0, {0, 0}, {10, 0}, {12, 0}, {12, 7}, {15, 7}, {15, 11});
    shoot_side(&s, "BLDG", "BLDG X-7");
    EXPECT_CORNERS(&s, 0, {0, 0}, {3, 0});
    shoot_side(&s, "BLDG", "BLDG RECT4");
    EXPECT_CORNERS(&s, 0, {0, 0}, {10, 0}, {10, -4}, {0, -4}, {0, 0});
    shoot_side(&s, "BLDG", "BLDG RT -5 -3 2 RECT");
    EXPECT_CORNERS(&s, 0, {0, 0}, {10, 0}, {10, 5}, {7, 5}, {7, 7}, {0, 7}, {0, 0});
    shoot_side(&s, "BLDG", "BLDG");
    shoot(&s, 10, 6, "BLDG RECT");
    EXPECT_CORNERS(&s, 0, {0, 0}, {10, 0}, {10, 6}, {0, 6}, {0, 0});
    shoot_side(&s, "GND", "GND");
    shoot(&s, 20, 1, "EP1 B RPN");
    shoot(&s, 30, 3, "EP1 CPN 1 RPN0 E");
    EXPECT_CORNERS(&s, 0, {30, 3}, {10, 0});
    EXPECT_CORNERS(&s, 1, {10, 0}, {20, 1}, {30, 3}, {0, 0});
    shoot_side(&s, "INV", "EP1 JPN0");
    expect_lines(&s, "", "names no single point");
    SHOOT(&s, "EP1 RECT5");
    expect_lines(&s, "", "lacks the shots");
    SHOOT(&s, "EP1", "EP1 NOJOIN", "EP1");
    expect_lines(&s, "EP1:2", NULL);
}
END_TEST

START_TEST(a_circle_has_three_forms)
{
    static survey s;
    for (int form = 0; form < 3; form++) {
        s.count = 0;
        if (form < 2)
            shoot(&s, 0, 0, form ? "TOE CIR" : "TOE CIR20");
        if (form == 1)
            shoot(&s, 12, 16, "TOE");
        if (form == 2)
            SHOOT(&s, "TOE CIR", "TOE", "TOE");
        const cota_lines *lines = draw(&s);
        ck_assert(lines->count == 1 && lines->starts[1] > 180 && !*s.warnings);
        double length = 0;
        for (const cota_point *p = lines->points + 1; p < lines->points + lines->starts[1]; p++) {
            EXPECT_NEAR(hypot(p->x, p->y), 20, 1e-9);
            length += hypot(p->x - p[-1].x, p->y - p[-1].y);
        }
        EXPECT_NEAR(length, 40 * 3.14159, 0.01);
    }
}
END_TEST

static bool cross(const cota_point *a, const cota_point *b)
{
    double dx = a[1].x - a->x, dy = a[1].y - a->y, ex = b[1].x - b->x, ey = b[1].y - b->y;
    double t = ((b->x - a->x) * ey - (b->y - a->y) * ex) / (dx * ey - dy * ex);
    double u = ((b->x - a->x) * dy - (b->y - a->y) * dx) / (dx * ey - dy * ex);
    return t > 0 && t < 1 && u > 0 && u < 1;
}

START_TEST(every_crossing_is_counted)
{
    static survey s;
    uint64_t seed = 1;
    double x = 0, y = 0;
    for (int i = 0; i < MOST_SHOTS; i++) {
        x = (i % 20 ? x : 100 * cota_random_unit(&seed)) + 10 * cota_random_unit(&seed) - 4;
        y = (i % 20 ? y : 100 * cota_random_unit(&seed)) + 10 * cota_random_unit(&seed) - 4;
        shoot(&s, x, y, i % 20 == 0 ? "TOE1 B" : i % 20 == 19 ? "TOE1 E" : "TOE1");
    }
    int count = 0;
    for (int i = 0; i < MOST_SHOTS; i++)
        for (int j = i + 2; i % 20 < 19 && j < MOST_SHOTS; j++)
            count += j % 20 < 19 && cross(&s.shots[i], &s.shots[j]);
    char words[32];
    cota_format(words, sizeof words, "; and %d more.", count - 4);
    draw(&s);
    EXPECT(count > 50 && strstr(s.warnings, words), "%d: %s", count, s.warnings);
    cota_linework_free(&s.linework);
}
END_TEST

START_TEST(a_lack_of_memory_is_reported)
{
    static survey s;
    SHOOT(&s, "EP1 B PC H1", "EP1 SW", "EP1 SW", "INV");
    ck_assert(fail_each_allocation(build, &s) > 20);
    cota_linework_free(&s.linework);
}
END_TEST

TEST_SUITE("linework", descriptions_are_read_as_vendors_write_them,
           control_words_begin_end_and_close,
           bare_codes_are_not_joined_across_a_jump_or_into_a_zigzag,
           curves_and_their_offsets_lie_on_their_circles, constructions_follow_civil_3d,
           a_circle_has_three_forms, every_crossing_is_counted, a_lack_of_memory_is_reported)
