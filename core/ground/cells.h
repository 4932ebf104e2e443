/* What the stages of the ground filter share: the lowest point in each cell of a grid. */
#ifndef COTA_GROUND_CELLS_H
#define COTA_GROUND_CELLS_H

#include "core/base/context.h"
#include "core/base/geometry.h"

typedef enum cota_cell_state {
    COTA_CELL_EMPTY,
    COTA_CELL_OUTLIER,
    COTA_CELL_OBJECT,
    COTA_CELL_SPAN, /* an object with a sheer drop on both sides, such as a bridge */
    COTA_CELL_GROUND
} cota_cell_state;

/* All lengths are in metres. */
typedef struct cota_cells {
    int cols, rows;
    double size;
    cota_point *lowest; /* from the grid's corner */
    uint8_t *state;     /* a cota_cell_state */
} cota_cells;

static inline size_t cota_cell_count(const cota_cells *cells)
{
    return (size_t)cells->cols * (size_t)cells->rows;
}

static inline size_t cota_cell_at(const cota_cells *cells, int col, int row)
{
    return (size_t)row * (size_t)cells->cols + (size_t)col;
}

/* The cells within `reach` of one, ends included. */
typedef struct cota_cell_window {
    int col0, col1, row0, row1;
} cota_cell_window;

static inline cota_cell_window cota_cells_around(const cota_cells *cells, int col, int row,
                                                 int reach)
{
    return (cota_cell_window){
        cota_greater(col - reach, 0), cota_lesser(col + reach, cells->cols - 1),
        cota_greater(row - reach, 0), cota_lesser(row + reach, cells->rows - 1)};
}

/* The stages, in their order. Every cell with a point starts as ground. */
void cota_cells_mark_outliers(cota_cells *cells);
cota_status cota_cells_mark_objects(cota_context *ctx, cota_cells *cells, double largest_building);
cota_status cota_cells_regrow(cota_context *ctx, cota_cells *cells);

#endif
