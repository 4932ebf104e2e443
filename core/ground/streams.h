/* Gives 2D streams heights that only descend, so that they can be laid as breaklines. */
#ifndef COTA_GROUND_STREAMS_H
#define COTA_GROUND_STREAMS_H

#include "core/base/survey.h"

/* `up` is 1 for heights and -1 for depths. Parts outside the survey are left out, and conflicts
 * with its shots and lines are warned of. Free `out` after a failure too. */
cota_status cota_streams_drape(cota_context *ctx, const cota_survey_data *survey,
                               const cota_lines *streams, double up, cota_lines *out);

#endif
