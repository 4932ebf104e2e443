/* The shape-preserving surface: C1 quintic patches through every point, with no invented pit or
 * hump. It is made in steps, each of which looks only at what is near.
 *
 *   flips.c         turns edges to follow ditches, banks and ridges
 *   estimate.c      kriges each point's slope and the bulge of its edges, and looks for breaks
 *   bounds.c        says how far the ground may rise or fall there, and limits the slopes
 *   edge_limiter.c  keeps the control points along each edge within those bounds
 *   quintic.c       builds a triangle's patches when it is visited */
#ifndef COTA_SHAPE_SHAPE_H
#define COTA_SHAPE_SHAPE_H

#include "core/methods/triangles/estimators.h"
#include "core/methods/triangles/patch_surface.h"

/* The upper half of a float. Corrections and allowances need only two or three digits, and they
 * would otherwise take more memory than the mesh. */
typedef uint16_t cota_short_float;

/* Rounds toward zero, so that a limit is never passed. */
COTA_INLINE cota_short_float cota_shorten(double value)
{
    float single = (float)(value * (1 - 0x1p-22));
    uint32_t bits;
    memcpy(&bits, &single, sizeof bits);
    return (cota_short_float)(bits >> 16);
}

COTA_INLINE double cota_widen(cota_short_float value)
{
    uint32_t bits = (uint32_t)value << 16;
    float single;
    memcpy(&single, &bits, sizeof single);
    return single;
}

/* What a half-edge holds for the half of its edge that is nearer to its start.
 *
 * `along` is first the bulge at the probe: the kriged height over the chord's. The limiter makes it
 * the third ordinate of the edge's quintic over the chord's. `across` is what the second ordinate
 * of the slope to the left, times the edge's length, has over an even change from end to end;
 * NaN makes that ordinate exactly 0.
 * A crease or a boundary shares no slope, so there `across` holds the far half's `along`. */
typedef struct cota_edge_shape {
    cota_short_float along, across;
} cota_edge_shape;

/* What is known of the ground around a point. The bytes run from 0 for no to COTA_FULLY for yes. */
typedef struct cota_point_shape {
    uint8_t broken, smooth, rough; /* by the point's own fit */
    uint8_t tension;               /* whether the surface runs straight up to a break here */
    cota_short_float unevenness;   /* of the neighbours, about a plane through the point */
    cota_short_float below, above; /* how far the triangles around may pass the point's height */
} cota_point_shape;

#define COTA_FULLY 255.0

typedef struct cota_shape {
    cota_patch_surface patches; /* its `data` holds the two arrays */
    cota_edge_shape *edge;      /* for each half-edge */
    cota_point_shape *point;    /* for each slot of the slopes */
    bool is_quick;              /* effort=quick */
    double overshoot;           /* NaN if there is none */
    cota_range bounds;          /* zmin and zmax */
} cota_shape;

/* The size of survey from which `effort` is quick by default. */
enum { COTA_QUICK_POINTS = 200000 };

extern const cota_element cota_quintic_element;

/* Brings the site's heights within zmin and zmax. */
void cota_shape_clamp_site(cota_site *site, cota_range bounds);

/* Makes room for the slopes and the two arrays. */
cota_status cota_shape_begin(cota_context *ctx, cota_shape *shape);

/* Passes over the sectors, in this order; job->user is the cota_shape. */
cota_status cota_shape_estimate(cota_context *ctx, const cota_slope_job *job,
                                const uint32_t *sectors, size_t count);
cota_status cota_shape_bound(cota_context *ctx, const cota_slope_job *job, const uint32_t *sectors,
                             size_t count);
cota_status cota_shape_limit_slopes(cota_context *ctx, const cota_slope_job *job,
                                    const uint32_t *sectors, size_t count);

cota_status cota_shape_limit_edges(cota_context *ctx, cota_shape *shape);

/* Of the point that half-edge e leaves, on e's side of any crease. */
COTA_INLINE const cota_point_shape *cota_shape_at(const cota_shape *shape, uint32_t e)
{
    return &shape->point[shape->patches.slopes.slot[e]];
}

COTA_INLINE double cota_middle_of(const double v[3])
{
    return cota_max(cota_min(v[0], v[1]), cota_min(cota_max(v[0], v[1]), v[2]));
}

COTA_INLINE cota_range cota_common_range(cota_range a, cota_range b)
{
    return (cota_range){cota_max(a.low, b.low), cota_min(a.high, b.high)};
}

/* The heights that the surface may have in a triangle: its corners', and beyond them as far as two
 * corners allow. Three equal corners are level ground. */
COTA_INLINE cota_range cota_shape_range(const cota_shape *shape, uint32_t triangle)
{
    const cota_site *site = shape->patches.base.site;
    double z[3], low[3], high[3];
    COTA_EACH_CORNER (i) {
        const cota_point_shape *own = cota_shape_at(shape, 3 * triangle + (uint32_t)i);
        z[i] = cota_edge_point(site->mesh, 3 * triangle + (uint32_t)i)->z;
        low[i] = z[i] - cota_widen(own->below);
        high[i] = z[i] + cota_widen(own->above);
    }
    cota_range range = cota_range_of(z, 3);
    if (range.low == range.high)
        return range;
    range = (cota_range){cota_min(cota_middle_of(low), range.low),
                         cota_max(cota_middle_of(high), range.high)};
    return cota_common_range(range, shape->bounds);
}

/* Whether the surface runs straight along an edge: on a breakline, a contour or a step. */
COTA_INLINE bool cota_shape_is_straight(const cota_site *site, uint32_t e)
{
    const cota_mesh *mesh = site->mesh;
    if (!mesh->edge_kind)
        return false;
    unsigned both =
        site->flags ? site->flags[mesh->vertex[e]] & site->flags[mesh->vertex[cota_edge_next(e)]]
                    : 0;
    return cota_edge_is_crease(mesh, e) || (both & COTA_ON_STEP) ||
           (mesh->edge_kind[e] == COTA_EDGE_SOFT && (both & COTA_ON_CONTOUR));
}

#endif
