/* A job's survey as a point cloud, between the reading and the placing. */
#ifndef COTA_PLUGIN_CLOUD_H
#define COTA_PLUGIN_CLOUD_H

#include "core/ground/ground.h"
#include "gdal_plugin/job/job.h"

/* It borrows the points. A unit that nothing states is taken for the metre. */
cota_cloud cota_job_cloud(cota_job *job);

/* Fills survey.classes. Points that are unclassified or ground get the filter's class, and others
 * keep theirs. With `trusts_files`, a file that has ground is left as it is. */
cota_status cota_job_classify(cota_job *job, bool trusts_files);

#endif
