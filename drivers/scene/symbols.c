#include "drivers/scene/symbols.h"

#include <math.h>

// clang-format off
#define LINE(x0, y0, x1, y1) {2, {{x0, y0}, {x1, y1}}}
#define RING(r) {3, {{r, 0}, {-(r), 0}, {r, 0}}, 1}
#define DISC(r) {3, {{r, 0}, {-(r), 0}, {r, 0}}, 1, true}

const cota_symbol_shape cota_symbol_shapes[COTA_SYMBOL_COUNT] = {
    [COTA_SYMBOL_CROSS] = {"SHOT", {LINE(-1, 0, 1, 0), LINE(0, -1, 0, 1)}},
    [COTA_SYMBOL_TREE] = {"TREE", {
        {9, {{0.85, 0}, {0.6, 0.6}, {0, 0.85}, {-0.6, 0.6}, {-0.85, 0}, {-0.6, -0.6}, {0, -0.85},
             {0.6, -0.6}, {0.85, 0}}, 0.65},
        DISC(0.14)}},
    [COTA_SYMBOL_BUSH] = {"BUSH", {
        {6, {{0, 0.7}, {-0.67, 0.22}, {-0.41, -0.57}, {0.41, -0.57}, {0.67, 0.22}, {0, 0.7}}, 0.9}}},
    [COTA_SYMBOL_MANHOLE] = {"MANHOLE", {RING(1), RING(0.6)}},
    [COTA_SYMBOL_POLE] = {"POLE", {DISC(0.5), LINE(-1.1, 0, 1.1, 0)}},
    [COTA_SYMBOL_LAMP] = {"LAMP", {
        RING(0.5), LINE(0.35, 0.35, 0.8, 0.8), LINE(-0.35, 0.35, -0.8, 0.8),
        LINE(-0.35, -0.35, -0.8, -0.8), LINE(0.35, -0.35, 0.8, -0.8)}},
    [COTA_SYMBOL_HYDRANT] = {"HYDRANT", {
        DISC(0.55), LINE(-1, 0, 1, 0), LINE(-1, -0.35, -1, 0.35), LINE(1, -0.35, 1, 0.35),
        LINE(0, 0, 0, 1)}},
    [COTA_SYMBOL_VALVE] = {"VALVE", {
        {4, {{0, 0}, {1, -0.6}, {1, 0.6}, {0, 0}}, 0, true},
        {4, {{0, 0}, {-1, 0.6}, {-1, -0.6}, {0, 0}}, 0, true}}},
    [COTA_SYMBOL_GULLY] = {"GULLY", {
        {5, {{-1, -0.7}, {1, -0.7}, {1, 0.7}, {-1, 0.7}, {-1, -0.7}}},
        LINE(-0.5, -0.7, -0.5, 0.7), LINE(0, -0.7, 0, 0.7), LINE(0.5, -0.7, 0.5, 0.7)}},
    [COTA_SYMBOL_SIGN] = {"SIGN", {
        DISC(0.2), LINE(0, 0, 0, 0.5),
        {5, {{-0.8, 0.5}, {0.8, 0.5}, {0.8, 1.15}, {-0.8, 1.15}, {-0.8, 0.5}}}}},
    [COTA_SYMBOL_CONTROL] = {"CONTROL", {
        {4, {{0, 1.15}, {-1, -0.58}, {1, -0.58}, {0, 1.15}}}, DISC(0.16)}},
    [COTA_SYMBOL_RINGED_CROSS] = {"NOT_GROUND", {
        RING(1), LINE(-0.7, 0, 0.7, 0), LINE(0, -0.7, 0, 0.7)}},
    [COTA_SYMBOL_DOT] = {"DOT"}};
// clang-format on

int cota_stroke_flatten(const cota_stroke *stroke, cota_xy out[COTA_MOST_STROKE_POINTS])
{
    double half = 2 * atan(stroke->bulge); /* of the angle of an arc */
    int chords = 1 + (int)(7 * half), count = 0;
    for (int i = 0; i + 1 < stroke->count; i++) {
        cota_xy from = stroke->xy[i], to = stroke->xy[i + 1];
        out[count++] = from;
        for (int k = 1; k < chords; k++) {
            /* The chord to a place on the arc is the whole chord, turned and shortened. */
            double share = (double)k / chords, length = sin(half * share) / sin(half);
            double c = length * cos(half * (share - 1)), s = length * sin(half * (share - 1));
            out[count++] = (cota_xy){from.x + c * (to.x - from.x) - s * (to.y - from.y),
                                     from.y + s * (to.x - from.x) + c * (to.y - from.y)};
        }
    }
    out[count++] = stroke->xy[stroke->count - 1];
    return count;
}
