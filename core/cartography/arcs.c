/* Lines carry their curves as chords. This finds the arcs again, for CAD. */
#include "core/base/geometry.h"
#include "core/cartography/cartography.h"

/* Any two chords lie on a circle, so it takes three to show one. */
enum { LEAST_CHORDS = 3 };

/* Curves are cut into chords of 1 to 5 degrees. */
#define LEAST_TURN (0.9 * COTA_PI / 180)
#define MOST_TURN (5.1 * COTA_PI / 180)

/* How far a vertex may be off the arc, as a share of a chord: under a tenth of the chord's own
 * miss. */
#define TOLERANCE 2e-4

static cota_xy step(const cota_point *from, const cota_point *to)
{
    return (cota_xy){to->x - from->x, to->y - from->y};
}

static double turn(cota_xy a, cota_xy b)
{
    return atan2(a.x * b.y - a.y * b.x, a.x * b.x + a.y * b.y);
}

static double length(cota_xy v) { return sqrt(v.x * v.x + v.y * v.y); }

/* Every place on an arc sees its ends under the same angle: the turn there is half the arc's. */
static double half_angle(const cota_point *points, size_t at, size_t end)
{
    return turn(step(points, points + at), step(points + at, points + end));
}

static bool is_arc(const cota_point *points, size_t end, double tolerance)
{
    double half = half_angle(points, end / 2, end), chord = length(step(points, points + end));
    for (size_t i = 1; i < end; i++) {
        /* Off the arc, that angle changes by chord / (a b) for each unit of distance. */
        double sides = length(step(points, points + i)) * length(step(points + i, points + end));
        if (!(fabs(half_angle(points, i, end) - half) * sides <= tolerance * chord))
            return false;
    }
    return fabs(half) <= COTA_PI / 2;
}

size_t cota_arc_chords(const cota_point *points, size_t count, double *bulge)
{
    size_t end = 1;
    for (; end + 1 < count; end++) {
        cota_xy last = step(points + end - 1, points + end),
                next = step(points + end, points + end + 1);
        double bend = fabs(turn(last, next));
        if (bend < LEAST_TURN || bend > MOST_TURN || fabs(length(next) / length(last) - 1) > 0.02 ||
            !is_arc(points, end + 1, TOLERANCE * length(last)))
            break;
    }
    *bulge = end < LEAST_CHORDS ? 0 : tan(half_angle(points, end / 2, end) / 2);
    return end < LEAST_CHORDS ? 1 : end;
}
