/* Reading a surface: at a place, on a window, or patch by patch. */
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/surface/surface.h"

enum { STRIP_CELLS = 1 << 17, MIN_STRIP_ROWS = 16 };

cota_sample cota_surface_sample_near(const cota_surface *surface, cota_cursor *cursor, double x,
                                     double y)
{
    const cota_sample outside = {NAN, NAN, NAN};
    if (!isfinite(x) || !isfinite(y))
        return outside;
    if (surface->mesh) {
        uint32_t triangle = cota_mesh_locate(surface->mesh, x, y, cursor->triangle);
        if (triangle == COTA_NONE && !surface->reaches_out)
            return outside;
        cursor->triangle = triangle;
    }
    return surface->ops->sample(surface, cursor, x, y);
}

cota_sample cota_surface_sample(const cota_surface *surface, double x, double y)
{
    cota_cursor cursor = COTA_CURSOR_START;
    return cota_surface_sample_near(surface, &cursor, x, y);
}

typedef cota_status (*filler)(const cota_surface *, cota_context *, const cota_window *, double *);

static cota_status fill_by_samples(const cota_surface *surface, cota_context *ctx,
                                   const cota_window *window, double *z)
{
    (void)ctx;
    cota_cursor cursor = COTA_CURSOR_START;
    bool masked = surface->mesh && !surface->self_masking;
    for (int row = 0; row < window->rows; row++)
        for (int step = 0; step < window->cols; step++) {
            int col = row % 2 ? window->cols - 1 - step : step; /* so the cursor never jumps */
            double *cell = &z[(size_t)row * (size_t)window->cols + (size_t)col];
            if (!masked || !isnan(*cell))
                *cell = cota_surface_sample_near(surface, &cursor, cota_window_x(window, col),
                                                 cota_window_y(window, row))
                            .z;
        }
    return COTA_OK;
}

static cota_status fill_inside(const cota_surface *surface, cota_context *ctx, filler fill,
                               const cota_window *window, uint8_t *inside, double *z)
{
    size_t cells = (size_t)window->cols * (size_t)window->rows, count = 0;
    COTA_TRY(cota_mesh_mask(ctx, surface->mesh, window, inside));
    for (size_t i = 0; i < cells; i++) {
        z[i] = inside[i] ? 0 : NAN;
        count += inside[i];
    }
    if (count > 0)
        COTA_TRY(fill(surface, ctx, window, z));
    for (size_t i = 0; count < cells && i < cells; i++)
        z[i] = inside[i] ? z[i] : NAN;
    return COTA_OK;
}

typedef struct {
    const cota_surface *surface;
    filler fill;
    const cota_window *window;
    int strip_rows;
    double *z;
} filling;

static cota_status fill_strip(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)slot;
    const filling *f = user;
    cota_window strip = *f->window;
    int first = (int)index * f->strip_rows;
    strip.row0 += first;
    strip.rows = strip.rows - first < f->strip_rows ? strip.rows - first : f->strip_rows;
    double *z = f->z + (size_t)first * (size_t)strip.cols;
    if (!f->surface->mesh || f->surface->self_masking)
        return f->fill(f->surface, ctx, &strip, z);

    uint8_t *inside = cota_alloc((size_t)strip.rows, (size_t)strip.cols);
    if (!inside)
        return cota_fail_memory(ctx, "a raster's mask");
    cota_status status = fill_inside(f->surface, ctx, f->fill, &strip, inside, z);
    free(inside);
    return status;
}

static cota_status fill_window(cota_context *ctx, const cota_surface *surface, filler fill,
                               const cota_window *window, double *z)
{
    if (window->cols <= 0 || window->rows <= 0)
        return COTA_OK;
    cota_box box = cota_window_box(window);
    if (window->dx == 0 || window->dy == 0 || !isfinite(box.xmax - box.xmin) ||
        !isfinite(box.ymax - box.ymin))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "a raster needs a finite corner and cells of some size, not corner "
                         "%g, %g and cells %g by %g.",
                         window->x0, window->y0, window->dx, window->dy);
    int rows = STRIP_CELLS / window->cols;
    if (cota_thread_count(ctx) == 1 && !ctx->progress)
        rows = window->rows; /* a caller that shares out windows has chosen their shape */
    filling f = {surface, fill, window, rows > MIN_STRIP_ROWS ? rows : MIN_STRIP_ROWS, z};
    return cota_parallel_for(ctx, (size_t)(window->rows - 1) / (size_t)f.strip_rows + 1, fill_strip,
                             &f);
}

cota_status cota_surface_fill(cota_context *ctx, const cota_surface *surface,
                              const cota_window *window, double *z)
{
    COTA_TRY(fill_window(ctx, surface, surface->ops->fill ? surface->ops->fill : fill_by_samples,
                         window, z));
    /* A method that keeps its own bounds may pass them by a rounding, which shows at 0. */
    cota_range bounds = cota_params_bounds(&surface->params);
    if ((surface->params.method->flags & COTA_METHOD_BOUNDED) &&
        (isfinite(bounds.low) || isfinite(bounds.high)))
        for (size_t i = 0; i < (size_t)window->cols * (size_t)window->rows; i++)
            z[i] = cota_min(bounds.high, cota_max(bounds.low, z[i]));
    return COTA_OK;
}

cota_status cota_surface_fill_error(cota_context *ctx, const cota_surface *surface,
                                    const cota_window *window, double *error)
{
    if (!surface->ops->fill_error)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s has no error measure.\nUse kriging, or linear for a geometric index.",
                         surface->params.method->name);
    return fill_window(ctx, surface, surface->ops->fill_error, window, error);
}

cota_status cota_surface_visit(cota_context *ctx, const cota_surface *surface,
                               bool (*visit)(const cota_patch *patch, void *user), void *user)
{
    if (!surface->ops->patches)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s is not made of triangular patches.\n"
                         "Use linear, powell_sabin, clough_tocher or akima.",
                         surface->params.method->name);
    cota_patch patches[COTA_MAX_PATCHES];
    for (uint32_t triangle = 0; triangle < surface->mesh->triangle_count; triangle++) {
        if (triangle % 65536 == 0)
            COTA_TRY(cota_poll(ctx));
        if (!cota_mesh_in_domain(surface->mesh, triangle))
            continue;
        int count = surface->ops->patches(surface, triangle, patches);
        for (int i = 0; i < count; i++)
            if (!visit(&patches[i], user))
                return COTA_OK;
    }
    return COTA_OK;
}
