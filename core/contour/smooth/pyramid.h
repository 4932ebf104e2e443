/* Values on the nodes of a square lattice, and the Gaussian pyramid over them.
 *
 * Nodes are numbered from one origin for the whole survey, and node (i, j) of a level stands on
 * node (2i, 2j) of the level below. So any two windows agree, but for a margin. */
#ifndef COTA_CONTOUR_SMOOTH_PYRAMID_H
#define COTA_CONTOUR_SMOOTH_PYRAMID_H

#include "core/base/context.h"

#include <math.h>

typedef struct cota_nodes {
    int col0, row0, cols, rows;
    float *value; /* row after row; NaN where there is none */
} cota_nodes;

/* Gives `out` the same window as `like`, and values of its own that are not yet set. */
cota_status cota_nodes_like(cota_context *ctx, const cota_nodes *like, cota_nodes *out);
void cota_nodes_free(cota_nodes *nodes);

/* Its first value; the row counts from the origin. */
static inline float *cota_nodes_row(const cota_nodes *nodes, int row)
{
    return nodes->value + (size_t)(row - nodes->row0) * (size_t)nodes->cols;
}

/* NaN outside the window. */
static inline float cota_nodes_at(const cota_nodes *nodes, int col, int row)
{
    bool is_inside = col >= nodes->col0 && col < nodes->col0 + nodes->cols && row >= nodes->row0 &&
                     row < nodes->row0 + nodes->rows;
    return is_inside ? cota_nodes_row(nodes, row)[col - nodes->col0] : NAN;
}

static inline size_t cota_nodes_count(const cota_nodes *nodes)
{
    return (size_t)nodes->cols * (size_t)nodes->rows;
}

/* floor(), without the call that older processors need for it. */
static inline int cota_node_before(double at) { return (int)at - (at < (int)at); }

enum { COTA_TASK_ROWS = 64 };

/* Works on the rows from `first` to before `end`, with scratch space of its own. */
typedef void (*cota_row_task)(int first, int end, float *scratch, void *user);

/* Shares the window's rows among threads. */
cota_status cota_nodes_each_row(cota_context *ctx, const cota_nodes *nodes, size_t scratch_size,
                                cota_row_task task, void *user);

/* The window of the level above: all the nodes that expanding it again needs. */
cota_nodes cota_nodes_above(const cota_nodes *fine);

/* Blurs and halves. Beside a gap or an edge it takes the mean of what there is, or with
 * `keeps_slope` the plane through it, so that a slope runs on unbent. */
cota_status cota_nodes_reduce(cota_context *ctx, const cota_nodes *fine, bool keeps_slope,
                              cota_nodes *out);

/* Fills `fine` from the level above it, as a cubic B-spline. `scratch` holds three coarse rows. */
void cota_nodes_expand(const cota_nodes *coarse, const cota_nodes *fine, float *scratch);

/* Carries the values on, as planes, two nodes into every gap. */
cota_status cota_nodes_extend(cota_context *ctx, cota_nodes *nodes);

/* The cubic B-spline over the nodes, and its slopes, at a place counted in nodes. */
cota_sample cota_nodes_spline(const cota_nodes *nodes, cota_xy at);

/* The same between the four nearest nodes, of which it makes do with any that have a value. */
cota_sample cota_nodes_bilinear(const cota_nodes *nodes, cota_xy at);

#endif
