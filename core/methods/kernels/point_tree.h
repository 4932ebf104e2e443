/* A tree of boxes over the points, which gives a box its neighbours from all sides: every point
 * near it, and ever fewer with distance. The rules below decide its shape, both here and where
 * core/tiling/skeleton.c walks it over points that are not in memory. */
#ifndef COTA_KERNELS_POINT_TREE_H
#define COTA_KERNELS_POINT_TREE_H

#include "core/base/geometry.h"
#include "core/methods/kernels/system.h"

enum { COTA_SECTORS = 16, COTA_LEAF_POINTS = 8, COTA_TREE_DEPTH = 160 };

/* Boxes are cut off centre, and squares always the same way, so that no choice on a lattice is left
 * to rounding. */
#define COTA_BOX_SPLIT_AT 0.4961803
static inline bool cota_cut_across_x(const cota_box *box)
{
    return box->xmax - box->xmin > 1.0731 * (box->ymax - box->ymin);
}

static inline cota_xy cota_cut_point(const cota_box *box)
{
    return (cota_xy){box->xmin + COTA_BOX_SPLIT_AT * (box->xmax - box->xmin),
                     box->ymin + (1.0013 - COTA_BOX_SPLIT_AT) * (box->ymax - box->ymin)};
}

/* The part of the box before the cut (0) or after it (1). */
static inline cota_box cota_cut_side(const cota_box *box, int side)
{
    cota_box part = *box;
    if (cota_cut_across_x(box))
        *(side ? &part.xmin : &part.xmax) = cota_cut_point(box).x;
    else
        *(side ? &part.ymin : &part.ymax) = cota_cut_point(box).y;
    return part;
}

/* Where a node's points are parted. A point on the cut belongs after it. */
typedef struct cota_tree_cut {
    bool across_x;
    double at;
} cota_tree_cut;

static inline cota_tree_cut cota_tree_cut_of(const cota_box *box)
{
    bool across_x = cota_cut_across_x(box);
    return (cota_tree_cut){across_x, across_x ? cota_cut_point(box).x : cota_cut_point(box).y};
}

static inline bool cota_is_before_cut(cota_tree_cut cut, double x, double y)
{
    return (cut.across_x ? x : y) < cut.at;
}

static inline bool cota_is_leaf(size_t count, int depth)
{
    return count <= COTA_LEAF_POINTS || depth == COTA_TREE_DEPTH;
}

static inline double cota_box_gap2(const cota_box *a, const cota_box *b)
{
    double dx = cota_max(cota_max(a->xmin - b->xmax, b->xmin - a->xmax), 0);
    double dy = cota_max(cota_max(a->ymin - b->ymax, b->ymin - a->ymax), 0);
    return dx * dx + dy * dy;
}

/* The point with the least of this is its node's delegate. It is a bound for all in `place`. */
static inline double cota_delegate_distance2(const cota_box *node, cota_box place)
{
    cota_xy cut = cota_cut_point(node);
    return cota_box_gap2(&place, &(cota_box){cut.x, cut.y, cut.x, cut.y});
}

/* Seen from `core`, one point stands for a node that is at most half as large as it is far. */
static inline bool cota_is_delegated(const cota_box *node, const cota_box *core)
{
    double size = cota_max(node->xmax - node->xmin, node->ymax - node->ymin);
    return size * size <= 0.25 * cota_box_gap2(node, core);
}

typedef struct cota_point_node {
    cota_box box;
    uint32_t first, count; /* in the tree's data */
    uint32_t children;     /* the first of two; 0 for a leaf */
    uint32_t delegate;     /* the point that stands for all of them from afar */
} cota_point_node;

typedef struct cota_point_tree {
    cota_datum *data; /* about the origin that the tree was built with */
    size_t count;
    cota_point_node *nodes;
    size_t node_count, node_capacity;
} cota_point_tree;

/* With a `kernel` that has noise, points so close that only their mean tells are pooled. Free the
 * tree after a failure too. */
cota_status cota_point_tree_build(cota_context *ctx, const cota_point *points, size_t count,
                                  cota_xy origin, const cota_kernel *kernel, cota_point_tree *tree);
void cota_point_tree_free(cota_point_tree *tree);

/* Writes the points in the closed box, but no more than `limit`, and gives their number. */
size_t cota_point_tree_inside(const cota_point_tree *tree, const cota_box *box, size_t limit,
                              cota_datum *found);

/* Writes up to `per_sector` points outside `hole` for each direction, and gives their number. They
 * are spaced in proportion to their distance from `core`, a box within the hole. */
size_t cota_point_tree_around(const cota_point_tree *tree, const cota_box *core,
                              const cota_box *hole, int per_sector, cota_datum *found);

#endif
