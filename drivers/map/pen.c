#include "drivers/map/pen.h"

#include <cpl_conv.h>
#include <string.h>

#define ELLIPSIS "\xE2\x80\xA6"

void cota_pen_path(const cota_pen *pen, uint32_t layer, cota_xy *xy, size_t count)
{
    if (pen->is_dry)
        return;
    for (size_t i = 0; i < count; i++)
        xy[i] = (cota_xy){pen->scale * xy[i].x, pen->scale * xy[i].y};
    cota_scene_add(pen->scene,
                   (cota_scene_item){layer, pen->sheet, cota_vertices_2d(xy, count), NAN});
}

void cota_pen_segment(const cota_pen *pen, uint32_t layer, double x, double y, double dx, double dy)
{
    cota_pen_path(pen, layer, (cota_xy[]){{x, y}, {x + dx, y + dy}}, 2);
}

void cota_pen_rectangle(const cota_pen *pen, uint32_t layer, cota_rect r)
{
    double right = r.x + r.width, foot = r.y + r.height;
    cota_pen_path(pen, layer,
                  (cota_xy[]){{r.x, r.y}, {right, r.y}, {right, foot}, {r.x, foot}, {r.x, r.y}}, 5);
}

double cota_pen_length(const cota_pen *pen, cota_type type, const char *text)
{
    return type.size * cota_font_length(pen->font, text, pen->scene->layers[type.layer].is_bold);
}

void cota_pen_text(const cota_pen *pen, cota_type type, const char *text, cota_xy at,
                   cota_align align, double angle)
{
    at = (cota_xy){pen->scale * at.x, pen->scale * at.y};
    type.size *= pen->scale;
    if (!pen->is_dry && *text)
        cota_scene_add(pen->scene, (cota_scene_item){
                                       type.layer, pen->sheet, cota_vertices_2d(&at, 1), NAN, text,
                                       type.size, cota_pen_length(pen, type, text), angle, align});
}

static bool continues(char byte) { return ((unsigned char)byte & 0xC0) == 0x80; }

/* The bytes of as many whole characters as fit, and at least one. */
static size_t fitting_bytes(const cota_pen *pen, cota_type type, char *text, double room)
{
    size_t fit = 0;
    if (cota_pen_length(pen, type, text) <= room)
        return strlen(text);
    for (size_t end = 1; text[end - 1]; end++) {
        char next = text[end];
        if (continues(next))
            continue;
        text[end] = '\0';
        bool fits = fit == 0 || cota_pen_length(pen, type, text) <= room;
        text[end] = next;
        if (!fits)
            break;
        fit = end;
    }
    return fit;
}

void cota_pen_text_within(const cota_pen *pen, cota_type type, const char *bytes, cota_xy at,
                          cota_align align, double room)
{
    if (pen->is_dry)
        return;
    char *text = cota_text_clean(bytes), line[1024];
    type.size *= cota_clamp(0.99 * room / cota_pen_length(pen, type, text), 0.7, 1);
    bool is_cut = cota_pen_length(pen, type, text) > room;
    cota_format(line, sizeof line, "%.*s%s",
                (int)fitting_bytes(pen, type, text, is_cut ? room - type.size : room), text,
                is_cut ? ELLIPSIS : "");
    cota_pen_text(pen, type, line, at, align, 0);
    CPLFree(text);
}

int cota_pen_paragraph(const cota_pen *pen, cota_type type, const char *bytes, cota_xy at,
                       double room)
{
    char *text = cota_text_clean(bytes);
    int lines = 0;
    for (char *rest = text; *(rest += strspn(rest, " ")); lines++) {
        size_t fit = fitting_bytes(pen, type, rest, room), end = fit;
        while (end > 0 && rest[end] && rest[end] != ' ')
            end--;
        end = end ? end : fit;
        char next = rest[end];
        rest[end] = '\0';
        cota_pen_text(pen, type, rest, (cota_xy){at.x, at.y + lines * COTA_LEADING * type.size},
                      COTA_ALIGN_LEFT, 0);
        *(rest += end) = next;
    }
    CPLFree(text);
    return cota_greater(lines, 1);
}

cota_numeral cota_numeral_of(double value, double step)
{
    int decimals = (int)cota_clamp(ceil(-log10(step) - 1e-9), 0, 15);
    char digits[40];
    cota_format(digits, sizeof digits, "%.*f", decimals, fabs(value));
    size_t whole = strcspn(digits, "."), length = 0;
    cota_numeral numeral = {{0}};
    if (value < 0 && strpbrk(digits, "123456789"))
        numeral.text[length++] = '-';
    for (size_t i = 0; digits[i]; i++) {
        if (whole > 4 && i > 0 && i < whole && (whole - i) % 3 == 0)
            numeral.text[length++] = ' ';
        numeral.text[length++] = digits[i];
    }
    return numeral;
}

double cota_step_above(double least)
{
    double power = pow(10, floor(log10(least))), digit = least / power;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}
