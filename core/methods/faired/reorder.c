/* Nodes and their triangles are made in no useful order. Sorted by a shot that is near each, those
 * that are near in space are near in memory again, as mesh.h promises. */
#include "core/base/memory.h"
#include "core/mesh/build.h"
#include "core/methods/faired/faired.h"

/* Replaces each key, a shot's number, by the place that a stable sort would give it. */
static bool rank(uint32_t *key, size_t count, size_t shots)
{
    uint32_t *start = cota_alloc_zero(shots + 1, sizeof *start);
    if (!start)
        return false;
    for (size_t i = 0; i < count; i++)
        start[key[i] + 1]++;
    for (size_t shot = 0; shot < shots; shot++)
        start[shot + 1] += start[shot];
    for (size_t i = 0; i < count; i++)
        key[i] = start[key[i]]++;
    free(start);
    return true;
}

COTA_INLINE bool permute(void *items, size_t count, size_t size, const uint32_t *place)
{
    char *copy = cota_alloc_copy(items, count, size);
    if (!copy)
        return false;
    for (size_t i = 0; i < count; i++)
        memcpy((char *)items + place[i] * size, copy + i * size, size);
    free(copy);
    return true;
}

static bool reorder_nodes(const cota_plate *plate, uint32_t *place)
{
    cota_mesh *mesh = plate->mesh;
    uint32_t first = plate->first_node, count = mesh->point_count - first;
    for (uint32_t i = 0; i < count; i++)
        place[i] = cota_plate_at(plate, first + i)->shot;
    if (!rank(place, count, first))
        return false;
    for (uint32_t *v = mesh->vertex; v < mesh->vertex + 3 * (size_t)mesh->triangle_count; v++)
        if (*v >= first)
            *v = first + place[*v - first];
    return permute(plate->site->points + first, count, sizeof(cota_point), place) &&
           permute(plate->site->flags + first, count, 1, place) &&
           permute(plate->point + plate->first_node_slot, count, sizeof *plate->point, place);
}

/* The triangles before `first` were changed in place, and have not moved far. */
static bool reorder_triangles(const cota_plate *plate, uint32_t first, uint32_t *place)
{
    cota_mesh *mesh = plate->mesh;
    size_t count = mesh->triangle_count - first, start = 3 * (size_t)first;
    for (size_t t = 0; t < count; t++) {
        uint32_t v = mesh->vertex[start + 3 * t];
        place[t] = v < plate->first_node ? v : cota_plate_at(plate, v)->shot;
    }
    if (!rank(place, count, plate->first_node))
        return false;
    for (uint32_t *twin = mesh->twin; twin < mesh->twin + start + 3 * count; twin++)
        if (*twin >= start && *twin != COTA_NONE)
            *twin = 3 * (first + place[*twin / 3 - first]) + *twin % 3;
    return permute(mesh->vertex + start, count, 3 * sizeof *mesh->vertex, place) &&
           permute(mesh->twin + start, count, 3 * sizeof *mesh->twin, place) &&
           permute(mesh->edge_kind + start, count, 3, place) &&
           (!mesh->outside || permute(mesh->outside + first, count, 1, place));
}

cota_status cota_plate_reorder(cota_plate *plate, uint32_t first_triangle)
{
    uint32_t *place = cota_alloc(plate->mesh->triangle_count - first_triangle, sizeof *place);
    bool is_done =
        place && reorder_nodes(plate, place) && reorder_triangles(plate, first_triangle, place);
    free(place);
    return is_done ? cota_mesh_compact(plate->ctx, plate->mesh)
                   : cota_fail_memory(plate->ctx, "the surface");
}
