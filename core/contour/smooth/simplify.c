/* Douglas and Peucker's simplification, with the tolerance in height. A chord is taken only if no
 * other vertex lies in the rectangle around the stretch that it replaces. Then no two lines can
 * come to cross or touch, in whatever order they are done. */
#include "core/contour/smooth/generalise.h"
#include "core/contour/smooth/pyramid.h"

/* In nodes. A line keeps its first vertex in each block, so the choice is a local one. */
enum { BLOCK = 32 };

/* How far an arc may stand off its chord, in chords: a curve then turns by 7 degrees at a vertex.
 */
#define BOW 0.015

/* In nodes: a bend that never shows, and more than any rounding. */
#define UNSEEN 0.02
#define CLEARANCE 1e-4

typedef struct {
    const cota_vertex *from, *to;
    cota_xy along;   /* a unit vector */
    cota_box around; /* the stretch, in a frame that runs from `from` along the chord */
} chord;

static cota_xy in_frame(const chord *c, cota_xy at)
{
    double x = at.x - c->from->at.x, y = at.y - c->from->at.y;
    return (cota_xy){x * c->along.x + y * c->along.y, y * c->along.x - x * c->along.y};
}

static bool is_in_the_way(const cota_vertex *vertex, const void *user)
{
    const chord *c = user;
    cota_xy at = in_frame(c, vertex->at);
    return cota_box_holds(&c->around, at.x, at.y) && (vertex < c->from || vertex > c->to) &&
           !cota_xy_equal(vertex->at, c->from->at) && !cota_xy_equal(vertex->at, c->to->at);
}

/* The vertex that must stay between these two; `first` if none must. */
static size_t find_split(const cota_line_set *set, const float *room, size_t first, size_t last,
                         bool must_split)
{
    chord c = {&set->vertices[first], &set->vertices[last], {1, 0}};
    double length = sqrt(cota_xy_distance2(c.from->at, c.to->at)), widest = -1;
    if (length > 0)
        c.along =
            (cota_xy){(c.to->at.x - c.from->at.x) / length, (c.to->at.y - c.from->at.y) / length};
    c.around = (cota_box){0, 0, length, 0};
    size_t farthest = first;
    for (size_t i = first + 1; i < last; i++) {
        cota_xy at = in_frame(&c, set->vertices[i].at);
        double off = fabs(at.y) + cota_max(cota_max(-at.x, at.x - length), 0);
        cota_box_add(&c.around, at.x, at.y);
        /* A vertex on a crease has the slope of one side only. */
        must_split |= off > room[i] || off > room[i - 1] || off > room[i + 1];
        if (off > widest) {
            widest = off;
            farthest = i;
        }
    }
    if (must_split || widest > cota_max(BOW * length, UNSEEN))
        return farthest;
    c.around = (cota_box){c.around.xmin - CLEARANCE, c.around.ymin - CLEARANCE,
                          c.around.xmax + CLEARANCE, c.around.ymax + CLEARANCE};
    double margin = 2 * (widest + CLEARANCE);
    cota_box box = {
        cota_min(c.from->at.x, c.to->at.x) - margin, cota_min(c.from->at.y, c.to->at.y) - margin,
        cota_max(c.from->at.x, c.to->at.x) + margin, cota_max(c.from->at.y, c.to->at.y) + margin};
    return cota_line_set_any(set, &box, is_in_the_way, &c) ? farthest : first;
}

/* Keeps at least `forced` rounds of splits, where there are vertices for them. */
static void simplify_stretch(const cota_line_set *set, const float *room, size_t first, size_t last,
                             int forced, bool *is_kept)
{
    for (size_t end = last; first < last;) {
        size_t split = end > first + 1 ? find_split(set, room, first, end, forced-- > 0) : first;
        if (split != first) {
            is_kept[end = split] = true;
            continue;
        }
        for (first = end; end < last && !is_kept[++end];)
            ;
    }
}

static bool enters_block(const cota_vertex *vertex)
{
    return cota_node_before(vertex[-1].at.x / BLOCK) != cota_node_before(vertex->at.x / BLOCK) ||
           cota_node_before(vertex[-1].at.y / BLOCK) != cota_node_before(vertex->at.y / BLOCK);
}

void cota_simplify_line(const cota_line_set *set, size_t line, const float *room, bool *is_kept)
{
    cota_path path = set->contours->lines[line].path;
    size_t first = path.start, last = first + path.count - 1, stretches = 1;
    for (size_t i = first + 1; i < last; i++)
        stretches += is_kept[i] = enters_block(&set->vertices[i]);
    is_kept[first] = is_kept[last] = true;
    /* A ring must keep an area, and so must the ground between a line and the boundary. */
    bool is_ring = cota_xy_equal(set->vertices[first].at, set->vertices[last].at);
    int forced = is_ring ? 3 - (int)cota_min((double)stretches, 3) : stretches == 1;
    for (size_t i = first + 1; i <= last; i++)
        if (is_kept[i]) {
            simplify_stretch(set, room, first, i, forced, is_kept);
            first = i;
        }
}
