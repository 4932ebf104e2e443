/* All that sets one command's options apart from another's. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "gdal_plugin/options/options.h"

#include <cpl_string.h>

enum { EITHER_PROGRAM = COTA_GDAL_DUPLICATES | COTA_GDAL_MANNERS };

static const struct {
    unsigned bit, gdal_rules;
} presets[] = {
    [COTA_COMMAND_GRID] = {COTA_FOR_GRID},
    [COTA_COMMAND_CONTOUR] = {COTA_FOR_CONTOUR},
    [COTA_COMMAND_SAMPLE] = {COTA_FOR_SAMPLE},
    [COTA_COMMAND_TIN] = {COTA_FOR_TIN},
    [COTA_COMMAND_INFO] = {COTA_FOR_INFO},
    [COTA_COMMAND_VALIDATE] = {COTA_FOR_VALIDATE},
    [COTA_COMMAND_MAP] = {COTA_FOR_MAP},
    [COTA_COMMAND_METHODS] = {COTA_FOR_METHODS},
    [COTA_COMMAND_TILE_PLAN] = {COTA_FOR_TILE_PLAN},
    [COTA_COMMAND_TILE_RUN] = {COTA_FOR_TILE_RUN},
    [COTA_COMMAND_TILE_MERGE] = {COTA_FOR_TILE_MERGE},
    [COTA_COMMAND_GDAL_GRID] = {COTA_FOR_GRID,
                                EITHER_PROGRAM | COTA_GDAL_SURFACE | COTA_GDAL_RASTER},
    [COTA_COMMAND_GDAL_CONTOUR] = {COTA_FOR_CONTOUR, EITHER_PROGRAM | COTA_GDAL_CONTOURS},
    [COTA_COMMAND_DRIVER] = {COTA_FOR_DRIVER},
    [COTA_COMMAND_LINES] = {COTA_FOR_LINES},
    [COTA_COMMAND_VOLUME] = {COTA_FOR_VOLUME},
    [COTA_COMMAND_PROFILE] = {COTA_FOR_PROFILE},
    [COTA_COMMAND_GRADE] = {COTA_FOR_GRADE | COTA_FOR_TIN},
    [COTA_COMMAND_GROUND] = {COTA_FOR_GROUND},
};

#define IN(command) (1U << COTA_COMMAND_##command)

/* Where a command departs from the default in an option's row. The first that applies holds. */
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order that reads well in a row
static const struct command_default {
    unsigned commands;
    const char *option, *value;
    const char *with, *without; /* it applies only with one of these options, or with none */
    bool is_rule;               /* a GDAL rule brings it about, and `value` only tells of it */
} defaults[] = {
    {IN(TIN) | IN(GRADE), "alg", "linear"},
    {IN(VOLUME) | IN(PROFILE), "alg", "linear", .without = "noise"},
    {IN(CONTOUR) | IN(GDAL_CONTOUR) | IN(MAP), "alg", "linear", "base", "noise"},
    {IN(MAP), "max_edge", "auto", .without = "clipdst|max_gap|extend|base"},

    {IN(GDAL_GRID), "alg", "linear", "breaklines|softlines|faults|flat"},
    {IN(GDAL_GRID), "alg", "invdist"},
    {IN(GDAL_GRID), "ot", "Float64"},
    {IN(GDAL_GRID), "outsize", "256 256", .without = "tr"},
    {IN(GDAL_GRID), "tr", "from -outsize", .is_rule = true},
    {IN(GDAL_GRID) | IN(GDAL_CONTOUR), "overwrite", "", .without = "update"},
    {IN(GDAL_GRID) | IN(GDAL_CONTOUR), "duplicates", "all kept by gdal_grid's methods, else mean",
     .is_rule = true},
    {IN(GDAL_CONTOUR), "i", "none; give -i, -fl or -e", .is_rule = true},
    {IN(GDAL_CONTOUR), "a", "none", .is_rule = true},
    {IN(GDAL_CONTOUR), "amin", "none", .is_rule = true},
    {IN(GDAL_CONTOUR), "amax", "none", .is_rule = true},
    {IN(GDAL_CONTOUR), "index", "none", .is_rule = true},
};

unsigned cota_command_bit(cota_command command) { return presets[command].bit; }

unsigned cota_command_gdal_rules(cota_command command) { return presets[command].gdal_rules; }

static bool is_set(const cota_options *options, const cota_option *row)
{
    for (size_t i = 0; i < options->given_count; i++)
        if (options->given[i].row->offset == row->offset)
            return true;
    return false;
}

cota_status cota_options_add_defaults(cota_context *ctx, cota_options *options)
{
    for (const struct command_default *d = defaults; d < defaults + COTA_COUNT(defaults); d++) {
        const cota_option *row = cota_option_find(d->option, cota_command_bit(options->command));
        if (!(d->commands & 1U << options->command) || d->is_rule || is_set(options, row) ||
            (d->with && !cota_options_has(options, d->with)) ||
            (d->without && cota_options_has(options, d->without)))
            continue;
        /* A stored job that names no method has the usual one, whichever command opens it. */
        if (options->job_names && row->offset == COTA_AT(surface.alg) &&
            !(cota_command_bit(options->command) & COTA_FOR_TIN))
            continue;
        cota_given_option given = {row, CSLTokenizeString(d->value), COTA_BY_DEFAULT};
        cota_status status = cota_options_add(ctx, options, &given);
        CSLDestroy(given.values);
        COTA_TRY(status);
    }
    return COTA_OK;
}

static void append_options(char *text, const char *before, const char *names)
{
    for (size_t length; names && *names; names += length + (names[length] == '|')) {
        length = strcspn(names, "|");
        cota_text_append(text, COTA_SUMMARY_SIZE, "%s-%.*s", before, (int)length, names);
        before = names[length] && strchr(names + length + 1, '|') ? ", " : " or ";
    }
}

const char *cota_option_summary(const cota_option *row, cota_command command,
                                char text[COTA_SUMMARY_SIZE])
{
    static const char opening[] = " (default: ";
    const char *usual = strstr(row->summary, opening), *before = opening;
    cota_format(text, COTA_SUMMARY_SIZE, "%.*s", usual ? (int)(usual - row->summary) : INT_MAX,
                row->summary);
    bool is_settled = false;
    for (const struct command_default *d = defaults; d < defaults + COTA_COUNT(defaults); d++) {
        if (!(d->commands & 1U << command) || !cota_option_is(row, d->option))
            continue;
        cota_text_append(text, COTA_SUMMARY_SIZE, "%s%s", before, *d->value ? d->value : "yes");
        append_options(text, " with ", d->with);
        append_options(text, d->with ? " and without " : " without ", d->without);
        is_settled = !d->with && !d->without;
        before = ", else ";
    }
    if (before == opening)
        return row->summary;
    if (usual && !is_settled)
        cota_text_append(text, COTA_SUMMARY_SIZE, "%s%s", before, usual + strlen(opening));
    else
        cota_text_append(text, COTA_SUMMARY_SIZE, ")");
    return text;
}
