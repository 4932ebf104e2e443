/* cota_contours_trace(): checks the request, picks the tracer and shares the surface among threads.
 */
#include "core/contour/trace.h"

#include "core/base/limits.h"
#include "core/base/parallel.h"
#include "core/contour/assemble/assemble.h"
#include "core/contour/assemble/crop.h"
#include "core/contour/trace/patch_source.h"

enum {
    MAX_TASK_ELEMENTS = 4096,
    FEWEST_TASKS = 1024,
    TRIAL_ELEMENTS = 97,
    PROBES = 24,        /* along each side of the box */
    BYTES_A_VERTEX = 48 /* while lines are being joined */
};

/* Heights carry rounding of about this share of their size. */
static const double HEIGHT_NOISE = 0x1p-44;

typedef struct {
    cota_patch_source source;
    cota_trace_options options;
    cota_trace_state *states;
    double tolerance, most_vertices;
    size_t task_elements;
    cota_range first_heights;
    cota_segment_buffer buffer;
} trace;

static cota_status check_request(cota_context *ctx, const cota_contour_request *request)
{
    if (request->level_count > COTA_MAX_LEVELS)
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "%zu contour levels are more than the limit of %d.\nIs the interval in "
                         "the units of the heights?",
                         request->level_count, COTA_MAX_LEVELS);
    for (size_t i = 0; i < request->level_count; i++)
        if (!isfinite(request->levels[i]) ||
            (i > 0 && request->levels[i] <= request->levels[i - 1]))
            return cota_fail(ctx, COTA_ERROR_USAGE,
                             "contour levels must be finite and ascending, and level %zu is %g.",
                             i + 1, request->levels[i]);
    if (!(request->tolerance >= 0) || isinf(request->tolerance))
        return cota_fail(ctx, COTA_ERROR_USAGE, "the tolerance must be a positive number, not %g.",
                         request->tolerance);
    const cota_box *box = request->extent;
    if (box && !(box->xmin < box->xmax && box->ymin < box->ymax))
        return cota_fail(ctx, COTA_ERROR_USAGE, "the extent to contour has no area.");
    if ((unsigned)request->tracer > COTA_TRACER_GRID)
        return cota_fail(ctx, COTA_ERROR_USAGE, "there is no tracer %d.", (int)request->tracer);
    return COTA_OK;
}

/* 0 if the surface is not made of triangular patches. */
static int patch_degree(const cota_surface *surface)
{
    if (!surface->ops->patches || !surface->mesh)
        return 0;
    cota_patch patches[COTA_MAX_PATCHES];
    for (uint32_t t = 0; t < surface->mesh->triangle_count; t++)
        if (cota_mesh_in_domain(surface->mesh, t) && surface->ops->patches(surface, t, patches) > 0)
            return patches[0].degree;
    return 0;
}

static cota_status choose_tracer(cota_context *ctx, const cota_surface *surface,
                                 cota_tracer *tracer)
{
    const cota_method *method = surface->params.method;
    bool quadratic = patch_degree(surface) == 2, jumps = surface->jumps;
    if (*tracer == COTA_TRACER_BEST)
        *tracer = jumps ? COTA_TRACER_GRID : quadratic ? COTA_TRACER_CONIC : COTA_TRACER_MESH;
    if (*tracer == COTA_TRACER_CONIC && !quadratic)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "the conic tracer cuts quadratic triangles, and %s is not made of them.\n"
                         "Use -alg powell_sabin, or -tracer mesh.",
                         method->name);
    return COTA_OK;
}

static double gap_around(const cota_contour_request *request, size_t i)
{
    const double *z = request->levels;
    return cota_min(i > 0 ? z[i] - z[i - 1] : INFINITY,
                    i + 1 < request->level_count ? z[i + 1] - z[i] : INFINITY);
}

static double tolerance_of(const cota_surface *surface, const cota_contour_request *request)
{
    if (request->tolerance > 0)
        return request->tolerance;
    double gap = INFINITY, relief = surface->z_max - surface->z_min;
    for (size_t i = 0; i < request->level_count; i++)
        gap = cota_min(gap_around(request, i), gap);
    /* A single level is traced as one of ten would be. */
    return isfinite(gap) ? gap / 100 : relief > 0 ? relief / 1000 : 1e-3;
}

/* Ground nearer a level than this would, at a slope of one, make shapes that are lost in the
 * rounding of the coordinates. It goes by powers of two, so that neighbouring tiles agree. */
static double plan_noise(const cota_box *box)
{
    int exponent;
    frexp(cota_max(cota_max(fabs(box->xmin), fabs(box->xmax)),
                   cota_max(fabs(box->ymin), fabs(box->ymax))),
          &exponent);
    return ldexp(HEIGHT_NOISE, exponent);
}

static void set_tolerance(trace *t, const cota_contour_request *request, double tolerance)
{
    t->options.tolerance = tolerance;
    double least = cota_min(plan_noise(&t->source.surface->box), tolerance * 1e-4);
    for (size_t i = 0; i < request->level_count; i++) {
        double z = request->levels[i], gap = gap_around(request, i);
        double noise = cota_max(HEIGHT_NOISE * fabs(z), cota_min(gap * 1e-9, tolerance * 1e-6));
        noise = cota_min(cota_max(noise, least), gap / 16);
        double own = cota_min(tolerance * t->source.tolerance_share - 2 * noise, 0.4 * gap);
        t->options.levels[i] = (cota_level){z, noise, z - noise, cota_max(own, noise)};
    }
    t->options.levels[request->level_count] = (cota_level){INFINITY, 0, INFINITY, 0};
}

static cota_status check_vertices(cota_context *ctx, const trace *t, double count)
{
    double most = t->most_vertices;
    if (count <= most)
        return COTA_OK;
    return cota_fail(
        ctx, COTA_ERROR_LIMIT,
        "the contours would have about %.2g vertices at a tolerance of %g, and the "
        "limit%s is %.2g.\nGive a larger -tol or interval, in the units of the heights.",
        count, t->tolerance, most < COTA_MAX_VERTICES ? " in this memory" : "", most);
}

/* Foretells the vertices from a few elements traced coarsely: those added within the arcs grow as
 * the inverse square root of the tolerance. */
static cota_status check_size(cota_context *ctx, trace *t, const cota_contour_request *request)
{
    const cota_surface *surface = t->source.surface;
    double tolerance = t->tolerance;
    double coarse = cota_max(tolerance, (surface->z_max - surface->z_min) * 3e-5);
    size_t count = t->source.element_count, stride = count / TRIAL_ELEMENTS + 1;
    if (coarse == tolerance &&
        100.0 * (double)count * (double)request->level_count < COTA_MAX_VERTICES)
        return COTA_OK;
    set_tolerance(t, request, coarse);
    cota_segment_buffer *trial = &t->states[0].buffer;
    double growth = sqrt(coarse / tolerance), vertices = 0, busiest = 0, error = 0;
    for (size_t element = stride / 2; element < count; element += stride) {
        cota_segment_buffer_clear(trial);
        t->source.trace(&t->source, element, &t->states[0]);
        double drawn = (double)(trial->lines.xy_count - trial->lines.count);
        drawn *= cota_max(growth * sqrt(trial->max_error / coarse) / 2, 1);
        vertices += drawn;
        busiest = cota_max(drawn, busiest);
        error = cota_max(trial->max_error, error);
        COTA_TRY(cota_poll(ctx));
    }
    /* The busiest may be a freak, such as a long sliver on the hull. */
    COTA_TRY(check_vertices(ctx, t, (vertices - busiest) * (double)stride + busiest));
    double height = cota_max(fabs(surface->z_min), fabs(surface->z_max));
    if (error > tolerance && tolerance < 8 * HEIGHT_NOISE * height)
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "a tolerance of %g is lost in the rounding of heights near %g.\nGive a "
                         "larger -tol.",
                         tolerance, height);
    return COTA_OK;
}

static cota_status trace_task(cota_context *ctx, size_t task, int slot, void *user)
{
    trace *t = user;
    cota_trace_state state = t->states[slot]; /* a copy, so that threads share no cache line */
    size_t first = task * t->task_elements, count = t->source.element_count;
    cota_segment_buffer_clear(&state.buffer);
    state.buffer.heights = t->first_heights;
    for (size_t i = first; i < first + t->task_elements && i < count; i++)
        t->source.trace(&t->source, i, &state);
    t->states[slot] = state;
    return check_vertices(ctx, t, (double)state.buffer.lines.xy_count);
}

static cota_status gather_task(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)task;
    trace *t = user;
    const cota_segment_buffer *drawn = &t->states[slot].buffer;
    COTA_TRY(check_vertices(ctx, t, (double)(t->buffer.lines.xy_count + drawn->lines.xy_count)));
    cota_segment_buffer_append(&t->buffer, drawn);
    return t->buffer.lines.failed ? cota_fail_memory(ctx, "the contours") : COTA_OK;
}

static cota_status open_source(cota_context *ctx, const cota_surface *surface,
                               const cota_contour_request *request, cota_patch_source *source)
{
    if (request->tracer == COTA_TRACER_GRID)
        return cota_source_of_grid(ctx, surface, request, tolerance_of(surface, request), source);
    if (surface->ops->patches && surface->mesh)
        cota_source_of_patches(surface, source);
    else if (surface->quarterings >= 0)
        cota_source_of_quarters(surface, surface->quarterings, source);
    else if (surface->ops->cell_net && !surface->mesh)
        cota_source_of_cells(surface, source);
    else
        return cota_source_of_samples(ctx, surface, source);
    return COTA_OK;
}

/* Heights that are surely met, so that each task need look closely only at ground beyond them. */
static cota_range probe_heights(const cota_surface *surface, const cota_box *extent)
{
    cota_box box = {
        cota_max(surface->box.xmin, extent->xmin), cota_max(surface->box.ymin, extent->ymin),
        cota_min(surface->box.xmax, extent->xmax), cota_min(surface->box.ymax, extent->ymax)};
    cota_range met = {INFINITY, -INFINITY};
    cota_cursor cursor = COTA_CURSOR_START;
    for (int j = 0; j < PROBES && box.xmin < box.xmax && box.ymin < box.ymax; j++) {
        for (int i = 0; i < PROBES; i++) {
            double x = box.xmin + (box.xmax - box.xmin) * (i + 0.5) / PROBES;
            double y = box.ymin + (box.ymax - box.ymin) * (j + 0.5) / PROBES;
            double z = cota_surface_sample_near(surface, &cursor, x, y).z;
            if (!surface->mesh || cursor.triangle != COTA_NONE)
                met = (cota_range){cota_min(z, met.low), cota_max(z, met.high)};
        }
    }
    return met;
}

static cota_status run_tasks(cota_context *ctx, trace *t)
{
    size_t count = t->source.element_count, share = count / FEWEST_TASKS + 1;
    t->task_elements = share < MAX_TASK_ELEMENTS ? share : MAX_TASK_ELEMENTS;
    cota_segment_buffer_clear(&t->buffer);
    return cota_parallel_ordered(ctx, (count + t->task_elements - 1) / t->task_elements, trace_task,
                                 gather_task, t);
}

static cota_status trace_source(cota_context *ctx, trace *t, const cota_contour_request *request)
{
    const cota_surface *surface = t->source.surface;
    bool on_grid = request->tracer == COTA_TRACER_GRID;
    bool may_miss = (on_grid && request->refine) || surface->jumps || t->source.detail > 0;
    t->tolerance = tolerance_of(surface, request);
    t->most_vertices = cota_min(COTA_MAX_VERTICES, (double)cota_memory_limit() / BYTES_A_VERTEX);
    COTA_TRY(check_size(ctx, t, request));
    set_tolerance(t, request, t->tolerance);
    t->first_heights = probe_heights(surface, &t->options.extent);
    COTA_TRY(run_tasks(ctx, t));
    if (t->buffer.max_error > t->tolerance && t->source.tolerance_share < 1 && !on_grid &&
        !may_miss) {
        /* Something lay between the samples of an edge, and a closer fit is likely to see it. */
        t->options.tolerance /= 4;
        COTA_TRY(run_tasks(ctx, t));
    }
    cota_marks_draw(&t->buffer.flats, &t->buffer.lines);
    if (request->extent)
        cota_segment_buffer_crop(&t->buffer, request->extent, request->bands);
    if (t->buffer.max_error > t->tolerance && !may_miss)
        cota_warn(ctx,
                  "the surface has a cliff or a spike that the contours miss by up to %.3g, more "
                  "than the tolerance of %g.",
                  t->buffer.max_error, t->tolerance);
    return COTA_OK;
}

static cota_status trace_facets(cota_context *ctx, const cota_surface *surface,
                                const cota_contour_request *request, double detail,
                                cota_contours *out, cota_fragments *boundary)
{
    cota_box everywhere = {-INFINITY, -INFINITY, INFINITY, INFINITY};
    size_t slots = (size_t)cota_ordered_slots(ctx);
    trace t = {.options = {.levels = cota_alloc(request->level_count + 1, sizeof(cota_level)),
                           .level_count = request->level_count,
                           .tracer = request->tracer,
                           .bands = request->bands,
                           .extent = request->extent ? *request->extent : everywhere},
               .states = cota_alloc_zero(slots, sizeof(cota_trace_state))};
    for (size_t i = 0; t.states && i < slots; i++)
        t.states[i].options = &t.options;
    out->levels = cota_alloc_copy(request->levels, request->level_count, sizeof *out->levels);
    out->level_count = request->level_count;
    cota_status status = t.options.levels && t.states && out->levels
                             ? open_source(ctx, surface, request, &t.source)
                             : cota_fail_memory(ctx, "the contours");
    t.source.detail = detail;
    double from = ctx->span.from, width = ctx->span.width > 0 ? ctx->span.width : 1 - from;
    cota_progress_span(ctx, from, from + 0.9 * width);
    if (status == COTA_OK)
        status = trace_source(ctx, &t, request);
    cota_progress_span(ctx, from + 0.9 * width, from + width);
    for (size_t i = 0; t.states && i < slots; i++)
        cota_trace_state_free(&t.states[i]);
    free(t.states);
    free(t.options.levels);
    cota_patch_source_free(&t.source);
    if (status == COTA_OK)
        status = cota_segment_buffer_assemble(ctx, &t.buffer, request->bands, out, boundary);
    cota_progress_span(ctx, from, from + width);
    cota_segment_buffer_free(&t.buffer);
    return status;
}

cota_status cota_contours_trace(cota_context *ctx, const cota_surface *surface,
                                const cota_contour_request *request, cota_contours *out)
{
    return cota_contours_trace_outlined(ctx, surface, request, 0, out, NULL);
}

cota_status cota_contours_trace_outlined(cota_context *ctx, const cota_surface *surface,
                                         const cota_contour_request *request, double detail,
                                         cota_contours *out, cota_fragments *boundary)
{
    *out = (cota_contours){0};
    cota_contour_request chosen = *request;
    chosen.bands |= boundary != NULL;
    COTA_TRY(check_request(ctx, request));
    COTA_TRY(choose_tracer(ctx, surface, &chosen.tracer));
    cota_status status = trace_facets(ctx, surface, &chosen, detail, out, boundary);
    if (status != COTA_OK)
        cota_contours_free(out);
    return status;
}
