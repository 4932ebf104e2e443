#include "core/contour/coverage.h"

#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/mesh/index.h"
#include "core/site/site.h"

/* Chords of this angle stay within a thousandth of the radius of their arc. */
#define CHORD_ANGLE (COTA_PI / 36)

/* The discs are this much smaller than asked, so that no three circles of a lattice meet at a
 * place.
 */
#define SHRINK (1 - 3.1830989e-6)

/* Where a point's circle leaves a neighbour's disc, or enters one, going counter-clockwise. */
typedef struct {
    cota_xy at;
    double angle;
    bool leaves;
} crossing;

typedef struct {
    crossing *items;
    size_t count, capacity;
} crossings;

static bool is_nearer(const cota_point *p, cota_xy to, double radius)
{
    return (p->x - to.x) * (p->x - to.x) + (p->y - to.y) * (p->y - to.y) < radius * radius;
}

/* Adds the crossings of the circles at the two ends of half-edge e that no third disc covers. */
static bool add_crossings(const cota_mesh *mesh, uint32_t e, double radius, crossings *list)
{
    const cota_point *own = cota_edge_point(mesh, e),
                     *other = cota_edge_point(mesh, cota_edge_next(e));
    const cota_point *left = cota_edge_point(mesh, cota_edge_prev(e)),
                     *right = cota_edge_point(mesh, cota_edge_prev(mesh->twin[e]));
    double dx = other->x - own->x, dy = other->y - own->y;
    double aside = sqrt(radius * radius / (dx * dx + dy * dy) - 0.25);
    for (int side = -1; side <= 1; side += 2) {
        /* The same bits from either end. */
        cota_xy at = {0.5 * (own->x + other->x) - side * aside * dy,
                      0.5 * (own->y + other->y) + side * aside * dx};
        if (is_nearer(left, at, radius) || is_nearer(right, at, radius))
            continue;
        if (!COTA_RESERVE(list->items, list->capacity, list->count + 1))
            return false;
        list->items[list->count++] = (crossing){at, atan2(at.y - own->y, at.x - own->x), side > 0};
    }
    return true;
}

static cota_status add_arc(cota_context *ctx, cota_coverage *c, const cota_point *centre,
                           const crossing *from, cota_xy to, double turn)
{
    size_t chords = (size_t)(turn / CHORD_ANGLE) + 1, start = c->shape.xy_count;
    if (8 * (double)start > COTA_MAX_VERTICES)
        return cota_fail(
            ctx, COTA_ERROR_LIMIT,
            "a gap of %g leaves nearly every point as an island.\nGive a larger -max_gap.",
            c->radius);
    if (!COTA_RESERVE(c->shape.xy, c->xy_capacity, start + chords + 1) ||
        !COTA_RESERVE(c->arcs, c->arc_capacity, c->arc_count + 1))
        return cota_fail_memory(ctx, "the outline of -max_gap");
    cota_xy *xy = c->shape.xy + start;
    xy[0] = from->at;
    for (size_t i = 1; i < chords; i++) {
        double angle = from->angle + turn * (double)i / (double)chords;
        xy[i] = (cota_xy){centre->x + SHRINK * c->radius * cos(angle),
                          centre->y + SHRINK * c->radius * sin(angle)};
    }
    xy[chords] = to;
    c->shape.xy_count += chords + 1;
    c->arcs[c->arc_count++] = (cota_boundary_run){{start, chords + 1}, 0};
    return COTA_OK;
}

static double turn_between(const crossing *from, const crossing *to)
{
    return to->angle - from->angle + (to->angle < from->angle ? 2 * COTA_PI : 0);
}

static cota_status add_circle(cota_context *ctx, cota_coverage *c, const cota_mesh *mesh,
                              uint32_t point, crossings *list)
{
    const cota_point *own = &mesh->points[point];
    double radius = SHRINK * c->radius;
    bool is_alone = true;
    list->count = 0;
    uint32_t first = mesh->vertex_edge[point], e = first;
    do {
        if (cota_edge_length(mesh, e) >= 2 * radius)
            continue;
        is_alone = false;
        if (!add_crossings(mesh, e, radius, list))
            return cota_fail_memory(ctx, "the outline of -max_gap");
    } while ((e = cota_edge_around(mesh, e)) != first);
    crossing east = {{own->x + radius, own->y}};
    if (is_alone)
        return add_arc(ctx, c, own, &east, east.at, 2 * COTA_PI);
    for (const crossing *from = list->items; from < list->items + list->count; from++) {
        const crossing *next = NULL;
        for (const crossing *to = list->items; from->leaves && to < list->items + list->count; to++)
            if (!to->leaves && (!next || turn_between(from, to) < turn_between(from, next)))
                next = to;
        if (next)
            COTA_TRY(add_arc(ctx, c, own, from, next->at, turn_between(from, next)));
    }
    return COTA_OK;
}

cota_status cota_coverage_add(cota_context *ctx, cota_coverage *coverage, cota_point *points,
                              size_t count, const cota_box *block)
{
    if (!count)
        return COTA_OK;
    /* A frame out of reach puts a closed fan round every point, even of points in line. */
    cota_box around = cota_box_of(points, count);
    cota_box frame = cota_box_widened(around, 4 * coverage->radius + (around.xmax - around.xmin) +
                                                  (around.ymax - around.ymin));
    for (int corner = 0; corner < 4; corner++)
        points[count++] = (cota_point){corner & 1 ? frame.xmax : frame.xmin,
                                       corner & 2 ? frame.ymax : frame.ymin};
    for (size_t i = 0; i < count; i++)
        points[i].z = 0;
    cota_duplicate_count merged;
    cota_mesh *mesh;
    COTA_TRY(cota_points_clean(ctx, points, &count, COTA_DUPLICATES_MIN, &merged));
    COTA_TRY(cota_mesh_delaunay(ctx, points, count, &mesh));
    crossings list = {0};
    cota_status status = COTA_OK;
    for (uint32_t i = 0; status == COTA_OK && i < count; i++) {
        const cota_point *p = &points[i];
        if (cota_box_holds(&around, p->x, p->y) && cota_box_holds(block, p->x, p->y) &&
            p->x < block->xmax && p->y < block->ymax)
            status = add_circle(ctx, coverage, mesh, i, &list);
    }
    free(list.items);
    cota_mesh_free(mesh);
    return status;
}

cota_status cota_coverage_finish(cota_context *ctx, cota_coverage *coverage)
{
    return cota_bands_build(ctx, &coverage->shape, coverage->arcs, coverage->arc_count);
}

void cota_coverage_free(cota_coverage *coverage)
{
    cota_contours_free(&coverage->shape);
    free(coverage->arcs);
}
