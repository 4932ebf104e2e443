/* What a CRS says of heights: their datum, their direction and their unit. */
#ifndef COTA_DRIVERS_CRS_HEIGHTS_H
#define COTA_DRIVERS_CRS_HEIGHTS_H

#include "drivers/crs/units.h"

typedef struct cota_height_system {
    bool is_stated; /* the CRS is compound, or has three axes */
    bool is_ellipsoidal, is_depth;
    bool is_registered; /* cota_heights_named() found it in the registry */
    double metres;      /* in one unit */
    char unit[32];
    char datum[128]; /* empty if it is unknown */
    char name[160];  /* for messages, such as "NAVD88 height" */
} cota_height_system;

/* `srs` may be NULL. */
cota_height_system cota_crs_heights(OGRSpatialReferenceH srs);

/* What a file means by a name such as "NAVD88", or by a code. A name that the registry lacks is a
 * datum of its own. */
cota_height_system cota_heights_named(const char *name);

/* Replaces a CRS that says nothing of heights with one that has these, in `unit` if that is known.
 */
void cota_crs_add_heights(OGRSpatialReferenceH *srs, const cota_height_system *heights,
                          const char *unit);

/* The same for the vertical CRS that some programs put inside the horizontal one in `wkt`, where
 * PROJ passes it over. */
void cota_crs_add_nested_heights(OGRSpatialReferenceH *srs, const char *wkt);

/* Whether both name a datum, and these differ. */
bool cota_datums_differ(const cota_height_system *a, const cota_height_system *b);

/* The horizontal part of `place` under the vertical part of `heights`, if that is compound. */
OGRSpatialReferenceH cota_crs_with_heights_of(OGRSpatialReferenceH place,
                                              OGRSpatialReferenceH heights);

/* Replaces `*srs` with one that has the same vertical datum and this unit, or its own if `unit` is
 * empty. The vertical part gets the EPSG code that means just that, or none: a GeoTIFF stores only
 * the code, and files often keep that of the metre beside a unit of feet. */
void cota_crs_restate(OGRSpatialReferenceH *srs, const char *unit);

/* The same for a CRS that `option` gives as a label, with a warning if its unit is another. */
void cota_crs_restate_label(cota_context *ctx, const char *path, const char *option,
                            OGRSpatialReferenceH *srs, const char *unit);

#endif
