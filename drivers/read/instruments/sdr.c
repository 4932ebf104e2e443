/* Sokkia's SDR33, and the narrower SDR2x. A record starts with two digits for its type and two
 * letters for its origin, and its fields have fixed widths. */
#include "drivers/read/instruments/instruments.h"

#include <math.h>
#include <string.h>

enum { TYPE_BYTES = 4, OPTION_BYTES = 6, AT_OPTIONS = 40 };
enum { DISTANCE_OPTION = 1, ORDER_OPTION = 4 };

typedef struct {
    size_t name_width, number_width;
    bool easting_first;
} dialect;

/* A transmission lies between the control characters STX and ETX, which terminal programs and
 * editors may have spelled out. */
#define STX "\x02|<STX>|[STX]|^B|\xe2\x90\x82|\xe2\x98\xbb"
#define ETX "\x03|<ETX>|[ETX]|^C|\xe2\x90\x83|\xe2\x99\xa5"

static bool is_header(cota_slice line)
{
    return cota_slice_size(line) >= TYPE_BYTES + 3 && STARTS_WITH(line.start, "00") &&
           STARTS_WITH(line.start + TYPE_BYTES, "SDR");
}

static bool is_sdr(const char *head)
{
    cota_slice text = cota_slice_of(head);
    while (cota_slice_take(&text, STX "|\r|\n| "))
        continue;
    return is_header(text);
}

static cota_slice take_field(cota_slice *line, size_t width)
{
    const char *start = line->start;
    line->start += width < cota_slice_size(*line) ? width : cota_slice_size(*line);
    return cota_trim((cota_slice){start, line->start});
}

static cota_status read_header(cota_instrument_file *book, cota_slice line, long long number,
                               dialect *d)
{
    static const char *const units[] = {"metre", "foot", "US survey foot"};
    bool is_wide = STARTS_WITH(line.start + TYPE_BYTES, "SDR3");
    *d = (dialect){is_wide ? 16 : 4, is_wide ? 16 : 10};
    line = cota_trim(line);
    size_t size = cota_slice_size(line);
    const char *options =
        line.start + (size >= AT_OPTIONS + OPTION_BYTES ? AT_OPTIONS : size - OPTION_BYTES);
    if (strspn(options, "0123456789") < OPTION_BYTES) {
        cota_warn(book->intake->ctx,
                  "%s: its header does not give the order of the coordinates, so the northing is "
                  "taken to come first.\nCheck that with `cota info`.",
                  book->intake->path);
        return COTA_OK;
    }
    int unit = options[DISTANCE_OPTION] - '1', order = options[ORDER_OPTION] - '1';
    if (unit < 0 || unit > 2 || order < 0 || order > 1)
        return cota_fail(
            book->intake->ctx, COTA_ERROR_DATA,
            "line %lld: the header gives a unit or an order of coordinates that is not "
            "known.\nExport the coordinates as CSV.",
            number);
    d->easting_first = order == 1;
    return cota_field_book_unit(book, number, units[unit]);
}

static cota_status read_position(cota_instrument_file *book, cota_slice line, long long number,
                                 const dialect *d, bool may_be_cut)
{
    cota_shot *shot = cota_field_book_add(book, number);
    if (!shot)
        return cota_fail_memory(book->intake->ctx, "the points");
    if (may_be_cut && cota_slice_size(line) < TYPE_BYTES + d->name_width + 3 * d->number_width)
        return cota_field_book_fail(book, number, "the last record stops short");
    take_field(&line, TYPE_BYTES);
    COTA_SHOT_SET(shot->name, take_field(&line, d->name_width));
    cota_point *point = &shot->point;
    double *values[] = {d->easting_first ? &point->x : &point->y,
                        d->easting_first ? &point->y : &point->x, &point->z};
    for (int i = 0; i < 3; i++)
        COTA_TRY(
            cota_field_book_number(book, number, take_field(&line, d->number_width), values[i]));
    COTA_SHOT_SET(shot->code, line);
    return COTA_OK;
}

static cota_status parse(cota_instrument_file *book, cota_slice text)
{
    dialect d = {16, 16};
    bool is_open = false; /* a transmission has started, and not ended */
    long long number = 0;
    while (text.start < text.end) {
        cota_slice line = cota_take_line(&text);
        number++;
        while (cota_slice_take(&line, " "))
            continue;
        is_open &= !cota_slice_take(&line, ETX);
        is_open |= cota_slice_take(&line, STX);
        if (is_header(line))
            COTA_TRY(read_header(book, line, number, &d));
        else if (STARTS_WITH(line.start, "08"))
            COTA_TRY(read_position(book, line, number, &d, line.end == text.end));
        else if (STARTS_WITH(line.start, "09") || STARTS_WITH(line.start, "11"))
            cota_tally_add(&book->observations, number);
        book->stations += STARTS_WITH(line.start, "02");
        book->jobs += STARTS_WITH(line.start, "10");
    }
    if (is_open)
        return cota_fail(book->intake->ctx, COTA_ERROR_DATA,
                         "line %lld: it ends without the ETX that closes its STX, so it is "
                         "truncated.\nDownload it again; or, if it is whole, remove the STX.",
                         number);
    return COTA_OK;
}

const cota_instrument_format cota_format_sdr = {
    .name = "Sokkia SDR", .is = is_sdr, .parse = parse, .last_holds = true, .lists_both = true};
