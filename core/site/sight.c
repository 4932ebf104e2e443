/* A straight walk between two places, which need not be vertices. */
#include "core/mesh/index.h"
#include "core/mesh/predicates.h"
#include "core/site/edit.h"

/* The walk starts and ends this share of the way inside the segment, clear of the ends' own edges.
 */
#define END_MARGIN 1e-4

/* The edge of triangle t through which the line from a to b leaves it, or COTA_NONE. A vertex on
 * the line counts as lying to its right. */
static uint32_t exit_edge(const cota_mesh *mesh, uint32_t t, const cota_point *a,
                          const cota_point *b)
{
    int turn[3];
    for (uint32_t k = 0; k < 3; k++)
        turn[k] = cota_turn(a, b, cota_edge_point(mesh, 3 * t + k));
    for (uint32_t k = 0; k < 3; k++)
        if (turn[k] <= 0 && turn[(k + 1) % 3] > 0)
            return 3 * t + k;
    return COTA_NONE;
}

static bool touches(const cota_mesh *mesh, uint32_t e, const cota_point *a, const cota_point *b)
{
    const cota_point *p = cota_edge_point(mesh, e);
    return cota_segment_distance(a, b, p->x, p->y) <= 2 * mesh->slack;
}

cota_status cota_edit_sight(const cota_editor *editor, const cota_point *from, const cota_point *to,
                            cota_numbers *crossed, bool *is_clear)
{
    const cota_mesh *mesh = editor->mesh;
    cota_point a = cota_point_between(from, to, END_MARGIN),
               b = cota_point_between(from, to, 1 - END_MARGIN);
    cota_mesh_spot spot = cota_mesh_walk(mesh, a.x, a.y, COTA_NONE);
    crossed->count = 0;
    *is_clear = false;
    if (spot.beyond != COTA_NONE)
        return COTA_OK;
    uint32_t e = exit_edge(mesh, spot.triangle, &a, &b);
    if (e == COTA_NONE && spot.on) { /* it starts along an edge, with this triangle to its right */
        uint32_t twin = mesh->twin[3 * spot.triangle + (spot.on & 1 ? 0 : spot.on & 2 ? 1 : 2)];
        e = twin == COTA_NONE ? COTA_NONE : exit_edge(mesh, twin / 3, &a, &b);
    }
    for (bool is_blocked = false; e != COTA_NONE; e = exit_edge(mesh, mesh->twin[e] / 3, &a, &b)) {
        if (cota_turn(cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e)), &b) >=
            0) {
            *is_clear = !is_blocked;
            break;
        }
        if (mesh->twin[e] == COTA_NONE)
            break;
        is_blocked |= mesh->edge_kind[e] != COTA_EDGE_FREE || touches(mesh, e, &a, &b) ||
                      touches(mesh, cota_edge_next(e), &a, &b);
        COTA_TRY(cota_numbers_push(editor->ctx, crossed, e));
    }
    return COTA_OK;
}
