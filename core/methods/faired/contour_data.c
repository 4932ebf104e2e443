/* Digitised contours. They sample natural ground so well that kriging all of them at once finds its
 * curvature. So the nodes take kriging's heights, but stay between the levels on either side. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/mesh/index.h"
#include "core/methods/faired/faired.h"

/* A node moves at most this share of the way to a level. At the level it would make a terrace. */
#define TOWARD_LEVEL 0.9

/* Kriging contradicts a guessed point if it is this share of an interval outside its band. */
#define CONTRADICTION 0.05

/* Fewer vertices than this do not show a covariance, and are left to the plate. */
enum { FEWEST_KRIGED = 100 };

/* The levels on both sides of a height. The outermost intervals are repeated beyond them. */
static cota_range band_around(const cota_site *site, double z)
{
    const double *levels = site->levels;
    size_t count = site->level_count, above = 0;
    if (count < 2)
        return (cota_range){z, z};
    while (above < count && levels[above] <= z)
        above++;
    size_t below = above - (above > 0 && levels[above - 1] == z);
    return (cota_range){below > 0 ? levels[below - 1] : cota_min(2 * levels[0] - levels[1], z),
                        above < count ? levels[above]
                                      : cota_max(2 * levels[count - 1] - levels[count - 2], z)};
}

static double kriged_height(const cota_surface *kriged, cota_cursor *cursor, const cota_point *p)
{
    cursor->triangle = cota_mesh_walk(kriged->mesh, p->x, p->y, cursor->triangle).triangle;
    return kriged->ops->sample(kriged, cursor, p->x, p->y).z;
}

static cota_status krige(cota_plate *plate)
{
    cota_survey_data survey = {0};
    cota_params params;
    cota_site *site;
    COTA_TRY(cota_params_parse(plate->ctx, "kriging", &params));
    if (!(survey.points = cota_alloc(plate->site->count, sizeof *survey.points)))
        return cota_fail_memory(plate->ctx, "the surface");
    for (size_t i = 0; i < plate->site->count; i++) /* the contours, and any lines among them */
        if (cota_site_is_measured(plate->site, i) ||
            (plate->site->flags[i] & (COTA_ON_LINE | COTA_ON_CONTOUR)) == COTA_ON_LINE)
            survey.points[survey.count++] = plate->site->points[i];
    COTA_TRY(cota_site_build_quietly(plate->ctx, &survey, &site));
    cota_context quiet = cota_context_quiet(plate->ctx);
    cota_status status = params.method->fit(&quiet, site, &params, &plate->kriged);
    if (status == COTA_OK)
        plate->kriged->owned_site = site;
    else
        cota_site_free(site);
    return status == COTA_OK ? COTA_OK : cota_fail(plate->ctx, status, "%s", quiet.message);
}

static bool is_beside_contour(const cota_site *site, uint32_t point, double level)
{
    for (cota_ring ring = cota_ring_of(site->mesh, point); cota_ring_next(&ring);)
        if ((site->flags[ring.point] & COTA_ON_CONTOUR) && site->points[ring.point].z == level)
            return true;
    return false;
}

cota_status cota_plate_krige_contours(cota_plate *plate)
{
    const cota_site *site = plate->site;
    size_t measured = 0;
    for (size_t i = 0; i < site->count; i++) {
        if (site->flags[i] & COTA_ON_STEP) /* kriging would swing beside a wall or a fault */
            return COTA_OK;
        measured += cota_site_is_measured(site, i);
    }
    if (measured < FEWEST_KRIGED)
        return COTA_OK;
    COTA_TRY(krige(plate));
    /* The site's guess that a terrace is a summit or a hollow gives way if kriging is far from it.
     */
    cota_cursor cursor = COTA_CURSOR_START;
    for (uint32_t v = 0; v < site->count; v++) {
        if (!cota_plate_at(plate, v)->is_free)
            continue;
        cota_range band = band_around(site, site->points[v].z);
        double z = kriged_height(plate->kriged, &cursor, &site->points[v]),
               interval = band.high - band.low;
        double crossed = cota_clamp(z, band.low, band.high);
        if (fabs(z - crossed) > CONTRADICTION * interval && is_beside_contour(site, v, crossed))
            site->points[v].z = cota_clamp(z, band.low - interval / 2, band.high + interval / 2);
    }
    return COTA_OK;
}

static bool is_loose_end(const cota_site *site, uint32_t point)
{
    int lines = 0;
    COTA_EACH_SPOKE (e, site->mesh, point) {
        if (cota_mesh_on_boundary(site->mesh, e))
            return false;
        lines += cota_edge_is_line(site->mesh, e);
    }
    return lines == 1 && (site->flags[point] & COTA_ON_CONTOUR);
}

/* A contour that stops in open ground goes on where kriging has it. So the free points which that
 * puts on its other side, and which are joined to its end, move to the band there. */
static cota_status carry_on(const cota_plate *plate, uint32_t end, const double *kriged,
                            cota_numbers *moved)
{
    cota_point *points = plate->site->points;
    double level = points[end].z;
    cota_range both = band_around(plate->site, level);
    moved->count = 0;
    for (cota_ring ring = cota_ring_of(plate->mesh, end); cota_ring_next(&ring);)
        COTA_TRY(cota_numbers_push(plate->ctx, moved, ring.point));
    for (size_t i = 0; i < moved->count; i++)
        for (cota_ring ring = cota_ring_of(plate->mesh, moved->items[i]); cota_ring_next(&ring);) {
            double *z = &points[ring.point].z, wanted = kriged[ring.point];
            if (!cota_plate_at(plate, ring.point)->is_free || (*z - level) * (wanted - level) >= 0)
                continue;
            *z = cota_clamp(wanted, (both.low + level) / 2, (both.high + level) / 2);
            COTA_TRY(cota_numbers_push(plate->ctx, moved, ring.point));
        }
    return COTA_OK;
}

static cota_status find_kriged(const cota_plate *plate, double *kriged)
{
    cota_cursor cursor = COTA_CURSOR_START;
    cota_numbers moved = {0};
    cota_status status = COTA_OK;
    for (const uint32_t *v = plate->free.items; v < plate->free.items + plate->free.count; v++)
        kriged[*v] = kriged_height(plate->kriged, &cursor, &plate->site->points[*v]);
    for (size_t i = 0; status == COTA_OK && i < plate->shots.count; i++)
        if (is_loose_end(plate->site, plate->shots.items[i]))
            status = carry_on(plate, plate->shots.items[i], kriged, &moved);
    free(moved.items);
    return status;
}

cota_status cota_plate_follow_contours(const cota_plate *plate)
{
    double *kriged = cota_alloc_zero(plate->site->count, sizeof *kriged);
    if (!kriged)
        return cota_fail_memory(plate->ctx, "the surface");
    cota_status status = plate->kriged ? find_kriged(plate, kriged) : COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < plate->free.count; i++) {
        uint32_t v = plate->free.items[i];
        double *z = &plate->site->points[v].z;
        cota_range band = band_around(plate->site, *z), *bounds = &cota_plate_at(plate, v)->bounds;
        *bounds = (cota_range){cota_max(*z + TOWARD_LEVEL * (band.low - *z), plate->limits.low),
                               cota_min(*z + TOWARD_LEVEL * (band.high - *z), plate->limits.high)};
        if (plate->kriged)
            *z = cota_clamp(kriged[v], bounds->low, bounds->high);
    }
    free(kriged);
    return status;
}
