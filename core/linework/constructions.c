/* Corners that were not shot: square turns, extensions, rectangles, circles and recalled shots.
 * They follow Civil 3D's linework codes, and keep the height of the shot that they are measured
 * from. */
#include "core/base/memory.h"
#include "core/linework/stringing.h"

#include <string.h>

/* Sides nearer to parallel than this sine give no corner for a rectangle. */
#define LEAST_CORNER_SINE 0.2

typedef struct {
    cota_stringing *s;
    cota_figure figure;
    const cota_string_node *node;
    bool is_closed;
} constructor;

static cota_status doubt(const constructor *c, cota_doubt why)
{
    cota_doubt_note(c->s, why, cota_dictionary_word(&c->s->out->strings, c->figure.string),
                    c->node->shot, COTA_NONE);
    return COTA_OK;
}

static cota_status add_corner(cota_stringing *s, cota_point at, cota_string_node node)
{
    if (!COTA_RESERVE(s->corners, s->corner_capacity, s->corner_count + 1) || !s->corners)
        return cota_fail_memory(s->ctx, "the linework");
    s->corners[s->corner_count++] = (cota_line_corner){at, node};
    return COTA_OK;
}

static cota_status add_made(const constructor *c, cota_point at)
{
    return add_corner(c->s, at, (cota_string_node){c->node->shot});
}

static cota_point moved(const cota_stringing *s, cota_point from, cota_xy way, double length)
{
    return (cota_point){from.x + length * way.x / s->book->scale.x,
                        from.y + length * way.y / s->book->scale.y, from.z};
}

/* The unit vector from corner i to the next; NaN if they are at one place. */
static cota_xy heading(const cota_stringing *s, size_t i)
{
    cota_xy step = cota_stringing_step(s, &s->corners[i].at, &s->corners[i + 1].at);
    double length = cota_xy_length(step);
    return length > 0 ? (cota_xy){step.x / length, step.y / length} : (cota_xy){NAN, NAN};
}

static cota_xy right_of(cota_xy way) { return (cota_xy){way.y, -way.x}; }

static bool list_names(cota_stringing *s)
{
    if (!(s->shot_of_name = cota_alloc(s->book->count, sizeof *s->shot_of_name)))
        return false;
    for (uint32_t shot = 0; shot < s->book->count; shot++) {
        const char *name = cota_point_labels_at(s->book->labels, shot).name;
        size_t known = s->names.count;
        uint32_t number = cota_dictionary_add(&s->names, name, strlen(name));
        if (number == COTA_NONE)
            return false;
        s->shot_of_name[number] = number == known ? shot : COTA_NONE;
    }
    return true;
}

/* COTA_NONE, with a doubt, unless just one shot has the name and the line may go through it. */
static cota_status find_shot(const constructor *c, const cota_construction *k, uint32_t *shot)
{
    cota_stringing *s = c->s;
    *shot = k->kind == COTA_RECALL && c->node->shot > 0 ? c->node->shot - 1 : COTA_NONE;
    if (k->name_length) {
        if (!s->shot_of_name && !list_names(s))
            return cota_fail_memory(s->ctx, "the names of the points");
        uint32_t number = cota_dictionary_find(&s->names, k->name, k->name_length);
        *shot = number == COTA_NONE ? COTA_NONE : s->shot_of_name[number];
    }
    if (*shot != COTA_NONE && cota_use_is_breakline(c->figure.use) && !s->out->is_ground[*shot])
        *shot = COTA_NONE;
    return *shot == COTA_NONE ? doubt(c, COTA_DOUBT_NAME) : COTA_OK;
}

static cota_status join_shot(const constructor *c, const cota_construction *k)
{
    cota_stringing *s = c->s;
    uint32_t shot, own = c->node->shot;
    COTA_TRY(find_shot(c, k, &shot));
    if (shot == COTA_NONE || shot == own)
        return COTA_OK;
    const cota_point ends[] = {s->book->shots[own], s->book->shots[shot]};
    if (k->kind == COTA_CONNECT) {
        cota_figure figure = {c->figure.code, c->figure.string, c->figure.use, own, shot};
        return cota_add_figure(s, figure, ends, (uint32_t[]){own, shot}, 2);
    }
    if (!k->name_length && s->corner_count > 1 && s->corners[s->corner_count - 2].node.shot == shot)
        return COTA_OK; /* the line comes from there anyway */
    COTA_TRY(add_corner(s, ends[1], (cota_string_node){shot}));
    if (!k->name_length) {
        cota_line_corner *last = s->corners + s->corner_count - 2, recalled = last[1];
        last[1] = *last;
        *last = recalled;
    }
    return COTA_OK;
}

/* The corner at which a square turn from the last side meets one from the first. */
static cota_status close_square(constructor *c, cota_xy way)
{
    cota_stringing *s = c->s;
    const cota_line_corner *first = s->corners, *last = first + s->corner_count - 1;
    cota_xy opening = heading(s, 0), across = right_of(way);
    cota_xy home = cota_stringing_step(s, &last->at, &first->at);
    double sine = across.x * opening.x + across.y * opening.y;
    if (!(fabs(sine) > LEAST_CORNER_SINE))
        return doubt(c, COTA_DOUBT_CONSTRUCTION);
    cota_point at = moved(s, last->at, across, (home.x * opening.x + home.y * opening.y) / sine);
    at.z += s->corner_count == 3 ? first->at.z - first[1].at.z : 0; /* on their plane */
    c->is_closed = true;
    return add_made(c, at);
}

static cota_status build_on_side(constructor *c, const cota_construction *k)
{
    cota_stringing *s = c->s;
    size_t count = s->corner_count;
    cota_xy way = count > 1 ? heading(s, count - 2) : (cota_xy){NAN, NAN};
    if (isnan(way.x))
        return doubt(c, COTA_DOUBT_CONSTRUCTION);
    const cota_point from = s->corners[count - 2].at, to = s->corners[count - 1].at;
    if (isnan(k->length))
        return close_square(c, way);
    if (k->kind == COTA_EXTEND && k->length <= 0) {
        if (-k->length >= cota_xy_length(cota_stringing_step(s, &from, &to)))
            return doubt(c, COTA_DOUBT_CONSTRUCTION);
        s->corners[count - 1].at = moved(s, to, way, k->length);
        return COTA_OK;
    }
    COTA_TRY(add_made(c, moved(s, to, k->kind == COTA_EXTEND ? way : right_of(way), k->length)));
    if (k->kind != COTA_RECTANGLE)
        return COTA_OK;
    COTA_TRY(add_made(c, moved(s, from, right_of(way), k->length)));
    c->is_closed |= count == 2;
    return count == 2 ? COTA_OK : add_made(c, from);
}

/* Replaces the corners by three on a level circle. */
static cota_status ring_round(const constructor *c, cota_point centre, cota_xy radius)
{
    c->s->corner_count = 0;
    for (int i = 0; i < 3; i++) {
        double along = cos(i * 2 * COTA_PI / 3), across = sin(i * 2 * COTA_PI / 3);
        COTA_TRY(
            add_made(c, moved(c->s, moved(c->s, centre, radius, along), right_of(radius), across)));
    }
    return COTA_OK;
}

/* A circle is one shot and a radius, or its centre and a shot on it, or three shots or more on it.
 */
static cota_status close_circle(constructor *c)
{
    cota_stringing *s = c->s;
    if (s->corner_count == 2) {
        const cota_point centre = s->corners[0].at, rim = s->corners[1].at;
        COTA_TRY(ring_round(c, (cota_point){centre.x, centre.y, rim.z},
                            cota_stringing_step(s, &centre, &rim)));
    }
    c->is_closed = s->corner_count > 2;
    return c->is_closed ? COTA_OK : doubt(c, COTA_DOUBT_CONSTRUCTION);
}

cota_status cota_construct_corners(cota_stringing *s, cota_figure figure,
                                   const cota_string_node *nodes, size_t count, bool *is_closed)
{
    constructor c = {s, figure, nodes, *is_closed};
    s->corner_count = 0;
    for (size_t i = 0; i < count; i++) {
        c.node = &nodes[i];
        const cota_point *shot = &s->book->shots[c.node->shot];
        COTA_TRY(add_corner(s, *shot, *c.node));
        for (size_t n = 0; n < c.node->construction_count; n++) {
            const cota_construction *k = &s->constructions[c.node->first_construction + n];
            COTA_TRY(k->kind >= COTA_RECALL   ? join_shot(&c, k)
                     : k->kind == COTA_RADIUS ? ring_round(&c, *shot, (cota_xy){k->length, 0})
                                              : build_on_side(&c, k));
        }
    }
    if (nodes->controls & COTA_CIRCLE)
        COTA_TRY(close_circle(&c));
    if (c.is_closed && s->corner_count < 3)
        doubt(&c, COTA_DOUBT_CLOSE);
    *is_closed = c.is_closed && s->corner_count >= 3;
    return COTA_OK;
}
