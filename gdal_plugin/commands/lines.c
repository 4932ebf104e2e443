/* cota lines: the linework that the points' codes describe. */
#include "core/base/memory.h"
#include "drivers/plan/line_layer.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/coding.h"

static const cota_field fields[] = {{"code", OFTString},     {"use", OFTString},
                                    {"string", OFTString},   {"from_point", OFTString},
                                    {"to_point", OFTString}, {"is_offset", OFTInteger}};

static void describe(size_t line, cota_line_value values[COTA_LINE_FIELDS], const void *user)
{
    const cota_job_input *input = user;
    const cota_linework *linework = &input->coding->linework;
    const cota_figure *figure = &linework->figures[line];
    values[0].text = cota_dictionary_word(&linework->codes, figure->code);
    values[1].text = cota_use_name(figure->use);
    values[2].text = cota_dictionary_word(&linework->strings, figure->string);
    values[3].text = cota_point_labels_at(&input->source.survey.labels, figure->first_shot).name;
    values[4].text = cota_point_labels_at(&input->source.survey.labels, figure->last_shot).name;
    values[5].number = figure->is_offset;
}

static cota_status check_linework(cota_job *job, const cota_linework *linework)
{
    const cota_lines *lines = &linework->drawn.lines;
    if (linework->codes.count == 0)
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "%s: the points have no descriptions, so there is no linework.\n"
                         "Name their column with -code_field, or with D in -columns.",
                         job->input.path);
    if (lines->count == 0)
        cota_warn(&job->ctx,
                  "%s: the codes give no line, so the output is empty.\n"
                  "`cota info` lists their uses, and -codes FILE changes them.",
                  job->input.path);
    size_t heightless = 0;
    for (size_t i = 0; i < cota_lines_point_count(lines); i++)
        heightless += isnan(lines->points[i].z) != 0;
    if (heightless)
        cota_warn(&job->ctx,
                  "%s: %zu vertices of its figures have no height, and are written at 0.",
                  job->input.path, heightless);
    cota_inform(&job->ctx, "%zu lines", lines->count);
    return COTA_OK;
}

cota_status cota_run_lines(cota_job *job)
{
    const char *name = job->options->output.layer ? job->options->output.layer : "lines";
    cota_target target = cota_job_target(job, job->output.path);
    COTA_TRY(cota_line_layer_check(&job->ctx, &target, name));
    COTA_TRY(cota_job_read(job));
    const cota_linework *linework = &job->input.coding->linework;
    COTA_TRY(check_linework(job, linework));
    cota_stage(&job->ctx, "write");
    cota_progress_span(&job->ctx, 0.2, 1);
    cota_line_layer layer = {{name, wkbLineString25D, job->output.srs, fields, COTA_COUNT(fields)},
                             &linework->drawn.lines,
                             describe,
                             &job->input};
    target = cota_job_target(job, job->output.path);
    return cota_line_layer_write(&job->ctx, &layer, &target);
}
