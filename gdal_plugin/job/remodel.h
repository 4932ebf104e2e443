/* What the steps that remodel a survey's ground share: -paste and -pad. */
#ifndef COTA_PLUGIN_REMODEL_H
#define COTA_PLUGIN_REMODEL_H

#include "core/earthworks/splice.h"
#include "gdal_plugin/job/job.h"

/* Begins and reads a job within this one, for a source that is read as the job's own is. Start both
 * results from zero, and free them after a failure too. */
cota_status cota_job_read_further(cota_job *job, const char *path, cota_options **options,
                                  cota_job *further);

/* The flat triangles of a job's survey. */
typedef struct cota_job_ground {
    cota_terrain terrain;
    bool is_as_surveyed; /* no earlier step has remodelled it */
    bool has_own_domain; /* its faces or its voids say where it ends */
} cota_job_ground;

/* Leaves the survey with only its rules. Free the terrain after a failure too. */
cota_status cota_job_take_ground(cota_job *job, const char *option, cota_job_ground *out);

static inline bool cota_job_is_flat(const cota_job *job)
{
    return job->fit.params.method->flags & COTA_METHOD_TIN;
}

/* How firmly the edges of a design are fixed, so that the job's method keeps its faces flat. */
static inline cota_edge_kind cota_job_design_edges(const cota_job *job)
{
    return cota_job_is_flat(job) ? COTA_EDGE_SOFT : COTA_EDGE_HARD;
}

/* Adds the part of the ground that stays, and makes the splice the job's survey. `covers` tells
 * where the rest of the splice has a surface. */
cota_status cota_job_remodel(cota_job *job, const cota_job_ground *ground, cota_splice_part rest,
                             cota_place_test covers, cota_splice *splice);

#endif
