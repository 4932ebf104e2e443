/* Shots that share a code need not be one line: the surveyor may have moved to another feature, or
 * walked a path from side to side. The shape of the run tells. */
#include "core/base/memory.h"
#include "core/linework/stringing.h"

#define DEGREES (COTA_PI / 180)

typedef struct {
    double jump;            /* a step this many times the usual is a jump, */
    double straight_jump;   /* or this many if the line runs straight on through it, */
    double sideways_jump;   /* or this many if it turns sharply */
    double sharp;           /* a turn that may be part of a zigzag */
    size_t sharp_in_zigzag; /* so many in a row are one, unless all are to one side */
} rules;

/* A string number or a control word shows intent, so it takes more to raise a doubt. */
static const rules for_bare_codes = {3.5, 6, 2.3, 55 * DEGREES, 2};
static const rules for_deliberate = {10, 25, 10, 100 * DEGREES, 4};

/* Where the surveyor left a code for other work, its next shot is more likely another line's. */
static const rules for_resumed = {1.5, 3, 0.5};

static const double STRAIGHT = 25 * DEGREES, REVERSAL = 130 * DEGREES, SQUARE_WITHIN = 8 * DEGREES;

/* Shots staggered between the two sides of a narrow path turn only a little, but to and fro. */
static const double WEAVE = 18 * DEGREES;
enum { TURNS_IN_WEAVE = 6, TURNS_IN_LONG_ZIGZAG = 5, NEIGHBOURS = 3 };

typedef struct {
    const rules *rules;
    cota_string_node *run;
    size_t count;
    double *length; /* of the step to each node */
    double *turn;   /* at each node; 0 at the ends of a line */
    double usual_step;
} shape;

static void doubt(const shape *sh, size_t node, cota_doubt why)
{
    if (node > 0 && node < sh->count && !sh->run[node].doubt)
        sh->run[node].doubt = (uint8_t)why;
}

/* The middle one of the few steps on one side of a node's, or the lesser of two; 0 for none. */
static double usual_beside(const shape *sh, size_t node, int direction)
{
    double near[NEIGHBOURS];
    int count = 0;
    for (size_t i = node + (size_t)direction; i > 0 && i < sh->count && count < NEIGHBOURS;
         i += (size_t)direction)
        near[count++] = sh->length[i];
    if (count < NEIGHBOURS)
        return count ? cota_min(near[0], near[count - 1]) : 0;
    return cota_clamp(near[2], cota_min(near[0], near[1]), cota_max(near[0], near[1]));
}

/* Whether far more shots of other things were taken during this step than during those beside it.
 */
static bool is_resumed(const shape *sh, size_t node)
{
    const cota_string_node *n = &sh->run[node];
    uint32_t before = node > 1 ? n[-1].shot - n[-2].shot : UINT32_MAX;
    uint32_t after = node + 1 < sh->count ? n[1].shot - n->shot : UINT32_MAX;
    double usual = sh->count > 2 ? cota_min(before, after) : 1;
    return n->shot - n[-1].shot > 4 * usual + 8;
}

static double usual_at(const shape *sh, size_t node)
{
    double usual = cota_max(usual_beside(sh, node, -1), usual_beside(sh, node, 1));
    if (sh->rules == &for_deliberate)
        return usual > 0 ? cota_max(usual, sh->usual_step / 2) : INFINITY;
    /* A few shots far apart have no step of their own to go by. */
    return usual > 0 ? cota_clamp(usual, sh->usual_step / 4,
                                  (sh->count < 8 ? 3 : INFINITY) * sh->usual_step)
                     : sh->usual_step;
}

static bool is_square(double turn) { return fabs(fabs(turn) - 90 * DEGREES) < SQUARE_WITHIN; }

static void find_jumps(const shape *sh)
{
    for (size_t i = 1; i < sh->count; i++) {
        const rules *r =
            sh->rules == &for_bare_codes && is_resumed(sh, i) ? &for_resumed : sh->rules;
        double turn = cota_max(fabs(sh->turn[i - 1]), fabs(sh->turn[i]));
        bool is_corner = r != &for_resumed && is_square(turn);
        double limit = turn < STRAIGHT                         ? r->straight_jump
                       : turn > sh->rules->sharp && !is_corner ? r->sideways_jump
                                                               : r->jump;
        if (sh->length[i] > limit * usual_at(sh, i))
            doubt(sh, i, COTA_DOUBT_JUMP);
    }
}

/* The turns from `first` to before `end` are all sharp. */
static void judge_sharp_turns(const shape *sh, size_t first, size_t end, bool may_be_building)
{
    bool turns_left = false, turns_right = false, are_square = true;
    for (size_t i = first; i < end; i++) {
        *(sh->turn[i] > 0 ? &turns_left : &turns_right) = true;
        are_square &= is_square(sh->turn[i]);
    }
    if (are_square && may_be_building)
        return;
    bool is_outline = turns_left != turns_right && (end - first > 2 || sh->count <= 5);
    if (is_outline)
        return;
    /* Two turns are a step across to the other side, and the steps beside it are good. */
    size_t spread = end - first > 2;
    for (size_t i = first + 1 - spread; i < end + spread; i++)
        doubt(sh, i, COTA_DOUBT_ZIGZAG);
}

static void find_sharp_zigzags(const shape *sh, size_t least_turns, bool may_be_building)
{
    for (size_t first = 1, end; first < sh->count; first = end + 1) {
        for (end = first; fabs(sh->turn[end]) > sh->rules->sharp;)
            end++;
        if (end - first >= least_turns)
            judge_sharp_turns(sh, first, end, may_be_building);
    }
}

static void find_gentle_zigzags(const shape *sh)
{
    for (size_t first = 1, end; first < sh->count; first = end) {
        for (end = first + 1; fabs(sh->turn[end - 1]) > WEAVE && fabs(sh->turn[end]) > WEAVE &&
                              sh->turn[end - 1] * sh->turn[end] < 0;)
            end++;
        for (size_t i = first; end - first >= TURNS_IN_WEAVE && i <= end; i++)
            doubt(sh, i, COTA_DOUBT_ZIGZAG);
    }
    for (size_t i = 1; i + 1 < sh->count; i++)
        if (fabs(sh->turn[i]) > REVERSAL && !sh->run[i].doubt && !sh->run[i + 1].doubt)
            doubt(sh, i + (sh->length[i + 1] > sh->length[i]), COTA_DOUBT_ZIGZAG);
    /* One step between two doubts is no surer than they are. */
    for (size_t i = 2; i + 1 < sh->count; i++)
        if (sh->run[i - 1].doubt && sh->run[i + 1].doubt &&
            (sh->run[i - 1].doubt == COTA_DOUBT_ZIGZAG ||
             sh->run[i + 1].doubt == COTA_DOUBT_ZIGZAG))
            doubt(sh, i, COTA_DOUBT_ZIGZAG);
}

/* The surveyor has vouched for the steps of a curve, for one that is marked to continue, and for
 * those that a construction builds on or replaces. */
static void trust_marked_steps(const shape *sh)
{
    size_t curve = sh->count;
    for (size_t i = 0; i < sh->count; i++) {
        unsigned controls = sh->run[i].controls;
        if ((controls & (COTA_CONTINUE | COTA_CONSTRUCTS)) ||
            (i > 0 && (sh->run[i - 1].controls & COTA_CONSTRUCTS)))
            sh->run[i].doubt = COTA_NO_DOUBT;
        for (; (controls & COTA_END_CURVE) && curve < i; curve++)
            sh->run[curve + 1].doubt = COTA_NO_DOUBT;
        curve = controls & COTA_BEGIN_CURVE ? i : controls & COTA_END_CURVE ? sh->count : curve;
    }
}

static void measure(const cota_stringing *s, const shape *sh)
{
    const cota_point *shots = s->book->shots;
    cota_xy last = {0, 0};
    for (size_t i = 1; i < sh->count; i++) {
        cota_xy step = cota_stringing_step(s, &shots[sh->run[i - 1].shot], &shots[sh->run[i].shot]);
        sh->length[i] = cota_xy_length(step);
        /* Most turns are under 17 degrees, which no rule looks at, so their angle is left at 0. */
        if (i > 1 && last.x * step.x + last.y * step.y < 0.956 * sh->length[i - 1] * sh->length[i])
            sh->turn[i - 1] = cota_xy_turn(last, step);
        last = step;
    }
}

static void judge(shape sh, size_t first, size_t end, const rules *by, bool may_be_building)
{
    sh =
        (shape){by, sh.run + first, end - first, sh.length + first, sh.turn + first, sh.usual_step};
    sh.turn[0] = sh.turn[sh.count - 1] = 0;
    find_sharp_zigzags(&sh, TURNS_IN_LONG_ZIGZAG,
                       may_be_building); /* whose long steps look like jumps */
    find_jumps(&sh);
    for (size_t i = 1; i < sh.count; i++)
        if (sh.run[i].doubt)
            sh.turn[i - 1] = sh.turn[i] = 0;
    find_sharp_zigzags(&sh, by->sharp_in_zigzag, may_be_building);
    if (by == &for_bare_codes)
        find_gentle_zigzags(&sh);
}

/* A line that was begun, and whose end was forgotten, runs on to the next use of its code. This
 * gives the node after such a step, or the count. */
static size_t find_forgotten_end(const shape *sh)
{
    size_t i = 3;
    while (i < sh->count &&
           !(is_resumed(sh, i) && fabs(sh->turn[i - 1]) > STRAIGHT &&
             sh->length[i] > for_bare_codes.sideways_jump * usual_beside(sh, i, -1)))
        i++;
    return i < sh->count ? i : sh->count;
}

cota_status cota_judge_joins(cota_stringing *s, cota_string_node *run, size_t count,
                             bool is_numbered, bool may_be_building)
{
    unsigned ending = run[count - 1].controls;
    bool is_begun = run[0].controls & COTA_BEGIN, is_ended = ending & (COTA_END | COTA_CLOSE);
    if ((is_numbered && is_begun && is_ended) || (run[0].controls & COTA_CIRCLE))
        return COTA_OK;
    double *numbers = cota_alloc_zero(2 * count, sizeof *numbers);
    if (!numbers)
        return cota_fail_memory(s->ctx, "the linework");
    shape sh = {NULL, run, count, numbers, numbers + count, s->usual_step};
    measure(s, &sh);
    size_t meant = is_numbered                               ? count
                   : is_begun                                ? find_forgotten_end(&sh)
                   : ending & (COTA_CLOSE | COTA_CONSTRUCTS) ? count
                                                             : 0;
    if (meant > 0 && !(is_begun && is_ended))
        judge(sh, 0, meant, &for_deliberate, may_be_building);
    doubt(&sh, meant, COTA_DOUBT_JUMP);
    if (meant < count)
        judge(sh, meant, count, &for_bare_codes, may_be_building);
    trust_marked_steps(&sh);
    free(numbers);
    return COTA_OK;
}
