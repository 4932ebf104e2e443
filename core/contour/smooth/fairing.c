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

    /* Of the level above: its solution, sharpened; the noise; and the relief, if the tube narrows.
     */
    cota_nodes guess, noise, relief;

    /* Of this level. The last two have values only if they are wanted. */
    cota_nodes solution, next_noise, tube;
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
    for (float *noise = s->noise.value; noise < s->noise.value + cota_nodes_count(&s->noise);
         noise++)
        *noise = has_noise && *noise > slight ? fminf(*noise - slight, most) : 0;
    return COTA_OK;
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

/* The noise comes in `tube`. `relief` is NULL unless the tube narrows. */
static void set_tube(const solver *s, const cota_nodes *nodes, const cota_nodes *relief)
{
    const cota_fairing *fairing = s->fairing;
    float width = (float)(fairing->tolerance *
                          (s->level < fairing->fine_levels ? fairing->share : FEATURE_SHARE));
    /* The first blur leaves 0.27 of the noise, and each further one about half. */
    float deviations = (float)(DEVIATIONS * (s->level ? ldexp(0.27, 1 - s->level) : 1));
    float *restrict tube = nodes->value;
    size_t count = cota_nodes_count(nodes);
    for (size_t i = 0; i < count; i++)
        tube[i] = width + deviations * tube[i];
    const float *tall = relief ? relief->value : NULL;
    for (size_t i = 0; tall && i < count; i++)
        tube[i] /= tall[i] > 0 ? 1 + tall[i] * tall[i] / (tube[i] * tube[i]) : 1;
    const float *free = fairing->free ? cota_nodes_row(&s->free[s->level], nodes->row0) : NULL;
    for (size_t i = 0; free && i < count; i++)
        tube[i] *= free[i];
    for (int row = nodes->row0; s->level > 0 && row < nodes->row0 + nodes->rows; row++)
        for (int i = 0; i < nodes->cols; i++, tube++)
            *tube = is_held_level(s, nodes->col0 + i, row) ? 0 : *tube;
}

/* NaN where z is. */
static float into_tube(float value, float z, float tube)
{
    float low = z - tube, high = z + tube;
    value = value > low ? value : low;
    return value < high ? value : high;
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
static void take_step(const solver *s, const cota_nodes *now, const cota_nodes *tubes,
                      float *scratch)
{
    ptrdiff_t n = now->cols;
    float *before = scratch + 1, *at = before + n + 2, *after = at + n + 2;
    float lift = s->level ? 0 : (float)(LIFT * s->fairing->tolerance / STEPS);
    find_bulges(now, now->row0 - 1, before);
    find_bulges(now, now->row0, at);
    for (int row = now->row0; row < now->row0 + now->rows; row++) {
        /* The last that rest on this row, which may then change. */
        find_bulges(now, row + 1, after);
        const float *z = cota_nodes_row(&s->heights[s->level], row);
        const float *tube = cota_nodes_row(tubes, row);
        float *restrict value = cota_nodes_row(now, row);
        for (ptrdiff_t i = 0; i < n; i++)
            value[i] =
                into_tube(value[i] + lift - bulge(before + i, at + i, after + i), z[i], tube[i]);
        float *spare = before;
        before = at;
        at = after;
        after = spare;
    }
}

static void keep_rows(const cota_nodes *part, int first, int end, const cota_nodes *whole)
{
    if (whole->value)
        memcpy(cota_nodes_row(whole, first), cota_nodes_row(part, first),
               (size_t)(end - first) * (size_t)part->cols * sizeof(float));
}

/* Each step reaches two rows further, so a task takes all its steps alone with this margin. */
enum { MARGIN = 2 * STEPS };

static size_t scratch_for(const cota_nodes *level)
{
    return (2 * (COTA_TASK_ROWS + 2 * MARGIN) + 3) * ((size_t)level->cols + 4);
}

static void solve_rows(int first, int end, float *scratch, void *user)
{
    const solver *s = user;
    const cota_nodes *heights = &s->heights[s->level];
    int top = cota_greater(first - MARGIN, heights->row0);
    cota_nodes now = {heights->col0, top, heights->cols,
                      cota_lesser(end + MARGIN, heights->row0 + heights->rows) - top, scratch};
    size_t count = cota_nodes_count(&now);
    cota_nodes tube = now;
    tube.value += count;
    scratch += 2 * count;
    cota_nodes_expand(&s->noise, &tube, scratch);
    keep_rows(&tube, first, end, &s->next_noise);
    if (s->relief.value)
        cota_nodes_expand(&s->relief, &now, scratch);
    set_tube(s, &tube, s->relief.value ? &now : NULL);
    keep_rows(&tube, first, end, &s->tube);
    cota_nodes_expand(&s->guess, &now, scratch);
    const float *z = cota_nodes_row(heights, top);
    for (size_t i = 0; i < count; i++)
        now.value[i] = into_tube(now.value[i], z[i], tube.value[i]);
    for (int step = 0; step < STEPS; step++)
        take_step(s, &now, &tube, scratch);
    keep_rows(&now, first, end, &s->solution);
}

/* Going up a level and down again blurs by what a bulge measures. Adding that first leaves round
 * hills and valleys their height. No node may pass all its neighbours, though, or a moat would run
 * along the foot of every bank. */
static void sharpen_rows(int first, int end, float *scratch, void *user)
{
    const solver *s = user;
    ptrdiff_t n = s->solution.cols;
    for (int row = first; row < end; row++) {
        const float *now = cota_nodes_row(&s->solution, row);
        float *restrict next = cota_nodes_row(&s->guess, row);
        memcpy(next, now, (size_t)n * sizeof *next);
        if (row == s->solution.row0 || row + 1 == s->solution.row0 + s->solution.rows)
            continue;
        find_bulges(&s->solution, row, scratch + 1);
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

/* Borrows the solution's room for how far the heights are from the guess. */
static void detail_rows(int first, int end, float *scratch, void *user)
{
    const solver *s = user;
    cota_nodes part = {s->solution.col0, first, s->solution.cols, end - first,
                       cota_nodes_row(&s->solution, first)};
    const float *z = cota_nodes_row(&s->heights[s->level], first);
    cota_nodes_expand(&s->guess, &part, scratch);
    for (size_t i = 0, count = cota_nodes_count(&part); i < count; i++)
        part.value[i] = fabsf(z[i] - part.value[i]);
}

static cota_status solve_level(cota_context *ctx, solver *s, bool keeps_tube)
{
    const cota_nodes *window = &s->heights[s->level];
    COTA_TRY(cota_nodes_like(ctx, &s->solution, &s->guess));
    COTA_TRY(cota_nodes_each_row(ctx, &s->guess, (size_t)s->guess.cols + 2, sharpen_rows, s));
    cota_nodes_free(&s->solution);
    COTA_TRY(cota_nodes_like(ctx, window, &s->solution));
    /* Where a level's detail is much taller than the tube, moving would not calm it, but only lower
     * hills and fill valleys. So the tube narrows there, unless the detail may be noise. */
    if (s->level > 0 || s->fairing->noise_lag == 0) {
        COTA_TRY(cota_nodes_each_row(ctx, window, 3 * (size_t)s->guess.cols, detail_rows, s));
        COTA_TRY(cota_nodes_reduce(ctx, &s->solution, false, &s->relief));
    }
    if (s->level > 0 || keeps_tube)
        COTA_TRY(cota_nodes_like(ctx, window, s->level > 0 ? &s->next_noise : &s->tube));
    COTA_TRY(cota_nodes_each_row(ctx, window, scratch_for(window), solve_rows, s));
    cota_nodes_free(&s->guess);
    cota_nodes_free(&s->relief);
    cota_nodes_free(&s->noise);
    s->noise = s->next_noise;
    s->next_noise.value = NULL;
    return COTA_OK;
}

static cota_status solve(cota_context *ctx, solver *s, bool keeps_tube)
{
    for (int level = 0; level < TOP; level++) {
        COTA_TRY(cota_nodes_reduce(ctx, &s->heights[level], true, &s->heights[level + 1]));
        if (s->fairing->free)
            COTA_TRY(cota_nodes_reduce(ctx, &s->free[level], false, &s->free[level + 1]));
    }
    COTA_TRY(measure_noise(ctx, s));
    const cota_nodes *top = &s->heights[TOP];
    COTA_TRY(cota_nodes_like(ctx, top, &s->solution));
    keep_rows(top, top->row0, top->row0 + top->rows, &s->solution);
    for (s->level = TOP - 1; s->level >= 0; s->level--)
        COTA_TRY(solve_level(ctx, s, keeps_tube));
    return COTA_OK;
}

cota_status cota_fair(cota_context *ctx, const cota_fairing *fairing, cota_nodes *faired,
                      cota_nodes *tube)
{
    solver s = {fairing, {*fairing->heights}, {fairing->free ? *fairing->free : (cota_nodes){0}}};
    cota_status status = solve(ctx, &s, tube != NULL);
    for (int level = 1; level <= TOP; level++) {
        cota_nodes_free(&s.heights[level]);
        cota_nodes_free(&s.free[level]);
    }
    cota_nodes_free(&s.guess);
    cota_nodes_free(&s.noise);
    cota_nodes_free(&s.relief);
    cota_nodes_free(&s.next_noise);
    *faired = s.solution;
    if (tube)
        *tube = s.tube;
    return status;
}
