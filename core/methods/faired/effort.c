/* Where the plate is worth its cost.
 *
 * A scanner or a lattice samples the ground evenly: the lengths of the edges vary little, and so
 * does the bending from point to point. A surveyor leaves gaps between strings, and planes between
 * breaks. So the plate is made where either varies more than it does among points thrown at random
 * on natural ground. */
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/base/sort.h"
#include "core/methods/faired/faired.h"

enum { TASK_POINTS = 1 << 14, MOST_NEIGHBOURS = 32 };

/* The sum of the two variances, of logarithms to base 2. For random points it is about 1.4. */
#define UNEVEN 3

/* The variance of the lengths alone, from which the points lie along lines. */
#define STRUNG_OUT 1.5

/* An edge counts as at most so many halvings shorter than another at its point. */
#define CLOSE_PAIR 3.5F

/* Bending is a change of slope. No survey resolves less than this range, and more is a wall or a
 * tree in a cloud. */
static const cota_range BENDING_RANGE = {0.002, 0.25};

/* A triangle spans a gap if its area is so many times the square of the edges around. That of
 * random points is under 6. */
#define GAP_AREA 16

/* In rings of neighbours: over which the variation is measured; by which the plate then grows, from
 * uneven points and from gaps; and within which those or the hull make kriging thorough. */
enum { MEASURED_RINGS = 5, GROWN_RINGS = 7, GAP_RINGS = 3, THOROUGH_RINGS = 10 };

/* An effort that is still open. */
enum { UNREACHED = UINT8_MAX };

/* Means of the logarithms, and of their squares. */
enum { LENGTH, LENGTH2, BENDING, BENDING2 };
typedef float moments __attribute__((vector_size(4 * sizeof(float))));

typedef struct {
    const cota_mesh *mesh;
    const uint8_t *effort; /* so far, more than quick only on the hull */
    float *widest;         /* the logarithm of the spacing at which a triangle here is a gap */
    moments *from, *to;
    /* For each task: each point's neighbours, and then COTA_NONE. Walking round the points
     * anew for each ring of the means would take three times as long. */
    cota_numbers *neighbours;
} measuring;

typedef struct {
    double xx, xy, yy, xz, yz, zz;
    int count;
} plane_sums;

COTA_INLINE void add_step(plane_sums *s, const cota_point *from, const cota_point *to)
{
    double x = to->x - from->x, y = to->y - from->y, z = to->z - from->z;
    s->xx += x * x, s->xy += x * y, s->yy += y * y;
    s->xz += x * z, s->yz += y * z, s->zz += z * z;
    s->count++;
}

COTA_INLINE double squared_misfit(plane_sums s)
{
    double damping = 1e-9 * (s.xx + s.yy), xx = s.xx + damping, yy = s.yy + damping;
    double explained = (s.xz * (s.xz * yy - s.yz * s.xy) + s.yz * (s.yz * xx - s.xz * s.xy)) /
                       (xx * yy - s.xy * s.xy);
    return cota_max(s.zz - explained, 0) / cota_greater(s.count - 2, 1);
}

double cota_unevenness(const cota_mesh *mesh, uint32_t point)
{
    plane_sums sums = {0};
    for (cota_ring ring = cota_ring_of(mesh, point); cota_ring_next(&ring);)
        add_step(&sums, &mesh->points[point], &mesh->points[ring.point]);
    double spread = sums.xx + sums.yy;
    /* Their spread one way is at least an eighth of that the other way. */
    bool is_all_round = sums.xx * sums.yy - sums.xy * sums.xy > 0.1 * spread * spread;
    return sums.count > 4 && is_all_round ? sqrt(squared_misfit(sums) * sums.count / spread) : NAN;
}

COTA_INLINE bool is_on_hull(const measuring *m, uint32_t point) { return m->effort[point]; }

/* The long edges and flat triangles along the hull say nothing of the sampling, and a plane fits a
 * few neighbours by chance. Such a point has NaN. */
COTA_INLINE moments moments_at(const measuring *m, uint32_t point, uint32_t **listed,
                               const uint32_t *full)
{
    const cota_mesh *mesh = m->mesh;
    const cota_point *p = &mesh->points[point];
    plane_sums sums = {0};
    float log[MOST_NEIGHBOURS + 1], longest = -INFINITY, first = 0, second = 0;
    int count = 0;
    double widest = 0;
    COTA_EACH_SPOKE (e, mesh, point) {
        uint32_t end = mesh->vertex[cota_edge_next(e)];
        cota_xy step = cota_step(p, &mesh->points[end]);
        widest = cota_max(cota_cross(step, cota_step(p, cota_edge_point(mesh, cota_edge_prev(e)))),
                          widest);
        add_step(&sums, p, &mesh->points[end]);
        log[count] = 0.5F * cota_rough_log2((float)cota_dot(step, step));
        count += !is_on_hull(m, end) && count < MOST_NEIGHBOURS;
        **listed = end;
        *listed += *listed < full;
    }
    for (int i = 0; i < count; i++)
        longest = log[i] > longest ? log[i] : longest;
    for (int i = 0; i < count; i++) {
        float kept = log[i] > longest - CLOSE_PAIR ? log[i] : longest - CLOSE_PAIR;
        first += kept, second += kept * kept;
    }
    m->widest[point] = 0.5F * cota_rough_log2((float)(widest / (2 * GAP_AREA)));
    const cota_range range = BENDING_RANGE;
    double bending2 = squared_misfit(sums) * sums.count / (sums.xx + sums.yy);
    float bending = 0.5F * cota_rough_log2((float)cota_clamp(bending2, range.low * range.low,
                                                             range.high * range.high));
    bool is_telling = !is_on_hull(m, point) && sums.count > 4 && count > 0;
    return (moments){first / (float)count, second / (float)count, is_telling ? bending : NAN,
                     bending * bending};
}

static size_t task_count(const cota_mesh *mesh)
{
    return (mesh->point_count + TASK_POINTS - 1) / TASK_POINTS;
}

static uint32_t task_end(const cota_mesh *mesh, size_t task)
{
    size_t end = (task + 1) * TASK_POINTS;
    return end < mesh->point_count ? (uint32_t)end : mesh->point_count;
}

static cota_status measure(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)slot;
    const measuring *m = user;
    cota_numbers *list = &m->neighbours[task];
    for (uint32_t v = (uint32_t)task * TASK_POINTS, end = task_end(m->mesh, task); v < end; v++) {
        if (!COTA_RESERVE(list->items, list->capacity,
                          list->count + MOST_NEIGHBOURS + 1 +
                              7 * (size_t)(end - v - 1) * !list->count))
            return cota_fail_memory(ctx, "the surface");
        uint32_t *listed = list->items + list->count;
        m->to[v] = moments_at(m, v, &listed, listed + MOST_NEIGHBOURS);
        *listed = COTA_NONE;
        list->count = (size_t)(listed + 1 - list->items);
    }
    return COTA_OK;
}

static cota_status average(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    const measuring *m = user;
    const uint32_t *next = m->neighbours[task].items;
    for (uint32_t v = (uint32_t)task * TASK_POINTS, end = task_end(m->mesh, task); v < end;
         v++, next++) {
        moments sum = {0};
        float count = 0;
        for (; *next != COTA_NONE; next++)
            if (!isnan(m->from[*next][BENDING]))
                sum += m->from[*next], count++;
        m->to[v] = sum / count;
    }
    return COTA_OK;
}

COTA_INLINE float variance_of(moments m, int which) { return m[which + 1] - m[which] * m[which]; }

/* True of a survey too small to tell, which has NaN. */
static bool is_uneven(moments m)
{
    return !(variance_of(m, LENGTH) + variance_of(m, BENDING) < UNEVEN);
}

static bool is_strung_out(moments m) { return variance_of(m, LENGTH) > STRUNG_OUT; }

/* One random point in a thousand passes such a test, but hardly ever with all its neighbours. */
COTA_INLINE bool holds_all_round(const measuring *m, uint32_t point, bool (*test)(moments))
{
    if (!test(m->to[point]))
        return false;
    for (cota_ring ring = cota_ring_of(m->mesh, point); cota_ring_next(&ring);)
        if (!test(m->to[ring.point]))
            return false;
    return true;
}

static cota_status list_uneven(const cota_plate *plate, measuring *m, cota_numbers *uneven,
                               cota_numbers *at_gaps)
{
    size_t tasks = task_count(m->mesh);
    COTA_TRY(cota_parallel_for(plate->ctx, tasks, measure, m));
    for (int ring = 0; ring < MEASURED_RINGS; ring++) {
        *m = (measuring){m->mesh, m->effort, m->widest, m->to, m->from, m->neighbours};
        COTA_TRY(cota_parallel_for(plate->ctx, tasks, average, m));
    }
    for (uint32_t v = 0; v < m->mesh->point_count; v++) {
        if (cota_site_is_contours(plate->site) || holds_all_round(m, v, is_uneven))
            COTA_TRY(cota_numbers_push(plate->ctx, uneven, v));
        if (m->widest[v] > m->to[v][LENGTH])
            COTA_TRY(cota_numbers_push(plate->ctx, at_gaps, v));
    }
    return COTA_OK;
}

/* Raises the effort to `effort` at the listed points and for so many rings around, and lists those
 * too. Points of a greater effort stop it. */
static cota_status spread(const cota_plate *plate, cota_numbers *list, int rings,
                          cota_effort effort)
{
    for (size_t i = 0; i < list->count; i++)
        plate->effort[list->items[i]] = (uint8_t)effort;
    for (size_t i = 0; rings > 0; rings--)
        for (size_t end = list->count; i < end; i++)
            for (cota_ring ring = cota_ring_of(plate->mesh, list->items[i]); cota_ring_next(&ring);)
                if (plate->effort[ring.point] < effort) {
                    plate->effort[ring.point] = (uint8_t)effort;
                    COTA_TRY(cota_numbers_push(plate->ctx, list, ring.point));
                }
    return COTA_OK;
}

static cota_status mark_hull(const cota_plate *plate, cota_numbers *hull)
{
    const cota_mesh *mesh = plate->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if (mesh->twin[e] == COTA_NONE)
            COTA_TRY(cota_numbers_push(plate->ctx, hull, mesh->vertex[e]));
    return spread(plate, hull, 0, COTA_EFFORT_THOROUGH);
}

typedef struct {
    cota_point at;
    uint32_t number;
} numbered_point;

/* Sorts the shots, and makes room for what is known of each. */
static cota_status sort_shots(cota_plate *plate)
{
    cota_numbers *shots = &plate->shots;
    numbered_point *sorted = cota_alloc(shots->count, sizeof *sorted);
    if (!sorted)
        return cota_fail_memory(plate->ctx, "the surface");
    for (size_t i = 0; i < shots->count; i++)
        sorted[i] = (numbered_point){plate->mesh->points[shots->items[i]], shots->items[i]};
    qsort(sorted, shots->count, sizeof *sorted, cota_by_place);
    for (size_t i = 0; i < shots->count; i++)
        shots->items[i] = sorted[i].number;
    free(sorted);
    plate->first_node_slot = (uint32_t)shots->count;
    plate->point = cota_alloc_zero(shots->count, sizeof *plate->point);
    plate->slot = cota_alloc(plate->first_node, sizeof *plate->slot);
    if (!plate->point || !plate->slot)
        return cota_fail_memory(plate->ctx, "the surface");
    for (uint32_t i = 0; i < shots->count; i++)
        plate->slot[shots->items[i]] = i;
    return COTA_OK;
}

/* Points are known to sample the ground only where they go on evenly for many rings. So the rest,
 * which no such place is near, become a part of the plate too: a morphological opening. `edge`
 * lists the points that are near the hull, a gap or uneven points. */
static cota_status add_narrow_parts(const cota_plate *plate, const cota_numbers *edge,
                                    cota_numbers *reached)
{
    uint8_t *effort = plate->effort;
    for (size_t i = 0; i < edge->count; i++)
        for (cota_ring ring = cota_ring_of(plate->mesh, edge->items[i]); cota_ring_next(&ring);)
            if (effort[ring.point] == COTA_EFFORT_QUICK)
                COTA_TRY(cota_numbers_push(plate->ctx, reached, ring.point));
    for (size_t i = 0; i < edge->count; i++)
        if (effort[edge->items[i]] == COTA_EFFORT_THOROUGH)
            effort[edge->items[i]] = UNREACHED;
    size_t i = 0;
    for (int rings = 0; rings < 2 * THOROUGH_RINGS; rings++)
        for (size_t end = reached->count; i < end; i++)
            for (cota_ring ring = cota_ring_of(plate->mesh, reached->items[i]);
                 cota_ring_next(&ring);)
                if (effort[ring.point] == UNREACHED) {
                    effort[ring.point] = COTA_EFFORT_THOROUGH;
                    COTA_TRY(cota_numbers_push(plate->ctx, reached, ring.point));
                }
    for (i = 0; i < edge->count; i++)
        if (effort[edge->items[i]] == UNREACHED)
            effort[edge->items[i]] = COTA_EFFORT_NARROW;
    return COTA_OK;
}

static cota_status choose(cota_plate *plate, measuring *m, cota_numbers *edge, cota_numbers *uneven)
{
    cota_numbers *at_gaps = &plate->shots;
    COTA_TRY(mark_hull(plate, edge));
    COTA_TRY(list_uneven(plate, m, uneven, at_gaps));
    for (size_t i = 0; i < at_gaps->count; i++)
        COTA_TRY(cota_numbers_push(plate->ctx, edge, at_gaps->items[i]));
    for (size_t i = 0; i < uneven->count; i++)
        COTA_TRY(cota_numbers_push(plate->ctx, edge, uneven->items[i]));
    COTA_TRY(spread(plate, edge, THOROUGH_RINGS, COTA_EFFORT_THOROUGH));
    COTA_TRY(spread(plate, uneven, GROWN_RINGS, COTA_EFFORT_PLATE));
    uneven->count = 0;
    COTA_TRY(add_narrow_parts(plate, edge, uneven));
    for (const uint32_t *v = edge->items; v < edge->items + edge->count; v++)
        if (cota_plate_has(plate, *v) && holds_all_round(m, *v, is_strung_out))
            COTA_TRY(cota_numbers_push(plate->ctx, at_gaps, *v));
    COTA_TRY(spread(plate, at_gaps, GAP_RINGS, COTA_EFFORT_GAP));
    plate->shots.count = 0;
    for (uint32_t v = 0; v < plate->mesh->point_count; v++)
        if (cota_plate_has(plate, v))
            COTA_TRY(cota_numbers_push(plate->ctx, &plate->shots, v));
    return sort_shots(plate);
}

cota_status cota_plate_choose_effort(cota_plate *plate)
{
    size_t count = plate->mesh->point_count;
    cota_numbers hull = {0}, uneven = {0};
    plate->effort = cota_alloc_zero(count, 1);
    measuring m = {plate->mesh,
                   plate->effort,
                   cota_alloc(count, sizeof *m.widest),
                   cota_alloc(count, sizeof *m.from),
                   cota_alloc(count, sizeof *m.to),
                   cota_alloc_zero(task_count(plate->mesh), sizeof *m.neighbours)};
    cota_status status = m.effort && m.widest && m.from && m.to && m.neighbours
                             ? choose(plate, &m, &hull, &uneven)
                             : cota_fail_memory(plate->ctx, "the surface");
    for (size_t task = 0; m.neighbours && task < task_count(plate->mesh); task++)
        free(m.neighbours[task].items);
    free(m.neighbours);
    free(m.widest);
    free(m.from);
    free(m.to);
    free(hull.items);
    free(uneven.items);
    return status;
}
