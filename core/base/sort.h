/* The two orders that most sorts need. */
#ifndef COTA_BASE_SORT_H
#define COTA_BASE_SORT_H

#include "core/base/geometry.h"

/* -1, 0 or 1, by cota_point_before(). */
static inline int cota_compare_places(const cota_point *a, const cota_point *b)
{
    return cota_point_before(b, a) - cota_point_before(a, b);
}

/* For qsort() and bsearch(), on doubles that are not NaN. */
static inline int cota_ascending(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* The same, on points or on structs that start with one. */
static inline int cota_by_place(const void *a, const void *b) { return cota_compare_places(a, b); }

#endif
