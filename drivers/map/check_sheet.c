#include "drivers/map/check_sheet.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/map/paper.h"
#include "drivers/map/pen.h"

#include <cpl_string.h>

#define MARGIN 42.0
#define ROW 12.5
#define MAP_HEIGHT 270.0

enum { MOST_SHOTS = 20000, MOST_DOTS = 4000, MOST_NAMED = 60 };
enum { PASS_MARK, FAIL_MARK, NO_MARK, DOT, RULE, FRAME, TEXT, BOLD, RED };

static const cota_scene_layer layers[] = {
    [PASS_MARK] = {COTA_SHAPE_AREA, "pass", NULL, {30, 130, 70}},
    [FAIL_MARK] = {COTA_SHAPE_AREA, "fail", NULL, {200, 30, 30}},
    [NO_MARK] = {COTA_SHAPE_LINE, "outside", NULL, {90, 90, 90}, 0.6},
    [DOT] = {COTA_SHAPE_AREA, "survey", NULL, {180, 180, 180}},
    [RULE] = {COTA_SHAPE_LINE, "grid", NULL, {210, 210, 210}, 0.3},
    [FRAME] = {COTA_SHAPE_LINE, "frame", NULL, {40, 40, 40}, 0.5},
    [TEXT] = {COTA_SHAPE_TEXT, "text", NULL, {40, 40, 40}},
    [BOLD] = {COTA_SHAPE_TEXT, "text", NULL, {40, 40, 40}, .is_bold = true},
    [RED] = {COTA_SHAPE_TEXT, "text", NULL, {200, 30, 30}, .is_bold = true}};

typedef struct {
    const cota_check_sheet *sheet;
    cota_pen pen;
    double width, y; /* of the text, and how far down the page it has come */
} page;

static cota_verdict verdict_at(const cota_check_sheet *s, size_t i)
{
    return cota_verdict_of(s->residuals[i], s->tolerance);
}

static const char *name_at(const cota_check_sheet *s, size_t i)
{
    const char *name = cota_point_labels_at(s->labels, i).name;
    return *name ? name : CPLSPrintf("%d", (int)i + 1);
}

static void letter(const page *p, uint32_t layer, double size, const char *text, double x, double y,
                   cota_align align, double room)
{
    cota_pen_text_within(&p->pen, (cota_type){layer, size}, text, (cota_xy){x, y}, align, room);
}

static void draw_facts(page *p)
{
    const cota_check_sheet *s = p->sheet;
    bool has_failed = false;
    for (size_t i = 0; i < s->count; i++)
        has_failed |= verdict_at(s, i) == COTA_FAILED;
    letter(p, BOLD, 16, s->title, MARGIN, MARGIN + 6, COTA_ALIGN_LEFT, p->width);
    letter(p, has_failed ? RED : BOLD, 10, s->summary, MARGIN, MARGIN + 28, COTA_ALIGN_LEFT,
           p->width);
    p->y = MARGIN + 48;
    for (char **fact = s->facts; *fact; fact++, p->y += 2) {
        int length = (int)strcspn(*fact, "=");
        letter(p, BOLD, 8, CPLSPrintf("%.*s", length, *fact), MARGIN, p->y, COTA_ALIGN_LEFT, 100);
        p->y +=
            8 * COTA_LEADING *
            cota_greater(1, cota_pen_paragraph(&p->pen, (cota_type){TEXT, 8}, *fact + length + 1,
                                               (cota_xy){MARGIN + 105, p->y}, p->width - 105));
    }
}

/* A failure is a square, so that it stands out in grey too. */
static void mark(const page *p, cota_verdict verdict, cota_xy at)
{
    enum { SIDES = 16 };
    cota_xy ring[SIDES + 1];
    for (int k = 0; k <= SIDES; k++)
        ring[k] = (cota_xy){at.x + 2.6 * cos(2 * COTA_PI * (k % SIDES) / SIDES),
                            at.y + 2.6 * sin(2 * COTA_PI * (k % SIDES) / SIDES)};
    if (verdict == COTA_FAILED)
        cota_pen_rectangle(&p->pen, FAIL_MARK, (cota_rect){at.x - 3, at.y - 3, 6, 6});
    else
        cota_pen_path(&p->pen, verdict == COTA_PASSED ? PASS_MARK : NO_MARK, ring, SIDES + 1);
}

static void draw_key(const page *p, double y, double scale)
{
    const char *words[] = {isnan(p->sheet->tolerance) ? "check shot" : "pass", "fail",
                           "outside the surface"};
    double x = MARGIN + 4, step = cota_step_above(30 / scale), right = MARGIN + p->width;
    for (cota_verdict v = COTA_PASSED; v <= COTA_UNTESTED; v++) {
        if (v == COTA_FAILED && isnan(p->sheet->tolerance))
            continue;
        mark(p, v, (cota_xy){x, y});
        letter(p, TEXT, 7, words[v], x + 7, y, COTA_ALIGN_LEFT, 100);
        x += 24 + cota_pen_length(&p->pen, (cota_type){TEXT, 7}, words[v]);
    }
    letter(p, TEXT, 7, "Grey dots are the survey. North is up.", x, y, COTA_ALIGN_LEFT, 170);
    if (p->sheet->is_lonlat)
        return;
    cota_xy bar[] = {{right - step * scale, y - 3},
                     {right - step * scale, y + 1},
                     {right, y + 1},
                     {right, y - 3}};
    letter(p, TEXT, 7, cota_numeral_of(step, step).text, bar->x - 4, y, COTA_ALIGN_RIGHT, 60);
    cota_pen_path(&p->pen, FRAME, bar, 4);
}

/* It shows the survey and the shots on it: a shot far outside would shrink the rest to a dot. */
static void draw_map(page *p)
{
    const cota_check_sheet *s = p->sheet;
    cota_box box = cota_box_of(s->survey, s->survey_count);
    for (size_t i = 0; i < s->count; i++)
        if (!isnan(s->residuals[i]))
            cota_box_add(&box, s->shots[i].x, s->shots[i].y);
    double scale = cota_min(cota_min((p->width - 60) / (box.xmax - box.xmin),
                                     (MAP_HEIGHT - 24) / (box.ymax - box.ymin)),
                            1e9);
    cota_view view = {{(box.xmin + box.xmax) / 2, (box.ymin + box.ymax) / 2},
                      {MARGIN + p->width / 2, p->y + MAP_HEIGHT / 2},
                      scale,
                      1,
                      {1, 0}};
    cota_box inner = {MARGIN + 4, p->y + 4, MARGIN + p->width - 26, p->y + MAP_HEIGHT - 4};
    for (size_t i = 0; i < s->survey_count; i += 1 + s->survey_count / MOST_DOTS) {
        cota_xy at = cota_view_to_sheet(&view, (cota_xy){s->survey[i].x, s->survey[i].y});
        cota_pen_rectangle(&p->pen, DOT, (cota_rect){at.x - 0.6, at.y - 0.6, 1.2, 1.2});
    }
    for (int failures = 0; failures < 2; failures++) /* they go on top */
        for (size_t i = 0; i < s->count; i++) {
            cota_xy at = cota_view_to_sheet(&view, (cota_xy){s->shots[i].x, s->shots[i].y});
            if ((verdict_at(s, i) == COTA_FAILED) != failures ||
                !cota_box_holds(&inner, at.x, at.y))
                continue;
            mark(p, verdict_at(s, i), at);
            if (failures || s->count <= MOST_NAMED)
                letter(p, failures ? RED : TEXT, 6.5, name_at(s, i), at.x + 5, at.y,
                       COTA_ALIGN_LEFT, 40);
        }
    cota_pen_rectangle(&p->pen, FRAME, (cota_rect){MARGIN, p->y, p->width, MAP_HEIGHT});
    draw_key(p, p->y + MAP_HEIGHT + 10, scale);
    p->y += MAP_HEIGHT + 34;
}

static void draw_row(page *p, uint32_t layer, const char *const cells[7])
{
    static const double ends[] = {0.15, 0.32, 0.49, 0.62, 0.75, 0.88, 1};
    for (int k = 0; k < 7; k++)
        letter(p, layer, 8, cells[k], MARGIN + (k ? ends[k] * p->width : 0), p->y,
               k ? COTA_ALIGN_RIGHT : COTA_ALIGN_LEFT,
               (ends[k] - (k ? ends[k - 1] : 0)) * p->width - 4);
    cota_pen_segment(&p->pen, layer == BOLD ? FRAME : RULE, MARGIN, p->y + ROW / 2, p->width, 0);
    p->y += ROW;
}

static void draw_table(page *p, bool has_pages)
{
    const cota_check_sheet *s = p->sheet;
    const char *const titles[] = {"Point",
                                  s->is_lonlat ? "Longitude" : "Easting",
                                  s->is_lonlat ? "Latitude" : "Northing",
                                  "Shot",
                                  "Surface",
                                  "Residual",
                                  "Result"};
    for (size_t i = 0; i < s->count; i++) {
        bool is_full = has_pages && p->y > p->pen.scene->height - MARGIN - ROW;
        if (is_full) {
            p->pen.sheet = ++p->pen.scene->sheet_count;
            p->y = MARGIN;
        }
        if (is_full || i == 0)
            draw_row(p, BOLD, titles);
        const cota_point *shot = &s->shots[i];
        double residual = s->residuals[i];
        const double values[] = {shot->x / s->x_scale, shot->y, shot->z, shot->z + residual,
                                 fabs(residual) < 5e-4 ? 0 : residual};
        char text[5][40] = {""};
        for (int k = 0; k < 5; k++)
            if (!isnan(values[k]))
                cota_format(text[k], sizeof text[k], k == 4 && values[k] != 0 ? "%+.*f" : "%.*f",
                            k < 2 && s->is_lonlat ? 8 : 3, values[k]);
        cota_verdict verdict = verdict_at(s, i);
        draw_row(p, verdict == COTA_FAILED ? RED : TEXT,
                 (const char *const[]){name_at(s, i), text[0], text[1], text[2], text[3], text[4],
                                       verdict == COTA_PASSED && isnan(s->tolerance)
                                           ? ""
                                           : cota_verdict_word(verdict)});
    }
}

cota_status cota_check_sheet_check(cota_context *ctx, const cota_target *target)
{
    const cota_back_end *back_end = cota_back_end_for(target);
    if (!back_end || (back_end->flags & COTA_IS_MODEL))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s: a report is a sheet.\nName a .pdf, a .png or an .svg.", target->path);
    return cota_target_check(ctx, target);
}

cota_status cota_check_sheet_draw(cota_context *ctx, const cota_check_sheet *sheet,
                                  const cota_target *target)
{
    const cota_back_end *back_end = cota_back_end_for(target);
    bool has_pages = back_end->flags & COTA_HAS_PAGES;
    if (sheet->count > (has_pages ? MOST_SHOTS : MOST_SHOTS / 100))
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "%s: %zu check shots are too many to list.\nWrite %s.", target->path,
                         sheet->count,
                         has_pages ? "them with -residuals" : "a PDF, which has pages");
    cota_paper_size paper = cota_paper_size_of(COTA_PAPER_A4);
    cota_scene scene = {.width = paper.shorter,
                        .height = paper.longer,
                        .zoom = back_end->flags & COTA_HAS_PIXELS ? 1.5 : 1,
                        .view = COTA_PLAIN_VIEW,
                        .sheet_count = 1,
                        .title = sheet->title};
    for (size_t i = 0; i < COTA_COUNT(layers); i++)
        cota_scene_add_layer(&scene, layers[i]);
    cota_font *font = cota_font_open(NULL);
    page p = {sheet, {&scene, font, 1, 1}, scene.width - 2 * MARGIN};
    draw_facts(&p);
    draw_map(&p);
    draw_table(&p, has_pages);
    for (p.pen.sheet = 1; scene.sheet_count > 1 && p.pen.sheet <= scene.sheet_count; p.pen.sheet++)
        letter(&p, TEXT, 7, CPLSPrintf("Sheet %d of %d", p.pen.sheet, scene.sheet_count),
               MARGIN + p.width, scene.height - MARGIN + 10, COTA_ALIGN_RIGHT, 100);
    scene.height = has_pages ? scene.height : p.y + MARGIN / 2;
    cota_status status = back_end->write(ctx, &scene, target);
    cota_font_close(font);
    cota_scene_free(&scene);
    return status;
}
