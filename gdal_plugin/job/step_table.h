/* The steps of a job, in the order in which they are taken.
 *
 * STEP(name, value, options) is the function cota_step_name(), which makes or changes that value.
 * It is taken if the job has any of the options "a|b", or always if they are NULL. */

STEP(read, SURVEY, NULL)
STEP(drop, SURVEY, "drop")
STEP(codes, SURVEY, NULL)
STEP(model, SURVEY, NULL)
STEP(lines, SURVEY, NULL)
STEP(streams, SURVEY, "streams")
STEP(place, SURVEY, NULL) /* from here on, the survey is in the frame */
STEP(overlap, SURVEY, NULL)
STEP(paste, SURVEY, "paste")
STEP(pad, SURVEY, "pad")

STEP(max_gap, SURFACE, "max_gap")
STEP(fit, SURFACE, NULL) /* it uses up the survey */
STEP(coverage, SURFACE, NULL)

STEP(trace, CONTOURS, NULL)
STEP(levels, CONTOURS, NULL)
STEP(smooth, CONTOURS, NULL)
STEP(clip, CONTOURS, NULL)
STEP(min_length, CONTOURS, "min_length")
STEP(arrange, CONTOURS, NULL)
STEP(labels, CONTOURS, NULL)
