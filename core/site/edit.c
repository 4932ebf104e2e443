#include "core/site/edit.h"

#include "core/base/memory.h"
#include "core/mesh/extent.h"
#include "core/mesh/index.h"
#include "core/mesh/predicates.h"

#include <string.h>

cota_status cota_numbers_push(cota_context *ctx, cota_numbers *list, uint32_t number)
{
    if (!COTA_RESERVE(list->items, list->capacity, list->count + 1))
        return cota_fail_memory(ctx, "the lines");
    list->items[list->count++] = number;
    return COTA_OK;
}

cota_status cota_editor_open(cota_context *ctx, cota_site *site, size_t capacity, cota_editor *out)
{
    *out = (cota_editor){ctx, site, site->mesh, capacity};
    if (!site->flags)
        site->flags = cota_alloc_zero(capacity, 1);
    if (!site->mesh->edge_kind)
        site->mesh->edge_kind = cota_alloc_zero(capacity, 6);
    return site->flags && site->mesh->edge_kind ? COTA_OK : cota_fail_memory(ctx, "the lines");
}

void cota_editor_close(cota_editor *editor)
{
    free(editor->suspects.items);
    free(editor->boundary);
}

static bool resize(void *array_address, size_t count, size_t size)
{
    size_t capacity = 0;
    return cota_grow(array_address, &capacity, count, size);
}

static cota_status make_room(cota_editor *editor)
{
    cota_mesh *mesh = editor->mesh;
    if (mesh->point_count < editor->capacity)
        return COTA_OK;
    COTA_TRY(cota_point_count_check(editor->ctx, mesh->point_count + 1.0));
    size_t capacity = editor->capacity + editor->capacity / 4 + 64;
    bool grown = resize(&editor->site->points, capacity, sizeof(cota_point)) &&
                 resize(&editor->site->flags, capacity, 1) &&
                 resize(&mesh->vertex_edge, capacity, sizeof(uint32_t)) &&
                 resize(&mesh->vertex, 6 * capacity, sizeof(uint32_t)) &&
                 resize(&mesh->twin, 6 * capacity, sizeof(uint32_t)) &&
                 resize(&mesh->edge_kind, 6 * capacity, 1) &&
                 (!mesh->outside || resize(&mesh->outside, 2 * capacity, 1));
    mesh->points = editor->site->points;
    if (!grown)
        return cota_fail_memory(editor->ctx, "the points that are added to the survey");
    editor->capacity = capacity;
    return COTA_OK;
}

cota_outer_edge cota_edit_side(const cota_mesh *mesh, uint32_t e)
{
    return (cota_outer_edge){mesh->vertex[e], mesh->twin[e],
                             mesh->edge_kind ? mesh->edge_kind[e] : COTA_EDGE_FREE};
}

void cota_edit_set_side(cota_mesh *mesh, uint32_t e, cota_outer_edge side)
{
    mesh->vertex[e] = side.from;
    mesh->twin[e] = side.twin;
    if (mesh->edge_kind)
        mesh->edge_kind[e] = side.kind;
    if (side.twin != COTA_NONE)
        mesh->twin[side.twin] = e;
}

void cota_edit_anchor(cota_mesh *mesh, uint32_t triangle)
{
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++) {
        uint32_t *start = &mesh->vertex_edge[mesh->vertex[e]];
        if (mesh->twin[e] == COTA_NONE || mesh->vertex[*start] != mesh->vertex[e])
            *start = e;
    }
}

static void set_triangle(cota_mesh *mesh, uint32_t t, cota_outer_edge a, cota_outer_edge b,
                         cota_outer_edge c)
{
    cota_edit_set_side(mesh, 3 * t, a);
    cota_edit_set_side(mesh, 3 * t + 1, b);
    cota_edit_set_side(mesh, 3 * t + 2, c);
}

/* The sides of the triangles on both sides of edge e, counter-clockwise from its end: 4, or 2 on
 * the hull. */
static uint32_t sides_around(const cota_mesh *mesh, uint32_t e, cota_outer_edge sides[4])
{
    uint32_t f = mesh->twin[e];
    sides[0] = cota_edit_side(mesh, cota_edge_next(e));
    sides[1] = cota_edit_side(mesh, cota_edge_prev(e));
    if (f == COTA_NONE)
        return 2;
    sides[2] = cota_edit_side(mesh, cota_edge_next(f));
    sides[3] = cota_edit_side(mesh, cota_edge_prev(f));
    return 4;
}

void cota_edit_flip(cota_mesh *mesh, uint32_t e)
{
    uint32_t t = e / 3, u = mesh->twin[e] / 3;
    cota_outer_edge s[4] = {{0}};
    sides_around(mesh, e, s);
    set_triangle(mesh, t, s[1], s[2], (cota_outer_edge){s[3].from, 3 * u + 2, COTA_EDGE_FREE});
    set_triangle(mesh, u, s[3], s[0], (cota_outer_edge){s[1].from, 3 * t + 2, COTA_EDGE_FREE});
    cota_edit_anchor(mesh, t);
    cota_edit_anchor(mesh, u);
}

static cota_status flip(cota_editor *editor, uint32_t e)
{
    uint32_t t = e / 3, u = editor->mesh->twin[e] / 3;
    cota_edit_flip(editor->mesh, e);
    for (uint32_t k = 0; k < 4; k++)
        COTA_TRY(cota_numbers_push(editor->ctx, &editor->suspects, 3 * (k < 2 ? t : u) + k % 2));
    return COTA_OK;
}

cota_status cota_edit_settle(cota_editor *editor)
{
    const cota_mesh *mesh = editor->mesh;
    for (uint32_t step = 1; editor->suspects.count; step++) {
        uint32_t e = editor->suspects.items[--editor->suspects.count], f = mesh->twin[e];
        if (f != COTA_NONE && mesh->edge_kind[e] == COTA_EDGE_FREE &&
            cota_mesh_in_domain(mesh, e / 3) && cota_mesh_in_domain(mesh, f / 3) &&
            cota_encircles(cota_edge_point(mesh, e), cota_edge_point(mesh, f),
                           cota_edge_point(mesh, cota_edge_prev(e)),
                           cota_edge_point(mesh, cota_edge_prev(f))))
            COTA_TRY(flip(editor, e));
        if (step % (1 << 20) == 0)
            COTA_TRY(cota_poll(editor->ctx));
    }
    return COTA_OK;
}

static void set_kind(cota_mesh *mesh, uint32_t e, cota_edge_kind kind)
{
    mesh->edge_kind[e] = (uint8_t)kind;
    if (mesh->twin[e] != COTA_NONE)
        mesh->edge_kind[mesh->twin[e]] = (uint8_t)kind;
}

void cota_edit_fix(cota_editor *editor, uint32_t e, cota_edge_kind kind)
{
    if (kind > editor->mesh->edge_kind[e])
        set_kind(editor->mesh, e, kind);
}

cota_status cota_edit_release(cota_editor *editor, uint32_t e)
{
    set_kind(editor->mesh, e, COTA_EDGE_FREE);
    COTA_TRY(cota_numbers_push(editor->ctx, &editor->suspects, e));
    return cota_edit_settle(editor);
}

/* Joins vertex v to the corners of the triangle of edge e, or, if it lies on that edge, to those of
 * the triangles on both sides. Each new triangle is a side, a spoke in, and a spoke out. */
static cota_status star(cota_editor *editor, uint32_t v, uint32_t e, bool on_edge)
{
    cota_mesh *mesh = editor->mesh;
    cota_outer_edge sides[4] = {{0}}, split = cota_edit_side(mesh, e);
    uint32_t count = sides_around(mesh, e, sides), reused = on_edge ? count / 2 : 1;
    uint32_t slot[4] = {e / 3, split.twin / 3};
    if (!on_edge)
        count = 3;
    if (count < 4)
        sides[2] = split;
    for (uint32_t i = reused; i < count; i++)
        slot[i] = mesh->triangle_count++;
    for (uint32_t i = count; mesh->outside && i-- > 1;)
        mesh->outside[slot[i]] = mesh->outside[(count == 4 && i > 1 ? split.twin : e) / 3];
    uint8_t spoke[2] = {on_edge ? split.kind : COTA_EDGE_FREE, COTA_EDGE_FREE};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t after = (i + 1) % (count == 2 ? 3 : count);
        cota_outer_edge in = {sides[after].from, after < count ? 3 * slot[after] + 2 : COTA_NONE,
                              spoke[after % 2]};
        cota_outer_edge out = {
            v, count == 2 && i == 0 ? COTA_NONE : 3 * slot[(i + count - 1) % count] + 1,
            spoke[i % 2]};
        set_triangle(mesh, slot[i], sides[i], in, out);
    }
    mesh->vertex_edge[v] = 3 * slot[0] + 2;
    for (uint32_t i = 0; i < count; i++) {
        cota_edit_anchor(mesh, slot[i]);
        COTA_TRY(cota_numbers_push(editor->ctx, &editor->suspects, 3 * slot[i]));
    }
    return cota_edit_settle(editor);
}

/* The nearest within `tolerance` of the corners of a triangle and of its neighbours. */
static uint32_t vertex_near(const cota_mesh *mesh, uint32_t t, const cota_point *p,
                            double tolerance)
{
    uint32_t nearest = COTA_NONE;
    for (uint32_t k = 0; k < 6; k++) {
        uint32_t e = k < 3 ? 3 * t + k : mesh->twin[3 * t + k - 3];
        if (e == COTA_NONE)
            continue;
        uint32_t v = mesh->vertex[cota_edge_prev(e)];
        double distance = cota_max(fabs(mesh->points[v].x - p->x), fabs(mesh->points[v].y - p->y));
        if (distance <= tolerance) {
            tolerance = distance;
            nearest = v;
        }
    }
    return nearest;
}

static cota_status add_point(cota_editor *editor, cota_point point, uint32_t *vertex)
{
    COTA_TRY(make_room(editor));
    *vertex = editor->mesh->point_count++;
    editor->site->count++;
    editor->site->points[*vertex] = point;
    editor->site->flags[*vertex] = COTA_ADDED;
    return COTA_OK;
}

cota_status cota_edit_split(cota_editor *editor, uint32_t e, cota_point point, uint32_t *vertex)
{
    cota_outer_edge sides[4];
    const cota_mesh *mesh = editor->mesh;
    *vertex = COTA_NONE;
    for (uint32_t i = 0, count = sides_around(mesh, e, sides); i < count; i++) {
        uint32_t to = i + 1 < count ? sides[i + 1].from
                      : count == 4  ? sides[0].from
                                    : mesh->vertex[e];
        if (cota_turn(&mesh->points[sides[i].from], &mesh->points[to], &point) <= 0)
            return COTA_OK;
    }
    COTA_TRY(add_point(editor, point, vertex));
    return star(editor, *vertex, e, true);
}

cota_status cota_edit_insert(cota_editor *editor, cota_point point, double tolerance, uint32_t hint,
                             uint32_t *vertex)
{
    cota_mesh *mesh = editor->mesh;
    cota_mesh_spot spot = cota_mesh_walk(mesh, point.x, point.y, hint);
    *vertex = vertex_near(mesh, spot.triangle, &point, tolerance);
    if (*vertex != COTA_NONE || spot.beyond != COTA_NONE)
        return COTA_OK;
    COTA_TRY(add_point(editor, point, vertex));
    return star(editor, *vertex, 3 * spot.triangle + spot.on / 2, spot.on != 0);
}
