/* The bands and the contours. */
#include "core/cartography/path.h"
#include "drivers/map/page.h"

#define UNCHANGED_COLOUR ((cota_colour){244, 244, 240})
#define WHITE ((cota_colour){255, 255, 255})
#define TICK_LENGTH 1.8

/* Beneath linework, the bands and the contours are turned this far towards white. */
#define PALE_BANDS 0.6
#define PALE_CONTOURS 0.25

static bool has_linework(const cota_page *page)
{
    return page->map->linework && page->map->linework->drawn.lines.count;
}

cota_colour cota_page_brown(const cota_page *page, cota_colour brown)
{
    if (page->map->palette == COTA_PALETTE_WATER)
        return (cota_colour){brown.blue, brown.green, brown.red};
    if (page->map->palette == COTA_PALETTE_GRAY || page->map->palette == COTA_PALETTE_CUT_FILL)
        return (cota_colour){brown.green, brown.green, brown.green};
    return brown;
}

static uint32_t list_contour(cota_page *page, const char *name, const char *legend, bool is_index,
                             cota_ticks ticks)
{
    /* CAD shows no line weights until it is told to, so there the colours differ more. */

    double pale = page->format & COTA_IS_MODEL ? (is_index ? 0 : 2) : has_linework(page);
    cota_colour brown = cota_colour_blend(is_index ? COTA_INDEX_COLOUR : COTA_CONTOUR_COLOUR,
                                          (cota_colour){255, 205, 150}, pale * PALE_CONTOURS);
    return cota_page_add_listed(
        page,
        (cota_scene_layer){COTA_SHAPE_LINE, name, ticks ? "ticks" : "contour",
                           cota_page_brown(page, brown), .legend = legend, .is_masked = true},
        ticks, 0);
}

void cota_list_relief(cota_page *page)
{
    bool is_change = page->map->unchanged;
    if (is_change)
        page->no_change =
            cota_page_add_listed(page,
                                 (cota_scene_layer){COTA_SHAPE_LINE, "no_change", "contour",
                                                    COTA_INK, .legend = "No change"},
                                 COTA_NO_TICKS, 0);
    page->index_contour = list_contour(page, "contour_index", is_change ? NULL : "Index contour",
                                       true, COTA_NO_TICKS);
    page->contour =
        list_contour(page, "contour", is_change ? "Equal depth" : "Contour", false, COTA_NO_TICKS);
    page->depression = list_contour(page, "contour_ticks", is_change ? NULL : "Depression", false,
                                    COTA_DEPRESSION_TICKS);
}

static cota_scene_item item_of(uint32_t layer, const cota_contours *contours, cota_path path,
                               double z)
{
    return (cota_scene_item){layer, COTA_ON_GROUND,
                             cota_vertices_2d(contours->xy + path.start, path.count), z};
}

static void add_polygon(cota_scene *scene, uint32_t layer, const cota_contours *contours,
                        const cota_band_polygon *polygon, double z)
{
    for (size_t i = 0; i < polygon->ring_count; i++) {
        cota_scene_item ring =
            item_of(layer, contours, contours->rings[polygon->first_ring + i], z);
        ring.is_hole = i > 0;
        cota_scene_add_borrowed(scene, ring);
    }
}

bool cota_has_bands(const cota_page *page)
{
    const cota_map *map = page->map;
    return !map->unfilled && map->plan->contours.polygon_count &&
           (map->has_chosen_colours || !(page->format & COTA_IS_MODEL));
}

cota_colour cota_page_band_colour(const cota_page *page, cota_band_span span, uint32_t band)
{
    const cota_map *map = page->map;
    if (map->units.is_depth && map->palette != COTA_PALETTE_CUT_FILL)
        band = 2 * span.first + span.count - 1 - band;
    return cota_colour_blend(cota_band_colour(map->palette, span, band), WHITE,
                             has_linework(page) && !map->has_chosen_colours ? PALE_BANDS : 0);
}

void cota_draw_bands(const cota_page *page)
{
    const cota_plan *plan = page->map->plan;
    const cota_band_polygon *polygons = plan->contours.polygons;
    cota_band_span span = cota_plan_band_span(plan);
    uint32_t layer = 0;
    for (size_t i = 0; cota_has_bands(page) && i < plan->contours.polygon_count; i++) {
        double low, high;
        cota_plan_band_range(plan, polygons[i].band, &low, &high);
        if (i == 0 || polygons[i].band != polygons[i - 1].band) {
            char words[80];
            cota_format(words, sizeof words, "%.7g to %.7g", low, high);
            layer = cota_scene_add_layer(
                page->scene, (cota_scene_layer){COTA_SHAPE_AREA, "bands", "bands",
                                                cota_page_band_colour(page, span, polygons[i].band),
                                                .legend = words, .is_tiling = true});
        }
        add_polygon(page->scene, layer, &plan->contours, &polygons[i], low);
    }
    const cota_contours *still = page->map->unchanged;
    if (!still)
        return;
    layer = cota_scene_add_layer(
        page->scene, (cota_scene_layer){COTA_SHAPE_AREA, "bands", "bands", UNCHANGED_COLOUR});
    for (size_t i = 0; i < still->polygon_count; i++)
        if (still->polygons[i].band == 1)
            add_polygon(page->scene, layer, still, &still->polygons[i], 0);
}

static double length_on_page(const cota_page *page, cota_path path)
{
    return page->scene->view.scale * cota_path_length(page->map->plan->contours.xy + path.start,
                                                      path.count, page->bearings.x_scale);
}

/* Crowded lines are drawn finer, so that the ground still shows between them. */
void cota_weigh_contours(cota_page *page)
{
    const cota_contours *contours = &page->map->plan->contours;
    cota_scene *scene = page->scene;
    double length = 0, area = 0;
    for (size_t i = 0; i < contours->line_count; i++)
        length += length_on_page(page, contours->lines[i].path);
    for (size_t i = 0; i < contours->ring_count; i++)
        area += cota_path_area(contours->xy + contours->rings[i].start, contours->rings[i].count);
    area *= page->bearings.x_scale * scene->view.scale * scene->view.scale;
    page->line_gap = area > 0 && length > 0 ? area / length : INFINITY;

    double weight = cota_clamp(page->line_gap / 5, 0.2, has_linework(page) ? 1 : 1.2);
    scene->layers[page->contour].width = scene->layers[page->depression].width = 0.3 * weight;
    scene->layers[page->index_contour].width = 0.75 * cota_max(weight, 0.55);
    if (page->map->unchanged)
        scene->layers[page->no_change].width = 0.7 * cota_max(weight, 0.4);
}

/* Ticks point downhill, which is to a contour's left unless it counts depths. */
static void draw_depressions(const cota_page *page)
{
    const cota_contours *c = &page->map->plan->contours;
    bool is_depth = page->map->units.is_depth;
    for (const cota_contour_line *line = c->lines; line < c->lines + c->line_count; line++) {
        if (line->depression == is_depth ||
            !cota_path_is_closed(c->xy + line->path.start, line->path.count))
            continue;
        double tick = cota_min(cota_min(TICK_LENGTH, length_on_page(page, line->path) / 16),
                               page->line_gap / 2);
        cota_draw_ticks(page->scene,
                        item_of(page->depression, c, line->path, c->levels[line->level]),
                        COTA_DEPRESSION_TICKS, is_depth ? -tick : tick);
    }
}

void cota_draw_contours(const cota_page *page)
{
    const cota_plan *plan = page->map->plan;
    const cota_contours *c = &plan->contours, *still = page->map->unchanged;
    for (size_t i = 0; still && i < still->line_count; i++)
        cota_scene_add_borrowed(page->scene, item_of(page->no_change, still, still->lines[i].path,
                                                     still->levels[still->lines[i].level]));
    if (!still)
        draw_depressions(page);
    for (int is_index = 0; is_index < 2; is_index++)
        for (const cota_contour_line *line = c->lines; line < c->lines + c->line_count; line++)
            if (plan->is_index[line->level] == is_index)
                cota_scene_add_borrowed(page->scene,
                                        item_of(is_index ? page->index_contour : page->contour, c,
                                                line->path, c->levels[line->level]));
}
