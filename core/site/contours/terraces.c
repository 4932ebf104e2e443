/* Where a contour bends or closes, triangles have all three corners on it and make a terrace. The
 * free edges among them are chords of the contour, and their midpoints trace its skeleton (Thibault
 * and Gold). A terrace opens through a mouth onto a triangle that rises or falls to another height.
 * From there the skeleton goes evenly back to the contour's height at its farthest tip, and each
 * side branch likewise. A terrace with no mouth first gets a summit or a pit, which gives it some.
 */
#include "core/site/contours/terraces.h"

#include "core/base/memory.h"
#include "core/site/lines.h"

/* New points can leave new, smaller terraces beside them. */
enum { MAX_ROUNDS = 6 };

/* The sides of a spur or a valley are at most this many times as steep as the ground around it. */
#define STEEPEST 1.2

/* A flat triangle, entered through a chord. */
typedef struct {
    uint32_t entry;
    uint32_t parent; /* COTA_NONE at a mouth */
    bool is_end;     /* the triangle was reached another way first */
    double reach;    /* from the chord's midpoint to the farthest tip behind it */
    double through;  /* the parent's reach by way of this chord */
    double rise;     /* of the chord's midpoint, above the contour */
} node;

typedef struct {
    node *nodes;
    size_t count, capacity;
} skeleton;

static bool is_level_chord(const cota_terraces *s, uint32_t e)
{
    uint32_t next = cota_edge_next(e);
    return cota_is_on_contour(s, e) && cota_is_on_contour(s, next) &&
           cota_edge_point(s->mesh, e)->z == cota_edge_point(s->mesh, next)->z;
}

/* Ground that is above one contour and below another of the same level is a bench, and stays flat.
 */
static int side_of(const cota_terraces *s, uint32_t t)
{
    if (!is_level_chord(s, 3 * t) || !is_level_chord(s, 3 * t + 1) ||
        cota_triangle_is_sliver(s->mesh, t))
        return COTA_NO_TERRACE;
    bool is_high = false, is_low = false;
    for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
        int side = cota_chains_side(s->chains, s->mesh, e);
        is_high |= side > 0;
        is_low |= side < 0;
    }
    return is_high && is_low ? COTA_NO_TERRACE : is_high - is_low;
}

bool cota_terrace_continues(const cota_terraces *s, uint32_t e)
{
    if (s->mesh->edge_kind[e] != COTA_EDGE_FREE || s->mesh->twin[e] == COTA_NONE)
        return false;
    int8_t beyond = s->side[s->mesh->twin[e] / 3];
    return beyond != COTA_NO_TERRACE && beyond * s->side[e / 3] >= 0;
}

bool cota_terrace_opens(const cota_terraces *s, uint32_t e)
{
    if (!cota_is_chord(s->mesh, e))
        return false;
    double step = cota_apex_beyond(s->mesh, e)->z - cota_edge_point(s->mesh, e)->z;
    int8_t side = s->side[e / 3];
    return step > 0 ? side >= 0 : step < 0 && side <= 0;
}

static bool is_forward(const cota_mesh *mesh, uint32_t e)
{
    return cota_point_before(cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e)));
}

static double half_length(const cota_mesh *mesh, uint32_t e)
{
    return cota_edge_length(mesh, e) / 2;
}

double cota_circle_depth(const cota_mesh *mesh, uint32_t e)
{
    const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, cota_edge_next(e));
    const cota_point *c = cota_edge_point(mesh, cota_edge_prev(e));
    double ax = a->x - c->x, ay = a->y - c->y, bx = b->x - c->x, by = b->y - c->y;
    return half_length(mesh, e) / tan(atan2(fabs(ax * by - ay * bx), ax * bx + ay * by) / 2);
}

cota_status cota_terraces_add(cota_terraces *s, cota_point point)
{
    /* The far end only makes the list keep the entry, and orders those at one place. */
    cota_segment entry = {{point, {INFINITY, point.z, 0}},
                          .zone = cota_segment_zone(s->mesh, &point)};
    return cota_segments_add(s->c->editor.ctx, &s->additions, entry);
}

cota_status cota_terraces_list(cota_terraces *s, bool (*chosen)(const cota_terraces *, uint32_t))
{
    const cota_mesh *mesh = s->mesh;
    s->starts.count = 0;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (s->side[e / 3] == COTA_NO_TERRACE || !chosen(s, e))
            continue;
        cota_segment edge = {{*cota_edge_point(mesh, e), *cota_edge_point(mesh, cota_edge_next(e))},
                             {e}};
        edge.zone = cota_segment_zone(mesh, edge.end);
        COTA_TRY(cota_segments_add(s->c->editor.ctx, &s->starts, edge));
    }
    cota_segments_sort(&s->starts);
    return COTA_OK;
}

static cota_status add_node(cota_terraces *s, skeleton *k, uint32_t entry, uint32_t parent)
{
    if (!COTA_RESERVE(k->nodes, k->capacity, k->count + 1))
        return cota_fail_memory(s->c->editor.ctx, "the contours' skeleton");
    k->nodes[k->count++] = (node){entry, parent, s->seen[entry / 3]};
    s->seen[entry / 3] = true;
    return COTA_OK;
}

/* Spreads breadth first from the mouths, over the flat triangles that chords lead to. */
static cota_status spread_from_mouths(cota_terraces *s, skeleton *k)
{
    k->count = 0;
    COTA_TRY(cota_terraces_list(s, cota_terrace_opens));
    for (size_t i = 0; i < s->starts.count; i++)
        COTA_TRY(add_node(s, k, s->starts.items[i].number[0], COTA_NONE));
    for (size_t i = 0; i < k->count; i++) {
        uint32_t e = k->nodes[i].entry;
        for (int turn = 0; turn < 2 && !k->nodes[i].is_end; turn++) {
            e = cota_edge_next(e);
            uint32_t twin = s->mesh->twin[e];
            if (cota_terrace_continues(s, e) && (!s->seen[twin / 3] || is_forward(s->mesh, e)))
                COTA_TRY(add_node(s, k, twin, (uint32_t)i));
        }
    }
    return COTA_OK;
}

/* Distances are taken between circumcircles, which follow the true skeleton where the midpoints
 * zigzag; the straight distance bounds them where a circle passes through a sparse contour. */
static void measure_reaches(const cota_mesh *mesh, const skeleton *k)
{
    for (size_t i = k->count; i-- > 0;) {
        node *n = &k->nodes[i];
        cota_point middle = cota_edge_midpoint(mesh, n->entry);
        double to_apex =
            cota_plan_distance(&middle, cota_edge_point(mesh, cota_edge_prev(n->entry)));
        double depth = cota_min(cota_circle_depth(mesh, n->entry), to_apex);
        n->reach =
            cota_max(n->reach, n->is_end ? cota_min(depth, half_length(mesh, n->entry)) : depth);
        if (n->parent == COTA_NONE)
            continue;
        node *parent = &k->nodes[n->parent];
        cota_point before = cota_edge_midpoint(mesh, parent->entry);
        double half = half_length(mesh, n->entry);
        double step = cota_circle_depth(mesh, parent->entry) -
                      half * half / cota_circle_depth(mesh, mesh->twin[n->entry]);
        n->through = n->reach + cota_max(cota_min(step, cota_plan_distance(&before, &middle)), 0);
        parent->reach = cota_max(parent->reach, n->through);
    }
}

/* The rise of a chord's midpoint, on an even slope from the apex to the contour `reach` behind it.
 */
static double rise_towards(const cota_point *middle, const cota_point *apex, double reach)
{
    return (apex->z - middle->z) * reach / (reach + cota_plan_distance(middle, apex));
}

static cota_status add_skeleton(cota_terraces *s, skeleton *k)
{
    const cota_mesh *mesh = s->mesh;
    COTA_TRY(spread_from_mouths(s, k));
    measure_reaches(mesh, k);
    for (size_t i = 0; i < k->count; i++) {
        node *n = &k->nodes[i];
        cota_point p = cota_edge_midpoint(mesh, n->entry);
        if (n->parent == COTA_NONE) {
            n->rise = rise_towards(&p, cota_apex_beyond(mesh, n->entry), n->reach);
        } else {
            const node *parent = &k->nodes[n->parent];
            double depth = cota_min(cota_circle_depth(mesh, parent->entry), parent->reach);
            n->rise = parent->rise * n->reach / cota_max(n->through, depth);
            /* A long ridge stays high for as long as it is wide, but it never climbs again. */
            double clearance = cota_min(n->reach, cota_chord_clearance(mesh, n->entry));
            double least = cota_min(cota_approach_rise(s->approach[n->entry / 3], clearance),
                                    fabs(parent->rise));
            n->rise = copysign(cota_max(least, fabs(n->rise)), parent->rise);
        }
        /* In a narrow neck the ground dips, or it would stand in cliffs beside the contours. */
        double steepest = STEEPEST * s->approach[n->entry / 3].grade;
        double most = steepest > 0 ? steepest * cota_chord_clearance(mesh, n->entry) : INFINITY;
        p.z += cota_clamp(n->rise, -most, most);
        /* A chord that all but runs along its contour is better left alone. */
        if (n->reach > 1e-3 * half_length(mesh, n->entry) + 16 * mesh->slack && isfinite(p.z))
            COTA_TRY(cota_terraces_add(s, p));
    }
    return COTA_OK;
}

/* A chord with higher ground on both sides, or lower, would pinch that ground down to its level. */
static cota_status add_necks(cota_terraces *s)
{
    const cota_mesh *mesh = s->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (mesh->edge_kind[e] != COTA_EDGE_FREE || !is_level_chord(s, e) ||
            cota_triangle_is_sliver(mesh, e / 3))
            continue;
        cota_point p = cota_edge_midpoint(mesh, e);
        double reach = cota_min(half_length(mesh, e), cota_circle_depth(mesh, e));
        double rise = rise_towards(&p, cota_edge_point(mesh, cota_edge_prev(e)), reach),
               other = rise;
        if (cota_is_chord(mesh, e))
            other = is_forward(mesh, e) ? rise_towards(&p, cota_apex_beyond(mesh, e), reach) : 0;
        else if (cota_chains_run_on(s->chains, mesh, e))
            continue;
        p.z += fabs(rise) < fabs(other) ? rise : other;
        if (rise * other > 0 && reach > 16 * mesh->slack)
            COTA_TRY(cota_terraces_add(s, p));
    }
    return COTA_OK;
}

static cota_status begin_round(cota_terraces *s, bool summits)
{
    uint32_t count = s->mesh->triangle_count;
    free(s->seen);
    free(s->side);
    free(s->approach);
    s->approach = cota_alloc(count, sizeof *s->approach);
    s->seen = cota_alloc_zero(count, 1);
    s->side = cota_alloc(count, 1);
    if (!s->seen || !s->side || !s->approach)
        return cota_fail_memory(s->c->editor.ctx, "the contours' skeleton");
    for (uint32_t t = 0; t < count; t++)
        s->side[t] = (int8_t)side_of(s, t);
    return cota_terraces_measure(s, summits);
}

/* Two added points side by side may differ in height, and would make a cliff between them. */
static bool is_crowded(const cota_terraces *s, uint32_t t, const cota_point *p)
{
    const cota_mesh *mesh = s->mesh;
    double nearest = INFINITY, farthest = 0;
    for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
        const cota_point *q = cota_edge_point(mesh, e);
        if (!cota_is_on_contour(s, e) && cota_plan_distance(p, q) < nearest &&
            fabs(q->z - p->z) > 4 * s->usual.grade * cota_plan_distance(p, q))
            nearest = cota_plan_distance(p, q);
        farthest = cota_max(cota_plan_distance(p, q), farthest);
    }
    return nearest < farthest / 4 && !cota_triangle_is_sliver(mesh, t);
}

static cota_status insert_additions(cota_terraces *s)
{
    cota_editor *editor = &s->c->editor;
    uint32_t vertex, t = COTA_NONE;
    cota_segments_sort(&s->additions);
    for (size_t i = 0; i < s->additions.count; i++) {
        cota_point *p = s->additions.items[i].end;
        t = cota_hull_take_in(&s->c->hull, s->mesh, t, p);
        if (!is_crowded(s, t, p))
            COTA_TRY(cota_edit_insert(editor, *p, s->mesh->slack, t, &vertex));
        COTA_TRY(i % 4096 ? COTA_OK : cota_poll(editor->ctx));
    }
    s->additions.count = 0;
    return COTA_OK;
}

static cota_status run_rounds(cota_terraces *s, skeleton *k)
{
    COTA_TRY(begin_round(s, true));
    COTA_TRY(insert_additions(s));
    for (int round = 0; round < MAX_ROUNDS; round++) {
        COTA_TRY(begin_round(s, false));
        COTA_TRY(add_skeleton(s, k));
        if (s->additions.count == 0)
            break;
        COTA_TRY(insert_additions(s));
    }
    COTA_TRY(add_necks(s));
    return insert_additions(s);
}

cota_status cota_terraces_remove(cota_constrainer *c, const cota_chains *chains)
{
    cota_terraces s = {c, c->editor.mesh, chains};
    skeleton k = {0};
    uint32_t before = s.mesh->point_count;
    cota_status status = run_rounds(&s, &k);
    free(s.seen);
    free(s.side);
    free(s.approach);
    free(s.starts.items);
    free(s.additions.items);
    free(k.nodes);
    if (status == COTA_OK && s.mesh->point_count > before)
        cota_inform(c->editor.ctx,
                    "added %u points where bends and rings of contours would be flat. Give the "
                    "outline of a lake or other level ground as -flat to keep it level.",
                    (unsigned)(s.mesh->point_count - before));
    return status;
}
