/* A LAS file is copied byte for byte but for its classes. Points from elsewhere become LAS 1.4. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "drivers/base/bytes.h"
#include "drivers/base/las_layout.h"
#include "drivers/write/cloud_file.h"

#include <cpl_string.h>
#include <errno.h>

enum { BLOCK_BYTES = 1 << 18, PLAIN_RECORD = 30, FIRST_OF_ONE = 0x11 };

typedef struct {
    cota_context *ctx;
    const cota_cloud_output *cloud;
    const char *name;
    VSILFILE *out, *first;
    unsigned char header[NEW_HEADER_BYTES];
    size_t done; /* points */
    unsigned char block[BLOCK_BYTES];
} writer;

static cota_status put(writer *w, const void *bytes, size_t size)
{
    return VSIFWriteL(bytes, 1, size, w->out) == size
               ? COTA_OK
               : cota_target_failure(w->ctx, w->name, VSIStrerror(errno));
}

static cota_status fail_reading(writer *w, int file)
{
    return cota_fail(w->ctx, COTA_ERROR_IO,
                     "%s: it cannot be read a second time.\nGive a file on a disk, not a stream.",
                     w->cloud->names[file]);
}

/* Copies from the first file: so many bytes, or all that is left. */
static cota_status copy_bytes(writer *w, uint64_t size)
{
    for (size_t got = 1; size > 0 && got > 0; size -= got) {
        got = VSIFReadL(w->block, 1, size < BLOCK_BYTES ? (size_t)size : BLOCK_BYTES, w->first);
        COTA_TRY(put(w, w->block, got));
    }
    return COTA_OK;
}

static bool read_header(VSILFILE *file, unsigned char *header)
{
    memset(header, 0, NEW_HEADER_BYTES);
    if (!file || VSIFReadL(header, 1, NEW_HEADER_BYTES, file) < OLD_HEADER_BYTES)
        return false;
    size_t size = cota_u16(header + AT_HEADER_SIZE);
    size_t known = header[AT_VERSION + 1] >= 4   ? NEW_HEADER_BYTES
                   : header[AT_VERSION + 1] == 3 ? AT_EXTENDED_START
                                                 : OLD_HEADER_BYTES;
    size = size < known ? size : known;
    memset(header + size, 0, NEW_HEADER_BYTES - size);
    return true;
}

/* Stores a place by the header's scales, and widens its bounds. */
static cota_status put_place(writer *w, unsigned char *record, const cota_point *p)
{
    const double xyz[3] = {p->x, p->y, p->z};
    for (size_t i = 0; i < 3; i++) {
        double scale = cota_f64(w->header + AT_SCALES + 8 * i);
        double offset = cota_f64(w->header + AT_OFFSETS + 8 * i);
        double stored = round((xyz[i] - offset) / scale), value = stored * scale + offset;
        if (!(fabs(stored) <= INT32_MAX))
            return cota_fail(w->ctx, COTA_ERROR_LIMIT,
                             "%s: the points lie too far apart for one LAS file.\nWrite CSV, or a "
                             "file for each source.",
                             w->name);
        cota_put_bytes(record + 4 * i, (uint32_t)(int32_t)stored, 4);
        unsigned char *bounds = w->header + AT_BOUNDS + 16 * i;
        cota_put_f64(bounds, cota_max(value, cota_f64(bounds)));
        cota_put_f64(bounds + 8, cota_min(value, cota_f64(bounds + 8)));
    }
    return COTA_OK;
}

/* A withheld point was kept from the filter, and stays as it is. */
static void put_class(const unsigned char *header, unsigned char *record, uint8_t code)
{
    if (header[AT_FORMAT] >= FIRST_NEW_FORMAT)
        record[16] = record[15] & 0x04 ? record[16] : code;
    else if (header[AT_VERSION + 1] == 0)
        record[15] = code;
    else if (!(record[15] & 0x80))
        record[15] = (unsigned char)((record[15] & 0xe0) | code);
}

static cota_status copy_points(writer *w, VSILFILE *in, int file, const unsigned char *header)
{
    const cota_survey_data *survey = w->cloud->survey;
    size_t size = cota_u16(header + AT_POINT_SIZE), batch = BLOCK_BYTES / size;
    size_t end = survey->file_ends ? survey->file_ends[file] : survey->count;
    if (VSIFSeekL(in, cota_u32(header + AT_POINTS_START), SEEK_SET) != 0)
        return fail_reading(w, file);
    while (w->done < end) {
        size_t count = end - w->done < batch ? end - w->done : batch;
        if (VSIFReadL(w->block, size, count, in) != count)
            return fail_reading(w, file);
        for (size_t i = 0; i < count; i++, w->done++) {
            put_class(header, w->block + i * size, survey->classes[w->done]);
            if (file > 0)
                COTA_TRY(put_place(w, w->block + i * size, &survey->points[w->done]));
        }
        COTA_TRY(put(w, w->block, count * size));
        COTA_TRY(cota_progress(w->ctx, (double)w->done / (double)survey->count));
    }
    return COTA_OK;
}

static void add_count(unsigned char *to, const unsigned char *more, int size)
{
    cota_put_bytes(to, size == 4 ? cota_u32(to) + cota_u32(more) : cota_u64(to) + cota_u64(more),
                   size);
}

/* The records must mean the same, lose no digit, and point to no waveform in their own file. */
static bool can_join(const unsigned char *first, const unsigned char *header)
{
    static const unsigned waveforms = 1U << 4 | 1U << 5 | 1U << 9 | 1U << 10;
    bool is_alike = memcmp(first + AT_FORMAT, header + AT_FORMAT, 3) == 0 &&
                    memcmp(first + AT_VERSION, header + AT_VERSION, 2) == 0 &&
                    !((first[AT_ENCODING] ^ header[AT_ENCODING]) & 1) &&
                    !(waveforms >> first[AT_FORMAT] & 1);
    for (size_t i = 0; i < 3; i++)
        is_alike &= cota_f64(header + AT_SCALES + 8 * i) >= cota_f64(first + AT_SCALES + 8 * i);
    return is_alike;
}

static cota_status append_file(writer *w, VSILFILE *in, int file)
{
    unsigned char header[NEW_HEADER_BYTES];
    if (!read_header(in, header))
        return fail_reading(w, file);
    if (!can_join(w->header, header))
        return cota_fail(w->ctx, COTA_ERROR_DATA,
                         "%s: its records cannot join those of %s without loss.\nWrite a file for "
                         "each source, or CSV.",
                         w->cloud->names[file], w->cloud->names[0]);
    for (size_t at = AT_OLD_COUNT; at < AT_SCALES; at += 4)
        add_count(w->header + at, header + at, 4);
    for (size_t at = AT_COUNT; at < NEW_HEADER_BYTES; at += 8)
        add_count(w->header + at, header + at, 8);
    return copy_points(w, in, file, header);
}

static cota_status rewrite_header(writer *w)
{
    size_t size =
        w->header[AT_VERSION + 1] >= 4 && cota_u16(w->header + AT_HEADER_SIZE) >= NEW_HEADER_BYTES
            ? NEW_HEADER_BYTES
            : OLD_HEADER_BYTES;
    return VSIFSeekL(w->out, 0, SEEK_SET) == 0
               ? put(w, w->header, size)
               : cota_target_failure(w->ctx, w->name, "a LAS file cannot be a stream.");
}

static cota_status copy_originals(writer *w)
{
    char **originals = w->cloud->originals;
    w->first = VSIFOpenL(originals[0], "rb");
    if (!read_header(w->first, w->header) || VSIFSeekL(w->first, 0, SEEK_SET) != 0)
        return fail_reading(w, 0);
    COTA_TRY(copy_bytes(w, cota_u32(w->header + AT_POINTS_START)));
    COTA_TRY(copy_points(w, w->first, 0, w->header));
    for (int file = 1; originals[file]; file++) {
        VSILFILE *in = VSIFOpenL(originals[file], "rb");
        cota_status status = append_file(w, in, file);
        if (in)
            (void)VSIFCloseL(in);
        COTA_TRY(status);
    }
    uint64_t later = cota_u64(w->header + AT_EXTENDED_START);
    if (later)
        cota_put_bytes(w->header + AT_EXTENDED_START,
                       later + VSIFTellL(w->out) - VSIFTellL(w->first), 8);
    COTA_TRY(copy_bytes(w, UINT64_MAX));
    return originals[1] ? rewrite_header(w) : COTA_OK;
}

static void make_header(writer *w, size_t wkt_size)
{
    const cota_survey_data *survey = w->cloud->survey;
    unsigned char *header = w->header;
    const double first[3] = {survey->points->x, survey->points->y, survey->points->z};
    memcpy(header, (const char[]){'L', 'A', 'S', 'F'}, 4);
    cota_format((char *)header + AT_SOFTWARE, 32, "Cota");
    header[AT_ENCODING] = WKT_BIT;
    header[AT_VERSION] = 1;
    header[AT_VERSION + 1] = 4;
    header[AT_FORMAT] = FIRST_NEW_FORMAT;
    header[AT_POINT_SIZE] = PLAIN_RECORD;
    header[AT_RECORD_COUNT] = wkt_size > 0;
    cota_put_bytes(header + AT_HEADER_SIZE, NEW_HEADER_BYTES, 2);
    cota_put_bytes(header + AT_POINTS_START,
                   NEW_HEADER_BYTES + (wkt_size ? RECORD_HEAD + wkt_size : 0), 4);
    cota_put_bytes(header + AT_COUNT, survey->count, 8);
    cota_put_bytes(header + AT_RETURNS, survey->count, 8);
    for (size_t i = 0; i < 3; i++) {
        cota_put_f64(header + AT_SCALES + 8 * i, i < 2 && w->cloud->is_lonlat ? 1e-8 : 1e-3);
        cota_put_f64(header + AT_OFFSETS + 8 * i, floor(first[i]));
        cota_put_f64(header + AT_BOUNDS + 16 * i, -INFINITY);
        cota_put_f64(header + AT_BOUNDS + 16 * i + 8, INFINITY);
    }
}

static cota_status write_head(writer *w, const char *wkt)
{
    size_t size = wkt && strlen(wkt) < UINT16_MAX ? strlen(wkt) + 1 : 0;
    unsigned char head[RECORD_HEAD] = "\0\0LASF_Projection";
    cota_put_bytes(head + 18, WKT_ID, 2);
    cota_put_bytes(head + 20, size, 2);
    make_header(w, size);
    COTA_TRY(put(w, w->header, NEW_HEADER_BYTES));
    if (size == 0)
        return COTA_OK;
    COTA_TRY(put(w, head, sizeof head));
    return put(w, wkt, size);
}

static cota_status write_afresh(writer *w)
{
    const cota_survey_data *survey = w->cloud->survey;
    char *wkt = NULL;
    if (w->cloud->srs)
        (void)OSRExportToWkt(w->cloud->srs, &wkt);
    cota_status status = write_head(w, wkt);
    CPLFree(wkt);
    COTA_TRY(status);
    while (w->done < survey->count) {
        unsigned char *record = w->block;
        for (; w->done < survey->count && record + PLAIN_RECORD <= w->block + BLOCK_BYTES;
             record += PLAIN_RECORD, w->done++) {
            record[14] = FIRST_OF_ONE;
            record[16] = survey->classes[w->done];
            COTA_TRY(put_place(w, record, &survey->points[w->done]));
        }
        COTA_TRY(put(w, w->block, (size_t)(record - w->block)));
        COTA_TRY(cota_progress(w->ctx, (double)w->done / (double)survey->count));
    }
    return rewrite_header(w);
}

cota_status cota_cloud_write_las(cota_context *ctx, const cota_cloud_output *cloud,
                                 const char *path, const char *name)
{
    writer *w = cota_alloc_zero(1, sizeof *w);
    if (!w)
        return cota_fail_memory(ctx, "an output buffer");
    w->ctx = ctx;
    w->cloud = cloud;
    w->name = name;
    w->out = VSIFOpenL(path, "wb");
    cota_status status = !w->out            ? cota_target_failure(ctx, name, VSIStrerror(errno))
                         : cloud->originals ? copy_originals(w)
                                            : write_afresh(w);
    if (w->out && (VSIFFlushL(w->out) != 0) + (VSIFCloseL(w->out) != 0) && status == COTA_OK)
        status = cota_target_failure(ctx, name, VSIStrerror(errno));
    if (w->first)
        (void)VSIFCloseL(w->first);
    free(w);
    return status;
}
