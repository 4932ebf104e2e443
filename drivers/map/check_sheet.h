/* The client's sheet of check shots: a map, the figures, and every shot with its verdict. */
#ifndef COTA_DRIVERS_MAP_CHECK_SHEET_H
#define COTA_DRIVERS_MAP_CHECK_SHEET_H

#include "core/base/labels.h"
#include "drivers/scene/back_end.h"

typedef enum cota_verdict { COTA_PASSED, COTA_FAILED, COTA_UNTESTED } cota_verdict;

/* A residual that equals the tolerance passes, whatever rounding made of it. */
static inline cota_verdict cota_verdict_of(double residual, double tolerance)
{
    return isnan(residual)                     ? COTA_UNTESTED
           : fabs(residual) > tolerance + 1e-9 ? COTA_FAILED
                                               : COTA_PASSED;
}

static inline const char *cota_verdict_word(cota_verdict verdict)
{
    return verdict == COTA_PASSED ? "pass" : verdict == COTA_FAILED ? "fail" : "outside";
}

/* Everything is borrowed. */
typedef struct cota_check_sheet {
    const cota_point *shots; /* x times `x_scale` */
    const cota_point_labels *labels;
    const double *residuals;
    size_t count;
    double tolerance; /* NaN: there are no verdicts */
    double x_scale;
    bool is_lonlat;
    const cota_point *survey; /* for the map, scaled likewise */
    size_t survey_count;
    const char *title, *summary;
    char **facts; /* "Name=value" */
} cota_check_sheet;

cota_status cota_check_sheet_check(cota_context *ctx, const cota_target *target);
cota_status cota_check_sheet_draw(cota_context *ctx, const cota_check_sheet *sheet,
                                  const cota_target *target);

#endif
