/* Forcing an edge into the mesh. The triangles that it crosses leave a polygon on each side, every
 * corner of which sees the edge. One scan that clips ears fills such a polygon (Toussaint and
 * Avis), and flips then make the filling Delaunay. */
#include "core/base/memory.h"
#include "core/mesh/predicates.h"
#include "core/site/edit.h"

typedef struct cota_boundary_side {
    cota_outer_edge side;
    uint32_t old;     /* the half-edge that it was */
    uint32_t partner; /* its twin's position, if the edge juts into the polygon; else COTA_NONE */
} boundary_side;

typedef struct {
    cota_editor *editor;
    boundary_side *boundary; /* counter-clockwise: the right of the new edge, then its left */
    size_t count;
    const uint32_t *crossed;
    uint32_t last_slot; /* the triangle beyond the last crossed edge */
    size_t slots_used;
} cavity;

static void set_boundary(cavity *c, size_t at, uint32_t e)
{
    c->boundary[at] = (boundary_side){cota_edit_side(c->editor->mesh, e), e, COTA_NONE};
}

/* Gives the number of sides on the right. */
static size_t trace_boundary(cavity *c, size_t crossings)
{
    const cota_mesh *mesh = c->editor->mesh;
    size_t right = 0, left = c->count;
    set_boundary(c, right++, cota_edge_prev(c->crossed[0]));
    set_boundary(c, --left, cota_edge_next(c->crossed[0]));
    for (size_t i = 0; i < crossings; i++) {
        uint32_t entry = mesh->twin[c->crossed[i]];
        uint32_t exit = i + 1 < crossings ? c->crossed[i + 1] : COTA_NONE;
        if (cota_edge_next(entry) != exit)
            set_boundary(c, right++, cota_edge_next(entry));
        if (cota_edge_prev(entry) != exit)
            set_boundary(c, --left, cota_edge_prev(entry));
        c->last_slot = entry / 3;
    }
    return right;
}

/* An edge with crossed triangles on both sides is on the boundary twice. The old twins, which are
 * about to be overwritten, serve as the table that finds such pairs. */
static void pair_jutting_sides(cavity *c)
{
    uint32_t *table = c->editor->mesh->twin;
    for (size_t i = 0; i < c->count; i++)
        table[c->boundary[i].old] = (uint32_t)i;
    for (boundary_side *s = c->boundary; s < c->boundary + c->count; s++) {
        uint32_t other = s->side.twin == COTA_NONE ? COTA_NONE : table[s->side.twin];
        if (other < c->count && c->boundary[other].old == s->side.twin) {
            s->partner = other;
            s->side.twin = COTA_NONE;
        }
    }
}

/* The first of a jutting pair to be placed tells the other where it went. */
static void place_side(cavity *c, uint32_t e, const boundary_side *s)
{
    cota_edit_set_side(c->editor->mesh, e, s->side);
    if (s->partner == COTA_NONE)
        return;
    c->boundary[s->partner].side.twin = e;
    c->boundary[s->partner].partner = COTA_NONE;
}

/* Fills the polygon of the sides from `first` to `end`, whose last ends at vertex `to`, and sets
 * `base` to the half-edge that closes it. */
static cota_status fill_polygon(cavity *c, size_t first, size_t end, uint32_t to, uint32_t *base)
{
    cota_editor *editor = c->editor;
    cota_mesh *mesh = editor->mesh;
    boundary_side *boundary = c->boundary;
    /* The stack is a list through `old`, so that sides stay where their partners expect them. */
    uint32_t top = COTA_NONE;
    for (size_t i = first; i < end; i++) {
        const cota_point *ahead = &mesh->points[i + 1 < end ? boundary[i + 1].side.from : to];
        while (top != COTA_NONE && cota_turn(&mesh->points[boundary[top].side.from],
                                             &mesh->points[boundary[i].side.from], ahead) > 0) {
            size_t used = c->slots_used++;
            uint32_t e = 3 * (used + 3 < c->count ? c->crossed[used] / 3 : c->last_slot);
            place_side(c, e, &boundary[top]);
            place_side(c, e + 1, &boundary[i]);
            cota_edit_set_side(mesh, e + 2,
                               (cota_outer_edge){(uint32_t)(ahead - mesh->points), COTA_NONE, 0});
            boundary[i] = (boundary_side){{boundary[top].side.from, e + 2, 0}, 0, COTA_NONE};
            top = boundary[top].old;
            *base = e + 2;
            COTA_TRY(cota_numbers_push(editor->ctx, &editor->suspects, e + 2));
        }
        boundary[i].old = top;
        top = (uint32_t)i;
    }
    return COTA_OK;
}

cota_status cota_edit_insert_edge(cota_editor *editor, const cota_numbers *crossed,
                                  cota_edge_kind kind)
{
    cota_mesh *mesh = editor->mesh;
    if (!COTA_RESERVE(editor->boundary, editor->boundary_capacity, crossed->count + 3))
        return cota_fail_memory(editor->ctx, "the lines");
    cavity c = {editor, editor->boundary, crossed->count + 3, crossed->items};
    size_t right = trace_boundary(&c, crossed->count);
    pair_jutting_sides(&c);
    uint32_t from = c.boundary[0].side.from, to = c.boundary[right].side.from, back = 0, forth = 0;
    COTA_TRY(fill_polygon(&c, 0, right, to, &back));
    COTA_TRY(fill_polygon(&c, right, c.count, from, &forth));
    cota_edit_set_side(mesh, forth, (cota_outer_edge){from, back, COTA_EDGE_FREE});
    cota_edit_fix(editor, forth, kind);
    for (size_t i = 0; i < crossed->count; i++)
        cota_edit_anchor(mesh, crossed->items[i] / 3);
    cota_edit_anchor(mesh, c.last_slot);
    return cota_edit_settle(editor);
}
