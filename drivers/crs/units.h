/* Units of length, and the two that a survey has: that of its plan and that of its heights. */
#ifndef COTA_DRIVERS_CRS_UNITS_H
#define COTA_DRIVERS_CRS_UNITS_H

#include "drivers/crs/crs.h"

/* The length of a unit that PROJ names so, such as "US survey foot"; 0 if it is not known. */
double cota_unit_metres(const char *unit);

/* The name of the unit of that length, or of that EPSG code; NULL if there is none. */
const char *cota_unit_of_code(int code);
const char *cota_unit_of_length(double metres);

/* EPSG's code for it, or 0. */
int cota_unit_code(const char *unit);

/* Whether two lengths are of one unit. The two feet differ by 2e-6, and files round to 1e-7. */
static inline bool cota_same_unit(double a, double b)
{
    return a > b * (1 - 5e-7) && a < b * (1 + 5e-7);
}

/* The same, but any foot is like any other, as many formats have one word for all. */
static inline bool cota_like_unit(double a, double b) { return a > b * 0.999 && a < b * 1.001; }

/* The strings are constants, or borrowed from the CRS. */
typedef struct cota_unit {
    const char *name;   /* such as "US survey foot"; NULL if unknown */
    const char *symbol; /* such as "US ft"; NULL if unknown */
    double metres;      /* 0 if unknown */
} cota_unit;

/* Unknown for NULL, and for a name that cota_unit_metres() does not know. */
cota_unit cota_unit_named(const char *name);

/* Of x and y. Unknown for NULL and for degrees. */
cota_unit cota_unit_of_crs(OGRSpatialReferenceH srs);

/* A unit that nothing states is taken to be the same as the other, or on degrees the metre. */
typedef struct cota_units {
    cota_unit plan; /* unknown on degrees */
    cota_unit height;
    bool height_is_assumed;
    double z_scale; /* plan units in a unit of height, on degrees metres; 1 if both are unknown */
    bool is_depth;  /* z counts downwards */
} cota_units;

cota_units cota_units_join(cota_unit plan, cota_unit height, bool is_lonlat, bool is_depth);

#endif
