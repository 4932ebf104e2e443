/* One line through its shots: arcs as chords, and the lines that are offset from it. */
#include "core/base/memory.h"
#include "core/linework/stringing.h"

#include <string.h>

/* A chord then misses its arc by 0.00015 of the radius. */
#define CHORD_ANGLE (2 * COTA_PI / 180)

/* At a sharp corner an offset line reaches out at most this many times its offset. */
#define MITRE_LIMIT 4.0

typedef struct {
    cota_stringing *s;
    cota_figure figure;
    size_t count; /* with the first node again at the end, if the line is closed */
    bool is_closed;
    double
        *bulge; /* for the step from each node: half the angle of its arc, positive to the left */
} drawing;

/* On a closed line the numbers go on round it. */
static const cota_line_corner *corner_at(const drawing *d, size_t i)
{
    return &d->s->corners[i % d->s->corner_count];
}

static const cota_string_node *node_at(const drawing *d, size_t i)
{
    return &corner_at(d, i)->node;
}

static cota_xy step_between(const drawing *d, size_t from, size_t to)
{
    return cota_stringing_step(d->s, &corner_at(d, from)->at, &corner_at(d, to)->at);
}

/* On a circle, half the angle of an arc is the angle under which any other point sees it. */
static double bulge_towards_next(const drawing *d, size_t i)
{
    return cota_xy_turn(step_between(d, i, i + 2), step_between(d, i + 1, i + 2));
}

static double bulge_from_last(const drawing *d, size_t i)
{
    return cota_xy_turn(step_between(d, i - 1, i), step_between(d, i - 1, i + 1));
}

/* Two shots give the arc that is tangent to the line before or after them. Three give their circle.
 * With more, each step is the mean of the circles through its two neighbours. */
static bool bend(const drawing *d, size_t first, size_t last)
{
    if (last == first + 1 && first > 0)
        d->bulge[first] =
            cota_xy_turn(step_between(d, first - 1, first), step_between(d, first, last)) -
            d->bulge[first - 1];
    else if (last == first + 1 && last + 1 < d->count)
        d->bulge[first] =
            cota_xy_turn(step_between(d, first, last), step_between(d, last, last + 1));
    else if (last <= first + 1)
        return false;
    else
        for (size_t i = first; i < last; i++)
            d->bulge[i] = i == first      ? bulge_towards_next(d, i)
                          : i + 1 == last ? bulge_from_last(d, i)
                                          : (bulge_towards_next(d, i) + bulge_from_last(d, i)) / 2;
    bool is_sound = true;
    for (size_t i = first; i < last; i++)
        is_sound &= fabs(d->bulge[i]) < 0.76 * COTA_PI; /* past that the arc is nearly a loop */
    if (!is_sound)
        memset(d->bulge + first, 0, (last - first) * sizeof *d->bulge);
    return is_sound;
}

static void bend_all_round(const drawing *d)
{
    size_t own = d->count - 1;
    bool is_sound = true;
    for (size_t i = 0; i < own; i++) {
        d->bulge[i] = (bulge_towards_next(d, i) + bulge_from_last(d, i + own)) / 2;
        is_sound &= fabs(d->bulge[i]) < 0.97 * COTA_PI; /* past that the shots are in line */
    }
    if (is_sound)
        return;
    memset(d->bulge, 0, own * sizeof *d->bulge);
    cota_doubt_note(d->s, COTA_DOUBT_CURVE,
                    cota_dictionary_word(&d->s->out->strings, d->figure.string),
                    d->figure.first_shot, COTA_NONE);
}

static void find_curves(const drawing *d)
{
    size_t own = d->count - d->is_closed, ended_at = SIZE_MAX;
    for (size_t i = 0; i < own; i++) {
        unsigned controls = node_at(d, i)->controls;
        bool is_sound = !(controls & COTA_END_CURVE) || ended_at == i;
        if (controls & COTA_BEGIN_CURVE) {
            size_t last = i + 1;
            while (last < own &&
                   !(node_at(d, last)->controls & (COTA_BEGIN_CURVE | COTA_END_CURVE)))
                last++;
            if (last == own || !(node_at(d, last)->controls & COTA_END_CURVE))
                last = i + 2; /* a curve with no end is an arc through three shots */
            is_sound &= last < d->count && bend(d, i, last);
            ended_at = last;
        } else if ((controls & COTA_ON_CURVE) && (ended_at == SIZE_MAX || ended_at <= i)) {
            is_sound &= i > 0 && i + 1 < d->count && bend(d, i - 1, i + 1);
        }
        if (!is_sound)
            cota_doubt_note(d->s, COTA_DOUBT_CURVE,
                            cota_dictionary_word(&d->s->out->strings, d->figure.string),
                            node_at(d, i)->shot, COTA_NONE);
    }
}

static bool trace_path(const drawing *d)
{
    cota_stringing *s = d->s;
    s->path_count = 0;
    for (uint32_t i = 0; i < d->count; i++) {
        const cota_point *from = &corner_at(d, i)->at;
        double half = d->bulge[i];
        int chords = 1 + (int)(2 * fabs(half) / CHORD_ANGLE);
        if (!COTA_RESERVE(s->path, s->path_capacity, s->path_count + (size_t)chords))
            return false;
        s->path[s->path_count++] = (cota_line_vertex){*from, i, 0};
        for (int k = 1; k < chords; k++) {
            /* The chord to a place on the arc is the whole chord, turned and shortened. */
            double share = (double)k / chords, angle = half * (share - 1);
            double length = sin(half * share) / sin(half), c = length * cos(angle),
                   n = length * sin(angle);
            cota_xy step = step_between(d, i, i + 1);
            double rise = corner_at(d, i + 1)->at.z - from->z;
            cota_point at = {from->x + (c * step.x - n * step.y) / s->book->scale.x,
                             from->y + (n * step.x + c * step.y) / s->book->scale.y,
                             from->z + share * rise};
            s->path[s->path_count++] = (cota_line_vertex){at, i, share};
        }
    }
    return true;
}

cota_status cota_add_figure(cota_stringing *s, cota_figure figure, const cota_point *points,
                            const uint32_t *shots, size_t count)
{
    cota_linework *out = s->out;
    size_t line = out->drawn.lines.count, first = cota_lines_point_count(&out->drawn.lines);
    if (count < 2)
        return COTA_OK;
    if (!COTA_RESERVE(out->figures, out->figure_capacity, line + 1) ||
        !COTA_RESERVE(s->vertex_shots, s->vertex_shot_capacity, first + count))
        return cota_fail_memory(s->ctx, "the linework");
    for (size_t i = 0; i < count; i++)
        s->vertex_shots[first + i] = shots ? shots[i] : COTA_NONE;
    out->figures[line] = figure;
    out->tallies[figure.code].lines++;
    return cota_lines_add(s->ctx, &out->drawn, points, count);
}

/* The unit vector to the right of the path's step from vertex i. */
static cota_xy right_of(const cota_stringing *s, size_t i)
{
    cota_xy step = cota_stringing_step(s, &s->path[i].at, &s->path[i + 1].at);
    double length = cota_xy_length(step);
    return length > 0 ? (cota_xy){step.y / length, -step.x / length} : step;
}

static cota_point offset_vertex(const drawing *d, size_t i, cota_offset offset)
{
    const cota_stringing *s = d->s;
    size_t last = s->path_count - 1;
    cota_xy a = right_of(s, i > 0 ? i - 1 : d->is_closed ? last - 1 : 0);
    cota_xy b = right_of(s, i < last ? i : d->is_closed ? 0 : last - 1);
    double reach =
        offset.right / cota_max(1 + a.x * b.x + a.y * b.y, 2 / (MITRE_LIMIT * MITRE_LIMIT));
    cota_point at = s->path[i].at;
    return (cota_point){at.x + reach * (a.x + b.x) / s->book->scale.x,
                        at.y + reach * (a.y + b.y) / s->book->scale.y,
                        at.z + offset.up * s->book->rise_scale};
}

/* Sets each node's offset of that rank, or NaN. One holds until it is restated or stopped. */
static bool spread_offset(const drawing *d, int rank, cota_offset *offsets)
{
    cota_offset held = {NAN, NAN};
    bool is_any = false;
    for (size_t i = 0; i < d->count; i++) {
        const cota_string_node *node = node_at(d, i);
        bool is_closing = d->is_closed && i + 1 == d->count;
        if (node->offset_count && !(is_closing && isnan(held.right)))
            held = rank < node->offset_count ? d->s->offsets[node->first_offset + (size_t)rank]
                                             : (cota_offset){NAN, NAN};
        offsets[i] = held;
        is_any |= !isnan(held.right);
        if (node->controls & COTA_STOP_OFFSETS)
            held = (cota_offset){NAN, NAN};
    }
    return is_any;
}

/* Inside a bend that is tighter than the offset, the offset line would run backwards. */
static bool runs_forwards(const cota_stringing *s, size_t i, const cota_point *from,
                          const cota_point *to)
{
    cota_xy step = cota_stringing_step(s, from, to), right = right_of(s, i - 1);
    return right.x * step.y - right.y * step.x > 0;
}

/* Whether two segments cross; and where, at their mean height. */
static bool cross_at(const cota_point *a, const cota_point *b, cota_point *at)
{
    double dx = a[1].x - a->x, dy = a[1].y - a->y, ex = b[1].x - b->x, ey = b[1].y - b->y;
    double t = ((b->x - a->x) * ey - (b->y - a->y) * ex) / (dx * ey - dy * ex);
    double u = ((b->x - a->x) * dy - (b->y - a->y) * dx) / (dx * ey - dy * ex);
    if (!(t >= 0 && t <= 1 && u >= 0 && u <= 1))
        return false;
    *at = (cota_point){a->x + t * dx, a->y + t * dy,
                       (a->z + t * (a[1].z - a->z) + b->z + u * (b[1].z - b->z)) / 2};
    return true;
}

/* The line has `kept` vertices so far, and runs backwards up to vertex `next`. If it goes on from
 * there to cross itself, this cuts off that loop. */
static void cut_loop(cota_point *points, size_t count, size_t *kept, size_t *next)
{
    enum { MOST_SEGMENTS = 180 }; /* on each side of the loop: a full turn of chords */
    for (size_t j = *next; j + 1 < count && j < *next + MOST_SEGMENTS; j++)
        for (size_t i = *kept - 1; i > 0 && i + MOST_SEGMENTS > *kept; i--)
            if (cross_at(&points[i - 1], &points[j], &points[i])) {
                *kept = i + 1;
                *next = j;
                return;
            }
}

/* Adds the offset of the `count` vertices of the path that end before vertex `end`. */
static cota_status add_offset(cota_stringing *s, cota_figure figure, size_t end, cota_point *points,
                              uint32_t *shots, size_t count)
{
    size_t kept = count > 0, first = end - count;
    for (size_t i = 1; i < count; i++) {
        if (runs_forwards(s, first + i, &points[kept - 1], &points[i])) {
            points[kept] = points[i];
            shots[kept++] = shots[i];
            continue;
        }
        while (i + 1 < count && !runs_forwards(s, first + i + 1, &points[i], &points[i + 1]))
            i++;
        cut_loop(points, count, &kept, &i);
    }
    return cota_add_figure(s, figure, points, shots, kept);
}

static cota_status draw_offset(const drawing *d, const cota_offset *offsets, cota_point *points,
                               uint32_t *shots)
{
    cota_stringing *s = d->s;
    cota_figure figure = d->figure;
    figure.is_offset = true;
    size_t count = 0;
    for (size_t i = 0; i < s->path_count; i++) {
        const cota_line_vertex *v = &s->path[i];
        cota_offset offset = offsets[v->node], next = offsets[v->node + (v->share > 0)];
        offset.right += v->share * (next.right - offset.right);
        offset.up += v->share * (next.up - offset.up);
        if (isnan(offset.right)) {
            COTA_TRY(add_offset(s, figure, i, points, shots, count));
            count = 0;
            continue;
        }
        points[count] = offset_vertex(d, i, offset);
        shots[count++] = node_at(d, v->node)->shot;
    }
    return add_offset(s, figure, s->path_count, points, shots, count);
}

static cota_status draw_paths(const drawing *d, cota_point *points, uint32_t *shots)
{
    cota_stringing *s = d->s;
    for (size_t i = 0; i < s->path_count; i++) {
        points[i] = s->path[i].at;
        shots[i] = node_at(d, s->path[i].node)->shot;
    }
    cota_status status = cota_add_figure(s, d->figure, points, shots, s->path_count);
    if (status != COTA_OK || s->offset_count == 0)
        return status;
    cota_offset *offsets = cota_alloc(d->count, sizeof *offsets);
    if (!offsets)
        return cota_fail_memory(s->ctx, "the linework");
    for (int rank = 0; status == COTA_OK && spread_offset(d, rank, offsets); rank++)
        status = draw_offset(d, offsets, points, shots);
    free(offsets);
    return status;
}

cota_status cota_draw_figure(cota_stringing *s, cota_figure figure, const cota_string_node *nodes,
                             size_t count, bool is_closed)
{
    figure.first_shot = nodes[0].shot;
    figure.last_shot = nodes[count - 1].shot;
    COTA_TRY(cota_construct_corners(s, figure, nodes, count, &is_closed));
    if (s->corner_count < 2)
        return COTA_OK;
    drawing d = {s, figure, s->corner_count + is_closed, is_closed,
                 cota_alloc_zero(s->corner_count + 1, sizeof(double))};
    if (d.bulge)
        (is_closed && (nodes->controls & COTA_CIRCLE) ? bend_all_round : find_curves)(&d);
    bool is_traced = d.bulge && trace_path(&d);
    cota_point *points = cota_alloc(s->path_count, sizeof *points);
    uint32_t *shots = cota_alloc(s->path_count, sizeof *shots);
    cota_status status = is_traced && points && shots ? draw_paths(&d, points, shots)
                                                      : cota_fail_memory(s->ctx, "the linework");
    free(shots);
    free(points);
    free(d.bulge);
    return status;
}
