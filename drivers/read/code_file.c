#include "drivers/read/code_file.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/text/decoder.h"

#include <cpl_string.h>
#include <string.h>

enum { CHUNK = 1 << 16, LARGEST = 16 << 20 };

#define FORM "A code file is a CSV whose first line is code,use, with rows such as EP,break."

enum { CODE, USE, LAYER, SYMBOL, STYLE, LEGEND, COLUMN_COUNT };
static const char *const column_names[] = {"code", "use", "layer", "symbol", "style", "legend"};

typedef struct {
    cota_code_table *table;
    int line;
    char separator[2];         /* empty until the header is read */
    int columns[COLUMN_COUNT]; /* -1 for one that the file lacks */
    bool has_warned[COLUMN_COUNT];
} reading;

static char **split(const char *line, const char *separator)
{
    char *text =
        CPLIsUTF8(line, -1) ? CPLStrdup(line) : CPLRecode(line, CPL_ENC_ISO8859_1, CPL_ENC_UTF8);
    char **cells = CSLTokenizeString2(text, separator,
                                      CSLT_HONOURSTRINGS | CSLT_ALLOWEMPTYTOKENS |
                                          CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
    CPLFree(text);
    return cells;
}

static cota_status read_header(cota_context *ctx, reading *r, const char *line)
{
    for (const char *separator = ",;\t"; *separator; separator++) {
        r->separator[0] = *separator;
        char **cells = split(line, r->separator);
        int found = 0;
        for (int i = 0; i < COLUMN_COUNT; i++)
            found += (r->columns[i] = CSLFindString(cells, column_names[i])) >= 0;
        CSLDestroy(cells);
        if (r->columns[CODE] >= 0 && found > 1)
            return COTA_OK;
    }
    return cota_fail(ctx, COTA_ERROR_DATA, "line %d does not name the columns code and use.\n" FORM,
                     r->line);
}

/* An office's file may have a column of that name for another program, so this is no error. */
static void pass_over(cota_context *ctx, reading *r, const char *const *cells, int column,
                      const char *advice)
{
    if (!r->has_warned[column])
        cota_warn(ctx,
                  "the code file, line %d: the %s of %.60s cannot be \"%.60s\", so it is ignored, "
                  "as are later ones like it.\nGive %s.",
                  r->line, column_names[column], cells[CODE], cells[column], advice);
    r->has_warned[column] = true;
}

static int read_choice(cota_context *ctx, reading *r, const char *const *cells, int column,
                       const char *names, int fallback)
{
    int choice = cota_text_choice(cells[column], strlen(cells[column]), names);
    if (choice < 0 && *cells[column])
        pass_over(ctx, r, cells, column, names);
    return choice < 0 ? fallback : choice;
}

static void read_words(cota_context *ctx, reading *r, const char *const *cells, int column,
                       char *words, size_t size)
{
    if (strlen(cells[column]) >= size)
        pass_over(ctx, r, cells, column, "a shorter one");
    else if (*cells[column])
        CPLStrlcpy(words, cells[column], size);
}

/* `look` is the built-in one, whose words do not suit another symbol or style. */
static cota_look read_look(cota_context *ctx, reading *r, const char *const *cells, cota_look look)
{
    cota_symbol symbol =
        (cota_symbol)read_choice(ctx, r, cells, SYMBOL, COTA_SYMBOL_NAMES, (int)look.symbol);
    cota_line_style style =
        (cota_line_style)read_choice(ctx, r, cells, STYLE, COTA_STYLE_NAMES, (int)look.style);
    if (symbol != look.symbol || style != look.style)
        look = (cota_look){symbol, style};
    read_words(ctx, r, cells, LAYER, look.layer, sizeof look.layer);
    read_words(ctx, r, cells, LEGEND, look.legend, sizeof look.legend);
    return look;
}

/* With no use, a code keeps its built-in one. Else a style makes it a line, and a symbol ground. */
static int implied_use(const cota_code_rule *old, const char *const *cells)
{
    if (!*cells[LAYER] && !*cells[SYMBOL] && !*cells[STYLE] && !*cells[LEGEND])
        return -1;
    return old ? (int)old->use : *cells[STYLE] ? COTA_USE_LINE : COTA_USE_GROUND;
}

static cota_status add_row(cota_context *ctx, reading *r, const char *const *cells)
{
    const char *code = cells[CODE], *use = cells[USE];
    char spelt[COTA_CODE_SIZE];
    size_t length = cota_code_spell(code, strlen(code), spelt);
    uint32_t known = cota_dictionary_find(&r->table->codes, spelt, length);
    const cota_code_rule *old = known == COTA_NONE ? NULL : &r->table->rules[known];
    int choice =
        *use ? cota_text_choice(use, strlen(use), COTA_USE_NAMES) : implied_use(old, cells);
    if (length == 0 && !*use)
        return COTA_OK; /* a spreadsheet's empty row, or a heading in another column */
    if (length == 0 || length + 1 == COTA_CODE_SIZE)
        return cota_fail(ctx, COTA_ERROR_DATA, "line %d has %s.\nGive a code of 1 to %d letters.",
                         r->line, length ? "a code that is too long" : "no code",
                         COTA_CODE_SIZE - 2);
    if (strcspn(spelt, "*") + 1 < length || strpbrk(spelt, "/,;:|"))
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "line %d: the code \"%.60s\" can match no description.\n"
                         "Give one code on each row, with * only at its end.",
                         r->line, code);
    if (choice < 0)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "line %d: the use of %.60s cannot be \"%.60s\".\n"
                         "Give break, soft, line, ground or skip.",
                         r->line, code, use);
    if (old && old->is_users && old->use != (cota_use)choice)
        return cota_fail(
            ctx, COTA_ERROR_DATA,
            "line %d makes %.60s %s, but an earlier line makes it %s.\nKeep one of them.", r->line,
            code, use, cota_use_name(old->use));
    bool is_bare_ground = old && old->is_bare_ground && choice == COTA_USE_GROUND;
    cota_code_rule rule = {(cota_use)choice, true, is_bare_ground,
                           read_look(ctx, r, cells, old ? old->look : cota_look_of(spelt))};
    return cota_code_table_set(ctx, r->table, code, rule);
}

static cota_status read_line(cota_context *ctx, reading *r, const char *line)
{
    if (!line[strspn(line, " \t")] || *line == '#' || STARTS_WITH(line, "sep="))
        return COTA_OK;
    if (!*r->separator)
        return read_header(ctx, r, line);
    char **cells = split(line, r->separator);
    const char *row[COLUMN_COUNT];
    for (int i = 0; i < COLUMN_COUNT; i++)
        row[i] = CSLGetField(cells, r->columns[i]);
    cota_status status = add_row(ctx, r, row);
    CSLDestroy(cells);
    return status;
}

static cota_status read_all(cota_context *ctx, cota_input *input, char **text)
{
    cota_decoder decoder;
    cota_decoder_begin(&decoder, input);
    size_t length = 0, capacity = 0, got = 0;
    do {
        if (!COTA_RESERVE(*text, capacity, length + CHUNK + 1))
            return cota_fail_memory(ctx, "the code file");
        COTA_TRY(cota_decoder_read(ctx, &decoder, *text + length, CHUNK, &got));
        length += got;
        (*text)[length] = '\0';
    } while (!decoder.at_end && length < LARGEST);
    return decoder.at_end && strlen(*text) == length
               ? COTA_OK
               : cota_fail(ctx, COTA_ERROR_DATA, "it is not a short text file.\n" FORM);
}

cota_status cota_code_file_parse(cota_context *ctx, cota_input *input, cota_code_table *table)
{
    char *text = NULL;
    reading r = {table};
    cota_status status = read_all(ctx, input, &text);
    for (char *line = text, *next; status == COTA_OK && *line; line = next) {
        char *end = line + strcspn(line, "\r\n");
        next = end + (*end != '\0') + (*end == '\r' && end[1] == '\n');
        *end = '\0';
        r.line++;
        status = read_line(ctx, &r, line);
    }
    free(text);
    return status == COTA_OK && !*r.separator
               ? cota_fail(ctx, COTA_ERROR_DATA, "it is empty.\n" FORM)
               : status;
}

cota_status cota_code_file_read(cota_context *ctx, const char *path, cota_code_table *table)
{
    cota_input input = {0};
    cota_status status = cota_input_open(ctx, path, &input);
    if (status == COTA_OK && !input.file)
        status =
            cota_fail(ctx, COTA_ERROR_IO, "cannot be read.\nGive -codes auto, or a code file.");
    if (status == COTA_OK)
        status = cota_code_file_parse(ctx, &input, table);
    cota_input_close(&input);
    if (status != COTA_OK)
        cota_prefix_message(ctx, path);
    return status;
}
