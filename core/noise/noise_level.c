#include "core/noise/noise_level.h"

#include "core/noise/quadratic.h"
#include "core/site/spread.h"

/* Near points have near numbers, so a run of numbers holds most of a point's neighbours. */
enum {
    PROBES = 600,
    RUN = 160,
    FEWEST = COTA_QUADRATIC_TERMS + 1,
    FEW = 15,
    MANY = 45,
    FEWEST_FOR_A_HINT = 200,
    PARTS = 6,
    FEWEST_FOR_PARTS = 3000
};

/* The misfits of pure noise differ by no more than this between the two fits. */
#define MOST_GROWTH 1.25

/* Noise is everywhere, and breaks are not. So a low quantile of the probes' variances is taken, and
 * put right by how far under the truth it lies for pure noise: 0.84 standard deviations. */
#define QUANTILE 0.2
#define QUANTILE_SCORE (-0.8416)

/* Chance does not put a deviation at this many times that of the smallest fits: breaks do. */
#define MOST_OVER_SMALLEST 2.0

/* Contours wander if the noise is this share of the rise from one point to the next. */
#define RAGGED_SHARE 0.25

typedef struct {
    double distance2;
    cota_point step;
} neighbour;

static int gather(const cota_site *site, size_t centre, neighbour found[MANY + 1])
{
    size_t length = site->count < RUN ? site->count : RUN,
           first = centre > RUN / 2 ? centre - RUN / 2 : 0;
    first = first + length > site->count ? site->count - length : first;
    const cota_point *own = &site->points[centre];
    int count = 0;
    for (size_t i = first; i < first + length; i++) {
        const cota_point *p = &site->points[i];
        cota_point step = {p->x - own->x, p->y - own->y, p->z - own->z};
        double distance2 = step.x * step.x + step.y * step.y;
        if (site->flags && site->flags[i])
            continue;
        int at = count;
        for (; at > 0 && distance2 < found[at - 1].distance2; at--)
            found[at] = found[at - 1];
        found[at] = (neighbour){distance2, step};
        count += count < MANY;
    }
    return count;
}

/* The variance that the quadratic leaves, put right for that quantile, and
 * the rise of the ground over one spacing. */
static double variance_of(const neighbour *found, int count, double *rise)
{
    double per_unit = 1 / sqrt(found[count - 1].distance2), c[COTA_QUADRATIC_TERMS], squares = 0;
    cota_quadratic_sums sums = {0};
    for (const neighbour *n = found; n < found + count; n++)
        cota_quadratic_add(&sums, 1, n->step.x * per_unit, n->step.y * per_unit, n->step.z);
    double freedom = count - cota_quadratic_factor(&sums);
    cota_quadratic_solve(&sums, c);
    for (const neighbour *n = found; n < found + count; n++) {
        double miss = n->step.z - cota_quadratic_at(c, n->step.x * per_unit, n->step.y * per_unit);
        squares += miss * miss;
    }
    *rise = sqrt((c[1] * c[1] + c[2] * c[2]) * COTA_PI / count);
    /* Wilson and Hilferty's cube root, for the quantile of chi-squared. */
    double spread = 2 / (9 * freedom), root = 1 - spread + QUANTILE_SCORE * sqrt(spread);
    return squares / (freedom * root * root * root);
}

typedef struct {
    double fewest[PROBES], few[PROBES], many[PROBES], rise[PROBES];
    double least_step; /* between two heights: all may have been rounded to this */
} probes;

/* From probes `first` to `end` - 1, which it reorders. */
static cota_noise_level level_of(const cota_site *site, probes *p, size_t first, size_t end)
{
    double near = cota_quantile(p->few + first, end - first, QUANTILE),
           wide = cota_quantile(p->many + first, end - first, QUANTILE);
    /* On most ground the variance that is left grows at least as the number of points. */
    double variance = cota_min(near, wide) - cota_max(wide - near, 0) * FEW / (MANY - FEW);
    double sigma = sqrt(cota_max(variance, 0)),
           rounding = 1e-9 * (fabs(site->z_min) + fabs(site->z_max));
    double smallest = cota_max(cota_quantile(p->fewest + first, end - first, QUANTILE),
                               p->least_step * p->least_step / 12);
    if (!(sigma > rounding) || sigma > MOST_OVER_SMALLEST * sqrt(smallest))
        return (cota_noise_level){0};
    bool is_plain = site->count >= FEWEST_FOR_A_HINT && wide < MOST_GROWTH * MOST_GROWTH * near &&
                    sigma > RAGGED_SHARE * cota_quantile(p->rise + first, end - first, 0.5);
    return (cota_noise_level){sigma, is_plain ? sigma : 0};
}

cota_noise_level cota_measure_noise(const cota_site *site)
{
    probes p = {.least_step = INFINITY};
    size_t wanted = site->count < PROBES ? site->count : PROBES, count = 0;
    for (size_t i = 0; i < wanted; i++) {
        neighbour found[MANY + 1];
        int size = gather(site, i * site->count / wanted, found);
        if (size <= FEW || !(found[FEWEST - 1].distance2 > 0))
            continue;
        for (int k = 0; k < size; k++)
            if (found[k].step.z != 0)
                p.least_step = cota_min(fabs(found[k].step.z), p.least_step);
        p.fewest[count] = variance_of(found, FEWEST, &p.rise[count]);
        p.few[count] = variance_of(found, FEW, &p.rise[count]);
        p.many[count] = variance_of(found, size, &p.rise[count]);
        count++;
    }
    double in_part = 0;
    for (size_t k = 0; site->count >= FEWEST_FOR_PARTS && k < PARTS; k++)
        in_part =
            cota_max(level_of(site, &p, k * count / PARTS, (k + 1) * count / PARTS).plain, in_part);
    cota_noise_level whole = level_of(site, &p, 0, count);
    return whole.plain > 0 || in_part == 0 ? whole : (cota_noise_level){in_part, in_part};
}
