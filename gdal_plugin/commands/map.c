/* cota map: gathers a job's plan, heights and survey for the map's drawing. */
#include "drivers/map/map.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/map/raster_heights.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/commands/earthworks.h"
#include "gdal_plugin/job/coding.h"
#include "gdal_plugin/job/contouring.h"
#include "gdal_plugin/job/units.h"

#include <cpl_string.h>
#include <ogr_srs_api.h>

/* The default of -no_change, as a share of the interval. */
#define UNCHANGED_SHARE 0.02

/* What the map borrows, beyond the job. */
typedef struct ingredients {
    cota_job *job;
    cota_plan plan;
    GDALDatasetH raster; /* the source, if it was contoured with no fit */
    cota_height_band band;
    cota_site *site;       /* a triangulation, if the method made none */
    cota_point *measured;  /* the site's points, less those that Cota added */
    cota_earthworks works; /* with -base */
    cota_map_region *regions;
    cota_table table;
    cota_contours unchanged;
    cota_scale scale;
    double rotation;
    cota_cursor cursor;
} ingredients;

static cota_status fill_heights(cota_context *ctx, const cota_window *window, double *z, void *user)
{
    ingredients *m = user;
    if (!m->raster)
        return cota_job_fill(m->job, ctx, window, false, z);
    COTA_TRY(cota_raster_heights(ctx, &m->band, window, z));
    return m->job->output.clip ? cota_region_mask(ctx, m->job->output.clip, window, z) : COTA_OK;
}

static double sample_height(cota_xy at, void *user)
{
    ingredients *m = user;
    return cota_surface_sample_near(m->job->fit.surface, &m->cursor,
                                    cota_frame_x(&m->job->frame, at.x), at.y)
        .z;
}

static cota_status triangulate(cota_context *ctx, const cota_site *site, cota_site **out)
{
    cota_survey_data survey = {.points =
                                   cota_alloc_copy(site->points, site->count, sizeof(cota_point)),
                               .count = site->count};
    if (!survey.points)
        return cota_fail_memory(ctx, "the triangulation");
    return cota_site_build(ctx, &survey, COTA_SITE_MESH, out);
}

static cota_status add_points(ingredients *m, const cota_site *site, cota_map *map)
{
    map->points = m->measured = cota_site_measured_points(site, &map->point_count);
    return m->measured ? COTA_OK : cota_fail_memory(&m->job->ctx, "the points of the map");
}

static cota_status add_survey(ingredients *m, cota_map *map)
{
    cota_job *job = m->job;
    const cota_map_options *options = &job->options->map;
    if (!options->points && !options->tin)
        return COTA_OK;
    const cota_site *site = job->fit.surface ? job->fit.surface->site : NULL;
    if (!site || site->count == 0) {
        cota_warn(&job->ctx, "%s: a raster has no survey points to draw.", job->input.path);
        return COTA_OK;
    }
    if (options->points && !map->has_every_shot)
        COTA_TRY(add_points(m, site, map));
    if (options->tin && !site->mesh)
        COTA_TRY(triangulate(&job->ctx, site, &m->site));
    if (options->tin)
        map->tin = m->site ? m->site->mesh : site->mesh;
    return COTA_OK;
}

/* Across the antimeridian, the map's longitudes run on past 180. */
static void unwrap(const cota_frame *frame, cota_point *points, size_t count)
{
    for (size_t i = 0; frame->wraps && i < count; i++)
        points[i].x = cota_frame_x(frame, points[i].x) / frame->x_scale;
}

static void add_linework(cota_job *job, const cota_target *target, cota_map *map)
{
    const cota_map_options *options = &job->options->map;
    cota_job_coding *coding = job->input.coding;
    if ((options->spot_heights || options->point_numbers) && !(coding && coding->shot_count))
        cota_warn(&job->ctx, "%s: it has no survey points to letter.", job->input.path);
    if (!coding)
        return;
    cota_lines *lines = &coding->linework.drawn.lines;
    unwrap(&job->frame, lines->points, cota_lines_point_count(lines));
    unwrap(&job->frame, coding->shots, coding->shot_count);
    map->linework = coding->linework.codes.count ? &coding->linework : NULL;
    map->has_every_shot =
        coding->shot_count && cota_map_is_model(target) && !job->options->earthworks.base;
    if (lines->count && isnan(options->shade))
        map->shade = 0;
    map->shots = coding->shots;
    map->shot_count = coding->shot_count;
    map->shot_labels = &coding->labels;
    map->spot_heights = options->spot_heights;
    map->point_numbers = options->point_numbers;
}

/* Two surveys of ground that has not moved differ by a little, to and fro. So the line of no change
 * is drawn as a band, and takes the place of the contour at 0. */
static cota_status trace_unchanged(ingredients *m)
{
    cota_job *job = m->job;
    cota_contours *depths = &m->plan.contours;
    double width = job->options->earthworks.no_change;
    double interval = depths->level_count > 1 ? depths->levels[1] - depths->levels[0]
                                              : (depths->z_max - depths->z_min) / 10;
    if (isnan(width))
        width = cota_max(UNCHANGED_SHARE * interval, 1e-6);
    cota_contour_request request = {(double[]){-width, width}, 2, width / 2, .bands = true};
    cota_context quiet = cota_context_quiet(&job->ctx);
    cota_status status = cota_contours_trace(&quiet, job->fit.difference, &request, &m->unchanged);
    if (status != COTA_OK)
        return cota_fail(&job->ctx, status, "%s", quiet.message);
    size_t kept = 0;
    for (size_t i = 0; i < depths->line_count; i++)
        if (fabs(depths->levels[depths->lines[i].level]) > width)
            depths->lines[kept++] = depths->lines[i];
    depths->line_count = kept;
    return COTA_OK;
}

static cota_status add_earthworks(ingredients *m, cota_map *map)
{
    const cota_earthworks *works = &m->works;
    const cota_options *options = m->job->options;
    if (!(m->regions = cota_alloc(works->outlines.count, sizeof *m->regions)))
        return cota_fail_memory(&m->job->ctx, "the regions");
    for (size_t i = 0; i < works->outlines.count; i++)
        m->regions[i] = (cota_map_region){works->regions[i].name, works->regions[i].outline};
    m->table = cota_earthworks_table(works);
    map->regions = m->regions;
    map->region_count = works->outlines.count;
    map->table = &m->table;
    map->unchanged = &m->unchanged;
    if (works->kind == COTA_BASE_SOURCE)
        map->units = cota_job_units_with(m->job, &works->base_job.input.source);
    map->units.is_depth = false;
    map->has_chosen_colours = true;
    map->palette = cota_options_has(options, "colors") ? map->palette : COTA_PALETTE_CUT_FILL;
    map->shade = isnan(options->map.shade) ? 0 : map->shade;
    return trace_unchanged(m);
}

static cota_map describe(ingredients *m)
{
    const cota_job *job = m->job;
    const cota_options *options = job->options;
    bool unfilled = options->map.colors == COTA_COLORS_NONE;
    return (cota_map){
        .plan = &m->plan,
        .box = job->input.box,
        .lonlat = cota_job_is_lonlat(job),
        .units = cota_job_units(job),
        .is_rescaled = !isnan(options->source.z_multiply) && fabs(options->source.z_multiply) != 1,
        .method = job->fit.surface ? job->fit.surface->params.method->title : NULL,
        .survey_x_scale = job->frame.x_scale,
        .boundary = job->output.has_gaps_clipped ? job->output.given_clip : job->output.clip,
        .heights = fill_heights,
        .height = sample_height,
        .user = m,
        .title = options->map.title,
        .font = options->map.font,
        .size = options->map.size,
        .paper = (cota_paper)options->map.paper,
        .fields = options->map.sheet,
        .scale = m->scale,
        .rotation = m->rotation,
        .uphill_labels = options->map.uphill_labels,
        .has_chosen_colours = cota_options_has(options, "colors"),
        .bare = options->map.bare,
        .unfilled = unfilled,
        .palette = unfilled ? COTA_PALETTE_LAND : (cota_palette)options->map.colors,
        .shade = isnan(options->map.shade) ? 1 : options->map.shade,
        .label_height = options->contour.label_height,
        .label_spacing = options->contour.label_spacing};
}

static cota_status make_map(ingredients *m)
{
    cota_job *job = m->job;
    if (job->options->earthworks.base)
        COTA_TRY(cota_earthworks_begin_difference(job, &m->works));
    COTA_TRY(cota_job_contours(job, true, false, &m->plan));
    if (!job->fit.surface) {
        m->raster = cota_source_open_raster(job->input.path, &job->options->source);
        if (!m->raster)
            return cota_fail(&job->ctx, COTA_ERROR_IO, "%s: cannot be opened again for shading.",
                             job->input.path);
        COTA_TRY(cota_height_band_open(&job->ctx, m->raster, &job->options->source, &m->band));
    }
    cota_stage(&job->ctx, "draw");
    cota_progress_span(&job->ctx, 0.85, 1);
    cota_map map = describe(m);
    cota_target target = cota_job_target(job, job->output.path);
    add_linework(job, &target, &map);
    COTA_TRY(add_survey(m, &map));
    if (m->works.job)
        COTA_TRY(add_earthworks(m, &map));
    return cota_map_write(&job->ctx, &map, &target);
}

static cota_status read_sheet_options(ingredients *m)
{
    cota_context *ctx = &m->job->ctx;
    const cota_map_options *options = &m->job->options->map;
    const char *turn = options->rotate ? options->rotate : "0";
    if (EQUAL(turn, "auto"))
        m->rotation = NAN;
    else if (!cota_text_number(turn, strlen(turn), &m->rotation) || !(fabs(m->rotation) <= 360))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-rotate cannot be \"%s\".\nGive degrees from -360 to 360, or auto.",
                         turn);
    COTA_TRY(cota_scale_parse(ctx, options->scale, &m->scale));
    return cota_map_check_fields(ctx, options->sheet);
}

cota_status cota_run_map(cota_job *job)
{
    cota_target target = cota_job_target(job, job->output.path);
    COTA_TRY(cota_map_check_target(&job->ctx, &target));
    COTA_TRY(cota_job_check_contours(job));
    ingredients m = {.job = job, .cursor = COTA_CURSOR_START};
    COTA_TRY(read_sheet_options(&m));
    cota_status status = make_map(&m);
    cota_plan_free(&m.plan);
    cota_site_free(m.site);
    free(m.measured);
    free(m.regions);
    cota_contours_free(&m.unchanged);
    cota_table_free(&m.table);
    cota_earthworks_end(&m.works);
    if (m.raster)
        GDALClose(m.raster);
    return status;
}
