/* A piece of a segment is walked from one end. It is split at a vertex that lies on it, to within
 * the mesh's slack, and at a fixed edge that it crosses; otherwise it is carved in. */
#include "core/site/constrain.h"

#include "core/base/memory.h"
#include "core/mesh/index.h"
#include "core/mesh/predicates.h"
#include "core/mesh/segments.h"

enum {
    DRAPE_CROSSINGS = 1,   /* a draped piece that crosses more edges than this is halved */
    MAX_DETOURS = 1 << 16, /* of one segment: crossings settled without a new vertex */
    POLL_STEPS = 1 << 12,
    NEAR_POINTS = 10,
};

/* Where two lines cross the vertex gets their mean height, but each goes on from its own. */
typedef struct cota_crossing {
    uint32_t from, to; /* the later line's segment */
    double later_z, earlier_z;
} crossing;

/* What ended a walk: one of these, or none if it got through. */
typedef struct {
    uint32_t vertex;  /* on the piece */
    uint32_t blocker; /* a fixed half-edge across it */
    uint32_t edge;    /* the piece is an edge already */
} obstacle;

cota_status cota_constrainer_open(cota_context *ctx, cota_site *site, size_t capacity,
                                  cota_line_vertices *vertices, cota_constrainer *out)
{
    *out = (cota_constrainer){.vertices = vertices, .first_crossing = (uint32_t)site->count};
    return cota_editor_open(ctx, site, capacity, &out->editor);
}

void cota_constrainer_close(cota_constrainer *c)
{
    cota_editor_close(&c->editor);
    free(c->pieces);
    free(c->crossed.items);
    free(c->crossings);
    free(c->face_sides);
    free(c->hull.corners);
}

/* How far along from a to b the place is, from 0 to 1. */
static double share_along(const cota_point *a, const cota_point *b, const cota_point *p)
{
    double dx = b->x - a->x, dy = b->y - a->y;
    return cota_clamp(((p->x - a->x) * dx + (p->y - a->y) * dy) / (dx * dx + dy * dy), 0, 1);
}

static double height_along(const cota_point *a, const cota_point *b, const cota_point *p)
{
    return a->z + share_along(a, b, p) * (b->z - a->z);
}

/* Taken along the longest edge and corrected towards the apex, which stays sound in a sliver. */
double cota_triangle_height(const cota_mesh *mesh, uint32_t triangle, double x, double y)
{
    uint32_t e = cota_longest_edge(mesh, triangle);
    const cota_point p = {x, y, 0}, *apex = cota_edge_point(mesh, cota_edge_prev(e));
    const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, cota_edge_next(e));
    double share = cota_clamp(cota_twice_area(a, b, &p) / cota_twice_area(a, b, apex), 0, 1);
    return height_along(a, b, &p) + share * (apex->z - height_along(a, b, apex));
}

/* Whether p is in the circle with the diameter from a to b. Splitting there lowers the sum of the
 * pieces' squared lengths, which is why splitting ends. */
static bool is_between(const cota_point *a, const cota_point *b, const cota_point *p)
{
    return (a->x - p->x) * (b->x - p->x) + (a->y - p->y) * (b->y - p->y) < 0;
}

static bool lies_on(const cota_point *a, const cota_point *b, const cota_point *p, double tolerance)
{
    double dx = b->x - a->x, dy = b->y - a->y, area = cota_twice_area(a, b, p);
    double size = fabs(dx) + fabs(dy);
    if (fabs(area) >
        size * (tolerance + 4 * DBL_EPSILON * (fabs(p->x - a->x) + fabs(p->y - a->y))) +
            COTA_UNDERFLOW_BOUND)
        return false;
    if (cota_turn(a, b, p) == 0)
        return cota_compare_places(a, p) * cota_compare_places(p, b) > 0;
    return tolerance > 0 && is_between(a, b, p);
}

/* Looks round the piece's first vertex. Sets `exit` to the edge through which it leaves the fan. */
static obstacle leave_fan(const cota_constrainer *c, cota_constraint piece, uint32_t *exit)
{
    const cota_mesh *mesh = c->editor.mesh;
    const cota_point *a = &mesh->points[piece.from], *b = &mesh->points[piece.to];
    obstacle found = {COTA_NONE, COTA_NONE, COTA_NONE};
    uint32_t first = mesh->vertex_edge[piece.from], e = first;
    do {
        uint32_t far = cota_edge_next(e), back = cota_edge_prev(e), onward = mesh->twin[back];
        const cota_point *right = cota_edge_point(mesh, far), *left = cota_edge_point(mesh, back);
        if (lies_on(a, b, right, c->tolerance))
            found.vertex = mesh->vertex[far];
        else if (onward == COTA_NONE && lies_on(a, b, left, c->tolerance))
            found.vertex = mesh->vertex[back];
        else if (right == b || left == b)
            found.edge = right == b ? e : back;
        else if (cota_turn(a, b, right) < 0 && cota_turn(a, b, left) > 0)
            *exit = far;
        e = onward;
    } while (e != first && e != COTA_NONE && found.vertex == COTA_NONE);
    return found;
}

static cota_status walk_piece(cota_constrainer *c, cota_constraint piece, obstacle *found)
{
    const cota_mesh *mesh = c->editor.mesh;
    const cota_point *a = &mesh->points[piece.from], *b = &mesh->points[piece.to];
    uint32_t e = COTA_NONE;
    c->crossed.count = 0;
    *found = leave_fan(c, piece, &e);
    while (found->vertex == COTA_NONE && found->edge == COTA_NONE) {
        if (mesh->edge_kind[e] != COTA_EDGE_FREE) {
            found->blocker = e;
            break;
        }
        COTA_TRY(cota_numbers_push(c->editor.ctx, &c->crossed, e));
        uint32_t entry = mesh->twin[e], back = cota_edge_prev(entry);
        const cota_point *apex = cota_edge_point(mesh, back);
        if (apex == b)
            break;
        if (lies_on(a, b, apex, c->tolerance))
            found->vertex = mesh->vertex[back];
        e = cota_turn(a, b, apex) > 0 ? cota_edge_next(entry) : back;
    }
    return COTA_OK;
}

static cota_status push_piece(cota_constrainer *c, cota_constraint like, uint32_t from, uint32_t to)
{
    if (from == to)
        return COTA_OK;
    if (!COTA_RESERVE(c->pieces, c->piece_capacity, c->piece_count + 1))
        return cota_fail_memory(c->editor.ctx, "the lines");
    c->pieces[c->piece_count++] = (cota_constraint){from, to, like.kind, like.source};
    return COTA_OK;
}

static cota_status split_piece(cota_constrainer *c, cota_constraint piece, uint32_t v)
{
    COTA_TRY(push_piece(c, piece, v, piece.to));
    return push_piece(c, piece, piece.from, v);
}

static cota_constraint fixed_edge(const cota_mesh *mesh, uint32_t e)
{
    return (cota_constraint){mesh->vertex[e], mesh->vertex[cota_edge_next(e)], mesh->edge_kind[e],
                             COTA_SEGMENT_RELAID};
}

/* Inserts a point. A fixed edge that passes within a rounding of it is queued to go through it. */
static cota_status add_vertex(cota_constrainer *c, cota_point point, uint32_t hint,
                              uint32_t *vertex)
{
    const cota_mesh *mesh = c->editor.mesh;
    uint32_t fresh = mesh->point_count;
    COTA_TRY(cota_edit_insert(&c->editor, point, mesh->slack, hint, vertex));
    if (*vertex != fresh)
        return COTA_OK;
    c->editor.site->flags[fresh] |= COTA_ON_LINE;
    uint32_t first = mesh->vertex_edge[fresh], e = first;
    do {
        uint32_t far = cota_edge_next(e);
        cota_constraint edge = fixed_edge(mesh, far);
        if (edge.kind != COTA_EDGE_FREE &&
            lies_on(&mesh->points[edge.from], &mesh->points[edge.to], &point, mesh->slack)) {
            COTA_TRY(split_piece(c, edge, fresh));
            return cota_edit_release(&c->editor, far);
        }
        e = cota_edge_around(mesh, e);
    } while (e != first && e != COTA_NONE);
    return COTA_OK;
}

static double current_height(const cota_constrainer *c, const cota_point *at)
{
    const cota_point *points = c->editor.mesh->points;
    return height_along(&points[c->current.from], &points[c->current.to], at);
}

/* A 3D line that runs through a plain point overrules its height, but not another line's. */
static void pass_through(cota_constrainer *c, cota_constraint piece, uint32_t v)
{
    cota_point *p = &c->editor.site->points[v];
    if (piece.source == COTA_SEGMENT_SIDE && !(c->editor.site->flags[v] & COTA_ON_STEP)) {
        p->z = current_height(c, p);
        c->editor.site->flags[v] = COTA_ON_LINE | COTA_ON_STEP | COTA_ADDED;
    }
    if (piece.source != COTA_SEGMENT_MEASURED)
        return;
    double z = current_height(c, p);
    if (c->editor.site->flags[v] & COTA_ON_LINE)
        cota_note_conflict(&c->vertices->with_lines, p, z);
    else if (cota_note_conflict(&c->vertices->with_points, p, z))
        p->z = z;
    c->editor.site->flags[v] |= COTA_ON_LINE;
}

/* Vertex v, with the height there of the line that leaves it for vertex `toward`. */
static cota_point line_point(const cota_constrainer *c, uint32_t v, uint32_t toward)
{
    const cota_mesh *mesh = c->editor.mesh;
    cota_point p = mesh->points[v];
    if (v < c->first_crossing || v - c->first_crossing >= c->crossing_count)
        return p;
    const crossing *x = &c->crossings[v - c->first_crossing];
    const cota_point *next = &mesh->points[toward];
    double miss =
        cota_segment_distance(&mesh->points[x->from], &mesh->points[x->to], next->x, next->y);
    p.z = miss <= 8 * mesh->slack ? x->later_z : x->earlier_z;
    return p;
}

/* Whether the current segment takes the mean with the lines that it crosses. These come first. */
static bool takes_means(const cota_constrainer *c)
{
    return c->current.source == COTA_SEGMENT_MEASURED || c->current.source == COTA_SEGMENT_FACE;
}

/* The place on the fixed edge, at the height of its line, where the piece crosses it. */
static cota_point crossing_point(const cota_constrainer *c, cota_constraint piece,
                                 cota_constraint edge)
{
    const cota_point *points = c->editor.mesh->points, *a = &points[piece.from],
                     *b = &points[piece.to];
    cota_point p = takes_means(c) ? line_point(c, edge.from, edge.to) : points[edge.from];
    cota_point q = takes_means(c) ? line_point(c, edge.to, edge.from) : points[edge.to];
    double near = fabs(cota_twice_area(a, b, &p)), far = fabs(cota_twice_area(a, b, &q));
    double share = near + far > 0 ? near / (near + far) : 0.5;
    return (cota_point){p.x + share * (q.x - p.x), p.y + share * (q.y - p.y),
                        p.z + share * (q.z - p.z)};
}

static bool can_split(const cota_point *points, cota_constraint s, uint32_t v)
{
    return v == s.from || v == s.to || is_between(&points[s.from], &points[s.to], &points[v]);
}

/* For a crossing at p that has no room for a vertex of its own: the nearest that can split both, of
 * their ends and of `near`, which may be COTA_NONE. The ends' widest angle makes one of them fit.
 */
static uint32_t detour_vertex(const cota_point *points, const cota_point *p, cota_constraint piece,
                              cota_constraint edge, uint32_t near)
{
    const uint32_t choices[] = {piece.from, piece.to, edge.from, edge.to, near};
    uint32_t best = piece.from;
    double least = INFINITY;
    for (size_t i = 0; i < COTA_COUNT(choices) && choices[i] != COTA_NONE; i++) {
        uint32_t v = choices[i];
        double distance = hypot(points[v].x - p->x, points[v].y - p->y);
        if (distance < least && can_split(points, piece, v) && can_split(points, edge, v)) {
            least = distance;
            best = v;
        }
    }
    return best;
}

static cota_status record_crossing(cota_constrainer *c, cota_constraint piece, cota_constraint edge,
                                   uint32_t v)
{
    cota_point *p = &c->editor.site->points[v];
    uint8_t *flags = c->editor.site->flags;
    flags[v] |= flags[edge.from] & flags[edge.to] & COTA_ON_STEP;
    if (piece.source == COTA_SEGMENT_SIDE) {
        p->z = current_height(c, p);
        flags[v] |= COTA_ON_STEP;
    }
    if (!takes_means(c))
        return COTA_OK;
    if (!COTA_RESERVE(c->crossings, c->crossing_capacity, c->crossing_count + 1))
        return cota_fail_memory(c->editor.ctx, "the places where lines cross");
    double z = piece.source == COTA_SEGMENT_RELAID ? p->z : current_height(c, p);
    c->crossings[c->crossing_count++] = (crossing){c->current.from, c->current.to, z, p->z};
    cota_note_conflict(&c->vertices->with_lines, p, z);
    p->z += (z - p->z) / 2;
    return COTA_OK;
}

static uint64_t side_key(uint32_t from, uint32_t to)
{
    return from < to ? (uint64_t)from << 32 | to : (uint64_t)to << 32 | from;
}

static int compare_keys(const void *first, const void *second)
{
    uint64_t a = *(const uint64_t *)first, b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

/* How many given faces have the edge as a side: 1 on their outline, and 2 within it. */
static cota_status count_faces(cota_constrainer *c, cota_constraint edge, int *count)
{
    size_t total = 3 * c->face_count;
    *count = 0;
    if (total == 0 || edge.kind != COTA_EDGE_SOFT)
        return COTA_OK;
    if (!c->face_sides) {
        if (!(c->face_sides = cota_alloc(total, sizeof *c->face_sides)))
            return cota_fail_memory(c->editor.ctx, "the faces");
        for (uint32_t i = 0; i < total; i++)
            c->face_sides[i] = side_key(c->faces[i], c->faces[cota_edge_next(i)]);
        qsort(c->face_sides, total, sizeof *c->face_sides, compare_keys);
    }
    uint64_t key = side_key(edge.from, edge.to);
    const uint64_t *found = bsearch(&key, c->face_sides, total, sizeof key, compare_keys);
    if (found)
        *count = 1 + ((found > c->face_sides && found[-1] == key) ||
                      (found + 1 < c->face_sides + total && found[1] == key));
    return COTA_OK;
}

/* A 3D line has heights of its own, and so has a 2D one where it runs from shot to shot. */
static bool has_own_heights(const cota_constrainer *c, cota_constraint piece)
{
    return piece.source == COTA_SEGMENT_MEASURED ||
           (piece.source == COTA_SEGMENT_DRAPED && piece.kind != COTA_EDGE_STEP &&
            cota_site_is_measured(c->editor.site, piece.from) &&
            cota_site_is_measured(c->editor.site, piece.to));
}

/* Leads the piece, and the fixed edge across it, through one vertex. */
static cota_status cross(cota_constrainer *c, cota_constraint piece, uint32_t e, size_t *detours)
{
    const cota_mesh *mesh = c->editor.mesh;
    cota_constraint edge = fixed_edge(mesh, e);
    cota_point p = crossing_point(c, piece, edge);
    uint32_t fresh = mesh->point_count, v;
    c->tolerance = mesh->slack; /* a face that crosses another cannot be kept exactly anyway */
    COTA_TRY(cota_edit_release(&c->editor, e));
    /* A line overrules the side of a given face that disagrees with it. The side goes, unless it is
     * on the outline. */
    int faces = 0;
    double z = height_along(&mesh->points[piece.from], &mesh->points[piece.to], &p);
    if (fabs(z - p.z) > COTA_SAME_HEIGHT && has_own_heights(c, piece))
        COTA_TRY(count_faces(c, edge, &faces));
    if (faces > 1)
        return push_piece(c, piece, piece.from, piece.to);
    p.z = faces ? z : p.z;
    COTA_TRY(add_vertex(c, p, e / 3, &v));
    if (v == fresh)
        COTA_TRY(record_crossing(c, piece, edge, v));
    else if (++*detours > MAX_DETOURS)
        return cota_fail(c->editor.ctx, COTA_ERROR_DATA,
                         "lines are tangled within a rounding of (%.17g, %.17g).\nSnap them to one "
                         "vertex there.",
                         p.x, p.y);
    else
        v = detour_vertex(mesh->points, &p, piece, edge, v);
    if (v != fresh && v != piece.from && v != piece.to)
        pass_through(c, piece, v);
    COTA_TRY(split_piece(c, piece, v));
    return split_piece(c, edge, v);
}

/* Between two measured points a 2D line runs straight, unless it is a fault. Elsewhere it must
 * follow the ground, so it gets vertices as dense as the points. Sets `v` to the one that halves
 * it, if one is needed. */
static cota_status drape_piece(cota_constrainer *c, cota_constraint piece, uint32_t *v)
{
    const cota_mesh *mesh = c->editor.mesh;
    if (piece.source != COTA_SEGMENT_DRAPED || c->crossed.count <= DRAPE_CROSSINGS ||
        has_own_heights(c, piece))
        return COTA_OK;
    const cota_point *a = &mesh->points[piece.from], *b = &mesh->points[piece.to];
    cota_point p = {a->x + (b->x - a->x) / 2, a->y + (b->y - a->y) / 2, 0};
    cota_mesh_spot spot =
        cota_mesh_walk(mesh, p.x, p.y, c->crossed.items[c->crossed.count / 2] / 3);
    if (spot.beyond != COTA_NONE || cota_plan_distance(a, b) <= 16 * mesh->slack)
        return COTA_OK;
    p.z = cota_triangle_height(mesh, spot.triangle, p.x, p.y);
    return add_vertex(c, p, spot.triangle, v);
}

static cota_status lay_piece(cota_constrainer *c, cota_constraint piece, size_t *detours)
{
    obstacle found;
    COTA_TRY(walk_piece(c, piece, &found));
    if (found.blocker != COTA_NONE)
        return cross(c, piece, found.blocker, detours);
    if (found.vertex == COTA_NONE)
        COTA_TRY(drape_piece(c, piece, &found.vertex));
    if (found.vertex != COTA_NONE) {
        pass_through(c, piece, found.vertex);
        return split_piece(c, piece, found.vertex);
    }
    if (found.edge == COTA_NONE)
        return cota_edit_insert_edge(&c->editor, &c->crossed, piece.kind);
    cota_edit_fix(&c->editor, found.edge, piece.kind);
    return COTA_OK;
}

static cota_status lay_pieces(cota_constrainer *c)
{
    for (size_t step = 1, detours = 0; c->piece_count; step++) {
        COTA_TRY(lay_piece(c, c->pieces[--c->piece_count], &detours));
        if (step % POLL_STEPS == 0 || c->crossed.count > POLL_STEPS / 16)
            COTA_TRY(cota_poll(c->editor.ctx));
    }
    return COTA_OK;
}

/* Laying waits mostly on memory. The triangles around point v are stored near number 2v. */
void cota_constrain_prefetch(const cota_constrainer *c, uint32_t v)
{
    const cota_mesh *mesh = c->editor.mesh;
    __builtin_prefetch(&mesh->vertex_edge[v]);
    __builtin_prefetch(&c->editor.site->flags[v]);
    for (size_t near = v > NEAR_POINTS ? v - NEAR_POINTS : 0;
         near <= v + NEAR_POINTS && near < mesh->point_count; near += 2) {
        __builtin_prefetch(&mesh->points[near]);
        __builtin_prefetch(&mesh->vertex[6 * near]);
        __builtin_prefetch(&mesh->twin[6 * near]);
        __builtin_prefetch(&mesh->edge_kind[6 * near]);
    }
}

cota_status cota_constrain(cota_constrainer *c, cota_constraint segment)
{
    c->current = segment;
    c->tolerance = segment.source == COTA_SEGMENT_FACE ? 0 : c->editor.mesh->slack;
    COTA_TRY(push_piece(c, segment, segment.from, segment.to));
    return lay_pieces(c);
}

cota_status cota_constrain_point(cota_constrainer *c, cota_point point, uint32_t hint,
                                 uint32_t *vertex)
{
    c->current = (cota_constraint){.source = COTA_SEGMENT_DRAPED};
    c->tolerance = c->editor.mesh->slack;
    COTA_TRY(cota_hull_trace(c->editor.ctx, c->editor.mesh, &c->hull));
    hint = cota_hull_take_in(&c->hull, c->editor.mesh, hint, &point);
    COTA_TRY(add_vertex(c, point, hint, vertex));
    return lay_pieces(c);
}
