/* Leica's GSI. A line is a row of words of one width: an index of two digits, four characters of
 * which the last gives the unit, a sign, 8 or 16 characters of data, and a blank. */
#include "core/base/text.h"
#include "drivers/read/instruments/instruments.h"

#include <math.h>
#include <string.h>

enum { AT_UNIT = 5, AT_SIGN = 6, AT_DATA = 7 };
enum {
    POINT_NAME = 11,
    FIRST_OBSERVATION = 21,
    FIRST_DISTANCE = 31,
    LAST_OBSERVATION = 33,
    CODE = 41,
    STATION_NAME = 42,
    INSTRUMENT_HEIGHT = 43,
    LAST_CODE_INFO = 49,
    FIRST_REMARK = 71,
    LAST_REMARK = 79,
    EASTING = 81,
    HEIGHT = 83,
    STATION_EASTING = 84
};

typedef struct {
    cota_shot shot;
    unsigned coordinates; /* a bit for each of the words 81 to 83 that it has */
    bool has_name, has_code, is_observation, is_station;
    bool has_angle, has_distance_word, has_distance; /* an angle or a distance of 0 is none */
    int set_up_words; /* how far it follows the pattern of a code block that logs a set-up */
} record;

typedef enum { OTHER, SHOT, CODE_BLOCK, OBSERVATION, SET_UP } record_kind;

static bool starts_word(const char *p)
{
    return strspn(p, "0123456789") >= 2 && strspn(p, "0123456789.") == AT_SIGN &&
           (p[AT_SIGN] == '+' || p[AT_SIGN] == '-');
}

/* Some programs write the wide form without its star. */
static size_t width_of(cota_slice line)
{
    const char *p = line.start + (*line.start == '*');
    size_t first = strcspn(p, " \r\n");
    return first == AT_DATA + 16 || p > line.start ? 16 : 8;
}

static bool is_gsi(const char *head)
{
    cota_slice text = cota_slice_of(head + strspn(head, "\r\n "));
    cota_slice line = cota_take_line(&text);
    const char *word = line.start + (*line.start == '*');
    size_t size = (size_t)(line.end - word), step = AT_DATA + width_of(line) + 1;
    return starts_word(word) && size + 1 >= step &&
           (size > step + AT_DATA ? starts_word(word + step)
                                  : STARTS_WITH(word, "41") || STARTS_WITH(word, "11"));
}

/* Text is padded on the left with zeros. */
static cota_slice text_of(cota_slice data)
{
    data = cota_trim(data);
    while (data.end - data.start > 1 && *data.start == '0')
        data.start++;
    return data;
}

static cota_status take_coordinate(cota_instrument_file *book, long long line, const char *word,
                                   cota_slice data, double *value)
{
    /* By the unit's digit: the decimals of a metre or a foot. */
    static const int decimals[] = {3, 3, 0, 0, 0, 0, 4, 4, 5};
    char unit = (char)(word[AT_UNIT] == '.' ? '0' : word[AT_UNIT]);
    uint64_t digits = 0;
    if (memchr(data.start, '-', cota_slice_size(data)) || cota_slice_size(cota_trim(data)) == 0)
        return COTA_OK; /* dashes stand for no value */
    if (unit < '0' || unit > '8' || !decimals[unit - '0'] ||
        cota_number_digits(data.start, &digits) != data.end)
        return cota_field_book_fail(book, line, "a coordinate is not a length");
    *value = cota_number_scale(digits, -decimals[unit - '0']) * (word[AT_SIGN] == '-' ? -1 : 1);
    return cota_field_book_unit(book, line, unit == '1' || unit == '7' ? "foot" : "metre");
}

/* Instruments and office programs log a set-up as a code block: one of these codes, the station's
 * name, and the instrument's height. Gives whether this word completes one. */
static bool continues_set_up(record *r, int index, cota_slice text)
{
    double height;
    size_t size = cota_slice_size(text);
    bool fits = index == CODE ? cota_text_choice(text.start, size, "1|2|20|21") >= 0
                              : index == STATION_NAME ||
                                    (index == INSTRUMENT_HEIGHT &&
                                     cota_text_number(text.start, size, &height) && height > 0);
    r->set_up_words += fits && index == CODE + r->set_up_words;
    return r->set_up_words == INSTRUMENT_HEIGHT - CODE + 1;
}

static cota_status take_word(cota_instrument_file *book, record *r, const char *word,
                             cota_slice data)
{
    int index = (word[0] - '0') * 10 + word[1] - '0';
    cota_point *point = &r->shot.point;
    cota_slice text = text_of(data);
    bool is_code = (index >= CODE && index <= LAST_CODE_INFO) ||
                   (index >= FIRST_REMARK && index <= LAST_REMARK);
    if (index == POINT_NAME)
        COTA_SHOT_SET(r->shot.name, text);
    r->has_name |= index == POINT_NAME;
    if (is_code && text.start < text.end && !strchr("0-?", *text.start))
        cota_text_append(r->shot.code, sizeof r->shot.code, "%s%.*s", *r->shot.code ? " " : "",
                         (int)cota_slice_size(text), text.start);
    r->has_code |= index == CODE && *r->shot.code;
    r->is_station |= index == STATION_EASTING || continues_set_up(r, index, text);
    if (index >= FIRST_OBSERVATION && index <= LAST_OBSERVATION) {
        r->is_observation = true;
        r->has_distance_word |= index >= FIRST_DISTANCE;
        *(index >= FIRST_DISTANCE ? &r->has_distance : &r->has_angle) |=
            text.start < text.end && *text.start >= '1' && *text.start <= '9';
    }
    if (index < EASTING || index > HEIGHT)
        return COTA_OK;
    r->coordinates |= 1u << (index - EASTING);
    return take_coordinate(book, r->shot.line, word, data,
                           index == EASTING  ? &point->x
                           : index == HEIGHT ? &point->z
                                             : &point->y);
}

static cota_status read_record(cota_instrument_file *book, cota_slice line, long long number,
                               record *r)
{
    *r = (record){{{NAN, NAN, NAN}, .line = number}};
    line = cota_trim(line);
    size_t size = AT_DATA + width_of(line);
    for (const char *word = line.start + (*line.start == '*'); word < line.end;) {
        if ((size_t)(line.end - word) < size || !starts_word(word) ||
            (word + size < line.end && word[size] != ' '))
            return cota_field_book_fail(book, r->shot.line, "a word is not one of GSI");
        COTA_TRY(take_word(book, r, word, (cota_slice){word + AT_DATA, word + size}));
        for (word += size; word < line.end && *word == ' ';)
            word++;
    }
    return COTA_OK;
}

/* Where only angles were measured, the instrument still fills the words of the coordinates: with
 * zeros, or with its own place. */
static record_kind kind_of(const record *r)
{
    const cota_point *p = &r->shot.point;
    bool is_sighting =
        r->has_angle && !r->has_distance && (r->has_distance_word || (p->x == 0 && p->y == 0));
    return r->coordinates && !is_sighting ? SHOT
           : r->is_station                ? SET_UP
           : r->is_observation            ? OBSERVATION
           : r->has_code                  ? CODE_BLOCK
           : r->has_name                  ? SHOT
                                          : OTHER;
}

/* A code may have a record of its own, which the instrument puts before its shot or after it. Only
 * the two ends of the file can show which. */
static cota_status find_code_order(cota_instrument_file *book, cota_slice text, bool *come_first)
{
    record_kind first = OTHER, last = OTHER;
    bool has_codes = false;
    for (long long number = 1; text.start < text.end; number++) {
        record r;
        COTA_TRY(read_record(book, cota_take_line(&text), number, &r));
        record_kind kind = kind_of(&r);
        if (kind == OTHER || kind == SET_UP)
            continue;
        last = kind == CODE_BLOCK ? CODE_BLOCK : SHOT;
        first = first ? first : last;
        has_codes |= last == CODE_BLOCK;
    }
    if (has_codes && first == last && book->intake->options->labels)
        cota_warn(book->intake->ctx,
                  "%s: it does not show whether a code belongs to the shot before it or after it, "
                  "so it is given to the one before.\nCheck the linework.",
                  book->intake->path);
    *come_first = first == CODE_BLOCK && last != CODE_BLOCK;
    return COTA_OK;
}

static void add_code(cota_shot *shot, const char *code)
{
    if (*code)
        cota_text_append(shot->code, sizeof shot->code, "%s%s", *shot->code ? " " : "", code);
}

static cota_status parse(cota_instrument_file *book, cota_slice text)
{
    bool come_first, follows_shot = false;
    unsigned coordinates = 0; /* of the shot before */
    cota_shot waiting = {0};
    COTA_TRY(find_code_order(book, text, &come_first));
    for (long long number = 1; text.start < text.end; number++) {
        cota_slice line = cota_take_line(&text);
        record r;
        COTA_TRY(read_record(book, line, number, &r));
        record_kind kind = kind_of(&r);
        if (line.end == text.end && r.has_name && kind != SET_UP && coordinates & ~r.coordinates)
            return cota_field_book_fail(book, number, "the last record stops short");
        if (kind == CODE_BLOCK && (come_first || follows_shot))
            add_code(come_first ? &waiting : &book->shots[book->count - 1], r.shot.code);
        if (kind == CODE_BLOCK || kind == OTHER)
            continue;
        if ((follows_shot = kind == SHOT)) {
            cota_shot *shot = cota_field_book_add(book, number);
            if (!shot)
                return cota_fail_memory(book->intake->ctx, "the points");
            *shot = r.shot;
            add_code(shot, waiting.code);
            coordinates = r.coordinates;
        } else if (kind == SET_UP) {
            book->stations++;
            continue;
        } else {
            cota_tally_add(&book->observations, number);
        }
        *waiting.code = '\0';
    }
    return COTA_OK;
}

const cota_instrument_format cota_format_gsi = {.name = "Leica GSI", .is = is_gsi, .parse = parse};
