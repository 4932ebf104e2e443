/* Sparse strings of vertices become curves. Lines that met still meet, and rings stay smooth. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/site/lines.h"

enum {
    MAX_STEPS = 32, /* to a span */
    RING_LEAD = 16, /* vertices repeated at each end of a ring, for the end conditions to fade */
};

/* The chords stray from the curve by at most this share of their span's length. */
static const double FLATNESS = 1e-3;
/* Between spans more unequal than this, as at a doubled vertex, the short one's direction says
 * nothing of the long one's, so the line keeps its corner. */
static const double MAX_SPAN_RATIO = 50;

typedef struct {
    cota_context *ctx;
    cota_curve_kind kind;
    cota_segments branches; /* from each vertex to each of its neighbours along any line */
    cota_point *string, *nodes, *samples;
    size_t string_capacity, node_capacity, sample_capacity;
    double *t;
    size_t t_capacity;
    cota_lines_builder out;
} rounder;

static cota_status list_branches(rounder *r, const cota_lines *lines)
{
    const cota_point *p = lines->points;
    for (size_t n = 0; n < lines->count; n++)
        for (size_t i = lines->starts[n]; i + 1 < lines->starts[n + 1]; i++) {
            COTA_TRY(cota_segments_add(r->ctx, &r->branches, (cota_segment){{p[i], p[i + 1]}}));
            COTA_TRY(cota_segments_add(r->ctx, &r->branches, (cota_segment){{p[i + 1], p[i]}}));
        }
    return COTA_OK;
}

/* Whether three ways leave a vertex, where the kind of curve would miss it. */
static bool is_junction(const rounder *r, const cota_point *p)
{
    size_t first = 0;
    for (size_t end = r->branches.count; first < end;) {
        size_t middle = (first + end) / 2;
        if (cota_point_before(&r->branches.items[middle].end[0], p))
            first = middle + 1;
        else
            end = middle;
    }
    return first + 2 < r->branches.count &&
           cota_same_place(&r->branches.items[first + 2].end[0], p);
}

/* Whether one curve must end at vertex p and another begin. */
static bool is_pinned(const rounder *r, const cota_point *before, const cota_point *p)
{
    double back = cota_plan_distance(before, p), ahead = cota_plan_distance(p, p + 1);
    return cota_max(back, ahead) > MAX_SPAN_RATIO * cota_min(back, ahead) || is_junction(r, p);
}

static void reverse(cota_point *points, size_t count)
{
    for (size_t i = 0; i < count / 2; i++) {
        cota_point moved = points[i];
        points[i] = points[count - 1 - i];
        points[count - 1 - i] = moved;
    }
}

/* Of a string's two directions, takes the one that reads lower, so that both give one curve. */
static void fix_direction(cota_point *points, size_t count)
{
    int order = 0;
    for (size_t i = 0; order == 0 && i < count / 2; i++)
        order = cota_compare_places(&points[i], &points[count - 1 - i]);
    if (order > 0)
        reverse(points, count);
}

/* Starts a ring at its least pinned vertex, or at its least. Says whether any is pinned. */
static bool fix_ring_start(const rounder *r, cota_point *ring, size_t count)
{
    size_t start = 0;
    bool pinned = is_pinned(r, &ring[count - 2], ring);
    for (size_t i = 1; i + 1 < count; i++) {
        bool here = is_pinned(r, &ring[i - 1], &ring[i]);
        if (here == pinned ? cota_point_before(&ring[i], &ring[start]) : here) {
            start = i;
            pinned = here;
        }
    }
    reverse(ring, start);
    reverse(ring + start, count - 1 - start);
    reverse(ring, count - 1);
    ring[count - 1] = ring[0];
    return pinned;
}

/* The curve is fitted to offsets from the first node, with heights of 0 if any is missing. */
static cota_status fit_curve(rounder *r, const cota_point *string, size_t count, size_t lead,
                             cota_curve **curve)
{
    size_t total = count + 2 * lead, period = lead ? count - 1 : count;
    if (!COTA_RESERVE(r->nodes, r->node_capacity, total) ||
        !COTA_RESERVE(r->t, r->t_capacity, total))
        return cota_fail_memory(r->ctx, "the lines");
    for (size_t i = 0; i < total; i++) {
        const cota_point *p = &string[(i + lead * (period - 1)) % period];
        r->nodes[i] = (cota_point){p->x - string->x, p->y - string->y, isnan(p->z) ? 0 : p->z};
        r->t[i] = i ? nextafter(r->t[i - 1], INFINITY) +
                          cota_plan_distance(&r->nodes[i - 1], &r->nodes[i])
                    : 0;
    }
    return cota_curve_through(r->ctx, r->kind, r->t, &r->nodes->x, total, 3, curve);
}

static int span_steps(const cota_curve *curve, double from, double to)
{
    double bend[2][3];
    cota_curve_eval(curve, from + 0.001 * (to - from), 2, bend[0]);
    cota_curve_eval(curve, to - 0.001 * (to - from), 2, bend[1]);
    double most = 0;
    for (int k = 0; k < 2; k++)
        most = cota_max(most, hypot(hypot(bend[k][0], bend[k][1]), bend[k][2]));
    return (int)cota_clamp(ceil(sqrt(most * (to - from) / (8 * FLATNESS))), 1, MAX_STEPS);
}

/* How far the heights may leave the chord from node i. A kerb's face is steep but low, and would
 * otherwise throw a longer span beside it far off. */
static double height_allowance(const cota_point *nodes, size_t count, size_t i)
{
    double most = 0;
    for (size_t k = i ? i - 1 : 0; k <= i + 1 && k + 1 < count; k++)
        most = cota_max(most, fabs(nodes[k + 1].z - nodes[k].z));
    return most / 2;
}

/* The curve at a share of the span from node i, as an offset like the nodes. End conditions on
 * uneven spans can swing far out, so a curve through the nodes is kept within a half circle. */
static cota_point curve_point(const rounder *r, const cota_curve *curve, size_t i, double share,
                              double allowed_z)
{
    const cota_point *a = &r->nodes[i], *b = a + 1;
    cota_point chord = {a->x + share * (b->x - a->x), a->y + share * (b->y - a->y),
                        a->z + share * (b->z - a->z)};
    double at[3], span = r->t[i + 1] - r->t[i];
    cota_curve_eval(curve, r->t[i] + share * span, 0, at);
    double dx = at[0] - chord.x, dy = at[1] - chord.y;
    double kept = r->kind == COTA_CURVE_BSPLINE ? 1 : cota_min(span / 2 / hypot(dx, dy), 1);
    return (cota_point){chord.x + kept * dx, chord.y + kept * dy,
                        chord.z + cota_clamp(at[2] - chord.z, -allowed_z, allowed_z)};
}

static cota_status sample_curve(rounder *r, const cota_curve *curve, const cota_point *string,
                                size_t count, size_t lead)
{
    bool has_heights = true;
    for (size_t i = 0; i < count; i++)
        has_heights &= !isnan(string[i].z);
    size_t used = 0;
    for (size_t i = 0; i + 1 < count; i++) {
        if (!COTA_RESERVE(r->samples, r->sample_capacity, used + MAX_STEPS + 1))
            return cota_fail_memory(r->ctx, "the lines");
        int steps = span_steps(curve, r->t[lead + i], r->t[lead + i + 1]);
        double allowed = has_heights ? height_allowance(r->nodes, count + 2 * lead, lead + i) : 0;
        bool is_draped = isnan(string[i].z) || isnan(string[i + 1].z);
        for (int step = 0; step < steps; step++) {
            cota_point p = curve_point(r, curve, lead + i, (double)step / steps, allowed);
            bool at_vertex = step == 0 && (r->kind != COTA_CURVE_BSPLINE || (i == 0 && !lead));
            r->samples[used++] =
                at_vertex ? string[i]
                          : (cota_point){string->x + p.x, string->y + p.y, is_draped ? NAN : p.z};
        }
    }
    r->samples[used] = lead ? r->samples[0] : string[count - 1];
    return cota_lines_add(r->ctx, &r->out, r->samples, used + 1);
}

/* May reverse the string, and leaves it so. */
static cota_status round_string(rounder *r, cota_point *string, size_t count, bool is_ring)
{
    if (count < 3)
        return cota_lines_add(r->ctx, &r->out, string, count);
    size_t lead = is_ring ? RING_LEAD : 0;
    fix_direction(string, count);
    cota_curve *curve = NULL;
    COTA_TRY(fit_curve(r, string, count, lead, &curve));
    cota_status status = sample_curve(r, curve, string, count, lead);
    cota_curve_free(curve);
    return status;
}

static cota_status round_line(rounder *r, const cota_point *line, size_t given)
{
    if (!COTA_RESERVE(r->string, r->string_capacity, given))
        return cota_fail_memory(r->ctx, "the lines");
    cota_point *string = r->string;
    size_t count = 0, first = 0;
    for (size_t i = 0; i < given; i++)
        if (i == 0 || !cota_same_place(&line[i - 1], &line[i]))
            string[count++] = line[i];
    /* A ramp that ends above its start is no ring. */
    bool is_ring = count > 3 && cota_same_place(string, &string[count - 1]) &&
                   !(fabs(string->z - string[count - 1].z) > 0);
    if (is_ring && fix_ring_start(r, string, count))
        is_ring = false;
    for (size_t i = 1; i + 1 < count; i++) {
        if (is_pinned(r, &string[i - 1], &string[i])) {
            cota_point corner = string[i];
            COTA_TRY(round_string(r, string + first, i + 1 - first, false));
            string[first = i] = corner;
        }
    }
    return round_string(r, string + first, count - first, is_ring);
}

static cota_status round_lines(rounder *r, cota_lines *lines)
{
    for (size_t n = 0; n < lines->count; n++) {
        size_t count = lines->starts[n + 1] - lines->starts[n];
        if (count > 0)
            COTA_TRY(round_line(r, lines->points + lines->starts[n], count));
        COTA_TRY(n % 256 ? COTA_OK : cota_poll(r->ctx));
    }
    cota_lines_free(lines);
    *lines = r->out.lines;
    r->out = (cota_lines_builder){0};
    return COTA_OK;
}

static cota_status round_survey(rounder *r, cota_survey_data *survey)
{
    /* The other kinds pass through every vertex anyway. */
    if (r->kind == COTA_CURVE_BSPLINE) {
        COTA_TRY(list_branches(r, &survey->breaklines));
        COTA_TRY(list_branches(r, &survey->softlines));
        cota_segments_sort(&r->branches);
    }
    COTA_TRY(round_lines(r, &survey->breaklines));
    return round_lines(r, &survey->softlines);
}

cota_status cota_lines_round(cota_context *ctx, cota_survey_data *survey)
{
    rounder r = {.ctx = ctx, .kind = survey->breakline_curve};
    cota_status status = round_survey(&r, survey);
    cota_lines_free(&r.out.lines);
    free(r.branches.items);
    free(r.string);
    free(r.nodes);
    free(r.samples);
    free(r.t);
    return status;
}
