/* One warning for each kind of doubt, with its first cases. */
#include "core/base/text.h"
#include "core/linework/stringing.h"

#include <string.h>

enum { CASES_SHOWN = 4 };

static const struct {
    const char *what, *way_out;
} wording[COTA_DOUBT_KINDS] = {
    [COTA_DOUBT_JUMP] = {"no line is drawn across a jump",
                         "To join the shots, give their string a number, a B and an E."},
    [COTA_DOUBT_ZIGZAG] = {"no line is drawn through a zigzag",
                           "Give each side its own string number, as in SW1 and SW2, or mark "
                           "the line with B and E."},
    [COTA_DOUBT_ALONE] = {"a string has only one shot, so it has no line",
                          "Check its code, its string number and its control words."},
    [COTA_DOUBT_LETTER_C] = {"C may mean continue or close, and the line is left open",
                             "Write CLS to close it."},
    [COTA_DOUBT_CLOSE] = {"a line of fewer than three shots cannot be closed",
                          "Check where it begins."},
    [COTA_DOUBT_CURVE] = {"a curve has no beginning or too few shots, and is drawn straight",
                          "Mark its first shot with PC and its last with PT."},
    [COTA_DOUBT_OFFSET] =
        {"an offset or a length cannot be read, and is not drawn",
         "Write it as in H0.15 V0.1 or RT 5 -2.5, with at most 8 offsets on a shot."},
    [COTA_DOUBT_CONSTRUCTION] =
        {"RT, X, RECT or CIR lacks the shots that it builds on, and is not drawn",
         "Check where the line begins."},
    [COTA_DOUBT_NAME] = {"RPN, CPN or JPN names no single point that the line may go through",
                         "Check that the point is there once, and that it is ground."},
    [COTA_DOUBT_REMARK] =
        {"a remark after / opens with a code for what is not ground, and the shot is kept",
         "If it is not ground, put that code before the /."},
    [COTA_DOUBT_UNKNOWN_CODE] = {"a code that is in no table begins a line, which is not drawn",
                                 "Give its use in a code file: -codes FILE."},
    [COTA_DOUBT_TOO_MANY] = {"a description has more than 8 codes, and the rest are not read",
                             "Repeat the shot for the other codes."},
    [COTA_DOUBT_CROSSING] = {"breaklines cross", "Check the codes of these points."},
};

bool cota_doubt_count(cota_doubt_list *list)
{
    if (++list->count > CASES_SHOWN)
        return false;
    cota_text_append(list->cases, sizeof list->cases, "%s", list->count > 1 ? "; " : "");
    return true;
}

void cota_doubt_note(cota_stringing *s, cota_doubt doubt, const char *string, uint32_t from,
                     uint32_t to)
{
    cota_doubt_list *list = &s->doubts[doubt];
    if (!cota_doubt_count(list))
        return;
    char name[96];
    s->book->name(from, name, s->book->user);
    cota_text_append(list->cases, sizeof list->cases, "%s %s %s", string,
                     to == COTA_NONE ? "at" : "from", name);
    if (to == COTA_NONE)
        return;
    s->book->name(to, name, s->book->user);
    cota_text_append(list->cases, sizeof list->cases, " to %s", name);
}

void cota_doubts_tell(cota_stringing *s)
{
    for (int doubt = COTA_NO_DOUBT + 1; doubt < COTA_DOUBT_KINDS; doubt++) {
        const cota_doubt_list *list = &s->doubts[doubt];
        char more[48] = "";
        if (list->count > CASES_SHOWN)
            cota_format(more, sizeof more, "; and %zu more", list->count - CASES_SHOWN);
        if (list->count)
            cota_warn(s->ctx, "%s: %s%s.\n%s", wording[doubt].what, list->cases, more,
                      wording[doubt].way_out);
    }
}
