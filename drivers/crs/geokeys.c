/* The keys are wrapped in a TIFF of one cell, so that GDAL interprets them, user-defined
 * projections included. */
#include "drivers/crs/geokeys.h"

#include "core/base/memory.h"
#include "core/base/platform.h"
#include "drivers/base/bytes.h"
#include "drivers/base/setting.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <gdal.h>

enum { TIFF_ASCII = 2, TIFF_SHORT = 3, TIFF_LONG = 4, TIFF_DOUBLE = 12 };
enum {
    KEY_BYTES = 8,
    ENTRY_BYTES = 12,
    DATA_START = 256,
    FIRST_GEO_TAG = 34735,
    LINEAR_UNITS_KEY = 3076,
    LINEAR_UNIT_SIZE_KEY = 3077,
    VERTICAL_CRS_KEY = 4096,
    VERTICAL_UNITS_KEY = 4099
};

/* Where the key's entry is: its number, the tag that holds its value, a count, and the value. */
static const unsigned char *find_key(const cota_geokeys *keys, unsigned key)
{
    for (size_t at = KEY_BYTES; at + KEY_BYTES <= keys->size[0]; at += KEY_BYTES)
        if (cota_u16(keys->bytes[0] + at) == key)
            return keys->bytes[0] + at;
    return NULL;
}

static const char *unit_in(const cota_geokeys *keys, unsigned key)
{
    const unsigned char *entry = find_key(keys, key);
    return entry ? cota_unit_of_code(cota_u16(entry + 6)) : NULL;
}

const char *cota_geokeys_height_unit(const cota_geokeys *keys)
{
    return unit_in(keys, VERTICAL_UNITS_KEY);
}

const char *cota_geokeys_plan_unit(const cota_geokeys *keys)
{
    const unsigned char *size = find_key(keys, LINEAR_UNIT_SIZE_KEY);
    size_t at = size ? cota_u16(size + 6) * sizeof(double) : keys->size[1];
    const char *unit = unit_in(keys, LINEAR_UNITS_KEY);
    return unit || at + sizeof(double) > keys->size[1]
               ? unit
               : cota_unit_of_length(cota_f64(keys->bytes[1] + at));
}

cota_height_system cota_geokeys_heights(const cota_geokeys *keys)
{
    const unsigned char *entry = find_key(keys, VERTICAL_CRS_KEY);
    unsigned code = entry ? cota_u16(entry + 6) : 0;
    cota_height_system system = cota_heights_named(code ? CPLSPrintf("%u", code) : "");
    return system.is_registered ? system : (cota_height_system){0};
}

static void put(unsigned char *at, size_t value, int size)
{
    for (int i = 0; i < size; i++)
        at[i] = (unsigned char)(value >> 8 * i);
}

static void add_entry(unsigned char *tiff, unsigned tag, unsigned type, size_t count, size_t value)
{
    unsigned char *entry = tiff + 10 + (size_t)ENTRY_BYTES * tiff[8]++;
    put(entry, tag, 2);
    put(entry + 2, type, 2);
    put(entry + 4, count, 4);
    put(entry + 8, value, 4);
}

/* Some writers pad the directory with empty keys, which libgeotiff refuses. Gives its size. */
static size_t copy_directory(const cota_geokeys *keys, unsigned char *out)
{
    size_t size = KEY_BYTES;
    memcpy(out, "\1\0\1\0\0", 6);
    for (size_t at = KEY_BYTES; at + KEY_BYTES <= keys->size[0]; at += KEY_BYTES)
        if (cota_u16(keys->bytes[0] + at) != 0) {
            memcpy(out + size, keys->bytes[0] + at, KEY_BYTES);
            size += KEY_BYTES;
        }
    put(out + 6, size / KEY_BYTES - 1, 2);
    return size;
}

static void build_tiff(const cota_geokeys *keys, unsigned char *tiff)
{
    /* Width, height, bits, black is zero, the strip's place and its size. */
    static const unsigned image[][3] = {{256, TIFF_SHORT, 1}, {257, TIFF_SHORT, 1},
                                        {258, TIFF_SHORT, 8}, {262, TIFF_SHORT, 1},
                                        {273, TIFF_LONG, 8},  {279, TIFF_LONG, 1}};
    memcpy(tiff, "II*\0\10\0\0", 8);
    for (size_t i = 0; i < COTA_COUNT(image); i++)
        add_entry(tiff, image[i][0], image[i][1], 1, image[i][2]);
    size_t size = copy_directory(keys, tiff + DATA_START), at = DATA_START + size;
    add_entry(tiff, FIRST_GEO_TAG, TIFF_SHORT, size / 2, DATA_START);
    if (keys->size[1] >= sizeof(double)) {
        memcpy(tiff + at, keys->bytes[1], keys->size[1]);
        add_entry(tiff, FIRST_GEO_TAG + 1, TIFF_DOUBLE, keys->size[1] / sizeof(double), at);
        at += keys->size[1];
    }
    if (keys->size[2]) {
        /* LAS ends each string with a zero byte, GeoTIFF with a bar. The padding keeps the text
         * too long to be taken from the entry itself. */
        for (size_t i = 0; i < keys->size[2]; i++)
            tiff[at + i] = keys->bytes[2][i] ? keys->bytes[2][i] : '|';
        add_entry(tiff, FIRST_GEO_TAG + 2, TIFF_ASCII, keys->size[2] + 4, at);
    }
}

static OGRSpatialReferenceH read_tiff(unsigned char *tiff, size_t size)
{
    static const char *const drivers[] = {"GTiff", NULL}, *const no_siblings[] = {NULL};
    char path[64];
    cota_format(path, sizeof path, "/vsimem/cota_geokeys_%p.tif", (void *)tiff);
    VSIFCloseL(VSIFileFromMemBuffer(path, tiff, size, FALSE));
    char *saved = cota_setting_push("GTIFF_REPORT_COMPD_CS", "YES");
    GDALDatasetH dataset = GDALOpenEx(path, GDAL_OF_RASTER, drivers, NULL, no_siblings);
    OGRSpatialReferenceH srs = dataset ? GDALGetSpatialRef(dataset) : NULL;
    srs = srs && (OSRIsProjected(srs) || OSRIsGeographic(srs)) ? cota_crs_copy(srs) : NULL;
    if (dataset)
        GDALClose(dataset);
    cota_setting_pop("GTIFF_REPORT_COMPD_CS", saved);
    VSIUnlink(path);
    return srs;
}

OGRSpatialReferenceH cota_geokeys_crs(const cota_geokeys *keys)
{
    size_t size = DATA_START + keys->size[0] + keys->size[1] + keys->size[2] + 4;
    unsigned char *tiff = keys->size[0] > KEY_BYTES ? cota_alloc_zero(size, 1) : NULL;
    if (!tiff)
        return NULL;
    build_tiff(keys, tiff);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRSpatialReferenceH srs = read_tiff(tiff, size);
    /* Files often give the code of a vertical CRS in metres, and feet in a key of their own. */
    if (cota_geokeys_height_unit(keys))
        cota_crs_restate(&srs, cota_geokeys_height_unit(keys));
    /* GDAL names the vertical part by a citation, which few files have. */
    if (srs && strstr(cota_crs_name(srs), " + unknown")) {
        OGRSpatialReferenceH renamed = cota_crs_with_heights_of(srs, srs);
        OSRRelease(srs);
        srs = renamed;
    }
    CPLPopErrorHandler();
    free(tiff);
    return srs;
}

bool cota_geokeys_hold_heights(OGRSpatialReferenceH srs)
{
    cota_height_system given = cota_crs_heights(srs), read = {0};
    if (!given.is_stated || given.is_ellipsoidal || OSRGetAuthorityCode(srs, "VERT_CS"))
        return true;
    char path[64];
    cota_format(path, sizeof path, "/vsimem/cota_geokeys_%p.tif", (void *)&given);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDatasetH dataset = GDALCreate(GDALGetDriverByName("GTiff"), path, 1, 1, 1, GDT_Byte, NULL);
    if (dataset) {
        GDALSetSpatialRef(dataset, srs);
        GDALClose(dataset);
    }
    if ((dataset = GDALOpen(path, GA_ReadOnly))) {
        read = cota_crs_heights(GDALGetSpatialRef(dataset));
        GDALClose(dataset);
    }
    VSIUnlink(path);
    VSIUnlink(CPLSPrintf("%s.aux.xml", path));
    CPLPopErrorHandler();
    CPLErrorReset();
    return read.is_stated && EQUAL(read.unit, given.unit) && read.is_depth == given.is_depth;
}
