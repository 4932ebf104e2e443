/* The default surface: a plate that is pinned at the shots and hinged along the breaks that they
 * show. docs/reference/surface.md gives the principles. The steps, in order:
 *
 *   effort.c      finds where shots were placed, and where points merely sample the ground
 *   roundness.c   finds where the ground is round and natural
 *   scales.c      says how fine the plate is at each shot, and which heights it may take
 *   least_fold.c  finds the triangulation that folds least and whose contours turn least
 *   hinges.c      makes hinges of the folds that stand out in it
 *   refine.c      adds nodes between the shots; reorder.c stores them near their neighbours
 *   curves.c      bends strings of hinges into curves
 *   plate.c       gives the nodes the heights of least bending, or contour_data.c kriged ones
 *   extremes.c    takes out pits and humps that have no shot in them
 *   patches.c     lays C1 patches over the shots and the nodes; slope_range.c limits their slopes
 *
 * Where points sample the ground evenly, only the first step and the last do anything. No step
 * depends on the numbering of the points, on the origin, or on what is far away. */
#ifndef COTA_FAIRED_FAIRED_H
#define COTA_FAIRED_FAIRED_H

#include "core/base/lanes.h"
#include "core/base/random.h"
#include "core/methods/triangles/barycentric.h"
#include "core/methods/triangles/estimators.h"
#include "core/site/edit.h"
#include "core/site/spread.h"
#include "core/surface/surface.h"

#include <string.h>

/* The work that is done at a point. */
typedef enum cota_effort {
    COTA_EFFORT_QUICK,    /* kriged from a dozen neighbours */
    COTA_EFFORT_THOROUGH, /* from about twenty: beside an edge of the data, all lie to one side */
    COTA_EFFORT_NARROW, /* it is a part of the plate, as the points around are too few to be a cloud
                         */
    COTA_EFFORT_PLATE,  /* or as they are uneven */
    COTA_EFFORT_GAP     /* or beside a gap, which needs the plate even on the smoothest ground */
} cota_effort;

/* A point of the plate: a shot, or a node that was added between shots. */
typedef struct cota_plate_point {
    cota_range bounds;    /* of the heights here */
    cota_xy shift;        /* toward the curve, for a node on a hinge */
    double size;          /* the length that edges should have here */
    float usual_log_size; /* the mean logarithm of that at the shots over a wide area */
    float roundness;      /* from 0 for made or broken ground to 1 */
    uint32_t seed;        /* for random choices; it follows from the shape of the ground here */
    uint32_t shot;        /* one that is near */
    uint32_t hinge;       /* the one that a node lies on, or COTA_NONE */
    bool is_free;         /* the plate gives it its height */
} cota_plate_point;

/* An edge of the triangulation of least fold, along which the plate is weak. */
typedef struct cota_hinge {
    uint32_t from, to; /* in the order of cota_point_before() */
    uint8_t kind;      /* its edge_kind, which holds its stiffness */
    double belief;     /* from 0 to 1: that it is a break */
    double certainty;  /* and that it is in the middle of a string */
    double turn;       /* radians to the left from its chord to its curve, at `from` */
} cota_hinge;

/* The plate's edges at a shot are this share of the spacing of the shots. */
#define COTA_PLATE_FINENESS 0.4

/* While the plate is made, a hinge's edge_kind runs from this, for the stiffest, to 255. */
enum { COTA_EDGE_HINGE = 8 };

typedef struct cota_plate {
    cota_context *ctx;
    cota_site *site;
    cota_mesh *mesh;
    cota_range limits; /* zmin and zmax */
    cota_simd simd;
    uint8_t *effort;         /* a cota_effort for each point */
    cota_plate_point *point; /* for the shots of the plate, and then for the nodes */
    uint32_t *slot;          /* of each of those shots in `point` */
    uint32_t first_node_slot;
    cota_numbers shots;  /* those of the plate, in the order of cota_point_before() */
    cota_numbers free;   /* the points whose heights it gives */
    uint32_t first_node; /* the points from here on were added */
    cota_hinge *hinges;  /* sorted by their ends */
    size_t hinge_count;
    cota_surface *kriged; /* of digitised contours, or NULL */
} cota_plate;

/* The steps. Those that sort or drop `shots` are the first two. */
cota_status cota_plate_choose_effort(cota_plate *plate);
cota_status cota_plate_find_roundness(cota_plate *plate);
cota_status cota_plate_find_scales(cota_plate *plate);
cota_status cota_plate_unfold(cota_plate *plate);
cota_status cota_plate_find_hinges(cota_plate *plate);
cota_status cota_plate_refine(cota_plate *plate);
cota_status cota_plate_reorder(cota_plate *plate, uint32_t first_triangle);
cota_status cota_plate_bend_strings(cota_plate *plate);
cota_status cota_plate_krige_contours(cota_plate *plate);
cota_status cota_plate_follow_contours(const cota_plate *plate);
cota_status cota_plate_relax(cota_plate *plate);

/* Moves the free nodes the least that leaves no pit or hump without a shot in it, and narrows
 * their bounds to keep it so. */
cota_status cota_plate_remove_extremes(cota_plate *plate);

cota_status cota_plate_lay_patches(const cota_plate *plate, const cota_params *params,
                                   cota_surface **out);

/* A pass over the sectors, whose job->user is the cota_shape. */
cota_status cota_plate_limit_slopes(cota_context *ctx, const cota_slope_job *job,
                                    const uint32_t *sectors, size_t count);

/* The hinge between two shots, or COTA_NONE. */
uint32_t cota_plate_hinge_between(const cota_plate *plate, uint32_t from, uint32_t to);

/* How stiff the plate is across half-edge e: 1, or less on a hinge. */
double cota_plate_stiffness(const cota_mesh *mesh, uint32_t e);

/* Replaces a value at each of the plate's shots, so many times, by its mean around the shot. */
cota_status cota_plate_average(const cota_plate *plate, float *value, int times);

COTA_INLINE bool cota_plate_has(const cota_plate *plate, uint32_t point)
{
    return plate->effort[point] >= COTA_EFFORT_NARROW;
}

/* Of a point that the plate has. */
COTA_INLINE cota_plate_point *cota_plate_at(const cota_plate *plate, uint32_t point)
{
    return &plate->point[point < plate->first_node
                             ? plate->slot[point]
                             : point - plate->first_node + plate->first_node_slot];
}

/* The half-edges that leave a point, counter-clockwise. On the hull, one more edge only arrives. */
// NOLINTBEGIN(bugprone-macro-parentheses): the first argument names a variable
#define COTA_EACH_SPOKE(e, mesh, point)                                                            \
    for (uint32_t first_##e = (mesh)->vertex_edge[point], e = first_##e; (e) != COTA_NONE;         \
         (e) = cota_edge_around((mesh), (e)), (e) = (e) == first_##e ? COTA_NONE : (e))
// NOLINTEND(bugprone-macro-parentheses)

/* Within 0.01 of the logarithm to base 2, and the same on every processor. */
COTA_INLINE float cota_rough_log2(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    float part = (float)(bits & 0x7fffff) * 0x1p-23F;
    return (float)((bits >> 23) - 127) + part + 0.346F * part * (1 - part);
}

/* 0 up to the range and 1 past it. */
COTA_INLINE double cota_ramp(cota_range range, double value)
{
    return cota_clamp((value - range.low) / (range.high - range.low), 0, 1);
}

COTA_INLINE uint64_t cota_hash(uint64_t value) { return cota_random(&value); }

/* Widens the heights around a point. Values of one sign, such as rainfall or depths, keep it. */
COTA_INLINE cota_range cota_widen_heights(cota_range around, double more)
{
    return (cota_range){around.low >= 0 ? cota_max(around.low - more, 0) : around.low - more,
                        around.high <= 0 ? cota_min(around.high + more, 0) : around.high + more};
}

/* A seed for the edge from one point to another. */
COTA_INLINE uint64_t cota_plate_seed(const cota_plate *plate, uint32_t from, uint32_t to)
{
    return (uint64_t)cota_plate_at(plate, from)->seed << 32 | cota_plate_at(plate, to)->seed;
}

/* The slope of the plane through three points, at right angles to the edge from a to b and toward
 * c, times the length of that edge. */
COTA_INLINE double cota_cross_rise(const cota_point *a, const cota_point *b, const cota_point *c)
{
    cota_xy along = cota_step(a, b), aside = cota_step(a, c);
    double length2 = cota_dot(along, along);
    return ((c->z - a->z) * length2 - (b->z - a->z) * cota_dot(along, aside)) /
           cota_max(fabs(cota_cross(along, aside)), 1e-9 * length2);
}

/* How the ground bends at a point, as a slope: its neighbours' misfit to a plane through it, over
 * their distance. NaN if they are too few to tell, or not all round it. */
double cota_unevenness(const cota_mesh *mesh, uint32_t point);

#endif
