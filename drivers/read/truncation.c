#include "drivers/read/truncation.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "drivers/base/bytes.h"
#include "drivers/read/kind.h"
#include "drivers/read/numbers/check.h"

#include <cpl_string.h>

enum { HEADER_BYTES = 1 << 18, SQLITE_HEADER_BYTES = 100 };

/* Each of these gives the least size of a whole file, or 0 if it cannot tell. */

/* The count of pages holds only if the two change counters agree. */
static double sqlite_size(const unsigned char *header)
{
    unsigned page_size = (unsigned)header[16] << 8 | header[17];
    bool is_current = cota_big_u32(header + 24) == cota_big_u32(header + 92);
    return is_current ? (double)cota_big_u32(header + 28) * (page_size == 1 ? 65536 : page_size)
                      : 0;
}

typedef struct {
    const unsigned char *at, *end;
    bool overrun;
} netcdf_header;

static uint32_t take_word(netcdf_header *header)
{
    header->overrun |= header->end - header->at < 4;
    if (header->overrun)
        return 0;
    header->at += 4;
    return cota_big_u32(header->at - 4);
}

/* Skips a count, and that many items padded to whole words. */
static void skip_items(netcdf_header *header, uint64_t item_size)
{
    for (uint64_t words = (take_word(header) * item_size + 3) / 4; words > 0 && !header->overrun;
         words--)
        take_word(header);
}

static uint32_t begin_list(netcdf_header *header)
{
    take_word(header);
    return take_word(header);
}

static void skip_attributes(netcdf_header *header)
{
    static const unsigned type_sizes[8] = {0, 1, 1, 2, 4, 4, 8, 0};
    for (uint32_t left = begin_list(header); left > 0 && !header->overrun; left--) {
        skip_items(header, 1);
        skip_items(header, type_sizes[take_word(header) % 8]);
    }
}

/* The header lists dimensions, attributes, and then the variables with their sizes and places. Of
 * those that have records only the first is counted. */
static double netcdf_size(const unsigned char *bytes, size_t size)
{
    netcdf_header header = {bytes + 4, bytes + size};
    bool has_records = take_word(&header) > 0, has_record_dimension = false;
    for (uint32_t left = begin_list(&header); left > 0 && !header.overrun; left--) {
        skip_items(&header, 1);
        has_record_dimension |= take_word(&header) == 0;
    }
    skip_attributes(&header);
    double end = 0;
    for (uint32_t left = begin_list(&header); left > 0 && !header.overrun; left--) {
        skip_items(&header, 1);
        skip_items(&header, 4);
        skip_attributes(&header);
        take_word(&header);
        double length = take_word(&header), start = take_word(&header);
        if (bytes[3] == 2)
            start = start * 4294967296.0 + take_word(&header);
        end = cota_max(end, start + length - 3); /* the last padding may be missing */
    }
    return header.overrun || (has_record_dimension && !has_records) ? 0 : end;
}

static double envi_size(GDALDatasetH dataset)
{
    const char *offset = GDALGetMetadataItem(dataset, "header_offset", "ENVI");
    const char *compression = GDALGetMetadataItem(dataset, "file_compression", "ENVI");
    if (GDALGetRasterCount(dataset) == 0 || (compression && strcmp(compression, "0") != 0))
        return 0;
    return (offset ? cota_strtod(offset, NULL) : 0) +
           (double)GDALGetRasterXSize(dataset) * GDALGetRasterYSize(dataset) *
               GDALGetRasterCount(dataset) *
               GDALGetDataTypeSizeBytes(GDALGetRasterDataType(GDALGetRasterBand(dataset, 1)));
}

static double stated_size(const char *path)
{
    unsigned char *header = cota_alloc(HEADER_BYTES, 1);
    VSILFILE *file = header ? VSIFOpenL(path, "rb") : NULL;
    size_t size = file ? VSIFReadL(header, 1, HEADER_BYTES, file) : 0;
    double stated = 0;
    if (size >= SQLITE_HEADER_BYTES && memcmp(header, "SQLite format 3", 16) == 0)
        stated = sqlite_size(header);
    else if (size >= 4 && memcmp(header, "CDF", 3) == 0 && (header[3] == 1 || header[3] == 2))
        stated = netcdf_size(header, size);
    if (file)
        VSIFCloseL(file);
    free(header);
    return stated;
}

/* While a database is being written, its newest pages are in a log beside it. */
static bool has_log(const char *path)
{
    VSIStatBufL info;
    return VSIStatL(CPLSPrintf("%s-wal", path), &info) == 0;
}

cota_status cota_check_truncation(cota_context *ctx, GDALDatasetH dataset)
{
    if (GDALGetRasterCount(dataset) > 0)
        COTA_TRY(cota_check_numbers(ctx, dataset, NULL));
    bool is_envi = cota_dataset_has_driver(dataset, "ENVI");
    bool is_database =
        cota_dataset_has_driver(dataset, "GPKG") || cota_dataset_has_driver(dataset, "SQLite");
    if (!is_envi && !is_database && !cota_dataset_has_driver(dataset, "netCDF"))
        return COTA_OK;
    char **files = GDALGetFileList(dataset);
    VSIStatBufL info = {0};
    double stated = 0;
    if (files && *files && VSIStatL(*files, &info) == 0 && !(is_database && has_log(*files)))
        stated = is_envi ? envi_size(dataset) : stated_size(*files);
    CSLDestroy(files);
    if ((double)info.st_size >= stated)
        return COTA_OK;
    return cota_fail(
        ctx, COTA_ERROR_DATA,
        "it has %.0f bytes where its header needs %.0f, so it is truncated.\nGet a whole copy.",
        (double)info.st_size, stated);
}
