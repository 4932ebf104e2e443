/* What the plate needs to know of each shot: how fine to be there, and which heights it may take.
 */
#include "core/base/memory.h"
#include "core/methods/faired/faired.h"
#include "core/methods/shape/shape.h"

/* What is usual in an area is a mean over so many rings of neighbours. */
enum { USUAL_RINGS = 12 };

/* Round ground may pass the heights around a shot by this share of their usual range. */
#define ROUND_OVERSHOOT 0.7

/* Between contours the plate is so many times as coarse. */
#define CONTOUR_COARSENESS 1.5

/* The distance to the third nearest neighbour, which one close pair does not change. */
static double spacing_at(const cota_mesh *mesh, uint32_t shot)
{
    double least[3] = {INFINITY, INFINITY, INFINITY};
    for (cota_ring ring = cota_ring_of(mesh, shot); cota_ring_next(&ring);) {
        double distance = cota_plan_distance(&mesh->points[shot], &mesh->points[ring.point]);
        least[2] = cota_clamp(distance, least[1], least[2]);
        least[1] = cota_clamp(distance, least[0], least[1]);
        least[0] = cota_min(distance, least[0]);
    }
    return isinf(least[2]) ? least[1] : least[2];
}

/* From the directions and slopes to the neighbours, in steps far coarser than any rounding. The odd
 * numbers keep round coordinates off the borders of the steps. */
static uint32_t seed_at(const cota_mesh *mesh, uint32_t shot)
{
    const cota_point *p = &mesh->points[shot];
    uint64_t sum = 0;
    for (cota_ring ring = cota_ring_of(mesh, shot); cota_ring_next(&ring);) {
        const cota_point *q = &mesh->points[ring.point];
        double size = (fabs(q->x - p->x) + fabs(q->y - p->y) + fabs(q->z - p->z)) / 99.71;
        sum += cota_hash((uint64_t)((q->x - p->x) / size + 100.37) << 8 |
                         (uint64_t)((q->z - p->z) / size + 100.37));
    }
    return (uint32_t)sum;
}

static cota_range heights_around(const cota_mesh *mesh, uint32_t shot)
{
    cota_range range = {mesh->points[shot].z, mesh->points[shot].z};
    for (cota_ring ring = cota_ring_of(mesh, shot); cota_ring_next(&ring);)
        range = (cota_range){cota_min(mesh->points[ring.point].z, range.low),
                             cota_max(mesh->points[ring.point].z, range.high)};
    return range;
}

static cota_status describe(const cota_plate *plate, float *near_size, float *log_size,
                            float *relief)
{
    const uint32_t *first = plate->shots.items, *end = first + plate->shots.count;
    for (const uint32_t *v = first; v < end; v++) {
        cota_plate_point *own = cota_plate_at(plate, *v);
        own->bounds = heights_around(plate->mesh, *v);
        own->size = COTA_PLATE_FINENESS * spacing_at(plate->mesh, *v);
        own->seed = seed_at(plate->mesh, *v);
        own->shot = *v;
        own->hinge = COTA_NONE;
        own->is_free =
            (plate->site->flags[*v] & (COTA_ADDED | COTA_ON_LINE | COTA_ON_STEP)) == COTA_ADDED;
        near_size[*v] = (float)own->size;
        log_size[*v] = cota_rough_log2((float)own->size);
        relief[*v] = (float)(own->bounds.high - own->bounds.low);
    }
    COTA_TRY(cota_plate_average(plate, near_size, 1));
    COTA_TRY(cota_plate_average(plate, log_size, USUAL_RINGS));
    COTA_TRY(cota_plate_average(plate, relief, USUAL_RINGS));
    for (const uint32_t *v = first; v < end; v++) {
        cota_plate_point *own = cota_plate_at(plate, *v);
        double more = ROUND_OVERSHOOT * own->roundness * relief[*v];
        own->bounds = cota_common_range(cota_widen_heights(own->bounds, more), plate->limits);
        own->size = cota_min(own->size, near_size[*v]); /* or a lone apex would be blunt */
        own->usual_log_size = log_size[*v];
        if (cota_site_is_contours(plate->site)) /* their vertices crowd, and are no breaks */
            own->size = CONTOUR_COARSENESS * cota_max(own->size, exp2((double)log_size[*v]));
    }
    return COTA_OK;
}

cota_status cota_plate_find_scales(cota_plate *plate)
{
    size_t count = plate->mesh->point_count;
    float *values = cota_alloc(3 * count, sizeof *values);
    cota_status status = values ? describe(plate, values, values + count, values + 2 * count)
                                : cota_fail_memory(plate->ctx, "the surface");
    free(values);
    return status;
}

cota_status cota_plate_average(const cota_plate *plate, float *value, int times)
{
    const cota_numbers *shots = &plate->shots;
    float *mean = cota_alloc(shots->count, sizeof *mean);
    if (!mean)
        return cota_fail_memory(plate->ctx, "the surface");
    while (times-- > 0) {
        for (size_t i = 0; i < shots->count; i++) {
            float sum = value[shots->items[i]], count = 1;
            for (cota_ring ring = cota_ring_of(plate->mesh, shots->items[i]);
                 cota_ring_next(&ring);)
                if (cota_plate_has(plate, ring.point))
                    sum += value[ring.point], count++;
            mean[i] = sum / count;
        }
        for (size_t i = 0; i < shots->count; i++)
            value[shots->items[i]] = mean[i];
    }
    free(mean);
    return COTA_OK;
}
