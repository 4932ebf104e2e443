/* Sorted points at one x,y become one. */
#ifndef COTA_SITE_DUPLICATES_H
#define COTA_SITE_DUPLICATES_H

#include "core/base/limits.h"
#include "core/mesh/order.h"
#include "core/site/site.h"

/* A line's vertex is sorted after the points, with this plus its number in place of its height. So
 * one sort serves both, and tells where each vertex went. No true height is so large. */
#define COTA_VERTEX_TAG (2 * COTA_MAX_COORDINATE)

/* Heights nearer than this are one height, in any unit that is surveyed in. */
#define COTA_SAME_HEIGHT 1e-6

/* The vertices of all a survey's lines, numbered through its sets, and what they disagree with. */
typedef struct cota_line_vertices {
    size_t count;
    double *z;
    uint32_t *point; /* the site's point that each became; COTA_NONE if it has no height */
    cota_duplicate_count with_lines, with_points;
} cota_line_vertices;

/* Merges the points at each place by the rule, and closes up both arrays. That rule is the points'
 * alone: it is no fault that lines share a vertex, which overrules any point at its place. */
cota_status cota_points_merge(cota_context *ctx, cota_site *site, cota_cut *cuts,
                              cota_line_vertices *vertices);

/* Puts the points that share a place in order of height. */
void cota_points_order_heights(cota_point *points, size_t count);

/* Counts two heights at one place as a conflict, unless only rounding parts them. */
bool cota_note_conflict(cota_duplicate_count *count, const cota_point *at, double other_z);

#endif
