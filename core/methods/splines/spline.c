/* Scattered points to a C2 bicubic spline, under the four criteria of Brunet's papers. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/methods/splines/multigrid.h"
#include "core/methods/splines/spline_plan.h"
#include "core/methods/splines/spline_trend.h"
#include "core/methods/splines/vectors.h"

enum { MAX_ITERATIONS = 1000 };

#define SOLVER_TOLERANCE 1e-5 /* of the heights that it fits */

typedef struct spline_fit {
    const cota_site *site;
    cota_spline_plan plan;
    cota_spline_plane plane; /* heights are above it until the end, which saves their digits */
    cota_spline spline;
    cota_spline_points points;
    double *weights, *misfits;
    double *change; /* a grid array */
    cota_multigrid *solver;
} spline_fit;

static cota_point_view view_of(const spline_fit *fit)
{
    return cota_point_view_of(&fit->points, &fit->spline.frame.grid);
}

static cota_status place_points(cota_context *ctx, spline_fit *fit)
{
    const cota_site *site = fit->site;
    const cota_spline_frame *frame = &fit->spline.frame;
    cota_spline_points *points = &fit->points;
    cota_spline_points_free(points);
    *points = (cota_spline_points){site->count, cota_alloc(site->count, sizeof(cota_xy)),
                                   cota_alloc(site->count, sizeof(double))};
    if (!points->at || !points->z)
        return cota_fail_memory(ctx, "the spline's points");
    cota_xy last = {nextafter(frame->grid.cols - 3, 0), nextafter(frame->grid.rows - 3, 0)};
    for (size_t p = 0; p < site->count; p++) {
        cota_xy at = cota_frame_place(frame, site->points[p].x, site->points[p].y);
        points->at[p] = (cota_xy){cota_min(at.x, last.x), cota_min(at.y, last.y)};
        points->z[p] = site->points[p].z - cota_spline_plane_at(&fit->plane, frame, points->at[p]);
    }
    return cota_spline_points_sort(ctx, points, frame->grid.rows - 3);
}

/* When the aim is to pass through the points, a crowd of them in one cell shares the weight of one:
 * more would only slow the solver, and the closing sees to each of them. */
static cota_status set_weights(cota_context *ctx, spline_fit *fit)
{
    size_t count = fit->points.count;
    cota_point_view view = view_of(fit);
    for (size_t p = 0; p < count; p++)
        fit->weights[p] = 1;
    COTA_TRY(cota_points_spread(ctx, &view, fit->weights, fit->misfits));
    double open = fit->plan.left_open;
    for (size_t p = 0; p < count; p++)
        fit->weights[p] = fit->plan.weight * (open + (1 - open) / cota_max(fit->misfits[p], 1));
    return COTA_OK;
}

/* Sets fit->change to the spline that the criterion gives for the heights in fit->misfits. */
static cota_status solve(cota_context *ctx, spline_fit *fit)
{
    double scale = cota_largest(fit->misfits, fit->points.count);
    cota_solve_limits limits = {SOLVER_TOLERANCE * scale, MAX_ITERATIONS};
    return cota_multigrid_solve(ctx, fit->solver, fit->misfits, limits, fit->change);
}

/* The mean of the values at the nodes, in the form's own measure, up to a constant factor. */
static double mean_of_change(const spline_fit *fit)
{
    const cota_grid *grid = &fit->spline.frame.grid;
    double sum = 0;
    for (int j = 0; j < grid->rows; j++) {
        const double *row = fit->change + cota_grid_row(grid, j);
        double line = 0;
        for (int i = 0; i < grid->cols; i++)
            line += cota_node_share(fit->plan.criterion.measure, i, grid->cols) * row[i];
        sum += cota_node_share(fit->plan.criterion.measure, j, grid->rows) * line;
    }
    return sum;
}

static cota_status solve_for_misfits(cota_context *ctx, spline_fit *fit)
{
    COTA_TRY(cota_spline_misfits(ctx, &fit->spline, &fit->points, fit->misfits));
    return solve(ctx, fit);
}

static void add_change(spline_fit *fit, double scale)
{
    cota_add_scaled(fit->spline.coefficients, fit->change, scale,
                    cota_grid_size(&fit->spline.frame.grid));
}

/* The least variance is the least norm about that level from which the change has a mean of zero.
 * The change is linear in the level, so one more solution, for heights of 1, finds it. */
static cota_status shift_to_mean(cota_context *ctx, spline_fit *fit)
{
    double mean = mean_of_change(fit);
    for (size_t p = 0; p < fit->points.count; p++)
        fit->misfits[p] = 1;
    COTA_TRY(solve(ctx, fit));
    cota_spline_plane shift = {.centre.z = mean / mean_of_change(fit)};
    add_change(fit, -shift.centre.z);
    cota_spline_add_plane(&fit->spline, &shift);
    return COTA_OK;
}

/* The spline starts as the surface that its criterion measures from. */
static cota_status start_from_trend(cota_context *ctx, spline_fit *fit)
{
    const cota_spline_frame *frame = &fit->spline.frame;
    cota_spline_points *points = &fit->points;
    if (fit->plan.kind != COTA_SPLINE_NORM)
        fit->plane = cota_spline_plane_fit(frame, points);
    if (fit->plan.kind == COTA_SPLINE_VARIANCE)
        fit->plane.slope = (cota_xy){0, 0};
    for (size_t p = 0; p < points->count; p++)
        points->z[p] -= cota_spline_plane_at(&fit->plane, frame, points->at[p]);
    if (fit->plan.kind != COTA_SPLINE_LINEAR)
        return COTA_OK;
    return cota_spline_set_tin(ctx, &fit->spline, fit->site->mesh, &fit->plane, fit->plan.global);
}

static cota_status minimise(cota_context *ctx, spline_fit *fit)
{
    const cota_spline_frame *frame = &fit->spline.frame;
    COTA_TRY(cota_spline_misfits(ctx, &fit->spline, &fit->points, fit->misfits));
    if (fit->plan.weight == 0 ||
        cota_largest(fit->misfits, fit->points.count) <= fit->plan.goal.rounding)
        return COTA_OK;
    fit->weights = cota_alloc(fit->points.count, sizeof(double));
    fit->change = cota_grid_alloc(&frame->grid);
    if (!fit->weights || !fit->change)
        return cota_fail_memory(ctx, "the spline's equations");
    COTA_TRY(set_weights(ctx, fit));
    cota_point_view view = view_of(fit);
    COTA_TRY(cota_multigrid_build(ctx, &view, fit->weights, &fit->plan.criterion,
                                  frame->cell.x / frame->cell.y, &fit->solver));
    COTA_TRY(solve_for_misfits(ctx, fit));
    add_change(fit, 1);
    return fit->plan.kind == COTA_SPLINE_VARIANCE ? shift_to_mean(ctx, fit) : COTA_OK;
}

static void release_solver(spline_fit *fit)
{
    cota_multigrid_free(fit->solver);
    free(fit->weights);
    free(fit->change);
    fit->solver = NULL;
    fit->weights = fit->change = NULL;
}

static cota_status close_misfits(cota_context *ctx, spline_fit *fit)
{
    double open = fit->plan.left_open;
    if (open == 1)
        return COTA_OK;
    if (open == 0)
        return cota_spline_close(ctx, fit->plan.goal, &fit->spline, &fit->points);
    COTA_TRY(cota_spline_misfits(ctx, &fit->spline, &fit->points, fit->misfits));
    cota_add_scaled(fit->points.z, fit->misfits, -open, fit->points.count);
    COTA_TRY(cota_spline_close(ctx, fit->plan.goal, &fit->spline, &fit->points));
    return place_points(ctx, fit); /* for their own heights again */
}

static cota_status measure_roughness(cota_context *ctx, const spline_fit *fit, double *value)
{
    cota_criterion curvature = cota_spline_curvature(&fit->plan, &fit->spline.frame);
    cota_roughness form;
    cota_status status = cota_roughness_build(ctx, &curvature, &fit->spline.frame.grid, &form);
    if (status == COTA_OK)
        status = cota_roughness_measure(ctx, &form, fit->spline.coefficients, value);
    cota_roughness_free(&form);
    return status;
}

static const char *remedy_for(const spline_fit *fit, size_t missed)
{
    if (fit->plan.mesh_given)
        return "Raise nx and ny, leave them out, or give a lambda to smooth.";
    if (missed > fit->points.count / 2)
        return "The points crowd into a small part of their extent: remove any stray one, give a "
               "lambda to smooth, or use clough_tocher to meet them all.";
    return "Close points disagree there: give a lambda to smooth, or use clough_tocher to meet "
           "them all.";
}

static void warn_of_misfits(cota_context *ctx, const spline_fit *fit)
{
    const cota_spline_frame *f = &fit->spline.frame;
    size_t worst = 0, missed = 0;
    for (size_t p = 0; p < fit->points.count; p++) {
        missed += fabs(fit->misfits[p]) > fit->plan.goal.tolerance;
        worst = fabs(fit->misfits[p]) > fabs(fit->misfits[worst]) ? p : worst;
    }
    if (missed == 0)
        return;
    cota_xy at = fit->points.at[worst];
    cota_warn(ctx,
              "spline: a mesh of %d x %d nodes cannot hold %zu of the %zu points. The largest "
              "misfit is %.3g, at (%.10g, %.10g). %s",
              f->grid.cols - 2, f->grid.rows - 2, missed, fit->points.count,
              fabs(fit->misfits[worst]), f->corner.x + (at.x * f->cell.x - f->margin.x),
              f->corner.y + (at.y * f->cell.y - f->margin.y), remedy_for(fit, missed));
}

static cota_status finish(cota_context *ctx, spline_fit *fit, const cota_params *params,
                          cota_surface **out)
{
    double roughness;
    size_t count = fit->points.count;
    COTA_TRY(cota_spline_misfits(ctx, &fit->spline, &fit->points, fit->misfits));
    COTA_TRY(measure_roughness(ctx, fit, &roughness));
    cota_spline_add_plane(&fit->spline, &fit->plane);
    COTA_TRY(cota_spline_surface_new(ctx, fit->site, params, &fit->spline, out));
    double misfit = sqrt(cota_vector_dot(fit->misfits, fit->misfits, count));
    double largest = cota_largest(fit->misfits, count);
    size_t nx = (*out)->breaks.nx, ny = (*out)->breaks.ny;
    roughness = cota_max(roughness, 0);
    cota_param_set(&(*out)->params, "tension", fit->plan.tension);
    cota_surface_note(*out, "MISFIT", "%.6g", misfit);
    cota_surface_note(*out, "MAX_MISFIT", "%.6g", largest);
    cota_surface_note(*out, "ROUGHNESS", "%.6g", roughness);
    cota_surface_note(*out, "MESH", "%zux%zu", nx, ny);
    if (fit->plan.lambda == 0)
        warn_of_misfits(ctx, fit);
    return COTA_OK;
}

static cota_status run_fit(cota_context *ctx, spline_fit *fit, const cota_params *params,
                           cota_surface **out)
{
    COTA_TRY(cota_spline_plan_make(ctx, fit->site, params, &fit->plan));
    fit->spline = (cota_spline){fit->plan.frame, cota_grid_alloc(&fit->plan.frame.grid)};
    fit->misfits = cota_alloc(fit->site->count, sizeof(double));
    if (!fit->spline.coefficients || !fit->misfits)
        return cota_fail_memory(ctx, "the spline's mesh");
    COTA_TRY(place_points(ctx, fit));
    COTA_TRY(start_from_trend(ctx, fit));
    COTA_TRY(minimise(ctx, fit));
    release_solver(fit);
    COTA_TRY(close_misfits(ctx, fit));
    return finish(ctx, fit, params, out);
}

static cota_status spline_fit_site(cota_context *ctx, const cota_site *site,
                                   const cota_params *params, cota_surface **out)
{
    spline_fit fit = {.site = site};
    cota_status status = run_fit(ctx, &fit, params, out);
    release_solver(&fit);
    cota_spline_points_free(&fit.points);
    free(fit.spline.coefficients);
    free(fit.misfits);
    return status;
}

static const cota_param spline_params[] = {
    {"criterion", COTA_PARAM_CHOICE, "curvature",
     "what is least: the curvature, or the distance from zero, the mean or the linear TIN",
     "curvature|norm|variance|linear"},
    {"basis", COTA_PARAM_CHOICE, "global",
     "what the criterion measures: the spline itself, or its local B-spline coefficients",
     "global|local"},
    {"nx", COTA_PARAM_INTEGER, NULL, "nodes of the mesh along x", NULL, 2, COTA_MAX_MESH_NODES},
    {"ny", COTA_PARAM_INTEGER, NULL, "nodes of the mesh along y", NULL, 2, COTA_MAX_MESH_NODES},
    {"lambda", COTA_PARAM_NUMBER, "0",
     "trades fit for smoothness: 0 passes through the points, 1 ignores their detail", NULL, 0, 1},
    {"twist", COTA_PARAM_NUMBER, "1", "weight of the mixed derivative: 1 is the thin plate", NULL,
     0, 1},
    {"tension", COTA_PARAM_NUMBER, NULL,
     "damps overshoot: 0 is a plate, 1 a membrane; by default a trace, if there are wide gaps",
     NULL, 0, 1},
    {NULL}};

/* Keeps the step of a mesh that is given by counts. */
static void rescale(cota_params *params, const cota_box *from, const cota_box *to)
{
    const char *const names[] = {"nx", "ny"};
    const double ratios[] = {(to->xmax - to->xmin) / (from->xmax - from->xmin),
                             (to->ymax - to->ymin) / (from->ymax - from->ymin)};
    for (int axis = 0; axis < 2; axis++)
        if (cota_param_given(params, names[axis]) && isfinite(ratios[axis]))
            cota_param_set(
                params, names[axis],
                cota_clamp(round((cota_param_number(params, names[axis]) - 1) * ratios[axis]) + 1,
                           4, 2e9));
}

const cota_method cota_method_spline = {
    .name = "spline",
    .title = "minimum-curvature spline",
    .summary = "C2 bicubic spline of least curvature through scattered points",
    .params = spline_params,
    .site = COTA_SITE_MESH,
    .flags = COTA_METHOD_SMOOTH | COTA_METHOD_COMPARED | COTA_METHOD_SPANS_BOX,
    .fit = spline_fit_site,
    .rescale = rescale,
};
