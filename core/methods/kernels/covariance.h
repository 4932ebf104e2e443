/* Kriging's covariance, and its estimation from the points. */
#ifndef COTA_KERNELS_COVARIANCE_H
#define COTA_KERNELS_COVARIANCE_H

#include "core/methods/kernels/kernel.h"
#include "core/site/site.h"

/* As the parameters of `kriging`. NaN marks what is still to be estimated. */
typedef struct cota_covariance {
    double range, smoothness, sill, nugget, anisotropy, angle;
    bool planar;
} cota_covariance;

/* Sets the table's smoothness, and gives the kernel that uses it. */
cota_kernel cota_covariance_kernel(const cota_covariance *covariance, cota_matern *matern);

/* Fills in the unknowns, to four digits. `matern` is scratch space. */
cota_status cota_covariance_estimate(cota_context *ctx, const cota_site *site, cota_matern *matern,
                                     cota_covariance *covariance);

#endif
