/* Adds lines and lettering to one sheet of a scene, and gives the numbers that they show. */
#ifndef COTA_DRIVERS_MAP_PEN_H
#define COTA_DRIVERS_MAP_PEN_H

#include "drivers/scene/font.h"
#include "drivers/scene/scene.h"

#define COTA_INK ((cota_colour){40, 40, 40})
#define COTA_PAGE_MARGIN 24.0

typedef struct cota_pen {
    cota_scene *scene;
    const cota_font *font;
    int sheet;
    double scale; /* points to one of the pen's units */
    bool is_dry;  /* it adds nothing: for measuring a layout */
} cota_pen;

/* A layer of the scene, and a size. Text is any bytes. */
typedef struct cota_type {
    uint32_t layer;
    double size;
} cota_type;

/* Scales `xy` in place. */
void cota_pen_path(const cota_pen *pen, uint32_t layer, cota_xy *xy, size_t count);
void cota_pen_segment(const cota_pen *pen, uint32_t layer, double x, double y, double dx,
                      double dy);
void cota_pen_rectangle(const cota_pen *pen, uint32_t layer, cota_rect rect);

double cota_pen_length(const cota_pen *pen, cota_type type, const char *text);

/* `at` is level with the middle of the digits. */
void cota_pen_text(const cota_pen *pen, cota_type type, const char *text, cota_xy at,
                   cota_align align, double angle);

/* Text that needs more than `room` is shrunk, and then cut short. */
void cota_pen_text_within(const cota_pen *pen, cota_type type, const char *text, cota_xy at,
                          cota_align align, double room);

/* From the middle of one line of text to that of the next, in its sizes. */
#define COTA_LEADING 1.3

/* Breaks the text into lines, of which the first starts at `at`, and gives their number. */
int cota_pen_paragraph(const cota_pen *pen, cota_type type, const char *text, cota_xy at,
                       double room);

typedef struct cota_numeral {
    char text[64];
} cota_numeral;

/* With the decimals that multiples of `step` need, and long numbers in groups of three. */
cota_numeral cota_numeral_of(double value, double step);

/* The least of 1, 2 and 5 times a power of ten that is not under `least`. */
double cota_step_above(double least);

#endif
