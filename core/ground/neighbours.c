/* Judges cells by those around them. Low outliers go first. Later, since an opening shaves crests,
 * piles and the rims of cliffs, the ground grows back wherever a plane of it continues. */
#include "core/base/memory.h"
#include "core/ground/cells.h"

#include <string.h>

/* A low outlier has next to no company in a shallow cone above it. */
#define OUTLIER_DEPTH 1.0 /* metres */
#define OUTLIER_SLOPE 0.3
enum { OUTLIER_REACH = 8, OUTLIER_COMPANY = 6 }; /* cells */

/* Metres, for cells of one metre on the level. Ground is rougher over a wider cell. */
#define PLANE_ERROR 0.3  /* the RMS of a plane that may be continued */
#define ABOVE_PLANE 0.25 /* a point that continues it */
#define BELOW_PLANE 1.0
enum { PLANE_REACH = 2, PLANE_POINTS = 5, GROWTHS = 6 };

static bool has_company(const cota_cells *cells, int col, int row, int reach)
{
    const cota_point *p = &cells->lowest[cota_cell_at(cells, col, row)];
    cota_cell_window w = cota_cells_around(cells, col, row, reach);
    int near = 0, above = 0;
    for (int r = w.row0; r <= w.row1; r++)
        for (int c = w.col0; c <= w.col1; c++) {
            size_t i = cota_cell_at(cells, c, r);
            if (cells->state[i] == COTA_CELL_EMPTY)
                continue;
            double distance = cells->size * cota_greater(abs(c - col), abs(r - row));
            if (cells->lowest[i].z - p->z > OUTLIER_DEPTH + OUTLIER_SLOPE * distance)
                above++;
            else if (++near > OUTLIER_COMPANY)
                return true;
        }
    return reach == OUTLIER_REACH && above <= near;
}

void cota_cells_mark_outliers(cota_cells *cells)
{
    for (int row = 0; row < cells->rows; row++)
        for (int col = 0; col < cells->cols; col++) {
            uint8_t *state = &cells->state[cota_cell_at(cells, col, row)];
            if (*state != COTA_CELL_EMPTY && !has_company(cells, col, row, 2) &&
                !has_company(cells, col, row, OUTLIER_REACH))
                *state = COTA_CELL_OUTLIER;
        }
}

/* Around a point: its height there less the point's own, its slopes, and its RMS error. */
typedef struct {
    double z, dzdx, dzdy, error;
    int count;
} plane;

/* The least-squares plane through the ground in a window, leaving out the cell `own`. */
static plane fit_plane(const cota_cells *cells, size_t own, cota_cell_window w)
{
    const cota_point *p = &cells->lowest[own];
    double n = 0, x = 0, y = 0, z = 0, xx = 0, xy = 0, yy = 0, xz = 0, yz = 0, zz = 0;
    for (int r = w.row0; r <= w.row1; r++)
        for (size_t i = cota_cell_at(cells, w.col0, r); i <= cota_cell_at(cells, w.col1, r); i++) {
            if (cells->state[i] != COTA_CELL_GROUND || i == own)
                continue;
            const cota_point *q = &cells->lowest[i];
            double dx = q->x - p->x, dy = q->y - p->y, dz = q->z - p->z;
            n++, x += dx, y += dy, z += dz;
            xx += dx * dx, xy += dx * dy, yy += dy * dy;
            xz += dx * dz, yz += dy * dz, zz += dz * dz;
        }
    if (n < PLANE_POINTS)
        return (plane){0};
    double ridge = 0.05 * cells->size * cells->size; /* keeps points in a row level across it */
    xx += ridge - x * x / n, xy -= x * y / n, yy += ridge - y * y / n;
    xz -= x * z / n, yz -= y * z / n, zz -= z * z / n;
    double det = xx * yy - xy * xy, a = (xz * yy - yz * xy) / det, b = (yz * xx - xz * xy) / det;
    return (plane){(z - a * x - b * y) / n, a, b,
                   sqrt(cota_max(zz - a * xz - b * yz, 0) / cota_max(n - 3, 1)), (int)n};
}

/* Whether the ground on any one side of a cell is a plane that leads to its point. */
static bool continues_ground(const cota_cells *cells, int col, int row)
{
    size_t own = cota_cell_at(cells, col, row);
    for (int side = 0; side < 9; side++) {
        cota_cell_window w = cota_cells_around(cells, col + PLANE_REACH * (side % 3 - 1),
                                               row + PLANE_REACH * (side / 3 - 1), PLANE_REACH);
        plane beside = fit_plane(cells, own, w);
        double scale =
            sqrt(cells->size * (1 + beside.dzdx * beside.dzdx + beside.dzdy * beside.dzdy));
        if (beside.count >= PLANE_POINTS && beside.error < PLANE_ERROR * scale &&
            -beside.z < ABOVE_PLANE * scale && beside.z < BELOW_PLANE)
            return true;
    }
    return false;
}

/* One ring of growth, all at once so that no direction is favoured. Only the `due` cells are
 * tested, and those near a change are due next. */
static void grow(cota_cells *cells, uint8_t *due)
{
    enum { DUE = 1, JOINS = 2 };
    for (int row = 0; row < cells->rows; row++)
        for (int col = 0; col < cells->cols; col++) {
            size_t i = cota_cell_at(cells, col, row);
            bool joins =
                due[i] && cells->state[i] == COTA_CELL_OBJECT && continues_ground(cells, col, row);
            due[i] = joins ? JOINS : 0;
        }
    for (int row = 0; row < cells->rows; row++)
        for (int col = 0; col < cells->cols; col++) {
            if (!(due[cota_cell_at(cells, col, row)] & JOINS))
                continue;
            cells->state[cota_cell_at(cells, col, row)] = COTA_CELL_GROUND;
            cota_cell_window w = cota_cells_around(cells, col, row, PLANE_REACH + 1);
            for (int r = w.row0; r <= w.row1; r++)
                for (int c = w.col0; c <= w.col1; c++)
                    due[cota_cell_at(cells, c, r)] |= DUE;
        }
}

/* Once the ground is known, a shallower outlier shows as a hole in it, one cell wide. */
static bool is_hole(const cota_cells *cells, int col, int row)
{
    size_t own = cota_cell_at(cells, col, row);
    cota_cell_window w = cota_cells_around(cells, col, row, PLANE_REACH + 1);
    int above = 0;
    for (int r = w.row0; r <= w.row1; r++)
        for (size_t i = cota_cell_at(cells, w.col0, r); i <= cota_cell_at(cells, w.col1, r); i++) {
            if (cells->state[i] != COTA_CELL_GROUND || i == own)
                continue;
            if (cells->lowest[i].z - cells->lowest[own].z < OUTLIER_DEPTH * cells->size)
                return false;
            above++;
        }
    return above >= PLANE_POINTS;
}

cota_status cota_cells_regrow(cota_context *ctx, cota_cells *cells)
{
    uint8_t *due = cota_alloc(cota_cell_count(cells), 1);
    if (!due)
        return cota_fail_memory(ctx, "the ground filter");
    memset(due, 1, cota_cell_count(cells));
    for (int i = 0; i < GROWTHS; i++)
        grow(cells, due);
    free(due);
    for (int row = 0; row < cells->rows; row++)
        for (int col = 0; col < cells->cols; col++) {
            uint8_t *state = &cells->state[cota_cell_at(cells, col, row)];
            if (*state == COTA_CELL_GROUND && is_hole(cells, col, row))
                *state = COTA_CELL_OUTLIER;
        }
    return cota_poll(ctx);
}
