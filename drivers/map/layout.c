/* Chooses the paper, the places of the frame and the panel, the scale and the plan's turn. */
#include "core/base/memory.h"
#include "drivers/map/page.h"

#include <limits.h>

/* A fitted page is laid out this long, and a larger picture only shows it more finely. A small
 * picture gets a smaller page, to keep its lettering legible, and dense linework a larger one. */
#define FITTED_SIDE 760.0
#define LEAST_FITTED_SIDE 620.0
#define MOST_FITTED_SIDE 1100.0
#define LEAST_ZOOM 1.3
#define DEFAULT_PIXELS 2000
#define PAPER_ZOOM (200 / 72.0)

/* However thin the ground is. */
#define LEAST_FRAME 150.0
#define TABLE_WIDTH 400.0

#define PADDING                                                                                    \
    14.0 /* between the ground and the frame; sheets of a series overlap by twice it               \
          */
#define LONGEST_SPREAD 1e5 /* of all frames together: 35 m */

/* Linework can be read where its shots are this far apart on the page. */
#define LEGIBLE_SPACING (7 * COTA_MM)

/* An unusual layout, or a turn, must show the ground this much larger to be worth it. */
#define WORTHWHILE 1.12

typedef struct layout {
    double width, height;
    bool is_beside; /* the panel is right of the frame, and not below it */
    cota_rect border, panel, frame;
    int columns;
    double turn, scale; /* in radians, and points to a unit of y */
    int sheets;         /* INT_MAX if there is no room for the frame */
} layout;

typedef struct planner {
    cota_page *page;
    cota_box box; /* the ground to be shown */
    double padding;
    double asked;     /* -scale in points to a unit of y, or 0 */
    bool is_on_paper; /* of a standard size */
    bool may_split;
} planner;

static double longer_side(cota_box box)
{
    return cota_max(box.xmax - box.xmin, box.ymax - box.ymin);
}

static cota_box box_of_bands(const cota_map *map)
{
    const cota_contours *contours = &map->plan->contours;
    cota_box box = contours->polygon_count ? cota_box_empty() : map->box;
    for (size_t i = 0; i < contours->polygon_count; i++) {
        cota_path shell = contours->rings[contours->polygons[i].first_ring];
        for (size_t k = shell.start; k < shell.start + shell.count; k++)
            cota_box_add(&box, contours->xy[k].x, contours->xy[k].y);
    }
    return box;
}

/* Takes more into the box, unless that would dwarf the bands. */
static void widen(cota_box *box, cota_box more, cota_box bands)
{
    if (longer_side(cota_box_union(bands, more)) < 1.5 * longer_side(bands))
        *box = cota_box_union(*box, more);
}

/* The box around the bands, and around the boundary or else all that is drawn beside them. */
static cota_box ground_of(const cota_map *map, cota_box bands)
{
    cota_box box = bands;
    const cota_lines *lines = map->linework ? &map->linework->drawn.lines : &(cota_lines){0};
    if (map->boundary)
        widen(&box, cota_region_box(map->boundary), bands);
    for (size_t i = 0; !map->boundary && i < cota_lines_point_count(lines); i++)
        widen(&box, cota_box_of(&lines->points[i], 1), bands);
    for (size_t i = 0; !map->boundary && i < map->shot_count; i++)
        if (cota_map_shows_shot(map, i))
            widen(&box, cota_box_of(&map->shots[i], 1), bands);
    for (size_t i = 0; !map->boundary && i < map->region_count; i++) {
        OGREnvelope e;
        OGR_G_GetEnvelope(map->regions[i].outline, &e);
        widen(&box, (cota_box){e.MinX, e.MinY, e.MaxX, e.MaxY}, bands);
    }
    if (!(longer_side(box) > 0))
        box = (cota_box){box.xmin - 1, box.ymin - 1, box.xmin + 1, box.ymin + 1};
    return box;
}

static cota_view view_of(const planner *p, double turn, double scale)
{
    return (cota_view){{(p->box.xmin + p->box.xmax) / 2, (p->box.ymin + p->box.ymax) / 2},
                       {0, 0},
                       scale,
                       p->page->bearings.x_scale,
                       {cos(turn), sin(turn)}};
}

static cota_box extent_of(const planner *p, double turn, double scale)
{
    cota_view view = view_of(p, turn, scale);
    return turn == 0 ? cota_view_box(&view, p->box)
                     : cota_footprint_extent(&p->page->footprint, &view);
}

static bool panel_fits(const cota_page *page, const layout *l)
{
    cota_pen pen = {page->scene, page->font, 1, page->furniture, true};
    return cota_draw_panel(page, &pen, l->panel, l->columns);
}

/* The narrowest panel beside the frame, or the lowest one below it. */
static bool place_panel(const cota_page *page, layout *l)
{
    cota_rect b = l->border;
    double column = COTA_COLUMN_WIDTH * page->furniture;
    double step = l->is_beside ? column : 10 * page->furniture;
    for (int i = 1; i * step < (l->is_beside ? b.width : b.height); i++) {
        l->columns = l->is_beside ? i : (int)(b.width / column);
        l->panel = l->is_beside ? (cota_rect){b.x + b.width - i * step, b.y, i * step, b.height}
                                : (cota_rect){b.x, b.y + b.height - i * step, b.width, i * step};
        if (panel_fits(page, l))
            return true;
    }
    return false;
}

static layout arrange(const planner *p, double width, double height, bool is_beside)
{
    const cota_page *page = p->page;
    double margin = page->map->bare && !p->is_on_paper ? 0
                    : page->is_sheet                   ? COTA_PAGE_MARGIN
                                                       : COTA_PAGE_MARGIN / 2;
    cota_rect b = {margin, margin, width - 2 * margin, height - 2 * margin};
    layout l = {width, height, is_beside, .border = b, .frame = b, .sheets = 1};
    if (page->map->bare)
        return l;
    double room = COTA_GRID_ROOM * page->furniture;
    bool has_panel = place_panel(page, &l);
    l.frame =
        (cota_rect){b.x + room, b.y + room, b.width - 2 * room - (is_beside ? l.panel.width : 0),
                    b.height - 2 * room - (is_beside ? 0 : l.panel.height) -
                        cota_table_height(page) * page->furniture};
    if (!has_panel || l.frame.height < LEAST_FRAME / 2 ||
        l.frame.width < (page->map->table ? 0.9 * TABLE_WIDTH * page->furniture : LEAST_FRAME / 2))
        l.sheets = INT_MAX;
    return l;
}

static cota_xy room_in(const planner *p, const layout *l)
{
    return (cota_xy){l->frame.width - 2 * p->padding, l->frame.height - 2 * p->padding};
}

static double fitting_scale(const planner *p, const layout *l, double turn)
{
    cota_box e = extent_of(p, turn, 1);
    return cota_min(room_in(p, l).x / (e.xmax - e.xmin), room_in(p, l).y / (e.ymax - e.ymin));
}

static bool is_in_feet(const cota_page *page)
{
    return cota_like_unit(page->bearings.unit_metres, 0.3048);
}

/* Sets the scale and the number of sheets. */
static layout turned(const planner *p, layout l, double degrees)
{
    double metres = p->page->bearings.metres;
    l.turn = degrees * COTA_PI / 180;
    l.scale = fitting_scale(p, &l, l.turn);
    if (p->asked > l.scale) {
        cota_xy centres[COTA_MOST_SHEETS];
        cota_view view = view_of(p, l.turn, p->asked);
        l.sheets = p->may_split
                       ? cota_footprint_cover(&p->page->footprint, &view, room_in(p, &l), centres)
                       : 1 + (int)cota_min(4 * p->asked / l.scale, 1e6);
    }
    if (p->asked > 0)
        l.scale = p->asked;
    else if (p->is_on_paper && metres > 0)
        l.scale =
            cota_scale_points(cota_scale_within(l.scale, metres, is_in_feet(p->page)), metres);
    return l;
}

static void prefer(layout *best, layout other)
{
    if (other.sheets < best->sheets ||
        (other.sheets == best->sheets && other.scale > WORTHWHILE * best->scale))
        *best = other;
}

/* Tries the turn that lets the plan be largest, and for a series also every 15 degrees. */
static layout best_turn(const planner *p, layout l)
{
    double asked = p->page->map->rotation, roomiest = 0, most = 0;
    if (l.sheets == INT_MAX)
        return l;
    layout best = turned(p, l, isnan(asked) ? 0 : asked);
    if (!isnan(asked))
        return best;
    for (int degrees = -90; degrees <= 90; degrees++) {
        double scale = fitting_scale(p, &l, degrees * COTA_PI / 180);
        roomiest = scale > most ? degrees : roomiest;
        most = cota_max(scale, most);
    }
    prefer(&best, turned(p, l, roomiest));
    for (int degrees = 15; p->may_split && best.sheets > 1 && degrees <= 90; degrees += 15) {
        prefer(&best, turned(p, l, degrees));
        prefer(&best, turned(p, l, -degrees));
    }
    return best;
}

/* In the order in which they are usual. */
static layout best_layout(const planner *p, double shorter, double longer)
{
    layout best = best_turn(p, arrange(p, longer, shorter, true));
    prefer(&best, best_turn(p, arrange(p, longer, shorter, false)));
    if (shorter < longer) {
        prefer(&best, best_turn(p, arrange(p, shorter, longer, false)));
        prefer(&best, best_turn(p, arrange(p, shorter, longer, true)));
    }
    return best;
}

/* Gives the page the size that the ground and the panel need. */
static layout fit_page(const planner *p, layout l)
{
    const cota_page *page = p->page;
    if (l.sheets == INT_MAX)
        return l;
    cota_box e = extent_of(p, l.turn, l.scale);
    double least = page->map->bare ? 0 : LEAST_FRAME;
    double wider = cota_max(e.xmax - e.xmin + 2 * p->padding,
                            page->map->table ? TABLE_WIDTH * page->furniture : least) -
                   l.frame.width;
    double taller = cota_max(e.ymax - e.ymin + 2 * p->padding, least) - l.frame.height;
    for (;;) {
        layout fitted = arrange(p, l.width + wider, l.height + taller, l.is_beside);
        if (fitted.sheets == 1 && (l.is_beside ? fitted.panel.width <= l.panel.width
                                               : fitted.panel.height <= l.panel.height)) {
            fitted.turn = l.turn;
            fitted.scale = l.scale;
            return fitted;
        }
        if (*(l.is_beside ? &taller : &wider) >= 0)
            return l;
        *(l.is_beside ? &taller : &wider) = cota_min((l.is_beside ? taller : wider) + 10, 0);
    }
}

/* The least scale, in points to a unit of y, at which the linework can be read; 0 with none. */
static double legible_scale(const cota_map *map)
{
    double spacing =
        map->linework && !map->bare ? cota_points_spacing(map->shots, map->shot_count) : 0;
    return spacing > 0 ? LEGIBLE_SPACING / spacing : 0;
}

static layout on_fitted_page(planner *p)
{
    cota_page *page = p->page;
    const cota_map *map = page->map;
    double side = FITTED_SIDE;
    if (legible_scale(map) > 0)
        side = cota_clamp(legible_scale(map) * longer_side(p->box), side, MOST_FITTED_SIDE);
    if (map->size)
        side = cota_clamp(map->size / LEAST_ZOOM, map->bare ? 0 : LEAST_FITTED_SIDE, side);
    layout l = best_layout(p, side, side);
    if (l.sheets == INT_MAX)
        l = best_layout(p, 2 * side, 2 * side);
    l = fit_page(p, l);
    double longer = cota_max(l.width, l.height);
    double pixels = map->size      ? map->size
                    : p->asked > 0 ? cota_min(PAPER_ZOOM * longer, COTA_MAP_MAX_PIXELS)
                                   : DEFAULT_PIXELS;
    if ((page->format & COTA_HAS_PIXELS) || (map->size && p->asked == 0))
        page->scene->zoom = pixels / longer;
    return l;
}

static layout on_paper(planner *p, cota_paper paper)
{
    cota_page *page = p->page;
    cota_paper_size size = cota_paper_size_of(paper);
    page->paper = size.name;
    page->furniture =
        cota_clamp(sqrt(size.longer / cota_paper_size_of(COTA_PAPER_A4).longer), 1, 1.6);
    page->lettering = cota_min(page->furniture, 1.25);
    if (page->format & COTA_HAS_PIXELS)
        page->scene->zoom = page->map->size ? page->map->size / size.longer : PAPER_ZOOM;
    return best_layout(p, size.shorter, size.longer);
}

/* With none named: the smallest up to A1 or ANSI D that holds the plan at the scale asked for, or
 * else at a legible one. A site that is too large for it becomes a series. */
static layout on_best_paper(planner *p)
{
    cota_page *page = p->page;
    double legible = p->asked > 0 ? 0 : legible_scale(page->map);
    bool is_ansi = is_in_feet(page) && (p->asked > 0 || legible > 0);
    cota_paper paper = is_ansi ? COTA_PAPER_ANSI_A : COTA_PAPER_A4,
               last = is_ansi ? COTA_PAPER_ANSI_D : COTA_PAPER_A1;
    if (page->map->paper != COTA_PAPER_AUTO)
        paper = last = page->map->paper;
    layout l = on_paper(p, paper);
    while (paper < last && (l.sheets > 1 || l.scale < legible))
        l = on_paper(p, ++paper);
    if (l.sheets == 1 || p->asked == 0)
        return l;
    if (page->format & COTA_IS_MODEL) {
        page->paper = NULL;
        return fit_page(p, l);
    }
    page->is_series = p->may_split = true;
    return on_paper(p, paper);
}

static cota_status check_layout(cota_context *ctx, const planner *p, const layout *l,
                                const char *path)
{
    if (l->sheets == INT_MAX)
        return cota_fail(
            ctx, COTA_ERROR_USAGE,
            "%s: the legend and the title block leave no room for the plan.\nGive a larger -paper.",
            path);
    if (l->sheets > COTA_MOST_SHEETS ||
        longer_side(extent_of(p, l->turn, l->scale)) > LONGEST_SPREAD)
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "%s: at that scale the plan is %.3g m long, which is too much "
                         "paper.\nGive a smaller -scale, or map a part with -clipdst.",
                         path, longer_side(extent_of(p, l->turn, l->scale)) / COTA_MM / 1000);
    if (l->sheets > 1 && !(p->page->format & COTA_HAS_PAGES))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s: at that scale the plan needs %d sheets.\nWrite a PDF, which has "
                         "pages, or give -paper fit.",
                         path, l->sheets);
    return COTA_OK;
}

static cota_status adopt(cota_context *ctx, const planner *p, const layout *l)
{
    cota_page *page = p->page;
    cota_scene *scene = page->scene;
    page->border = l->border;
    page->panel = l->panel;
    page->columns = l->columns;
    scene->width = l->width;
    scene->height = l->height;
    scene->frame = l->frame;
    scene->sheet_count = l->sheets;
    scene->view = view_of(p, l->turn, l->scale);
    if (p->asked == 0 && p->is_on_paper && page->bearings.metres > 0)
        page->scale = cota_scale_within(1.001 * l->scale, page->bearings.metres, is_in_feet(page));

    cota_box e = extent_of(p, l->turn, l->scale);
    cota_xy first = {(e.xmin + e.xmax) / 2, (e.ymin + e.ymax) / 2};
    if (page->is_series) {
        if (!(scene->shifts = cota_alloc(COTA_MOST_SHEETS, sizeof *scene->shifts)))
            return cota_fail_memory(ctx, "the sheets");
        scene->sheet_count =
            cota_footprint_cover(&page->footprint, &scene->view, room_in(p, l), scene->shifts);
        first = scene->shifts[0];
        for (int i = 0; i < scene->sheet_count; i++)
            scene->shifts[i] =
                (cota_xy){scene->shifts[i].x - first.x, scene->shifts[i].y - first.y};
        cota_inform(ctx, "a series of %d sheets of %s", scene->sheet_count, page->paper);
    }
    scene->view.sheet = (cota_xy){l->frame.x + l->frame.width / 2 - first.x,
                                  l->frame.y + l->frame.height / 2 - first.y};
    return COTA_OK;
}

/* A scale needs a unit, so it implies one where the source states none. */
static double unit_of_plan(cota_context *ctx, cota_page *page, const char *path)
{
    const cota_map *map = page->map;
    if (map->units.plan.metres > 0 || map->lonlat || map->scale.ratio == 0)
        return map->units.plan.metres;
    cota_warn(
        ctx,
        "%s: the survey states no unit, so -scale takes it to be in %s.\nGive its CRS with -s_srs.",
        path, map->scale.is_inches ? "feet" : "metres");
    return page->scene->unit_metres = map->scale.is_inches ? 0.3048 : 1;
}

cota_status cota_page_lay_out(cota_context *ctx, cota_page *page, const char *path)
{
    const cota_map *map = page->map;
    page->banded = box_of_bands(map);
    planner p = {page, ground_of(map, page->banded)};
    page->bearings =
        cota_bearings_find(map->plan->srs, map->lonlat, unit_of_plan(ctx, page, path), p.box);
    page->scale = map->scale;
    p.asked = map->scale.ratio > 0 ? cota_scale_points(map->scale, page->bearings.metres) : 0;
    p.is_on_paper =
        map->paper != COTA_PAPER_AUTO
            ? map->paper != COTA_PAPER_FIT
            : (page->format & COTA_IS_MODEL) ||
                  (!map->bare && (p.asked > 0 || ((page->format & COTA_HAS_PAGES) && !map->size)));
    p.padding = !map->bare ? PADDING : p.is_on_paper ? 0 : 2;
    page->is_sheet = p.is_on_paper || p.asked > 0;
    page->furniture = page->lettering = page->scene->zoom = 1;
    if (map->rotation != 0 || p.asked > 0)
        COTA_TRY(cota_footprint_find(ctx, map, p.box, &page->footprint));

    layout l = p.is_on_paper ? on_best_paper(&p) : on_fitted_page(&p);
    COTA_TRY(check_layout(ctx, &p, &l, path));
    return adopt(ctx, &p, &l);
}
