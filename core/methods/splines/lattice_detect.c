#include "core/methods/splines/lattice_detect.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/sort.h"
#include "core/base/survey.h"
#include "core/curves/cubic_nodes.h"

#define MAX_SPREAD 0.02    /* of one mesh line's coordinates, over the gap to the next line */
#define SILENT_SPREAD 1e-4 /* up to this, moving the points onto their line changes no height */

/* The distinct values of one coordinate, and the mesh lines that they are grouped into. */
typedef struct axis {
    double *values;
    size_t count;
    double widest_gap;
    double *lines;
    size_t line_count;
    double spread;
} axis;

static void keep_distinct(axis *a, size_t count)
{
    qsort(a->values, count, sizeof *a->values, cota_ascending);
    a->count = 1;
    for (size_t i = 1; i < count; i++) {
        double gap = a->values[i] - a->values[a->count - 1];
        a->widest_gap = cota_max(gap, a->widest_gap);
        if (gap > 0)
            a->values[a->count++] = a->values[i];
    }
}

/* Joins values closer than `tolerance` times the widest gap. The outer lines take the outermost
 * values, so that every point is inside the mesh. */
static void group_lines(axis *a, double tolerance)
{
    const double *v = a->values;
    a->line_count = 0;
    a->spread = 0;
    for (size_t first = 0, last = 0; first < a->count; first = ++last) {
        while (last + 1 < a->count && v[last + 1] - v[last] <= tolerance * a->widest_gap)
            last++;
        bool at_start = first == 0, at_end = last + 1 == a->count;
        double room = cota_min(at_start ? INFINITY : v[first] - v[first - 1],
                               at_end ? INFINITY : v[last + 1] - v[last]);
        a->spread = cota_max((v[last] - v[first]) / room, a->spread);
        a->lines[a->line_count++] = at_start ? v[first]
                                    : at_end ? v[last]
                                             : (v[first] + v[last]) / 2;
    }
}

static bool find_lines(axis *x, axis *y, size_t count)
{
    static const double tolerances[] = {0, 1e-9, 1e-7, 1e-5, 1e-4, 1e-3, 5e-3, MAX_SPREAD};
    for (size_t i = 0; i < COTA_COUNT(tolerances); i++) {
        group_lines(x, tolerances[i]);
        for (size_t j = 0; j < COTA_COUNT(tolerances) && x->spread <= MAX_SPREAD; j++) {
            if (x->line_count < 2 || count % x->line_count != 0)
                break;
            group_lines(y, tolerances[j]);
            if (y->spread <= MAX_SPREAD && y->line_count >= 2 &&
                y->line_count == count / x->line_count)
                return true;
        }
    }
    return false;
}

static size_t nearest_line(const double *lines, size_t count, double at)
{
    size_t i = cota_interval_of(lines, count, at);
    return i + (at - lines[i] > lines[i + 1] - at);
}

/* False if two points share a node, which leaves another without one. */
static bool place_points(const cota_point *points, size_t count, cota_lattice *mesh)
{
    for (size_t i = 0; i < count; i++)
        mesh->z[i] = NAN;
    for (size_t i = 0; i < count; i++) {
        double *node = &mesh->z[nearest_line(mesh->y, mesh->ny, points[i].y) * mesh->nx +
                                nearest_line(mesh->x, mesh->nx, points[i].x)];
        if (!isnan(*node))
            return false;
        *node = points[i].z;
    }
    return true;
}

static cota_status refuse(cota_context *ctx, const char *method, size_t count, const axis *x,
                          const axis *y)
{
    return cota_fail(ctx, COTA_ERROR_DATA,
                     "`%s` needs a raster, or a point at every node of a rectangular mesh of at "
                     "least 2 x 2, but these %zu points have %zu different x and %zu different y.\n"
                     "For scattered points use -alg spline.",
                     method, count, x->count, y->count);
}

static cota_status build_lattice(cota_context *ctx, const char *method, const cota_point *points,
                                 size_t count, double *space, cota_lattice *out)
{
    axis x = {.values = space, .lines = space + count};
    axis y = {.values = space + 2 * count, .lines = space + 3 * count};
    if (count == 0)
        return refuse(ctx, method, count, &x, &y);
    for (size_t i = 0; i < count; i++) {
        x.values[i] = points[i].x;
        y.values[i] = points[i].y;
    }
    keep_distinct(&x, count);
    keep_distinct(&y, count);
    if (!find_lines(&x, &y, count))
        return refuse(ctx, method, count, &x, &y);
    *out = (cota_lattice){
        x.line_count, y.line_count, cota_alloc_copy(x.lines, x.line_count, sizeof(double)),
        cota_alloc_copy(y.lines, y.line_count, sizeof(double)), cota_alloc(count, sizeof(double))};
    if (!out->x || !out->y || !out->z)
        return cota_fail_memory(ctx, "the rectangular mesh");
    if (!place_points(points, count, out))
        return refuse(ctx, method, count, &x, &y);
    double spread = cota_max(x.spread, y.spread);
    if (spread > SILENT_SPREAD)
        cota_warn(ctx,
                  "the points were moved by up to %.2g%% of their spacing onto a %zu x %zu mesh. "
                  "If that is more than rounding, use -alg spline.",
                  100 * spread, out->nx, out->ny);
    return COTA_OK;
}

cota_status cota_lattice_detect(cota_context *ctx, const char *method, const cota_point *points,
                                size_t count, cota_lattice *out)
{
    *out = (cota_lattice){0};
    double *space = cota_alloc(count, 4 * sizeof *space);
    if (!space)
        return cota_fail_memory(ctx, "the rectangular mesh");
    cota_status status = build_lattice(ctx, method, points, count, space, out);
    free(space);
    if (status != COTA_OK)
        cota_lattice_free(out);
    return status;
}
