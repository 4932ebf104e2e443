#include "drivers/read/numbers/check.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/text/number.h"

#include <cpl_string.h>
#include <math.h>

static const struct {
    const char *drivers;
    cota_status (*check)(const cota_number_check *check);
} formats[] = {{"AAIGrid|GRASSASCIIGrid|GSAG", cota_check_grid_numbers},
               {"ZMap|OGR_GMT|MapInfo File", cota_check_line_numbers},
               {"GeoJSON|GeoJSONSeq", cota_check_json_numbers},
               {"GPX|KML|LIBKML|GML|JML", cota_check_xml_numbers}};

static int format_of(const char *driver)
{
    for (int i = 0; i < (int)COTA_COUNT(formats); i++)
        if (cota_text_choice(driver, strlen(driver), formats[i].drivers) >= 0)
            return i;
    return -1;
}

bool cota_is_whole_number(const char *text, size_t size)
{
    double value;
    const char *end = cota_number_scan(text, '.', &value);
    return (end && end == text + size) || cota_text_number(text, size, &value);
}

cota_status cota_fail_number(cota_context *ctx, long long line, const char *text, size_t size,
                             const char *fault)
{
    char shown[64];
    cota_format(shown, sizeof shown, "%.*s", (int)(size < sizeof shown ? size : sizeof shown),
                text);
    for (char *p = shown; *p; p++)
        *p = (char)(*p >= ' ' && *p <= '~' ? *p : '?');
    return cota_fail(ctx, COTA_ERROR_DATA,
                     "line %lld: \"%s\" %s.\nMend it, or export the file again with a point for "
                     "decimals.",
                     line, shown, fault);
}

cota_status cota_check_numbers_in(const cota_number_check *check)
{
    int format = format_of(check->driver);
    return format < 0 ? COTA_OK : formats[format].check(check);
}

static bool is_numeric_field(GDALDatasetH dataset, const char *name)
{
    for (int i = 0; name && i < GDALDatasetGetLayerCount(dataset); i++) {
        OGRFeatureDefnH definition = OGR_L_GetLayerDefn(GDALDatasetGetLayer(dataset, i));
        int field = OGR_FD_GetFieldIndex(definition, name);
        if (field >= 0 && OGR_Fld_GetType(OGR_FD_GetFieldDefn(definition, field)) != OFTString)
            return true;
    }
    return false;
}

/* A KMZ file is a zip of KML files. */
static cota_status check_file(cota_number_check check, const char *path, bool may_be_packed)
{
    cota_input input;
    check.input = &input;
    cota_status status = cota_input_open(check.ctx, path, &input);
    bool is_packed = STARTS_WITH(input.head, "PK\3\4");
    if (status == COTA_OK && input.file && !is_packed)
        status = cota_check_numbers_in(&check);
    cota_input_close(&input);
    if (!is_packed || !may_be_packed)
        return status;
    char *folder = CPLStrdup(CPLSPrintf("/vsizip/{%s}", path));
    char **names = VSIReadDirRecursive(folder);
    for (char **name = names; name && *name && status == COTA_OK; name++)
        if (EQUAL(CPLGetExtension(*name), "kml"))
            status = check_file(check, CPLSPrintf("%s/%s", folder, *name), false);
    CSLDestroy(names);
    CPLFree(folder);
    return status;
}

cota_status cota_check_numbers(cota_context *ctx, GDALDatasetH dataset, const char *z_field)
{
    GDALDriverH driver = GDALGetDatasetDriver(dataset);
    const char *path = GDALGetDescription(dataset);
    cota_number_check check = {ctx, .driver = driver ? GDALGetDriverShortName(driver) : "",
                               .needs_z = !z_field, .nodata = NAN};
    VSIStatBufL info;
    /* A stream cannot be read twice. */
    if (format_of(check.driver) < 0 || STARTS_WITH(path, "/vsistdin") ||
        VSIStatL(path, &info) != 0 || !VSI_ISREG(info.st_mode))
        return COTA_OK;
    check.z_field = is_numeric_field(dataset, z_field) ? z_field : NULL;
    if (GDALGetRasterCount(dataset) > 0) {
        check.cells = (double)GDALGetRasterXSize(dataset) * GDALGetRasterYSize(dataset);
        check.nodata = GDALGetRasterNoDataValue(GDALGetRasterBand(dataset, 1), NULL);
    }
    return check_file(check, path, true);
}
