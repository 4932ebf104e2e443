#include "drivers/write/laz_copy.h"

#ifdef COTA_HAVE_LASZIP

#include "drivers/base/bytes.h"
#include "drivers/base/las_layout.h"

#include <cpl_vsi.h>
#include <laszip/laszip_api.h>

cota_status cota_laz_check_writing(cota_context *ctx, const char *name)
{
    (void)ctx, (void)name;
    return COTA_OK;
}

static bool copy_points(cota_context *ctx, laszip_POINTER reader, laszip_POINTER writer,
                        const char *to, bool packs)
{
    laszip_header_struct *header;
    laszip_point_struct *point;
    if (laszip_get_header_pointer(reader, &header) || laszip_get_point_pointer(reader, &point))
        return false;
    header->start_of_first_extended_variable_length_record = 0;
    header->number_of_extended_variable_length_records = 0;
    if (laszip_set_header(writer, header))
        return false;
    (void)laszip_remove_vlr(writer, "copc", 1);
    if (laszip_request_native_extension(writer, 1) || laszip_open_writer(writer, to, packs))
        return false;
    uint64_t left = header->extended_number_of_point_records
                        ? header->extended_number_of_point_records
                        : header->number_of_point_records;
    while (left > 0 && (left % 65536 || cota_poll(ctx) == COTA_OK) && !laszip_read_point(reader) &&
           !laszip_set_point(writer, point) && !laszip_write_point(writer))
        left--;
    return !laszip_close_writer(writer) && left == 0;
}

static bool copy_bytes(VSILFILE *in, VSILFILE *out, uint64_t size)
{
    for (char block[4096]; size > 0;) {
        size_t part = size < sizeof block ? (size_t)size : sizeof block;
        if (VSIFReadL(block, 1, part, in) != part || VSIFWriteL(block, 1, part, out) != part)
            return false;
        size -= part;
    }
    return true;
}

/* LASzip leaves out the records that follow the points. */
static bool append_later_records(VSILFILE *in, VSILFILE *out)
{
    unsigned char header[NEW_HEADER_BYTES], head[EXTENDED_HEAD];
    if (VSIFReadL(header, 1, sizeof header, in) != sizeof header || header[AT_VERSION + 1] < 4)
        return true;
    if (VSIFSeekL(out, 0, SEEK_END) != 0)
        return false;
    uint64_t at = cota_u64(header + AT_EXTENDED_START), start = VSIFTellL(out), kept = 0;
    for (uint32_t left = cota_u32(header + AT_EXTENDED_COUNT); left > 0; left--) {
        if (VSIFSeekL(in, at, SEEK_SET) != 0 || VSIFReadL(head, sizeof head, 1, in) != 1)
            return false;
        at += sizeof head + cota_u64(head + 20);
        if (memcmp(head + 2, "copc", 5) == 0)
            continue;
        if (VSIFWriteL(head, sizeof head, 1, out) != 1 || !copy_bytes(in, out, cota_u64(head + 20)))
            return false;
        kept++;
    }
    cota_put_bytes(head, kept ? start : 0, 8);
    cota_put_bytes(head + 8, kept, 4);
    return VSIFSeekL(out, AT_EXTENDED_START, SEEK_SET) == 0 && VSIFWriteL(head, 12, 1, out) == 1;
}

static bool copy_later_records(const char *from, const char *to)
{
    VSILFILE *in = VSIFOpenL(from, "rb"), *out = VSIFOpenL(to, "rb+");
    bool is_done = in && out && append_later_records(in, out);
    if (in)
        (void)VSIFCloseL(in);
    return out && VSIFCloseL(out) == 0 && is_done;
}

cota_status cota_laz_copy(cota_context *ctx, const char *from, const char *to, bool packs,
                          const char *name)
{
    laszip_POINTER reader = NULL, writer = NULL;
    laszip_BOOL is_packed;
    bool is_open = !laszip_create(&reader) && !laszip_create(&writer) &&
                   !laszip_open_reader(reader, from, &is_packed);
    bool is_done =
        is_open && copy_points(ctx, reader, writer, to, packs) && copy_later_records(from, to);
    if (is_open)
        laszip_close_reader(reader);
    if (reader)
        laszip_destroy(reader);
    if (writer)
        laszip_destroy(writer);
    COTA_TRY(cota_poll(ctx));
    return is_done ? COTA_OK
                   : cota_fail(ctx, COTA_ERROR_IO,
                               "%s: LASzip cannot copy it.\nIt needs plain files on a disk, with "
                               "room for their points as LAS.",
                               name);
}

#else

cota_status cota_laz_check_writing(cota_context *ctx, const char *name)
{
    return cota_fail(ctx, COTA_ERROR_USAGE,
                     "%s: this Cota was built without LASzip, which writes LAZ.\nWrite .las, or "
                     "build it where liblaszip-dev is installed.",
                     name);
}

cota_status cota_laz_copy(cota_context *ctx, const char *from, const char *to, bool packs,
                          const char *name)
{
    (void)from, (void)to, (void)packs;
    return cota_laz_check_writing(ctx, name);
}

#endif
