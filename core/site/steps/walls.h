/* Walls: where two lines run along one another at different heights, and touch or cross in plan. */
#ifndef COTA_SITE_WALLS_H
#define COTA_SITE_WALLS_H

#include "core/mesh/mesh.h"

/* Heights at one place that differ by less than this, in metres or feet, make no wall. */
#define COTA_LEAST_STEP 0.01

/* The width of the sliver that holds a step, as a share of the length of its edges; and the least,
 * in slacks. */
#define COTA_STEP_WIDTH 2e-5
enum { COTA_LEAST_STEP_SLACKS = 256 };

enum { COTA_TOP, COTA_FOOT };

/* The stretch that a segment of the top and one of the foot have in common. */
typedef struct cota_wall_piece {
    cota_point end[2][2]; /* [top or foot][start or end] */
    /* The same places, on the survey's segments. These have the number of their first vertex,
     * counted through the sets of lines. */
    uint32_t segment[2];
    double share[2][2];
    uint32_t wall; /* the pieces of one wall share a number, and run head to tail */
    bool is_copy;  /* another piece has the same top in plan, and speaks for this one */
    bool touches;  /* the top and the foot meet or cross in plan */
} cota_wall_piece;

typedef struct cota_walls {
    cota_wall_piece *pieces;
    size_t count, capacity;
    uint32_t wall_count;
} cota_walls;

/* How far apart in plan the top and the foot are, at most. */
static inline double cota_wall_gap(const cota_wall_piece *p)
{
    return cota_max(cota_plan_distance(&p->end[COTA_TOP][0], &p->end[COTA_FOOT][0]),
                    cota_plan_distance(&p->end[COTA_TOP][1], &p->end[COTA_FOOT][1]));
}

/* The breaklines from vertex `first_outline` on are those of flat areas, which have made their
 * walls with one another already. Free `pieces` even if this fails. */
cota_status cota_walls_find(cota_context *ctx, const cota_survey_data *survey, size_t first_outline,
                            cota_walls *out);

/* Takes the walls out of the survey's lines and points, and leaves a vertex at each end of a top.
 */
cota_status cota_walls_take(cota_context *ctx, const cota_walls *walls, cota_survey_data *survey);

#endif
