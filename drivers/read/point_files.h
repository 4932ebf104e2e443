/* Layers of plain points in the two commonest formats. These readers stand beside OGR's for speed:
 * it allocates a feature and a geometry for each row, on one thread, and took over four times as
 * long for 500,000 points in either format. To compare, give -timings with and without -where 1=1:
 * OGR reads every layer that is queried or is not plain points, and opens every file. */
#ifndef COTA_DRIVERS_POINT_FILES_H
#define COTA_DRIVERS_POINT_FILES_H

#include "drivers/read/features.h"

/* Each reads the whole layer and sets `done`; or reads nothing, and leaves the layer to OGR. */
cota_status cota_read_geopackage_points(cota_features *features, GDALDatasetH dataset,
                                        OGRLayerH layer, bool *done);
cota_status cota_read_shapefile_points(cota_features *features, GDALDatasetH dataset,
                                       OGRLayerH layer, bool *done);

/* Fails if a file of the Shapefile is shorter than its header says, or if they disagree. */
cota_status cota_check_shapefile(cota_context *ctx, GDALDatasetH dataset, OGRLayerH layer);

#endif
