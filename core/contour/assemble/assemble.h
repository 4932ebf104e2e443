/* From a segment buffer's loose fragments to whole lines and bands. */
#ifndef COTA_CONTOUR_ASSEMBLE_ASSEMBLE_H
#define COTA_CONTOUR_ASSEMBLE_ASSEMBLE_H

#include "core/base/context.h"
#include "core/contour/assemble/segment_buffer.h"

/* `out` has its levels, and may have lines already. The segment buffer's lines are freed once they
 * are joined. If `boundary` is not NULL, it takes over the boundaries and no bands are built. */
cota_status cota_segment_buffer_assemble(cota_context *ctx, cota_segment_buffer *buffer, bool bands,
                                         cota_contours *out, cota_fragments *boundary);

#endif
