#include "core/site/duplicates.h"

#include "core/base/memory.h"
#include "core/mesh/extent.h"

#include <float.h>

static void count_conflict(cota_duplicate_count *count, const cota_point *at, double range)
{
    count->conflicts++;
    if (range > count->worst_range) {
        count->worst_range = range;
        count->worst_at = (cota_xy){at->x + 0.0, at->y + 0.0};
    }
}

bool cota_note_conflict(cota_duplicate_count *count, const cota_point *at, double other_z)
{
    double range = fabs(at->z - other_z);
    if (range <= COTA_SAME_HEIGHT + 16 * DBL_EPSILON * fabs(other_z))
        return false;
    count_conflict(count, at, range);
    return true;
}

static int compare_heights(const void *a, const void *b)
{
    double za = ((const cota_point *)a)->z, zb = ((const cota_point *)b)->z;
    return (za > zb) - (za < zb);
}

static size_t group_end(const cota_point *points, size_t first, size_t count)
{
    size_t end = first + 1;
    while (end < count && cota_same_place(&points[first], &points[end]))
        end++;
    return end;
}

void cota_points_order_heights(cota_point *points, size_t count)
{
    for (size_t i = 0, end; i < count; i = end)
        if ((end = group_end(points, i, count)) - i > 1)
            qsort(&points[i], end - i, sizeof *points, compare_heights);
}

/* Summed in ascending order, so that the order of the rows cannot change the rounding. */
static double mean_height(cota_point *group, size_t count)
{
    qsort(group, count, sizeof *group, compare_heights);
    double rise = 0;
    for (size_t i = 1; i < count; i++)
        rise += group[i].z - group[0].z;
    return group[0].z + rise / (double)count;
}

/* Leaves the group's height in its first point. */
static cota_status merge_group(cota_context *ctx, cota_point *group, size_t count,
                               cota_duplicates rule, cota_duplicate_count *found)
{
    double low = group->z, high = group->z;
    for (size_t i = 1; i < count; i++) {
        low = cota_min(group[i].z, low);
        high = cota_max(group[i].z, high);
    }
    cota_xy at = {group->x + 0.0, group->y + 0.0};
    if (rule == COTA_DUPLICATES_ERROR)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "%zu duplicate points at (%.12g, %.12g), with heights from %.12g to "
                         "%.12g.\nRemove all but one, or choose with -duplicates "
                         "mean|min|max|first|last.",
                         count, at.x, at.y, low, high);
    found->merged += count - 1;
    if (low == high)
        return COTA_OK;
    count_conflict(found, group, high - low);
    double z = rule == COTA_DUPLICATES_MIN     ? low
               : rule == COTA_DUPLICATES_MAX   ? high
               : rule == COTA_DUPLICATES_FIRST ? group[0].z

               : rule == COTA_DUPLICATES_LAST ? group[count - 1].z
                                              : mean_height(group, count);
    group->z = z;
    return COTA_OK;
}

/* The height of the lines' vertices at a place: midway, so that repeating a line changes nothing.
 */
static double merge_vertices(const cota_point *tagged, size_t count, uint32_t point,
                             cota_line_vertices *vertices)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        size_t number = (size_t)(tagged[i].z - COTA_VERTEX_TAG);
        vertices->point[number] = point;
        low = cota_min(vertices->z[number], low);
        high = cota_max(vertices->z[number], high);
    }
    cota_note_conflict(&vertices->with_lines, &(cota_point){tagged->x, tagged->y, low}, high);
    return low + (high - low) / 2;
}

/* Leaves the place in the first of its points, which is to be the site's point `number`. */
static cota_status merge_place(cota_context *ctx, cota_site *site, cota_point *group, size_t count,
                               uint32_t number, cota_line_vertices *vertices)
{
    size_t plain = 0;
    while (plain < count && group[plain].z < COTA_VERTEX_TAG)
        plain++;
    if (plain > 1)
        COTA_TRY(merge_group(ctx, group, plain, site->duplicate_rule, &site->duplicates));
    if (plain < count && vertices) {
        double z = merge_vertices(group + plain, count - plain, number, vertices);
        if (plain > 0)
            cota_note_conflict(&vertices->with_points, group, z);
        group->z = z;
    }
    /* Adding 0 turns -0 into 0, whichever of them came first. */
    *group = (cota_point){group->x + 0.0, group->y + 0.0, group->z + 0.0};
    return COTA_OK;
}

cota_status cota_points_merge(cota_context *ctx, cota_site *site, cota_cut *cuts,
                              cota_line_vertices *vertices)
{
    cota_point *points = site->points;
    size_t kept = 0, total = site->count;
    for (size_t i = 0, end; i < total; i = end, kept++) {
        end = group_end(points, i, total);
        if (end - i > 1 || points[i].z >= COTA_VERTEX_TAG)
            COTA_TRY(merge_place(ctx, site, &points[i], end - i, (uint32_t)kept, vertices));
        if (kept < i) {
            points[kept] = points[i];
            cuts[kept] = cuts[i];
            if (site->origins)
                site->origins[kept] = site->origins[i];
        }
    }
    site->count = kept;
    site->origin_count = site->origins ? kept : 0;
    return COTA_OK;
}

cota_status cota_points_clean(cota_context *ctx, cota_point *points, size_t *count,
                              cota_duplicates rule, cota_duplicate_count *found)
{
    cota_extent extent;
    COTA_TRY(cota_points_measure(ctx, points, *count, &extent));
    cota_cut *cuts = cota_alloc(*count, sizeof *cuts);
    if (!cuts)
        return cota_fail_memory(ctx, "sorting the points");
    cota_site site = {.points = points, .count = *count, .duplicate_rule = rule};
    cota_status status = cota_points_sort(ctx, points, *count, &extent.box, cuts);
    if (status == COTA_OK)
        status = cota_points_merge(ctx, &site, cuts, NULL);
    free(cuts);
    *count = site.count;
    if (found)
        *found = site.duplicates;
    return status;
}
