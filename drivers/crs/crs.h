/* Coordinate systems. Every one that Cota holds has its axes in the order of GIS programs: x is
 * the easting or the longitude, except where cota_crs_has_x_along_meridian(). */
#ifndef COTA_DRIVERS_CRS_H
#define COTA_DRIVERS_CRS_H

#include "core/base/context.h"

#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

/* Reads anything that GDAL's tools take as a CRS, with an epoch after an @. `option` names its
 * origin in a message. */
cota_status cota_crs_parse(cota_context *ctx, const char *option, const char *text,
                           OGRSpatialReferenceH *out);

/* For text from inside a file, which unlike an option must not be taken for a path or an address.
 * NULL if it is not understood. */
OGRSpatialReferenceH cota_crs_from_wkt(const char *wkt);

/* The layer's CRS, borrowed. GeoJSON claims longitude and latitude for whatever it holds, so it has
 * none if its coordinates cannot be degrees. */
OGRSpatialReferenceH cota_crs_of_layer(GDALDatasetH dataset, OGRLayerH layer);

/* For the caller to OSRRelease(). */
OGRSpatialReferenceH cota_crs_wgs84(void);

/* A copy with x as easting or longitude, for the caller to OSRRelease(). NULL for NULL, and for the
 * placeholders that GeoPackage has for no CRS. */
OGRSpatialReferenceH cota_crs_copy(OGRSpatialReferenceH srs);

/* A copy without the heights' axis, for the caller to OSRRelease(). */
OGRSpatialReferenceH cota_crs_horizontal(OGRSpatialReferenceH srs);

/* Whether a layer with this CRS gives the northing or the latitude as its x. */
bool cota_crs_swaps_axes(OGRSpatialReferenceH srs);

/* Whether GIS programs take its southing or northing as x, as they do with Krovak's grid. */
bool cota_crs_has_x_along_meridian(OGRSpatialReferenceH srs);

/* Never NULL. */
const char *cota_crs_name(OGRSpatialReferenceH srs);

#endif
