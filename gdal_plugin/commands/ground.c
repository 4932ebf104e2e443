/* cota ground: a cloud written back with its classes. */
#include "drivers/base/las_layout.h"
#include "drivers/read/kind.h"
#include "drivers/write/cloud_file.h"
#include "drivers/write/laz_copy.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/cloud.h"
#include "gdal_plugin/job/sources.h"

#include <cpl_string.h>

typedef struct {
    cota_job *job;
    cota_cloud_output cloud;
    cota_staging staging;
    char **scratch; /* plain LAS files beside the output, which pass away */
} run;

static const char *add_scratch(run *r)
{
    int count = CSLCount(r->scratch);
    r->scratch = CSLAddString(r->scratch, CPLSPrintf("%s.%d.las", r->staging.path, count));
    return r->scratch[count];
}

/* Adds a source to the originals, if it is LAS. */
static cota_status add_original(run *r, const char *name)
{
    cota_context *ctx = &r->job->ctx;
    char path[COTA_PATH_BYTES];
    cota_input input;
    cota_path_unpacked(name, path);
    cota_status status = cota_input_open(ctx, path, &input);
    bool is_las = status == COTA_OK && cota_kind_of(path, &input) == COTA_KIND_LAS;
    const char *plain = path;
    if (is_las && input.inflater)
        status = cota_input_save(ctx, &input, plain = add_scratch(r));
    if (is_las && status == COTA_OK && (input.head[AT_FORMAT] & PACKED_BITS)) {
        const char *packed = plain;
        status = cota_laz_copy(ctx, packed, plain = add_scratch(r), false, name);
    }
    cota_input_close(&input);
    if (is_las) {
        r->cloud.originals = CSLAddString(r->cloud.originals, plain);
        r->cloud.names = CSLAddString(r->cloud.names, name);
    }
    return status;
}

static cota_status write_staged(run *r, bool packs)
{
    cota_job *job = r->job;
    const cota_source *source = &job->input.source;
    const char *name = job->output.path;
    size_t count = source->part_count ? source->part_count : 1;
    if (!r->staging.folder)
        return cota_target_failure(&job->ctx, name, "a LAS file cannot be a stream.");
    for (size_t i = 0; i < count; i++)
        COTA_TRY(add_original(r, source->part_count ? source->parts[i].path : source->files[0]));
    if ((r->cloud.originals && (size_t)CSLCount(r->cloud.originals) != count) ||
        (!r->cloud.originals && STARTS_WITH(source->notes.format, "LA") &&
         source->notes.format[3] == ' '))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: the records of LAS sources are kept only if all the sources are LAS "
                         "files on a disk.\nWrite CSV, or a file for each source.",
                         name);
    if (r->cloud.originals && job->options->source.s_srs)
        cota_warn(&job->ctx, "%s: it keeps the CRS of %s; -s_srs gave only the filter's units.",
                  name, r->cloud.names[0]);
    const char *plain = packs ? add_scratch(r) : r->staging.path;
    COTA_TRY(cota_cloud_write_las(&job->ctx, &r->cloud, plain, name));
    return packs ? cota_laz_copy(&job->ctx, plain, r->staging.path, true, name) : COTA_OK;
}

static cota_status write_las(run *r, const cota_target *target, bool packs)
{
    cota_status status = cota_staging_begin(&r->job->ctx, target, &r->staging);
    if (status == COTA_OK)
        status = write_staged(r, packs);
    for (char **path = r->scratch; path && *path; path++)
        VSIUnlink(*path);
    CSLDestroy(r->scratch);
    CSLDestroy(r->cloud.originals);
    CSLDestroy(r->cloud.names);
    return cota_staging_end(&r->job->ctx, &r->staging, status);
}

cota_status cota_run_ground(cota_job *job)
{
    cota_context *ctx = &job->ctx;
    cota_target target = cota_job_target(job, job->output.path);
    const char *dot = strrchr(target.path, '.');
    const char *format = target.format ? target.format : dot ? dot + 1 : "";
    if (!EQUAL(format, "las") && !EQUAL(format, "laz") && !EQUAL(format, "csv"))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s: a cloud is written as LAS, LAZ or CSV.\nEnd its name in .las, .laz "
                         "or .csv.",
                         target.path);
    if (EQUAL(format, "laz"))
        COTA_TRY(cota_laz_check_writing(ctx, target.path));
    COTA_TRY(cota_target_check(ctx, &target));

    const cota_source *source = &job->input.source;
    cota_source_options options = job->options->source;
    options.keeps_every_point = true;
    cota_stage(ctx, "read");
    cota_progress_span(ctx, 0, 0.2);
    COTA_TRY(cota_job_read_sources(job, options, NULL, NULL));
    if (source->survey.count != cota_survey_size(&source->survey) || source->survey.face_count)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "%s: it holds lines, faces or a raster, and only points have classes.\n"
                         "Give a cloud of points.",
                         job->input.path);
    COTA_TRY(cota_job_place(job, source->srs, source->files));
    cota_progress_span(ctx, 0.2, 0.8);
    COTA_TRY(cota_job_classify(job, false));

    cota_stage(ctx, "write");
    cota_progress_span(ctx, 0.8, 1);
    target = cota_job_target(job, job->output.path);
    run r = {job, {&source->survey, job->output.srs, cota_job_is_lonlat(job)}};
    return EQUAL(format, "csv") ? cota_cloud_write_csv(ctx, &r.cloud, &target)
                                : write_las(&r, &target, EQUAL(format, "laz"));
}
