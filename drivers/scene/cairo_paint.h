/* What the files of the Cairo back end share. */
#ifndef COTA_DRIVERS_SCENE_CAIRO_PAINT_H
#define COTA_DRIVERS_SCENE_CAIRO_PAINT_H

#include "drivers/scene/scene.h"

#include <cairo.h>

typedef enum cota_medium { COTA_PNG, COTA_PDF, COTA_SVG } cota_medium;

/* From a text's vertex down to its baseline, as a share of its size. */
#define COTA_BASELINE_DROP 0.36

void cota_cairo_choose_font(cairo_t *cr, const char *family, bool is_bold);

/* Paints all sheets. In SVG it leaves out the text. */
cota_status cota_cairo_paint(cota_context *ctx, const cota_scene *scene, cota_medium medium,
                             cairo_t *cr);

#endif
