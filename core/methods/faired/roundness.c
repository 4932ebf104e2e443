/* Where the ground is round: natural, and sampled densely enough to show it.
 *
 * Local kriging weighs smooth ground against rough or banked ground at each shot. One such vote is
 * mostly chance, so many are averaged. A lone pile and the sections of a channel also look smooth,
 * so they are told apart. */
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/methods/faired/faired.h"
#include "core/methods/shape/kriging_pass.h"

enum { TASK_SHOTS = 1024, NEAR_RINGS = 2, WIDE_RINGS = 16 };

/* Fewer neighbours than this, as between two breaklines, cannot show round ground. */
enum { FEWEST_VOTERS = 12 };

/* The mean votes over which the ground goes from broken to round. The near one keeps a ditch in
 * round ground. */
static const cota_range WIDE_VOTES = {0.54, 0.64}, NEAR_VOTES = {0.15, 0.4};

/* Past this wide vote, the ground is round however unevenly it bends. */
#define SURE_VOTE 0.9

/* A shot that bends so many times as much as a neighbour is at the edge of made ground. */
static const cota_range MADE_CONTRAST = {50, 100};

/* The slope along the longer edges, over that along the shorter ones. It is about 1 on natural
 * ground, and small where the long edges join cross-sections of a channel. */
static const cota_range LONG_SLOPES = {0.2, 0.35};

typedef struct {
    const cota_plate *plate;
    float *vote;
} ballot;

static void take_vote(void *user, const cota_kriged_fan *fan)
{
    const ballot *b = user;
    int level = 0; /* neighbours; two may be those on a contour, but more are made ground */
    for (int i = 0; i < fan->count; i++)
        level += fan->step[i].z == 0;
    b->vote[b->plate->mesh->vertex[fan->sector]] =
        fan->neighbours < FEWEST_VOTERS || level > 2 ? 0 : (float)cota_clamp(fan->roundness, 0, 1);
}

static cota_status vote(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)slot;
    const cota_plate *plate = ((const ballot *)user)->plate;
    uint32_t sectors[TASK_SHOTS];
    size_t count = 0;
    for (size_t i = task * TASK_SHOTS; i < (task + 1) * TASK_SHOTS && i < plate->shots.count; i++) {
        sectors[count] = cota_first_sector(plate->mesh, plate->shots.items[i]);
        count += sectors[count] != COTA_NONE;
    }
    return cota_krige_sectors(ctx, plate->mesh, sectors, count, false, take_vote, user);
}

/* The greatest and the least of a value over a shot and its neighbours. NaN is passed over. */
static cota_range range_around(const cota_plate *plate, const float *value, uint32_t shot)
{
    cota_range range = {cota_min(value[shot], INFINITY), cota_max(value[shot], 0)};
    for (cota_ring ring = cota_ring_of(plate->mesh, shot); cota_ring_next(&ring);)
        if (cota_plate_has(plate, ring.point))
            range = (cota_range){cota_min(value[ring.point], range.low),
                                 cota_max(value[ring.point], range.high)};
    return range;
}

/* Takes roundness away where a lone pile or a pad stands on a plain. */
static void spare_made_ground(const cota_plate *plate, float *bending, float *made)
{
    const uint32_t *first = plate->shots.items, *end = first + plate->shots.count;
    for (const uint32_t *v = first; v < end; v++)
        bending[*v] = (float)cota_unevenness(plate->mesh, *v);
    for (const uint32_t *v = first; v < end; v++) {
        cota_range range = range_around(plate, bending, *v);
        made[*v] = (float)cota_ramp(MADE_CONTRAST, range.high / (range.low + 1e-30));
    }
    for (const uint32_t *v = first; v < end; v++)
        cota_plate_at(plate, *v)->roundness *= (float)(1 - range_around(plate, made, *v).high);
}

/* And where the ground is much the same across each gap. */
static cota_status spare_sections(const cota_plate *plate, float *along_long, float *along_short)
{
    const cota_mesh *mesh = plate->mesh;
    const uint32_t *first = plate->shots.items, *end = first + plate->shots.count;
    for (const uint32_t *v = first; v < end; v++) {
        double rise = 0, run = 0, slope = 0, weight = 0;
        for (cota_ring ring = cota_ring_of(mesh, *v); cota_ring_next(&ring);) {
            double length = cota_plan_distance(&mesh->points[*v], &mesh->points[ring.point]);
            double height = fabs(mesh->points[ring.point].z - mesh->points[*v].z);
            rise += height, run += length;
            slope += height / (length * length), weight += 1 / length;
        }
        along_long[*v] = (float)(rise / run);
        along_short[*v] = (float)(slope / weight);
    }
    COTA_TRY(cota_plate_average(plate, along_long, WIDE_RINGS));
    COTA_TRY(cota_plate_average(plate, along_short, WIDE_RINGS));
    for (const uint32_t *v = first; v < end; v++)
        cota_plate_at(plate, *v)->roundness *=
            (float)cota_ramp(LONG_SLOPES, along_long[*v] / (along_short[*v] + 1e-30));
    return COTA_OK;
}

/* Kriging alone is better than the plate on round ground, unless there is a gap. */
static bool needs_no_plate(const cota_plate *plate, uint32_t shot, double vote)
{
    cota_effort effort = plate->effort[shot];
    return (effort == COTA_EFFORT_NARROW && vote > WIDE_VOTES.low) ||
           (effort == COTA_EFFORT_PLATE && vote > SURE_VOTE);
}

static cota_status decide(cota_plate *plate, float *votes, float *spare, float *other_spare)
{
    const uint32_t *first = plate->shots.items, *end = first + plate->shots.count;
    size_t tasks = (plate->shots.count + TASK_SHOTS - 1) / TASK_SHOTS, kept = 0;
    COTA_TRY(cota_parallel_for(plate->ctx, tasks, vote, &(ballot){plate, votes}));
    COTA_TRY(cota_plate_average(plate, votes, NEAR_RINGS));
    for (const uint32_t *v = first; v < end; v++)
        cota_plate_at(plate, *v)->roundness = (float)cota_ramp(NEAR_VOTES, votes[*v]);
    COTA_TRY(cota_plate_average(plate, votes, WIDE_RINGS));
    for (const uint32_t *v = first; v < end; v++)
        cota_plate_at(plate, *v)->roundness *= (float)cota_ramp(WIDE_VOTES, votes[*v]);
    spare_made_ground(plate, spare, other_spare);
    COTA_TRY(spare_sections(plate, spare, other_spare));
    for (const uint32_t *v = first; v < end; v++)
        if (needs_no_plate(plate, *v, votes[*v]))
            plate->effort[*v] = COTA_EFFORT_THOROUGH;
        else
            plate->shots.items[kept++] = *v;
    plate->shots.count = kept;
    return COTA_OK;
}

cota_status cota_plate_find_roundness(cota_plate *plate)
{
    if (cota_site_is_contours(plate->site)) {
        for (size_t i = 0; i < plate->shots.count; i++)
            cota_plate_at(plate, plate->shots.items[i])->roundness = 1;
        return COTA_OK;
    }
    size_t count = plate->shots.count ? plate->mesh->point_count : 0;
    float *values = cota_alloc_zero(3 * count, sizeof *values);
    cota_status status = values ? decide(plate, values, values + count, values + 2 * count)
                                : cota_fail_memory(plate->ctx, "the surface");
    free(values);
    return status;
}
