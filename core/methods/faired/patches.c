/* C1 quintic patches over the shots and the nodes, with slopes from the plate or from local
 * kriging. They share the element and the limiter of its edges with `shape_preserving`.
 *
 * On the plate a patch passes its corners' heights only on a slope, where that makes no pit or
 * hump. Where points sample the ground evenly, none was put on the summit. There it may reach the
 * heights of the neighbours, and pass those as far as the ground is smooth beyond doubt. */
#include "core/base/memory.h"
#include "core/methods/faired/faired.h"
#include "core/methods/shape/kriging_pass.h"

/* The share of the rise on both sides of a point of the plate by which patches may pass it. */
#define SLOPE_SHARE 0.4

typedef struct {
    cota_shape shape;
    const cota_plate *plate; /* during the fit */
} faired;

static void store(void *user, const cota_kriged_fan *fan)
{
    cota_shape *shape = user;
    shape->point[shape->patches.slopes.slot[fan->sector]] =
        (cota_point_shape){.smooth = (uint8_t)(COTA_FULLY * cota_clamp(fan->smoothness, 0, 1)),
                           .unevenness = cota_shorten(INFINITY)};
    cota_shape_take_fan(shape, fan);
}

/* The plate is fair already, so a mean of the triangles' slopes will do. Max's weights favour the
 * near corners, and give a sliver no say. */
static void take_mean_slope(cota_shape *shape, uint32_t sector)
{
    const cota_mesh *mesh = shape->patches.base.mesh;
    const cota_point *p = cota_edge_point(mesh, sector);
    double x = 0, y = 0, total = 0;
    COTA_EACH_SECTOR_EDGE (e, mesh, sector) {
        const cota_point *a = cota_edge_point(mesh, cota_edge_next(e)),
                         *b = cota_edge_point(mesh, cota_edge_prev(e));
        cota_xy u = cota_step(p, a), v = cota_step(p, b);
        double weight = 1 / (cota_dot(u, u) * cota_dot(v, v));
        x += weight * ((a->z - p->z) * v.y - (b->z - p->z) * u.y);
        y += weight * ((b->z - p->z) * u.x - (a->z - p->z) * v.x);
        total += weight * cota_cross(u, v);
    }
    uint32_t slot = shape->patches.slopes.slot[sector];
    shape->patches.slopes.first[slot] =
        total > 0 && isfinite((x + y) / total) ? (cota_xy){x / total, y / total} : (cota_xy){0, 0};
    shape->point[slot] = (cota_point_shape){.unevenness = cota_shorten(INFINITY)};
}

static cota_status estimate(cota_context *ctx, const cota_slope_job *job, const uint32_t *sectors,
                            size_t count)
{
    faired *s = job->user;
    uint32_t *sorted =
        cota_alloc(count, sizeof *sorted); /* quick ones first, and thorough ones last */
    if (!sorted)
        return cota_fail_memory(ctx, "the slopes");
    size_t quick = 0, last = count;
    for (size_t i = 0; i < count; i++) {
        cota_effort effort = s->plate->effort[job->mesh->vertex[sectors[i]]];
        if (effort >= COTA_EFFORT_NARROW)
            take_mean_slope(&s->shape, sectors[i]);
        else
            sorted[effort == COTA_EFFORT_QUICK ? quick++ : --last] = sectors[i];
    }
    cota_status status =
        quick ? cota_krige_sectors(ctx, job->mesh, sorted, quick, true, store, s) : COTA_OK;
    if (status == COTA_OK && last < count)
        status = cota_krige_sectors(ctx, job->mesh, sorted + last, count - last, false, store, s);
    free(sorted);
    return status;
}

static void set_room(faired *s, uint32_t sector)
{
    const cota_mesh *mesh = s->plate->mesh;
    uint32_t point = mesh->vertex[sector];
    cota_point_shape *own = &s->shape.point[s->shape.patches.slopes.slot[sector]];
    double z = mesh->points[point].z, smooth = own->smooth, count = 1;
    cota_range rise = {0, 0};
    COTA_EACH_SECTOR_EDGE (e, mesh, sector) {
        double other = cota_edge_point(mesh, cota_edge_next(e))->z - z;
        rise = (cota_range){cota_min(other, rise.low), cota_max(other, rise.high)};
        smooth += cota_shape_at(&s->shape, cota_edge_next(e))->smooth;
        count++;
    }
    smooth /= COTA_FULLY * count;
    if (cota_plate_has(s->plate, point)) {
        own->below = own->above = cota_shorten(SLOPE_SHARE * cota_min(rise.high, -rise.low));
        return;
    }
    cota_range room = cota_widen_heights((cota_range){z + rise.low, z + rise.high},
                                         smooth * smooth * (rise.high - rise.low));
    own->below = cota_shorten(cota_max(z - room.low, 0));
    own->above = cota_shorten(cota_max(room.high - z, 0));
}

static cota_status set_rooms(cota_context *ctx, const cota_slope_job *job, const uint32_t *sectors,
                             size_t count)
{
    (void)ctx;
    for (size_t i = 0; i < count; i++)
        set_room(job->user, sectors[i]);
    return COTA_OK;
}

/* The bulge of the cubic from `from` to `to`, at the probe nearer to `from`. */
static cota_short_float cubic_bulge(const cota_shape *shape, uint32_t from, uint32_t to)
{
    const cota_mesh *mesh = shape->patches.base.mesh;
    const cota_slopes *slopes = &shape->patches.slopes;
    const cota_point *a = cota_edge_point(mesh, from), *b = cota_edge_point(mesh, to);
    double first = cota_dot(slopes->first[slopes->slot[from]], cota_step(a, b)) - (b->z - a->z);
    double last = (b->z - a->z) - cota_dot(slopes->first[slopes->slot[to]], cota_step(a, b));
    return cota_shorten((4 * first + 2 * last) / 27);
}

/* The plate is fair already, so its edges are plain cubics. */
static cota_status make_cubic(cota_context *ctx, const cota_slope_job *job, const uint32_t *sectors,
                              size_t count)
{
    (void)ctx;
    faired *s = job->user;
    for (size_t i = 0; i < count; i++) {
        if (!cota_plate_has(s->plate, job->mesh->vertex[sectors[i]]))
            continue;
        COTA_EACH_SECTOR_EDGE (e, job->mesh, sectors[i]) {
            uint32_t back = cota_edge_prev(e);
            s->shape.edge[e].along = cubic_bulge(&s->shape, e, cota_edge_next(e));
            if (cota_edge_across(job->mesh, back) == COTA_NONE)
                s->shape.edge[back].across = cubic_bulge(&s->shape, e, back);
        }
    }
    return COTA_OK;
}

static cota_status shape_patches(cota_context *ctx, faired *s)
{
    const cota_mesh *mesh = s->plate->mesh;
    COTA_TRY(cota_shape_begin(ctx, &s->shape));
    cota_slope_job job = {mesh, &s->shape.patches.slopes, .user = s};
    COTA_TRY(cota_slopes_pass(ctx, &job, estimate));
    COTA_TRY(cota_slopes_pass(ctx, &job, set_rooms));
    if (mesh->edge_kind)
        COTA_TRY(cota_slopes_pass(ctx, &job, cota_follow_creases));
    COTA_TRY(cota_slopes_pass(ctx, &job, cota_plate_limit_slopes));
    if (s->plate->shots.count)
        COTA_TRY(cota_slopes_pass(ctx, &job, make_cubic));
    return cota_shape_limit_edges(ctx, &s->shape);
}

cota_status cota_plate_lay_patches(const cota_plate *plate, const cota_params *params,
                                   cota_surface **out)
{
    cota_patch_surface *patches;
    COTA_TRY(cota_patch_surface_new(plate->ctx, plate->site, params, &cota_quintic_element,
                                    sizeof(faired), &patches));
    faired *s = (faired *)patches;
    s->shape.bounds = cota_params_bounds(params);
    s->plate = plate;
    cota_status status = shape_patches(plate->ctx, s);
    s->plate = NULL;
    if (status == COTA_OK)
        *out = &patches->base;
    else
        cota_surface_free(&patches->base);
    return status;
}
