#include "drivers/read/zero_lines.h"

#include "core/base/geometry.h"
#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "drivers/read/review.h"

#include <string.h>

/* Land that is this high, and this many times as high as its own relief, has no shore. */
#define HIGH_PLAIN 15.0
#define PLAIN_RELIEFS 3.0

#define METRES_IN_DEGREE 111e3

/* The steepest fall, from the nearest shot to the line, that a shore may have: among shots on both
 * sides of 0, above soundings, and below land that never comes near 0. */
#define STEEPEST_AMONG 10.0
#define STEEPEST_ABOVE 4.0
#define STEEPEST_BELOW 1.0

typedef struct {
    cota_point *points; /* all that have a height */
    size_t count;
    double low, high;
    cota_kdtree *tree;
    double metres; /* in a unit of x and y, if that is not the unit of heights */
} ground;

static void add_points(cota_point *points, size_t count, void *user)
{
    ground *g = user;
    for (size_t i = 0; i < count; i++)
        if (!isnan(points[i].z)) {
            g->points[g->count++] = points[i];
            g->low = cota_min(g->low, points[i].z);
            g->high = cota_max(g->high, points[i].z);
        }
}

static cota_status gather(cota_context *ctx, const cota_source *source, ground *g)
{
    cota_survey_data survey = source->survey;
    const cota_lattice *lattice = &survey.lattice;
    survey.breaklines = survey.softlines = survey.flats = (cota_lines){0};
    *g = (ground){.points = cota_alloc(cota_survey_size(&survey), sizeof *g->points),
                  .low = INFINITY,
                  .high = -INFINITY,
                  .metres = source->lonlat ? METRES_IN_DEGREE : 1};
    if (!g->points)
        return cota_fail_memory(ctx, "the points");
    cota_survey_each(&survey, add_points, g);
    for (size_t i = 0; i < lattice->nx * lattice->ny; i++)
        add_points(
            &(cota_point){lattice->x[i % lattice->nx], lattice->y[i / lattice->nx], lattice->z[i]},
            1, g);
    return COTA_OK;
}

static double gap_to(const ground *g, double z) { return cota_max(g->low - z, z - g->high); }

static cota_status is_contradicted(cota_context *ctx, ground *g, const cota_point *line,
                                   size_t count, bool *contradicted)
{
    double gap = gap_to(g, line->z), relief = g->high - g->low;
    bool is_high_plain = line->z < g->low && gap > HIGH_PLAIN && gap > PLAIN_RELIEFS * relief;
    *contradicted = is_high_plain || (gap > COTA_FAR_FROM_ZERO && gap > relief);
    if (*contradicted)
        return COTA_OK;
    if (!g->tree)
        COTA_TRY(cota_kdtree_build(ctx, g->points, g->count, &g->tree));
    double steepest = gap <= relief       ? STEEPEST_AMONG
                      : line->z > g->high ? STEEPEST_ABOVE
                                          : STEEPEST_BELOW;
    size_t steep = 0;
    for (const cota_point *p = line; p < line + count; p++) {
        cota_neighbour nearest;
        if (!cota_kdtree_nearest(g->tree, p->x, p->y, 1, INFINITY, NULL, &nearest))
            continue;
        double rise = fabs(g->points[nearest.index].z - p->z);
        steep += rise > steepest * g->metres * sqrt(nearest.distance2) && rise > 0.02 * relief;
    }
    *contradicted = 2 * steep > count;
    return COTA_OK;
}

static cota_status judge(cota_context *ctx, const char *path, ground *g, const bool *at_zero,
                         cota_lines *lines)
{
    size_t set_aside = 0, doubtful = 0;
    for (size_t i = 0; i < lines->count && g->count; i++) {
        cota_point *line = lines->points + lines->starts[i];
        size_t count = lines->starts[i + 1] - lines->starts[i];
        bool contradicted = false;
        if (!at_zero[i])
            continue;
        COTA_TRY(is_contradicted(ctx, g, line, count, &contradicted));
        doubtful += !contradicted && g->low - line->z > g->high - g->low;
        set_aside += contradicted;
        for (size_t k = 0; contradicted && k < count; k++)
            line[k].z = NAN;
    }
    if (set_aside)
        cota_warn(
            ctx,
            "%s: the height 0 of %zu line%s is set aside, because the survey beside %s lies "
            "far from 0 (%.6g to %.6g). The points give the heights.\nIf 0 is the true height, "
            "put it in a field and name that with -zfield.",
            path, set_aside, set_aside == 1 ? "" : "s", set_aside == 1 ? "it" : "them", g->low,
            g->high);
    if (doubtful)
        cota_warn(ctx,
                  "%s: %zu line%s at the height 0 %s taken as a shore, below a survey of %.6g to "
                  "%.6g.\nFor lines that are only drawn flat, give -snodata 0.",
                  path, doubtful, doubtful == 1 ? "" : "s", doubtful == 1 ? "is" : "are", g->low,
                  g->high);
    return COTA_OK;
}

cota_status cota_zero_lines_judge(cota_context *ctx, const char *path, const cota_source *source,
                                  const bool *at_zero, cota_lines *lines)
{
    if (!at_zero || !memchr(at_zero, true, lines->count))
        return COTA_OK;
    ground g;
    cota_status status = gather(ctx, source, &g);
    if (status == COTA_OK)
        status = judge(ctx, path, &g, at_zero, lines);
    cota_kdtree_free(g.tree);
    free(g.points);
    return status;
}
