#include "drivers/read/source.h"

#include "core/base/geometry.h"
#include "drivers/base/setting.h"
#include "drivers/clip/shapes.h"
#include "drivers/read/numbers/fields.h"
#include "drivers/read/readers.h"
#include "drivers/read/zero_lines.h"

#include <cpl_string.h>

enum { MAX_GDAL_WARNINGS = 8 };

/* A larger file is a cloud, and reading its names unasked would slow every job. */
enum { LARGEST_NAMED_BYTES = 16 << 20 };

cota_source_options cota_source_defaults(void)
{
    return (cota_source_options){
        .spat = {NAN, NAN, NAN, NAN}, .snodata = NAN, .z_increase = NAN, .z_multiply = NAN};
}

void cota_source_free(cota_source *source)
{
    cota_survey_free(&source->survey);
    if (source->srs)
        OSRRelease(source->srs);
    if (source->original_srs)
        OSRRelease(source->original_srs);
    CSLDestroy(source->files);
    CSLDestroy(source->notes.layers);
    CSLDestroy(source->notes.descriptions);
    CSLDestroy(source->notes.passed_over);
    for (int need = 0; need < COTA_NEED_COUNT; need++)
        CPLFree(source->notes.unmet[need]);
    OGR_G_DestroyGeometry(source->boundary);
    for (size_t i = 0; i < source->part_count; i++)
        CPLFree(source->parts[i].path);
    CPLFree(source->parts);
    cota_survey_free(&source->shots);
    cota_lines_free(&source->figures);
    cota_point_labels_free(&source->figure_labels);
    *source = (cota_source){0};
}

/* GDAL's errors come back in the status. Its warnings wait until this handler is gone, as do Cota's
 * own if the caller passes them to GDAL. */
static void CPL_STDCALL keep_report(CPLErr kind, CPLErrorNum number, const char *text)
{
    (void)number;
    cota_intake *intake = CPLGetErrorHandlerUserData();
    if (kind == CE_Warning && cota_warns_of_partial_number(intake->options, text))
        kind = CE_Failure;
    if (kind >= CE_Failure && !*intake->gdal_fault)
        cota_format(intake->gdal_fault, sizeof intake->gdal_fault, "%s", text);
    /* Every 3DFACE is an open ring, and Cota closes them. */
    if (kind != CE_Warning || strstr(text, "Non closed ring") ||
        CSLFindString(intake->gdal_warnings, text) >= 0)
        return;
    if (STARTS_WITH(text, intake->path) || CSLCount(intake->gdal_warnings) < MAX_GDAL_WARNINGS)
        intake->gdal_warnings = CSLAddString(intake->gdal_warnings, text);
}

static void relay_warnings(cota_intake *intake)
{
    for (char **text = intake->gdal_warnings; text && *text; text++)
        if (STARTS_WITH(*text, intake->path))
            cota_warn(intake->ctx, "%s", *text);
        else
            cota_warn(intake->ctx, "%s: %s", intake->path, *text);
    CSLDestroy(intake->gdal_warnings);
}

cota_status cota_check_gdal(const cota_intake *intake)
{
    if (!*intake->gdal_fault)
        return COTA_OK;
    if (cota_warns_of_partial_number(intake->options, intake->gdal_fault))
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "a number cannot be read whole: %s\nMend it, or export the file again "
                         "with a point for decimals.",
                         intake->gdal_fault);
    return cota_fail(intake->ctx, COTA_ERROR_IO,
                     "it cannot be read to its end: %s\nThe file is truncated or corrupt: get a "
                     "whole copy.",
                     intake->gdal_fault);
}

static cota_status run(cota_intake *intake, GDALDatasetH dataset)
{
    *intake->source = (cota_source){.layer_extent = cota_box_empty(), .notes.row_noun = "line"};
    if (!intake->path)
        intake->path = GDALGetDescription(dataset);
    VSIStatBufL file;
    intake->keeps_names =
        intake->purpose != COTA_READ_LINES && !intake->sink && !dataset &&
        !intake->options->gdal_grid_rules && !STARTS_WITH(intake->path, "/vsi") &&
        VSIStatL(intake->path, &file) == 0 && VSI_ISREG(file.st_mode) &&
        (file.st_size <= LARGEST_NAMED_BYTES || intake->purpose == COTA_READ_PLACES);
    CPLPushErrorHandlerEx(keep_report, intake);
    CPLSetCurrentErrorHandlerCatchDebug(FALSE);
    char *arc_step = cota_setting_push(
        "OGR_ARC_STEPSIZE",
        intake->options->gdal_grid_rules ? NULL : CPLSPrintf("%g", COTA_ARC_DEGREES));
    cota_status status =
        dataset ? cota_read_dataset(intake, dataset, false) : cota_read_path(intake);
    cota_setting_pop("OGR_ARC_STEPSIZE", arc_step);
    status = cota_intake_end(intake, status);
    CPLPopErrorHandler();
    CPLErrorReset();
    relay_warnings(intake);
    if (status != COTA_OK && status != COTA_CANCELLED)
        cota_prefix_message(intake->ctx, intake->path);
    return status;
}

cota_status cota_source_read(cota_context *ctx, const char *path, GDALDatasetH dataset,
                             const cota_source_options *options, cota_source *out)
{
    return run(&(cota_intake){ctx, path, options, COTA_READ_SURVEY, out}, dataset);
}

cota_status cota_source_stream(cota_context *ctx, const char *path,
                               const cota_source_options *options, cota_point_sink sink, void *user,
                               cota_source *out)
{
    return run(&(cota_intake){ctx, path, options, COTA_READ_SURVEY, out, sink, user}, NULL);
}

cota_status cota_source_read_one(cota_context *ctx, const cota_sources *sources,
                                 const cota_source_options *options, cota_source *out)
{
    const cota_source *first = sources->first;
    return run(&(cota_intake){ctx, sources->path, options, COTA_READ_SURVEY, out, sources->sink,
                              sources->user, first ? first->srs : NULL, first},
               sources->dataset);
}

cota_status cota_source_describe_raster(cota_context *ctx, const char *path, GDALDatasetH dataset,
                                        const cota_source_options *options, cota_source *out)
{
    return run(&(cota_intake){ctx, path, options, COTA_READ_SURVEY, out, .describes_only = true},
               dataset);
}

cota_status cota_source_check_needs(cota_context *ctx, const cota_source *source, unsigned needs)
{
    const cota_source_notes *notes = &source->notes;
    for (int need = 0; need < COTA_NEED_COUNT; need++)
        if (notes->unmet[need] && (needs & ~notes->met & 1u << need))
            return cota_fail(ctx, notes->unmet_status[need], "%s", notes->unmet[need]);
    return COTA_OK;
}

cota_status cota_source_remember_shots(cota_context *ctx, cota_source *source)
{
    const cota_survey_data *survey = &source->survey;
    if (!(survey->labels.count || source->part_count) || !cota_survey_is_traced(survey))
        return COTA_OK;
    return cota_survey_copy(ctx,
                            &(cota_survey_data){.points = survey->points,
                                                .count = survey->count,
                                                .labels = survey->labels,
                                                .file_ends = survey->file_ends,
                                                .file_count = survey->file_count},
                            &source->shots);
}

void cota_source_drop_datum(cota_source *source)
{
    if (!source->srs)
        return;
    OGRSpatialReferenceH flat = cota_crs_horizontal(source->srs);
    OSRRelease(source->srs);
    source->srs = flat;
}

cota_status cota_source_read_places(cota_context *ctx, const char *path,
                                    const cota_source_options *options, OGRSpatialReferenceH srs,
                                    cota_source *out)
{
    cota_source_options own = cota_source_defaults();
    own.xfield = options->xfield;
    own.yfield = options->yfield;
    own.columns = options->columns;
    own.decimal = options->decimal;
    own.encoding = options->encoding;
    return run(&(cota_intake){ctx, path, &own, COTA_READ_PLACES, out, .target_srs = srs}, NULL);
}

static void warn_if_apart(cota_context *ctx, const char *path, const cota_survey_data *survey,
                          const cota_lines *lines)
{
    cota_box around = cota_box_of(lines->points, cota_lines_point_count(lines));
    for (size_t i = 0; i < survey->count; i++)
        if (cota_box_holds(&around, survey->points[i].x, survey->points[i].y))
            return;
    cota_box site = cota_survey_box(survey);
    double reach = cota_max(site.xmax - site.xmin, site.ymax - site.ymin);
    site = (cota_box){site.xmin - reach, site.ymin - reach, site.xmax + reach, site.ymax + reach};
    if (reach > 0 && lines->count && !cota_box_meets(&around, &site))
        cota_warn(ctx,
                  "%s: its lines lie far from the survey.\nCheck the CRS of both, and the order of "
                  "x and y.",
                  path);
}

cota_status cota_source_read_lines(cota_context *ctx, const char *path,
                                   const cota_source_options *options, cota_source *source,
                                   cota_lines *out)
{
    cota_source_options own = cota_source_defaults();
    own.zfield = options->zfield;
    own.are_flats = options->are_flats;
    own.snodata = options->snodata;
    own.z_increase = options->z_increase;
    own.z_multiply = options->z_multiply;
    own.convert_heights = options->convert_heights;
    own.encoding = options->encoding;
    cota_source lines;
    cota_intake intake = {
        ctx, path, &own, COTA_READ_LINES, &lines, .target_srs = source->srs, .first = source};
    cota_status status = run(&intake, NULL);
    intake.source = source;
    cota_intake_files(&intake, lines.files);
    source->notes.met |= lines.notes.met;
    if (lines.notes.mixes_datums)
        cota_source_drop_datum(source);
    if (status == COTA_OK)
        status = cota_zero_lines_judge(ctx, path, source, intake.lines_at_zero,
                                       &lines.survey.data_lines);
    free(intake.lines_at_zero);
    *out = (cota_lines){0};
    if (status == COTA_OK) {
        *out = lines.survey.data_lines;
        lines.survey.data_lines = (cota_lines){0};
        warn_if_apart(ctx, path, &source->survey, out);
    }
    cota_source_free(&lines);
    return status;
}
