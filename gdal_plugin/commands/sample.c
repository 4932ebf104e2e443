#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "drivers/write/csv.h"
#include "drivers/write/text_file.h"
#include "drivers/write/vector_file.h"
#include "drivers/write/vector_target.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/commands/pegs.h"

#include <cpl_string.h>

enum { BATCH = 2048, NUMBER_BYTES = 32 };

typedef struct {
    size_t length, capacity, outside;
    char *text;
} batch;

typedef struct {
    const cota_pegs *pegs;
    batch *batches;
    cota_text_file *file;
    size_t outside;
} sampling;

static bool put_cell(batch *b, cota_peg_value value, char after)
{
    char *text = value.text ? cota_csv_cell(value.text) : NULL;
    size_t length = text ? strlen(text) : 0;
    bool has_room = COTA_RESERVE(b->text, b->capacity, b->length + length + NUMBER_BYTES + 1);
    if (has_room && text) {
        memcpy(b->text + b->length, text, length);
    } else if (has_room && !isnan(value.number)) {
        cota_format_number(b->text + b->length, value.number);
        length = strlen(b->text + b->length);
    }
    if (has_room) {
        b->length += length;
        b->text[b->length++] = after;
    }
    CPLFree(text);
    return has_room;
}

static cota_status sample_batch(cota_context *ctx, size_t index, int slot, void *user)
{
    const sampling *s = user;
    batch *b = &s->batches[slot];
    cota_cursor cursors[] = {COTA_CURSOR_START, COTA_CURSOR_START};
    b->length = b->outside = 0;
    for (size_t i = index * BATCH; i < (index + 1) * BATCH && i < s->pegs->places.survey.count;
         i++) {
        cota_peg_value values[COTA_PEG_FIELDS];
        cota_peg_values(s->pegs, i, cursors, values);
        b->outside += isnan(values[2].number) != 0;
        for (int k = 0; k < s->pegs->field_count; k++)
            if (!put_cell(b, values[k], k + 1 < s->pegs->field_count ? ',' : '\n'))
                return cota_fail_memory(ctx, "the samples");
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

static cota_status write_text(cota_job *job, const cota_pegs *pegs)
{
    const cota_survey_data *places = &pegs->places.survey;
    cota_context *ctx = &job->ctx;
    cota_target target = cota_job_target(job, job->output.path);
    sampling s = {pegs, cota_alloc_zero((size_t)cota_ordered_slots(ctx), sizeof(batch))};
    cota_status status = s.batches ? cota_text_file_begin(ctx, &target, &s.file)
                                   : cota_fail_memory(ctx, "the samples");
    if (status == COTA_OK) {
        for (int k = 0; k < pegs->field_count; k++)
            cota_text_file_print(s.file, "%s%c", pegs->fields[k].name,
                                 k + 1 < pegs->field_count ? ',' : '\n');
        status = cota_parallel_ordered(ctx, (places->count + BATCH - 1) / BATCH, sample_batch,
                                       write_batch, &s);
    }
    for (int i = 0; s.batches && i < cota_ordered_slots(ctx); i++)
        free(s.batches[i].text);
    free(s.batches);
    if (status == COTA_OK)
        tell_outside(job, s.outside, places->count);
    return cota_text_file_end(ctx, s.file, status);
}

static const char *layer_name(const cota_job *job)
{
    return job->options->output.layer ? job->options->output.layer : "samples";
}

static cota_status add_features(cota_job *job, const cota_pegs *pegs, cota_vector_file *file)
{
    const cota_survey_data *places = &pegs->places.survey;
    /* A drawing has no fields, and no room for a row without a geometry. */
    bool is_drawing = cota_driver_is(GDALGetDatasetDriver(cota_vector_file_dataset(file)), "DXF");
    cota_layer_plan plan = {layer_name(job),
                            wkbPoint25D,
                            job->output.srs,
                            pegs->fields,
                            is_drawing ? 0 : pegs->field_count,
                            cota_job_metadata(job)};
    OGRLayerH layer = NULL;
    cota_status status = cota_vector_file_layer(&job->ctx, file, &plan, &layer);
    CSLDestroy(plan.metadata);
    cota_cursor cursors[] = {COTA_CURSOR_START, COTA_CURSOR_START};
    size_t outside = 0;
    for (size_t i = 0; status == COTA_OK && i < places->count; i++) {
        const cota_point *p = &places->points[i];
        cota_peg_value values[COTA_PEG_FIELDS];
        cota_peg_values(pegs, i, cursors, values);
        double z = values[2].number;
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
        for (int k = 0, first = OGR_F_GetFieldCount(feature) - plan.field_count;
             k < plan.field_count; k++)
            if (values[k].text)
                OGR_F_SetFieldString(feature, first + k, values[k].text);
            else if (!isnan(values[k].number))
                OGR_F_SetFieldDouble(feature, first + k, values[k].number);
        if (isnan(z)) { /* a point would need a height, and any would be false */
            outside++;
        } else {
            OGR_F_SetGeometryDirectly(feature, OGR_G_CreateGeometry(wkbPoint25D));
            OGR_G_SetPoint(OGR_F_GetGeometryRef(feature), 0, p->x, p->y, z);
        }
        if (!isnan(z) || !is_drawing)
            status = cota_vector_file_add(&job->ctx, file, feature);
        OGR_F_Destroy(feature);
        if (status == COTA_OK && i % BATCH == 0)
            status = cota_progress(&job->ctx, (double)i / (double)places->count);
    }
    if (status == COTA_OK)
        tell_outside(job, outside, places->count);
    return status;
}

static cota_status write_layer(cota_job *job, const cota_pegs *pegs)
{
    cota_target target = cota_job_target(job, job->output.path);
    cota_vector_file *file = NULL;
    cota_status status = cota_vector_file_begin(&job->ctx, &target, &file);
    if (status == COTA_OK)
        status = add_features(job, pegs, file);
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

cota_status cota_run_sample(cota_job *job)
{
    if (!job->options->places)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "there are no places to sample.\nName their file with -at POINTS.");
    job->output.protected_files = CSLAddString(job->output.protected_files, job->options->places);
    cota_target target = cota_job_target(job, job->output.path);
    bool as_text = is_text(&target);
    COTA_TRY(check_target(job, &target));
    cota_pegs pegs;
    cota_status status = cota_pegs_begin(job, &pegs);
    if (status == COTA_OK) {
        cota_stage(&job->ctx, "sample and write");
        status = (as_text ? write_text : write_layer)(job, &pegs);
    }
    cota_pegs_end(&pegs);
    return status;
}
