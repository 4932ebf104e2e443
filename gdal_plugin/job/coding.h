/* What a job makes of its points' descriptions. */
#ifndef COTA_PLUGIN_CODING_H
#define COTA_PLUGIN_CODING_H

#include "core/linework/linework.h"
#include "drivers/write/json.h"
#include "gdal_plugin/job/job.h"

/* All of it is in the output's coordinates, and not in the frame. */
typedef struct cota_job_coding {
    cota_linework linework; /* empty without -codes */

    /* Every shot as it was read, if a map may draw them. */
    cota_point *shots;
    size_t shot_count;
    cota_point_labels labels;
} cota_job_coding;

void cota_job_coding_free(cota_job_coding *coding);

/* Whether the job's source must be read with the labels of its points. */
bool cota_job_needs_labels(const cota_job *job);

/* Only fills `input.coding`, by -codes or else by the built-in table. */
cota_status cota_job_read_codes(cota_job *job, bool tells_doubts);

/* The codes of the job's source, with their counts and uses, for `cota info`. */
void cota_job_print_codes(cota_job *job);
void cota_job_json_codes(const cota_job *job, cota_json *json);

#endif
