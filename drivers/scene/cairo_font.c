#include "drivers/scene/cairo_paint.h"
#include "drivers/scene/font.h"

#include <cpl_conv.h>

#define MEASURED_SIZE 64.0

struct cota_font {
    cairo_t *weights[2];
};

void cota_cairo_choose_font(cairo_t *cr, const char *family, bool is_bold)
{
    /* Without hinting, text is as long on every surface as it was when it was measured. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cr, options);
    cairo_font_options_destroy(options);
    char *name = cota_text_clean(family ? family : "sans-serif");
    cairo_select_font_face(cr, name, CAIRO_FONT_SLANT_NORMAL,
                           is_bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    CPLFree(name);
}

cota_font *cota_font_open(const char *family)
{
    cota_font *font = CPLMalloc(sizeof *font);
    cairo_surface_t *scratch = cairo_image_surface_create(CAIRO_FORMAT_A8, 1, 1);
    for (int is_bold = 0; is_bold < 2; is_bold++) {
        font->weights[is_bold] = cairo_create(scratch);
        cota_cairo_choose_font(font->weights[is_bold], family, is_bold);
        cairo_set_font_size(font->weights[is_bold], MEASURED_SIZE);
    }
    cairo_surface_destroy(scratch);
    return font;
}

void cota_font_close(cota_font *font)
{
    cairo_destroy(font->weights[0]);
    cairo_destroy(font->weights[1]);
    CPLFree(font);
}

double cota_font_length(const cota_font *font, const char *bytes, bool is_bold)
{
    char *text = cota_text_clean(bytes);
    cairo_text_extents_t extents;
    cairo_text_extents(font->weights[is_bold], text, &extents);
    CPLFree(text);
    return extents.x_advance / MEASURED_SIZE;
}

#ifdef __SANITIZE_ADDRESS__
/* Fontconfig keeps its settings behind offsets, not pointers, so they pass for leaks. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void)
{
    return "leak:libfontconfig";
}
#endif
