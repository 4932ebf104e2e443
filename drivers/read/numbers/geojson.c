/* A decimal comma leaves valid JSON: [7, 45, 12,75] is a position with a fourth number. */
#include "drivers/read/numbers/check.h"

#include <string.h>

enum { MOST_NUMBERS = 4 }; /* x, y, z, and a measure that some programs add */

typedef struct {
    char text[64];
    size_t size;
    long long line;
    int count, decimal_points;
    bool has_leading_zero;
} position;

/* What the positions so far were like. */
typedef struct {
    int count;           /* of the numbers of the last one in this geometry, or 0 */
    bool has_short_ones; /* of points: without a fourth number, */
    position parted;     /* and the first with one that may be a coordinate's decimals */
} habit;

/* Skips a string, and gives whether it is the name of a geometry's coordinates. */
static bool names_coordinates(cota_byte_stream *s)
{
    static const char name[] = "coordinates";
    size_t size = 0;
    bool matches = true;
    for (int c; (c = cota_next_byte(s)) >= 0 && c != '"'; size++) {
        matches &= size < sizeof name - 1 && c == name[size];
        if (c == '\\')
            cota_next_byte(s);
    }
    return matches && size == sizeof name - 1;
}

static cota_status check_position(const cota_number_check *check, const position *p, bool is_point,
                                  habit *h)
{
    bool is_long = p->count == MOST_NUMBERS, was_long = h->count == MOST_NUMBERS;
    bool is_odd = p->count < 2 || p->count > MOST_NUMBERS || p->has_leading_zero ||
                  (h->count && p->count != h->count && (check->needs_z || is_long || was_long));
    h->count = p->count;
    h->has_short_ones |= is_point && !is_long;
    if (is_point && is_long && p->decimal_points <= 2 && !h->parted.count)
        h->parted = *p;
    if (!is_odd && !(h->has_short_ones && h->parted.count))
        return COTA_OK;
    p = is_odd ? p : &h->parted;
    return cota_fail_number(check->ctx, p->line, p->text, p->size,
                            "is not a position like the others");
}

cota_status cota_check_json_numbers(const cota_number_check *check)
{
    cota_byte_stream s = {check, 1};
    position p = {0};
    habit h = {0};
    bool is_named = false, in_position = false;
    int depth = 0, previous = 0, before = 0;
    for (int c; (c = cota_next_byte(&s)) >= 0;) {
        if (c == '"' || c == '{' || c == '}') {
            is_named = c == '"' && names_coordinates(&s);
            depth = h.count = 0;
            in_position = false;
        }
        if (!is_named || c <= ' ')
            continue;
        if (c == '[') {
            depth++;
            p = (position){.line = s.line};
            in_position = true;
        }
        if (in_position && p.size < sizeof p.text)
            p.text[p.size++] = (char)c;
        p.count += c != ']' && c != '[' && (previous == '[' || previous == ',');
        p.decimal_points += c == '.';
        p.has_leading_zero |= c >= '0' && c <= '9' && previous == '0' && before == ',';
        before = previous;
        previous = c;
        if (c != ']')
            continue;
        if (in_position && p.count)
            COTA_TRY(check_position(check, &p, depth == 1, &h));
        in_position = false;
        is_named = --depth > 0;
    }
    return s.status;
}
