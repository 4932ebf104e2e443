/* The voids of rasters that came as points: several of them, or a rotated or reprojected one. */
#ifndef COTA_SITE_VOIDS_H
#define COTA_SITE_VOIDS_H

#include "core/site/site.h"

/* Takes out of the domain each triangle between cells that are not neighbours. A triangle with any
 * other corner stays, so a survey can fill a raster's void. */
cota_status cota_site_drop_voids(cota_context *ctx, const cota_survey_data *survey,
                                 cota_site *site);

#endif
