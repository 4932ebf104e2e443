#include "core/contour/assemble/assemble.h"

#include "core/base/parallel.h"
#include "core/contour/assemble/bands.h"
#include "core/contour/assemble/groups.h"
#include "core/contour/assemble/polylines.h"

#include <float.h>

typedef struct {
    const cota_fragments *fragments;
    cota_groups by_level;
    cota_polylines *assemblies;
    cota_contours *out;
    size_t line_capacity;
} joiner;

static cota_status join_level(cota_context *ctx, size_t level, int slot, void *user)
{
    const joiner *j = user;
    const uint32_t *first = j->by_level.member + j->by_level.start[level];
    const uint32_t *end = j->by_level.member + j->by_level.start[level + 1];
    const cota_fragment *items = j->fragments->items;
    size_t count = 0;
    for (const uint32_t *i = first; i < end; i++)
        count += items[*i].count;
    COTA_TRY(cota_polylines_begin(ctx, &j->assemblies[slot], count));
    for (const uint32_t *i = first; i < end; i++)
        cota_polylines_add(&j->assemblies[slot], j->fragments->xy + items[*i].start,
                           items[*i].count, false);
    return cota_polylines_finish(ctx, &j->assemblies[slot]);
}

static bool all_but_equal(cota_xy a, cota_xy b)
{
    return fabs(b.x - a.x) + fabs(b.y - a.y) <= 16 * DBL_EPSILON * (fabs(a.x) + fabs(a.y));
}

/* Crossing a sliver leaves vertices that differ only by rounding, in any order. The ends stay. */
static size_t copy_distinct(const cota_xy *xy, size_t count, cota_xy *out)
{
    size_t kept = 1;
    out[0] = xy[0];
    for (size_t i = 1; i + 1 < count; i++)
        if (!all_but_equal(xy[i], out[kept - 1]) && !all_but_equal(xy[i], xy[count - 1]))
            out[kept++] = xy[i];
    out[kept] = xy[count - 1];
    return kept + 1;
}

static cota_status append_level(cota_context *ctx, size_t level, int slot, void *user)
{
    joiner *j = user;
    cota_contours *out = j->out;
    const cota_polylines *assembly = &j->assemblies[slot];
    if (assembly->path_count == 0)
        return COTA_OK;
    if (!COTA_RESERVE(out->lines, j->line_capacity, out->line_count + assembly->path_count))
        return cota_fail_memory(ctx, "the contours");
    for (size_t i = 0; i < assembly->path_count; i++) {
        const cota_xy *xy = assembly->xy + assembly->paths[i].start;
        cota_path path = {out->xy_count,
                          copy_distinct(xy, assembly->paths[i].count, out->xy + out->xy_count)};
        if (path.count < 4 && cota_xy_equal(xy[0], xy[assembly->paths[i].count - 1]))
            continue;
        out->lines[out->line_count++] = (cota_contour_line){path, (uint32_t)level};
        out->xy_count += path.count;
    }
    out->z_min = cota_min(out->levels[level], out->z_min);
    out->z_max = cota_max(out->levels[level], out->z_max);
    return COTA_OK;
}

static cota_status join_lines(cota_context *ctx, const cota_fragments *fragments,
                              cota_contours *out)
{
    size_t slots = (size_t)cota_ordered_slots(ctx);
    joiner j = {.fragments = fragments, .out = out, .line_capacity = out->line_count};
    COTA_TRY(cota_groups_build(ctx, fragments->items, fragments->count, sizeof *fragments->items,
                               offsetof(cota_fragment, key), out->level_count, &j.by_level));
    j.assemblies = cota_alloc_zero(slots, sizeof *j.assemblies);
    cota_status status =
        j.assemblies ? cota_parallel_ordered(ctx, out->level_count, join_level, append_level, &j)
                     : cota_fail_memory(ctx, "the contours");
    for (size_t i = 0; j.assemblies && i < slots; i++)
        cota_polylines_free(&j.assemblies[i]);
    free(j.assemblies);
    cota_groups_free(&j.by_level);
    return status;
}

static cota_status add_bands(cota_context *ctx, const cota_fragments *fragments, cota_contours *out)
{
    cota_boundary_run *boundaries = cota_alloc(fragments->count, sizeof *boundaries);
    if (!boundaries)
        return cota_fail_memory(ctx, "the bands");
    for (size_t i = 0; i < fragments->count; i++) {
        const cota_fragment *fragment = &fragments->items[i];
        boundaries[i] =
            (cota_boundary_run){{out->xy_count + fragment->start, fragment->count}, fragment->key};
    }
    for (size_t i = 0; i < fragments->xy_count; i++)
        out->xy[out->xy_count++] = fragments->xy[i];
    cota_status status = cota_bands_build(ctx, out, boundaries, fragments->count);
    free(boundaries);
    return status;
}

cota_status cota_segment_buffer_assemble(cota_context *ctx, cota_segment_buffer *buffer, bool bands,
                                         cota_contours *out, cota_fragments *boundary)
{
    /* Joining adds a vertex only where it cuts off a loop, which has three or more. */
    size_t room = buffer->lines.xy_count + buffer->lines.xy_count / 3 + buffer->boundaries.xy_count;
    bool whole = !buffer->lines.failed && !buffer->boundaries.failed;
    cota_xy *xy = whole ? cota_resize(out->xy, out->xy_count + room, sizeof *xy) : NULL;
    if (!xy)
        return cota_fail_memory(ctx, "the contours");
    out->xy = xy;
    out->z_min = buffer->heights.low;
    out->z_max = buffer->heights.high;
    out->max_error = buffer->max_error;
    if (buffer->lines.count)
        COTA_TRY(join_lines(ctx, &buffer->lines, out));
    cota_fragments_free(&buffer->lines);
    if (boundary) {
        *boundary = buffer->boundaries;
        buffer->boundaries = (cota_fragments){0};
    }
    return bands && !boundary ? add_bands(ctx, &buffer->boundaries, out) : COTA_OK;
}
