#include "core/earthworks/conflict.h"

#include "core/base/memory.h"
#include "core/base/random.h"
#include "core/earthworks/terrain.h"
#include "core/mesh/index.h"
#include "core/site/spread.h"

enum { MOST_COMPARED = 20000, FEWEST_COMPARED = 5 };

/* Ground between the points is taken to depart from a triangle by no more than this many times what
 * the corners of the triangles beside it do. */
#define ROUGHNESS_FACTOR 3

/* An offset shows in at least this share of each survey's points. */
#define OFFSET_SHARE (2.0 / 3)

/* Two halves of one rough survey contradict each other in a smaller share of their triangles. */
#define PATCH_SHARE 1e-3

/* Triangulates a sample of the points in the box. `*out` stays NULL if they span no triangle. */
static cota_status triangulate_near(cota_context *ctx, const cota_point *points, size_t count,
                                    const cota_box *box, cota_site **out)
{
    cota_survey_data survey = {.points = cota_alloc(MOST_COMPARED, sizeof *points)};
    if (!survey.points)
        return cota_fail_memory(ctx, "comparing the sources");
    uint64_t seen = 0, seed = 1;
    for (const cota_point *p = points; p < points + count; p++) {
        if (!cota_box_holds(box, p->x, p->y))
            continue;
        uint64_t slot = seen++ < MOST_COMPARED ? survey.count++ : cota_random(&seed) % seen;
        if (slot < MOST_COMPARED)
            survey.points[slot] = *p;
    }
    cota_status status = cota_triangulate_quietly(ctx, &survey, out);
    return status == COTA_ERROR_DATA ? COTA_OK : status;
}

/* Of a point above the plane of a triangle. */
static double rise_above(const cota_mesh *mesh, uint32_t triangle, const cota_point *p)
{
    const cota_point *a = cota_edge_point(mesh, 3 * triangle),
                     *b = cota_edge_point(mesh, 3 * triangle + 1),
                     *c = cota_edge_point(mesh, 3 * triangle + 2);
    double area = (b->x - a->x) * (c->y - a->y) - (c->x - a->x) * (b->y - a->y);
    double u = ((p->x - a->x) * (c->y - a->y) - (c->x - a->x) * (p->y - a->y)) / area;
    double v = ((b->x - a->x) * (p->y - a->y) - (p->x - a->x) * (b->y - a->y)) / area;
    return p->z - a->z - u * (b->z - a->z) - v * (c->z - a->z);
}

/* NaN for a triangle with none beside it. */
static double roughness(const cota_mesh *mesh, uint32_t triangle)
{
    double most = NAN;
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++)
        if (mesh->twin[e] != COTA_NONE)
            most =
                fmax(most, fabs(rise_above(mesh, triangle,
                                           cota_edge_point(mesh, cota_edge_prev(mesh->twin[e])))));
    return most;
}

/* Whether a corner of that triangle of `other` lies at least half as far on the opposite side of
 * `own`. */
static bool is_mutual(const cota_mesh *own, const cota_mesh *other, uint32_t triangle, double rise)
{
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++) {
        const cota_point *corner = cota_edge_point(other, e);
        uint32_t under = cota_mesh_locate(own, corner->x, corner->y, COTA_NONE);
        if (under != COTA_NONE && rise_above(own, under, corner) / rise < -0.5)
            return true;
    }
    return false;
}

/* What one survey's points show of the other. Rises are those of `own`. */
typedef struct {
    int side;       /* 1 or -1 if most lie above, or below; else 0 */
    double median;  /* rise */
    bool has_patch; /* whole triangles of them contradict it */
    cota_point worst;
    double worst_rise;
} finding;

/* A point contradicts the other survey if it is farther from it than that one's roughness explains,
 * and the other's points beside it are as far off the opposite way. */
static void find_patch(const cota_mesh *own, const double *contradictions, size_t compared,
                       finding *f)
{
    size_t triangles = 0;
    for (uint32_t e = 0; e < 3 * own->triangle_count; e += 3) {
        const uint32_t *corner = &own->vertex[e];
        double rise = contradictions[corner[0]];
        if (!(rise * contradictions[corner[1]] > 0 && rise * contradictions[corner[2]] > 0))
            continue;
        triangles++;
        for (int k = 0; k < 3; k++)
            if (fabs(contradictions[corner[k]]) > fabs(f->worst_rise)) {
                f->worst_rise = contradictions[corner[k]];
                f->worst = own->points[corner[k]];
            }
    }
    f->has_patch = (double)triangles > PATCH_SHARE * 2 * (double)compared;
}

static cota_status compare(cota_context *ctx, const cota_site *own, const cota_mesh *other,
                           double tolerance, finding *f)
{
    double *rises = cota_alloc_zero(2 * own->count, sizeof *rises);
    if (!rises)
        return cota_fail_memory(ctx, "comparing the sources");
    double *contradictions = rises + own->count;
    size_t compared = 0;
    for (size_t i = 0; i < own->count; i++) {
        const cota_point *p = &own->points[i];
        uint32_t triangle = cota_mesh_locate(other, p->x, p->y, COTA_NONE);
        if (triangle == COTA_NONE)
            continue;
        double rise = rises[compared++] = rise_above(other, triangle, p);
        if (fabs(rise) > tolerance + ROUGHNESS_FACTOR * roughness(other, triangle) &&
            is_mutual(own->mesh, other, triangle, rise))
            contradictions[i] = rise;
    }
    find_patch(own->mesh, contradictions, compared, f);
    f->median = cota_quantile(rises, compared, 0.5);
    /* Chance alone puts this much more than half of the points to one side. */
    double share = cota_max(OFFSET_SHARE, cota_min(0.5 + 1.5 / sqrt((double)compared), 1));
    if (compared >= FEWEST_COMPARED)
        f->side = (cota_quantile(rises, compared, 1 - share) > tolerance) -
                  (cota_quantile(rises, compared, share) < -tolerance);
    free(rises);
    return COTA_OK;
}

cota_status cota_surveys_compare(cota_context *ctx, const cota_point *const points[2],
                                 const size_t counts[2], double tolerance, cota_conflict *out)
{
    *out = (cota_conflict){0};
    cota_box a = cota_box_of(points[0], counts[0]), b = cota_box_of(points[1], counts[1]);
    cota_box both = {cota_max(a.xmin, b.xmin), cota_max(a.ymin, b.ymin), cota_min(a.xmax, b.xmax),
                     cota_min(a.ymax, b.ymax)};
    if (!(both.xmin < both.xmax && both.ymin < both.ymax))
        return COTA_OK;
    /* With the triangles that reach into it. */
    both = cota_box_widened(both, cota_min(both.xmax - both.xmin, both.ymax - both.ymin) / 2);
    cota_site *sites[2] = {NULL, NULL};
    cota_status status = COTA_OK;
    for (int i = 0; status == COTA_OK && i < 2; i++)
        status = triangulate_near(ctx, points[i], counts[i], &both, &sites[i]);
    finding found[2] = {{0}, {0}};
    for (int i = 0; status == COTA_OK && sites[0] && sites[1] && i < 2; i++)
        status = compare(ctx, sites[i], sites[!i]->mesh, tolerance, &found[i]);
    int worse = found[1].has_patch &&
                (!found[0].has_patch || fabs(found[1].worst_rise) >= fabs(found[0].worst_rise));
    out->is_offset = found[0].side * found[1].side < 0;
    out->has_patch = found[worse].has_patch;
    out->at = found[worse].worst;
    out->rise = out->is_offset ? found[1].median : (worse ? 1 : -1) * found[worse].worst_rise;
    cota_site_free(sites[0]);
    cota_site_free(sites[1]);
    return status;
}
