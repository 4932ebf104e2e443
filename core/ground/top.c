/* The top surface of a cloud. A point is under it if much higher points lie all around, which is
 * never so on a slope or at the foot of a straight wall. */
#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/ground/ground.h"
#include "core/mesh/mesh.h"

#define PIT_DEPTH 1.0 /* metres */
/* A spike is above all of its neighbours by this many metres, and by more than they are away. A
 * flock of a few strays, as of birds or on a wire, must be higher by a factor. */
#define SPIKE_HEIGHT 2.0
#define FLOCK_FACTOR 3.0
enum { NEIGHBOURS = 16, FEW = 3, ROUNDS = 4, RUN = 4096 };

typedef struct {
    const cota_cloud *cloud;
    cota_point *points; /* those still in the top, in metres */
    size_t count;
    cota_kdtree *tree;
    bool *drops;
} peeler;

static bool is_spike(const peeler *p, const cota_point *own, const cota_neighbour *near,
                     size_t count)
{
    double gap = cota_max(SPIKE_HEIGHT, sqrt(near[count - 1].distance2));
    size_t below = 0, far_below = 0;
    for (size_t i = 0; i < count; i++) {
        below += p->points[near[i].index].z < own->z - gap;
        far_below += p->points[near[i].index].z < own->z - FLOCK_FACTOR * gap;
    }
    return below == NEIGHBOURS - 1 || far_below >= NEIGHBOURS - FEW;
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
    if (found >= NEIGHBOURS - FEW) /* as good as surrounded, at the cloud's edge too */
        return true;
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
        p->drops[i] = is_pit(p, own, near, count) || is_spike(p, own, near, count);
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
