/* Tracing for a caller that changes the lines before it builds the bands. */
#ifndef COTA_CONTOUR_TRACE_H
#define COTA_CONTOUR_TRACE_H

#include "core/base/context.h"
#include "core/contour/assemble/fragments.h"

/* As cota_contours_trace(), but in place of bands it gives the domain's boundary, keyed by band,
 * unless `boundary` is NULL. Free that after a failure too. `detail` is a length at which the
 * surface bends, whatever the size of its triangles; or 0. With it, a miss is the caller's to
 * report. */
cota_status cota_contours_trace_outlined(cota_context *ctx, const cota_surface *surface,
                                         const cota_contour_request *request, double detail,
                                         cota_contours *out, cota_fragments *boundary);

#endif
