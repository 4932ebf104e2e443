/* A pad on the ground, with side slopes that are carried to daylight. */
#ifndef COTA_EARTHWORKS_GRADING_H
#define COTA_EARTHWORKS_GRADING_H

#include "core/earthworks/splice.h"
#include "core/earthworks/volume.h"

typedef struct cota_grading_request {
    const cota_mesh *ground;
    cota_lines outline; /* as cota_offset_mesh_build() takes it, with the pad's heights */
    double rise[2];     /* of the slopes, by cota_work: height to a unit of the plan */
    bool is_depth;      /* z counts downwards */
    double balance;     /* lifts the pad until its fill is this many times its cut; 0: leaves it */
} cota_grading_request;

typedef struct cota_grading {
    double lift;               /* what was added to the outline's z */
    double volume[2], area[2]; /* by cota_work, in plan units squared times height units */
    cota_lines daylight;       /* where the slopes meet the ground */

    cota_grading_request request;
    cota_site *slopes; /* the offset mesh, and its heights */
    double *slope_heights;
    cota_site *overlay; /* of that and the ground */
    struct cota_graded_vertex *vertices;
    uint8_t *zones; /* for each triangle of the overlay */
    uint32_t *queue;
} cota_grading;

/* A pad that leaves the ground, or a slope that never meets it, is an error that names the place.
 * Free `out` after a failure too. */
cota_status cota_grade(cota_context *ctx, const cota_grading_request *request, cota_grading *out);
void cota_grading_free(cota_grading *grading);

/* A cota_place_test: whether the place is beyond the daylight line. */
bool cota_grading_leaves(double x, double y, const void *grading);

/* Makes an empty splice the pad and its slopes, with edges that are fixed so firmly. */
cota_status cota_grading_splice(cota_context *ctx, const cota_grading *grading,
                                cota_edge_kind edges, cota_splice *splice);

#endif
