#include "gdal_plugin/commands/along.h"

#include "drivers/clip/polygons.h"
#include "drivers/clip/shapes.h"
#include "drivers/read/kind.h"
#include "gdal_plugin/job/units.h"

#include <cpl_string.h>

/* Drops repeated vertices, and joins each part to the last if it starts where that ends. */
static void join_parts(cota_lines *parts)
{
    size_t lines = 0, kept = 0, total = cota_lines_point_count(parts);
    for (size_t i = 0, part = 0; i < total; i++) {
        bool is_first = part < parts->count && i == parts->starts[part];
        part += is_first;
        if (kept > 0 &&
            cota_plan_distance(&parts->points[kept - 1], &parts->points[i]) <= COTA_SAME_STATION)
            continue;
        if (is_first)
            parts->starts[lines++] = kept;
        parts->points[kept++] = parts->points[i];
    }
    if ((parts->count = lines) > 0)
        parts->starts[lines] = kept;
}

static cota_status add_line(cota_context *ctx, const char *name, const cota_point *line,
                            size_t count, cota_alignments *all)
{
    cota_alignment *added = cota_alignments_add(all, name);
    if (!added)
        return cota_fail_memory(ctx, "the lines");
    COTA_TRY(cota_alignment_add_line(ctx, added, line, count,
                                     1.01 * COTA_LINE_ARC_DEGREES * COTA_PI / 180));
    if (!added->count)
        return cota_fail(
            ctx, COTA_ERROR_DATA,
            "line %.100s has no length.\nRemove it, or pick the others with -along_where.", name);
    return cota_alignment_add_leg(ctx, added, (cota_leg){0, 0});
}

static cota_status add_shape(cota_context *ctx, const cota_shapes *shapes, size_t index,
                             cota_alignments *all)
{
    cota_lines parts = {0};
    cota_status status = cota_geometry_lines(
        ctx, OGR_G_GetGeometryRef(shapes->geometries, (int)index), true, &parts);
    join_parts(&parts);
    for (size_t i = 0; status == COTA_OK && i < parts.count; i++) {
        char name[256], part[32] = "";
        if (parts.count > 1)
            cota_format(part, sizeof part, ".%zu", i + 1);
        cota_format(name, sizeof name, "%.200s%s",
                    *shapes->names[index] ? shapes->names[index]
                                          : CPLSPrintf(CPL_FRMT_GUIB, (GUIntBig)index + 1),
                    part);
        status = add_line(ctx, name, parts.points + parts.starts[i],
                          parts.starts[i + 1] - parts.starts[i], all);
    }
    cota_lines_free(&parts);
    return status;
}

static cota_status read_shapes(cota_job *job, cota_alignments *out)
{
    const cota_earthworks_options *options = &job->options->earthworks;
    cota_shape_request request = {"-along_layer", &options->along, COTA_SHAPE_LINES,
                                  options->name_field, job->output.srs};
    cota_shapes shapes;
    cota_status status = cota_shapes_read(&job->ctx, &request, &shapes);
    job->output.protected_files = CSLInsertStrings(job->output.protected_files, -1, shapes.files);
    if (status == COTA_OK && shapes.count == 0)
        status = cota_fail(&job->ctx, COTA_ERROR_DATA,
                           "it holds no line.\nCheck the layer and the selection.");
    if (status == COTA_OK && shapes.passed_over)
        cota_warn(&job->ctx, "%s: %zu of its features are no line, and are not followed.",
                  options->along.spec, shapes.passed_over);
    for (size_t i = 0; status == COTA_OK && i < shapes.count; i++)
        status = add_shape(&job->ctx, &shapes, i, out);
    cota_shapes_free(&shapes);
    return status;
}

static cota_status read_landxml(cota_job *job, cota_input *input, cota_alignments *out)
{
    const cota_region_options *along = &job->options->earthworks.along;
    job->output.protected_files = CSLAddString(job->output.protected_files, along->spec);
    if (along->where)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "its alignments have no fields.\nName one with -along_layer.");
    cota_alignment_request request = {along->layer, job->output.srs,
                                      cota_job_units(job).plan.metres};
    return cota_landxml_read_alignments(&job->ctx, input, &request, out);
}

cota_status cota_job_read_along(cota_job *job, cota_alignments *out)
{
    const cota_earthworks_options *options = &job->options->earthworks;
    const char *spec = options->along.spec;
    if (cota_job_is_lonlat(job))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: its coordinates are degrees, which have no stations.\n"
                         "Project them with -t_srs, such as their UTM zone.",
                         job->input.path);
    cota_input input = {0};
    VSIStatBufL file;
    cota_status status =
        VSIStatL(spec, &file) == 0 && VSI_ISREG(file.st_mode) && !STARTS_WITH(spec, "/vsistdin")
            ? cota_input_open(&job->ctx, spec, &input)
            : COTA_OK;
    if (status == COTA_OK)
        status = input.file && cota_kind_of(spec, &input) == COTA_KIND_LANDXML
                     ? read_landxml(job, &input, out)
                     : read_shapes(job, out);
    cota_input_close(&input);
    if (status != COTA_OK)
        cota_prefix_message(&job->ctx, CPLSPrintf("-along %.200s", spec));
    for (size_t i = 0; status == COTA_OK && !isnan(options->start_station) && i < out->count; i++)
        out->items[i].legs->station = options->start_station;
    return status;
}
