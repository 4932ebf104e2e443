#include "gdal_plugin/tile/spool.h"

#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/mesh/extent.h"
#include "gdal_plugin/job/sources.h"
#include "gdal_plugin/tile/binary.h"

#include <cpl_string.h>
#include <errno.h>

enum { BATCH_POINTS = 1 << 22, SAMPLE_POINTS = 1 << 21 };

static cota_status write_bucket(cota_context *ctx, const cota_point *points, size_t count,
                                void *user)
{
    cota_spool *spool = user;
    cota_store *store = &spool->store;
    if (!COTA_RESERVE(store->buckets, spool->bucket_capacity, store->bucket_count + 1) ||
        !COTA_RESERVE(spool->spans, spool->span_capacity, store->bucket_count + 1))
        return cota_fail_memory(ctx, "the index of the points");
    if (VSIFWriteL(points, sizeof *points, count, spool->file) != count)
        return cota_target_failure(ctx, spool->job->output.path, VSIStrerror(errno));
    cota_span span = COTA_SPAN_EMPTY;
    cota_span_add(&span, points, count);
    cota_span_join(&spool->span, &span);
    spool->spans[store->bucket_count] = span;
    store->buckets[store->bucket_count] = (cota_bucket){span.box, cota_store_count(store), count};
    store->bucket_count++;
    return COTA_OK;
}

static cota_status flush_batch(cota_context *ctx, cota_spool *spool)
{
    cota_point_list *batch = &spool->batch;
    if (batch->count == 0)
        return COTA_OK;
    cota_extent extent;
    COTA_TRY(cota_points_measure(ctx, batch->items, batch->count, &extent));
    spool->z_min = cota_min(extent.z_min, spool->z_min);
    spool->z_max = cota_max(extent.z_max, spool->z_max);
    size_t count = batch->count;
    batch->count = 0;
    return cota_store_partition(ctx, batch->items, spool->scratch, count, write_bucket, spool);
}

/* When the sample is full it drops every other point, and takes half as many from then on. */
static void add_to_sample(cota_spool *spool, const cota_point *points, size_t count)
{
    cota_point_list *sample = &spool->sample;
    for (uint64_t at; (at = sample->count * spool->stride) < spool->seen + count;) {
        if (sample->count < SAMPLE_POINTS) {
            sample->items[sample->count++] = points[at - spool->seen];
            continue;
        }
        sample->count /= 2;
        spool->stride *= 2;
        for (size_t i = 0; i < sample->count; i++)
            sample->items[i] = sample->items[2 * i];
    }
    spool->seen += count;
}

static cota_status take_points(cota_context *ctx, cota_point *points, size_t count, void *user)
{
    cota_spool *spool = user;
    cota_point_list *batch = &spool->batch;
    add_to_sample(spool, points, count);
    while (count > 0) {
        size_t room = BATCH_POINTS - batch->count, taken = count < room ? count : room;
        memcpy(batch->items + batch->count, points, taken * sizeof *points);
        batch->count += taken;
        points += taken;
        count -= taken;
        if (batch->count == BATCH_POINTS)
            COTA_TRY(flush_batch(ctx, spool));
    }
    return COTA_OK;
}

/* A model is made of the whole cloud, as in a single run, so that the tiles have no seams. */
static cota_status spool_model(cota_spool *spool)
{
    cota_job *job = spool->job;
    cota_survey_data *survey = &job->input.source.survey;
    COTA_TRY(cota_job_read_sources(job, cota_job_source_options(job), NULL, NULL));
    COTA_TRY(cota_step_model(job));
    COTA_TRY(take_points(&job->ctx, survey->points, survey->count, spool));
    free(survey->points);
    free(survey->file_ends);
    cota_point_labels_free(&survey->labels);
    survey->points = NULL;
    survey->file_ends = NULL;
    survey->count = survey->file_count = 0;
    return COTA_OK;
}

static cota_status stream_sources(cota_spool *spool)
{
    cota_job *job = spool->job;
    if (job->options->source.model)
        return spool_model(spool);
    COTA_TRY(cota_job_read_sources(job, cota_job_source_options(job), take_points, spool));
    if (job->input.source.survey.face_count)
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "%s: a surface's given faces cannot be tiled.\nUse `cota grid` on it.",
                         job->input.path);
    return COTA_OK;
}

/* The sample stands in for the points, by which lines at the height 0 are judged. */
static cota_status read_lines(cota_spool *spool)
{
    cota_job *job = spool->job;
    cota_survey_data *survey = &job->input.source.survey;
    survey->points = spool->sample.items;
    survey->count = spool->sample.count;
    cota_status status = cota_step_lines(job);
    if (status == COTA_OK && job->options->lines.streams) {
        if (spool->stride > 1)
            cota_warn(&job->ctx,
                      "%s: the streams take their heights from one point in %llu, so they may lie "
                      "a little above the valley's floor.",
                      job->input.path, (unsigned long long)spool->stride);
        status = cota_step_streams(job);
    }
    survey->points = NULL;
    survey->count = 0;
    return status;
}

static cota_status read_back(cota_context *ctx, const cota_bucket *bucket, cota_point *out,
                             void *user)
{
    cota_spool *spool = user;
    if (cota_bucket_read(spool->file, bucket, &spool->job->frame, out))
        return COTA_OK;
    return cota_target_failure(ctx, spool->job->output.path, "the points do not read back.");
}

static void measure_lines(cota_point *points, size_t count, void *user)
{
    cota_spool *spool = user;
    cota_span_add(&spool->span, points, count);
    for (size_t i = 0; i < count; i++) {
        spool->z_min = cota_min(points[i].z, spool->z_min);
        spool->z_max = cota_max(points[i].z, spool->z_max);
    }
}

static cota_status enter_frame(cota_spool *spool)
{
    cota_job *job = spool->job;
    cota_store *store = &spool->store;
    store->rest = job->input.source.survey;
    job->input.source.survey = (cota_survey_data){0};
    cota_survey_each(&store->rest, measure_lines, spool);
    COTA_TRY(cota_job_set_frame(job, &spool->span));
    cota_frame_enter(&job->frame, &store->rest);
    cota_frame_move(spool->sample.items, spool->sample.count, &job->frame);
    store->box = cota_frame_span(&job->frame, &spool->span);
    for (size_t i = 0; i < store->bucket_count; i++)
        store->buckets[i].box = cota_frame_span(&job->frame, &spool->spans[i]);

    cota_survey_data sampled = store->rest;
    sampled.points = spool->sample.items;
    sampled.count = spool->sample.count;
    job->input.size = cota_survey_size(&store->rest) + (size_t)spool->seen;
    job->input.spacing = store->spacing =
        cota_survey_spacing(&sampled) / sqrt((double)spool->stride);
    store->read = read_back;
    store->user = spool;
    return cota_store_find_hull(&job->ctx, store);
}

cota_status cota_spool_sources(cota_job *job, const char *path, cota_spool *spool)
{
    cota_context *ctx = &job->ctx;
    *spool = (cota_spool){
        .job = job, .z_min = INFINITY, .z_max = -INFINITY, .stride = 1, .span = COTA_SPAN_EMPTY};
    spool->batch.items = cota_alloc(BATCH_POINTS, sizeof(cota_point));
    spool->scratch = cota_alloc(BATCH_POINTS, sizeof(cota_point));
    spool->sample.items = cota_alloc(SAMPLE_POINTS, sizeof(cota_point));
    if (!spool->batch.items || !spool->scratch || !spool->sample.items)
        return cota_fail_memory(ctx, "a batch of points");
    if (!(spool->file = VSIFOpenL(path, "wb+")))
        return cota_target_failure(ctx, job->output.path, VSIStrerror(errno));

    cota_stage(ctx, "read and sort");
    cota_progress_span(ctx, 0, 0.8);
    COTA_TRY(stream_sources(spool));
    COTA_TRY(flush_batch(ctx, spool));
    if (VSIFFlushL(spool->file) != 0)
        return cota_target_failure(ctx, job->output.path, VSIStrerror(errno));
    COTA_TRY(read_lines(spool));
    COTA_TRY(cota_job_place(job, job->input.source.srs, job->input.source.files));
    cota_stage(ctx, "hull");
    return enter_frame(spool);
}

void cota_spool_free(cota_spool *spool)
{
    if (spool->file)
        (void)VSIFCloseL(spool->file);
    cota_store_free(&spool->store);
    free(spool->sample.items);
    free(spool->batch.items);
    free(spool->scratch);
    free(spool->spans);
    *spool = (cota_spool){0};
}
