#include "core/earthworks/toe.h"

#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/earthworks/section.h"
#include "core/fit/fit.h"

/* Bridges the gaps of a closed section. False if it has no height. */
static bool bridge_gaps(cota_section *ring)
{
    cota_station *s = ring->items;
    size_t first = 0, count = ring->count;
    while (first < count && isnan(s[first].z[0]))
        first++;
    if (first == count)
        return false;
    double length = s[count - 1].along;
    for (size_t known = first, next = first + 1; next <= first + count; next++) {
        if (isnan(s[next % count].z[0]))
            continue;
        double from = s[known % count].along + (known >= count ? length : 0);
        double width = s[next % count].along + (next >= count ? length : 0) - from;
        double low = s[known % count].z[0], rise = s[next % count].z[0] - low;
        for (size_t i = known + 1; i < next; i++) {
            double along = s[i % count].along + (i >= count ? length : 0);
            s[i % count].z[0] = low + (width > 0 ? rise * (along - from) / width : 0);
        }
        known = next;
    }
    return true;
}

static cota_status add_ring(cota_context *ctx, const cota_section *ring, cota_lines_builder *toe)
{
    cota_point *points = cota_alloc(ring->count, sizeof *points);
    if (!points)
        return cota_fail_memory(ctx, "a region's outline");
    size_t count = 0;
    for (const cota_station *s = ring->items; s < ring->items + ring->count; s++)
        if (count == 0 || s->along > s[-1].along)
            points[count++] = (cota_point){s->x, s->y, s->z[0]};
    points[count - 1].z = points[0].z;
    cota_status status = cota_lines_add(ctx, toe, points, count);
    free(points);
    return status;
}

cota_status cota_toe_drape(cota_context *ctx, const cota_terrain *terrain, const cota_lines *rings,
                           double tolerance, cota_lines *out)
{
    cota_section_request request = {.surface = terrain, .tolerance = tolerance};
    cota_lines_builder toe = {0};
    cota_section ring = {0};
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < rings->count; i++) {
        status = cota_section_trace(ctx, &request, rings->points + rings->starts[i],
                                    rings->starts[i + 1] - rings->starts[i], &ring);
        if (status == COTA_OK && bridge_gaps(&ring))
            status = add_ring(ctx, &ring, &toe);
    }
    free(ring.items);
    *out = toe.lines;
    return status;
}

cota_status cota_toe_triangulate(cota_context *ctx, const cota_lines *toe, cota_terrain *out)
{
    *out = (cota_terrain){0};
    cota_survey_data survey;
    cota_params linear;
    cota_context quiet = cota_context_quiet(ctx);
    COTA_TRY(cota_params_parse(ctx, "linear", &linear));
    COTA_TRY(cota_survey_copy(ctx, &(cota_survey_data){.softlines = *toe}, &survey));
    COTA_TRY(cota_triangulate_quietly(ctx, &survey, &out->own_site));
    cota_status status = cota_surface_fit_site(&quiet, out->own_site, &linear, &out->own_surface);
    out->surface = out->own_surface;
    out->mesh = out->own_site->mesh;
    return status == COTA_OK ? status : cota_fail(ctx, status, "%s", quiet.message);
}

typedef struct {
    double length, x, y, z, xx, xy, yy, xz, yz;
} moments;

/* Integrals along the toe, about `origin`. Simpson's rule is exact for them. */
static moments moments_of(const cota_lines *toe, cota_point origin)
{
    moments m = {0};
    for (size_t ring = 0; ring < toe->count; ring++)
        for (size_t i = toe->starts[ring] + 1; i < toe->starts[ring + 1]; i++)
            for (int half = 0; half <= 2; half++) {
                const cota_point *a = &toe->points[i - 1], *b = a + 1;
                double weight = cota_plan_distance(a, b) * (half == 1 ? 4 : 1) / 6;
                double x = a->x - origin.x + (b->x - a->x) * half / 2;
                double y = a->y - origin.y + (b->y - a->y) * half / 2;
                double z = a->z - origin.z + (b->z - a->z) * half / 2;
                m = (moments){m.length + weight,     m.x + weight * x,      m.y + weight * y,
                              m.z + weight * z,      m.xx + weight * x * x, m.xy + weight * x * y,
                              m.yy + weight * y * y, m.xz + weight * x * z, m.yz + weight * y * z};
            }
    return m;
}

cota_terrain cota_toe_plane(const cota_lines *toe)
{
    cota_point origin = toe->points[0];
    moments m = moments_of(toe, origin);
    origin = (cota_point){origin.x + m.x / m.length, origin.y + m.y / m.length,
                          origin.z + m.z / m.length};
    m = moments_of(toe, origin);
    double determinant = m.xx * m.yy - m.xy * m.xy;
    cota_terrain plane = {.origin = origin};
    if (determinant > 0)
        plane.slope = (cota_xy){(m.xz * m.yy - m.yz * m.xy) / determinant,
                                (m.yz * m.xx - m.xz * m.xy) / determinant};
    return plane;
}

cota_terrain cota_toe_lowest(const cota_lines *toe, bool is_depth)
{
    double lowest = toe->points[0].z;
    for (size_t i = 1; i < cota_lines_point_count(toe); i++)
        lowest = (is_depth ? cota_max : cota_min)(lowest, toe->points[i].z);
    return cota_terrain_level(lowest);
}
