/* What the two halves of the LAS reader share. Only they include it. */
#ifndef COTA_DRIVERS_LAS_READER_H
#define COTA_DRIVERS_LAS_READER_H

#include "drivers/base/las_layout.h"
#include "drivers/crs/geokeys.h"
#include "drivers/read/las/attributes.h"
#include "drivers/read/readers.h"

enum { LOW_NOISE = 7, HIGH_NOISE = 18, GROUND = 2, BLOCK_BYTES = 1 << 18 };

/* A coordinate is (stored + shift) / divisor where that is exact, which gives the very number that
 * its decimals would in a text file; else stored * scale + offset. */
typedef struct {
    double scale, offset, shift, divisor, low, high;
} cota_las_axis;

typedef struct {
    cota_intake *intake;
    cota_input *input;
    uint64_t position;
    unsigned char header[NEW_HEADER_BYTES];
    unsigned format;
    size_t point_size;
    uint64_t count;
    cota_las_axis axes[3];
    bool wanted[COTA_LAS_CLASSES];
    cota_geokeys keys;
    const char *laz_path; /* NULL unless it is packed */
    unsigned char *wkt, *laz_settings, *block;
    size_t laz_settings_size;
    cota_point *points;
    size_t capacity;
    uint8_t *classes; /* of `points` */
    size_t class_capacity, column_capacity;
    cota_las_fields *fields; /* NULL without -where and -zfield */
    size_t withheld, outliers;
} cota_las_reader;

cota_status cota_las_read_exactly(cota_las_reader *reader, void *bytes, size_t size);

/* Reads all that comes before the points, and starts the layer in the file's CRS, else the
 * sidecar's. */
cota_status cota_las_read_head(cota_las_reader *reader, OGRSpatialReferenceH sidecar);

#endif
