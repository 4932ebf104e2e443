/* A local fit takes its far neighbours from a tree of points, and on rough ground another choice of
 * them gives other heights. The tree's cuts follow from each node's outermost points, and a far
 * node shows only its delegate. So a part that has those points grows the same tree, as far as its
 * fits can see, and the same cover of boxes, however wide a gap they span.
 *
 * Boxes here are about the survey's corner, as in the tree, so that they round in the same way. */
#include "core/tiling/skeleton.h"

#include "core/base/memory.h"
#include "core/methods/kernels/cover.h"
#include "core/methods/kernels/point_tree.h"

enum {
    /* A reach with so many points is too full for a fit, even if most are repeated. */
    SURELY_FULL = 4 * COTA_MOST_INSIDE,
    HELD_POINTS = 1 << 16, /* a node no larger is read once, and walked in memory */
    /* Above this the lowest and highest points, which take a pass over all, are for gaps only. */
    MOST_SCANNED = 1 << 24
};

typedef struct {
    cota_context *ctx;
    const cota_store *store;
    cota_box support, loaded;
    struct {
        cota_box *items; /* hold every box whose fit can reach the support */
        size_t count, capacity;
    } cores;
    cota_point_list found, read;
} skeleton;

static cota_box shifted(const skeleton *s, const cota_box *box)
{
    double x = s->store->box.xmin, y = s->store->box.ymin;
    return (cota_box){box->xmin - x, box->ymin - y, box->xmax - x, box->ymax - y};
}

static cota_box place_of(const skeleton *s, const cota_point *p)
{
    return shifted(s, &(cota_box){p->x, p->y, p->x, p->y});
}

static bool is_within(const cota_box *inner, const cota_box *outer)
{
    return cota_box_holds(outer, inner->xmin, inner->ymin) &&
           cota_box_holds(outer, inner->xmax, inner->ymax);
}

static bool holds(const skeleton *s, const cota_box *box, const cota_point *p)
{
    return cota_box_holds(box, p->x - s->store->box.xmin, p->y - s->store->box.ymin);
}

static cota_status keep(skeleton *s, const cota_point *points, size_t count)
{
    if (!COTA_RESERVE(s->found.items, s->found.capacity, s->found.count + count + 1))
        return cota_fail_memory(s->ctx, "a tile's points");
    for (size_t i = 0; i < count; i++)
        s->found.items[s->found.count++] = points[i];
    return COTA_OK;
}

/* Adds the bucket's points within the box to s->read. */
static cota_status read_bucket(skeleton *s, const cota_bucket *bucket, const cota_box *box)
{
    cota_box own = shifted(s, &bucket->box);
    if (!cota_box_meets(&own, box))
        return COTA_OK;
    if (!COTA_RESERVE(s->read.items, s->read.capacity, s->read.count + bucket->count))
        return cota_fail_memory(s->ctx, "a tile's points");
    cota_point *points = s->read.items + s->read.count;
    COTA_TRY(s->store->read(s->ctx, bucket, points, s->store->user));
    for (size_t i = 0; i < bucket->count; i++)
        if (holds(s, box, &points[i]))
            s->read.items[s->read.count++] = points[i];
    return COTA_OK;
}

/* Sets s->read to the points in the box, or to `limit` of them. */
static cota_status read_box(skeleton *s, const cota_box *box, size_t limit)
{
    s->read.count = 0;
    for (size_t b = 0; b < s->store->bucket_count && s->read.count < limit; b++)
        COTA_TRY(read_bucket(s, &s->store->buckets[b], box));
    s->read.count = s->read.count < limit ? s->read.count : limit;
    return cota_poll(s->ctx);
}

/* ---- The cover ---- */

static cota_status add_core(skeleton *s, cota_box core)
{
    if (!COTA_RESERVE(s->cores.items, s->cores.capacity, s->cores.count + 1))
        return cota_fail_memory(s->ctx, "a tile's points");
    s->cores.items[s->cores.count++] = core;
    return COTA_OK;
}

/* Keeps enough points to have the box cut if the whole survey cuts it, and else all of them. */
static cota_status walk_cover(skeleton *s, cota_box box, int depth)
{
    cota_box narrow = cota_cover_reach(&box, COTA_NARROW_OVERLAP);
    cota_box wide = cota_cover_reach(&box, COTA_WIDE_OVERLAP);
    if (!cota_box_meets(&wide, &s->support) || depth == COTA_COVER_DEPTH ||
        (is_within(&box, s->cores.items) && is_within(&wide, &s->loaded)))
        return COTA_OK;
    COTA_TRY(read_box(s, &narrow, SURELY_FULL));
    COTA_TRY(keep(s, s->read.items, s->read.count));
    if (s->read.count < SURELY_FULL) {
        COTA_TRY(add_core(s, box));
        COTA_TRY(read_box(s, &wide, SURELY_FULL));
        COTA_TRY(keep(s, s->read.items, s->read.count));
        if (s->read.count < SURELY_FULL)
            return COTA_OK;
    }
    COTA_TRY(walk_cover(s, cota_cut_side(&box, 0), depth + 1));
    return walk_cover(s, cota_cut_side(&box, 1), depth + 1);
}

/* ---- The tree of points ---- */

typedef struct {
    cota_box box;
    cota_point outermost[4], delegate;
    double distance2; /* of the delegate from the cut point */
} node;

static void widen(const skeleton *s, node *n, const cota_point *points, size_t count)
{
    for (const cota_point *p = points; p < points + count; p++) {
        cota_box at = place_of(s, p);
        bool beyond[4] = {at.xmin < n->box.xmin, at.ymin < n->box.ymin, n->box.xmax < at.xmax,
                          n->box.ymax < at.ymax};
        for (int side = 0; side < 4; side++)
            if (beyond[side])
                n->outermost[side] = *p;
        cota_box_add(&n->box, at.xmin, at.ymin);
    }
}

static void elect(const skeleton *s, node *n, const cota_point *points, size_t count)
{
    for (const cota_point *p = points; p < points + count; p++) {
        double distance2 = cota_delegate_distance2(&n->box, place_of(s, p));
        if (distance2 < n->distance2) {
            n->distance2 = distance2;
            n->delegate = *p;
        }
    }
}

/* Keeps what gives the node its box and its delegate, and enough that it is no leaf unless it is
 * one in the whole survey. */
static cota_status keep_node(skeleton *s, const node *n, const cota_point *points, size_t count)
{
    COTA_TRY(keep(s, n->outermost, 4));
    COTA_TRY(keep(s, &n->delegate, 1));
    return keep(s, points, count > COTA_LEAF_POINTS ? COTA_LEAF_POINTS + 1 : count);
}

static bool is_opened(const skeleton *s, const node *n)
{
    for (size_t i = 0; i < s->cores.count; i++)
        if (!cota_is_delegated(&n->box, &s->cores.items[i]))
            return n->box.xmin < n->box.xmax || n->box.ymin < n->box.ymax;
    return false;
}

/* The closed box of the points on that side of the cut. */
static cota_box child_of(const node *n, int side)
{
    cota_box box = cota_cut_side(&n->box, side);
    double *end = cota_cut_across_x(&n->box) ? &box.xmax : &box.ymax;
    *end = side ? *end : nextafter(*end, -INFINITY);
    return box;
}

static cota_status walk_points(skeleton *s, cota_point *points, size_t count, int depth)
{
    node n = {cota_box_empty(), .distance2 = INFINITY};
    widen(s, &n, points, count);
    if (count == 0 || is_within(&n.box, &s->loaded))
        return COTA_OK;
    elect(s, &n, points, count);
    COTA_TRY(keep_node(s, &n, points, count));
    if (cota_is_leaf(count, depth) || !is_opened(s, &n))
        return COTA_OK;
    cota_tree_cut cut = cota_tree_cut_of(&n.box);
    size_t before = 0;
    for (size_t i = 0; i < count; i++) {
        cota_point moved = points[i];
        points[i] = points[before];
        points[before] = moved;
        cota_box at = place_of(s, &moved);
        before += cota_is_before_cut(cut, at.xmin, at.ymin);
    }
    COTA_TRY(walk_points(s, points, before, depth + 1));
    return walk_points(s, points + before, count - before, depth + 1);
}

/* Reads only the buckets that could change the answer. */
static cota_status measure_node(skeleton *s, const cota_box *region, node *n)
{
    const cota_bucket *buckets = s->store->buckets, *end = buckets + s->store->bucket_count;
    for (const cota_bucket *b = buckets; b < end; b++) {
        cota_box own = shifted(s, &b->box);
        s->read.count = 0;
        if (!is_within(&own, &n->box))
            COTA_TRY(read_bucket(s, b, region));
        widen(s, n, s->read.items, s->read.count);
    }
    for (const cota_bucket *b = buckets; b < end; b++) {
        s->read.count = 0;
        if (cota_delegate_distance2(&n->box, shifted(s, &b->box)) < n->distance2)
            COTA_TRY(read_bucket(s, b, region));
        elect(s, n, s->read.items, s->read.count);
    }
    return COTA_OK;
}

static cota_status walk_store(skeleton *s, cota_box region, int depth)
{
    if (is_within(&region, &s->loaded))
        return COTA_OK;
    COTA_TRY(read_box(s, &region, HELD_POINTS));
    if (s->read.count < HELD_POINTS)
        return walk_points(s, s->read.items, s->read.count, depth);
    node n = {cota_box_empty(), .distance2 = INFINITY};
    COTA_TRY(measure_node(s, &region, &n));
    COTA_TRY(read_box(s, &region, COTA_LEAF_POINTS + 1));
    COTA_TRY(keep_node(s, &n, s->read.items, s->read.count));
    if (cota_is_leaf(HELD_POINTS, depth) || !is_opened(s, &n))
        return COTA_OK;
    COTA_TRY(walk_store(s, child_of(&n, 0), depth + 1));
    return walk_store(s, child_of(&n, 1), depth + 1);
}

/* ---- The rest ---- */

/* A plate in a gap is stiffened until it stays near the range of all heights. */
static cota_status keep_height_range(skeleton *s, const cota_box *everything)
{
    cota_point ends[2] = {s->store->hull->at, s->store->hull->at};
    for (size_t b = 0; b < s->store->bucket_count; b++) {
        s->read.count = 0;
        COTA_TRY(read_bucket(s, &s->store->buckets[b], everything));
        for (const cota_point *p = s->read.items; p < s->read.items + s->read.count; p++) {
            if (p->z < ends[0].z)
                ends[0] = *p;
            if (p->z > ends[1].z)
                ends[1] = *p;
        }
    }
    return keep(s, ends, 2);
}

static bool spans_a_gap(const skeleton *s)
{
    for (size_t i = 0; i < s->cores.count; i++)
        if (!is_within(&s->cores.items[i], &s->loaded))
            return true;
    return false;
}

static cota_status find(skeleton *s)
{
    const cota_store *store = s->store;
    cota_box root = shifted(s, &store->box), a = s->support, b = s->loaded;
    COTA_TRY(add_core(s, (cota_box){(a.xmin + b.xmin) / 2, (a.ymin + b.ymin) / 2,
                                    (a.xmax + b.xmax) / 2, (a.ymax + b.ymax) / 2}));
    COTA_TRY(walk_cover(s, root, 0));
    COTA_TRY(walk_store(s, root, 0));
    for (size_t i = 0; i < store->hull_count; i++)
        COTA_TRY(keep(s, &store->hull[i].at, 1));
    if (store->hull_count && (cota_store_count(store) <= MOST_SCANNED || spans_a_gap(s)))
        COTA_TRY(keep_height_range(s, &root));
    return COTA_OK;
}

static int compare_points(const void *first, const void *second)
{
    const cota_point *a = first, *b = second;
    int order = cota_point_before(b, a) - cota_point_before(a, b);
    return order ? order : (a->z > b->z) - (a->z < b->z);
}

static cota_status hand_over(skeleton *s, const cota_box *loaded, cota_point_list *points)
{
    if (s->found.count == 0)
        return COTA_OK;
    if (!COTA_RESERVE(points->items, points->capacity, points->count + s->found.count))
        return cota_fail_memory(s->ctx, "a tile's points");
    cota_point *found = s->found.items;
    size_t count = 0;
    for (size_t i = 0; i < s->found.count; i++)
        if (!cota_box_holds(loaded, found[i].x, found[i].y))
            found[count++] = found[i];
    qsort(found, count, sizeof *found, compare_points);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || compare_points(&found[i - 1], &found[i]) != 0)
            points->items[points->count++] = found[i];
    return COTA_OK;
}

cota_status cota_skeleton_add(cota_context *ctx, const cota_store *store, const cota_box *support,
                              const cota_box *loaded, cota_point_list *points)
{
    skeleton s = {ctx, store};
    s.support = shifted(&s, support);
    s.loaded = shifted(&s, loaded);
    cota_status status = find(&s);
    if (status == COTA_OK)
        status = hand_over(&s, loaded, points);
    free(s.cores.items);
    free(s.found.items);
    free(s.read.items);
    return status;
}
