/* Command lines. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/surface/surface.h"
#include "gdal_plugin/options/options.h"

#include <cpl_string.h>

static bool is_number(const char *word)
{
    double value;
    return word && cota_text_number(word, strlen(word), &value);
}

/* A run of levels may also come as one word: -fl "10 20" or -fl 10,20. */
static char **split_levels(const char *word)
{
    char **levels = CSLTokenizeString2(word, " ,", 0);
    for (char **level = levels; level && *level; level++)
        if (!cota_option_is_level(*level)) {
            CSLDestroy(levels);
            return NULL;
        }
    return levels;
}

/* Takes the option's values off the front of `*args`. */
static char **take_values(const cota_option *row, CSLConstList *args)
{
    char **values = NULL, **levels;
    if (row->kind == COTA_OPTION_LEVELS) {
        for (; **args && (levels = split_levels(**args)); ++*args) {
            values = CSLInsertStrings(values, -1, levels);
            CSLDestroy(levels);
        }
        return values;
    }
    int count = cota_option_arity(row);
    if (row->kind == COTA_OPTION_REGION && is_number((*args)[0]) && is_number((*args)[1]))
        count = 4;
    for (; count > 0 && **args; count--)
        values = CSLAddString(values, *(*args)++);
    return values;
}

const cota_option *cota_option_for(const cota_options *options, const char *name, const char *value)
{
    unsigned bit = cota_command_bit(options->command);
    /* A stored job takes the options of both grid and contour, so -a is told by its value. */
    if ((bit & COTA_FOR_STORED) && EQUAL(name, "a") && value) {
        for (size_t i = 0; cota_method_at(i); i++)
            if (cota_text_is(value, strcspn(value, ":"), cota_method_at(i)->name))
                return cota_option_find("alg", bit);
        if (!strchr(value, ':'))
            return cota_option_find("a", COTA_FOR_CONTOUR);
    }
    return cota_option_find(name, bit);
}

/* The row that -base_NAME means: one that says how a source is read or fitted. */
static const cota_option *base_option(const cota_options *options, const char *name)
{
    if (!STARTS_WITH_CI(name, "base_") || !cota_option_for(options, "base", NULL))
        return NULL;
    name += strlen("base_");
    name = EQUAL(name, "layer") ? "l" : name;
    const cota_option *groups[] = {cota_rows_source, cota_rows_surface, cota_rows_lines,
                                   cota_rows_codes};
    for (size_t i = 0; i < COTA_COUNT(groups); i++)
        for (const cota_option *row = groups[i]; row->name; row++)
            if ((row->commands & COTA_FOR_VOLUME) && cota_option_is(row, name) &&
                !cota_option_is(row, "t_srs"))
                return row;
    return NULL;
}

cota_status cota_options_parse(cota_context *ctx, cota_options *options, CSLConstList args)
{
    while (args && *args) {
        const char *word = *args++;
        if (word[0] != '-' || !word[1]) {
            options->operands = CSLAddString(options->operands, word);
            continue;
        }
        const char *name = word + (word[1] == '-' ? 2 : 1);
        const cota_option *row = cota_option_for(options, name, *args);
        cota_options *owner = options;
        if (!row && (row = base_option(options, name))) {
            if (!options->of_base && !(options->of_base = cota_options_blank(COTA_COMMAND_VOLUME)))
                return cota_fail_memory(ctx, "the options");
            owner = options->of_base;
        }
        if (!row)
            return cota_fail(ctx, COTA_ERROR_USAGE, "%s %s.\n--help lists the options.", word,
                             cota_option_find(name, ~0U) ? "does not go with this command"
                                                         : "is not an option");
        char **values = take_values(row, &args);
        cota_status status = cota_options_set(ctx, owner, row, values);
        CSLDestroy(values);
        COTA_TRY(status);
    }
    COTA_TRY(cota_options_add_defaults(ctx, options));
    return cota_options_check(ctx, options);
}

cota_status cota_options_check(cota_context *ctx, const cota_options *options)
{
    const cota_grid_options *grid = &options->grid;
    cota_params params;
    if (options->surface.alg && !(options->gdal_rules & COTA_GDAL_SURFACE))
        COTA_TRY(cota_params_parse(ctx, options->surface.alg, &params));
    if ((options->of_base || options->earthworks.regions.spec) && !options->earthworks.base)
        return cota_fail(ctx, COTA_ERROR_USAGE, "-%s%s needs a base.\nName it with -base.",
                         options->of_base ? "base_" : "regions",
                         options->of_base ? options->of_base->given[0].row->name : "");
    if (options->codes && options->command == COTA_COMMAND_TILE_PLAN)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-codes does not work in tiles, since a line needs its shots in order.\n"
                         "Run the coded survey as one job. Or write its lines with `cota lines` "
                         "and give them as -breaklines, leaving out other shots with -where.");
    if (options->command == COTA_COMMAND_TILE_PLAN && cota_options_has(options, "drop|paste|pad"))
        return cota_fail(
            ctx, COTA_ERROR_USAGE,
            "-drop, -paste and -pad do not work in tiles.\nRun the survey as one job.");
    if (!options->earthworks.pad.spec &&
        cota_options_has(options, "level|fall|cut_slope|fill_slope"))
        return cota_fail(
            ctx, COTA_ERROR_USAGE,
            "a level and side slopes are those of a pad.\nGive its outline with -pad.");
    if (!isnan(grid->tr[0]) && !isnan(grid->outsize[0]))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-tr and -outsize both set the cell size.\nGive one of them.");
    if (grid->txe[0] == grid->txe[1] || grid->tye[0] == grid->tye[1])
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-txe or -tye has two equal ends, so the raster has no area.\n"
                         "Give -txe XMIN XMAX -tye YMIN YMAX.");
    for (int i = 0; i < 2; i++)
        if (grid->outsize[i] > floor(grid->outsize[i]))
            return cota_fail(ctx, COTA_ERROR_USAGE,
                             "-outsize counts cells, and %g is no whole number.\n"
                             "For the size of a cell use -tr.",
                             grid->outsize[i]);
    if (grid->type && GDALGetDataTypeByName(grid->type) == GDT_Unknown)
        return cota_fail(
            ctx, COTA_ERROR_USAGE,
            "-ot: GDAL has no type \"%s\".\nGive one such as Float32, Float64 or Int16.",
            grid->type);
    return COTA_OK;
}
