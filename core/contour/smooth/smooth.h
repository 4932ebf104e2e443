/* Cartographic contours: those of the fairest surface within a tolerance of the given one, less
 * their specks and their needless vertices. Being contours of one surface, they cannot cross. */
#ifndef COTA_CONTOUR_SMOOTH_SMOOTH_H
#define COTA_CONTOUR_SMOOTH_SMOOTH_H

#include "core/contour/marching/marching.h"
#include "core/surface/surface.h"

/* The same for every tile of a survey. */
typedef struct cota_smoothing {
    double tolerance;             /* in height */
    double metres, height_metres; /* in a unit of the plan, and of the heights */
    bool is_cloud; /* or a raster: dense and noisy, so that no single height matters */

    /* Of the whole survey; not for a grid. */
    cota_box box;
    double count, spacing, z_min;
} cota_smoothing;

/* The greatest distance of a vertex from the given surface is the contours' max_error. */
typedef struct cota_smoothing_report {
    double rms;   /* of that distance, in height */
    double shift; /* the mean distance in plan that it amounts to */
    size_t specks;
    double tallest; /* how far the ground in a speck passed its level */
} cota_smoothing_report;

/* How far beyond a request's extent the surface is looked at. */
double cota_smoothing_reach(const cota_smoothing *smoothing);

/* As cota_contours_trace(). */
cota_status cota_smooth_surface(cota_context *ctx, const cota_surface *surface,
                                const cota_contour_request *request,
                                const cota_smoothing *smoothing, cota_contours *out,
                                cota_smoothing_report *report);

/* Whether memory holds what cota_smooth_grid() needs. */
bool cota_smooth_grid_fits(const cota_height_grid *grid);

/* As cota_march(). */
cota_status cota_smooth_grid(cota_context *ctx, const cota_height_grid *grid,
                             const cota_level_rule *rule, bool bands,
                             const cota_smoothing *smoothing, cota_contours *out,
                             cota_smoothing_report *report);

#endif
