/* Carlson's RW5, and TDS RAW, from which it grew. A record is two letters for its type, then fields
 * that each start with a header of two characters, and last a note after "--". A whole record after
 * "--" is a comment; but that is how Carlson logs the grid coordinates of a GNSS shot. */
#include "core/base/text.h"
#include "drivers/read/instruments/instruments.h"

#include <math.h>
#include <string.h>

typedef struct {
    long long line;
    cota_slice type, fields, note;
    bool is_comment, has_note;
} record;

/* The last geodetic position, which the grid coordinates of the same name then complete. */
typedef struct {
    enum { NONE, ROVER, BASE, STRUCK_OUT } kind;
    char name[sizeof((cota_shot){0}).name];
    long long line;
} position;

static bool is_rw5(const char *head)
{
    return cota_has_line(head, "JB,NM|MO,AD|OC,OP|SS,OP|GPS,PN|SP,PN|GS,PN|--GS,PN");
}

static bool has_type(const record *r, const char *types)
{
    return cota_text_choice(r->type.start, cota_slice_size(r->type), types) >= 0;
}

static cota_slice take_field(cota_slice *fields)
{
    const char *comma = memchr(fields->start, ',', cota_slice_size(*fields));
    cota_slice field = {fields->start, comma ? comma : fields->end};
    fields->start = comma ? comma + 1 : fields->end;
    return field;
}

static record split(cota_slice line, long long number)
{
    record r = {number, .note = cota_slice_of("")};
    r.is_comment = cota_slice_take(&line, "--");
    r.type = take_field(&line);
    r.fields = line;
    for (const char *p = line.start; !r.has_note && line.end - p >= 3; p++)
        if ((r.has_note = memcmp(p, ",--", 3) == 0)) {
            r.fields.end = p;
            r.note = (cota_slice){p + 3, line.end};
        }
    return r;
}

/* What follows the header; empty if the record has no such field. */
static cota_slice value_of(const record *r, const char *header)
{
    for (cota_slice rest = r->fields; rest.start < rest.end;) {
        cota_slice field = take_field(&rest);
        if (cota_slice_take(&field, header))
            return cota_trim(field);
    }
    return cota_slice_of("");
}

static cota_status read_mode(cota_instrument_file *book, const record *r)
{
    static const char *const units[] = {"foot", "metre", "US survey foot"};
    cota_slice value = value_of(r, "UN");
    int unit = cota_text_choice(value.start, cota_slice_size(value), "0|1|2");
    if (unit < 0 && value.start < value.end)
        return cota_field_book_fail(book, r->line, "the unit is not one of RW5");
    return unit < 0 ? COTA_OK : cota_field_book_unit(book, r->line, units[unit]);
}

static cota_status read_point(cota_instrument_file *book, const record *r)
{
    cota_shot *shot = cota_field_book_add(book, r->line);
    if (!shot)
        return cota_fail_memory(book->intake->ctx, "the points");
    COTA_SHOT_SET(shot->name, value_of(r, "PN"));
    COTA_SHOT_SET(shot->code, r->note);
    shot->is_deleted = has_type(r, "DP");
    for (cota_slice rest = r->fields; rest.start < rest.end;) {
        cota_slice field = take_field(&rest);
        double *value = cota_slice_take(&field, "EL")   ? &shot->point.z
                        : cota_slice_take(&field, "N ") ? &shot->point.y
                        : cota_slice_take(&field, "E ") ? &shot->point.x
                                                        : NULL;
        if (value)
            COTA_TRY(cota_field_book_number(book, r->line, field, value));
        else if (field.start < field.end && *field.start >= '0' && *field.start <= '9')
            return cota_field_book_fail(book, r->line, "a comma stands inside a number");
    }
    return COTA_OK;
}

static bool is_of(const position *last, const record *r)
{
    char name[sizeof last->name];
    COTA_SHOT_SET(name, value_of(r, "PN"));
    return last->kind != NONE && strcmp(name, last->name) == 0;
}

/* A shot that has only a latitude and a longitude is counted as one without a position. */
static void drop_position(cota_instrument_file *book, position *last)
{
    if (last->kind == ROVER)
        cota_tally_add(&book->intake->source->notes.no_place, last->line);
    last->kind = NONE;
}

static cota_status read_record(cota_instrument_file *book, const record *r, position *last)
{
    if (has_type(r, "GPS|EP|BP")) {
        drop_position(book, last);
        last->kind = has_type(r, "BP") ? BASE : r->is_comment ? STRUCK_OUT : ROVER;
        last->line = r->line;
        COTA_SHOT_SET(last->name, value_of(r, "PN"));
        book->stations += last->kind == BASE;
        book->deleted += last->kind == STRUCK_OUT;
    } else if (has_type(r, "GS") || (!r->is_comment && has_type(r, "SP|AP|GR|DP"))) {
        bool completes = is_of(last, r), is_shot = !completes || last->kind == ROVER;
        last->kind = completes ? NONE : last->kind;
        return is_shot || !has_type(r, "GS") ? read_point(book, r) : COTA_OK;
    } else if (r->is_comment) {
        book->deleted += has_type(r, "SP");
    } else if (has_type(r, "MO")) {
        return read_mode(book, r);
    } else if (has_type(r, "SS|TR|OB")) {
        cota_tally_add(&book->observations, r->line);
    } else {
        book->stations += has_type(r, "OC");
    }
    return COTA_OK;
}

static cota_status parse(cota_instrument_file *book, cota_slice text)
{
    position last = {NONE};
    for (long long number = 1; text.start < text.end; number++) {
        cota_slice line = cota_take_line(&text);
        record r = split(cota_trim(line), number);
        /* A point's record ends in its note, even if that is empty. */
        if (line.end == text.end && !r.has_note && has_type(&r, "GS|SP|AP|GR|GPS"))
            return cota_field_book_fail(book, number, "the last record stops short");
        COTA_TRY(read_record(book, &r, &last));
    }
    drop_position(book, &last);
    return COTA_OK;
}

const cota_instrument_format cota_format_rw5 = {
    .name = "Carlson RW5", .is = is_rw5, .parse = parse, .last_holds = true, .is_table = true};
