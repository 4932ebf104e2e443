/* Tells the bare earth in a point cloud from what stands on it. */
#ifndef COTA_GROUND_GROUND_H
#define COTA_GROUND_GROUND_H

#include "core/base/survey.h"

#include <math.h>

/* As LAS numbers them. */
enum {
    COTA_CLASS_OTHER = 1,
    COTA_CLASS_GROUND = 2,
    COTA_CLASS_LOW_NOISE = 7,
    COTA_CLASS_WATER = 9,
    COTA_CLASS_HIGH_NOISE = 18
};

/* Points with the length of their units, since trees and buildings have sizes in metres. */
typedef struct cota_cloud {
    const cota_point *points;
    size_t count;
    double x_metres, y_metres, z_metres; /* z_metres is negative for depths */
} cota_cloud;

/* In metres. */
static inline double cota_cloud_spacing(const cota_cloud *cloud)
{
    return cota_points_spacing(cloud->points, cloud->count) *
           sqrt(cloud->x_metres * cloud->y_metres);
}

/* Gives each point COTA_CLASS_GROUND, COTA_CLASS_OTHER or COTA_CLASS_LOW_NOISE, whatever their
 * order. `largest_building` is a width in metres, or NaN for the default. */
cota_status cota_ground_classify(cota_context *ctx, const cota_cloud *cloud,
                                 double largest_building, uint8_t *classes);

/* Marks the points of the top surface: not those that a pulse found under it, nor strays. */
cota_status cota_cloud_top(cota_context *ctx, const cota_cloud *cloud, bool *is_top);

/* Whether a cloud is full of the sheer drops that trees and buildings have, and land has not. */
bool cota_cloud_has_objects(const cota_cloud *cloud);

typedef struct cota_lakes {
    cota_lines_builder rings; /* at their levels; clockwise around islands */
    size_t count;
} cota_lakes;

/* Finds level water: points of that class, and large voids with a level shore. Sets `is_covered`
 * for the points that the rings replace. Free out->rings.lines after a failure too. */
cota_status cota_cloud_lakes(cota_context *ctx, const cota_cloud *cloud, const uint8_t *classes,
                             bool *is_covered, cota_lakes *out);

#endif
