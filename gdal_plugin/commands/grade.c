/* cota grade: the finished ground around a pad as a TIN, with its level and its volumes. */
#include "core/base/memory.h"
#include "core/earthworks/volume.h"
#include "drivers/plan/line_layer.h"
#include "drivers/write/json.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/units.h"
#include "gdal_plugin/options/job_file.h"

#include <cpl_conv.h>

static void print_report(cota_job *job)
{
    const cota_job_pad *pad = &job->input.pad;
    cota_units units = cota_job_units(job);
    double cut = pad->volume[COTA_CUT], fill = pad->volume[COTA_FILL];
    const struct {
        const char *key, *title;
        double value;
        const char *power; /* of the plan's unit; NULL for a height */
    } figures[] = {{"level", "Level", pad->level},
                   {"lift", "Outline raised by", pad->lift},
                   {"cut", "Cut", cut, "³"},
                   {"fill", "Fill", fill, "³"},
                   {"net", "Net", fill - cut, "³"},
                   {"fill_needed", "Fill needed", fill / job->options->earthworks.shrinkage, "³"},
                   {"cut_area", "Area of cut", pad->area[COTA_CUT], "²"},
                   {"fill_area", "Area of fill", pad->area[COTA_FILL], "²"}};
    cota_json json = {0};
    cota_json_open(&json, NULL, '{');
    for (size_t i = 0; i < COTA_COUNT(figures); i++) {
        const char *power = figures[i].power,
                   *unit = power ? units.plan.symbol : units.height.symbol;
        double value = figures[i].value;
        if (isnan(value))
            continue;
        cota_json_number(&json, figures[i].key, value);
        if (!job->options->json)
            cota_job_print(job, "%-18s%14.*f %s%s\n", figures[i].title, power ? 2 : 3,
                           fabs(value) < (power ? 5e-3 : 5e-4) ? 0 : value, unit ? unit : "units",
                           power ? power : "");
    }
    cota_json_text(&json, "unit", units.plan.symbol);
    cota_json_close(&json, '}');
    if (job->options->json)
        cota_job_print(job, "%s\n", json.text);
    CPLFree(json.text);
}

static void describe_daylight(size_t line, cota_line_value values[COTA_LINE_FIELDS],
                              const void *user)
{
    (void)line;
    values[0].text = "daylight";
    values[1].number = ((const cota_job_pad *)user)->level;
}

static cota_status write_daylight(cota_job *job, const cota_target *target)
{
    static const cota_field fields[] = {{"ground", OFTString}, {"level", OFTReal}};
    cota_line_layer layer = {
        {"daylight", wkbLineString25D, job->output.srs, fields, COTA_COUNT(fields)},
        &job->input.pad.daylight,
        describe_daylight,
        &job->input.pad};
    return cota_line_layer_write(&job->ctx, &layer, target);
}

static cota_status grade(cota_job *job)
{
    if (!job->options->earthworks.pad.spec)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "there is no pad to grade.\nGive its outline with -pad.");
    cota_target line = {.path = job->options->earthworks.daylight,
                        .overwrite = job->options->output.overwrite};
    if (line.path &&
        (strcmp(line.path, job->output.path) == 0 || cota_same_file(line.path, job->output.path)))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: -daylight names the surface itself.\nGive it a file of its own.",
                         line.path);
    COTA_TRY(cota_job_read(job));
    line.inputs = job->output.protected_files;
    if (line.path)
        COTA_TRY(cota_line_layer_check(&job->ctx, &line, "daylight"));
    COTA_TRY(cota_job_file_wanted(job->output.path, job->options->output.format)
                 ? cota_job_save(job)
                 : cota_run_tin(job));
    line.inputs = job->output.protected_files;
    if (line.path)
        COTA_TRY(write_daylight(job, &line));
    print_report(job);
    return COTA_OK;
}

cota_status cota_run_grade(cota_job *job)
{
    cota_status status = grade(job);
    cota_lines_free(&job->input.pad.daylight);
    return status;
}
