#include "core/methods/kernels/covariance.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/methods/kernels/likelihood.h"
#include "core/methods/kernels/simplex.h"
#include "core/site/spread.h"

/* The variables of the search. The first three are logarithms. NOISE is the nugget over the
 * variogram at the points' spacing, which changes little as the others move. The last two are the
 * logarithm of the anisotropy, as a vector at twice the angle. */
enum { RANGE, SMOOTHNESS, NOISE, ANISOTROPY_COS, ANISOTROPY_SIN };

/* What a nugget and an anisotropy must gain, in twice the log-likelihood, to be kept. An
 * anisotropy that gains little more is kept only in part. */
#define NUGGET_GAIN 1.0
#define ANISOTROPY_GAIN 4.0
#define TOLERANCE 0.1

#define DEGREE (COTA_PI / 180)

typedef struct {
    cota_covariance given;
    cota_likelihood likelihood;
    cota_matern *matern;
    double extent;
    bool has_nugget;
    double credit; /* the weight of the likelihood against the priors */
} estimator;

cota_kernel cota_covariance_kernel(const cota_covariance *covariance, cota_matern *matern)
{
    cota_matern_set_smoothness(matern, covariance->smoothness);
    double along = sqrt(2 * covariance->smoothness) / covariance->range;
    double across = along * covariance->anisotropy;
    double east = sin(covariance->angle * DEGREE), north = cos(covariance->angle * DEGREE);
    return (cota_kernel){matern,
                         {along * east, along * north, -across * north, across * east},
                         covariance->sill > 0 ? covariance->nugget / covariance->sill : 0,
                         covariance->planar,
                         cota_simd_level()};
}

static double given_or(double given, double otherwise) { return isnan(given) ? otherwise : given; }

/* The covariance at a place in the search, with a sill of 1 if that is free to follow the data. */
static cota_covariance covariance_at(estimator *e, const double at[])
{
    const cota_covariance *given = &e->given;
    cota_covariance c = {.sill = 1, .planar = given->planar};
    double spacing = e->likelihood.spacing,
           anisotropy = hypot(at[ANISOTROPY_COS], at[ANISOTROPY_SIN]);
    c.anisotropy = given_or(given->anisotropy, cota_min(exp(anisotropy), 20));
    c.angle = given_or(given->angle,
                       fmod(atan2(at[ANISOTROPY_SIN], at[ANISOTROPY_COS]) / 2 / DEGREE + 180, 180));
    double mean_range = cota_clamp(exp(at[RANGE]), spacing / 2, 20 * e->extent);
    c.range = given_or(given->range, mean_range * sqrt(c.anisotropy));
    c.smoothness = given_or(given->smoothness, cota_clamp(exp(at[SMOOTHNESS]), 0.3, 8));

    cota_kernel kernel = cota_covariance_kernel(&c, e->matern);
    double step = spacing * sqrt(2 * c.smoothness * c.anisotropy) / c.range;
    double variogram = cota_max(-cota_kernel_value(&kernel, step), 1e-30);
    double ratio = e->has_nugget ? exp(cota_clamp(at[NOISE], -30, 20)) * variogram : 0;
    c.sill = given_or(given->sill, given->nugget > 0 ? given->nugget / ratio : 1);
    c.nugget = given_or(given->nugget, ratio * c.sill);
    return c;
}

/* Minus twice the log-likelihood. Scales a free sill, and the nugget with it, to the data. */
static cota_status misfit(cota_context *ctx, estimator *e, cota_covariance *c, double *out)
{
    cota_kernel kernel = cota_covariance_kernel(c, e->matern);
    cota_evidence evidence;
    COTA_TRY(cota_likelihood_weigh(ctx, &e->likelihood, &kernel, &evidence));
    if (isnan(e->given.sill) && !(e->given.nugget > 0)) {
        c->sill = evidence.count > 0 ? evidence.squares / evidence.count : 0;
        c->nugget *= c->sill;
    }
    double sill = cota_max(c->sill, 1e-300);
    *out = evidence.count * log(sill) + evidence.log_determinant + evidence.squares / sill;
    return COTA_OK;
}

static double square(double value) { return value * value; }

/* Most ground is rough, but the tails are long enough for clear evidence of a smooth function. */
static double smoothness_prior(double log_smoothness)
{
    return 4 * log1p(square(log_smoothness - log(0.6)) / 0.8);
}

/* Weak priors settle what a few points leave open. */
static cota_status cost(cota_context *ctx, cota_trial *trial, void *user)
{
    estimator *e = user;
    const double *at = trial->at;
    cota_covariance c = covariance_at(e, at);
    COTA_TRY(misfit(ctx, e, &c, &trial->cost));
    trial->cost *= e->credit;
    trial->cost +=
        square((at[RANGE] - log(e->extent / 3)) / 2.5) + smoothness_prior(at[SMOOTHNESS]);
    if (isnan(e->given.anisotropy))
        trial->cost += square(at[ANISOTROPY_COS] / 0.7) + square(at[ANISOTROPY_SIN] / 0.7);
    trial->cost = given_or(trial->cost, INFINITY);
    return COTA_OK;
}

static cota_status search(cota_context *ctx, estimator *e, double step, bool turns,
                          cota_trial *best)
{
    const cota_covariance *given = &e->given;
    bool noise_is_free = e->has_nugget && (isnan(given->nugget) || isnan(given->sill));
    double steps[] = {[RANGE] = isnan(given->range) ? step : 0,
                      [SMOOTHNESS] = isnan(given->smoothness) ? step / 2 : 0,
                      [NOISE] = noise_is_free ? -2 * step : 0,
                      [ANISOTROPY_COS] = turns ? 0.3 : 0,
                      [ANISOTROPY_SIN] = turns && isnan(given->angle) ? 0.3 : 0};
    return cota_simplex_search(ctx, cost, e, steps, TOLERANCE, best);
}

/* Where a few surprises make most of the misfit, as with ore grades, the points tell less than a
 * Gaussian likelihood claims: the variance of a square grows with the kurtosis. */
static cota_status set_credit(cota_context *ctx, estimator *e, const cota_trial *trial)
{
    cota_covariance c = covariance_at(e, trial->at);
    cota_kernel kernel = cota_covariance_kernel(&c, e->matern);
    cota_evidence evidence;
    COTA_TRY(cota_likelihood_weigh(ctx, &e->likelihood, &kernel, &evidence));
    double kurtosis = evidence.count * evidence.fourths / square(evidence.squares);
    /* A sample's kurtosis is itself unsteady, so only an extreme one takes the credit below 1/4. */
    double least = cota_min(0.25, 8 / kurtosis);
    e->credit = isnan(kurtosis) ? 0 : cota_clamp(2 / cota_max(kurtosis - 1, 2), least, 1);
    return COTA_OK;
}

/* From the simplest model up, keeping each addition only if it pays. */
static cota_status find_best(cota_context *ctx, estimator *e, cota_trial *best)
{
    const cota_covariance *given = &e->given;
    const cota_trial start = {{[RANGE] = log(cota_min(8 * e->likelihood.spacing, e->extent))}};
    bool must_turn = isnan(given->angle) && given_or(given->anisotropy, 1) != 1;
    *best = start;
    e->has_nugget = given->nugget > 0;
    e->credit = 1;
    COTA_TRY(search(ctx, e, 1, must_turn, best));
    COTA_TRY(set_credit(ctx, e, best));
    COTA_TRY(search(ctx, e, 0.3, must_turn, best));
    if (isnan(given->nugget)) {
        cota_trial noisy = *best;
        noisy.at[RANGE] = cota_max(noisy.at[RANGE], start.at[RANGE]);
        noisy.at[SMOOTHNESS] = cota_max(noisy.at[SMOOTHNESS], 0);
        noisy.at[NOISE] = -1;
        e->has_nugget = true;
        COTA_TRY(search(ctx, e, 0.7, must_turn, &noisy));
        e->has_nugget = noisy.cost < best->cost - e->credit * NUGGET_GAIN;
        *best = e->has_nugget ? noisy : *best;
    }
    if (isnan(given->anisotropy)) {
        cota_trial turned = *best;
        COTA_TRY(search(ctx, e, 0.2, true, &turned));
        double trust = 1 - ANISOTROPY_GAIN / (best->cost - turned.cost);
        for (int v = 0; trust > 0 && trust < 1 && v < COTA_SIMPLEX_VARIABLES; v++)
            best->at[v] += trust * (turned.at[v] - best->at[v]);
    }
    return COTA_OK;
}

static cota_status estimate(cota_context *ctx, estimator *e, cota_covariance *out)
{
    cota_trial best;
    COTA_TRY(find_best(ctx, e, &best));
    cota_covariance found = covariance_at(e, best.at);
    COTA_TRY(misfit(ctx, e, &found, &best.cost));
    out->range = given_or(out->range, cota_round_to_digits(found.range, 4));
    out->smoothness = given_or(out->smoothness, cota_round_to_digits(found.smoothness, 3));
    out->sill = given_or(out->sill, cota_round_to_digits(found.sill, 4));
    out->nugget = given_or(out->nugget, cota_round_to_digits(found.nugget, 4));
    out->anisotropy = given_or(out->anisotropy, cota_round_to_digits(found.anisotropy, 3));
    out->angle = given_or(out->angle, round(found.angle));
    return COTA_OK;
}

static cota_status estimate_from(cota_context *ctx, const cota_point *points, size_t count,
                                 cota_matern *matern, cota_covariance *c)
{
    cota_box box = cota_box_of(points, count);
    estimator e = {*c, .matern = matern, .extent = hypot(box.xmax - box.xmin, box.ymax - box.ymin)};
    cota_status status = cota_likelihood_init(ctx, points, count, &e.likelihood);
    if (status == COTA_OK)
        status = estimate(ctx, &e, c);
    cota_likelihood_free(&e.likelihood);
    return status;
}

/* The site's order keeps near points near, so the last few that were kept are enough to ask. */
static size_t thin(const cota_site *site, double gap, cota_point *kept)
{
    enum { ASKED = 16 };
    size_t count = 0;
    for (size_t i = 0; i < site->count; i++) {
        bool is_apart = true;
        for (size_t back = 1; is_apart && back <= ASKED && back <= count; back++)
            is_apart = square(kept[count - back].x - site->points[i].x) +
                           square(kept[count - back].y - site->points[i].y) >=
                       gap * gap;
        if (is_apart)
            kept[count++] = site->points[i];
    }
    return count;
}

/* On tracks and digitised contours the likelihood of all the points would describe the ground along
 * the lines. Cells lie between them, so all but the nugget comes from points spaced as cells are.
 */
static cota_status estimate_between_lines(cota_context *ctx, const cota_site *site,
                                          cota_matern *matern, cota_covariance *c)
{
    enum { FEWEST = 150 };
    cota_point *kept = cota_alloc(site->count, sizeof *kept);
    if (!kept)
        return cota_fail_memory(ctx, "the likelihood");
    double gap = cota_cell_distance(site->mesh, 0.5), nugget = c->nugget;
    size_t count = site->count > 2 * FEWEST ? thin(site, gap, kept) : site->count;
    cota_status status = COTA_OK;
    if ((double)count < 0.6 * (double)site->count) {
        gap *= 2;
        while ((count = thin(site, gap, kept)) < FEWEST)
            gap /= 2;
        status = estimate_from(ctx, kept, count, matern, c);
        c->nugget = nugget;
    }
    free(kept);
    return status;
}

static bool is_known(const cota_covariance *c)
{
    return !isnan(c->range + c->smoothness + c->sill + c->nugget + c->anisotropy + c->angle);
}

cota_status cota_covariance_estimate(cota_context *ctx, const cota_site *site, cota_matern *matern,
                                     cota_covariance *c)
{
    if (c->anisotropy == 1)
        c->angle = given_or(c->angle, 0);
    if (!is_known(c))
        COTA_TRY(estimate_between_lines(ctx, site, matern, c));
    return is_known(c) ? COTA_OK : estimate_from(ctx, site->points, site->count, matern, c);
}
