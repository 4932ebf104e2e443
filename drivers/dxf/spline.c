/* SPLINE, a NURBS curve, as a 3D polyline. */
#include "core/base/memory.h"
#include "drivers/dxf/entity.h"

#include <float.h>
#include <math.h>

enum {
    MAX_DEGREE = 15,
    CHORDS_IN_SPAN = 12,
    START_TANGENT = 12,
    KNOT = 40,
    WEIGHT = 41,
    CLOSED = 1
};

typedef struct {
    size_t degree, count;
    cota_point *points;
    double *knots, *weights; /* no weights: all are 1 */
} nurbs;

/* For the caller to free(). */
static double *numbers_of(const cota_dxf_entity *entity, int code, size_t *count)
{
    double *numbers = cota_alloc(entity->count, sizeof *numbers);
    *count = 0;
    for (size_t i = 0; numbers && i < entity->count; i++)
        if (entity->groups[i].code == code)
            numbers[(*count)++] = cota_dxf_number(&entity->groups[i]);
    return numbers;
}

/* De Boor's algorithm, on offsets from a control point, so that a level curve stays exactly level.
 */
static cota_point evaluate(const nurbs *curve, size_t span, double t)
{
    const cota_point *origin = &curve->points[span];
    size_t degree = curve->degree, first = span - degree;
    double d[MAX_DEGREE + 1][4];
    for (size_t j = 0; j <= degree; j++) {
        const cota_point *p = &curve->points[first + j];
        double weight = d[j][3] = curve->weights ? curve->weights[first + j] : 1;
        d[j][0] = (p->x - origin->x) * weight;
        d[j][1] = (p->y - origin->y) * weight;
        d[j][2] = (p->z - origin->z) * weight;
    }
    for (size_t r = 1; r <= degree; r++)
        for (size_t j = degree; j >= r; j--) {
            double low = curve->knots[first + j], high = curve->knots[span + 1 + j - r];
            double share = (t - low) / (high - low);
            for (int k = 0; k < 4; k++)
                d[j][k] = (1 - share) * d[j - 1][k] + share * d[j][k];
        }
    const double *sum = d[degree];
    return (cota_point){origin->x + sum[0] / sum[3], origin->y + sum[1] / sum[3],
                        origin->z + sum[2] / sum[3]};
}

static bool put_curve(cota_drawing *out, const cota_dxf_entity *entity, const nurbs *curve,
                      bool *is_sound)
{
    size_t chords = curve->degree > 1 ? CHORDS_IN_SPAN : 1, count = 0;
    cota_point *line = cota_alloc(curve->count * chords + 1, sizeof *line);
    if (!line)
        return false;
    for (size_t span = curve->degree; span < curve->count; span++) {
        double from = curve->knots[span], to = curve->knots[span + 1];
        for (size_t i = count > 0; to > from && i <= chords; i++)
            line[count++] = evaluate(
                curve, span, i == chords ? to : from + (to - from) * (double)i / (double)chords);
    }
    *is_sound = count > 1;
    for (size_t i = 0; i < count; i++)
        *is_sound &= isfinite(line[i].x + line[i].y + line[i].z) != 0;
    /* The two ends of a closed curve differ by a rounding. */
    bool closes = *is_sound && count > 3 &&
                  hypot(line[count - 1].x - line->x, line[count - 1].y - line->y) <
                      1e-6 * hypot(line[1].x - line->x, line[1].y - line->y);
    bool ok = !*is_sound || cota_dxf_put_line(out, entity, line, count - closes, closes);
    free(line);
    return ok;
}

static double distance(const cota_point *a, const cota_point *b)
{
    return hypot(hypot(b->x - a->x, b->y - a->y), b->z - a->z);
}

/* Solves for the slopes of the C2 cubic through the points at the places t, by Gauss and Seidel:
 * the diagonal outweighs the rest twice, so each sweep gains a bit or more. An end that is not
 * fixed has no curvature. A ring's last point repeats its first. */
static void solve_slopes(const double *t, const double *values, size_t count, bool is_ring,
                         const bool is_fixed[2], double *slopes)
{
    size_t last = count - 1;
    for (int sweep = 0; sweep < DBL_MANT_DIG; sweep++)
        for (size_t i = 0; i <= last; i++) {
            if ((i == 0 && is_fixed[0]) || (i == last && is_fixed[1]))
                continue;
            /* The spans before and after the point, each with the node at its far end. */
            const size_t span[2] = {i > 0 ? i - 1 : last - 1, i < last ? i : 0};
            const bool has_span[2] = {i > 0 || is_ring, i < last || is_ring};
            double sum = 0, weight = 0;
            for (size_t side = 0; side < 2; side++) {
                size_t k = span[side];
                double length = t[k + 1] - t[k], secant = (values[k + 1] - values[k]) / length;
                sum += has_span[side] ? (3 * secant - slopes[k + side]) / length : 0;
                weight += has_span[side] ? 2 / length : 0;
            }
            slopes[i] = sum / weight;
        }
}

static double *coordinate(cota_point *point, int axis)
{
    return axis == 0 ? &point->x : axis == 1 ? &point->y : &point->z;
}

/* Makes the cubic through the `count` points as a chain of Bézier spans. `scratch` holds 3 numbers
 * for each point. */
static void fit_curve(const cota_dxf_entity *entity, cota_point *points, size_t count, bool is_ring,
                      double *scratch, nurbs *curve)
{
    double *t = scratch, *values = t + count, *slopes = values + count, tangents[2][3], size[2];
    t[0] = 0;
    for (size_t i = 1; i < count; i++)
        t[i] = t[i - 1] + distance(&points[i - 1], &points[i]);
    for (size_t k = 0; k < curve->count + 4; k++)
        curve->knots[k] = t[k == 0 ? 0 : k > 3 * count ? count - 1 : (k - 1) / 3];
    for (int end = 0; end < 2; end++) {
        for (int axis = 0; axis < 3; axis++)
            tangents[end][axis] = cota_dxf_find(entity, 0, START_TANGENT + end + 10 * axis);
        size[end] = hypot(hypot(tangents[end][0], tangents[end][1]), tangents[end][2]);
    }
    const bool is_fixed[2] = {size[0] > 0, size[1] > 0};
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < count; i++) {
            values[i] = *coordinate(&points[i], axis);
            slopes[i] = 0;
        }
        for (int end = 0; end < 2; end++)
            if (is_fixed[end])
                slopes[end ? count - 1 : 0] = tangents[end][axis] / size[end];
        solve_slopes(t, values, count, is_ring, is_fixed, slopes);
        for (size_t k = 0; k < curve->count; k++) {
            size_t node = (k + 1) / 3, other = k % 3 == 0 ? node : k % 3 == 1 ? node + 1 : node - 1;
            *coordinate(&curve->points[k], axis) =
                values[node] + slopes[node] * (t[other] - t[node]) / 3;
        }
    }
}

/* One that has only the points that it was fitted through is, as in AutoCAD, the cubic whose
 * parameter runs along their chords. */
static bool put_fit_points(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound)
{
    size_t listed, count = 0;
    cota_point *points = cota_dxf_points(entity, 0, entity->count, 11, &listed);
    for (size_t i = 0; i < listed; i++)
        if (count == 0 || distance(&points[count - 1], &points[i]) != 0)
            points[count++] = points[i];
    bool is_ring = count > 2 && fmod(cota_dxf_find(entity, 0, 70), 2) == CLOSED;
    if (is_ring && distance(&points[count - 1], points) != 0)
        points[count++] = points[0]; /* there is room for a point for each group */
    nurbs curve = {3, 3 * count - 2, cota_alloc(3 * count, sizeof *curve.points),
                   cota_alloc(3 * count + 2, sizeof *curve.knots)};
    double *scratch = cota_alloc(count, 3 * sizeof *scratch);
    bool ok = points && curve.points && curve.knots && scratch;
    *is_sound = count > 1;
    if (ok && *is_sound) {
        fit_curve(entity, points, count, is_ring, scratch, &curve);
        ok = put_curve(out, entity, &curve, is_sound);
    }
    free(points);
    free(curve.points);
    free(curve.knots);
    free(scratch);
    return ok;
}

bool cota_dxf_put_spline(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound)
{
    size_t knot_count, weight_count;
    double degree = cota_dxf_find(entity, 0, 71);
    double *weights = numbers_of(entity, WEIGHT, &weight_count);
    nurbs curve = {.degree = degree >= 1 && degree <= MAX_DEGREE ? (size_t)degree : 0,
                   .knots = numbers_of(entity, KNOT, &knot_count)};
    curve.points = cota_dxf_points(entity, 0, entity->count, 10, &curve.count);
    curve.weights = weight_count ? weights : NULL;
    bool is_whole = curve.degree > 0 && curve.count > curve.degree &&
                    knot_count == curve.count + curve.degree + 1 &&
                    (weight_count == 0 || weight_count == curve.count);
    bool ok = weights && curve.knots && curve.points &&
              (is_whole ? put_curve(out, entity, &curve, is_sound)
                        : put_fit_points(out, entity, is_sound));
    free(weights);
    free(curve.knots);
    free(curve.points);
    return ok;
}
