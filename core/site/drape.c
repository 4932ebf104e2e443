/* Heights for 2D lines. Nothing is extrapolated: a line is cut off where it leaves the hull. */
#include "core/mesh/index.h"
#include "core/site/lines.h"

#include <stdlib.h>

typedef struct {
    cota_constrainer *c;
    cota_segments *segments;
    uint32_t hint;
    size_t cut_count;
    cota_point first_cut;
} draper;

cota_status cota_segments_without_heights(const cota_editor *editor, const cota_lines *lines,
                                          uint8_t kind, cota_segments *list)
{
    for (size_t n = 0; n < lines->count; n++)
        for (size_t i = lines->starts[n]; i + 1 < lines->starts[n + 1]; i++) {
            cota_segment s = {{lines->points[i], lines->points[i + 1]}, .kind = kind};
            if (!isnan(s.end[0].z) && !isnan(s.end[1].z))
                continue;
            s = cota_segment_forward(s);
            s.zone = cota_segment_zone(editor->mesh, s.end);
            COTA_TRY(cota_segments_add(editor->ctx, list, s));
        }
    return COTA_OK;
}

/* False if nothing is left. */
static bool clip_to_hull(draper *d, cota_segment *s)
{
    const cota_point from = s->end[0], to = s->end[1];
    cota_range part = cota_hull_clip_segment(&d->c->hull, &from, &to);
    if ((part.low > 0 || part.high < 1) && d->cut_count++ == 0)
        d->first_cut = part.high < 1 ? to : from;
    s->end[0] = cota_point_between(&from, &to, part.low);
    s->end[1] = cota_point_between(&from, &to, part.high);
    return part.low < part.high;
}

/* Notes the triangle in `number`, as a hint for later. False if the end is outside the hull. */
static bool take_height(draper *d, cota_segment *s, int end, bool takes_in)
{
    const cota_mesh *mesh = d->c->editor.mesh;
    cota_point *p = &s->end[end];
    if (takes_in)
        d->hint = cota_hull_take_in(&d->c->hull, mesh, d->hint, p);
    cota_mesh_spot spot = cota_mesh_walk(mesh, p->x, p->y, d->hint);
    d->hint = s->number[end] = spot.triangle;
    p->z = cota_triangle_height(mesh, spot.triangle, p->x, p->y);
    return spot.beyond == COTA_NONE;
}

static void take_heights(draper *d)
{
    size_t kept = 0;
    for (size_t i = 0; i < d->segments->count; i++) {
        cota_segment s = d->segments->items[i];
        if (!take_height(d, &s, 0, false) || !take_height(d, &s, 1, false)) {
            if (!clip_to_hull(d, &s))
                continue;
            take_height(d, &s, 0, true);
            take_height(d, &s, 1, true);
        }
        d->segments->items[kept++] = s;
    }
    d->segments->count = kept;
}

static cota_status drape(draper *d, cota_segments *list)
{
    cota_context *ctx = d->c->editor.ctx;
    bool are_faults = d->segments->items->kind == COTA_EDGE_STEP;
    cota_segments_sort(d->segments);
    COTA_TRY(cota_hull_trace(ctx, d->c->editor.mesh, &d->c->hull));
    take_heights(d);
    for (size_t i = 0; i < d->segments->count; i++) {
        const cota_segment *s = &d->segments->items[i];
        uint32_t from, to;
        COTA_TRY(cota_constrain_point(d->c, s->end[0], s->number[0], &from));
        COTA_TRY(cota_constrain_point(d->c, s->end[1], s->number[1], &to));
        COTA_TRY(cota_segments_connect(&d->c->editor, list, from, to, s->kind));
        COTA_TRY(i % 4096 ? COTA_OK : cota_poll(ctx));
    }
    if (d->cut_count && !are_faults) /* a fault is meant to run right across */
        cota_warn(ctx,
                  "%zu segment%s of lines without heights reach%s outside the points, as at "
                  "(%.12g, %.12g). Only the parts inside are used; give the lines heights to "
                  "extend the surface.",
                  d->cut_count, d->cut_count == 1 ? "" : "s", d->cut_count == 1 ? "es" : "",
                  d->first_cut.x, d->first_cut.y);
    if (are_faults && !list->count)
        cota_warn(ctx, "no fault lies among the points, so none is used.\nCheck the CRS of both, "
                       "and the order of x and y.");
    return COTA_OK;
}

cota_status cota_segments_drape(cota_constrainer *c, cota_segments *list)
{
    draper d = {c, list, COTA_NONE};
    cota_segments draped = {0};
    cota_status status = list->count ? drape(&d, &draped) : COTA_OK;
    list->count = 0;
    if (status == COTA_OK)
        status = cota_segments_lay(c, &draped, COTA_SEGMENT_DRAPED);
    free(draped.items);
    return status;
}
