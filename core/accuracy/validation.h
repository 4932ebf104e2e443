/* Methods put to the test at points that they were not fitted to. */
#ifndef COTA_ACCURACY_VALIDATION_H
#define COTA_ACCURACY_VALIDATION_H

#include "core/accuracy/folds.h"
#include "core/surface/surface.h"

/* Of residuals, the surface less the measured height. NaN if there are none. */
typedef struct cota_score {
    size_t count;
    double rmse, mae, bias, p95, max;
} cota_score;

/* One method's part in a comparison. */
typedef struct cota_candidate {
    cota_params params;
    double *residuals; /* for each test; NaN where the surface has no value */
    double seconds;    /* to fit once and predict */
    cota_score score;
    cota_status status; /* of a method that cannot fit these points, */
    char message[512];  /* and why */
} cota_candidate;

/* These two give each candidate its residuals, to be released with free(), after a failure too. A
 * candidate's own refusal goes to its `status`. */
cota_status cota_cross_validate(cota_context *ctx, const cota_folds *folds,
                                cota_candidate *candidates, size_t count);
cota_status cota_check_validate(cota_context *ctx, const cota_survey_data *survey,
                                const cota_point *checks, size_t check_count,
                                cota_candidate *candidate);

/* Scores the candidates that did not fail, all on the tests at which each has a value. */
cota_status cota_score_candidates(cota_context *ctx, cota_candidate *candidates, size_t count,
                                  size_t test_count);

/* Whether a failure is the method's verdict on the points, which need not stop a comparison. */
static inline bool cota_is_refusal(cota_status status)
{
    return status != COTA_OK && status != COTA_ERROR_MEMORY && status != COTA_CANCELLED;
}

#endif
