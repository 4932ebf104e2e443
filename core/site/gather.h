/* Checking a survey, and bringing its heights together as the points of a site. */
#ifndef COTA_SITE_GATHER_H
#define COTA_SITE_GATHER_H

#include "core/site/lines.h"

/* Checks all but the points, which are checked as they are sorted. */
cota_status cota_survey_check(cota_context *ctx, const cota_survey_data *survey);

size_t cota_lattice_heights(const cota_lattice *lattice);

/* Moves the lattice into the site. */
cota_status cota_gather_lattice(cota_context *ctx, cota_survey_data *survey, cota_site *site);

/* Gives the site the points and the lattice's nodes, in an array with room for `spare` more. With
 * faces the survey keeps its points, and the site gets those that a face uses. If `traces`, the
 * site also gets the origins and the labels of a survey that is traced. */
cota_status cota_gather_points(cota_context *ctx, cota_survey_data *survey, size_t spare,
                               bool traces, cota_site *site);

/* Appends the lines' vertices that have heights, and adds them to the site's box. With `tagged`,
 * whose count is set, they are tagged for cota_points_merge(); free its arrays even on failure. */
cota_status cota_gather_vertices(cota_context *ctx, const cota_survey_data *survey, cota_site *site,
                                 cota_line_vertices *tagged);

cota_status cota_fail_no_points(cota_context *ctx);

#endif
