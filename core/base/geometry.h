/* Small helpers on the value types of cota_core.h. */
#ifndef COTA_BASE_GEOMETRY_H
#define COTA_BASE_GEOMETRY_H

#include "cota_core.h"

#include <math.h>

#define COTA_PI 3.14159265358979323846

/* No index: a missing neighbour, triangle or point. */
#define COTA_NONE UINT32_MAX

/* Unlike fmin and fmax these compile to one instruction; they give `b` when either is NaN. */
static inline double cota_min(double a, double b) { return a < b ? a : b; }
static inline double cota_max(double a, double b) { return a > b ? a : b; }

static inline int cota_lesser(int a, int b) { return a < b ? a : b; }
static inline int cota_greater(int a, int b) { return a > b ? a : b; }

static inline double cota_clamp(double value, double low, double high)
{
    return cota_min(cota_max(value, low), high);
}

typedef struct cota_range {
    double low, high;
} cota_range;

static inline cota_range cota_range_of(const double *values, int count)
{
    cota_range range = {values[0], values[0]};
    for (int i = 1; i < count; i++) {
        range.low = cota_min(values[i], range.low);
        range.high = cota_max(values[i], range.high);
    }
    return range;
}

/* The order that breaks every tie: it depends on the points alone and survives translation. */
static inline bool cota_point_before(const cota_point *a, const cota_point *b)
{
    return a->x < b->x || (a->x == b->x && a->y < b->y);
}

static inline cota_box cota_box_empty(void)
{
    cota_box box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    return box;
}

static inline void cota_box_add(cota_box *box, double x, double y)
{
    box->xmin = cota_min(x, box->xmin);
    box->ymin = cota_min(y, box->ymin);
    box->xmax = cota_max(x, box->xmax);
    box->ymax = cota_max(y, box->ymax);
}

static inline cota_box cota_box_of(const cota_point *points, size_t count)
{
    cota_box box = cota_box_empty();
    for (size_t i = 0; i < count; i++)
        cota_box_add(&box, points[i].x, points[i].y);
    return box;
}

static inline cota_box cota_box_union(cota_box a, cota_box b)
{
    return (cota_box){cota_min(a.xmin, b.xmin), cota_min(a.ymin, b.ymin), cota_max(a.xmax, b.xmax),
                      cota_max(a.ymax, b.ymax)};
}

static inline cota_box cota_box_widened(cota_box box, double margin)
{
    return (cota_box){box.xmin - margin, box.ymin - margin, box.xmax + margin, box.ymax + margin};
}

static inline bool cota_box_meets(const cota_box *a, const cota_box *b)
{
    return a->xmin <= b->xmax && b->xmin <= a->xmax && a->ymin <= b->ymax && b->ymin <= a->ymax;
}

static inline bool cota_box_holds(const cota_box *box, double x, double y)
{
    return x >= box->xmin && x <= box->xmax && y >= box->ymin && y <= box->ymax;
}

/* Cell centres come only from these two, so that every window agrees on them to the last bit. */
static inline double cota_window_x(const cota_window *w, int col)
{
    return w->x0 + ((double)(w->col0 + col) + 0.5) * w->dx;
}

static inline double cota_window_y(const cota_window *w, int row)
{
    return w->y0 + ((double)(w->row0 + row) + 0.5) * w->dy;
}

/* The window's cells from (col, row) on, as many as it has up to that size. */
static inline cota_window cota_window_part(const cota_window *w, int col, int row, int cols,
                                           int rows)
{
    cota_window part = {w->x0,
                        w->y0,
                        w->dx,
                        w->dy,
                        w->col0 + col,
                        w->row0 + row,
                        cols < w->cols - col ? cols : w->cols - col,
                        rows < w->rows - row ? rows : w->rows - row};
    return part;
}

/* The box around the window's cell centres. */
static inline cota_box cota_window_box(const cota_window *w)
{
    cota_box box = cota_box_empty();
    cota_box_add(&box, cota_window_x(w, 0), cota_window_y(w, 0));
    cota_box_add(&box, cota_window_x(w, w->cols - 1), cota_window_y(w, w->rows - 1));
    return box;
}

static inline size_t cota_lines_point_count(const cota_lines *lines)
{
    return lines->count ? lines->starts[lines->count] : 0;
}

#endif
