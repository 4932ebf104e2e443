#include "core/methods/shape/flips.h"

#include "core/base/lanes.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/mesh/build.h"
#include "core/mesh/index.h"
#include "core/methods/shape/fold.h"
#include "core/methods/triangles/sector.h"
#include "core/site/edit.h"

#include <string.h>

enum { TASK_TRIANGLES = 1 << 14, BATCH = 254 };

/* The lesser new triangle keeps this share of the area of the two. */
#define LEAST_AREA 0.02

/* A flip's gain is the share of that curvature which it saves. */
enum { GAIN_STEPS = 16000 };

typedef struct {
    cota_mesh *mesh;
    double most_left;
    cota_simd simd;
    uint16_t *gain;  /* for each half-edge, in GAIN_STEPS */
    uint8_t *stale;  /* for each triangle: its edges must be weighed again */
    uint8_t *chosen; /* for each triangle: 1 + the side to flip, or 0 */
} flipper;

/* Eight edges, each from a to b with c on its left and d on its right. Points 0 to 3 are a, d, b
 * and c, and point 4 + i is the apex beyond the side from point i to the next. */
typedef struct {
    double x[8][COTA_LANES], y[8][COTA_LANES], z[8][COTA_LANES];
    double counts[4][COTA_LANES]; /* 0 for a side with no smooth ground beyond it, else 1 */
    double left[COTA_LANES];      /* the share of the curvature that a flip would leave */
} quads;

COTA_INLINE void load(const cota_mesh *mesh, uint32_t e, int lane, quads *q)
{
    uint32_t twin = mesh->twin[e];
    const uint32_t sides[4] = {cota_edge_next(twin), cota_edge_prev(twin), cota_edge_next(e),
                               cota_edge_prev(e)};
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        uint32_t beyond = cota_edge_across(mesh, sides[i]);
        const cota_point *own = cota_edge_point(mesh, sides[i]);
        const cota_point *apex =
            cota_edge_point(mesh, cota_edge_prev(beyond == COTA_NONE ? sides[i] : beyond));
        q->x[i][lane] = own->x, q->y[i][lane] = own->y, q->z[i][lane] = own->z;
        q->x[4 + i][lane] = apex->x, q->y[4 + i][lane] = apex->y, q->z[4 + i][lane] = apex->z;
        q->counts[i][lane] = beyond != COTA_NONE;
    }
}

COTA_INLINE void weigh_quads(quads *q)
{
    COTA_EACH_LANE (lane) {
        cota_point p[8];
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++)
            p[i] = (cota_point){q->x[i][lane], q->y[i][lane], q->z[i][lane]};
        const cota_xy was[2] = {cota_facet_slope(&p[0], &p[1], &p[2]),
                                cota_facet_slope(&p[2], &p[3], &p[0])};
        const cota_xy will[2] = {cota_facet_slope(&p[3], &p[0], &p[1]),
                                 cota_facet_slope(&p[1], &p[2], &p[3])};
        double own = fabs(cota_fold(&p[0], &p[2], was[0], was[1])), before = own;
        double after = fabs(cota_fold(&p[1], &p[3], will[0], will[1]));
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            const cota_point *from = &p[i], *to = &p[(i + 1) % 4];
            cota_xy outer = cota_facet_slope(to, from, &p[4 + i]);
            before += q->counts[i][lane] * fabs(cota_fold(from, to, outer, was[i / 2]));
            after += q->counts[i][lane] * fabs(cota_fold(from, to, outer, will[(i + 1) / 2 % 2]));
        }
        double near = cota_doubled_area(&p[3], &p[0], &p[1]),
               far = cota_doubled_area(&p[1], &p[2], &p[3]);
        bool is_convex = cota_min(near, far) > LEAST_AREA * (near + far);
        bool is_folded = own > 1e-9 * (fabs(p[0].z) + fabs(p[2].z)); /* by more than rounding */
        q->left[lane] = (is_convex & is_folded) ? after / before : 1;
    }
}

COTA_FOR_EACH_TARGET(weigh_quads, (quads * q), (q));

/* Gains are rounded far more coarsely than the arithmetic, so they do not depend on the end from
 * which an edge is seen, and every tile gets the same. */
static void weigh_edges(const flipper *f, const uint32_t *edges, int count)
{
    quads q;
    for (int first = 0; first < count; first += COTA_LANES) {
        int used = cota_lesser(count - first, COTA_LANES);
        for (int lane = 0; lane < COTA_LANES; lane++)
            load(f->mesh, edges[first + cota_lesser(lane, used - 1)], lane, &q);
        weigh_quads_for[f->simd](&q);
        for (int lane = 0; lane < used; lane++) {
            uint32_t e = edges[first + lane];
            double left = cota_min(q.left[lane], 1);
            f->gain[e] = f->gain[f->mesh->twin[e]] =
                (uint16_t)((left < f->most_left) * (1.37 + GAIN_STEPS * (1 - left)));
        }
    }
}

static uint32_t task_end(const cota_mesh *mesh, size_t task)
{
    size_t end = (task + 1) * TASK_TRIANGLES;
    return end < mesh->triangle_count ? (uint32_t)end : mesh->triangle_count;
}

static bool may_flip(const cota_mesh *mesh, uint32_t e)
{
    return cota_mesh_in_domain(mesh, e / 3) && !cota_mesh_on_boundary(mesh, e) &&
           (!mesh->edge_kind || mesh->edge_kind[e] == COTA_EDGE_FREE);
}

static cota_status weigh(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    const flipper *f = user;
    const cota_mesh *mesh = f->mesh;
    uint32_t edges[BATCH + 3];
    int count = 0;
    for (uint32_t t = (uint32_t)task * TASK_TRIANGLES, end = task_end(mesh, task); t < end; t++) {
        if (!f->stale[t])
            continue;
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            edges[count] = e;
            if (may_flip(mesh, e)) /* one of its two triangles takes it */
                count += (e < mesh->twin[e]) | !f->stale[mesh->twin[e] / 3];
            else
                f->gain[e] = 0;
        }
        if (count >= BATCH) {
            weigh_edges(f, edges, count);
            count = 0;
        }
    }
    weigh_edges(f, edges, count);
    return COTA_OK;
}

/* Whether half-edge a is a better flip than b. Ties go by place, never by number. */
static bool beats(const flipper *f, uint32_t a, uint32_t b)
{
    if (f->gain[a] != f->gain[b])
        return f->gain[a] > f->gain[b];
    const cota_mesh *mesh = f->mesh;
    const cota_point *p = cota_edge_point(mesh, a), *q = cota_edge_point(mesh, cota_edge_next(a));
    const cota_point *r = cota_edge_point(mesh, b), *s = cota_edge_point(mesh, cota_edge_next(b));
    return !cota_point_before(&(cota_point){p->x + q->x, p->y + q->y},
                              &(cota_point){r->x + s->x, r->y + s->y});
}

/* Whether no flip that would change a triangle next to e's own is better than e. */
static bool is_best_nearby(const flipper *f, uint32_t e)
{
    const uint32_t sides[2] = {cota_edge_next(e), cota_edge_prev(e)};
    for (int i = 0; i < 2; i++) {
        uint32_t twin = f->mesh->twin[sides[i]];
        if (!beats(f, e, sides[i]) || (twin != COTA_NONE && !(beats(f, e, cota_edge_next(twin)) &&
                                                              beats(f, e, cota_edge_prev(twin)))))
            return false;
    }
    return true;
}

static cota_status choose(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    const flipper *f = user;
    const cota_mesh *mesh = f->mesh;
    for (uint32_t t = (uint32_t)task * TASK_TRIANGLES, end = task_end(mesh, task); t < end; t++) {
        f->stale[t] = f->chosen[t] = 0;
        const uint16_t *gain = f->gain + 3 * (size_t)t;
        if (!(gain[0] | gain[1] | gain[2]))
            continue;
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++)
            if (f->gain[e] && e < mesh->twin[e] && is_best_nearby(f, e) &&
                is_best_nearby(f, mesh->twin[e]))
                f->chosen[t] = (uint8_t)(1 + e - 3 * t);
    }
    return COTA_OK;
}

static void make_stale(const flipper *f, uint32_t triangle)
{
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++)
        if (f->mesh->twin[e] != COTA_NONE)
            f->stale[f->mesh->twin[e] / 3] = true;
}

static size_t flip_chosen(const flipper *f)
{
    size_t count = 0;
    for (uint32_t t = 0; t < f->mesh->triangle_count; t++) {
        if (!f->chosen[t])
            continue;
        uint32_t e = 3 * t + f->chosen[t] - 1, other = f->mesh->twin[e] / 3;
        cota_edit_flip(f->mesh, e);
        make_stale(f, t);
        make_stale(f, other);
        count++;
    }
    return count;
}

static cota_status flip_in_rounds(cota_context *ctx, flipper *f)
{
    size_t tasks = (f->mesh->triangle_count + TASK_TRIANGLES - 1) / TASK_TRIANGLES;
    memset(f->stale, true, f->mesh->triangle_count);
    for (int round = 0; round < COTA_FLIP_ROUNDS; round++) {
        COTA_TRY(cota_parallel_for(ctx, tasks, weigh, f));
        COTA_TRY(cota_parallel_for(ctx, tasks, choose, f));
        if (!flip_chosen(f))
            break;
    }
    return COTA_OK;
}

cota_status cota_flip_to_heights(cota_context *ctx, cota_mesh *mesh, double least_gain)
{
    size_t count = mesh->triangle_count;
    flipper f = {mesh,
                 1 - least_gain,
                 cota_simd_level(),
                 cota_alloc(3 * count, sizeof *f.gain),
                 cota_alloc(count, 1),
                 cota_alloc(count, 1)};
    cota_status status = f.gain && f.stale && f.chosen ? flip_in_rounds(ctx, &f)
                                                       : cota_fail_memory(ctx, "the triangulation");
    free(f.gain);
    free(f.stale);
    free(f.chosen);
    COTA_TRY(status);
    COTA_TRY(cota_mesh_compact(ctx, mesh));
    return cota_mesh_index_build(ctx, mesh);
}
