/* A fitted surface is sampled on a lattice and faired there. What is traced is the spline over that
 * lattice, held to the given surface wherever it would leave the tube. So the tolerance also holds
 * between the nodes, the domain is the given one, and along a breakline nothing moves. */
#include "core/contour/smooth/fairing.h"
#include "core/contour/smooth/generalise.h"
#include "core/contour/trace.h"

enum {
    SURVEY_LEVELS = 2, /* a survey has 2 to this power nodes to a spacing, and a cloud one */
    MARGIN = 8,        /* nodes around the domain, for the spline to rest on */
    READ_NODES = 1 << 20,
    ALIGNMENT = 1 << 10
};

/* A lattice has at most this many nodes, or four for each point, however empty the box is. */
#define MOST_NODES 1.6e7

/* In nodes: the surface stays as it is this near a breakline, and is free beyond the second. */
#define CREASE_HELD 2.0
#define CREASE_FREE 8.0

/* A move from the given surface to the spline is kept whole within the tube. Beyond that it bends
 * over smoothly, to at most so many widths. */
#define MOST_MOVE (4.0 / 3)

/* In distances between nodes: how far ground stands off the mean of its neighbours, on average. And
 * how many times any excess opens the tube, which is then about as wide as a tree is tall. */
#define MOST_LEAP 0.15
#define OPENING 20.0

/* Of the tolerance, for the tracer. */
#define TRACING_SHARE 0.04

typedef struct {
    cota_surface surface;
    const cota_surface *given;
    cota_window lattice; /* its cells' centres are the nodes */
    double base;
    cota_nodes faired, tube;
} faired_surface;

/* A power of the root of two, since a tile plan measures the spacing a little differently. */
static double node_distance(const cota_smoothing *smoothing)
{
    const cota_box *box = &smoothing->box;
    double width = box->xmax - box->xmin, height = box->ymax - box->ymin;
    double wanted = smoothing->spacing / (smoothing->is_cloud ? 1 : 1 << SURVEY_LEVELS);
    wanted = cota_max(wanted, cota_max(width, height) / 1e8);
    double nodes = (width / wanted + 1) * (height / wanted + 1);
    double most = cota_max(MOST_NODES, smoothing->is_cloud ? 4 * smoothing->count : 0);
    return exp2(round(2 * log2(wanted * sqrt(cota_max(nodes / most, 1)))) / 2);
}

double cota_smoothing_reach(const cota_smoothing *smoothing)
{
    return (COTA_FAIRING_REACH + COTA_GENERALISE_REACH) * node_distance(smoothing);
}

static cota_window lay_lattice(const cota_surface *surface, const cota_box *extent,
                               const cota_smoothing *smoothing)
{
    double step = node_distance(smoothing), block = ALIGNMENT * step;
    cota_box box = surface->box,
             needed = extent ? cota_box_widened(*extent, cota_smoothing_reach(smoothing)) : box;
    box = (cota_box){cota_max(box.xmin, needed.xmin), cota_max(box.ymin, needed.ymin),
                     cota_min(box.xmax, needed.xmax), cota_min(box.ymax, needed.ymax)};
    cota_window w = {floor(smoothing->box.xmin / block) * block,
                     ceil(smoothing->box.ymax / block) * block, step, -step};
    w.col0 = (int)floor((box.xmin - w.x0) / step) - MARGIN;
    w.row0 = (int)floor((w.y0 - box.ymax) / step) - MARGIN;
    w.cols = (int)ceil(cota_max(box.xmax - box.xmin, 0) / step) + 2 * MARGIN + 1;
    w.rows = (int)ceil(cota_max(box.ymax - box.ymin, 0) / step) + 2 * MARGIN + 1;
    return w;
}

static cota_xy in_nodes(const cota_window *w, double x, double y)
{
    return (cota_xy){(x - w->x0) / w->dx - 0.5, (y - w->y0) / w->dy - 0.5};
}

static cota_status sample_lattice(cota_context *ctx, const faired_surface *f, cota_nodes *out)
{
    const cota_window *w = &f->lattice;
    COTA_TRY(cota_nodes_like(ctx, &(cota_nodes){w->col0, w->row0, w->cols, w->rows}, out));
    int rows = cota_lesser(cota_greater(READ_NODES / w->cols, 1), w->rows);
    double *z = cota_alloc((size_t)rows * (size_t)w->cols, sizeof *z);
    cota_status status = z ? COTA_OK : cota_fail_memory(ctx, "smoothing the contours");
    for (int first = 0; status == COTA_OK && first < w->rows; first += rows) {
        cota_window part =
            cota_window_part(w, 0, first, w->cols, cota_lesser(rows, w->rows - first));
        status = cota_surface_fill(ctx, f->given, &part, z);
        float *heights = cota_nodes_row(out, part.row0);
        for (size_t i = 0; status == COTA_OK && i < (size_t)part.rows * (size_t)part.cols; i++)
            heights[i] = (float)(z[i] - f->base);
    }
    free(z);
    return status;
}

/* Lowers each node's freedom by its nearness to the segment, which is counted in nodes. */
static void hold_near(cota_nodes *free, cota_xy a, cota_xy b)
{
    double length2 = cota_xy_distance2(a, b);
    double top = cota_max(ceil(cota_min(a.y, b.y) - CREASE_FREE), free->row0);
    double bottom = cota_min(cota_max(a.y, b.y) + CREASE_FREE, free->row0 + free->rows - 1);
    for (int row = (int)top; row <= bottom; row++) {
        /* The part of the segment that is near this row. */
        double x[2] = {a.x, b.x};
        for (int k = 0; k < 2 && a.y != b.y; k++)
            x[k] =
                a.x + (b.x - a.x) *
                          cota_clamp((row + (2 * k - 1) * CREASE_FREE - a.y) / (b.y - a.y), 0, 1);
        double left = cota_max(ceil(cota_min(x[0], x[1]) - CREASE_FREE), free->col0);
        double right = cota_min(cota_max(x[0], x[1]) + CREASE_FREE, free->col0 + free->cols - 1);
        for (int col = (int)left; col <= right; col++) {
            double t = ((col - a.x) * (b.x - a.x) + (row - a.y) * (b.y - a.y)) / length2;
            cota_xy nearest = cota_xy_between(a, b, length2 > 0 ? cota_clamp(t, 0, 1) : 0);
            double far = (sqrt(cota_xy_distance2(nearest, (cota_xy){col, row})) - CREASE_HELD) /
                         (CREASE_FREE - CREASE_HELD);
            far = cota_clamp(far, 0, 1);
            float *value = cota_nodes_row(free, row) + (col - free->col0);
            *value = fminf(*value, (float)(far * far * (3 - 2 * far)));
        }
    }
}

/* Leaves `out` without values if the surface has no creases. */
static cota_status hold_creases(cota_context *ctx, const faired_surface *f,
                                const cota_nodes *window, cota_nodes *out)
{
    const cota_site *site = f->given->site;
    const cota_mesh *mesh = f->given->mesh ? f->given->mesh : site ? site->mesh : NULL;
    for (uint32_t e = 0; mesh && mesh->edge_kind && e < 3 * mesh->triangle_count; e++) {
        if (mesh->edge_kind[e] != COTA_EDGE_HARD || e > mesh->twin[e])
            continue;
        if (!out->value) {
            COTA_TRY(cota_nodes_like(ctx, window, out));
            for (size_t i = 0; i < (size_t)out->cols * (size_t)out->rows; i++)
                out->value[i] = 1;
        }
        const cota_point *a = cota_edge_point(mesh, e),
                         *b = cota_edge_point(mesh, cota_edge_next(e));
        /* In one order, so that every tile rounds alike. */
        const cota_point *from = cota_point_before(a, b) ? a : b, *to = from == a ? b : a;
        hold_near(out, in_nodes(&f->lattice, from->x, from->y),
                  in_nodes(&f->lattice, to->x, to->y));
    }
    return COTA_OK;
}

static float sum_around(const cota_nodes *nodes, int col, int row)
{
    return cota_nodes_at(nodes, col - 1, row) + cota_nodes_at(nodes, col + 1, row) +
           cota_nodes_at(nodes, col, row - 1) + cota_nodes_at(nodes, col, row + 1);
}

/* A sliver of the domain may lie far from any node. The tube closes before the spline ends there.
 */
static void close_tube(faired_surface *f)
{
    enum { SPLINE_REACH = 3 };
    const cota_nodes *faired = &f->faired;
    for (int row = faired->row0; row < faired->row0 + faired->rows; row++)
        for (int col = faired->col0; col < faired->col0 + faired->cols; col++) {
            bool is_last =
                !isnan(cota_nodes_at(faired, col, row)) && isnan(sum_around(faired, col, row));
            for (int j = row - SPLINE_REACH + 1; is_last && j < row + SPLINE_REACH; j++)
                for (int i = col - SPLINE_REACH + 1; i < col + SPLINE_REACH; i++)
                    if (!isnan(cota_nodes_at(&f->tube, i, j)))
                        cota_nodes_row(&f->tube, j)[i - f->tube.col0] = 0;
        }
}

/* In a tree or on a wall the heights leap between the nodes, and following them would give no end
 * of vertices. So the tube opens where nodes stand off their neighbours by more than any ground
 * does. */
static cota_status open_tube_in_trees(cota_context *ctx, const cota_smoothing *smoothing,
                                      const cota_fairing *fairing, faired_surface *f)
{
    const cota_nodes *z = fairing->heights;
    cota_nodes leaps[3] = {0};
    cota_status status = cota_nodes_like(ctx, z, leaps);
    for (int row = z->row0; status == COTA_OK && row < z->row0 + z->rows; row++)
        for (int col = z->col0; col < z->col0 + z->cols; col++)
            cota_nodes_row(leaps, row)[col - z->col0] =
                fabsf(cota_nodes_at(z, col, row) - sum_around(z, col, row) / 4);
    for (int level = 0; status == COTA_OK && level < 2; level++)
        status = cota_nodes_reduce(ctx, &leaps[level], false, &leaps[level + 1]);
    double most = MOST_LEAP * f->lattice.dx * smoothing->metres / smoothing->height_metres;
    for (size_t i = 0, row = 0; status == COTA_OK && row < (size_t)z->rows; row++)
        for (int col = 0; col < z->cols; col++, i++) {
            cota_xy at = {(z->col0 + col) / 4.0, (z->row0 + (int)row) / 4.0};
            double leap = cota_nodes_bilinear(&leaps[2], at).z - most;
            if (leap > 0)
                f->tube.value[i] +=
                    (float)(OPENING * leap * (fairing->free ? fairing->free->value[i] : 1));
        }
    for (int level = 0; level < 3; level++)
        cota_nodes_free(&leaps[level]);
    return status;
}

static cota_status fair(cota_context *ctx, const cota_smoothing *smoothing, faired_surface *f)
{
    cota_nodes heights = {0}, free = {0};
    cota_status status = sample_lattice(ctx, f, &heights);
    if (status == COTA_OK)
        status = hold_creases(ctx, f, &heights, &free);
    /* Between scattered points, neighbouring nodes often rest on the same one. */
    cota_fairing fairing = {&heights,
                            smoothing->tolerance,
                            COTA_FAIRING_SHARE / MOST_MOVE,
                            smoothing->is_cloud ? 1 : 1 + SURVEY_LEVELS,
                            smoothing->is_cloud ? 2 : 0,
                            COTA_MOST_NOISE / smoothing->height_metres,
                            free.value ? &free : NULL};
    if (status == COTA_OK)
        status = cota_fair(ctx, &fairing, &f->faired, &f->tube);
    if (status == COTA_OK && smoothing->is_cloud)
        status = open_tube_in_trees(ctx, smoothing, &fairing, f);
    cota_nodes_free(&heights);
    cota_nodes_free(&free);
    for (int reached = 0; status == COTA_OK && reached < MARGIN; reached += 2)
        status = cota_nodes_extend(ctx, &f->faired);
    if (status == COTA_OK)
        close_tube(f);
    return status;
}

static cota_sample held_in_tube(const faired_surface *f, cota_sample given, cota_xy at)
{
    cota_sample spline = cota_nodes_spline(&f->faired, at), tube = cota_nodes_spline(&f->tube, at);
    if (isnan(spline.z + given.z) || !(tube.z > 0))
        return given;
    double move = (spline.z + f->base - given.z) / tube.z;
    double bend = cota_clamp((fabs(move) - 1) / (2 * (MOST_MOVE - 1)), 0, 1);
    double kept =
        bend > 0 ? copysign(MOST_MOVE - (MOST_MOVE - 1) * (1 - bend) * (1 - bend), move) : move;
    double follows = 1 - bend, widens = kept - follows * move;
    return (cota_sample){
        bend > 0 ? given.z + kept * tube.z : spline.z + f->base,
        bend * given.dzdx + (follows * spline.dzdx + widens * tube.dzdx) / f->lattice.dx,
        bend * given.dzdy + (follows * spline.dzdy + widens * tube.dzdy) / f->lattice.dy};
}

static cota_sample sample(const cota_surface *self, cota_cursor *cursor, double x, double y)
{
    const faired_surface *f = (const faired_surface *)self;
    return held_in_tube(f, f->given->ops->sample(f->given, cursor, x, y),
                        in_nodes(&f->lattice, x, y));
}

static cota_probe probe(const void *user, cota_cursor *cursor, cota_xy at)
{
    const faired_surface *f = user;
    const cota_window *w = &f->lattice;
    cota_sample given = cota_surface_sample_near(f->given, cursor, w->x0 + (at.x + 0.5) * w->dx,
                                                 w->y0 + (at.y + 0.5) * w->dy);
    cota_sample faired = held_in_tube(f, given, at);
    return (cota_probe){given.z,
                        w->dx * sqrt(faired.dzdx * faired.dzdx + faired.dzdy * faired.dzdy)};
}

cota_status cota_smooth_surface(cota_context *ctx, const cota_surface *surface,
                                const cota_contour_request *request,
                                const cota_smoothing *smoothing, cota_contours *out,
                                cota_smoothing_report *report)
{
    static const cota_surface_ops ops = {.sample = sample};
    *out = (cota_contours){0};
    faired_surface f = {.given = surface,
                        .lattice = lay_lattice(surface, request->extent, smoothing),
                        .base = cota_fairing_base(smoothing->z_min, smoothing->tolerance)};
    cota_surface_init_over(&f.surface, &ops, surface);
    const cota_window *w = &f.lattice;
    cota_box around;
    cota_contour_request wider = *request;
    wider.tolerance = cota_min(request->tolerance, TRACING_SHARE * smoothing->tolerance);
    wider.tracer = request->tracer == COTA_TRACER_CONIC ? COTA_TRACER_BEST : request->tracer;
    if (request->extent) {
        around = cota_box_widened(*request->extent, COTA_GENERALISE_REACH * w->dx);
        wider.extent = &around;
    }
    cota_generalising generalising = {
        smoothing, {w->x0, w->dx, 0, w->y0, 0, w->dy}, probe, &f, request->bands, request->extent};
    cota_fragments boundary = {0};
    double from = ctx->span.from, width = ctx->span.width;
    cota_progress_span(ctx, from, from + width / 4);
    cota_status status = fair(ctx, smoothing, &f);
    cota_progress_span(ctx, from + width / 4, from + width);
    if (status == COTA_OK)
        status = cota_contours_trace_outlined(ctx, &f.surface, &wider, w->dx, out, &boundary);
    if (status == COTA_OK)
        status = cota_generalise(ctx, &generalising, &boundary, out, report);
    cota_fragments_free(&boundary);
    cota_nodes_free(&f.faired);
    cota_nodes_free(&f.tube);
    if (status != COTA_OK)
        cota_contours_free(out);
    return status;
}
