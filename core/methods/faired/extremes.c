/* No pit and no hump without a shot in it. Each free point is raised until water would run from it
 * to a fixed point or off the edge, and then the same is done upside down: a morphological
 * reconstruction. */
#include "core/base/memory.h"
#include "core/methods/faired/faired.h"

typedef struct {
    const cota_plate *plate;
    double up;     /* 1, or -1 to turn the ground over */
    double *level; /* of the water at each point that is not DRY */
    uint8_t *state;
    cota_numbers queue;
} flood;

enum { DRY, FLOODED, QUEUED };

/* The points that a site adds between contours mark its summits and hollows, so they drain too. */
static bool may_flood(const cota_plate *plate, uint32_t point)
{
    return plate->mesh->twin[plate->mesh->vertex_edge[point]] != COTA_NONE &&
           (point >= plate->first_node || !cota_site_is_contours(plate->site));
}

/* Lets the water at a point fall to that of its lowest neighbour, and queues those that follow. */
static cota_status drain(flood *f, uint32_t point)
{
    const cota_mesh *mesh = f->plate->mesh;
    double lowest = INFINITY, ground = f->up * mesh->points[point].z;
    for (cota_ring ring = cota_ring_of(mesh, point); lowest > ground && cota_ring_next(&ring);)
        lowest = cota_min(f->state[ring.point] ? f->level[ring.point]
                                               : f->up * mesh->points[ring.point].z,
                          lowest);
    double level = cota_max(ground, lowest);
    f->state[point] = level > ground ? FLOODED : DRY;
    if (!(level < f->level[point]))
        return COTA_OK;
    f->level[point] = level;
    for (cota_ring ring = cota_ring_of(mesh, point); cota_ring_next(&ring);)
        if (f->state[ring.point] == FLOODED && f->level[ring.point] > level) {
            f->state[ring.point] = QUEUED;
            COTA_TRY(cota_numbers_push(f->plate->ctx, &f->queue, ring.point));
        }
    return COTA_OK;
}

static cota_status fill_pits(flood *f)
{
    const cota_plate *plate = f->plate;
    const uint32_t *first = plate->free.items, *end = first + plate->free.count;
    f->queue.count = 0;
    for (const uint32_t *v = first; v < end; v++)
        if (may_flood(plate, *v)) {
            f->level[*v] = INFINITY;
            f->state[*v] = QUEUED;
            COTA_TRY(cota_numbers_push(plate->ctx, &f->queue, *v));
        }
    for (size_t i = 0; i < f->queue.count; i++)
        COTA_TRY(drain(f, f->queue.items[i]));
    for (const uint32_t *v = first; v < end; v++) {
        if (f->state[*v] == DRY)
            continue;
        double z = plate->site->points[*v].z = f->up * f->level[*v];
        cota_range *bounds = &cota_plate_at(plate, *v)->bounds;
        *bounds = f->up > 0 ? (cota_range){z, cota_max(bounds->high, z)}
                            : (cota_range){cota_min(bounds->low, z), z};
    }
    return COTA_OK;
}

cota_status cota_plate_remove_extremes(cota_plate *plate)
{
    size_t count = plate->mesh->point_count;
    flood f = {plate, 1, cota_alloc(count, sizeof *f.level), cota_alloc_zero(count, 1)};
    cota_status status =
        f.level && f.state ? fill_pits(&f) : cota_fail_memory(plate->ctx, "the surface");
    f.up = -1;
    if (status == COTA_OK)
        status = fill_pits(&f);
    free(f.level);
    free(f.state);
    free(f.queue.items);
    return status;
}
