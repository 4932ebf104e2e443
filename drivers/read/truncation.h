/* Some libraries read zeros past the end of a truncated file, and report nothing. */
#ifndef COTA_DRIVERS_READ_TRUNCATION_H
#define COTA_DRIVERS_READ_TRUNCATION_H

#include "core/base/context.h"

#include <gdal.h>

/* Fails if a SQLite database, a classic netCDF file or an ENVI raster is shorter than its header
 * says; or if a grid in text lacks a value or has a damaged one. */
cota_status cota_check_truncation(cota_context *ctx, GDALDatasetH dataset);

#endif
