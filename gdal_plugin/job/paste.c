/* -paste: another source replaces the surface inside its own outline. The ground outside stays as
 * it was, so a hairline between the two takes up any step. */
#include "core/base/memory.h"
#include "core/earthworks/section.h"
#include "drivers/clip/polygons.h"
#include "gdal_plugin/job/coverage.h"
#include "gdal_plugin/job/remodel.h"

/* The width of that hairline, as a share of the outline's size. */
#define HAIRLINE 2e-6

typedef struct {
    cota_job *job;
    cota_options *options;
    cota_job source;
    cota_job_ground old, pasted;
    OGRGeometryH outline, around; /* of the pasted surface, and all that is clear of it */
    cota_region *rest;            /* the same as `around` */
    cota_lines rings;
    cota_section section;
    cota_lines_builder seam;
    cota_splice splice;
} pasting;

static cota_status read_source(pasting *p, const char *path)
{
    COTA_TRY(cota_job_read_further(p->job, path, &p->options, &p->source));
    cota_status status = cota_job_take_ground(&p->source, "-paste", &p->pasted);
    return status == COTA_OK ? status
                             : cota_fail(&p->job->ctx, status, "%s", p->source.ctx.message);
}

static cota_status trace_ring(pasting *p, size_t i, const cota_terrain *on,
                              const cota_terrain *base)
{
    const cota_lines *rings = &p->rings;
    return cota_section_trace(&p->job->ctx, &(cota_section_request){on, base},
                              rings->points + rings->starts[i],
                              rings->starts[i + 1] - rings->starts[i], &p->section);
}

static cota_status take_rings(pasting *p, OGRGeometryH polygons)
{
    cota_lines_free(&p->rings);
    return cota_geometry_lines(&p->job->ctx, polygons, true, &p->rings);
}

/* Makes the seam: the stretches of the polygons' rings that lie on the terrain. */
static cota_status drape(pasting *p, OGRGeometryH polygons, const cota_terrain *terrain)
{
    cota_lines_free(&p->seam.lines);
    p->seam = (cota_lines_builder){0};
    cota_status status = take_rings(p, polygons);
    for (size_t ring = 0; status == COTA_OK && ring < p->rings.count; ring++) {
        COTA_TRY(trace_ring(p, ring, terrain, NULL));
        cota_point *run = cota_alloc(p->section.count, sizeof *run);
        if (!run)
            return cota_fail_memory(&p->job->ctx, "the seam");
        for (size_t i = 0, count = 0; status == COTA_OK && i <= p->section.count; i++) {
            const cota_station *s = &p->section.items[i];
            if (i < p->section.count && !isnan(s->z[0])) {
                if (count == 0 || s->along > s[-1].along)
                    run[count++] = (cota_point){s->x, s->y, s->z[0]};
                continue;
            }
            status = count > 1 ? cota_lines_add(&p->job->ctx, &p->seam, run, count) : COTA_OK;
            count = 0;
        }
        free(run);
    }
    return status;
}

static cota_status report_seam(pasting *p)
{
    cota_job *job = p->job;
    cota_station worst = {0};
    double length = 0, rise = 0;
    COTA_TRY(take_rings(p, p->outline));
    for (size_t ring = 0; ring < p->rings.count; ring++) {
        COTA_TRY(trace_ring(p, ring, &p->pasted.terrain, &p->old.terrain));
        cota_section_areas areas = cota_section_measure(&p->section);
        length += areas.length;
        rise += areas.fill - areas.cut;
        for (const cota_station *s = p->section.items; s < p->section.items + p->section.count; s++)
            if (fabs(s->z[0] - s->z[1]) > fabs(worst.z[0] - worst.z[1]))
                worst = *s;
    }
    const char *name = p->source.input.name;
    double step = worst.z[0] - worst.z[1];
    cota_box pasted = p->pasted.terrain.surface->box;
    if (!cota_box_meets(&pasted, &p->old.terrain.surface->box))
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "%s lies apart from %s, so it replaces nothing.\nCheck their coordinate "
                         "systems, and the order of easting and northing.",
                         name, job->input.name);
    if (fabs(step) > cota_job_slight_height(job))
        cota_warn(&job->ctx,
                  "%s: along its seam it lies up to %.3g %s the surface, at (%.12g, %.12g), and "
                  "the mean mismatch is %+.3g. The result has a step there.\nCheck that it reaches "
                  "undisturbed ground, and has the same datum.",
                  name, fabs(step), step > 0 ? "above" : "below", worst.x / job->frame.x_scale,
                  worst.y, length > 0 ? rise / length : step);
    else if (length > 0)
        cota_inform(&job->ctx, "%s: its seam meets the surface within %.3f", name, fabs(step));
    return COTA_OK;
}

static bool is_in_rest(double x, double y, const void *user)
{
    return cota_region_holds(((const pasting *)user)->rest, x, y);
}

static bool is_not_in_rest(double x, double y, const void *user)
{
    const pasting *p = user;
    cota_box box = cota_region_box(p->rest);
    return cota_box_holds(&box, x, y) && !is_in_rest(x, y, user);
}

static bool is_in_region(double x, double y, const void *region)
{
    return cota_region_holds(region, x, y);
}

static cota_status find_outline(pasting *p, const cota_region *boundary)
{
    cota_context *ctx = &p->job->ctx;
    COTA_TRY(cota_polygons_of_domain(ctx, p->pasted.terrain.mesh, &p->outline));
    if (boundary) {
        OGRGeometryH whole = p->outline;
        p->outline = NULL;
        cota_status status =
            cota_polygons_intersect(ctx, whole, cota_region_geometry(boundary), &p->outline);
        OGR_G_DestroyGeometry(whole);
        COTA_TRY(status);
    }
    cota_box own = p->pasted.terrain.surface->box;
    double size = own.xmax - own.xmin + own.ymax - own.ymin;
    cota_box all = cota_box_widened(cota_box_union(own, p->old.terrain.surface->box), size);
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLineString);
    for (int i = 0; i < 5; i++)
        OGR_G_AddPoint_2D(ring, i == 1 || i == 2 ? all.xmax : all.xmin,
                          i == 2 || i == 3 ? all.ymax : all.ymin);
    OGRGeometryH everywhere = OGR_G_ForceToMultiPolygon(OGR_G_ForceToPolygon(ring));
    cota_status status =
        cota_polygons_subtract(ctx, everywhere, p->outline, HAIRLINE * size, &p->around);
    OGR_G_DestroyGeometry(everywhere);
    return status == COTA_OK ? cota_region_of(ctx, p->around, &p->rest) : status;
}

static cota_status paste(pasting *p, const char *path)
{
    cota_job *job = p->job;
    COTA_TRY(read_source(p, path));
    COTA_TRY(cota_job_take_ground(job, "-paste", &p->old));
    const cota_region *boundary = p->source.output.clip;
    if (boundary && job->frame.x_scale != 1)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: a source with a boundary cannot be pasted in degrees.\nProject the "
                         "points with -t_srs.",
                         path);
    COTA_TRY(find_outline(p, boundary));
    COTA_TRY(report_seam(p));

    cota_splice_part inside = {p->pasted.terrain.mesh, .at_seam = COTA_EDGE_SOFT,
                               .on_boundary = COTA_EDGE_HARD};
    if (p->pasted.terrain.surface->site->has_faces)
        inside.everywhere = cota_job_design_edges(job);
    if (boundary) {
        COTA_TRY(drape(p, cota_region_geometry(boundary), &p->pasted.terrain));
        inside.seam = p->seam.lines;
        inside.keeps = is_in_region;
        inside.user = boundary;
    }
    COTA_TRY(cota_splice_add(&job->ctx, &p->splice, &inside));
    COTA_TRY(drape(p, p->around, &p->old.terrain));
    cota_splice_part rest = {.seam = p->seam.lines, .keeps = is_in_rest, .user = p};
    return cota_job_remodel(job, &p->old, rest, is_not_in_rest, &p->splice);
}

cota_status cota_step_paste(cota_job *job)
{
    cota_status status = COTA_OK;
    cota_stage(&job->ctx, "paste");
    for (char **path = job->options->earthworks.paste; status == COTA_OK && *path; path++) {
        pasting p = {job};
        status = paste(&p, *path);
        cota_splice_free(&p.splice);
        cota_lines_free(&p.seam.lines);
        cota_lines_free(&p.rings);
        free(p.section.items);
        cota_region_free(p.rest);
        OGR_G_DestroyGeometry(p.around);
        OGR_G_DestroyGeometry(p.outline);
        cota_terrain_free(&p.old.terrain);
        cota_terrain_free(&p.pasted.terrain);
        cota_job_end(&p.source);
        cota_options_free(p.options);
    }
    return status;
}
