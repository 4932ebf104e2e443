/* The panel beside or below the frame: north, the scale bar, the key plan, the legend, the notes
 * and the title block. */
#include "core/base/text.h"
#include "drivers/map/page.h"

#include <cpl_string.h>
#include <string.h>

#define INSET 8.0
#define ARROW_ROOM 50.0
#define KEY_PLAN_HEIGHT 120.0
#define NOTE_SIZE 6.0

/* With this many columns, the legend starts one of its own. */
enum { ROOMY_COLUMNS = 5 };

cota_xy cota_flow_take(cota_flow *flow, double height)
{
    if (flow->used + height > flow->area.height) {
        flow->column += INSET + height > flow->area.height ? flow->columns : 1;
        flow->used = INSET;
    }
    flow->used += height;
    return (cota_xy){flow->area.x + flow->column * flow->area.width / flow->columns + INSET,
                     flow->area.y + flow->used - height};
}

static void draw_north_arrow(const cota_flow *flow, cota_xy at)
{
    const cota_page *page = flow->page;
    double turn = atan2(page->scene->view.east.y, page->scene->view.east.x) - page->bearings.north;
    cota_xy up = {-sin(turn), -cos(turn)};
    for (int side = -1; side <= 1; side += 2) {
        cota_xy barb[] = {{0, 11}, {6 * side, -17}, {0, -11}, {0, 11}}, copy[4];
        for (int i = 0; i < 4; i++)
            copy[i] = barb[i] = (cota_xy){at.x - barb[i].x * up.y + barb[i].y * up.x,
                                          at.y + barb[i].x * up.x + barb[i].y * up.y};
        if (side > 0)
            cota_pen_path(&flow->pen, page->arrow_layers.fill, copy, 4);
        cota_pen_path(&flow->pen, page->arrow_layers.line, barb, 4);
    }
    cota_pen_text(&flow->pen, (cota_type){page->arrow_layers.bold, 9}, "N",
                  (cota_xy){at.x + 18 * up.x, at.y + 18 * up.y}, COTA_ALIGN_CENTRE, 0);
}

/* The longest round length that has room. `at` is its middle. */
static void draw_scale_bar(const cota_flow *flow, cota_xy at, double room)
{
    const cota_pen *pen = &flow->pen;
    const cota_furniture *f = &flow->page->bar_layers;
    const cota_bearings *bearings = &flow->page->bearings;
    const char *unit = bearings->unit ? bearings->unit : "units";
    double points = pen->scene->view.scale / pen->scale *
                    (bearings->unit ? bearings->unit_metres / bearings->metres : 1);
    double length = cota_step_above(room / 2.5 / points);
    length =
        cota_step_above(1.1 * length) * points <= room ? cota_step_above(1.1 * length) : length;
    if (length >= 1000 && strcmp(unit, "m") == 0) {
        unit = "km";
        length /= 1000;
        points *= 1000;
    }
    bool is_twos = fabs(length / pow(10, floor(log10(length) + 1e-9)) - 2) < 0.1;
    int parts = is_twos ? 4 : 5;
    at.x -= length * points / 2;
    cota_rect bar = {at.x, at.y + 7, length * points, 4};
    for (int i = 0; i < parts; i += 2)
        cota_pen_rectangle(pen, f->fill,
                           (cota_rect){bar.x + bar.width * i / parts, bar.y, bar.width / parts, 4});
    cota_pen_rectangle(pen, f->line, bar);

    cota_type type = {f->text, COTA_SMALL_PRINT};
    cota_numeral whole = cota_numeral_of(length, length);
    cota_pen_text(pen, type, "0", at, COTA_ALIGN_CENTRE, 0);
    if (is_twos && 2 * cota_pen_length(pen, type, whole.text) + 8 < bar.width)
        cota_pen_text(pen, type, cota_numeral_of(length / 2, length / 2).text,
                      (cota_xy){at.x + bar.width / 2, at.y}, COTA_ALIGN_CENTRE, 0);
    at.x += bar.width - cota_min(cota_pen_length(pen, type, whole.text), bar.width) / 2;
    cota_text_append(whole.text, sizeof whole.text, " %s", unit);
    cota_pen_text_within(pen, type, whole.text, at, COTA_ALIGN_LEFT,
                         bar.x + (bar.width + flow->width) / 2 + INSET - 2 - at.x);
}

/* Each run of cells in a row of the footprint is one strip. */
static void draw_footprint(const cota_flow *flow, const cota_view *view, uint32_t layer)
{
    enum { SIDE = COTA_FOOTPRINT_SIDE };
    const cota_footprint_grid *f = &flow->page->footprint;
    cota_xy cell = {(f->box.xmax - f->box.xmin) / SIDE, (f->box.ymax - f->box.ymin) / SIDE};
    for (int row = 0; row < SIDE; row++)
        for (int first = 0, end = 0; first < SIDE; first = ++end) {
            while (end < SIDE && isfinite(f->cells[row * SIDE + end].xmin))
                end++;
            cota_xy strip[5];
            for (int i = 0; i < 5; i++)
                strip[i] = cota_view_to_sheet(
                    view, (cota_xy){f->box.xmin + cell.x * (i == 1 || i == 2 ? end : first),
                                    f->box.ymin + cell.y * (row + (i == 2 || i == 3))});
            if (end > first)
                cota_pen_path(&flow->pen, layer, strip, 5);
        }
}

static cota_rect on_key_plan(const cota_scene *scene, int index, cota_xy origin, double shrink)
{
    cota_rect f = scene->frame;
    return (cota_rect){origin.x + shrink * (f.x + scene->shifts[index].x),
                       origin.y + shrink * (f.y + scene->shifts[index].y), shrink * f.width,
                       shrink * f.height};
}

static void draw_key_plan(cota_flow *flow)
{
    const cota_page *page = flow->page;
    const cota_pen *pen = &flow->pen;
    cota_scene *scene = page->scene;
    const cota_furniture *f = &page->legend_layers;
    cota_xy at = cota_flow_take(flow, KEY_PLAN_HEIGHT + 22);
    if (pen->is_dry)
        return;
    cota_pen_text(pen, (cota_type){f->bold, COTA_SMALL_PRINT}, "Key plan",
                  (cota_xy){at.x, at.y + 5}, COTA_ALIGN_LEFT, 0);
    cota_rect all = page->occupancy.frame;
    double shrink = cota_min(flow->width / all.width, KEY_PLAN_HEIGHT / all.height);
    at = (cota_xy){at.x + (flow->width - shrink * all.width) / 2 - shrink * all.x,
                   at.y + 14 - shrink * all.y};
    cota_view view = scene->view;
    view.sheet = (cota_xy){at.x + shrink * view.sheet.x, at.y + shrink * view.sheet.y};
    view.scale *= shrink;
    cota_scene_layer tint = {COTA_SHAPE_AREA, "legend", "sheet_fill", {255, 232, 160}};
    cota_pen_rectangle(pen, cota_scene_add_layer(scene, tint),
                       on_key_plan(scene, pen->sheet - 1, at, shrink));
    tint.colour = (cota_colour){186, 200, 170};
    tint.is_tiling = true;
    draw_footprint(flow, &view, cota_scene_add_layer(scene, tint));
    for (int i = 0; i < scene->sheet_count; i++) {
        bool is_this = i + 1 == pen->sheet;
        cota_rect r = on_key_plan(scene, i, at, shrink);
        cota_pen_rectangle(pen, is_this ? f->heavy : f->line, r);
        cota_type type = {is_this ? f->bold : f->text,
                          cota_min(COTA_SMALL_PRINT, 0.45 * cota_min(r.width, r.height))};
        cota_pen_text(pen, type, cota_numeral_of(i + 1, 1).text,
                      (cota_xy){r.x + r.width / 2, r.y + r.height / 2}, COTA_ALIGN_CENTRE, 0);
    }
}

static void add_note(cota_flow *flow, const char *format, ...) COTA_PRINTF(2, 3);
static void add_note(cota_flow *flow, const char *format, ...)
{
    char text[1024];
    va_list args;
    va_start(args, format);
    cota_vformat(text, sizeof text, format, args);
    va_end(args);
    cota_type type = {flow->page->title_layers.faint, NOTE_SIZE};
    cota_pen dry = flow->pen;
    dry.is_dry = true;
    int lines = cota_pen_paragraph(&dry, type, text, (cota_xy){0, 0}, flow->width);
    cota_xy at = cota_flow_take(flow, lines * COTA_LEADING * NOTE_SIZE + 2);
    cota_pen_paragraph(&flow->pen, type, text, (cota_xy){at.x, at.y + NOTE_SIZE / 2}, flow->width);
}

static void draw_notes(cota_flow *flow)
{
    const cota_map *map = flow->page->map;
    const char *unit = cota_page_height_unit(flow->page);
    const char *smoothing = CSLFetchNameValue(map->plan->metadata, "COTA_SMOOTH");
    if (map->method)
        add_note(flow, "Surface: %s", map->method);
    if (smoothing)
        add_note(flow, "Noise aside, contours are smoothed within %.3g %s",
                 cota_strtod(smoothing, NULL), unit);
    if (map->unchanged)
        add_note(flow, "No change: within %.3g %s", map->unchanged->levels[1], unit);
    if (!flow->page->bearings.holds_everywhere)
        add_note(flow, "Scale true at the centre");
}

bool cota_draw_panel(const cota_page *page, const cota_pen *pen, cota_rect area, int columns)
{
    double k = pen->scale;
    cota_flow flow = {page,
                      *pen,
                      {area.x / k, area.y / k, area.width / k, area.height / k},
                      columns,
                      0,
                      INSET,
                      area.width / k / columns - 2 * INSET};
    cota_xy at = cota_flow_take(&flow, ARROW_ROOM + 30);
    if (!pen->is_dry) {
        draw_north_arrow(&flow, (cota_xy){at.x + flow.width / 2, at.y + ARROW_ROOM / 2 - 1});
        draw_scale_bar(&flow, (cota_xy){at.x + flow.width / 2, at.y + ARROW_ROOM + 6},
                       flow.width - 30);
    }
    if (page->is_series)
        draw_key_plan(&flow);
    if (columns >= ROOMY_COLUMNS)
        flow.used = flow.area.height;
    cota_draw_legend(&flow);
    draw_notes(&flow);
    cota_draw_title_block(&flow);
    return flow.column < columns;
}
