/* The life of an options object, and the checking and storing of each option's values. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/base/text.h"
#include "gdal_plugin/options/options.h"

#include <cpl_string.h>
#include <math.h>

static void *member(cota_options *options, const cota_option *row)
{
    return (char *)options + row->offset;
}

int cota_option_arity(const cota_option *row)
{
    int words = row->kind != COTA_OPTION_FLAG;
    for (const char *c = row->value; row->kind == COTA_OPTION_NUMBERS && *c; c++)
        words += *c == ' ';
    return words;
}

cota_options *cota_options_blank(cota_command command)
{
    cota_options *options = cota_alloc_zero(1, sizeof *options);
    if (!options)
        return NULL;
    options->command = command;
    options->source = cota_source_defaults();
    options->gdal_rules = cota_command_gdal_rules(command);
    options->source.gdal_grid_rules = options->gdal_rules & COTA_GDAL_SURFACE;
    for (size_t i = 0; cota_option_group_at(i); i++)
        for (const cota_option *row = cota_option_group_at(i)->rows; row->name; row++)
            for (int k = 0; row->kind == COTA_OPTION_NUMBERS && k < cota_option_arity(row); k++)
                ((double *)member(options, row))[k] = NAN;
    return options;
}

static void release(cota_options *options, const cota_option *row)
{
    if (row->kind >= COTA_OPTION_TEXTS) {
        char ***list = member(options, row);
        CSLDestroy(*list);
        *list = NULL;
    } else if (row->kind >= COTA_OPTION_TEXT) {
        char **text = member(options, row);
        CPLFree(*text);
        *text = NULL;
    }
}

void cota_options_free(cota_options *options)
{
    if (!options)
        return;
    for (size_t i = 0; i < options->given_count; i++) {
        release(options, options->given[i].row);
        CSLDestroy(options->given[i].values);
    }
    cota_options_free(options->of_base);
    free(options->given);
    CSLDestroy(options->job_names);
    CSLDestroy(options->operands);
    free(options);
}

static cota_status read_number(cota_context *ctx, const cota_option *row, const char *text,
                               double *value)
{
    bool whole = row->kind == COTA_OPTION_INTEGER;
    bool any = row->min == 0 && row->max == 0;
    bool takes_words = row->offset == COTA_AT(surface.max_edge);
    if (takes_words && (EQUAL(text, "auto") || EQUAL(text, "none"))) {
        *value = EQUAL(text, "auto") ? COTA_MAX_EDGE_AUTO : NAN;
        return COTA_OK;
    }
    if (cota_text_number(text, strlen(text), value) &&
        (isfinite(*value) ? any || (*value >= row->min && *value <= row->max) : row->allows_nan) &&
        (!whole || (*value == floor(*value) && fabs(*value) <= INT_MAX)))
        return COTA_OK;
    char range[96];
    cota_text_range(range, row->min, row->max);
    return cota_fail(ctx, COTA_ERROR_USAGE, "-%s %s: \"%s\" will not do.\nGive a %snumber%s%s.",
                     row->name, row->value, text, whole ? "whole " : "", range,
                     takes_words ? ", auto or none" : "");
}

static cota_status store_region(cota_context *ctx, const cota_option *row, CSLConstList values,
                                char **text)
{
    if (CSLCount(values) == 1) {
        *text = CPLStrdup(values[0]);
        return COTA_OK;
    }
    double unused;
    for (int i = 0; i < 4; i++)
        COTA_TRY(read_number(ctx, row, values[i], &unused));
    *text = CPLStrdup(CPLSPrintf("%s %s %s %s", values[0], values[1], values[2], values[3]));
    return COTA_OK;
}

bool cota_option_is_level(const char *word)
{
    double value;
    return EQUAL(word, "MIN") || EQUAL(word, "MAX") ||
           (cota_text_number(word, strlen(word), &value) && isfinite(value));
}

static cota_status store_levels(cota_context *ctx, const cota_option *row, CSLConstList values,
                                char ***list)
{
    for (; *values; values++) {
        if (!cota_option_is_level(*values))
            return cota_fail(ctx, COTA_ERROR_USAGE,
                             "-%s: \"%s\" is no level.\nGive numbers, MIN or MAX.", row->name,
                             *values);
        *list = CSLAddString(*list, *values);
    }
    return COTA_OK;
}

static cota_status store(cota_context *ctx, cota_options *options, const cota_option *row,
                         CSLConstList values)
{
    void *place = member(options, row);
    double number = 0;
    switch (row->kind) {
    case COTA_OPTION_FLAG:
        *(bool *)place = true;
        return COTA_OK;
    case COTA_OPTION_INTEGER:
        COTA_TRY(read_number(ctx, row, values[0], &number));
        *(int *)place = (int)number;
        return COTA_OK;
    case COTA_OPTION_CHOICE:
        if ((*(int *)place = cota_text_choice(values[0], strlen(values[0]), row->value)) < 0)
            return cota_fail(ctx, COTA_ERROR_USAGE, "-%s cannot be \"%s\".\nGive one of %s.",
                             row->name, values[0], row->value);
        return COTA_OK;
    case COTA_OPTION_NUMBERS:
        for (int i = 0; values[i]; i++)
            COTA_TRY(read_number(ctx, row, values[i], (double *)place + i));
        return COTA_OK;
    case COTA_OPTION_REGION:
        release(options, row);
        return store_region(ctx, row, values, place);
    case COTA_OPTION_LEVELS:
        return store_levels(ctx, row, values, place);
    case COTA_OPTION_TEXTS:
    case COTA_OPTION_FILES:
        *(char ***)place = CSLInsertStrings(*(char ***)place, -1, values);
        return COTA_OK;
    default:
        release(options, row);
        *(char **)place = CPLStrdup(values[0]);
        return COTA_OK;
    }
}

cota_status cota_options_set(cota_context *ctx, cota_options *options, const cota_option *row,
                             CSLConstList values)
{
    int count = CSLCount(values);
    if (count != cota_option_arity(row) && !(row->kind >= COTA_OPTION_TEXTS && count > 0) &&
        !(row->kind == COTA_OPTION_REGION && count == 4))
        return cota_fail(ctx, COTA_ERROR_USAGE, "-%s has %d value%s.\nWrite it as: -%s %s",
                         row->name, count, count == 1 ? "" : "s", row->name, row->value);
    if (!COTA_RESERVE(options->given, options->given_capacity, options->given_count + 1))
        return cota_fail_memory(ctx, "the options");
    options->given[options->given_count++] = (cota_given_option){row, CSLDuplicate(values)};
    return store(ctx, options, row, values);
}

cota_status cota_options_add(cota_context *ctx, cota_options *options,
                             const cota_given_option *given)
{
    COTA_TRY(cota_options_set(ctx, options, given->row, given->values));
    options->given[options->given_count - 1].origin = given->origin;
    return COTA_OK;
}

bool cota_options_has(const cota_options *options, const char *names)
{
    for (size_t i = 0; i < options->given_count; i++)
        if (cota_option_is(options->given[i].row, names))
            return true;
    return false;
}

bool cota_options_typed(const cota_options *options, const char *names)
{
    for (size_t i = 0; i < options->given_count; i++)
        if (options->given[i].origin == COTA_BY_USER &&
            cota_option_is(options->given[i].row, names))
            return true;
    return false;
}

void cota_options_set_progress(cota_options *options, GDALProgressFunc progress, void *user)
{
    options->progress = progress;
    options->progress_user = user;
}

void cota_options_set_notice_handler(cota_options *options, cota_notice_handler handler, void *user)
{
    options->notice = handler;
    options->notice_user = user;
}

void cota_options_unset(cota_options *options, const cota_option *flag)
{
    size_t kept = 0;
    for (size_t i = 0; i < options->given_count; i++)
        if (options->given[i].row != flag)
            options->given[kept++] = options->given[i];
    options->given_count = kept;
    *(bool *)member(options, flag) = false;
}
