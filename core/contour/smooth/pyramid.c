#include "core/contour/smooth/pyramid.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"

#include <string.h>

cota_status cota_nodes_like(cota_context *ctx, const cota_nodes *like, cota_nodes *out)
{
    *out = *like;
    out->value = cota_alloc(cota_nodes_count(like), sizeof *out->value);
    return out->value ? COTA_OK : cota_fail_memory(ctx, "smoothing the contours");
}

void cota_nodes_free(cota_nodes *nodes)
{
    free(nodes->value);
    nodes->value = NULL;
}

typedef struct {
    const cota_nodes *nodes;
    size_t scratch_size;
    cota_row_task task;
    void *user;
} row_work;

static cota_status run_rows(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)slot;
    const row_work *work = user;
    int first = work->nodes->row0 + (int)index * COTA_TASK_ROWS;
    float *scratch = cota_alloc(work->scratch_size, sizeof *scratch);
    if (!scratch)
        return cota_fail_memory(ctx, "smoothing the contours");
    work->task(first, cota_lesser(first + COTA_TASK_ROWS, work->nodes->row0 + work->nodes->rows),
               scratch, work->user);
    free(scratch);
    return COTA_OK;
}

cota_status cota_nodes_each_row(cota_context *ctx, const cota_nodes *nodes, size_t scratch_size,
                                cota_row_task task, void *user)
{
    return cota_parallel_for(ctx, (size_t)(nodes->rows + COTA_TASK_ROWS - 1) / COTA_TASK_ROWS,
                             run_rows, &(row_work){nodes, scratch_size, task, user});
}

static int half_down(int n) { return (n - (n & 1)) / 2; }

cota_nodes cota_nodes_above(const cota_nodes *fine)
{
    int col0 = half_down(fine->col0) - 1, row0 = half_down(fine->row0) - 1;
    return (cota_nodes){col0, row0, half_down(fine->col0 + fine->cols - 1) + 2 - col0,
                        half_down(fine->row0 + fine->rows - 1) + 2 - row0};
}

static bool has_value_near(const cota_nodes *nodes, int col, int row)
{
    int left = cota_greater(col - 2 - nodes->col0, 0);
    int right = cota_lesser(col + 3 - nodes->col0, nodes->cols);
    int end = cota_lesser(row + 3, nodes->row0 + nodes->rows);
    for (int j = cota_greater(row - 2, nodes->row0); j < end; j++)
        for (int i = left; i < right; i++)
            if (!isnan(cota_nodes_row(nodes, j)[i]))
                return true;
    return false;
}

/* By weighted least squares over the nodes around; NaN if none within two has a value. */
static float fit_plane(const cota_nodes *nodes, int col, int row, bool keeps_slope)
{
    enum { REACH = 4 };
    static const double weights[REACH + 1] = {70, 56, 28, 8, 1};
    if (!has_value_near(nodes, col, row))
        return NAN;
    double n = 0, x = 0, y = 0, z = 0, xx = 0, xy = 0, yy = 0, xz = 0, yz = 0;
    for (int j = -REACH; j <= REACH; j++)
        for (int i = -REACH; i <= REACH; i++) {
            double value = cota_nodes_at(nodes, col + i, row + j);
            if (isnan(value))
                continue;
            double w = weights[abs(i)] * weights[abs(j)];
            n += w, x += w * i, y += w * j, z += w * value;
            xx += w * i * i, xy += w * i * j, yy += w * j * j;
            xz += w * i * value, yz += w * j * value;
        }
    x /= n, y /= n, z /= n;
    /* Across a single row of nodes there is no slope to find. */
    const double ridge = 1e-4;
    xx = xx / n - x * x + ridge, xy = xy / n - x * y, yy = yy / n - y * y + ridge;
    xz = xz / n - x * z, yz = yz / n - y * z;
    double rise = (x * (xz * yy - yz * xy) + y * (yz * xx - xz * xy)) / (xx * yy - xy * xy);
    return (float)(keeps_slope ? z - rise : z);
}

typedef struct {
    const cota_nodes *from, *to;
    bool keeps_slope;
} resampling;

static float binomial(float a, float b, float c, float d, float e)
{
    return (a + e) * 0.0625F + (b + d) * 0.25F + c * 0.375F;
}

static void reduce_rows(int first, int end, float *restrict blurred, void *user)
{
    const resampling *r = user;
    const cota_nodes *fine = r->from, *coarse = r->to;
    ptrdiff_t n = fine->cols, shift = 2 * coarse->col0 - fine->col0;
    for (int row = first; row < end; row++) {
        float *restrict out = cota_nodes_row(coarse, row);
        for (int i = 0; i < coarse->cols; i++)
            out[i] = NAN;
        if (2 * row - 2 >= fine->row0 && 2 * row + 2 < fine->row0 + fine->rows) {
            const float *z = cota_nodes_row(fine, 2 * row);
            for (ptrdiff_t i = 0; i < n; i++)
                blurred[i] = binomial(z[i - 2 * n], z[i - n], z[i], z[i + n], z[i + 2 * n]);
            for (ptrdiff_t i = (3 - shift) / 2, last = (n - 3 - shift) / 2; i <= last; i++) {
                const float *b = blurred + (2 * i + shift);
                out[i] = binomial(b[-2], b[-1], b[0], b[1], b[2]);
            }
        }
        for (int i = 0; i < coarse->cols; i++)
            if (isnan(out[i]))
                out[i] = fit_plane(fine, 2 * (coarse->col0 + i), 2 * row, r->keeps_slope);
    }
}

cota_status cota_nodes_reduce(cota_context *ctx, const cota_nodes *fine, bool keeps_slope,
                              cota_nodes *out)
{
    cota_nodes window = cota_nodes_above(fine);
    COTA_TRY(cota_nodes_like(ctx, &window, out));
    return cota_nodes_each_row(ctx, out, (size_t)fine->cols, reduce_rows,
                               &(resampling){fine, out, keeps_slope});
}

static float on_node(float before, float at, float after)
{
    return (before + after) * 0.125F + at * 0.75F;
}

void cota_nodes_expand(const cota_nodes *coarse, const cota_nodes *fine, float *scratch)
{
    ptrdiff_t n = coarse->cols;
    float *restrict between = scratch, *restrict doubled = scratch + n;
    for (int row = fine->row0; row < fine->row0 + fine->rows; row++) {
        const float *z = cota_nodes_row(coarse, half_down(row));
        if (row & 1)
            for (ptrdiff_t i = 0; i < n; i++)
                between[i] = (z[i] + z[i + n]) * 0.5F;
        else
            for (ptrdiff_t i = 0; i < n; i++)
                between[i] = on_node(z[i - n], z[i], z[i + n]);
        for (ptrdiff_t i = 1; i < n - 1; i++) {
            doubled[2 * i] = on_node(between[i - 1], between[i], between[i + 1]);
            doubled[2 * i + 1] = (between[i] + between[i + 1]) * 0.5F;
        }
        memcpy(cota_nodes_row(fine, row), doubled + (fine->col0 - 2 * coarse->col0),
               (size_t)fine->cols * sizeof *doubled);
    }
}

// NOLINTNEXTLINE(readability-non-const-parameter): a cota_row_task
static void extend_rows(int first, int end, float *scratch, void *user)
{
    (void)scratch;
    const resampling *r = user;
    for (int row = first; row < end; row++) {
        const float *z = cota_nodes_row(r->from, row);
        float *out = cota_nodes_row(r->to, row);
        for (int i = 0; i < r->to->cols; i++)
            out[i] = isnan(z[i]) ? fit_plane(r->from, r->to->col0 + i, row, true) : z[i];
    }
}

cota_status cota_nodes_extend(cota_context *ctx, cota_nodes *nodes)
{
    cota_nodes given = *nodes;
    cota_status status = cota_nodes_like(ctx, &given, nodes);
    if (status == COTA_OK)
        status = cota_nodes_each_row(ctx, nodes, 0, extend_rows, &(resampling){&given, nodes});
    cota_nodes_free(&given);
    return status;
}

static void spline_weights(double t, double value[4], double slope[4])
{
    double s = 1 - t;
    value[0] = s * s * s / 6;
    value[1] = 2.0 / 3 - t * t * (1 - t / 2);
    value[2] = 2.0 / 3 - s * s * (1 - s / 2);
    value[3] = t * t * t / 6;
    slope[0] = -s * s / 2;
    slope[1] = t * (1.5 * t - 2);
    slope[2] = s * (2 - 1.5 * s);
    slope[3] = t * t / 2;
}

cota_sample cota_nodes_spline(const cota_nodes *nodes, cota_xy at)
{
    double col = floor(at.x), row = floor(at.y), wx[4], wy[4], dx[4], dy[4];
    if (!(col > nodes->col0 && col + 2 < nodes->col0 + nodes->cols && row > nodes->row0 &&
          row + 2 < nodes->row0 + nodes->rows))
        return (cota_sample){NAN, NAN, NAN};
    spline_weights(at.x - col, wx, dx);
    spline_weights(at.y - row, wy, dy);
    cota_sample sum = {0};
    for (int j = 0; j < 4; j++) {
        const float *z = cota_nodes_row(nodes, (int)row - 1 + j) + ((int)col - 1 - nodes->col0);
        double value = wx[0] * z[0] + wx[1] * z[1] + wx[2] * z[2] + wx[3] * z[3];
        sum.z += wy[j] * value;
        sum.dzdx += wy[j] * (dx[0] * z[0] + dx[1] * z[1] + dx[2] * z[2] + dx[3] * z[3]);
        sum.dzdy += dy[j] * value;
    }
    return sum;
}

cota_sample cota_nodes_bilinear(const cota_nodes *nodes, cota_xy at)
{
    int col = cota_node_before(at.x), row = cota_node_before(at.y);
    double s = at.x - col, t = at.y - row;
    double z[4] = {cota_nodes_at(nodes, col, row), cota_nodes_at(nodes, col + 1, row),
                   cota_nodes_at(nodes, col, row + 1), cota_nodes_at(nodes, col + 1, row + 1)};
    /* A missing node takes after the one beside it, or else after the one above or below. */
    for (int other = 1; other <= 2 && isnan(z[0] + z[1] + z[2] + z[3]); other++)
        for (int k = 0; k < 4; k++)
            z[k] = isnan(z[k]) ? z[k ^ other] : z[k];
    double low = z[0] + s * (z[1] - z[0]), high = z[2] + s * (z[3] - z[2]);
    return (cota_sample){low + t * (high - low), (1 - t) * (z[1] - z[0]) + t * (z[3] - z[2]),
                         high - low};
}
