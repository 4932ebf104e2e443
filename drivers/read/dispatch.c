/* Hands a path or a dataset to the reader for its kind. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/base/setting.h"
#include "drivers/dxf/drawing.h"
#include "drivers/read/instruments/instruments.h"
#include "drivers/read/kind.h"
#include "drivers/read/meshes/meshes.h"
#include "drivers/read/readers.h"
#include "drivers/read/text/decoder.h"
#include "drivers/read/truncation.h"
#include "drivers/read/workbook.h"

#include <cpl_string.h>

cota_status cota_refuse_selection(cota_intake *intake, const char *format)
{
    const cota_source_options *options = intake->options;
    const struct {
        const char *name, *value;
        cota_need need;
    } selections[] = {{"-where", options->where, COTA_NEED_QUERY},
                      {"-sql", options->sql, COTA_NEED_QUERY},
                      {"-x_field", options->xfield, COTA_NEED_PLACE_FIELDS},
                      {"-y_field", options->yfield, COTA_NEED_PLACE_FIELDS},
                      {"-zfield", options->zfield, COTA_NEED_ZFIELD},
                      {"-id_field", options->idfield, COTA_NEED_LABEL_FIELDS},
                      {"-code_field", options->codefield, COTA_NEED_LABEL_FIELDS}};
    for (size_t i = 0; i < COTA_COUNT(selections) && intake->purpose == COTA_READ_SURVEY; i++)
        if (selections[i].value)
            COTA_TRY(cota_intake_lacks(intake, selections[i].need,
                                       cota_fail(intake->ctx, COTA_ERROR_USAGE,
                                                 "%s does not apply to %s.\nLeave it out.",
                                                 selections[i].name, format)));
    return COTA_OK;
}

static void note_passed_over(cota_intake *intake, size_t count, const char *things)
{
    cota_source_notes *notes = &intake->source->notes;
    notes->passed_over =
        CSLAppendPrintf(notes->passed_over, CPL_FRMT_GUIB " %s", (GUIntBig)count, things);
    notes->passed_over_count += count;
}

void cota_pass_over(cota_intake *intake, size_t count, const char *things)
{
    if (count == 0)
        return;
    note_passed_over(intake, count, things);
    cota_inform(intake->ctx, "%s: passed over %zu %s", intake->path, count, things);
}

static cota_status refuse_classes(cota_intake *intake)
{
    if (!intake->options->classes)
        return COTA_OK;
    return cota_intake_lacks(
        intake, COTA_NEED_CLASSES,
        cota_fail(intake->ctx, COTA_ERROR_USAGE,
                  "-class applies to LAS files only.\nSelect from others with -where."));
}

cota_status cota_read_dataset(cota_intake *intake, GDALDatasetH dataset, bool is_own)
{
    *intake->gdal_fault = '\0';
    GDALDriverH driver = GDALGetDatasetDriver(dataset);
    char **files = GDALGetFileList(dataset);
    cota_intake_files(intake, files);
    CSLDestroy(files);
    COTA_NOTE(intake, format, "%s", driver ? GDALGetDriverShortName(driver) : "");
    COTA_TRY(refuse_classes(intake));
    if (is_own)
        COTA_TRY(cota_check_truncation(intake->ctx, dataset));
    if (GDALDatasetGetLayerCount(dataset) == 0 && GDALGetRasterCount(dataset) == 0 &&
        GDALGetMetadata(dataset, "SUBDATASETS"))
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "it holds several rasters.\nName one as gdalinfo lists them, such as %s.",
                         CSLFetchNameValueDef(GDALGetMetadata(dataset, "SUBDATASETS"),
                                              "SUBDATASET_1_NAME", "the first"));
    return intake->describes_only || cota_dataset_is_raster(dataset, intake->options)
               ? cota_read_raster(intake, dataset)
               : cota_read_vector(intake, dataset, is_own);
}

static bool is_epsg_code(OGRSpatialReferenceH srs, const char *text)
{
    return STARTS_WITH_CI(text, "EPSG:") &&
           OSRImportFromEPSG(srs, (int)strtol(text + strlen("EPSG:"), NULL, 10)) == OGRERR_NONE;
}

static cota_status read_sidecar(cota_intake *intake, const char *stem, OGRSpatialReferenceH *srs)
{
    static const char *const extensions[] = {"prj", "PRJ"};
    for (size_t i = 0; i < COTA_COUNT(extensions) && !STARTS_WITH(stem, "/vsistdin"); i++) {
        char path[COTA_PATH_BYTES + 8];
        VSIStatBufL info;
        cota_format(path, sizeof path, "%s.%s", stem, extensions[i]);
        if (VSIStatL(path, &info) != 0)
            continue;
        cota_intake_files(intake, (char *[]){path, NULL});
        if (intake->options->s_srs)
            break;
        char **lines = CSLLoad2(path, 1000, 100000, NULL);
        if (lines && lines[0] && STARTS_WITH(lines[0], "\xef\xbb\xbf"))
            memmove(lines[0], lines[0] + 3, strlen(lines[0]) - 2);
        *srs = OSRNewSpatialReference(NULL);
        bool known =
            lines && lines[0] &&
            (is_epsg_code(*srs, lines[0]) || OSRImportFromESRI(*srs, lines) == OGRERR_NONE);
        if (known)
            cota_crs_add_nested_heights(srs, lines[0]);
        CSLDestroy(lines);
        return known
                   ? COTA_OK
                   : cota_fail(intake->ctx, COTA_ERROR_DATA,
                               "%s holds no CRS that GDAL knows.\nMend it, or give -s_srs.", path);
    }
    return COTA_OK;
}

static cota_status read_named_text(cota_intake *intake, cota_input *input, const char *name,
                                   OGRSpatialReferenceH srs)
{
    name = *name ? name : "layer";
    for (char **layer = intake->options->layers; layer && *layer; layer++)
        if (!EQUAL(*layer, name) && !intake->options->is_one_of_several)
            return cota_fail(intake->ctx, COTA_ERROR_DATA,
                             "-l: there is no layer \"%s\".\nIts only layer: %s.", *layer, name);
    if (!intake->options->xfield)
        COTA_TRY(cota_refuse_known_format(intake->ctx, input));
    COTA_NOTE(intake, format, "text");
    return cota_read_text(intake, input, name, srs);
}

static cota_status read_own_format(cota_intake *intake, const char *path, cota_input *input,
                                   cota_source_kind kind)
{
    char stem[COTA_PATH_BYTES];
    const char *extension;
    OGRSpatialReferenceH srs = NULL;
    cota_path_stem(path, stem, &extension);
    cota_intake_files(intake, (char *[]){(char *)intake->path, NULL});
    if (kind != COTA_KIND_LAS)
        COTA_TRY(refuse_classes(intake));
    cota_status status = read_sidecar(intake, stem, &srs);
    if (status == COTA_OK)
        status = kind == COTA_KIND_LAS          ? cota_read_las(intake, input, srs)
                 : kind == COTA_KIND_FIELD_BOOK ? cota_read_field_book(intake, input, srs)
                 : kind == COTA_KIND_MESH       ? cota_read_mesh(intake, input, srs)
                 : kind == COTA_KIND_LANDXML
                     ? cota_read_landxml(intake, input, srs)
                     : read_named_text(intake, input, CPLGetFilename(stem), srs);
    if (srs)
        OSRRelease(srs);
    return status;
}

static const char *without_path(const char *message, const char *path)
{
    size_t length = strlen(path);
    return strncmp(message, path, length) == 0 && STARTS_WITH(message + length, ": ")
               ? message + length + 2
               : message;
}

static void report_left_out(cota_intake *intake, const cota_drawing *drawing)
{
    char lists[2][1024] = {"", ""};
    for (int i = 0; i < drawing->kind_count; i++) {
        const cota_entity_count *kind = &drawing->left_out[i];
        char *list = lists[kind->may_be_ground];
        cota_text_append(list, sizeof *lists, "%s%zu %s", *list ? ", " : "", kind->count,
                         kind->kind);
        note_passed_over(intake, kind->count, kind->kind);
    }
    if (*lists[0])
        cota_inform(intake->ctx, "%s: passed over as no ground: %s", intake->path, lists[0]);
    if (*lists[1])
        cota_warn(intake->ctx,
                  "%s: skipped entities that cannot be read: %s.\nIf they are ground, explode them "
                  "into lines or faces, or export the surface as LandXML.",
                  intake->path, lists[1]);
    if (!*drawing->hidden_layer)
        return;
    char way_out[sizeof drawing->hidden_layer + 80] = "If they are needed, turn those on in CAD.";
    if (intake->purpose == COTA_READ_SURVEY)
        cota_format(way_out, sizeof way_out,
                    "To read such a layer, name it, as in -where \"Layer = '%s'\".",
                    drawing->hidden_layer);
    cota_warn(intake->ctx, "%s: skipped the entities on layers that are frozen or off.\n%s",
              intake->path, way_out);
}

static cota_status read_drawing(cota_intake *intake, const char *path)
{
    const cota_source_options *options = intake->options;
    bool reads_text = options->zfield && EQUAL(options->zfield, "Text");
    cota_drawing drawing;
    cota_intake_files(intake, (char *[]){(char *)intake->path, NULL});
    COTA_NOTE(intake, format, "DXF");
    COTA_TRY(refuse_classes(intake));
    COTA_TRY(cota_check_code_page(intake->ctx, options->encoding));
    const cota_drawing_request request = {reads_text ? COTA_DRAWING_LABELS : COTA_DRAWING_GROUND,
                                          options->sql ? options->sql : options->where,
                                          options->encoding, options->open_options};
    cota_status status = cota_drawing_open(intake->ctx, path, &request, &drawing);
    if (status == COTA_OK) {
        report_left_out(intake, &drawing);
        *intake->gdal_fault = '\0';
        status = cota_read_vector(intake, drawing.dataset, true);
    }
    cota_drawing_close(&drawing);
    return status;
}

static cota_status fail_unknown(cota_context *ctx, const cota_input *input)
{
    COTA_TRY(cota_refuse_known_format(ctx, input));
    return cota_fail(ctx, COTA_ERROR_IO,
                     "it cannot be opened: %s\nIt may be truncated or corrupt, or in a "
                     "format that GDAL does not read.",
                     CPLGetLastErrorMsg());
}

static cota_status read_workbook(cota_intake *intake, const char *path, const cota_input *input)
{
    char copy[64];
    cota_format(copy, sizeof copy, "/vsimem/cota_workbook_%p.xlsx", (void *)intake);
    cota_intake_files(intake, (char *[]){(char *)intake->path, NULL});
    cota_status status = cota_workbook_copy(intake->ctx, path, copy);
    if (status == COTA_OK) {
        GDALDatasetH dataset = cota_open_with_gdal(copy, intake->options);
        status =
            dataset ? cota_read_dataset(intake, dataset, true) : fail_unknown(intake->ctx, input);
        if (dataset)
            GDALClose(dataset);
    }
    VSIUnlink(copy);
    return status;
}

static cota_status open_and_read(cota_intake *intake, const char *path, cota_input *input)
{
    if (!intake->options->gdal_grid_rules && cota_is_drawing(path))
        return read_drawing(intake, path);
    if (STARTS_WITH(input->head, "PK\3\4") && cota_workbook_needs_copy(path))
        return read_workbook(intake, path, input);
    cota_status status = COTA_ERROR_DATA;
    GDALDatasetH dataset = cota_open_with_gdal(path, intake->options);
    bool is_csv = dataset && cota_dataset_has_driver(dataset, "CSV") &&
                  !intake->options->open_options && input->file;
    if (dataset && !is_csv)
        status = cota_read_dataset(intake, dataset, true);
    else if (STARTS_WITH(input->head, "AC10") && memchr(input->head, '\0', 12))
        cota_set_message(intake->ctx,
                         "it is a DWG drawing, which Cota does not read.\nSave it as ASCII DXF.");
    else if (is_csv || cota_may_be_text(path, input))
        status = read_own_format(intake, path, input, COTA_KIND_TEXT);
    else if (input->file)
        status = fail_unknown(intake->ctx, input);
    else
        status = cota_fail(intake->ctx, COTA_ERROR_IO, "it cannot be opened: %s\nCheck the path.",
                           without_path(CPLGetLastErrorMsg(), path));
    if (dataset)
        GDALClose(dataset);
    return status;
}

/* A sheet's cells are read as they are, for the text reader to make sense of. */
static cota_status read_other(cota_intake *intake, const char *path, cota_input *input)
{
    const char *const settings[][2] = {
        {"GPX_ELE_AS_25D", "YES"},
        {COTA_GZIP_NOTES, "NO"},
        {"OGR_GEOMETRY_ACCEPT_UNCLOSED_RING", "YES"}, /* as every 3DFACE is */
        {"OGR_XLSX_HEADERS", "DISABLE"},
        {"OGR_ODS_HEADERS", "DISABLE"},
        {"OGR_XLS_HEADERS", "DISABLE"},
        {"OGR_XLSX_FIELD_TYPES", "STRING"},
        {"OGR_ODS_FIELD_TYPES", "STRING"}};
    char *saved[COTA_COUNT(settings)];
    for (size_t i = 0; i < COTA_COUNT(settings); i++)
        saved[i] = cota_setting_push(settings[i][0], settings[i][1]);
    cota_status status = open_and_read(intake, path, input);
    for (size_t i = 0; i < COTA_COUNT(settings); i++)
        cota_setting_pop(settings[i][0], saved[i]);
    return status;
}

/* Among several sources, those options may be meant for another. */
static bool names_columns(const cota_source_options *options)
{
    return (options->xfield || options->columns) && !options->is_one_of_several;
}

cota_status cota_read_path(cota_intake *intake)
{
    char path[COTA_PATH_BYTES];
    cota_path_unpacked(intake->path, path);
    cota_input input;
    cota_status status = cota_input_open(intake->ctx, path, &input);
    cota_source_kind kind = cota_kind_of(path, &input);
    if (kind == COTA_KIND_FIELD_BOOK && names_columns(intake->options) &&
        cota_instrument_format_of(&input)->is_table)
        kind = COTA_KIND_TEXT;
    /* Open options are meant for GDAL's own CSV driver. */
    if (status == COTA_OK)
        status =
            kind == COTA_KIND_OTHER || (kind == COTA_KIND_TEXT && intake->options->open_options)
                ? read_other(intake, path, &input)
                : read_own_format(intake, path, &input, kind);
    cota_input_close(&input);
    return status;
}
