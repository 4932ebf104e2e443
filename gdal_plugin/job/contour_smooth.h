/* What -smooth means for a job. */
#ifndef COTA_PLUGIN_CONTOUR_SMOOTH_H
#define COTA_PLUGIN_CONTOUR_SMOOTH_H

#include "core/contour/smooth/smooth.h"
#include "gdal_plugin/job/job.h"

/* Refuses a value that is none of T, auto and none. */
cota_status cota_job_check_smooth(cota_job *job);

/* Whether the job's raster, or else its surface, is smoothed. `grid` is NULL for a surface. */
bool cota_job_smooths(const cota_job *job, const cota_height_grid *grid);

/* For the job's source, whose heights have that range. They may be anything if -i is given. */
cota_status cota_job_smoothing(cota_job *job, double z_min, double z_max, cota_smoothing *out);

/* As cota_contours_trace() and cota_march(), with the job's smoothing and its report. */
cota_status cota_job_trace(cota_job *job, const cota_contour_request *request, double z_min,
                           double z_max, cota_contours *out);
cota_status cota_job_march(cota_job *job, const cota_height_grid *grid, const cota_level_rule *rule,
                           bool bands, double z_min, double z_max, cota_contours *out);

#endif
