/* cota volume: cut and fill between a surface and its base. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/commands/earthworks.h"
#include "gdal_plugin/job/gridding.h"

static cota_status fill_base(cota_context *ctx, const cota_work_region *region,
                             const cota_window *window, double *z)
{
    const cota_terrain *base = region->base;
    if (base->surface)
        COTA_TRY(cota_surface_fill(ctx, base->surface, window, z));
    for (size_t cell = 0, row = 0; !base->surface && row < (size_t)window->rows; row++)
        for (int col = 0; col < window->cols; col++)
            z[cell++] = cota_terrain_sample(base, NULL, cota_window_x(window, col),
                                            cota_window_y(window, (int)row))
                            .z;
    return region->shape ? cota_region_mask(ctx, region->shape, window, z) : COTA_OK;
}

/* Where regions overlap, the first one's base holds. */
static cota_status fill_difference(cota_context *ctx, const cota_window *window, double *z,
                                   void *user)
{
    const cota_earthworks *works = user;
    size_t cells = (size_t)window->cols * (size_t)window->rows;
    double *surface = cota_alloc(2 * cells, sizeof *surface);
    if (!surface)
        return cota_fail_memory(ctx, "the difference");
    double *base = surface + cells;
    const double *high = works->units.is_depth ? base : surface,
                 *low = works->units.is_depth ? surface : base;
    cota_box box = cota_window_box(window);
    cota_status status = cota_job_fill(works->job, ctx, window, false, surface);
    for (size_t i = 0; i < cells; i++)
        z[i] = NAN;
    for (size_t r = 0; status == COTA_OK && r < works->region_count; r++) {
        const cota_work_region *region = &works->regions[r];
        cota_box own = region->shape ? cota_region_box(region->shape) : box;
        if (!region->base || !cota_box_meets(&own, &box))
            continue;
        status = fill_base(ctx, region, window, base);
        for (size_t i = 0; status == COTA_OK && i < cells; i++)
            z[i] = isnan(z[i]) ? high[i] - low[i] : z[i];
    }
    free(surface);
    return status;
}

static cota_status write_difference(cota_earthworks *works)
{
    cota_job *job = works->job;
    cota_raster_plan plan;
    cota_raster_file file = {0};
    cota_target target = cota_job_target(job, job->options->earthworks.diff);
    COTA_TRY(cota_job_raster(job, COTA_MAX_CELLS, &plan));
    char base[256];
    cota_earthworks_name_base(works, base);
    plan.metadata = CSLSetNameValue(cota_job_metadata(job), "COTA_BASE", base);
    cota_stage(&job->ctx, "rasterise and write");
    cota_progress_span(&job->ctx, 0.9, 1);
    cota_status status =
        cota_raster_file_write(&job->ctx, &target, &plan, fill_difference, works, &file);
    CSLDestroy(plan.metadata);
    return cota_raster_file_end(&job->ctx, &file, status, NULL);
}

static cota_status check_request(cota_job *job)
{
    static const char *const of_raster[] = {"tr", "outsize", "txe", "tye", "ot", "of", "co"};
    const cota_earthworks_options *options = &job->options->earthworks;
    if (!options->base)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "there is no base to measure from.\n"
                         "Give -base with a survey, a level, toe, plane, lowest, highest or mean.");
    if (options->csv && job->options->json)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-csv and -json both say what to print.\nGive one of them.");
    for (size_t i = 0; !options->diff && i < COTA_COUNT(of_raster); i++)
        if (cota_options_typed(job->options, of_raster[i]))
            cota_warn(&job->ctx, "-%s is ignored without -diff: no raster comes into a volume.",
                      of_raster[i]);
    cota_target target = cota_job_target(job, options->diff);
    return options->diff ? cota_raster_file_check(&job->ctx, &target) : COTA_OK;
}

static cota_status measure(cota_job *job, cota_earthworks *works)
{
    COTA_TRY(cota_earthworks_begin(job, works));
    COTA_TRY(cota_earthworks_measure(works));
    if (!isnan(job->options->earthworks.stages))
        COTA_TRY(cota_earthworks_measure_stages(works));
    if (job->options->earthworks.diff)
        COTA_TRY(write_difference(works));
    cota_earthworks_print(works);
    return COTA_OK;
}

cota_status cota_run_volume(cota_job *job)
{
    COTA_TRY(check_request(job));
    cota_earthworks works;
    cota_status status = measure(job, &works);
    cota_earthworks_end(&works);
    return status;
}
