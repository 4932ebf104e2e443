/* The border, the frame, and the grid with its coordinates. Places here are in points. */
#include "drivers/map/page.h"

#include <cpl_string.h>

#define TICK_LENGTH 4.0
#define CROSS_ARM 4.0
#define LEAST_GAP 66.0 /* between grid lines */
#define COORDINATE_SIZE 6.0

typedef struct grid {
    cota_page *page;
    cota_pen pen;
    cota_view view;
    cota_type type;
    double steps[2]; /* of x and of y */
} grid;

static double along(cota_xy at, int axis) { return axis ? at.y : at.x; }

/* On a turned plan, any edge may have both coordinates. */
static cota_numeral coordinate(const grid *g, int axis, double value, double step)
{
    bool is_lonlat = g->page->map->lonlat;
    if (is_lonlat && axis == 0)
        value = remainder(value, 360);
    cota_numeral numeral = cota_numeral_of(is_lonlat ? fabs(value) : value, step);
    bool has_side = fabs(value) > step / 2 && fabs(value) < 180 - step / 2;
    const char *side = axis ? (value < 0 ? "S" : "N") : (value < 0 ? "W" : "E");
    if (is_lonlat) {
        CPLStrlcat(numeral.text, "°", sizeof numeral.text);
        CPLStrlcat(numeral.text, has_side ? side : "", sizeof numeral.text);
    } else if (g->page->is_sheet || g->view.east.x != 1) {
        CPLStrlcat(numeral.text, axis ? " N" : " E", sizeof numeral.text);
    }
    return numeral;
}

static double grid_step(const grid *g, int axis)
{
    double per_point = 1 / (g->view.scale * (axis ? 1 : g->view.x_scale));
    double least = LEAST_GAP * g->page->furniture * (g->page->is_sheet ? 1.3 : 1);
    double step = cota_step_above(least * per_point);
    double text = cota_pen_length(
        &g->pen, g->type,
        coordinate(g, axis, cota_max(fabs(g->view.ground.x), fabs(g->view.ground.y)), step).text);
    step = cota_step_above(cota_max(least, text + 16) * per_point);
    /* Steps of 50 or 100 degrees would not meet at the antimeridian. */
    return g->page->map->lonlat && step > 20 ? (step > 50 ? 60 : 30) : step;
}

/* The unit vector on the sheet along which one coordinate stays the same. */
static cota_xy grid_line(const grid *g, int axis)
{
    return axis ? (cota_xy){g->view.east.x, -g->view.east.y}
                : (cota_xy){-g->view.east.y, -g->view.east.x};
}

/* An edge is marked for the grid lines that meet it most squarely. It runs clockwise. */
static void draw_edge(const grid *g, cota_xy a, cota_xy b)
{
    double length = fabs(b.x - a.x) + fabs(b.y - a.y);
    cota_xy inward = {(a.y - b.y) / length, (b.x - a.x) / length}, north = grid_line(g, 0);
    int axis = fabs(north.x * inward.x + north.y * inward.y) < sqrt(0.5);
    axis = fabs(fabs(north.x) - fabs(north.y)) < 1e-9 ? inward.x != 0 : axis;
    cota_xy line = grid_line(g, axis);
    double tick = copysign(TICK_LENGTH, line.x * inward.x + line.y * inward.y),
           step = g->steps[axis];
    double from = along(cota_view_to_ground(&g->view, a), axis),
           to = along(cota_view_to_ground(&g->view, b), axis);
    double first = ceil(cota_min(from, to) / step), out = COTA_GRID_ROOM * g->page->furniture / 2;
    for (int i = 0; i < length && (first + i) * step <= cota_max(from, to); i++) {
        double value = (first + i) * step, share = (value - from) / (to - from);
        if (axis && g->page->map->lonlat && fabs(value) > 90)
            continue;
        cota_xy at = {a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
        cota_numeral numeral = coordinate(g, axis, value, step);
        cota_pen_segment(&g->pen, g->page->grid_layers.line, at.x, at.y, tick * line.x,
                         tick * line.y);
        if (cota_min(share, 1 - share) * length >
            cota_pen_length(&g->pen, g->type, numeral.text) / 2)
            cota_pen_text(&g->pen, g->type, numeral.text,
                          (cota_xy){at.x - out * inward.x, at.y - out * inward.y},
                          COTA_ALIGN_CENTRE, inward.x != 0 ? COTA_PI / 2 : 0);
    }
}

/* A cross that would strike through lettering or a symbol is left out. */
static void draw_cross(const grid *g, cota_xy ground)
{
    const cota_page *page = g->page;
    cota_rect f = page->scene->frame;
    cota_box inside = {f.x + 2 * CROSS_ARM, f.y + 2 * CROSS_ARM, f.x + f.width - 2 * CROSS_ARM,
                       f.y + f.height - 2 * CROSS_ARM};
    cota_xy at = cota_view_to_sheet(&g->view, ground);
    if (!cota_box_holds(&inside, at.x, at.y) ||
        cota_occupancy_has(
            &page->occupancy,
            (cota_plot){cota_page_place(page, ground.x, ground.y), 2 * CROSS_ARM, 2 * CROSS_ARM},
            COTA_HAS_MARK | COTA_HAS_LETTERING))
        return;
    for (int axis = 0; axis < 2; axis++) {
        cota_xy arm = {CROSS_ARM * grid_line(g, axis).x, CROSS_ARM * grid_line(g, axis).y};
        cota_pen_segment(&g->pen, page->grid_layers.line, at.x - arm.x, at.y - arm.y, 2 * arm.x,
                         2 * arm.y);
    }
}

static void draw_crosses(const grid *g, const cota_xy corners[4])
{
    cota_box box = cota_box_empty();
    for (int i = 0; i < 4; i++) {
        cota_xy at = cota_view_to_ground(&g->view, corners[i]);
        cota_box_add(&box, at.x / g->steps[0], at.y / g->steps[1]);
    }
    for (int i = 0; i <= box.xmax - box.xmin; i++)
        for (int j = 0; j <= box.ymax - box.ymin; j++)
            draw_cross(g, (cota_xy){(ceil(box.xmin) + i) * g->steps[0],
                                    (ceil(box.ymin) + j) * g->steps[1]});
}

/* Says where another sheet goes on, beside the edge that it lies over, at the first free place out
 * from the middle of what the two share. */
static void point_to_sheet(const grid *g, int other)
{
    cota_page *page = g->page;
    const cota_scene *scene = page->scene;
    cota_rect f = scene->frame;
    cota_xy own = scene->shifts[g->pen.sheet - 1],
            away = {scene->shifts[other - 1].x - own.x, scene->shifts[other - 1].y - own.y};
    bool is_aside = fabs(away.x) / f.width > fabs(away.y) / f.height;
    char text[40];
    cota_format(text, sizeof text, "Continues on sheet %d", other);
    cota_type type = {page->frame_layers.bold, g->type.size};
    cota_plot plot = {
        .width = cota_pen_length(&g->pen, type, text), type.size, is_aside ? COTA_PI / 2 : 0};
    double play = ((is_aside ? f.height - fabs(away.y) : f.width - fabs(away.x)) - plot.width) / 2;
    if (other == g->pen.sheet || fabs(away.x) > f.width || fabs(away.y) > f.height)
        return;
    for (int i = 0; 5 * i < play; i++) {
        double slide = (i % 2 ? 5 : -5) * i, inset = TICK_LENGTH + type.size;
        cota_xy at = {f.x + f.width / 2 +
                          (is_aside ? copysign(f.width / 2 - inset, away.x) : away.x / 2 + slide),
                      f.y + f.height / 2 +
                          (is_aside ? away.y / 2 + slide : copysign(f.height / 2 - inset, away.y))};
        plot.centre = (cota_xy){at.x + own.x, at.y + own.y};
        if (!cota_occupancy_has(&page->occupancy, plot, COTA_HAS_ANY)) {
            cota_pen_text(&g->pen, type, text, at, COTA_ALIGN_CENTRE, plot.angle);
            cota_occupancy_take(&page->occupancy, plot, COTA_HAS_LETTERING);
            return;
        }
    }
}

void cota_draw_frame(cota_page *page, const cota_pen *pen)
{
    grid g = {page,
              *pen,
              cota_scene_view(page->scene, pen->sheet),
              {page->grid_layers.text, COORDINATE_SIZE * page->furniture}};
    g.pen.scale = 1;
    for (int axis = 0; axis < 2; axis++)
        g.steps[axis] = grid_step(&g, axis);
    cota_rect f = page->scene->frame, p = page->panel;
    cota_xy corners[] = {
        {f.x, f.y}, {f.x + f.width, f.y}, {f.x + f.width, f.y + f.height}, {f.x, f.y + f.height}};
    cota_pen_rectangle(&g.pen, page->frame_layers.heavy, page->border);
    cota_pen_segment(&g.pen, page->frame_layers.heavy, p.x, p.y, p.x > page->border.x ? 0 : p.width,
                     p.x > page->border.x ? p.height : 0);
    cota_pen_rectangle(&g.pen, page->frame_layers.line, f);
    for (int i = 0; i < 4; i++)
        draw_edge(&g, corners[i], corners[(i + 1) % 4]);
    if (page->is_sheet)
        draw_crosses(&g, corners);
    for (int other = 1; page->is_series && other <= page->scene->sheet_count; other++)
        point_to_sheet(&g, other);
}
