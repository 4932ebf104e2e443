#include "gdal_plugin/job/coverage.h"

#include "core/base/text.h"
#include "core/mesh/index.h"
#include "core/site/spread.h"
#include "gdal_plugin/job/units.h"

enum { PLACES = 1600, FEWEST_PLACES = 32, CLIP_SIDE = 48, FEWEST_POINTS = 30 };

/* A place is far from the points at this many times the usual long side of a triangle. */
#define FAR_SIDES 2.5

/* The shares of the output, and of the clip, from which a warning is given. */
#define MUCH_FAR 0.25
#define MUCH_EMPTY 0.1

/* In metres: satellite rovers and airborne lidar are each good to about half of this. */
#define SLIGHT_HEIGHT 0.1

double cota_job_slight_height(const cota_job *job)
{
    double metres = cota_job_units(job).height.metres;
    return metres > 0 ? SLIGHT_HEIGHT / metres : SLIGHT_HEIGHT;
}

static cota_box in_frame(const cota_job *job, cota_box box)
{
    return (cota_box){cota_frame_x(&job->frame, box.xmin), box.ymin,
                      cota_frame_x(&job->frame, box.xmax), box.ymax};
}

static bool is_extended(const cota_surface *surface)
{
    return cota_param_int(&surface->params, "extrapolate") == 1;
}

void cota_job_widen_surface(const cota_job *job, cota_surface *surface)
{
    if (!is_extended(surface) || (surface->params.method->flags & COTA_METHOD_SPHERICAL))
        return;
    if (job->output.clip)
        surface->box =
            cota_box_union(surface->box, in_frame(job, cota_region_box(job->output.clip)));
    const double *x = job->options->grid.txe, *y = job->options->grid.tye;
    for (int i = 0; i < 2; i++) /* NaN changes nothing */
        cota_box_add(&surface->box, cota_frame_x(&job->frame, x[i]), y[i]);
}

static double distance_to_data(const cota_site *site, const cota_mesh *mesh, cota_place place)
{
    double distance = INFINITY;
    for (uint32_t e = 3 * place.triangle; e < 3 * place.triangle + 3; e++) {
        uint32_t nearest = cota_nearest_point(mesh, place.at, mesh->vertex[e]);
        const cota_point *p = &mesh->points[cota_site_point_behind(site, nearest)];
        distance = cota_min(hypot(p->x - place.at.x, p->y - place.at.y), distance);
        if (cota_edge_is_line(mesh, e))
            distance = cota_min(cota_edge_distance(mesh, e, place.at.x, place.at.y), distance);
    }
    return distance;
}

static bool is_in_clip(const cota_job *job, cota_xy at)
{
    const cota_job_output *output = &job->output;
    double x = at.x / job->frame.x_scale;
    return (!output->clip || cota_region_holds(output->clip, x, at.y)) &&
           (!output->measured || cota_region_holds(output->measured, x, at.y));
}

typedef struct {
    const cota_job *job;
    const cota_site *site;
    const cota_mesh *mesh;
    double shown, far; /* places, or their areas */
} gap_tally;

static void tally_place(gap_tally *tally, cota_place place, double weight)
{
    if (place.triangle == COTA_NONE || !is_in_clip(tally->job, place.at))
        return;
    tally->shown += weight;
    tally->far +=
        distance_to_data(tally->site, tally->mesh, place) > FAR_SIDES * tally->site->usual_side
            ? weight
            : 0;
}

/* Polygons that are a small part of the surface get places of their own. */
static void tally_polygons(gap_tally *tally, OGRGeometryH polygons)
{
    int count = OGR_G_GetGeometryCount(polygons), across = 1 + (int)sqrt((double)PLACES / count);
    for (int part = 0; part < count; part++) {
        OGREnvelope box;
        OGR_G_GetEnvelope(OGR_G_GetGeometryRef(polygons, part), &box);
        cota_box own = in_frame(tally->job, (cota_box){box.MinX, box.MinY, box.MaxX, box.MaxY});
        double width = (own.xmax - own.xmin) / across, height = (own.ymax - own.ymin) / across;
        for (int row = 0; row < across; row++)
            for (int col = 0; col < across; col++) {
                cota_xy at = {own.xmin + (col + 0.5) * width, own.ymin + (row + 0.5) * height};
                tally_place(tally,
                            (cota_place){at, cota_mesh_locate(tally->mesh, at.x, at.y, COTA_NONE)},
                            width * height);
            }
    }
}

static void warn_of_gaps(cota_job *job, const char *path, const cota_surface *surface)
{
    const cota_mesh *mesh = surface->mesh;
    cota_place places[PLACES];
    double side = surface->site->usual_side;
    gap_tally tally = {job, surface->site, mesh};
    for (size_t i = 0, count = cota_spread_places(mesh, PLACES, places); i < count; i++)
        tally_place(&tally, places[i], 1);
    const cota_region *drawn = job->output.measured ? job->output.measured : job->output.clip;
    if (drawn && tally.shown < FEWEST_PLACES) {
        tally.shown = tally.far = 0;
        tally_polygons(&tally, cota_region_geometry(drawn));
    }
    bool may_trim = job->options->surface.max_edge != COTA_MAX_EDGE_AUTO;
    if (tally.far > MUCH_FAR * tally.shown)
        cota_warn(&job->ctx,
                  "%s: %.0f%% of the surface is farther than %g from every point, so its heights "
                  "there are guesses.\n"
                  "Leave such ground empty with -max_gap %g, %sor draw a boundary with -clipdst.",
                  path, 100 * tally.far / tally.shown, cota_round_to_digits(FAR_SIDES * side, 2),
                  cota_round_to_digits(1.5 * side, 2),
                  may_trim ? "trim empty bays with -max_edge auto, " : "");
}

static void warn_of_empty_clip(cota_job *job, const char *path, const cota_surface *surface)
{
    cota_box box = cota_region_box(job->output.clip);
    cota_cursor cursor = COTA_CURSOR_START;
    size_t inside = 0, empty = 0;
    for (int i = 0; i < CLIP_SIDE * CLIP_SIDE; i++) {
        int col = i % CLIP_SIDE, row = i / CLIP_SIDE;
        double x = box.xmin + (box.xmax - box.xmin) * (col + 0.5) / CLIP_SIDE,
               y = box.ymin + (box.ymax - box.ymin) * (row + 0.5) / CLIP_SIDE;
        if (cota_region_holds(job->output.clip, x, y)) {
            inside++;
            empty += isnan(
                cota_surface_sample_near(surface, &cursor, cota_frame_x(&job->frame, x), y).z);
        }
    }
    if ((double)empty > MUCH_EMPTY * (double)inside)
        cota_warn(&job->ctx,
                  "%s: %.0f%% of -clipdst lies outside the survey, and gets no height.%s", path,
                  100 * (double)empty / (double)inside,
                  cota_option_for(job->options, "extend", NULL)
                      ? "\nCarry the surface on to the clip with -extend."
                      : "");
}

void cota_job_review_coverage(cota_job *job, const cota_surface *surface)
{
    const cota_site *site = surface->site;
    /* These options, and given faces, say where the surface is meant to end. */
    if (!surface->mesh || surface->reaches_out || !isnan(job->options->surface.max_gap) ||
        site->has_faces || (job->options->gdal_rules & COTA_GDAL_MANNERS))
        return;
    cota_job *shown = job->host ? job->host : job;
    if (site->count >= FEWEST_POINTS && !cota_site_is_contours(site))
        warn_of_gaps(shown, job->input.name, surface);
    if (shown->options->output.clipdst.spec)
        warn_of_empty_clip(shown, job->input.name, surface);
}

cota_status cota_step_coverage(cota_job *job)
{
    /* The ground was reviewed before a design, whose dense points say nothing of the survey. */
    if (!cota_options_has(job->options, "paste|pad"))
        cota_job_review_coverage(job, job->fit.surface);
    return COTA_OK;
}
