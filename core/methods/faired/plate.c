/* The heights of least bending: the sum of the squared folds of all edges, each times the plate's
 * stiffness there.
 *
 * On made or broken ground the plate is weak at the shots, since they were placed where the ground
 * turns, and stiff in the gaps. On round ground it is an even thin plate. A fixed number of
 * accelerated gradient steps (Nesterov's) keeps each node within its bounds, and makes the result
 * the same in every tile. */
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/methods/faired/faired.h"

enum { STEPS = 120, LAST_STEPS = 30, TASK_NODES = 1 << 13 };

/* Kriged heights round off the breaklines among contours. These few steps crease them again, and
 * more would undo the kriging. */
enum { CREASING_STEPS = 14 };

/* The stiffness at a shot on made ground, and on round ground; between the shots it is 1. */
static const cota_range AT_SHOT = {0.1, 0.35};

/* How strongly a node on a sure hinge is drawn to the straight line between its shots, beside that
 * stiffness. Without it a channel would sag toward its banks between two sections. */
#define TAUTNESS 0.02

typedef struct {
    uint32_t node;
    float weight;
} coupling;

/* A node's step is `pull` less the weighted moves of the nodes around it, its own included. */
typedef struct {
    size_t end; /* of its couplings */
    float pull, least, most;
} equation;

typedef struct {
    cota_plate *plate;
    uint32_t count; /* of nodes */
    equation *equations;
    coupling *couplings;
    size_t coupling_count, capacity;
    float *move, *ahead, *next; /* from the nodes' present heights */
    float momentum;
} system_of_nodes;

static double stiffness_at(const cota_plate *plate, uint32_t point)
{
    if (!cota_plate_has(plate, point))
        return AT_SHOT.high;
    const cota_plate_point *own = cota_plate_at(plate, point);
    /* A fold is a height, so an even plate resists it less where its edges are longer. */
    double stiffness =
        exp2(-2.0 * own->roundness * (cota_rough_log2((float)own->size) - own->usual_log_size));
    if (point < plate->first_node && !own->is_free)
        stiffness *= AT_SHOT.low + own->roundness * (AT_SHOT.high - AT_SHOT.low);
    return stiffness;
}

/* The fold of an edge, as a weighted sum of the heights of its ends and of the two apexes. The
 * weights' sizes sum to 1, so that a sliver's fold counts no more than another's. */
typedef struct {
    uint32_t point[4];
    double weight[4], fold, stiffness;
} fold_term;

static bool term_of(const cota_plate *plate, const float *stiffness, uint32_t e, fold_term *term)
{
    const cota_mesh *mesh = plate->mesh;
    if (!cota_mesh_in_domain(mesh, e / 3) || cota_mesh_on_boundary(mesh, e))
        return false;
    uint32_t twin = mesh->twin[e], *v = term->point;
    v[0] = mesh->vertex[e], v[1] = mesh->vertex[twin];
    v[2] = mesh->vertex[cota_edge_prev(e)], v[3] = mesh->vertex[cota_edge_prev(twin)];
    const cota_point *a = &mesh->points[v[0]], *b = &mesh->points[v[1]], *c = &mesh->points[v[2]],
                     *d = &mesh->points[v[3]];
    const double area[4] = {-cota_twice_area(d, b, c), -cota_twice_area(c, a, d),
                            cota_twice_area(b, a, d), cota_twice_area(a, b, c)};
    double total = fabs(area[0]) + fabs(area[1]) + fabs(area[2]) + fabs(area[3]);
    term->fold = 0;
    for (int i = 0; i < 4; i++) {
        term->weight[i] = area[i] / total;
        term->fold += term->weight[i] * (mesh->points[v[i]].z - a->z);
    }
    term->stiffness =
        cota_plate_stiffness(mesh, e) * sqrt((double)stiffness[v[0]] * stiffness[v[1]]);
    return total > 0 && term->stiffness > 0;
}

/* Adds to the row that starts at `first`. */
static cota_status couple(system_of_nodes *s, size_t first, uint32_t node, double weight)
{
    for (coupling *c = s->couplings + first; c < s->couplings + s->coupling_count; c++)
        if (c->node == node) {
            c->weight += (float)weight;
            return COTA_OK;
        }
    if (!COTA_RESERVE(s->couplings, s->capacity, s->coupling_count + 1))
        return cota_fail_memory(s->plate->ctx, "the surface");
    s->couplings[s->coupling_count++] = (coupling){node, (float)weight};
    return COTA_OK;
}

/* Divided by the sum of its weights' sizes, a row never oversteps. */
static cota_status set_up_row(system_of_nodes *s, const float *stiffness, const uint32_t *number,
                              uint32_t point)
{
    const cota_plate *plate = s->plate;
    size_t first = s->coupling_count;
    double pull = 0, total = 1e-30;
    uint32_t hinge = cota_plate_at(plate, point)->hinge;
    COTA_TRY(couple(s, first, number[point] - 1,
                    hinge == COTA_NONE ? 0 : TAUTNESS * plate->hinges[hinge].belief));
    COTA_EACH_SPOKE (e, plate->mesh, point)
        for (int own = 0; own <= 2; own += 2) { /* as an end of the spoke, and as an apex */
            fold_term term;
            if (!term_of(plate, stiffness, own ? cota_edge_next(e) : e, &term))
                continue;
            double factor = term.stiffness * term.weight[own];
            pull -= factor * term.fold;
            for (int i = 0; i < 4; i++)
                if (number[term.point[i]])
                    COTA_TRY(couple(s, first, number[term.point[i]] - 1, factor * term.weight[i]));
        }
    for (size_t i = first; i < s->coupling_count; i++)
        total += fabsf(s->couplings[i].weight);
    for (size_t i = first; i < s->coupling_count; i++)
        s->couplings[i].weight = (float)(s->couplings[i].weight / total);
    s->equations[number[point] - 1] = (equation){s->coupling_count, (float)(pull / total)};
    return COTA_OK;
}

static cota_status step(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    const system_of_nodes *s = user;
    const float *ahead = s->ahead;
    size_t first = task * TASK_NODES;
    const coupling *c = s->couplings + (first ? s->equations[first - 1].end : 0);
    for (size_t i = first; i < first + TASK_NODES && i < s->count; i++) {
        const equation *row = &s->equations[i];
        float move = ahead[i] + row->pull;
        for (const coupling *end = s->couplings + row->end; c < end; c++)
            move -= c->weight * ahead[c->node];
        move = move < row->least ? row->least : move;
        move = move > row->most ? row->most : move;
        s->next[i] = move + s->momentum * (move - s->move[i]);
        s->move[i] = move;
    }
    return COTA_OK;
}

/* `flat` has the nodes' first heights, from which they move. */
static cota_status take_steps(system_of_nodes *s, const double *flat, int steps)
{
    const cota_plate *plate = s->plate;
    cota_point *points = plate->site->points;
    for (uint32_t i = 0; i < s->count; i++) {
        cota_range bounds = cota_plate_at(plate, plate->free.items[i])->bounds;
        s->equations[i].least = (float)(bounds.low - flat[i]);
        s->equations[i].most = (float)(bounds.high - flat[i]);
        s->ahead[i] = s->move[i] = (float)(points[plate->free.items[i]].z - flat[i]);
    }
    for (int k = 0; k < steps; k++) {
        s->momentum = (float)k / (float)(k + 3);
        COTA_TRY(cota_parallel_for(plate->ctx, (s->count + TASK_NODES - 1) / TASK_NODES, step, s));
        float *spare = s->ahead;
        s->ahead = s->next;
        s->next = spare;
    }
    for (uint32_t i = 0; i < s->count; i++) {
        cota_range bounds = cota_plate_at(plate, plate->free.items[i])->bounds;
        points[plate->free.items[i]].z = cota_clamp(flat[i] + s->move[i], bounds.low, bounds.high);
    }
    return cota_plate_remove_extremes(s->plate);
}

static cota_status set_up(system_of_nodes *s)
{
    const cota_plate *plate = s->plate;
    size_t points = plate->mesh->point_count;
    float *stiffness = cota_alloc(points, sizeof *stiffness);
    uint32_t *number = cota_alloc_zero(points, sizeof *number); /* from 1, for the free points */
    cota_status status =
        stiffness && number ? COTA_OK : cota_fail_memory(plate->ctx, "the surface");
    for (uint32_t v = 0; status == COTA_OK && v < points; v++)
        stiffness[v] = (float)stiffness_at(plate, v);
    for (uint32_t i = 0; status == COTA_OK && i < s->count; i++)
        number[plate->free.items[i]] = i + 1;
    for (uint32_t i = 0; status == COTA_OK && i < s->count; i++)
        status = set_up_row(s, stiffness, number, plate->free.items[i]);
    free(stiffness);
    free(number);
    return status;
}

static cota_status solve(system_of_nodes *s, double *flat)
{
    COTA_TRY(set_up(s));
    for (uint32_t i = 0; i < s->count; i++)
        flat[i] = s->plate->mesh->points[s->plate->free.items[i]].z;
    if (s->plate->kriged)
        return take_steps(s, flat, CREASING_STEPS);
    COTA_TRY(take_steps(s, flat, STEPS));
    /* Again, to round off the edges of what was cut and filled. */
    return take_steps(s, flat, LAST_STEPS);
}

cota_status cota_plate_relax(cota_plate *plate)
{
    size_t count = plate->free.count;
    system_of_nodes s = {plate, (uint32_t)count, cota_alloc(count, sizeof *s.equations)};
    float *moves = cota_alloc(3 * count, sizeof *moves);
    double *flat = cota_alloc(count, sizeof *flat);
    s.move = moves, s.ahead = moves + count, s.next = moves + 2 * count;
    cota_status status = s.equations && moves && flat ? solve(&s, flat)
                                                      : cota_fail_memory(plate->ctx, "the surface");
    free(s.equations);
    free(s.couplings);
    free(moves);
    free(flat);
    return status;
}
