/* Surfaces that wrap a fitted one. Each replaces `*surface` by a wrapper that owns it, or leaves it
 * as it is if its parameters ask for nothing. The caller frees `*surface`, after a failure too. */
#ifndef COTA_FIT_WRAPPERS_H
#define COTA_FIT_WRAPPERS_H

#include "core/surface/surface.h"

/* zmin and zmax, for a method that does not keep to them by itself. */
cota_status cota_surface_bound(cota_context *ctx, cota_surface **surface);
void cota_warn_of_bounds(cota_context *ctx, const cota_site *site, const cota_params *params);

/* A height, bent to meet the bounds within `width` of them. It is C1, exactly at a bound where it
 * was at or past it, and unchanged farther in. */
double cota_ease_within(cota_range bounds, double width, double z);

/* extrapolate=yes. The surface then answers everywhere; its `box` is only where it is contoured,
 * and the caller may widen that. */
cota_status cota_surface_extend(cota_context *ctx, cota_surface **surface);

/* Fits a method that knows no lines to the other points, and blends it into the default surface,
 * which has the ground along the lines to itself. */
cota_status cota_fit_with_lines(cota_context *ctx, cota_site *site, const cota_params *params,
                                cota_surface **out);

#endif
