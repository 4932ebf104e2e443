/* Contours as the data: the chains that they form in the mesh, and what is added between them. */
#ifndef COTA_SITE_CHAINS_H
#define COTA_SITE_CHAINS_H

#include "core/mesh/segments.h"
#include "core/site/constrain.h"

/* A run of level fixed edges, which ends where contours stop or branch. */
typedef struct cota_chain {
    double length;
    double vote, doubt; /* for high ground on its left; and the sum of the votes' sizes */
    int high_side;      /* 1: on the left, -1: on the right, 0: unknown */
} cota_chain;

typedef struct cota_chain_link {
    uint32_t before, after; /* the vertex's neighbours in its chain; COTA_NONE past an end */
    uint32_t chain;         /* COTA_NONE if it is in none */
} cota_chain_link;

typedef struct cota_chains {
    cota_chain_link *links; /* for each vertex that the mesh had when it was traced */
    uint32_t link_count;
    cota_chain *items;
    size_t count, capacity;
} cota_chains;

/* Traces the chains anew, and finds the high side of each. Free them even if this fails. */
cota_status cota_chains_trace(const cota_editor *editor, cota_chains *chains);
void cota_chains_free(cota_chains *chains);

/* 1 if the triangle of half-edge e lies on the high side of the contour through e's first vertex,
 * -1 if on the low side, 0 if that is unknown. */
int cota_chains_side(const cota_chains *chains, const cota_mesh *mesh, uint32_t e);

/* Whether half-edge e joins the ends of two chains, and all but carries on their direction. */
bool cota_chains_run_on(const cota_chains *chains, const cota_mesh *mesh, uint32_t e);

/* Joins the pieces of each contour across its gaps, and leads loose ends to a hull that is near. */
cota_status cota_gaps_close(cota_constrainer *c, const cota_chains *chains);

/* Adds points along the middle of the level ground that contours leave in their bends and rings. */
cota_status cota_terraces_remove(cota_constrainer *c, const cota_chains *chains);

/* Sets the site's levels, if contours are most of it. */
cota_status cota_levels_find(cota_context *ctx, cota_site *site);

/* Does all of the above to a mesh whose lines are laid. */
cota_status cota_contours_complete(cota_constrainer *c);

#endif
