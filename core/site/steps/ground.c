/* The ground on one side of a step: a plane through the nearest points there. */
#include "core/base/memory.h"
#include "core/site/steps/steps.h"

enum { WANTED_POINTS = 14, MAX_TRIANGLES = 600 };

/* A direction in which the points spread less than this, beside the other, gives no slope. */
#define LEAST_SPREAD 1e-3

/* The weighted plane's height at the origin. It is kept near the points' own heights. */
static double plane_height(const cota_point *points, int count)
{
    double weights[WANTED_POINTS], nearest[3] = {INFINITY, INFINITY, INFINITY}, sum = 0;
    for (int i = 0; i < count; i++) {
        double d = weights[i] = points[i].x * points[i].x + points[i].y * points[i].y;
        for (int k = 0; k < 3; k++) {
            double farther = cota_max(nearest[k], d);
            nearest[k] = cota_min(nearest[k], d);
            d = farther;
        }
    }
    cota_point mean = {0, 0, 0};
    cota_range range = {INFINITY, -INFINITY};
    for (int i = 0; i < count; i++) {
        sum += weights[i] = pow(1 + 2 * weights[i] / nearest[cota_lesser(count, 3) - 1], -3);
        mean = (cota_point){mean.x + weights[i] * points[i].x, mean.y + weights[i] * points[i].y,
                            mean.z + weights[i] * (points[i].z - points->z)};
        range = (cota_range){cota_min(points[i].z, range.low), cota_max(points[i].z, range.high)};
    }
    mean = (cota_point){mean.x / sum, mean.y / sum, points->z + mean.z / sum};
    double xx = 0, xy = 0, yy = 0, xz = 0, yz = 0;
    for (int i = 0; i < count; i++) {
        double x = points[i].x - mean.x, y = points[i].y - mean.y, z = points[i].z - mean.z;
        xx += weights[i] * x * x;
        xy += weights[i] * x * y;
        yy += weights[i] * y * y;
        xz += weights[i] * x * z;
        yz += weights[i] * y * z;
    }
    double spread = xx + yy, det = xx * yy - xy * xy, z = mean.z;
    if (det > LEAST_SPREAD * spread * spread)
        z -= (mean.x * (yy * xz - xy * yz) + mean.y * (xx * yz - xy * xz)) / det;
    else if (spread > 0)
        z -= (mean.x * xz + mean.y * yz) / spread;
    double relief = range.high - range.low;
    return cota_clamp(z, range.low - relief, range.high + relief);
}

/* Leaves out what is all but on the step: it may belong to the other side. */
static bool is_in_angle(const cota_point *at, const cota_point *first, const cota_point *last,
                        const cota_point *p)
{
    double margin = 0.02 * cota_plan_distance(at, first) * cota_plan_distance(at, last);
    int inside = (cota_twice_area(at, first, p) > margin) + (cota_twice_area(last, at, p) > margin);
    return inside > (cota_twice_area(at, first, last) > 0);
}

cota_status cota_ground_height(const cota_editor *editor, cota_ground_search *search, uint32_t edge,
                               const cota_point *first, const cota_point *last, cota_point *at)
{
    const cota_mesh *mesh = editor->mesh;
    if (!search->stamps &&
        !(search->stamps = cota_alloc_zero((size_t)mesh->triangle_count + mesh->point_count,
                                           sizeof *search->stamps)))
        return cota_fail_memory(editor->ctx, "the ground beside walls and faults");
    uint32_t *stamps = search->stamps, stamp = ++search->stamp, entries[MAX_TRIANGLES] = {edge};
    cota_point points[WANTED_POINTS];
    int count = 0;
    stamps[edge / 3] = stamp;
    for (int i = 0, queued = 1; i < queued && count < WANTED_POINTS; i++) {
        uint32_t e = entries[i], apex = mesh->vertex[cota_edge_prev(e)];
        const cota_point *p = &mesh->points[apex];
        if (stamps[mesh->triangle_count + apex] != stamp &&
            !(editor->site->flags[apex] & COTA_ON_STEP) && is_in_angle(at, first, last, p))
            points[count++] = (cota_point){p->x - at->x, p->y - at->y, p->z};
        stamps[mesh->triangle_count + apex] = stamp;
        for (int k = 0; k < 2 && queued < MAX_TRIANGLES; k++) {
            e = cota_edge_next(e);
            if (mesh->edge_kind[e] == COTA_EDGE_STEP || cota_edge_is_on_hull(mesh, e) ||
                stamps[mesh->twin[e] / 3] == stamp)
                continue;
            stamps[mesh->twin[e] / 3] = stamp;
            entries[queued++] = mesh->twin[e];
        }
    }
    at->z = count ? plane_height(points, count) : NAN;
    return COTA_OK;
}
