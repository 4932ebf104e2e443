/* Text, places and looks as DXF tags. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "drivers/scene/dxf.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <string.h>

enum { LONGEST_TEXT = 250, LINE_SIZE = 8 * LONGEST_TEXT, FOREGROUND = 7, GREY = 8, PALE_GREY = 9 };

/* CAD's background is as often black as white, so a colour is brightened to this at least. */
#define LEAST_BRIGHTNESS 165.0

const char *const cota_dxf_attribute_tags[COTA_ATTRIBUTE_END] = {[COTA_ATTRIBUTE_NUMBER] = "NUMBER",
                                                                 [COTA_ATTRIBUTE_HEIGHT] = "HEIGHT",
                                                                 [COTA_ATTRIBUTE_DESCRIPTION] =
                                                                     "DESCRIPTION"};

/* Whether CAD would take the text from here on for a command, such as %%c or \U+. */
static bool is_command(const char *at)
{
    return *at == '^' || STARTS_WITH(at, "%%") || STARTS_WITH_CI(at, "\\U+") ||
           STARTS_WITH_CI(at, "\\M+");
}

/* Characters past Latin-1, which only release 12 gets here, go by their numbers. */
static void to_code_page(char line[LINE_SIZE])
{
    size_t ascii = 0;
    while (line[ascii] > 0 && line[ascii] <= '~')
        ascii++;
    char *out = line + ascii;
    wchar_t *wide = *out ? CPLRecodeToWChar(out, CPL_ENC_UTF8, CPL_ENC_UCS2) : NULL;
    for (size_t i = 0; wide && wide[i]; i++) {
        unsigned c = (unsigned)wide[i];
        bool is_past_16_bits = c > 0xFFFF || (c >= 0xD800 && c < 0xE000); /* or half of one */
        if (!is_past_16_bits && (c > 0xFF || (c > '~' && c < 0xA0)))
            out += cota_format(out, 8, "\\U+%04X", c);
        else
            *out++ = (char)(is_past_16_bits ? '?' : c);
    }
    *out = '\0';
    CPLFree(wide);
}

/* The first character of a command goes by its number, as \U+XXXX. */
void cota_dxf_text(const cota_dxf *d, int code, const char *text)
{
    char line[LINE_SIZE];
    int length = 0;
    for (int characters = 0; *text && (characters += (*text & 0xC0) != 0x80) <= LONGEST_TEXT;
         text++)
        if (is_command(text))
            length += cota_format(line + length, 8, "\\U+%04X", (unsigned)*text);
        else
            line[length++] = *text;
    line[length] = '\0';
    if (!d->is_utf8)
        to_code_page(line);
    cota_dxf_print(d, "%d\n%s\n", code, line);
}

void cota_dxf_point(const cota_dxf *d, int code, cota_point at)
{
    cota_dxf_print(d, "%d\n%.15g\n%d\n%.15g\n%d\n%.15g\n", code, at.x, code + 10, at.y, code + 20,
                   isnan(at.z) ? 0 : at.z);
}

/* AutoCAD's index has ten shades of each of 24 hues from 10 on: five brightnesses, full and pale.
 */
static int colour_index(cota_colour c)
{
    double most = cota_greater(cota_greater(c.red, c.green), c.blue);
    double spread = most - cota_lesser(cota_lesser(c.red, c.green), c.blue);
    if (spread < 25)
        return most < 80 ? FOREGROUND : most < 170 ? GREY : PALE_GREY;
    double sixths = most == c.red     ? (c.green - c.blue) / spread + 6
                    : most == c.green ? (c.blue - c.red) / spread + 2
                                      : (c.red - c.green) / spread + 4;
    return 10 + 10 * ((int)lround(4 * sixths) % 24) + (most < 230 ? 2 : 0) + (spread < 0.7 * most);
}

static int true_colour(cota_colour c)
{
    double gain =
        cota_max(LEAST_BRIGHTNESS / cota_greater(cota_greater(c.red, c.green), c.blue), 1);
    return (int)(gain * c.red) << 16 | (int)(gain * c.green) << 8 | (int)(gain * c.blue);
}

/* CAD knows only these, in hundredths of a millimetre. */
static int line_weight(double points)
{
    static const int weights[] = {5, 9, 13, 15, 18, 20, 25, 30, 35, 40, 50, 60, 70};
    size_t i = 0;
    while (i + 1 < COTA_COUNT(weights) && 200 * points / COTA_MM > weights[i] + weights[i + 1])
        i++;
    return points > 0 ? weights[i] : 18;
}

void cota_dxf_look(const cota_dxf *d, const cota_scene_layer *layer, bool is_off)
{
    int index = layer->cad_colour ? layer->cad_colour : colour_index(layer->colour);
    cota_dxf_print(d, "62\n%d\n", is_off ? -index : index);
    if (index > PALE_GREY || (layer->shape == COTA_SHAPE_AREA && index != FOREGROUND))
        cota_dxf_print_new(d, "420\n%d\n", true_colour(layer->colour));
    cota_dxf_print(d, "6\n%s\n", d->is_12 ? "CONTINUOUS" : cota_dash_patterns[layer->dash].name);
    cota_dxf_print_new(d, "370\n%d\n", line_weight(layer->width));
}

static bool look_alike(const cota_scene_layer *a, const cota_scene_layer *b)
{
    return memcmp(&a->colour, &b->colour, sizeof a->colour) == 0 && a->dash == b->dash &&
           (b->width == 0 || line_weight(a->width) == line_weight(b->width));
}

void cota_dxf_entity(cota_dxf *d, const char *type, const cota_scene_item *item)
{
    cota_dxf_print(d, "0\n%s\n", type);
    cota_dxf_print_new(d, "5\n%zX\n330\n%zX\n100\nAcDbEntity\n", d->handle++, d->owner);
    if (!item) {
        cota_dxf_print(d, "8\n0\n62\n0\n370\n-2\n");
        return;
    }
    const cota_scene_layer *layers = d->scene->layers;
    cota_dxf_text(d, 8, d->layers[item->layer].name);
    if (!d->is_12 && !look_alike(&layers[d->layers[item->layer].first], &layers[item->layer]))
        cota_dxf_look(d, &layers[item->layer], false);
}
