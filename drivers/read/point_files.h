/* Layers of plain points in the two commonest formats. These readers stand beside OGR's for speed:
 * it allocates a feature and a geometry for each row, on one thread. OGR still opens the file, and
 * reads every layer that is not plain points. */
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
