#include "core/methods/triangles/slopes.h"

#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/methods/triangles/barycentric.h"
#include "core/methods/triangles/estimators.h"
#include "core/methods/triangles/slope_limiter.h"
#include "core/methods/triangles/stencil.h"

enum { LITTLE, AKIMA, FIT };
enum { SECTOR_BATCH = 4096 };

const cota_param cota_slope_params[] = {COTA_SLOPE_PARAMS, {NULL}};

static int estimator_of(const cota_params *params)
{
    return cota_param_given(params, "nc") ? AKIMA : cota_param_int(params, "derivatives");
}

cota_reach cota_slopes_reach(const cota_params *params)
{
    const cota_reach reaches[] = {{COTA_REACH_MESH, .rings = 1},
                                  {COTA_REACH_MESH, .rings = cota_param_int(params, "nc")},
                                  {COTA_REACH_MESH, .steps = COTA_NEIGHBOURHOOD_STEPS}};
    return reaches[estimator_of(params)];
}

cota_reach cota_hessians_reach(const cota_params *params)
{
    cota_reach reach = cota_slopes_reach(params);
    reach.rings *= 2; /* but for `fit`, they are the slopes of the slopes */
    return reach;
}

/* ---- Sectors ---- */

static bool starts_sector(const cota_mesh *mesh, uint32_t e)
{
    return cota_mesh_in_domain(mesh, e / 3) && cota_edge_across(mesh, e) == COTA_NONE;
}

/* Gives each sector after a point's first a slot of its own, and lists those sectors. */
static cota_status number_sectors(cota_context *ctx, const cota_mesh *mesh, cota_slopes *slopes)
{
    size_t capacity = 0;
    uint32_t *first = slopes->first_sector =
        cota_alloc_copy(mesh->vertex_edge, mesh->point_count, sizeof *first);
    if (!first)
        return cota_fail_memory(ctx, "the sides of the breaklines");
    for (uint32_t v = 0; mesh->outside && v < mesh->point_count; v++)
        if (first[v] != COTA_NONE && !cota_mesh_in_domain(mesh, first[v] / 3))
            first[v] = cota_first_sector(mesh, v);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (!starts_sector(mesh, e))
            continue;
        first[mesh->vertex[e]] = cota_first_sector(mesh, mesh->vertex[e]);
        if (e == first[mesh->vertex[e]])
            continue;
        if (!slopes->own_slot)
            slopes->slot = slopes->own_slot =
                cota_alloc_copy(mesh->vertex, 3 * (size_t)mesh->triangle_count, sizeof(uint32_t));
        size_t extra = slopes->count - mesh->point_count;
        if (!slopes->own_slot || !COTA_RESERVE(slopes->extra, capacity, extra + 1))
            return cota_fail_memory(ctx, "the sides of the breaklines");
        COTA_EACH_SECTOR_EDGE (member, mesh, e)
            slopes->own_slot[member] = (uint32_t)slopes->count;
        slopes->extra[extra] = e;
        slopes->count++;
    }
    return COTA_OK;
}

/* ---- Creases ---- */

/* A direction from a point, and the slope that a breakline has in it. */
typedef struct {
    cota_xy unit;
    double slope;
} ray;

static ray ray_to(const cota_point *from, const cota_point *to)
{
    cota_xy step = cota_step(from, to);
    double length = cota_max(sqrt(cota_dot(step, step)), 1e-300);
    return (ray){{step.x / length, step.y / length}, (to->z - from->z) / length};
}

static ray combine(ray a, ray b, double sign)
{
    cota_xy sum = {a.unit.x + sign * b.unit.x, a.unit.y + sign * b.unit.y};
    double length = sqrt(cota_dot(sum, sum));
    return (ray){{sum.x / length, sum.y / length}, (a.slope + sign * b.slope) / length};
}

static void follow(ray r, cota_xy *slope)
{
    double miss = r.slope - cota_dot(*slope, r.unit);
    slope->x += miss * r.unit.x;
    slope->y += miss * r.unit.y;
}

/* The largest rise along a side of the sector, of the ground or of its tangent plane. */
static double relief_of(const cota_mesh *mesh, uint32_t sector, cota_xy slope)
{
    const cota_point *point = cota_edge_point(mesh, sector);
    double relief = 0;
    COTA_EACH_SECTOR_EDGE (e, mesh, sector) {
        const cota_point *end = cota_edge_point(mesh, cota_edge_next(e));
        relief = cota_max(relief, fabs(end->z - point->z));
        relief = cota_max(relief, fabs(cota_dot(slope, cota_step(point, end))));
    }
    return relief;
}

/* Turns the sector's tangent plane to hold the breaklines that bound it. Two lines fix the plane
 * only at a corner; where one merely bends, the ground beside it keeps its own cross slope. */
static void follow_creases(const cota_mesh *mesh, const cota_slopes *slopes, uint32_t sector)
{
    if (cota_edge_across(mesh, sector) != COTA_NONE)
        return;
    uint32_t last = sector;
    COTA_EACH_SECTOR_EDGE (e, mesh, sector)
        last = cota_edge_prev(e);
    bool opens = cota_edge_is_crease(mesh, sector), closes = cota_edge_is_crease(mesh, last);
    if (!opens && !closes)
        return;
    const cota_point *point = cota_edge_point(mesh, sector);
    ray a = ray_to(point, cota_edge_point(mesh, opens ? cota_edge_next(sector) : last));
    ray b = closes ? ray_to(point, cota_edge_point(mesh, last)) : a;
    double cosine = cota_dot(a.unit, b.unit), sign = cosine < 0 ? -1 : 1;
    bool is_corner = cota_cross(a.unit, b.unit) > 0.25 && cosine > -0.6;
    ray along = combine(a, b, sign);
    uint32_t slot = slopes->slot[sector];
    double relief = relief_of(mesh, sector, slopes->first[slot]);
    follow(along, &slopes->first[slot]);
    if (is_corner)
        follow(combine(a, b, -sign), &slopes->first[slot]);
    cota_limit_slope(mesh, sector, relief, &slopes->first[slot]); /* a short link may be steep */
    if (!slopes->second)
        return;
    cota_hessian *hessian = &slopes->second[slot];
    if (is_corner)
        *hessian = (cota_hessian){0, 0, 0};
    else
        cota_hessian_reduce(hessian, along.unit,
                            cota_hessian_along(hessian, along.unit, along.unit));
    cota_limit_hessian(mesh, sector, relief, hessian);
}

cota_status cota_follow_creases(cota_context *ctx, const cota_slope_job *job,
                                const uint32_t *sectors, size_t count)
{
    (void)ctx;
    for (size_t i = 0; i < count; i++)
        follow_creases(job->mesh, job->slopes, sectors[i]);
    return COTA_OK;
}

/* ---- Passes over every sector ---- */

typedef struct {
    cota_slope_job job;
    cota_estimator run;
} pass;

static cota_status run_task(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)slot;
    const pass *p = user;
    const cota_mesh *mesh = p->job.mesh;
    size_t end = (index + 1) * SECTOR_BATCH, slots = p->job.slopes->count, count = 0;
    const uint32_t *first =
        p->job.slopes->first_sector ? p->job.slopes->first_sector : mesh->vertex_edge;
    uint32_t sectors[SECTOR_BATCH];
    for (size_t i = index * SECTOR_BATCH; i < end && i < slots; i++) {
        sectors[count] =
            i < mesh->point_count ? first[i] : p->job.slopes->extra[i - mesh->point_count];
        count += sectors[count] != COTA_NONE;
    }
    return p->run(ctx, &p->job, sectors, count);
}

cota_status cota_slopes_pass(cota_context *ctx, const cota_slope_job *job, cota_estimator run)
{
    return cota_parallel_for(ctx, (job->slopes->count + SECTOR_BATCH - 1) / SECTOR_BATCH, run_task,
                             &(pass){*job, run});
}

cota_status cota_slopes_begin(cota_context *ctx, const cota_mesh *mesh, int order, cota_slopes *out)
{
    *out = (cota_slopes){.slot = mesh->vertex, .count = mesh->point_count};
    if (mesh->edge_kind || mesh->outside)
        COTA_TRY(number_sectors(ctx, mesh, out));
    out->first = cota_alloc(out->count, sizeof *out->first);
    if (order > 1)
        out->second = cota_alloc(out->count, sizeof *out->second);
    if (!out->first || (order > 1 && !out->second))
        return cota_fail_memory(ctx, "the slopes");
    return COTA_OK;
}

cota_status cota_slopes_estimate(cota_context *ctx, const cota_mesh *mesh,
                                 const cota_params *params, int order, cota_slopes *out)
{
    *out = (cota_slopes){0};
    int estimator = estimator_of(params);
    if (cota_param_given(params, "derivatives") &&
        cota_param_int(params, "derivatives") != estimator)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s: nc belongs to derivatives=akima.\nLeave out nc or derivatives.",
                         params->method->name);
    cota_slope_job job = {mesh, out, estimator == AKIMA ? cota_param_int(params, "nc") : 0};
    COTA_TRY(cota_slopes_begin(ctx, mesh, order, out));
    COTA_TRY(cota_slopes_pass(ctx, &job, estimator == FIT ? cota_fit_slopes : cota_planes_slopes));
    if (order > 1 && estimator != FIT)
        COTA_TRY(cota_slopes_pass(ctx, &job, cota_planes_hessians));
    return mesh->edge_kind ? cota_slopes_pass(ctx, &job, cota_follow_creases) : COTA_OK;
}

void cota_slopes_free(cota_slopes *slopes)
{
    free(slopes->first);
    free(slopes->second);
    free(slopes->own_slot);
    free(slopes->extra);
    free(slopes->first_sector);
    *slopes = (cota_slopes){0};
}
