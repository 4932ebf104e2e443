/* The sums of the triangular Shepard formula: each triangle's plane, weighted by the inverse
 * squared distances to its three corners. */
#ifndef COTA_TRIANGLES_SHEPARD_SUMS_H
#define COTA_TRIANGLES_SHEPARD_SUMS_H

#include "core/methods/triangles/scan.h"
#include "core/site/site.h"

/* A plane with the height `z` at corner 0. A bundle's corners are all its centre. */
typedef struct cota_shepard_plane {
    cota_xy corner[3], slope;
    double z;
    double trust; /* scales the weight: 1 unless the plane is absurdly steep; 0 off the domain */
} cota_shepard_plane;

/* A run of triangles, or of smaller bundles, which from far off acts as one plane at one place. */
typedef struct cota_shepard_bundle {
    cota_xy centre, slope;
    double z, trust; /* the mean height at the centre; the total trust */
    double radius;
    uint32_t first, parts; /* the terms that it is made of */
    uint32_t triangles;
} cota_shepard_bundle;

/* Places are taken from `origin` in units of `size`, and heights from the plane `trend`, so that
 * the weights stay in range and a plane stays exact however the sums are approximated. */
typedef struct cota_shepard_terms {
    const cota_mesh *mesh;
    cota_shepard_plane *planes; /* for each term */
    /* A term is a triangle, or from mesh->triangle_count on a bundle. The last bundle is of all. */
    cota_shepard_bundle *bundles;
    uint32_t count;
    double area; /* of the domain */
    cota_point origin;
    double per_size;
    cota_xy trend;
    cota_simd level;
} cota_shepard_terms;

/* A plane is trusted less if it rises by over `steepest` times the range of the heights within the
 * reach of its corners. The caller frees the terms, after a failure too. */
cota_status cota_shepard_terms_build(cota_context *ctx, const cota_site *site, double steepest,
                                     cota_shepard_terms *terms);

void cota_shepard_terms_free(cota_shepard_terms *terms);

/* NULL for a triangle. */
COTA_INLINE const cota_shepard_bundle *cota_shepard_bundle_of(const cota_shepard_terms *terms,
                                                              uint32_t term)
{
    return term < terms->mesh->triangle_count ? NULL
                                              : &terms->bundles[term - terms->mesh->triangle_count];
}

COTA_INLINE cota_xy cota_shepard_place(const cota_shepard_terms *terms, double x, double y)
{
    return (cota_xy){(x - terms->origin.x) * terms->per_size,
                     (y - terms->origin.y) * terms->per_size};
}

COTA_INLINE double cota_shepard_trend(const cota_shepard_terms *terms, cota_xy at)
{
    return terms->origin.z + (terms->trend.x * at.x + terms->trend.y * at.y);
}

/* Sums at a whole number of lanes of places. */
typedef struct cota_shepard_sums {
    double x[COTA_MAX_PLACES], y[COTA_MAX_PLACES];
    double height[COTA_MAX_PLACES], weight[COTA_MAX_PLACES];
    int count;
} cota_shepard_sums;

void cota_shepard_add(const cota_shepard_terms *terms, const uint32_t *list, size_t count,
                      cota_shepard_sums *sums);

/* The same at one place, with the sums' gradients. */
void cota_shepard_add_at(const cota_shepard_terms *terms, const uint32_t *list, size_t count,
                         cota_xy at, cota_sample *height, cota_sample *weight);

#endif
