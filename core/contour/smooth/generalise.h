/* What is done to the lines of a faired surface. Every choice rests on the lines within
 * COTA_GENERALISE_REACH nodes, so tiles that overlap by as much make the same ones. */
#ifndef COTA_CONTOUR_SMOOTH_GENERALISE_H
#define COTA_CONTOUR_SMOOTH_GENERALISE_H

#include "core/contour/assemble/fragments.h"
#include "core/contour/assemble/groups.h"
#include "core/contour/smooth/smooth.h"

enum { COTA_GENERALISE_REACH = 72 };

typedef struct cota_probe {
    double given; /* the height before fairing; NaN outside the domain */
    double slope; /* after it, in height for each node */
} cota_probe;

typedef struct cota_generalising {
    const cota_smoothing *smoothing;
    double transform[6]; /* of the lattice, as in cota_height_grid */
    /* At a place counted in nodes. Thread-safe. */
    cota_probe (*probe)(const void *user, cota_cursor *cursor, cota_xy at);
    const void *user;
    bool bands;
    const cota_box *extent; /* to cut the result down to, or NULL */
} cota_generalising;

/* Takes whole lines and the domain's boundary, which it frees, and leaves the finished contours. */
cota_status cota_generalise(cota_context *ctx, const cota_generalising *request,
                            cota_fragments *boundary, cota_contours *contours,
                            cota_smoothing_report *report);

/* The rest is shared by its parts. */

typedef struct cota_vertex {
    cota_xy at;      /* in nodes */
    uint32_t path;   /* a line, or after the lines a fragment of the boundary */
    uint32_t bucket; /* a square of COTA_BUCKET_SIDE nodes */
} cota_vertex;

enum { COTA_BUCKET_SIDE = 4 };

typedef struct cota_line_set {
    const cota_generalising *request;
    const cota_contours *contours;
    cota_fragments *boundary;
    cota_vertex *vertices; /* as in contours->xy, and then as in boundary->xy */
    bool *is_dropped;      /* for each line */

    cota_xy corner; /* of the buckets, which run row after row */
    int bucket_cols, bucket_rows;
    cota_groups buckets;
} cota_line_set;

/* Whether `blocks` holds for a vertex, of those in and around the box that are not dropped. */
static inline bool cota_line_set_any(const cota_line_set *set, const cota_box *box,
                                     bool (*blocks)(const cota_vertex *, const void *),
                                     const void *user)
{
    int left = cota_greater((int)((box->xmin - set->corner.x) / COTA_BUCKET_SIDE), 0);
    int top = cota_greater((int)((box->ymin - set->corner.y) / COTA_BUCKET_SIDE), 0);
    int right =
        cota_lesser((int)((box->xmax - set->corner.x) / COTA_BUCKET_SIDE), set->bucket_cols - 1);
    int bottom =
        cota_lesser((int)((box->ymax - set->corner.y) / COTA_BUCKET_SIDE), set->bucket_rows - 1);
    for (int row = top; row <= bottom; row++) {
        const size_t *start = set->buckets.start + (size_t)row * (size_t)set->bucket_cols;
        for (size_t i = start[left]; i < start[right + 1]; i++) {
            const cota_vertex *vertex = &set->vertices[set->buckets.member[i]];
            if (blocks(vertex, user) &&
                !(vertex->path < set->contours->line_count && set->is_dropped[vertex->path]))
                return true;
        }
    }
    return false;
}

/* Marks them as dropped, and gives the boundary beside them to the band around. */
cota_status cota_drop_specks(cota_context *ctx, cota_line_set *set, cota_smoothing_report *report);

/* Marks the vertices of one line to keep, given how far each may move, in nodes. */
void cota_simplify_line(const cota_line_set *set, size_t line, const float *room, bool *is_kept);

#endif
