/* The plane that a surface is fitted in. On longitude and latitude x is shrunk by the cosine of the
 * survey's latitude, so that distances are true there, in degrees of latitude. */
#ifndef COTA_PLUGIN_FRAME_H
#define COTA_PLUGIN_FRAME_H

#include "core/base/geometry.h"
#include "core/base/survey.h"

typedef struct cota_frame {
    double x_scale; /* 1 on a projected CRS */
    bool wraps;     /* longitudes are taken within 180 degrees of `centre` */
    double centre;
} cota_frame;

#define COTA_FRAME_PLAIN ((cota_frame){.x_scale = 1})

/* From the output's x to the frame's. The way back is a division by x_scale. */
double cota_frame_x(const cota_frame *frame, double x);

/* A place in a message, written as "(x, y)" or "(x, y, z)". */
typedef struct cota_place_in_text {
    const char *start, *comma, *end; /* its bracket, what follows x, and what follows y */
    cota_xy at;
} cota_place_in_text;

/* Finds the first one; false if there is none. */
bool cota_find_place(const char *text, cota_place_in_text *out);

/* The core names places as "(x, y)" in the frame. Rewrites them in the output's coordinates. */
void cota_frame_restore_places(const cota_frame *frame, char *text, size_t size);

/* Where a survey lies, as given and with its longitudes counted from 0 to 360. */
typedef struct cota_span {
    cota_box box, eastward;
} cota_span;

#define COTA_SPAN_EMPTY ((cota_span){cota_box_empty(), cota_box_empty()})

void cota_span_add(cota_span *span, const cota_point *points, size_t count);

void cota_span_join(cota_span *span, const cota_span *more);

/* The frame for longitudes and latitudes over that span. Warns where no plane is true. */
cota_frame cota_frame_choose(cota_context *ctx, const char *path, const cota_span *span);

/* The span's box in the output's coordinates: across the antimeridian, they run past 180. */
cota_box cota_frame_box(const cota_frame *frame, const cota_span *span);

/* A box in the frame that holds the span. */
cota_box cota_frame_span(const cota_frame *frame, const cota_span *span);

/* Moves points, or a whole survey, into the frame. */
void cota_frame_move(cota_point *points, size_t count, void *frame);
void cota_frame_enter(cota_frame *frame, cota_survey_data *survey);

#endif
