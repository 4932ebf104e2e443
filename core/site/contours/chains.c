/* A contour has high ground on one side all along. The other heights in sight of it vote on which
 * side that is. A contour that sees only its own level takes it from those that it faces, since the
 * ground between two contours of one level is either above both or below both. */
#include "core/site/contours/chains.h"

#include "core/base/memory.h"
#include "core/mesh/predicates.h"

/* The least majority that decides a side, as a share of all the votes. */
#define MAJORITY 0.3

/* Two chains of one level that face each other. The weight is positive if their left sides are both
 * high or both low. */
typedef struct {
    uint32_t chain, other;
    double weight;
} facing;

typedef struct {
    const cota_editor *editor;
    const cota_mesh *mesh;
    cota_chains *chains;
    facing *facings;
    size_t facing_count, facing_capacity;
} tracer;

static bool is_level_line(const cota_mesh *mesh, uint32_t e)
{
    return mesh->edge_kind[e] != COTA_EDGE_FREE &&
           cota_edge_point(mesh, e)->z == cota_edge_point(mesh, cota_edge_next(e))->z;
}

/* Gives the vertices of contours their neighbours, in no order. Branches get none. */
static void link_neighbours(const tracer *t)
{
    const cota_mesh *mesh = t->mesh;
    const uint8_t *flags = t->editor->site->flags;
    cota_chain_link *links = t->chains->links;
    /* Until the chains are numbered, `chain` counts the neighbours. */
    for (uint32_t v = 0; v < mesh->point_count; v++)
        links[v] = (cota_chain_link){COTA_NONE, COTA_NONE, 0};
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (!is_level_line(mesh, e) || mesh->twin[e] < e)
            continue;
        const uint32_t ends[2] = {mesh->vertex[e], mesh->vertex[cota_edge_next(e)]};
        for (int k = 0; k < 2 && (flags[ends[0]] & flags[ends[1]] & COTA_ON_CONTOUR); k++) {
            cota_chain_link *link = &links[ends[k]];
            *(link->chain++ ? &link->after : &link->before) = ends[1 - k];
        }
    }
    for (uint32_t v = 0; v < mesh->point_count; v++) {
        if (links[v].chain > 2)
            links[v].before = links[v].after = COTA_NONE;
        links[v].chain = COTA_NONE;
    }
}

/* Numbers the vertices onward from v, turning their links to run the same way as v's. */
static void follow(const tracer *t, uint32_t v, bool forward)
{
    cota_chain_link *links = t->chains->links;
    cota_chain *chain = &t->chains->items[links[v].chain];
    for (uint32_t next; (next = forward ? links[v].after : links[v].before) != COTA_NONE;
         v = next) {
        cota_chain_link *link = &links[next];
        if (link->chain != COTA_NONE)
            return;
        chain->length += cota_plan_distance(&t->mesh->points[v], &t->mesh->points[next]);
        if (link->before != v && link->after != v)
            return;
        uint32_t onward = link->before == v ? link->after : link->before;
        *link = (cota_chain_link){forward ? v : onward, forward ? onward : v, links[v].chain};
    }
}

static cota_status number_chains(const tracer *t)
{
    cota_chains *chains = t->chains;
    for (uint32_t v = 0; v < chains->link_count; v++) {
        cota_chain_link *link = &chains->links[v];
        if (link->chain != COTA_NONE || link->before == COTA_NONE)
            continue;
        if (!COTA_RESERVE(chains->items, chains->capacity, chains->count + 1))
            return cota_fail_memory(t->editor->ctx, "the contours");
        link->chain = (uint32_t)chains->count;
        chains->items[chains->count++] = (cota_chain){0};
        follow(t, v, true);
        follow(t, v, false);
    }
    return COTA_OK;
}

/* 1 if e's triangle lies left of the chain through e's first vertex, -1 if right, 0 if unknown. */
static int hand_of(const cota_chains *chains, const cota_mesh *mesh, uint32_t e)
{
    uint32_t v = mesh->vertex[e];
    if (v >= chains->link_count || chains->links[v].chain == COTA_NONE)
        return 0;
    const cota_chain_link *link = &chains->links[v];
    uint32_t ahead = mesh->vertex[cota_edge_next(e)], behind = mesh->vertex[cota_edge_prev(e)];
    if (ahead == link->after || behind == link->before)
        return 1;
    if (ahead == link->before || behind == link->after)
        return -1;
    if (link->before == COTA_NONE || link->after == COTA_NONE)
        return 0;
    const cota_point *points = mesh->points, *before = &points[link->before],
                     *after = &points[link->after];
    cota_point inside = cota_triangle_centroid(mesh, e / 3);
    int left =
        (cota_turn(before, &points[v], &inside) > 0) + (cota_turn(&points[v], after, &inside) > 0);
    return left > (cota_turn(before, &points[v], after) >= 0) ? 1 : -1;
}

int cota_chains_side(const cota_chains *chains, const cota_mesh *mesh, uint32_t e)
{
    int hand = hand_of(chains, mesh, e);
    return hand ? hand * chains->items[chains->links[mesh->vertex[e]].chain].high_side : 0;
}

static bool heads_for(const cota_chains *chains, const cota_mesh *mesh, uint32_t v,
                      const cota_point *to)
{
    const cota_chain_link *link = v < chains->link_count ? &chains->links[v] : NULL;
    if (!link || (link->before == COTA_NONE) == (link->after == COTA_NONE))
        return false;
    const cota_point *at = &mesh->points[v],
                     *from = &mesh->points[link->before == COTA_NONE ? link->after : link->before];
    double onward = (at->x - from->x) * (to->x - at->x) + (at->y - from->y) * (to->y - at->y);
    return onward > fabs(cota_twice_area(from, at, to));
}

bool cota_chains_run_on(const cota_chains *chains, const cota_mesh *mesh, uint32_t e)
{
    uint32_t from = mesh->vertex[e], to = mesh->vertex[cota_edge_next(e)];
    return heads_for(chains, mesh, from, &mesh->points[to]) &&
           heads_for(chains, mesh, to, &mesh->points[from]);
}

static void add_vote(cota_chain *chain, double vote)
{
    chain->vote += vote;
    chain->doubt += fabs(vote);
}

/* The apex over each edge of a chain votes with the angle under which it sees that edge. */
static cota_status poll_apexes(tracer *t)
{
    const cota_mesh *mesh = t->mesh;
    const cota_chain_link *links = t->chains->links;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const cota_chain_link *link = &links[mesh->vertex[e]];
        uint32_t to = mesh->vertex[cota_edge_next(e)], back = cota_edge_prev(e);
        if (to != link->after && to != link->before)
            continue;
        const cota_point *a = cota_edge_point(mesh, e), *b = &mesh->points[to],
                         *apex = cota_edge_point(mesh, back);
        double weight = cota_twice_area(a, b, apex) /
                        (cota_plan_distance(a, apex) * cota_plan_distance(b, apex));
        weight = to == link->after ? weight : -weight;
        if (apex->z != a->z) {
            add_vote(&t->chains->items[link->chain], apex->z > a->z ? weight : -weight);
            continue;
        }
        uint32_t other = links[mesh->vertex[back]].chain;
        if (other == COTA_NONE || other == link->chain)
            continue;
        if (!COTA_RESERVE(t->facings, t->facing_capacity, t->facing_count + 1))
            return cota_fail_memory(t->editor->ctx, "the contours");
        t->facings[t->facing_count++] =
            (facing){link->chain, other, weight * hand_of(t->chains, mesh, back)};
    }
    return COTA_OK;
}

/* Decides the chains that have a majority, and says whether any is new. */
static bool count_votes(cota_chains *chains)
{
    bool is_news = false;
    for (cota_chain *chain = chains->items; chain < chains->items + chains->count; chain++)
        if (!chain->high_side && fabs(chain->vote) > MAJORITY * chain->doubt) {
            chain->high_side = chain->vote > 0 ? 1 : -1;
            is_news = true;
        }
    return is_news;
}

/* Lets each decided chain vote, once, on the undecided ones that it faces. */
static void pass_on_sides(tracer *t)
{
    cota_chain *chains = t->chains->items;
    size_t kept = 0;
    for (size_t i = 0; i < t->facing_count; i++) {
        facing f = t->facings[i];
        int own = chains[f.chain].high_side, other = chains[f.other].high_side;
        if (!own && !other)
            t->facings[kept++] = f;
        else if (!own || !other)
            add_vote(&chains[own ? f.other : f.chain], f.weight * (own + other));
    }
    t->facing_count = kept;
}

cota_status cota_chains_trace(const cota_editor *editor, cota_chains *chains)
{
    cota_chains_free(chains);
    chains->link_count = editor->mesh->point_count;
    if (!(chains->links = cota_alloc(chains->link_count, sizeof *chains->links)))
        return cota_fail_memory(editor->ctx, "the contours");
    tracer t = {editor, editor->mesh, chains};
    link_neighbours(&t);
    cota_status status = number_chains(&t);
    if (status == COTA_OK && chains->count)
        status = poll_apexes(&t);
    while (status == COTA_OK && chains->count && count_votes(chains))
        pass_on_sides(&t);
    free(t.facings);
    return status;
}

void cota_chains_free(cota_chains *chains)
{
    free(chains->links);
    free(chains->items);
    *chains = (cota_chains){0};
}

/* Where a contour has been split, as by a crossing, the vertex that splits it is on it too. */
static void flag_splits(const cota_editor *editor)
{
    const cota_mesh *mesh = editor->mesh;
    uint8_t *flags = editor->site->flags;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (is_level_line(mesh, e) && mesh->edge_kind[e] == COTA_EDGE_SOFT &&
            (flags[mesh->vertex[e]] & COTA_ON_CONTOUR))
            flags[mesh->vertex[cota_edge_next(e)]] |= COTA_ON_CONTOUR;
}

static cota_status complete(cota_constrainer *c, cota_chains *chains)
{
    cota_editor *editor = &c->editor;
    flag_splits(editor);
    COTA_TRY(cota_chains_trace(editor, chains));
    if (!chains->count)
        return COTA_OK;
    c->has_hull_slivers = true;
    COTA_TRY(cota_hull_trace(editor->ctx, editor->mesh, &c->hull));
    COTA_TRY(cota_levels_find(editor->ctx, editor->site));
    if (cota_site_is_contours(editor->site)) {
        COTA_TRY(cota_gaps_close(c, chains));
        flag_splits(editor);
        COTA_TRY(cota_chains_trace(editor, chains));
    }
    return cota_terraces_remove(c, chains);
}

cota_status cota_contours_complete(cota_constrainer *c)
{
    cota_chains chains = {0};
    cota_status status = complete(c, &chains);
    cota_chains_free(&chains);
    return status;
}
