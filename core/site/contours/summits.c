/* A terrace with no mouth is a summit, a pit, a ridge or a valley floor. The ground there carries
 * on the slope that leads up to it, and eases off so as to stay short of the next contour, which
 * would have been drawn had the ground reached it. So does any terrace where the hull cuts it. */
#include "core/base/memory.h"
#include "core/mesh/index.h"
#include "core/site/contours/terraces.h"

#include <string.h>

/* The share of an interval that the widest terrace rises by. */
#define MOST_RISE 0.8

/* The ground that leads to a terrace from the neighbouring contours. */
typedef struct {
    double rise, run; /* weighted sums */
    double interval;  /* the least step */
} approach;

typedef struct {
    cota_numbers triangles;
    approach ground;
    int side;
    bool has_mouth;
} terrace;

/* Takes in the triangle of half-edge e, if it spans from a level edge to another contour. */
static void add_approach(const cota_terraces *s, uint32_t e, approach *a)
{
    const cota_mesh *mesh = s->mesh;
    const cota_point *apex = cota_edge_point(mesh, cota_edge_prev(e));
    cota_point middle = cota_edge_midpoint(mesh, e);
    double step = fabs(middle.z - apex->z), weight = cota_edge_length(mesh, e);
    if (step == 0 || !cota_is_on_contour(s, cota_edge_prev(e)))
        return;
    a->rise += step * weight;
    a->run += cota_plan_distance(&middle, apex) * weight;
    a->interval = cota_min(step, a->interval);
}

static cota_approach mean_of(approach a)
{
    return (cota_approach){a.run > 0 ? (float)(a.rise / a.run) : 0, (float)a.interval};
}

/* For a terrace that has only its own level around it, such as a crater's floor. */
static cota_approach approach_of_map(const cota_terraces *s)
{
    const cota_mesh *mesh = s->mesh;
    approach a = {.interval = INFINITY};
    for (uint32_t e = 0; cota_site_is_contours(s->c->editor.site) && e < 3 * mesh->triangle_count;
         e++)
        if (mesh->edge_kind[e] == COTA_EDGE_SOFT &&
            cota_edge_point(mesh, e)->z == cota_edge_point(mesh, cota_edge_next(e))->z)
            add_approach(s, e, &a);
    return mean_of(a);
}

static cota_status gather_terrace(cota_terraces *s, uint32_t start, terrace *out)
{
    const cota_mesh *mesh = s->mesh;
    *out = (terrace){{out->triangles.items, 0, out->triangles.capacity}, {.interval = INFINITY}};
    s->seen[start] = true;
    COTA_TRY(cota_numbers_push(s->c->editor.ctx, &out->triangles, start));
    for (size_t i = 0; i < out->triangles.count; i++) {
        uint32_t t = out->triangles.items[i];
        out->side += s->side[t];
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            uint32_t twin = mesh->twin[e];
            out->has_mouth |= cota_terrace_opens(s, e);
            if (mesh->edge_kind[e] == COTA_EDGE_SOFT && !cota_edge_is_on_hull(mesh, e))
                add_approach(s, twin, &out->ground);
            if (cota_terrace_continues(s, e) && !s->seen[twin / 3]) {
                s->seen[twin / 3] = true;
                COTA_TRY(cota_numbers_push(s->c->editor.ctx, &out->triangles, twin / 3));
            }
        }
    }
    return COTA_OK;
}

/* The step to the map's next level on that side; INFINITY if there is none. */
static double next_interval(const cota_site *site, double level, int side)
{
    double least = INFINITY;
    for (size_t i = 0; i < site->level_count; i++) {
        double step = side > 0 ? site->levels[i] - level : level - site->levels[i];
        least = step > 0 ? cota_min(step, least) : least;
    }
    return least;
}

double cota_approach_rise(cota_approach a, double clearance)
{
    double rise = clearance * a.grade, most = MOST_RISE * a.interval;
    return rise > 0 ? most * rise / sqrt(rise * rise + most * most) : 0;
}

/* Adds a point of the terrace that is `clearance` from its contours. */
static cota_status add_raised(cota_terraces *s, const terrace *t, cota_point p, double clearance)
{
    double rise = cota_approach_rise(s->approach[t->triangles.items[0]], clearance);
    p.z += t->side > 0 ? rise : -rise;
    return clearance > 16 * s->mesh->slack && isfinite(p.z) ? cota_terraces_add(s, p) : COTA_OK;
}

/* The place in a triangle that is farthest from the contour, and that distance. */
static double widest_place(const cota_mesh *mesh, uint32_t t, cota_point *place)
{
    uint32_t e = cota_longest_edge(mesh, t);
    double half = cota_edge_length(mesh, e) / 2, depth = cota_circle_depth(mesh, e);
    const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, cota_edge_next(e));
    double inward = cota_max(depth - half * half / depth, 0) / 2, clear = depth - inward;
    *place = cota_edge_midpoint(mesh, e);
    place->x -= (b->y - a->y) * inward / (2 * half);
    place->y += (b->x - a->x) * inward / (2 * half);
    if (mesh->edge_kind[e] != COTA_EDGE_FREE) {
        *place = cota_triangle_centroid(mesh, t);
        place->z = a->z;
    }
    for (e = 3 * t; e < 3 * t + 3; e++)
        if (mesh->edge_kind[e] != COTA_EDGE_FREE)
            clear = cota_min(cota_edge_distance(mesh, e, place->x, place->y), clear);
    return clear;
}

double cota_chord_clearance(const cota_mesh *mesh, uint32_t e)
{
    double clear = cota_min(cota_edge_length(mesh, e) / 2, cota_circle_depth(mesh, e));
    return cota_edge_is_on_hull(mesh, e) ? clear
                                         : cota_min(cota_circle_depth(mesh, mesh->twin[e]), clear);
}

static cota_status raise_terrace(cota_terraces *s, const terrace *t)
{
    const cota_mesh *mesh = s->mesh;
    cota_point top = {0}, place;
    double radius = 0;
    for (size_t i = 0; i < t->triangles.count && !t->has_mouth; i++) {
        double clear = widest_place(mesh, t->triangles.items[i], &place);
        if (clear > radius) {
            radius = clear;
            top = place;
        }
    }
    bool has_top = false;
    for (size_t i = 0; i < 3 * t->triangles.count; i++) {
        uint32_t e = 3 * t->triangles.items[i / 3] + (uint32_t)(i % 3);
        bool is_cut = mesh->edge_kind[e] == COTA_EDGE_FREE && cota_edge_is_on_hull(mesh, e);
        if (!is_cut && (t->has_mouth || !cota_terrace_continues(s, e) || mesh->twin[e] < e))
            continue;
        place = cota_edge_midpoint(mesh, e);
        double clearance = cota_chord_clearance(mesh, e);
        bool is_at_top = cota_plan_distance(&place, &top) < radius / 2;
        has_top |= is_cut && is_at_top;
        /* Only a chord that runs right across has its midpoint on the crest. */
        if (is_cut || (!is_at_top && clearance > 0.35 * cota_edge_length(mesh, e)))
            COTA_TRY(add_raised(s, t, place, clearance));
    }
    return has_top ? COTA_OK : add_raised(s, t, top, radius);
}

/* One edge of each triangle is enough to start from. */
static bool is_first(const cota_terraces *s, uint32_t e)
{
    const cota_point *p = cota_edge_point(s->mesh, e);
    return cota_point_before(p, cota_edge_point(s->mesh, cota_edge_next(e))) &&
           cota_point_before(p, cota_edge_point(s->mesh, cota_edge_prev(e)));
}

static cota_status measure_all(cota_terraces *s, terrace *t, bool summits)
{
    if (summits)
        s->usual = approach_of_map(s);
    COTA_TRY(cota_terraces_list(s, is_first));
    for (size_t i = 0; i < s->starts.count; i++) {
        const cota_segment *start = &s->starts.items[i];
        if (s->seen[start->number[0] / 3])
            continue;
        COTA_TRY(gather_terrace(s, start->number[0] / 3, t));
        cota_approach found = t->ground.run > 0 ? mean_of(t->ground) : s->usual;
        double next = next_interval(s->c->editor.site, start->end[0].z, t->side);
        found.interval = (float)cota_min(next, found.interval);
        for (size_t k = 0; k < t->triangles.count; k++)
            s->approach[t->triangles.items[k]] = found;
        if (summits && t->side != 0 && found.grade > 0)
            COTA_TRY(raise_terrace(s, t));
    }
    return COTA_OK;
}

cota_status cota_terraces_measure(cota_terraces *s, bool summits)
{
    terrace t = {0};
    cota_status status = measure_all(s, &t, summits);
    memset(s->seen, 0, s->mesh->triangle_count);
    free(t.triangles.items);
    return status;
}
