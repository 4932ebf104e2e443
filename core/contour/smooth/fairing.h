/* The surface that bends least within a tolerance of the given one, on a lattice.
 *
 * The bending is that of a thin plate, and it is lessened by projected gradient steps, from the top
 * of a Gaussian pyramid down. Each level stays in a tube around the given heights at that level. A
 * fixed number of steps makes the result depend, but for rounding, only on the nodes within
 * COTA_FAIRING_REACH. */
#ifndef COTA_CONTOUR_SMOOTH_FAIRING_H
#define COTA_CONTOUR_SMOOTH_FAIRING_H

#include "core/contour/smooth/pyramid.h"

enum { COTA_FAIRING_REACH = 256 };

/* Of the tolerance. The rest is for tracing and simplifying. */
#define COTA_FAIRING_SHARE 0.85

/* In metres. Heights that scatter by more are those of rugged ground, however like noise they look.
 */
#define COTA_MOST_NOISE 0.2

typedef struct cota_fairing {
    const cota_nodes *heights;
    double tolerance;
    double share;    /* of that, by which a node may move */
    int fine_levels; /* of the pyramid, which still show single heights; at least 1 */
    int noise_lag;   /* nodes this far apart have errors of their own; 0 if there is no noise */
    double most_noise;
    const cota_nodes *free; /* from 0 where a node must stay to 1; NULL if all are free */
} cota_fairing;

/* What to take off heights near z, so that floats hold them finely enough. It is a round number, on
 * which tiles agree. */
static inline double cota_fairing_base(double z, double tolerance)
{
    return 1024 * tolerance * round(z / (1024 * tolerance));
}

/* `tube`, which may be NULL, is how far each node was allowed to move. Free both after a failure
 * too. */
cota_status cota_fair(cota_context *ctx, const cota_fairing *fairing, cota_nodes *faired,
                      cota_nodes *tube);

#endif
