/* Local kriging at each of a run of sectors. */
#ifndef COTA_SHAPE_KRIGING_PASS_H
#define COTA_SHAPE_KRIGING_PASS_H

#include "core/methods/shape/local_kriging.h"
#include "core/methods/shape/shape.h"

/* What was found at one sector. */
typedef struct cota_kriged_fan {
    uint32_t sector;
    cota_xy slope;
    /* The adjacent points, counter-clockwise, as steps from the point; and the first again. */
    cota_point step[COTA_MAX_STENCIL + 1];
    double bulge[COTA_MAX_STENCIL + 1]; /* at the probe toward each */
    int count;
    int probed;     /* `count` if those are the ends of the sector's edges, in order; else 0 */
    int neighbours; /* that the fit rested on */
    bool is_closed;
    double smoothness, roughness, roundness; /* as in cota_kriging_answers */
} cota_kriged_fan;

typedef void cota_fan_visitor(void *user, const cota_kriged_fan *fan);

/* Calls `visit` once for each sector, in no set order. `quick` takes fewer neighbours. */
cota_status cota_krige_sectors(cota_context *ctx, const cota_mesh *mesh, const uint32_t *sectors,
                               size_t count, bool quick, cota_fan_visitor *visit, void *user);

/* Stores the sector's slope, and the bulges of its edges. */
void cota_shape_take_fan(cota_shape *shape, const cota_kriged_fan *fan);

#endif
