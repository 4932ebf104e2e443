/* GDAL reads as much of a number as makes sense to it, and takes 0 for one that is missing: 12,75
 * is 12, and 1x0.5 is 1. So the formats that it parses from text are looked over first. */
#ifndef COTA_DRIVERS_NUMBERS_CHECK_H
#define COTA_DRIVERS_NUMBERS_CHECK_H

#include "drivers/read/input.h"

#include <gdal.h>

/* Fails, with the line, if a coordinate or a height in the dataset's file is no whole number.
 * `z_field` is the field of heights, or NULL. */
cota_status cota_check_numbers(cota_context *ctx, GDALDatasetH dataset, const char *z_field);

typedef struct cota_number_check {
    cota_context *ctx;
    cota_input *input;
    const char *driver;
    const char *z_field; /* NULL unless it is given, and of a numeric type */
    bool needs_z;        /* the heights are those of the geometry */
    double cells;        /* of a raster */
    double nodata;
} cota_number_check;

/* The same on the bytes alone. */
cota_status cota_check_numbers_in(const cota_number_check *check);

/* Its parts, by format. */
cota_status cota_check_grid_numbers(const cota_number_check *check);
cota_status cota_check_line_numbers(const cota_number_check *check);
cota_status cota_check_json_numbers(const cota_number_check *check);
cota_status cota_check_xml_numbers(const cota_number_check *check);

/* Fails because the text, in which `fault` is such as "is not a number", stands on that line. */
cota_status cota_fail_number(cota_context *ctx, long long line, const char *text, size_t size,
                             const char *fault);

/* Whether all of the text is one number. */
bool cota_is_whole_number(const char *text, size_t size);

/* The bytes of an input, one at a time. Start with `check` set, `line` 1 and the rest zero. */
typedef struct cota_byte_stream {
    const cota_number_check *check;
    long long line;
    cota_status status;
    size_t at, size;
    unsigned char block[1 << 14];
} cota_byte_stream;

/* -1 at the end, or after a failure. */
static inline int cota_next_byte(cota_byte_stream *s)
{
    if (s->at == s->size) {
        s->at = s->size = 0;
        if (s->status == COTA_OK)
            s->status = cota_input_read(s->check->ctx, s->check->input, s->block, sizeof s->block,
                                        &s->size);
        if (s->size == 0 || s->status != COTA_OK) {
            s->size = 0;
            return -1;
        }
    }
    s->line += s->block[s->at] == '\n';
    return s->block[s->at++];
}

#endif
