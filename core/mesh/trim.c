#include "core/mesh/trim.h"

#include "core/base/memory.h"

#include <string.h>

/* So many points around one show what gap is usual there: most lie clear of the outline. */
enum { NEIGHBOURHOOD = 128 };

/* A gap may be this many times the usual one before it counts as a bay. */
#define DIAMETER_IN_GAPS 2.5

/* A shot is lone if the next is this many times as far as is usual around it. */
#define LONE_SPACINGS 3.0

/* Of 120 degrees. A flatter corner lies on a shore; a sharper one faces across a gap. */
#define FLAT_COSINE (-0.5)

typedef struct {
    uint32_t edge;
    double length;
} outline_edge;

typedef struct {
    cota_mesh *mesh;
    float *usual_gap; /* for each point on the outline; 0 for the others */
    uint32_t *seen_from;
    outline_edge *heap; /* those that are yet to be tried */
    size_t count, capacity;
} trimmer;

/* The edges at a point: the longest reaches the next section or string. */
typedef struct {
    double shortest, longest;
} spokes;

static int compare_longest(const void *first, const void *second)
{
    const spokes *a = first, *b = second;
    return (a->longest > b->longest) - (a->longest < b->longest);
}

/* Weighted by the shortest edges, so a string counts by its length, however closely it was shot. A
 * lone point counts for no more than the others' gaps. */
static double median_gap(spokes *at, size_t count)
{
    qsort(at, count, sizeof *at, compare_longest);
    double left = 0, most = at[count / 2].longest;
    for (size_t i = 0; i < count; i++)
        left += cota_min(at[i].shortest, most) / 2;
    size_t i = 0;
    while (i + 1 < count && (left -= cota_min(at[i].shortest, most)) > 0)
        i++;
    return at[i].longest;
}

static float usual_gap_at(const trimmer *t, uint32_t centre)
{
    const cota_mesh *mesh = t->mesh;
    uint32_t near[NEIGHBOURHOOD] = {centre};
    spokes at[NEIGHBOURHOOD];
    size_t count = 1;
    t->seen_from[centre] = centre + 1;
    for (size_t i = 0; i < count; i++) {
        uint32_t first = mesh->vertex_edge[near[i]], e = first;
        at[i] = (spokes){INFINITY, 0};
        do {
            uint32_t other = mesh->vertex[cota_edge_next(e)];
            double length = cota_edge_length(mesh, e);
            at[i] = (spokes){cota_min(length, at[i].shortest), cota_max(length, at[i].longest)};
            if (count < NEIGHBOURHOOD && t->seen_from[other] != centre + 1) {
                t->seen_from[other] = centre + 1;
                near[count++] = other;
            }
        } while ((e = cota_edge_around(mesh, e)) != first && e != COTA_NONE);
    }
    /* A lone shot has only its own gap, so those around dense work keep the ground between them. */
    double spacing = 0;
    for (size_t i = 0; i < count; i++)
        spacing += at[i].shortest / (double)count;
    double own = at[0].shortest > LONE_SPACINGS * spacing ? at[0].longest : 0;
    return (float)cota_max(median_gap(at, count), own);
}

/* Puts half-edge e on the outline. */
static bool expose(trimmer *t, uint32_t e)
{
    uint32_t point = t->mesh->vertex[e];
    if (t->usual_gap[point] == 0)
        t->usual_gap[point] = usual_gap_at(t, point);
    if (!COTA_RESERVE(t->heap, t->capacity, t->count + 1))
        return false;
    outline_edge added = {e, cota_edge_length(t->mesh, e)};
    size_t i = t->count++;
    for (; i > 0 && t->heap[(i - 1) / 2].length < added.length; i = (i - 1) / 2)
        t->heap[i] = t->heap[(i - 1) / 2];
    t->heap[i] = added;
    return true;
}

static uint32_t take_longest(trimmer *t)
{
    uint32_t longest = t->heap[0].edge;
    outline_edge last = t->heap[--t->count];
    size_t i = 0;
    for (size_t child = 1; child < t->count; i = child, child = 2 * i + 1) {
        child += child + 1 < t->count && t->heap[child + 1].length > t->heap[child].length;
        if (t->heap[child].length <= last.length)
            break;
        t->heap[i] = t->heap[child];
    }
    t->heap[i] = last;
    return longest;
}

/* Whether a gap like that of half-edge e lies right behind one of its ends. Few points of a
 * closely logged track have an edge to the next track, so the usual gap does not show those. */
static bool gap_repeats(const cota_mesh *mesh, uint32_t e)
{
    const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, cota_edge_next(e));
    for (int side = 0; side < 2; side++) {
        cota_point at = cota_point_between(a, b, side ? 1.25 : -0.25);
        uint32_t behind =
            cota_mesh_locate(mesh, at.x - (b->y - a->y) / 4, at.y + (b->x - a->x) / 4, COTA_NONE);
        if (behind != COTA_NONE &&
            fabs(log2(cota_edge_length(mesh, cota_longest_edge(mesh, behind)) /
                      cota_plan_distance(a, b))) < 1)
            return true;
    }
    return false;
}

/* Whether the disc passes between the ends of half-edge e, or leans on them and touches the third
 * corner. A third corner that is on the outline already would pinch the domain, or be cut off. */
static bool disc_enters(const trimmer *t, uint32_t e)
{
    const cota_mesh *mesh = t->mesh;
    uint32_t from = mesh->vertex[e], to = mesh->vertex[cota_edge_next(e)],
             third = mesh->vertex[cota_edge_prev(e)];
    if (t->usual_gap[third] != 0 || (mesh->edge_kind && mesh->edge_kind[e] != COTA_EDGE_FREE))
        return false;
    double diameter = DIAMETER_IN_GAPS * cota_min(t->usual_gap[from], t->usual_gap[to]);
    const cota_point *a = &mesh->points[from], *b = &mesh->points[to], *c = &mesh->points[third];
    double ab = cota_plan_distance(a, b), ac = cota_plan_distance(a, c),
           bc = cota_plan_distance(b, c);
    if (ac * ac + bc * bc - ab * ab < 2 * FLAT_COSINE * ac * bc)
        return ab * ac * bc > diameter * cota_twice_area(a, b, c);
    return ab > diameter && !gap_repeats(mesh, e);
}

/* The longest edge first, so a lone point stays joined to the nearest ground. */
static bool trim(trimmer *t)
{
    cota_mesh *mesh = t->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (mesh->twin[e] == COTA_NONE && !expose(t, e))
            return false;
    while (t->count) {
        uint32_t e = take_longest(t);
        if (!disc_enters(t, e))
            continue;
        mesh->outside[e / 3] = 1;
        if (!expose(t, mesh->twin[cota_edge_next(e)]) || !expose(t, mesh->twin[cota_edge_prev(e)]))
            return false;
    }
    return true;
}

cota_status cota_domain_trim(cota_context *ctx, cota_mesh *mesh)
{
    trimmer t = {mesh, cota_alloc_zero(mesh->point_count, sizeof *t.usual_gap),
                 cota_alloc_zero(mesh->point_count, sizeof *t.seen_from)};
    mesh->outside = cota_alloc_zero(mesh->triangle_count, 1);
    bool is_done = t.usual_gap && t.seen_from && mesh->outside && trim(&t);
    free(t.usual_gap);
    free(t.seen_from);
    free(t.heap);
    if (!is_done)
        return cota_fail_memory(ctx, "the triangulation");
    if (!memchr(mesh->outside, 1, mesh->triangle_count)) {
        free(mesh->outside);
        mesh->outside = NULL;
    }
    return COTA_OK;
}
