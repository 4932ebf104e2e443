/* The values of the options of `cota map`. */
#ifndef COTA_PLUGIN_ROWS_MAP_H
#define COTA_PLUGIN_ROWS_MAP_H

#include <stdbool.h>

/* -colors is a cota_palette, or this. */
enum { COTA_COLORS_NONE = 3 };

typedef struct cota_map_options {
    char *title, *font, *scale, *rotate;
    char **sheet;
    int size, paper, colors;
    double shade;
    bool bare, points, tin, spot_heights, point_numbers, uphill_labels;
} cota_map_options;

#endif
