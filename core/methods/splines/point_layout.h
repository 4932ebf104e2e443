/* How evenly a survey's points cover their ground, judged from its triangulation. */
#ifndef COTA_SPLINES_POINT_LAYOUT_H
#define COTA_SPLINES_POINT_LAYOUT_H

#include "core/site/site.h"

/* Each is 0 for random points and square lattices, and rises to 1. */
typedef struct cota_point_layout {
    double strings;  /* the points follow lines, as on tracks and digitised contours */
    double gaps;     /* some gap is many times wider than near points are apart */
    double thinness; /* the points are all but in line, and leave the slope across it open */
} cota_point_layout;

cota_point_layout cota_point_layout_of(const cota_site *site);

#endif
