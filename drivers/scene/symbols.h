/* The shapes of the point symbols. Each has a radius of about 1, with y upwards. The dot has no
 * strokes: it is a disc on paper, and a bare point in CAD. */
#ifndef COTA_DRIVERS_SCENE_SYMBOLS_H
#define COTA_DRIVERS_SCENE_SYMBOLS_H

#include "core/linework/look.h"
#include "cota_core.h"

enum { COTA_MOST_STROKES = 5, COTA_MOST_STROKE_POINTS = 80 };

/* It is closed if it ends where it starts. */
typedef struct cota_stroke {
    int count; /* 0 ends a symbol */
    cota_xy xy[9];
    double bulge; /* of every step, as in DXF: 0 is straight, and 1 a half circle to the left */
    bool is_filled;
} cota_stroke;

typedef struct cota_symbol_shape {
    const char *name; /* of its block in CAD */
    cota_stroke strokes[COTA_MOST_STROKES + 1];
} cota_symbol_shape;

extern const cota_symbol_shape cota_symbol_shapes[COTA_SYMBOL_COUNT];

/* The stroke with chords for its arcs. Gives the number of points. */
int cota_stroke_flatten(const cota_stroke *stroke, cota_xy out[COTA_MOST_STROKE_POINTS]);

#endif
