/* Streams the sources of a plan, once and in bounded memory, into a store. */
#ifndef COTA_PLUGIN_TILE_SPOOL_H
#define COTA_PLUGIN_TILE_SPOOL_H

#include "gdal_plugin/tile/folder.h"

typedef struct cota_spool {
    cota_job *job;
    cota_store store;
    double z_min, z_max;
    cota_point_list sample; /* every `stride`th point, in the order read */
    uint64_t stride;

    /* Private. */
    VSILFILE *file;
    cota_point_list batch;
    cota_point *scratch;
    cota_span span, *spans; /* of everything, and of each bucket */
    size_t bucket_capacity, span_capacity;
    uint64_t seen;
} cota_spool;

/* Writes the file of points at `path`, and places the job as cota_job_read() does. The store, its
 * lines and the sample are then in the frame. Call cota_spool_free() after a failure too. */
cota_status cota_spool_sources(cota_job *job, const char *path, cota_spool *spool);
void cota_spool_free(cota_spool *spool);

#endif
