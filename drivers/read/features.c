#include "drivers/read/features.h"

#include "core/base/memory.h"
#include "drivers/read/readers.h"

#include <cpl_string.h>
#include <math.h>

enum { POLL_FEATURES = 4096 };

/* A drawing puts whatever has no height at 0. Such features wait until the others have shown
 * whether 0 is a height of this site. */
enum { PASS_NONZERO, PASS_TAKE_ZEROS, PASS_SKIP_ZEROS };

/* What one feature turned out to hold. */
typedef struct {
    double z; /* from the field */
    bool has_vertices, has_height, nonzero, lacks_height, lacks_place;
    bool is_face; /* by its kind */
} feature_state;

/* The lowest double marks a missing height in ESRI's files. */
static bool is_height(double z) { return isfinite(z) && z > -1e300; }

static bool all_zero(const cota_point *points, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (points[i].z != 0)
            return false;
    return true;
}

static void set_heights(const cota_features *features, OGRGeometryH geometry, size_t count,
                        feature_state *state)
{
    cota_intake *intake = features->intake;
    cota_point *points = features->vertices;
    bool own = (features->z_field < 0 || features->prefers_geometry) && OGR_G_Is3D(geometry);
    bool is_at_zero = own && all_zero(points, count),
         reads_lines = intake->purpose == COTA_READ_LINES;
    if (is_at_zero && (features->pass == PASS_SKIP_ZEROS || (reads_lines && intake->nodata == 0) ||
                       (features->prefers_geometry && features->z_field >= 0 &&
                        !(reads_lines && isnan(state->z)))))
        own = false;
    intake->line_is_at_zero = own && is_at_zero && reads_lines;
    for (size_t i = 0; i < count; i++) {
        double z = own ? points[i].z : state->z;
        z = is_height(z) ? z : NAN;
        state->has_height |= !isnan(z);
        state->nonzero |= !isnan(z) && z != 0;
        bool optional = intake->purpose == COTA_READ_PLACES ||
                        (intake->options->heights_optional && !own && features->z_field < 0);
        points[i].z = isnan(z) && optional ? 0 : z;
    }
}

static bool may_be_face(const cota_features *features, OGRGeometryH ring, size_t count)
{
    const cota_point *points = features->vertices;
    bool is_whole = count >= 4 && features->z_field < 0 && features->pass == PASS_NONZERO &&
                    OGR_G_Is3D(ring) && cota_intake_takes_faces(features->intake);
    for (size_t i = 0; is_whole && i < count; i++)
        is_whole = isfinite(points[i].x) && isfinite(points[i].y) && !isnan(points[i].z);
    return is_whole;
}

static cota_status add_polygon(cota_features *features, size_t count, bool is_face)
{
    if (count > COTA_MOST_FACE_CORNERS + 1)
        features->polygon_kind = COTA_POLYGONS_ARE_LINES;
    if (is_face && features->polygon_kind == COTA_POLYGONS_MAY_BE_FACES)
        features->polygon_kind = COTA_POLYGONS_ARE_FACES;
    return cota_lines_add(features->intake->ctx, &features->polygons, features->vertices, count);
}

/* A point, or a line, which is parted where a vertex cannot be used. */
static cota_status take_vertices(cota_features *features, OGRGeometryH geometry, bool is_ring,
                                 feature_state *state)
{
    cota_intake *intake = features->intake;
    size_t count = (size_t)OGR_G_GetPointCount(geometry), start = 0;
    if (!COTA_RESERVE(features->vertices, features->capacity, count + 1))
        return cota_fail_memory(intake->ctx, "a line");
    cota_point *points = features->vertices;
    int stride = sizeof *points;
    OGR_G_GetPoints(geometry, &points->x, stride, &points->y, stride, &points->z, stride);
    if (is_ring && count > 2 && !intake->options->gdal_grid_rules &&
        (points->x != points[count - 1].x || points->y != points[count - 1].y))
        points[count++] = points[0];
    set_heights(features, geometry, count, state);
    state->has_vertices = true;
    if ((is_ring || state->is_face) && may_be_face(features, geometry, count))
        return add_polygon(features, count, state->is_face);
    for (size_t i = 0; i <= count; i++) {
        if (i < count) {
            bool placed = isfinite(points[i].x) && isfinite(points[i].y);
            if (placed && (!isnan(points[i].z) || intake->purpose == COTA_READ_LINES))
                continue;
            *(placed ? &state->lacks_height : &state->lacks_place) = true;
        }
        COTA_TRY(cota_intake_line(intake, NULL, points + start, i - start));
        start = i + 1;
    }
    return COTA_OK;
}

static cota_status take_geometry(cota_features *features, OGRGeometryH geometry, bool is_ring,
                                 feature_state *state)
{
    if (OGR_G_IsEmpty(geometry))
        return COTA_OK;
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    if (type == wkbPoint || type == wkbLineString ||
        (type == wkbCircularString && features->intake->options->gdal_grid_rules))
        return take_vertices(features, geometry, is_ring, state);
    if (OGR_GT_IsCurve(type) && !features->intake->options->gdal_grid_rules) {
        OGRGeometryH straight = OGR_G_GetLinearGeometry(geometry, 0, NULL);
        cota_status status = straight ? take_vertices(features, straight, is_ring, state)
                                      : cota_fail_memory(features->intake->ctx, "an arc");
        OGR_G_DestroyGeometry(straight);
        return status;
    }
    bool has_rings = OGR_GT_IsSubClassOf(type, wkbCurvePolygon);
    state->is_face |= OGR_GT_IsSubClassOf(type, wkbPolyhedralSurface);
    if (has_rings && OGR_G_GetGeometryCount(geometry) > 1)
        features->polygon_kind = COTA_POLYGONS_ARE_LINES;
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++) {
        features->intake->line_is_shell = has_rings && i == 0;
        COTA_TRY(take_geometry(features, OGR_G_GetGeometryRef(geometry, i), has_rings, state));
    }
    features->intake->line_is_shell = false;
    return COTA_OK;
}

/* Of a drawing only points, lines, arcs and faces describe the ground. A block counts as the point
 * where it is inserted. */
static bool is_annotation(OGRFeatureH feature)
{
    static const char *const kinds[] = {"Text",      "Dimension", "Leader", "Hatch",
                                        "Attribute", "Circle",    "Trace",  "Wipeout"};
    int text = OGR_F_GetFieldIndex(feature, "Text"),
        kind = OGR_F_GetFieldIndex(feature, "SubClasses");
    int paper = OGR_F_GetFieldIndex(feature, "PaperSpace");
    if ((text >= 0 && *OGR_F_GetFieldAsString(feature, text)) ||
        (paper >= 0 && OGR_F_GetFieldAsInteger(feature, paper)))
        return true;
    const char *classes = kind >= 0 ? OGR_F_GetFieldAsString(feature, kind) : "";
    for (size_t i = 0; i < COTA_COUNT(kinds); i++)
        if (strstr(classes, kinds[i]) && !strstr(classes, "AcDbArc"))
            return true;
    return false;
}

/* A 3DFACE is a drawing's only polygon, and the faces of its meshes are marked lines. */
static bool is_drawn_face(OGRFeatureH feature)
{
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    int kind = OGR_F_GetFieldIndex(feature, "SubClasses");
    return (geometry && OGR_G_GetDimension(geometry) == 2) ||
           (kind >= 0 && strstr(OGR_F_GetFieldAsString(feature, kind), "AcDbFace"));
}

static bool lies_at_zero(OGRGeometryH geometry)
{
    OGREnvelope3D box;
    OGR_G_GetEnvelope3D(geometry, &box);
    return box.MinZ == 0 && box.MaxZ == 0;
}

static bool is_in_this_pass(cota_features *features, OGRFeatureH feature)
{
    const cota_intake *intake = features->intake;
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    if (is_annotation(feature))
        return false;
    bool waits = geometry && features->z_field < 0 && intake->purpose == COTA_READ_SURVEY &&
                 OGR_G_Is3D(geometry) && lies_at_zero(geometry) && !is_drawn_face(feature);
    if (waits && features->pass == PASS_NONZERO) {
        features->zero_features++;
        features->zero_lines += OGR_G_GetDimension(geometry) > 0;
    }
    return waits == (features->pass != PASS_NONZERO);
}

static cota_status take_feature(cota_features *features, OGRFeatureH feature, long long row)
{
    cota_source_notes *notes = &features->intake->source->notes;
    if (features->is_drawing && !is_in_this_pass(features, feature))
        return COTA_OK;
    feature_state state = {
        features->z_field < 0 ? NAN : cota_features_field(features, feature, features->z_field)};
    if (features->place_fields)
        return cota_features_point(
            features, row,
            (cota_point){cota_features_field(features, feature, features->place_fields[0]),
                         cota_features_field(features, feature, features->place_fields[1]),
                         state.z});
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    state.is_face = features->is_drawing && is_drawn_face(feature);
    if (geometry)
        COTA_TRY(take_geometry(features, geometry, false, &state));
    if (state.lacks_place || !state.has_vertices)
        cota_tally_add(&notes->no_place, row);
    else if (state.lacks_height)
        cota_tally_add(&notes->no_height, row);
    features->with_height += state.has_height;
    features->nonzero += state.nonzero;
    features->flat += state.has_vertices && !state.has_height;
    return COTA_OK;
}

cota_status cota_features_point(cota_features *features, long long id, cota_point point)
{
    cota_source_notes *notes = &features->intake->source->notes;
    if (!isfinite(point.x) || !isfinite(point.y)) {
        cota_tally_add(&notes->no_place, id);
        return COTA_OK;
    }
    if (!is_height(point.z)) {
        cota_tally_add(&notes->no_height, id);
        features->flat++;
        return COTA_OK;
    }
    features->with_height++;
    features->nonzero += point.z != 0;
    return cota_intake_point(features->intake, point);
}

static const char *label_text(OGRFeatureH feature, int field)
{
    return field < 0 ? "" : OGR_F_GetFieldAsString(feature, field);
}

static cota_status take_with_label(cota_features *features, OGRFeatureH feature)
{
    long long row = OGR_F_GetFID(feature);
    if (features->rows && row >= 0 && (size_t)row < features->row_count)
        row = features->rows[row];
    if (!features->has_labels)
        return take_feature(features, feature, row);
    /* OGR keeps the text of a numeric field only until the next is asked for. */
    char *name = CPLStrdup(label_text(feature, features->label_fields[0]));
    char *description = CPLStrdup(label_text(feature, features->label_fields[1]));
    const cota_point_label label = {name, description, row};
    features->intake->label = &label;
    cota_status status = take_feature(features, feature, row);
    features->intake->label = NULL;
    CPLFree(name);
    CPLFree(description);
    return status;
}

static cota_status take_and_destroy(cota_features *features, OGRFeatureH feature)
{
    cota_status status = cota_check_gdal(features->intake);
    if (feature && status == COTA_OK)
        status = take_with_label(features, feature);
    if (feature)
        OGR_F_Destroy(feature);
    return status;
}

cota_status cota_features_fetch(cota_features *features, OGRLayerH layer, long long id)
{
    *features->intake->gdal_fault = '\0';
    OGRFeatureH feature = OGR_L_GetFeature(layer, id);
    if (!feature)
        CPLError(CE_Failure, CPLE_AppDefined, "feature %lld is damaged.", id);
    return take_and_destroy(features, feature);
}

static cota_status read_pass(cota_features *features, OGRLayerH layer)
{
    cota_context *ctx = features->intake->ctx;
    *features->intake->gdal_fault = '\0';
    OGR_L_ResetReading(layer);
    for (size_t count = 1;; count++) {
        OGRFeatureH feature = OGR_L_GetNextFeature(layer);
        bool at_end = !feature;
        COTA_TRY(take_and_destroy(features, feature));
        if (at_end)
            return COTA_OK;
        if (count % POLL_FEATURES == 0)
            COTA_TRY(cota_poll(ctx));
    }
}

/* Faces that all lie at 0, in a drawing that has heights, are only drawn flat. */
static cota_status take_polygons(cota_features *features, bool *is_surface)
{
    cota_lines *rings = &features->polygons.lines;
    if (features->is_drawing && features->nonzero && rings->count &&
        all_zero(rings->points, cota_lines_point_count(rings))) {
        cota_pass_over(features->intake, rings->count, "faces at the height 0");
        return COTA_OK;
    }
    return cota_intake_polygons(features->intake, rings, features->polygon_kind, is_surface);
}

cota_status cota_features_read(cota_features *features, OGRLayerH layer)
{
    cota_intake *intake = features->intake;
    bool is_surface = false;
    cota_status status = read_pass(features, layer);
    if (status == COTA_OK)
        status = take_polygons(features, &is_surface);
    cota_lines_free(&features->polygons.lines);
    features->polygons = (cota_lines_builder){0};
    if (status == COTA_OK && is_surface)
        cota_pass_over(intake, features->zero_features, "entities at the height 0");
    if (status != COTA_OK || is_surface || features->zero_features == 0)
        return status;
    COTA_TRY(cota_intake_flush(intake));
    bool is_real = cota_review_admits_zero(&intake->review) || intake->options->heights_optional ||
                   (features->zero_lines == features->zero_features &&
                    (cota_review_is_shallow(&intake->review) ||
                     (intake->review.count == 0 && cota_intake_may_be_shore(intake))));
    features->pass = is_real ? PASS_TAKE_ZEROS : PASS_SKIP_ZEROS;
    if (is_real && features->zero_lines && intake->nodata != 0)
        cota_warn(intake->ctx,
                  "%s: %zu lines at the height 0 are taken as ground.\nIf they are only drawn "
                  "flat, leave them out with -where or -snodata 0.",
                  intake->path, features->zero_lines);
    return read_pass(features, layer);
}
