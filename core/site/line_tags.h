/* Faults, flat areas and the snapping distance of a survey.
 *
 * cota_survey is public and cannot grow, so they travel among its lines. Such a line starts with a
 * tag: an extra vertex whose height is a NaN with a payload. Whatever copies, moves or stores a
 * survey thus keeps them, and whatever cannot honour breaklines refuses them. */
#ifndef COTA_SITE_LINE_TAGS_H
#define COTA_SITE_LINE_TAGS_H

#include "core/base/context.h"

/* The numbers are stored in tile folders. */
typedef enum cota_line_role {
    COTA_ROLE_PLAIN = 0,
    COTA_ROLE_FAULT = 1, /* the surface may jump across it; its heights are not used */
    COTA_ROLE_FLAT = 2,  /* a ring around level ground */
    COTA_ROLE_SNAP = 3   /* the tag alone, which holds the snapping distance */
} cota_line_role;

/* Appends faults, or the closed rings of flat areas. */
cota_status cota_line_tags_add(cota_context *ctx, cota_survey *survey, cota_line_role role,
                               const cota_lines *lines);

/* Sets how far the vertices of the survey's 2D lines may move; NaN is a small share of the spacing.
 * Without this they stay where they are. */
cota_status cota_line_tags_set_snap(cota_context *ctx, cota_survey *survey, double distance);

/* Widens a box over the flat areas that meet it: their level rests on the whole of their shore. */
cota_box cota_lines_whole_box(const cota_survey *survey, cota_box box);

/* What was taken out of a survey's lines. */
typedef struct cota_tagged_lines {
    cota_lines faults, flats;
    double snap; /* as it was set, or 0 */
} cota_tagged_lines;

/* Leaves only plain lines in the survey. Free the lines of `out` even if this fails. */
cota_status cota_line_tags_take(cota_context *ctx, cota_survey *survey, cota_tagged_lines *out);

#endif
