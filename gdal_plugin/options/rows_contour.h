/* The values of the options that choose and present contours. */
#ifndef COTA_PLUGIN_ROWS_CONTOUR_H
#define COTA_PLUGIN_ROWS_CONTOUR_H

#include <stdbool.h>

typedef struct cota_contour_options {
    double interval, offset, exp_base;
    double min_level, max_level;
    char **fixed_levels;
    char *elev, *elev_min, *elev_max;
    int tracer, refine;
    double tolerance, index, min_length;
    double label_height, label_spacing;
    char *smooth;
    char *group_size; /* -gt */
    bool bands, labels, with_z;
} cota_contour_options;

#endif
