/* What the client's sheet says of a comparison at check shots. */
#include "core/base/text.h"
#include "drivers/map/check_sheet.h"
#include "gdal_plugin/commands/validate.h"
#include "gdal_plugin/job/sources.h"
#include "gdal_plugin/job/units.h"

#include <cpl_string.h>

size_t cota_comparison_failures(const cota_job *job, const cota_comparison *c)
{
    size_t count = 0;
    for (size_t i = 0; i < c->point_count; i++)
        count += cota_verdict_of(c->residuals[i], job->options->validate.tolerance) == COTA_FAILED;
    return count;
}

/* The options that shape the surface, as they were given. */
static void list_options(const cota_options *options, char *text, size_t size)
{
    for (const cota_given_option *g = options->given;
         g && g < options->given + options->given_count; g++) {
        if (!(g->row->commands & COTA_FOR_TIN) && !cota_option_is(g->row, "noise|extend"))
            continue;
        if (cota_option_is(g->row, "overwrite|update|q|quiet|timings|of|f"))
            continue;
        cota_text_append(text, size, "%s-%s", *text ? " " : "", g->row->name);
        for (char **value = g->values; value && *value; value++)
            cota_text_append(text, size, " %.80s",
                             g->row->kind == COTA_OPTION_FILES || g->row->kind == COTA_OPTION_FILE
                                 ? CPLGetFilename(*value)
                                 : *value);
    }
}

static char **list_facts(const cota_job *job, const cota_comparison *c, const char *unit)
{
    const cota_score *score = &c->candidates->score;
    char files[600] = "", given[600] = "", alg[COTA_ALG_SIZE];
    for (int i = 0; i <= job->input.more_count; i++)
        cota_text_append(files, sizeof files, "%s%s", i ? ", " : "",
                         CPLGetFilename(cota_job_source_at(job, i)));
    list_options(job->options, given, sizeof given);
    cota_params_format(&c->candidates->params, alg);
    char **facts = CSLAppendPrintf(NULL, "Mean residual=%+.3f %s (the surface less the shot)",
                                   score->bias, unit);
    facts = CSLAppendPrintf(facts, "RMSE=%.3f %s", score->rmse, unit);
    facts = CSLAppendPrintf(facts, "95%% within=%.3f %s (1.96 times the RMSE is %.3f)", score->p95,
                            unit, 1.96 * score->rmse);
    facts = CSLAppendPrintf(facts, "Largest=%.3f %s", score->max, unit);
    facts = CSLAppendPrintf(facts, "Survey=%s", files);
    facts =
        CSLAppendPrintf(facts, "Check shots=%.300s", CPLGetFilename(job->options->validate.check));
    facts =
        CSLAppendPrintf(facts, "Method=%s (-alg %.300s)%s", c->candidates->params.method->title,
                        alg, c->candidate_count > 1 ? ", the best of several at these shots" : "");
    if (*given)
        facts = CSLAppendPrintf(facts, "Options=%s", given);
    if (job->output.srs)
        facts = CSLAppendPrintf(facts, "Coordinates=%.300s", cota_crs_name(job->output.srs));
    return facts;
}

cota_status cota_comparison_draw(cota_job *job, const cota_comparison *c, const cota_target *target)
{
    const char *unit = cota_job_units(job).height.symbol, *title = job->options->map.title;
    double tolerance = job->options->validate.tolerance;
    size_t tested = c->candidates->score.count, failed = cota_comparison_failures(job, c);
    char summary[256];
    unit = unit ? unit : "units";
    if (isnan(tolerance))
        cota_format(summary, sizeof summary, "%zu check shots are compared with the surface.",
                    tested);
    else
        cota_format(summary, sizeof summary,
                    "%zu of %zu check shots are within %g %s, and %zu fail%s.", tested - failed,
                    tested, tolerance, unit, failed, failed == 1 ? "s" : "");
    if (tested < c->point_count)
        cota_text_append(summary, sizeof summary, " Outside the surface: %zu more.",
                         c->point_count - tested);
    const cota_survey_data *survey = &job->input.source.survey;
    cota_box box = cota_survey_box(survey);
    const cota_point corners[] = {{box.xmin, box.ymin, 0},
                                  {box.xmax, box.ymin, 0},
                                  {box.xmax, box.ymax, 0},
                                  {box.xmin, box.ymax, 0}};
    cota_check_sheet sheet = {c->points,
                              &c->labels,
                              c->residuals,
                              c->point_count,
                              tolerance,
                              job->frame.x_scale,
                              cota_job_is_lonlat(job),
                              survey->count ? survey->points : corners,
                              survey->count ? survey->count : 4,
                              title && *title ? title : "Check shots",
                              summary,
                              list_facts(job, c, unit)};
    cota_stage(&job->ctx, "report");
    cota_status status = cota_check_sheet_draw(&job->ctx, &sheet, target);
    CSLDestroy(sheet.facts);
    return status;
}
