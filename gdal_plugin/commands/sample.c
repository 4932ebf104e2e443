#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "drivers/write/text_file.h"
#include "gdal_plugin/commands/commands.h"

#include <cpl_string.h>

enum { BATCH = 2048, ROW_BYTES = 5 * 32 };

typedef struct {
    size_t length, outside;
    char text[BATCH * ROW_BYTES];
} batch;

typedef struct {
    const cota_job *job;
    const cota_survey_data *places;
    batch *batches;
    cota_text_file *file;
    size_t outside;
} sampling;

static void put_cell(batch *b, double value, char after)
{
    if (!isnan(value)) {
        cota_format_number(b->text + b->length, value);
        b->length += strlen(b->text + b->length);
    }
    b->text[b->length++] = after;
}

static cota_status sample_batch(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)ctx;
    const sampling *s = user;
    batch *b = &s->batches[slot];
    cota_cursor cursor = COTA_CURSOR_START;
    b->length = b->outside = 0;
    for (size_t i = index * BATCH; i < (index + 1) * BATCH && i < s->places->count; i++) {
        const cota_point *place = &s->places->points[i];
        cota_sample sample = cota_job_sample(s->job, &cursor, place->x, place->y);
        b->outside += isnan(sample.z) != 0;
        put_cell(b, place->x, ',');
        put_cell(b, place->y, ',');
        put_cell(b, sample.z, ',');
        put_cell(b, sample.dzdx, ',');
        put_cell(b, sample.dzdy, '\n');
    }
    return COTA_OK;
}

static cota_status write_batch(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)ctx, (void)index;
    sampling *s = user;
    cota_text_file_write(s->file, s->batches[slot].text, s->batches[slot].length);
    s->outside += s->batches[slot].outside;
    return COTA_OK;
}

static cota_status write_samples(cota_job *job, const cota_survey_data *places)
{
    cota_context *ctx = &job->ctx;
    cota_target target = cota_job_target(job, job->output.path);
    sampling s = {job, places, cota_alloc((size_t)cota_ordered_slots(ctx), sizeof(batch))};
    cota_status status = s.batches ? cota_text_file_begin(ctx, &target, &s.file)
                                   : cota_fail_memory(ctx, "the samples");
    if (status == COTA_OK) {
        cota_stage(ctx, "sample and write");
        cota_text_file_print(s.file, "x,y,z,dzdx,dzdy\n");
        status = cota_parallel_ordered(ctx, (places->count + BATCH - 1) / BATCH, sample_batch,
                                       write_batch, &s);
    }
    free(s.batches);
    if (status == COTA_OK && s.outside == places->count)
        cota_warn(ctx,
                  "%s: none of the places is on the surface.\n"
                  "Check that they are in its CRS, with easting before northing.",
                  job->options->places);
    else if (status == COTA_OK && s.outside)
        cota_inform(ctx, "%zu of %zu places are outside the surface; their heights are empty",
                    s.outside, places->count);
    return cota_text_file_end(ctx, s.file, status);
}

/* The options that name the source's columns serve the places too, if they have such columns. */
static cota_status read_places(cota_job *job, cota_source *places)
{
    const cota_source_options *given = &job->options->source;
    const char *path = job->options->places;
    cota_status status = cota_source_read_places(&job->ctx, path, given, job->output.srs, places);
    if (status == COTA_OK || !(given->xfield || given->yfield || given->columns))
        return status;
    cota_source_options plain = cota_source_defaults();
    cota_source_free(places);
    return cota_source_read_places(&job->ctx, path, &plain, job->output.srs, places);
}

cota_status cota_run_sample(cota_job *job)
{
    if (!job->options->places)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "there are no places to sample.\nName their file with -at POINTS.");
    job->output.protected_files = CSLAddString(job->output.protected_files, job->options->places);
    cota_target target = cota_job_target(job, job->output.path);
    COTA_TRY(cota_target_check(&job->ctx, &target));
    COTA_TRY(cota_job_read(job));

    cota_source places = {0};
    cota_status status = read_places(job, &places);
    job->output.protected_files = CSLInsertStrings(job->output.protected_files, -1, places.files);
    if (status == COTA_OK)
        status = cota_job_fit(job);
    if (status == COTA_OK)
        status = write_samples(job, &places.survey);
    cota_source_free(&places);
    return status;
}
