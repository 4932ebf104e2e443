/* Marching squares on one strip of rows. A strip shares its last row with the next one's first, and
 * both number the crossings on that seam alike, so their pieces join without a search. */
#ifndef COTA_CONTOUR_MARCHING_STRIP_H
#define COTA_CONTOUR_MARCHING_STRIP_H

#include "core/contour/marching/marching.h"
#include "core/contour/marching/scan.h"

/* Part of a line. Its ends are seam crossings, counted row by row, or COTA_NONE. */
typedef struct cota_piece {
    double level;
    uint32_t start, count; /* in xy */
    uint32_t entry, exit;
    bool touches; /* it passes through a node, where it may meet another line or itself */
} cota_piece;

/* One segment of the domain's boundary, in the band above the level `floor`. */
typedef struct cota_boundary_bit {
    cota_xy from, to;
    double floor;
} cota_boundary_bit;

/* What was traced in one strip, or in a run of them. Start from zero. */
typedef struct cota_pieces {
    cota_xy *xy;
    cota_piece *items;
    cota_boundary_bit *boundaries;
    size_t xy_count, count, boundary_count, xy_capacity, capacity, boundary_capacity;
    uint32_t before_last_seam, on_last_seam; /* counts of seam crossings */
} cota_pieces;

/* Adds the next strip. */
cota_status cota_pieces_append(cota_context *ctx, cota_pieces *all, const cota_pieces *strip);
void cota_pieces_free(cota_pieces *pieces);

/* Heights with a frame of missing nodes around the grid: node (i, j) is z[(j - row0) * stride + i +
 * 1], and row0 is -1 in the first strip. A missing height is INFINITY. */
typedef struct cota_marching_strip {
    double *z;
    size_t stride; /* whole words */
    int row0, rows;
    double z_min, z_max;
} cota_marching_strip;

/* Scratch memory for one thread. */
typedef struct cota_marcher cota_marcher;

cota_marcher *cota_marcher_new(const cota_height_grid *grid, const cota_level_rule *rule,
                               bool boundaries, size_t stride);
void cota_marcher_free(cota_marcher *marcher);

/* Replaces what `out` holds. */
cota_status cota_marcher_trace(cota_context *ctx, cota_marcher *marcher,
                               const cota_marching_strip *strip, cota_pieces *out);

/* Refuses more vertices than the limit, or than memory holds. */
cota_status cota_check_vertex_count(cota_context *ctx, double count);

/* Joins the pieces into the lines and bands of `out`, which has its levels and its heights. The
 * pieces are freed as soon as they can be. `boundary` is as for cota_march_outlined(). */
cota_status cota_pieces_join(cota_context *ctx, cota_pieces *pieces, bool keep_ridges, bool bands,
                             cota_contours *out, cota_fragments *boundary);

#endif
