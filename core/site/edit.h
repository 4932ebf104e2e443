/* Local changes that keep a mesh constrained Delaunay. Meanwhile its triangles may start at any
 * corner, inner fans at any edge, and of its index only the seeds hold: tidy it afterwards. */
#ifndef COTA_SITE_EDIT_H
#define COTA_SITE_EDIT_H

#include "core/site/site.h"

typedef struct cota_numbers {
    uint32_t *items;
    size_t count, capacity;
} cota_numbers;

/* What stands outside one edge of a triangle or polygon that is being rewritten. */
typedef struct cota_outer_edge {
    uint32_t from, twin;
    uint8_t kind;
} cota_outer_edge;

typedef struct cota_editor {
    cota_context *ctx;
    cota_site *site;
    cota_mesh *mesh;
    size_t capacity;       /* the points that the site's and the mesh's arrays have room for */
    cota_numbers suspects; /* half-edges that may no longer be Delaunay */
    struct cota_boundary_side *boundary;
    size_t boundary_capacity;
} cota_editor;

cota_status cota_numbers_push(cota_context *ctx, cota_numbers *list, uint32_t number);

/* Close it even if this fails. */
cota_status cota_editor_open(cota_context *ctx, cota_site *site, size_t capacity, cota_editor *out);
void cota_editor_close(cota_editor *editor);

/* Fixes an edge; a hard one stays hard. */
void cota_edit_fix(cota_editor *editor, uint32_t e, cota_edge_kind kind);

/* Frees a fixed edge, which may then be flipped away. */
cota_status cota_edit_release(cota_editor *editor, uint32_t e);

/* Sets `vertex` to a vertex within `tolerance` of the point, else to a new one there, which may
 * move the site's points. COTA_NONE if the point is outside the hull. */
cota_status cota_edit_insert(cota_editor *editor, cota_point point, double tolerance, uint32_t hint,
                             uint32_t *vertex);

/* Puts a new vertex on half-edge e, whose halves keep its kind. The point may be a rounding off the
 * edge; `vertex` is COTA_NONE if that would turn a triangle over. */
cota_status cota_edit_split(cota_editor *editor, uint32_t e, cota_point point, uint32_t *vertex);

/* Replaces the free edges that a segment crosses by a fixed edge along it. `crossed` lists them in
 * order, each as the half-edge on the near side, which runs from the segment's right to its left.
 */
cota_status cota_edit_insert_edge(cota_editor *editor, const cota_numbers *crossed,
                                  cota_edge_kind kind);

/* Lists the half-edges that a segment crosses, as far as the hull. It is clear if it stays inside,
 * and meets no fixed edge and no vertex on its way. */
cota_status cota_edit_sight(const cota_editor *editor, const cota_point *from, const cota_point *to,
                            cota_numbers *crossed, bool *is_clear);

/* Swaps the diagonal of the two triangles beside a free edge, which must form a convex
 * quadrilateral. They keep their numbers, and the new diagonal is edge 2 of each. It needs no
 * editor, and does not keep the mesh Delaunay. */
void cota_edit_flip(cota_mesh *mesh, uint32_t e);

/* For insert_edge.c: these rewrite a triangle, mend its corners' fans once every triangle around
 * them is rewritten, and flip the suspects until all are Delaunay. */
cota_outer_edge cota_edit_side(const cota_mesh *mesh, uint32_t e);
void cota_edit_set_side(cota_mesh *mesh, uint32_t e, cota_outer_edge side);
void cota_edit_anchor(cota_mesh *mesh, uint32_t triangle);
cota_status cota_edit_settle(cota_editor *editor);

#endif
