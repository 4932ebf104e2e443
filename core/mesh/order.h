/* Points in the order of a Hilbert curve that is refined wherever they are dense.
 *
 * The order is that of a tree of upright and level cuts, each with points strictly on both sides.
 * Its leaves hold a few points, sorted by cota_point_before(). It depends on the places alone, and
 * points at one place stay in their given order. */
#ifndef COTA_MESH_ORDER_H
#define COTA_MESH_ORDER_H

#include "core/mesh/mesh.h"

/* cuts[i] tells what parts point i from the one before it: 0 within a leaf, else the depth of the
 * cut, with COTA_CUT_BLOCK added if it divides more points than one thread should take. */
typedef uint16_t cota_cut;
enum { COTA_CUT_BLOCK = 0x8000, COTA_CUT_DEPTH = COTA_CUT_BLOCK - 1 };

/* Sorts points whose x and y are finite and just fill `box`, and sets cuts[count]. */
cota_status cota_points_sort(cota_context *ctx, cota_point *points, size_t count,
                             const cota_box *box, cota_cut *cuts);

#endif
