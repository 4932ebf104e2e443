/* Fields whose text OGR would turn into a number by reading a part of it. */
#ifndef COTA_DRIVERS_NUMBERS_FIELDS_H
#define COTA_DRIVERS_NUMBERS_FIELDS_H

#include "drivers/read/features.h"

/* Where a VRT makes its points from columns of text, has those read in place of its geometry.
 * `place_fields` must last as long as `features` uses it. */
void cota_take_over_vrt_columns(cota_features *features, GDALDatasetH dataset, OGRLayerH layer,
                                int place_fields[2]);

/* SQLite lets a column of numbers hold text. Fails if that of the heights does. */
cota_status cota_check_stored_heights(const cota_features *features, OGRLayerH layer);

/* Whether this warning of GDAL's says that it read only a part of a coordinate or a height. */
bool cota_warns_of_partial_number(const cota_source_options *options, const char *warning);

#endif
