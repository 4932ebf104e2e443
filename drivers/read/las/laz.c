#include "drivers/read/las/laz.h"

#ifdef COTA_HAVE_LASZIP

#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "drivers/base/bytes.h"
#include "drivers/read/las/attributes.h"

#include <laszip/laszip_api.h>

/* Each has the file open for itself. */
typedef struct {
    laszip_POINTER laszip;
    laszip_point_struct *point;
    bool is_open;
    uint64_t next; /* the point that it would read */
    unsigned char *records;
    size_t capacity;
} unpacker;

typedef struct {
    const cota_laz_file *file;
    cota_laz_runs runs;
    unpacker *unpackers;
} laz_reader;

cota_status cota_laz_check_support(cota_context *ctx)
{
    (void)ctx;
    return COTA_OK;
}

static cota_status fail_unpacking(cota_context *ctx, const unpacker *u)
{
    char *cause = NULL, fault[512];
    laszip_get_error(u->laszip, &cause);
    cota_format(fault, sizeof fault, "LASzip cannot unpack it (%.400s)", cause ? cause : "");
    return cota_laz_fail(ctx, fault);
}

static cota_status open_unpacker(cota_context *ctx, const cota_laz_file *file, unpacker *u)
{
    laszip_BOOL is_compressed;
    if (!u->laszip && laszip_create(&u->laszip))
        return cota_fail_memory(ctx, "LASzip");
    u->is_open = !laszip_decompress_selective(u->laszip,
                                              file->wants_attributes
                                                  ? laszip_DECOMPRESS_SELECTIVE_ALL
                                                  : laszip_DECOMPRESS_SELECTIVE_Z |
                                                        laszip_DECOMPRESS_SELECTIVE_CLASSIFICATION |
                                                        laszip_DECOMPRESS_SELECTIVE_FLAGS) &&
                 !laszip_open_reader(u->laszip, file->path, &is_compressed) &&
                 !laszip_get_point_pointer(u->laszip, &u->point);
    return u->is_open ? COTA_OK : fail_unpacking(ctx, u);
}

static void put_record(const laszip_point_struct *point, bool is_new_format, unsigned char *record)
{
    const uint32_t xyz[3] = {(uint32_t)point->X, (uint32_t)point->Y, (uint32_t)point->Z};
    for (int i = 0; i < 12; i++)
        record[i] = (unsigned char)(xyz[i / 4] >> 8 * (i % 4));
    record[15] =
        (unsigned char)(is_new_format
                            ? point->extended_classification_flags | point->withheld_flag << 2
                            : point->classification | point->synthetic_flag << 5 |
                                  point->keypoint_flag << 6 | point->withheld_flag << 7);
    record[16] =
        point->extended_classification ? point->extended_classification : point->classification;
}

static void put_attributes(const laszip_point_struct *point, const cota_laz_file *file,
                           unsigned char *record)
{
    size_t time = cota_las_time_at(file->format), colour = cota_las_colour_at(file->format);
    cota_put_bytes(record + 12, point->intensity, 2);
    record[17] = point->user_data;
    if (file->is_new_format) {
        record[14] =
            (unsigned char)(point->extended_return_number | point->extended_number_of_returns << 4);
        cota_put_bytes(record + 18, (uint16_t)point->extended_scan_angle, 2);
    } else {
        record[14] = (unsigned char)(point->return_number | point->number_of_returns << 3);
        record[16] = (unsigned char)point->scan_angle_rank;
    }
    cota_put_bytes(record + (file->is_new_format ? 20 : 18), point->point_source_ID, 2);
    if (time)
        cota_put_f64(record + time, point->gps_time);
    for (size_t i = 0; colour && i < 3; i++)
        cota_put_bytes(record + colour + 2 * i, point->rgb[i], 2);
}

static cota_status unpack_run(cota_context *ctx, size_t index, int slot, void *user)
{
    const laz_reader *reader = user;
    const cota_laz_file *file = reader->file;
    unpacker *u = &reader->unpackers[slot];
    uint64_t start = reader->runs.starts[index], end = reader->runs.starts[index + 1];
    size_t size = (size_t)(end - start) * COTA_LAZ_RECORD_BYTES;
    if (!u->is_open)
        COTA_TRY(open_unpacker(ctx, file, u));
    if (!COTA_RESERVE(u->records, u->capacity, size))
        return cota_fail_memory(ctx, "the points");
    if (u->next != start && laszip_seek_point(u->laszip, (laszip_I64)start))
        return fail_unpacking(ctx, u);
    for (size_t at = 0; at < size; at += COTA_LAZ_RECORD_BYTES) {
        if (laszip_read_point(u->laszip))
            return fail_unpacking(ctx, u);
        put_record(u->point, file->is_new_format, u->records + at);
        if (file->wants_attributes)
            put_attributes(u->point, file, u->records + at);
    }
    /* Only as it enters the next chunk does LASzip see that the last did not end where it should.
     */
    bool looks_ahead = !reader->runs.is_layered && !reader->runs.is_serial && end < file->count;
    u->next = end + looks_ahead;
    return looks_ahead && laszip_read_point(u->laszip) ? fail_unpacking(ctx, u) : COTA_OK;
}

static cota_status hand_in_run(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)ctx;
    const laz_reader *reader = user;
    size_t count = (size_t)(reader->runs.starts[index + 1] - reader->runs.starts[index]);
    return reader->file->take(reader->unpackers[slot].records, count, reader->file->user);
}

static cota_status read_runs(cota_context *ctx, laz_reader *reader)
{
    if (!reader->runs.is_serial)
        return cota_parallel_ordered(ctx, reader->runs.count, unpack_run, hand_in_run, reader);
    for (size_t i = 0; i < reader->runs.count; i++) {
        COTA_TRY(unpack_run(ctx, i, 0, reader));
        COTA_TRY(hand_in_run(ctx, i, 0, reader));
        COTA_TRY(cota_progress(ctx, (double)i / (double)reader->runs.count));
    }
    return COTA_OK;
}

cota_status cota_laz_read(cota_context *ctx, const cota_laz_file *file)
{
    size_t slots = (size_t)cota_ordered_slots(ctx);
    laz_reader reader = {file, .unpackers = cota_alloc_zero(slots, sizeof(unpacker))};
    if (!reader.unpackers)
        return cota_fail_memory(ctx, "LASzip");
    cota_status status = cota_laz_find_runs(ctx, file, &reader.runs);
    if (status == COTA_OK)
        status = read_runs(ctx, &reader);
    for (unpacker *u = reader.unpackers; u < reader.unpackers + slots; u++) {
        if (u->is_open)
            laszip_close_reader(u->laszip);
        if (u->laszip)
            laszip_destroy(u->laszip);
        free(u->records);
    }
    free(reader.unpackers);
    free(reader.runs.starts);
    return status;
}

#else

cota_status cota_laz_check_support(cota_context *ctx)
{
    return cota_fail(
        ctx, COTA_ERROR_DATA,
        "it is compressed LAZ, and this Cota was built without LASzip, which reads it.\n"
        "Build it where liblaszip-dev is installed; or convert the file first, with "
        "`laszip -i in.laz -o out.las` or `pdal translate in.laz out.las`.");
}

cota_status cota_laz_read(cota_context *ctx, const cota_laz_file *file)
{
    (void)file;
    return cota_laz_check_support(ctx);
}

#endif
