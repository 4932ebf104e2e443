/* The scale bar and the north arrow must be true on the ground, whatever the projection does. */
#include "drivers/map/bearings.h"

#include <cpl_error.h>
#include <ogr_srs_api.h>

#define RADIANS (COTA_PI / 180)
#define EARTH_RADIUS 6378137.0
#define EARTH_FLATTENING (1 / 298.257223563)

/* Within these a survey grid's own scale and north are the ones that its users expect. */
#define GRID_SCALE_ERROR 0.01
#define GRID_CONVERGENCE (4 * RADIANS)

/* Metres in a degree of longitude (x) and of latitude (y). */
static cota_xy degree_at(OGRSpatialReferenceH srs, double latitude)
{
    double radius = srs ? OSRGetSemiMajor(srs, NULL) : EARTH_RADIUS;
    double ratio = srs ? OSRGetSemiMinor(srs, NULL) / radius : 1 - EARTH_FLATTENING;
    double sine = sin(latitude * RADIANS), w2 = 1 - (1 - ratio * ratio) * sine * sine;
    double normal = radius / sqrt(w2) * RADIANS;
    return (cota_xy){normal * cos(latitude * RADIANS), normal * ratio * ratio / w2};
}

static cota_bearings of_lonlat(OGRSpatialReferenceH srs, cota_box box)
{
    cota_xy degree = degree_at(srs, cota_clamp((box.ymin + box.ymax) / 2, -89.9, 89.9));
    return (cota_bearings){.x_scale = degree.x / degree.y,
                           .metres = degree.y,
                           .unit_metres = 1,
                           .unit = "m",
                           .holds_everywhere = box.ymax - box.ymin < 2};
}

/* The metres east and north that a unit of x covers at the middle of the box. */
static bool measure_x_axis(OGRSpatialReferenceH srs, cota_box box, cota_xy *out)
{
    double step = cota_max((box.xmax - box.xmin) / 1000, 1);
    double x[2] = {(box.xmin + box.xmax) / 2, (box.xmin + box.xmax) / 2 + step};
    double y[2] = {(box.ymin + box.ymax) / 2, (box.ymin + box.ymax) / 2};
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRSpatialReferenceH geographic = OSRCloneGeogCS(srs);
    OGRCoordinateTransformationH inverse = NULL;
    double degrees = 1;
    if (geographic) {
        OSRSetAxisMappingStrategy(geographic, OAMS_TRADITIONAL_GIS_ORDER);
        degrees = OSRGetAngularUnits(geographic, NULL) / RADIANS;
        inverse = OCTNewCoordinateTransformation(srs, geographic);
    }
    bool moved = inverse && OCTTransform(inverse, 2, x, y, NULL) && isfinite(x[0] + x[1]);
    OCTDestroyCoordinateTransformation(inverse);
    OSRRelease(geographic);
    CPLPopErrorHandler();
    CPLErrorReset();
    /* At a pole every way is south. */
    if (!moved || fabs(y[0] * degrees) > 89)
        return false;
    cota_xy degree = degree_at(srs, y[0] * degrees);
    *out = (cota_xy){remainder((x[1] - x[0]) * degrees, 360) * degree.x / step,
                     (y[1] - y[0]) * degrees * degree.y / step};
    return true;
}

cota_bearings cota_bearings_find(OGRSpatialReferenceH srs, bool lonlat, double unit, cota_box box)
{
    if (lonlat)
        return of_lonlat(srs, box);
    cota_bearings bearings = {.x_scale = 1, .holds_everywhere = true};
    if (!(unit > 0))
        return bearings;
    bearings.metres = unit;
    bool in_feet = fabs(bearings.metres - 0.3048) < 1e-4;
    bearings.unit = in_feet ? "ft" : "m";
    bearings.unit_metres = in_feet ? bearings.metres : 1;

    cota_xy axis;
    if (!srs || !OSRIsProjected(srs) || !measure_x_axis(srs, box, &axis))
        return bearings;
    double metres = hypot(axis.x, axis.y), turn = atan2(axis.y, axis.x);
    if (fabs(metres / bearings.metres - 1) > GRID_SCALE_ERROR) {
        bearings.metres = metres;
        bearings.holds_everywhere = false;
    }
    if (fabs(turn) > GRID_CONVERGENCE)
        bearings.north = turn;
    return bearings;
}
