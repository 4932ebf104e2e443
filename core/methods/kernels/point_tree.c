#include "core/methods/kernels/point_tree.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"

enum { QUEUE_SIZE = 2048 };

/* The least gap between two neighbours, as a share of their distance from the core. Close pairs far
 * away would only lend their noisy slopes. */
#define LEAST_GAP 0.25

/* Of the squared radius, from one ring of the search to the next. */
#define RING_GROWTH 1.5

static cota_box box_of(const cota_datum *data, size_t count)
{
    cota_box box = cota_box_empty();
    for (size_t i = 0; i < count; i++)
        cota_box_add(&box, data[i].x, data[i].y);
    return box;
}

/* Moves the points before the box's cut to the front, without a branch, and gives their number. */
static size_t partition(cota_datum *data, size_t count, const cota_box *box)
{
    cota_tree_cut cut = cota_tree_cut_of(box);
    size_t before = 0;
    for (size_t i = 0; i < count; i++) {
        cota_datum moved = data[i];
        data[i] = data[before];
        data[before] = moved;
        before += cota_is_before_cut(cut, moved.x, moved.y);
    }
    return before;
}

/* Whether the ground varies much less within the box than the noise in the mean of its points. */
static bool is_lost_in_noise(const cota_kernel *kernel, const cota_box *box, size_t count)
{
    double width = box->xmax - box->xmin, height = box->ymax - box->ymin;
    cota_xy rising = cota_metric_apply(&kernel->metric, width, height);
    cota_xy falling = cota_metric_apply(&kernel->metric, width, -height);
    double size2 = cota_max(rising.x * rising.x + rising.y * rising.y,
                            falling.x * falling.x + falling.y * falling.y);
    if (!kernel->matern)
        return (double)count * size2 < 0.06 * kernel->noise;
    return (double)count * -cota_kernel_value(kernel, sqrt(size2)) < 0.15 * kernel->noise;
}

static cota_datum mean_of(const cota_datum *data, size_t count)
{
    cota_datum sum = {0};
    for (size_t i = 1; i < count; i++) {
        sum.x += data[i].x - data->x;
        sum.y += data[i].y - data->y;
        sum.z += data[i].z - data->z;
    }
    double share = 1 / (double)count;
    return (cota_datum){data->x + share * sum.x, data->y + share * sum.y, data->z + share * sum.z,
                        share};
}

/* Appends the pools of a run to tree->data, which never overtakes the run. Some cuts are always
 * made, so that the pools still span a plane. */
static void pool(cota_point_tree *tree, const cota_kernel *kernel, cota_datum *run, size_t count,
                 int depth)
{
    enum { LEAST_DEPTH = 8 };
    cota_box box = box_of(run, count);
    bool is_pool = count == 1 || depth == COTA_TREE_DEPTH ||
                   (depth >= LEAST_DEPTH && is_lost_in_noise(kernel, &box, count));
    size_t before = is_pool ? 0 : partition(run, count, &box);
    if (before == 0 || before == count) {
        tree->data[tree->count++] = mean_of(run, count);
        return;
    }
    pool(tree, kernel, run, before, depth + 1);
    pool(tree, kernel, run + before, count - before, depth + 1);
}

static uint32_t nearest_to_middle(const cota_point_tree *tree, const cota_point_node *node)
{
    uint32_t best = node->first;
    double least = INFINITY;
    for (uint32_t i = node->first; i < node->first + node->count; i++) {
        const cota_datum *p = &tree->data[i];
        double d2 = cota_delegate_distance2(&node->box, (cota_box){p->x, p->y, p->x, p->y});
        best = d2 < least ? i : best;
        least = cota_min(d2, least);
    }
    return best;
}

static cota_status grow(cota_context *ctx, cota_point_tree *tree, size_t index, size_t first,
                        size_t count, int depth)
{
    enum { POLLED_COUNT = 100000 };
    if (count > POLLED_COUNT)
        COTA_TRY(cota_poll(ctx));
    cota_point_node node = {box_of(tree->data + first, count), (uint32_t)first, (uint32_t)count};
    size_t before =
        cota_is_leaf(count, depth) ? 0 : partition(tree->data + first, count, &node.box);
    if (before > 0 && before < count) {
        if (!COTA_RESERVE(tree->nodes, tree->node_capacity, tree->node_count + 2))
            return cota_fail_memory(ctx, "the tree of points");
        node.children = (uint32_t)tree->node_count;
        tree->node_count += 2;
        COTA_TRY(grow(ctx, tree, node.children, first, before, depth + 1));
        COTA_TRY(grow(ctx, tree, node.children + 1, first + before, count - before, depth + 1));
    }
    node.delegate = nearest_to_middle(tree, &node);
    tree->nodes[index] = node;
    return COTA_OK;
}

cota_status cota_point_tree_build(cota_context *ctx, const cota_point *points, size_t count,
                                  cota_xy origin, const cota_kernel *kernel, cota_point_tree *tree)
{
    *tree = (cota_point_tree){.data = cota_alloc(count, sizeof *tree->data), .node_count = 1};
    if (!tree->data || !COTA_RESERVE(tree->nodes, tree->node_capacity, count / 2 + 1))
        return cota_fail_memory(ctx, "the tree of points");
    for (size_t i = 0; i < count; i++)
        tree->data[i] =
            (cota_datum){points[i].x - origin.x, points[i].y - origin.y, points[i].z, 1};
    if (kernel && kernel->noise > 0)
        pool(tree, kernel, tree->data, count, 0);
    else
        tree->count = count;
    return grow(ctx, tree, 0, 0, tree->count, 0);
}

void cota_point_tree_free(cota_point_tree *tree)
{
    free(tree->data);
    free(tree->nodes);
    *tree = (cota_point_tree){0};
}

size_t cota_point_tree_inside(const cota_point_tree *tree, const cota_box *box, size_t limit,
                              cota_datum *found)
{
    uint32_t stack[COTA_TREE_DEPTH + 2];
    size_t count = 0, waiting = 1;
    stack[0] = 0;
    while (waiting > 0 && count < limit) {
        const cota_point_node *node = &tree->nodes[stack[--waiting]];
        if (!cota_box_meets(&node->box, box))
            continue;
        if (node->children) {
            stack[waiting++] = node->children + 1;
            stack[waiting++] = node->children;
            continue;
        }
        for (uint32_t i = node->first; i < node->first + node->count && count < limit; i++) {
            found[count] = tree->data[i];
            count += cota_box_holds(box, tree->data[i].x, tree->data[i].y);
        }
    }
    return count;
}

/* ---- Neighbours from all sides: a search outwards, ring by ring, nearest first ---- */

typedef struct {
    double distance2;
    uint32_t index;
    bool is_point;
} candidate;

typedef struct {
    const cota_point_tree *tree;
    const cota_box *core, *hole;
    cota_xy middle;
    int room[COTA_SECTORS];
    cota_datum *found;
    size_t count, queued;
    candidate *queue; /* in no order */
} search;

static void push(search *s, candidate added)
{
    if (s->queued < QUEUE_SIZE)
        s->queue[s->queued++] = added;
}

static int sector_of(const search *s, const cota_datum *p)
{
    const double tan_sixteenth_turn = 0.41421356;
    double dx = p->x - s->middle.x, dy = p->y - s->middle.y, x = fabs(dx), y = fabs(dy);
    return 8 * (dx < 0) + 4 * (dy < 0) + (y > tan_sixteenth_turn * x) + (y > x) +
           (tan_sixteenth_turn * y > x);
}

static void offer_point(search *s, uint32_t index)
{
    const cota_datum *p = &s->tree->data[index];
    if (s->room[sector_of(s, p)] > 0 && !cota_box_holds(s->hole, p->x, p->y))
        push(s, (candidate){cota_datum_distance2(p, s->middle), index, true});
}

static void offer_node(search *s, uint32_t index)
{
    const cota_point_node *node = &s->tree->nodes[index];
    cota_box middle = {s->middle.x, s->middle.y, s->middle.x, s->middle.y};
    if (cota_box_holds(s->hole, node->box.xmin, node->box.ymin) &&
        cota_box_holds(s->hole, node->box.xmax, node->box.ymax))
        return;
    if (cota_is_delegated(&node->box, s->core))
        offer_point(s, node->delegate);
    else
        push(s, (candidate){cota_box_gap2(&node->box, &middle), index, false});
}

static void open_node(search *s, const cota_point_node *node)
{
    if (node->children) {
        offer_node(s, node->children);
        offer_node(s, node->children + 1);
        return;
    }
    for (uint32_t i = node->first; i < node->first + node->count; i++)
        offer_point(s, i);
}

static void consider(search *s, const cota_datum *p)
{
    int *room = &s->room[sector_of(s, p)];
    if (*room == 0)
        return;
    double least =
        LEAST_GAP * LEAST_GAP * cota_box_gap2(&(cota_box){p->x, p->y, p->x, p->y}, s->core);
    for (size_t i = s->count; i-- > 0;)
        if (cota_datum_distance2(&s->found[i], (cota_xy){p->x, p->y}) < least)
            return;
    --*room;
    s->found[s->count++] = *p;
}

/* Opens the nodes up to that distance, and moves the points up to it from the queue to `ring`, in
 * order. Gives their number. */
static size_t take_ring(search *s, double limit2, candidate *ring)
{
    size_t count = 0, kept = 0;
    for (size_t i = 0; i < s->queued; i++) {
        candidate next = s->queue[i];
        bool is_near = next.distance2 <= limit2;
        s->queue[kept] = ring[count] = next;
        kept += !is_near;
        count += is_near & next.is_point;
        if (is_near & !next.is_point)
            open_node(s, &s->tree->nodes[next.index]);
    }
    s->queued = kept;
    size_t wanted = 0;
    for (size_t i = 0; i < count; i++) {
        candidate next = ring[i];
        if (s->room[sector_of(s, &s->tree->data[next.index])] == 0)
            continue;
        size_t at = wanted++;
        for (; at > 0 && ring[at - 1].distance2 > next.distance2; at--)
            ring[at] = ring[at - 1];
        ring[at] = next;
    }
    return wanted;
}

size_t cota_point_tree_around(const cota_point_tree *tree, const cota_box *core,
                              const cota_box *hole, int per_sector, cota_datum *found)
{
    candidate queue[QUEUE_SIZE], ring[QUEUE_SIZE];
    search s = {tree, core, hole, cota_cut_point(core), .found = found, .queue = queue};
    for (int i = 0; i < COTA_SECTORS; i++)
        s.room[i] = per_sector;
    offer_node(&s, 0);
    size_t most = (size_t)per_sector * COTA_SECTORS;
    double inner = cota_min(hole->xmax - s.middle.x, hole->ymax - s.middle.y);
    while (s.queued > 0 && s.count < most) {
        double nearest2 = INFINITY;
        for (size_t i = 0; i < s.queued; i++)
            nearest2 = cota_min(queue[i].distance2, nearest2);
        size_t count = take_ring(&s, RING_GROWTH * cota_max(nearest2, inner * inner), ring);
        for (size_t i = 0; i < count && s.count < most; i++)
            consider(&s, &tree->data[ring[i].index]);
    }
    return s.count;
}
