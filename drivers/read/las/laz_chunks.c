/* The layout of a LAZ file: the place of the chunk table, then the chunks, then that table. LASzip
 * reads on where the table is lost, so the signs of a cut are looked for here. */
#include "core/base/memory.h"
#include "drivers/base/bytes.h"
#include "drivers/read/las/laz.h"

/* Offsets in LASzip's record. */
enum {
    AT_COMPRESSOR = 0,
    AT_CHUNK_SIZE = 12,
    AT_SPECIAL_COUNT = 16,
    AT_ITEM_COUNT = 32,
    AT_ITEMS = 34
};
enum { ITEM_BYTES = 6, UNCHUNKED = 1, LAYERED = 3 };
enum { POINT_ITEM = 10, RGB_NIR_ITEM = 12, EXTRA_BYTES_ITEM = 14, POINT_LAYERS = 9 };
enum { RUN_POINTS = 50000, MAX_RUN_POINTS = 1 << 21 };

#define VARIABLE_CHUNKS UINT32_MAX

cota_status cota_laz_fail(cota_context *ctx, const char *fault)
{
    return cota_fail(ctx, COTA_ERROR_DATA,
                     "%s, so the LAZ file is truncated or corrupt.\nGet a whole copy.", fault);
}

static cota_status end_run(cota_context *ctx, cota_laz_runs *runs, uint64_t end)
{
    if (!COTA_RESERVE(runs->starts, runs->capacity, runs->count + 2) || !runs->starts)
        return cota_fail_memory(ctx, "the chunks of the file");
    runs->starts[0] = 0;
    runs->starts[++runs->count] = end;
    runs->is_serial |= end - runs->starts[runs->count - 1] > MAX_RUN_POINTS;
    return COTA_OK;
}

static cota_status even_runs(cota_context *ctx, cota_laz_runs *runs, uint64_t count, uint64_t size)
{
    runs->count = 0;
    for (uint64_t done = 0; done < count; done += size)
        COTA_TRY(end_run(ctx, runs, count - done < size ? count : done + size));
    return COTA_OK;
}

static cota_status find_table(cota_context *ctx, const cota_laz_file *file, uint64_t *table,
                              uint32_t *chunks)
{
    unsigned char bytes[8];
    uint64_t size = file->input->size;
    if (!cota_input_peek(file->input, file->points_start, bytes, 8))
        return cota_laz_fail(ctx, "it ends before its points");
    /* One that was written to a pipe has the place at its very end. */
    bool is_piped =
        cota_u64(bytes) == UINT64_MAX && cota_input_peek(file->input, size - 8, bytes, 8);
    *table = cota_u64(bytes);
    if (*table < file->points_start + 8 || !cota_input_peek(file->input, *table, bytes, 8) ||
        cota_u32(bytes) != 0)
        return cota_laz_fail(ctx, "the table of its chunks is missing");
    *chunks = cota_u32(bytes + 4);
    if (*chunks == 0 || *chunks > (*table - file->points_start) / file->point_size)
        return cota_laz_fail(ctx, "the table of its chunks makes no sense");
    /* An arithmetic coder ends with zero bytes. */
    bool table_is_last = !is_piped && !file->has_later_records &&
                         size - *table < 16 + 8 * (uint64_t)*chunks &&
                         (int64_t)cota_u64(file->settings + AT_SPECIAL_COUNT) <= 0;
    if (table_is_last && (size - *table < 12 || !cota_input_peek(file->input, size - 2, bytes, 2) ||
                          cota_u16(bytes) != 0))
        return cota_laz_fail(ctx, "the table of its chunks is cut short");
    return COTA_OK;
}

static size_t count_layers(const cota_laz_file *file)
{
    size_t layers = 0,
           end = AT_ITEMS + ITEM_BYTES * (size_t)cota_u16(file->settings + AT_ITEM_COUNT);
    for (size_t at = AT_ITEMS; at < end && at + ITEM_BYTES <= file->settings_size;
         at += ITEM_BYTES) {
        unsigned type = cota_u16(file->settings + at);
        layers += type == POINT_ITEM         ? POINT_LAYERS
                  : type == RGB_NIR_ITEM     ? 2
                  : type == EXTRA_BYTES_ITEM ? cota_u16(file->settings + at + 2)
                                             : 1;
    }
    return layers;
}

/* A layered chunk starts with one plain point, its count of points, and the size of each layer. */
static cota_status walk_chunks(cota_context *ctx, const cota_laz_file *file, uint64_t table,
                               unsigned char *head, size_t layers, cota_laz_runs *runs)
{
    uint64_t at = file->points_start + 8, points = 0, run_start = 0;
    size_t head_size = 4 * (layers + 1);
    while (at < table && points < file->count &&
           cota_input_peek(file->input, at + file->point_size, head, head_size)) {
        points += cota_u32(head);
        at += file->point_size + head_size;
        for (size_t layer = 1; layer <= layers; layer++)
            at += cota_u32(head + 4 * layer);
        if (points - run_start >= RUN_POINTS || points == file->count)
            COTA_TRY(end_run(ctx, runs, run_start = points));
    }
    /* Some writers close with a chunk of no points. */
    return at <= table && table - at <= file->point_size + head_size && points == file->count
               ? COTA_OK
               : cota_laz_fail(ctx,
                               "its chunks do not add up to the points that its header counts");
}

static cota_status find_chunked_runs(cota_context *ctx, const cota_laz_file *file,
                                     cota_laz_runs *runs)
{
    uint64_t table = 0, chunk_size = cota_u32(file->settings + AT_CHUNK_SIZE);
    uint32_t chunks = 0;
    COTA_TRY(find_table(ctx, file, &table, &chunks));
    chunk_size = chunk_size ? chunk_size : VARIABLE_CHUNKS; /* as LASzip reads it */
    if (chunk_size != VARIABLE_CHUNKS &&
        ((file->count - 1) / chunk_size + 1 > chunks || file->count / chunk_size + 1 < chunks))
        return cota_laz_fail(ctx, "its chunks do not add up to the points that its header counts");
    if (runs->is_layered) {
        size_t layers = count_layers(file);
        unsigned char *head = cota_alloc(layers + 1, 4);
        cota_status status = head ? walk_chunks(ctx, file, table, head, layers, runs)
                                  : cota_fail_memory(ctx, "the chunks of the file");
        free(head);
        return status;
    }
    runs->is_serial = chunk_size > MAX_RUN_POINTS;
    return runs->is_serial ? COTA_OK
                           : even_runs(ctx, runs, file->count,
                                       (RUN_POINTS + chunk_size - 1) / chunk_size * chunk_size);
}

cota_status cota_laz_find_runs(cota_context *ctx, const cota_laz_file *file, cota_laz_runs *out)
{
    *out = (cota_laz_runs){0};
    if (file->settings_size < AT_ITEMS + ITEM_BYTES)
        return cota_laz_fail(ctx, "the record that says how it was packed is missing");
    /* No point packs into less than a thousandth of a byte. */
    if (file->count / 1000 > file->input->size)
        return cota_laz_fail(ctx, "its header counts more points than it can hold");
    unsigned compressor = cota_u16(file->settings + AT_COMPRESSOR);
    out->is_layered = compressor == LAYERED;
    out->is_serial = compressor == UNCHUNKED;
    if (!out->is_serial && file->count > 0)
        COTA_TRY(find_chunked_runs(ctx, file, out));
    return out->is_serial ? even_runs(ctx, out, file->count, RUN_POINTS) : COTA_OK;
}
