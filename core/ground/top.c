/* The top surface of a cloud. A point is under it if much higher points lie all around, which is
 * never so on a slope or at the foot of a straight wall. */
#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/ground/ground.h"
#include "core/mesh/mesh.h"

#define PIT_DEPTH 1.0   /* metres */
#define STRAY_GAP 5.0   /* metres of empty air, at the least, between a stray and the rest */
#define STRAY_SLOPE 3.0 /* and so many times the width of its neighbourhood */
enum { NEIGHBOURS = 16, STRAY_FLOCK = 3, ROUNDS = 4, RUN = 4096 };

typedef struct {
    const cota_cloud *cloud;
    cota_point *points; /* those still in the top, in metres */
    size_t count;
    cota_kdtree *tree;
    bool *drops;
    bool seeks_strays;
} peeler;

static bool is_stray(const peeler *p, const cota_point *own, const cota_neighbour *near,
                     size_t count)
{
    double gap = cota_max(STRAY_GAP, STRAY_SLOPE * sqrt(near[count - 1].distance2));
    size_t above = 0, below = 0;
    for (size_t i = 0; i < count; i++) {
        above += p->points[near[i].index].z > own->z + gap;
        below += p->points[near[i].index].z < own->z - gap;
    }
    return count == NEIGHBOURS && (above + STRAY_FLOCK >= count || below + STRAY_FLOCK >= count);
}

/* The higher neighbours surround a point unless one of them has all the others on its left. */
static bool is_pit(const peeler *p, const cota_point *own, const cota_neighbour *near, size_t count)
{
    const cota_point *higher[NEIGHBOURS];
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        const cota_point *q = &p->points[near[i].index];
        if (q->z > own->z && near[i].distance2 == 0)
            return true;
        if (q->z > own->z + PIT_DEPTH)
            higher[found++] = q;
    }
    for (size_t i = 0; i < found; i++) {
        size_t k = 0;
        while (k < found && cota_twice_area(own, higher[i], higher[k]) >= 0)
            k++;
        if (k == found)
            return false;
    }
    return found > 0;
}

static cota_status test_run(cota_context *ctx, size_t run, int slot, void *user)
{
    (void)ctx, (void)slot;
    const peeler *p = user;
    for (size_t i = run * RUN; i < p->count && i < (run + 1) * RUN; i++) {
        const cota_point *own = &p->points[i];
        cota_neighbour near[NEIGHBOURS];
        size_t count =
            cota_kdtree_nearest(p->tree, own->x, own->y, NEIGHBOURS, INFINITY, NULL, near);
        p->drops[i] =
            is_pit(p, own, near, count) || (p->seeks_strays && is_stray(p, own, near, count));
    }
    return COTA_OK;
}

static cota_status peel(cota_context *ctx, peeler *p, bool *is_top)
{
    const cota_cloud *cloud = p->cloud;
    size_t dropped = cloud->count;
    for (int round = 0; round < ROUNDS && dropped; round++) {
        p->count = dropped = 0;
        for (size_t i = 0; i < cloud->count; i++)
            if (is_top[i])
                p->points[p->count++] = (cota_point){cloud->points[i].x * cloud->x_metres,
                                                     cloud->points[i].y * cloud->y_metres,
                                                     cloud->points[i].z * cloud->z_metres};
        p->seeks_strays = round == 0;
        COTA_TRY(cota_kdtree_build(ctx, p->points, p->count, &p->tree));
        cota_status status = cota_parallel_for(ctx, (p->count + RUN - 1) / RUN, test_run, p);
        cota_kdtree_free(p->tree);
        COTA_TRY(status);
        for (size_t i = 0, k = 0; i < cloud->count; i++)
            if (is_top[i] && p->drops[k++]) {
                is_top[i] = false;
                dropped++;
            }
    }
    return COTA_OK;
}

cota_status cota_cloud_top(cota_context *ctx, const cota_cloud *cloud, bool *is_top)
{
    peeler p = {cloud, cota_alloc(cloud->count, sizeof *p.points),
                .drops = cota_alloc_zero(cloud->count, sizeof *p.drops)};
    for (size_t i = 0; i < cloud->count; i++)
        is_top[i] = true;
    cota_status status =
        p.points && p.drops ? peel(ctx, &p, is_top) : cota_fail_memory(ctx, "the top surface");
    free(p.points);
    free(p.drops);
    return status;
}
