/* The `grid` tracer's mesh: regular squares over the surface's box. Where the surface has a
 * triangulation the squares are cut along its edges, which keeps creases and the boundary. */
#include "core/contour/marching/cell.h"

#include "core/base/limits.h"
#include "core/base/random.h"
#include "core/base/sort.h"

enum {
    BLOCK = 16, /* squares along each side of an element, where there are no triangles */
    TRIALS = 256,
    MOST_REFINED = 16,
    STEPPED_REFINE = 4,
    AMPLE_NODES = 1 << 22 /* past these, halving only where it is needed is the faster way */
};

/* Odd shares of a square, so that no grid line runs through the nodes of data on a lattice. */
static const cota_xy STAGGER = {0.3819660112501051, 0.2928932188134524};

static double along(cota_xy at, int axis) { return axis ? at.y : at.x; }

static void add_corner(cota_cell *cell, cota_corner corner)
{
    if (cell->count < COTA_CELL_CORNERS)
        cell->corner[cell->count++] = corner;
}

/* The same bits from either end, since the triangle across the edge cuts it too. */
static cota_xy cut_edge(cota_xy a, cota_xy b, int axis, double at)
{
    if (along(b, axis) < along(a, axis))
        return cut_edge(b, a, axis, at);
    cota_xy cut = cota_xy_between(a, b, (at - along(a, axis)) / (along(b, axis) - along(a, axis)));
    return axis ? (cota_xy){cut.x, at} : (cota_xy){at, cut.y};
}

/* Moves the part of a convex cell before a grid line to `low`. */
static void split_off(cota_cell *cell, int axis, double at, cota_cell *low)
{
    cota_cell high = *low = (cota_cell){.triangle = cell->triangle};
    for (int k = 0; k < cell->count; k++) {
        cota_corner a = cell->corner[k];
        cota_xy next = cell->corner[(k + 1) % cell->count].at;
        double from = along(a.at, axis) - at, to = along(next, axis) - at;
        cota_corner turning = {a.at, a.triangle, cell->triangle, false};
        if (from <= 0)
            add_corner(low, from == 0 && to > 0 ? turning : a);
        if (from >= 0)
            add_corner(&high, from == 0 && to < 0 ? turning : a);
        if ((from < 0 && to > 0) || (from > 0 && to < 0)) {
            a.at = turning.at = cut_edge(a.at, next, axis, at);
            a.triangle = turning.triangle = a.side_triangle;
            add_corner(from < 0 ? low : &high, turning);
            add_corner(from < 0 ? &high : low, a);
        }
    }
    *cell = high;
}

/* Cuts the cell into rows (axis 1), and each row into squares or what is left of them (axis 0). */
static void cut_up(const cota_patch_source *source, cota_trace_state *state, cota_cell *cell,
                   int axis)
{
    double origin = along(source->squares.origin, axis), step = along(source->squares.step, axis);
    cota_range span = {INFINITY, -INFINITY};
    for (int k = 0; k < cell->count; k++)
        span = (cota_range){cota_min(along(cell->corner[k].at, axis), span.low),
                            cota_max(along(cell->corner[k].at, axis), span.high)};
    for (int64_t line = (int64_t)((span.low - origin) / step) - 1; cell->count >= 3; line++) {
        double at = origin + (double)line * step;
        if (at <= span.low)
            continue;
        cota_cell part = *cell;
        if (at < span.high)
            split_off(cell, axis, at, &part);
        else
            cell->count = 0;
        if (axis == 1)
            cut_up(source, state, &part, 0);
        else
            cota_cell_trace(source, state, &part);
    }
}

static void trace_triangle(const cota_patch_source *source, size_t index, cota_trace_state *state)
{
    const cota_mesh *mesh = source->mesh;
    cota_cell cell = {.count = 3, .triangle = (uint32_t)index};
    cota_xy corner[3];
    unsigned boundaries;
    if (!cota_patch_source_triangle(source, state->options, cell.triangle, corner, &boundaries))
        return;
    for (uint32_t c = 0, e = 3 * cell.triangle; c < 3; c++, e++)
        cell.corner[c] =
            (cota_corner){corner[c], cota_patch_source_vertex_triangle(mesh, mesh->vertex[e]),
                          cota_patch_source_edge_triangle(mesh, e), boundaries >> c & 1};
    cut_up(source, state, &cell, 1);
}

static cota_xy node_at(const cota_patch_source *source, size_t i, size_t j)
{
    const struct cota_squares *s = &source->squares;
    return (cota_xy){i == s->cols ? source->surface->box.xmax : s->origin.x + (double)i * s->step.x,
                     j == s->rows ? source->surface->box.ymax
                                  : s->origin.y + (double)j * s->step.y};
}

static size_t blocks_along(size_t squares) { return (squares + BLOCK - 1) / BLOCK; }

/* A square outside the extent is left out, so i and j may have wrapped round below zero. */
static bool is_traced(const cota_patch_source *source, const cota_trace_options *options, size_t i,
                      size_t j)
{
    if (i >= source->squares.cols || j >= source->squares.rows)
        return false;
    return cota_trace_options_meets(
        options, (cota_xy[]){node_at(source, i, j), node_at(source, i + 1, j + 1)}, 2);
}

static void trace_square(const cota_patch_source *source, cota_trace_state *state, size_t i,
                         size_t j)
{
    const size_t corners[4][2] = {{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}};
    const size_t beyond[4][2] = {{i, j - 1}, {i + 1, j}, {i, j + 1}, {i - 1, j}};
    cota_cell cell = {.count = 4};
    for (int k = 0; k < 4; k++)
        cell.corner[k] = (cota_corner){
            .at = node_at(source, corners[k][0], corners[k][1]),
            .is_boundary = state->options->bands &&
                           !is_traced(source, state->options, beyond[k][0], beyond[k][1])};
    cota_cell_trace(source, state, &cell);
}

static void trace_block(const cota_patch_source *source, size_t index, cota_trace_state *state)
{
    size_t across = blocks_along(source->squares.cols);
    for (size_t k = 0; k < (size_t)BLOCK * BLOCK; k++) {
        size_t i = index % across * BLOCK + k % BLOCK, j = index / across * BLOCK + k / BLOCK;
        if (is_traced(source, state->options, i, j))
            trace_square(source, state, i, j);
    }
}

/* How many data spacings fit along x and along y. */
static cota_xy spacings(const cota_surface *surface)
{
    const cota_lattice *lattice =
        surface->breaks.nx > 1 ? &surface->breaks : &surface->site->lattice;
    if (lattice->nx > 1 && lattice->ny > 1)
        return (cota_xy){(double)lattice->nx - 1, (double)lattice->ny - 1};
    const cota_box *box = &surface->box;
    double aspect = (box->xmax - box->xmin) / (box->ymax - box->ymin);
    double count = cota_max((double)surface->site->count, 1);
    return (cota_xy){cota_clamp(round(sqrt(count * aspect)), 1, count),
                     cota_clamp(round(sqrt(count / aspect)), 1, count)};
}

/* A miss falls with the square of the step. This fits three squares in four to the tolerance, going
 * by the bulge of some that are a quarter of a spacing wide; the others are halved as they need. */
static double refine_for(const cota_surface *surface, cota_xy count, double tolerance)
{
    const cota_box *box = &surface->box;
    cota_xy size = {box->xmax - box->xmin, box->ymax - box->ymin};
    double misses[TRIALS];
    uint64_t seed = 1;
    size_t found = 0;
    for (int i = 0; i < TRIALS; i++) {
        double x = box->xmin + size.x * cota_random_unit(&seed), dx = size.x / count.x / 8;
        double y = box->ymin + size.y * cota_random_unit(&seed), dy = size.y / count.y / 8;
        misses[found] = fabs(cota_surface_sample(surface, x, y).z -
                             (cota_surface_sample(surface, x - dx, y - dy).z +
                              cota_surface_sample(surface, x + dx, y + dy).z) /
                                 2);
        found += isfinite(misses[found]) != 0;
    }
    qsort(misses, found, sizeof *misses, cota_ascending);
    double needed = found ? 4 * sqrt(misses[found * 3 / 4] / (COTA_CELL_SHARE * tolerance)) : 1;
    double most = cota_min(MOST_REFINED, floor(sqrt(AMPLE_NODES / (count.x * count.y))));
    return cota_max(cota_min(ceil(needed), most), 1);
}

cota_status cota_source_of_grid(cota_context *ctx, const cota_surface *surface,
                                const cota_contour_request *request, double tolerance,
                                cota_patch_source *source)
{
    const cota_box *box = &surface->box;
    if (!(box->xmin < box->xmax && box->ymin < box->ymax))
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "the points cover no area, so there are no contours.");
    cota_xy count = spacings(surface);
    bool jumps = surface->params.method->flags & COTA_METHOD_JUMPS;
    double refine = request->refine > 0 ? request->refine
                    : jumps             ? STEPPED_REFINE
                                        : refine_for(surface, count, tolerance);
    count = (cota_xy){count.x * refine, count.y * refine};
    if ((count.x + 1) * (count.y + 1) > COTA_MAX_MESH_NODES)
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "the grid tracer's mesh would have %.0f by %.0f nodes; the limit is %d.\n"
                         "Give a smaller -refine, or use -tracer mesh.",
                         count.x + 1, count.y + 1, COTA_MAX_MESH_NODES);

    cota_xy step = {(box->xmax - box->xmin) / count.x, (box->ymax - box->ymin) / count.y};
    cota_xy shift = surface->mesh ? STAGGER : (cota_xy){0, 0};
    *source = (cota_patch_source){
        .surface = surface,
        .mesh = surface->mesh,
        .tolerance_share = 1,
        .trace = surface->mesh ? trace_triangle : trace_block,
        .squares = {{box->xmin - shift.x * step.x, box->ymin - shift.y * step.y},
                    step,
                    (size_t)count.x,
                    (size_t)count.y,
                    request->refine <= 0 && !jumps}};
    source->element_count =
        surface->mesh ? surface->mesh->triangle_count
                      : blocks_along(source->squares.cols) * blocks_along(source->squares.rows);
    return COTA_OK;
}
