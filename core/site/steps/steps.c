/* The steps and the hull cut the ground round a vertex into sectors. Each gets a corner: a height,
 * and a place just inside it. One corner keeps the vertex, and the others become new vertices,
 * which are joined along each side of the step. A fault's free end has one sector, so there the
 * step is 0. */
#include "core/site/steps/steps.h"

#include "core/base/memory.h"
#include "core/mesh/index.h"

typedef struct {
    cota_point at;
    uint32_t centre, vertex;
    bool is_fitted;   /* its height is the ground's, not a wall's */
    bool is_apart;    /* it is a wall's foot, where that was measured */
    bool is_measured; /* it is a shot, moved by no more than a rounding */
} corner;

typedef struct {
    cota_constrainer *c;
    const cota_mesh *mesh;
    cota_step_sides sides;
    cota_ground_search search;
    corner *corners;
    size_t corner_count, corner_capacity;
    double *centre_heights; /* for each vertex of a step */
    cota_segments lines;
    cota_duplicate_count strays; /* shots on the wrong side; the range is a distance */
} opener;

/* One bound of a sector: the end of a side, or else the hull. */
typedef struct {
    const cota_point *towards;
    cota_step_side *side;
    int end;
} bound;

static int compare_edges(const void *key, const void *item)
{
    uint32_t a = *(const uint32_t *)key, b = ((const cota_step_side *)item)->edge;
    return (a > b) - (a < b);
}

cota_step_side *cota_step_side_of(const cota_step_sides *sides, uint32_t edge)
{
    return sides->count
               ? bsearch(&edge, sides->items, sides->count, sizeof *sides->items, compare_edges)
               : NULL;
}

static cota_status list_sides(opener *o)
{
    const cota_mesh *mesh = o->mesh;
    cota_step_sides *sides = &o->sides;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (mesh->edge_kind[e] != COTA_EDGE_STEP || cota_triangle_is_sliver(mesh, e / 3))
            continue;
        if (!COTA_RESERVE(sides->items, sides->capacity, sides->count + 1))
            return cota_fail_memory(o->c->editor.ctx, "the walls and faults");
        cota_step_side *side = &sides->items[sides->count++];
        *side = (cota_step_side){e,
                                 {mesh->vertex[e], mesh->vertex[cota_edge_next(e)]},
                                 .corner = {COTA_NONE, COTA_NONE}};
        for (int j = 0; j < 2; j++) {
            side->at[j] =
                (cota_point){mesh->points[side->centre[j]].x, mesh->points[side->centre[j]].y, NAN};
            o->c->editor.site->flags[side->centre[j]] |= COTA_ON_STEP | COTA_ON_LINE;
        }
    }
    return COTA_OK;
}

/* ---- Corners ---- */

/* The other bound of the sector at an end of a side. */
static bound far_bound(const opener *o, const cota_step_side *side, int end)
{
    const cota_mesh *mesh = o->mesh;
    uint32_t e = end ? cota_edge_next(side->edge) : cota_edge_prev(side->edge);
    while (mesh->edge_kind[e] != COTA_EDGE_STEP && !cota_edge_is_on_hull(mesh, e))
        e = end ? cota_edge_next(mesh->twin[e]) : cota_edge_prev(mesh->twin[e]);
    return (bound){cota_edge_point(mesh, end ? cota_edge_next(e) : e),
                   cota_step_side_of(&o->sides, e), !end};
}

static double height_of(bound b) { return b.side ? b.side->at[b.end].z : NAN; }

static void note_stray(opener *o, const cota_point *p, double distance)
{
    o->strays.conflicts++;
    if (distance > o->strays.worst_range) {
        o->strays.worst_range = distance;
        o->strays.worst_at = (cota_xy){p->x, p->y};
    }
}

/* How far a place is from a bound, on the side of its sector. */
static double depth_in(const cota_point *centre, bound b, const cota_point *p)
{
    return (b.end ? -1 : 1) * cota_twice_area(centre, b.towards, p) /
           cota_plan_distance(centre, b.towards);
}

/* Whether a place is inside a bound, and nearer to its start than to its end. */
static bool is_beside(const cota_point *centre, bound b, const cota_point *p, double width)
{
    return b.side && depth_in(centre, b, p) > width &&
           cota_plan_distance(centre, p) < cota_plan_distance(b.towards, p);
}

/* A wall's foot stays where it was measured, if that is in the sector. */
static void take_measured(opener *o, corner *k, bound own, bound other)
{
    const cota_point *centre = &o->mesh->points[k->centre], *p = &own.side->at[own.end];
    double width = cota_plan_distance(centre, &k->at);
    k->at.z = p->z;
    k->is_apart = is_beside(centre, own, p, width) &&
                  (own.towards == other.towards || is_beside(centre, other, p, width));
    if (k->is_apart)
        k->at = *p;
    k->is_measured = own.side->is_measured[own.end] && cota_plan_distance(p, &k->at) < 16 * width;
    if (own.side->is_measured[own.end] && !k->is_measured)
        note_stray(o, p, cota_plan_distance(p, &k->at));
}

/* Adds a corner for the bounds from number `first` to `last`, at that angle from the first bound.
 */
static cota_status add_corner(opener *o, const bound bounds[2], int first, int last, double angle)
{
    bool is_first = bounds[first].side && isnan(height_of(bounds[last]));
    bound own = bounds[is_first ? first : last];
    corner k = {.centre = own.side->centre[own.end], .is_fitted = isnan(height_of(own))};
    const cota_point *centre = &o->mesh->points[k.centre];
    double length = cota_plan_distance(centre, own.towards),
           run = cota_plan_distance(centre, bounds[0].towards);
    if (bounds[0].side && bounds[1].side)
        length = cota_min(run, cota_plan_distance(centre, bounds[1].towards));
    double width = cota_max(COTA_STEP_WIDTH * length, COTA_LEAST_STEP_SLACKS * o->mesh->slack);
    double dx = (bounds[0].towards->x - centre->x) * width / run,
           dy = (bounds[0].towards->y - centre->y) * width / run;
    k.at = *centre;
    if (k.is_fitted && bounds[0].towards != bounds[1].towards)
        COTA_TRY(cota_ground_height(&o->c->editor, &o->search, own.side->edge, bounds[0].towards,
                                    bounds[1].towards, &k.at));
    k.at = (cota_point){centre->x + (dx * cos(angle) - dy * sin(angle)),
                        centre->y + (dx * sin(angle) + dy * cos(angle)),
                        isnan(k.at.z) ? centre->z : k.at.z};
    if (!bounds[0].side ||
        !bounds[1].side) { /* on the hull, or the two sides would meet round it */
        const cota_point *along = bounds[!bounds[1].side].towards;
        cota_point on_hull = cota_point_between(
            centre, along, cota_min(width / cota_plan_distance(centre, along), 0.5));
        k.at = (cota_point){on_hull.x, on_hull.y, k.at.z};
    }
    if (!k.is_fitted)
        take_measured(o, &k, own, bounds[!own.end]);
    if (!COTA_RESERVE(o->corners, o->corner_capacity, o->corner_count + 1))
        return cota_fail_memory(o->c->editor.ctx, "the walls and faults");
    for (int j = first; j <= last; j++)
        if (bounds[j].side)
            bounds[j].side->corner[bounds[j].end] = (uint32_t)o->corner_count;
    o->corners[o->corner_count++] = k;
    return COTA_OK;
}

/* A sector gets two corners if its bounds differ in height, as at the end of a wall. */
static cota_status add_sector(opener *o, cota_step_side *side, int end)
{
    bound bounds[2];
    bounds[end] = (bound){&o->mesh->points[side->centre[!end]], side, end};
    bounds[!end] = far_bound(o, side, end);
    const cota_point *p = &o->mesh->points[side->centre[end]], *a = bounds[0].towards,
                     *b = bounds[1].towards;
    double angle = atan2(cota_twice_area(p, a, b),
                         (a->x - p->x) * (b->x - p->x) + (a->y - p->y) * (b->y - p->y));
    angle += angle > 0 ? 0 : 2 * COTA_PI;
    if (!(fabs(height_of(bounds[0]) - height_of(bounds[1])) > COTA_SAME_HEIGHT))
        return add_corner(o, bounds, 0, 1, angle / 2);
    double turn = cota_min(angle / 3, COTA_PI / 2);
    COTA_TRY(add_corner(o, bounds, 0, 0, turn));
    return add_corner(o, bounds, 1, 1, angle - turn);
}

/* Whether a corner has a better claim to the vertex than `best`. On a fault a shot keeps its
 * height, and speaks for the side that is nearest to it. Elsewhere the highest corner wins. */
static bool has_better_claim(const cota_site *site, const corner *k, double best)
{
    double own = site->points[k->centre].z;
    if (k->is_fitted && cota_site_is_measured(site, k->centre))
        return !(fabs(best - own) <= fabs(k->at.z - own));
    return !k->is_apart && !(best >= k->at.z);
}

static cota_status share_out_centres(opener *o)
{
    cota_site *site = o->c->editor.site;
    double *best = o->centre_heights = cota_alloc(site->count, sizeof *best);
    if (!best)
        return cota_fail_memory(o->c->editor.ctx, "the walls and faults");
    corner *end = o->corners + o->corner_count;
    for (corner *k = o->corners; k < end; k++)
        best[k->centre] = NAN;
    for (corner *k = o->corners; k < end; k++)
        if (has_better_claim(site, k, best[k->centre]))
            best[k->centre] = k->at.z;
    for (corner *k = o->corners; k < end; k++) {
        bool is_shot = cota_site_is_measured(site, k->centre);
        bool keeps = !k->is_apart && fabs(k->at.z - best[k->centre]) <= COTA_SAME_HEIGHT;
        k->vertex = keeps ? k->centre : COTA_NONE;
        k->is_measured |= is_shot && fabs(k->at.z - site->points[k->centre].z) <= COTA_SAME_HEIGHT;
        if (keeps && is_shot && k->is_fitted)
            k->at.z = site->points[k->centre].z;
    }
    for (corner *k = o->corners; k < end; k++) {
        cota_point *centre = &site->points[k->centre];
        if (k->vertex == COTA_NONE || fabs(centre->z - k->at.z) <= COTA_SAME_HEIGHT)
            continue;
        site->flags[k->centre] = (site->flags[k->centre] & (uint8_t)~COTA_ON_CONTOUR) | COTA_ADDED;
        centre->z = k->at.z;
    }
    return COTA_OK;
}

/* A line's end that overshoots a step, or a shot of a wall that is just across it, would carry the
 * other side's height into this one. It takes this side's instead. */
static void catch_stray(opener *o, const cota_step_side *side, uint32_t v)
{
    cota_site *site = o->c->editor.site;
    const cota_step_side *other = cota_step_side_of(&o->sides, o->mesh->twin[side->edge]);
    const cota_point *a = &site->points[side->centre[0]], *b = &site->points[side->centre[1]];
    cota_point *p = &site->points[v];
    double distance = cota_segment_distance(a, b, p->x, p->y), length = cota_plan_distance(a, b);
    bool may_stray = !isnan(side->at[0].z) || (site->flags[v] & COTA_ON_LINE);
    if (!other || !may_stray || (site->flags[v] & COTA_ON_STEP) || distance > 0.02 * length ||
        cota_twice_area(a, b, p) <= 0)
        return;
    double share = cota_plan_distance(a, p) / length;
    double here =
        cota_point_between(&o->corners[side->corner[0]].at, &o->corners[side->corner[1]].at, share)
            .z;
    double there = cota_point_between(&o->corners[other->corner[1]].at,
                                      &o->corners[other->corner[0]].at, share)
                       .z;
    if (fabs(p->z - there) >= fabs(here - there) / 4 || distance > fabs(here - there) / 4)
        return;
    if (cota_site_is_measured(site, v))
        note_stray(o, p, distance);
    p->z = here;
    site->flags[v] = (site->flags[v] & (uint8_t)~COTA_ON_CONTOUR) | COTA_ADDED;
}

/* Tries the neighbours of the side's start, round to the far bound of its sector. */
static void catch_strays(opener *o, const cota_step_side *side)
{
    const cota_mesh *mesh = o->mesh;
    for (uint32_t e = cota_edge_prev(side->edge);; e = cota_edge_prev(mesh->twin[e])) {
        catch_stray(o, side, mesh->vertex[e]);
        if (mesh->edge_kind[e] == COTA_EDGE_STEP || cota_edge_is_on_hull(mesh, e))
            return;
    }
}

/* ---- New vertices and edges ---- */

static cota_status insert_corners(opener *o)
{
    cota_editor *editor = &o->c->editor;
    for (size_t i = 0; i < o->corner_count; i++) {
        corner *k = &o->corners[i];
        if (k->vertex != COTA_NONE)
            continue;
        uint32_t fresh = o->mesh->point_count;
        COTA_TRY(
            cota_constrain_point(o->c, k->at, o->mesh->vertex_edge[k->centre] / 3, &k->vertex));
        if (k->vertex == fresh)
            editor->site->flags[fresh] =
                COTA_ON_LINE | COTA_ON_STEP | (k->is_measured ? 0 : COTA_ADDED);
        COTA_TRY(cota_segments_connect(editor, &o->lines, k->centre, k->vertex, COTA_EDGE_HARD));
        COTA_TRY(i % 4096 ? COTA_OK : cota_poll(editor->ctx));
    }
    return COTA_OK;
}

static cota_status lay_sides(opener *o)
{
    for (size_t i = 0; i < o->sides.count; i++) {
        const cota_step_side *side = &o->sides.items[i];
        uint32_t from = o->corners[side->corner[0]].vertex, to = o->corners[side->corner[1]].vertex;
        if (from != side->centre[0] || to != side->centre[1])
            COTA_TRY(cota_segments_connect(&o->c->editor, &o->lines, from, to, COTA_EDGE_HARD));
    }
    return cota_segments_lay(o->c, &o->lines, COTA_SEGMENT_SIDE);
}

static cota_status open_all(opener *o, const cota_line_plan *plan)
{
    COTA_TRY(list_sides(o));
    if (plan->walls.count)
        COTA_TRY(cota_walls_face(o->c, plan, &o->search, &o->sides));
    for (size_t i = 0; i < 2 * o->sides.count; i++) {
        if (o->sides.items[i / 2].corner[i % 2] == COTA_NONE)
            COTA_TRY(add_sector(o, &o->sides.items[i / 2], (int)(i % 2)));
        COTA_TRY(i % 1024 ? COTA_OK : cota_poll(o->c->editor.ctx));
    }
    if (o->corner_count)
        COTA_TRY(share_out_centres(o));
    for (size_t i = 0; i < o->sides.count; i++)
        catch_strays(o, &o->sides.items[i]);
    uint8_t *kinds = o->mesh->edge_kind;
    for (size_t e = 0; e < 3 * (size_t)o->mesh->triangle_count; e++)
        kinds[e] = kinds[e] == COTA_EDGE_STEP ? COTA_EDGE_HARD : kinds[e];
    COTA_TRY(insert_corners(o));
    return lay_sides(o);
}

cota_status cota_steps_open(cota_constrainer *c, const cota_line_plan *plan)
{
    opener o = {c, c->editor.mesh};
    c->has_hull_slivers = true;
    cota_status status = open_all(&o, plan);
    free(o.sides.items);
    free(o.search.stamps);
    free(o.corners);
    free(o.centre_heights);
    free(o.lines.items);
    if (status == COTA_OK && o.strays.conflicts)
        cota_warn(
            c->editor.ctx,
            "%zu point%s on the wrong side of a wall or a fault, or in its face, by up to %.3g at "
            "(%.12g, %.12g). The surface keeps to the step, and does not pass through %s.",
            o.strays.conflicts, o.strays.conflicts == 1 ? " lies" : "s lie", o.strays.worst_range,
            o.strays.worst_at.x, o.strays.worst_at.y, o.strays.conflicts == 1 ? "it" : "them");
    return status;
}
