#include "gdal_plugin/job/contouring.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/base/error_capture.h"
#include "drivers/base/setting.h"
#include "drivers/plan/style.h"
#include "gdal_plugin/job/contour_smooth.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <ogr_srs_api.h>
#include <string.h>

static bool is_whole_number(const char *text)
{
    double value;
    return cota_text_number(text, strlen(text), &value) && value == floor(value);
}

static bool names_method(const char *text)
{
    cota_params params;
    return cota_params_parse(&(cota_context){0}, text, &params) == COTA_OK;
}

static cota_status check_field_names(cota_job *job)
{
    cota_plan_layout layout = cota_job_layout(job);
    cota_field fields[COTA_PLAN_MAX_FIELDS];
    cota_layer_plan layer = cota_plan_layer(
        &(cota_plan){0}, &layout, layout.bands ? COTA_PLAN_BANDS : COTA_PLAN_LINES, fields);
    for (int i = 0; i < layer.field_count; i++)
        for (int j = 0; j < i; j++)
            if (!*fields[i].name || EQUAL(fields[i].name, fields[j].name))
                return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                                 "a field cannot be called \"%s\": each needs a name of its own.\n"
                                 "Give another with %s.",
                                 fields[i].name, layout.bands ? "-amin or -amax" : "-a");
    if (layout.labels && EQUAL(layout.layer, "labels"))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-labels writes the layer \"labels\".\nGive the contours another -nln.");
    return COTA_OK;
}

cota_status cota_job_check_contours(cota_job *job)
{
    cota_context *ctx = &job->ctx;
    const cota_contour_options *o = &job->options->contour;
    if ((job->options->gdal_rules & COTA_GDAL_CONTOURS) && isnan(o->interval) &&
        isnan(o->exp_base) && !o->fixed_levels)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "no levels were asked for.\nGive -i, -fl or -e, or use `cota contour`, "
                         "which chooses an interval.");
    if (o->group_size && !EQUAL(o->group_size, "unlimited") && !is_whole_number(o->group_size))
        return cota_fail(ctx, COTA_ERROR_USAGE, "-gt takes a whole number or unlimited, not %s.",
                         o->group_size);
    if (!isnan(o->index) && o->index != floor(o->index))
        return cota_fail(ctx, COTA_ERROR_USAGE, "-index takes a whole number, not %g.", o->index);
    if (o->refine && o->tracer != COTA_TRACER_BEST && o->tracer != COTA_TRACER_GRID)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "-refine belongs to -tracer grid.\nLeave it out, "
                         "and set the other tracers' fineness with -tol.");
    if (o->elev && cota_options_typed(job->options, "a") &&
        job->options->command != COTA_COMMAND_DRIVER && names_method(o->elev))
        cota_warn(ctx,
                  "-a names the field for the heights here, as in gdal_contour, so the field is "
                  "called \"%s\".\nTo choose that method, give -alg %s.",
                  o->elev, o->elev);
    if (o->bands && o->elev)
        cota_warn(ctx, "-a is ignored with -p: bands take -amin and -amax.");
    if (!o->bands && (o->elev_min || o->elev_max) && job->options->command != COTA_COMMAND_DRIVER)
        cota_warn(ctx, "-amin and -amax are ignored without -p: lines take -a.");
    if (!isnan(o->exp_base) && !isnan(o->interval))
        cota_warn(ctx, "-i is ignored with -e.");
    COTA_TRY(cota_job_check_smooth(job));
    return check_field_names(job);
}

/* Options that only points and a fitted surface can honour. */
static bool wants_surface(const cota_options *options)
{
    if (cota_options_has(
            options, "refine|spat|clipsrc|t_srs|where|sql|x_field|y_field|zfield|columns|model"))
        return true;
    const cota_option *groups[] = {cota_rows_surface, cota_rows_lines, cota_rows_codes};
    for (size_t i = 0; i < COTA_COUNT(groups); i++)
        for (const cota_option *row = groups[i]; row->name; row++)
            if (!cota_option_is(row, "a|duplicates|breakline_curve") &&
                cota_options_has(options, row->name))
                return true;
    return options->contour.tracer != COTA_TRACER_BEST &&
           options->contour.tracer != COTA_TRACER_GRID;
}

/* gdal_contour takes a text file of points on a regular grid as a raster. */
static GDALDatasetH open_gridded_text(const cota_job *job)
{
    VSIStatBufL file;
    if (STARTS_WITH(job->input.path, "/vsistdin") || VSIStatL(job->input.path, &file) != 0 ||
        !VSI_ISREG(file.st_mode))
        return NULL;
    cota_error_capture capture;
    cota_capture_begin(&capture);
    GDALDatasetH raster = GDALOpenEx(job->input.path, GDAL_OF_RASTER, (const char *[]){"XYZ", NULL},
                                     (const char *const *)job->options->source.open_options, NULL);
    cota_capture_end(&capture);
    return raster;
}

static GDALDatasetH open_raster(const cota_job *job)
{
    /* Each cell is read once, so GDAL's cache would only cost a copy. */
    char *direct = cota_setting_push("GTIFF_DIRECT_IO", "YES");
    GDALDatasetH raster = cota_source_open_raster(job->input.path, &job->options->source);
    cota_setting_pop("GTIFF_DIRECT_IO", direct);
    return raster || !(job->options->gdal_rules & COTA_GDAL_CONTOURS) ? raster
                                                                      : open_gridded_text(job);
}

cota_status cota_step_trace(cota_job *job)
{
    bool bands = job->tracing.bands;
    cota_contours *out = &job->tracing.plan->contours;
    if (job->tracing.is_traced)
        return COTA_OK;
    if (wants_surface(job->options) || job->input.more_count > 0 || job->fit.surface)
        return cota_job_trace_surface(job, bands, out);
    if (job->input.dataset)
        return GDALGetRasterCount(job->input.dataset) > 0
                   ? cota_job_trace_raster(job, job->input.dataset, bands, out)
                   : cota_job_trace_surface(job, bands, out);
    GDALDatasetH raster = open_raster(job);
    if (!raster)
        return cota_job_trace_surface(job, bands, out);
    cota_status status = cota_job_trace_raster(job, raster, bands, out);
    GDALClose(raster);
    return status;
}

cota_status cota_job_contours(cota_job *job, bool bands, bool labels, cota_plan *out)
{
    *out = (cota_plan){0};
    job->tracing = (cota_job_tracing){out, bands, labels};
    cota_status status = cota_job_take_steps(job, COTA_VALUE_CONTOURS);
    if (status != COTA_OK)
        cota_plan_free(out);
    return status;
}

cota_status cota_job_finish_plan(cota_job *job, bool labels, cota_plan *out)
{
    job->tracing = (cota_job_tracing){out, job->options->contour.bands, labels, true,
                                      job->tracing.smoothed_within};
    return cota_job_take_steps(job, COTA_VALUE_CONTOURS);
}

cota_status cota_job_check_clip(cota_job *job)
{
    cota_box box = job->output.clip ? cota_region_box(job->output.clip) : job->input.box;
    if (job->output.clip && !cota_box_meets(&box, &job->input.box))
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "-clipdst misses the data: it spans x %.10g to %.10g and y %.10g to "
                         "%.10g, the data x %.10g to %.10g and y %.10g to %.10g.\n"
                         "Check its coordinate system and the order of its coordinates.",
                         box.xmin, box.xmax, box.ymin, box.ymax, job->input.box.xmin,
                         job->input.box.xmax, job->input.box.ymin, job->input.box.ymax);
    return COTA_OK;
}

cota_plan_layout cota_job_layout(const cota_job *job)
{
    const cota_contour_options *o = &job->options->contour;
    bool like_gdal = job->options->gdal_rules & COTA_GDAL_CONTOURS;
    return (cota_plan_layout){.layer = job->options->output.layer ? job->options->output.layer
                                                                  : "contour",
                              .elev = o->elev || like_gdal ? o->elev : "elev",
                              .elev_min = o->elev_min || like_gdal ? o->elev_min : "elev_min",
                              .elev_max = o->elev_max || like_gdal ? o->elev_max : "elev_max",
                              .bands = o->bands,
                              .labels = o->labels,
                              .uphill_labels = job->options->map.uphill_labels,
                              .with_z = o->with_z,
                              .gdal_fields = like_gdal && isnan(o->index)};
}

cota_status cota_job_write_plan(cota_job *job, const cota_plan *plan)
{
    cota_context *ctx = &job->ctx;
    cota_target target = cota_job_target(job, job->output.path);
    cota_plan_layout layout = cota_job_layout(job);
    GDALDatasetH *result = job->output.wants_result ? &job->output.result : NULL;
    cota_stage(ctx, "write");
    cota_progress_span(ctx, 0.85, 1);
    if (cota_vector_target_is(&target, "DXF")) {
        COTA_TRY(cota_plan_write_dxf(ctx, plan, &layout, &target));
        if (result)
            *result = GDALOpenEx(target.path, GDAL_OF_VECTOR, NULL, NULL, NULL);
        return COTA_OK;
    }
    cota_vector_file *file = NULL;
    cota_status status = cota_vector_file_begin_sized(
        ctx, &target, plan->contours.xy_count * sizeof(cota_xy), &file);
    if (status == COTA_OK)
        status = cota_plan_write(ctx, plan, &layout, file);
    return cota_vector_file_end(ctx, file, status, result);
}
