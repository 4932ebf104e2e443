/* Nodes between the shots: close together near a shot, and ever farther apart in a gap.
 *
 * The longest edges are split first, and the mesh is kept Delaunay but for its lines and hinges. */
#include "core/base/memory.h"
#include "core/mesh/index.h"
#include "core/methods/faired/faired.h"
#include "core/site/constrain.h"

/* The edges grow by this share of the distance from the shots. */
#define GRADING 0.35

/* A node would crowd a point that is within this share of the edge's length. */
#define CROWDING 0.2

/* An edge is split up to this share of its length from the middle, at random. Exact midpoints would
 * lie four on a circle, and leave the choice of a diagonal to rounding. */
#define JITTER 0.04

/* The width of a triangle in a wall or a fault is under this share of its length. */
#define THIN 1e-3

typedef struct {
    uint32_t length_class; /* four to each doubling */
    double along;          /* its place in the sweep */
    uint32_t from, to;     /* in the order of cota_point_before() */
} long_edge;

typedef struct {
    cota_plate *plate;
    cota_editor editor;
    long_edge *heap; /* by goes_before() */
    size_t count, capacity, point_capacity, effort_capacity;
} refiner;

/* Edges of about one length are swept across the site, which keeps the work within the cache. */
COTA_INLINE bool goes_before(const long_edge *a, const long_edge *b)
{
    return a->length_class != b->length_class ? a->length_class > b->length_class
                                              : a->along < b->along;
}

/* A chord of a contour would make a terrace in a spur or a valley, so it is split however short. */
static bool is_level_chord(const cota_plate *plate, uint32_t a, uint32_t b)
{
    const cota_site *site = plate->site;
    return (site->flags[a] & site->flags[b] & COTA_ON_CONTOUR) &&
           site->points[a].z == site->points[b].z;
}

static cota_status push(refiner *r, uint32_t a, uint32_t b)
{
    const cota_plate *plate = r->plate;
    const cota_point *points = plate->mesh->points;
    if (!cota_plate_has(plate, a) || !cota_plate_has(plate, b))
        return COTA_OK;
    double length = cota_plan_distance(&points[a], &points[b]);
    if (length <= cota_min(cota_plate_at(plate, a)->size, cota_plate_at(plate, b)->size) &&
        !is_level_chord(plate, a, b))
        return COTA_OK;
    if (!COTA_RESERVE(r->heap, r->capacity, r->count + 1))
        return cota_fail_memory(plate->ctx, "the surface");
    long_edge edge = cota_point_before(&points[a], &points[b]) ? (long_edge){.from = a, .to = b}
                                                               : (long_edge){.from = b, .to = a};
    /* The odd factors keep the round lengths and places of a lattice from tying. */
    uint64_t bits;
    memcpy(&bits, &(double){0.987123 * length}, sizeof bits);
    edge.length_class = (uint32_t)(bits >> 50);
    edge.along = (points[a].x + points[b].x) + 0.0313719 * (points[a].y + points[b].y);
    size_t at = r->count++;
    for (; at > 0 && goes_before(&edge, &r->heap[(at - 1) / 2]); at = (at - 1) / 2)
        r->heap[at] = r->heap[(at - 1) / 2];
    r->heap[at] = edge;
    return COTA_OK;
}

static long_edge pop(refiner *r)
{
    long_edge first = r->heap[0], last = r->heap[--r->count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < r->count; at = child) {
        child += child + 1 < r->count && goes_before(&r->heap[child + 1], &r->heap[child]);
        if (!goes_before(&r->heap[child], &last))
            break;
        r->heap[at] = r->heap[child];
    }
    r->heap[at] = last;
    return first;
}

static double between(double a, double b, double share) { return a + share * (b - a); }

/* The half-edge of a domain triangle that joins two points, or COTA_NONE. */
static uint32_t edge_in_domain(const cota_mesh *mesh, long_edge edge)
{
    uint32_t e = cota_mesh_find_edge(mesh, edge.from, edge.to);
    if (e == COTA_NONE || !cota_mesh_in_domain(mesh, e / 3))
        e = cota_mesh_find_edge(mesh, edge.to, edge.from);
    return e != COTA_NONE && cota_mesh_in_domain(mesh, e / 3) ? e : COTA_NONE;
}

/* A node on a hinge keeps the offset of the hinge's curve, which is a parabola. */
static void follow_hinge(const cota_plate *plate, long_edge edge, const cota_point *at,
                         cota_plate_point *node)
{
    node->hinge = edge.from >= plate->first_node ? cota_plate_at(plate, edge.from)->hinge
                  : edge.to >= plate->first_node
                      ? cota_plate_at(plate, edge.to)->hinge
                      : cota_plate_hinge_between(plate, edge.from, edge.to);
    const cota_hinge *hinge = &plate->hinges[node->hinge];
    const cota_point *from = &plate->mesh->points[hinge->from];
    cota_xy along = cota_step(from, &plate->mesh->points[hinge->to]);
    double share = cota_dot(cota_step(from, at), along) / cota_dot(along, along);
    double offset = hinge->turn * share * (1 - share);
    node->shift = (cota_xy){-offset * along.y, offset * along.x};
}

static bool is_thin(const cota_mesh *mesh, uint32_t e, double length)
{
    return cota_twice_area(cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e)),
                           cota_edge_point(mesh, cota_edge_prev(e))) < THIN * length * length;
}

static cota_status split(refiner *r, long_edge edge)
{
    cota_plate *plate = r->plate;
    const cota_mesh *mesh = plate->mesh;
    uint32_t e = edge_in_domain(mesh, edge);
    if (e == COTA_NONE)
        return COTA_OK;
    uint64_t seed = cota_hash(cota_plate_seed(plate, edge.from, edge.to));
    double share = 0.5 + JITTER * ((double)(seed >> 40) * 0x1p-23 - 1);
    cota_point at = cota_point_between(&mesh->points[edge.from], &mesh->points[edge.to], share);
    bool is_inner = !cota_mesh_on_boundary(mesh, e);
    const uint32_t around[4] = {edge.from, edge.to, mesh->vertex[cota_edge_prev(e)],
                                mesh->vertex[cota_edge_prev(is_inner ? mesh->twin[e] : e)]};
    const cota_plate_point *a = cota_plate_at(plate, edge.from), *b = cota_plate_at(plate, edge.to);
    cota_plate_point node = {{between(a->bounds.low, b->bounds.low, share),
                              between(a->bounds.high, b->bounds.high, share)},
                             .size = INFINITY,
                             .roundness = (float)between(a->roundness, b->roundness, share),
                             .seed = (uint32_t)seed,
                             .hinge = COTA_NONE};
    double nearest = INFINITY, length = cota_edge_length(mesh, e);
    for (int i = 0; i < 4; i++) {
        double distance = cota_plan_distance(&at, &mesh->points[around[i]]);
        nearest = cota_min(distance, nearest);
        const cota_plate_point *other =
            cota_plate_has(plate, around[i]) ? cota_plate_at(plate, around[i]) : NULL;
        if (other && other->size + GRADING * distance < node.size) {
            node.size = other->size + GRADING * distance;
            node.shot = other->shot;
        }
    }
    uint8_t kind = mesh->edge_kind[e];
    unsigned flags = plate->site->flags[edge.from] & plate->site->flags[edge.to];
    /* An edge within the sliver of a wall or a fault has no ground to shape. */
    bool is_in_step = (flags & COTA_ON_STEP) && is_thin(mesh, e, length) &&
                      is_thin(mesh, is_inner ? mesh->twin[e] : e, length);
    bool is_chord = is_inner && kind == COTA_EDGE_FREE && is_level_chord(plate, edge.from, edge.to);
    if ((length <= node.size && !is_chord) || is_in_step ||
        (is_inner && kind == COTA_EDGE_FREE && nearest < CROWDING * length))
        return COTA_OK;
    node.usual_log_size = (float)between(a->usual_log_size, b->usual_log_size, share);
    if (kind >= COTA_EDGE_HINGE)
        follow_hinge(plate, edge, &at, &node);
    bool is_on_line = cota_edge_is_line(mesh, e);
    node.is_free =
        !(is_on_line && (kind == COTA_EDGE_HARD || (flags & (COTA_ON_CONTOUR | COTA_ON_STEP))));

    uint32_t v;
    COTA_TRY(cota_edit_split(&r->editor, e, at, &v));
    if (v == COTA_NONE)
        return COTA_OK;
    if (!COTA_RESERVE(plate->point, r->point_capacity,
                      v + 1 - plate->first_node + plate->first_node_slot) ||
        !COTA_RESERVE(plate->effort, r->effort_capacity, v + 1))
        return cota_fail_memory(plate->ctx, "the surface");
    *cota_plate_at(plate, v) = node;
    plate->effort[v] = COTA_EFFORT_PLATE;
    plate->site->flags[v] |= (uint8_t)(is_on_line ? flags : 0);
    for (cota_ring ring = cota_ring_of(mesh, v); cota_ring_next(&ring);)
        COTA_TRY(push(r, v, ring.point));
    return COTA_OK;
}

/* Of the triangulation of least fold, only the hinges are kept. */
static cota_status restore_delaunay(refiner *r)
{
    const cota_plate *plate = r->plate;
    for (size_t i = 0; i < plate->shots.count; i++)
        COTA_EACH_SPOKE (e, plate->mesh, plate->shots.items[i])
            COTA_TRY(cota_numbers_push(plate->ctx, &r->editor.suspects, e));
    return cota_edit_settle(&r->editor);
}

static cota_status refine(refiner *r)
{
    const cota_plate *plate = r->plate;
    const cota_mesh *mesh = plate->mesh;
    const uint32_t *first = plate->shots.items, *end = first + plate->shots.count;
    for (const uint32_t *v = first; v < end; v++)
        for (cota_ring ring = cota_ring_of(mesh, *v); cota_ring_next(&ring);)
            if (*v < ring.point)
                COTA_TRY(push(r, *v, ring.point));
    for (uint32_t step = 1; r->count > 0; step++) {
        COTA_TRY(split(r, pop(r)));
        if (step % (1 << 16) == 0)
            COTA_TRY(cota_poll(plate->ctx));
    }
    return COTA_OK;
}

/* Puts the free nodes on the flat triangles of `folded`, the mesh before them. Three equal corners
 * are level ground, and fix the nodes between them; so do the equal ends of a hinge. */
static void drape_nodes(const cota_plate *plate, const cota_mesh *folded)
{
    for (uint32_t v = plate->first_node; v < plate->mesh->point_count; v++) {
        cota_point *p = &plate->site->points[v];
        uint32_t t = cota_mesh_walk(folded, p->x, p->y,
                                    folded->vertex_edge[cota_plate_at(plate, v)->shot] / 3)
                         .triangle;
        cota_plate_point *own = cota_plate_at(plate, v);
        if (!own->is_free)
            continue;
        const double z[3] = {cota_edge_point(folded, 3 * t)->z,
                             cota_edge_point(folded, 3 * t + 1)->z,
                             cota_edge_point(folded, 3 * t + 2)->z};
        cota_range corners = cota_range_of(z, 3);
        if (own->hinge == COTA_NONE)
            p->z =
                cota_clamp(cota_triangle_height(folded, t, p->x, p->y), corners.low, corners.high);
        own->bounds =
            (cota_range){cota_min(own->bounds.low, p->z), cota_max(own->bounds.high, p->z)};
        const cota_hinge *hinge = own->hinge == COTA_NONE ? NULL : &plate->hinges[own->hinge];
        own->is_free = hinge ? folded->points[hinge->from].z != folded->points[hinge->to].z
                             : corners.low < corners.high;
    }
}

cota_status cota_plate_refine(cota_plate *plate)
{
    size_t count = plate->first_node;
    refiner r = {plate, .point_capacity = plate->first_node_slot, .effort_capacity = count};
    cota_status status = cota_editor_open(plate->ctx, plate->site, count, &r.editor);
    if (status == COTA_OK)
        status = restore_delaunay(&r);
    cota_mesh folded = *plate->mesh;
    size_t edges = 3 * (size_t)folded.triangle_count;
    folded.vertex = cota_alloc_copy(folded.vertex, edges, sizeof *folded.vertex);
    folded.twin = cota_alloc_copy(folded.twin, edges, sizeof *folded.twin);
    folded.vertex_edge = cota_alloc_copy(folded.vertex_edge, count, sizeof *folded.vertex_edge);
    if (status == COTA_OK)
        status = folded.vertex && folded.twin && folded.vertex_edge
                     ? refine(&r)
                     : cota_fail_memory(plate->ctx, "the surface");
    folded.points = plate->site->points;
    if (status == COTA_OK)
        drape_nodes(plate, &folded);
    free(folded.vertex);
    free(folded.twin);
    free(folded.vertex_edge);
    cota_editor_close(&r.editor);
    free(r.heap);
    COTA_TRY(status);
    COTA_TRY(cota_plate_reorder(plate, folded.triangle_count));
    for (uint32_t v = 0; v < plate->mesh->point_count; v++)
        if (cota_plate_has(plate, v) && cota_plate_at(plate, v)->is_free)
            COTA_TRY(cota_numbers_push(plate->ctx, &plate->free, v));
    return COTA_OK;
}
