#include "core/contour/trace/fitted_edge.h"

#include "core/contour/trace/side_crossings.h"

/* Errors are estimated from a few samples, so an edge gets only a small share of the tolerance, and
 * is let off only where many times its error would not reach a level. */
static const double SHARE = 0.15, MARGIN = 8;

/* Ground is rough where the surprise is so many tolerances. */
static const double ROUGH = 50, VERY_ROUGH = 500, EXTREMELY_ROUGH = 3000;

/* An edge is not sampled if no level is within this many surprises and tolerances of it, unless it
 * passes a point at less than the given share of its length. */
static const double CLEAR = 1.5, CLEAR_TOLERANCES = 5, GRAZING = 0.05;

/* An edge is short at this share of the first length. A miss in the slope at an end then makes an
 * error of 1/16 of it if the surface is quartic, and more is allowed for. */
static const double SHORT = 0.51, END_WEIGHT = 0.08;

/* Longer edges get more checks on rough ground, from these shares of the first length. */
static const double LONG = 0.3, MIDDLING = 0.1;

/* The border of a gap in the surface is found to this share of the first length. */
static const double FINEST_AT_GAP = 1.0 / 128;

/* No edge is shorter than this share of its coordinates. */
static const double LEAST_LENGTH = 0x1p-38;

/* The cubic's error near t. The weight of the slope suits a surface that is quintic. */
static double error_near(const double b[4], double t, double z, double slope)
{
    double s = 1 - t, left = s * b[0] + t * b[1], mid = s * b[1] + t * b[2];
    double right = s * b[2] + t * b[3], before = s * left + t * mid, after = s * mid + t * right;
    double weight = cota_min(0.143, 1.2 * cota_min(s, t));
    return fabs(s * before + t * after - z) + weight * fabs(3 * (after - before) - slope);
}

static cota_node node_between(const cota_surface *surface, cota_trace_state *state, cota_xy a,
                              cota_xy b, uint32_t triangle)
{
    cota_xy at = cota_xy_between(a, b, 0.5);
    return (cota_node){at, cota_patch_source_sample(surface, state, at, triangle)};
}

double cota_keep_to_side(cota_trace_state *state, cota_range known, double ordinate)
{
    const cota_level *levels = state->options->levels;
    uint32_t band = cota_trace_state_band(state, known.low);
    if (band > 0 && cota_level_offset(&levels[band - 1], known.low) == 0)
        ordinate = cota_max(ordinate, levels[band - 1].z);
    band = cota_trace_state_band(state, known.high);
    if (band > 0 && cota_level_offset(&levels[band - 1], known.high) == 0)
        ordinate = cota_min(ordinate, levels[band - 1].z);
    return ordinate;
}

/* Near a level the cubic takes the height and slope at the middle instead of the slopes at the
 * ends, where the surface may come to a point. */
static void fit_to_middle(cota_trace_state *state, cota_xy a, cota_xy b, cota_range known,
                          double z[4], cota_fitted_edge *e)
{
    const cota_node *middle = &e->middle;
    double mean = middle->sample.z + (2 * middle->sample.z - z[0] - z[3]) / 6;
    double skew = cota_node_rise(middle, a, b) * (2.0 / 3) - (z[3] - z[0]) / 2;
    e->inner[0] = z[1] = cota_keep_to_side(state, known, mean - skew);
    e->inner[1] = z[2] = cota_keep_to_side(state, known, mean + skew);
    e->error = error_near(z, 0.5, middle->sample.z, cota_node_rise(middle, a, b));
}

/* A small part of a triangle is smooth enough for the slopes at the ends, which the cubic did not
 * take, to tell its error. That spares more than half of all samples. */
static bool passes_by_its_ends(cota_trace_state *state, cota_xy a, cota_xy b, double z[4],
                               cota_fitted_edge *e)
{
    double known[3] = {z[0], z[3], e->middle.sample.z}, by_ends[2] = {z[1], z[2]};
    fit_to_middle(state, a, b, cota_range_of(known, 3), z, e);
    e->error += END_WEIGHT * 3 * cota_max(fabs(z[1] - by_ends[0]), fabs(z[2] - by_ends[1]));
    return e->error <= SHARE * state->options->tolerance;
}

static void check_at_quarters(const cota_surface *surface, cota_trace_state *state, cota_xy a,
                              cota_xy b, double z[4], cota_fitted_edge *e)
{
    const cota_node *middle = &e->middle;
    cota_node check[2] = {node_between(surface, state, a, middle->at, e->origin.triangle),
                          node_between(surface, state, middle->at, b, e->origin.triangle)};
    double known[5] = {z[0], z[3], middle->sample.z, check[0].sample.z, check[1].sample.z};
    fit_to_middle(state, a, b, cota_range_of(known, 5), z, e);
    for (int i = 0; i < 2; i++) {
        double error =
            error_near(z, 0.25 + 0.5 * i, check[i].sample.z, cota_node_rise(&check[i], a, b));
        e->error = cota_max(error, e->error);
    }
}

/* Where else an edge may be checked, in 48ths: the eighths, near the ends, and the sixteenths. */
static const double FURTHER[] = {6, 42, 18, 30, 3, 45, 1, 47, 9, 39, 15, 33, 21, 27};

/* How many of those. On rough ground a long edge may pass small bumps, most of all near its ends.
 */
static int further_checks(const cota_fitted_edge *e, double tolerance)
{
    double roughness = e->origin.surprise / tolerance;
    bool is_long = e->length2 > LONG * LONG * e->origin.first_length2;
    if (is_long && roughness > ROUGH)
        return roughness > VERY_ROUGH ? 14 : 8;
    bool is_middling = e->length2 > MIDDLING * MIDDLING * e->origin.first_length2;
    return e->length2 > e->origin.clearance2 || (is_middling && roughness > EXTREMELY_ROUGH) ? 4
                                                                                             : 0;
}

/* z arrives as the cubic of the ends' heights and slopes. */
static bool is_poor(const cota_surface *surface, cota_trace_state *state, cota_xy a, cota_xy b,
                    double z[4], cota_fitted_edge *e)
{
    int checks = further_checks(e, state->options->tolerance);
    e->error = error_near(z, 0.5, e->middle.sample.z, cota_node_rise(&e->middle, a, b));
    /* One sample can agree by chance, so it is trusted only where every level is well away. */
    double doubt = 4 * e->error + (fabs(2 * z[1] - z[0] - z[2]) + fabs(2 * z[2] - z[1] - z[3])) / 4;
    if (checks == 0 && !cota_error_matters(state, cota_range_of(z, 4), doubt, 0, MARGIN))
        return false;
    if (checks == 0 && e->length2 <= SHORT * SHORT * e->origin.first_length2 &&
        passes_by_its_ends(state, a, b, z, e))
        return false;
    check_at_quarters(surface, state, a, b, z, e);
    for (int i = 0;; i++) {
        if (cota_error_matters(state, cota_range_of(z, 4), e->error / e->origin.error_divisor,
                               SHARE, MARGIN))
            return true;
        if (i == checks)
            return false;
        cota_node check = {cota_xy_between(a, b, FURTHER[i] / 48)};
        check.sample = cota_patch_source_sample(surface, state, check.at, e->origin.triangle);
        e->error = cota_max(
            error_near(z, FURTHER[i] / 48, check.sample.z, cota_node_rise(&check, a, b)), e->error);
    }
}

/* Only for an edge between the surface's own points, within which it has values throughout. */
static bool is_clear(const cota_surface *surface, cota_trace_state *state, const double z[4],
                     const cota_fitted_edge *e)
{
    if (!surface->mesh || surface->jumps || e->length2 != e->origin.first_length2 ||
        e->origin.clearance2 < GRAZING * GRAZING * e->length2 || !isfinite(e->origin.surprise))
        return false;
    double bend = fabs(2 * z[1] - z[0] - z[2]) + fabs(2 * z[2] - z[1] - z[3]);
    double doubt =
        CLEAR * (e->origin.surprise + bend) + CLEAR_TOLERANCES * state->options->tolerance;
    cota_range range = cota_range_of(z, 4);
    return !cota_trace_state_meets_level(state,
                                         (cota_range){range.low - doubt, range.high + doubt});
}

static bool can_halve(const cota_fitted_edge *e, double finest)
{
    double least = LEAST_LENGTH * cota_max(fabs(e->middle.at.x), fabs(e->middle.at.y));
    return isfinite(e->origin.error_divisor) &&
           e->length2 > cota_max(finest * finest * e->origin.first_length2, least * least);
}

static void straighten(const double z[4], cota_fitted_edge *edge)
{
    edge->state = COTA_FIT_AT_LIMIT;
    edge->inner[0] = z[0] + (z[3] - z[0]) / 3;
    edge->inner[1] = z[3] - (z[3] - z[0]) / 3;
}

void cota_fit_edge(const cota_surface *surface, cota_trace_state *state, const cota_node *a,
                   const cota_node *b, cota_edge_origin origin, cota_fitted_edge *edge)
{
    if (cota_xy_before(b->at, a->at)) {
        cota_fit_edge(surface, state, b, a, origin, edge);
        return;
    }
    double z[4] = {a->sample.z, a->sample.z + cota_node_rise(a, a->at, b->at) / 3,
                   b->sample.z - cota_node_rise(b, a->at, b->at) / 3, b->sample.z};
    *edge = (cota_fitted_edge){origin, .inner = {z[1], z[2]}, cota_xy_distance2(a->at, b->at)};
    if (origin.is_straight) {
        straighten(z, edge);
        return;
    }
    if (is_clear(surface, state, z, edge)) {
        edge->state = COTA_FIT_CLEAR;
        return;
    }
    cota_node middle = edge->middle = node_between(surface, state, a->at, b->at, origin.triangle);
    int gaps = !!isnan(z[0]) + !!isnan(z[3]) + !!isnan(middle.sample.z);
    if (gaps ? gaps == 3 : !is_poor(surface, state, a->at, b->at, z, edge))
        return;
    if (can_halve(edge, cota_max(gaps ? FINEST_AT_GAP : 0, origin.finest))) {
        edge->state = COTA_FIT_TO_HALVE;
        return;
    }
    /* Slopes that fail at this scale would only make the cubic overshoot. */
    straighten(z, edge);
    edge->error = gaps ? 0 : fabs(middle.sample.z - (z[0] + z[3]) / 2);
}
