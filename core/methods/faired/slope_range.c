/* The nearest slope whose tangents stay within the ranges of the triangles around a point. Each
 * range bounds the slope along two edges, so the slopes that fit are a convex polygon round zero.
 * The nearest point of that changes little when the heights do. */
#include "core/methods/faired/faired.h"
#include "core/methods/shape/shape.h"

/* A tangent stays in range for this share of an edge, which also keeps the edge from turning back.
 */
#define TANGENT_SHARE (1.0 / 3)

/* Directions that differ by less than this many radians are one. */
#define PARALLEL 1e-6

enum { MOST_LIMITS = 128 };

/* The slope along `unit` is at most `most`, which is not negative. */
typedef struct {
    cota_xy unit;
    double most;
} limit;

/* The heights that a tangent may have on the way to the point that half-edge `end` leaves. A node
 * on a crest or in a gully drains only along it, and a dip in that edge would cut it off. */
COTA_INLINE cota_range room_toward(const cota_shape *shape, double z, uint32_t end, cota_range room)
{
    const cota_site *site = shape->patches.base.site;
    if (site->mesh->vertex[end] < site->count - site->node_count)
        return room;
    const cota_point_shape *node = cota_shape_at(shape, end);
    double other = cota_edge_point(site->mesh, end)->z;
    return cota_common_range(room, (cota_range){cota_min(z, other - cota_widen(node->below)),
                                                cota_max(z, other + cota_widen(node->above))});
}

COTA_INLINE bool is_within(cota_range range, double z) { return z > range.low && z < range.high; }

/* Most tangents are within the corners' own heights, which need no looking up. */
COTA_INLINE bool fits(const cota_shape *shape, uint32_t sector, cota_xy slope)
{
    const cota_mesh *mesh = shape->patches.base.mesh;
    const cota_point *p = cota_edge_point(mesh, sector);
    COTA_EACH_SECTOR_EDGE (e, mesh, sector) {
        const cota_point *a = cota_edge_point(mesh, cota_edge_next(e)),
                         *b = cota_edge_point(mesh, cota_edge_prev(e));
        double first = p->z + TANGENT_SHARE * cota_dot(slope, cota_step(p, a)),
               second = p->z + TANGENT_SHARE * cota_dot(slope, cota_step(p, b));
        cota_range room = cota_range_of((double[]){p->z, a->z, b->z}, 3);
        if (cota_min(first, second) <= room.low || cota_max(first, second) >= room.high)
            room = cota_shape_range(shape, e / 3);
        if (!is_within(room_toward(shape, p->z, cota_edge_next(e), room), first) ||
            !is_within(room_toward(shape, p->z, cota_edge_prev(e), room), second))
            return false;
    }
    return true;
}

/* Gives their number, or -1 if there are too many. */
static int list_limits(const cota_shape *shape, uint32_t sector, limit *limits)
{
    const cota_site *site = shape->patches.base.site;
    const cota_point *p = cota_edge_point(site->mesh, sector);
    int count = 0;
    COTA_EACH_SECTOR_EDGE (e, site->mesh, sector) {
        cota_range range = cota_shape_range(shape, e / 3);
        const uint32_t edge[2] = {e, cota_edge_prev(e)}, end[2] = {cota_edge_next(e), edge[1]};
        for (int k = 0; k < 2; k++) {
            if (cota_shape_is_straight(site, edge[k]))
                continue;
            if (count == MOST_LIMITS)
                return -1;
            cota_range room = room_toward(shape, p->z, end[k], range);
            cota_xy step = cota_step(p, cota_edge_point(site->mesh, end[k]));
            double per_length = 1 / sqrt(cota_dot(step, step)),
                   per_run = per_length / TANGENT_SHARE;
            cota_xy unit = {step.x * per_length, step.y * per_length};
            limits[count++] = (limit){unit, (room.high - p->z) * per_run};
            limits[count++] = (limit){{-unit.x, -unit.y}, (p->z - room.low) * per_run};
        }
    }
    return count;
}

/* The point nearest to the slope on the polygon's side along one limit, if it has such a side. */
static bool nearest_on_side(const limit *limits, int count, limit own, cota_xy slope,
                            cota_xy *nearest)
{
    cota_xy foot = {own.most * own.unit.x, own.most * own.unit.y},
            along = {-own.unit.y, own.unit.x};
    cota_range side = {-INFINITY, INFINITY};
    for (const limit *other = limits; other < limits + count; other++) {
        double rate = cota_dot(other->unit, along),
               left = other->most - cota_dot(other->unit, foot);
        if (rate > PARALLEL)
            side.high = cota_min(left / rate, side.high);
        else if (rate < -PARALLEL)
            side.low = cota_max(left / rate, side.low);
        else if (left < -PARALLEL * own.most)
            return false;
    }
    double at = cota_clamp(cota_dot(slope, along), side.low, side.high);
    *nearest = (cota_xy){foot.x + at * along.x, foot.y + at * along.y};
    return side.low <= side.high;
}

static cota_xy nearest_slope(const limit *limits, int count, cota_xy slope)
{
    cota_xy best = {0, 0}, found;
    double least = cota_dot(slope, slope);
    bool any_passed = count < 0;
    for (int i = 0; i < count; i++) {
        if (cota_dot(slope, limits[i].unit) <= limits[i].most)
            continue;
        any_passed = true;
        if (!nearest_on_side(limits, count, limits[i], slope, &found))
            continue;
        cota_xy change = {found.x - slope.x, found.y - slope.y};
        if (cota_dot(change, change) < least) {
            least = cota_dot(change, change);
            best = found;
        }
    }
    return any_passed ? best : slope;
}

cota_status cota_plate_limit_slopes(cota_context *ctx, const cota_slope_job *job,
                                    const uint32_t *sectors, size_t count)
{
    (void)ctx;
    limit limits[MOST_LIMITS];
    for (size_t i = 0; i < count; i++) {
        cota_xy *slope = &job->slopes->first[job->slopes->slot[sectors[i]]];
        if (!fits(job->user, sectors[i], *slope))
            *slope = nearest_slope(limits, list_limits(job->user, sectors[i], limits), *slope);
    }
    return COTA_OK;
}
