/* A job's sources: reading them, and keeping the last from being taken for the output. */
#ifndef COTA_PLUGIN_SOURCES_H
#define COTA_PLUGIN_SOURCES_H

#include "gdal_plugin/job/job.h"

/* By position from 0, up to job->input.more_count. */
const char *cota_job_source_at(const cota_job *job, int index);

/* Reads the job's sources as one survey, and nothing else. `sink` may be NULL. */
cota_status cota_job_read_sources(cota_job *job, cota_source_options options, cota_point_sink sink,
                                  void *user);

/* Before any work: fails if the job's target is more likely a source, after which the name of the
 * output was forgotten. */
cota_status cota_job_check_sources(cota_job *job);

/* Takes a warning that starts with the path of the job's own input. Puts "point 379" before each
 * place where that has a named point and, of several sources, names those that hold the places.
 * The places are in the output's coordinates. */
void cota_job_name_points(const cota_job *job, char *text, size_t size);

/* Adds COTA_SOURCES if the job has several, by which a later run knows its own output. */
char **cota_job_name_sources(const cota_job *job, char **metadata);

#endif
