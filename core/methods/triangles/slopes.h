/* Derivatives of the ground at the points of a mesh, estimated on each side of a crease apart. */
#ifndef COTA_TRIANGLES_SLOPES_H
#define COTA_TRIANGLES_SLOPES_H

#include "core/methods/triangles/sector.h"
#include "core/surface/surface.h"

/* Second derivatives. */
typedef struct cota_hessian {
    double xx, xy, yy;
} cota_hessian;

COTA_INLINE double cota_hessian_along(const cota_hessian *hessian, cota_xy a, cota_xy b)
{
    return a.x * (hessian->xx * b.x + hessian->xy * b.y) +
           a.y * (hessian->xy * b.x + hessian->yy * b.y);
}

/* The same derivatives along the axes a and b. */
COTA_INLINE cota_hessian cota_hessian_in(const cota_hessian *hessian, cota_xy a, cota_xy b)
{
    return (cota_hessian){cota_hessian_along(hessian, a, a), cota_hessian_along(hessian, b, a),
                          cota_hessian_along(hessian, b, b)};
}

/* Takes `amount` off the second derivative along a unit vector. */
static inline void cota_hessian_reduce(cota_hessian *hessian, cota_xy unit, double amount)
{
    hessian->xx -= amount * unit.x * unit.x;
    hessian->xy -= amount * unit.x * unit.y;
    hessian->yy -= amount * unit.y * unit.y;
}

/* One slot for each sector. A point's first sector has the point's own index. */
typedef struct cota_slopes {
    cota_xy *first;
    cota_hessian *second;   /* NULL unless asked for */
    const uint32_t *slot;   /* for each half-edge, that of the sector which it leaves */
    uint32_t *own_slot;     /* `slot`, unless every point has one sector */
    uint32_t *extra;        /* the sectors whose slots follow the points' */
    uint32_t *first_sector; /* of each point; NULL if each is its whole fan */
    size_t count;           /* of slots */
} cota_slopes;

enum { COTA_MAX_NEAREST = 25 };

#define COTA_SLOPE_PARAMS                                                                          \
    {"derivatives", COTA_PARAM_CHOICE, "fit", "how the slopes at the points are estimated",        \
     "little|akima|fit"},                                                                          \
    {                                                                                              \
        "nc", COTA_PARAM_INTEGER, "4",                                                             \
            "nearest points behind each slope; giving it selects derivatives=akima", NULL, 2,      \
            COTA_MAX_NEAREST                                                                       \
    }

/* For a method that has no others. */
extern const cota_param cota_slope_params[];

/* Estimates derivatives up to `order`, 1 or 2. The caller frees `out`, after a failure too. */
cota_status cota_slopes_estimate(cota_context *ctx, const cota_mesh *mesh,
                                 const cota_params *params, int order, cota_slopes *out);
void cota_slopes_free(cota_slopes *slopes);

/* cota_method.reach for order 1, and for order 2. */
cota_reach cota_slopes_reach(const cota_params *params);
cota_reach cota_hessians_reach(const cota_params *params);

#endif
