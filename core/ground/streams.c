/* The ground along the streams comes from the survey's plain TIN or, between contours, where a TIN
 * says little, from the default surface. */
#include "core/ground/streams.h"

#include "core/base/memory.h"
#include "core/fit/fit.h"
#include "core/ground/network.h"

#define CONFLICT 0.05 /* of the unit of height: a smaller cut is within the noise of a shot */

typedef struct {
    cota_context *ctx;
    const cota_survey_data *survey;
    double up, step;
    cota_surface *ground;
    cota_kdtree *shots;
    cota_network net;
    double *z;
    cota_point *line;
} draper;

static cota_status fit_ground(draper *d)
{
    cota_context quiet = cota_context_quiet(d->ctx);
    const char *alg = d->survey->data_lines.count ? "auto" : "linear";
    cota_status status = cota_surface_fit_copy(&quiet, d->survey, alg, &d->ground);
    return status == COTA_OK ? COTA_OK : cota_fail(d->ctx, status, "%s", quiet.message);
}

static const cota_point *shot_near(const draper *d, const cota_point *at)
{
    cota_neighbour nearest;
    return d->shots && cota_kdtree_nearest(d->shots, at->x, at->y, 1, d->step, NULL, &nearest)
               ? &d->survey->points[nearest.index]
               : NULL;
}

/* A drawn stream misses the valley's floor a little, so it takes the lowest ground across it. */
static void measure_node(draper *d, cota_cursor *cursor, cota_node *node, const cota_point *next)
{
    cota_point *at = &node->at;
    at->z = cota_surface_sample_near(d->ground, cursor, at->x, at->y).z;
    if (isnan(at->z) || (!shot_near(d, at) && !d->survey->lattice.nx))
        return;
    node->kind = COTA_NODE_NEAR;
    double scale = d->step / cota_plan_distance(at, next);
    double dx = (at->y - next->y) * scale, dy = (next->x - at->x) * scale;
    for (int k = -2; k <= 2; k++) {
        double z =
            cota_surface_sample_near(d->ground, cursor, at->x + k * dx / 2, at->y + k * dy / 2).z;
        at->z = d->up * z < d->up * at->z ? z : at->z;
    }
}

static void measure(draper *d)
{
    cota_network *net = &d->net;
    cota_cursor cursor = COTA_CURSOR_START;
    for (const cota_stream_reach *r = net->reaches; r < net->reaches + net->reach_count; r++) {
        const uint32_t *chain = net->chains + r->first;
        for (size_t i = 0; i < r->count; i++)
            if (isnan(net->nodes[chain[i]].at.z))
                measure_node(d, &cursor, &net->nodes[chain[i]],
                             &net->nodes[chain[i ? i - 1 : 1]].at);
    }
    for (size_t i = 0; i < net->node_count; i++)
        net->nodes[i].at.z *= d->up;
}

/* Splits the reaches where they leave the survey. */
static cota_status keep_inside(draper *d)
{
    cota_network *net = &d->net;
    cota_stream_reach *parts = NULL;
    size_t count = 0, capacity = 0;
    for (const cota_stream_reach *r = net->reaches; r < net->reaches + net->reach_count; r++)
        for (size_t i = r->first, start = i, end = i + r->count; i <= end; i++) {
            if (i < end && !isnan(net->nodes[net->chains[i]].at.z))
                continue;
            if (!COTA_RESERVE(parts, capacity, count + 1) || !parts) {
                free(parts);
                return cota_fail_memory(d->ctx, "the streams");
            }
            if (i - start >= 2)
                parts[count++] = (cota_stream_reach){start, i - start};
            start = i + 1;
        }
    free(net->reaches);
    net->reaches = parts;
    net->reach_count = count;
    if (count == 0)
        cota_warn(d->ctx, "no stream lies within the survey.\nCheck the CRS of both, and the "
                          "order of x and y.");
    return COTA_OK;
}

static void report_conflicts(const draper *d)
{
    size_t count = 0;
    double deepest = 0;
    const cota_point *worst = NULL, *last = NULL;
    for (size_t i = 0; i < d->net.node_count; i++) {
        const cota_node *node = &d->net.nodes[i];
        const cota_point *place =
            node->kind == COTA_NODE_CROSSING ? &node->at : shot_near(d, &node->at);
        double cut = node->at.z - d->z[i];
        if (node->kind == COTA_NODE_FREE || !place || !(cut > CONFLICT))
            continue;
        count += place != last;
        last = place;
        if (cut > deepest) {
            deepest = cut;
            worst = place;
        }
    }
    if (worst)
        cota_warn(
            d->ctx,
            "a stream would have to climb to %zu of the shots and lines on its way, and is cut "
            "through them; most deeply, by %.3g, at (%.12g, %.12g).\nUnless that is a culvert "
            "or a bridge, check the heights there and upstream.",
            count, deepest, worst->x, worst->y);
}

static cota_status write_lines(draper *d, cota_lines *out)
{
    const cota_network *net = &d->net;
    cota_lines_builder lines = {0};
    cota_status status = COTA_OK;
    size_t capacity = 0;
    for (size_t r = 0; status == COTA_OK && r < net->reach_count; r++) {
        const cota_stream_reach *reach = &net->reaches[r];
        if (!COTA_RESERVE(d->line, capacity, reach->count) || !d->line) {
            status = cota_fail_memory(d->ctx, "the streams");
            break;
        }
        for (size_t i = 0; i < reach->count; i++) {
            uint32_t node = net->chains[reach->first + i];
            d->line[i] =
                (cota_point){net->nodes[node].at.x, net->nodes[node].at.y, d->up * d->z[node]};
        }
        status = cota_lines_add(d->ctx, &lines, d->line, reach->count);
    }
    *out = lines.lines;
    return status;
}

static cota_status drape(draper *d, const cota_lines *streams, cota_lines *out)
{
    const cota_survey_data *survey = d->survey;
    COTA_TRY(fit_ground(d));
    d->step = cota_survey_spacing(survey) / 2;
    if (survey->count)
        COTA_TRY(cota_kdtree_build(d->ctx, survey->points, survey->count, &d->shots));
    COTA_TRY(cota_network_build(d->ctx, survey, d->shots, streams, d->step, &d->net));
    measure(d);
    COTA_TRY(keep_inside(d));
    if (!(d->z = cota_alloc(d->net.node_count, sizeof *d->z)))
        return cota_fail_memory(d->ctx, "the streams");
    COTA_TRY(cota_network_descend(d->ctx, &d->net, d->z));
    report_conflicts(d);
    return write_lines(d, out);
}

cota_status cota_streams_drape(cota_context *ctx, const cota_survey_data *survey,
                               const cota_lines *streams, double up, cota_lines *out)
{
    draper d = {ctx, survey, up};
    *out = (cota_lines){0};
    cota_status status = drape(&d, streams, out);
    cota_surface_free(d.ground);
    cota_kdtree_free(d.shots);
    cota_network_free(&d.net);
    free(d.z);
    free(d.line);
    return status;
}
