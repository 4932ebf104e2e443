#include "core/methods/shape/kriging_pass.h"

#include "core/base/memory.h"

/* The neighbours that a fit wants at least; whole layers bring that to about 21 and 12. */
enum { WANTED = 18, WANTED_IF_QUICK = 7 };

/* Sectors with stencils of one size, waiting until there is one for each lane. */
typedef struct {
    cota_spline_problems problems;
    uint32_t sector[COTA_LANES];
    int probed[COTA_LANES]; /* how many of the first neighbours are the sector's own, in order */
    int used;
} queue;

typedef struct {
    const cota_mesh *mesh;
    bool quick;
    cota_fan_visitor *visit;
    void *user;
    cota_kriging_solver *solve;
    queue queues[COTA_MAX_STENCIL + 1];
} estimator;

static cota_point neighbour(const queue *q, int i, int lane)
{
    return (cota_point){q->problems.x[i][lane], q->problems.y[i][lane], q->problems.z[i][lane]};
}

static void report(const estimator *s, const queue *q, const cota_kriging_answers *a, int lane)
{
    cota_kriged_fan f;
    f.neighbours = q->problems.count;
    f.sector = q->sector[lane];
    f.count = q->probed[lane] ? q->probed[lane] : (int)q->problems.adjacent[lane];
    f.is_closed = cota_edge_across(s->mesh, f.sector) != COTA_NONE;
    f.step[0] = f.step[f.count] = neighbour(q, 0, lane);
    for (int i = 0; i < f.count; i++) {
        f.step[i] = neighbour(q, i, lane);
        f.bulge[i] = a->rise[i][lane] - COTA_PROBE_AT * f.step[i].z;
    }
    bool is_sound = isfinite(a->x[lane] + a->y[lane]);
    f.slope = is_sound ? (cota_xy){a->x[lane], a->y[lane]} : (cota_xy){0, 0};
    f.probed = is_sound ? q->probed[lane] : 0;
    f.smoothness = a->smoothness[lane];
    f.roughness = a->roughness[lane];
    f.roundness = a->roundness[lane];
    s->visit(s->user, &f);
}

static void solve_queue(const estimator *s, queue *q)
{
    cota_kriging_answers answers;
    s->solve(&q->problems, s->quick, &answers);
    for (int lane = 0; lane < q->used; lane++)
        report(s, q, &answers, lane);
    q->used = 0;
}

static void enqueue(estimator *s, uint32_t sector)
{
    cota_neighbourhood stencil;
    int wanted = s->quick ? WANTED_IF_QUICK : WANTED;
    cota_neighbourhood_gather(s->mesh, sector, wanted, wanted, &stencil);
    queue *q = &s->queues[stencil.count];
    int lane = q->used++;
    cota_spline_problems_set(&q->problems, lane, s->mesh, sector, &stencil);
    q->sector[lane] = sector;
    q->probed[lane] = stencil.thinned ? 0 : stencil.own;
    if (q->used == COTA_LANES)
        solve_queue(s, q);
}

cota_status cota_krige_sectors(cota_context *ctx, const cota_mesh *mesh, const uint32_t *sectors,
                               size_t count, bool quick, cota_fan_visitor *visit, void *user)
{
    static cota_kriging_solver *const solvers[] = COTA_TARGETS(cota_local_kriging);
    estimator *s = cota_alloc_zero(1, sizeof *s);
    if (!s)
        return cota_fail_memory(ctx, "the slopes");
    s->mesh = mesh;
    s->quick = quick;
    s->visit = visit;
    s->user = user;
    s->solve = solvers[cota_simd_level()];
    for (size_t i = 0; i < count; i++)
        enqueue(s, sectors[i]);
    for (int size = 0; size <= COTA_MAX_STENCIL; size++)
        if (s->queues[size].used)
            solve_queue(s, &s->queues[size]);
    free(s);
    return COTA_OK;
}

void cota_shape_take_fan(cota_shape *shape, const cota_kriged_fan *fan)
{
    shape->patches.slopes.first[shape->patches.slopes.slot[fan->sector]] = fan->slope;
    int i = 0;
    uint32_t last = fan->sector;
    COTA_EACH_SECTOR_EDGE (e, shape->patches.base.mesh, fan->sector) {
        shape->edge[e].along = i < fan->probed ? cota_shorten(fan->bulge[i]) : 0;
        last = cota_edge_prev(e);
        i++;
    }
    if (!fan->is_closed)
        shape->edge[last].across = i < fan->probed ? cota_shorten(fan->bulge[i]) : 0;
}
