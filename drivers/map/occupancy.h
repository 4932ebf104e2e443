/* What is on each square point of the page, so that lettering can keep clear of it. */
#ifndef COTA_DRIVERS_MAP_OCCUPANCY_H
#define COTA_DRIVERS_MAP_OCCUPANCY_H

#include "drivers/scene/scene.h"

/* Bits. All that is outside the frame counts as lettering. */
enum { COTA_HAS_LINE = 1, COTA_HAS_MARK = 2, COTA_HAS_LETTERING = 4, COTA_HAS_ANY = 7 };

/* A series of sheets is mostly empty, so the cells come in tiles, as they are needed. */
typedef struct cota_occupancy {
    cota_rect frame;
    size_t cols, rows; /* of tiles */
    uint8_t **tiles;
    bool is_out_of_memory;
} cota_occupancy;

/* A rectangle that may be turned: `angle` is in radians, counter-clockwise. */
typedef struct cota_plot {
    cota_xy centre;
    double width, height, angle;
} cota_plot;

cota_status cota_occupancy_begin(cota_context *ctx, cota_rect frame, cota_occupancy *out);
void cota_occupancy_free(cota_occupancy *occupancy);

unsigned cota_occupancy_at(const cota_occupancy *occupancy, cota_xy at);
bool cota_occupancy_has(const cota_occupancy *occupancy, cota_plot plot, unsigned bits);

void cota_occupancy_take(cota_occupancy *occupancy, cota_plot plot, unsigned bits);
void cota_occupancy_take_line(cota_occupancy *occupancy, cota_xy from, cota_xy to);

/* Takes the inside of a ring on the ground, as if it were full of lines. */
void cota_occupancy_take_ring(cota_occupancy *occupancy, const cota_view *view, cota_vertices ring);

#endif
