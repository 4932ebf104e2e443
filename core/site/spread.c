#include "core/site/spread.h"

#include "core/base/random.h"
#include "core/base/sort.h"

#include <stdlib.h>

/* On a large mesh, about so many triangles stand for all when places are spread. */
enum { SPREAD_TRIANGLES = 100000 };

static double distance2(const cota_point *p, cota_xy to)
{
    return (p->x - to.x) * (p->x - to.x) + (p->y - to.y) * (p->y - to.y);
}

uint32_t cota_nearest_point(const cota_mesh *mesh, cota_xy place, uint32_t start)
{
    for (;;) {
        uint32_t best = start;
        for (cota_ring ring = cota_ring_of(mesh, start); cota_ring_next(&ring);)
            if (distance2(&mesh->points[ring.point], place) < distance2(&mesh->points[best], place))
                best = ring.point;
        if (best == start)
            return start;
        start = best;
    }
}

static double domain_area(const cota_mesh *mesh, uint32_t triangle)
{
    const uint32_t *v = mesh->vertex + 3 * (size_t)triangle;
    const cota_point *a = &mesh->points[v[0]], *b = &mesh->points[v[1]], *c = &mesh->points[v[2]];
    double twice = (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
    return cota_mesh_in_domain(mesh, triangle) ? fabs(twice) / 2 : 0;
}

static cota_xy random_place(const cota_mesh *mesh, uint32_t triangle, uint64_t *seed)
{
    const uint32_t *v = mesh->vertex + 3 * (size_t)triangle;
    const cota_point *a = &mesh->points[v[0]], *b = &mesh->points[v[1]], *c = &mesh->points[v[2]];
    double out = sqrt(cota_random_unit(seed)), to_b = out * cota_random_unit(seed);
    return (cota_xy){a->x + (to_b * (b->x - a->x) + (out - to_b) * (c->x - a->x)),
                     a->y + (to_b * (b->y - a->y) + (out - to_b) * (c->y - a->y))};
}

size_t cota_spread_places(const cota_mesh *mesh, size_t count, cota_place *places)
{
    double total = 0, covered = 0;
    uint32_t stride = (mesh->triangle_count / SPREAD_TRIANGLES) | 1;
    for (uint32_t t = 0; t < mesh->triangle_count; t += stride)
        total += domain_area(mesh, t);
    size_t found = 0;
    uint64_t seed = 1;
    for (uint32_t t = 0; t < mesh->triangle_count; t += stride) {
        covered += domain_area(mesh, t);
        while (found < count && ((double)found + 0.4871) * total < covered * (double)count)
            places[found++] = (cota_place){random_place(mesh, t, &seed), t};
    }
    return found;
}

double cota_quantile(double *values, size_t count, double share)
{
    if (count == 0)
        return NAN;
    qsort(values, count, sizeof *values, cota_ascending);
    double position = share * (double)(count - 1), part = position - floor(position);
    size_t below = (size_t)position;
    return part > 0 ? values[below] + part * (values[below + 1] - values[below]) : values[below];
}

double cota_cell_distance(const cota_mesh *mesh, double share)
{
    enum { CELL_PROBES = 1000 };
    cota_place places[CELL_PROBES];
    double distances[CELL_PROBES];
    size_t count = cota_spread_places(mesh, CELL_PROBES, places);
    for (size_t i = 0; i < count; i++) {
        cota_xy at = places[i].at;
        uint32_t nearest = cota_nearest_point(mesh, at, mesh->vertex[3 * places[i].triangle]);
        distances[i] = hypot(mesh->points[nearest].x - at.x, mesh->points[nearest].y - at.y);
    }
    return cota_quantile(distances, count, share);
}

double cota_usual_side(const cota_mesh *mesh)
{
    enum { PROBES = 1001 };
    double sides[PROBES];
    size_t count = mesh->triangle_count < PROBES ? mesh->triangle_count : PROBES;
    for (size_t i = 0; i < count; i++)
        sides[i] = cota_edge_length(
            mesh, cota_longest_edge(mesh, (uint32_t)(i * mesh->triangle_count / count)));
    return cota_quantile(sides, count, 0.5);
}
