/* Which layers of an OGR dataset are read, and how. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/dxf/drawing.h"
#include "drivers/read/intake_place.h"
#include "drivers/read/numbers/check.h"
#include "drivers/read/numbers/fields.h"
#include "drivers/read/point_files.h"
#include "drivers/read/readers.h"
#include "drivers/read/text/cells.h"

#include <cpl_string.h>

enum { SHEET_ROWS = 100 };

typedef struct {
    cota_intake *intake;
    GDALDatasetH dataset;
    const char *driver;
    bool is_own;
} vector_reader;

static bool is_spreadsheet(const char *driver)
{
    return EQUAL(driver, "XLSX") || EQUAL(driver, "ODS") || EQUAL(driver, "XLS");
}

static bool is_drawing(const vector_reader *reader) { return EQUAL(reader->driver, "DXF"); }

static bool is_table(const vector_reader *reader, OGRLayerH layer)
{
    const cota_source_options *options = reader->intake->options;
    const char *name = options->xfield ? options->xfield : options->yfield;
    return OGR_L_GetGeomType(layer) == wkbNone ||
           (name && (!options->is_one_of_several ||
                     OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), name) >= 0));
}

/* Fields that nothing needs cost most of the time of a read. */
static void ignore_other_fields(const cota_features *features, OGRLayerH layer)
{
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    char **ignored = CSLAddString(NULL, "OGR_STYLE");
    for (int i = 0; i < OGR_FD_GetFieldCount(definition); i++)
        if (i != features->z_field && !(features->has_labels && (i == features->label_fields[0] ||
                                                                 i == features->label_fields[1])))
            ignored = CSLAddString(ignored, OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i)));
    OGR_L_SetIgnoredFields(layer, (const char **)ignored);
    CSLDestroy(ignored);
}

/* gdal_grid's default extent is the one that the layer stores. Where none is stored, OGR takes that
 * of the selected features, as Cota does. */
static void note_extent(cota_intake *intake, OGRLayerH layer)
{
    cota_box *extent = &intake->source->layer_extent;
    OGREnvelope envelope;
    if (extent->xmin > extent->xmax && !intake->mover &&
        OGR_L_TestCapability(layer, OLCFastGetExtent) &&
        OGR_L_GetExtent(layer, &envelope, TRUE) == OGRERR_NONE)
        *extent = (cota_box){envelope.MinX, envelope.MinY, envelope.MaxX, envelope.MaxY};
}

static cota_status read_geometries(const vector_reader *reader, cota_features *features,
                                   OGRLayerH layer)
{
    cota_intake *intake = reader->intake;
    const cota_source_options *options = intake->options;
    bool is_whole = reader->is_own && !options->where && !options->sql, done = false;
    COTA_NOTE(intake, columns[0], "geometry");
    COTA_NOTE(intake, columns[1], "geometry");
    if (features->is_drawing)
        COTA_TRY(cota_read_drawing_labels(features, layer, &done));
    if (done)
        return COTA_OK;
    COTA_TRY(cota_features_choose(features, layer));
    COTA_TRY(cota_features_choose_labels(features, layer));
    COTA_NOTE(intake, columns[2], "%s", features->z_field < 0 ? "geometry" : options->zfield);
    if (options->gdal_grid_rules)
        note_extent(intake, layer);
    bool is_direct = is_whole && intake->purpose == COTA_READ_SURVEY && !features->has_labels;
    if (is_direct && EQUAL(reader->driver, "GPKG"))
        COTA_TRY(cota_read_geopackage_points(features, reader->dataset, layer, &done));
    if (is_direct && EQUAL(reader->driver, "ESRI Shapefile"))
        COTA_TRY(cota_read_shapefile_points(features, reader->dataset, layer, &done));
    if (is_whole && !done && !is_drawing(reader) && !EQUAL(reader->driver, "OGR_VRT"))
        ignore_other_fields(features, layer);
    int place_fields[2];
    if (!done && !options->sql && EQUAL(reader->driver, "OGR_VRT"))
        cota_take_over_vrt_columns(features, reader->dataset, layer, place_fields);
    if (!done && !options->sql &&
        (EQUAL(reader->driver, "GPKG") || EQUAL(reader->driver, "SQLite")))
        COTA_TRY(cota_check_stored_heights(features, layer));
    cota_status status = done ? COTA_OK : cota_features_read(features, layer);
    features->place_fields = NULL;
    COTA_TRY(status);
    return cota_features_check(features, layer);
}

static OGRSpatialReferenceH crs_of(const vector_reader *reader, OGRLayerH layer)
{
    cota_intake *intake = reader->intake;
    OGRSpatialReferenceH srs = OGR_L_GetSpatialRef(layer);
    if (!srs || intake->options->s_srs || cota_crs_of_layer(reader->dataset, layer))
        return srs;
    cota_inform(intake->ctx, "%s: its coordinates are no degrees, so it is taken to have no CRS",
                intake->path);
    return NULL;
}

static cota_status read_filtered(const vector_reader *reader, cota_features *features,
                                 OGRLayerH layer)
{
    cota_intake *intake = reader->intake;
    COTA_TRY(cota_features_where(intake, layer));
    if (is_table(reader, layer))
        return cota_read_table(intake, layer, false);
    intake->maps_axes = !intake->options->gdal_grid_rules;
    intake->doubts_unit = STARTS_WITH(reader->driver, "GeoJSON") && !intake->options->s_srs;
    cota_status status = cota_intake_layer(intake, OGR_L_GetName(layer), crs_of(reader, layer));
    intake->maps_axes = false;
    COTA_TRY(status);
    if (EQUAL(reader->driver, "GPX") && !intake->options->zfield)
        cota_intake_unit(intake, "metre");
    COTA_TRY(is_drawing(reader)
                 ? cota_intake_drawing_unit(intake, cota_drawing_unit(reader->dataset))
                 : cota_intake_recorded_units(intake, layer));
    return read_geometries(reader, features, layer);
}

static cota_status read_layer(const vector_reader *reader, OGRLayerH layer)
{
    cota_intake *intake = reader->intake;
    if (is_spreadsheet(reader->driver))
        return cota_read_table(intake, layer, true);
    if (EQUAL(reader->driver, "ESRI Shapefile") && !intake->options->sql)
        COTA_TRY(cota_check_shapefile(intake->ctx, reader->dataset, layer));
    cota_features features = {
        .intake = intake, .is_drawing = is_drawing(reader) && !intake->options->gdal_grid_rules};
    cota_status status = read_filtered(reader, &features, layer);
    free(features.vertices);
    /* The layer may be the caller's, or be read again. */
    if (intake->options->where)
        OGR_L_SetAttributeFilter(layer, NULL);
    return status;
}

static void list_layers(GDALDatasetH dataset, char *text, size_t size)
{
    *text = '\0';
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset); i++)
        cota_text_append(text, size, "%s%s", i ? ", " : "",
                         OGR_L_GetName(GDALDatasetGetLayer(dataset, i)));
}

static cota_status read_named(const vector_reader *reader)
{
    for (char **name = reader->intake->options->layers; *name; name++) {
        OGRLayerH layer = GDALDatasetGetLayerByName(reader->dataset, *name);
        if (!layer && reader->intake->options->is_one_of_several)
            continue;
        if (!layer && is_drawing(reader))
            return cota_fail(
                reader->intake->ctx, COTA_ERROR_USAGE,
                "-l does not select the layers of a drawing.\nGive -where \"Layer = '%s'\".",
                *name);
        if (!layer) {
            char list[1024];
            list_layers(reader->dataset, list, sizeof list);
            return cota_fail(reader->intake->ctx, COTA_ERROR_DATA,
                             "-l: there is no layer \"%s\".\nIts layers: %s.", *name, list);
        }
        COTA_TRY(read_layer(reader, layer));
    }
    return COTA_OK;
}

/* One of several sources that has none of the named layers is read as if none were named. */
static bool reads_named(const vector_reader *reader)
{
    const cota_source_options *options = reader->intake->options;
    for (char **name = options->layers; name && *name; name++)
        if (!options->is_one_of_several || GDALDatasetGetLayerByName(reader->dataset, *name))
            return true;
    return false;
}

/* Whether one of a sheet's first rows has numbers enough for a point. */
static bool has_numbers(OGRLayerH sheet)
{
    int numbers = 0;
    OGR_L_ResetReading(sheet);
    OGRFeatureH row;
    for (int rows = 0; rows < SHEET_ROWS && numbers < 3 && (row = OGR_L_GetNextFeature(sheet));
         rows++) {
        numbers = 0;
        for (int i = 0; i < OGR_F_GetFieldCount(row); i++) {
            cota_number_clues clues;
            cota_slice cell = cota_trim(cota_slice_of(OGR_F_GetFieldAsString(row, i)));
            numbers += cota_is_wkt(cell) ? 3 : cota_number_inspect(cell, &clues);
        }
        OGR_F_Destroy(row);
    }
    return numbers >= 3;
}

/* Whether a layer is of the kind that is looked for, judged by its first feature. */
static bool is_candidate(const vector_reader *reader, OGRLayerH layer, bool with_heights)
{
    const cota_intake *intake = reader->intake;
    const char *z_field = intake->options->zfield;
    if (is_spreadsheet(reader->driver))
        return has_numbers(layer);
    OGR_L_ResetReading(layer);
    OGRFeatureH first = OGR_L_GetNextFeature(layer);
    if (!first)
        return false;
    OGRGeometryH geometry = OGR_F_GetGeometryRef(first);
    OGRwkbGeometryType type = geometry ? OGR_G_GetGeometryType(geometry) : OGR_L_GetGeomType(layer);
    int dimension = geometry ? OGR_G_GetDimension(geometry) : 0;
    bool has_heights =
        (z_field && OGR_F_GetFieldIndex(first, z_field) >= 0) ||
        (OGR_GT_HasZ(type) && (!z_field || intake->options->may_lack & 1u << COTA_NEED_ZFIELD));
    OGR_F_Destroy(first);

    if (intake->purpose == COTA_READ_LINES)
        return dimension > 0;
    return type != wkbNone && dimension < 2 && (has_heights || !with_heights);
}

/* A GPX file has its tracks and routes both as lines and as points. Shots are not a string, so
 * only the points are read. */
static cota_status read_gpx(const vector_reader *reader)
{
    static const char *const names[] = {"waypoints", "track_points", "route_points"};
    bool found = false;
    for (size_t i = 0; i < COTA_COUNT(names); i++) {
        OGRLayerH layer = GDALDatasetGetLayerByName(reader->dataset, names[i]);
        /* A route is a plan, not a measurement. */
        if (!layer || !is_candidate(reader, layer, false) || (found && i == 2))
            continue;
        found = true;
        COTA_TRY(read_layer(reader, layer));
    }
    return COTA_OK;
}

/* Breaklines are all the lines of a file. A survey is one layer: two may be the ground before and
 * after the works, which must not be mixed unasked. */
static cota_status read_unnamed(const vector_reader *reader)
{
    cota_intake *intake = reader->intake;
    int count = GDALDatasetGetLayerCount(reader->dataset), found = 0;
    OGRLayerH chosen = NULL;
    if (EQUAL(reader->driver, "GPX") && intake->purpose != COTA_READ_LINES)
        return read_gpx(reader);
    /* A drawing's entities come after the definitions of its blocks. */
    if (count == 1 || (count == 2 && is_drawing(reader)))
        return read_layer(reader, GDALDatasetGetLayer(reader->dataset, count - 1));
    for (int with_heights = 1; with_heights >= 0 && !found; with_heights--)
        for (int i = 0; i < count; i++) {
            OGRLayerH layer = GDALDatasetGetLayer(reader->dataset, i);
            if (!is_candidate(reader, layer, with_heights && intake->purpose == COTA_READ_SURVEY))
                continue;
            found++;
            chosen = layer;
            if (intake->purpose == COTA_READ_LINES)
                COTA_TRY(read_layer(reader, layer));
        }
    if (intake->purpose == COTA_READ_LINES || count == 0)
        return COTA_OK;
    char list[1024];
    list_layers(reader->dataset, list, sizeof list);
    if (found != 1)
        return cota_fail(
            intake->ctx, COTA_ERROR_DATA,
            "it has %d layers: %s.\nSay which to read with -l; repeat it to join several.", count,
            list);
    cota_inform(intake->ctx, "%s: reading layer \"%s\" of %s", intake->path, OGR_L_GetName(chosen),
                list);
    return read_layer(reader, chosen);
}

cota_status cota_read_vector(cota_intake *intake, GDALDatasetH dataset, bool is_own)
{
    GDALDriverH driver = GDALGetDatasetDriver(dataset);
    vector_reader reader = {intake, dataset, driver ? GDALGetDriverShortName(driver) : "", is_own};
    intake->source->notes.row_noun = "feature";
    if (is_own)
        COTA_TRY(cota_check_numbers(intake->ctx, dataset, intake->options->zfield));
    if (!intake->options->sql || is_spreadsheet(reader.driver))
        return reads_named(&reader) ? read_named(&reader) : read_unnamed(&reader);
    for (int i = 0; EQUAL(reader.driver, "ESRI Shapefile") && i < GDALDatasetGetLayerCount(dataset);
         i++)
        COTA_TRY(cota_check_shapefile(intake->ctx, dataset, GDALDatasetGetLayer(dataset, i)));
    OGRLayerH result;
    COTA_TRY(cota_features_sql(intake, dataset, &result));
    cota_status status = read_layer(&reader, result);
    GDALDatasetReleaseResultSet(dataset, result);
    return status;
}
