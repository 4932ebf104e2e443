/* Measures text, for those who lay out a scene. */
#ifndef COTA_DRIVERS_SCENE_FONT_H
#define COTA_DRIVERS_SCENE_FONT_H

#include <stdbool.h>

typedef struct cota_font cota_font;

/* `family` is any bytes, or NULL for the system's sans-serif. */
cota_font *cota_font_open(const char *family);
void cota_font_close(cota_font *font);

/* Of any bytes, at a size of 1. */
double cota_font_length(const cota_font *font, const char *bytes, bool is_bold);

#endif
