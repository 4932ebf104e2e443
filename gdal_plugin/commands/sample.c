#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "drivers/write/text_file.h"
#include "drivers/write/vector_file.h"
#include "drivers/write/vector_target.h"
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

static void tell_outside(cota_job *job, size_t outside, size_t count)
{
    if (outside == count)
        cota_warn(&job->ctx,
                  "%s: none of the places is on the surface.\n"
                  "Check that they are in its CRS, with easting before northing.",
                  job->options->places);
    else if (outside)
        cota_inform(&job->ctx, "%zu of %zu places are outside the surface; their heights are empty",
                    outside, count);
}

static cota_status write_text(cota_job *job, const cota_survey_data *places)
{
    cota_context *ctx = &job->ctx;
    cota_target target = cota_job_target(job, job->output.path);
    sampling s = {job, places, cota_alloc((size_t)cota_ordered_slots(ctx), sizeof(batch))};
    cota_status status = s.batches ? cota_text_file_begin(ctx, &target, &s.file)
                                   : cota_fail_memory(ctx, "the samples");
    if (status == COTA_OK) {
        cota_text_file_print(s.file, "x,y,z,dzdx,dzdy\n");
        status = cota_parallel_ordered(ctx, (places->count + BATCH - 1) / BATCH, sample_batch,
                                       write_batch, &s);
    }
    free(s.batches);
    if (status == COTA_OK)
        tell_outside(job, s.outside, places->count);
    return cota_text_file_end(ctx, s.file, status);
}

static const char *layer_name(const cota_job *job)
{
    return job->options->output.layer ? job->options->output.layer : "samples";
}

static cota_status add_features(cota_job *job, const cota_survey_data *places,
                                cota_vector_file *file)
{
    static const cota_field fields[] = {
        {"x", OFTReal}, {"y", OFTReal}, {"z", OFTReal}, {"dzdx", OFTReal}, {"dzdy", OFTReal}};
    enum { FIELDS = COTA_COUNT(fields) };
    /* A drawing has no fields, and no room for a row without a geometry. */
    bool is_drawing = cota_driver_is(GDALGetDatasetDriver(cota_vector_file_dataset(file)), "DXF");
    cota_layer_plan plan = {layer_name(job),         wkbPoint25D,           job->output.srs, fields,
                            is_drawing ? 0 : FIELDS, cota_job_metadata(job)};
    OGRLayerH layer = NULL;
    cota_status status = cota_vector_file_layer(&job->ctx, file, &plan, &layer);
    CSLDestroy(plan.metadata);
    cota_cursor cursor = COTA_CURSOR_START;
    size_t outside = 0;
    for (size_t i = 0; status == COTA_OK && i < places->count; i++) {
        const cota_point *p = &places->points[i];
        cota_sample sample = cota_job_sample(job, &cursor, p->x, p->y);
        const double values[FIELDS] = {p->x, p->y, sample.z, sample.dzdx, sample.dzdy};
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
        for (int k = 0; k < plan.field_count; k++)
            if (!isnan(values[k]))
                OGR_F_SetFieldDouble(feature, OGR_F_GetFieldCount(feature) - FIELDS + k, values[k]);
        if (isnan(sample.z)) { /* a point would need a height, and any would be false */
            outside++;
        } else {
            OGR_F_SetGeometryDirectly(feature, OGR_G_CreateGeometry(wkbPoint25D));
            OGR_G_SetPoint(OGR_F_GetGeometryRef(feature), 0, p->x, p->y, sample.z);
        }
        if (!isnan(sample.z) || !is_drawing)
            status = cota_vector_file_add(&job->ctx, file, feature);
        OGR_F_Destroy(feature);
        if (status == COTA_OK && i % BATCH == 0)
            status = cota_progress(&job->ctx, (double)i / (double)places->count);
    }
    if (status == COTA_OK)
        tell_outside(job, outside, places->count);
    return status;
}

static cota_status write_layer(cota_job *job, const cota_survey_data *places)
{
    cota_target target = cota_job_target(job, job->output.path);
    cota_vector_file *file = NULL;
    cota_status status = cota_vector_file_begin(&job->ctx, &target, &file);
    if (status == COTA_OK)
        status = add_features(job, places, file);
    return cota_vector_file_end(&job->ctx, file, status, NULL);
}

/* CSV, unless -of or the name says that it is something else. */
static bool is_text(const cota_target *target)
{
    if (target->format)
        return EQUAL(target->format, "CSV");
    const char *extension = CPLGetExtension(target->path);
    cota_context unheard = {0};
    GDALDriverH driver;
    return !*extension ||
           cota_text_choice(extension, strlen(extension), "csv|txt|xyz|dat|asc") >= 0 ||
           (cota_target_driver(&unheard, target, GDAL_OF_VECTOR, &driver) != COTA_OK &&
            cota_target_driver(&unheard, target, GDAL_OF_RASTER, &driver) != COTA_OK);
}

static cota_status check_target(cota_job *job, const cota_target *target)
{
    if (!is_text(target))
        return cota_vector_file_check(&job->ctx, target, (const char *[]){layer_name(job), NULL});
    if (target->update)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: a CSV file cannot be added to.\nLeave out -update.", target->path);
    return cota_target_check(&job->ctx, target);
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
    bool as_text = is_text(&target);
    COTA_TRY(check_target(job, &target));
    COTA_TRY(cota_job_read(job));

    cota_source places = {0};
    cota_status status = read_places(job, &places);
    job->output.protected_files = CSLInsertStrings(job->output.protected_files, -1, places.files);
    if (status == COTA_OK)
        status = cota_job_fit(job);
    if (status == COTA_OK) {
        cota_stage(&job->ctx, "sample and write");
        status = (as_text ? write_text : write_layer)(job, &places.survey);
    }
    cota_source_free(&places);
    return status;
}
