/* What the fuzz targets share. A target aborts when a parser breaks one of its promises. */
#ifndef COTA_TESTS_FUZZ_H
#define COTA_TESTS_FUZZ_H

#include "drivers/read/source.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition))
_Noreturn void fuzz_fail(const char *condition);

/* The input as a string, for the caller to free(). */
char *fuzz_string(const uint8_t *data, size_t size);

typedef enum fuzz_parser {
    FUZZ_TEXT,
    FUZZ_LAS,
    FUZZ_LANDXML,
    FUZZ_FIELD_BOOK,
    FUZZ_MESH
} fuzz_parser;

/* Hands the bytes to that parser and to no other, so that no input can name a file or a server for
 * GDAL to open. Requires a message on failure, and a sound survey on success. Free `out`. */
cota_status fuzz_read(fuzz_parser parser, const uint8_t *data, size_t size,
                      const cota_source_options *options, cota_source *out);

#endif
