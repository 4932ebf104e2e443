/* The standard error of a surface that has no error measure of its own. It follows from tests at
 * the shots around a place (shot_test.h), and from the place's distance to the nearest. */
#ifndef COTA_ACCURACY_STANDARD_ERROR_H
#define COTA_ACCURACY_STANDARD_ERROR_H

#include "core/surface/surface.h"

/* A surface that only serves cota_surface_fill_error(). `surface` must outlive it, and its site
 * have a mesh. */
cota_status cota_error_surface(cota_context *ctx, const cota_surface *surface, cota_surface **out);

/* Its root mean square over the domain. */
cota_status cota_estimate_rmse(cota_context *ctx, const cota_surface *surface, double *rmse);

#endif
