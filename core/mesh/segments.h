/* Pairs of places, sorted by geometry alone. Work that is done in this order comes out the same
 * whatever the input's order, and whichever far points a tile leaves out. */
#ifndef COTA_MESH_SEGMENTS_H
#define COTA_MESH_SEGMENTS_H

#include "core/base/sort.h"
#include "core/mesh/mesh.h"

typedef struct cota_segment {
    cota_point end[2];
    uint32_t number[2]; /* the owner's: the ends' vertices, or a half-edge */
    uint32_t zone;      /* sorts first, to keep near segments together */
    uint8_t kind;       /* a cota_edge_kind; sorts last, the hardest first */
} cota_segment;

typedef struct cota_segments {
    cota_segment *items;
    size_t count, capacity;
} cota_segments;

/* By place, and then from the highest down. */
static inline int cota_compare_points(const cota_point *a, const cota_point *b)
{
    int order = cota_compare_places(a, b);
    return order ? order : (a->z < b->z) - (a->z > b->z);
}

/* The same segment, from the end that is first by cota_point_before(). */
cota_segment cota_segment_forward(cota_segment segment);

/* Leaves out a segment of no length. */
cota_status cota_segments_add(cota_context *ctx, cota_segments *list, cota_segment segment);

/* Sorts, and keeps the first of those with the same ends. */
void cota_segments_sort(cota_segments *list);

#endif
