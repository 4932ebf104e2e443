/* Streams as a graph: chains of nodes, which share those where they meet. */
#ifndef COTA_GROUND_NETWORK_H
#define COTA_GROUND_NETWORK_H

#include "core/base/kdtree.h"
#include "core/base/survey.h"

typedef enum cota_node_kind {
    COTA_NODE_FREE,    /* nothing was measured near it */
    COTA_NODE_NEAR,    /* shots lie near it */
    COTA_NODE_SHOT,    /* a shot lies on it */
    COTA_NODE_CROSSING /* a line with heights crosses there */
} cota_node_kind;

typedef struct cota_node {
    cota_point at; /* z is the ground's */
    cota_node_kind kind;
} cota_node;

typedef struct cota_stream_reach {
    size_t first, count; /* in `chains` */
} cota_stream_reach;

typedef struct cota_network {
    cota_node *nodes;
    size_t node_count;
    uint32_t *chains;
    cota_stream_reach *reaches;
    size_t reach_count;
} cota_network;

/* Has a node at each vertex, confluence, crossing and shot, and at least every `step`. Only shots
 * and crossings have heights. `shots` is a tree of the survey's points, or NULL if it has none. */
cota_status cota_network_build(cota_context *ctx, const cota_survey_data *survey,
                               const cota_kdtree *shots, const cota_lines *streams, double step,
                               cota_network *out);
void cota_network_free(cota_network *network);

/* Turns each reach to run downhill, and fills z, one for each node, with heights that never climb.
 * Every node must have the height of the ground. */
cota_status cota_network_descend(cota_context *ctx, cota_network *network, double *z);

#endif
