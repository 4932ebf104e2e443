/* Contours from a map stop for labels, fail to close, and end just short of the sheet's edge.
 * Triangles would reach through each such opening from one band into the next, so it is closed. */
#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/site/contours/chains.h"

enum {
    PARTNERS = 6,      /* the nearest ends of its level that an end may join */
    HEADING_EDGES = 2, /* an end's direction is taken over this many edges */
    MAX_BRIDGE_EDGES = 16,
    LONG_GAP_EDGES = 8, /* a gap that crosses this many edges is a long one */
};

/* The least cosine between an end's heading and the way to another, if it is to face that one, and
 * to be in line with it. */
#define FACING 0.3
#define IN_LINE 0.85
/* An end is at the sheet's edge if it is within this share of the length of the hull's side. */
#define EDGE_STRIP 0.15

typedef struct {
    cota_point at;
    cota_xy heading; /* a unit vector, out of the contour */
    double step;     /* the length of the last edges */
    double length;   /* of its chain */
    double depth;    /* inside the hull */
    uint32_t vertex;
    int high_side; /* looking along the heading, as in cota_chain */
    bool is_closed;
} loose_end;

typedef struct {
    double cost;
    uint32_t from, to; /* loose ends */
} bridge;

typedef struct {
    cota_constrainer *c;
    cota_context *ctx;
    const cota_mesh *mesh;
    loose_end *ends;
    size_t end_count, end_capacity;
    cota_point *places; /* of the ends */
    bridge *bridges;
    size_t bridge_count, bridge_capacity;
    cota_numbers crossed;
} closer;

static int fixed_edges_at(const cota_mesh *mesh, uint32_t v)
{
    int count = 0;
    uint32_t first = mesh->vertex_edge[v], e = first;
    do {
        uint32_t back = cota_edge_prev(e);
        count += (mesh->edge_kind[e] != COTA_EDGE_FREE) +
                 (mesh->twin[back] == COTA_NONE && mesh->edge_kind[back] != COTA_EDGE_FREE);
        e = mesh->twin[back];
    } while (e != first && e != COTA_NONE);
    return count;
}

static loose_end describe_end(const closer *g, const cota_chains *chains, uint32_t v)
{
    const cota_chain_link *links = chains->links;
    const cota_chain *chain = &chains->items[links[v].chain];
    bool is_last = links[v].after == COTA_NONE;
    uint32_t back = v;
    int edges = 0;
    for (uint32_t next; edges < HEADING_EDGES &&
                        (next = is_last ? links[back].before : links[back].after) != COTA_NONE;
         edges++)
        back = next;
    const cota_point *at = &g->mesh->points[v], *behind = &g->mesh->points[back], *side;
    double run = cota_plan_distance(behind, at);
    return (loose_end){*at,
                       {(at->x - behind->x) / run, (at->y - behind->y) / run},
                       run / edges,
                       chain->length,
                       cota_hull_depth(&g->c->hull, at, &side),
                       v,
                       is_last ? chain->high_side : -chain->high_side};
}

static int compare_levels(const void *left, const void *right)
{
    const loose_end *a = left, *b = right;
    return a->at.z != b->at.z ? (a->at.z < b->at.z ? -1 : 1) : cota_compare_places(&a->at, &b->at);
}

static cota_status list_ends(closer *g, const cota_chains *chains)
{
    for (uint32_t v = 0; v < chains->link_count; v++) {
        const cota_chain_link *link = &chains->links[v];
        if ((link->before == COTA_NONE) == (link->after == COTA_NONE) ||
            fixed_edges_at(g->mesh, v) != 1)
            continue;
        if (!COTA_RESERVE(g->ends, g->end_capacity, g->end_count + 1))
            return cota_fail_memory(g->ctx, "the contours' ends");
        g->ends[g->end_count++] = describe_end(g, chains, v);
    }
    if (g->end_count)
        qsort(g->ends, g->end_count, sizeof *g->ends, compare_levels);
    return COTA_OK;
}

/* ---- Gaps ---- */

static double cosine_towards(const loose_end *end, const cota_point *place)
{
    return (end->heading.x * (place->x - end->at.x) + end->heading.y * (place->y - end->at.y)) /
           cota_plan_distance(&end->at, place);
}

/* The gap's length, made longer by the turns that it takes; INFINITY if it is no gap. */
static double gap_cost(const loose_end *a, const loose_end *b)
{
    double gap = cota_plan_distance(&a->at, &b->at), depth = cota_min(a->depth, b->depth);
    double ahead = cosine_towards(a, &b->at), back = cosine_towards(b, &a->at);
    if (a->high_side * b->high_side > 0 || gap > 2 * (a->length + b->length))
        return INFINITY;
    /* Two ends near the sheet's edge are where the map stops, unless they are plainly in line. */
    if (a->depth + b->depth < gap / 2 && cota_min(ahead, back) < IN_LINE)
        return INFINITY;
    if (cota_min(ahead, back) < FACING && depth < gap)
        return INFINITY;
    bool is_sure = (a->high_side && b->high_side) || gap < 0.1 * cota_min(a->length, b->length);
    return is_sure || cota_min(ahead, back) >= FACING ? gap * (3 - ahead - back) : INFINITY;
}

static cota_status list_level_bridges(closer *g, const cota_kdtree *tree, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        cota_neighbour near[PARTNERS + 1];
        size_t found = cota_kdtree_nearest(tree, g->places[i].x, g->places[i].y, COTA_COUNT(near),
                                           INFINITY, NULL, near);
        for (size_t k = 1; k < found; k++) {
            size_t j = first + near[k].index;
            bridge b = {0, (uint32_t)(i < j ? i : j), (uint32_t)(i < j ? j : i)};
            b.cost = gap_cost(&g->ends[b.from], &g->ends[b.to]);
            if (!COTA_RESERVE(g->bridges, g->bridge_capacity, g->bridge_count + 1))
                return cota_fail_memory(g->ctx, "the contours' gaps");
            if (isfinite(b.cost))
                g->bridges[g->bridge_count++] = b;
        }
    }
    return cota_poll(g->ctx);
}

static int compare_bridges(const void *left, const void *right)
{
    const bridge *a = left, *b = right;
    if (a->cost != b->cost)
        return a->cost < b->cost ? -1 : 1;
    return a->from != b->from ? (a->from < b->from ? -1 : 1) : (a->to > b->to) - (a->to < b->to);
}

static cota_status list_bridges(closer *g)
{
    if (!(g->places = cota_alloc(g->end_count, sizeof *g->places)))
        return cota_fail_memory(g->ctx, "the contours' ends");
    for (size_t first = 0, end = 0; first < g->end_count; first = end) {
        for (; end < g->end_count && g->ends[end].at.z == g->ends[first].at.z; end++)
            g->places[end] = g->ends[end].at;
        cota_kdtree *tree;
        COTA_TRY(cota_kdtree_build(g->ctx, g->places + first, end - first, &tree));
        cota_status status = list_level_bridges(g, tree, first, end);
        cota_kdtree_free(tree);
        COTA_TRY(status);
    }
    if (g->bridge_count)
        qsort(g->bridges, g->bridge_count, sizeof *g->bridges, compare_bridges);
    return COTA_OK;
}

/* Carries a contour on from a loose end along the path, unless a line is in the way. */
static cota_status carry_on(closer *g, loose_end *end, const cota_point *path, int count)
{
    cota_constrainer *c = g->c;
    bool is_clear = true;
    for (int i = 0; i < count && is_clear; i++)
        COTA_TRY(cota_edit_sight(&c->editor, i ? &path[i - 1] : &end->at, &path[i], &g->crossed,
                                 &is_clear));
    uint32_t from = end->vertex, to;
    for (int i = 0; i < count && is_clear; i++, from = to) {
        COTA_TRY(cota_constrain_point(c, path[i], COTA_NONE, &to));
        if (g->mesh->points[to].z == end->at.z)
            c->editor.site->flags[to] |= COTA_ON_CONTOUR;
        COTA_TRY(
            cota_constrain(c, (cota_constraint){from, to, COTA_EDGE_SOFT, COTA_SEGMENT_RELAID}));
    }
    end->is_closed = is_clear;
    return COTA_OK;
}

/* The cubic from end to end. `bend` scales its tangents: with 0 it is straight. */
static cota_point along_bridge(const loose_end *a, const loose_end *b, double bend, double t)
{
    double reach = bend * cota_plan_distance(&a->at, &b->at) * t * (1 - t);
    cota_point p = cota_point_between(&a->at, &b->at, t + bend * (t * t * (3 - 2 * t) - t));
    p.x += reach * ((1 - t) * a->heading.x + t * b->heading.x);
    p.y += reach * ((1 - t) * a->heading.y + t * b->heading.y);
    return p;
}

/* Whether the last sight ran far between higher and lower ground, as where a map drops contours on
 * a steep slope. The triangles then carry the contour, and space it better than a bridge would. */
static bool is_long_slope(const closer *g, double level)
{
    for (size_t i = 0; i < g->crossed.count; i++) {
        uint32_t e = g->crossed.items[i];
        if ((cota_edge_point(g->mesh, e)->z - level) *
                (cota_edge_point(g->mesh, cota_edge_next(e))->z - level) >=
            0)
            return false;
    }
    return g->crossed.count >= LONG_GAP_EDGES;
}

/* Tries the curve that carries on both ends, and then straighter ones. */
static cota_status build_bridge(closer *g, loose_end *a, loose_end *b)
{
    bool is_clear;
    COTA_TRY(cota_edit_sight(&g->c->editor, &a->at, &b->at, &g->crossed, &is_clear));
    a->is_closed = is_long_slope(g, a->at.z);
    double steps = 2 * cota_plan_distance(&a->at, &b->at) / (a->step + b->step);
    int count = (int)cota_clamp(round(steps), 1, MAX_BRIDGE_EDGES);
    bool is_smooth =
        count > 1 && cota_min(cosine_towards(a, &b->at), cosine_towards(b, &a->at)) > -FACING;
    for (int halves = is_smooth ? 2 : 0; halves >= 0 && !a->is_closed; halves--) {
        cota_point path[MAX_BRIDGE_EDGES];
        for (int i = 1; i < count; i++)
            path[i - 1] = along_bridge(a, b, halves / 2.0, (double)i / count);
        path[count - 1] = b->at;
        COTA_TRY(carry_on(g, a, path, count));
    }
    b->is_closed = a->is_closed;
    return COTA_OK;
}

/* ---- The sheet's edge ---- */

static cota_status run_to_hull(closer *g, loose_end *end, cota_xy way)
{
    double reach = 4 * end->depth;
    cota_point far = {end->at.x + reach * way.x, end->at.y + reach * way.y, end->at.z};
    cota_range part = cota_hull_clip_segment(&g->c->hull, &end->at, &far);
    cota_point on_hull = cota_point_between(&end->at, &far, part.high);
    return part.high < 1 ? carry_on(g, end, &on_hull, 1) : COTA_OK;
}

/* Straight on, or else by the shortest way. */
static cota_status lead_to_hull(closer *g, loose_end *end)
{
    const cota_point *side;
    cota_hull_depth(&g->c->hull, &end->at, &side);
    double length = cota_plan_distance(side, side + 1);
    cota_xy out = {(side[1].y - side->y) / length, (side->x - side[1].x) / length};
    if (end->depth <= g->mesh->slack || end->depth > EDGE_STRIP * length)
        return COTA_OK;
    COTA_TRY(run_to_hull(g, end, end->heading));
    return end->is_closed ? COTA_OK : run_to_hull(g, end, out);
}

static int compare_depths(const void *left, const void *right)
{
    const loose_end *a = left, *b = right;
    return a->depth != b->depth ? (a->depth < b->depth ? -1 : 1)
                                : cota_compare_places(&a->at, &b->at);
}

static cota_status close_gaps(closer *g, const cota_chains *chains)
{
    COTA_TRY(list_ends(g, chains));
    if (!g->end_count)
        return COTA_OK;
    COTA_TRY(list_bridges(g));
    for (size_t i = 0; i < g->bridge_count; i++) {
        loose_end *a = &g->ends[g->bridges[i].from], *b = &g->ends[g->bridges[i].to];
        if (!a->is_closed && !b->is_closed)
            COTA_TRY(build_bridge(g, a, b));
    }
    qsort(g->ends, g->end_count, sizeof *g->ends, compare_depths);
    for (size_t i = 0; i < g->end_count; i++)
        if (!g->ends[i].is_closed)
            COTA_TRY(lead_to_hull(g, &g->ends[i]));
    return cota_poll(g->ctx);
}

cota_status cota_gaps_close(cota_constrainer *c, const cota_chains *chains)
{
    closer g = {c, c->editor.ctx, c->editor.mesh};
    cota_status status = close_gaps(&g, chains);
    free(g.ends);
    free(g.places);
    free(g.bridges);
    free(g.crossed.items);
    return status;
}
