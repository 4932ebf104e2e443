/* The colours that maps and QGIS styles share. */
#ifndef COTA_DRIVERS_PLAN_PALETTE_H
#define COTA_DRIVERS_PLAN_PALETTE_H

#include "drivers/plan/plan.h"
#include "drivers/scene/scene.h"

#define COTA_CONTOUR_COLOUR ((cota_colour){122, 78, 42})
#define COTA_INDEX_COLOUR ((cota_colour){92, 54, 24})

typedef enum cota_palette {
    COTA_PALETTE_LAND,
    COTA_PALETTE_WATER,
    COTA_PALETTE_GRAY,
    COTA_PALETTE_CUT_FILL
} cota_palette;

/* The bands of a plan that have polygons, from first to last; `count` is 0 if none has. */
typedef struct cota_band_span {
    uint32_t first, count;
    uint32_t above_zero; /* the first band that lies mostly above 0 */
} cota_band_span;

cota_band_span cota_plan_band_span(const cota_plan *plan);

/* At t = 0 the first, and at 1 the second. */
cota_colour cota_colour_blend(cota_colour from, cota_colour to, double t);

/* Colours go by a band's rank, so that uneven levels stay apart. */
cota_colour cota_band_colour(cota_palette palette, cota_band_span span, uint32_t band);

#endif
