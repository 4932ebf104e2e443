/* `cota tile plan`. */
#include "core/base/memory.h"
#include "core/base/platform_system.h"
#include "core/base/survey.h"
#include "core/fit/fit.h"
#include "core/mesh/index.h"
#include "core/tiling/tile_surface.h"
#include "drivers/write/text_file.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/contouring.h"
#include "gdal_plugin/job/coverage.h"
#include "gdal_plugin/job/gridding.h"
#include "gdal_plugin/tile/binary.h"
#include "gdal_plugin/tile/spool.h"

#include <cpl_string.h>
#include <errno.h>

enum { BLOCK = 256, MAX_DEFAULT_SIZE = 16384, MAX_TILES = 1000000 };
enum { TILE_SPACINGS = 1000, WINDOW_SPACINGS = 500, REVIEWED_POINTS = 250000 };

/* The points that the method is chosen on: all, as a single run has them, or else a window at their
 * true density around a typical one. */
static cota_status points_to_choose_on(cota_context *ctx, cota_spool *spool,
                                       cota_point_list *points)
{
    if (spool->stride == 1) {
        *points = spool->sample;
        spool->sample = (cota_point_list){0};
        return COTA_OK;
    }
    const cota_point *typical = &spool->sample.items[spool->sample.count / 2];
    for (double reach = WINDOW_SPACINGS * spool->store.spacing / 2;;) {
        cota_box window = cota_box_widened(cota_box_of(typical, 1), reach);
        points->count = 0;
        COTA_TRY(cota_store_load(ctx, &spool->store, &window, spool->sample.count, points));
        if (points->count <= spool->sample.count || reach < 1e-3 * spool->store.spacing)
            return COTA_OK;
        reach /= 2;
    }
}

/* Only the plan sees all the points, so the tiles get their contours from it. */
static cota_status join_contours(cota_job *job, cota_store *store)
{
    cota_survey_data *survey = &job->input.source.survey;
    if (store->rest.data_lines.count)
        return COTA_OK;
    COTA_TRY(cota_method_join_contours(&job->ctx, job->fit.params.method, survey));
    return cota_lines_append(&job->ctx, &store->rest.data_lines, &survey->data_lines);
}

/* Fixes, once for all tiles, what a method would choose from the data. */
static cota_status settle_method(cota_job *job, cota_spool *spool, char ***metadata)
{
    cota_context *ctx = &job->ctx;
    /* Without a hull the fit fails, or not, as it would in a single run. */
    if (cota_params_are_open(&job->fit.params) || spool->store.hull_count < 3) {
        cota_point_list points = {0};
        cota_status status = points_to_choose_on(ctx, spool, &points);
        if (status == COTA_OK)
            status = cota_store_survey(ctx, &spool->store, &points, &job->input.source.survey);
        free(points.items);
        COTA_TRY(status);
        if (spool->stride == 1)
            COTA_TRY(join_contours(job, &spool->store));
        cota_progress_span(ctx, 0.2, 0.5);
        COTA_TRY(cota_job_fit_survey(job));
        job->fit.params = job->fit.surface->params;
        cota_params_rescale(&job->fit.params, &job->fit.surface->site->box, &spool->store.box);
    }
    char alg[COTA_ALG_SIZE];
    cota_params_format(&job->fit.params, alg);
    *metadata = CSLSetNameValue(cota_job_metadata(job), "COTA_ALG", alg);
    COTA_TRY(cota_method_check(ctx, job->fit.params.method, &spool->store.rest));
    return cota_tile_method_check(ctx, &job->fit.params, cota_store_count(&spool->store));
}

/* No tile sees the whole survey, so the plan warns of its gaps, on as many points as show them. */
static cota_status review_coverage(cota_job *job, const cota_spool *spool)
{
    if (job->fit.params.method->site != COTA_SITE_MESH || job->options->surface.extend)
        return COTA_OK;
    size_t stride = 1 + spool->sample.count / REVIEWED_POINTS;
    cota_point_list points = {cota_alloc(REVIEWED_POINTS, sizeof(cota_point))};
    if (!points.items)
        return cota_fail_memory(&job->ctx, "a sample of the points");
    for (size_t i = 0; i < spool->sample.count; i += stride)
        points.items[points.count++] = spool->sample.items[i];
    cota_survey_data survey;
    cota_params linear;
    cota_surface *surface = NULL;
    cota_context quiet = cota_context_quiet(&job->ctx);
    COTA_TRY(cota_store_survey(&job->ctx, &spool->store, &points, &survey));
    (void)cota_params_parse(&quiet, "linear", &linear);
    /* Whatever is wrong with the survey, the real fit reports. */
    if (cota_surface_fit_owned(&quiet, &survey, &linear, &surface) == COTA_OK)
        cota_job_review_coverage(job, surface);
    cota_surface_free(surface);
    return cota_poll(&job->ctx);
}

static bool asks_for_contours(const cota_options *options)
{
    for (const cota_option *row = cota_rows_contour; row->name; row++)
        for (size_t i = 0; i < options->given_count; i++)
            if (options->given[i].row == row)
                return true;
    return false;
}

static cota_status lay_tiles(cota_job *job, cota_tiling *tiling)
{
    COTA_TRY(cota_job_raster(job, INFINITY, &tiling->raster));
    const cota_window *grid = &tiling->raster.grid;
    double cell = sqrt(fabs(grid->dx * grid->dy) * job->frame.x_scale);
    if (!(job->input.spacing > 0))
        job->input.spacing = cell;
    tiling->size = job->options->tile.size;
    if (!tiling->size)
        tiling->size =
            (int)cota_clamp(BLOCK * round(TILE_SPACINGS * job->input.spacing / cell / BLOCK), BLOCK,
                            MAX_DEFAULT_SIZE);
    tiling->across = (grid->cols - 1) / tiling->size + 1;
    tiling->down = (grid->rows - 1) / tiling->size + 1;
    if (cota_tile_count(tiling) > MAX_TILES)
        return cota_fail(&job->ctx, COTA_ERROR_LIMIT,
                         "%d x %d cells in tiles of %d make %zu tiles, past the limit of %d.\n"
                         "Give a larger -size, and check that -tr is in the CRS's units.",
                         grid->cols, grid->rows, tiling->size, cota_tile_count(tiling), MAX_TILES);
    tiling->has_contours = asks_for_contours(job->options);
    double *levels = NULL, tolerance;
    size_t count;
    if (tiling->has_contours) /* too many are refused now, and not by every tile */
        COTA_TRY(cota_job_levels(job, tiling->z_min, tiling->z_max, &levels, &count, &tolerance));
    free(levels);
    return COTA_OK;
}

/* The workers then need no file outside the folder. */
static cota_status write_clip(cota_job *job, const char *path)
{
    cota_context *ctx = &job->ctx;
    cota_vector_file *file = NULL;
    OGRLayerH layer = NULL;
    cota_status status = cota_vector_file_begin(ctx, &(cota_target){.path = path}, &file);
    if (status == COTA_OK)
        status = cota_vector_file_layer(
            ctx, file, &(cota_layer_plan){.name = "clip", .geometry = wkbMultiPolygon}, &layer);
    if (status == COTA_OK) {
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
        OGR_F_SetGeometry(feature, cota_region_geometry(job->output.clip));
        status = cota_vector_file_add(ctx, file, feature);
        OGR_F_Destroy(feature);
    }
    return cota_vector_file_end(ctx, file, status, NULL);
}

static cota_status write_manifest(cota_job *job, const cota_tiling *tiling, const char *path)
{
    /* As whole paths, so that a merge from any folder knows what not to write over. */
    char **inputs = job->output.protected_files;
    job->output.protected_files = NULL;
    for (char **input = inputs; input && *input; input++) {
        char *real = cota_real_path(*input);
        job->output.protected_files =
            CSLAddString(job->output.protected_files, real ? real : *input);
        free(real);
    }
    CSLDestroy(inputs);
    cota_text_file *file;
    COTA_TRY(cota_text_file_begin(&job->ctx, &(cota_target){.path = path}, &file));
    char *text = cota_manifest_text(job, tiling);
    cota_text_file_write(file, text, strlen(text));
    CPLFree(text);
    return cota_text_file_end(&job->ctx, file, COTA_OK);
}

static cota_status plan_into(cota_job *job, const char *folder, cota_spool *spool,
                             cota_tiling *tiling)
{
    char path[COTA_PATH_SIZE];
    COTA_TRY(cota_spool_sources(job, cota_folder_path(path, folder, COTA_POINTS_FILE), spool));
    COTA_TRY(review_coverage(job, spool));
    tiling->z_min = spool->z_min;
    tiling->z_max = spool->z_max;
    if (spool->store.hull_count < 3) /* for the fit's own account of what is wrong */
        COTA_TRY(settle_method(job, spool, &tiling->raster.metadata));
    char **metadata = tiling->raster.metadata;
    cota_status status = lay_tiles(job, tiling);
    tiling->raster.metadata = metadata;
    COTA_TRY(status);
    if (!metadata)
        COTA_TRY(settle_method(job, spool, &tiling->raster.metadata));

    COTA_TRY(cota_job_limit_gaps(job, &spool->store.rest, &spool->store));
    COTA_TRY(cota_index_write(&job->ctx, cota_folder_path(path, folder, COTA_INDEX_FILE),
                              &spool->store));
    if (job->output.clip)
        COTA_TRY(write_clip(job, cota_folder_path(path, folder, COTA_CLIP_FILE)));
    return write_manifest(job, tiling, cota_folder_path(path, folder, COTA_MANIFEST));
}

/* Only an earlier job is ever replaced: any other folder may hold the user's own files. */
static cota_status check_folder(cota_job *job, const char *manifest, bool *exists)
{
    VSIStatBufL file;
    const char *folder = job->output.path;
    if (!(*exists = VSIStatL(folder, &file) == 0))
        return COTA_OK;
    bool is_folder = VSI_ISDIR(file.st_mode), is_job = VSIStatL(manifest, &file) == 0,
         is_empty = true;
    char **names = VSIReadDir(folder);
    for (char **name = names; name && *name; name++)
        is_empty &= **name == '.';
    CSLDestroy(names);
    if (is_folder && (is_empty || (is_job && job->options->output.overwrite)))
        return COTA_OK;
    return cota_fail(&job->ctx, COTA_ERROR_IO, "%s: %s", folder,
                     is_job ? "a job is there already.\nReplace it and its tiles with -overwrite."
                            : "it exists, and is neither an empty folder nor a job.\n"
                              "Name a new folder last.");
}

/* The tiles of an earlier job must be gone before the new manifest could vouch for them. */
static cota_status clear_tiles(cota_job *job)
{
    char path[COTA_PATH_SIZE];
    VSIStatBufL file;
    COTA_TRY(cota_poll(&job->ctx));
    cota_folder_path(path, job->output.path, COTA_TILES_FOLDER);
    if ((VSIStatL(path, &file) == 0 && VSIRmdirRecursive(path) != 0) || VSIMkdir(path, 0777) != 0)
        return cota_target_failure(&job->ctx, path, VSIStrerror(errno));
    return COTA_OK;
}

cota_status cota_run_tile_plan(cota_job *job)
{
    cota_context *ctx = &job->ctx;
    char manifest[COTA_PATH_SIZE];
    bool existed;
    cota_folder_path(manifest, job->output.path, COTA_MANIFEST);
    if (job->options->surface.max_edge == COTA_MAX_EDGE_AUTO)
        return cota_fail(
            ctx, COTA_ERROR_USAGE,
            "-max_edge auto does not work in tiles, since no tile sees the whole outline.\n"
            "Give -max_edge a length, such as five times the spacing of the points.");
    COTA_TRY(cota_job_check_contours(job));
    COTA_TRY(cota_tile_method_check(ctx, &job->fit.params, 0));
    COTA_TRY(check_folder(job, manifest, &existed));
    if (!existed && VSIMkdir(job->output.path, 0777) != 0)
        return cota_target_failure(ctx, job->output.path, VSIStrerror(errno));

    cota_staging staging;
    cota_spool spool = {0};
    cota_tiling tiling = {0};
    cota_status status = cota_staging_begin(
        ctx, &(cota_target){.path = manifest, .overwrite = true, .durable = true}, &staging);
    if (status == COTA_OK && !staging.folder)
        status = cota_target_failure(ctx, job->output.path, "a job needs a folder on a disk.");
    if (status == COTA_OK)
        status = plan_into(job, staging.folder, &spool, &tiling);
    cota_spool_free(&spool);
    CSLDestroy(tiling.raster.metadata);
    staging.inputs = CSLInsertStrings(staging.inputs, -1, job->output.protected_files);
    status = cota_staging_end(ctx, &staging, status == COTA_OK ? clear_tiles(job) : status);
    if (status != COTA_OK && !existed)
        VSIRmdirRecursive(job->output.path);
    COTA_TRY(status);
    cota_inform(ctx, "%zu tiles of %d x %d cells, numbered 0 to %zu; %s", cota_tile_count(&tiling),
                tiling.size, tiling.size, cota_tile_count(&tiling) - 1,
                cota_tile_method_is_exact(&job->fit.params)
                    ? "they equal a single run"
                    : "the method is global, so they are blended");
    return COTA_OK;
}
