/* Overlapping boxes that cover the site, each with an exact fit to the points in and around it. */
#ifndef COTA_KERNELS_COVER_H
#define COTA_KERNELS_COVER_H

#include "core/methods/kernels/local_fit.h"
#include "core/site/site.h"

enum { COTA_MOST_INSIDE = 64 /* points within a fit's reach */, COTA_COVER_DEPTH = 120 };

/* How far a fit reaches past its box, as a share of the box's side. */
#define COTA_NARROW_OVERLAP 0.2
#define COTA_WIDE_OVERLAP 0.5

static inline cota_box cota_cover_reach(const cota_box *box, double share)
{
    double dx = share * (box->xmax - box->xmin), dy = share * (box->ymax - box->ymin);
    return (cota_box){box->xmin - dx, box->ymin - dy, box->xmax + dx, box->ymax + dy};
}

typedef struct cota_cover_node {
    cota_box box;
    cota_box reach;      /* a fit has weight this far, and meets every point in it */
    cota_local_fit *fit; /* of a leaf */
    uint32_t children;   /* the first of two */
    uint32_t parent;
    cota_box sole; /* within this open box only the fits below the node have weight */
} cota_cover_node;

/* Places in a cover are offsets from its origin. */
typedef struct cota_cover {
    cota_xy origin;
    cota_cover_node *nodes;
    size_t count, capacity;
    cota_slab *slabs;   /* hold the fits */
    size_t largest_fit; /* in points */
} cota_cover;

typedef struct cota_cover_plan {
    cota_kernel kernel;
    size_t exact_limit; /* up to this many points get one global fit */
    double adapt; /* how far each fit is stretched along the ground's anisotropy, from 0 to 1 */
} cota_cover_plan;

/* Free the cover after a failure too. */
cota_status cota_cover_build(cota_context *ctx, const cota_site *site, const cota_cover_plan *plan,
                             cota_cover *cover);
void cota_cover_free(cota_cover *cover);

#endif
