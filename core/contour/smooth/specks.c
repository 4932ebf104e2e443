/* A speck is a small ring, or a short line with the piece of the boundary that closes it. */
#include "core/contour/smooth/generalise.h"

/* In nodes. A speck of the first length goes if the given ground in it passes its level by no more
 * than the tolerance. A longer one must be as much lower as it is larger, up to the second. */
#define SPECK_LENGTH 16.0
#define LONGEST_SPECK 64.0

/* In a cloud, a ring may be a bush or a rut if it is shorter than both of these, and passes its
 * level by less than so many tolerances: at the usual one, an interval beyond it. */
#define CLUTTER_LENGTH 32.0
#define CLUTTER_METRES 10.1 /* 10 once it is simplified */
#define CLUTTER_HEIGHT 4.0

typedef struct {
    double size; /* any line inside it has a smaller one */
    size_t line;
} candidate;

typedef struct {
    cota_xy from;
    uint32_t fragment;
} boundary_start;

typedef struct {
    cota_line_set *set;
    boundary_start *starts; /* sorted */

    /* Of the speck at hand. */
    size_t line;
    cota_xy *ring; /* in nodes; the last is joined to the first */
    size_t count, capacity;
    uint32_t *closing; /* the fragments of the boundary that close it */
    size_t closing_count, closing_capacity;
    bool failed;
} finder;

static int compare_starts(const void *first, const void *second)
{
    const boundary_start *a = first, *b = second;
    return cota_xy_before(b->from, a->from) - cota_xy_before(a->from, b->from);
}

static int compare_candidates(const void *first, const void *second)
{
    const candidate *a = first, *b = second;
    return a->size != b->size ? (a->size > b->size) - (a->size < b->size)
                              : (a->line > b->line) - (a->line < b->line);
}

/* Gives their length. */
static double add_vertices(finder *f, size_t start, size_t count, bool reversed)
{
    const cota_vertex *vertices = f->set->vertices + start;
    double length = 0;
    if ((f->failed |= !COTA_RESERVE(f->ring, f->capacity, f->count + count)))
        return INFINITY;
    for (size_t i = 0; i < count; i++) {
        f->ring[f->count++] = vertices[reversed ? count - 1 - i : i].at;
        length += i ? sqrt(cota_xy_distance2(vertices[i - 1].at, vertices[i].at)) : 0;
    }
    return length;
}

/* Follows the boundary, within one band, from one end of the line to the other. */
static bool close_along_boundary(finder *f, cota_xy from, cota_xy to, uint32_t band)
{
    const cota_fragments *boundary = f->set->boundary;
    double length = 0;
    for (f->closing_count = 0; !cota_xy_equal(from, to);) {
        const boundary_start *next = bsearch(&(boundary_start){from}, f->starts, boundary->count,
                                             sizeof *next, compare_starts);
        const cota_fragment *part = next ? &boundary->items[next->fragment] : NULL;
        if (!part || part->key != band ||
            (f->failed |= !COTA_RESERVE(f->closing, f->closing_capacity, f->closing_count + 1)))
            return false;
        f->closing[f->closing_count++] = next->fragment;
        length += add_vertices(f, f->set->contours->xy_count + part->start, part->count, false);
        if (!(length < LONGEST_SPECK) || f->closing_count > boundary->count)
            return false;
        from = boundary->xy[part->start + part->count - 1];
    }
    return true;
}

/* Gives 1 if it holds high ground, -1 if low, and 0 if nothing near closes it. */
static int make_ring(finder *f)
{
    const cota_contours *contours = f->set->contours;
    const cota_contour_line *line = &contours->lines[f->line];
    const cota_xy *xy = contours->xy + line->path.start, *last = xy + line->path.count - 1;
    for (int side = -1; side <= 1; side += 2) {
        f->count = f->closing_count = 0;
        add_vertices(f, line->path.start, line->path.count, side > 0);
        if (cota_xy_equal(*xy, *last)) {
            double area = 0;
            for (const cota_xy *at = xy + 1; at < last; at++)
                area += (at->x - xy->x) * (at[1].y - xy->y) - (at->y - xy->y) * (at[1].x - xy->x);
            return f->failed ? 0 : area < 0 ? 1 : -1;
        }
        if (side > 0 ? close_along_boundary(f, *xy, *last, line->level + 1)
                     : close_along_boundary(f, *last, *xy, line->level))
            return f->failed ? 0 : side;
    }
    return 0;
}

static bool holds(const finder *f, cota_xy at)
{
    bool is_inside = false;
    for (const cota_xy *a = f->ring + f->count - 1, *b = f->ring; b < f->ring + f->count; a = b++)
        if ((a->y > at.y) != (b->y > at.y))
            is_inside ^= at.x < a->x + (b->x - a->x) * (at.y - a->y) / (b->y - a->y);
    return is_inside;
}

static bool is_other_inside(const cota_vertex *vertex, const void *user)
{
    const finder *f = user;
    if (vertex->path == f->line || !holds(f, vertex->at))
        return false;
    for (size_t i = 0; i < f->count; i++)
        if (cota_xy_equal(vertex->at, f->ring[i]))
            return false;
    return true;
}

/* How far the given ground inside passes the level; any value over `enough` stands for all. */
static double find_height(const finder *f, const cota_box *box, int side, double enough)
{
    const cota_generalising *request = f->set->request;
    double level = f->set->contours->levels[f->set->contours->lines[f->line].level];
    double height = -INFINITY, across = box->xmax - box->xmin + box->ymax - box->ymin;
    int fineness = across < 4 ? 4 : across < 8 ? 2 : 1; /* a small ring may hold no node */
    cota_cursor cursor = COTA_CURSOR_START;
    for (int j = (int)ceil(box->ymin * fineness); j <= box->ymax * fineness; j++)
        for (int i = (int)ceil(box->xmin * fineness); i <= box->xmax * fineness; i++) {
            cota_xy at = {(double)i / fineness, (double)j / fineness};
            double rise = side * (request->probe(request->user, &cursor, at).given - level);
            if (rise > height && holds(f, at) && (height = rise) > enough)
                return height;
        }
    return height;
}

static void judge(finder *f, double length, cota_smoothing_report *report)
{
    const cota_generalising *request = f->set->request;
    const double *t = request->transform;
    double metres = length * sqrt(fabs(t[1] * t[5] - t[2] * t[4])) * request->smoothing->metres;
    int side = make_ring(f);
    if (side == 0)
        return;
    /* What the boundary cuts off may be the foot of anything. */
    bool is_clutter = request->smoothing->is_cloud && metres < CLUTTER_METRES &&
                      length < (f->closing_count ? SPECK_LENGTH : CLUTTER_LENGTH);
    double smallness = cota_min(SPECK_LENGTH / length, 1);
    double allowed =
        request->smoothing->tolerance * (is_clutter ? CLUTTER_HEIGHT : smallness * smallness);
    cota_box box = cota_box_empty();
    for (size_t i = 0; i < f->count; i++)
        cota_box_add(&box, f->ring[i].x, f->ring[i].y);
    double height = find_height(f, &box, side, allowed);
    if (height > allowed || cota_line_set_any(f->set, &box, is_other_inside, f))
        return;
    f->set->is_dropped[f->line] = true;
    const cota_contour_line *line = &f->set->contours->lines[f->line];
    for (size_t i = 0; i < f->closing_count; i++)
        f->set->boundary->items[f->closing[i]].key = line->level + (side < 0);
    cota_xy at = f->set->contours->xy[line->path.start];
    if (height >= 0 && (!request->extent || cota_box_holds(request->extent, at.x, at.y))) {
        report->specks++;
        report->tallest = cota_max(height, report->tallest);
    }
}

/* Its length in nodes, or anything from LONGEST_SPECK up. */
static double measure(const cota_line_set *set, size_t line, cota_box *box)
{
    cota_path path = set->contours->lines[line].path;
    const cota_vertex *vertices = set->vertices + path.start;
    double length = 0;
    *box = cota_box_empty();
    for (size_t i = 0; i < path.count && length < LONGEST_SPECK; i++) {
        length += i ? sqrt(cota_xy_distance2(vertices[i - 1].at, vertices[i].at)) : 0;
        cota_box_add(box, vertices[i].at.x, vertices[i].at.y);
    }
    return length;
}

cota_status cota_drop_specks(cota_context *ctx, cota_line_set *set, cota_smoothing_report *report)
{
    const cota_fragments *boundary = set->boundary;
    finder f = {set, cota_alloc(boundary->count, sizeof *f.starts)};
    candidate *candidates = cota_alloc(set->contours->line_count, sizeof *candidates);
    size_t count = 0;
    cota_box box;
    f.failed = !f.starts || !candidates;
    for (size_t i = 0; !f.failed && i < boundary->count; i++)
        f.starts[i] = (boundary_start){boundary->xy[boundary->items[i].start], (uint32_t)i};
    for (size_t i = 0; !f.failed && i < set->contours->line_count; i++)
        if (measure(set, i, &box) < LONGEST_SPECK)
            candidates[count++] = (candidate){box.xmax - box.xmin + box.ymax - box.ymin, i};
    if (!f.failed) {
        qsort(f.starts, boundary->count, sizeof *f.starts, compare_starts);
        qsort(candidates, count, sizeof *candidates, compare_candidates);
    }
    for (size_t i = 0; !f.failed && i < count; i++) {
        f.line = candidates[i].line;
        judge(&f, measure(set, f.line, &box), report);
    }
    free(f.starts);
    free(f.ring);
    free(f.closing);
    free(candidates);
    return f.failed ? cota_fail_memory(ctx, "smoothing the contours") : COTA_OK;
}
