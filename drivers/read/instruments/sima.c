/* SIMA, the exchange format of Japan's makers of surveying instruments. A record is a row of cells,
 * of which the first gives its type. A00 and A99 enclose the coordinates, whose X points north. */
#include "core/base/text.h"
#include "drivers/read/instruments/instruments.h"

#include <string.h>

enum { TYPE, NUMBER, NAME, NORTH, EAST, HEIGHT, AFTER_HEIGHT };

static bool has_type(const cota_cells *cells, const char *types)
{
    cota_slice type = cota_cell(cells, TYPE);
    return cota_text_choice(type.start, cota_slice_size(type), types) >= 0;
}

/* A table may have a point that is named A00 or G00, but then that has coordinates. */
static bool is_sima(const char *head)
{
    cota_cells cells;
    for (cota_slice text = cota_slice_of(head); text.start < text.end;) {
        cota_slice line = cota_take_line(&text);
        cota_split(line, ',', &cells);
        if (line.end < text.end &&
            (has_type(&cells, "A00") ? cells.count == 1
                                     : has_type(&cells, "G00") && cota_count_numbers(&cells) < 3 &&
                                           cota_has_line(text.start, "A01,")))
            return true;
    }
    return false;
}

static cota_status read_point(cota_instrument_file *book, const cota_cells *cells, long long line)
{
    cota_shot *shot = cota_field_book_add(book, line);
    cota_number_clues clues;
    if (!shot)
        return cota_fail_memory(book->intake->ctx, "the points");
    if (has_type(cells, "A01") && cota_number_inspect(cota_cell(cells, AFTER_HEIGHT), &clues))
        return cota_field_book_fail(book, line, "a point has more than three coordinates");
    bool has_name = cota_slice_size(cota_cell(cells, NAME)) > 0;
    COTA_SHOT_SET(shot->name, cota_cell(cells, has_name ? NAME : NUMBER));
    COTA_TRY(cota_field_book_number(book, line, cota_cell(cells, NORTH), &shot->point.y));
    COTA_TRY(cota_field_book_number(book, line, cota_cell(cells, EAST), &shot->point.x));
    return cota_field_book_number(book, line, cota_cell(cells, HEIGHT), &shot->point.z);
}

static cota_status parse(cota_instrument_file *book, cota_slice text)
{
    cota_cells cells;
    bool is_open = false;
    long long number = 0;
    book->unit = "metre";
    while (text.start < text.end) {
        cota_slice line = cota_take_line(&text);
        cota_split(line, ',', &cells);
        number++;
        is_open = has_type(&cells, "A00") || (is_open && !has_type(&cells, "A99"));
        if (!has_type(&cells, "A01|A02"))
            continue;
        if (line.end == text.end && cells.written <= AFTER_HEIGHT)
            return cota_field_book_fail(book, number, "the last record stops short");
        COTA_TRY(read_point(book, &cells, number));
    }
    if (is_open)
        return cota_fail(book->intake->ctx, COTA_ERROR_DATA,
                         "line %lld: it ends without the record A99, so it is truncated.\nGet a "
                         "whole copy; or, if it is whole, add a last line A99.",
                         number);
    return COTA_OK;
}

const cota_instrument_format cota_format_sima = {
    .name = "SIMA", .is = is_sima, .parse = parse, .code_page = "CP932", .is_table = true};
