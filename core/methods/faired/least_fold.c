/* The triangulation that folds least and whose contours turn least, by simulated annealing.
 *
 * A ditch costs least when chains of edges run along it, since every dam makes its contours turn
 * back. But the flips that remove a dam must first make it worse, so greedy flips stop short.
 * Annealing takes such flips now and then, ever more rarely. Its random numbers follow from the
 * shots at hand, which it visits from west to east, so a tile chooses as the whole survey does. */
#include "core/base/memory.h"
#include "core/methods/faired/faired.h"

enum { SWEEPS = 200 };

/* The temperature falls between these, in units of the mean cost of an edge within two rings. */
#define HOT 2
#define COLD 0.005

/* Contours that turn through a right angle cost as much as a fold of so many times their height.
 * By folds alone, a narrow ditch would cost more than a row of pits. */
#define TURN_COST 6.0F

/* Changes of slope beyond this count for ever less, or a wall would cost more than a row of ramps.
 */
#define STEEP_SLOPE 3.0F

/* An edge costs as much as this change of slope would along it, which keeps edges short on a plane.
 */
#define LENGTH_COST 0.02F

/* The lesser of two new triangles has at least this share of their area. */
#define LEAST_AREA 0.003

typedef struct {
    cota_plate *plate;
    float *typical; /* cost, at each shot */
    /* For each half-edge that faces the earlier of its two apexes: what a flip would add to the
     * cost, or NaN if that must be found again. */
    float *change;
    float temperature;
    uint64_t sweep;
} annealer;

/* The ten edges that a flip changes, each from a to b with c on its left and d on its right. Places
 * and heights are steps from a. */
enum { TERMS = 16 };
typedef struct {
    float b[3][TERMS], c[3][TERMS], d[3][TERMS], cost[TERMS];
} edge_terms;

COTA_INLINE void set_step(float to[3][TERMS], int i, const cota_point *a, const cota_point *p)
{
    to[0][i] = (float)(p->x - a->x), to[1][i] = (float)(p->y - a->y),
    to[2][i] = (float)(p->z - a->z);
}

COTA_INLINE void set_term(edge_terms *t, int i, const cota_point *a, const cota_point *b,
                          const cota_point *c, const cota_point *d)
{
    set_step(t->b, i, a, b);
    set_step(t->c, i, a, c);
    set_step(t->d, i, a, d);
}

/* The coefficient of the best rational function of degree two for the arc tangent. */
#define ATAN_BEND 0.596227F

/* atan(across / along) in right angles, to a fifth of a degree. `along` is not negative. */
COTA_INLINE float right_angles(float across, float along)
{
    float near = ATAN_BEND * along, size = fabsf(across);
    return across * (near + size) / (along * along + 2 * near * size + across * across + 1e-30F);
}

/* The slope of the face of apex p, away from the edge. */
COTA_INLINE float slope_toward(const edge_terms *t, const float p[3][TERMS], int i, float length)
{
    float x = t->b[0][i] / length, y = t->b[1][i] / length;
    float along = x * p[0][i] + y * p[1][i], aside = fabsf(x * p[1][i] - y * p[0][i]);
    return (p[2][i] - t->b[2][i] * along / length) / (aside + 1e-6F * length);
}

COTA_INLINE void find_costs(edge_terms *t)
{
    COTA_EACH_OF (i, TERMS) {
        float length = sqrtf(t->b[0][i] * t->b[0][i] + t->b[1][i] * t->b[1][i]),
              rise = fabsf(t->b[2][i]);
        float left = slope_toward(t, t->c, i, length), right = -slope_toward(t, t->d, i, length);
        float fold = STEEP_SLOPE / ATAN_BEND *
                     fabsf(right_angles(left, STEEP_SLOPE) - right_angles(right, STEEP_SLOPE));
        float turn = fabsf(right_angles(left, rise / length) - right_angles(right, rise / length));
        t->cost[i] = length * (fold + LENGTH_COST) + TURN_COST * rise * turn;
    }
}

COTA_FOR_EACH_TARGET(find_costs, (edge_terms * t), (t));

static const cota_point *apex_of(const cota_mesh *mesh, uint32_t e)
{
    return cota_edge_point(mesh, cota_edge_prev(e));
}

/* What flipping half-edge e would add to the cost; infinite if it may not be flipped. */
static float change_of(const cota_plate *plate, uint32_t e, edge_terms *t)
{
    const cota_mesh *mesh = plate->mesh;
    if (mesh->edge_kind[e] != COTA_EDGE_FREE || !cota_mesh_in_domain(mesh, e / 3) ||
        cota_mesh_on_boundary(mesh, e))
        return INFINITY;
    uint32_t twin = mesh->twin[e];
    /* Counter-clockwise from the apex, so that the edge runs from corner 1 to corner 3. */
    const uint32_t side[4] = {cota_edge_prev(e), cota_edge_next(twin), cota_edge_prev(twin),
                              cota_edge_next(e)};
    const cota_point *p[4];
    for (int i = 0; i < 4; i++) {
        if (!cota_plate_has(plate, mesh->vertex[side[i]]))
            return INFINITY;
        p[i] = cota_edge_point(mesh, side[i]);
    }
    double near = cota_twice_area(p[0], p[1], p[2]), far = cota_twice_area(p[2], p[3], p[0]);
    if (!cota_point_before(p[0], p[2]) || !(cota_min(near, far) > LEAST_AREA * (near + far)))
        return INFINITY;
    /* The ground need not go on across a breakline or the boundary, so those cost nothing. */
    float counts[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        uint32_t beyond = cota_edge_across(mesh, side[i]);
        const cota_point *outer = apex_of(mesh, beyond == COTA_NONE ? side[i] : beyond);
        counts[i] = (float)(beyond != COTA_NONE);
        set_term(t, i, p[i], p[(i + 1) % 4], p[(i + 3 - i % 2) % 4], outer);
        set_term(t, 4 + i, p[i], p[(i + 1) % 4], p[(i + 2 + i % 2) % 4], outer);
    }
    set_term(t, 8, p[1], p[3], p[0], p[2]);
    set_term(t, 9, p[0], p[2], p[3], p[1]);
    find_costs_for[plate->simd](t);
    float change = t->cost[9] - t->cost[8];
    for (int i = 0; i < 4; i++)
        change += counts[i] * (t->cost[4 + i] - t->cost[i]);
    return isnan(change) ? INFINITY : change;
}

/* How much a flip may add to the cost: a random amount, as often below zero as above. */
COTA_INLINE float allowance(const annealer *a, uint32_t e)
{
    const cota_mesh *mesh = a->plate->mesh;
    uint32_t near = mesh->vertex[cota_edge_prev(e)],
             far = mesh->vertex[cota_edge_prev(mesh->twin[e])];
    uint64_t bits = cota_hash(cota_plate_seed(a->plate, near, far) + a->sweep);
    float odds =
        cota_rough_log2((float)(bits >> 40) + 1) - cota_rough_log2((float)(bits & 0xffffff) + 1);
    return a->temperature * odds * 0.25F *
           (a->typical[near] + a->typical[far] + a->typical[mesh->vertex[e]] +
            a->typical[mesh->vertex[mesh->twin[e]]]);
}

/* Forgets the changes that rest on a triangle's sides. */
static void forget_around(const annealer *a, uint32_t triangle)
{
    const uint32_t *twin = a->plate->mesh->twin;
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++) {
        a->change[e] = NAN;
        for (uint32_t k = 0; k < 3 && twin[e] != COTA_NONE; k++) {
            uint32_t side = twin[e] - twin[e] % 3 + k;
            a->change[side] = a->change[twin[side] == COTA_NONE ? side : twin[side]] = NAN;
        }
    }
}

/* The spoke that a walk round the point starts from, whatever the numbering. */
static uint32_t first_spoke(const cota_mesh *mesh, uint32_t point)
{
    uint32_t first = mesh->vertex_edge[point];
    if (mesh->twin[first] != COTA_NONE)
        COTA_EACH_SPOKE (e, mesh, point)
            if (cota_point_before(cota_edge_point(mesh, cota_edge_next(e)),
                                  cota_edge_point(mesh, cota_edge_next(first))))
                first = e;
    return first;
}

/* Tries each edge that faces the point. */
static void visit(const annealer *a, uint32_t point, edge_terms *terms)
{
    cota_mesh *mesh = a->plate->mesh;
    uint32_t e = first_spoke(mesh, point), start = mesh->vertex[cota_edge_next(e)];
    do {
        uint32_t facing = cota_edge_next(e), twin = mesh->twin[facing], back = cota_edge_prev(e);
        if (isnan(a->change[facing]))
            a->change[facing] = change_of(a->plate, facing, terms);
        if (a->change[facing] < INFINITY && a->change[facing] < allowance(a, facing)) {
            cota_edit_flip(mesh, facing);
            forget_around(a, facing / 3);
            forget_around(a, twin / 3);
            back = twin - twin % 3 + 1;
        }
        e = mesh->twin[back];
    } while (e != COTA_NONE && mesh->vertex[cota_edge_next(e)] != start);
}

static void measure_costs(const annealer *a, uint32_t shot, edge_terms *t)
{
    const cota_mesh *mesh = a->plate->mesh;
    float sum = 0, count = 0;
    COTA_EACH_SPOKE (e, mesh, shot) {
        uint32_t twin = cota_edge_across(mesh, e);
        a->change[cota_edge_next(e)] = NAN;
        count++;
        if (twin == COTA_NONE)
            continue;
        set_term(t, 0, &mesh->points[shot], cota_edge_point(mesh, twin), apex_of(mesh, e),
                 apex_of(mesh, twin));
        find_costs_for[a->plate->simd](t);
        sum += t->cost[0];
    }
    a->typical[shot] = sum / count;
}

static cota_status anneal(annealer *a)
{
    const cota_plate *plate = a->plate;
    const uint32_t *first = plate->shots.items, *end = first + plate->shots.count;
    edge_terms terms;
    for (int i = 0; i < TERMS; i++) /* the spare lanes get a harmless edge */
        set_term(&terms, i, &(cota_point){0}, &(cota_point){1}, &(cota_point){0, 1},
                 &(cota_point){0, -1});
    for (const uint32_t *v = first; v < end; v++)
        measure_costs(a, *v, &terms);
    COTA_TRY(cota_plate_average(plate, a->typical, 2));
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        double left = 1 - (double)sweep / (SWEEPS - 1);
        a->temperature = (float)(COLD + (HOT - COLD) * left * left);
        a->sweep = cota_hash((uint64_t)sweep);
        for (const uint32_t *v = first; v < end; v++)
            if (cota_plate_at(plate, *v)->roundness < 1)
                visit(a, *v, &terms);
        COTA_TRY(cota_poll(plate->ctx));
    }
    return COTA_OK;
}

cota_status cota_plate_unfold(cota_plate *plate)
{
    const cota_mesh *mesh = plate->mesh;
    annealer a = {plate, cota_alloc(mesh->point_count, sizeof *a.typical),
                  cota_alloc(mesh->triangle_count, 3 * sizeof *a.change)};
    cota_status status =
        a.typical && a.change ? anneal(&a) : cota_fail_memory(plate->ctx, "the surface");
    free(a.typical);
    free(a.change);
    return status;
}
