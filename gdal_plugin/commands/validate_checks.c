/* Check points, read as the source was. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "gdal_plugin/commands/validate.h"

#include <cpl_string.h>

/* The options that name the source's columns serve the check points too, if they have such. */
static cota_status read_file(cota_job *job, const char *path, cota_source *checks)
{
    const cota_source_options *given = &job->options->source;
    cota_source_options plain = cota_source_defaults();
    plain.snodata = given->snodata;
    plain.z_increase = given->z_increase;
    plain.z_multiply = given->z_multiply;
    plain.convert_heights = given->convert_heights;
    const cota_sources beside = {path, .first = &job->input.source};
    cota_source_options named = plain;
    named.xfield = given->xfield;
    named.yfield = given->yfield;
    named.zfield = given->zfield;
    named.idfield = given->idfield;
    named.columns = given->columns;
    named.decimal = given->decimal;
    named.encoding = given->encoding;
    cota_status status = cota_source_read_one(&job->ctx, &beside, &named, checks);
    if (!cota_is_refusal(status) ||
        !(given->xfield || given->yfield || given->zfield || given->idfield || given->columns))
        return status;
    cota_source_free(checks);
    return cota_source_read_one(&job->ctx, &beside, &plain, checks);
}

static void append(cota_point *points, size_t count, void *user)
{
    cota_survey_data *all = user;
    for (size_t i = 0; i < count; i++)
        if (!isnan(points[i].z))
            all->points[all->count++] = points[i];
}

static cota_status gather(cota_job *job, cota_source *checks, cota_survey_data *all)
{
    const cota_lattice *lattice = &checks->survey.lattice;
    all->points = cota_alloc(cota_survey_size(&checks->survey), sizeof *all->points);
    if (!all->points)
        return cota_fail_memory(&job->ctx, "the check points");
    cota_survey_each(&checks->survey, append, all);
    for (size_t j = 0; j < lattice->ny; j++)
        for (size_t i = 0; i < lattice->nx; i++)
            append(&(cota_point){lattice->x[i], lattice->y[j], lattice->z[j * lattice->nx + i]}, 1,
                   all);
    cota_frame_move(all->points, all->count, &job->frame);
    return COTA_OK;
}

cota_status cota_read_checks(cota_job *job, const char *path, cota_comparison *into)
{
    cota_source checks = {0};
    cota_survey_data all = {0};
    cota_status status = read_file(job, path, &checks);
    job->output.protected_files = CSLInsertStrings(job->output.protected_files, -1, checks.files);
    if (status == COTA_OK)
        status = gather(job, &checks, &all);
    into->labels = checks.survey.labels; /* the points come first, and all have heights */
    checks.survey.labels = (cota_point_labels){0};
    cota_source_free(&checks);
    into->checks = all.points;
    into->point_count = all.count;
    return status;
}
