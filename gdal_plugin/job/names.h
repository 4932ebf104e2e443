/* Points picked by their names: -drop, and lines that are chains of names. */
#ifndef COTA_PLUGIN_NAMES_H
#define COTA_PLUGIN_NAMES_H

#include "gdal_plugin/job/job.h"

/* Whether the job's options pick points by name, so that its source must be read with them. */
bool cota_job_needs_names(const cota_job *job);

/* Fails unless some point of the job has a name. `use` is what needs them. */
cota_status cota_job_check_names(cota_job *job, const char *use);

/* Whether the file starts with a chain of names, such as 213-214-215. */
bool cota_is_chain_file(const char *path);

/* Its lines, through the job's points. Free `out` after a failure too. */
cota_status cota_job_read_chains(cota_job *job, const char *path, cota_lines *out);

#endif
