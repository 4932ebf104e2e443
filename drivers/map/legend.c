/* The legend: what is on the sheet, in words, and the bands' colours with their heights. */
#include "core/base/text.h"
#include "drivers/map/page.h"

#include <cpl_conv.h>
#include <string.h>

#define ROW 11.5
#define SAMPLE_LENGTH 28.0
#define WORDS_OFFSET (SAMPLE_LENGTH + 7)
#define RAMP_HEIGHT 8.0
#define HEIGHT_SIZE 6.0

static cota_legend_entry *entry_for(const cota_page *page, const cota_scene_layer *layer)
{
    for (size_t i = 0; layer->legend && i < page->entry_count; i++) {
        const cota_scene_layer *listed = &page->scene->layers[page->entries[i].layer];
        if (strcmp(listed->legend, layer->legend) == 0 && listed->shape == layer->shape &&
            listed->symbol == layer->symbol && listed->dash == layer->dash &&
            memcmp(&listed->colour, &layer->colour, sizeof layer->colour) == 0)
            return &page->entries[i];
    }
    return NULL;
}

uint32_t cota_page_add_listed(cota_page *page, cota_scene_layer layer, cota_ticks ticks,
                              double radius)
{
    uint32_t number = cota_scene_add_layer(page->scene, layer);
    if (layer.legend && !entry_for(page, &page->scene->layers[number])) {
        page->entries = CPLRealloc(page->entries, (page->entry_count + 1) * sizeof *page->entries);
        page->entries[page->entry_count++] = (cota_legend_entry){number, ticks, radius, true};
    }
    return number;
}

/* A step whose box meets the frame is taken to be in it. */
static bool meets_frame(const cota_scene *scene, const cota_view *view, cota_vertices vertices)
{
    cota_rect f = scene->frame;
    cota_box frame = {f.x, f.y, f.x + f.width, f.y + f.height};
    cota_xy last = cota_view_to_sheet(view, cota_vertex(vertices, 0));
    for (size_t i = 0; i < vertices.count; i++) {
        cota_xy at = cota_view_to_sheet(view, cota_vertex(vertices, i));
        cota_box step = {last.x, last.y, last.x, last.y};
        cota_box_add(&step, at.x, at.y);
        if (cota_box_meets(&step, &frame))
            return true;
        last = at;
    }
    return false;
}

void cota_find_shown_entries(const cota_page *page, int sheet)
{
    const cota_scene *scene = page->scene;
    cota_view view = cota_scene_view(scene, sheet);
    cota_legend_entry *entry = NULL;
    for (size_t i = 0; i < page->entry_count; i++)
        page->entries[i].is_shown = false;
    for (size_t i = 0; i < scene->item_count && scene->items[i].sheet == COTA_ON_GROUND; i++) {
        const cota_scene_item *item = &scene->items[i];
        if (i == 0 || item->layer != item[-1].layer)
            entry = entry_for(page, &scene->layers[item->layer]);
        if (entry && !entry->is_shown)
            entry->is_shown = meets_frame(scene, &view, item->vertices);
    }
}

/* A sample looks as its layer does, but stays off that layer in CAD and in a GIS. */
static void draw_sample(const cota_flow *flow, const cota_legend_entry *entry, cota_xy at)
{
    static const double tick_lengths[] = {
        [COTA_DEPRESSION_TICKS] = -1.8, [COTA_HACHURES] = -4.4, [COTA_CROSSES] = 1.2};
    cota_scene *scene = flow->pen.scene;
    const cota_scene_layer *l = &scene->layers[entry->layer];
    bool is_symbol = l->shape == COTA_SHAPE_SYMBOL;
    double k = flow->pen.scale, y = k * (at.y - (entry->ticks == COTA_HACHURES ? 2 : 0));
    cota_scene_layer sample = {is_symbol ? COTA_SHAPE_SYMBOL : COTA_SHAPE_LINE,
                               "legend",
                               is_symbol ? "sheet_symbols" : "sheet",
                               l->colour,
                               l->width,
                               NULL,
                               l->dash,
                               l->symbol};
    cota_xy ends[] = {{k * (at.x + (is_symbol ? SAMPLE_LENGTH / 2 : 0)), y},
                      {k * (at.x + SAMPLE_LENGTH), y}};
    cota_scene_item item = {cota_scene_add_layer(scene, sample), flow->pen.sheet,
                            cota_vertices_2d(ends, is_symbol ? 1 : 2), NAN,
                            .size = entry->radius * flow->page->lettering};
    cota_scene_add(scene, item);
    if (entry->ticks)
        cota_draw_ticks(scene, item, entry->ticks, tick_lengths[entry->ticks]);
}

static void draw_entries(cota_flow *flow)
{
    const cota_page *page = flow->page;
    cota_type type = {page->legend_layers.text, COTA_SMALL_PRINT};
    cota_pen dry = flow->pen;
    dry.is_dry = true;
    double heading = ROW + 2, room = flow->width - WORDS_OFFSET;
    for (const cota_legend_entry *e = page->entries; e < page->entries + page->entry_count; e++) {
        if (!e->is_shown)
            continue;
        const char *words = page->scene->layers[e->layer].legend;
        int lines = cota_pen_paragraph(&dry, type, words, (cota_xy){0, 0}, room);
        cota_xy at = cota_flow_take(flow, heading + ROW + (lines - 1) * COTA_LEADING * type.size);
        if (heading > 0)
            cota_pen_text(&flow->pen, (cota_type){page->legend_layers.bold, type.size}, "Legend",
                          (cota_xy){at.x, at.y + 5}, COTA_ALIGN_LEFT, 0);
        at.y += heading + 5;
        heading = 0;
        cota_pen_paragraph(&flow->pen, type, words, (cota_xy){at.x + WORDS_OFFSET, at.y}, room);
        if (!flow->pen.is_dry)
            draw_sample(flow, e, at);
    }
}

/* The height at the start of swatch `edge`; past the last swatch, at its end. */
static double height_at(const cota_plan *plan, cota_band_span span, uint32_t edge)
{
    double low, high;
    cota_plan_band_range(plan, span.first + edge - (edge == span.count), &low, &high);
    return edge == span.count ? high : low;
}

/* The two ends are the ground's own extremes, and are rounded to suit its relief. */
static cota_level_text text_at(const cota_plan *plan, cota_band_span span, uint32_t edge)
{
    double height = height_at(plan, span, edge);
    double relief = height_at(plan, span, span.count) - height_at(plan, span, 0);
    if (edge == 0 || edge == span.count) {
        double step = relief > 1e-9 * fabs(height) ? pow(10, floor(log10(relief)) - 2) : 1e-6;
        height = round(height / step) * step;
    }
    return cota_level_print(height);
}

static bool is_multiple(double height, double step)
{
    return fabs(remainder(height, step)) < 1e-6 * step;
}

/* Names the two ends, and between them the round levels that fit, or else any that do. */
static void draw_heights(const cota_flow *flow, cota_rect ramp, cota_band_span span)
{
    const cota_plan *plan = flow->page->map->plan;
    const cota_pen *pen = &flow->pen;
    cota_type type = {flow->page->legend_layers.text, HEIGHT_SIZE};
    cota_level_text low = text_at(plan, span, 0), high = text_at(plan, span, span.count);
    double foot = ramp.y + ramp.height, y = foot + 7, half = ramp.width / 2 - 2;
    cota_pen_text_within(pen, type, low.text, (cota_xy){ramp.x, y}, COTA_ALIGN_LEFT, half);
    if (strcmp(low.text, high.text) != 0)
        cota_pen_text_within(pen, type, high.text, (cota_xy){ramp.x + ramp.width, y},
                             COTA_ALIGN_RIGHT, half);
    double taken = cota_pen_length(pen, type, low.text),
           end = ramp.width - cota_pen_length(pen, type, high.text);
    double step =
        cota_step_above((height_at(plan, span, span.count) - height_at(plan, span, 0)) / 7);
    uint32_t round_count = 0;
    for (uint32_t edge = 1; edge < span.count; edge++)
        round_count += is_multiple(height_at(plan, span, edge), step);
    for (uint32_t edge = 1; edge < span.count; edge++) {
        if (round_count >= 2 && !is_multiple(height_at(plan, span, edge), step))
            continue;
        cota_level_text text = text_at(plan, span, edge);
        double x = ramp.width * edge / span.count,
               reach = cota_pen_length(pen, type, text.text) / 2;
        if (x - reach < taken + 4 || x + reach > end - 4)
            continue;
        cota_pen_segment(pen, flow->page->legend_layers.line, ramp.x + x, foot, 0, 2.5);
        cota_pen_text(pen, type, text.text, (cota_xy){ramp.x + x, y}, COTA_ALIGN_CENTRE, 0);
        taken = x + reach;
    }
}

static void draw_ramp(cota_flow *flow)
{
    const cota_page *page = flow->page;
    const cota_map *map = page->map;
    const cota_pen *pen = &flow->pen;
    cota_xy at = cota_flow_take(flow, RAMP_HEIGHT + 30);
    if (pen->is_dry)
        return;
    cota_band_span span = cota_plan_band_span(map->plan);
    char heading[80] = "";
    cota_text_append(heading, sizeof heading, "%s",
                     map->unchanged        ? "Cut - and fill +"
                     : map->units.is_depth ? "Depth"
                                           : "Height");
    if (*cota_page_height_unit(page))
        cota_text_append(heading, sizeof heading, " (%s)", cota_page_height_unit(page));
    cota_pen_text(pen, (cota_type){page->legend_layers.text, COTA_SMALL_PRINT}, heading,
                  (cota_xy){at.x, at.y + 7}, COTA_ALIGN_LEFT, 0);
    cota_rect ramp = {at.x, at.y + 14, flow->width, RAMP_HEIGHT};
    for (uint32_t i = 0; i < span.count; i++) {
        cota_scene_layer swatch = {COTA_SHAPE_AREA, "legend", "sheet_fill",
                                   cota_page_band_colour(page, span, span.first + i),
                                   .is_tiling = true};
        cota_pen_rectangle(pen, cota_scene_add_layer(page->scene, swatch),
                           (cota_rect){ramp.x + ramp.width * i / span.count, ramp.y,
                                       ramp.width / span.count, ramp.height});
    }
    cota_pen_rectangle(pen, page->legend_layers.line, ramp);
    draw_heights(flow, ramp, span);
}

void cota_draw_legend(cota_flow *flow)
{
    draw_entries(flow);
    flow->used += 4;
    if (cota_has_bands(flow->page))
        draw_ramp(flow);
}
