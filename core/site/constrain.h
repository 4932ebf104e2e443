/* Laying segments into a mesh as chains of fixed edges, whatever they meet on the way. */
#ifndef COTA_SITE_CONSTRAIN_H
#define COTA_SITE_CONSTRAIN_H

#include "core/mesh/hull.h"
#include "core/site/duplicates.h"
#include "core/site/edit.h"

typedef enum cota_segment_source {
    COTA_SEGMENT_MEASURED, /* a 3D line's: it imposes its heights */
    COTA_SEGMENT_DRAPED,   /* a 2D line's: it takes the heights that it finds */
    COTA_SEGMENT_FACE,     /* a given face's: it bends to no point, however near */
    COTA_SEGMENT_SIDE,     /* a side of a step: lines that it crosses take its height there */
    COTA_SEGMENT_RELAID    /* part of a fixed edge that had to be split, or a line with no say in
                              heights */
} cota_segment_source;

typedef struct cota_constraint {
    uint32_t from, to;
    uint8_t kind;   /* a cota_edge_kind */
    uint8_t source; /* a cota_segment_source */
} cota_constraint;

typedef struct cota_constrainer {
    cota_editor editor;
    cota_constraint current;
    double tolerance;        /* a vertex this near the current segment lies on it */
    cota_constraint *pieces; /* still to be laid */
    size_t piece_count, piece_capacity;
    cota_numbers crossed;
    uint32_t first_crossing; /* the vertices from here on have an entry in `crossings` */
    struct cota_crossing *crossings;
    size_t crossing_count, crossing_capacity;
    cota_hull hull; /* traced when it is first needed */
    bool
        has_hull_slivers; /* vertices were put on the hull, to part the ground on their two sides */
    cota_line_vertices *vertices; /* counts the conflicts of height */
    const uint32_t *faces;        /* the given ones, once their edges are laid */
    size_t face_count;
    uint64_t *face_sides; /* their ends, sorted, from when a line first crosses a soft edge */
} cota_constrainer;

/* Close it even if this fails. */
cota_status cota_constrainer_open(cota_context *ctx, cota_site *site, size_t capacity,
                                  cota_line_vertices *vertices, cota_constrainer *out);
void cota_constrainer_close(cota_constrainer *c);

/* Warns the processor that a segment at vertex v comes soon. */
void cota_constrain_prefetch(const cota_constrainer *c, uint32_t v);

cota_status cota_constrain(cota_constrainer *c, cota_constraint segment);

/* Sets `vertex` to a vertex at the point, as cota_edit_insert() does within the mesh's slack. A
 * point outside the hull is taken in. */
cota_status cota_constrain_point(cota_constrainer *c, cota_point point, uint32_t hint,
                                 uint32_t *vertex);

/* The height of the triangle's plane at a place in or just beside it. */
double cota_triangle_height(const cota_mesh *mesh, uint32_t triangle, double x, double y);

#endif
