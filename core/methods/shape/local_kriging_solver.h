/* The solver behind local_kriging.h. One small file includes it for each width of vector.
 *
 * A covariance is cubic * r^3 - linear * r, with a plane for the drift. It applies to the rises
 * from the point, which leaves the point itself out of the system. */
#ifndef COTA_SHAPE_LOCAL_KRIGING_SOLVER_H
#define COTA_SHAPE_LOCAL_KRIGING_SOLVER_H

#include "core/methods/shape/local_kriging.h"
#include "core/methods/triangles/lane_algebra.h"

#include <string.h>

typedef int64_t lane_bits __attribute__((vector_size(sizeof(lanes))));

enum { SIZE = COTA_MAX_STENCIL, U = 0, V, Z, COLUMNS };
enum { ROUGH, MIDDLING, SMOOTH, NOISY, KINDS };

/* Priors are logarithms to base 2. The figures suit site surveys, mountains and smooth functions
 * together, and none of those fares much worse for a factor of two either way. */
static const struct covariance {
    double cubic, linear, nugget, prior;
} COVARIANCES[KINDS] = {{0, 1, 0.02, -4}, {1, 0.7, 1e-4, 0}, {1, 0, 1e-4, 0}, {1, 0, 0.02, 0}};

#define STRETCH 3.5 /* distances across a bank count so many times those along it */
#define STRETCHED_PRIOR (-1.5)

/* How much of the mean slope is taken out before the direction of a bank is sought. The rest lets
 * a plain hillside run on along its contours. */
#define MEAN_SLOPE_SHARE 0.6

/* Ground is smooth beyond doubt only where that is likelier by these factors. */
#define OVER_MIDDLING 3.0
#define OVER_ROUGH 1000.0
#define UNDER_STRETCHED 1000.0

/* A plane in which distances are measured, and the surfaces that were fitted in it, summed by their
 * likelihoods. Lengths are in units of the mean distance to the adjacent neighbours. */
typedef struct {
    lanes ux, uy, vx, vy; /* from the ground's plan to (u, v) */
    lanes u[SIZE], v[SIZE], radius[SIZE], farthest;
    lanes gap[SIZE][SIZE]; /* between the neighbours; its lower half */
    lanes weight[KINDS], total;
    lanes cubic[SIZE], linear[SIZE], by_u, by_v; /* the surface's coefficients */
    lanes own_cubic, own_linear, constant;
} model;

typedef struct {
    int count, first;
    lanes x[SIZE], y[SIZE], z[SIZE];
    lanes reference; /* the log-likelihood that has the weight 1 */
} problem;

/* Rough logarithms and powers of two from the numbers' own bits, the same on every processor. */
COTA_INLINE void take_log2(lanes *value)
{
    lane_bits bits = (lane_bits)*value;
    lanes whole = (lanes)((bits >> 52) | 0x4330000000000000) - (0x1p52 + 1023);
    lanes part = (lanes)((bits & 0xfffffffffffff) | 0x3ff0000000000000) - 1;
    *value = whole + part + part * (1 - part) * (0.4229 - 0.1563 * part);
}

COTA_INLINE void take_exp2(lanes *value)
{
    COTA_EACH_OF (lane, COTA_SOLVER_WIDTH)
        (*value)[lane] = cota_clamp((*value)[lane], -400, 400);
    lanes shifted = (*value - 0.5) + 0x1.8p52, part = *value - (shifted - 0x1.8p52);
    *value = (lanes)(((((lane_bits)shifted + 1023) & 0x7ff) << 52)) *
             (1 + part * (0.6565 + 0.3435 * part));
}

COTA_INLINE void place_neighbours(const problem *p, model *m)
{
    m->constant = m->farthest = m->total = m->by_u = m->by_v = (lanes){0};
    for (int i = 0; i < p->count; i++) {
        lanes u = m->u[i] = m->ux * p->x[i] + m->uy * p->y[i];
        lanes v = m->v[i] = m->vx * p->x[i] + m->vy * p->y[i];
        m->radius[i] = u * u + v * v;
        take_root(&m->radius[i]);
        raise_to(&m->farthest, &m->radius[i]);
        for (int j = 0; j < i; j++) {
            m->gap[i][j] = (u - m->u[j]) * (u - m->u[j]) + (v - m->v[j]) * (v - m->v[j]);
            take_root(&m->gap[i][j]);
        }
        m->cubic[i] = m->linear[i] = (lanes){0};
    }
}

/* Fits one covariance and adds its surface to the model. A share of r^2, which is a plane that the
 * drift takes out again, makes the cubic's matrix positive definite. */
COTA_INLINE void add_surface(problem *p, model *m, int kind, double prior, bool is_first)
{
    const double cubic = COVARIANCES[kind].cubic, linear = COVARIANCES[kind].linear,
                 nugget = COVARIANCES[kind].nugget;
    lanes matrix[SIZE + 1][SIZE], own[SIZE], column[COLUMNS][SIZE],
        gram[COLUMNS][COLUMNS] = {{{0}}};
    lanes plane = 3 * cubic * m->farthest, pivots = (lanes){0} + 1;
    for (int i = 0; i < p->count; i++) {
        lanes r = m->radius[i];
        own[i] = r * (r * (plane - cubic * r) + linear) + 0.5 * nugget;
        for (int j = 0; j < i; j++) {
            lanes gap = m->gap[i][j];
            matrix[i][j] = own[i] + own[j] - gap * (gap * (plane - cubic * gap) + linear);
        }
        matrix[i][i] = own[i] * (2 + 1e-11) + nugget;
    }
    for (int j = 0; j < p->count; j++) {
        take_pivot(matrix[j], j);
        pivots *= matrix[j][j];
        eliminate_rows(matrix[j + 1], SIZE, p->count - j - 1, matrix[j], j);
        lanes sum[COLUMNS] = {m->u[j], m->v[j], p->z[j]};
        for (int k = 0; k < j; k++)
            for (int c = 0; c < COLUMNS; c++)
                sum[c] -= column[c][k] * matrix[j][k];
        for (int c = 0; c < COLUMNS; c++) {
            column[c][j] = sum[c] * matrix[j][j];
            for (int d = 0; d <= c; d++)
                gram[c][d] += column[c][j] * column[d][j];
        }
    }
    lanes ridge = 1e-12 * (gram[U][U] + gram[V][V]); /* for neighbours that are all in line */
    for (int c = U; c < Z; c++) {
        gram[c][c] += ridge;
        take_pivot(gram[c], c);
        pivots *= gram[c][c];
        for (int d = c + 1; d < COLUMNS; d++)
            eliminate(gram[d], gram[c], c);
    }
    lanes misfit = gram[Z][Z] - gram[Z][U] * gram[Z][U] - gram[Z][V] * gram[Z][V];
    lanes rounding = 1e-14 * gram[Z][Z] + 1e-200;
    raise_to(&misfit, &rounding);
    take_log2(&misfit);
    take_log2(&pivots);
    lanes weight = pivots - 0.5 * (p->count - 2) * misfit + (prior + COVARIANCES[kind].prior);
    if (is_first)
        p->reference = weight;
    weight -= p->reference;
    take_exp2(&weight);

    substitute_back((const lanes *)gram, COLUMNS, Z, gram[Z]);
    for (int i = 0; i < p->count; i++)
        column[Z][i] -= gram[Z][U] * column[U][i] + gram[Z][V] * column[V][i];
    substitute_back((const lanes *)matrix, SIZE, p->count, column[Z]);
    for (int i = 0; i < p->count; i++) {
        lanes share = weight * column[Z][i];
        m->constant += nugget * share;
        m->cubic[i] += cubic * share;
        m->linear[i] += linear * share;
        m->by_u += 2 * plane * share * m->u[i];
        m->by_v += 2 * plane * share * m->v[i];
    }
    m->by_u += weight * gram[Z][U];
    m->by_v += weight * gram[Z][V];
    m->weight[kind] = weight;
    m->total += weight;
}

/* `kinds` has a bit for each covariance to try. */
COTA_INLINE void fit_model(problem *p, model *m, unsigned kinds, double prior, bool is_first)
{
    place_neighbours(p, m);
    for (int kind = 0; kind < KINDS; kind++) {
        m->weight[kind] = (lanes){0};
        if (kinds >> kind & 1)
            add_surface(p, m, kind, prior, is_first && !(kinds & ((1U << kind) - 1)));
    }
    m->own_cubic = m->own_linear = (lanes){0};
    for (int i = 0; i < p->count; i++) {
        m->own_cubic -= m->cubic[i];
        m->own_linear -= m->linear[i];
        m->constant -= m->radius[i] * (m->cubic[i] * m->radius[i] * m->radius[i] - m->linear[i]);
    }
}

/* Adds the model's weighted rise at the probe toward neighbour k. */
COTA_INLINE void probe(const problem *p, const model *m, int k, lanes *rise)
{
    lanes u = COTA_PROBE_AT * m->u[k], v = COTA_PROBE_AT * m->v[k],
          r = COTA_PROBE_AT * m->radius[k];
    lanes sum =
        m->constant + m->by_u * u + m->by_v * v + r * (m->own_cubic * r * r - m->own_linear);
    for (int i = 0; i < p->count; i++) {
        lanes r2 = (u - m->u[i]) * (u - m->u[i]) + (v - m->v[i]) * (v - m->v[i]);
        r = r2;
        take_root(&r);
        sum += r * (m->cubic[i] * r2 - m->linear[i]);
    }
    *rise += sum;
}

/* What a term adds to the gradient, over the step from its centre to a place at distance r. */
#define RATE(cubic, linear, r, per_r) (3 * (cubic) * (r) - (linear) * (per_r))

/* Adds the model's weighted gradient at the point, less the point's own cone. */
COTA_INLINE void add_gradient(const problem *p, const model *m, lanes *x, lanes *y)
{
    lanes u = m->by_u, v = m->by_v;
    for (int i = 0; i < p->count; i++) {
        lanes rate = RATE(m->cubic[i], m->linear[i], m->radius[i], 1 / m->radius[i]);
        u -= rate * m->u[i];
        v -= rate * m->v[i];
    }
    *x += u * m->ux + v * m->vx;
    *y += u * m->uy + v * m->vy;
}

/* The gradient of the unstretched model at each neighbour. */
COTA_INLINE void gradients_around(const problem *p, const model *m, lanes x[SIZE], lanes y[SIZE])
{
    for (int i = 0; i < p->count; i++) {
        lanes rate = RATE(m->own_cubic, m->own_linear, m->radius[i], 1 / m->radius[i]);
        x[i] = m->by_u + rate * m->u[i];
        y[i] = m->by_v + rate * m->v[i];
        for (int j = 0; j < i; j++) {
            lanes r = m->gap[i][j], per_r = 1 / (r + 1e-100), dx = m->u[i] - m->u[j],
                  dy = m->v[i] - m->v[j];
            lanes at_i = RATE(m->cubic[j], m->linear[j], r, per_r),
                  at_j = RATE(m->cubic[i], m->linear[i], r, per_r);
            x[i] += at_i * dx;
            y[i] += at_i * dy;
            x[j] -= at_j * dx;
            y[j] -= at_j * dy;
        }
    }
}

/* Lengthens distances in the direction in which the slope varies most, and keeps areas. */
COTA_INLINE void stretch_across(const problem *p, const model *unstretched, model *m)
{
    lanes slope_x[SIZE], slope_y[SIZE], per_total = 1 / unstretched->total;
    lanes x = {0}, y = {0}, along = {0}, across = {0};
    gradients_around(p, unstretched, slope_x, slope_y);
    for (int i = 0; i < p->count; i++) {
        lanes a = slope_x[i] * per_total, b = slope_y[i] * per_total;
        x += a;
        y += b;
        along += a * a - b * b;
        across += 2 * a * b;
    }
    /* The direction, as a vector at twice its angle. */
    along -= (x * x - y * y) * (MEAN_SLOPE_SHARE / p->count);
    across -= 2 * x * y * (MEAN_SLOPE_SHARE / p->count);
    lanes size = along * along + across * across;
    take_root(&size);
    const double root = sqrt(STRETCH), even = (root + 1 / root) / 2;
    lanes skew = (root - 1 / root) / (2 * size + 1e-200);
    m->ux = even + skew * along;
    m->vy = even - skew * along;
    m->uy = m->vx = skew * across;
}

COTA_INLINE int load(const cota_spline_problems *in, problem *p, lanes *per_unit)
{
    lanes total = {0}, adjacent;
    int most = 0;
    memcpy(&adjacent, in->adjacent + p->first, sizeof adjacent);
    COTA_EACH_OF (lane, COTA_SOLVER_WIDTH)
        most = cota_greater(most, (int)adjacent[lane]);
    for (int i = 0; i < p->count; i++) {
        memcpy(&p->x[i], in->x[i] + p->first, sizeof(lanes));
        memcpy(&p->y[i], in->y[i] + p->first, sizeof(lanes));
        memcpy(&p->z[i], in->z[i] + p->first, sizeof(lanes));
        lanes distance = p->x[i] * p->x[i] + p->y[i] * p->y[i];
        take_root(&distance);
        total += (lanes)((lane_bits)distance & (lane_bits)(adjacent > i));
    }
    *per_unit = adjacent / total;
    for (int i = 0; i < p->count; i++) {
        p->x[i] *= *per_unit;
        p->y[i] *= *per_unit;
    }
    return cota_lesser(most, p->count);
}

COTA_INLINE void put(double *answer, const problem *p, const lanes *value)
{
    memcpy(answer + p->first, value, sizeof *value);
}

COTA_INLINE void put_verdicts(const problem *p, const model m[2], cota_kriging_answers *out)
{
    const lanes *weight = m[0].weight;
    lanes smooth = weight[SMOOTH] / (weight[SMOOTH] + OVER_MIDDLING * weight[MIDDLING] +
                                     OVER_ROUGH * weight[ROUGH] + m[1].total / UNDER_STRETCHED);
    lanes rough = (weight[ROUGH] + m[1].weight[ROUGH]) / (m[0].total + m[1].total);
    lanes round = (m[0].total - weight[ROUGH]) / (m[0].total + m[1].total);
    put(out->roundness, p, &round);
    put(out->smoothness, p, &smooth);
    put(out->roughness, p, &rough);
}

COTA_INLINE void solve_lanes(const cota_spline_problems *in, bool quick, int first,
                             cota_kriging_answers *out)
{
    problem p;
    model m[2];
    lanes per_unit;
    p.count = in->count;
    p.first = first;
    int probes = load(in, &p, &per_unit);
    m[0].uy = m[0].vx = (lanes){0};
    m[0].ux = m[0].vy = m[0].uy + 1;
    fit_model(&p, &m[0], quick ? 1U << ROUGH | 1U << SMOOTH : (1U << KINDS) - 1, 0, true);
    stretch_across(&p, &m[0], &m[1]);
    fit_model(&p, &m[1], (unsigned)!quick << ROUGH | 1U << MIDDLING, STRETCHED_PRIOR, false);
    lanes per_total = 1 / (m[0].total + m[1].total), x = {0}, y = {0};
    for (int i = 0; i < 2; i++)
        add_gradient(&p, &m[i], &x, &y);
    x *= per_unit * per_total;
    y *= per_unit * per_total;
    put(out->x, &p, &x);
    put(out->y, &p, &y);
    for (int k = 0; k < probes; k++) {
        lanes rise = {0};
        for (int i = 0; i < 2; i++)
            probe(&p, &m[i], k, &rise);
        rise *= per_total;
        put(out->rise[k], &p, &rise);
    }
    put_verdicts(&p, m, out);
}

COTA_INLINE void solve_all(const cota_spline_problems *in, bool quick, cota_kriging_answers *out)
{
    for (int first = 0; first < COTA_LANES; first += COTA_SOLVER_WIDTH)
        solve_lanes(in, quick, first, out);
}

#endif
