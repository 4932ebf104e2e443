/* The values of the options of volumes, profiles and differences. */
#ifndef COTA_PLUGIN_ROWS_EARTHWORKS_H
#define COTA_PLUGIN_ROWS_EARTHWORKS_H

#include "drivers/clip/region.h"

typedef struct cota_earthworks_options {
    char **drop, **paste;
    double simplify;

    cota_region_options pad;
    char *level, *daylight;
    double cut_slope, fill_slope, fall[2];

    char *base;
    char *name_field; /* of the regions or of the lines */

    cota_region_options regions;
    char *diff;
    double stages, bulking, shrinkage, density, no_change;
    char *density_field;
    int stages_of; /* 0, or 1 more than a cota_work */
    bool csv;

    cota_region_options along;
    double step, sections, width, start_station, exaggeration;
    char *areas, *also;
    bool mass_haul;
} cota_earthworks_options;

#endif
