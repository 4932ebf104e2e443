/* A CRS stated as GeoTIFF keys, as LAS files before version 1.4 have it. */
#ifndef COTA_DRIVERS_GEOKEYS_H
#define COTA_DRIVERS_GEOKEYS_H

#include "drivers/crs/heights.h"

/* The little-endian contents of the tags 34735, 34736 and 34737, of under 64 KB each. */
typedef struct cota_geokeys {
    unsigned char *bytes[3];
    size_t size[3];
} cota_geokeys;

/* For the caller to OSRRelease(); NULL if the keys name no CRS. */
OGRSpatialReferenceH cota_geokeys_crs(const cota_geokeys *keys);

/* Whether a GeoTIFF written with this CRS gives back the unit and the direction of its heights. */
bool cota_geokeys_hold_heights(OGRSpatialReferenceH srs);

/* What the keys say even of a local grid, which has no CRS. A unit is NULL if no key gives it. */
const char *cota_geokeys_plan_unit(const cota_geokeys *keys);
const char *cota_geokeys_height_unit(const cota_geokeys *keys);
cota_height_system cota_geokeys_heights(const cota_geokeys *keys);

#endif
