#include "drivers/plan/palette.h"

#include <math.h>

enum { STOPS = 7 };

/* From low to high. All are light enough to carry brown lines and a hillshade. */
static const cota_colour ramps[][STOPS] = {
    [COTA_PALETTE_LAND] = {{118, 170, 132},
                           {164, 198, 142},
                           {212, 222, 160},
                           {244, 230, 170},
                           {234, 196, 138},
                           {214, 160, 120},
                           {240, 224, 214}},
    [COTA_PALETTE_WATER] = {{84, 136, 190},
                            {106, 158, 205},
                            {130, 179, 217},
                            {156, 198, 227},
                            {183, 215, 236},
                            {208, 230, 243},
                            {232, 244, 250}},
    [COTA_PALETTE_GRAY] = {{160, 160, 160},
                           {175, 175, 175},
                           {190, 190, 190},
                           {205, 205, 205},
                           {220, 220, 220},
                           {235, 235, 235},
                           {250, 250, 250}},
};

cota_band_span cota_plan_band_span(const cota_plan *plan)
{
    const cota_contours *contours = &plan->contours;
    if (contours->polygon_count == 0)
        return (cota_band_span){0, 0};
    uint32_t first = contours->polygons[0].band;
    cota_band_span span = {first, contours->polygons[contours->polygon_count - 1].band - first + 1,
                           first};
    for (double low, high; span.above_zero < first + span.count; span.above_zero++) {
        cota_plan_band_range(plan, span.above_zero, &low, &high);
        if (low + high >= 0)
            break;
    }
    return span;
}

static unsigned char mix(unsigned char from, unsigned char to, double t)
{
    return (unsigned char)lround(from + t * (to - from));
}

cota_colour cota_colour_blend(cota_colour from, cota_colour to, double t)
{
    return (cota_colour){mix(from.red, to.red, t), mix(from.green, to.green, t),
                         mix(from.blue, to.blue, t)};
}

/* Red for cut and blue for fill, as dark on one side as on the other at the same depth. */
static cota_colour depth_colour(cota_band_span span, uint32_t band)
{
    double zero = span.above_zero,
           deepest = fmax(zero - span.first, span.first + span.count - zero);
    double t = (fabs(band + 0.5 - zero) - 0.5) / fmax(deepest - 1, 2);
    return band < span.above_zero
               ? cota_colour_blend((cota_colour){253, 219, 205}, (cota_colour){214, 84, 64}, t)
               : cota_colour_blend((cota_colour){212, 230, 244}, (cota_colour){62, 132, 196}, t);
}

cota_colour cota_band_colour(cota_palette palette, cota_band_span span, uint32_t band)
{
    if (palette == COTA_PALETTE_CUT_FILL)
        return depth_colour(span, band);
    double place = (band - span.first + 0.5) / span.count * (STOPS - 1), t = place - floor(place);
    const cota_colour *stop = &ramps[palette][(int)place];
    return cota_colour_blend(stop[0], stop[1], t);
}
