/* How well the ground around one shot can be known, found without fitting the surface again. */
#ifndef COTA_ACCURACY_SHOT_TEST_H
#define COTA_ACCURACY_SHOT_TEST_H

#include "core/surface/surface.h"

typedef struct cota_shot_test {
    float error;     /* to be expected of the surface near the shot, */
    float distance;  /* at this distance from the data; above 0 */
    float slope;     /* of the surface there */
    float curvature; /* likewise, apart from its creases */
} cota_shot_test;

/* The shot is left out, with all others in a gap as wide as those beside it, and a local spline
 * predicts it. But a shot that was placed on a break is missed by far, while the faces beside it
 * are well known. So the error is at most what the surface bends over such a gap.
 * `shots` is the triangulation of the measured points. */
cota_shot_test cota_test_shot(const cota_surface *surface, const cota_mesh *shots, uint32_t shot);

#endif
