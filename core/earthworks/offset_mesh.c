/* Rays leave the outline square to its sides, and in fans from its convex corners. Each ends at the
 * reach, or where another part of the outline becomes as near. So no two cross. */
#include "core/earthworks/offset_mesh.h"

#include "core/base/memory.h"
#include "core/earthworks/splice.h"

/* A cone of such facets holds 0.03% less than a round one. */
#define FAN_STEP (2.5 * COTA_PI / 180)
#define CHORD_SHARE 1e-4 /* of the reach: how far a chord may leave a curved axis */
#define STRAIGHT 1e-6    /* radians: a lesser turn is no corner */
#define SHORT 0.98       /* of its length: a ray stops short of an axis that the other side draws */

enum { HALVINGS = 44, RIM = -1 };

typedef struct {
    cota_xy from, along; /* from the origin, and a unit vector */
    double length;
    double turn; /* to the left, at its start */
    size_t before, after;
    const cota_point *ends;
} side;

/* Element 2i is the corner at the start of side i, and 2i + 1 is that side. */
typedef struct {
    double share; /* of the way through its element */
    cota_xy foot, end;
    double length;
    long other; /* the element that stops it, or RIM */
} ray;

typedef struct {
    cota_context *ctx;
    side *sides;
    size_t count;
    cota_xy origin;
    double reach, tolerance;
    long element;
    cota_splice splice;
} offsetter;

static double dot(cota_xy a, cota_xy b) { return a.x * b.x + a.y * b.y; }
static cota_xy less(cota_xy a, cota_xy b) { return (cota_xy){a.x - b.x, a.y - b.y}; }
static cota_xy ahead(cota_xy a, cota_xy d, double t)
{
    return (cota_xy){a.x + t * d.x, a.y + t * d.y};
}
static cota_xy outward(const side *s) { return (cota_xy){s->along.y, -s->along.x}; }
static double apart(cota_xy a, cota_xy b) { return hypot(a.x - b.x, a.y - b.y); }

/* The largest empty circle that touches the outline at the ray's foot. */
static void stop(const offsetter *o, cota_xy direction, ray *r)
{
    size_t own = (size_t)o->element / 2;
    bool is_side = o->element % 2;
    for (size_t i = 0; i < o->count; i++) {
        const side *s = &o->sides[i];
        cota_xy to = less(s->from, r->foot);
        double toward = dot(direction, to), facing = 1 - dot(direction, outward(s));
        if (i == own)
            continue;
        if (s->turn > -STRAIGHT && !(is_side && i == o->sides[own].after) &&
            dot(to, to) < 2 * toward * r->length) {
            r->length = dot(to, to) / (2 * toward);
            r->other = 2 * (long)i;
        }
        double height = -dot(to, outward(s));
        bool is_turned_away = (i == o->sides[own].before && o->sides[own].turn > -STRAIGHT) ||
                              (is_side && i == o->sides[own].after && s->turn > -STRAIGHT);
        if (is_turned_away || height <= 0 || height >= facing * r->length ||
            facing < STRAIGHT * STRAIGHT / 4)
            continue;
        double at = dot(less(ahead(r->foot, direction, height / facing), s->from), s->along);
        if (at >= 0 && at <= s->length) {
            r->length = height / facing;
            r->other = 2 * (long)i + 1;
        }
    }
}

static ray cast(const offsetter *o, double share)
{
    const side *s = &o->sides[o->element / 2];
    bool is_side = o->element % 2;
    double back = is_side ? 0 : (share - 1) * s->turn;
    cota_xy n = outward(s),
            direction = {n.x * cos(back) - n.y * sin(back), n.x * sin(back) + n.y * cos(back)};
    ray r = {share, ahead(s->from, s->along, is_side ? share * s->length : 0), .length = o->reach,
             .other = RIM};
    if (is_side && ((share == 0 && s->turn <= -STRAIGHT) ||
                    (share == 1 && o->sides[s->after].turn <= -STRAIGHT))) {
        r.length = 0;
        r.other = 2 * (long)(share == 0 ? s->before : s->after) + 1;
    } else {
        stop(o, direction, &r);
    }
    r.end = ahead(r.foot, direction, r.length);
    return r;
}

/* Rays that meet from several sides are to end at one point, so ends are rounded. */
static cota_point placed(const offsetter *o, const ray *r, double share)
{
    const side *s = &o->sides[o->element / 2];
    if (share * r->length < 1e-3 * o->tolerance)
        return (cota_point){s->ends[o->element % 2 && r->share > 0.5].x,
                            s->ends[o->element % 2 && r->share > 0.5].y, 0};
    double grain = exp2(floor(log2(1e-3 * o->tolerance)));
    cota_xy at = ahead(r->foot, less(r->end, r->foot), share);
    return (cota_point){o->origin.x + grain * round(at.x / grain),
                        o->origin.y + grain * round(at.y / grain), 0};
}

static bool is_drawn_here(const offsetter *o, const ray *r)
{
    return r->other == RIM || r->other > o->element;
}

static cota_status add_line(offsetter *o, cota_lines_builder *to, cota_point a, cota_point b)
{
    return cota_same_place(&a, &b) ? COTA_OK : cota_lines_add(o->ctx, to, (cota_point[]){a, b}, 2);
}

/* The rim, or the axis, between two rays that one element stops. */
static cota_status follow(offsetter *o, const ray *a, const ray *b, int depth);

/* Finds where the element that stops the rays changes. */
static cota_status span(offsetter *o, const ray *a, const ray *b, int depth)
{
    if (depth > HALVINGS || (depth > 0 && apart(a->end, b->end) < 1e-3 * o->tolerance))
        return COTA_OK;
    if (a->other == b->other)
        return follow(o, a, b, depth);
    ray last = *a, next = *b;
    for (int i = 0; i < HALVINGS; i++) {
        ray middle = cast(o, (last.share + next.share) / 2);
        *(middle.other == a->other ? &last : &next) = middle;
    }
    COTA_TRY(span(o, a, &last, depth + 1));
    return span(o, &next, b, depth + 1);
}

static cota_status follow(offsetter *o, const ray *a, const ray *b, int depth)
{
    ray middle = cast(o, (a->share + b->share) / 2);
    cota_xy chord = less(b->end, a->end), off = less(middle.end, a->end);
    bool is_bent = a->other != RIM &&
                   fabs(chord.x * off.y - chord.y * off.x) > o->tolerance * hypot(chord.x, chord.y);
    if (middle.other != a->other || is_bent || apart(a->foot, b->foot) > o->reach) {
        COTA_TRY(span(o, a, &middle, depth + 1));
        return span(o, &middle, b, depth + 1);
    }
    if (!is_drawn_here(o, a))
        return COTA_OK;
    return add_line(o, a->other == RIM ? &o->splice.soft : &o->splice.hard, placed(o, a, 1),
                    placed(o, b, 1));
}

static cota_status add_element(offsetter *o)
{
    const side *s = &o->sides[o->element / 2];
    bool is_side = o->element % 2;
    int steps = is_side ? 1 : s->turn < STRAIGHT ? 0 : (int)ceil(s->turn / FAN_STEP);
    if (is_side)
        COTA_TRY(add_line(o, &o->splice.hard, (cota_point){s->ends[0].x, s->ends[0].y, 0},
                          (cota_point){s->ends[1].x, s->ends[1].y, 0}));
    for (int i = 0; i < steps; i++) { /* the last ray is the next element's first */
        ray a = cast(o, (double)i / steps), b = cast(o, (double)(i + 1) / steps);
        COTA_TRY(add_line(o, &o->splice.soft, placed(o, &a, 0),
                          placed(o, &a, is_drawn_here(o, &a) ? 1 : SHORT)));
        COTA_TRY(span(o, &a, &b, 0));
    }
    return cota_poll(o->ctx);
}

static void list_sides(offsetter *o, const cota_lines *rings)
{
    for (size_t ring = 0; ring < rings->count; ring++) {
        const cota_point *p = rings->points + rings->starts[ring];
        size_t first = o->count, n = rings->starts[ring + 1] - rings->starts[ring] - 1;
        for (size_t i = 0; i < n; i++) {
            double length = cota_plan_distance(p + i, p + i + 1);
            o->sides[o->count++] =
                (side){{p[i].x - o->origin.x, p[i].y - o->origin.y},
                       {(p[i + 1].x - p[i].x) / length, (p[i + 1].y - p[i].y) / length},
                       length,
                       0,
                       first + (i + n - 1) % n,
                       first + (i + 1) % n,
                       p + i};
        }
    }
    for (side *s = o->sides; s < o->sides + o->count; s++) {
        cota_xy last = o->sides[s->before].along;
        s->turn = atan2(last.x * s->along.y - last.y * s->along.x, dot(last, s->along));
    }
}

/* The nearest place on a side, with its distance for x. */
static cota_xy distance_and_height(const side *s, cota_xy at)
{
    double t = cota_clamp(dot(less(at, s->from), s->along), 0, s->length);
    cota_xy off = less(at, ahead(s->from, s->along, t));
    return (cota_xy){sqrt(dot(off, off)),
                     s->ends[0].z + (s->ends[1].z - s->ends[0].z) * t / s->length};
}

/* On the axis two sides are as near. If their heights differ, they meet halfway. */
static double measure(const offsetter *o, cota_point *p)
{
    cota_xy at = {p->x - o->origin.x, p->y - o->origin.y};
    cota_range heights = {INFINITY, -INFINITY};
    p->z = INFINITY;
    for (const side *s = o->sides; s < o->sides + o->count; s++)
        p->z = cota_min(distance_and_height(s, at).x, p->z);
    for (const side *s = o->sides; s < o->sides + o->count; s++) {
        cota_xy found = distance_and_height(s, at);
        if (found.x <= p->z + cota_min(p->z, 1e-2 * o->tolerance))
            heights = (cota_range){cota_min(found.y, heights.low), cota_max(found.y, heights.high)};
    }
    p->z = p->z < 1e-4 * o->tolerance ? 0 : p->z;
    return (heights.low + heights.high) / 2;
}

static cota_status build(offsetter *o, const cota_lines *rings, cota_site **out, double **heights)
{
    if (!o->sides)
        return cota_fail_memory(o->ctx, "the side slopes");
    list_sides(o, rings);
    for (o->element = 0; o->element < 2 * (long)o->count; o->element++)
        COTA_TRY(add_element(o));
    cota_survey_data survey = {0};
    COTA_TRY(cota_splice_finish(o->ctx, &o->splice, NULL, NULL, &survey));
    COTA_TRY(cota_triangulate_quietly(o->ctx, &survey, out));
    if (!(*heights = cota_alloc((*out)->count, sizeof **heights)))
        return cota_fail_memory(o->ctx, "the side slopes");
    for (size_t i = 0; i < (*out)->count; i++)
        (*heights)[i] = measure(o, &(*out)->points[i]);
    return COTA_OK;
}

cota_status cota_offset_mesh_build(cota_context *ctx, const cota_lines *rings, double reach,
                                   cota_site **out, double **heights)
{
    offsetter o = {ctx, cota_alloc(cota_lines_point_count(rings), sizeof(side)),
                   .origin = {rings->points->x, rings->points->y}, .reach = reach,
                   .tolerance = CHORD_SHARE * reach};
    *out = NULL;
    *heights = NULL;
    cota_status status = build(&o, rings, out, heights);
    free(o.sides);
    cota_splice_free(&o.splice);
    return status;
}
