/* Each line is cut into stretches of about the spacing, and each stretch takes one label at its
 * best free spot: straight, on open ground, upright if it can be, and near the stretch's middle. */
#include "core/base/memory.h"
#include "core/cartography/cartography.h"
#include "core/cartography/label_grid.h"
#include "core/cartography/path.h"

#include <string.h>

#define MOST_LABELS 10000000
#define MOST_SPOTS 64 /* tried on one stretch */
#define HEIGHTS_ACROSS_THE_PLAN 80

/* In text heights. The digits of common sans-serif faces are 0.55 to 0.64 wide. */
#define CHARACTER_WIDTH 0.64
#define MOST_BEND 0.35
#define DEFAULT_SPACING 32

typedef struct placer {
    const cota_contours *contours;
    const cota_label_request *request;
    double height, spacing;
    cota_box room; /* for the middles of labels */
    cota_label_grid occupancy;
    double *distances; /* along the current line, to each vertex */
    size_t distance_capacity;
    cota_labels *out;
    size_t label_capacity;
} placer;

typedef struct measured_line {
    const cota_xy *xy;
    const double *distances;
    size_t count, index;
    uint32_t level;
    double length, label_width;
} measured_line;

typedef struct spot {
    cota_footprint footprint;
    cota_xy at;
    double distance, cost;
} spot;

cota_level_text cota_level_print(double level)
{
    cota_level_text printed;
    /* Adding zero turns -0 into 0. */
    cota_format(printed.text, sizeof printed.text, "%.12g", level + 0.0);
    return printed;
}

/* The point at `distance` along the line, and the vertex that follows it. */
static cota_xy point_at(const measured_line *line, double distance, size_t *next)
{
    size_t low = 1, high = line->count - 1;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (line->distances[middle] < distance)
            low = middle + 1;
        else
            high = middle;
    }
    *next = low;
    cota_xy a = line->xy[low - 1], b = line->xy[low];
    double step = line->distances[low] - line->distances[low - 1];
    double t = step > 0 ? (distance - line->distances[low - 1]) / step : 0;
    return (cota_xy){a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
}

static double off_baseline(const cota_footprint *label, cota_xy at)
{
    return fabs((at.y - label->centre.y) * label->along.x -
                (at.x - label->centre.x) * label->along.y);
}

/* False if the line bends too much under a label at s->distance. */
static bool survey_spot(const placer *p, const measured_line *line, spot *s)
{
    const cota_label_grid *occupancy = &p->occupancy;
    double half = line->label_width / 2;
    size_t first, middle, last;
    cota_xy from = cota_label_grid_place(occupancy, point_at(line, s->distance - half, &first));
    cota_xy to = cota_label_grid_place(occupancy, point_at(line, s->distance + half, &last));
    double chord = cota_step_length(from, to, 1);
    if (chord < 0.8 * line->label_width)
        return false;

    /* Text that runs against the line has its top on the line's right, which is uphill. */
    s->at = point_at(line, s->distance, &middle);
    if (!cota_box_holds(&p->room, s->at.x, s->at.y))
        return false;
    s->footprint = (cota_footprint){.centre = cota_label_grid_place(occupancy, s->at),
                                    .along = {(from.x - to.x) / chord, (from.y - to.y) / chord},
                                    .width = line->label_width,
                                    .level = line->level};
    double bend = cota_max(off_baseline(&s->footprint, from), off_baseline(&s->footprint, to));
    for (size_t i = first; i < last && bend <= MOST_BEND * p->height; i++)
        bend = cota_max(bend,
                        off_baseline(&s->footprint, cota_label_grid_place(occupancy, line->xy[i])));
    s->cost = 3 * bend / p->height + 0.4 * cota_label_grid_crowding(occupancy, &s->footprint) -
              0.4 * s->footprint.along.x;
    return bend <= MOST_BEND * p->height;
}

static bool is_on_free_ground(const placer *p, const spot *s)
{
    const cota_footprint *label = &s->footprint;
    int steps = (int)ceil(2 * label->width / p->height);
    for (int i = 0; p->request->is_free && i <= steps; i++)
        for (int side = -1; side <= 1; side++) {
            double u = label->width * ((double)i / steps - 0.5), v = side * p->height / 2;
            cota_xy at = {s->at.x +
                              (u * label->along.x - v * label->along.y) / p->occupancy.x_scale,
                          s->at.y + u * label->along.y + v * label->along.x};
            if (!p->request->is_free(at, p->request->user))
                return false;
        }
    return true;
}

/* The best free spot between two distances along the line; its cost is infinite if none is. */
static spot best_spot(const placer *p, const measured_line *line, double from, double to,
                      double wanted)
{
    spot best = {.cost = INFINITY};
    int spots = to < from ? 0 : (int)cota_min(3 * (to - from) / p->height + 1, MOST_SPOTS);
    for (int i = 0; i < spots; i++) {
        spot s = {.distance = from + (to - from) * (i + 0.5) / spots};
        if (!survey_spot(p, line, &s))
            continue;
        s.cost += fabs(s.distance - wanted) / p->spacing;
        if (s.cost < best.cost && cota_label_grid_has_room(&p->occupancy, &s.footprint) &&
            is_on_free_ground(p, &s))
            best = s;
    }
    return best;
}

static bool add_label(placer *p, const measured_line *line, const spot *s)
{
    cota_labels *out = p->out;
    if (!COTA_RESERVE(out->items, p->label_capacity, out->count + 1))
        return false;
    double angle = atan2(s->footprint.along.y, s->footprint.along.x) * 180 / COTA_PI;
    out->items[out->count++] = (cota_label){s->at, angle, line->label_width, line->index};
    return cota_label_grid_add(&p->occupancy, &s->footprint);
}

static cota_status label_line(cota_context *ctx, placer *p, const measured_line *line)
{
    bool closed = cota_path_is_closed(line->xy, line->count);
    /* A label must leave most of a ring, and some of each loose end, in sight. */
    if (line->length < (closed ? 3.5 : 2) * line->label_width)
        return COTA_OK;
    double margin = line->label_width / 2 + (closed ? 0 : p->height);
    double earliest = margin, latest = line->length - margin;
    size_t stretches = (size_t)cota_max(1, round(line->length / p->spacing));
    double stretch = line->length / (double)stretches;
    for (size_t i = 0; i < stretches; i++) {
        if (i % 1024 == 1023)
            COTA_TRY(cota_poll(ctx));
        double from = (double)i * stretch;
        spot s = best_spot(p, line, cota_max(from, earliest), cota_min(from + stretch, latest),
                           from + stretch / 2);
        if (s.cost == INFINITY)
            continue;
        if (!add_label(p, line, &s))
            return cota_fail_memory(ctx, "the labels");
        earliest = s.distance + p->spacing / 2;
        if (closed)
            latest = cota_min(latest, line->length + s.distance - p->spacing / 2);
    }
    return COTA_OK;
}

static bool is_chosen(const placer *p, size_t line)
{
    return !p->request->chosen || p->request->chosen[p->contours->lines[line].level];
}

static cota_status measure_and_label(cota_context *ctx, placer *p, size_t index)
{
    const cota_contour_line *source = &p->contours->lines[index];
    const cota_xy *xy = p->contours->xy + source->path.start;
    size_t count = source->path.count;
    if (!COTA_RESERVE(p->distances, p->distance_capacity, count + 1))
        return cota_fail_memory(ctx, "the labels");
    double length = p->distances[0] = 0;
    for (size_t i = 1; i < count; i++)
        p->distances[i] = length += cota_step_length(xy[i - 1], xy[i], p->occupancy.x_scale);
    if (length < 2 * CHARACTER_WIDTH * p->height)
        return COTA_OK;
    size_t characters = strlen(cota_level_print(p->contours->levels[source->level]).text);
    measured_line line = {.xy = xy,
                          .distances = p->distances,
                          .count = count,
                          .index = index,
                          .level = source->level,
                          .length = length,
                          .label_width = (double)characters * CHARACTER_WIDTH * p->height};
    return label_line(ctx, p, &line);
}

static cota_box box_of_lines(const cota_contours *contours)
{
    cota_box box = cota_box_empty();
    for (size_t i = 0; i < contours->line_count; i++) {
        cota_path path = contours->lines[i].path;
        for (size_t k = path.start; k < path.start + path.count; k++)
            cota_box_add(&box, contours->xy[k].x, contours->xy[k].y);
    }
    return box;
}

/* Lines bunch along the edge of a survey, where a label would also stick out. A box so narrow that
 * it is all edge stays whole. */
static cota_box inside_edge(cota_box box, double dx, double dy)
{
    dx = box.xmax - box.xmin > 8 * dx ? dx : 0;
    dy = box.ymax - box.ymin > 8 * dy ? dy : 0;
    return (cota_box){box.xmin + dx, box.ymin + dy, box.xmax - dx, box.ymax - dy};
}

static cota_status check_count(cota_context *ctx, const placer *p, double x_scale)
{
    double length = 0;
    for (size_t i = 0; i < p->contours->line_count; i++) {
        cota_path path = p->contours->lines[i].path;
        if (is_chosen(p, i))
            length += cota_path_length(p->contours->xy + path.start, path.count, x_scale);
    }
    if (length / p->spacing <= MOST_LABELS)
        return COTA_OK;
    return cota_fail(ctx, COTA_ERROR_LIMIT,
                     "labels %g high and %g apart would number %.3g, and the limit is %d.\n"
                     "-label_height and -label_spacing are distances on the ground, not on paper.",
                     p->height, p->spacing, length / p->spacing, MOST_LABELS);
}

cota_status cota_labels_place(cota_context *ctx, const cota_contours *contours,
                              const cota_label_request *request, cota_labels *out)
{
    double x_scale = request->x_scale > 0 ? request->x_scale : 1;
    cota_box box = box_of_lines(contours);
    double side = cota_max((box.xmax - box.xmin) * x_scale, box.ymax - box.ymin);
    *out = (cota_labels){0};
    if (!(side > 0))
        return COTA_OK;

    placer p = {.contours = contours, .request = request, .out = out};
    p.height = request->height > 0 ? request->height : side / HEIGHTS_ACROSS_THE_PLAN;
    p.spacing = request->spacing > 0 ? request->spacing : DEFAULT_SPACING * p.height;
    p.spacing = cota_max(p.spacing, 2 * p.height);
    p.room = inside_edge(box, p.height / x_scale, p.height);
    COTA_TRY(check_count(ctx, &p, x_scale));

    cota_status status = cota_label_grid_begin(&p.occupancy, contours, box, x_scale, p.height)
                             ? COTA_OK
                             : cota_fail_memory(ctx, "the labels");
    for (size_t i = 0; i < contours->line_count && status == COTA_OK; i++) {
        if (i % 1024 == 0)
            status = cota_poll(ctx);
        if (status == COTA_OK && is_chosen(&p, i))
            status = measure_and_label(ctx, &p, i);
    }
    cota_label_grid_free(&p.occupancy);
    free(p.distances);
    out->height = p.height;
    if (status != COTA_OK) {
        free(out->items);
        *out = (cota_labels){0};
    }
    return status;
}
