#include "drivers/clip/shapes.h"

#include "core/base/geometry.h"
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/base/error_capture.h"
#include "drivers/base/setting.h"
#include "drivers/clip/geos.h"
#include "drivers/crs/mover.h"
#include "drivers/crs/units.h"
#include "drivers/dxf/drawing.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <ogr_srs_api.h>
#include <string.h>

enum { PIECES_ACROSS = 256 }; /* of an edge that bends on its way to another CRS */

/* CAD drawings hold a boundary as a closed line. Gives NULL for any other line. */
static OGRGeometryH enclosed_by(OGRGeometryH line)
{
    int last = OGR_G_GetPointCount(line) - 1;
    if (last < 3 || OGR_G_GetX(line, 0) != OGR_G_GetX(line, last) ||
        OGR_G_GetY(line, 0) != OGR_G_GetY(line, last))
        return NULL;
    return OGR_G_ForceToPolygon(OGR_G_Clone(line));
}

typedef struct {
    const cota_shape_request *request;
    cota_shapes *wanted; /* of the kind that was asked for */
    cota_shapes others;  /* made from the other kind, and used if there is none of those */
    size_t features;
    const char *name_field;
} reading;

static bool collect_loops(OGRGeometryH geometry, OGRGeometryH loops)
{
    OGRwkbGeometryType type = OGR_GT_Flatten(OGR_G_GetGeometryType(geometry));
    bool ok = true;
    if (type == wkbMultiLineString || type == wkbGeometryCollection)
        for (int i = 0; ok && i < OGR_G_GetGeometryCount(geometry); i++)
            ok = collect_loops(OGR_G_GetGeometryRef(geometry, i), loops);
    OGRGeometryH inside = type == wkbLineString ? enclosed_by(geometry) : NULL;
    ok = ok && (!inside || cota_ogr_collect_polygons(inside, loops));
    OGR_G_DestroyGeometry(inside);
    return ok;
}

/* Adds the lines in a geometry, or else the rings of its polygons. */
static bool collect_lines(OGRGeometryH geometry, bool rings, OGRGeometryH lines)
{
    OGRwkbGeometryType type = OGR_G_GetGeometryType(geometry);
    if (type == wkbLineString)
        return rings || OGR_G_IsEmpty(geometry) ||
               OGR_G_AddGeometry(lines, geometry) == OGRERR_NONE;
    if (type == wkbPolygon) {
        OGRGeometryH outline = rings ? OGR_G_ForceToMultiLineString(OGR_G_Clone(geometry)) : NULL;
        bool ok = !rings || (outline && collect_lines(outline, false, lines));
        OGR_G_DestroyGeometry(outline);
        return ok;
    }
    bool ok = true;
    for (int i = 0; ok && i < OGR_G_GetGeometryCount(geometry); i++)
        ok = collect_lines(OGR_G_GetGeometryRef(geometry, i), rings, lines);
    return ok;
}

bool cota_shapes_add(cota_shapes *shapes, OGRGeometryH geometry, const char *name)
{
    bool is_empty = OGR_G_IsEmpty(geometry);
    if (is_empty || !COTA_RESERVE(shapes->names, shapes->capacity, shapes->count + 1) ||
        OGR_G_AddGeometryDirectly(shapes->geometries, geometry) != OGRERR_NONE) {
        OGR_G_DestroyGeometry(geometry);
        return is_empty;
    }
    shapes->names[shapes->count++] =
        CPLIsUTF8(name, -1) ? CPLStrdup(name) : CPLRecode(name, CPL_ENC_ISO8859_1, CPL_ENC_UTF8);
    return true;
}

static cota_status collect(cota_context *ctx, reading *r, OGRGeometryH geometry, const char *name)
{
    OGRGeometryH plain = OGR_G_GetLinearGeometry(geometry, 0, NULL);
    if (!plain)
        return cota_fail_memory(ctx, "the shapes");
    OGRwkbGeometryType type = OGR_GT_Flatten(OGR_G_GetGeometryType(plain));
    if (type == wkbTriangle || type == wkbTIN || type == wkbPolyhedralSurface)
        plain = OGR_G_ForceTo(plain, wkbMultiPolygon, NULL);
    if (!r->request->keeps_z)
        OGR_G_FlattenTo2D(plain);
    OGR_G_CloseRings(plain);
    bool as_lines = r->request->kind == COTA_SHAPE_LINES;
    OGRGeometryH wanted = OGR_G_CreateGeometry(as_lines ? wkbMultiLineString : wkbMultiPolygon);
    OGRGeometryH other = OGR_G_Clone(wanted);
    bool ok = as_lines ? collect_lines(plain, false, wanted) && collect_lines(plain, true, other)
                       : cota_ogr_collect_polygons(plain, wanted) && collect_loops(plain, other);
    ok &= cota_shapes_add(r->wanted, wanted, name);
    ok &= cota_shapes_add(&r->others, other, name);
    OGR_G_DestroyGeometry(plain);
    return ok ? COTA_OK : cota_fail_memory(ctx, "the shapes");
}

/* GeoPackage marks the lack of a CRS with one that is called undefined. */
static bool is_known(OGRSpatialReferenceH srs)
{
    const char *name = srs ? OSRGetName(srs) : NULL;
    return srs && !OSRIsLocal(srs) && !(name && STARTS_WITH_CI(name, "Undefined"));
}

static cota_status check_extent(cota_context *ctx, OGRGeometryH shapes, double *size)
{
    OGREnvelope box;
    OGR_G_GetEnvelope(shapes, &box);
    *size = fmax(box.MaxX - box.MinX, box.MaxY - box.MinY);
    double reach = fmax(fmax(-box.MinX, box.MaxX), fmax(-box.MinY, box.MaxY));
    if (reach <= COTA_MAX_COORDINATE && isfinite(OGR_G_Area(shapes) + OGR_G_Length(shapes)))
        return COTA_OK;
    return cota_fail(ctx, COTA_ERROR_DATA, "a coordinate is not a number, or is beyond %g.",
                     COTA_MAX_COORDINATE);
}

static cota_status move_into(cota_context *ctx, const reading *r, OGRSpatialReferenceH from)
{
    OGRGeometryH shapes = r->wanted->geometries;
    OGRSpatialReferenceH to = r->request->srs;
    double size;
    COTA_TRY(check_extent(ctx, shapes, &size));
    if (!(size > 0) || !is_known(from) || !is_known(to) || OSRIsSame(from, to))
        return COTA_OK;
    if (r->request->kind == COTA_SHAPE_POLYGONS && !r->request->keeps_z)
        OGR_G_Segmentize(shapes, size / PIECES_ACROSS);
    cota_crs_mover *mover;
    cota_status status = cota_crs_mover_new(ctx, from, to, &mover);
    if (status == COTA_OK)
        status = cota_crs_move_geometry(ctx, mover, shapes);
    if (status == COTA_OK)
        cota_crs_mover_report(ctx, mover, r->request->options->spec);
    cota_crs_mover_free(mover);
    OGR_G_AssignSpatialReference(shapes, NULL);
    return status;
}

static cota_status find_name_field(cota_context *ctx, OGRLayerH layer, const char *name, int *field)
{
    static const char *const usual[] = {"name", "nombre", "label", "id"};
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(layer);
    *field = name ? OGR_FD_GetFieldIndex(fields, name) : -1;
    for (size_t i = 0; !name && *field < 0 && i < COTA_COUNT(usual); i++)
        *field = OGR_FD_GetFieldIndex(fields, usual[i]);
    if (!name || *field >= 0)
        return COTA_OK;
    char names[512] = "";
    for (int i = 0; i < OGR_FD_GetFieldCount(fields); i++)
        cota_text_append(names, sizeof names, "%s%s", i ? ", " : "",
                         OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(fields, i)));
    return cota_fail(ctx, COTA_ERROR_USAGE, "no field \"%s\". Its fields are: %s.", name, names);
}

static cota_status read_features(cota_context *ctx, reading *r, OGRLayerH layer)
{
    const char *where = r->request->options->where;
    if (where && OGR_L_SetAttributeFilter(layer, where) != OGRERR_NONE)
        return cota_fail(ctx, COTA_ERROR_USAGE, "cannot select by \"%s\": %s", where,
                         CPLGetLastErrorMsg());
    int field, number = -1;
    cota_status status = find_name_field(ctx, layer, r->name_field, &field);
    if (status == COTA_OK && r->request->number_field)
        status = find_name_field(ctx, layer, r->request->number_field, &number);
    OGR_L_ResetReading(layer);
    for (OGRFeatureH feature; status == COTA_OK && (feature = OGR_L_GetNextFeature(layer));) {
        OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
        r->features++;
        if (geometry)
            status =
                collect(ctx, r, geometry, field < 0 ? "" : OGR_F_GetFieldAsString(feature, field));
        cota_shapes *both[] = {r->wanted, &r->others};
        for (int i = 0; number >= 0 && i < 2; i++)
            if ((size_t)CSLCount(both[i]->numbers) < both[i]->count)
                both[i]->numbers =
                    CSLAddString(both[i]->numbers, OGR_F_GetFieldAsString(feature, number));
        OGR_F_Destroy(feature);
    }
    return status;
}

static cota_status settle(cota_context *ctx, reading *r, OGRSpatialReferenceH from)
{
    if (r->wanted->count == 0) {
        cota_shapes none = *r->wanted;
        *r->wanted = r->others;
        r->others = none;
    }
    r->wanted->passed_over = r->features - r->wanted->count;
    return move_into(ctx, r, from);
}

static bool may_hold(OGRLayerH layer, cota_shape_kind kind)
{
    OGRwkbGeometryType type = OGR_GT_Flatten(OGR_L_GetGeomType(layer));
    if (type == wkbUnknown || type == wkbGeometryCollection)
        return true;
    return kind == COTA_SHAPE_LINES
               ? OGR_GT_IsCurve(type) || OGR_GT_IsSubClassOf(type, wkbMultiCurve)
               : OGR_GT_IsSurface(type) || OGR_GT_IsSubClassOf(type, wkbMultiSurface);
}

/* The layer named, else the only one that can hold the shapes, else the first. */
static cota_status choose_layer(cota_context *ctx, GDALDatasetH dataset,
                                const cota_shape_request *request, OGRLayerH *out)
{
    const char *name = request->options->layer;
    char names[512] = "";
    int candidates = 0;
    *out = name ? GDALDatasetGetLayerByName(dataset, name) : NULL;
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset, i);
        if (!name && !may_hold(layer, request->kind))
            continue;
        cota_text_append(names, sizeof names, "%s%s", candidates++ ? ", " : "",
                         OGR_L_GetName(layer));
        *out = name ? *out : layer;
    }
    if (!name && candidates > 1)
        return cota_fail(
            ctx, COTA_ERROR_USAGE, "several layers could be the %s: %s.\nSay which with %s.",
            request->kind == COTA_SHAPE_LINES ? "lines" : "boundary", names, request->layer_option);
    if (!name && !*out && GDALDatasetGetLayerCount(dataset) > 0)
        *out = GDALDatasetGetLayer(dataset, 0);
    if (!*out)
        return cota_fail(ctx, COTA_ERROR_USAGE, "no layer \"%s\". Its layers are: %s.",
                         name ? name : "", names);
    return COTA_OK;
}

static cota_status read_dataset(cota_context *ctx, reading *r, GDALDatasetH dataset)
{
    const char *sql = r->request->options->sql;
    OGRLayerH layer = NULL;
    if (sql && !(layer = GDALDatasetExecuteSQL(dataset, sql, NULL, NULL)))
        return cota_fail(ctx, COTA_ERROR_USAGE, "cannot select by \"%s\": %s", sql,
                         CPLGetLastErrorMsg());
    if (!sql)
        COTA_TRY(choose_layer(ctx, dataset, r->request, &layer));
    cota_status status = read_features(ctx, r, layer);
    if (status == COTA_OK)
        status = settle(ctx, r, cota_crs_of_layer(dataset, layer));
    if (sql)
        GDALDatasetReleaseResultSet(dataset, layer);
    return status;
}

static void check_unit(cota_context *ctx, const cota_shape_request *request, const char *unit)
{
    cota_unit wanted = cota_unit_of_crs(request->srs);
    if (unit && wanted.name && !cota_drawing_unit_is_default(unit) &&
        !cota_like_unit(cota_unit_metres(unit), wanted.metres))
        cota_warn(ctx,
                  "%s: its header gives the %s as its unit, but it is taken in the %s like the "
                  "survey.\nCheck that it lies where it should.",
                  request->options->spec, unit, wanted.name);
}

/* A boundary is its drawing's lines. Only if they give none do hatches, circles, blocks and
 * hidden layers count. */
static cota_status read_drawing(cota_context *ctx, reading *r)
{
    const cota_region_options *options = r->request->options;
    bool picks_outline = r->request->is_clip && !options->where && !options->sql;
    if (picks_outline)
        r->name_field = "Layer";
    for (int use = COTA_DRAWING_OUTLINES; use <= COTA_DRAWING_AREAS && r->wanted->count == 0;
         use++) {
        cota_drawing drawing;
        r->features = 0;
        const cota_drawing_request request = {(cota_drawing_use)use,
                                              options->sql ? options->sql : options->where};
        cota_status status = cota_drawing_open(ctx, options->spec, &request, &drawing);
        if (status == COTA_OK)
            status = read_dataset(ctx, r, drawing.dataset);
        if (status == COTA_OK && r->wanted->count)
            check_unit(ctx, r->request, drawing.unit);
        cota_drawing_close(&drawing);
        COTA_TRY(status);
    }
    if (picks_outline)
        cota_shapes_drop_symbols(ctx, r->request, r->wanted);
    return COTA_OK;
}

static cota_status read_file(cota_context *ctx, reading *r, char ***files)
{
    cota_error_capture capture;
    cota_capture_begin(&capture);
    const char *path = r->request->options->spec;
    bool is_drawing = cota_is_drawing(path);
    GDALDatasetH dataset =
        is_drawing ? NULL
                   : GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    cota_status status = is_drawing ? read_drawing(ctx, r) : COTA_OK;
    if (is_drawing)
        *files = CSLAddString(NULL, path);
    if (dataset) {
        *files = GDALGetFileList(dataset);
        status = read_dataset(ctx, r, dataset);
        GDALClose(dataset);
    }
    if ((cota_capture_end(&capture) && (dataset || is_drawing)) || status != COTA_OK)
        return status;
    return cota_fail(ctx, COTA_ERROR_IO, "cannot be read: %s\nGive a vector file, WKT, or %s.",
                     capture.cause,
                     r->request->kind == COTA_SHAPE_LINES ? "x1 y1 x2 y2" : "xmin ymin xmax ymax");
}

static OGRGeometryH parse_numbers(const char *spec, cota_shape_kind kind)
{
    char **words = CSLTokenizeString2(spec, " ,", 0);
    double v[4];
    bool ok = CSLCount(words) == 4;
    for (int i = 0; ok && i < 4; i++)
        ok = cota_text_number(words[i], strlen(words[i]), &v[i]);
    CSLDestroy(words);
    if (!ok)
        return NULL;
    OGRGeometryH line = OGR_G_CreateGeometry(wkbLineString);
    static const int corners[5][2] = {{0, 1}, {2, 1}, {2, 3}, {0, 3}, {0, 1}};
    for (int i = 0; i < 5; i++)
        if (kind == COTA_SHAPE_POLYGONS || i == 0 || i == 2)
            OGR_G_AddPoint_2D(line, v[corners[i][0]], v[corners[i][1]]);
    return line;
}

static bool looks_like_wkt(const char *spec)
{
    VSIStatBufL stat;
    spec += strspn(spec, " \t\n");
    size_t word = strcspn(spec, " (");
    return cota_text_choice(spec, word,
                            "polygon|multipolygon|curvepolygon|multisurface|geometrycollection|"
                            "triangle|linestring|multilinestring|circularstring|"
                            "compoundcurve|point") >= 0 &&
           spec[word] && VSIStatL(spec, &stat) != 0;
}

static cota_status read_spec(cota_context *ctx, reading *r, char ***files)
{
    char *spec = r->request->options->spec;
    OGRGeometryH geometry = parse_numbers(spec, r->request->kind);
    if (!geometry && !looks_like_wkt(spec))
        return read_file(ctx, r, files);
    if (!geometry && OGR_G_CreateFromWkt(&spec, NULL, &geometry) != OGRERR_NONE)
        return cota_fail(ctx, COTA_ERROR_USAGE, "not valid WKT.\nIt should read like %s.",
                         r->request->kind == COTA_SHAPE_LINES ? "LINESTRING(0 0,9 9)"
                                                              : "POLYGON((0 0,9 0,9 9,0 0))");
    r->features = 1;
    cota_status status = collect(ctx, r, geometry, "");
    OGR_G_DestroyGeometry(geometry);
    return status == COTA_OK ? settle(ctx, r, NULL) : status;
}

cota_status cota_shapes_read(cota_context *ctx, const cota_shape_request *request, cota_shapes *out)
{
    *out = (cota_shapes){.geometries = OGR_G_CreateGeometry(wkbGeometryCollection)};
    reading r = {request,
                 out,
                 {.geometries = OGR_G_CreateGeometry(wkbGeometryCollection)},
                 .name_field = request->name_field};
    char **files = NULL;
    char *step =
        cota_setting_force("OGR_ARC_STEPSIZE", CPLSPrintf("%g", request->kind == COTA_SHAPE_LINES
                                                                    ? COTA_LINE_ARC_DEGREES
                                                                    : COTA_ARC_DEGREES));
    cota_status status = read_spec(ctx, &r, &files);
    cota_setting_pop("OGR_ARC_STEPSIZE", step);
    out->files = files;
    cota_shapes_free(&r.others);
    return status;
}

void cota_shapes_free(cota_shapes *shapes)
{
    OGR_G_DestroyGeometry(shapes->geometries);
    for (size_t i = 0; i < shapes->count; i++)
        CPLFree(shapes->names[i]);
    free(shapes->names);
    CSLDestroy(shapes->numbers);
    CSLDestroy(shapes->files);
    *shapes = (cota_shapes){0};
}
