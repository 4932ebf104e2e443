/* What the skeleton (terraces.c) and the summits (summits.c) share. A terrace is a group of flat
 * triangles: those with all three corners on contours of one level. */
#ifndef COTA_SITE_TERRACES_H
#define COTA_SITE_TERRACES_H

#include "core/site/contours/chains.h"

/* The side of the contours that a flat triangle lies on is 1 (high), -1 (low), 0 (unknown), or: */
enum { COTA_NO_TERRACE = 2 };

/* The slope that leads to a terrace, and the step to the next contour, which it must not reach. */
typedef struct cota_approach {
    float grade, interval;
} cota_approach;

typedef struct cota_terraces {
    cota_constrainer *c;
    const cota_mesh *mesh;
    const cota_chains *chains;
    int8_t *side;            /* for each triangle */
    uint8_t *seen;           /* for each triangle */
    cota_approach *approach; /* for each flat triangle; the grade is 0 if none is known */
    cota_approach usual;     /* over the whole map */
    cota_segments starts;
    cota_segments additions; /* points, as first ends, to be inserted when the round ends */
} cota_terraces;

static inline bool cota_is_on_contour(const cota_terraces *s, uint32_t e)
{
    return s->c->editor.site->flags[s->mesh->vertex[e]] & COTA_ON_CONTOUR;
}

/* A free edge with ground beyond it. */
static inline bool cota_is_chord(const cota_mesh *mesh, uint32_t e)
{
    return mesh->edge_kind[e] == COTA_EDGE_FREE && !cota_edge_is_on_hull(mesh, e);
}

static inline const cota_point *cota_apex_beyond(const cota_mesh *mesh, uint32_t e)
{
    return cota_edge_point(mesh, cota_edge_prev(mesh->twin[e]));
}

static inline cota_point cota_edge_midpoint(const cota_mesh *mesh, uint32_t e)
{
    return cota_point_between(cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e)),
                              0.5);
}

/* How far the circumcircle of e's triangle extends from e's midpoint, on the triangle's side. */
double cota_circle_depth(const cota_mesh *mesh, uint32_t e);

/* Whether the terrace of half-edge e goes on beyond it. */
bool cota_terrace_continues(const cota_terraces *s, uint32_t e);

/* Whether it opens there onto a triangle that leaves its level, in the direction that it should. */
bool cota_terrace_opens(const cota_terraces *s, uint32_t e);

/* Lists the chosen edges of flat triangles in `starts`, in an order that their numbers do not
 * affect. */
cota_status cota_terraces_list(cota_terraces *s, bool (*chosen)(const cota_terraces *, uint32_t));

cota_status cota_terraces_add(cota_terraces *s, cota_point point);

/* How far a chord's midpoint is from the contours. */
double cota_chord_clearance(const cota_mesh *mesh, uint32_t e);

/* How far the ground has left the contour's level, at that distance from it. */
double cota_approach_rise(cota_approach approach, double clearance);

/* Sets `approach`. With `summits` it also adds the points that rest on that alone: where a terrace
 * has no mouth, and on the hull. */
cota_status cota_terraces_measure(cota_terraces *s, bool summits);

#endif
