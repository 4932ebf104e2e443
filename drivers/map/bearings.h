/* How a map's coordinates lie on the Earth, at its centre. */
#ifndef COTA_DRIVERS_MAP_BEARINGS_H
#define COTA_DRIVERS_MAP_BEARINGS_H

#include "core/base/geometry.h"

#include <ogr_srs_api.h>

typedef struct cota_bearings {
    double x_scale;        /* ground length of a unit of x, in units of y */
    double metres;         /* in a unit of y; 0 if unknown */
    double unit_metres;    /* in the unit that the scale bar counts */
    const char *unit;      /* its name; NULL if unknown */
    bool holds_everywhere; /* one scale serves the whole map */
    double north;          /* radians clockwise from the y axis */
} cota_bearings;

/* `srs` may be NULL. `unit` is that of the plan, in metres, or 0 if it is unknown. */
cota_bearings cota_bearings_find(OGRSpatialReferenceH srs, bool lonlat, double unit, cota_box box);

#endif
