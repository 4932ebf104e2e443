/* Marching squares over a grid of heights that is read in strips, on all cores. The domain reaches
 * half a cell past each node that has a height, as in gdal_contour. */
#ifndef COTA_CONTOUR_MARCHING_MARCHING_H
#define COTA_CONTOUR_MARCHING_MARCHING_H

#include "core/contour/assemble/fragments.h"
#include "core/contour/levels.h"

/* Rows row0 to row0 + rows - 1, `stride` doubles apart. */
typedef struct cota_grid_rows {
    int row0, rows;
    double *z;
    size_t stride;
} cota_grid_rows;

typedef struct cota_height_grid {
    int cols, rows;
    int col0, row0; /* where the grid starts, if it is part of a larger one */
    /* Node (i, j) stands at x = t[0] + u t[1] + v t[2], y = t[3] + u t[4] + v t[5], where u is
     * col0 + i + 0.5 and v is row0 + j + 0.5: a cell's centre, as in GDAL. */
    double transform[6];

    /* Each row is read once, in order, by one thread at a time but not always the caller's. */
    cota_status (*read)(cota_context *ctx, const cota_grid_rows *rows, void *user);
    /* Then any number of threads at once turn what was read into heights, NaN where there is none.
     * A row may come twice. May be NULL. */
    void (*decode)(double *z, size_t count, void *user);
    void *user;

    /* A height h counts as on level L if |h - L| <= precision * (|L| + precision_floor). */
    double precision, precision_floor;

    bool fixed_saddles; /* join nodes (i, j) and (i + 1, j + 1), not as the bilinear surface does */
    bool keep_ridges;   /* a crest exactly on a level gets a line along it and back */
} cota_height_grid;

/* The least and greatest height; z_min > z_max if there is none. */
cota_status cota_grid_range(cota_context *ctx, const cota_height_grid *grid, double *z_min,
                            double *z_max);

/* Contours in one pass. The levels are those of cota_levels_list() over the heights met. */
cota_status cota_march(cota_context *ctx, const cota_height_grid *grid, const cota_level_rule *rule,
                       bool bands, cota_contours *out);

/* The same, but in place of bands it gives the domain's boundary, keyed by band. Free that after a
 * failure too. */
cota_status cota_march_outlined(cota_context *ctx, const cota_height_grid *grid,
                                const cota_level_rule *rule, cota_contours *out,
                                cota_fragments *boundary);

#endif
