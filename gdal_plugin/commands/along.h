/* The lines of -along, as alignments. */
#ifndef COTA_PLUGIN_ALONG_H
#define COTA_PLUGIN_ALONG_H

#include "drivers/read/landxml/alignments.h"
#include "gdal_plugin/job/job.h"

/* The job has been read. Free `out` after a failure too. */
cota_status cota_job_read_along(cota_job *job, cota_alignments *out);

#endif
