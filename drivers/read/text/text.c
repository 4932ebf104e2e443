/* Text is read in blocks of whole rows. The calling thread fills them, and any thread parses. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "drivers/read/intake_place.h"
#include "drivers/read/readers.h"
#include "drivers/read/text/decoder.h"
#include "drivers/read/text/query.h"
#include "drivers/read/text/rows.h"

#include <cpl_string.h>

enum { BLOCK_BYTES = 256 << 10, SNIFFED_BYTES = 128 };

typedef struct {
    char *bytes;
    size_t capacity;
    cota_slice text;
    bool is_last;
    cota_block_rows rows;
} block;

typedef struct {
    cota_intake *intake;
    cota_decoder decoder;
    cota_layout layout;
    block *blocks;
    size_t block_count;
    char *carry; /* what was read past the last block's rows */
    size_t carry_size, carry_capacity;
    long long line; /* the number of the next line to be handed in */
    bool finished;
} text_reader;

static cota_status fail_long_line(cota_context *ctx)
{
    return cota_fail(ctx, COTA_ERROR_LIMIT,
                     "a line is longer than the limit of %d bytes.\nIs it a text file, with one "
                     "point on each line?",
                     COTA_MAX_LINE_BYTES);
}

/* Ends the block at `cut`, and puts the rest before what is carried to the next one. */
static cota_status cut_block(text_reader *reader, block *b, const char *cut)
{
    size_t size = (size_t)(b->text.end - cut);
    if (!COTA_RESERVE(reader->carry, reader->carry_capacity, reader->carry_size + size + 1))
        return cota_fail_memory(reader->intake->ctx, "a block of text");
    memmove(reader->carry + size, reader->carry, reader->carry_size);
    memcpy(reader->carry, cut, size);
    reader->carry_size += size;
    b->text.end = cut;
    b->bytes[cut - b->bytes] = '\0';
    return COTA_OK;
}

/* Without a layout the block is cut at any line end. */
static cota_status fill(text_reader *reader, block *b, const cota_layout *layout)
{
    cota_context *ctx = reader->intake->ctx;
    size_t size = reader->carry_size;
    const char *cut = NULL;
    for (size_t more = BLOCK_BYTES; !cut; more = size) {
        if (size > COTA_MAX_LINE_BYTES)
            return fail_long_line(ctx);
        if (!COTA_RESERVE(b->bytes, b->capacity, size + more + 1) || !b->bytes)
            return cota_fail_memory(ctx, "a block of text");
        if (size > 0 && size == reader->carry_size)
            memcpy(b->bytes, reader->carry, size);
        size_t got = 0;
        if (!reader->decoder.at_end)
            COTA_TRY(cota_decoder_read(ctx, &reader->decoder, b->bytes + size, more, &got));
        size += got;
        b->is_last = reader->decoder.at_end;
        cut = b->is_last ? b->bytes + size
                         : cota_rows_boundary(layout, (cota_slice){b->bytes, b->bytes + size});
        cut = cut > b->bytes || b->is_last ? cut : NULL;
    }
    b->text = (cota_slice){b->bytes, b->bytes + size};
    reader->carry_size = 0;
    return cut_block(reader, b, cut);
}

static cota_status parse_block(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)slot;
    text_reader *reader = user;
    block *b = &reader->blocks[index % reader->block_count];
    return cota_rows_parse(ctx, &reader->layout, b->text, &b->rows);
}

static cota_status refill(text_reader *reader, block *b)
{
    b->text.end = b->text.start;
    return reader->decoder.at_end ? COTA_OK : fill(reader, b, &reader->layout);
}

static cota_status hand_in_block(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)slot;
    text_reader *reader = user;
    cota_intake *intake = reader->intake;
    block *b = &reader->blocks[index % reader->block_count];
    cota_block_rows *rows = &b->rows;
    if (rows->row.kind >= COTA_ROW_AMBIGUOUS)
        return cota_row_fail(ctx, &reader->layout, &rows->row, reader->line + rows->lines);
    const cota_input *input = reader->decoder.input;
    if (index == 0 && !b->is_last && !input->inflater)
        cota_intake_expect(intake, 1.05 * (double)rows->count * (double)input->size /
                                       reader->decoder.width / BLOCK_BYTES);
    cota_tally_merge(&intake->source->notes.no_height, &rows->no_height, reader->line);
    cota_tally_merge(&intake->source->notes.no_place, &rows->no_place, reader->line);
    COTA_TRY(cota_intake_labelled(intake, rows->points, rows->count, &rows->labels, reader->line));
    reader->line += rows->lines;
    /* The number of blocks is not known beforehand, so the last one stops the pipeline. */
    reader->finished = b->is_last;
    if (reader->finished)
        return COTA_CANCELLED;
    COTA_TRY(refill(reader, b));
    return cota_progress(ctx, cota_input_fraction(input));
}

static cota_status read_points(text_reader *reader)
{
    for (size_t i = 1; i < reader->block_count; i++)
        COTA_TRY(refill(reader, &reader->blocks[i]));
    size_t count = reader->blocks[0].is_last ? 1 : SIZE_MAX;
    cota_status status =
        cota_parallel_ordered(reader->intake->ctx, count, parse_block, hand_in_block, reader);
    return reader->finished ? COTA_OK : status;
}

static cota_status query_blocks(text_reader *reader, cota_text_query *query)
{
    cota_context *ctx = reader->intake->ctx;
    block *b = reader->blocks;
    for (;;) {
        COTA_TRY(cota_text_query_add(query, b->text, &reader->line));
        if (b->is_last)
            return COTA_OK;
        COTA_TRY(refill(reader, b));
        COTA_TRY(cota_progress(ctx, cota_input_fraction(reader->decoder.input)));
    }
}

static cota_status read_features(text_reader *reader, const char *name)
{
    cota_text_query query;
    cota_status status = cota_text_query_begin(&query, reader->intake, &reader->layout, name);
    if (status == COTA_OK)
        status = query_blocks(reader, &query);
    return cota_text_query_end(&query, status);
}

static void note_encoding(text_reader *reader, cota_slice sample)
{
    const char *name = cota_decoder_name(&reader->decoder);
    if (!name)
        name = CPLIsUTF8(sample.start, (int)cota_slice_size(sample)) ? "UTF-8"
                                                                     : reader->layout.code_page;
    COTA_NOTE(reader->intake, encoding, "%s", name);
}

static cota_status check_start(cota_context *ctx, cota_slice text)
{
    size_t size = cota_slice_size(text);
    if (size == 0)
        return cota_fail(ctx, COTA_ERROR_DATA, "the file is empty: it holds no points.");
    if (memchr(text.start, '\0', size < SNIFFED_BYTES ? size : SNIFFED_BYTES))
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "it has zero bytes, so it is corrupt, or in a format that neither Cota "
                         "nor GDAL reads.\nGet a whole copy, "
                         "or save it as CSV.");
    return COTA_OK;
}

static cota_status read_all(text_reader *reader, const char *name)
{
    cota_intake *intake = reader->intake;
    cota_layout *layout = &reader->layout;
    block *first = reader->blocks;
    COTA_TRY(fill(reader, first, NULL));
    COTA_TRY(check_start(intake->ctx, first->text));
    COTA_TRY(cota_layout_detect(intake, first->text, layout));
    note_encoding(reader, first->text);
    if (layout->lonlat && intake->options->is_one_of_several &&
        !intake->source->notes.has_own_crs && intake->source->original_srs &&
        !OSRIsGeographic(intake->source->original_srs))
        return cota_fail(
            intake->ctx, COTA_ERROR_DATA,
            "it holds longitudes and latitudes in no CRS, and the first source does not.\n"
            "Put a .prj file beside it, which may hold just EPSG:4326.");
    if (!intake->source->srs)
        intake->source->lonlat = layout->lonlat;
    intake->is_unnamed_text = !layout->names;
    COTA_TRY(cota_intake_begin_heights(intake, layout->is_ellipsoidal));
    cota_intake_unit(intake, layout->z_unit);
    COTA_TRY(cota_intake_length_unit(intake, layout->plan_unit));
    if (layout->names_axes)
        cota_intake_names_axes(intake);
    first->text.start += layout->data_offset;
    reader->line = layout->data_line;
    if (!first->is_last)
        COTA_TRY(cut_block(reader, first, cota_rows_boundary(layout, first->text)));
    bool is_plain = layout->wkt < 0 && !intake->options->where && !intake->options->sql;
    return is_plain ? read_points(reader) : read_features(reader, name);
}

cota_status cota_read_text(cota_intake *intake, cota_input *input, const char *layer,
                           OGRSpatialReferenceH srs)
{
    COTA_TRY(cota_intake_place_layer(intake, layer, srs));
    size_t count = (size_t)cota_ordered_slots(intake->ctx);
    text_reader *reader = cota_alloc_zero(1, sizeof *reader);
    block *blocks = cota_alloc_zero(count, sizeof *blocks);
    if (!reader || !blocks) {
        free(reader);
        free(blocks);
        return cota_fail_memory(intake->ctx, "reading text");
    }
    reader->intake = intake;
    reader->blocks = blocks;
    reader->block_count = count;
    cota_decoder_begin(&reader->decoder, input);
    cota_status status = read_all(reader, layer);
    for (size_t i = 0; i < count; i++) {
        free(blocks[i].bytes);
        free(blocks[i].rows.points);
        cota_point_labels_free(&blocks[i].rows.labels);
    }
    CSLDestroy(reader->layout.names);
    free(reader->carry);
    free(blocks);
    free(reader);
    return status;
}
