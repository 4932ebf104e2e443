/* What the neighbours say of the ground at each point, before any limit is put on it. */
#include "core/methods/shape/fold.h"
#include "core/methods/shape/kriging_pass.h"
#include "core/methods/shape/shape.h"
#include "core/methods/triangles/barycentric.h"

/* Fewer neighbours lie on one plane by chance too often. */
enum { FEWEST_FOR_UNEVENNESS = 5 };

/* A point is surely on a break if the folds beside that are under the first share of the break's
 * own, and surely not if they are over the second. */
static const cota_range BESIDE_BREAK = {0.15, 0.3};

/* The same against the bulge that kriging expects: ground this much flatter is made of planes. */
static const cota_range BESIDE_BULGE = {0.5, 1.5};

typedef struct {
    double through; /* of a break that runs through the point along its two sharpest edges */
    double beside;  /* the mean of the other edges */
} folds;

static folds folds_of(const cota_kriged_fan *f)
{
    static const cota_point centre = {0};
    int triangles = f->count - !f->is_closed, edges = triangles - !f->is_closed;
    cota_xy last = cota_facet_slope(&centre, &f->step[triangles - 1], &f->step[triangles]);
    double fold[COTA_MAX_STENCIL + 1], sum = 0;
    int first = triangles, second = triangles;
    fold[triangles] = 0;
    for (int i = 0; i < triangles; i++) {
        cota_xy slope = cota_facet_slope(&centre, &f->step[i], &f->step[i + 1]);
        fold[i] = i > 0 || f->is_closed ? cota_fold(&centre, &f->step[i], last, slope) : 0;
        last = slope;
        sum += fabs(fold[i]);
        bool is_first = fabs(fold[i]) > fabs(fold[first]);
        second = is_first ? first : fabs(fold[i]) > fabs(fold[second]) ? i : second;
        first = is_first ? i : first;
    }
    if (edges <= 3)
        return (folds){0, edges > 1 ? (sum - fabs(fold[first])) / (edges - 1) : sum};
    cota_xy a = {f->step[first].x, f->step[first].y}, b = {f->step[second].x, f->step[second].y};
    double aa = cota_dot(a, a), bb = cota_dot(b, b), ab = cota_dot(a, b);
    folds found = {0, (sum - fabs(fold[first]) - fabs(fold[second])) / (edges - 2)};
    /* A break goes on in about one direction, and turns the slope alike on both its edges. */
    if (ab < 0 && fold[first] * fold[second] > 0) {
        double ratio = fold[first] / fold[second] * sqrt(bb / aa);
        found.through =
            ab * ab / (aa * bb) * cota_min(ratio, 1 / ratio) * fabs(fold[first] + fold[second]) / 2;
    }
    return found;
}

/* 0 up to the range, 1 past it, and 1 for NaN. */
static double share_of(cota_range range, double value)
{
    return cota_max(cota_min((value - range.low) / (range.high - range.low), 1), 0);
}

/* Shots that were placed along a break leave flat triangles on both sides of it, where kriging
 * expects curved ground. The surveyor then means the ground to be straight between them. */
static double brokenness(const cota_kriged_fan *f)
{
    double bulge = 0;
    for (int i = 0; i < f->count; i++)
        bulge += fabs(f->bulge[i]);
    folds fold = folds_of(f);
    return 1 - cota_min(share_of(BESIDE_BREAK, fold.beside / fold.through),
                        share_of(BESIDE_BULGE, fold.beside * f->count / bulge));
}

/* The root mean square of the neighbours' heights over the best plane through the point; infinite
 * if they are too few to tell. */
static double unevenness(const cota_kriged_fan *f)
{
    double xx = 0, xy = 0, yy = 0, xz = 0, yz = 0, zz = 0;
    for (const cota_point *p = f->step; p < f->step + f->count; p++) {
        xx += p->x * p->x, xy += p->x * p->y, yy += p->y * p->y;
        xz += p->x * p->z, yz += p->y * p->z, zz += p->z * p->z;
    }
    double damping = 1e-14 * (xx + yy);
    xx += damping, yy += damping;
    double explained = (xz * (xz * yy - yz * xy) + yz * (yz * xx - xz * xy)) / (xx * yy - xy * xy);
    double left = cota_max(zz - explained, 0);
    return f->count >= FEWEST_FOR_UNEVENNESS ? sqrt(left / (f->count - 2)) : INFINITY;
}

static uint8_t to_byte(double share)
{
    return (uint8_t)(COTA_FULLY * cota_clamp(share, 0, 1) + 0.5);
}

static void store(void *user, const cota_kriged_fan *f)
{
    cota_shape *shape = user;
    shape->point[shape->patches.slopes.slot[f->sector]] =
        (cota_point_shape){shape->is_quick ? 0 : to_byte(brokenness(f)), to_byte(f->smoothness),
                           to_byte(f->roughness), .unevenness = cota_shorten(unevenness(f))};
    cota_shape_take_fan(shape, f);
}

cota_status cota_shape_estimate(cota_context *ctx, const cota_slope_job *job,
                                const uint32_t *sectors, size_t count)
{
    cota_shape *shape = job->user;
    return cota_krige_sectors(ctx, job->mesh, sectors, count, shape->is_quick, store, shape);
}
