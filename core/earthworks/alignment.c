#include "core/earthworks/alignment.h"

#include "core/base/memory.h"
#include "core/mesh/mesh.h"

/* Radians. Over so little turn the quadrature is exact to rounding, and a nearest place unique. */
#define PIECE_TURN 0.2

#define SAME_CHORD 1e-6 /* in the plan's unit: what rounding does to the vertices of an arc */

enum { FEWEST_CHORDS = 3, NEWTON_STEPS = 30 };

static cota_xy turned(cota_xy v, double angle)
{
    return (cota_xy){v.x * cos(angle) - v.y * sin(angle), v.x * sin(angle) + v.y * cos(angle)};
}

static double turn_within(const cota_element *e, double s)
{
    return s * (e->curvature[0] + (e->curvature[1] - e->curvature[0]) * s / (2 * e->length));
}

static double sharpest(const cota_element *e)
{
    return cota_max(fabs(e->curvature[0]), fabs(e->curvature[1]));
}

static int pieces_of(const cota_element *e, double length)
{
    return 1 + (int)(sharpest(e) * fabs(length) / PIECE_TURN);
}

cota_pose cota_element_at(const cota_element *e, double along)
{
    /* Gauss and Legendre's four places, on a piece of length 1. */
    static const double places[] = {0.0694318442029737124, 0.3300094782075718676,
                                    0.6699905217924281324, 0.9305681557970262876},
                        weights[] = {0.1739274225687269287, 0.3260725774312730713,
                                     0.3260725774312730713, 0.1739274225687269287};
    int pieces = sharpest(e) > 0 ? pieces_of(e, along) : 0;
    cota_xy sum = {pieces ? 0 : along, 0}, h = e->heading;
    for (int i = 0; i < 4 * pieces; i++) {
        int piece = i / 4;
        double angle = turn_within(e, (piece + places[i % 4]) * along / pieces);
        sum.x += weights[i % 4] * along / pieces * cos(angle);
        sum.y += weights[i % 4] * along / pieces * sin(angle);
    }
    double scale = hypot(h.x, h.y);
    return (cota_pose){
        {e->start.x + (h.x * sum.x - h.y * sum.y), e->start.y + (h.y * sum.x + h.x * sum.y)},
        turned((cota_xy){h.x / scale, h.y / scale}, turn_within(e, along))};
}

cota_status cota_alignment_add(cota_context *ctx, cota_alignment *a, cota_element element)
{
    if (!COTA_RESERVE(a->elements, a->capacity, a->count + 1))
        return cota_fail_memory(ctx, "the alignment");
    element.along = a->length;
    a->elements[a->count++] = element;
    a->length += element.length;
    return COTA_OK;
}

cota_status cota_alignment_add_leg(cota_context *ctx, cota_alignment *a, cota_leg leg)
{
    if (!COTA_RESERVE(a->legs, a->leg_capacity, a->leg_count + 1))
        return cota_fail_memory(ctx, "the alignment");
    a->legs[a->leg_count++] = leg;
    return COTA_OK;
}

static double turn_at(const cota_point *p)
{
    return atan2(cota_twice_area(p - 1, p, p + 1),
                 (p->x - p[-1].x) * (p[1].x - p->x) + (p->y - p[-1].y) * (p[1].y - p->y));
}

cota_status cota_alignment_add_line(cota_context *ctx, cota_alignment *a, const cota_point *line,
                                    size_t count, double arc_step)
{
    for (const cota_point *p = line, *last = line + count - 1; p < last;) {
        double chord = cota_plan_distance(p, p + 1), turns = 0;
        double turn = p + 1 < last ? turn_at(p + 1) : 0;
        const cota_point *end = p + 1;
        while (end < last && fabs(turn) <= arc_step && fabs(turn) * chord > SAME_CHORD &&
               fabs(cota_plan_distance(end, end + 1) - chord) < SAME_CHORD &&
               fabs(turn_at(end) - turn) * chord < SAME_CHORD)
            turns += turn_at(end++);
        end = end - p < FEWEST_CHORDS ? p + 1 : end;
        double chords = (double)(end - p),
               half = chords > 1 ? turns * chords / (chords - 1) / 2 : 0;
        double span = cota_plan_distance(p, end);
        cota_element e = {{p->x, p->y}, {(end->x - p->x) / span, (end->y - p->y) / span}, span};
        if (half != 0) { /* the two ends of a whole circle tell nothing, so its first chord does */
            bool is_wide = fabs(half) > COTA_PI / 2;
            double radius = is_wide ? chord / (2 * sin(half / chords)) : span / (2 * sin(half));
            e.heading = is_wide
                            ? turned((cota_xy){(p[1].x - p->x) / chord, (p[1].y - p->y) / chord},
                                     -half / chords)
                            : turned(e.heading, -half);
            e.length = 2 * half * radius;
            e.curvature[0] = e.curvature[1] = 1 / radius;
        }
        COTA_TRY(cota_alignment_add(ctx, a, e));
        p = end;
    }
    return COTA_OK;
}

void cota_alignment_free(cota_alignment *a)
{
    free(a->elements);
    free(a->legs);
    *a = (cota_alignment){0};
}

const cota_element *cota_alignment_element(const cota_alignment *a, double along)
{
    size_t low = 0;
    for (size_t high = a->count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(a->elements[middle].along <= along + COTA_SAME_STATION ? &low : &high) = middle;
    }
    return &a->elements[low];
}

cota_pose cota_alignment_at(const cota_alignment *a, double along)
{
    const cota_element *e = cota_alignment_element(a, along);
    if (e == a->elements || along > e->along + COTA_SAME_STATION)
        return cota_element_at(e, along - e->along);
    cota_pose pose = cota_element_at(e, 0);
    cota_xy before = cota_element_at(e - 1, e[-1].length).heading;
    cota_xy sum = {before.x + pose.heading.x, before.y + pose.heading.y};
    double both = hypot(sum.x, sum.y);
    pose.heading = both > 1e-9 ? (cota_xy){sum.x / both, sum.y / both} : before;
    return pose;
}

cota_status cota_alignment_chords(cota_context *ctx, const cota_alignment *a, cota_range along,
                                  double tolerance, cota_point **out, size_t *count)
{
    size_t capacity = 0;
    *out = NULL;
    *count = 0;
    for (double from = along.low; *count == 0 || from < along.high - COTA_SAME_STATION;) {
        const cota_element *e = cota_alignment_element(a, from);
        double to = e + 1 < a->elements + a->count && e[1].along < along.high - COTA_SAME_STATION
                        ? e[1].along
                        : along.high;
        size_t steps = 1 + (size_t)((to - from) * sqrt(sharpest(e) / (8 * tolerance)));
        if (!COTA_RESERVE(*out, capacity, *count + steps + 1) || !*out)
            return cota_fail_memory(ctx, "the alignment");
        for (size_t i = 0; i < steps + (to == along.high); i++) {
            double s = from + (to - from) * (double)i / (double)steps;
            cota_xy at = cota_element_at(e, s - e->along).at;
            (*out)[(*count)++] = (cota_point){at.x, at.y, s};
        }
        from = to;
    }
    return COTA_OK;
}

/* The place as seen from a pose: ahead, and to the right. */
static cota_xy seen_from(cota_pose p, cota_xy place)
{
    double x = place.x - p.at.x, y = place.y - p.at.y;
    return (cota_xy){x * p.heading.x + y * p.heading.y, x * p.heading.y - y * p.heading.x};
}

static double nearest_within(const cota_element *e, cota_range piece, cota_xy place)
{
    double s = (piece.low + piece.high) / 2, step = INFINITY;
    for (int i = 0; i < NEWTON_STEPS && fabs(step) > COTA_SAME_STATION; i++) {
        cota_xy seen = seen_from(cota_element_at(e, s), place);
        double curvature = e->curvature[0] + (e->curvature[1] - e->curvature[0]) * s / e->length;
        step =
            cota_clamp(s + seen.x / cota_max(1 + curvature * seen.y, 0.01), piece.low, piece.high) -
            s;
        s += step;
    }
    return s;
}

cota_station_offset cota_alignment_locate(const cota_alignment *a, cota_xy place)
{
    double along = 0, distance = INFINITY;
    for (const cota_element *e = a->elements; e < a->elements + a->count; e++) {
        if (hypot(place.x - e->start.x, place.y - e->start.y) > distance + 2 * e->length)
            continue;
        for (int i = 0, pieces = pieces_of(e, e->length); i < pieces; i++) {
            double s = nearest_within(
                e, (cota_range){e->length * i / pieces, e->length * (i + 1) / pieces}, place);
            cota_xy seen = seen_from(cota_element_at(e, s), place);
            if (hypot(seen.x, seen.y) < distance) {
                distance = hypot(seen.x, seen.y);
                along = e->along + s;
            }
        }
    }
    cota_xy seen = seen_from(cota_alignment_at(a, along), place);
    bool is_at_end = along < COTA_SAME_STATION || along > a->length - COTA_SAME_STATION;
    const cota_leg *leg = a->legs + a->leg_count - 1;
    while (leg > a->legs && leg->along > along)
        leg--;
    return (cota_station_offset){leg->station + (along - leg->along) + (is_at_end ? seen.x : 0),
                                 is_at_end ? seen.y : copysign(distance, seen.y), distance};
}
