/* One reader for each kind of source. All hand what they find to an intake. */
#ifndef COTA_DRIVERS_READERS_H
#define COTA_DRIVERS_READERS_H

#include "drivers/read/input.h"
#include "drivers/read/intake.h"

/* These two choose among the others. `is_own` says that nobody else has the dataset, so that its
 * file may be read directly. */
cota_status cota_read_path(cota_intake *intake);
cota_status cota_read_dataset(cota_intake *intake, GDALDatasetH dataset, bool is_own);

/* `layer` is the table's name for -l and -sql. `srs` may be NULL. */
cota_status cota_read_text(cota_intake *intake, cota_input *input, const char *layer,
                           OGRSpatialReferenceH srs);
cota_status cota_read_las(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs);
cota_status cota_read_landxml(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs);
cota_status cota_read_field_book(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs);

cota_status cota_read_vector(cota_intake *intake, GDALDatasetH dataset, bool is_own);
cota_status cota_read_raster(cota_intake *intake, GDALDatasetH dataset);

/* A sheet, or any other layer whose coordinates are in its fields. */
cota_status cota_read_table(cota_intake *intake, OGRLayerH layer, bool is_sheet);

/* Refuses the options that select from layers and fields, for a format that has neither. */
cota_status cota_refuse_selection(cota_intake *intake, const char *format);

/* Says, and notes for `cota info`, that so many things are left out because the format says so. */
void cota_pass_over(cota_intake *intake, size_t count, const char *things);

/* Fails if the intake holds a fault of GDAL's. */
cota_status cota_check_gdal(const cota_intake *intake);

#endif
