/* The shots: their symbols, and the numbers, heights and descriptions beside them. */
#include "drivers/map/page.h"

#include <string.h>

#define TEXT_SIZE 4.6
#define SIDE_ROOM 0.6
#define SHOT_COLOUR ((cota_colour){20, 20, 20})
#define NOT_GROUND_COLOUR ((cota_colour){190, 30, 120})
#define CONTROL_COLOUR ((cota_colour){200, 20, 20})

static const struct {
    const char *legend;
    cota_colour colour;
    double radius;
} symbols[COTA_SYMBOL_COUNT] = {[COTA_SYMBOL_CROSS] = {"Spot height", {20, 20, 20}, 1.1},
                                [COTA_SYMBOL_TREE] = {"Tree", {20, 120, 40}, 5},
                                [COTA_SYMBOL_BUSH] = {"Bush", {20, 120, 40}, 2.8},
                                [COTA_SYMBOL_MANHOLE] = {"Manhole", {20, 20, 20}, 2.6},
                                [COTA_SYMBOL_POLE] = {"Pole", {20, 20, 20}, 2.8},
                                [COTA_SYMBOL_LAMP] = {"Lamp post", {200, 100, 0}, 3},
                                [COTA_SYMBOL_HYDRANT] = {"Hydrant", {200, 20, 20}, 2.8},
                                [COTA_SYMBOL_VALVE] = {"Valve", {20, 100, 200}, 2.4},
                                [COTA_SYMBOL_GULLY] = {"Gully or inlet", {20, 100, 200}, 2.6},
                                [COTA_SYMBOL_SIGN] = {"Sign", {20, 20, 20}, 3},
                                [COTA_SYMBOL_CONTROL] = {"Control point", {200, 20, 20}, 3.6},
                                [COTA_SYMBOL_RINGED_CROSS] = {"Not ground", {190, 30, 120}, 1.6}};

static uint32_t list_symbol(cota_page *page, cota_symbol symbol, const char *name,
                            const char *legend)
{
    cota_scene_layer layer = {COTA_SHAPE_SYMBOL,
                              name,
                              "points",
                              symbols[symbol].colour,
                              symbols[symbol].radius < 2 ? 0.3 : 0.5,
                              *legend ? legend : symbols[symbol].legend,
                              .symbol = symbol};
    return cota_page_add_listed(page, layer, COTA_NO_TICKS, symbols[symbol].radius);
}

void cota_list_shots(cota_page *page)
{
    const cota_map *map = page->map;
    const cota_linework *linework = map->linework;
    for (cota_symbol symbol = COTA_SYMBOL_TREE; linework && symbol <= COTA_SYMBOL_CONTROL; symbol++)
        for (size_t code = 0; code < linework->codes.count; code++) {
            const cota_look *look = &linework->tallies[code].look;
            if (look->symbol == symbol)
                page->codes[code].symbol = list_symbol(
                    page, symbol,
                    *look->layer ? look->layer : cota_dictionary_word(&linework->codes, code),
                    look->legend);
        }
    if (!map->has_every_shot && !map->spot_heights && !map->point_numbers)
        return;
    page->shot = list_symbol(page, COTA_SYMBOL_CROSS, "points",
                             map->point_numbers && !map->spot_heights ? "Shot" : "");
    if (linework && linework->left_out)
        page->not_ground = list_symbol(page, COTA_SYMBOL_RINGED_CROSS, "points_not_ground", "");
}

static bool is_ground(const cota_map *map, size_t shot)
{
    return !map->linework || map->linework->left_out == 0 || map->linework->is_ground[shot];
}

static cota_symbol symbol_of(const cota_map *map, size_t shot)
{
    cota_symbol symbol = cota_map_symbol(map, shot);
    return symbol || is_ground(map, shot) ? symbol : COTA_SYMBOL_RINGED_CROSS;
}

static cota_plot mark_of(const cota_page *page, size_t shot)
{
    double width = 2 * page->lettering * symbols[symbol_of(page->map, shot)].radius;
    return (cota_plot){cota_page_place(page, page->map->shots[shot].x, page->map->shots[shot].y),
                       width, width};
}

void cota_reserve_symbols(cota_page *page)
{
    const cota_map *map = page->map;
    for (size_t i = 0; i < map->shot_count; i++)
        if (cota_map_symbol(map, i) && cota_page_shows(page, map->shots[i].x, map->shots[i].y))
            cota_occupancy_take(&page->occupancy, mark_of(page, i), COTA_HAS_MARK);
}

/* The layers of the lettering. What nobody asked for is on layers that are turned off. */
typedef struct lettering {
    cota_page *page;
    uint32_t usual[COTA_ATTRIBUTE_END], not_ground, control;
} lettering;

typedef struct caption {
    char texts[COTA_ATTRIBUTE_END][256];
    uint32_t layers[COTA_ATTRIBUTE_END];
    cota_xy starts[COTA_ATTRIBUTE_END]; /* of each text, from the plot's top left corner */
    cota_plot plot;                     /* around the texts that are turned on */
} caption;

static double length_of(const cota_page *page, const char *text)
{
    return TEXT_SIZE * page->lettering * cota_font_length(page->font, text, false);
}

static bool is_on(const cota_page *page, const caption *c, int attribute)
{
    return *c->texts[attribute] && !page->scene->layers[c->layers[attribute]].is_off;
}

/* One text to a line, but for a note such as "INV 49.51". What is turned off stands above and
 * below. */
static void set_caption(const cota_page *page, caption *c, bool is_note)
{
    double size = TEXT_SIZE * page->lettering,
           y = is_on(page, c, COTA_ATTRIBUTE_NUMBER) ? size / 2 : -size / 2;
    for (int i = COTA_ATTRIBUTE_NUMBER; i < COTA_ATTRIBUTE_END; i++)
        c->starts[i] = (cota_xy){SIDE_ROOM, y + (i - COTA_ATTRIBUTE_NUMBER) * size};
    if (is_note) {
        c->starts[COTA_ATTRIBUTE_DESCRIPTION] = c->starts[COTA_ATTRIBUTE_HEIGHT];
        c->starts[COTA_ATTRIBUTE_HEIGHT].x +=
            length_of(page, c->texts[COTA_ATTRIBUTE_DESCRIPTION]) + length_of(page, " ");
    }
    for (int i = COTA_ATTRIBUTE_NUMBER; i < COTA_ATTRIBUTE_END; i++)
        if (is_on(page, c, i)) {
            c->plot.width =
                cota_max(c->plot.width, c->starts[i].x + length_of(page, c->texts[i]) + SIDE_ROOM);
            c->plot.height = cota_max(c->plot.height, c->starts[i].y + size / 2);
        }
}

/* A control point is always lettered in full. A shot that is not ground says what it is. */
static caption caption_of(const lettering *l, size_t shot)
{
    const cota_page *page = l->page;
    cota_point_label label = cota_point_labels_at(page->map->shot_labels, shot);
    caption c = {0};
    if (*label.name)
        cota_format(c.texts[COTA_ATTRIBUTE_NUMBER], sizeof *c.texts, "%s", label.name);
    else
        cota_format(c.texts[COTA_ATTRIBUTE_NUMBER], sizeof *c.texts, "%zu", shot + 1);
    cota_format(c.texts[COTA_ATTRIBUTE_HEIGHT], sizeof *c.texts, "%.2f", page->map->shots[shot].z);
    cota_format(c.texts[COTA_ATTRIBUTE_DESCRIPTION], sizeof *c.texts, "%s", label.description);
    memcpy(c.layers, l->usual, sizeof c.layers);
    cota_symbol symbol = symbol_of(page->map, shot);
    if (symbol == COTA_SYMBOL_CONTROL)
        c.layers[COTA_ATTRIBUTE_NUMBER] = c.layers[COTA_ATTRIBUTE_HEIGHT] =
            c.layers[COTA_ATTRIBUTE_DESCRIPTION] = l->control;
    else if (!is_ground(page->map, shot) && is_on(page, &c, COTA_ATTRIBUTE_HEIGHT))
        c.layers[COTA_ATTRIBUTE_HEIGHT] = c.layers[COTA_ATTRIBUTE_DESCRIPTION] = l->not_ground;
    set_caption(page, &c, c.layers[COTA_ATTRIBUTE_HEIGHT] == l->not_ground);
    return c;
}

/* The corners come first, as on a drawn plan. Lettering lies over a line only if it must. */
static bool find_room(cota_page *page, cota_plot mark, cota_plot *plot)
{
    static const cota_xy sides[] = {{1, -0.6}, {1, 0.6}, {-1, -0.6}, {-1, 0.6}, {0, -1}, {0, 1}};
    enum { SIDES = sizeof sides / sizeof *sides };
    for (int i = 0; i <= 2 * SIDES; i++) {
        plot->centre =
            (cota_xy){mark.centre.x + sides[i % SIDES].x * (plot->width + mark.width + 2.2) / 2,
                      mark.centre.y + sides[i % SIDES].y * (plot->height + mark.width + 2.6) / 2};
        if (i < 2 * SIDES &&
            !cota_occupancy_has(&page->occupancy, *plot,
                                i < SIDES ? COTA_HAS_ANY : COTA_HAS_MARK | COTA_HAS_LETTERING))
            return true;
    }
    return false;
}

static void add_caption(const cota_page *page, const caption *c, double z, bool has_room)
{
    for (int i = COTA_ATTRIBUTE_NUMBER; i < COTA_ATTRIBUTE_END; i++) {
        if (!(page->format & COTA_IS_MODEL) && !(has_room && is_on(page, c, i)))
            continue;
        double length = length_of(page, c->texts[i]);
        cota_xy middle = {c->plot.centre.x + c->starts[i].x + (length - c->plot.width) / 2,
                          c->plot.centre.y + c->starts[i].y - c->plot.height / 2};
        cota_xy at = cota_view_to_ground(&page->scene->view, middle);
        cota_scene_add(page->scene,
                       (cota_scene_item){c->layers[i], COTA_ON_GROUND, cota_vertices_2d(&at, 1), z,
                                         c->texts[i], TEXT_SIZE * page->lettering, length, 0,
                                         COTA_ALIGN_CENTRE, (cota_attribute)i,
                                         .is_hidden = !has_room && is_on(page, c, i)});
    }
}

/* On paper a plain shot is marked only with its lettering, so that no figure can be read for the
 * wrong mark. False if its lettering had no room. */
static bool draw_shot(const lettering *l, size_t shot)
{
    cota_page *page = l->page;
    const cota_map *map = page->map;
    bool has_symbol = cota_map_symbol(map, shot);
    cota_plot mark = mark_of(page, shot);
    caption c = caption_of(l, shot);
    bool is_plain = !has_symbol && is_ground(map, shot);
    bool has_room = find_room(page, mark, &c.plot) &&
                    !(is_plain && cota_occupancy_has(&page->occupancy, mark,
                                                     COTA_HAS_MARK | COTA_HAS_LETTERING));
    /* An invert lies under its manhole, and must be lettered clear of that. */
    if (!has_room && !is_plain)
        has_room = find_room(
            page, (cota_plot){mark.centre, mark.width + 2 * TEXT_SIZE * page->lettering}, &c.plot);
    if (has_room && c.plot.height > 0) {
        cota_occupancy_take(&page->occupancy, c.plot, COTA_HAS_LETTERING);
        cota_occupancy_take(&page->occupancy, mark, COTA_HAS_MARK);
    }
    if (has_room || has_symbol || map->has_every_shot) {
        uint32_t layer = has_symbol ? page->codes[map->linework->shot_codes[shot]].symbol
                         : is_ground(map, shot) ? page->shot
                                                : page->not_ground;
        cota_scene_add(page->scene, (cota_scene_item){layer, COTA_ON_GROUND,
                                                      cota_vertices_3d(&map->shots[shot], 1),
                                                      map->shots[shot].z, .size = mark.width / 2});
        add_caption(page, &c, map->shots[shot].z, has_room);
    }
    return has_room || c.plot.height == 0;
}

static uint32_t add_text_layer(cota_page *page, const char *name, cota_colour colour, bool is_asked)
{
    return cota_scene_add_layer(page->scene,
                                (cota_scene_layer){COTA_SHAPE_TEXT, name, "lettering", colour,
                                                   .has_halo = true, .is_off = !is_asked});
}

/* Symbols come first, and then shots that are not ground, since no contour tells their heights. */
cota_status cota_draw_shots(cota_context *ctx, cota_page *page)
{
    const cota_map *map = page->map;
    lettering l = {page};
    l.usual[COTA_ATTRIBUTE_NUMBER] =
        add_text_layer(page, "point_numbers", (cota_colour){20, 70, 170}, map->point_numbers);
    l.usual[COTA_ATTRIBUTE_HEIGHT] =
        add_text_layer(page, "point_heights", SHOT_COLOUR,
                       map->spot_heights || (map->has_every_shot && !map->point_numbers));
    l.usual[COTA_ATTRIBUTE_DESCRIPTION] =
        add_text_layer(page, "point_descriptions", (cota_colour){20, 120, 40}, false);
    l.not_ground = add_text_layer(page, "points_not_ground", NOT_GROUND_COLOUR, true);
    l.control = add_text_layer(page, "control_text", CONTROL_COLOUR, true);
    size_t shown = 0, crowded = 0;
    for (int rank = 0; rank < 3; rank++)
        for (size_t i = 0; i < map->shot_count; i++) {
            if ((cota_map_symbol(map, i) ? 0 : 1 + is_ground(map, i)) != rank ||
                !cota_map_shows_shot(map, i) ||
                !cota_page_shows(page, map->shots[i].x, map->shots[i].y))
                continue;
            crowded += !draw_shot(&l, i);
            if (++shown % 4096 == 0)
                COTA_TRY(cota_poll(ctx));
        }
    if (crowded)
        cota_inform(ctx,
                    "%zu of %zu points have no room for their lettering; a larger -scale or -paper "
                    "shows more",
                    crowded, shown);
    return COTA_OK;
}
