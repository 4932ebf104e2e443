#include "core/methods/kernels/cover.h"

#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/methods/kernels/point_tree.h"

enum {
    MOST_INSIDE_ADAPTED = 36,
    MOST_POINTS = 2 * COTA_MOST_INSIDE + 1, /* with those around it */
    NODES_PER_TASK = 16,
    LOCAL_PROBES = 5, /* along each side of a box */
    GLOBAL_PROBES = 24
};

/* How far a fit may pass the heights of its points, as a share of their range. */
#define LOCAL_SWING 0.25
#define GAP_SWING 0.2
#define GLOBAL_SWING 1.0

typedef struct {
    cota_system system;
    cota_slab *slabs;
} worker;

typedef struct {
    const cota_site *site;
    const cota_cover_plan *plan;
    cota_cover *cover;
    cota_point_tree tree;
    worker *workers;   /* one for each thread */
    size_t first, end; /* the nodes of the level in hand */
    int depth;
} builder;

typedef struct {
    double low, high;
} bounds;

static bounds loosened(double low, double high, double swing)
{
    double slack = swing * (high - low) + 1e-12 * fabs(high);
    return (bounds){low - slack, high + slack};
}

static bounds local_bounds(const cota_datum *data, size_t count)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = cota_min(data[i].z, low);
        high = cota_max(data[i].z, high);
    }
    return loosened(low, high, LOCAL_SWING);
}

/* Whether the fit leaves the bounds somewhere in the box and the domain. */
static bool swings(const builder *b, const cota_local_fit *fit, const cota_box *box, int probes,
                   bounds allowed)
{
    cota_xy origin = b->cover->origin;
    for (int i = 0; i < probes * probes; i++) {
        cota_xy at = cota_box_probe(box, probes, i);
        double height = cota_local_height(fit, at.x, at.y);
        if ((height < allowed.low || height > allowed.high) &&
            cota_mesh_locate(b->site->mesh, origin.x + at.x, origin.y + at.y, COTA_NONE) !=
                COTA_NONE)
            return true;
    }
    return false;
}

/* Whether the points are in most parts of the box. */
static bool fill_evenly(const cota_box *box, const cota_datum *data, size_t count)
{
    enum { SIDE = 4, ENOUGH = 11 };
    unsigned parts = 0;
    for (size_t i = 0; i < count; i++) {
        double col = SIDE * (data[i].x - box->xmin) / (box->xmax - box->xmin);
        double row = SIDE * (data[i].y - box->ymin) / (box->ymax - box->ymin);
        parts |= 1U << (SIDE * (int)cota_min(row, SIDE - 1) + (int)cota_min(col, SIDE - 1));
    }
    return __builtin_popcount(parts) >= ENOUGH;
}

/* Sets the node's reach and gathers the points in it, giving up at one more than `most`. Fits agree
 * closely where points are evenly spread, and need little overlap; in gaps they need much. */
static size_t gather_inside(const builder *b, cota_cover_node *node, size_t most, cota_datum *data)
{
    node->reach = cota_cover_reach(&node->box, COTA_NARROW_OVERLAP);
    size_t inside = cota_point_tree_inside(&b->tree, &node->reach, most + 1, data);
    if (inside > most || (b->plan->adapt == 0 && fill_evenly(&node->reach, data, inside)))
        return inside;
    node->reach = cota_cover_reach(&node->box, COTA_WIDE_OVERLAP);
    return cota_point_tree_inside(&b->tree, &node->reach, most + 1, data);
}

/* Where points are evenly spread the nearest hide the rest. In a gap, far ones count too. */
static int neighbours_per_sector(const builder *b, const cota_cover_node *node, size_t inside)
{
    if (b->plan->adapt > 0)
        return 2;
    if (node->reach.xmin == cota_cover_reach(&node->box, COTA_NARROW_OVERLAP).xmin)
        return 3;
    return (int)(MOST_POINTS - inside) / COTA_SECTORS;
}

/* A plate in a gap need meet no point, so it may be stiffened until it stops swinging. */
static cota_status calm(cota_context *ctx, const builder *b, cota_system *system,
                        const cota_box *box, const cota_datum *data, cota_local_fit *fit)
{
    bounds allowed = loosened(b->site->z_min, b->site->z_max, GAP_SWING);
    while (fit->kernel.noise < 1 && swings(b, fit, box, 2 * LOCAL_PROBES, allowed)) {
        fit->kernel.noise = cota_max(3 * fit->kernel.noise, 1e-5);
        COTA_TRY(cota_local_solve(ctx, system, data, fit->count, fit));
    }
    return COTA_OK;
}

/* Leaves the node without a fit if it should be cut in two: because it has too many points, or
 * because close points with unlike heights throw their slope across the box. In smaller boxes that
 * slope stays near them. */
static cota_status fit_node(cota_context *ctx, const builder *b, worker *w, cota_cover_node *node)
{
    cota_system *system = &w->system;
    cota_datum data[MOST_POINTS];
    bool may_cut = b->depth < COTA_COVER_DEPTH;
    size_t most = b->plan->adapt > 0 ? MOST_INSIDE_ADAPTED : COTA_MOST_INSIDE;
    size_t inside = gather_inside(b, node, most, data);
    if (inside > most && may_cut)
        return COTA_OK;
    int per_sector = neighbours_per_sector(b, node, inside);
    size_t count = inside + cota_point_tree_around(&b->tree, &node->box, &node->reach, per_sector,
                                                   data + inside);

    cota_local_fit fit = {.origin = cota_cut_point(&node->box)};
    fit.kernel = cota_local_kernel(b->plan->kernel, fit.origin, data, count);
    COTA_TRY(cota_local_solve(ctx, system, data, count, &fit));
    if (b->plan->adapt > 0) {
        fit.kernel.metric = cota_local_adapted_metric(&fit, &node->reach, b->plan->adapt);
        COTA_TRY(cota_local_solve(ctx, system, data, count, &fit));
    }
    if (may_cut && inside > 0 &&
        swings(b, &fit, &node->reach, LOCAL_PROBES, local_bounds(data, count)))
        return COTA_OK;
    if (inside == 0 && !fit.kernel.matern)
        COTA_TRY(calm(ctx, b, system, &node->reach, data, &fit));
    return cota_local_keep(ctx, &w->slabs, &fit, &node->fit);
}

static cota_status fit_nodes(cota_context *ctx, size_t task, int slot, void *user)
{
    const builder *b = user;
    cota_system *system = &b->workers[slot].system;
    if (!system->storage)
        COTA_TRY(cota_system_init(ctx, system, MOST_POINTS, false));
    size_t first = b->first + task * NODES_PER_TASK;
    for (size_t i = first; i < first + NODES_PER_TASK && i < b->end; i++)
        COTA_TRY(fit_node(ctx, b, &b->workers[slot], &b->cover->nodes[i]));
    return COTA_OK;
}

static cota_status add_node(cota_context *ctx, cota_cover *cover, cota_box box)
{
    if (!COTA_RESERVE(cover->nodes, cover->capacity, cover->count + 1))
        return cota_fail_memory(ctx, "the local fits");
    cover->nodes[cover->count++] =
        (cota_cover_node){box, cota_cover_reach(&box, COTA_WIDE_OVERLAP)};
    return COTA_OK;
}

static cota_status cut_node(cota_context *ctx, cota_cover *cover, size_t index)
{
    cota_box box = cover->nodes[index].box;
    cover->nodes[index].children = (uint32_t)cover->count;
    COTA_TRY(add_node(ctx, cover, cota_cut_side(&box, 0)));
    return add_node(ctx, cover, cota_cut_side(&box, 1));
}

static void set_sole_boxes(cota_cover *cover)
{
    for (uint32_t i = 0; i < cover->count; i++) {
        const cota_cover_node *node = &cover->nodes[i];
        if (node->fit)
            continue;
        cota_cover_node *before = &cover->nodes[node->children], *after = before + 1;
        before->parent = after->parent = i;
        before->sole = after->sole = node->sole;
        if (cota_cut_across_x(&node->box)) {
            before->sole.xmax = cota_min(after->reach.xmin, node->sole.xmax);
            after->sole.xmin = cota_max(before->reach.xmax, node->sole.xmin);
        } else {
            before->sole.ymax = cota_min(after->reach.ymin, node->sole.ymax);
            after->sole.ymin = cota_max(before->reach.ymax, node->sole.ymin);
        }
    }
}

static cota_status fit_locally(cota_context *ctx, builder *b)
{
    cota_cover *cover = b->cover;
    cover->largest_fit = MOST_POINTS;
    for (; b->first < cover->count; b->first = b->end, b->depth++) {
        b->end = cover->count;
        size_t tasks = (b->end - b->first + NODES_PER_TASK - 1) / NODES_PER_TASK;
        COTA_TRY(cota_parallel_for(ctx, tasks, fit_nodes, b));
        for (size_t i = b->first; i < b->end; i++)
            if (!cover->nodes[i].fit)
                COTA_TRY(cut_node(ctx, cover, i));
    }
    for (size_t i = cover->count; i-- > 0;) {
        const cota_cover_node *pair = &cover->nodes[cover->nodes[i].children];
        if (!cover->nodes[i].fit)
            cover->nodes[i].reach = cota_box_union(pair[0].reach, pair[1].reach);
    }
    cover->nodes->sole = (cota_box){-INFINITY, -INFINITY, INFINITY, INFINITY};
    set_sole_boxes(cover);
    return COTA_OK;
}

static cota_status fit_globally(cota_context *ctx, builder *b)
{
    cota_cover_node *root = b->cover->nodes;
    size_t count = b->cover->largest_fit = b->tree.count;
    cota_system *system = &b->workers->system;
    COTA_TRY(cota_system_init(ctx, system, count, true));
    cota_local_fit fit = {.origin = cota_cut_point(&root->box)};
    fit.kernel = cota_local_kernel(b->plan->kernel, fit.origin, b->tree.data, count);
    COTA_TRY(cota_local_solve(ctx, system, b->tree.data, count, &fit));
    if (swings(b, &fit, &root->box, GLOBAL_PROBES,
               loosened(b->site->z_min, b->site->z_max, GLOBAL_SWING)))
        cota_warn(ctx, "the surface swings far beyond the measured heights, most likely because "
                       "close points differ in height.\n"
                       "Give some smoothing or a nugget, or leave out -alg.");
    return cota_local_keep(ctx, &b->workers->slabs, &fit, &root->fit);
}

/* A part of a survey is cut into the same boxes as the whole, and so gets the same fits. */
static const cota_box *root_of(const cota_site *site)
{
    return site->whole ? site->whole : &site->box;
}

static bool is_few(const builder *b, size_t count)
{
    return count <= b->plan->exact_limit && b->plan->adapt == 0 && !b->site->whole;
}

static cota_status build(cota_context *ctx, builder *b)
{
    const cota_site *site = b->site;
    cota_xy origin = b->cover->origin;
    const cota_box *box = root_of(site);
    COTA_TRY(add_node(ctx, b->cover, (cota_box){0, 0, box->xmax - origin.x, box->ymax - origin.y}));
    COTA_TRY(cota_point_tree_build(ctx, site->points, site->count, origin,
                                   is_few(b, site->count) ? NULL : &b->plan->kernel, &b->tree));
    return is_few(b, b->tree.count) ? fit_globally(ctx, b) : fit_locally(ctx, b);
}

/* Hands the worker's slabs over to the cover. */
static void dismiss(worker *w, cota_cover *cover)
{
    cota_slab **end = &w->slabs;
    while (*end)
        end = &(*end)->next;
    *end = cover->slabs;
    cover->slabs = w->slabs;
    free(w->system.storage);
}

cota_status cota_cover_build(cota_context *ctx, const cota_site *site, const cota_cover_plan *plan,
                             cota_cover *cover)
{
    *cover = (cota_cover){.origin = {root_of(site)->xmin, root_of(site)->ymin}};
    int threads = cota_thread_count(ctx);
    builder b = {site, plan, cover, .workers = cota_alloc_zero(threads, sizeof *b.workers)};
    if (!b.workers)
        return cota_fail_memory(ctx, "the local fits");
    cota_status status = build(ctx, &b);
    for (int i = 0; i < threads; i++)
        dismiss(&b.workers[i], cover);
    free(b.workers);
    cota_point_tree_free(&b.tree);
    return status;
}

void cota_cover_free(cota_cover *cover)
{
    while (cover->slabs) {
        cota_slab *next = cover->slabs->next;
        free(cover->slabs);
        cover->slabs = next;
    }
    free(cover->nodes);
    *cover = (cota_cover){0};
}
