/* Where a map has anything to show, coarsely. By it the plan is turned and cut into sheets. */
#ifndef COTA_DRIVERS_MAP_FOOTPRINT_H
#define COTA_DRIVERS_MAP_FOOTPRINT_H

#include "drivers/map/map.h"

enum { COTA_FOOTPRINT_SIDE = 256, COTA_MOST_SHEETS = 200 };

typedef struct cota_footprint_grid {
    cota_box box;
    cota_box *cells; /* row by row, around what is in each, then as much scratch; from malloc */
} cota_footprint_grid;

/* Of what lies in `box`. Free out->cells after a failure too. */
cota_status cota_footprint_find(cota_context *ctx, const cota_map *map, cota_box box,
                                cota_footprint_grid *out);

/* The box around a box of the ground, and around the whole footprint, on the sheet. */
cota_box cota_view_box(const cota_view *view, cota_box box);
cota_box cota_footprint_extent(const cota_footprint_grid *footprint, const cota_view *view);

/* Covers the footprint with rows or columns of rectangles of that size, and gives their number, or
 * more than COTA_MOST_SHEETS. `centres` has room for that many. */
int cota_footprint_cover(const cota_footprint_grid *footprint, const cota_view *view, cota_xy size,
                         cota_xy *centres);

#endif
