/* Lakes and pads: polygons whose inside is level. */
#ifndef COTA_SITE_FLATS_H
#define COTA_SITE_FLATS_H

#include "core/mesh/box_grid.h"
#include "core/site/edit.h"

typedef struct cota_flat_ring {
    const cota_point *points; /* closed */
    size_t count;
    double area; /* positive if counter-clockwise */
    cota_box box;
    double own;                         /* the height that it came with, or NaN */
    double level;                       /* NaN if it cannot be found */
    const struct cota_flat_ring *shell; /* if it is a hole: what it is a hole in */
} cota_flat_ring;

typedef struct cota_flats {
    cota_flat_ring *rings; /* from the largest to the smallest */
    cota_box *boxes;
    size_t count;
    cota_box_grid grid;
    cota_lines outlines; /* what the rings point into, once they are traced */
} cota_flats;

/* A survey's flat ring is an area of its own if it runs counter-clockwise. If it runs clockwise, it
 * is an island in the area around it, unless there is none or it has another height. */
void cota_flat_ring_orient(cota_point *points, size_t count, bool may_be_island);

/* Finds the level of each ring, and adds the outlines of the level ground to the survey as
 * breaklines, which do not cross. Free `out` even if this fails. */
cota_status cota_flats_outline(cota_context *ctx, const cota_lines *rings, cota_survey_data *survey,
                               cota_flats *out);
void cota_flats_free(cota_flats *flats);

/* The level at a place; NaN if it is in no flat area. */
double cota_flats_level(const cota_flats *flats, double x, double y);

/* Of rings that may overlap: the smallest area that holds the place, or NULL. */
const cota_flat_ring *cota_flats_area_at(const cota_flats *flats, double x, double y);

/* The boundaries between the levels, as rings that have their level on the left. */
typedef struct cota_flat_trace {
    cota_lines_builder rings;
    bool *is_found; /* for the side from each vertex: its level is that of a shore */
    size_t capacity;
} cota_flat_trace;

/* Where two levels meet, the lower keeps a hair away. Free the arrays even if this fails. */
cota_status cota_flats_trace(cota_context *ctx, const cota_flats *flats, cota_flat_trace *out);

/* Gives the level to the vertices inside, once the outlines are laid. */
cota_status cota_flats_press(const cota_flats *flats, cota_editor *editor);

#endif
