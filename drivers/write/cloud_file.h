/* A classified cloud as LAS, LAZ or CSV. */
#ifndef COTA_DRIVERS_CLOUD_FILE_H
#define COTA_DRIVERS_CLOUD_FILE_H

#include "core/base/survey.h"
#include "drivers/write/staging.h"

#include <ogr_srs_api.h>

typedef struct cota_cloud_output {
    const cota_survey_data *survey; /* with its classes */
    OGRSpatialReferenceH srs;       /* may be NULL */
    bool is_lonlat;
    /* The plain LAS files that hold the survey's points, record for record; or none. All that they
     * have is kept. `names` are what the user calls them. */
    char **originals, **names;
} cota_cloud_output;

cota_status cota_cloud_write_csv(cota_context *ctx, const cota_cloud_output *cloud,
                                 const cota_target *target);

/* Writes straight to `path`, which the caller stages. Messages call it `name`. */
cota_status cota_cloud_write_las(cota_context *ctx, const cota_cloud_output *cloud,
                                 const char *path, const char *name);

#endif
