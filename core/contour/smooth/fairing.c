#include "core/contour/smooth/fairing.h"

#include "core/base/geometry.h"

#include <string.h>

/* The top level has a node for 16 by 16 of the lattice's, and nothing wider is smoothed. */
enum { TOP = 4, STEPS = 4 };

/* What is wider than a few nodes keeps to this share of the tolerance either way. So a ditch or a
 * knoll that is taller than the tolerance cannot be levelled. */
#define FEATURE_SHARE 0.5

/* Noise is set aside up to this many standard deviations. */
#define DEVIATIONS 4.0

/* Of the tolerance: so much noise fits in the tube as it is. */
#define SLIGHT_NOISE 0.05

/* Ground on a level counts as above it, and must not sink below it by rounding. A share of the
 * tolerance. */
#define LIFT 0.005

typedef struct {
    const cota_fairing *fairing;
    cota_nodes heights[TOP + 1], free[TOP + 1]; /* those of level 0 are borrowed */
    int level;
    cota_nodes noise, tube, now, next; /* at that level */
} solver;

/* White noise has the same second differences over one step and over two, while those of rugged
 * ground grow by half or more. So this is the part that the noise has in them. */
static float roughness(const float *z, ptrdiff_t step)
{
    return 3 * fabsf(z[-step] + z[step] - 2 * *z) - 2 * fabsf(z[-2 * step] + z[2 * step] - 2 * *z);
}

// NOLINTNEXTLINE(readability-non-const-parameter): a cota_row_task
static void measure_rows(int first, int end, float *scratch, void *user)
{
    (void)scratch;
    const solver *s = user;
    const cota_nodes *fine = s->heights, *noise = &s->noise;
    /* The mean size of a second difference of normal noise is sqrt(12 / pi) deviations. */
    const float to_deviation = (float)(0.5 / sqrt(12 / COTA_PI));
    ptrdiff_t n = fine->cols, shift = 2 * noise->col0 - fine->col0;
    int lag = s->fairing->noise_lag, edge = 2 * lag;
    for (int row = first; row < end; row++) {
        float *restrict out = cota_nodes_row(noise, row);
        for (int i = 0; i < noise->cols; i++)
            out[i] = NAN;
        if (2 * row - edge < fine->row0 || 2 * row + edge >= fine->row0 + fine->rows)
            continue;
        const float *z = cota_nodes_row(fine, 2 * row);
        for (ptrdiff_t i = (edge + 1 - shift) / 2, last = (n - 1 - edge - shift) / 2; i <= last;
             i++)
            out[i] = to_deviation * (roughness(z + (2 * i + shift), lag) +
                                     roughness(z + (2 * i + shift), lag * n));
    }
}

static size_t count_of(const cota_nodes *nodes)
{
    return (size_t)nodes->cols * (size_t)nodes->rows;
}

/* The standard deviation of the noise around each node of the top level. */
static cota_status measure_noise(cota_context *ctx, solver *s)
{
    bool has_noise = s->fairing->noise_lag > 0;
    COTA_TRY(cota_nodes_like(ctx, &s->heights[has_noise ? 1 : TOP], &s->noise));
    if (has_noise)
        COTA_TRY(cota_nodes_each_row(ctx, &s->noise, 0, measure_rows, s));
    for (int level = 1; has_noise && level < TOP; level++) {
        cota_nodes fine = s->noise;
        cota_status status = cota_nodes_reduce(ctx, &fine, false, &s->noise);
        cota_nodes_free(&fine);
        COTA_TRY(status);
    }
    float slight = (float)(SLIGHT_NOISE * s->fairing->tolerance);
    float most = (float)cota_min(s->fairing->most_noise, s->fairing->tolerance / 2);
    for (float *noise = s->noise.value; noise < s->noise.value + count_of(&s->noise); noise++)
        *noise = has_noise && *noise > slight ? fminf(*noise - slight, most) : 0;
    return COTA_OK;
}

/* Where a level's detail is much taller than the tube, moving would not make it calmer, but only
 * lower hills and fill valleys. So the tube narrows there, unless the detail may be noise. */
static bool narrows(const solver *s) { return s->level > 0 || s->fairing->noise_lag == 0; }

/* Leaves in `next` how far the heights around each node are from the level above. */
static cota_status measure_relief(cota_context *ctx, solver *s)
{
    const float *z = s->heights[s->level].value;
    for (size_t i = 0, count = count_of(&s->next); i < count; i++)
        s->next.value[i] = fabsf(z[i] - s->now.value[i]);
    cota_nodes blurred;
    cota_status status = cota_nodes_reduce(ctx, &s->next, false, &blurred);
    if (status == COTA_OK)
        status = cota_nodes_expand(ctx, &blurred, &s->next);
    cota_nodes_free(&blurred);
    return status;
}

/* A lake or a pad is as fair as can be, and a tilt would draw lines across it. But rounded heights
 * make narrow terraces, so level ground must be wide, or stand out from the ground around. */
static bool is_held_level(const solver *s, int col, int row)
{
    const cota_nodes *heights = &s->heights[s->level];
    float z = cota_nodes_at(heights, col, row), tolerance = (float)s->fairing->tolerance;
    for (int k = 0; k < 4; k++)
        if (fabsf(cota_nodes_at(heights, col + (k == 0) - (k == 1), row + (k == 2) - (k == 3)) -
                  z) > 1e-4F * tolerance)
            return false;
    cota_xy on_top = {ldexp(col, s->level - TOP), ldexp(row, s->level - TOP)};
    return s->level > 1 || (!isnan(z) && fabs(cota_nodes_bilinear(&s->heights[TOP], on_top).z - z) >
                                             FEATURE_SHARE * tolerance);
}

// NOLINTNEXTLINE(readability-non-const-parameter): a cota_row_task
static void set_tube_rows(int first, int end, float *scratch, void *user)
{
    (void)scratch;
    const solver *s = user;
    double tolerance = s->fairing->tolerance;
    /* The first blur leaves 0.27 of the noise, and each further one about half. */
    float width = (float)(tolerance *
                          (s->level < s->fairing->fine_levels ? s->fairing->share : FEATURE_SHARE));
    float deviations = (float)(DEVIATIONS * (s->level ? ldexp(0.27, 1 - s->level) : 1));
    for (int row = first; row < end; row++) {
        const float *noise = cota_nodes_row(&s->noise, row);
        const float *relief = narrows(s) ? cota_nodes_row(&s->next, row) : NULL;
        float *tube = cota_nodes_row(&s->tube, row);
        int cols = s->tube.cols;
        for (int i = 0; i < cols; i++)
            tube[i] = width + deviations * noise[i];
        for (int i = 0; relief && i < cols; i++)
            tube[i] /= relief[i] > 0 ? 1 + relief[i] * relief[i] / (tube[i] * tube[i]) : 1;
        for (int i = 0; s->fairing->free && i < cols; i++)
            tube[i] *= cota_nodes_row(&s->free[s->level], row)[i];
        for (int i = 0; s->level > 0 && i < cols; i++)
            if (is_held_level(s, s->tube.col0 + i, row))
                tube[i] = 0;
    }
}

/* NaN where z is. */
static float into_tube(float value, float z, float tube)
{
    float low = z - tube, high = z + tube;
    value = value > low ? value : low;
    return value < high ? value : high;
}

// NOLINTNEXTLINE(readability-non-const-parameter): a cota_row_task
static void project_rows(int first, int end, float *scratch, void *user)
{
    (void)scratch;
    const solver *s = user;
    const float *z = cota_nodes_row(&s->heights[s->level], first);
    const float *tube = cota_nodes_row(&s->tube, first);
    float *restrict now = cota_nodes_row(&s->now, first);
    for (size_t i = 0, count = (size_t)(end - first) * (size_t)s->now.cols; i < count; i++)
        now[i] = into_tube(now[i], z[i], tube[i]);
}

/* How far a node stands above the blur of the nine around it: a Laplacian. */
static float bulge(const float *before, const float *row, const float *after)
{
    float sides = (row[-1] + row[1]) + (*before + *after);
    float corners = (before[-1] + before[1]) + (after[-1] + after[1]);
    return *row * 0.75F - sides * 0.125F - corners * 0.0625F;
}

/* With a 0 before and after. It is 0 beside a gap, which leaves the plate's edge free. */
static void find_bulges(const cota_nodes *nodes, int row, float *restrict out)
{
    ptrdiff_t n = nodes->cols;
    memset(out - 1, 0, (size_t)(n + 2) * sizeof *out);
    if (row <= nodes->row0 || row + 1 >= nodes->row0 + nodes->rows)
        return;
    const float *z = cota_nodes_row(nodes, row);
    for (ptrdiff_t i = 1; i < n - 1; i++) {
        float value = bulge(z + i - n, z + i, z + i + n);
        out[i] = isnan(value) ? 0 : value;
    }
}

/* The bending is the sum of the squared bulges, and its gradient is the bulge of the bulges. */
static void step_rows(int first, int end, float *scratch, void *user)
{
    const solver *s = user;
    ptrdiff_t n = s->now.cols;
    float *before = scratch + 1, *at = before + n + 2, *after = at + n + 2;
    float lift = s->level ? 0 : (float)(LIFT * s->fairing->tolerance / STEPS);
    find_bulges(&s->now, first - 1, before);
    find_bulges(&s->now, first, at);
    for (int row = first; row < end; row++) {
        find_bulges(&s->now, row + 1, after);
        const float *z = cota_nodes_row(&s->heights[s->level], row);
        const float *tube = cota_nodes_row(&s->tube, row), *now = cota_nodes_row(&s->now, row);
        float *restrict next = cota_nodes_row(&s->next, row);
        for (ptrdiff_t i = 0; i < n; i++)
            next[i] =
                into_tube(now[i] + lift - bulge(before + i, at + i, after + i), z[i], tube[i]);
        float *spare = before;
        before = at;
        at = after;
        after = spare;
    }
}

/* Going up a level and down again blurs by what a bulge measures. Adding that first leaves round
 * hills and valleys their height. No node may pass all its neighbours, though, or a moat would run
 * along the foot of every bank. */
static void sharpen_rows(int first, int end, float *scratch, void *user)
{
    const solver *s = user;
    ptrdiff_t n = s->now.cols;
    for (int row = first; row < end; row++) {
        const float *now = cota_nodes_row(&s->now, row);
        float *restrict next = cota_nodes_row(&s->next, row);
        memcpy(next, now, (size_t)n * sizeof *next);
        if (row == s->now.row0 || row + 1 == s->now.row0 + s->now.rows)
            continue;
        find_bulges(&s->now, row, scratch + 1);
        for (ptrdiff_t i = 1; i < n - 1; i++) {
            const float around[] = {now[i - 1], now[i + 1], now[i - n], now[i + n]};
            float low = now[i], high = now[i], sharp = now[i] + scratch[i + 1];
            for (int k = 0; k < 4; k++) {
                low = around[k] < low ? around[k] : low;
                high = around[k] > high ? around[k] : high;
            }
            next[i] = sharp < low ? low : sharp > high ? high : sharp;
        }
    }
}

static cota_status take_step(cota_context *ctx, solver *s, cota_row_task step)
{
    COTA_TRY(cota_nodes_each_row(ctx, &s->now, 3 * ((size_t)s->now.cols + 2), step, s));
    cota_nodes done = s->next;
    s->next = s->now;
    s->now = done;
    return COTA_OK;
}

static cota_status expand_to(cota_context *ctx, const cota_nodes *window, cota_nodes *nodes)
{
    cota_nodes coarse = *nodes;
    cota_status status = cota_nodes_like(ctx, window, nodes);
    if (status == COTA_OK)
        status = cota_nodes_expand(ctx, &coarse, nodes);
    cota_nodes_free(&coarse);
    return status;
}

static cota_status solve_level(cota_context *ctx, solver *s)
{
    const cota_nodes *window = &s->heights[s->level];
    COTA_TRY(take_step(ctx, s, sharpen_rows));
    cota_nodes_free(&s->tube);
    cota_nodes_free(&s->next);
    COTA_TRY(expand_to(ctx, window, &s->noise));
    COTA_TRY(expand_to(ctx, window, &s->now));
    COTA_TRY(cota_nodes_like(ctx, window, &s->tube));
    COTA_TRY(cota_nodes_like(ctx, window, &s->next));
    if (narrows(s))
        COTA_TRY(measure_relief(ctx, s));
    COTA_TRY(cota_nodes_each_row(ctx, window, 0, set_tube_rows, s));
    COTA_TRY(cota_nodes_each_row(ctx, window, 0, project_rows, s));
    for (int step = 0; step < STEPS; step++)
        COTA_TRY(take_step(ctx, s, step_rows));
    return COTA_OK;
}

static cota_status solve(cota_context *ctx, solver *s)
{
    for (int level = 0; level < TOP; level++) {
        COTA_TRY(cota_nodes_reduce(ctx, &s->heights[level], true, &s->heights[level + 1]));
        if (s->fairing->free)
            COTA_TRY(cota_nodes_reduce(ctx, &s->free[level], false, &s->free[level + 1]));
    }
    COTA_TRY(measure_noise(ctx, s));
    COTA_TRY(cota_nodes_like(ctx, &s->heights[TOP], &s->now));
    COTA_TRY(cota_nodes_like(ctx, &s->heights[TOP], &s->next));
    memcpy(s->now.value, s->heights[TOP].value, count_of(&s->now) * sizeof *s->now.value);
    for (s->level = TOP - 1; s->level >= 0; s->level--)
        COTA_TRY(solve_level(ctx, s));
    return COTA_OK;
}

cota_status cota_fair(cota_context *ctx, const cota_fairing *fairing, cota_nodes *faired,
                      cota_nodes *tube)
{
    solver s = {fairing, {*fairing->heights}, {fairing->free ? *fairing->free : (cota_nodes){0}}};
    cota_status status = solve(ctx, &s);
    for (int level = 1; level <= TOP; level++) {
        cota_nodes_free(&s.heights[level]);
        cota_nodes_free(&s.free[level]);
    }
    cota_nodes_free(&s.noise);
    cota_nodes_free(&s.next);
    *faired = s.now;
    *tube = s.tube;
    return status;
}
