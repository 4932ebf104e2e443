#include "drivers/map/paper.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/scene/scene.h"

#include <string.h>

#define IN_MM(shorter, longer) (shorter) * COTA_MM, (longer)*COTA_MM
#define IN_INCHES(shorter, longer) (shorter) * 72.0, (longer)*72.0

static const cota_paper_size papers[] = {[COTA_PAPER_A4] = {"A4", IN_MM(210, 297)},
                                         {"A3", IN_MM(297, 420)},
                                         {"A2", IN_MM(420, 594)},
                                         {"A1", IN_MM(594, 841)},
                                         {"A0", IN_MM(841, 1189)},
                                         {"Letter", IN_INCHES(8.5, 11)},
                                         {"Tabloid", IN_INCHES(11, 17)},
                                         {"ANSI A", IN_INCHES(8.5, 11)},
                                         {"ANSI B", IN_INCHES(11, 17)},
                                         {"ANSI C", IN_INCHES(17, 22)},
                                         {"ANSI D", IN_INCHES(22, 34)},
                                         {"ANSI E", IN_INCHES(34, 44)},
                                         {"ARCH A", IN_INCHES(9, 12)},
                                         {"ARCH B", IN_INCHES(12, 18)},
                                         {"ARCH C", IN_INCHES(18, 24)},
                                         {"ARCH D", IN_INCHES(24, 36)},
                                         {"ARCH E", IN_INCHES(36, 48)},
                                         {"ARCH E1", IN_INCHES(30, 42)}};

cota_paper_size cota_paper_size_of(cota_paper paper) { return papers[paper]; }

/* A number with one of those endings, or NaN. */
static double read_length(const char *text, size_t length, const char *endings)
{
    size_t digits = strspn(text, "0123456789.");
    double value;
    bool ends_well =
        endings ? cota_text_choice(text + digits, length - digits, endings) >= 0 : digits == length;
    return ends_well && cota_text_number(text, digits, &value) ? value : NAN;
}

cota_status cota_scale_parse(cota_context *ctx, const char *given, cota_scale *out)
{
    *out = (cota_scale){0};
    if (!given)
        return COTA_OK;
    char text[64] = "";
    for (size_t i = 0, length = 0; given[i] && length + 1 < sizeof text; i++)
        if (given[i] != ' ')
            text[length++] = given[i];
    size_t sign = strcspn(text, ":/=");
    const char *ground = text[sign] ? text + sign + 1 : text;
    out->is_inches = text[sign] == '=';
    out->ratio = out->is_inches ? 12 * read_length(ground, strlen(ground), "ft|feet|'") /
                                      read_length(text, sign, "in|inch|\"")
                                : read_length(ground, strlen(ground), NULL) /
                                      (text[sign] ? read_length(text, sign, NULL) : 1);
    if (!(out->ratio >= 1 && out->ratio < 1e10))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-scale cannot be \"%s\".\nGive it as 500, 1:500 or 1in=60ft.", given);
    return COTA_OK;
}

double cota_scale_points(cota_scale scale, double metres)
{
    return metres * 1000 * COTA_MM / scale.ratio;
}

/* A scale that a rule is graduated for, or is easily read against. */
cota_scale cota_scale_within(double points, double metres, bool is_inches)
{
    static const double metric[] = {1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10},
                        engineers[] = {1, 2, 3, 4, 5, 6, 10};
    double unit = is_inches ? 12 : 1, least = metres * 1000 * COTA_MM / points / unit;
    double power = pow(10, floor(log10(least)));
    const double *usual = is_inches ? engineers : metric;
    while (*usual < 10 && *usual * power < least)
        usual++;
    return (cota_scale){unit * *usual * power, is_inches};
}
