/* manifest.json: the options of a tiled job, and all that its plan decided. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "drivers/crs/crs.h"
#include "gdal_plugin/options/job_file.h"
#include "gdal_plugin/tile/folder.h"

#include <cpl_string.h>
#include <json-c/json.h>

#define FORMAT "cota-tiles"

/* The numbers, by the same table both ways. */
typedef struct {
    double tiles, tile_size, columns, rows, x0, y0, dx, dy;
    double points, spacing, xmin, ymin, xmax, ymax, zmin, zmax, x_scale, centre;
} figures;

#define FIGURE_KEYS                                                                                \
    "tiles|tile_size|columns|rows|x0|y0|dx|dy|points|spacing|xmin|ymin|xmax|ymax|zmin|zmax|"       \
    "x_scale|centre"
#define OTHER_KEYS                                                                                 \
    "format|version|sources|options|alg|crs|height_unit|type|nodata|wraps|clipped|contours|"       \
    "metadata"

typedef union {
    figures named;
    double all[sizeof(figures) / sizeof(double)];
} figure_list;

static void write_texts(cota_json *json, const char *key, CSLConstList texts, int count)
{
    cota_json_open(json, key, '[');
    for (int i = 0; i < count; i++)
        cota_json_text(json, NULL, texts[i]);
    cota_json_close(json, ']');
}

char *cota_manifest_text(const cota_job *job, const cota_tiling *tiling)
{
    const cota_raster_plan *raster = &tiling->raster;
    const cota_window *grid = &raster->grid;
    figure_list numbers = {{(double)cota_tile_count(tiling), tiling->size, grid->cols, grid->rows,
                            grid->x0, grid->y0, grid->dx, grid->dy, (double)job->input.size,
                            job->input.spacing, job->input.box.xmin, job->input.box.ymin,
                            job->input.box.xmax, job->input.box.ymax, tiling->z_min, tiling->z_max,
                            job->frame.x_scale, job->frame.centre}};
    char alg[COTA_ALG_SIZE], nodata[32], *wkt = NULL;
    char **keys = CSLTokenizeString2(FIGURE_KEYS, "|", 0);
    cota_params_format(&job->fit.params, alg);
    cota_format_number(nodata, raster->nodata); /* as text, since it may be NaN */
    if (job->output.srs)
        OSRExportToWktEx(job->output.srs, &wkt, (const char *[]){"FORMAT=WKT2_2018", NULL});

    cota_json json = {0};
    cota_json_open(&json, NULL, '{');
    cota_json_text(&json, "format", FORMAT);
    cota_json_number(&json, "version", COTA_TILE_FORMAT_VERSION);
    for (size_t i = 0; i < COTA_COUNT(numbers.all); i++)
        cota_json_number(&json, keys[i], numbers.all[i]);
    cota_json_text(&json, "alg", alg);
    cota_json_text(&json, "type", GDALGetDataTypeName(raster->type));
    cota_json_text(&json, "nodata", nodata);
    cota_json_text(&json, "height_unit", job->input.source.z_unit);
    cota_json_text(&json, "crs", wkt);
    cota_json_bool(&json, "wraps", job->frame.wraps);
    cota_json_bool(&json, "clipped", job->output.clip);
    cota_json_bool(&json, "contours", tiling->has_contours);
    write_texts(&json, "metadata", raster->metadata, CSLCount(raster->metadata));
    write_texts(&json, "sources", job->output.protected_files,
                CSLCount(job->output.protected_files));
    cota_stored_options_write(&json, job->options, COTA_FOR_TILE_PLAN, job->output.path);
    cota_json_close(&json, '}');
    CPLFree(wkt);
    CSLDestroy(keys);
    return json.text;
}

static const char *text_of(json_object *stored, const char *key)
{
    const char *text = json_object_get_string(json_object_object_get(stored, key));
    return text ? text : "";
}

static bool flag_of(json_object *stored, const char *key)
{
    return json_object_get_boolean(json_object_object_get(stored, key));
}

static char **texts_of(json_object *stored, const char *key)
{
    json_object *array = json_object_object_get(stored, key);
    char **texts = NULL;
    for (size_t i = 0;
         json_object_is_type(array, json_type_array) && i < json_object_array_length(array); i++)
        texts = CSLAddString(texts, json_object_get_string(json_object_array_get_idx(array, i)));
    return texts;
}

static bool read_figures(json_object *stored, figures *out)
{
    figure_list numbers;
    char **keys = CSLTokenizeString2(FIGURE_KEYS, "|", 0);
    bool sound = true;
    for (size_t i = 0; i < COTA_COUNT(numbers.all); i++) {
        json_object *value = json_object_object_get(stored, keys[i]);
        numbers.all[i] = json_object_get_double(value);
        sound &= isfinite(numbers.all[i]) && (json_object_is_type(value, json_type_int) ||
                                              json_object_is_type(value, json_type_double));
    }
    CSLDestroy(keys);
    const figures *f = &numbers.named;
    *out = *f;
    return sound && f->tile_size >= 1 && f->tile_size <= COTA_MAX_RASTER_SIDE && f->columns >= 1 &&
           f->columns <= COTA_MAX_RASTER_SIDE && f->rows >= 1 && f->rows <= COTA_MAX_RASTER_SIDE &&
           f->tiles == ceil(f->columns / f->tile_size) * ceil(f->rows / f->tile_size) &&
           f->dx > 0 && f->dy < 0 && f->spacing > 0 && f->x_scale > 0 && f->points >= 0 &&
           f->points < 1e18;
}

static cota_status read_options(cota_context *ctx, json_object *stored, const cota_options *command,
                                cota_tile_job *tiles)
{
    cota_options *options = tiles->options = cota_options_blank(COTA_COMMAND_TILE_PLAN);
    if (!options)
        return cota_fail_memory(ctx, "the options");
    COTA_TRY(cota_stored_options_read(ctx, stored, tiles->folder, options));
    options->output.overwrite = false;                 /* that was about the folder */
    if (command->command == COTA_COMMAND_TILE_MERGE) { /* and these about the tiles */
        CSLDestroy(options->output.creation_options);
        options->output.creation_options = NULL;
    }
    for (size_t i = 0; i < command->given_count; i++)
        COTA_TRY(cota_options_set(ctx, options, command->given[i].row, command->given[i].values));
    cota_options_set_progress(options, command->progress, command->progress_user);
    cota_options_set_notice_handler(options, command->notice, command->notice_user);
    return COTA_OK;
}

static cota_status read_place(cota_context *ctx, json_object *stored, cota_tile_job *tiles)
{
    cota_job *job = &tiles->job;
    char path[COTA_PATH_SIZE];
    if (*text_of(stored, "crs"))
        COTA_TRY(cota_crs_parse(ctx, "crs", text_of(stored, "crs"), &job->output.srs));
    cota_folder_path(path, tiles->folder, COTA_CLIP_FILE);
    if (flag_of(stored, "clipped"))
        COTA_TRY(cota_region_open(ctx, "the job's clip", &(cota_region_options){.spec = path}, NULL,
                                  &job->output.clip));
    cota_format(job->input.source.z_unit, sizeof job->input.source.z_unit, "%s",
                text_of(stored, "height_unit"));
    CSLDestroy(job->output.protected_files);
    job->output.protected_files = texts_of(stored, "sources");
    job->output.protected_files = CSLAddString(job->output.protected_files, path);
    return cota_params_parse(ctx, text_of(stored, "alg"), &job->fit.params);
}

static cota_status read_manifest(cota_context *ctx, json_object *stored,
                                 const cota_options *command, cota_tile_job *tiles)
{
    figures f;
    GDALDataType type = GDALGetDataTypeByName(text_of(stored, "type"));
    if (!read_figures(stored, &f) || type == GDT_Unknown)
        return cota_fail(ctx, COTA_ERROR_DATA, "its figures are unsound.\nPlan the job again.");
    COTA_TRY(read_options(ctx, stored, command, tiles));
    cota_job *job = &tiles->job;
    COTA_TRY(
        cota_job_begin(job, tiles->options, (cota_job_input){tiles->folder}, job->output.path));
    COTA_TRY(read_place(ctx, stored, tiles));
    job->frame = (cota_frame){f.x_scale, flag_of(stored, "wraps"), f.centre};
    job->input.box = (cota_box){f.xmin, f.ymin, f.xmax, f.ymax};
    job->input.size = (size_t)f.points;
    job->input.spacing = f.spacing;
    tiles->tiling = (cota_tiling){
        .raster = {.grid = {f.x0, f.y0, f.dx, f.dy, 0, 0, (int)f.columns, (int)f.rows},
                   .type = type,
                   .nodata = cota_strtod(text_of(stored, "nodata"), NULL),
                   .declares_nodata = true,
                   .srs = job->output.srs,
                   .unit = job->input.source.z_unit,
                   .metadata = texts_of(stored, "metadata")},
        .size = (int)f.tile_size,
        .across = (int)ceil(f.columns / f.tile_size),
        .down = (int)ceil(f.rows / f.tile_size),
        .z_min = f.zmin,
        .z_max = f.zmax,
        .has_contours = flag_of(stored, "contours")};
    return COTA_OK;
}

cota_status cota_manifest_read(cota_context *ctx, const cota_options *command, cota_tile_job *tiles)
{
    char path[COTA_PATH_SIZE];
    VSIStatBufL file;
    if (VSIStatL(cota_folder_path(path, tiles->folder, COTA_MANIFEST), &file) != 0)
        return cota_fail(ctx, COTA_ERROR_IO,
                         "%s: there is no " COTA_MANIFEST ", so this is no tiled job.\n"
                         "Make one with `cota tile plan`.",
                         tiles->folder);
    json_object *stored;
    cota_status status = cota_stored_open(ctx, path, FORMAT, COTA_TILE_FORMAT_VERSION,
                                          FIGURE_KEYS "|" OTHER_KEYS, &stored);
    if (status == COTA_OK)
        status = read_manifest(ctx, stored, command, tiles);
    json_object_put(stored);
    if (status != COTA_OK)
        cota_prefix_message(ctx, path);
    return status == COTA_ERROR_USAGE ? COTA_ERROR_DATA : status;
}
