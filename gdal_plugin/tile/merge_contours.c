/* The tiles' contours as one plan. */
#include "core/base/memory.h"
#include "core/tiling/stitch.h"
#include "gdal_plugin/job/contour_smooth.h"
#include "gdal_plugin/job/contouring.h"
#include "gdal_plugin/tile/binary.h"

#include <cpl_string.h>

/* `all` has the levels, and takes the range of the heights. */
static cota_status pile_tiles(cota_tile_job *tiles, cota_contour_pile *pile, cota_contours *all)
{
    cota_context *ctx = &tiles->job.ctx;
    size_t count = cota_tile_count(&tiles->tiling);
    if (!tiles->tiling.has_contours)
        cota_inform(ctx, "the plan had no contour options, so the merge traced them; plan with -i "
                         "to have the tiles do it");
    all->z_min = INFINITY;
    all->z_max = -INFINITY;
    for (size_t tile = 0; tile < count; tile++) {
        cota_progress_span(ctx, 0.7 * (double)tile / (double)count,
                           0.7 * (double)(tile + 1) / (double)count);
        COTA_TRY(cota_tile_compute(tiles, tile, false, true));
        char path[COTA_PATH_SIZE];
        cota_contours pieces;
        cota_status status = cota_pieces_read(
            ctx, cota_tile_path(path, tiles->folder, tile, "lines"), all->level_count, &pieces);
        if (status == COTA_OK)
            status = cota_pile_add(ctx, pile, &pieces);
        all->z_min = cota_min(pieces.z_min, all->z_min);
        all->z_max = cota_max(pieces.z_max, all->z_max);
        cota_contours_free(&pieces);
        COTA_TRY(status);
        COTA_TRY(cota_progress(ctx, 1));
    }
    return COTA_OK;
}

static cota_status stitch(cota_tile_job *tiles, const cota_contours *pieces, cota_contours *all)
{
    cota_job *job = &tiles->job;
    int across = tiles->tiling.across, down = tiles->tiling.down;
    double *at = cota_alloc((size_t)across + (size_t)down, sizeof *at);
    if (!at)
        return cota_fail_memory(&job->ctx, "the seams");
    for (int k = 1; k < across; k++)
        at[k - 1] = cota_tile_seam(tiles, 0, k);
    for (int k = 1; k < down; k++)
        at[across + k - 1] = cota_tile_seam(tiles, 1, down - k);
    cota_seams seams = {
        {at, at + across}, {(size_t)across - 1, (size_t)down - 1}, 2 * job->input.spacing};
    size_t loose = 0;
    cota_stage(&job->ctx, "stitch");
    cota_status status = cota_stitch(&job->ctx, pieces, &seams, all, &loose);
    free(at);
    if (loose)
        cota_warn(&job->ctx,
                  "%s: %zu line ends on the seams found no partner in the next tile.\n"
                  "A finer -tol, or a method with a continuous surface, joins them.",
                  tiles->folder, loose);
    for (size_t i = 0; status == COTA_OK && job->frame.x_scale != 1 && i < all->xy_count; i++)
        all->xy[i].x /= job->frame.x_scale;
    return status;
}

static cota_status make_plan(cota_tile_job *tiles, cota_plan *plan)
{
    cota_job *job = &tiles->job;
    cota_contours *all = &plan->contours;
    double tolerance;
    COTA_TRY(cota_job_levels(job, tiles->tiling.z_min, tiles->tiling.z_max, &all->levels,
                             &all->level_count, &tolerance));
    cota_contour_pile pile = {0};
    cota_status status = pile_tiles(tiles, &pile, all);
    if (status == COTA_OK)
        status = stitch(tiles, &pile.all, all);
    cota_contours_free(&pile.all);
    COTA_TRY(status);
    if (cota_job_smooths(job, NULL)) {
        cota_smoothing smoothing;
        COTA_TRY(cota_job_smoothing(job, tiles->tiling.z_min, tiles->tiling.z_max, &smoothing));
        job->tracing.smoothed_within = smoothing.tolerance;
        cota_inform(&job->ctx, "smoothed within %.3g: the lines are at most %.3g from the surface",
                    smoothing.tolerance, all->max_error);
    }
    plan->metadata = CSLDuplicate(tiles->tiling.raster.metadata);
    return cota_job_finish_plan(job, tiles->options->contour.labels, plan);
}

cota_status cota_tile_merge_contours(cota_tile_job *tiles)
{
    cota_job *job = &tiles->job;
    cota_target target = cota_job_target(job, job->output.path);
    cota_plan_layout layout = cota_job_layout(job);
    COTA_TRY(cota_vector_file_check(
        &job->ctx, &target, (const char *[]){layout.layer, layout.labels ? "labels" : NULL, NULL}));
    cota_plan plan = {0};
    cota_status status = make_plan(tiles, &plan);
    if (status == COTA_OK)
        status = cota_job_write_plan(job, &plan);
    cota_plan_free(&plan);
    return status;
}
