/* A string of shots round a bend stands for a curve, not for its chords. The nodes on its hinges
 * move out to that curve with their heights, and carry the nodes around them along. */
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/methods/faired/faired.h"

enum { SPREADING_ROUNDS = 10, HALVING_ROUNDS = 6, TASK_NODES = 1 << 13 };

/* The certainty of a string at which it has as much say as the nodes around. */
#define EVEN_CERTAINTY 0.05

/* No triangle shrinks to less than this share of its area. */
#define LEAST_AREA 0.3

typedef struct {
    cota_plate *plate;
    cota_xy *shift, *next; /* for each node */
    bool *is_calm;         /* no node around it has moved since it was last looked at */
} bending;

static cota_xy shift_of(const bending *b, uint32_t point)
{
    return point < b->plate->first_node ? (cota_xy){0, 0} : b->shift[point - b->plate->first_node];
}

/* The survey's own lines and its boundary stay where they are. */
static cota_xy spread_to(const bending *b, uint32_t node)
{
    const cota_plate *plate = b->plate;
    const cota_mesh *mesh = plate->mesh;
    cota_xy sum = shift_of(b, node);
    double count = 1;
    COTA_EACH_SPOKE (e, mesh, node) {
        if (cota_edge_is_line(mesh, e) || cota_mesh_on_boundary(mesh, e))
            return (cota_xy){0, 0};
        cota_xy other = shift_of(b, mesh->vertex[cota_edge_next(e)]);
        sum = (cota_xy){sum.x + other.x, sum.y + other.y};
        count++;
    }
    const cota_plate_point *own = cota_plate_at(plate, node);
    double certainty = own->hinge == COTA_NONE ? 0 : plate->hinges[own->hinge].certainty;
    double say = certainty / (certainty + EVEN_CERTAINTY);
    return (cota_xy){say * own->shift.x + (1 - say) * sum.x / count,
                     say * own->shift.y + (1 - say) * sum.y / count};
}

static cota_point moved(const bending *b, uint32_t point)
{
    cota_point p = b->plate->mesh->points[point];
    cota_xy shift = shift_of(b, point);
    return (cota_point){p.x + shift.x, p.y + shift.y, p.z};
}

static bool crushes_triangle(const bending *b, uint32_t node)
{
    const cota_mesh *mesh = b->plate->mesh;
    cota_point p = moved(b, node);
    COTA_EACH_SPOKE (e, mesh, node) {
        uint32_t u = mesh->vertex[cota_edge_next(e)], v = mesh->vertex[cota_edge_prev(e)];
        cota_point q = moved(b, u), r = moved(b, v);
        double was = cota_twice_area(&mesh->points[node], &mesh->points[u], &mesh->points[v]);
        if (!(cota_twice_area(&p, &q, &r) > LEAST_AREA * fabs(was)))
            return true;
    }
    return false;
}

/* Gives whether any shift was cut. */
static bool cut_back(bending *b, double share)
{
    const cota_plate *plate = b->plate;
    uint32_t first = plate->first_node, count = plate->mesh->point_count - first;
    bool any = false;
    for (uint32_t i = 0; i < count; i++) {
        cota_xy shift = b->shift[i];
        bool is_cut =
            !b->is_calm[i] && (shift.x != 0 || shift.y != 0) && crushes_triangle(b, first + i);
        b->next[i] = is_cut ? (cota_xy){share * shift.x, share * shift.y} : shift;
        b->is_calm[i] = !is_cut;
        any |= is_cut;
    }
    for (uint32_t i = 0; i < count; i++)
        if (b->next[i].x != b->shift[i].x || b->next[i].y != b->shift[i].y)
            for (cota_ring ring = cota_ring_of(plate->mesh, first + i); cota_ring_next(&ring);)
                b->is_calm[ring.point < first ? i : ring.point - first] = false;
    *b = (bending){b->plate, b->next, b->shift, b->is_calm};
    return any;
}

static cota_status spread(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    const bending *b = user;
    uint32_t first = b->plate->first_node, count = b->plate->mesh->point_count - first;
    for (uint32_t i = (uint32_t)task * TASK_NODES; i < (task + 1) * TASK_NODES && i < count; i++)
        b->next[i] = spread_to(b, first + i);
    return COTA_OK;
}

static cota_status bend(bending b)
{
    const cota_plate *plate = b.plate;
    uint32_t first = plate->first_node, end = plate->mesh->point_count;
    for (int round = 0; round < SPREADING_ROUNDS; round++) {
        COTA_TRY(
            cota_parallel_for(plate->ctx, (end - first + TASK_NODES - 1) / TASK_NODES, spread, &b));
        b = (bending){b.plate, b.next, b.shift, b.is_calm};
    }
    int round = 0;
    while (cut_back(&b, round < HALVING_ROUNDS ? 0.5 : 0))
        round++;
    for (uint32_t v = first; v < end; v++)
        plate->site->points[v] = moved(&b, v);
    return COTA_OK;
}

cota_status cota_plate_bend_strings(cota_plate *plate)
{
    size_t count = plate->mesh->point_count - plate->first_node;
    if (!plate->hinge_count)
        return COTA_OK;
    cota_xy *shifts = cota_alloc_zero(2 * count, sizeof *shifts);
    bool *is_calm = cota_alloc_zero(count, sizeof *is_calm);
    cota_status status = shifts && is_calm ? bend((bending){plate, shifts, shifts + count, is_calm})
                                           : cota_fail_memory(plate->ctx, "the surface");
    free(shifts);
    free(is_calm);
    return status;
}
