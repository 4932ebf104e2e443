/* What `cota validate` found, and how it is told. */
#ifndef COTA_PLUGIN_VALIDATE_H
#define COTA_PLUGIN_VALIDATE_H

#include "core/accuracy/validation.h"
#include "gdal_plugin/job/job.h"

typedef struct cota_comparison {
    cota_candidate *candidates; /* at the end, best first */
    size_t candidate_count;

    /* The check points, or the site's, in the frame. */
    const cota_point *points;
    size_t point_count;
    double *residuals; /* of the best method, for each point; NaN where it was not tested */
    bool *suspect;     /* NULL if blunders were not looked for */

    cota_site *site; /* with its folds, for cross-validation; else NULL */
    cota_folds folds;
    cota_point *checks;
    cota_point_labels labels; /* of the checks */
} cota_comparison;

/* The survey in a file of check points, in the job's frame: its checks, count and labels. */
cota_status cota_read_checks(cota_job *job, const char *path, cota_comparison *into);

void cota_comparison_print(cota_job *job, const cota_comparison *comparison);
cota_status cota_comparison_write(cota_job *job, const cota_comparison *comparison,
                                  const char *path);

/* validate_sheet.c: how many check points are beyond -tolerance, and the sheet of -report. */
size_t cota_comparison_failures(const cota_job *job, const cota_comparison *comparison);
cota_status cota_comparison_draw(cota_job *job, const cota_comparison *comparison,
                                 const cota_target *target);

#endif
