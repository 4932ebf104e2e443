/* The units of a job's plan and heights. Every command asks here. */
#ifndef COTA_PLUGIN_UNITS_H
#define COTA_PLUGIN_UNITS_H

#include "drivers/crs/units.h"
#include "gdal_plugin/job/job.h"

/* Of the output, once the job is placed. */
cota_units cota_job_units(const cota_job *job);

/* The same, where a further input such as a base supplies what the job's own does not state. */
cota_units cota_job_units_with(const cota_job *job, const cota_source *other);

#endif
