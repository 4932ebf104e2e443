#include "drivers/read/text/rows.h"

#include "core/base/text.h"
#include "drivers/read/text/decoder.h"

#include <cpl_string.h>
#include <math.h>

enum { MAX_QUOTED_LINES = 100, QUOTED_BYTES = 60 };
enum { FEW_ROWS = 8, SOME_ROWS = 20, MANY_ROWS = 100 }; /* that it takes to show a habit */

static bool is_number(cota_slice cell)
{
    cota_number_clues clues;
    return cota_number_inspect(cell, &clues);
}

/* Between blanks an empty cell leaves no trace, and the whole number after it takes its place. */
static bool is_shifted(const cota_layout *layout, const cota_cells *cells)
{
    cota_number_clues clues;
    int z = layout->axis[2];
    return layout->separator == ' ' && cells->count < layout->width && z + 1 < layout->width &&
           cota_column_is_numeric(&layout->columns[z + 1]) &&
           (layout->columns[z + 1].max_decimals > 0
                ? layout->columns[z + 1].numbers * 2 > layout->sampled
                : layout->columns[z].max_decimals > 0 &&
                      cota_number_inspect(cota_cell(cells, z), &clues) && clues.decimals == 0);
}

static bool is_whole(cota_slice cell)
{
    cota_number_clues clues;
    return cota_number_inspect(cell, &clues) && clues.decimals == 0;
}

/* A decimal comma without quotes parts a coordinate in two, and so pushes a number into a column
 * that has none. */
static bool has_parted_number(const cota_layout *layout, const cota_cells *cells)
{
    if (layout->separator != ',' || cells->count <= layout->usual_width ||
        !is_number(cota_cell(cells, layout->spill)))
        return false;
    for (int axis = 0; axis < 3; axis++) {
        int column = layout->axis[axis];
        if (column >= 0 && layout->columns[column].max_decimals > 0 &&
            is_whole(cota_cell(cells, column)) && is_whole(cota_cell(cells, column + 1)))
            return true;
    }
    return false;
}

bool cota_row_is_summary(cota_slice first_cell)
{
    size_t size = cota_slice_size(first_cell);
    size -= size > 0 && first_cell.end[-1] == ':';
    return size >= 3 && first_cell.start[size - 1] > '9' &&
           cota_text_choice(
               first_cell.start, size,
               "total|totals|sum|subtotal|mean|average|median|minimum|maximum|suma|summe|"
               "promedio|mittelwert|moyenne") >= 0;
}

static cota_row_kind classify(const cota_layout *layout, const cota_cells *cells, cota_point *point)
{
    double value[3] = {0, 0, 0};
    bool known[3];
    if (cells->count == 0)
        return COTA_ROW_NOTHING;
    if (layout->wkt >= 0 && !cota_is_wkt(cota_cell(cells, layout->wkt)))
        return cota_classify_words(layout, cells);
    for (int axis = 0; axis < 3; axis++) {
        cota_number_kind kind = layout->axis[axis] < 0
                                    ? COTA_NUMBER_SURE
                                    : cota_number_parse(cota_cell(cells, layout->axis[axis]),
                                                        &layout->style, &value[axis]);
        if (kind == COTA_NUMBER_AMBIGUOUS)
            return COTA_ROW_AMBIGUOUS;
        known[axis] = kind == COTA_NUMBER_SURE;
    }
    if (!known[0] || !known[1])
        return known[0] || known[1] ? COTA_ROW_NO_PLACE : cota_classify_words(layout, cells);
    if (cota_row_is_summary(cells->cell[0]))
        return COTA_ROW_NO_PLACE;
    if (cells->count > layout->width && !layout->free_tail && layout->wkt < 0 &&
        is_number(cota_cell(cells, layout->width)))
        return COTA_ROW_TOO_WIDE;
    if (has_parted_number(layout, cells))
        return COTA_ROW_TOO_WIDE;
    bool has_height = known[2] && (layout->axis[2] < 0 || !is_shifted(layout, cells));
    *point = (cota_point){value[0], value[1], has_height ? value[2] : NAN};
    return has_height ? COTA_ROW_POINT : COTA_ROW_NO_HEIGHT;
}

static bool has_odd_quotes(cota_slice line)
{
    bool odd = false;
    for (const char *p = line.start; p < line.end; p++)
        odd ^= *p == '"';
    return odd;
}

static bool is_point(const cota_layout *layout, cota_slice line)
{
    cota_cells cells;
    cota_point point;
    cota_split(line, layout->separator, &cells);
    return classify(layout, &cells, &point) == COTA_ROW_POINT;
}

/* Extends the row to the line that closes its quote. A quote that was never meant to open a cell
 * must not swallow points, so a line that is a point by itself is never joined. */
static void join_lines(const cota_layout *layout, cota_slice *text, cota_row *row)
{
    cota_slice rest = *text;
    bool complete = is_point(layout, row->text);
    for (int lines = 1; lines < MAX_QUOTED_LINES && rest.start < rest.end; lines++) {
        cota_slice line = cota_take_line(&rest);
        bool closes = has_odd_quotes(line);
        if ((complete || !closes) && is_point(layout, line))
            return;
        if (closes) {
            row->text.end = line.end;
            row->lines += lines;
            *text = rest;
            cota_split(row->text, layout->separator, &row->cells);
            return;
        }
    }
}

/* Whether a number has fewer digits than a whole one of its column could have. */
static bool is_stump(const cota_layout *layout, const cota_column *column,
                     const cota_number_clues *clues)
{
    bool padded = column->padded || layout->columns[layout->axis[0]].padded ||
                  layout->columns[layout->axis[1]].padded;
    bool is_fixed =
        column->min_decimals == column->max_decimals && (padded || column->numbers >= MANY_ROWS);
    if (is_fixed && clues->decimals < column->min_decimals)
        return true;
    return clues->decimals == 0 && column->numbers >= SOME_ROWS && column->max_decimals > 0 &&
           (clues->digits < column->min_digits ||
            (column->min_decimals > 0 && column->max_decimals > 4));
}

/* A last line without an end was cut if it stops short of what all the other rows have. */
static bool is_cut(const cota_layout *layout, const cota_row *row)
{
    const cota_cells *cells = &row->cells;
    int last = cells->written - 1;
    if (row->kind == COTA_ROW_NOTHING)
        return false;
    if (layout->wkt >= 0)
        return last >= layout->wkt && memchr(row->text.start, '(', cota_slice_size(row->text)) &&
               !cota_is_wkt(cota_cell(cells, layout->wkt));
    if (cells->open_quote && row->kind != COTA_ROW_POINT)
        return true;
    bool starts_as_row = is_number(cota_cell(cells, layout->columns[0].words > 0));
    if (last != layout->last)
        return last < layout->last && starts_as_row;
    cota_number_clues clues;
    const cota_column *column = &layout->columns[last];
    if (column->numbers < FEW_ROWS)
        return false;
    if (cota_number_inspect(cota_cell(cells, last), &clues))
        return is_stump(layout, column, &clues);
    return starts_as_row && cota_slice_size(cota_cell(cells, last)) == 0 &&
           column->numbers == layout->sampled;
}

/* Whether rows that would pass for points follow, after a rule or a row of units. */
static bool heads_points(const cota_layout *layout, cota_slice rest)
{
    for (int lines = 0; lines < 3 && rest.start < rest.end; lines++)
        if (is_point(layout, cota_take_line(&rest)))
            return true;
    return false;
}

static bool has_zero_byte(cota_slice text)
{
    return memchr(text.start, '\0', cota_slice_size(text)) != NULL;
}

void cota_row_take(const cota_layout *layout, cota_slice *text, cota_row *row)
{
    cota_slice line = row->text = cota_take_line(text);
    row->lines = 1;
    row->kind = COTA_ROW_NOTHING;
    if (cota_uncomment(&line) && !has_zero_byte(line))
        return;
    cota_split(row->text, layout->separator, &row->cells);
    for (int lines = 0; row->cells.open_quote && lines != row->lines;) {
        lines = row->lines;
        join_lines(layout, text, row);
    }
    row->kind =
        has_zero_byte(row->text) ? COTA_ROW_BINARY : classify(layout, &row->cells, &row->point);
    if (row->kind == COTA_ROW_NAMES)
        row->kind = heads_points(layout, *text) ? COTA_ROW_OTHER_HEADER : COTA_ROW_NO_PLACE;
    if (row->text.end == text->end && row->kind < COTA_ROW_AMBIGUOUS && is_cut(layout, row))
        row->kind = COTA_ROW_CUT;
}

cota_status cota_row_fail(cota_context *ctx, const cota_layout *layout, const cota_row *row,
                          long long line)
{
    static const char *const causes[] = {
        [COTA_ROW_AMBIGUOUS] = "has an ambiguous number, whose mark could stand for decimals or "
                               "thousands.\nSay which with -decimal point or -decimal comma.",
        [COTA_ROW_TOO_WIDE] =
            "has more numbers than the table has columns.\nIf separators stand "
            "inside its numbers, put those in quotes; else mend the row or the header.",
        [COTA_ROW_OTHER_HEADER] = "starts another table, with other columns.\nSplit the file "
                                  "there; or, if the row is only a remark, start it with #.",
        [COTA_ROW_BINARY] = "has zero bytes, so the file is corrupt or is not text.\nGet a whole "
                            "copy, or save it as CSV.",
        [COTA_ROW_CUT] = "stops short, so the file seems truncated.\nGet a whole copy; or, if the "
                         "row is right, end it with a line break."};
    cota_slice start = row->text;
    if (cota_slice_size(start) > QUOTED_BYTES)
        start.end = start.start + QUOTED_BYTES;
    char *text = cota_decode_cell(start, layout->code_page);
    for (char *p = text; *p; p++)
        *p = (char)((unsigned char)*p < ' ' ? ' ' : *p);
    cota_set_message(ctx, "line %lld (%s) %s", line, text, causes[row->kind]);
    CPLFree(text);
    return COTA_ERROR_DATA;
}

static const char *line_start(const char *first, const char *p)
{
    while (p > first && p[-1] != '\n' && p[-1] != '\r')
        p--;
    return p;
}

const char *cota_rows_boundary(const cota_layout *layout, cota_slice text)
{
    /* A CR at the very end may be half of a CR LF. */
    const char *last =
        line_start(text.start, text.end - (text.end > text.start && text.end[-1] == '\r'));
    const char *start = last;
    for (int lines = 0; layout && lines < MAX_QUOTED_LINES && start > text.start; lines++) {
        cota_slice rest = {start = line_start(text.start, start - 1), last};
        cota_slice line = cota_take_line(&rest);
        if (start == text.start || !is_point(layout, line))
            continue;
        /* A point whose quote comes before its numbers is the last line of its row. */
        const char *quote =
            has_odd_quotes(line) ? memchr(line.start, '"', cota_slice_size(line)) : NULL;
        return quote && !is_point(layout, (cota_slice){line.start, quote}) ? rest.start : start;
    }
    return last;
}
