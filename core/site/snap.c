/* A 2D line that was drawn from shot to shot, and then rounded, goes back through those shots. */
#include "core/mesh/index.h"
#include "core/site/lines.h"

/* The default reach of a point, as a share of the distance to its neighbours. */
#define SNAP_SHARE 0.02

enum { MAX_NEIGHBOURS = 32 };

/* Lists a vertex's first neighbours, and counts them. */
static int neighbours_of(const cota_mesh *mesh, uint32_t v, uint32_t out[MAX_NEIGHBOURS])
{
    int count = 0;
    uint32_t first = mesh->vertex_edge[v], e = first;
    do {
        uint32_t back = cota_edge_prev(e);
        out[count++] = mesh->vertex[cota_edge_next(e)];
        if ((e = mesh->twin[back]) == COTA_NONE)
            out[count++] = mesh->vertex[back];
    } while (e != first && e != COTA_NONE && count + 2 <= MAX_NEIGHBOURS);
    return count;
}

/* The median distance is the spacing: a kerb's other shot, or a long edge of the hull, is not. */
static bool is_in_reach(const cota_mesh *mesh, uint32_t v, double distance)
{
    uint32_t neighbours[MAX_NEIGHBOURS];
    int count = neighbours_of(mesh, v, neighbours), farther = 0;
    for (int i = 0; i < count; i++)
        farther +=
            SNAP_SHARE * cota_plan_distance(&mesh->points[v], &mesh->points[neighbours[i]]) >=
            distance;
    return 2 * farther > count;
}

static bool is_nearer(const cota_point *a, const cota_point *b, const cota_point *to)
{
    double first = cota_plan_distance(a, to), second = cota_plan_distance(b, to);
    return first < second || (first == second && cota_point_before(a, b));
}

/* The nearest shot, found by going downhill from a triangle; COTA_NONE if none is near. */
static uint32_t nearest_shot(const cota_site *site, uint32_t triangle, const cota_point *p)
{
    const cota_mesh *mesh = site->mesh;
    const cota_point *points = mesh->points;
    uint32_t near[MAX_NEIGHBOURS], at = COTA_NONE, best = mesh->vertex[3 * (size_t)triangle],
                                   shot = COTA_NONE;
    for (uint32_t e = 3 * triangle + 1; e < 3 * triangle + 3; e++)
        best = is_nearer(cota_edge_point(mesh, e), &points[best], p) ? mesh->vertex[e] : best;
    while (best != at) {
        at = best;
        int count = cota_same_place(&points[at], p) ? 0 : neighbours_of(mesh, at, near);
        for (int i = -1; i < count; i++) {
            uint32_t v = i < 0 ? at : near[i];
            best = is_nearer(&points[v], &points[best], p) ? v : best;
            if (cota_site_is_measured(site, v) &&
                (shot == COTA_NONE || is_nearer(&points[v], &points[shot], p)))
                shot = v;
        }
    }
    return shot;
}

/* Moves a place to a shot, and gives how far; NaN if no shot is in reach. */
static double snap_place(const cota_site *site, double reach, uint32_t *hint, cota_point *p)
{
    *hint = cota_mesh_walk(site->mesh, p->x, p->y, *hint).triangle;
    uint32_t v = nearest_shot(site, *hint, p);
    double distance = v == COTA_NONE ? INFINITY : cota_plan_distance(p, &site->points[v]);
    if (v == COTA_NONE || (distance > 0 && !(isnan(reach) ? is_in_reach(site->mesh, v, distance)
                                                          : distance <= reach)))
        return NAN;
    *p = site->points[v];
    return distance;
}

/* Splits a segment from shot to shot at the other shots that it passes within `tolerance`. */
static cota_status pick_up_shots(cota_constrainer *c, cota_segment s, double tolerance,
                                 cota_segments *out)
{
    const cota_site *site = c->editor.site;
    const cota_point from = s.end[0], to = s.end[1];
    bool is_clear;
    COTA_TRY(cota_edit_sight(&c->editor, &from, &to, &c->crossed, &is_clear));
    for (size_t i = 0; i < 2 * c->crossed.count; i++) {
        uint32_t e = c->crossed.items[i / 2], v = site->mesh->vertex[i % 2 ? cota_edge_next(e) : e];
        const cota_point *p = &site->points[v];
        double miss = cota_segment_distance(&from, &to, p->x, p->y);
        if (site->flags[v] || miss > tolerance || !is_in_reach(site->mesh, v, miss) ||
            cota_plan_distance(p, &to) >= cota_plan_distance(&s.end[0], &to) ||
            cota_min(cota_plan_distance(p, &from), cota_plan_distance(p, &to)) < 16 * tolerance)
            continue;
        s.end[1] = *p;
        COTA_TRY(cota_segments_add(c->editor.ctx, out, cota_segment_forward(s)));
        s.end[0] = *p;
    }
    s.end[1] = to;
    return cota_segments_add(c->editor.ctx, out, cota_segment_forward(s));
}

cota_status cota_segments_snap(cota_constrainer *c, double reach, const cota_segments *list,
                               cota_segments *out)
{
    uint32_t hint = COTA_NONE;
    for (size_t i = 0; i < list->count; i++) {
        cota_segment s = list->items[i];
        double moved = snap_place(c->editor.site, reach, &hint, &s.end[0]);
        moved += snap_place(c->editor.site, reach, &hint, &s.end[1]);
        /* How far the ends moved tells how coarsely the line was rounded. */
        if (moved > 0 && !cota_same_place(&s.end[0], &s.end[1]))
            COTA_TRY(pick_up_shots(c, s, moved, out));
        else
            COTA_TRY(cota_segments_add(c->editor.ctx, out, cota_segment_forward(s)));
        COTA_TRY(i % 4096 ? COTA_OK : cota_poll(c->editor.ctx));
    }
    return COTA_OK;
}
