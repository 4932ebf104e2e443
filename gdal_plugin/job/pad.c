/* -pad: a pad, a pond or a platform is graded into the ground. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/earthworks/grading.h"
#include "core/earthworks/toe.h"
#include "drivers/clip/geos.h"
#include "drivers/clip/polygons.h"
#include "drivers/clip/shapes.h"
#include "gdal_plugin/job/remodel.h"
#include "gdal_plugin/job/units.h"

#include <cpl_string.h>

typedef struct {
    cota_job *job;
    const cota_earthworks_options *options;
    cota_shapes shapes;
    OGRGeometryH polygons;
    cota_lines_builder outline;
    cota_job_ground ground;
    cota_grading grading;
    cota_splice splice;
} grader;

/* With the inside on its left, and no vertex twice in a row. */
static cota_status add_ring(grader *g, OGRGeometryH ring, bool is_hole)
{
    int total = OGR_G_GetPointCount(ring);
    cota_point *p = cota_alloc((size_t)total, sizeof *p);
    if (!p)
        return cota_fail_memory(&g->job->ctx, "the pad");
    size_t count = 0;
    double area = 0;
    for (int i = 0; i < total; i++) {
        OGR_G_GetPoint(ring, i, &p[count].x, &p[count].y, &p[count].z);
        area += count ? cota_twice_area(p, &p[count - 1], &p[count]) : 0;
        count += count == 0 || !cota_same_place(&p[count - 1], &p[count]);
    }
    for (size_t i = 0; (area > 0) == is_hole && i < count / 2; i++) {
        cota_point swapped = p[i];
        p[i] = p[count - 1 - i];
        p[count - 1 - i] = swapped;
    }
    cota_status status = cota_lines_add(&g->job->ctx, &g->outline, p, count);
    free(p);
    return status;
}

static cota_status read_outline(grader *g)
{
    cota_job *job = g->job;
    cota_shape_request request = {"-pad_layer",           &g->options->pad, COTA_SHAPE_POLYGONS,
                                  .srs = job->output.srs, .is_clip = true,  .keeps_z = true};
    COTA_TRY(cota_shapes_read(&job->ctx, &request, &g->shapes));
    job->output.protected_files =
        CSLInsertStrings(job->output.protected_files, -1, g->shapes.files);
    if (g->shapes.count == 0)
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "it holds no polygon or closed line.\nCheck the layer and the selection.");
    if (!cota_ogr_collect_polygons(g->shapes.geometries, g->polygons))
        return cota_fail_memory(&job->ctx, "the pad");
    cota_status status = cota_polygons_check(&job->ctx, g->polygons);
    if (status != COTA_OK)
        cota_text_append(job->ctx.message, sizeof job->ctx.message,
                         "\nRedraw it so that no outline crosses itself or touches another.");
    for (int i = 0; status == COTA_OK && i < OGR_G_GetGeometryCount(g->polygons); i++) {
        OGRGeometryH polygon = OGR_G_GetGeometryRef(g->polygons, i);
        for (int k = 0; status == COTA_OK && k < OGR_G_GetGeometryCount(polygon); k++)
            status = add_ring(g, OGR_G_GetGeometryRef(polygon, k), k > 0);
    }
    return status;
}

static cota_status check_options(cota_job *job, double *level)
{
    const cota_earthworks_options *o = &job->options->earthworks;
    *level = NAN;
    if (isnan(o->cut_slope) || isnan(o->fill_slope))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-pad needs its side slopes.\nGive them as so many across to 1 up: "
                         "-cut_slope 1.5 -fill_slope 2.");
    if (o->level && !EQUAL(o->level, "balance") &&
        !(cota_text_number(o->level, strlen(o->level), level) && fabs(*level) < 1e9))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-level cannot be \"%s\".\nGive a height, or balance.", o->level);
    if (cota_job_is_lonlat(job))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: its coordinates are degrees, in which no slope can be set out.\n"
                         "Project them with -t_srs, such as their UTM zone.",
                         job->input.path);
    return COTA_OK;
}

/* Gives the outline its heights: those of -level and -fall, or its own. */
static cota_status set_heights(grader *g, double level, cota_units units, cota_job_pad *out)
{
    const cota_lines *outline = &g->outline.lines;
    const double *fall = g->options->fall;
    size_t count = cota_lines_point_count(outline);
    bool has_own = false;
    for (size_t i = 0; i < count; i++)
        has_own |= outline->points[i].z != 0;
    if (!g->options->level && (!has_own || !isnan(fall[0])))
        return cota_fail(&g->job->ctx, COTA_ERROR_USAGE,
                         "the pad has no height.\nGive -level with one, or -level balance.");
    OGRGeometryH centre = OGR_G_CreateGeometry(wkbPoint);
    OGR_G_Centroid(g->polygons, centre);
    cota_terrain plane = cota_toe_plane(outline);
    cota_point middle = {OGR_G_GetX(centre, 0), OGR_G_GetY(centre, 0), isnan(level) ? 0 : level};
    OGR_G_DestroyGeometry(centre);
    bool keeps_own = has_own && isnan(level) && isnan(fall[0]);
    if (!keeps_own) {
        double drop =
            isnan(fall[0]) ? 0 : fall[0] / 100 / units.z_scale * (units.is_depth ? -1 : 1);
        double bearing = isnan(fall[0]) ? 0 : fall[1] * COTA_PI / 180;
        plane =
            (cota_terrain){.origin = middle, .slope = {-drop * sin(bearing), -drop * cos(bearing)}};
        for (cota_point *p = outline->points; p < outline->points + count; p++)
            p->z = cota_terrain_sample(&plane, NULL, p->x, p->y).z;
    }
    out->level = cota_terrain_sample(&plane, NULL, middle.x, middle.y).z;
    out->lift = keeps_own ? 0 : NAN;
    return COTA_OK;
}

static cota_status grade(grader *g, cota_job_pad *out)
{
    cota_job *job = g->job;
    const cota_earthworks_options *o = g->options;
    cota_units units = cota_job_units(job);
    double level;
    COTA_TRY(check_options(job, &level));
    cota_status status = read_outline(g);
    if (status != COTA_OK) {
        cota_prefix_message(&job->ctx, CPLSPrintf("-pad %.200s", o->pad.spec));
        return status;
    }
    COTA_TRY(set_heights(g, level, units, out));
    COTA_TRY(cota_job_take_ground(job, "-pad", &g->ground));
    cota_grading_request request = {
        g->ground.terrain.mesh,
        g->outline.lines,
        {1 / (o->cut_slope * units.z_scale), 1 / (o->fill_slope * units.z_scale)},
        units.is_depth};
    if (o->level && isnan(level))
        request.balance = isnan(o->shrinkage) ? 1 : o->shrinkage;
    if ((status = cota_grade(&job->ctx, &request, &g->grading)) != COTA_OK) {
        cota_prefix_message(&job->ctx, job->input.path);
        return status;
    }
    out->level += g->grading.lift;
    out->lift += g->grading.lift;
    for (int work = 0; work < 2; work++) {
        out->volume[work] = g->grading.volume[work] * units.z_scale;
        out->area[work] = g->grading.area[work];
    }
    if (job->options->command == COTA_COMMAND_GRADE)
        COTA_TRY(cota_lines_append(&job->ctx, &out->daylight, &g->grading.daylight));
    COTA_TRY(cota_grading_splice(&job->ctx, &g->grading, cota_job_design_edges(job), &g->splice));
    cota_splice_part rest = {
        .seam = g->grading.daylight, .keeps = cota_grading_leaves, .user = &g->grading};
    return cota_job_remodel(job, &g->ground, rest, NULL, &g->splice);
}

cota_status cota_step_pad(cota_job *job)
{
    grader g = {job, &job->options->earthworks, .polygons = OGR_G_CreateGeometry(wkbMultiPolygon)};
    cota_job_pad *pad = &job->input.pad;
    cota_stage(&job->ctx, "grade");
    cota_status status = grade(&g, pad);
    if (status == COTA_OK && job->options->command != COTA_COMMAND_GRADE)
        cota_inform(&job->ctx, "the pad is at level %.3f, with %.1f of cut and %.1f of fill",
                    pad->level, pad->volume[COTA_CUT], pad->volume[COTA_FILL]);
    cota_splice_free(&g.splice);
    cota_grading_free(&g.grading);
    cota_terrain_free(&g.ground.terrain);
    cota_lines_free(&g.outline.lines);
    OGR_G_DestroyGeometry(g.polygons);
    cota_shapes_free(&g.shapes);
    return status;
}
