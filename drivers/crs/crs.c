#include "drivers/crs/crs.h"

#include "core/base/text.h"
#include "drivers/crs/heights.h"

#include <cpl_error.h>
#include <cpl_string.h>
#include <math.h>

cota_status cota_crs_parse(cota_context *ctx, const char *option, const char *text,
                           OGRSpatialReferenceH *out)
{
    /* GDAL takes an epoch after an @ only from version 3.8 on. */
    const char *at = strrchr(text, '@');
    double epoch = 0;
    bool has_epoch = at && cota_text_number(at + 1, strlen(at + 1), &epoch) && epoch > 0;
    char *name = CPLStrdup(text);
    name[has_epoch ? (size_t)(at - text) : strlen(text)] = '\0';
    *out = OSRNewSpatialReference(NULL);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRErr error = OSRSetFromUserInput(*out, name);
    CPLPopErrorHandler();
    CPLFree(name);
    if (error == OGRERR_NONE && *text) {
        OSRSetAxisMappingStrategy(*out, OAMS_TRADITIONAL_GIS_ORDER);
        cota_crs_add_nested_heights(out, text);
        if (has_epoch)
            OSRSetCoordinateEpoch(*out, epoch);
        return COTA_OK;
    }
    OSRRelease(*out);
    *out = NULL;
    return cota_fail(ctx, COTA_ERROR_USAGE,
                     "%s: \"%.200s\" is not a coordinate system that PROJ knows.\n"
                     "Give a code such as EPSG:32630, WKT, a PROJ string or a .prj file.",
                     option, text);
}

OGRSpatialReferenceH cota_crs_from_wkt(const char *wkt)
{
    OGRSpatialReferenceH srs = OSRNewSpatialReference(NULL);
    char *text = (char *)wkt + strspn(wkt, " \t\r\n\xef\xbb\xbf");
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRErr error = OSRImportFromWkt(srs, &text);
    CPLPopErrorHandler();
    if (error == OGRERR_NONE) {
        OSRSetAxisMappingStrategy(srs, OAMS_TRADITIONAL_GIS_ORDER);
        cota_crs_add_nested_heights(&srs, wkt);
        return srs;
    }
    OSRRelease(srs);
    return NULL;
}

OGRSpatialReferenceH cota_crs_wgs84(void)
{
    OGRSpatialReferenceH srs = OSRNewSpatialReference(SRS_WKT_WGS84_LAT_LONG);
    OSRSetAxisMappingStrategy(srs, OAMS_TRADITIONAL_GIS_ORDER);
    return srs;
}

const char *cota_crs_name(OGRSpatialReferenceH srs)
{
    const char *name = srs ? OSRGetName(srs) : NULL;
    return name ? name : "an unnamed CRS";
}

OGRSpatialReferenceH cota_crs_copy(OGRSpatialReferenceH srs)
{
    if (!srs || !OSRGetName(srs) || EQUAL(OSRGetName(srs), "Undefined geographic SRS") ||
        EQUAL(OSRGetName(srs), "Undefined Cartesian SRS") ||
        EQUAL(OSRGetName(srs), "Undefined SRS"))
        return NULL;
    OGRSpatialReferenceH copy = OSRClone(srs);
    OSRSetAxisMappingStrategy(copy, OAMS_TRADITIONAL_GIS_ORDER);
    return copy;
}

bool cota_crs_swaps_axes(OGRSpatialReferenceH srs)
{
    OGRSpatialReferenceH usual = cota_crs_copy(srs);
    if (!usual)
        return false;
    int count, usual_count;
    const int *axes = OSRGetDataAxisToSRSAxisMapping(srs, &count);
    const int *usual_axes = OSRGetDataAxisToSRSAxisMapping(usual, &usual_count);
    bool swaps =
        count >= 2 && usual_count >= 2 && axes[0] == usual_axes[1] && axes[1] == usual_axes[0];
    OSRRelease(usual);
    return swaps;
}

bool cota_crs_has_x_along_meridian(OGRSpatialReferenceH srs)
{
    if (!srs || !OSRIsProjected(srs))
        return false;
    int count;
    const int *axes = OSRGetDataAxisToSRSAxisMapping(srs, &count);
    OGRAxisOrientation x = OAO_Other, y = OAO_Other;
    if (count >= 2) {
        OSRGetAxis(srs, NULL, abs(axes[0]) - 1, &x);
        OSRGetAxis(srs, NULL, abs(axes[1]) - 1, &y);
    }
    return (x == OAO_North || x == OAO_South) && (y == OAO_East || y == OAO_West);
}

OGRSpatialReferenceH cota_crs_of_layer(GDALDatasetH dataset, OGRLayerH layer)
{
    GDALDriverH driver = GDALGetDatasetDriver(dataset);
    OGRSpatialReferenceH srs = OGR_L_GetSpatialRef(layer);
    OGREnvelope box;
    if (!srs || !driver || !STARTS_WITH(GDALGetDriverShortName(driver), "GeoJSON") ||
        !OSRIsGeographic(srs) || OGR_L_GetExtent(layer, &box, TRUE) != OGRERR_NONE)
        return srs;
    return box.MinX >= -360 && box.MaxX <= 360 && box.MinY >= -90 && box.MaxY <= 90 ? srs : NULL;
}

OGRSpatialReferenceH cota_crs_horizontal(OGRSpatialReferenceH srs)
{
    OGRSpatialReferenceH flat = OSRClone(srs);
    if (OSRGetAxesCount(flat) > 2)
        OSRDemoteTo2D(flat, NULL);
    return flat;
}
