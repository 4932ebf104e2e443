#include "drivers/read/kind.h"

#include "core/base/memory.h"
#include "drivers/base/setting.h"
#include "drivers/read/instruments/instruments.h"
#include "drivers/read/meshes/meshes.h"
#include "drivers/read/truncation.h"

#include <cpl_string.h>

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && EQUAL(dot + 1, extension);
}

void cota_path_stem(const char *path, char stem[COTA_PATH_BYTES], const char **extension)
{
    cota_format(stem, COTA_PATH_BYTES, "%s",
                path + (STARTS_WITH(path, "/vsigzip/") ? strlen("/vsigzip/") : 0));
    if (has_extension(stem, "gz"))
        *strrchr(stem, '.') = '\0';
    char *dot = strrchr(CPLGetFilename(stem), '.');
    *extension = dot ? dot + 1 : "";
    if (dot)
        *dot = '\0';
}

/* Grids in text form start with a keyword of their own. */
static bool starts_as_text_raster(const char *head)
{
    static const char *const keywords[] = {"ncols", "nrows", "north:", "xllc", "cellsize", "DSAA"};
    head += strspn(head, " \t\r\n");
    for (size_t i = 0; i < COTA_COUNT(keywords); i++)
        if (EQUALN(head, keywords[i], strlen(keywords[i])))
            return true;
    return false;
}

static bool starts_with_markup(const cota_input *input)
{
    size_t i = 0;
    while (i < input->head_size && strchr(" \t\r\n\xef\xbb\xbf\xff\xfe", input->head[i]))
        i++;
    return input->head[i] == '<' || input->head[i] == '{';
}

cota_source_kind cota_kind_of(const char *path, const cota_input *input)
{
    static const char *const text_extensions[] = {"csv", "tsv", "psv", "txt", "xyz", "pts", "asc"};
    if (!input->file)
        return COTA_KIND_OTHER;
    if (STARTS_WITH(input->head, "LASF"))
        return COTA_KIND_LAS;
    char stem[COTA_PATH_BYTES];
    const char *extension;
    cota_path_stem(path, stem, &extension);
    if (cota_is_mesh(input->head, extension))
        return COTA_KIND_MESH;
    char head[COTA_INPUT_HEAD + 1];
    cota_input_narrow_head(input, head);
    if (cota_instrument_format_of(input))
        return COTA_KIND_FIELD_BOOK;
    if (starts_with_markup(input))
        return strstr(head, "<LandXML") || strstr(head, ":LandXML ") ? COTA_KIND_LANDXML
                                                                     : COTA_KIND_OTHER;
    if (starts_as_text_raster(input->head) || STARTS_WITH(input->head, "PK\3\4"))
        return COTA_KIND_OTHER;
    for (size_t i = 0; i < COTA_COUNT(text_extensions); i++)
        if (EQUAL(extension, text_extensions[i]))
            return COTA_KIND_TEXT;
    return input->size == 0 ? COTA_KIND_TEXT : COTA_KIND_OTHER; /* a pipe cannot be opened twice */
}

bool cota_dataset_has_driver(GDALDatasetH dataset, const char *name)
{
    GDALDriverH driver = GDALGetDatasetDriver(dataset);
    return driver && EQUAL(GDALGetDriverShortName(driver), name);
}

void cota_path_unpacked(const char *path, char out[COTA_PATH_BYTES])
{
    bool is_packed = !STARTS_WITH(path, "/vsigzip/") && !STARTS_WITH(path, "/vsizip/");
    const char *prefix = !is_packed                   ? ""
                         : has_extension(path, "gz")  ? "/vsigzip/"
                         : has_extension(path, "zip") ? "/vsizip/"
                                                      : "";
    cota_format(out, COTA_PATH_BYTES, "%s%s", prefix, strcmp(path, "-") == 0 ? "/vsistdin/" : path);
}

GDALDatasetH cota_open_with_gdal(const char *path, const cota_source_options *options)
{
    char name[COTA_PATH_BYTES];
    cota_path_unpacked(path, name);
    CPLErrorReset();
    /* GDAL's XYZ driver would scan a whole table of points, only to refuse it. */
    GDALDriverH driver = GDALIdentifyDriver(name, NULL);
    if (driver && EQUAL(GDALGetDriverShortName(driver), "XYZ"))
        return NULL;
    return GDALOpenEx(name, GDAL_OF_RASTER | GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, NULL,
                      (const char *const *)options->open_options, NULL);
}

bool cota_dataset_is_raster(GDALDatasetH dataset, const cota_source_options *options)
{
    bool wants_layers = options->sql || options->layers ||
                        (!options->band && cota_dataset_has_driver(dataset, "GPKG"));
    return GDALGetRasterCount(dataset) > 0 &&
           (GDALDatasetGetLayerCount(dataset) == 0 || !wants_layers);
}

/* Spares a vector file being parsed twice. */
static bool may_be_raster(const char *path, cota_source_kind kind)
{
    char name[COTA_PATH_BYTES];
    cota_path_unpacked(path, name);
    return kind == COTA_KIND_OTHER && GDALIdentifyDriverEx(name, GDAL_OF_RASTER, NULL, NULL);
}

GDALDatasetH cota_source_open_raster(const char *path, const cota_source_options *options)
{
    VSIStatBufL info;
    if (strcmp(path, "-") == 0 || STARTS_WITH(path, "/vsistdin") ||
        (!STARTS_WITH(path, "/vsi") && VSIStatL(path, &info) == 0 && !VSI_ISREG(info.st_mode) &&
         !VSI_ISDIR(info.st_mode)))
        return NULL;
    cota_context quiet = {0};
    cota_input input;
    char *saved = cota_setting_push(COTA_GZIP_NOTES, "NO");
    CPLPushErrorHandler(CPLQuietErrorHandler);
    bool is_readable = cota_input_open(&quiet, path, &input) == COTA_OK;
    cota_source_kind kind = cota_kind_of(path, &input);
    cota_input_close(&input);
    GDALDatasetH dataset =
        is_readable && may_be_raster(path, kind) ? cota_open_with_gdal(path, options) : NULL;
    /* A truncated one is left to cota_source_read(), which says so. */
    if (dataset && (!cota_dataset_is_raster(dataset, options) ||
                    cota_check_truncation(&quiet, dataset) != COTA_OK)) {
        GDALClose(dataset);
        dataset = NULL;
    }
    CPLPopErrorHandler();
    cota_setting_pop(COTA_GZIP_NOTES, saved);
    CPLErrorReset();
    return dataset;
}

bool cota_may_be_text(const char *path, const cota_input *input)
{
    static const char *const others[] = {"shp",  "gpkg", "tif", "tiff", "dxf",
                                         "xlsx", "ods",  "las", "laz"};
    for (size_t i = 0; i < COTA_COUNT(others); i++)
        if (has_extension(path, others[i]))
            return false;
    return input->file && !STARTS_WITH(input->head, "PK\3\4") && !starts_with_markup(input) &&
           !starts_as_text_raster(input->head);
}
