/* A line in plan that is made of straights, arcs and clothoids, and its stations. */
#ifndef COTA_EARTHWORKS_ALIGNMENT_H
#define COTA_EARTHWORKS_ALIGNMENT_H

#include "core/base/context.h"
#include "core/base/geometry.h"

/* Stations nearer than this are one. */
#define COTA_SAME_STATION 1e-7

/* Its curvature changes evenly with its length, and is positive to the left. */
typedef struct cota_element {
    cota_xy start, heading; /* a unit vector, times the scale if it was moved to another grid */
    double length, curvature[2];
    double along; /* from the start of the alignment */
} cota_element;

/* From `along` on, stations count up from `station`. Each further leg is a station equation. */
typedef struct cota_leg {
    double along, station;
} cota_leg;

/* Start from zero. One that is whole has an element and a leg. */
typedef struct cota_alignment {
    char name[256];
    cota_element *elements;
    size_t count, capacity;
    cota_leg *legs;
    size_t leg_count, leg_capacity;
    double length;
} cota_alignment;

typedef struct cota_pose {
    cota_xy at, heading; /* a unit vector */
} cota_pose;

cota_pose cota_element_at(const cota_element *element, double along);

cota_status cota_alignment_add(cota_context *ctx, cota_alignment *alignment, cota_element element);
cota_status cota_alignment_add_leg(cota_context *ctx, cota_alignment *alignment, cota_leg leg);

/* Adds a line of distinct vertices. Equal chords that turn alike, by no more than `arc_step`
 * radians, become the arc that they were cut from. */
cota_status cota_alignment_add_line(cota_context *ctx, cota_alignment *alignment,
                                    const cota_point *line, size_t count, double arc_step);

void cota_alignment_free(cota_alignment *alignment);

/* The element that starts at that distance, or else holds it. */
const cota_element *cota_alignment_element(const cota_alignment *alignment, double along);

/* At a bend the heading halves the angle. */
cota_pose cota_alignment_at(const cota_alignment *alignment, double along);

static inline double cota_leg_end(const cota_alignment *alignment, size_t leg)
{
    return leg + 1 < alignment->leg_count ? alignment->legs[leg + 1].along : alignment->length;
}

/* Chords from one distance to another that stay within `tolerance`. A vertex's z is its distance.
 * Free `out`. */
cota_status cota_alignment_chords(cota_context *ctx, const cota_alignment *alignment,
                                  cota_range along, double tolerance, cota_point **out,
                                  size_t *count);

typedef struct cota_station_offset {
    double station, offset; /* to the right. Past an end, they are those on its tangent */
    double distance;
} cota_station_offset;

cota_station_offset cota_alignment_locate(const cota_alignment *alignment, cota_xy place);

#endif
