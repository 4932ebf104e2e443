/* What kind of source a path is. Its first bytes count for more than its name. */
#ifndef COTA_DRIVERS_KIND_H
#define COTA_DRIVERS_KIND_H

#include "drivers/read/input.h"
#include "drivers/read/source.h"

enum { COTA_PATH_BYTES = 4096 };

/* Unless this option is NO, GDAL writes a file of notes beside a gzipped source. */
#define COTA_GZIP_NOTES "CPL_VSIL_GZIP_WRITE_PROPERTIES"

/* Cota reads all but the last itself, and leaves the others to GDAL. */
typedef enum cota_source_kind {
    COTA_KIND_TEXT,
    COTA_KIND_LAS,
    COTA_KIND_LANDXML,
    COTA_KIND_FIELD_BOOK, /* of an instrument or a data collector */
    COTA_KIND_MESH,
    COTA_KIND_OTHER
} cota_source_kind;

cota_source_kind cota_kind_of(const char *path, const cota_input *input);

/* Whether a file that GDAL would not open is worth trying as a table. */
bool cota_may_be_text(const char *path, const cota_input *input);

/* The name under which GDAL sees through compression, and reads "-" as standard input. */
void cota_path_unpacked(const char *path, char out[COTA_PATH_BYTES]);

/* The path without .gz, and without the extension before that. */
void cota_path_stem(const char *path, char stem[COTA_PATH_BYTES], const char **extension);

/* NULL also for a table of points that GDAL would take for a raster. */
GDALDatasetH cota_open_with_gdal(const char *path, const cota_source_options *options);

bool cota_dataset_has_driver(GDALDatasetH dataset, const char *name);

/* A dataset may have both bands and layers; the options then decide. */
bool cota_dataset_is_raster(GDALDatasetH dataset, const cota_source_options *options);

#endif
