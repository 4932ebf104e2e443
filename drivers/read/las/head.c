/* The header of a LAS file, and its records of the CRS and the packing. */
#include "core/base/memory.h"
#include "drivers/base/bytes.h"
#include "drivers/read/intake_place.h"
#include "drivers/read/las/reader.h"

#include <math.h>

enum { MAX_CRS_BYTES = 65535, LASZIP_ID = 22204, FIRST_KEYS_ID = 34735 };

static cota_status fail_corrupt(const cota_las_reader *reader, const char *fault)
{
    return cota_fail(reader->intake->ctx, COTA_ERROR_DATA,
                     "%s, so the LAS file is truncated or corrupt.\nGet a whole copy.", fault);
}

cota_status cota_las_read_exactly(cota_las_reader *reader, void *bytes, size_t size)
{
    size_t got;
    COTA_TRY(cota_input_read(reader->intake->ctx, reader->input, bytes, size, &got));
    reader->position += got;
    return got == size ? COTA_OK : fail_corrupt(reader, "it ends before its header says");
}

static cota_status skip_to(cota_las_reader *reader, uint64_t position)
{
    if (position < reader->position)
        return fail_corrupt(reader, "its header and records overlap");
    while (reader->position < position) {
        uint64_t left = position - reader->position;
        COTA_TRY(cota_las_read_exactly(reader, reader->block,
                                       left < BLOCK_BYTES ? (size_t)left : BLOCK_BYTES));
    }
    return COTA_OK;
}

static cota_status read_axes(cota_las_reader *reader)
{
    for (size_t i = 0; i < 3; i++) {
        cota_las_axis *a = &reader->axes[i];
        *a = (cota_las_axis){.scale = cota_f64(reader->header + AT_SCALES + 8 * i),
                             .offset = cota_f64(reader->header + AT_OFFSETS + 8 * i),
                             .high = cota_f64(reader->header + AT_BOUNDS + 16 * i),
                             .low = cota_f64(reader->header + AT_BOUNDS + 16 * i + 8)};
        if (!(fabs(a->scale) > 1e-30 && fabs(a->scale) < 1e15 && fabs(a->offset) < 1e15))
            return fail_corrupt(reader, "a scale or an offset of its coordinates makes no sense");
        double divisor = round(1 / a->scale), shift = round(a->offset * divisor);
        if (divisor >= 1 && 1 / divisor == a->scale && shift / divisor == a->offset &&
            fabs(shift) < 1e15) {
            a->divisor = divisor;
            a->shift = shift;
        }
        double slack = 2 * fabs(a->scale) + 1e-3 * (a->high - a->low);
        bool is_stated = a->high > a->low;
        a->low = is_stated ? a->low - slack : -INFINITY;
        a->high = is_stated ? a->high + slack : INFINITY;
    }
    return COTA_OK;
}

static cota_status read_header(cota_las_reader *reader)
{
    static const unsigned point_sizes[] = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};
    cota_context *ctx = reader->intake->ctx;
    unsigned char *header = reader->header;
    COTA_TRY(cota_las_read_exactly(reader, header, OLD_HEADER_BYTES));
    reader->format = header[AT_FORMAT] & ~PACKED_BITS;
    if (header[AT_VERSION] != 1 || header[AT_VERSION + 1] > 5 ||
        reader->format >= COTA_COUNT(point_sizes))
        return cota_fail(
            ctx, COTA_ERROR_DATA,
            "LAS %d.%d with point format %u is not known.\nConvert it to LAS 1.5 or earlier.",
            header[AT_VERSION], header[AT_VERSION + 1], reader->format);
    size_t size = cota_u16(header + AT_HEADER_SIZE);
    if (size < OLD_HEADER_BYTES)
        return fail_corrupt(reader, "its header is too short");
    /* LAS 1.5 adds only times to the header of 1.4. */
    size_t known = header[AT_VERSION + 1] >= 4   ? NEW_HEADER_BYTES
                   : header[AT_VERSION + 1] == 3 ? AT_EXTENDED_START
                                                 : OLD_HEADER_BYTES;
    COTA_TRY(cota_las_read_exactly(reader, header + OLD_HEADER_BYTES,
                                   (size < known ? size : known) - OLD_HEADER_BYTES));
    reader->count =
        cota_u64(header + AT_COUNT) ? cota_u64(header + AT_COUNT) : cota_u32(header + AT_OLD_COUNT);
    reader->point_size = cota_u16(header + AT_POINT_SIZE);
    if (reader->point_size < point_sizes[reader->format])
        return fail_corrupt(reader, "its points are too short for their format");
    COTA_NOTE(reader->intake, format, "%s 1.%d, point format %u", reader->laz_path ? "LAZ" : "LAS",
              header[AT_VERSION + 1], reader->format);
    COTA_TRY(read_axes(reader));
    return skip_to(reader, size);
}

/* A header that was never finished counts fewer points than the file has. */
static cota_status check_count(const cota_las_reader *reader)
{
    uint64_t start = cota_u32(reader->header + AT_POINTS_START), end = reader->input->size;
    if (reader->input->inflater || end == 0 || reader->laz_path)
        return COTA_OK;
    const uint64_t later[] = {cota_u64(reader->header + AT_WAVEFORMS),
                              cota_u64(reader->header + AT_EXTENDED_START)};
    for (size_t i = 0; i < COTA_COUNT(later); i++)
        end = later[i] >= start && later[i] < end ? later[i] : end;
    uint64_t room = end > start ? (end - start) / reader->point_size : 0;
    if (room == reader->count || (room > reader->count && (end - start) % reader->point_size))
        return COTA_OK;
    char fault[128];
    cota_format(fault, sizeof fault, "its header counts %llu points but it holds %llu",
                (unsigned long long)reader->count, (unsigned long long)room);
    return fail_corrupt(reader, fault);
}

/* Where a record about the CRS or the packing is kept, with room for `size` bytes; NULL for any
 * other record. */
static cota_status make_room(cota_las_reader *reader, const unsigned char *head, uint64_t size,
                             unsigned char **room)
{
    unsigned id = cota_u16(head + 18), part = id - FIRST_KEYS_ID;
    bool is_packing = id == LASZIP_ID && memcmp(head + 2, "laszip encoded", 14) == 0;
    bool is_crs = memcmp(head + 2, "LASF_Projection", 16) == 0 && (id == WKT_ID || part <= 2);
    *room = NULL;
    if ((!is_packing && !is_crs) || size > MAX_CRS_BYTES)
        return COTA_OK;
    unsigned char **kept = is_packing     ? &reader->laz_settings
                           : id == WKT_ID ? &reader->wkt
                                          : &reader->keys.bytes[part];
    free(*kept);
    *room = *kept = cota_alloc_zero((size_t)size + 1, 1);
    if (id != WKT_ID)
        *(is_packing ? &reader->laz_settings_size : &reader->keys.size[part]) = (size_t)size;
    return *room ? COTA_OK : cota_fail_memory(reader->intake->ctx, "the CRS");
}

static cota_status read_records(cota_las_reader *reader)
{
    uint64_t points_start = cota_u32(reader->header + AT_POINTS_START);
    for (uint32_t left = cota_u32(reader->header + AT_RECORD_COUNT);
         left > 0 && reader->position + RECORD_HEAD <= points_start; left--) {
        unsigned char head[RECORD_HEAD], *room;
        COTA_TRY(cota_las_read_exactly(reader, head, sizeof head));
        size_t size = cota_u16(head + 20);
        COTA_TRY(make_room(reader, head, size, &room));
        COTA_TRY(cota_las_read_exactly(reader, room ? room : reader->block, size));
    }
    return skip_to(reader, points_start);
}

/* These follow the points, so a stream cannot give them in time. */
static cota_status read_extended_records(cota_las_reader *reader)
{
    uint64_t at = cota_u64(reader->header + AT_EXTENDED_START);
    uint32_t left = cota_u32(reader->header + AT_EXTENDED_COUNT);
    if (!reader->input->file || reader->input->inflater || reader->input->size == 0) {
        if (left && !reader->wkt && !reader->keys.size[0] && !reader->intake->options->s_srs)
            cota_warn(reader->intake->ctx,
                      "%s: a CRS at the end of a stream cannot be read.\nGive it with -s_srs.",
                      reader->intake->path);
        return COTA_OK;
    }
    for (; left > 0; left--) {
        unsigned char head[EXTENDED_HEAD], *room;
        if (!cota_input_peek(reader->input, at, head, sizeof head))
            return fail_corrupt(reader, "a record after its points is missing");
        uint64_t size = cota_u64(head + 20);
        at += sizeof head;
        COTA_TRY(make_room(reader, head, size, &room));
        if (size > reader->input->size - at ||
            (room && !cota_input_peek(reader->input, at, room, (size_t)size)))
            return fail_corrupt(reader, "a record after its points is cut short");
        at += size;
    }
    return COTA_OK;
}

static cota_status begin_layer(cota_las_reader *reader, OGRSpatialReferenceH sidecar)
{
    cota_intake *intake = reader->intake;
    bool has_wkt = reader->wkt && *reader->wkt;
    /* Where a file has both, a bit in its header says which holds. */
    bool by_keys = !has_wkt || !(cota_u16(reader->header + AT_ENCODING) & WKT_BIT);
    OGRSpatialReferenceH srs = by_keys ? cota_geokeys_crs(&reader->keys) : NULL;
    if (!srs && has_wkt)
        srs = cota_crs_from_wkt((char *)reader->wkt);
    if (!srs && !by_keys)
        srs = cota_geokeys_crs(&reader->keys);
    if (!srs && !sidecar && !intake->options->s_srs && has_wkt)
        cota_warn(intake->ctx, "%s: its CRS cannot be understood.\nGive it with -s_srs.",
                  intake->path);
    cota_status status = cota_intake_layer(intake, NULL, srs ? srs : sidecar);
    if (status == COTA_OK && !srs) {
        cota_height_system heights = cota_geokeys_heights(&reader->keys);
        cota_intake_name_heights(intake, &heights);
        if (!*intake->layer_unit && !cota_geokeys_height_unit(&reader->keys))
            cota_intake_unit(intake, heights.unit);
        status = cota_intake_length_unit(intake, cota_geokeys_plan_unit(&reader->keys));
    }
    if (!*intake->layer_unit)
        cota_intake_unit(intake, cota_geokeys_height_unit(&reader->keys));
    if (srs)
        OSRRelease(srs);
    return status;
}

cota_status cota_las_read_head(cota_las_reader *reader, OGRSpatialReferenceH sidecar)
{
    COTA_TRY(read_header(reader));
    COTA_TRY(check_count(reader));
    COTA_TRY(read_records(reader));
    COTA_TRY(read_extended_records(reader));
    return begin_layer(reader, sidecar);
}
