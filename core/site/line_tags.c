#include "core/site/line_tags.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/survey.h"

#include <string.h>

/* A tag's height, from the top: a quiet NaN, a mark, 4 bits of role, and a float. */
#define TAG_MARK UINT64_C(0x7FFC07A)
enum { MARK_SHIFT = 36, ROLE_SHIFT = 32, ROLE_MASK = 15 };

static cota_point tag_at(cota_point place, cota_line_role role, float value)
{
    uint32_t value_bits;
    memcpy(&value_bits, &value, sizeof value_bits);
    uint64_t bits = TAG_MARK << MARK_SHIFT | (uint64_t)role << ROLE_SHIFT | value_bits;
    memcpy(&place.z, &bits, sizeof bits);
    return place;
}

static cota_line_role role_of(const cota_lines *lines, size_t n, float *value)
{
    uint64_t bits = 0;
    if (lines->starts[n] < lines->starts[n + 1])
        memcpy(&bits, &lines->points[lines->starts[n]].z, sizeof bits);
    uint32_t value_bits = (uint32_t)bits;
    memcpy(value, &value_bits, sizeof *value);
    return bits >> MARK_SHIFT == TAG_MARK ? (cota_line_role)(bits >> ROLE_SHIFT & ROLE_MASK)
                                          : COTA_ROLE_PLAIN;
}

cota_status cota_line_tags_add(cota_context *ctx, cota_survey *survey, cota_line_role role,
                               const cota_lines *lines)
{
    cota_lines tagged = {
        0, cota_alloc_zero(lines->count + 1, sizeof *tagged.starts),
        cota_alloc(cota_lines_point_count(lines) + lines->count, sizeof *tagged.points)};
    cota_status status =
        tagged.starts && tagged.points ? COTA_OK : cota_fail_memory(ctx, "the lines");
    for (size_t n = 0, used = 0; status == COTA_OK && n < lines->count; n++) {
        const cota_point *line = lines->points + lines->starts[n];
        size_t count = lines->starts[n + 1] - lines->starts[n];
        if (count == 0)
            continue;
        tagged.points[used++] = tag_at(*line, role, 0);
        for (size_t i = 0; i < count; i++)
            tagged.points[used++] =
                (cota_point){line[i].x, line[i].y, role == COTA_ROLE_FAULT ? NAN : line[i].z};
        tagged.starts[++tagged.count] = used;
    }
    if (status == COTA_OK)
        status = cota_lines_append(ctx, &survey->breaklines, &tagged);
    cota_lines_free(&tagged);
    return status;
}

cota_status cota_line_tags_set_snap(cota_context *ctx, cota_survey *survey, double distance)
{
    /* A little more, so that rounding to a float never makes it less. */
    float value = (float)cota_min(1e30, distance * (1 + 2e-7));
    cota_lines *sets[] = {&survey->breaklines, &survey->softlines};
    for (size_t set = 0; set < COTA_COUNT(sets); set++)
        for (size_t i = 0; i < cota_lines_point_count(sets[set]); i++)
            if (isnan(sets[set]->points[i].z)) {
                cota_point tag = tag_at(sets[set]->points[i], COTA_ROLE_SNAP, value);
                return cota_lines_append(ctx, sets[set], &(cota_lines){1, (size_t[]){0, 1}, &tag});
            }
    return COTA_OK;
}

cota_box cota_lines_whole_box(const cota_survey *survey, cota_box box)
{
    const cota_lines *lines = &survey->breaklines;
    cota_box whole = box;
    float unused;
    for (size_t n = 0; n < lines->count; n++) {
        if (role_of(lines, n, &unused) != COTA_ROLE_FLAT)
            continue;
        cota_box ring =
            cota_box_of(lines->points + lines->starts[n], lines->starts[n + 1] - lines->starts[n]);
        if (cota_box_meets(&ring, &box))
            whole = cota_box_union(whole, ring);
    }
    return whole;
}

/* Closes up the plain lines in place. */
static cota_status take_from(cota_context *ctx, cota_lines *lines, cota_lines_builder taken[2],
                             double *snap)
{
    size_t kept = 0, used = 0;
    float value;
    for (size_t n = 0; n < lines->count; n++) {
        cota_line_role role = role_of(lines, n, &value);
        size_t start = lines->starts[n], count = lines->starts[n + 1] - start;
        if (role == COTA_ROLE_SNAP) {
            *snap = value;
        } else if (role != COTA_ROLE_PLAIN) {
            COTA_TRY(cota_lines_add(ctx, &taken[role == COTA_ROLE_FLAT], lines->points + start + 1,
                                    count - 1));
        } else {
            if (used < start)
                memmove(lines->points + used, lines->points + start, count * sizeof *lines->points);
            lines->starts[kept++] = used;
            used += count;
        }
    }
    if (lines->count)
        lines->starts[kept] = used;
    lines->count = kept;
    return COTA_OK;
}

cota_status cota_line_tags_take(cota_context *ctx, cota_survey *survey, cota_tagged_lines *out)
{
    cota_lines_builder taken[2] = {0};
    double snap = 0;
    cota_status status = take_from(ctx, &survey->breaklines, taken, &snap);
    if (status == COTA_OK)
        status = take_from(ctx, &survey->softlines, taken, &snap);
    *out = (cota_tagged_lines){taken[0].lines, taken[1].lines, snap};
    return status;
}
