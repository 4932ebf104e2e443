/* Where a job's surface ends: -max_gap, -extend, and the warnings that name them. */
#ifndef COTA_PLUGIN_COVERAGE_H
#define COTA_PLUGIN_COVERAGE_H

#include "core/tiling/store.h"
#include "gdal_plugin/job/job.h"

/* Narrows the job's clip to the ground within -max_gap, if that is given, of a survey's points and
 * lines, which are in the frame. More points may be in `store`, which may be NULL. */
cota_status cota_job_limit_gaps(cota_job *job, const cota_survey_data *survey,
                                const cota_store *store);

/* Hands the clip of a job that has been fitted to its host, whose own it narrows. */
cota_status cota_job_share_clip(cota_job *job);

/* Lets a surface that is extended be contoured out to the clip and to the raster's extent. */
void cota_job_widen_surface(const cota_job *job, cota_surface *surface);

/* Warns if much of the output is far from every point, or much of the clip gets no height. */
void cota_job_review_coverage(cota_job *job, const cota_surface *surface);

/* A difference in height that two sound surveys of one ground may have, in the heights' unit. */
double cota_job_slight_height(const cota_job *job);

#endif
