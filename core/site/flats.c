/* The rings as they were given, which may touch and overlap, get their levels. They are then
 * replaced by the outlines of the level ground, which keep apart. */
#include "core/site/flats.h"

#include "core/base/memory.h"
#include "core/base/sort.h"
#include "core/base/survey.h"
#include "core/mesh/index.h"
#include "core/mesh/segments.h"
#include "core/site/constrain.h"

enum { SHORE_SAMPLES = 1001 };

typedef cota_flat_ring ring;

typedef struct {
    cota_context *ctx;
    cota_flats *flats;
    cota_site *ground; /* the survey without its flat areas; NULL if no ring needs it */
    cota_hull hull;    /* of the ground */
    double *heights;
    size_t height_capacity;
    cota_flat_trace trace;
} leveller;

static bool ring_holds(const ring *r, double x, double y)
{
    if (!cota_box_holds(&r->box, x, y))
        return false;
    bool inside = false;
    for (const cota_point *p = r->points; p + 1 < r->points + r->count; p++)
        if ((p->y > y) != (p[1].y > y))
            inside ^= (cota_twice_area(p, p + 1, &(cota_point){x, y, 0}) > 0) == (p[1].y > y);
    return inside;
}

/* The smallest ring that holds the place, of those before number `end`; NULL if none does. */
static const ring *ring_at(const cota_flats *flats, double x, double y, size_t end)
{
    const uint32_t *near = NULL;
    for (size_t i = cota_box_grid_near(&flats->grid, x, y, &near); i-- > 0;)
        if (near[i] < end && ring_holds(&flats->rings[near[i]], x, y))
            return &flats->rings[near[i]];
    return NULL;
}

static bool are_twins(const ring *a, const ring *b)
{
    return fabs(fabs(a->area) - fabs(b->area)) <= 1e-9 * fabs(a->area);
}

const ring *cota_flats_area_at(const cota_flats *flats, double x, double y)
{
    const ring *r = ring_at(flats, x, y, flats->count), *holed = NULL;
    for (; r && (r->shell || r == holed); r = ring_at(flats, x, y, (size_t)(r - flats->rings)))
        holed = r->shell ? r->shell : holed;
    return r;
}

double cota_flats_level(const cota_flats *flats, double x, double y)
{
    const ring *r = ring_at(flats, x, y, flats->count);
    return r && r->area > 0 ? r->level : NAN;
}

static double area_of(const cota_point *points, size_t count)
{
    double area = 0;
    for (size_t i = 0; i + 1 < count; i++)
        area += cota_twice_area(points, &points[i], &points[i + 1]) / 2;
    return area;
}

void cota_flat_ring_orient(cota_point *points, size_t count, bool may_be_island)
{
    if ((area_of(points, count) < 0) == may_be_island)
        return;
    for (size_t i = 0; i < count / 2; i++) {
        cota_point first = points[i];
        points[i] = points[count - 1 - i];
        points[count - 1 - i] = first;
    }
}

/* Sorts them. NaN if there are none. */
static double median_of(double *heights, size_t count)
{
    qsort(heights, count, sizeof *heights, cota_ascending);
    return count ? heights[(count - 1) / 2] : NAN;
}

static cota_status describe_ring(leveller *l, const cota_point *points, size_t count, ring *out)
{
    *out = (ring){points, count, area_of(points, count), cota_box_of(points, count)};
    if (!COTA_RESERVE(l->heights, l->height_capacity, count + SHORE_SAMPLES))
        return cota_fail_memory(l->ctx, "the flat areas");
    size_t known = 0;
    for (size_t i = 0; i + 1 < count; i++)
        if (!isnan(points[i].z))
            l->heights[known++] = points[i].z;
    out->level = out->own = median_of(l->heights, known);
    if (known && l->heights[known - 1] - l->heights[0] > COTA_SAME_HEIGHT)
        cota_warn(l->ctx,
                  "the flat area at (%.12g, %.12g) has heights from %.10g to %.10g, and is kept "
                  "level at %.10g.\nGive it as -breaklines if it is meant to slope.",
                  points->x, points->y, l->heights[0], l->heights[known - 1], out->own);
    return COTA_OK;
}

static int compare_areas(const void *left, const void *right)
{
    const ring *a = left, *b = right;
    if (fabs(a->area) != fabs(b->area))
        return fabs(a->area) > fabs(b->area) ? -1 : 1;
    return cota_compare_places(&(cota_point){a->box.xmin, a->box.ymin, 0},
                               &(cota_point){b->box.xmin, b->box.ymin, 0});
}

/* A place just inside the ring's longest side. */
static cota_xy place_inside(const ring *r)
{
    const cota_point *side = r->points;
    for (const cota_point *p = r->points; p + 1 < r->points + r->count; p++)
        side = cota_plan_distance(p, p + 1) > cota_plan_distance(side, side + 1) ? p : side;
    cota_point middle = cota_point_between(side, side + 1, 0.5);
    double inward = copysign(1e-3, r->area);
    return (cota_xy){middle.x - inward * (side[1].y - side->y),
                     middle.y + inward * (side[1].x - side->x)};
}

static const ring *shell_of(const cota_flats *flats, const ring *r)
{
    cota_xy place = place_inside(r);
    const ring *around = ring_at(flats, place.x, place.y, (size_t)(r - flats->rings));
    while (around && !around->shell && are_twins(around, r))
        around = ring_at(flats, place.x, place.y, (size_t)(around - flats->rings));
    bool is_hole = r->area < 0 && around && !around->shell &&
                   (isnan(r->own) || r->own == around->own) &&
                   cota_box_holds(&around->box, r->box.xmin, r->box.ymin) &&
                   cota_box_holds(&around->box, r->box.xmax, r->box.ymax);
    return is_hole ? around : NULL;
}

/* The median height of the ground along the ring, which a bank or a blunder does not move. */
static double shore_level(const leveller *l, const ring *r)
{
    const cota_mesh *mesh = l->ground->mesh;
    const cota_point *last = r->points + r->count - 1;
    double length = 0;
    for (const cota_point *p = r->points; p < last; p++) {
        cota_range part = cota_hull_clip_segment(&l->hull, p, p + 1);
        length += cota_max(part.high - part.low, 0) * cota_plan_distance(p, p + 1);
    }
    size_t count = 0, wanted = r->count < SHORE_SAMPLES / 16 ? 16 * r->count + 1 : SHORE_SAMPLES;
    double step = length / (double)wanted, passed = 0;
    uint32_t t = COTA_NONE;
    for (const cota_point *p = r->points; p < last && length > 0; p++) {
        cota_range part = cota_hull_clip_segment(&l->hull, p, p + 1);
        double side = cota_plan_distance(p, p + 1),
               end = passed + cota_max(part.high - part.low, 0) * side;
        for (; count < wanted && ((double)count + 0.5) * step < end; count++) {
            cota_point at = cota_point_between(
                p, p + 1, part.low + (((double)count + 0.5) * step - passed) / side);
            t = cota_hull_take_in(&l->hull, mesh, t, &at);
            l->heights[count] = cota_triangle_height(mesh, t, at.x, at.y);
        }
        passed = end;
    }
    return median_of(l->heights, count);
}

/* An outline without heights is cut off at the hull, like any 2D line. */
static cota_status add_outlines(const leveller *l, cota_lines_builder *lines)
{
    const cota_lines *rings = &l->trace.rings.lines;
    for (size_t n = 0; n < rings->count; n++)
        for (size_t i = rings->starts[n]; i + 1 < rings->starts[n + 1]; i++) {
            const cota_point *p = &rings->points[i];
            cota_range part = l->trace.is_found[i] ? cota_hull_clip_segment(&l->hull, p, p + 1)
                                                   : (cota_range){0, 1};
            const cota_point ends[] = {cota_point_between(p, p + 1, part.low),
                                       cota_point_between(p, p + 1, part.high)};
            if (part.low < part.high)
                COTA_TRY(cota_lines_add(l->ctx, lines, ends, 2));
        }
    return COTA_OK;
}

static cota_status build_ground(leveller *l, const cota_survey_data *survey)
{
    if (l->ground)
        return COTA_OK;
    cota_survey_data copy;
    COTA_TRY(cota_survey_copy(l->ctx, survey, &copy));
    copy.max_edge = 0;
    copy.breakline_curve = COTA_CURVE_STRAIGHT;
    COTA_TRY(cota_site_build_quietly(l->ctx, &copy, &l->ground));
    return cota_hull_trace(l->ctx, l->ground->mesh, &l->hull);
}

static cota_status level_rings(leveller *l, const cota_survey_data *survey)
{
    const cota_flats *flats = l->flats;
    const ring *lost = NULL, *found = NULL;
    size_t lost_count = 0, found_count = 0;
    for (ring *r = flats->rings; r < flats->rings + flats->count; r++) {
        r->shell = shell_of(flats, r);
        if (r->shell) {
            r->level = r->shell->level;
        } else if (isnan(r->own)) {
            COTA_TRY(build_ground(l, survey));
            r->level = shore_level(l, r);
            if (isnan(r->level) ? !lost_count++ : !found_count++)
                *(isnan(r->level) ? &lost : &found) = r;
        }
        COTA_TRY(cota_poll(l->ctx));
    }
    if (lost)
        cota_warn(l->ctx,
                  "%zu flat area%s no height and no shore among the points, as at (%.12g, %.12g), "
                  "and %s not used.\nCheck the CRS, or give the polygons heights.",
                  lost_count, lost_count == 1 ? " has" : "s have", lost->points->x, lost->points->y,
                  lost_count == 1 ? "is" : "are");
    if (found)
        cota_inform(l->ctx, "the %sflat area takes the level of its shore, %.6g",
                    found_count > 1 ? "largest " : "", found->level);
    return COTA_OK;
}

static cota_status index_rings(leveller *l, const cota_lines *rings)
{
    cota_flats *flats = l->flats;
    cota_flats_free(flats);
    flats->rings = cota_alloc(rings->count, sizeof *flats->rings);
    flats->boxes = cota_alloc(rings->count, sizeof *flats->boxes);
    if (!flats->rings || !flats->boxes)
        return cota_fail_memory(l->ctx, "the flat areas");
    for (size_t n = 0; n < rings->count; n++)
        COTA_TRY(describe_ring(l, rings->points + rings->starts[n],
                               rings->starts[n + 1] - rings->starts[n], &flats->rings[n]));
    flats->count = rings->count;
    qsort(flats->rings, flats->count, sizeof *flats->rings, compare_areas);
    for (size_t n = 0; n < flats->count; n++)
        flats->boxes[n] = flats->rings[n].box;
    return cota_box_grid_build(l->ctx, flats->boxes, flats->count, &flats->grid);
}

static cota_status outline_all(leveller *l, const cota_lines *rings, cota_survey_data *survey)
{
    COTA_TRY(index_rings(l, rings));
    COTA_TRY(level_rings(l, survey));
    COTA_TRY(cota_flats_trace(l->ctx, l->flats, &l->trace));
    COTA_TRY(index_rings(l, &l->trace.rings.lines));
    cota_lines_builder lines = cota_lines_resume(&survey->breaklines);
    cota_status status = add_outlines(l, &lines);
    survey->breaklines = lines.lines;
    return status;
}

cota_status cota_flats_outline(cota_context *ctx, const cota_lines *rings, cota_survey_data *survey,
                               cota_flats *out)
{
    *out = (cota_flats){0};
    leveller l = {ctx, out};
    cota_status status = rings->count ? outline_all(&l, rings, survey) : COTA_OK;
    cota_site_free(l.ground);
    out->outlines = l.trace.rings.lines;
    free(l.trace.is_found);
    free(l.hull.corners);
    free(l.heights);
    return status;
}

void cota_flats_free(cota_flats *flats)
{
    cota_box_grid_free(&flats->grid);
    free(flats->rings);
    free(flats->boxes);
    cota_lines_free(&flats->outlines);
    *flats = (cota_flats){0};
}
