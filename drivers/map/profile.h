/* Long sections and cross-sections as a drawing: PDF, SVG, PNG or DXF. */
#ifndef COTA_DRIVERS_MAP_PROFILE_H
#define COTA_DRIVERS_MAP_PROFILE_H

#include "core/earthworks/alignment.h"
#include "core/earthworks/section.h"
#include "drivers/map/map.h"

typedef struct cota_profile {
    const char *line; /* its name */
    double station;   /* of a cross-section on its line; NaN for a long section */
    double start;     /* the station, or the offset, at which the section begins */
    const cota_alignment *alignment;
    double along; /* the distance on it to a cross-section, or to a long section's start */
    cota_section section;
    cota_section third;       /* on one more surface; or empty */
    cota_section_areas areas; /* in plan units squared */
    double volumes[2];        /* of cut and of fill, from the cross-section before */
    double cumulative;        /* the cut less the fill, from the start of the line */
    bool is_haul;             /* its heights are cumulative volumes */
} cota_profile;

/* Everything is borrowed. */
typedef struct cota_profile_sheet {
    const cota_profile *profiles; /* all of one kind, and at least one with a height */
    size_t count;
    const char *surface, *base; /* their names; `base` is NULL if there is none */
    const char *third;          /* likewise */
    const char *method;         /* in words */
    char **metadata;
    const char *plan_unit, *height_unit; /* NULL if unknown */
    double metres;                       /* in a plan unit; 0 if unknown */
    double z_scale;                      /* plan units in a unit of height */
    bool is_depth;                       /* z counts downwards */
    double step, exaggeration;           /* NaN: to suit the page */

    const char *title, *font;
    int size;
    cota_paper paper;
} cota_profile_sheet;

/* Whether the target's name or format asks for a drawing. */
bool cota_profile_is_drawing(const cota_target *target);

cota_status cota_profile_draw(cota_context *ctx, const cota_profile_sheet *sheet,
                              const cota_target *target);

#endif
