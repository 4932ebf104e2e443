/* `cota tile run`. */
#include "core/base/memory.h"
#include "core/tiling/tile_surface.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/contour_smooth.h"
#include "gdal_plugin/job/contouring.h"
#include "gdal_plugin/tile/binary.h"

enum { BLEND_SPACINGS = 8 };

/* Contours part this far into a cell, where no survey's points line up. */
#define SEAM_SHIFT 0.3819660112501051

double cota_tile_seam(const cota_tile_job *tiles, int axis, int k)
{
    const cota_tiling *tiling = &tiles->tiling;
    const cota_window *grid = &tiling->raster.grid;
    const cota_grid_options *options = &tiles->options->grid;
    int last = axis ? tiling->down : tiling->across;
    /* At the outside only a given extent cuts them. */
    double beyond = isnan(axis ? options->tye[0] : options->txe[0]) ? SEAM_SHIFT : 0;
    double cells = k == 0      ? -beyond
                   : k == last ? (axis ? grid->rows : grid->cols) + beyond
                               : (double)k * tiling->size + SEAM_SHIFT;
    return axis ? grid->y0 + cells * grid->dy
                : (grid->x0 + cells * grid->dx) * tiles->job.frame.x_scale;
}

static cota_tile_place place_of(const cota_tile_job *tiles, const cota_window *w)
{
    const cota_window *grid = &tiles->tiling.raster.grid;
    double scale = tiles->job.frame.x_scale, dx = w->dx * scale, dy = -w->dy;
    double cell = cota_max(dx, dy);
    return (cota_tile_place){
        .box = {(w->x0 + w->col0 * w->dx) * scale, w->y0 + (w->row0 + w->rows) * w->dy,
                (w->x0 + (w->col0 + w->cols) * w->dx) * scale, w->y0 + w->row0 * w->dy},
        .seam = {w->col0 > 0, w->row0 + w->rows < grid->rows,
                 w->col0 + w->cols<grid->cols, w->row0> 0},
        .whole = {cota_tile_seam(tiles, 0, 0), cota_tile_seam(tiles, 1, tiles->tiling.down),
                  cota_tile_seam(tiles, 0, tiles->tiling.across), cota_tile_seam(tiles, 1, 0)},
        .overhang = cell / 2,
        .blend = cota_max(cota_min(BLEND_SPACINGS * tiles->job.input.spacing,
                                   tiles->tiling.size * cota_min(dx, dy) / 2),
                          cell)};
}

typedef struct {
    const cota_job *job;
    cota_window tile;
} tile_view;

/* Cells are placed from the whole raster's corner, as in a single run. */
static cota_status fill_tile(cota_context *ctx, const cota_window *window, double *z, void *user)
{
    const tile_view *view = user;
    cota_window part = view->tile;
    part.col0 += window->col0;
    part.row0 += window->row0;
    part.cols = window->cols;
    part.rows = window->rows;
    if (view->job->fit.surface)
        return cota_job_fill(view->job, ctx, &part, false, z);
    for (size_t i = 0; i < (size_t)part.cols * (size_t)part.rows; i++)
        z[i] = NAN;
    return COTA_OK;
}

static cota_status write_raster(cota_tile_job *tiles, size_t tile)
{
    cota_job *job = &tiles->job;
    char path[COTA_PATH_SIZE];
    tile_view view = {job, cota_tile_window(&tiles->tiling, tile)};
    const cota_window *w = &view.tile;
    cota_raster_plan plan = tiles->tiling.raster;
    plan.grid = (cota_window){
        w->x0 + w->col0 * w->dx, w->y0 + w->row0 * w->dy, w->dx, w->dy, 0, 0, w->cols, w->rows};
    plan.may_be_empty = true;
    cota_target target = {.path = cota_tile_path(path, tiles->folder, tile, "tif"),
                          .creation_options = tiles->options->output.creation_options,
                          .overwrite = true,
                          .durable = true};
    cota_raster_file file;
    cota_stage(&job->ctx, "rasterise and write");
    cota_status status = cota_raster_file_write(&job->ctx, &target, &plan, fill_tile, &view, &file);
    return cota_raster_file_end(&job->ctx, &file, status, NULL);
}

/* The levels were listed from the points' heights, with as much again to spare. */
static cota_status check_levels_reach(cota_tile_job *tiles, const cota_contours *c)
{
    const cota_contour_options *options = &tiles->options->contour;
    double step = c->level_count > 1 ? c->levels[1] - c->levels[0] : options->interval;
    if (options->fixed_levels || !isnan(options->exp_base) || c->level_count == 0 ||
        !(c->z_min < c->levels[0] - step || c->z_max > c->levels[c->level_count - 1] + step))
        return COTA_OK;
    return cota_fail(&tiles->job.ctx, COTA_ERROR_DATA,
                     "the surface runs from %g to %g here, far past the points' heights.\n"
                     "Plan the job with the levels listed by -fl, or with another method.",
                     c->z_min, c->z_max);
}

static cota_status write_contours(cota_tile_job *tiles, size_t tile)
{
    cota_job *job = &tiles->job;
    const cota_contour_options *options = &tiles->options->contour;
    int col = (int)(tile % (size_t)tiles->tiling.across),
        row = (int)(tile / (size_t)tiles->tiling.across);
    cota_box extent = {cota_tile_seam(tiles, 0, col), cota_tile_seam(tiles, 1, row + 1),
                       cota_tile_seam(tiles, 0, col + 1), cota_tile_seam(tiles, 1, row)};
    cota_contour_request request = {.tracer = options->refine ? COTA_TRACER_GRID
                                                              : (cota_tracer)options->tracer,
                                    .refine = options->refine,
                                    .bands = options->bands,
                                    .extent = &extent};
    double *levels;
    COTA_TRY(cota_job_levels(job, tiles->tiling.z_min, tiles->tiling.z_max, &levels,
                             &request.level_count, &request.tolerance));
    request.levels = levels;
    cota_stage(&job->ctx, "trace");
    cota_contours contours = {.z_min = INFINITY, .z_max = -INFINITY};
    cota_status status = job->fit.surface ? cota_job_trace(job, &request, tiles->tiling.z_min,
                                                           tiles->tiling.z_max, &contours)
                                          : COTA_OK;
    if (status == COTA_OK)
        status = check_levels_reach(tiles, &contours);
    contours.level_count = request.level_count;
    char path[COTA_PATH_SIZE];
    if (status == COTA_OK)
        status = cota_pieces_write(&job->ctx, cota_tile_path(path, tiles->folder, tile, "lines"),
                                   &contours);
    cota_contours_free(&contours);
    free(levels);
    return status;
}

/* Smoothing looks past the tile's sides. */
static cota_status widen_for_smoothing(cota_tile_job *tiles, cota_tile_place *place)
{
    cota_smoothing smoothing;
    COTA_TRY(cota_job_smoothing(&tiles->job, tiles->tiling.z_min, tiles->tiling.z_max, &smoothing));
    cota_box box = cota_box_widened(place->box, cota_smoothing_reach(&smoothing) + place->overhang);
    const cota_box *whole = &place->whole;
    /* A given extent ends the tiles, but not the ground that bears on them. */
    cota_box all = cota_box_union(*whole, smoothing.box);
    *place = (cota_tile_place){
        {cota_max(box.xmin, all.xmin), cota_max(box.ymin, all.ymin), cota_min(box.xmax, all.xmax),
         cota_min(box.ymax, all.ymax)},
        {box.xmin > all.xmin, box.ymin > all.ymin, box.xmax < all.xmax, box.ymax < all.ymax},
        place->overhang,
        place->blend,
        all};
    return COTA_OK;
}

static cota_status fit_tile(cota_tile_job *tiles, size_t tile, bool for_smoothing)
{
    cota_job *job = &tiles->job;
    cota_window window = cota_tile_window(&tiles->tiling, tile);
    cota_tile_place place = place_of(tiles, &window);
    if (for_smoothing)
        COTA_TRY(widen_for_smoothing(tiles, &place));
    cota_surface_free(job->fit.surface);
    return cota_tile_surface_fit(&job->ctx, &tiles->store, &job->fit.params, &place,
                                 &job->fit.surface);
}

static cota_status compute(cota_tile_job *tiles, size_t tile, bool raster, bool contours)
{
    bool smooths = contours && cota_job_smooths(&tiles->job, NULL);
    COTA_TRY(cota_tile_job_load(tiles));
    COTA_TRY(fit_tile(tiles, tile, smooths));
    if (contours)
        COTA_TRY(write_contours(tiles, tile));
    /* Blended tiles meet only where their seams are. */
    if (raster && smooths && !cota_tile_method_is_exact(&tiles->job.fit.params))
        COTA_TRY(fit_tile(tiles, tile, false));
    return raster ? write_raster(tiles, tile) : COTA_OK;
}

cota_status cota_tile_compute(cota_tile_job *tiles, size_t tile, bool raster, bool contours)
{
    cota_job *job = &tiles->job;
    raster = raster && !cota_tile_has(tiles, tile, "tif");
    contours = contours && !cota_tile_has(tiles, tile, "lines");
    if (!raster && !contours)
        return COTA_OK;
    char name[COTA_PATH_SIZE];
    VSIMkdir(cota_folder_path(name, tiles->folder, COTA_TILES_FOLDER), 0777);
    cota_format(name, sizeof name, "%s, tile %zu", tiles->folder, tile);
    job->input.path = name;
    job->fitting_path = job->input.path;
    cota_status status = compute(tiles, tile, raster, contours);
    job->fitting_path = NULL;
    job->input.path = tiles->folder;
    cota_surface_free(job->fit.surface);
    job->fit.surface = NULL;
    if (status != COTA_OK)
        cota_prefix_message(&job->ctx, name);
    return status;
}

static cota_status run_tiles(cota_tile_job *tiles)
{
    cota_context *ctx = &tiles->job.ctx;
    const cota_tile_options *options = &tiles->options->tile;
    size_t count = cota_tile_count(&tiles->tiling);
    if (options->scheduler)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-scheduler runs all the tiles, and only from the program `cota`.\n"
                         "Leave out -only, or -scheduler.");
    if (options->only >= (double)count || options->only > floor(options->only))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s: there is no tile %.15g.\nThe job's tiles are 0 to %zu.",
                         tiles->folder, options->only, count - 1);
    if (!isnan(options->only))
        return cota_tile_compute(tiles, (size_t)options->only, true, tiles->tiling.has_contours);
    return cota_tile_compute_all(tiles);
}

cota_status cota_run_tile_run(cota_job *job) { return cota_tile_job_with(job, run_tiles); }
