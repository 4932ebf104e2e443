/* The highest profile that descends and lies nowhere above the measured ground. So a stream cuts
 * through what blocks it, and never runs on a bank of its own. Where the ground gives no usable
 * height, the stream falls smoothly. */
#include "core/base/memory.h"
#include "core/ground/network.h"
#include "core/mesh/mesh.h"

#define MOST_POWER 3.0 /* a fall eases no faster than a cubic, the limit for a monotone spline */
#define LEAST_SLOPE 1e-3

typedef struct {
    uint32_t outlet;         /* the lowest end in its network */
    uint32_t uses;           /* by reaches: 1 for an end, 2 for a passage */
    double distance;         /* along the streams: to the outlet, and later to `below` */
    double doubt;            /* of an outlet: how far the ground climbs along its network */
    double below;            /* a height downstream */
    double slope;            /* with which the stream arrives */
    double power;            /* of its fall from the last fixed node to `below` */
    bool is_fed, is_drained; /* an end is only one of these */
    bool is_fixed;
} state;

typedef struct {
    cota_network *net;
    state *states;
    double *z;
} solver;

typedef bool (*relaxation)(solver *s, uint32_t from, uint32_t to, double length);

static bool sweep(solver *s, relaxation relax, bool upstream)
{
    const cota_network *net = s->net;
    bool has_changed = false;
    for (size_t r = 0; r < net->reach_count; r++) {
        const cota_stream_reach *reach = &net->reaches[upstream ? net->reach_count - 1 - r : r];
        const uint32_t *chain = net->chains + reach->first;
        for (size_t i = 1; i < reach->count; i++) {
            uint32_t from = chain[upstream ? reach->count - i : i - 1];
            uint32_t to = chain[upstream ? reach->count - i - 1 : i];
            has_changed |=
                relax(s, from, to, cota_plan_distance(&net->nodes[from].at, &net->nodes[to].at));
        }
    }
    return has_changed;
}

/* A sweep carries a value along at least one more reach, so only a loop could need more. */
static void settle(solver *s, relaxation relax, bool upstream)
{
    for (size_t i = 0; i <= s->net->reach_count && sweep(s, relax, upstream); i++)
        continue;
}

static double ground(const solver *s, uint32_t node) { return s->net->nodes[node].at.z; }

static bool spread_outlet(solver *s, uint32_t from, uint32_t to, double length)
{
    const state *a = &s->states[from];
    state *b = &s->states[to];
    if (a->outlet == COTA_NONE)
        return false;
    if (b->outlet == a->outlet ? a->distance + length >= b->distance
        : b->outlet == COTA_NONE
            ? false
            : ground(s, a->outlet) > ground(s, b->outlet) ||
                  (ground(s, a->outlet) == ground(s, b->outlet) && a->outlet > b->outlet))
        return false;
    b->outlet = a->outlet;
    b->distance = a->distance + length;
    return true;
}

static double fall_of(const solver *s, const cota_stream_reach *reach)
{
    const uint32_t *chain = s->net->chains + reach->first;
    return ground(s, chain[0]) - ground(s, chain[reach->count - 1]);
}

/* The most that the ground climbs on the way from the higher end to the lower. */
static double climb_of(const solver *s, const cota_stream_reach *reach)
{
    double lowest = INFINITY, climb = 0;
    bool is_forward = fall_of(s, reach) >= 0;
    for (size_t i = 0; i < reach->count; i++) {
        double z =
            ground(s, s->net->chains[reach->first + (is_forward ? i : reach->count - 1 - i)]);
        lowest = cota_min(z, lowest);
        climb = cota_max(z - lowest, climb);
    }
    return climb;
}

static state *outlet_of(const solver *s, const cota_stream_reach *reach)
{
    uint32_t first = s->net->chains[reach->first], outlet = s->states[first].outlet;
    return &s->states[outlet == COTA_NONE ? first : outlet];
}

/* 1 if the reaches that clearly fall were all drawn downstream, -1 if all upstream, else 0. */
static int drawn_way(const solver *s, double doubt)
{
    enum { WITNESSES = 5 };
    size_t down = 0, up = 0;
    for (size_t r = 0; r < s->net->reach_count; r++) {
        down += fall_of(s, &s->net->reaches[r]) > doubt;
        up += fall_of(s, &s->net->reaches[r]) < -doubt;
    }
    return (down >= WITNESSES && !up) - (up >= WITNESSES && !down);
}

/* A reach runs the way its ends fall. If that is by less than the ground climbs along the streams,
 * the heights cannot tell. It then runs as all the others were drawn, or else towards the outlet.
 */
static void orient(solver *s)
{
    cota_network *net = s->net;
    const cota_stream_reach *end = net->reaches + net->reach_count;
    for (uint32_t i = 0; i < net->node_count; i++)
        s->states[i].outlet = s->states[i].uses == 1 ? i : COTA_NONE;
    while (sweep(s, spread_outlet, false) + sweep(s, spread_outlet, true))
        continue;
    double doubt = 0;
    for (const cota_stream_reach *r = net->reaches; r < end; r++) {
        state *outlet = outlet_of(s, r);
        outlet->doubt = cota_max(climb_of(s, r), outlet->doubt);
        doubt = cota_max(outlet->doubt, doubt);
    }
    int drawn = drawn_way(s, doubt);
    for (const cota_stream_reach *r = net->reaches; r < end; r++) {
        uint32_t *first = net->chains + r->first, *last = first + r->count - 1;
        double way = drawn ? drawn : fall_of(s, r);
        if (!drawn && fabs(way) <= outlet_of(s, r)->doubt)
            way = s->states[*first].distance - s->states[*last].distance;
        for (; way < 0 && first < last; first++, last--) {
            uint32_t swapped = *first;
            *first = *last;
            *last = swapped;
        }
    }
}

static bool note_flow(solver *s, uint32_t from, uint32_t to, double length)
{
    (void)length;
    s->states[from].is_drained = s->states[to].is_fed = true;
    return false;
}

static bool is_end(const state *s) { return s->is_fed != s->is_drained; }

/* A line with heights that crosses farther down holds the stream up, if that can reach it. */
static bool hold_up(solver *s, uint32_t from, uint32_t to, double length)
{
    (void)length;
    state *b = &s->states[to];
    if (s->net->nodes[to].kind == COTA_NODE_CROSSING || !(s->states[from].below > b->below))
        return false;
    b->below = s->states[from].below;
    return true;
}

static bool cut_down(solver *s, uint32_t from, uint32_t to, double length)
{
    (void)length;
    if (!(s->z[from] < s->z[to]))
        return false;
    s->z[to] = s->z[from];
    return true;
}

/* Finds the next fixed node downstream: the highest, if the stream divides. */
static bool look_down(solver *s, uint32_t from, uint32_t to, double length)
{
    const state *a = &s->states[from];
    state *b = &s->states[to];
    if (b->is_fixed || a->below < b->below ||
        (a->below == b->below && a->distance + length >= b->distance))
        return false;
    b->below = a->below;
    b->distance = a->distance + length;
    return true;
}

/* A steep stream does not flatten at once: its fall starts at the slope that it had, and eases. */
static bool fall(solver *s, uint32_t from, uint32_t to, double length)
{
    const state *a = &s->states[from];
    state *b = &s->states[to];
    double drop = s->z[from] - b->below, run = b->distance + length;
    double power = a->is_fixed ? cota_clamp(a->slope * run / drop, 1, MOST_POWER) : a->power;
    double z = b->below + drop * pow(b->distance / run, power);
    if (b->is_fixed || !(z < s->z[to]))
        return false;
    s->z[to] = z;
    b->power = power;
    return true;
}

/* Of the branches at a confluence, the gentlest is the main stream. */
static bool measure_slope(solver *s, uint32_t from, uint32_t to, double length)
{
    s->states[to].slope = cota_min(s->states[to].slope, (s->z[from] - s->z[to]) / length);
    return false;
}

static void interpolate(solver *s)
{
    for (size_t i = 0; i < s->net->node_count; i++) {
        state *own = &s->states[i];
        own->below = own->is_fixed ? s->z[i] : -INFINITY;
        own->distance = 0;
        s->z[i] = own->is_fixed ? s->z[i] : INFINITY;
    }
    settle(s, look_down, true);
    settle(s, fall, false);
}

/* An end where nothing was measured may move, so that the stream does not lie level there. */
static void tilt_ends(solver *s)
{
    const cota_network *net = s->net;
    for (const cota_stream_reach *r = net->reaches; r < net->reaches + net->reach_count; r++) {
        uint32_t head = net->chains[r->first], mouth = net->chains[r->first + r->count - 1];
        double drop = LEAST_SLOPE * cota_plan_distance(&net->nodes[head].at, &net->nodes[mouth].at);
        if (net->nodes[head].kind == COTA_NODE_FREE && is_end(&s->states[head]) &&
            s->z[head] == s->states[head].below)
            s->z[head] += drop;
        if (net->nodes[mouth].kind == COTA_NODE_FREE && is_end(&s->states[mouth]) &&
            s->z[mouth] == s->z[net->chains[r->first + r->count - 2]])
            s->z[mouth] -= drop;
    }
}

/* A node that was cut down to the level of one upstream is freed, so that the cut has a fall. */
static void solve(solver *s)
{
    const cota_network *net = s->net;
    for (const cota_stream_reach *r = net->reaches; r < net->reaches + net->reach_count; r++)
        for (size_t i = 0; i < r->count; i++)
            s->states[net->chains[r->first + i]].uses += i == 0 || i + 1 == r->count ? 1 : 2;
    orient(s);
    sweep(s, note_flow, false);
    for (uint32_t i = 0; i < net->node_count; i++)
        s->states[i].below = net->nodes[i].kind == COTA_NODE_CROSSING ? ground(s, i) : -INFINITY;
    settle(s, hold_up, true);
    for (uint32_t i = 0; i < net->node_count; i++) {
        state *own = &s->states[i];
        own->is_fixed =
            net->nodes[i].kind != COTA_NODE_FREE || is_end(own) || ground(s, i) > own->below;
        own->below = net->nodes[i].kind == COTA_NODE_SHOT ? -INFINITY : own->below;
        s->z[i] = own->is_fixed ? cota_max(ground(s, i), own->below) : INFINITY;
    }
    settle(s, cut_down, false);
    tilt_ends(s);
    for (uint32_t i = 0; i < net->node_count; i++)
        s->states[i].is_fixed &= s->z[i] >= ground(s, i) || is_end(&s->states[i]);
    interpolate(s);
    for (uint32_t i = 0; i < net->node_count; i++) { /* each branch falls evenly to a confluence */
        s->z[i] = isfinite(s->z[i]) ? s->z[i] : ground(s, i);
        s->states[i].is_fixed |= s->states[i].uses > 2;
        s->states[i].slope = INFINITY;
    }
    sweep(s, measure_slope, false);
    for (uint32_t i = 0; i < net->node_count; i++)
        s->states[i].slope = isfinite(s->states[i].slope) ? s->states[i].slope : 0;
    interpolate(s);
    for (uint32_t i = 0; i < net->node_count; i++)
        s->z[i] = isfinite(s->z[i]) ? s->z[i] : ground(s, i);
    settle(s, cut_down, false);
}

cota_status cota_network_descend(cota_context *ctx, cota_network *network, double *z)
{
    solver s = {network, cota_alloc_zero(network->node_count, sizeof *s.states)};
    s.z = z;
    if (!s.states)
        return cota_fail_memory(ctx, "the streams");
    solve(&s);
    free(s.states);
    return cota_poll(ctx);
}
