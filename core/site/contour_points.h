/* Digitised contours that come as bare points: many at each of a few heights, lying along curves.
 */
#ifndef COTA_SITE_CONTOUR_POINTS_H
#define COTA_SITE_CONTOUR_POINTS_H

#include "core/base/survey.h"

/* If the survey is such points and nothing else, joins them into its data lines and says so. The
 * points themselves stay. Any other survey is left as it is, at little cost. A `keen` test also
 * takes contours that are nearly as close together as their points. */
cota_status cota_contour_points_chain(cota_context *ctx, cota_survey_data *survey, bool keen);

#endif
