/* A cubic fitted to a sampled surface along one edge. Whether it is good enough depends on that
 * edge alone, so the triangles on its two hands agree without meeting, and there are no cracks. */
#ifndef COTA_CONTOUR_TRACE_FITTED_EDGE_H
#define COTA_CONTOUR_TRACE_FITTED_EDGE_H

#include "core/contour/trace/patch_source.h"

typedef struct cota_node {
    cota_xy at;
    cota_sample sample;
} cota_node;

/* What the halves of an edge inherit. */
typedef struct cota_edge_origin {
    uint32_t triangle;    /* in which it is sampled */
    double clearance2;    /* a longer edge may pass points that its ends know nothing of */
    double error_divisor; /* its error is taken as this many times smaller */
    double first_length2; /* of the mesh's edge that it comes from */
    double finest;        /* the share of that length at which halving stops */
    double surprise;  /* how far the points around that edge are from its ends' tangent planes */
    bool is_straight; /* it crosses a sliver, whose slopes say nothing of its heights */
} cota_edge_origin;

typedef struct cota_fitted_edge {
    cota_edge_origin origin;
    cota_node middle;
    double inner[2]; /* ordinates, from the lesser end */
    double length2, error;
    enum {
        COTA_FIT_GOOD,
        COTA_FIT_CLEAR, /* so far from any level that it was not sampled, and has no middle */
        COTA_FIT_TO_HALVE,
        COTA_FIT_AT_LIMIT
    } state;
} cota_fitted_edge;

/* By the node's slope, from one place to another. */
static inline double cota_node_rise(const cota_node *node, cota_xy from, cota_xy to)
{
    return node->sample.dzdx * (to.x - from.x) + node->sample.dzdy * (to.y - from.y);
}

/* Whether an error is over that share of the tolerance, and `margin` times it reaches a level. */
static inline bool cota_error_matters(cota_trace_state *state, cota_range range, double error,
                                      double share, double margin)
{
    cota_range reach = {range.low - margin * error, range.high + margin * error};
    return error > share * state->options->tolerance && cota_trace_state_meets_level(state, reach);
}

/* Where the known heights reach a level and do not pass it, keeps an ordinate from passing it, so
 * that the fit makes no loops of its own around a terrace. */
double cota_keep_to_side(cota_trace_state *state, cota_range known, double ordinate);

void cota_fit_edge(const cota_surface *surface, cota_trace_state *state, const cota_node *a,
                   const cota_node *b, cota_edge_origin origin, cota_fitted_edge *edge);

#endif
