/* Lakes and pads: polygons whose inside is level. */
#ifndef COTA_SITE_FLATS_H
#define COTA_SITE_FLATS_H

#include "core/mesh/box_grid.h"
#include "core/site/edit.h"

typedef struct cota_flats {
    struct cota_flat_ring *rings; /* from the largest to the smallest */
    cota_box *boxes;
    size_t count;
    cota_box_grid grid;
} cota_flats;

/* Finds the level of each ring, and adds it to the survey as a breakline at that height. The caller
 * keeps the rings alive, and frees `out` even if this fails. */
cota_status cota_flats_outline(cota_context *ctx, const cota_lines *rings, cota_survey_data *survey,
                               cota_flats *out);
void cota_flats_free(cota_flats *flats);

/* The level at a place; NaN if it is in no flat area. */
double cota_flats_level(const cota_flats *flats, double x, double y);

/* Gives that level to the vertices inside, once the outlines are laid. */
cota_status cota_flats_press(const cota_flats *flats, cota_editor *editor);

#endif
