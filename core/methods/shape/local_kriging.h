/* The ground around a point, kriged from its neighbours. Eight points are solved at once.
 *
 * Nothing says beforehand whether the ground there is rough or smooth, or whether it runs on in one
 * direction as a bank does. So several covariances are tried, and their surfaces are averaged by
 * their likelihoods. An average, unlike a choice, changes little when the heights change little. */
#ifndef COTA_SHAPE_LOCAL_KRIGING_H
#define COTA_SHAPE_LOCAL_KRIGING_H

#include "core/methods/triangles/local_spline.h"

/* Each edge of the point is probed at this share of its length. */
#define COTA_PROBE_AT (1.0 / 3)

typedef struct cota_kriging_answers {
    double x[COTA_LANES], y[COTA_LANES]; /* the gradient at the point */
    /* To the probe on the way to each adjacent neighbour. */
    double rise[COTA_MAX_STENCIL][COTA_LANES];
    double smoothness[COTA_LANES]; /* from 0 to 1: how sure it is that the ground is smooth */
    double roughness[COTA_LANES];  /* likewise, that it is rough or broken */
    double roundness[COTA_LANES];  /* and that it has a slope everywhere, and no direction */
} cota_kriging_answers;

/* `quick` tries fewer covariances. */
typedef void cota_kriging_solver(const cota_spline_problems *in, bool quick,
                                 cota_kriging_answers *out);
cota_kriging_solver cota_local_kriging_portable, cota_local_kriging_avx2, cota_local_kriging_avx512;

#endif
