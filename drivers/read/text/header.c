/* Where the data start, and which line before them names the columns. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/text/decoder.h"
#include "drivers/read/text/layout.h"

#include <cpl_string.h>

enum { HEADER_LINES = 64, MAX_NAME_BYTES = 1024 };

/* Between blanks, "Z (m)" and "Point No" are one name each. */
static bool continues_name(cota_slice name, cota_slice next)
{
    size_t size = cota_slice_size(next);
    return size > 0 &&
           (*next.start == '(' || *next.start == '[' ||
            (cota_text_choice(name.start, cota_slice_size(name), "point|pt|pt.|punto|punkt") >= 0 &&
             cota_text_choice(next.start, size, "id|no|no.|nr|nr.|number|name|#") >= 0));
}

char **cota_decode_names(const cota_cells *cells, char separator, const char *code_page)
{
    char **names = NULL;
    for (int i = 0; i < cells->count; i++) {
        cota_slice cell = cells->cell[i];
        if (separator == ' ' && i + 1 < cells->count && continues_name(cell, cells->cell[i + 1]))
            cell.end = cells->cell[++i].end;
        if (cota_slice_size(cell) > MAX_NAME_BYTES)
            cell.end = cell.start + MAX_NAME_BYTES;
        char *name = cota_decode_cell(cell, code_page);
        names = CSLAddString(names, name);
        CPLFree(name);
    }
    return names;
}

/* Names with spaces in them, between blanks, are told apart by the wider gaps. */
static void split_at_gaps(cota_slice line, cota_cells *cells)
{
    cota_split(line, ' ', cells);
    int count = 0;
    for (int i = 0; i < cells->count; i++) {
        cota_slice cell = cells->cell[i];
        if (count && cell.start == cells->cell[count - 1].end + 1 && cell.start[-1] == ' ')
            cells->cell[count - 1].end = cell.end;
        else
            cells->cell[count++] = cell;
    }
    cells->count = count;
}

/* Whether the line is a header with x and y. Its other names may be whole numbers, such as years.
 */
static bool names_the_place(const cota_cells *cells, char separator)
{
    cota_number_clues clues;
    for (int i = 0; i < cells->count; i++)
        if (cota_number_inspect(cells->cell[i], &clues) && clues.decimals > 0)
            return false;
    char **names = cota_decode_names(cells, separator, "CP1252");
    int recognised = cota_layout_recognised(names);
    CSLDestroy(names);
    return recognised >= 2;
}

typedef struct {
    cota_layout *layout;
    cota_cells *cells;
    int data_width, score;
} header_search;

static void offer_names(header_search *search, char separator, bool is_comment,
                        const char *code_page)
{
    cota_layout *layout = search->layout;
    char **names = cota_decode_names(search->cells, separator, code_page);
    int count = CSLCount(names), recognised = cota_layout_recognised(names);
    bool fits = count == search->data_width;
    /* Words between blanks may be a title, which names no columns even if it has an x and a y. */
    bool plausible = recognised >= 2 ? fits || separator != ' ' || (!is_comment && recognised == 3)
                                     : !is_comment && (fits || (separator != ' ' && count > 2));
    int score = plausible ? 1 + 2 * recognised + fits : 0;
    if (score > search->score) {
        CSLDestroy(layout->names);
        layout->names = names;
        layout->code_page = code_page;
        search->score = score;
    } else {
        CSLDestroy(names);
    }
}

/* A legacy code page is not marked, so the one is taken in which the names mean most. */
static void offer_line(header_search *search, cota_slice line, const char *encoding)
{
    static const char *const code_pages[] = {"CP1252", "CP1250", "CP1251",   "CP1254",
                                             "CP850",  "CP866",  "GBK",      "CP932",
                                             "CP949",  "BIG5",   "MACINTOSH"};
    bool is_comment = cota_uncomment(&line),
         is_utf8 = CPLIsUTF8(line.start, (int)cota_slice_size(line));
    char separator = search->layout->separator;
    for (size_t i = 0; i < (encoding || is_utf8 ? 1 : COTA_COUNT(code_pages)); i++) {
        if (i > 0 &&
            (search->cells->count < 2 || cota_layout_recognised(search->layout->names) == 3))
            return;
        const char *code_page = encoding ? encoding : code_pages[i];
        cota_split(line, separator, search->cells);
        if (search->cells->count == 0 ||
            (cota_count_numbers(search->cells) >= 2 && !names_the_place(search->cells, separator)))
            return;
        offer_names(search, separator, is_comment, code_page);
        if (separator == ' ') {
            split_at_gaps(line, search->cells);
            offer_names(search, separator, is_comment, code_page);
        }
    }
}

/* The count of numbers, up to three, that most rows have. */
static int usual_numbers(cota_slice sample, char separator, cota_cells *cells)
{
    int rows[4] = {0};
    for (int lines = 0; sample.start < sample.end && lines < COTA_JUDGED_LINES; lines++) {
        cota_slice line = cota_take_line(&sample);
        if (cota_uncomment(&line))
            continue;
        cota_split(line, separator, cells);
        int numbers = cota_count_numbers(cells);
        rows[numbers < 3 ? numbers : 3]++;
    }
    return rows[3] >= rows[2] ? 3 : 2;
}

static bool mostly_numbers(const cota_cells *cells, int numbers, char separator)
{
    return separator != ' ' || numbers * 2 >= cells->count;
}

/* The data start at the first row of numbers; or after a later line that names all the columns, if
 * only a few such rows, which then belong to the title, stand before it. */
static const char *find_data(cota_slice sample, char separator, cota_cells *cells, int *width)
{
    int needed = usual_numbers(sample, separator, cells), early_rows = 0;
    const char *start = NULL;
    bool named = false;
    for (int lines = 0; sample.start < sample.end && (!start || lines < HEADER_LINES); lines++) {
        cota_slice line = cota_take_line(&sample), text = line;
        if (cota_uncomment(&text))
            continue;
        cota_split(line, separator, cells);
        int numbers = cota_count_numbers(cells);
        if (names_the_place(cells, separator)) {
            named = true;
            start = NULL;
        } else if (numbers >= (named ? 2 : needed) &&
                   (named || mostly_numbers(cells, numbers, separator))) {
            *width = start ? *width : cells->count;
            start = start ? start : line.start;
            if (named || ++early_rows > 3)
                break;
        }
    }
    return start;
}

/* Lines between the header and the first full row are data if they hold a number or open a quote.
 */
static void find_header(cota_slice sample, const char *data, const char *encoding,
                        header_search *search)
{
    cota_layout *layout = search->layout;
    cota_slice before[HEADER_LINES], rest = {sample.start, data};
    long long count = 0;
    while (rest.start < rest.end)
        before[count++ % HEADER_LINES] = cota_take_line(&rest);
    long long header = -1, first = count;
    for (long long i = count - 1; i >= 0 && i >= count - HEADER_LINES; i--) {
        int score = search->score;
        offer_line(search, before[i % HEADER_LINES], encoding);
        header = search->score > score ? i : header;
    }
    for (long long i = count - 1; i > header && i >= count - HEADER_LINES; i--) {
        cota_split(before[i % HEADER_LINES], layout->separator, search->cells);
        int numbers = cota_count_numbers(search->cells);
        cota_number_clues clues;
        bool is_short_row =
            numbers == 2 && search->cells->count <= search->data_width &&
            (layout->separator != ' ' || cota_number_inspect(search->cells->cell[0], &clues));
        if (header >= 0 ? numbers > 0 || search->cells->open_quote : is_short_row)
            first = i;
    }
    layout->data_line = first + 1;
    layout->data_offset =
        (size_t)((first < count ? before[first % HEADER_LINES].start : data) - sample.start);
}

cota_status cota_layout_find_header(cota_intake *intake, cota_slice sample, cota_layout *layout)
{
    cota_cells cells;
    const char *encoding = intake->options->encoding;
    layout->code_page = encoding ? encoding : "CP1252";
    COTA_TRY(cota_check_code_page(intake->ctx, encoding));
    header_search search = {.layout = layout, .cells = &cells};
    const char *data = find_data(sample, layout->separator, &cells, &search.data_width);
    if (!data)
        return cota_layout_fail_no_rows(intake, sample);
    find_header(sample, data, encoding, &search);
    return COTA_OK;
}
