#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/mesh/box_grid.h"
#include "core/mesh/index.h"
#include "core/site/lines.h"
#include "core/site/steps/walls.h"

/* Two lines make a wall where they differ in height by at least COTA_LEAST_STEP, and are no farther
 * apart than GAP_PER_STEP times that difference, than MOST_GAP, and than GAP_SHARE of the shorter
 * segment. The gap is mostly that between the chords of a curved wall. The heights and lengths suit
 * metres and feet alike; on longitude and latitude the share rules. */
#define GAP_PER_STEP 1.5
#define MOST_GAP 1.5
#define GAP_SHARE 0.15

/* Places this near, as a share of the segment's length, differ only by a file's rounding. */
#define ROUNDING 2e-4

typedef struct {
    cota_context *ctx;
    cota_walls *walls;
    size_t first_outline, outlines_end;
    const cota_point **segments; /* by number: the first vertex of each */
    cota_box *boxes;
    cota_box_grid grid;
    cota_segments ends;
    uint32_t (
        *next)[2]; /* for each end of a piece: twice the piece that it meets, plus that one's end */
} finder;

/* How far along the line from a to b the place is, where b is 1. */
static double share_of(const cota_point *a, const cota_point *b, const cota_point *p)
{
    double dx = b->x - a->x, dy = b->y - a->y;
    return ((p->x - a->x) * dx + (p->y - a->y) * dy) / (dx * dx + dy * dy);
}

/* Whether a vertex of the foot is as good as opposite end j of the top. */
static bool is_abreast(const cota_point *top[2], int j, const cota_point *p)
{
    double length = cota_plan_distance(top[0], top[1]);
    double across = fabs(cota_twice_area(top[0], top[1], p)) / (length * length);
    return fabs(share_of(top[0], top[1], p) - j) <= cota_clamp(across, ROUNDING, GAP_SHARE);
}

/* Ends the piece at the nearer of the two segments' ends, or at both if they are abreast. */
static void cut_end(const cota_point *top[2], const cota_point *foot[2], int j, cota_wall_piece *p)
{
    double share = share_of(top[0], top[1], foot[j]), beyond = j ? share - 1 : -share;
    bool at_both = is_abreast(top, j, foot[j]);
    p->share[COTA_TOP][j] = at_both || beyond > 0 ? j : share;
    p->share[COTA_FOOT][j] =
        at_both || beyond < 0 ? j : cota_clamp(share_of(foot[0], foot[1], top[j]), 0, 1);
    p->end[COTA_TOP][j] = cota_point_between(top[0], top[1], p->share[COTA_TOP][j]);
    p->end[COTA_FOOT][j] = cota_point_between(foot[0], foot[1], p->share[COTA_FOOT][j]);
}

/* The common stretch of two segments, as if the first were the top. False if they have none. */
static bool overlap(const finder *f, uint32_t first, uint32_t second, cota_wall_piece *p)
{
    const cota_point *a = f->segments[first], *b = f->segments[second];
    bool turned[2] = {cota_point_before(a + 1, a)};
    turned[1] =
        ((a[1].x - a->x) * (b[1].x - b->x) + (a[1].y - a->y) * (b[1].y - b->y) < 0) != turned[0];
    const cota_point *top[2] = {a + turned[0], a + !turned[0]},
                     *foot[2] = {b + turned[1], b + !turned[1]};
    if (is_abreast(top, 0, foot[1]) || is_abreast(top, 1, foot[0]))
        return false;
    *p = (cota_wall_piece){.segment = {first, second}, .wall = COTA_NONE};
    cut_end(top, foot, 0, p);
    cut_end(top, foot, 1, p);
    double shorter = cota_min(cota_plan_distance(a, a + 1), cota_plan_distance(b, b + 1));
    double length = (p->share[COTA_TOP][1] - p->share[COTA_TOP][0]) * cota_plan_distance(a, a + 1);
    for (int k = 0; k < 4; k++)
        if (turned[k / 2])
            p->share[k / 2][k % 2] = 1 - p->share[k / 2][k % 2];
    return length > ROUNDING * shorter &&
           cota_wall_gap(p) <= cota_min(MOST_GAP, GAP_SHARE * shorter);
}

static double step_at(const cota_wall_piece *p, int j)
{
    return p->end[COTA_TOP][j].z - p->end[COTA_FOOT][j].z;
}

/* Lines that meet only where they are at one height, as a kerb that tapers out, do not count. */
static bool touches(const cota_wall_piece *p)
{
    const cota_point *top = p->end[COTA_TOP];
    double length = cota_plan_distance(top, top + 1), off[2];
    for (int j = 0; j < 2; j++) {
        off[j] = cota_twice_area(top, top + 1, &p->end[COTA_FOOT][j]) / length;
        if (step_at(p, j) >= COTA_LEAST_STEP &&
            fabs(off[j]) <= cota_min(ROUNDING * length, 2e-3 * step_at(p, j)))
            return true;
    }
    return off[0] * off[1] < 0 &&
           (off[0] * step_at(p, 1) - off[1] * step_at(p, 0)) / (off[0] - off[1]) >= COTA_LEAST_STEP;
}

static cota_status try_pair(uint32_t first, uint32_t second, void *user)
{
    const finder *f = user;
    if (first >= f->first_outline && second < f->outlines_end) /* the first is the lesser */
        return COTA_OK;
    const cota_point *a = f->segments[first], *b = f->segments[second];
    double along = (a[1].x - a->x) * (b[1].x - b->x) + (a[1].y - a->y) * (b[1].y - b->y);
    double across = (a[1].x - a->x) * (b[1].y - b->y) - (a[1].y - a->y) * (b[1].x - b->x);
    if (fabs(across) > 0.5 * fabs(along) || (along > 0 && a + 1 == b))
        return COTA_OK;
    cota_wall_piece p, other;
    if (!overlap(f, first, second, &p) || step_at(&p, 0) + step_at(&p, 1) <= 0) {
        if (!overlap(f, second, first, &other) || step_at(&other, 0) + step_at(&other, 1) <= 0)
            return COTA_OK;
        p = other;
    }
    double step = cota_max(step_at(&p, 0), step_at(&p, 1));
    if (step < cota_max(cota_wall_gap(&p) / GAP_PER_STEP, COTA_SAME_HEIGHT))
        return COTA_OK;
    p.touches = touches(&p);
    cota_walls *walls = f->walls;
    if (!COTA_RESERVE(walls->pieces, walls->capacity, walls->count + 1))
        return cota_fail_memory(f->ctx, "the walls");
    walls->pieces[walls->count++] = p;
    return COTA_OK;
}

/* On a map, contours that run together at a cliff stay contours. Among many points, level lines are
 * not a map. */
static bool is_contour_map(const cota_survey_data *survey)
{
    const cota_lines *lines = &survey->data_lines;
    size_t level = 0;
    for (size_t n = 0; n < lines->count; n++)
        level += cota_line_is_level(lines, n) ? lines->starts[n + 1] - lines->starts[n] : 0;
    return 2 * level >= survey->count;
}

static void box_segments(finder *f, const cota_lines *lines, bool skip_level, size_t number)
{
    for (size_t n = 0; n < lines->count; n++) {
        bool skips = skip_level && cota_line_is_level(lines, n);
        for (size_t i = lines->starts[n], end = lines->starts[n + 1]; i < end; i++) {
            const cota_point *p = f->segments[number + i] = &lines->points[i];
            double size = i + 1 < end ? fabs(p[1].x - p->x) + fabs(p[1].y - p->y) : 0;
            f->boxes[number + i] =
                size > 0 && !skips && !isnan(p->z + p[1].z)
                    ? cota_box_widened(cota_box_of(p, 2), cota_min(MOST_GAP, GAP_SHARE * size) / 2)
                    : cota_box_empty();
        }
    }
}

static cota_status list_pieces(finder *f, const cota_survey_data *survey)
{
    size_t count = cota_survey_line_vertices(survey), number = 0;
    f->segments = cota_alloc(count, sizeof(const cota_point *));
    f->boxes = cota_alloc(count, sizeof *f->boxes);
    if (!f->segments || !f->boxes)
        return cota_fail_memory(f->ctx, "the lines");
    for (int set = 0; set < COTA_LINE_SETS; set++) {
        box_segments(f, &survey->lines[set], set == COTA_DATA_LINES && is_contour_map(survey),
                     number);
        number += cota_lines_point_count(&survey->lines[set]);
    }
    COTA_TRY(cota_box_grid_build(f->ctx, f->boxes, count, &f->grid));
    return cota_box_grid_pairs(f->ctx, &f->grid, try_pair, f);
}

/* ---- From pieces to walls ---- */

static int compare_tops(const cota_wall_piece *a, const cota_wall_piece *b)
{
    int order = cota_compare_places(&a->end[COTA_TOP][0], &b->end[COTA_TOP][0]);
    return order ? order : cota_compare_places(&a->end[COTA_TOP][1], &b->end[COTA_TOP][1]);
}

/* Of pieces with one top in plan, the tallest comes first. */
static int compare_pieces(const void *left, const void *right)
{
    const cota_wall_piece *a = left, *b = right;
    double taller = (step_at(a, 0) + step_at(a, 1)) - (step_at(b, 0) + step_at(b, 1));
    int order = compare_tops(a, b);
    order = order ? order : (taller < 0) - (taller > 0);
    for (int k = 0; k < 4 && !order; k++)
        order = cota_compare_points(&a->end[k / 2][k % 2], &b->end[k / 2][k % 2]);
    return order;
}

static void turn_piece(cota_wall_piece *p)
{
    for (int k = 0; k < 2; k++) {
        cota_point end = p->end[k][0];
        double share = p->share[k][0];
        p->end[k][0] = p->end[k][1];
        p->share[k][0] = p->share[k][1];
        p->end[k][1] = end;
        p->share[k][1] = share;
    }
}

/* Joins the pieces at the places where just two of them end. */
static cota_status link_pieces(finder *f)
{
    cota_wall_piece *pieces = f->walls->pieces;
    if (!(f->next = cota_alloc(f->walls->count, sizeof *f->next)))
        return cota_fail_memory(f->ctx, "the walls");
    for (uint32_t i = 0, tallest = 0; i < f->walls->count; i++) {
        pieces[i].is_copy = i > 0 && compare_tops(&pieces[i - 1], &pieces[i]) == 0;
        tallest = pieces[i].is_copy ? tallest : i;
        pieces[tallest].touches |= pieces[i].touches;
        for (uint32_t j = 0; j < 2; j++) {
            const cota_point *top = pieces[i].end[COTA_TOP];
            f->next[i][j] = COTA_NONE;
            if (!pieces[i].is_copy)
                COTA_TRY(cota_segments_add(f->ctx, &f->ends,
                                           (cota_segment){{top[j], top[1 - j]}, {i, j}}));
        }
    }
    cota_segments_sort(&f->ends);
    for (size_t i = 0, end = 0; i < f->ends.count; i = end) {
        const cota_segment *s = &f->ends.items[i];
        while (end < f->ends.count && cota_same_place(s->end, f->ends.items[end].end))
            end++;
        for (int k = 0; k < 2 && end - i == 2; k++)
            f->next[s[k].number[0]][s[k].number[1]] = 2 * s[1 - k].number[0] + s[1 - k].number[1];
    }
    return COTA_OK;
}

/* Two segments that cross at a small angle are not yet a wall. They must also start and end
 * together, or lie on one another, or be part of a run of two whole segments. */
static bool stands_alone(const cota_wall_piece *p)
{
    const double *top = p->share[COTA_TOP], *foot = p->share[COTA_FOOT];
    return (fabs(top[1] - top[0]) == 1 && fabs(foot[1] - foot[0]) == 1) ||
           cota_wall_gap(p) <=
               10 * ROUNDING * cota_plan_distance(p->end[COTA_TOP], p->end[COTA_TOP] + 1);
}

/* The larger of the shares that a piece has of its two segments. */
static double extent_of(const cota_wall_piece *p)
{
    return cota_max(fabs(p->share[COTA_TOP][1] - p->share[COTA_TOP][0]),
                    fabs(p->share[COTA_FOOT][1] - p->share[COTA_FOOT][0]));
}

/* Numbers the pieces that join piece `first`, turns them its way, and says whether they are a wall.
 */
static bool follow_wall(const finder *f, uint32_t first)
{
    cota_wall_piece *pieces = f->walls->pieces;
    bool any = pieces[first].touches, is_sure = stands_alone(&pieces[first]);
    double segments = extent_of(&pieces[first]);
    pieces[first].wall = first;
    for (uint32_t way = 0; way < 2; way++)
        for (uint32_t at = f->next[first][way]; at != COTA_NONE && pieces[at / 2].wall == COTA_NONE;
             at = f->next[at / 2][1 - at % 2]) {
            pieces[at / 2].wall = first;
            is_sure |= stands_alone(&pieces[at / 2]);
            segments += extent_of(&pieces[at / 2]);
            any |= pieces[at / 2].touches;
            if (at % 2 == way)
                turn_piece(&pieces[at / 2]);
        }
    return any && (is_sure || segments >= 2);
}

/* Lines that keep apart all along make a steep face as they are, and are left alone. */
static void keep_walls(const finder *f)
{
    cota_walls *walls = f->walls;
    cota_wall_piece *pieces = walls->pieces;
    /* A wall first has the number of its first piece, whose `next` then holds its final number. */
    for (uint32_t i = 0; i < walls->count; i++) {
        if (pieces[i].is_copy)
            pieces[i].wall = pieces[i - 1].wall;
        else if (pieces[i].wall == COTA_NONE)
            f->next[i][0] = follow_wall(f, i) ? walls->wall_count++ : COTA_NONE;
    }
    size_t kept = 0;
    for (size_t i = 0; i < walls->count; i++)
        if ((pieces[i].wall = f->next[pieces[i].wall][0]) != COTA_NONE)
            pieces[kept++] = pieces[i];
    walls->count = kept;
}

/* Where a shot of the foot is opposite no shot of the top, the top is only a chord. It is led over
 * that shot, unless the shot is plainly on the side that the foot keeps to. */
static cota_status bend_tops(cota_context *ctx, const cota_walls *walls)
{
    cota_xy *leans =
        cota_alloc_zero(walls->wall_count, sizeof *leans); /* to the left, and to either side */
    if (!leans)
        return cota_fail_memory(ctx, "the walls");
    for (const cota_wall_piece *p = walls->pieces; p < walls->pieces + walls->count; p++)
        for (int j = 0; j < 2; j++) {
            double area =
                cota_twice_area(p->end[COTA_TOP], p->end[COTA_TOP] + 1, &p->end[COTA_FOOT][j]);
            leans[p->wall] = (cota_xy){leans[p->wall].x + area, leans[p->wall].y + fabs(area)};
        }
    for (cota_wall_piece *p = walls->pieces; p < walls->pieces + walls->count; p++) {
        const cota_point top[2] = {p->end[COTA_TOP][0], p->end[COTA_TOP][1]},
                         *foot = p->end[COTA_FOOT];
        cota_xy lean = leans[p->wall];
        for (int j = 0; j < 2; j++) {
            bool is_chord = p->share[COTA_TOP][j] > 0 && p->share[COTA_TOP][j] < 1;
            if (is_chord && (fabs(lean.x) < 0.7 * lean.y ||
                             lean.x * cota_twice_area(top, top + 1, &foot[j]) < 0))
                p->end[COTA_TOP][j] = (cota_point){foot[j].x, foot[j].y, top[j].z};
        }
    }
    free(leans);
    return COTA_OK;
}

cota_status cota_walls_find(cota_context *ctx, const cota_survey_data *survey, size_t first_outline,
                            cota_walls *out)
{
    *out = (cota_walls){0};
    finder f = {ctx, out, first_outline, cota_lines_point_count(&survey->breaklines)};
    cota_status status = list_pieces(&f, survey);
    if (status == COTA_OK && out->count) {
        qsort(out->pieces, out->count, sizeof *out->pieces, compare_pieces);
        if ((status = link_pieces(&f)) == COTA_OK)
            keep_walls(&f);
    }
    if (status == COTA_OK && out->count)
        status = bend_tops(ctx, out);
    cota_box_grid_free(&f.grid);
    free((void *)f.segments);
    free(f.boxes);
    free(f.ends.items);
    free(f.next);
    return status;
}
