/* A string of shots round a bend stands for a curve, not for its chords. The nodes on its hinges
 * move out to that curve with their heights, and carry the nodes around them along. */
#include "core/base/memory.h"
#include "core/methods/faired/faired.h"

enum { SPREADING_ROUNDS = 10, HALVING_ROUNDS = 6 };

/* The certainty of a string at which it has as much say as the nodes around. */
#define EVEN_CERTAINTY 0.05

/* No triangle shrinks to less than this share of its area. */
#define LEAST_AREA 0.3

typedef struct {
    cota_plate *plate;
    cota_xy *shift, *next; /* for each node */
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
    COTA_EACH_SPOKE(e, mesh, node)
    {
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
    COTA_EACH_SPOKE(e, mesh, node)
    {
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
    bool any = false;
    for (uint32_t v = plate->first_node; v < plate->mesh->point_count; v++) {
        cota_xy shift = shift_of(b, v);
        bool is_cut = (shift.x != 0 || shift.y != 0) && crushes_triangle(b, v);
        b->next[v - plate->first_node] =
            is_cut ? (cota_xy){share * shift.x, share * shift.y} : shift;
        any |= is_cut;
    }
    *b = (bending){b->plate, b->next, b->shift};
    return any;
}

cota_status cota_plate_bend_strings(cota_plate *plate)
{
    uint32_t first = plate->first_node, end = plate->mesh->point_count;
    if (!plate->hinge_count)
        return COTA_OK;
    cota_xy *shifts = cota_alloc_zero(2 * (size_t)(end - first), sizeof *shifts);
    if (!shifts)
        return cota_fail_memory(plate->ctx, "the surface");
    bending b = {plate, shifts, shifts + (end - first)};
    for (int round = 0; round < SPREADING_ROUNDS; round++) {
        for (uint32_t v = first; v < end; v++)
            b.next[v - first] = spread_to(&b, v);
        b = (bending){plate, b.next, b.shift};
    }
    int round = 0;
    while (cut_back(&b, round < HALVING_ROUNDS ? 0.5 : 0))
        round++;
    for (uint32_t v = first; v < end; v++)
        plate->site->points[v] = moved(&b, v);
    free(shifts);
    return COTA_OK;
}
