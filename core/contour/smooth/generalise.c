#include "core/contour/smooth/generalise.h"

#include "core/base/parallel.h"
#include "core/contour/assemble/assemble.h"
#include "core/contour/assemble/crop.h"

/* Of the tolerance: how far leaving out a vertex may move a line. */
#define SIMPLIFY_SHARE 0.1

/* In nodes: further than this, the slope at a vertex says little. */
#define MOST_ROOM 1.0

/* In nodes: what a miss in height counts for in plan, where the ground is level. */
#define MOST_SHIFT 16.0

enum { TASK_LINES = 16 };

static cota_xy in_nodes(const double t[6], cota_xy at)
{
    double x = at.x - t[0], y = at.y - t[3], area = t[1] * t[5] - t[2] * t[4];
    return (cota_xy){(x * t[5] - y * t[2]) / area - 0.5, (y * t[1] - x * t[4]) / area - 0.5};
}

static void place_path(cota_line_set *set, const cota_xy *xy, cota_vertex *vertices, size_t count,
                       size_t path, cota_box *box)
{
    for (size_t i = 0; i < count; i++) {
        vertices[i] = (cota_vertex){in_nodes(set->request->transform, xy[i]), (uint32_t)path};
        cota_box_add(box, vertices[i].at.x, vertices[i].at.y);
    }
}

static cota_status index_vertices(cota_context *ctx, cota_line_set *set)
{
    const cota_contours *contours = set->contours;
    const cota_fragments *boundary = set->boundary;
    size_t count = contours->xy_count + boundary->xy_count;
    set->vertices = cota_alloc(count, sizeof *set->vertices);
    set->is_dropped = cota_alloc_zero(contours->line_count, sizeof *set->is_dropped);
    if (!set->vertices || !set->is_dropped || boundary->failed)
        return cota_fail_memory(ctx, "smoothing the contours");
    for (size_t i = 0; i < count; i++)
        set->vertices[i].path = COTA_NONE;
    cota_box box = cota_box_empty();
    for (size_t i = 0; i < contours->line_count; i++) {
        cota_path path = contours->lines[i].path;
        place_path(set, contours->xy + path.start, set->vertices + path.start, path.count, i, &box);
    }
    for (size_t i = 0; i < boundary->count; i++) {
        const cota_fragment *part = &boundary->items[i];
        place_path(set, boundary->xy + part->start,
                   set->vertices + contours->xy_count + part->start, part->count,
                   contours->line_count + i, &box);
    }
    set->corner = (cota_xy){box.xmin, box.ymin};
    set->bucket_cols = (int)(cota_max(box.xmax - box.xmin, 0) / COTA_BUCKET_SIDE) + 1;
    set->bucket_rows = (int)(cota_max(box.ymax - box.ymin, 0) / COTA_BUCKET_SIDE) + 1;
    for (cota_vertex *v = set->vertices; v < set->vertices + count; v++)
        v->bucket = v->path == COTA_NONE ? COTA_NONE
                                         : (uint32_t)((v->at.y - box.ymin) / COTA_BUCKET_SIDE) *
                                                   (uint32_t)set->bucket_cols +
                                               (uint32_t)((v->at.x - box.xmin) / COTA_BUCKET_SIDE);
    return cota_groups_build(ctx, set->vertices, count, sizeof *set->vertices,
                             offsetof(cota_vertex, bucket),
                             (size_t)set->bucket_cols * (size_t)set->bucket_rows, &set->buckets);
}

/* Sums along the lines, where each vertex stands for the stretch before it. */
typedef struct {
    double length, miss2, shift, most;
} tally;

typedef struct {
    const cota_line_set *set;
    float *room;
    bool *is_kept;
    tally *tallies; /* for each task */
} simplifier;

static void measure_line(const simplifier *s, size_t index, tally *sum)
{
    const cota_generalising *request = s->set->request;
    const cota_contours *contours = s->set->contours;
    const cota_contour_line *line = &contours->lines[index];
    double allowed = SIMPLIFY_SHARE * request->smoothing->tolerance;
    cota_cursor cursor = COTA_CURSOR_START;
    for (size_t i = line->path.start; i < line->path.start + line->path.count; i++) {
        const cota_vertex *vertex = &s->set->vertices[i];
        cota_probe probe = request->probe(request->user, &cursor, vertex->at);
        s->room[i] = (float)(isnan(probe.slope) ? 0 : cota_min(allowed / probe.slope, MOST_ROOM));
        double miss = fabs(probe.given - contours->levels[line->level]);
        if (i == line->path.start || isnan(miss + probe.slope) ||
            (request->extent &&
             !cota_box_holds(request->extent, contours->xy[i].x, contours->xy[i].y)))
            continue;
        double length = sqrt(cota_xy_distance2(vertex[-1].at, vertex->at));
        sum->length += length;
        sum->miss2 += length * miss * miss;
        sum->shift += miss > 0 ? length * cota_min(miss / probe.slope, MOST_SHIFT) : 0;
        sum->most = cota_max(miss, sum->most);
    }
}

static cota_status simplify_task(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    const simplifier *s = user;
    tally sum = {0};
    for (size_t i = task * TASK_LINES;
         i < (task + 1) * TASK_LINES && i < s->set->contours->line_count; i++)
        if (!s->set->is_dropped[i]) {
            measure_line(s, i, &sum);
            cota_simplify_line(s->set, i, s->room, s->is_kept);
        }
    s->tallies[task] = sum;
    return COTA_OK;
}

static void draw_kept(const simplifier *s, cota_fragments *lines)
{
    const cota_contours *contours = s->set->contours;
    for (size_t k = 0; k < contours->line_count; k++) {
        const cota_contour_line *line = &contours->lines[k];
        if (s->set->is_dropped[k])
            continue;
        cota_fragments_from(lines, line->level, contours->xy[line->path.start]);
        for (size_t i = line->path.start + 1; i < line->path.start + line->path.count; i++)
            if (s->is_kept[i])
                cota_fragments_to(lines, contours->xy[i]);
    }
}

static cota_status simplify(cota_context *ctx, const cota_line_set *set,
                            cota_segment_buffer *buffer, cota_smoothing_report *report)
{
    size_t count = set->contours->xy_count;
    size_t tasks = (set->contours->line_count + TASK_LINES - 1) / TASK_LINES;
    simplifier s = {set, cota_alloc(count, sizeof(float)), cota_alloc_zero(count, sizeof(bool)),
                    cota_alloc(tasks, sizeof(tally))};
    cota_status status = s.room && s.is_kept && s.tallies
                             ? cota_parallel_for(ctx, tasks, simplify_task, &s)
                             : cota_fail_memory(ctx, "smoothing the contours");
    tally all = {0};
    for (const tally *t = s.tallies; status == COTA_OK && t < s.tallies + tasks; t++)
        all = (tally){all.length + t->length, all.miss2 + t->miss2, all.shift + t->shift,
                      cota_max(all.most, t->most)};
    if (status == COTA_OK)
        draw_kept(&s, &buffer->lines);
    const double *t = set->request->transform;
    buffer->max_error = all.most;
    report->rms = all.length > 0 ? sqrt(all.miss2 / all.length) : 0;
    report->shift =
        all.length > 0 ? all.shift / all.length * sqrt(fabs(t[1] * t[5] - t[2] * t[4])) : 0;
    free(s.room);
    free(s.is_kept);
    free(s.tallies);
    return status;
}

cota_status cota_generalise(cota_context *ctx, const cota_generalising *request,
                            cota_fragments *boundary, cota_contours *contours,
                            cota_smoothing_report *report)
{
    cota_segment_buffer buffer = {.boundaries = *boundary,
                                  .heights = {contours->z_min, contours->z_max}};
    *boundary = (cota_fragments){0};
    *report = (cota_smoothing_report){0};
    cota_line_set set = {request, contours, &buffer.boundaries};
    cota_status status = index_vertices(ctx, &set);
    if (status == COTA_OK)
        status = cota_drop_specks(ctx, &set, report);
    if (status == COTA_OK)
        status = simplify(ctx, &set, &buffer, report);
    free(set.vertices);
    free(set.is_dropped);
    cota_groups_free(&set.buckets);
    if (request->extent)
        cota_segment_buffer_crop(&buffer, request->extent, request->bands);
    contours->xy_count = contours->line_count = 0;
    if (status == COTA_OK)
        status = cota_segment_buffer_assemble(ctx, &buffer, request->bands, contours, NULL);
    cota_segment_buffer_free(&buffer);
    return status;
}
