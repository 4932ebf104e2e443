/* A triangulation in compact arrays. It covers the convex hull of its points and knows no method.
 *
 * Half-edge e belongs to triangle e / 3 and runs from vertex[e] to vertex[cota_edge_next(e)].
 * Triangles are counter-clockwise, start at their least vertex by cota_point_before(), and are
 * stored so that near indices are near in space. The arrays depend on the points alone. */
#ifndef COTA_MESH_MESH_H
#define COTA_MESH_MESH_H

#include "core/base/context.h"
#include "core/base/geometry.h"

typedef enum cota_edge_kind {
    COTA_EDGE_FREE,
    COTA_EDGE_SOFT, /* fixed; the surface stays smooth across it */
    COTA_EDGE_HARD, /* fixed; the surface creases along it */
    COTA_EDGE_STEP, /* a wall or a fault while it is being laid; no finished mesh has any */
    COTA_EDGE_FOUND /* no line of the survey, but a crease that a fit found between its shots */
} cota_edge_kind;

typedef struct cota_mesh {
    const cota_point *points;
    uint32_t point_count;
    uint32_t triangle_count;
    uint32_t *vertex;
    uint32_t *twin; /* the opposite half-edge; COTA_NONE on the hull */
    /* For each point, the first half-edge of its counter-clockwise fan: the hull edge that leaves
     * it, else the one in the triangle just above it. So sums over a fan are the same in every
     * tile. */
    uint32_t *vertex_edge;
    uint8_t *edge_kind; /* a cota_edge_kind for each half-edge; NULL if all are free */
    uint8_t *outside;   /* for each triangle: peeled, or not a given face; NULL if none is */
    /* A place this near the domain counts as in it: a few roundings of the coordinates. */
    double slack;
    struct cota_mesh_index *index;
} cota_mesh;

static inline bool cota_same_place(const cota_point *a, const cota_point *b)
{
    return a->x == b->x && a->y == b->y;
}

static inline double cota_plan_distance(const cota_point *a, const cota_point *b)
{
    return sqrt((b->x - a->x) * (b->x - a->x) + (b->y - a->y) * (b->y - a->y));
}

/* Twice the area of a triangle: positive if it is counter-clockwise. Rounded, unlike cota_turn().
 */
static inline double cota_twice_area(const cota_point *a, const cota_point *b, const cota_point *p)
{
    return (b->x - a->x) * (p->y - a->y) - (b->y - a->y) * (p->x - a->x);
}

/* The point that share of the way from a to b; exactly b for 1. */
static inline cota_point cota_point_between(const cota_point *a, const cota_point *b, double share)
{
    return share == 1 ? *b
                      : (cota_point){a->x + share * (b->x - a->x), a->y + share * (b->y - a->y),
                                     a->z + share * (b->z - a->z)};
}

/* Arithmetic, because a branch here is mispredicted a third of the time. */
static inline uint32_t cota_edge_next(uint32_t e) { return e + 1 - 3 * (e % 3 >> 1); }
static inline uint32_t cota_edge_prev(uint32_t e) { return e - 1 + (3U >> 2 * (e % 3)); }

/* The point that half-edge e leaves. */
static inline const cota_point *cota_edge_point(const cota_mesh *mesh, uint32_t e)
{
    return &mesh->points[mesh->vertex[e]];
}

/* The next half-edge counter-clockwise that leaves the same vertex; COTA_NONE past the hull. */
static inline uint32_t cota_edge_around(const cota_mesh *mesh, uint32_t e)
{
    return mesh->twin[cota_edge_prev(e)];
}

/* The half-edge from one vertex to another, or COTA_NONE. */
static inline uint32_t cota_mesh_find_edge(const cota_mesh *mesh, uint32_t from, uint32_t to)
{
    uint32_t first = mesh->vertex_edge[from], e = first;
    while (mesh->vertex[cota_edge_next(e)] != to)
        if ((e = cota_edge_around(mesh, e)) == first || e == COTA_NONE)
            return COTA_NONE;
    return e;
}

static inline double cota_edge_length(const cota_mesh *mesh, uint32_t e)
{
    return cota_plan_distance(cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e)));
}

static inline uint32_t cota_longest_edge(const cota_mesh *mesh, uint32_t triangle)
{
    uint32_t e = 3 * triangle;
    double a = cota_edge_length(mesh, e), b = cota_edge_length(mesh, e + 1);
    return cota_edge_length(mesh, e + 2) > cota_max(a, b) ? e + 2 : e + (b > a);
}

static inline cota_point cota_triangle_centroid(const cota_mesh *mesh, uint32_t triangle)
{
    const cota_point *a = cota_edge_point(mesh, 3 * triangle);
    const cota_point *b = cota_edge_point(mesh, 3 * triangle + 1);
    const cota_point *c = cota_edge_point(mesh, 3 * triangle + 2);
    return (cota_point){a->x + ((b->x - a->x) + (c->x - a->x)) / 3,
                        a->y + ((b->y - a->y) + (c->y - a->y)) / 3, (a->z + b->z + c->z) / 3};
}

static inline bool cota_mesh_in_domain(const cota_mesh *mesh, uint32_t triangle)
{
    return !mesh->outside || !mesh->outside[triangle];
}

/* Whether half-edge e is part of one of the survey's lines. */
static inline bool cota_edge_is_line(const cota_mesh *mesh, uint32_t e)
{
    return mesh->edge_kind &&
           (mesh->edge_kind[e] == COTA_EDGE_SOFT || mesh->edge_kind[e] == COTA_EDGE_HARD);
}

/* Whether half-edge e of a domain triangle has no domain on its other side. */
static inline bool cota_mesh_on_boundary(const cota_mesh *mesh, uint32_t e)
{
    return mesh->twin[e] == COTA_NONE || !cota_mesh_in_domain(mesh, mesh->twin[e] / 3);
}

/* The Delaunay triangulation of distinct points, which the caller keeps alive. Any order gives the
 * same triangles. Fewer than three points, or all in
 * line, are COTA_ERROR_DATA. */
cota_status cota_mesh_delaunay(cota_context *ctx, const cota_point *points, size_t count,
                               cota_mesh **out);
void cota_mesh_free(cota_mesh *mesh);

/* The domain triangle that holds (x, y), or COTA_NONE. On an edge or a vertex the choice depends
 * on the geometry alone. `hint` is a triangle near the place, or COTA_NONE. */
uint32_t cota_mesh_locate(const cota_mesh *mesh, double x, double y, uint32_t hint);

/* Calls `visit`, in ascending order, with short runs of triangles that include all that meet the
 * box. A run may also hold triangles that miss it or are outside the domain. */
void cota_mesh_visit(const cota_mesh *mesh, const cota_box *box,
                     void (*visit)(uint32_t first, uint32_t count, void *user), void *user);

/* Sets inside[cols * rows] to 1 where cota_mesh_locate() finds the cell centre, else to 0. */
cota_status cota_mesh_mask(cota_context *ctx, const cota_mesh *mesh, const cota_window *window,
                           uint8_t *inside);

#endif
