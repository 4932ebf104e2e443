/* A wall is laid later, once the ground on both sides is there to tell which side is high. Until
 * then only its top may be in the mesh, so every other height at its vertices is taken out. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/mesh/extent.h"
#include "core/site/lines.h"
#include "core/site/steps/walls.h"

/* A vertex of a wall. */
typedef struct {
    cota_point at;
    cota_point top;   /* the highest vertex there */
    double clearance; /* how far from it a line is clear of the wall's face */
} station;

/* A stretch of a segment that belongs to a wall. */
typedef struct {
    uint32_t segment;
    double share[2];
    cota_point end[2];
} stretch;

typedef struct {
    cota_context *ctx;
    station *stations;
    stretch *stretches;
    size_t station_count, stretch_count, next_stretch;
    cota_place_table places; /* of the stations */
    cota_point *line;
    size_t line_count, line_capacity;
    cota_lines_builder out;
} taker;

static int compare_stations(const void *left, const void *right)
{
    const station *a = left, *b = right;
    int order = cota_compare_points(&a->at, &b->at);
    order = order ? order : cota_compare_points(&a->top, &b->top);
    return order ? order : (a->clearance < b->clearance) - (a->clearance > b->clearance);
}

static int compare_stretches(const void *left, const void *right)
{
    const stretch *a = left, *b = right;
    if (a->segment != b->segment)
        return a->segment < b->segment ? -1 : 1;
    return (a->share[0] > b->share[0]) - (a->share[0] < b->share[0]);
}

static const station *station_at(const taker *t, const cota_point *p)
{
    uint32_t i = cota_place_table_find(&t->places, p, COTA_SAME_HEIGHT);
    return i == COTA_NONE ? NULL : &t->stations[i];
}

static void list_places(taker *t, const cota_walls *walls)
{
    for (const cota_wall_piece *p = walls->pieces; p < walls->pieces + walls->count; p++) {
        const cota_point *top = p->end[COTA_TOP];
        cota_box box = cota_box_union(cota_box_of(top, 2), cota_box_of(p->end[COTA_FOOT], 2));
        double width =
            cota_max(2e-4 * cota_plan_distance(top, top + 1), 2048 * cota_box_slack(&box));
        for (int k = 0; k < 2; k++) {
            int first = p->share[k][0] > p->share[k][1];
            t->stretches[t->stretch_count++] = (stretch){p->segment[k],
                                                         {p->share[k][first], p->share[k][!first]},
                                                         {p->end[k][first], p->end[k][!first]}};
            for (int j = 0; j < 2; j++)
                t->stations[t->station_count++] = (station){
                    p->end[k][j], top[j], width + 2 * cota_plan_distance(&top[j], &p->end[k][j])};
        }
    }
    qsort(t->stations, t->station_count, sizeof *t->stations, compare_stations);
    qsort(t->stretches, t->stretch_count, sizeof *t->stretches, compare_stretches);
    size_t kept = 0;
    for (size_t i = 0; i < t->station_count; i++)
        if (cota_place_table_add(&t->places, &t->stations[i].at))
            t->stations[kept++] = t->stations[i];
    t->station_count = kept;
    for (station *s = t->stations; s < t->stations + kept; s++)
        s->top = t->places.points[cota_place_table_find(&t->places, &s->top, INFINITY)];
}

static cota_status end_line(taker *t)
{
    size_t count = t->line_count;
    t->line_count = 0;
    return cota_lines_add(t->ctx, &t->out, t->line, count);
}

static cota_status add_vertex(taker *t, cota_point p)
{
    if (t->line_count && cota_compare_points(&t->line[t->line_count - 1], &p) == 0)
        return COTA_OK;
    if (!COTA_RESERVE(t->line, t->line_capacity, t->line_count + 1) || !t->line)
        return cota_fail_memory(t->ctx, "the lines");
    t->line[t->line_count++] = p;
    return COTA_OK;
}

/* A line that leaves a wall's foot starts at its top instead, and is back at its own height as soon
 * as it is clear of the face. If it never gets clear, it is part of the face. */
static cota_status add_segment(taker *t, const cota_point *from, const cota_point *to)
{
    const station *start = station_at(t, from), *end = station_at(t, to);
    double length = cota_plan_distance(from, to);
    if (length <= (start ? start->clearance : 0) + (end ? end->clearance : 0) && (start || end))
        return end_line(t);
    COTA_TRY(add_vertex(t, start ? start->top : *from));
    if (start && (start->top.z != from->z || !cota_same_place(&start->top, from)))
        COTA_TRY(add_vertex(t, cota_point_between(from, to, start->clearance / length)));
    if (end && (end->top.z != to->z || !cota_same_place(&end->top, to)))
        COTA_TRY(add_vertex(t, cota_point_between(to, from, end->clearance / length)));
    return add_vertex(t, end ? end->top : *to);
}

/* Adds what the walls leave of the segment that starts at p. */
static cota_status add_remains(taker *t, const cota_point *p, size_t number)
{
    const cota_point *from = p;
    double done = 0;
    for (; t->next_stretch < t->stretch_count && t->stretches[t->next_stretch].segment == number;
         t->next_stretch++) {
        const stretch *s = &t->stretches[t->next_stretch];
        if (s->share[0] > done)
            COTA_TRY(add_segment(t, from, &s->end[0]));
        COTA_TRY(end_line(t));
        from = s->share[1] > done ? &s->end[1] : from;
        done = cota_max(s->share[1], done);
    }
    return done < 1 ? add_segment(t, from, p + 1) : COTA_OK;
}

static cota_status rewrite_lines(taker *t, cota_lines *lines, size_t number)
{
    for (size_t n = 0; n < lines->count; n++) {
        size_t first = lines->starts[n], end = lines->starts[n + 1];
        if (end - first == 1 && !station_at(t, &lines->points[first]))
            COTA_TRY(add_vertex(t, lines->points[first]));
        for (size_t i = first; i + 1 < end; i++)
            COTA_TRY(add_remains(t, &lines->points[i], number + i));
        COTA_TRY(end_line(t));
    }
    cota_lines_free(lines);
    *lines = t->out.lines;
    t->out = (cota_lines_builder){0};
    return COTA_OK;
}

static cota_status take(taker *t, const cota_walls *walls, cota_survey_data *survey)
{
    COTA_TRY(cota_place_table_open(t->ctx, 4 * walls->count, &t->places));
    list_places(t, walls);
    for (size_t set = 0, number = 0; set < COTA_LINE_SETS; set++) {
        size_t count = cota_lines_point_count(&survey->lines[set]);
        COTA_TRY(rewrite_lines(t, &survey->lines[set], number));
        number += count;
    }
    for (size_t i = 0; i < t->station_count; i++)
        COTA_TRY(cota_lines_add(t->ctx, &t->out, &t->stations[i].top, 1));
    bool *keeps = cota_alloc(survey->count, sizeof *keeps);
    if (!keeps)
        return cota_fail_memory(t->ctx, "the walls");
    for (size_t i = 0; i < survey->count; i++)
        keeps[i] = !station_at(t, &survey->points[i]);
    cota_survey_keep(survey, keeps);
    free(keeps);
    return cota_lines_append(t->ctx, &survey->breaklines, &t->out.lines);
}

cota_status cota_walls_take(cota_context *ctx, const cota_walls *walls, cota_survey_data *survey)
{
    taker t = {ctx, cota_alloc(walls->count, 4 * sizeof *t.stations),
               cota_alloc(walls->count, 2 * sizeof *t.stretches)};
    cota_status status =
        t.stations && t.stretches ? take(&t, walls, survey) : cota_fail_memory(ctx, "the walls");
    free(t.stations);
    free(t.stretches);
    free(t.line);
    cota_place_table_free(&t.places);
    cota_lines_free(&t.out.lines);
    return status;
}
