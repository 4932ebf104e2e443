/* Formats of words between blanks: the ASCII grids of ESRI, GRASS, Surfer and ZMap, and the vectors
 * of GMT and MapInfo. */
#include "core/base/text.h"
#include "drivers/read/numbers/check.h"
#include "drivers/read/text/number.h"

#include <cpl_port.h>
#include <math.h>

enum { SURFER_HEADER_WORDS = 9, FEW_VALUES = 8 };

typedef struct {
    char text[128];
    size_t size;
    long long line;
    bool starts_line, ends_file;
} word;

/* False at the end. `w` holds the word before, or zeros. */
static bool next_word(cota_byte_stream *s, word *w)
{
    int c = cota_next_byte(s);
    w->starts_line = w->line != s->line - (c == '\n');
    for (; c >= 0 && c <= ' '; c = cota_next_byte(s))
        w->starts_line |= c == '\n' || c == '\r';
    if (c < 0)
        return false;
    w->line = s->line;
    for (w->size = 0; c > ' '; c = cota_next_byte(s))
        if (w->size + 1 < sizeof w->text)
            w->text[w->size++] = (char)c;
    w->text[w->size] = '\0';
    w->ends_file = c < 0;
    s->at -= c == '\r'; /* which may be all that ends the line */
    return true;
}

static cota_status fail_word(const cota_number_check *check, const word *w, const char *fault)
{
    return cota_fail_number(check->ctx, w->line, w->text, w->size, fault);
}

static bool starts_as_number(const word *w) { return strchr("0123456789+-.", *w->text) != NULL; }

/* How many decimals the values so far have, while they all have as many. */
typedef struct {
    size_t count, decimals;
    bool varies;
} habit;

/* A file has no mark for its end, but its last number may be shorter than all the others. */
static cota_status check_end(const cota_number_check *check, const word *w, habit *h)
{
    const char *mark = memchr(w->text, '.', w->size);
    size_t decimals = mark ? w->size - (size_t)(mark - w->text) - 1 : 0;
    if (!h->varies && decimals != h->decimals && cota_strtod(w->text, NULL) == check->nodata)
        return COTA_OK;
    if (w->ends_file && !h->varies && h->count >= FEW_VALUES && decimals < h->decimals)
        return cota_fail(check->ctx, COTA_ERROR_DATA,
                         "line %lld stops short, so the file seems truncated.\nGet a whole copy; "
                         "or, if the line is right, end it with a line break.",
                         w->line);
    h->varies |= h->count++ > 0 && decimals != h->decimals;
    h->decimals = decimals;
    return COTA_OK;
}

/* GDAL reads a decimal comma in the grids of ESRI and GRASS, and knows their marks for no value. */
static bool is_cell(word *w, bool is_surfer)
{
    if (cota_is_whole_number(w->text, w->size))
        return true;
    char *comma = is_surfer ? NULL : strchr(w->text, ',');
    if (comma)
        *comma = '.';
    bool is_valid = (comma && cota_is_whole_number(w->text, w->size)) || strstr(w->text, "1.#") ||
                    (!is_surfer && cota_text_choice(w->text, w->size, "null|*") >= 0);
    if (comma && !is_valid)
        *comma = ',';
    return is_valid;
}

cota_status cota_check_grid_numbers(const cota_number_check *check)
{
    bool is_surfer = EQUAL(check->driver, "GSAG"), is_esri = EQUAL(check->driver, "AAIGrid");
    bool in_header = !is_surfer;
    double cells = is_surfer ? -SURFER_HEADER_WORDS : 0;
    cota_byte_stream s = {check, 1};
    habit h = {0};
    word w = {0};
    while (next_word(&s, &w)) {
        bool is_value = is_cell(&w, is_surfer);
        in_header &= !(w.starts_line && (is_value || starts_as_number(&w)));
        /* GRASS may give its bounds in degrees and minutes. */
        bool needs_value = in_header ? is_esri && starts_as_number(&w)
                                     : cells > -SURFER_HEADER_WORDS && cells < check->cells;
        if (needs_value && !is_value)
            return fail_word(check, &w, "is not a number");
        if (!in_header && cells >= 0 && is_value)
            COTA_TRY(check_end(check, &w, &h));
        cells += !in_header && (is_value || cells < 0);
    }
    if (s.status != COTA_OK || cells == check->cells)
        return s.status;
    return cota_fail(check->ctx, COTA_ERROR_DATA,
                     "it has %.0f values by line %lld, where its header needs %.0f, so it is "
                     "truncated or corrupt.\nGet a whole copy.",
                     fmax(cells, 0), w.line, check->cells);
}

/* Here a line is one of coordinates if it starts with a number, or with a word of geometry. */
cota_status cota_check_line_numbers(const cota_number_check *check)
{
    bool is_zmap = EQUAL(check->driver, "ZMap"), is_gmt = EQUAL(check->driver, "OGR_GMT");
    if (memchr(check->input->head, '\0', check->input->head_size))
        return COTA_OK;
    int marks_to_data = is_zmap ? 2 : !is_gmt; /* ZMap's header ends in an @, MapInfo's in Data */
    size_t count = 0, width = 0;
    bool has_numbers = false;
    cota_byte_stream s = {check, 1};
    habit h = {0};
    word w = {0};
    for (long long line = 0;; line = w.line) {
        bool is_word = next_word(&s, &w);
        if (is_gmt && count && (!is_word || w.starts_line)) {
            if (count < width || count < 2)
                return cota_fail(check->ctx, COTA_ERROR_DATA,
                                 "line %lld lacks a coordinate, so the file is truncated or "
                                 "corrupt.\nGet a whole copy.",
                                 line);
            width = count < 3 ? count : 3;
        }
        if (!is_word)
            return s.status;
        if (w.starts_line) {
            count = 0;
            has_numbers = marks_to_data <= 0 &&
                          (starts_as_number(&w) ||
                           cota_text_choice(w.text, w.size, "Point|Line|Pline|Rect|Arc") >= 0);
            marks_to_data -=
                marks_to_data > 0 && (is_zmap ? *w.text == '@' : EQUAL(w.text, "Data"));
        }
        if (!has_numbers || !starts_as_number(&w) || (is_gmt && count == 3))
            continue;
        /* ZMap's fields have a fixed width, and may touch. */
        if (is_zmap ? strspn(w.text, "0123456789+-.Ee") < w.size
                    : !cota_is_whole_number(w.text, w.size))
            return fail_word(check, &w, "is not a number");
        if (++count == width)
            COTA_TRY(check_end(check, &w, &h));
    }
}
