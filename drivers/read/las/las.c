/* LAS 1.0 to 1.5, plain or packed as LAZ, by the ASPRS specification. */
#include "core/base/memory.h"
#include "drivers/base/bytes.h"
#include "drivers/read/kind.h"
#include "drivers/read/las/laz.h"
#include "drivers/read/las/reader.h"

#include <cpl_conv.h>

static cota_status choose_classes(cota_las_reader *reader)
{
    const char *list = reader->intake->options->classes;
    cota_intake_met(reader->intake, COTA_NEED_CLASSES);
    for (int code = 0; !list && code < COTA_LAS_CLASSES; code++)
        reader->wanted[code] =
            reader->intake->options->keeps_every_point || (code != LOW_NOISE && code != HIGH_NOISE);
    for (const char *p = list; p;) {
        char *end;
        long code = strtol(p, &end, 10);
        if (end == p || code < 0 || code >= COTA_LAS_CLASSES || (*end && *end != ','))
            return cota_fail(reader->intake->ctx, COTA_ERROR_USAGE,
                             "-class takes numbers from 0 to 255 joined by commas, such as 2 for "
                             "the ground, not \"%s\".",
                             list);
        reader->wanted[code] = true;
        p = *end ? end + 1 : NULL;
    }
    return COTA_OK;
}

static double coordinate(const cota_las_axis *a, const unsigned char *stored, bool *in_bounds)
{
    double value = (int32_t)cota_u32(stored);
    value = a->divisor > 0 ? (value + a->shift) / a->divisor : value * a->scale + a->offset;
    *in_bounds &= value >= a->low && value <= a->high;
    return value;
}

/* Hands in the points, and their classes if the job needs them. Where the intake may drop some, it
 * gets them in runs of one class. */
static cota_status hand_in(cota_las_reader *reader, size_t count)
{
    cota_intake *intake = reader->intake;
    cota_survey_data *survey = &intake->source->survey;
    if (intake->sink || !(intake->options->model || intake->options->keeps_every_point))
        return cota_intake_points(intake, reader->points, count);
    for (size_t start = 0, end; start < count; start = end) {
        end = intake->filters ? start + 1 : count;
        while (end < count && reader->classes[end] == reader->classes[start])
            end++;
        size_t before = survey->count;
        COTA_TRY(cota_intake_points(intake, reader->points + start, end - start));
        if (!COTA_RESERVE(survey->classes, reader->column_capacity, survey->count + 1))
            return cota_fail_memory(intake->ctx, "the classes");
        memcpy(survey->classes + before, reader->classes + start, survey->count - before);
    }
    return COTA_OK;
}

static cota_status take_records(const unsigned char *records, size_t count, void *user)
{
    cota_las_reader *reader = user;
    size_t step = reader->laz_path ? COTA_LAZ_RECORD_BYTES : reader->point_size;
    if (!COTA_RESERVE(reader->points, reader->capacity, count) ||
        !COTA_RESERVE(reader->classes, reader->class_capacity, count))
        return cota_fail_memory(reader->intake->ctx, "the points");
    cota_source_notes *notes = &reader->intake->source->notes;
    bool is_new = reader->format >= FIRST_NEW_FORMAT;
    bool has_flags = reader->header[AT_VERSION + 1] > 0; /* in LAS 1.0 the class has all 8 bits */
    size_t kept = 0;
    for (const unsigned char *p = records; count-- > 0; p += step) {
        unsigned code = is_new ? p[16] : has_flags ? p[15] & 0x1fu : p[15];
        bool is_withheld = is_new ? p[15] & 0x04 : has_flags && p[15] & 0x80, in_bounds = true;
        notes->classes[code]++;
        reader->withheld += is_withheld;
        if ((is_withheld && !reader->intake->options->keeps_every_point) || !reader->wanted[code]) {
            notes->filtered++;
            continue;
        }
        reader->points[kept].x = coordinate(&reader->axes[0], p, &in_bounds);
        reader->points[kept].y = coordinate(&reader->axes[1], p + 4, &in_bounds);
        reader->points[kept].z = coordinate(&reader->axes[2], p + 8, &in_bounds);
        reader->outliers += !in_bounds;
        reader->classes[kept] = (uint8_t)(is_withheld ? LOW_NOISE : code);
        if (!reader->fields || cota_las_fields_admit(reader->fields, p, &reader->points[kept]))
            kept++;
        else
            notes->filtered++;
    }
    return hand_in(reader, kept);
}

/* LAZ has no checksum. Damage unpacks as points that wander off, which only the bounds can show. */
static cota_status read_packed_points(cota_las_reader *reader)
{
    cota_context *ctx = reader->intake->ctx;
    cota_laz_file file = {reader->laz_path,
                          reader->input,
                          reader->laz_settings,
                          reader->laz_settings_size,
                          reader->position,
                          reader->count,
                          reader->point_size,
                          reader->format >= FIRST_NEW_FORMAT,
                          cota_u32(reader->header + AT_EXTENDED_COUNT) ||
                              cota_u64(reader->header + AT_WAVEFORMS),
                          take_records,
                          reader,
                          reader->format,
                          reader->fields != NULL};
    COTA_TRY(cota_laz_read(ctx, &file));
    if (reader->outliers == 0)
        return COTA_OK;
    return cota_fail(
        ctx, COTA_ERROR_DATA,
        "%zu points lie outside the bounds in its header, so the LAZ file seems corrupt.\n"
        "Get a whole copy; or, if only the header is wrong, convert the file to LAS.",
        reader->outliers);
}

static cota_status read_points(cota_las_reader *reader)
{
    cota_intake *intake = reader->intake;
    size_t batch = BLOCK_BYTES / reader->point_size;
    if (!intake->options->classes && !reader->input->inflater && reader->input->size)
        cota_intake_expect(intake, (double)reader->count);
    if (reader->laz_path)
        return read_packed_points(reader);
    for (uint64_t done = 0; done < reader->count; done += batch) {
        size_t count = reader->count - done < batch ? (size_t)(reader->count - done) : batch;
        COTA_TRY(cota_las_read_exactly(reader, reader->block, count * reader->point_size));
        COTA_TRY(take_records(reader->block, count, reader));
        COTA_TRY(cota_progress(intake->ctx, (double)done / (double)reader->count));
    }
    /* Only the end of a gzip stream shows whether it was sound. */
    for (size_t got = BLOCK_BYTES; reader->input->inflater && got == BLOCK_BYTES;)
        COTA_TRY(cota_input_read(intake->ctx, reader->input, reader->block, BLOCK_BYTES, &got));
    return COTA_OK;
}

static void report(const cota_las_reader *reader)
{
    cota_intake *intake = reader->intake;
    const size_t *classes = intake->source->notes.classes;
    size_t noise = intake->options->classes ? 0 : classes[LOW_NOISE] + classes[HIGH_NOISE];
    const cota_source_options *options = intake->options;
    if ((noise || reader->withheld) && !options->keeps_every_point)
        cota_inform(intake->ctx, "%s: left out %zu points of noise and %zu withheld ones",
                    intake->path, noise, reader->withheld);
    bool is_chosen =
        options->classes || options->model || options->keeps_every_point || reader->fields;
    if (!is_chosen && classes[GROUND] && classes[GROUND] + noise < reader->count)
        cota_warn(intake->ctx,
                  "%s: only %zu of %llu points are classed as ground, and the surface takes in the "
                  "others too.\nFor the bare earth give -model dtm, or -class 2.",
                  intake->path, classes[GROUND], (unsigned long long)reader->count);
    if (reader->outliers)
        cota_warn(intake->ctx,
                  "%s: %zu points lie outside the bounds in the file's header.\nIt may be "
                  "corrupt: check it with `cota info`.",
                  intake->path, reader->outliers);
}

static cota_status read_las(cota_las_reader *reader, OGRSpatialReferenceH sidecar)
{
    cota_intake *intake = reader->intake;
    const cota_source_options *given = intake->options;
    cota_source_options others = *given;
    others.where = others.zfield = NULL;
    intake->options = &others;
    cota_status status = cota_refuse_selection(intake, "a LAS file");
    intake->options = given;
    COTA_TRY(status);
    COTA_TRY(choose_classes(reader));
    COTA_TRY(cota_las_read_head(reader, sidecar));
    COTA_TRY(cota_las_fields_open(intake, reader->format, &reader->fields));
    COTA_TRY(read_points(reader));
    report(reader);
    return COTA_OK;
}

static cota_status read_file(cota_intake *intake, cota_input *input, const char *laz_path,
                             OGRSpatialReferenceH srs)
{
    cota_las_reader reader = {.intake = intake,
                              .input = input,
                              .laz_path = laz_path,
                              .block = cota_alloc(BLOCK_BYTES, 1)};
    cota_status status =
        reader.block ? read_las(&reader, srs) : cota_fail_memory(intake->ctx, "the points");
    for (int i = 0; i < 3; i++)
        free(reader.keys.bytes[i]);
    free(reader.wkt);
    free(reader.laz_settings);
    free(reader.block);
    free(reader.points);
    free(reader.classes);
    cota_las_fields_free(reader.fields);
    return status;
}

static cota_status read_through_copy(cota_intake *intake, cota_input *input,
                                     OGRSpatialReferenceH srs)
{
    char *path = CPLStrdup(CPLGenerateTempFilename("cota"));
    cota_input copy = {0};
    cota_status status = cota_input_save(intake->ctx, input, path);
    if (status == COTA_OK)
        status = cota_input_open(intake->ctx, path, &copy);
    if (status == COTA_OK)
        status = read_file(intake, &copy, path, srs);
    cota_input_close(&copy);
    VSIUnlink(path);
    CPLFree(path);
    return status;
}

cota_status cota_read_las(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs)
{
    if (input->head_size <= AT_FORMAT || !(input->head[AT_FORMAT] & PACKED_BITS))
        return read_file(intake, input, NULL, srs);
    char path[COTA_PATH_BYTES];
    cota_path_unpacked(intake->path, path);
    COTA_TRY(cota_laz_check_support(intake->ctx));
    bool is_on_disk = input->file && input->size && !input->inflater && !STARTS_WITH(path, "/vsi");
    return is_on_disk ? read_file(intake, input, path, srs) : read_through_copy(intake, input, srs);
}
