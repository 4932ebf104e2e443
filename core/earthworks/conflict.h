/* Whether two surveys of the same ground agree on its height. */
#ifndef COTA_EARTHWORKS_CONFLICT_H
#define COTA_EARTHWORKS_CONFLICT_H

#include "core/base/geometry.h"
#include "core/base/survey.h"

typedef struct cota_conflict {
    bool is_offset; /* most points of each lie to one side of the other, as with two datums */
    bool has_patch; /* part of the ground differs, as at two dates */
    cota_point at;  /* the worst place in such a part */
    double rise;    /* of the second survey above the first: the offset, or else there */
} cota_conflict;

/* Differences within `tolerance` do not count, nor does detail that one survey has between the
 * points of the other. Large surveys are compared on a sample. */
cota_status cota_surveys_compare(cota_context *ctx, const cota_point *const points[2],
                                 const size_t counts[2], double tolerance, cota_conflict *out);

#endif
