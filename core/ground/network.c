#include "core/ground/network.h"

#include "core/base/memory.h"
#include "core/mesh/box_grid.h"
#include "core/mesh/segments.h"

#define SHOT_SNAP 0.04 /* steps: a shot this near a stream is on it */
#define ROUNDING 2e-3  /* steps: and this near, the stream moves to it */
#define END_SNAP 0.5   /* steps: a stream that ends this near another joins it */
#define GAP_SNAP 2.0   /* steps: the same, from one end to another */

/* A node to be, so far along the segment that starts at a vertex of the streams. */
typedef struct {
    size_t vertex;
    double share;
    cota_node node;
    size_t order;
} stop;

typedef struct {
    const cota_point *from; /* it runs to the next point */
    size_t stream;          /* SIZE_MAX for a line of the survey */
    bool is_first, is_last;
} segment;

/* For an end of a stream: the nearest place on another. */
typedef struct {
    const segment *own, *other;
    double share, distance;
    bool is_their_end, has_crossed; /* having crossed, it has its confluence already */
} landing;

typedef struct {
    cota_context *ctx;
    const cota_survey_data *survey;
    const cota_lines *streams;
    double step;
    segment *segments;
    cota_box *boxes;
    size_t segment_count, segment_capacity, box_capacity;
    landing *landings; /* two for each stream */
    stop *stops;
    size_t stop_count, stop_capacity;
    const cota_point *in_hand; /* the segment whose shots are being visited */
    cota_status status;
} builder;

static cota_status add_stop(builder *b, const cota_point *from, double share, cota_point at,
                            cota_node_kind kind)
{
    if (!COTA_RESERVE(b->stops, b->stop_capacity, b->stop_count + 1))
        return cota_fail_memory(b->ctx, "the streams");
    at.z = kind == COTA_NODE_FREE ? NAN : at.z;
    b->stops[b->stop_count++] = (stop){(size_t)(from - b->streams->points), share, {at, kind}};
    return COTA_OK;
}

static cota_status add_segments(builder *b, const cota_lines *lines)
{
    for (size_t line = 0; line < lines->count; line++)
        for (size_t i = lines->starts[line]; i + 1 < lines->starts[line + 1]; i++) {
            const cota_point *p = &lines->points[i];
            bool is_stream = lines == b->streams;
            if (cota_same_place(p, p + 1) || (!is_stream && isnan(p->z + p[1].z)))
                continue;
            if (!COTA_RESERVE(b->segments, b->segment_capacity, b->segment_count + 1) ||
                !COTA_RESERVE(b->boxes, b->box_capacity, b->segment_count + 1))
                return cota_fail_memory(b->ctx, "the streams");
            b->boxes[b->segment_count] =
                cota_box_widened(cota_box_of(p, 2), is_stream ? GAP_SNAP * b->step : 0);
            b->segments[b->segment_count++] =
                (segment){p, is_stream ? line : SIZE_MAX, i == lines->starts[line],
                          i + 2 == lines->starts[line + 1]};
        }
    return COTA_OK;
}

/* How far along a segment the place nearest to `p` is; NaN if that is farther than `reach`. */
static double share_near(const cota_point *from, const cota_point *p, double reach)
{
    double dx = from[1].x - from->x, dy = from[1].y - from->y;
    double share =
        cota_clamp(((p->x - from->x) * dx + (p->y - from->y) * dy) / (dx * dx + dy * dy), 0, 1);
    cota_point foot = cota_point_between(from, from + 1, share);
    return cota_plan_distance(&foot, p) <= reach ? share : NAN;
}

static const cota_point *end_of(const builder *b, size_t stream, int end)
{
    return &b->streams->points[b->streams->starts[stream + (size_t)end] - (size_t)end];
}

/* Whether the far end of a stream is at an end of the other, so that joining would make a loop. */
static bool is_attached(const builder *b, size_t stream, int end, size_t other)
{
    const cota_point *opposite = end_of(b, stream, !end);
    return cota_same_place(opposite, end_of(b, other, 0)) ||
           cota_same_place(opposite, end_of(b, other, 1));
}

static void offer_landing(builder *b, const segment *s, const segment *other, bool crosses)
{
    for (int end = 0; end < 2; end++) {
        landing *best = &b->landings[2 * s->stream + (size_t)end];
        double share = share_near(other->from, s->from + end, GAP_SNAP * b->step);
        if (!(end ? s->is_last : s->is_first) || isnan(share))
            continue;
        cota_point foot = cota_point_between(other->from, other->from + 1, share);
        double distance = cota_plan_distance(&foot, s->from + end);
        if (distance > ROUNDING * b->step && is_attached(b, s->stream, end, other->stream))
            continue;
        bool is_their_end = share == 0 ? other->is_first : share == 1 && other->is_last;
        if ((is_their_end || distance <= END_SNAP * b->step) &&
            (!best->other || distance < best->distance))
            *best = (landing){s, other, share, distance, is_their_end, crosses};
    }
}

/* Carries each end that stops just short of another stream on to it. */
static cota_status join_ends(builder *b)
{
    for (size_t i = 0; i < 2 * b->streams->count; i++) {
        const landing *l = &b->landings[i];
        if (!l->other || l->has_crossed)
            continue;
        const cota_point *end = l->own->from + i % 2;
        cota_point foot = cota_point_between(l->other->from, l->other->from + 1, l->share);
        const landing *theirs = &b->landings[2 * l->other->stream + (l->share == 1)];
        if (l->is_their_end && theirs->other == l->own && !cota_point_before(&foot, end))
            continue; /* of two ends, only one goes to the other */
        if (l->share > 0 && l->share < 1 && l->distance < 1e-6 * b->step)
            foot = *end;
        COTA_TRY(add_stop(b, l->other->from, l->share, foot, COTA_NODE_FREE));
        COTA_TRY(add_stop(b, l->own->from, i % 2 ? 2 : -1, foot, COTA_NODE_FREE));
    }
    return COTA_OK;
}

static cota_status meet(uint32_t first, uint32_t second, void *user)
{
    builder *b = user;
    const segment *s = &b->segments[first < second ? first : second];
    const segment *t = &b->segments[first < second ? second : first];
    if (s->stream == SIZE_MAX || s->stream == t->stream)
        return COTA_OK;
    double a0 = cota_twice_area(t->from, t->from + 1, s->from),
           a1 = cota_twice_area(t->from, t->from + 1, s->from + 1),
           b0 = cota_twice_area(s->from, s->from + 1, t->from),
           b1 = cota_twice_area(s->from, s->from + 1, t->from + 1);
    bool crosses = a0 * a1 <= 0 && b0 * b1 <= 0 && a0 != a1 && b0 != b1;
    if (t->stream != SIZE_MAX) {
        offer_landing(b, s, t, crosses);
        offer_landing(b, t, s, crosses);
    }
    if (crosses) {
        double share = a0 / (a0 - a1), their_share = b0 / (b0 - b1);
        cota_point theirs = cota_point_between(t->from, t->from + 1, their_share);
        cota_point at = b0 * b1 == 0 ? theirs : cota_point_between(s->from, s->from + 1, share);
        at.z = theirs.z;
        if (t->stream == SIZE_MAX)
            return add_stop(b, s->from, share, at, COTA_NODE_CROSSING);
        COTA_TRY(add_stop(b, s->from, share, at, COTA_NODE_FREE));
        return add_stop(b, t->from, their_share, at, COTA_NODE_FREE);
    }
    return COTA_OK;
}

static void visit_shot(uint32_t index, void *user)
{
    builder *b = user;
    const cota_point *shot = &b->survey->points[index];
    double share = share_near(b->in_hand, shot, SHOT_SNAP * b->step);
    if (isnan(share) || b->status != COTA_OK)
        return;
    cota_point at = cota_point_between(b->in_hand, b->in_hand + 1, share);
    if (share > 0 && share < 1 && cota_plan_distance(&at, shot) < ROUNDING * b->step)
        at = *shot;
    at.z = shot->z;
    b->status = add_stop(b, b->in_hand, share, at, COTA_NODE_SHOT);
}

/* `site` bounds the work on streams that run far outside the survey. */
static cota_status divide(builder *b, const segment *s, const cota_kdtree *shots,
                          const cota_box *site)
{
    enum { MOST_PARTS = 1 << 20 };
    const cota_point *from = s->from;
    cota_box whole = cota_box_of(from, 2);
    int parts =
        cota_box_meets(&whole, site)
            ? (int)cota_clamp(ceil(cota_plan_distance(from, from + 1) / b->step), 1, MOST_PARTS)
            : 1;
    b->in_hand = from;
    for (int i = 0; i <= parts; i++) {
        double share = (double)i / parts;
        cota_point at = cota_point_between(from, from + 1, share);
        COTA_TRY(add_stop(b, from, share, at, COTA_NODE_FREE));
        cota_box box = cota_box_widened(cota_box_of(&at, 1), b->step * (0.5 + SHOT_SNAP));
        if (shots)
            cota_kdtree_visit(shots, &box, visit_shot, b);
    }
    return b->status;
}

static int compare_along(const void *left, const void *right)
{
    const stop *a = left, *b = right;
    if (a->vertex != b->vertex)
        return a->vertex < b->vertex ? -1 : 1;
    if (a->share != b->share)
        return a->share < b->share ? -1 : 1;
    return cota_compare_places(&a->node.at, &b->node.at);
}

/* At one place, what knows most comes first, and then the lowest. */
static int compare_places(const void *left, const void *right)
{
    const cota_node *a = &((const stop *)left)->node, *b = &((const stop *)right)->node;
    int order = cota_compare_places(&a->at, &b->at);
    if (order || a->kind != b->kind)
        return order ? order : (int)b->kind - (int)a->kind;
    return (a->at.z > b->at.z) - (a->at.z < b->at.z);
}

static cota_status link_stops(builder *b, cota_network *out)
{
    const cota_lines *streams = b->streams;
    size_t count = b->stop_count;
    out->nodes = cota_alloc(count, sizeof *out->nodes);
    out->chains = cota_alloc_zero(count, sizeof *out->chains);
    out->reaches = cota_alloc_zero(streams->count, sizeof *out->reaches);
    if (!out->nodes || !out->chains || !out->reaches || count >= COTA_NONE)
        return cota_fail_memory(b->ctx, "the streams");
    if (count == 0)
        return COTA_OK;
    qsort(b->stops, count, sizeof *b->stops, compare_along);
    for (size_t i = 0, line = 0; i < count; i++) {
        while (b->stops[i].vertex >= streams->starts[line + 1])
            line++;
        out->reaches[line].count++;
        b->stops[i].order = i;
    }
    qsort(b->stops, count, sizeof *b->stops, compare_places);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || !cota_same_place(&b->stops[i].node.at, &b->stops[i - 1].node.at))
            out->nodes[out->node_count++] = b->stops[i].node;
        out->chains[b->stops[i].order] = (uint32_t)out->node_count - 1;
    }
    for (size_t line = 0, from = 0, to = 0; line < streams->count; line++) {
        size_t first = to;
        for (size_t end = from + out->reaches[line].count; from < end; from++)
            if (to == first || out->chains[to - 1] != out->chains[from])
                out->chains[to++] = out->chains[from];
        if (to - first >= 2)
            out->reaches[out->reach_count++] = (cota_stream_reach){first, to - first};
    }
    return COTA_OK;
}

static cota_status build(builder *b, const cota_kdtree *shots, cota_box_grid *grid,
                         cota_network *out)
{
    const cota_survey_data *survey = b->survey;
    cota_box site = cota_survey_box(survey);
    COTA_TRY(add_segments(b, b->streams));
    for (size_t i = 0; i < b->segment_count; i++)
        COTA_TRY(divide(b, &b->segments[i], shots, &site));
    COTA_TRY(add_segments(b, &survey->data_lines));
    COTA_TRY(add_segments(b, &survey->breaklines));
    COTA_TRY(add_segments(b, &survey->softlines));
    COTA_TRY(add_segments(b, &survey->flats));
    COTA_TRY(cota_box_grid_build(b->ctx, b->boxes, b->segment_count, grid));
    COTA_TRY(cota_box_grid_pairs(b->ctx, grid, meet, b));
    COTA_TRY(join_ends(b));
    return link_stops(b, out);
}

cota_status cota_network_build(cota_context *ctx, const cota_survey_data *survey,
                               const cota_kdtree *shots, const cota_lines *streams, double step,
                               cota_network *out)
{
    builder b = {ctx, survey, streams, step};
    cota_box_grid grid = {0};
    *out = (cota_network){0};
    b.landings = cota_alloc_zero(2 * streams->count, sizeof *b.landings);
    cota_status status =
        b.landings ? build(&b, shots, &grid, out) : cota_fail_memory(ctx, "the streams");
    free(b.landings);
    cota_box_grid_free(&grid);
    free(b.segments);
    free(b.boxes);
    free(b.stops);
    return status;
}

void cota_network_free(cota_network *network)
{
    free(network->nodes);
    free(network->chains);
    free(network->reaches);
    *network = (cota_network){0};
}
