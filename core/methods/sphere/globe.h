/* Places on the unit sphere, and the map to them from x and y. */
#ifndef COTA_SPHERE_GLOBE_H
#define COTA_SPHERE_GLOBE_H

#include "core/site/site.h"

typedef struct cota_vector {
    double x, y, z;
} cota_vector;

static inline cota_vector cota_vector_less(cota_vector a, cota_vector b)
{
    return (cota_vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline double cota_vector_dot(cota_vector a, cota_vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* The cosine and sine of an angle. */
typedef struct cota_angle {
    double cos, sin;
} cota_angle;

/* Exact at multiples of 90, and the same to the bit for angles that are whole turns apart. */
cota_angle cota_angle_of_degrees(double degrees);

static inline cota_vector cota_vector_at(cota_angle longitude, cota_angle latitude)
{
    return (cota_vector){latitude.cos * longitude.cos, latitude.cos * longitude.sin, latitude.sin};
}

/* The rectangle of x and y that is wrapped round the sphere. */
typedef struct cota_globe {
    cota_box box;
    bool has_domain; /* else x and y are degrees, and any longitude is allowed */
} cota_globe;

/* In degrees; NaN outside the globe's rectangle. */
double cota_globe_longitude(const cota_globe *globe, double x);
double cota_globe_latitude(const cota_globe *globe, double y);

/* The site's points or lattice as longitudes in [-180, 180) and latitudes, from malloc: one point
 * to a place on the sphere, and near ones near in the array. Free them after a failure too. */
cota_status cota_globe_points(cota_context *ctx, const cota_globe *globe, const cota_site *site,
                              cota_point **points, size_t *count);

/* The arc over a chord, by the series of the arcsine. It holds to rounding up to this chord. */
#define COTA_SHORT_CHORD 0.1

static inline double cota_short_arc(double chord)
{
    double c2 = chord * chord;
    return chord * (1 + c2 * (1. / 24 + c2 * (3. / 640 + c2 * (5. / 7168 + c2 * (35. / 294912)))));
}

/* The same for any chord, to nine digits. Unlike asin() it suits vector instructions. */
static inline double cota_arc(double chord)
{
    double far = sqrt(cota_max(4 - chord * chord, 0)); /* the chord to the opposite point */
    double half = sqrt(2 + far), quarter = sqrt(2 + half), eighth = sqrt(2 + quarter);
    return 8 * cota_short_arc(chord / (half * quarter * eighth));
}

#endif
