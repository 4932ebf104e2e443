/* The breaks of the ground, as hinges of the plate.
 *
 * The more a fold stands out from those beside it, the weaker the plate is across it. But any
 * triangulation of a gap has folds, so one counts only as far as the shots bear it out: by running
 * on from shot to shot, or by being no longer than the shots are apart. */
#include "core/base/memory.h"
#include "core/methods/faired/faired.h"

/* A change of slope that the noise of the shots can make. */
#define NOISE_SLOPE 0.02

/* The stiffness across a hinge is (fold / (EVEN_FOLD * the folds beside it)) ^ -WEAKENING. So the
 * rulings of a cone, which fold alike, are weak hinges too. */
#define EVEN_FOLD 0.5
#define WEAKENING 1.5

/* The evidence over which a fold goes from chance to a break. */
static const cota_range EVIDENCE = {0.3, 0.8};

/* An edge is short up to this many times the spacing of the shots at its ends. */
#define SHORT_SPACINGS 2.0

/* Over this range of contrast a fold lies between planes, as a hip does, and may be longer: up to
 * PLANAR_LENGTHS times. */
static const cota_range PLANAR_CONTRAST = {20, 60};
#define PLANAR_LENGTHS 3.0

/* An edge that runs down a slope, and turns it by less than this share, is a ruling of a round pile
 * or a curved batter. It counts for no more than a cone's. */
static const cota_range RULING_CHANGE = {0.6, 0.9};

/* Edges of one string differ in length by up to this factor. */
#define STRING_LENGTHS 2.5

/* A face is shown by its shots if it is at most this many times as steep as one of its sides. */
#define SHOWN_STEEPNESS 2.0

/* A hinge's stiffness is stored in steps, of which it takes a few to be one at all. */
enum { STEPS_PER_HALVING = 24, FEWEST_STEPS = 5 };

static double slope_change(const cota_mesh *mesh, uint32_t e)
{
    if (!cota_mesh_in_domain(mesh, e / 3) || cota_edge_across(mesh, e) == COTA_NONE)
        return 0;
    uint32_t twin = mesh->twin[e];
    const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, twin);
    return (cota_cross_rise(a, b, cota_edge_point(mesh, cota_edge_prev(e))) +
            cota_cross_rise(a, b, cota_edge_point(mesh, cota_edge_prev(twin)))) /
           cota_plan_distance(a, b);
}

static cota_xy heading(const cota_mesh *mesh, uint32_t e)
{
    cota_xy step = cota_step(cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e)));
    double length = sqrt(cota_dot(step, step));
    return (cota_xy){step.x / length, step.y / length};
}

/* 1 for two equal values, less for unequal ones, and 0 for opposite signs. */
static double likeness_of(double a, double b) { return a * b > 0 ? cota_min(a / b, b / a) : 0; }

/* The triangle on the left of a half-edge. */
typedef struct {
    double least_change; /* of slope, at its other sides */
    double likeness;     /* of the more like of those changes to the half-edge's own */
    double slope, steepest_side;
} face;

static face face_of(const cota_mesh *mesh, uint32_t e)
{
    uint32_t next = cota_edge_next(e), prev = cota_edge_prev(e);
    double own = slope_change(mesh, e), a = slope_change(mesh, next), b = slope_change(mesh, prev);
    face f = {cota_min(fabs(a), fabs(b)), cota_max(likeness_of(own, a), likeness_of(own, b))};
    const cota_point *p[3] = {cota_edge_point(mesh, e), cota_edge_point(mesh, next),
                              cota_edge_point(mesh, prev)};
    for (int i = 0, j = 2; i < 3; j = i++)
        f.steepest_side =
            cota_max(fabs(p[i]->z - p[j]->z) / cota_plan_distance(p[i], p[j]), f.steepest_side);
    cota_xy rise = {p[1]->z - p[0]->z, cota_cross_rise(p[0], p[1], p[2])};
    f.slope = sqrt(cota_dot(rise, rise)) / cota_edge_length(mesh, e);
    return f;
}

typedef struct {
    uint32_t edge;
    double likeness; /* 1 for the same fold, straight on */
} continuation;

/* The edge that best carries on the fold of e backward, beyond its start. */
static continuation continuation_of(const cota_mesh *mesh, uint32_t e)
{
    continuation best = {COTA_NONE, 0};
    cota_xy own = heading(mesh, e);
    double change = slope_change(mesh, e), length = cota_edge_length(mesh, e);
    COTA_EACH_SPOKE (other, mesh, mesh->vertex[e]) {
        double cosine = -cota_dot(own, heading(mesh, other));
        if (cosine <= 0)
            continue;
        double likeness =
            cosine * cosine * likeness_of(change, slope_change(mesh, other)) *
            cota_min(1, STRING_LENGTHS * likeness_of(length, cota_edge_length(mesh, other)));
        if (likeness > best.likeness)
            best = (continuation){other, likeness};
    }
    return best;
}

/* The likeness of two links in a row, of which this is the first. */
static double with_next_link(const cota_mesh *mesh, continuation first)
{
    return first.edge == COTA_NONE
               ? 0
               : first.likeness * continuation_of(mesh, mesh->twin[first.edge]).likeness;
}

/* Radians to the left from e to the circle through its ends and the next shot of its string. */
static double turn_at(const cota_mesh *mesh, uint32_t e, continuation next)
{
    if (next.edge == COTA_NONE || continuation_of(mesh, next.edge).edge != e)
        return 0;
    double own = cota_edge_length(mesh, e), other = cota_edge_length(mesh, next.edge);
    return cota_cross(heading(mesh, next.edge), heading(mesh, e)) * own / (own + other);
}

double cota_plate_stiffness(const cota_mesh *mesh, uint32_t e)
{
    int steps = mesh->edge_kind[e] - COTA_EDGE_HINGE;
    if (steps < 0)
        return mesh->edge_kind[e] == COTA_EDGE_HARD ? 0 : 1;
    return (1 - 0.5 * (steps % STEPS_PER_HALVING) / STEPS_PER_HALVING) /
           (1 << steps / STEPS_PER_HALVING);
}

/* Completes the hinge of half-edge e. Its `kind` stays COTA_EDGE_FREE if it is none. */
static void weigh(const cota_plate *plate, uint32_t e, cota_hinge *hinge)
{
    const cota_mesh *mesh = plate->mesh;
    const cota_plate_point *from = cota_plate_at(plate, hinge->from),
                           *to = cota_plate_at(plate, hinge->to);
    uint32_t twin = mesh->twin[e];
    face left = face_of(mesh, e), right = face_of(mesh, twin);
    double beside = (left.least_change + right.least_change) / 2 + NOISE_SLOPE;
    double change = fabs(slope_change(mesh, e)), length = cota_edge_length(mesh, e);
    double contrast =
        (1 - cota_min(from->roundness, to->roundness)) * change / (EVEN_FOLD * beside);
    if (!(contrast > 1))
        return;

    /* A face that no two shots show is believed only in the middle of a string. */
    face steeper = left.slope > right.slope ? left : right;
    double shown = cota_min(1, SHOWN_STEEPNESS * steeper.steepest_side / steeper.slope);
    continuation back = continuation_of(mesh, e), ahead = continuation_of(mesh, twin);
    double in_string = back.likeness * ahead.likeness;
    double at_end = shown * cota_max(with_next_link(mesh, back), with_next_link(mesh, ahead));
    double spacing = (from->size + to->size) / (2 * COTA_PLATE_FINENESS);
    spacing *= 1 + (PLANAR_LENGTHS - 1) * cota_ramp(PLANAR_CONTRAST, contrast);
    double shortness = shown * cota_min(1, SHORT_SPACINGS * spacing / length);
    double support = cota_max(cota_max(back.likeness, ahead.likeness),
                              cota_max(shortness, left.likeness * right.likeness));
    hinge->belief =
        cota_ramp(EVIDENCE, cota_max(sqrt(cota_max(in_string, at_end)), shortness * support));
    hinge->certainty = hinge->belief * in_string;

    /* A string is a curve only where it turns the same way at both ends; else it has corners. */
    double start = turn_at(mesh, e, back), end = -turn_at(mesh, twin, ahead);
    hinge->turn = start * end > 0 ? 2 * start * end / (start + end) : 0;
    double grade = fabs(mesh->points[hinge->to].z - mesh->points[hinge->from].z) / length;
    contrast = cota_min(
        contrast, 1 / EVEN_FOLD + cota_ramp(RULING_CHANGE, change / (grade + 1e-30)) * contrast);
    double steps = STEPS_PER_HALVING * WEAKENING * hinge->belief * cota_rough_log2((float)contrast);
    if (steps >= FEWEST_STEPS)
        hinge->kind = (uint8_t)cota_min(COTA_EDGE_HINGE + steps, UINT8_MAX);
}

static int by_ends(const void *a, const void *b)
{
    const cota_hinge *p = a, *q = b;
    return p->from != q->from ? (p->from > q->from) - (p->from < q->from)
                              : (p->to > q->to) - (p->to < q->to);
}

uint32_t cota_plate_hinge_between(const cota_plate *plate, uint32_t from, uint32_t to)
{
    const cota_hinge *found =
        bsearch(&(cota_hinge){from, to}, plate->hinges, plate->hinge_count, sizeof *found, by_ends);
    return found ? (uint32_t)(found - plate->hinges) : COTA_NONE;
}

cota_status cota_plate_find_hinges(cota_plate *plate)
{
    cota_mesh *mesh = plate->mesh;
    /* A plane graph has under three edges for each vertex. */
    if (!(plate->hinges = cota_alloc(3 * plate->shots.count, sizeof *plate->hinges)))
        return cota_fail_memory(plate->ctx, "the surface");
    for (size_t i = 0; i < plate->shots.count; i++)
        COTA_EACH_SPOKE (e, mesh, plate->shots.items[i]) {
            cota_hinge hinge = {mesh->vertex[e], mesh->vertex[cota_edge_next(e)]};
            if (cota_plate_has(plate, hinge.to) && mesh->edge_kind[e] == COTA_EDGE_FREE &&
                cota_point_before(&mesh->points[hinge.from], &mesh->points[hinge.to]) &&
                slope_change(mesh, e) != 0)
                weigh(plate, e, &hinge);
            if (hinge.kind)
                plate->hinges[plate->hinge_count++] = hinge;
        }
    /* Only now, since a marked edge shows no fold. */
    for (const cota_hinge *h = plate->hinges; h < plate->hinges + plate->hinge_count; h++) {
        uint32_t e = cota_mesh_find_edge(mesh, h->from, h->to);
        mesh->edge_kind[e] = mesh->edge_kind[mesh->twin[e]] = h->kind;
    }
    qsort(plate->hinges, plate->hinge_count, sizeof *plate->hinges, by_ends);
    return COTA_OK;
}
