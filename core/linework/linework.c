/* Sorts the shots into strings, and cuts each string into lines at its control words. */
#include "core/base/memory.h"
#include "core/linework/stringing.h"

#include <string.h>

/* A feature of a description, once its names are numbers. */
typedef struct {
    uint32_t code;
    uint32_t string; /* COTA_NONE if it adds to no line */
    cota_string_node node;
    bool is_first_of_code; /* in its description, so that "EP1 EP2" is one shot of EP */
} mention;

/* A survey repeats few descriptions, so each is parsed only once. */
typedef struct {
    uint32_t first_mention, mention_count;
    uint32_t shots;
    bool is_ground, has_too_many, has_doubtful_remark;
} meaning;

typedef struct {
    uint32_t code;
    size_t first, count; /* of its nodes */
} string;

typedef struct {
    cota_stringing s;
    const cota_code_table *table;
    unsigned codes_in_use;
    cota_dictionary texts;
    uint32_t *text_of_shot;
    meaning *meanings;
    mention *mentions;
    size_t mention_count, mention_capacity;
    string *strings;
    size_t string_capacity;
    cota_string_node *nodes;
    size_t node_count;
    bool begins_as_trimble, begins_otherwise;
} builder;

static uint32_t add_code(cota_linework *out, const cota_feature *f)
{
    size_t known = out->codes.count;
    if (!COTA_RESERVE(out->tallies, out->tally_capacity, known + 1))
        return COTA_NONE;
    uint32_t code = cota_dictionary_add(&out->codes, f->name, f->code_length);
    if (code == known)
        out->tallies[code] = (cota_code_tally){.use = f->rule ? f->rule->use : COTA_USE_GROUND,
                                               .is_known = f->rule != NULL,
                                               .look = f->rule ? f->rule->look : (cota_look){0}};
    return code;
}

static uint32_t add_string(builder *b, const char *name, uint32_t code)
{
    size_t known = b->s.out->strings.count;
    if (!COTA_RESERVE(b->strings, b->string_capacity, known + 1))
        return COTA_NONE;
    uint32_t number = cota_dictionary_add(&b->s.out->strings, name, strlen(name));
    if (number == known)
        b->strings[number] = (string){code, 0, 0};
    return number;
}

static bool add_mention(builder *b, const cota_feature *f, meaning *m)
{
    cota_stringing *s = &b->s;
    if (!COTA_RESERVE(b->mentions, b->mention_capacity, b->mention_count + 1) ||
        !COTA_RESERVE(s->offsets, s->offset_capacity, s->offset_count + (size_t)f->offset_count) ||
        !COTA_RESERVE(s->constructions, s->construction_capacity,
                      s->construction_count + (size_t)f->construction_count))
        return false;
    mention added = {add_code(s->out, f),
                     COTA_NONE,
                     {0, (uint32_t)s->offset_count, (uint32_t)s->construction_count,
                      (uint16_t)f->controls, (uint8_t)f->offset_count,
                      (uint8_t)f->construction_count},
                     true};
    if (added.code == COTA_NONE)
        return false;
    for (size_t i = m->first_mention; i < b->mention_count; i++)
        added.is_first_of_code &= b->mentions[i].code != added.code;
    s->out->tallies[added.code].shots += added.is_first_of_code ? m->shots : 0;
    s->out->tallies[added.code].is_left_out |=
        (f->controls & COTA_NOT_GROUND) ||
        (!m->is_ground && f->rule &&
         (f->rule->use == COTA_USE_SKIP || f->rule->use == COTA_USE_LINE));
    if (f->rule && !(f->controls & COTA_NO_JOIN) &&
        (f->rule->use == COTA_USE_LINE || (cota_use_is_breakline(f->rule->use) && m->is_ground))) {
        if ((added.string = add_string(b, f->name, added.code)) == COTA_NONE)
            return false;
        b->strings[added.string].count += m->shots;
        for (int i = 0; i < f->offset_count; i++)
            s->offsets[s->offset_count++] = f->offsets[i];
        for (int i = 0; i < f->construction_count; i++)
            s->constructions[s->construction_count++] = f->constructions[i];
        if ((f->controls & (COTA_BEGIN | COTA_CIRCLE)) == COTA_BEGIN)
            *(f->controls & COTA_TRIMBLE_BEGIN ? &b->begins_as_trimble : &b->begins_otherwise) =
                true;
    }
    b->mentions[b->mention_count++] = added;
    m->mention_count++;
    return true;
}

static bool read_descriptions(builder *b)
{
    const cota_field_book *book = b->s.book;
    if (!(b->text_of_shot = cota_alloc(book->count, sizeof *b->text_of_shot)))
        return false;
    for (size_t i = 0; i < book->count; i++) {
        const char *text = cota_point_labels_at(book->labels, i).description;
        if ((b->text_of_shot[i] = cota_dictionary_add(&b->texts, text, strlen(text))) == COTA_NONE)
            return false;
    }
    if (!(b->meanings = cota_alloc_zero(b->texts.count, sizeof *b->meanings)))
        return false;
    for (size_t i = 0; i < book->count; i++)
        b->meanings[b->text_of_shot[i]].shots++;
    for (size_t i = 0; i < b->texts.count; i++)
        b->codes_in_use |= cota_description_opening(cota_dictionary_word(&b->texts, i));
    for (size_t i = 0; i < b->texts.count; i++) {
        cota_description d;
        cota_description_parse(b->table, b->codes_in_use, cota_dictionary_word(&b->texts, i), &d);
        meaning *m = &b->meanings[i];
        *m =
            (meaning){(uint32_t)b->mention_count,          0, m->shots, d.is_ground, d.has_too_many,
                      d.has_doubtful_remark && d.is_ground};
        for (int k = 0; k < d.count; k++)
            if (!add_mention(b, &d.features[k], m))
                return false;
    }
    b->s.c_closes = b->begins_as_trimble && !b->begins_otherwise;
    return true;
}

static void check_mention(builder *b, const mention *m, uint32_t shot)
{
    cota_stringing *s = &b->s;
    const char *code = cota_dictionary_word(&s->out->codes, m->code);
    if (!s->out->tallies[m->code].is_known && (m->node.controls & (COTA_BEGIN | COTA_CONSTRUCTS)))
        cota_doubt_note(s, COTA_DOUBT_UNKNOWN_CODE, code, shot, COTA_NONE);
    if (m->string != COTA_NONE && (m->node.controls & COTA_BAD_OFFSET))
        cota_doubt_note(s, COTA_DOUBT_OFFSET, code, shot, COTA_NONE);
}

/* A shot that is taken again in one place adds its control words to the first. */
static void add_node(builder *b, string *to, cota_string_node node)
{
    cota_string_node *last = &b->nodes[to->first + to->count - (to->count > 0)];
    const cota_point *shots = b->s.book->shots;
    if (to->count == 0 || shots[last->shot].x != shots[node.shot].x ||
        shots[last->shot].y != shots[node.shot].y || (node.controls & COTA_BEGIN) ||
        (last->controls & (COTA_END | COTA_CLOSE))) {
        b->nodes[to->first + to->count++] = node;
        return;
    }
    last->controls |= node.controls;
    if (node.offset_count) {
        last->first_offset = node.first_offset;
        last->offset_count = node.offset_count;
    }
    if (node.construction_count) {
        last->first_construction = node.first_construction;
        last->construction_count = node.construction_count;
    }
}

static uint32_t shown_code(const builder *b, const meaning *m)
{
    for (size_t i = m->first_mention; i < m->first_mention + m->mention_count; i++)
        if (b->s.out->tallies[b->mentions[i].code].look.symbol)
            return b->mentions[i].code;
    return m->mention_count ? b->mentions[m->first_mention].code : COTA_NONE;
}

static bool sort_shots(builder *b)
{
    cota_linework *out = b->s.out;
    for (size_t i = 0; i < out->strings.count; i++) {
        b->strings[i].first = b->node_count;
        b->node_count += b->strings[i].count;
        b->strings[i].count = 0;
    }
    b->nodes = cota_alloc(b->node_count, sizeof *b->nodes);
    out->shot_codes = cota_alloc(b->s.book->count, sizeof *out->shot_codes);
    if (!b->nodes || !out->shot_codes ||
        !(out->is_ground = cota_alloc(b->s.book->count, sizeof *out->is_ground)))
        return false;
    for (uint32_t shot = 0; shot < b->s.book->count; shot++) {
        const meaning *m = &b->meanings[b->text_of_shot[shot]];
        out->is_ground[shot] = m->is_ground;
        out->left_out += !m->is_ground;
        out->shot_codes[shot] = shown_code(b, m);
        if (m->has_too_many)
            cota_doubt_note(&b->s, COTA_DOUBT_TOO_MANY, "the one", shot, COTA_NONE);
        if (m->has_doubtful_remark)
            cota_doubt_note(&b->s, COTA_DOUBT_REMARK, "the one", shot, COTA_NONE);
        for (size_t i = m->first_mention; i < m->first_mention + m->mention_count; i++) {
            mention *said = &b->mentions[i];
            said->node.shot = shot;
            if (said->node.controls)
                check_mention(b, said, shot);
            if (said->string != COTA_NONE)
                add_node(b, &b->strings[said->string], said->node);
        }
    }
    return true;
}

/* The median step between the shots of a string, to the nearest fifth or so. */
static double find_usual_step(const builder *b)
{
    enum { BINS = 4 * 64, UNIT = BINS / 2 }; /* four to each doubling */
    size_t counts[BINS] = {0}, total = 0, stride = 1 + b->node_count / 20000;
    const cota_point *shots = b->s.book->shots;
    for (const string *st = b->strings; st < b->strings + b->s.out->strings.count; st++)
        for (size_t i = st->first + 1; i < st->first + st->count; i += stride, total++) {
            cota_xy step =
                cota_stringing_step(&b->s, &shots[b->nodes[i - 1].shot], &shots[b->nodes[i].shot]);
            counts[(int)cota_clamp(UNIT + 4 * log2(cota_xy_length(step)), 0, BINS - 1)]++;
        }
    int bin = 0;
    for (size_t below = counts[0]; 2 * below < total;)
        below += counts[++bin];
    return exp2((bin + 0.5 - UNIT) / 4);
}

/* A run is the shots from one beginning to one end. Doubts may cut it into several lines. */
static cota_status draw_run(cota_stringing *s, cota_figure figure, cota_string_node *run,
                            size_t count)
{
    const char *name = cota_dictionary_word(&s->out->strings, figure.string);
    bool is_numbered = strcmp(name, cota_dictionary_word(&s->out->codes, figure.code)) != 0;
    unsigned opening = run[0].controls, ending = run[count - 1].controls;
    COTA_TRY(cota_judge_joins(s, run, count, is_numbered, figure.use == COTA_USE_LINE));
    if (count == 1 && (is_numbered || opening) && !(opening & (COTA_CONSTRUCTS | COTA_CIRCLE)))
        cota_doubt_note(s, COTA_DOUBT_ALONE, name, run[0].shot, COTA_NONE);
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && !run[end].doubt;)
            end++;
        bool is_closed = end == count && (ending & COTA_CLOSE);
        const cota_point *a = &s->book->shots[run[first].shot],
                         *z = &s->book->shots[run[end - 1].shot];
        size_t shots = end - first - (is_closed && end - first > 3 && a->x == z->x && a->y == z->y);
        COTA_TRY(cota_draw_figure(s, figure, run + first, shots, is_closed));
        if (end == count)
            break;
        size_t from = end - 1;
        while (end + 1 < count && run[end + 1].doubt == run[end].doubt)
            end++;
        cota_doubt_note(s, (cota_doubt)run[end].doubt, name, run[from].shot, run[end].shot);
    }
    return COTA_OK;
}

static cota_status draw_string(builder *b, uint32_t number)
{
    cota_stringing *s = &b->s;
    const string *st = &b->strings[number];
    cota_string_node *nodes = b->nodes + st->first;
    cota_figure figure = {st->code, number, s->out->tallies[st->code].use};
    for (size_t i = 0; i < st->count; i++)
        if (nodes[i].controls & COTA_LETTER_C)
            nodes[i].controls |= s->c_closes ? COTA_CLOSE : COTA_CONTINUE;
    for (size_t first = 0, i = 0; i < st->count; i++) {
        unsigned controls = nodes[i].controls,
                 next = i + 1 < st->count ? nodes[i + 1].controls : COTA_BEGIN;
        if (!(next & COTA_BEGIN) && !(controls & COTA_CLOSE) &&
            (!(controls & COTA_END) || (next & COTA_CONTINUE)))
            continue;
        if ((controls & COTA_LETTER_C) && !(controls & (COTA_CLOSE | COTA_END)) && i >= first + 2)
            cota_doubt_note(s, COTA_DOUBT_LETTER_C, cota_dictionary_word(&s->out->strings, number),
                            nodes[i].shot, COTA_NONE);
        COTA_TRY(draw_run(s, figure, nodes + first, i + 1 - first));
        first = i + 1;
    }
    return COTA_OK;
}

/* A figure's name is read as a description. Unless its code says more, it is only drawn. */
static cota_status add_given_figure(builder *b, size_t index)
{
    const cota_field_book *book = b->s.book;
    cota_description d;
    cota_description_parse(b->table, ~0U, book->figure_name(index, book->user), &d);
    cota_feature unnamed = {"FIGURE", strlen("FIGURE")};
    const cota_feature *f = d.count ? d.features : &unnamed;
    for (int i = d.count - 1; i >= 0; i--)
        f = d.features[i].rule && cota_use_is_drawn(d.features[i].rule->use) ? &d.features[i] : f;
    cota_figure figure = {add_code(b->s.out, f), 0, COTA_USE_LINE, COTA_NONE, COTA_NONE};
    if (figure.code == COTA_NONE ||
        (figure.string = add_string(b, f->name, figure.code)) == COTA_NONE)
        return cota_fail_memory(b->s.ctx, "the linework");
    if (f->rule && cota_use_is_drawn(f->rule->use) && d.is_ground)
        figure.use = f->rule->use;
    b->s.out->tallies[figure.code].has_figures = true;
    const size_t *starts = book->figures.starts + index;
    return cota_add_figure(&b->s, figure, book->figures.points + starts[0], NULL,
                           starts[1] - starts[0]);
}

static cota_status build(builder *b)
{
    cota_stringing *s = &b->s;
    if (!COTA_RESERVE(b->strings, b->string_capacity, 1) || !read_descriptions(b) || !sort_shots(b))
        return cota_fail_memory(s->ctx, "the linework");
    s->usual_step = b->node_count ? find_usual_step(b) : 0;
    for (size_t i = 0; i < s->book->figures.count; i++)
        COTA_TRY(add_given_figure(b, i));
    for (uint32_t i = 0; i < s->out->strings.count; i++)
        if (!s->out->tallies[b->strings[i].code].has_figures)
            COTA_TRY(draw_string(b, i));
    COTA_TRY(cota_find_crossings(s));
    cota_doubts_tell(s);
    return cota_poll(s->ctx);
}

cota_status cota_linework_build(cota_context *ctx, const cota_code_table *table,
                                const cota_field_book *book, cota_linework *out)
{
    *out = (cota_linework){0};
    builder b = {{ctx, book, out}, table};
    cota_status status = build(&b);
    cota_dictionary_free(&b.texts);
    free(b.text_of_shot);
    free(b.meanings);
    free(b.mentions);
    free(b.strings);
    free(b.nodes);
    free(b.s.offsets);
    free(b.s.vertex_shots);
    free(b.s.path);
    free(b.s.corners);
    free(b.s.constructions);
    free(b.s.shot_of_name);
    cota_dictionary_free(&b.s.names);
    return status;
}

void cota_linework_free(cota_linework *linework)
{
    cota_lines_free(&linework->drawn.lines);
    cota_dictionary_free(&linework->codes);
    cota_dictionary_free(&linework->strings);
    free(linework->figures);
    free(linework->tallies);
    free(linework->is_ground);
    free(linework->shot_codes);
    *linework = (cota_linework){0};
}

static cota_status add_lines(cota_context *ctx, const cota_linework *linework, cota_use use,
                             cota_lines *to)
{
    const cota_lines *lines = &linework->drawn.lines;
    cota_lines_builder all = cota_lines_resume(to);
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < lines->count; i++)
        if (linework->figures[i].use == use)
            status = cota_lines_add(ctx, &all, lines->points + lines->starts[i],
                                    lines->starts[i + 1] - lines->starts[i]);
    *to = all.lines;
    return status;
}

cota_status cota_linework_apply(cota_context *ctx, const cota_linework *linework,
                                cota_survey_data *survey)
{
    COTA_TRY(add_lines(ctx, linework, COTA_USE_BREAK, &survey->breaklines));
    COTA_TRY(add_lines(ctx, linework, COTA_USE_SOFT, &survey->softlines));
    if (linework->left_out)
        cota_survey_keep(survey, linework->is_ground);
    return COTA_OK;
}
