#include "drivers/crs/mover.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/crs/operation.h"

#include <math.h>

enum { BATCH = 2048 };

/* In metres. WGS 84 itself is defined no better than the second. */
#define ACCURACY_TO_TELL 1.0
#define ACCURACY_TO_WARN 2.0

struct cota_crs_mover {
    OGRSpatialReferenceH from, to;
    OGRCoordinateTransformationH legs[2]; /* the second is NULL unless the way leads by WGS 84 */
    bool is_routed; /* between two datums the way depends on the place, so it waits for a point */
    bool is_assumed;
    cota_operation operation, better; /* the one in use, and one that lacks a grid */
    double x[BATCH], y[BATCH];
    int moved[BATCH];
};

static OGRCoordinateTransformationH connect(OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                                            bool allows_ballpark)
{
    OGRCoordinateTransformationOptionsH options = OCTNewCoordinateTransformationOptions();
    OCTCoordinateTransformationOptionsSetBallparkAllowed(options, allows_ballpark);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRCoordinateTransformationH leg = OCTNewCoordinateTransformationEx(from, to, options);
    CPLPopErrorHandler();
    OCTDestroyCoordinateTransformationOptions(options);
    return leg;
}

cota_status cota_crs_mover_new(cota_context *ctx, OGRSpatialReferenceH from,
                               OGRSpatialReferenceH to, cota_crs_mover **out)
{
    *out = NULL;
    if (!from || !to || from == to || OSRIsSame(from, to))
        return COTA_OK;
    cota_crs_mover *mover = cota_alloc_zero(1, sizeof *mover);
    if (!mover)
        return cota_fail_memory(ctx, "a coordinate transformation");
    mover->from = cota_crs_horizontal(from);
    mover->to = cota_crs_horizontal(to);
    if (OSRIsSame(mover->from, mover->to)) {
        cota_crs_mover_free(mover);
        return COTA_OK;
    }
    *out = mover;
    if (!(mover->legs[0] = connect(mover->from, mover->to, true)))
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "PROJ has no transformation from %s to %s.\nCheck -s_srs and -t_srs.",
                         cota_crs_name(mover->from), cota_crs_name(mover->to));
    mover->is_routed = OSRIsSameGeogCS(mover->from, mover->to);
    return COTA_OK;
}

void cota_crs_mover_free(cota_crs_mover *mover)
{
    if (!mover)
        return;
    OCTDestroyCoordinateTransformation(mover->legs[0]);
    OCTDestroyCoordinateTransformation(mover->legs[1]);
    OSRRelease(mover->from);
    OSRRelease(mover->to);
    free(mover);
}

/* Takes over the legs, and keeps them if the whole way is there. */
static bool take_legs(cota_crs_mover *mover, OGRCoordinateTransformationH first,
                      OGRCoordinateTransformationH second)
{
    OCTDestroyCoordinateTransformation(first ? mover->legs[0] : second);
    if (first) {
        mover->legs[0] = first;
        mover->legs[1] = second;
    }
    return first != NULL;
}

/* The registry ties most datums to WGS 84, but PROJ does not always join two such ties. */
static bool route_by_wgs84(cota_crs_mover *mover, cota_point at)
{
    OGRSpatialReferenceH hub = cota_crs_wgs84();
    cota_operation in = cota_operation_find(mover->from, hub, mover->from, at);
    cota_operation on = cota_operation_find(hub, mover->to, mover->from, at);
    OGRCoordinateTransformationH second =
        in.covers && on.covers ? connect(hub, mover->to, false) : NULL;
    bool is_routed = second && take_legs(mover, connect(mover->from, hub, false), second);
    OSRRelease(hub);
    if (is_routed) {
        mover->operation = in;
        mover->operation.accuracy += on.accuracy;
        mover->operation.needs_epoch |= on.needs_epoch;
        cota_text_append(mover->operation.name, sizeof in.name, " + %s", on.name);
    }
    return is_routed;
}

static bool names_datum(OGRSpatialReferenceH srs)
{
    const char *datum = OSRGetAttrValue(srs, "DATUM", 0);
    return datum && !STARTS_WITH_CI(datum, "unknown") && !STARTS_WITH_CI(datum, "D_unknown") &&
           !STARTS_WITH_CI(datum, "not_specified") && !STARTS_WITH_CI(datum, "not specified");
}

/* A PROJ string often gives only the ellipsoid, and means the datum of the other side. */
static bool may_share_datum(OGRSpatialReferenceH a, OGRSpatialReferenceH b)
{
    return !(names_datum(a) && names_datum(b)) &&
           fabs(OSRGetSemiMajor(a, NULL) - OSRGetSemiMajor(b, NULL)) < 1e-3 &&
           fabs(OSRGetSemiMinor(a, NULL) - OSRGetSemiMinor(b, NULL)) < 1e-3;
}

static cota_status refuse_ballpark(cota_context *ctx, const cota_crs_mover *mover)
{
    const char *from = cota_crs_name(mover->from), *to = cota_crs_name(mover->to);
    if (mover->better.exists)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "to go from %s to %s, PROJ needs the grid %s, which is missing.\nPut it "
                         "in PROJ's data folder, as `projsync --file NAME` does.",
                         from, to, mover->better.grids);
    return cota_fail(ctx, COTA_ERROR_DATA,
                     "PROJ knows no shift between the datums of %s and %s, and its ballpark guess "
                     "can be hundreds of metres off.\nUse a CRS on the same datum for both, or "
                     "give the shift with +towgs84 in a PROJ string for -s_srs or -t_srs.",
                     from, to);
}

static cota_status route(cota_context *ctx, cota_crs_mover *mover, cota_point at)
{
    cota_operation *operation = &mover->operation;
    *operation = cota_operation_find(mover->from, mover->to, mover->from, at);
    mover->is_routed =
        (!operation->covers && route_by_wgs84(mover, at)) ||
        (operation->exists && take_legs(mover, connect(mover->from, mover->to, false), NULL));
    if (!mover->is_routed || !operation->covers || operation->accuracy > ACCURACY_TO_TELL)
        mover->better = cota_operation_find_missing(mover->from, mover->to, mover->from, at);
    if (!mover->is_routed)
        mover->is_routed = mover->is_assumed = may_share_datum(mover->from, mover->to);
    return mover->is_routed ? COTA_OK : refuse_ballpark(ctx, mover);
}

static cota_status move_batch(cota_context *ctx, cota_crs_mover *mover, cota_point *points,
                              int count)
{
    for (int i = 0; i < count; i++) {
        mover->x[i] = points[i].x;
        mover->y[i] = points[i].y;
    }
    for (int leg = 0; leg < 2 && mover->legs[leg]; leg++) {
        memset(mover->moved, 0, (size_t)count * sizeof *mover->moved);
        CPLPushErrorHandler(CPLQuietErrorHandler);
        OCTTransformEx(mover->legs[leg], count, mover->x, mover->y, NULL, mover->moved);
        CPLPopErrorHandler();
        for (int i = 0; i < count; i++)
            if (!mover->moved[i] || !isfinite(mover->x[i]) || !isfinite(mover->y[i]))
                return cota_fail(ctx, COTA_ERROR_DATA,
                                 "the point %.12g, %.12g cannot be moved from %s to %s.\n"
                                 "Check its CRS (-s_srs), and that x is the easting or the "
                                 "longitude.",
                                 points[i].x, points[i].y, cota_crs_name(mover->from),
                                 cota_crs_name(mover->to));
    }
    for (int i = 0; i < count; i++) {
        points[i].x = mover->x[i];
        points[i].y = mover->y[i];
    }
    return COTA_OK;
}

cota_status cota_crs_move(cota_context *ctx, cota_crs_mover *mover, cota_point *points,
                          size_t count)
{
    if (mover && count && !mover->is_routed)
        COTA_TRY(route(ctx, mover, *points));
    for (size_t done = 0; mover && done < count; done += BATCH) {
        COTA_TRY(move_batch(ctx, mover, points + done,
                            (int)(count - done < BATCH ? count - done : BATCH)));
        if (count > BATCH)
            COTA_TRY(cota_poll(ctx));
    }
    return COTA_OK;
}

cota_status cota_crs_move_geometry(cota_context *ctx, cota_crs_mover *mover, OGRGeometryH geometry)
{
    for (int i = 0; mover && i < OGR_G_GetGeometryCount(geometry); i++)
        COTA_TRY(cota_crs_move_geometry(ctx, mover, OGR_G_GetGeometryRef(geometry, i)));
    if (!mover || OGR_G_GetGeometryCount(geometry) > 0 || OGR_G_IsEmpty(geometry))
        return COTA_OK;
    int count = OGR_G_GetPointCount(geometry), step = sizeof(cota_point);
    cota_point *points = cota_alloc_zero((size_t)count, sizeof *points);
    if (!points)
        return cota_fail_memory(ctx, "the shapes");
    OGR_G_GetPoints(geometry, &points->x, step, &points->y, step, NULL, 0);
    cota_status status = cota_crs_move(ctx, mover, points, (size_t)count);
    OGR_G_SetPoints(geometry, count, &points->x, step, &points->y, step, NULL, 0);
    free(points);
    return status;
}

void cota_crs_mover_report(cota_context *ctx, const cota_crs_mover *mover, const char *path)
{
    if (!mover || !mover->is_routed)
        return;
    const cota_operation *used = &mover->operation, *better = &mover->better;
    const char *from = cota_crs_name(mover->from), *to = cota_crs_name(mover->to);
    char advice[400] = "";
    if (better->exists && (!used->covers || better->accuracy < used->accuracy))
        cota_format(advice, sizeof advice,
                    "\nWith the grid %s it would be good to %.3g m: `projsync --file NAME` "
                    "fetches it.",
                    better->grids, better->accuracy);
    if (mover->is_assumed)
        cota_warn(ctx,
                  "%s: one of %s and %s names no datum, so they are taken to share one.\nIf they "
                  "do not, give both by their EPSG codes.",
                  path, from, to);
    else if (used->exists && !used->covers)
        cota_warn(ctx,
                  "%s: it lies outside the area of every shift from %s to %s, so its place may be "
                  "far off.%s",
                  path, from, to, *advice ? advice : "\nCheck its CRS, and the order of x and y.");
    else if (used->accuracy > ACCURACY_TO_TELL)
        (used->accuracy > ACCURACY_TO_WARN ? cota_warn : cota_inform)(
            ctx, "%s: moved from %s to %s by \"%s\", which is good to %.3g m.%s", path, from, to,
            used->name, used->accuracy, advice);
    if (used->needs_epoch && !(cota_operation_epoch(mover->from, mover->to) > 0))
        cota_operation_warn_of_epoch(ctx, path, used->name);
}
