#include "drivers/read/text/layout.h"

#include "drivers/read/text/decoder.h"

#include <cpl_string.h>
#include <ctype.h>
#include <math.h>

enum { RARE_ROWS = 10 }; /* what only one row in so many has is no habit of the table */

/* Gives the number, or NaN. */
static double sample_cell(cota_column *column, cota_slice cell, long long line)
{
    cota_number_clues clues;
    if (!cota_number_inspect(cell, &clues)) {
        column->words += cell.start < cell.end;
        column->is_wkt |= cota_is_wkt(cell);
        return NAN;
    }
    if (column->numbers == 0 || clues.digits < column->min_digits)
        column->min_digits = clues.digits;
    if (column->numbers++ == 0 || clues.decimals < column->min_decimals)
        column->min_decimals = clues.decimals;
    if (clues.decimals > column->max_decimals)
        column->max_decimals = clues.decimals;
    double value = 0;
    cota_number_parse(cell, &(cota_number_style){clues.doubtful == ',' ? ',' : '.'}, &value);
    column->low = column->numbers == 1 || value < column->low ? value : column->low;
    column->high = column->numbers == 1 || value > column->high ? value : column->high;
    column->fingerprint += (value * (double)(1 + line % 7) - column->fingerprint) / column->numbers;
    column->point_votes += clues.decimal == '.';
    column->comma_votes += clues.decimal == ',';
    column->padded |= clues.padded;
    column->grouped |= clues.grouped;
    if (clues.doubtful == ',' && !column->doubtful_line) {
        column->doubtful_comma = cell;
        column->doubtful_line = line;
    }
    if (!*column->unit)
        memcpy(column->unit, clues.unit, sizeof column->unit);
    return value;
}

/* A last line without an end may have been cut, so it sets no standard for the others. */
static void sample_rows(cota_slice rows, cota_layout *layout)
{
    cota_cells row, *cells = &row;
    int widest = 0;
    for (long long line = layout->data_line;
         rows.start < rows.end && layout->sampled < COTA_SAMPLED_ROWS; line++) {
        cota_slice text = cota_take_line(&rows);
        if (cota_uncomment(&text) || (text.end == rows.end && layout->sampled >= 8))
            continue;
        cota_split(text, layout->separator, cells);
        if (cota_count_numbers(cells) < 2)
            continue;
        layout->sampled++;
        widest = cells->count > widest ? cells->count : widest;
        double values[COTA_MAX_CELLS_IN_ROW];
        int numbers = 0;
        for (int i = 0; i < cells->count; i++) {
            values[numbers] = sample_cell(&layout->columns[i], cells->cell[i], line);
            numbers += !isnan(values[numbers]);
        }
        layout->profiles += cota_row_is_profile(values, numbers);
    }
    layout->widest = widest;
}

/* A line that names no coordinates, and is narrower than the rows below it, is a title; unless
 * decimal commas may have widened those. */
static bool is_title(const cota_source_options *options, const cota_layout *layout)
{
    const char *fields[] = {options->xfield, options->yfield, options->zfield};
    if (CSLCount(layout->names) >= layout->usual_width ||
        cota_layout_recognised(layout->names) >= 2)
        return false;
    for (char **name = layout->names; *name; name++)
        for (int axis = 0; axis < 3; axis++)
            if (fields[axis] && !isdigit((unsigned char)*fields[axis]) &&
                cota_names_match(*name, fields[axis]))
                return false;
    bool has_decimals = layout->separator != ',';
    for (int i = 0; i < layout->widest; i++)
        has_decimals |= layout->columns[i].max_decimals > 0 || layout->columns[i].is_wkt;
    return has_decimals;
}

static void find_width(const cota_source_options *options, cota_layout *layout)
{
    for (int i = 0; i < layout->widest; i++)
        if (2 * (layout->columns[i].numbers + layout->columns[i].words) >= layout->sampled)
            layout->usual_width = i + 1;
    if (layout->names && is_title(options, layout)) {
        CSLDestroy(layout->names);
        layout->names = NULL;
    }
    layout->width = layout->names ? CSLCount(layout->names) : layout->widest;
    layout->usual_width = layout->names ? layout->width : layout->usual_width;
}

static cota_status choose_style(cota_intake *intake, cota_layout *layout)
{
    cota_number_style *style = &layout->style;
    const cota_column *doubtful = NULL;
    int points = 0, commas = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (layout->axis[axis] < 0)
            continue;
        const cota_column *column = &layout->columns[layout->axis[axis]];
        points += column->point_votes;
        commas += column->comma_votes;
        style->grouped |= column->grouped;
        doubtful = !doubtful && column->doubtful_line ? column : doubtful;
        if (*column->unit)
            memcpy(style->unit, column->unit, sizeof style->unit);
    }
    style->decimal = commas > points ? ',' : '.';
    style->grouped &= !points || !commas;
    if (intake->options->decimal != COTA_DECIMAL_AUTO) {
        style->decimal = intake->options->decimal == COTA_DECIMAL_COMMA ? ',' : '.';
        style->grouped = true;
    } else if (doubtful && !points && !commas) {
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "line %lld: the comma in %.*s is ambiguous: it could mark decimals or "
                         "thousands.\nSay which with -decimal comma or -decimal point.",
                         doubtful->doubtful_line, (int)cota_slice_size(doubtful->doubtful_comma),
                         doubtful->doubtful_comma.start);
    }
    return COTA_OK;
}

static void find_tail(cota_layout *layout)
{
    layout->last = layout->wkt;
    for (int axis = 0; axis < 3; axis++)
        layout->last = layout->axis[axis] > layout->last ? layout->axis[axis] : layout->last;
    for (int i = layout->last + 1; i < layout->width && i < COTA_MAX_CELLS_IN_ROW; i++)
        layout->free_tail |= layout->columns[i].words > 0;
    for (layout->spill = layout->last + 1;
         layout->spill < layout->width &&
         layout->columns[layout->spill].numbers > 1 + layout->sampled / RARE_ROWS;)
        layout->spill++;
}

static void note_layout(cota_intake *intake, const cota_layout *layout)
{
    cota_separator_name(layout->separator, intake->source->notes.separator);
    COTA_NOTE(intake, decimal, layout->style.decimal == '.' ? "point" : "comma");
    cota_source_notes *notes = &intake->source->notes;
    for (int axis = 0; axis < 3; axis++)
        if (layout->axis[axis] >= 0 || layout->wkt >= 0)
            cota_layout_label(layout, layout->axis[axis] >= 0 ? layout->axis[axis] : layout->wkt,
                              notes->columns[axis], sizeof notes->columns[axis]);
}

cota_status cota_layout_detect(cota_intake *intake, cota_slice sample, cota_layout *layout)
{
    COTA_TRY(cota_separator_find(intake, sample, &layout->separator));
    COTA_TRY(cota_layout_find_header(intake, sample, layout));
    cota_slice rows = {sample.start + layout->data_offset, sample.end};
    sample_rows(rows, layout);
    find_width(intake->options, layout);
    bool is_guessed = !intake->options->encoding && EQUAL(layout->code_page, "CP1252");
    layout->may_be_utf8 = is_guessed || CPLIsUTF8(sample.start, (int)cota_slice_size(sample));
    if (is_guessed)
        cota_warn_if_garbled(intake->ctx, intake->path, sample);
    COTA_TRY(cota_layout_assign(intake, layout));
    cota_layout_check_x(intake, layout);
    find_tail(layout);
    COTA_TRY(choose_style(intake, layout));
    note_layout(intake, layout);
    cota_layout_find_labels(layout);
    intake->source->notes.has_names |= layout->label[COTA_LABEL_NAME] >= 0;
    layout->wants_labels = cota_intake_wants_labels(intake);
    cota_layout_note_descriptions(intake, layout, rows);
    return COTA_OK;
}
