/* The table of commands, and the public calls that run them. */
#include "gdal_plugin/commands/commands.h"

#include "core/base/memory.h"
#include "gdal_plugin/job/sources.h"

#include <cpl_string.h>

static const cota_command_info commands[] = {
    [COTA_COMMAND_GRID] = {"cota grid", "SRC... DST", "points to a DEM, or to a .cota job file",
                           "-tr 0.5 0.5 -clipdst site.shp survey.csv dem.tif",
                           "codes|breaklines|model|tr|clipdst|overwrite", 2, INT_MAX,
                           cota_run_grid},
    [COTA_COMMAND_CONTOUR] = {"cota contour", "SRC... DST",
                              "points, or a raster, to contour lines or bands",
                              "-i 1 -labels -clipdst site.shp survey.csv contours.gpkg",
                              "codes|breaklines|i|labels|clipdst|overwrite", 2, INT_MAX,
                              cota_run_contour},
    [COTA_COMMAND_SAMPLE] = {"cota sample", "-at POINTS SRC... DST",
                             "the surface's height and slope at given places",
                             "-at pegs.csv survey.csv heights.csv", "at|codes|breaklines", 2,
                             INT_MAX, cota_run_sample},
    [COTA_COMMAND_TIN] = {"cota tin", "SRC... DST",
                          "the triangulation, as polygons, LandXML or 2DM",
                          "-breaklines kerbs.dxf survey.csv surface.xml",
                          "codes|breaklines|max_edge|clipdst", 2, INT_MAX, cota_run_tin},
    [COTA_COMMAND_INFO] = {"cota info", "SRC...", "what was understood of a source",
                           "-json survey.csv", "columns|json", 1, INT_MAX, cota_run_info},
    [COTA_COMMAND_VALIDATE] = {"cota validate", "SRC...",
                               "methods ranked by cross-validation, or at check points",
                               "-check control.csv survey.csv", "alg|check|residuals", 1, INT_MAX,
                               cota_run_validate},
    [COTA_COMMAND_MAP] = {"cota map", "SRC... DST", "a finished plan as PDF, DXF, GPKG, PNG or SVG",
                          "-i 1 -title Quarry survey.csv plan.pdf",
                          "codes|breaklines|i|title|paper|scale|sheet|spot_heights|clipdst", 2,
                          INT_MAX, cota_run_map},
    [COTA_COMMAND_METHODS] = {"cota methods", "", "every method, with its parameters and defaults",
                              "-json", "", 0, 0, cota_run_methods},
    [COTA_COMMAND_TILE_PLAN] = {"cota tile plan", "SRC... JOBDIR",
                                "splits one large job into independent tiles",
                                "-tr 1 1 -i 2 strip1.las strip2.las job", "tr|i|class", 2, INT_MAX,
                                cota_run_tile_plan},
    [COTA_COMMAND_TILE_RUN] = {"cota tile run", "JOBDIR",
                               "computes the tiles that are not done yet", "-only 17 job", "", 1, 1,
                               cota_run_tile_run},
    [COTA_COMMAND_TILE_MERGE] = {"cota tile merge", "JOBDIR DST",
                                 "joins the tiles into one DEM or one set of contours",
                                 "-of COG job dem.tif", "of|overwrite", 2, 2, cota_run_tile_merge},
    [COTA_COMMAND_GDAL_GRID] = {"cota_grid", "SRC DST",
                                "gdal_grid, with its flags and defaults and Cota's options",
                                "-a invdistnn:radius=20 -outsize 1000 1000 points.gpkg dem.tif",
                                "alg|txe|tye|tr|outsize|zfield", 2, 2, cota_run_grid},
    [COTA_COMMAND_GDAL_CONTOUR] = {"cota_contour", "SRC DST",
                                   "gdal_contour, with its flags and defaults and Cota's options",
                                   "-a elev -i 10 dem.tif contours.gpkg", "i|fl|a|p", 2, 2,
                                   cota_run_contour},
    [COTA_COMMAND_LINES] = {"cota lines", "SRC... DST",
                            "the linework that the points' codes describe",
                            "-codes office.csv survey.csv lines.dxf", "codes|columns", 2, INT_MAX,
                            cota_run_lines},
    [COTA_COMMAND_VOLUME] = {"cota volume", "-base BASE SRC...",
                             "cut and fill between a surface and a base",
                             "-base toe -regions piles.shp survey.csv",
                             "base|regions|codes|breaklines|diff", 1, INT_MAX, cota_run_volume},
    [COTA_COMMAND_PROFILE] = {"cota profile", "-along LINES SRC... DST",
                              "long sections and cross-sections, as a table or a drawing",
                              "-along axis.dxf -sections 20 -width 30 survey.csv sections.pdf",
                              "along|step|sections|width|base|codes", 2, INT_MAX, cota_run_profile},
    [COTA_COMMAND_GRADE] =
        {"cota grade", "-pad REGION SRC... DST", "a pad with side slopes to daylight, as a TIN",
         "-pad pad.dxf -level balance -cut_slope 2 -fill_slope 3 survey.csv design.xml",
         "pad|level|cut_slope|fill_slope|fall|codes", 2, INT_MAX, cota_run_grade},
    [COTA_COMMAND_GROUND] = {"cota ground", "SRC... DST",
                             "a cloud with its ground classified, as LAS, LAZ or CSV",
                             "raw.las classified.las", "largest_building|overwrite", 2, INT_MAX,
                             cota_run_ground},
};

const cota_command_info *cota_command_describe(cota_command command)
{
    return (size_t)command < COTA_COUNT(commands) && commands[command].run ? &commands[command]
                                                                           : NULL;
}

const cota_command_info *cota_command_at(size_t index, cota_command *command)
{
    static const cota_command order[] = {
        COTA_COMMAND_GRID,       COTA_COMMAND_CONTOUR,   COTA_COMMAND_MAP,
        COTA_COMMAND_LINES,      COTA_COMMAND_VOLUME,    COTA_COMMAND_PROFILE,
        COTA_COMMAND_GRADE,      COTA_COMMAND_GROUND,    COTA_COMMAND_SAMPLE,
        COTA_COMMAND_TIN,        COTA_COMMAND_INFO,      COTA_COMMAND_VALIDATE,
        COTA_COMMAND_METHODS,    COTA_COMMAND_TILE_PLAN, COTA_COMMAND_TILE_RUN,
        COTA_COMMAND_TILE_MERGE, COTA_COMMAND_GDAL_GRID, COTA_COMMAND_GDAL_CONTOUR};
    if (index >= COTA_COUNT(order))
        return NULL;
    *command = order[index];
    return &commands[*command];
}

static cota_status raise_error(const cota_context *ctx, cota_status status)
{
    static const CPLErrorNum numbers[] = {
        [COTA_ERROR_USAGE] = CPLE_IllegalArg,       [COTA_ERROR_DATA] = CPLE_AppDefined,
        [COTA_ERROR_MEMORY] = CPLE_OutOfMemory,     [COTA_ERROR_LIMIT] = CPLE_NotSupported,
        [COTA_ERROR_CONVERGENCE] = CPLE_AppDefined, [COTA_ERROR_IO] = CPLE_FileIO,
        [COTA_CANCELLED] = CPLE_UserInterrupt};
    if (status != COTA_OK)
        CPLError(CE_Failure, numbers[status], "%s", ctx->message);
    return status;
}

cota_options *cota_options_new(cota_command command, const char *const *args)
{
    cota_context ctx = {0};
    cota_options *options = NULL;
    cota_status status;
    if (command != COTA_COMMAND_DRIVER && !cota_command_describe(command))
        status = cota_fail(&ctx, COTA_ERROR_USAGE, "there is no command number %d.", (int)command);
    else if (!(options = cota_options_blank(command)))
        status = cota_fail_memory(&ctx, "the options");
    else
        status = cota_options_parse(&ctx, options, (CSLConstList)args);
    if (raise_error(&ctx, status) == COTA_OK)
        return options;
    cota_options_free(options);
    return NULL;
}

static cota_status run_job(cota_job *job, const cota_command_info *command)
{
    COTA_TRY(command->run(job));
    cota_progress_span(&job->ctx, 0, 1);
    (void)cota_progress(&job->ctx, 1); /* the output is in place: too late to cancel */
    return COTA_OK;
}

/* The last operand is the output, if the command has one. The others are sources. */
static cota_status begin_job(cota_job *job, const cota_options *options,
                             const cota_command_info *command, int count)
{
    bool has_output = command->min_operands == 2;
    cota_job_input sources = {0};
    if (count > 0)
        sources =
            (cota_job_input){options->operands[0], options->operands + 1, count - has_output - 1};
    COTA_TRY(
        cota_job_begin(job, options, sources, has_output ? options->operands[count - 1] : NULL));
    return cota_job_check_sources(job);
}

/* Shows the shortest form of the command, with one source. */
static cota_status refuse_operands(cota_context *ctx, const cota_command_info *command, int count)
{
    const char *form = command->operands, *dots = strstr(form, "...");
    return cota_fail(
        ctx, COTA_ERROR_USAGE, "%d file%s named.\nUsage: %s [options] %.*s%s (see --help)", count,
        count == 1 ? " was" : "s were", command->program,
        (int)(dots ? (size_t)(dots - form) : strlen(form)), form, dots ? dots + 3 : "");
}

cota_status cota_run(const cota_options *options, char **report)
{
    cota_job job = {0};
    const cota_command_info *command = options ? cota_command_describe(options->command) : NULL;
    int count = options ? CSLCount(options->operands) : 0;
    cota_status status;
    if (!command)
        status = cota_fail(&job.ctx, COTA_ERROR_USAGE, "these options belong to no command.");
    else if (count < command->min_operands || count > command->max_operands)
        status = refuse_operands(&job.ctx, command, count);
    else
        status = begin_job(&job, options, command, count);
    if (status == COTA_OK)
        status = run_job(&job, command);
    if (report) {
        *report = job.output.report;
        job.output.report = NULL;
    }
    cota_context ctx = job.ctx;
    cota_job_end(&job);
    return raise_error(&ctx, status);
}

static GDALDatasetH run_for_result(cota_command wanted, const char *destination, const char *source,
                                   GDALDatasetH dataset, const cota_options *options,
                                   cota_status *status_out)
{
    cota_options *defaults = options ? NULL : cota_options_blank(wanted);
    options = options ? options : defaults;
    cota_job job = {0};
    cota_status status;
    if (!options)
        status = cota_fail_memory(&job.ctx, "the options");
    else if (!destination || !source || options->operands ||
             cota_command_bit(options->command) != cota_command_bit(wanted))
        status = cota_fail(&job.ctx, COTA_ERROR_USAGE,
                           "this call needs a source, a destination, and options of `%s` that "
                           "name no files.",
                           commands[wanted].program);
    else
        status = cota_job_begin(&job, options, (cota_job_input){source, .dataset = dataset},
                                destination);
    job.output.wants_result = true;
    if (status == COTA_OK)
        status = run_job(&job, &commands[wanted]);
    if (status == COTA_OK && !job.output.result)
        status = cota_fail(&job.ctx, COTA_ERROR_IO,
                           "%s: it was written, but GDAL cannot open it again.\n"
                           "Use cota_run() for such an output.",
                           destination);
    GDALDatasetH result = status == COTA_OK ? job.output.result : NULL;
    if (result)
        job.output.result = NULL;
    cota_context ctx = job.ctx;
    cota_job_end(&job);
    cota_options_free(defaults);
    raise_error(&ctx, status);
    if (status_out)
        *status_out = status;
    return result;
}

GDALDatasetH cota_grid(const char *destination, const char *source, const cota_options *options,
                       cota_status *status)
{
    return run_for_result(COTA_COMMAND_GRID, destination, source, NULL, options, status);
}

GDALDatasetH cota_contour(const char *destination, const char *source, const cota_options *options,
                          cota_status *status)
{
    return run_for_result(COTA_COMMAND_CONTOUR, destination, source, NULL, options, status);
}

GDALDatasetH cota_grid_dataset(const char *destination, GDALDatasetH source,
                               const cota_options *options, cota_status *status)
{
    return run_for_result(COTA_COMMAND_GRID, destination,
                          source ? GDALGetDescription(source) : NULL, source, options, status);
}

GDALDatasetH cota_contour_dataset(const char *destination, GDALDatasetH source,
                                  const cota_options *options, cota_status *status)
{
    return run_for_result(COTA_COMMAND_CONTOUR, destination,
                          source ? GDALGetDescription(source) : NULL, source, options, status);
}
