/* From a survey or a site, and a method string, to a surface. */
#ifndef COTA_FIT_FIT_H
#define COTA_FIT_FIT_H

#include "core/surface/surface.h"

/* Refuses lines, faces or a max_edge that the method cannot honour. */
cota_status cota_method_check(cota_context *ctx, const cota_method *method,
                              const cota_survey_data *survey);

/* Joins points that lie along contours into data lines, if the method asks for that. A larger
 * survey than this is left as it is, since a tiled job could not see all of it at once. */
enum { COTA_MOST_JOINED_POINTS = 2000000 };
cota_status cota_method_join_contours(cota_context *ctx, const cota_method *method,
                                      cota_survey_data *survey);

/* Whether a fit would take any parameter from the data. */
bool cota_params_are_open(const cota_params *params);

/* Fits a site that the caller keeps alive. */
cota_status cota_surface_fit_site(cota_context *ctx, const cota_site *site,
                                  const cota_params *params, cota_surface **out);

/* The same, but takes over the site, on failure too. */
cota_status cota_surface_fit_owned_site(cota_context *ctx, cota_site *site,
                                        const cota_params *params, cota_surface **out);

/* cota_surface_fit() for the internal type. */
cota_status cota_surface_fit_copy(cota_context *ctx, const cota_survey_data *survey,
                                  const char *alg, cota_surface **out);

/* The same without the copy: takes over the survey as cota_site_build() does. */
cota_status cota_surface_fit_owned(cota_context *ctx, cota_survey_data *survey,
                                   const cota_params *params, cota_surface **out);

#endif
