/* Warns where an outline, or the end of a section, cuts through the change and so leaves some out.
 */
#include "core/base/survey.h"
#include "core/base/text.h"
#include "drivers/clip/polygons.h"
#include "gdal_plugin/commands/profile.h"
#include "gdal_plugin/job/coverage.h"

enum { MOST_WARNINGS = 10 };

/* A depth below this share of the greatest is the fringe of a pile or a pit. */
#define FRINGE_SHARE 0.1

/* How far beside an outline the ground is looked at, as a share of the root of its area. */
#define BESIDE 1e-4

/* What an edge runs through. The amounts are lengths of an outline, or numbers of ends. */
typedef struct {
    double changed, unchanged;
    double depth; /* the greatest where it is changed */
    cota_station at;
} edge_tally;

static double depth_at(const cota_station *station) { return fabs(station->z[0] - station->z[1]); }

/* Gives whether it is the deepest so far. */
static bool tally(edge_tally *edge, const cota_station *station, double least, double amount)
{
    double depth = depth_at(station);
    edge->changed += depth > least ? amount : 0;
    edge->unchanged += depth <= least ? amount : 0;
    if (!(depth > least && depth > edge->depth))
        return false;
    edge->depth = depth;
    edge->at = *station;
    return true;
}

/* A level counts as the earlier ground only if most of the edge lies at it, and the change is so
 * deep that a gentle slope through the level could not look the same. */
static bool cuts_change(const cota_earthworks *works, const edge_tally *edge, double slight)
{
    if (works->kind == COTA_BASE_LEVEL)
        return edge->unchanged >= edge->changed && FRINGE_SHARE * edge->depth > slight;
    return works->kind == COTA_BASE_SOURCE && edge->changed > 0;
}

static const cota_region *drawn_clip(const cota_job *job)
{
    if (!job->options->output.clipdst.spec)
        return NULL;
    return job->output.has_gaps_clipped ? job->output.given_clip : job->output.clip;
}

/* Whether both surfaces are there, and only what the user drew keeps the place from being counted.
 */
static bool is_left_out(const cota_earthworks *works, double x, double y)
{
    const cota_region *regions = works->job->output.measured, *clip = drawn_clip(works->job);
    cota_cursor cursors[] = {COTA_CURSOR_START, COTA_CURSOR_START};
    return ((regions && !cota_region_holds(regions, x, y)) ||
            (clip && !cota_region_holds(clip, x, y))) &&
           !isnan(cota_terrain_sample(&works->surface, cursors, x, y).z +
                  cota_terrain_sample(&works->base, cursors + 1, x, y).z);
}

static void tally_ring(const cota_earthworks *works, const cota_section *ring, double least,
                       double beside, edge_tally *edge)
{
    for (size_t i = 1; i < ring->count; i++) {
        const cota_station *to = &ring->items[i], *from = to - 1;
        double length = to->along - from->along;
        if (!(length > 0))
            continue;
        double x = (from->x + to->x) / 2, y = (from->y + to->y) / 2;
        double dx = (to->y - from->y) * beside / length, dy = (from->x - to->x) * beside / length;
        if (is_left_out(works, x + dx, y + dy) || is_left_out(works, x - dx, y - dy)) {
            tally(edge, from, least, length / 2);
            tally(edge, to, least, length / 2);
        }
    }
}

static cota_status tally_outline(const cota_earthworks *works, const cota_work_region *region,
                                 double slight, edge_tally *edge)
{
    cota_context ctx = cota_context_quiet(&works->job->ctx);
    const cota_volume *volume = &region->quantities.volume;
    double deepest = cota_max(volume->solid[COTA_CUT].depth, volume->solid[COTA_FILL].depth);
    if (!region->base || !(deepest > slight))
        return COTA_OK;
    cota_section_request request = {&works->surface, region->base, NULL, works->tolerance};
    cota_lines rings = {0};
    cota_section ring = {0};
    cota_status status =
        cota_geometry_lines(&ctx, cota_region_geometry(region->shape), true, &rings);
    for (size_t i = 0; status == COTA_OK && i < rings.count; i++) {
        status = cota_section_trace(&ctx, &request, rings.points + rings.starts[i],
                                    rings.starts[i + 1] - rings.starts[i], &ring);
        if (status == COTA_OK)
            tally_ring(works, &ring, cota_max(FRINGE_SHARE * deepest, slight),
                       BESIDE * sqrt(volume->area), edge);
    }
    free(ring.items);
    cota_lines_free(&rings);
    return status == COTA_OK ? COTA_OK : cota_fail(&works->job->ctx, status, "%s", ctx.message);
}

cota_status cota_earthworks_review_outlines(const cota_earthworks *works)
{
    cota_job *job = works->job;
    if (!cota_earthworks_has_outline(works) || cota_base_is_per_region(works->kind))
        return COTA_OK;
    double slight = cota_job_slight_height(job);
    size_t warned = 0;
    for (const cota_work_region *r = works->regions; r < works->regions + works->region_count;
         r++) {
        edge_tally edge = {0};
        COTA_TRY(tally_outline(works, r, slight, &edge));
        if (cuts_change(works, &edge, slight) && warned++ < MOST_WARNINGS)
            cota_warn(
                &job->ctx,
                "the outline of %s%.200s crosses %.3g of change, at (%.10g, %.10g). What lies "
                "beyond it is not counted.\nTo measure all of it, draw the outline on ground "
                "that has not changed.",
                r->outline ? "region " : "", r->outline ? r->name : "-clipdst", edge.depth,
                edge.at.x, edge.at.y);
    }
    if (warned > MOST_WARNINGS)
        cota_warn(&job->ctx, "%zu more outlines cross the change.", warned - MOST_WARNINGS);
    return COTA_OK;
}

void cota_profiles_review_ends(const cota_profiling *p)
{
    cota_job *job = p->works.job;
    double slight = cota_job_slight_height(job);
    edge_tally ends = {0};
    const cota_profile *worst = NULL;
    for (const cota_profile *profile = p->profiles; profile < p->profiles + p->count; profile++) {
        const cota_section *section = &profile->section;
        double least = slight;
        for (size_t i = 0; i < section->count; i++)
            least = cota_max(FRINGE_SHARE * depth_at(&section->items[i]), least);
        for (size_t end = 0; section->count && end < 2; end++)
            if (tally(&ends, &section->items[end * (section->count - 1)], least, 1))
                worst = profile;
    }
    if (!worst || !cuts_change(&p->works, &ends, slight))
        return;
    bool is_across = !isnan(worst->station);
    cota_warn(&job->ctx,
              "the sections stop within the change at %.0f of their ends, and in %.3g of it at "
              "station %.10g of line %.100s. The areas leave out what lies beyond.\n%s",
              ends.changed, ends.depth, is_across ? worst->station : worst->start + ends.at.along,
              worst->line, is_across ? "Give a larger -width." : "Draw the line on past it.");
}
