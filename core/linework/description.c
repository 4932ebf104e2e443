#include "core/linework/description.h"

#include "core/base/memory.h"
#include "core/base/text.h"

#include <string.h>

#define LARGEST_OFFSET 1000.0

typedef struct {
    const char *text;
    size_t length; /* 0 at the end */
    bool follows_slash;
} word;

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool is_separator(char c) { return (unsigned char)c <= ' ' || strchr("/,;:*|", c); }

static unsigned control_of(const char *text, size_t length)
{
    static const struct {
        const char *words;
        unsigned controls;
    } known[] = {{"B|BEG|BEGIN|+7|INI|INICIO", COTA_BEGIN},
                 {"ST|START", COTA_BEGIN | COTA_TRIMBLE_BEGIN},
                 {"E|END|-7|FIN", COTA_END},
                 {"CLS|CLO|CLOSE|CIERRE|CERRAR", COTA_CLOSE},
                 {"C", COTA_LETTER_C},
                 {"CONT|CONTINUE", COTA_CONTINUE},
                 {"BC|PC|BCV|SA|STARC|NEWARC|SC|STCV|NEWCV|STA|SNTA|SSC", COTA_BEGIN_CURVE},
                 {"EC|PT|ECV|EA|ENDARC|ENDONARC|ENDCV|ENDONCV|ETA|ENTA|ESC", COTA_END_CURVE},
                 {"PCC|PRC", COTA_BEGIN_CURVE | COTA_END_CURVE},
                 {"OC|POC", COTA_ON_CURVE},
                 {"SO", COTA_STOP_OFFSETS},
                 {"NOJOIN", COTA_NO_JOIN}};
    for (size_t i = 0; length <= strlen("CONTINUE") && i < COTA_COUNT(known); i++)
        if (cota_text_choice(text, length, known[i].words) >= 0)
            return known[i].controls;
    return 0;
}

/* The control words that are built-in codes too. */
#define TWO_FACED "BC|EC|EA"
enum { COMPASS_BIT = 1 << 8 };

static unsigned two_faced_bit(word w)
{
    int choice = cota_text_choice(w.text, w.length, TWO_FACED);
    return choice < 0 ? 0 : 1u << choice;
}

/* A control word may be joined to its code, as in EP1.B, EP-END and EP+7. */
static size_t before_joined_control(const char *text, size_t length)
{
    for (size_t i = 1; i + 1 < length; i++) {
        if (cota_text_choice(text, i, "H|V|OH|OV|X|RT|RECT") >= 0) /* its number has a sign */
            return length;
        if ((strchr("+-", text[i]) && control_of(text + i, length - i)) ||
            (strchr(".-_", text[i]) && control_of(text + i + 1, length - i - 1)))
            return i;
    }
    return length;
}

static word word_after(word last)
{
    word w = {last.text + last.length};
    if (last.length && *w.text && strchr(".-_", *w.text) && !is_digit(w.text[1]))
        w.text++;
    for (; *w.text && is_separator(*w.text); w.text++)
        w.follows_slash |= *w.text == '/';
    for (const char *c = w.text; *c; c++, w.length++)
        if (is_separator(*c) && !(*c == ',' && is_digit(c[-1]) && is_digit(c[1])))
            break;
    w.length = before_joined_control(w.text, w.length);
    return w;
}

static bool read_number(const char *text, size_t length, double *value)
{
    char copy[32];
    if (length == 0 || length >= sizeof copy || !strchr("0123456789+-.", *text))
        return false;
    for (size_t i = 0; i < length; i++)
        copy[i] = (char)(text[i] == ',' ? '.' : text[i]);
    return cota_text_number(copy, length, value);
}

/* Reads H0.15, V-.1 or Carlson's OH and OV, and steps past a number that stands apart. */
static bool read_offset(word *w, cota_feature *feature)
{
    size_t letters = 1 + (w->length > 1 && (*w->text | 0x20) == 'o');
    int axis = cota_text_choice(w->text + letters - 1, 1, "H|V");
    word number =
        letters < w->length ? (word){w->text + letters, w->length - letters} : word_after(*w);
    if (axis < 0 || number.length == 0 || !strchr("0123456789+-.", *number.text))
        return false;
    w->length = (size_t)(number.text - w->text) + number.length;
    double value = 0;
    bool is_new = axis == 0 || feature->offset_count == 0;
    if (!read_number(number.text, number.length, &value) || !(fabs(value) <= LARGEST_OFFSET) ||
        (is_new && feature->offset_count == COTA_MAX_OFFSETS)) {
        feature->controls |= COTA_BAD_OFFSET;
        return true;
    }
    if (is_new)
        feature->offsets[feature->offset_count++] = (cota_offset){0, 0};
    cota_offset *offset = &feature->offsets[feature->offset_count - 1];
    *(axis == 0 ? &offset->right : &offset->up) = value;
    return true;
}

static bool is_number(word w) { return w.length && strchr("0123456789+-.", *w.text); }

static void add_construction(cota_feature *feature, cota_construction added)
{
    feature->controls |= COTA_CONSTRUCTS;
    if (fabs(added.length) > LARGEST_OFFSET ||
        feature->construction_count == COTA_MAX_CONSTRUCTIONS)
        feature->controls |= COTA_BAD_OFFSET;
    else
        feature->constructions[feature->construction_count++] = added;
}

/* Infinite if it cannot be read, and NaN if the word is no number at all. */
static double length_in(word w)
{
    double value;
    return !is_number(w)                                            ? NAN
           : read_number(w.text, w.length, &value) && !isnan(value) ? value
                                                                    : INFINITY;
}

static void step_past(word *w, word last)
{
    w->length = (size_t)(last.text - w->text) + last.length;
}

static bool is_turning(const cota_feature *feature)
{
    return feature->construction_count &&
           feature->constructions[feature->construction_count - 1].kind <= COTA_EXTEND;
}

/* Reads such as RT 5 -3, X2.5, RECT-4, CIR, or RPN 101, and steps past what belongs to it. */
static bool read_construction(word *w, cota_feature *feature)
{
    enum { RT, X, RECT, CLSRECT, CIR, RPN, CPN };
    size_t letters = 0;
    while (letters < w->length && !strchr("0123456789+-.", w->text[letters]))
        letters++;
    if (letters == 0 && is_turning(feature) && !w->follows_slash) {
        add_construction(feature, (cota_construction){COTA_TURN, length_in(*w)});
        return true;
    }
    int kind = cota_text_choice(w->text, letters, "RT|X|RECT|CLSRECT|CIR|RPN|CPN|JPN|JPT");
    bool is_joined = letters < w->length;
    word value = is_joined ? (word){w->text + letters, w->length - letters} : word_after(*w);
    value.length = value.follows_slash ? 0 : value.length;
    bool has_value = kind >= CPN ? value.length > 0 : is_number(value);
    /* Alone, RT and X are "right" and "by". */
    bool opens_turns = kind == RT && value.length > 1 && (*value.text | 0x20) == 'x';
    if (kind < 0 || (kind == RT && !has_value && !opens_turns) || (kind == X && !is_joined))
        return false;
    if (has_value)
        step_past(w, value);
    double length = length_in(value);
    if (kind >= RPN)
        add_construction(feature, (cota_construction){kind == RPN ? COTA_RECALL : COTA_CONNECT, 0,
                                                      value.text, has_value ? value.length : 0});
    else if (kind == RECT || kind == CLSRECT)
        add_construction(feature, (cota_construction){COTA_RECTANGLE, length});
    else if (has_value)
        add_construction(feature, (cota_construction){kind == RT  ? COTA_TURN
                                                      : kind == X ? COTA_EXTEND
                                                                  : COTA_RADIUS,
                                                      length});
    if (kind == CIR)
        feature->controls |= COTA_BEGIN | COTA_CIRCLE;
    if (kind == RECT || kind == CLSRECT || (kind == CIR && has_value))
        feature->controls |= COTA_END;
    return true;
}

/* Carlson's "no elevation" and "non-surface". NE may be the north-east, as in NE COR. */
static bool is_off_surface(word w, unsigned codes_in_use)
{
    word next = word_after(w);
    return cota_text_is(w.text, w.length, "NOS") ||
           (cota_text_is(w.text, w.length, "NE") && !(codes_in_use & COMPASS_BIT) &&
            (!next.length || next.follows_slash || control_of(next.text, next.length)));
}

static bool is_whole_number(word w)
{
    return w.length > 0 && strspn(w.text, "0123456789") >= w.length;
}

/* Two words may be one code, as TOP WALL, TOP OF BANK and PIE DE TALUD are. */
static void read_compound(const cota_code_table *table, word *w, cota_feature *feature)
{
    word second = word_after(*w);
    if (cota_text_choice(second.text, second.length, "OF|DE|DEL") >= 0)
        second = word_after(second);
    char both[2 * COTA_CODE_SIZE];
    size_t length = cota_code_spell(w->text, w->length, both), code_length;
    size_t whole = length + cota_code_spell(second.text, second.length, both + length);
    if (second.length < 3 || second.follows_slash || whole >= COTA_CODE_SIZE ||
        is_digit(*second.text))
        return;
    const cota_code_rule *rule = cota_code_table_find(table, both, false, &code_length);
    if (!rule || code_length <= length ||
        (feature->rule && feature->rule->is_users > rule->is_users))
        return;
    memcpy(feature->name, both, whole + 1);
    step_past(w, second);
}

/* A line's string number may stand apart, unless that number is a code itself. */
static void read_string_number(const cota_code_table *table, word *w, cota_feature *feature)
{
    word number = word_after(*w);
    char spelt[COTA_CODE_SIZE];
    size_t unused, length = cota_code_spell(number.text, number.length, spelt);
    if (!feature->rule || !cota_use_is_drawn(feature->rule->use) ||
        feature->name[feature->code_length] || !is_whole_number(number) || number.follows_slash ||
        feature->code_length + length >= COTA_CODE_SIZE ||
        cota_code_table_find(table, spelt, false, &unused))
        return;
    memcpy(feature->name + feature->code_length, spelt, length + 1);
    step_past(w, number);
}

/* Whatever says that a shot is not on the ground wins, as in MH INV and TOP FH. Only a word for the
 * ground itself overrules it, or a breakline that the surveyor has numbered or steered. */
static void settle_ground(cota_description *d)
{
    bool is_skipped = false, is_ground = false, is_surely_ground = false, is_drawn = false;
    unsigned controls = 0;
    for (const cota_feature *f = d->features; f < d->features + d->count; f++) {
        controls |= f->controls;
        if (!f->rule)
            continue;
        bool is_breakline = cota_use_is_breakline(f->rule->use);
        is_skipped |= f->rule->use == COTA_USE_SKIP;
        is_drawn |= f->rule->use == COTA_USE_LINE;
        is_ground |= is_breakline || f->rule->use == COTA_USE_GROUND;
        is_surely_ground |=
            f->rule->is_bare_ground || (is_breakline && (f->controls || f->name[f->code_length]));
    }
    d->is_ground = !(controls & COTA_NOT_GROUND) &&
                   (is_surely_ground || (!is_skipped && (is_ground || !is_drawn)));
}

unsigned cota_description_opening(const char *text)
{
    word w = word_after((word){text});
    unsigned bits = two_faced_bit(w);
    for (; w.length; w = word_after(w))
        bits |= cota_text_choice(w.text, w.length, "NW|SE") >= 0 ? COMPASS_BIT : 0;
    return bits;
}

typedef struct {
    const cota_code_table *table;
    unsigned codes_in_use;
    cota_description *out;
    unsigned waiting; /* in "B EP1 B SW1" control words come before their codes */
    bool controls_lead;
} parser;

/* Gives the word to the code before it or after it, if it steers a line. */
static bool read_control(parser *p, word *w, const cota_code_rule *rule)
{
    cota_feature *last = p->out->count ? &p->out->features[p->out->count - 1] : NULL;
    unsigned controls = control_of(w->text, w->length);
    if (rule && !strchr("+-", *w->text) &&
        (rule->is_users || !controls || (two_faced_bit(*w) & p->codes_in_use) || !last))
        return false;
    bool may_be_line = last && (!last->rule || cota_use_is_drawn(last->rule->use));
    if (may_be_line && read_construction(w, last))
        return true;
    if (last && is_off_surface(*w, p->codes_in_use)) {
        last->controls |= COTA_NOT_GROUND;
        return true;
    }
    bool has_more = word_after(*w).length;
    if (!controls || !(last || has_more))
        return last && read_offset(w, last);
    p->controls_lead |= !last;
    *(last && !(p->controls_lead && has_more) ? &last->controls : &p->waiting) |= controls;
    return true;
}

/* False for a word of plain text. Only a code in a table counts after a slash. */
static bool read_word(parser *p, word *w, bool is_after_slash)
{
    cota_description *out = p->out;
    cota_feature f;
    size_t length = cota_code_spell(w->text, w->length, f.name);
    f.rule = cota_code_table_find(p->table, f.name, false, &f.code_length);
    if (read_control(p, w, f.rule))
        return true;
    read_compound(p->table, w, &f);
    f.rule = cota_code_table_find(p->table, f.name, true, &f.code_length);
    if (length == 0 || (!f.rule && out->count && is_digit(*f.name)))
        return true; /* a size */
    if (!f.rule && out->count && (is_after_slash || !is_digit(f.name[length - 1])))
        return false;
    if ((out->has_too_many = out->count == COTA_MAX_FEATURES))
        return true;
    read_string_number(p->table, w, &f);
    f.controls = p->waiting;
    f.offset_count = f.construction_count = 0;
    p->waiting = 0;
    memcpy(&out->features[out->count++], &f, offsetof(cota_feature, offsets));
    return true;
}

/* After a slash come more codes, as in SW/STEP, or else a remark. One plain word makes all of it a
 * remark, so what was read of it is taken back. */
void cota_description_parse(const cota_code_table *table, unsigned codes_in_use, const char *text,
                            cota_description *out)
{
    out->count = 0;
    out->has_too_many = out->has_doubtful_remark = false;
    parser p = {table, codes_in_use, out};
    int count_at_slash = 0;
    cota_feature last_at_slash;
    for (word w = word_after((word){text}); w.length && !out->has_too_many; w = word_after(w)) {
        if (w.follows_slash && (count_at_slash = out->count))
            last_at_slash = out->features[out->count - 1];
        if (read_word(&p, &w, count_at_slash) || !count_at_slash)
            continue;
        const cota_code_rule *rule =
            out->count > count_at_slash ? out->features[count_at_slash].rule : NULL;
        out->has_doubtful_remark = rule && rule->use == COTA_USE_SKIP;
        out->count = count_at_slash;
        out->features[out->count - 1] = last_at_slash;
        break;
    }
    settle_ground(out);
}
