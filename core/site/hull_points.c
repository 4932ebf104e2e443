#include "core/site/hull_points.h"

#include "core/base/memory.h"
#include "core/mesh/extent.h"
#include "core/mesh/index.h"
#include "core/mesh/predicates.h"
#include "core/site/duplicates.h"
#include "core/site/edit.h"
#include "core/site/spread.h"

enum { MAX_RING = 24, MAX_CAVITY = 128 };

/* A point is close to an edge if it is within this share of the way to the nearer end, and within
 * its own spacing. */
#define CLOSE_SHARE 0.1

typedef struct {
    cota_point at;
    uint32_t start; /* of the edge that it splits */
} split;

typedef struct {
    cota_context *ctx;
    cota_site *site;
    cota_mesh *mesh;
    split *splits; /* edge by edge, in order along each */
    size_t count, capacity;
    cota_numbers suspects;
} splitter;

/* An edge of the hull, and the stretch of it that one point is the nearest to, in shares of it. */
typedef struct {
    const cota_point *a, *b;
    cota_range stretch;
} reach;

static bool is_fixed(const cota_mesh *mesh, uint32_t e)
{
    return mesh->edge_kind && mesh->edge_kind[e] != COTA_EDGE_FREE;
}

/* Lists a point's neighbours by distance. None if it is on the hull, or beside a line or a void. */
static int ring_of(const cota_mesh *mesh, uint32_t v, cota_point ring[MAX_RING])
{
    const cota_point *p = &mesh->points[v];
    uint32_t first = mesh->vertex_edge[v], e = first;
    int count = 0;
    do {
        if (e == COTA_NONE || count == MAX_RING || is_fixed(mesh, e) ||
            is_fixed(mesh, cota_edge_next(e)) || !cota_mesh_in_domain(mesh, e / 3))
            return 0;
        const cota_point *q = cota_edge_point(mesh, cota_edge_next(e));
        int i = count++;
        for (; i > 0 && cota_plan_distance(p, &ring[i - 1]) > cota_plan_distance(p, q); i--)
            ring[i] = ring[i - 1];
        ring[i] = *q;
    } while ((e = cota_edge_around(mesh, e)) != first);
    return count;
}

/* The plane through p and its neighbours within `radius`, at a place. Sets their range too. */
static double plane_height(const cota_point *p, const cota_point *ring, int count, double radius,
                           const cota_point *at, cota_range *range)
{
    double xx = 0, xy = 0, yy = 0, xz = 0, yz = 0;
    *range = (cota_range){p->z, p->z};
    for (int i = 0; i < count && cota_plan_distance(p, &ring[i]) <= radius; i++) {
        double x = (ring[i].x - p->x) / radius, y = (ring[i].y - p->y) / radius,
               z = ring[i].z - p->z;
        double weight = 1 / (x * x + y * y + 0.02);
        xx += weight * x * x;
        xy += weight * x * y;
        yy += weight * y * y;
        xz += weight * x * z;
        yz += weight * y * z;
        *range = (cota_range){cota_min(ring[i].z, range->low), cota_max(ring[i].z, range->high)};
    }
    double det = xx * yy - xy * xy;
    if (!(det > 1e-3 * (xx + yy) * (xx + yy)))
        return NAN;
    return p->z + ((at->x - p->x) * (yy * xz - xy * yz) + (at->y - p->y) * (xx * yz - xy * xz)) /
                      (det * radius);
}

static bool is_on_level_ground(const cota_point *p, const cota_point *ring, int count)
{
    int level = 0;
    for (int i = 0; i < count; i++)
        level += ring[i].z == p->z;
    return level >= 2;
}

/* The heights of a triangle's corners and of their neighbours. */
static cota_range heights_around(const cota_mesh *mesh, uint32_t triangle)
{
    cota_range range = {INFINITY, -INFINITY};
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++)
        for (cota_ring ring = cota_ring_of(mesh, mesh->vertex[e]); cota_ring_next(&ring);) {
            double z = mesh->points[ring.point].z;
            range = (cota_range){cota_min(z, range.low), cota_max(z, range.high)};
        }
    return range;
}

/* A triangle keeps to the heights of its corners and their neighbours, and must still do so where
 * the added point takes its place. Those triangles form a tree, which is entered at hull edge e. */
static bool suits_cavity(const cota_mesh *mesh, uint32_t e, const cota_point *added)
{
    uint32_t entries[MAX_CAVITY] = {e};
    for (int i = 0, count = 1; i < count; i++) {
        cota_range range = heights_around(mesh, entries[i] / 3);
        if (added->z < range.low || added->z > range.high)
            return false;
        for (uint32_t side = cota_edge_next(entries[i]); side != entries[i];
             side = cota_edge_next(side)) {
            uint32_t f = mesh->twin[side];
            if (f == COTA_NONE || is_fixed(mesh, f) ||
                !cota_encircles(cota_edge_point(mesh, f), cota_edge_point(mesh, side),
                                cota_edge_point(mesh, cota_edge_prev(f)), added))
                continue;
            if (count == MAX_CAVITY)
                return false;
            entries[count++] = f;
        }
    }
    return true;
}

/* Sets `out` to the hull's point opposite vertex v, and says whether one is wanted. */
static bool point_opposite(const cota_mesh *mesh, uint32_t v, const reach *r, cota_point *out)
{
    const cota_point *p = &mesh->points[v], *a = r->a, *b = r->b;
    cota_point ring[MAX_RING];
    int count = ring_of(mesh, v, ring);
    if (count < 3)
        return false;
    double length = cota_plan_distance(a, b),
           spacing = cota_plan_distance(p, &ring[(count - 1) / 2]);
    double share =
        ((p->x - a->x) * (b->x - a->x) + (p->y - a->y) * (b->y - a->y)) / (length * length);
    double depth = cota_twice_area(a, b, p) / length, margin = 0.05 * spacing / length;
    if (share < r->stretch.low + margin || share > r->stretch.high - margin ||
        depth < 1024 * mesh->slack ||
        depth > cota_min(CLOSE_SHARE * length * cota_min(share, 1 - share), spacing))
        return false;
    *out = cota_point_between(a, b, share);
    cota_range range;
    double z = plane_height(p, ring, count, 2.5 * spacing, out, &range);
    if (is_on_level_ground(p, ring, count))
        z = p->z;
    /* An edge is left alone if the step from the plane to it is no steeper than the ground there.
     */
    double slope = (range.high - range.low) / (2 * spacing);
    if (!(fabs(z - out->z) > COTA_SAME_HEIGHT + slope * depth))
        return false;
    out->z = cota_clamp(z, cota_min(range.low, out->z), cota_max(range.high, out->z));
    return true;
}

/* The neighbour of v that is the next to be nearest along the edge, or COTA_NONE. Sets where. */
static uint32_t next_nearest(const cota_mesh *mesh, uint32_t v, reach *r)
{
    const cota_point *p = &mesh->points[v], *a = r->a, *b = r->b;
    uint32_t first = mesh->vertex_edge[v], e = first, next = COTA_NONE;
    r->stretch = (cota_range){r->stretch.high, 1};
    do {
        const cota_point *q = cota_edge_point(mesh, cota_edge_next(e));
        double dx = q->x - p->x, dy = q->y - p->y, onward = dx * (b->x - a->x) + dy * (b->y - a->y);
        double bisector = (dx * (p->x - a->x + dx / 2) + dy * (p->y - a->y + dy / 2)) / onward;
        if (onward > 1e-9 * (fabs(dx) + fabs(dy)) * (fabs(b->x - a->x) + fabs(b->y - a->y)) &&
            bisector < r->stretch.high) {
            r->stretch.high = bisector;
            next = mesh->vertex[cota_edge_next(e)];
        }
    } while ((e = cota_edge_around(mesh, e)) != first && e != COTA_NONE);
    return next;
}

/* Goes along a hull edge, from each nearest point to the next. */
static cota_status list_splits(splitter *s, uint32_t e)
{
    const cota_mesh *mesh = s->mesh;
    reach r = {cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e))};
    for (uint32_t v = mesh->vertex[e], next; v != COTA_NONE; v = next) {
        next = next_nearest(mesh, v, &r);
        split found = {.start = mesh->vertex[e]};
        if (!point_opposite(mesh, v, &r, &found.at) || !suits_cavity(mesh, e, &found.at))
            continue;
        if (!COTA_RESERVE(s->splits, s->capacity, s->count + 1))
            return cota_fail_memory(s->ctx, "the points on the hull");
        s->splits[s->count++] = found;
    }
    return COTA_OK;
}

/* An array that is missing stays so. */
static void *grown(void *items, size_t count, size_t size, bool *has_all)
{
    void *more = items ? cota_resize(items, count, size) : NULL;
    *has_all &= more || !items;
    return more ? more : items;
}

static cota_status make_room(splitter *s)
{
    cota_site *site = s->site;
    cota_mesh *mesh = s->mesh;
    size_t points = site->count + s->count, triangles = mesh->triangle_count + s->count;
    COTA_TRY(cota_point_count_check(s->ctx, (double)points));
    bool has_all = site->flags || (site->flags = cota_alloc_zero(points, 1));
    mesh->points = site->points = grown(site->points, points, sizeof *site->points, &has_all);
    site->flags = grown(site->flags, points, 1, &has_all);
    mesh->vertex_edge = grown(mesh->vertex_edge, points, sizeof *mesh->vertex_edge, &has_all);
    mesh->vertex = grown(mesh->vertex, 3 * triangles, sizeof *mesh->vertex, &has_all);
    mesh->twin = grown(mesh->twin, 3 * triangles, sizeof *mesh->twin, &has_all);
    mesh->edge_kind = grown(mesh->edge_kind, 3 * triangles, 1, &has_all);
    mesh->outside = grown(mesh->outside, triangles, 1, &has_all);
    return has_all ? COTA_OK : cota_fail_memory(s->ctx, "the points on the hull");
}

/* Flips the edges that face the new vertex until they are Delaunay. */
static cota_status settle(splitter *s)
{
    cota_mesh *mesh = s->mesh;
    while (s->suspects.count) {
        uint32_t e = s->suspects.items[--s->suspects.count], f = mesh->twin[e];
        if (cota_mesh_on_boundary(mesh, e) || is_fixed(mesh, e) ||
            !cota_encircles(cota_edge_point(mesh, e), cota_edge_point(mesh, f),
                            cota_edge_point(mesh, cota_edge_prev(e)),
                            cota_edge_point(mesh, cota_edge_prev(f))))
            continue;
        cota_edit_flip(mesh, e);
        COTA_TRY(cota_numbers_push(s->ctx, &s->suspects, e - e % 3 + 1));
        COTA_TRY(cota_numbers_push(s->ctx, &s->suspects, f - f % 3));
    }
    return COTA_OK;
}

/* Splits the hull edge that leaves vertex `from`, which then becomes the new vertex. That may lie a
 * rounding inside the edge, so the hull is convex only to within a rounding. */
static cota_status split_edge(splitter *s, const cota_point *at, uint32_t *from)
{
    cota_mesh *mesh = s->mesh;
    uint32_t e = mesh->vertex_edge[*from], far = cota_edge_next(e), back = cota_edge_prev(e);
    const cota_point *apex = cota_edge_point(mesh, back);
    if (!cota_mesh_in_domain(mesh, e / 3) || cota_turn(cota_edge_point(mesh, e), at, apex) <= 0 ||
        cota_turn(at, cota_edge_point(mesh, far), apex) <= 0)
        return COTA_OK;
    uint32_t v = *from = mesh->point_count++, t = mesh->triangle_count++;
    s->site->points[s->site->count++] = *at;
    s->site->flags[v] = COTA_ADDED;
    if (mesh->outside)
        mesh->outside[t] = 0;
    cota_edit_set_side(mesh, 3 * t, (cota_outer_edge){v, COTA_NONE});
    cota_edit_set_side(mesh, 3 * t + 1, cota_edit_side(mesh, far));
    cota_edit_set_side(mesh, far, (cota_outer_edge){v, 3 * t + 2});
    cota_edit_set_side(mesh, 3 * t + 2, (cota_outer_edge){mesh->vertex[back], far});
    mesh->vertex_edge[v] = 3 * t;
    cota_edit_anchor(mesh, t);
    COTA_TRY(cota_numbers_push(s->ctx, &s->suspects, back));
    COTA_TRY(cota_numbers_push(s->ctx, &s->suspects, 3 * t + 1));
    return settle(s);
}

static cota_status split_all(splitter *s)
{
    const cota_mesh *mesh = s->mesh;
    cota_box box = cota_mesh_box(mesh);
    uint32_t first = cota_mesh_walk(mesh, 2 * box.xmin - box.xmax, box.ymin, COTA_NONE).beyond,
             e = first;
    do {
        if (!is_fixed(mesh, e) && cota_mesh_in_domain(mesh, e / 3))
            COTA_TRY(list_splits(s, e));
    } while ((e = mesh->vertex_edge[mesh->vertex[cota_edge_next(e)]]) != first);
    if (s->count)
        COTA_TRY(make_room(s));
    uint32_t from = COTA_NONE;
    for (size_t i = 0; i < s->count; i++) {
        from = i && s->splits[i].start == s->splits[i - 1].start ? from : s->splits[i].start;
        COTA_TRY(split_edge(s, &s->splits[i].at, &from));
    }
    return COTA_OK;
}

cota_status cota_site_split_hull(cota_context *ctx, cota_site *site)
{
    splitter s = {ctx, site, site->mesh};
    cota_status status = split_all(&s);
    free(s.splits);
    free(s.suspects.items);
    return status;
}
