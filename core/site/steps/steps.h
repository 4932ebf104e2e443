/* Steps: walls and faults. A step is laid as one line, and then opened into a sliver too thin to
 * see, so that the ground on each side has its own vertices and the surface keeps one height. */
#ifndef COTA_SITE_STEPS_H
#define COTA_SITE_STEPS_H

#include "core/site/lines.h"

/* One side of one edge of a step. Each pair is for the edge's start and its end. */
typedef struct cota_step_side {
    uint32_t edge;      /* the half-edge that has this side's ground on its left */
    uint32_t centre[2]; /* its vertices */
    cota_point at[2];   /* where this side was measured; on a fault, the height is NaN */
    bool is_measured[2];
    uint32_t corner[2]; /* for steps.c */
} cota_step_side;

typedef struct cota_step_sides {
    cota_step_side *items; /* by half-edge */
    size_t count, capacity;
} cota_step_sides;

/* NULL if the half-edge has no ground, or is COTA_NONE. */
cota_step_side *cota_step_side_of(const cota_step_sides *sides, uint32_t edge);

/* Scratch space for cota_ground_height(). Start from zero, and free `stamps` at the end. */
typedef struct cota_ground_search {
    uint32_t *stamps; /* for each triangle, and then each vertex */
    uint32_t stamp;
} cota_ground_search;

/* Carries the ground in the triangle of a step's half-edge on to the place `at`. Only the points
 * count that are reached without crossing a step, and lie in the angle that opens counter-clockwise
 * at `at` from `first` to `last`. The height is NaN if there are none. */
cota_status cota_ground_height(const cota_editor *editor, cota_ground_search *search, uint32_t edge,
                               const cota_point *first, const cota_point *last, cota_point *at);

/* Lays the tops of the walls as steps. */
cota_status cota_walls_lay(cota_constrainer *c, const cota_walls *walls);

/* Decides which side of each wall is high, and gives both sides their heights. */
cota_status cota_walls_face(const cota_constrainer *c, const cota_line_plan *plan,
                            cota_ground_search *search, const cota_step_sides *sides);

/* Opens every step that has been laid, and makes it hard edges. */
cota_status cota_steps_open(cota_constrainer *c, const cota_line_plan *plan);

#endif
