#include "gdal_plugin/options/connection.h"

#include "core/base/text.h"
#include "gdal_plugin/options/job_file.h"

#include <cpl_minixml.h>
#include <cpl_string.h>

#define MORE_SOURCES_KEY "more_sources"

static int hex_digit(char c)
{
    const char *digits = "0123456789abcdef", *at = strchr(digits, c >= 'A' ? c | 0x20 : c);
    return c && at ? (int)(at - digits) : -1;
}

/* In place. A % that starts no escape, as in LIKE 'GND%', and a + stay as they are. */
static void unescape(char *text)
{
    char *out = text;
    for (; *text; out++) {
        int high = *text == '%' ? hex_digit(text[1]) : -1;
        int low = high >= 0 ? hex_digit(text[2]) : -1;
        bool is_escape = low >= 0 && high + low > 0;
        *out = (char)(is_escape ? 16 * high + low : *text);
        text += is_escape ? 3 : 1;
    }
    *out = '\0';
}

static bool are_four_numbers(CSLConstList words)
{
    double value;
    for (int i = 0; i < CSLCount(words); i++)
        if (!cota_text_number(words[i], strlen(words[i]), &value))
            return false;
    return CSLCount(words) == 4;
}

/* Commas part the values of options that have several; in any other they are text. */
static char **split_values(const cota_option *row, const char *text)
{
    bool numeric = row->kind == COTA_OPTION_NUMBERS || row->kind == COTA_OPTION_LEVELS;
    char **words = CSLTokenizeString2(text, numeric ? ", " : ",", 0);
    if (numeric || row->kind >= COTA_OPTION_TEXTS ||
        (row->kind == COTA_OPTION_REGION && are_four_numbers(words)))
        return words;
    CSLDestroy(words);
    return CSLAddString(NULL, text);
}

static cota_status set_flag(cota_context *ctx, cota_options *options, const cota_option *row,
                            const char *text)
{
    int answer = cota_text_choice(text, strlen(text), "|yes|true|on|1|no|false|off|0");
    if (answer < 0)
        return cota_fail(ctx, COTA_ERROR_USAGE, "%s cannot be \"%s\".\nGive yes or no.", row->name,
                         text);
    if (answer < 5)
        return cota_options_set(ctx, options, row, NULL);
    cota_options_unset(options, row);
    return COTA_OK;
}

static cota_status set_key(cota_context *ctx, cota_options *options, const cota_option *row,
                           const char *text, bool escaped)
{
    if (row->kind == COTA_OPTION_FLAG)
        return set_flag(ctx, options, row, text);
    char *plain = CPLStrdup(text);
    bool is_list = row->kind == COTA_OPTION_TEXTS || row->kind == COTA_OPTION_FILES;
    if (escaped && !is_list) /* only in a list of names does an escaped comma differ from a comma */
        unescape(plain);
    char **values = split_values(row, plain);
    for (char **value = values; escaped && is_list && value && *value; value++)
        unescape(*value);
    cota_status status = cota_options_set(ctx, options, row, values);
    CSLDestroy(values);
    CPLFree(plain);
    return status;
}

static cota_status add_sources(cota_options *options, const char *list, bool escaped)
{
    char **paths = CSLTokenizeString2(list, ",", 0);
    for (char **path = paths; path && *path; path++) {
        if (escaped)
            unescape(*path);
        options->operands = CSLAddString(options->operands, *path);
    }
    CSLDestroy(paths);
    return COTA_OK;
}

static cota_status read_pair(cota_context *ctx, cota_options *options, char *pair)
{
    char *value = pair + strcspn(pair, "=");
    if (*value)
        *value++ = '\0';
    if (EQUAL(pair, MORE_SOURCES_KEY))
        return add_sources(options, value, true);
    char *plain = CPLStrdup(value);
    unescape(plain);
    const cota_option *row = cota_option_for(options, pair, plain);
    CPLFree(plain);
    if (!row)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "\"%s\" is not a key of the COTA driver.\n"
                         "`gdalinfo --format COTA` lists them.",
                         pair);
    return set_key(ctx, options, row, value, true);
}

cota_status cota_connection_parse(cota_context *ctx, const char *text, cota_options **out)
{
    cota_options *options = *out = cota_options_blank(COTA_COMMAND_DRIVER);
    if (!options)
        return cota_fail_memory(ctx, "the options");
    const char *path = text + (STARTS_WITH_CI(text, COTA_CONNECTION_PREFIX) ? 5 : 0);
    size_t length = strcspn(path, "?");
    if (path == text || length == 0)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "no source is named.\nWrite COTA:survey.csv?key=value&key=value.");
    options->operands = CSLAddString(NULL, path);
    options->operands[0][length] = '\0';
    unescape(options->operands[0]);

    cota_status status = COTA_OK;
    char **pairs = CSLTokenizeString2(path + length + (path[length] != '\0'), "&", 0);
    for (char **pair = pairs; status == COTA_OK && pair && *pair; pair++)
        status = read_pair(ctx, options, *pair);
    CSLDestroy(pairs);
    return status == COTA_OK ? cota_options_check(ctx, options) : status;
}

bool cota_names_job(const char *name)
{
    return STARTS_WITH_CI(name, COTA_CONNECTION_PREFIX) || cota_job_file_wanted(name, NULL);
}

cota_status cota_named_job_read(cota_context *ctx, const char *name, CSLConstList open_options,
                                cota_options **out)
{
    COTA_TRY(STARTS_WITH_CI(name, COTA_CONNECTION_PREFIX) ? cota_connection_parse(ctx, name, out)
                                                          : cota_job_file_read(ctx, name, out));
    cota_options *options = *out;
    cota_status status = COTA_OK;
    for (; status == COTA_OK && open_options && *open_options; open_options++) {
        char *key = NULL;
        const char *value = CPLParseNameValue(*open_options, &key);
        const cota_option *row = key ? cota_option_for(options, key, value) : NULL;
        if (row)
            status = set_key(ctx, options, row, value, false);
        else if (key && EQUAL(key, MORE_SOURCES_KEY))
            status = add_sources(options, value, false);
        CPLFree(key);
    }
    return status == COTA_OK ? cota_options_check(ctx, options) : status;
}

static void declare_option(CPLXMLNode *list, const cota_option *row)
{
    bool is_flag = row->kind == COTA_OPTION_FLAG, is_choice = row->kind == COTA_OPTION_CHOICE;
    CPLXMLNode *option = CPLCreateXMLNode(list, CXT_Element, "Option");
    CPLAddXMLAttributeAndValue(option, "name", row->name);
    const char *joint = strstr(row->name, "_field");
    if (joint) /* or GDAL would warn of the spelling of the first release */
        CPLAddXMLAttributeAndValue(option, "deprecated_alias",
                                   CPLSPrintf("%.*sfield", (int)(joint - row->name), row->name));
    CPLAddXMLAttributeAndValue(option, "type",
                               is_flag     ? "boolean"
                               : is_choice ? "string-select"
                                           : "string");
    CPLAddXMLAttributeAndValue(
        option, "description",
        is_flag || is_choice ? row->summary : CPLSPrintf("%s: %s", row->value, row->summary));
    char **choices = is_choice ? CSLTokenizeString2(row->value, "|", 0) : NULL;
    for (char **choice = choices; choice && *choice; choice++)
        CPLCreateXMLElementAndValue(option, "Value", *choice);
    CSLDestroy(choices);
}

char *cota_connection_declare(void)
{
    CPLXMLNode *list = CPLCreateXMLNode(NULL, CXT_Element, "OpenOptionList");
    for (size_t i = 0; cota_option_group_at(i); i++)
        for (const cota_option *row = cota_option_group_at(i)->rows; row->name; row++)
            if (row->commands & COTA_FOR_DRIVER)
                declare_option(list, row);
    declare_option(list, &(cota_option){MORE_SOURCES_KEY, COTA_OPTION_FILES, .value = "FILE",
                                        .summary = "further sources of the same survey"});
    char *text = CPLSerializeXMLTree(list);
    CPLDestroyXMLNode(list);
    return text;
}
