/* The ranking as a table or as JSON, and the residuals as a layer. */
#include "core/base/memory.h"
#include "drivers/map/check_sheet.h"
#include "drivers/write/json.h"
#include "drivers/write/vector_file.h"
#include "gdal_plugin/commands/validate.h"

#include <cpl_conv.h>
#include <ogr_api.h>

enum { LISTED_BLUNDERS = 10, POLL_EVERY = 4096 };

static cota_point output_point(const cota_job *job, const cota_comparison *c, size_t index)
{
    cota_point point = c->points[index];
    point.x /= job->frame.x_scale;
    return point;
}

static const char *name_of(const cota_comparison *c, size_t index)
{
    return (c->site ? cota_site_label(c->site, index) : cota_point_labels_at(&c->labels, index))
        .name;
}

static const char *result_of(const cota_job *job, const cota_comparison *c, size_t index)
{
    return cota_verdict_word(
        cota_verdict_of(c->residuals[index], job->options->validate.tolerance));
}

static bool is_judged(const cota_job *job) { return !isnan(job->options->validate.tolerance); }

static size_t count_suspects(const cota_comparison *c)
{
    size_t count = 0;
    for (size_t i = 0; c->suspect && i < c->point_count; i++)
        count += c->suspect[i];
    return count;
}

static void print_setting(cota_job *job, const cota_comparison *c)
{
    size_t count = c->candidates->score.count;
    if (!c->site) {
        cota_job_print(job, "Compared at %zu of %zu check points%s.\n", count, c->point_count,
                       count < c->point_count ? "; the rest are outside the surface" : "");
        return;
    }
    cota_job_print(job, "Cross-validated at %zu of %zu points, ", count, c->point_count);
    if (c->folds.block_size > 0)
        cota_job_print(
            job, "left out in blocks of %.3g, since cells lie up to about %.3g from the data.\n",
            c->folds.block_size, c->folds.cell_distance);
    else
        cota_job_print(job, "left out singly.\n");
}

static void print_suspects(cota_job *job, const cota_comparison *c)
{
    size_t count = count_suspects(c), listed = 0;
    if (count > 0)
        cota_job_print(job, "\nSuspected blunders: %zu\n", count);
    for (size_t i = 0; listed < count && listed < LISTED_BLUNDERS; i++) {
        if (!c->suspect[i])
            continue;
        cota_point p = output_point(job, c, i);
        const char *name = name_of(c, i);
        cota_job_print(job, "  %.12g at %.12g, %.12g%s%.40s\n", p.z, p.x, p.y,
                       *name ? ", point " : "", name);
        listed++;
    }
    if (listed < count)
        cota_job_print(job, "  and %zu more; -residuals FILE has them all\n", count - listed);
}

static void print_verdicts(cota_job *job, const cota_comparison *c)
{
    size_t failed = cota_comparison_failures(job, c), listed = 0;
    cota_job_print(job, "\nWithin %g: %zu pass, %zu fail\n", job->options->validate.tolerance,
                   c->candidates->score.count - failed, failed);
    for (size_t i = 0; listed < failed && listed < LISTED_BLUNDERS; i++) {
        if (cota_verdict_of(c->residuals[i], job->options->validate.tolerance) != COTA_FAILED)
            continue;
        cota_point p = output_point(job, c, i);
        cota_job_print(job, "  %.40s%sis off by %+.3f at %.12g, %.12g\n", name_of(c, i),
                       *name_of(c, i) ? " " : "one ", c->residuals[i], p.x, p.y);
        listed++;
    }
    if (listed < failed)
        cota_job_print(job, "  and %zu more; -report FILE has them all\n", failed - listed);
}

static void print_table(cota_job *job, const cota_comparison *c)
{
    print_setting(job, c);
    cota_job_print(job, "\n%-18s %10s %10s %10s %10s %10s %8s\n", "method", "rmse", "mae", "bias",
                   "p95", "max", "seconds");
    for (size_t i = 0; i < c->candidate_count && c->candidates[i].status == COTA_OK; i++) {
        const cota_score *score = &c->candidates[i].score;
        char alg[COTA_ALG_SIZE];
        cota_params_format(&c->candidates[i].params, alg);
        cota_job_print(job, "%-18s %10.4g %10.4g %10.4g %10.4g %10.4g %8.3f\n", alg, score->rmse,
                       score->mae, score->bias, score->p95, score->max, c->candidates[i].seconds);
    }
    print_suspects(job, c);
    if (is_judged(job))
        print_verdicts(job, c);
}

static void add_method(cota_json *json, const cota_candidate *candidate)
{
    char alg[COTA_ALG_SIZE];
    cota_params_format(&candidate->params, alg);
    cota_json_open(json, NULL, '{');
    cota_json_text(json, "alg", alg);
    cota_json_number(json, "rmse", candidate->score.rmse);
    cota_json_number(json, "mae", candidate->score.mae);
    cota_json_number(json, "bias", candidate->score.bias);
    cota_json_number(json, "p95", candidate->score.p95);
    cota_json_number(json, "max", candidate->score.max);
    cota_json_number(json, "seconds", candidate->seconds);
    cota_json_number(json, "count", (double)candidate->score.count);
    cota_json_close(json, '}');
}

static void print_json(cota_job *job, const cota_comparison *c)
{
    cota_json json = {0};
    cota_json_open(&json, NULL, '{');
    cota_json_text(&json, "mode", c->site ? "cross-validation" : "check");
    cota_json_number(&json, "points", (double)c->point_count);
    cota_json_number(&json, "count", (double)c->candidates->score.count);
    if (c->site) {
        cota_json_number(&json, "block_size", c->folds.block_size);
        cota_json_number(&json, "cell_distance", c->folds.cell_distance);
    }
    cota_json_number(&json, "blunders", c->suspect ? (double)count_suspects(c) : NAN);
    if (is_judged(job)) {
        size_t failed = cota_comparison_failures(job, c);
        cota_json_number(&json, "tolerance", job->options->validate.tolerance);
        cota_json_number(&json, "passed", (double)(c->candidates->score.count - failed));
        cota_json_number(&json, "failed", (double)failed);
    }
    cota_json_open(&json, "methods", '[');
    for (size_t i = 0; i < c->candidate_count && c->candidates[i].status == COTA_OK; i++)
        add_method(&json, &c->candidates[i]);
    cota_json_close(&json, ']');
    cota_json_close(&json, '}');
    cota_job_print(job, "%s", json.text);
    CPLFree(json.text);
}

void cota_comparison_print(cota_job *job, const cota_comparison *comparison)
{
    (job->options->json ? print_json : print_table)(job, comparison);
}

static const cota_field fields[] = {
    {"x", OFTReal},        {"y", OFTReal},          {"z", OFTReal},      {"predicted", OFTReal},
    {"residual", OFTReal}, {"blunder", OFTInteger}, {"name", OFTString}, {"result", OFTString}};

enum { NUMBERS = 6 };

static void set_feature(OGRFeatureH feature, int first, cota_point p, double residual, bool suspect)
{
    const double values[NUMBERS] = {p.x, p.y, p.z, p.z + residual, residual, suspect};
    for (int i = 0; i < NUMBERS; i++) {
        if (isnan(values[i]))
            OGR_F_SetFieldNull(feature, first + i);
        else
            OGR_F_SetFieldDouble(feature, first + i, values[i]);
    }
    OGR_G_SetPoint(OGR_F_GetGeometryRef(feature), 0, p.x, p.y, p.z);
}

static cota_status write_layer(cota_job *job, const cota_comparison *c, cota_vector_file *file)
{
    char alg[COTA_ALG_SIZE], item[COTA_ALG_SIZE + 16];
    cota_params_format(&c->candidates->params, alg);
    cota_format(item, sizeof item, "COTA_ALG=%s", alg);
    const char *name = job->options->output.layer;
    int texts = is_judged(job) ? 2 : c->labels.count > 0;
    cota_layer_plan plan = {name ? name : "residuals", wkbPoint25D,
                            job->output.srs,           fields,
                            NUMBERS + texts,           (char *[]){item, NULL}};
    OGRLayerH layer = NULL;
    COTA_TRY(cota_vector_file_layer(&job->ctx, file, &plan, &layer));

    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    OGR_F_SetGeometryDirectly(feature, OGR_G_CreateGeometry(wkbPoint25D));
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < c->point_count; i++) {
        int first = OGR_F_GetFieldCount(feature) - plan.field_count;
        set_feature(feature, first, output_point(job, c, i), c->residuals[i], c->suspect[i]);
        for (int k = 0; k < texts; k++)
            OGR_F_SetFieldString(feature, first + NUMBERS + k,
                                 k ? result_of(job, c, i) : name_of(c, i));
        status = cota_vector_file_add(&job->ctx, file, feature);
        if (status == COTA_OK && i % POLL_EVERY == 0)
            status = cota_progress(&job->ctx, (double)i / (double)c->point_count);
    }
    OGR_F_Destroy(feature);
    return status;
}

cota_status cota_comparison_write(cota_job *job, const cota_comparison *comparison,
                                  const char *path)
{
    cota_stage(&job->ctx, "write");
    cota_target target = cota_job_target(job, path);
    cota_vector_file *file = NULL;
    cota_status status = cota_vector_file_begin(&job->ctx, &target, &file);
    if (status == COTA_OK)
        status = write_layer(job, comparison, file);
    return cota_vector_file_end(&job->ctx, file, status,
                                job->output.wants_result ? &job->output.result : NULL);
}
