/* The lines that the feature codes give, each in the style of its code. */
#include "core/base/memory.h"
#include "core/cartography/path.h"
#include "drivers/map/page.h"

#include <cpl_string.h>

#define NAME_SIZE 4.6
#define NAME_SPACING 400.0
#define HACHURE_LENGTH 4.4
#define CROSS_ARM 1.2
#define BUILDING_COLOUR ((cota_colour){222, 218, 216})

typedef struct style {
    const char *legend;
    cota_colour colour;
    double width;
    cota_dash dash;
    cota_ticks ticks;
} style;

static const style styles[COTA_STYLE_COUNT] = {
    [COTA_STYLE_FENCE] = {"Fence", {110, 40, 140}, 0.45, .ticks = COTA_CROSSES},
    [COTA_STYLE_HEDGE] = {"Hedge", {30, 120, 50}, 1.1, COTA_SHORT_DASHED},
    [COTA_STYLE_WALL] = {"Wall", {160, 30, 30}, 1.1},
    [COTA_STYLE_KERB] = {"Kerb", {20, 20, 20}, 0.6},
    [COTA_STYLE_BUILDING] = {"Building", {20, 20, 20}, 1.2},
    [COTA_STYLE_ROAD_EDGE] = {"Edge of road", {20, 20, 20}, 0.6, COTA_DASHED},
    [COTA_STYLE_CENTRE_LINE] = {"Centre line", {60, 60, 60}, 0.4, COTA_DASH_DOT},
    [COTA_STYLE_PATH] = {"Path, paving or gravel", {90, 90, 100}, 0.45, COTA_SHORT_DASHED},
    [COTA_STYLE_WATER] = {"Water", {20, 100, 200}, 0.8},
    [COTA_STYLE_DITCH] = {"Ditch or flow line", {20, 100, 200}, 0.6, COTA_DASH_DOT_DOT},
    [COTA_STYLE_BANK_TOP] = {"Top of bank", {50, 100, 30}, 0.5, .ticks = COTA_HACHURES},
    [COTA_STYLE_BANK_TOE] = {"Toe of bank", {50, 100, 30}, 0.5, COTA_DASHED},
    [COTA_STYLE_SERVICE] = {"Service", {210, 100, 0}, 0.5, COTA_DASH_DOT},
    [COTA_STYLE_BOUNDARY] = {"Property line", {190, 20, 90}, 1, COTA_DASH_DOT_DOT}};

/* A plain line looks as its use does. */
static const style uses[] = {[COTA_USE_BREAK] = {"Breakline", {100, 100, 110}, 0.35},
                             [COTA_USE_SOFT] = {"Soft line", {130, 130, 140}, 0.35, COTA_DASHED},
                             [COTA_USE_LINE] = {"Other line, by its code", {120, 80, 160}, 0.35}};

static style style_of(const cota_code_tally *tally)
{
    style s = tally->look.style ? styles[tally->look.style]
                                : uses[cota_use_is_drawn(tally->use) ? tally->use : COTA_USE_LINE];
    s.legend = *tally->look.legend ? tally->look.legend : s.legend;
    return s;
}

static void list_code(cota_page *page, size_t code)
{
    const cota_linework *linework = page->map->linework;
    const cota_look *look = &linework->tallies[code].look;
    cota_code_layers *own = &page->codes[code];
    style s = style_of(&linework->tallies[code]);
    const char *name = *look->layer ? look->layer : cota_dictionary_word(&linework->codes, code);
    char name_3d[sizeof look->layer + 3];
    cota_format(name_3d, sizeof name_3d, "%s_3D", name);
    cota_scene *scene = page->scene;
    own->line = cota_page_add_listed(page,
                                     (cota_scene_layer){COTA_SHAPE_LINE, name, "linework", s.colour,
                                                        s.width, s.legend, s.dash, .is_flat = true},
                                     s.ticks, 0);
    own->line_3d = cota_scene_add_layer(
        scene, (cota_scene_layer){COTA_SHAPE_LINE, name_3d, "linework", s.colour, .is_off = true});
    if (s.ticks)
        own->ticks = cota_scene_add_layer(
            scene, (cota_scene_layer){COTA_SHAPE_LINE, "linework_ticks", "ticks", s.colour, 0.35});
    if (look->style == COTA_STYLE_BUILDING && !page->map->unchanged)
        own->fill =
            cota_scene_add_layer(scene, (cota_scene_layer){COTA_SHAPE_AREA, "buildings_fill",
                                                           "buildings", BUILDING_COLOUR});
    if (!look->style && !*look->legend)
        own->name = cota_scene_add_layer(scene, (cota_scene_layer){COTA_SHAPE_TEXT, "linework_text",
                                                                   "lettering", s.colour,
                                                                   .has_halo = true});
}

/* The legend goes by style, with the plain lines last. */
void cota_list_linework(cota_page *page)
{
    const cota_linework *linework = page->map->linework;
    size_t count = linework ? linework->codes.count : 0;
    for (size_t code = 0; code < count; code++)
        page->codes[code] =
            (cota_code_layers){COTA_NONE, COTA_NONE, COTA_NONE, COTA_NONE, COTA_NONE, COTA_NONE};
    for (unsigned rank = 1; rank <= COTA_STYLE_COUNT; rank++)
        for (size_t code = 0; code < count; code++)
            if (linework->tallies[code].lines &&
                linework->tallies[code].look.style == rank % COTA_STYLE_COUNT)
                list_code(page, code);
}

typedef void (*piece_sink)(cota_page *page, const cota_figure *figure, cota_vertices piece);

/* Takes the lines out of what GEOS gives. */
static void visit_geometry(cota_page *page, const cota_figure *figure, OGRGeometryH geometry,
                           piece_sink sink)
{
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        visit_geometry(page, figure, OGR_G_GetGeometryRef(geometry, i), sink);
    size_t count = (size_t)OGR_G_GetPointCount(geometry);
    cota_point *p = cota_alloc(count, sizeof *p);
    page->scene->is_out_of_memory |= !p;
    if (p && count > 1) {
        OGR_G_GetPoints(geometry, &p->x, sizeof *p, &p->y, sizeof *p, &p->z, sizeof *p);
        sink(page, figure, cota_vertices_3d(p, count));
    }
    free(p);
}

/* Gives the pieces of each line that lie inside the boundary. */
static cota_status each_piece(cota_context *ctx, cota_page *page, piece_sink sink)
{
    const cota_linework *linework = page->map->linework;
    OGRGeometryH boundary = page->map->boundary ? cota_region_geometry(page->map->boundary) : NULL;
    for (size_t i = 0; linework && i < linework->drawn.lines.count; i++) {
        cota_vertices v = cota_vertices_of_line(&linework->drawn.lines, i);
        OGRGeometryH line = OGR_G_CreateGeometry(wkbLineString25D), inside = NULL;
        if (boundary)
            OGR_G_SetPoints(line, (int)v.count, v.values, sizeof(cota_point), v.values + 1,
                            sizeof(cota_point), v.values + 2, sizeof(cota_point));
        if (boundary && !OGR_G_Contains(boundary, line) &&
            (inside = OGR_G_Intersection(line, boundary)))
            visit_geometry(page, &linework->figures[i], inside, sink);
        else
            sink(page, &linework->figures[i], v);
        OGR_G_DestroyGeometry(inside);
        OGR_G_DestroyGeometry(line);
        COTA_TRY(cota_poll(ctx));
    }
    return COTA_OK;
}

static cota_xy place(const cota_page *page, cota_vertices v, size_t i)
{
    return cota_view_to_sheet(&page->scene->view, cota_vertex(v, i));
}

static void reserve(cota_page *page, const cota_figure *figure, cota_vertices piece)
{
    (void)figure;
    for (size_t i = 1; i < piece.count; i++)
        cota_occupancy_take_line(&page->occupancy, place(page, piece, i - 1),
                                 place(page, piece, i));
}

/* It hides the contours, which have no meaning there, and keeps their labels out. */
static void fill_building(cota_page *page, const cota_figure *figure, cota_vertices piece)
{
    cota_xy first = cota_vertex(piece, 0), last = cota_vertex(piece, piece.count - 1);
    uint32_t layer = page->codes[figure->code].fill;
    if (layer == COTA_NONE || figure->is_offset || piece.count < 4 || first.x != last.x ||
        first.y != last.y)
        return;
    cota_scene_add(page->scene, (cota_scene_item){layer, COTA_ON_GROUND, piece, NAN});
    cota_occupancy_take_ring(&page->occupancy, &page->scene->view, piece);
}

/* Positive if the ground falls to the left of the line, negative if to the right, else 0. */
static double fall_to_left(const cota_page *page, cota_vertices piece)
{
    const cota_map *map = page->map;
    double sum = 0;
    for (size_t i = 1; i < piece.count; i++) {
        cota_xy a = place(page, piece, i - 1), b = place(page, piece, i);
        double length = cota_step_length(a, b, 1),
               z = (piece.values[3 * i - 1] + piece.values[3 * i + 2]) / 2;
        for (int side = -1; side <= 1 && length > 0; side += 2) {
            double reach = side * HACHURE_LENGTH / length;
            cota_xy at = {(a.x + b.x) / 2 + reach * (b.y - a.y),
                          (a.y + b.y) / 2 - reach * (b.x - a.x)};
            double fall = z - map->height(cota_view_to_ground(&page->scene->view, at), map->user);
            sum += isnan(fall) ? 0 : side * length * fall;
        }
    }
    return map->units.is_depth ? -sum : sum;
}

/* Tries beside the steps from a fifth of the spacing on, and again after each name. */
static void name_line(cota_page *page, const cota_figure *figure, cota_vertices piece)
{
    const char *text = cota_dictionary_word(&page->map->linework->codes, figure->code);
    cota_type type = {page->codes[figure->code].name, NAME_SIZE * page->lettering};
    cota_plot plot = {.width = type.size * cota_font_length(page->font, text, false) + 1.5,
                      .height = type.size};
    double total = 0;
    for (size_t i = 1; i < piece.count; i++)
        total += cota_step_length(place(page, piece, i - 1), place(page, piece, i), 1);
    double ahead = cota_min(total, NAME_SPACING) / 3;
    for (size_t i = 1; i < piece.count && total > 1.5 * plot.width; i++) {
        cota_xy a = place(page, piece, i - 1), b = place(page, piece, i);
        ahead -= cota_step_length(a, b, 1);
        plot.angle = cota_upright(atan2(a.y - b.y, b.x - a.x));
        for (int side = -1; side <= 1 && ahead < 0; side += 2) {
            double aside = side * (type.size / 2 + 2);
            plot.centre = (cota_xy){(a.x + b.x) / 2 + aside * sin(plot.angle),
                                    (a.y + b.y) / 2 + aside * cos(plot.angle)};
            if (!cota_occupancy_has(&page->occupancy, plot, COTA_HAS_ANY)) {
                cota_page_letter(page, type, text, plot);
                ahead = NAME_SPACING;
            }
        }
    }
}

static void draw_line(cota_page *page, const cota_figure *figure, cota_vertices piece)
{
    const cota_code_layers *layers = &page->codes[figure->code];
    cota_scene_add(page->scene, (cota_scene_item){layers->line, COTA_ON_GROUND, piece, NAN});
    bool has_heights = page->format & COTA_IS_MODEL;
    for (size_t i = 0; i < piece.count; i++)
        has_heights &= !isnan(piece.values[3 * i + 2]);
    if (has_heights)
        cota_scene_add(page->scene, (cota_scene_item){layers->line_3d, COTA_ON_GROUND, piece, NAN});
    if (figure->is_offset)
        return;
    cota_ticks ticks = styles[page->map->linework->tallies[figure->code].look.style].ticks;
    double side = ticks == COTA_HACHURES ? fall_to_left(page, piece) : 1;
    if (ticks && side != 0)
        cota_draw_ticks(page->scene, (cota_scene_item){layers->ticks, COTA_ON_GROUND, piece, NAN},
                        ticks, ticks == COTA_HACHURES ? copysign(HACHURE_LENGTH, side) : CROSS_ARM);
    if (layers->name != COTA_NONE)
        name_line(page, figure, piece);
}

cota_status cota_reserve_linework(cota_context *ctx, cota_page *page)
{
    return each_piece(ctx, page, reserve);
}

cota_status cota_draw_buildings(cota_context *ctx, cota_page *page)
{
    return each_piece(ctx, page, fill_building);
}

cota_status cota_draw_linework(cota_context *ctx, cota_page *page)
{
    return each_piece(ctx, page, draw_line);
}
