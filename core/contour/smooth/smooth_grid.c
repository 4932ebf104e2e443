/* A grid is its own lattice. It is faired, and then marched. */
#include "core/contour/smooth/fairing.h"
#include "core/contour/smooth/generalise.h"

enum { READ_NODES = 1 << 17 };

/* For the heights before and after, the pyramid, and the lines. */
enum { BYTES_A_NODE = 24 };

typedef struct {
    cota_nodes given, faired;
    double base; /* taken off the heights, so that floats hold them finely enough; NaN at first */
} faired_grid;

bool cota_smooth_grid_fits(const cota_height_grid *grid)
{
    return (double)grid->cols * grid->rows * BYTES_A_NODE < (double)cota_memory_limit();
}

static cota_status read_heights(cota_context *ctx, const cota_height_grid *grid, double tolerance,
                                faired_grid *f)
{
    size_t cols = (size_t)grid->cols;
    int rows = cota_greater(READ_NODES / grid->cols, 1), end = grid->row0 + grid->rows;
    COTA_TRY(cota_nodes_like(ctx, &(cota_nodes){grid->col0, grid->row0, grid->cols, grid->rows},
                             &f->given));
    double *z = cota_alloc((size_t)rows * cols, sizeof *z);
    cota_status status = z ? COTA_OK : cota_fail_memory(ctx, "a strip of the raster");
    for (int first = grid->row0; status == COTA_OK && first < end; first += rows) {
        cota_grid_rows strip = {first, cota_lesser(rows, end - first), z, cols};
        status = grid->read(ctx, &strip, grid->user);
        for (int row = 0; status == COTA_OK && row < strip.rows; row++) {
            double *heights = z + (size_t)row * cols;
            if (grid->decode)
                grid->decode(heights, cols, grid->user);
            for (size_t i = 0; isnan(f->base) && i < cols; i++)
                f->base = cota_fairing_base(heights[i], tolerance);
            float *out = cota_nodes_row(&f->given, first + row);
            for (size_t i = 0; i < cols; i++)
                out[i] = (float)(heights[i] - f->base);
        }
        if (status == COTA_OK)
            status = cota_progress(ctx, (double)(first - grid->row0) / grid->rows);
    }
    free(z);
    return status;
}

static cota_status read_faired(cota_context *ctx, const cota_grid_rows *rows, void *user)
{
    (void)ctx;
    const faired_grid *f = user;
    for (int row = 0; row < rows->rows; row++) {
        const float *z = cota_nodes_row(&f->faired, rows->row0 + row);
        double *out = rows->z + (size_t)row * rows->stride;
        for (int i = 0; i < f->faired.cols; i++)
            out[i] = z[i] + f->base;
    }
    return COTA_OK;
}

static cota_probe probe(const void *user, cota_cursor *cursor, cota_xy at)
{
    (void)cursor;
    const faired_grid *f = user;
    cota_sample faired = cota_nodes_bilinear(&f->faired, at);
    return (cota_probe){cota_nodes_bilinear(&f->given, at).z + f->base,
                        sqrt(faired.dzdx * faired.dzdx + faired.dzdy * faired.dzdy)};
}

cota_status cota_smooth_grid(cota_context *ctx, const cota_height_grid *grid,
                             const cota_level_rule *rule, bool bands,
                             const cota_smoothing *smoothing, cota_contours *out,
                             cota_smoothing_report *report)
{
    *out = (cota_contours){0};
    if (!cota_smooth_grid_fits(grid))
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "a raster of %d by %d cells is too large to smooth in this memory.\nGive "
                         "-smooth none, or contour a part of it or a coarser copy.",
                         grid->cols, grid->rows);
    faired_grid f = {.base = NAN};
    cota_height_grid faired = {grid->cols, grid->rows,          grid->col0,
                               grid->row0, .read = read_faired, .user = &f};
    cota_generalising request = {smoothing, .probe = probe, .user = &f, .bands = bands};
    memcpy(faired.transform, grid->transform, sizeof grid->transform);
    memcpy(request.transform, grid->transform, sizeof grid->transform);
    cota_fragments boundary = {0};
    double from = ctx->span.from, width = ctx->span.width;
    cota_progress_span(ctx, from, from + width / 2);
    cota_status status = read_heights(ctx, grid, smoothing->tolerance, &f);
    cota_fairing fairing = {
        &f.given,           smoothing->tolerance,
        COTA_FAIRING_SHARE, .fine_levels = 1,
        .noise_lag = 1,     .most_noise = COTA_MOST_NOISE / smoothing->height_metres};
    if (status == COTA_OK)
        status = cota_fair(ctx, &fairing, &f.faired, NULL);
    cota_progress_span(ctx, from + width / 2, from + width);
    if (status == COTA_OK)
        status = cota_march_outlined(ctx, &faired, rule, out, &boundary);
    if (status == COTA_OK)
        status = cota_generalise(ctx, &request, &boundary, out, report);
    cota_fragments_free(&boundary);
    cota_nodes_free(&f.given);
    cota_nodes_free(&f.faired);
    if (status != COTA_OK)
        cota_contours_free(out);
    return status;
}
