/* The table of methods. Each row names a `const cota_method cota_method_NAME`. A MEMBER may also
 * take part in `blend`, which sums its members in this order. */
#ifndef COTA_FIT_METHOD_TABLE_H
#define COTA_FIT_METHOD_TABLE_H

#include "core/surface/surface.h"

#define COTA_METHODS(ROW, MEMBER)                                                                  \
    ROW(auto)                                                                                      \
    ROW(faired)                                                                                    \
    ROW(shape_preserving)                                                                          \
    MEMBER(linear)                                                                                 \
    MEMBER(clough_tocher)                                                                          \
    ROW(powell_sabin)                                                                              \
    ROW(akima)                                                                                     \
    ROW(recursive)                                                                                 \
    ROW(shepard)                                                                                   \
    MEMBER(natural_neighbor)                                                                       \
    MEMBER(tps)                                                                                    \
    MEMBER(spline)                                                                                 \
    MEMBER(kriging)                                                                                \
    ROW(blend)                                                                                     \
    ROW(bicubic)                                                                                   \
    ROW(biquadratic)                                                                               \
    ROW(sphere)                                                                                    \
    ROW(invdist)                                                                                   \
    ROW(invdistnn)                                                                                 \
    ROW(nearest)                                                                                   \
    ROW(average)                                                                                   \
    ROW(minimum)                                                                                   \
    ROW(maximum)                                                                                   \
    ROW(range)                                                                                     \
    ROW(count)                                                                                     \
    ROW(average_distance)                                                                          \
    ROW(average_distance_pts)

#define COTA_DECLARE_METHOD(name) extern const cota_method cota_method_##name;
COTA_METHODS(COTA_DECLARE_METHOD, COTA_DECLARE_METHOD)

#endif
