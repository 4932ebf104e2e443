/* What the formats of instruments share: a file of records, of which some are coordinates. */
#include "core/base/memory.h"
#include "drivers/crs/units.h"
#include "drivers/read/instruments/instruments.h"
#include "drivers/read/intake_place.h"
#include "drivers/read/readers.h"
#include "drivers/read/text/decoder.h"

#include <cpl_string.h>
#include <math.h>

enum { BLOCK_BYTES = 1 << 16 };

const cota_instrument_format *cota_instrument_format_of(const cota_input *input)
{
    static const cota_instrument_format *const formats[] = {&cota_format_jobxml, &cota_format_gsi,
                                                            &cota_format_sdr, &cota_format_rw5,
                                                            &cota_format_sima};
    char head[COTA_INPUT_HEAD + 1];
    cota_input_narrow_head(input, head);
    for (size_t i = 0; i < COTA_COUNT(formats); i++)
        if (formats[i]->is(head))
            return formats[i];
    return NULL;
}

cota_shot *cota_field_book_add(cota_instrument_file *book, long long line)
{
    if (!COTA_RESERVE(book->shots, book->capacity, book->count + 1) || !book->shots)
        return NULL;
    book->shots[book->count] = (cota_shot){{NAN, NAN, NAN}, .line = line, .job = book->jobs};
    return &book->shots[book->count++];
}

void cota_field_book_copy(char *to, size_t size, cota_slice text)
{
    text = cota_trim(text);
    cota_format(to, size, "%.*s",
                (int)(cota_slice_size(text) < size ? cota_slice_size(text) : size), text.start);
}

cota_status cota_field_book_number(const cota_instrument_file *book, long long line,
                                   cota_slice field, double *value)
{
    field = cota_trim(field);
    cota_slice rest = field;
    while (cota_slice_take(&rest, "-")) /* dashes stand for no value */
        continue;
    if (rest.start == rest.end ||
        (!memchr(field.start, ' ', cota_slice_size(field)) &&
         cota_number_parse(field, &(cota_number_style){'.'}, value) == COTA_NUMBER_SURE))
        return COTA_OK;
    return cota_field_book_fail(book, line, "a coordinate is not a number");
}

cota_status cota_field_book_fail(const cota_instrument_file *book, long long line,
                                 const char *fault)
{
    return cota_fail(book->intake->ctx, COTA_ERROR_DATA,
                     "line %lld: %s, so the file is truncated or corrupt.\nExport it again.", line,
                     fault);
}

cota_status cota_field_book_unit(cota_instrument_file *book, long long line, const char *unit)
{
    if (book->unit && strcmp(book->unit, unit) != 0)
        return cota_fail(book->intake->ctx, COTA_ERROR_DATA,
                         "line %lld: the unit changes from the %s to the %s.\nExport the job again "
                         "in one unit.",
                         line, book->unit, unit);
    book->unit = unit;
    return COTA_OK;
}

static cota_status hand_in(cota_intake *intake, const cota_shot *shot, const char *code_page,
                           double metres)
{
    cota_point point = {shot->point.x / metres, shot->point.y / metres, shot->point.z / metres};
    if (isnan(point.z) && !cota_intake_needs_heights(intake))
        point.z = 0;
    if (!isfinite(point.x + point.y + point.z)) {
        cota_source_notes *notes = &intake->source->notes;
        cota_tally_add(isnan(point.x + point.y) ? &notes->no_place : &notes->no_height, shot->line);
        return COTA_OK;
    }
    char *name = cota_decode_cell(cota_slice_of(shot->name), code_page);
    char *code = cota_decode_cell(cota_slice_of(shot->code), code_page);
    cota_status status =
        cota_intake_shot(intake, point, (cota_point_label){name, code, shot->line});
    CPLFree(name);
    CPLFree(code);
    return status;
}

static cota_status report(const cota_instrument_file *book, const cota_instrument_format *format)
{
    cota_intake *intake = book->intake;
    const cota_tally *observations = &book->observations;
    char places[COTA_TALLY_TEXT];
    if (book->count == 0)
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "it is a %s file%s with no grid coordinates.\nOpen it in your survey "
                         "software, and export the coordinates.",
                         format->name, observations->count ? " of raw angles and distances," : "");
    cota_tally_describe(observations, "line", places);
    if (observations->count > (format->lists_both ? book->count : 0))
        cota_warn(intake->ctx,
                  "%s: skipped %zu record%s of raw angles and distances (%s).\nIf they are shots "
                  "that are needed, reduce them in your survey software.",
                  intake->path, observations->count, observations->count == 1 ? "" : "s", places);
    cota_pass_over(intake, observations->count, "raw observations");
    cota_pass_over(intake, book->stations, "set-ups");
    cota_pass_over(intake, book->deleted, "deleted points");
    cota_pass_over(intake, book->checks, "check shots");
    return COTA_OK;
}

/* `text` is for the caller to free(). */
static cota_status parse_text(cota_instrument_file *book, const cota_instrument_format *format,
                              cota_input *input, char **text)
{
    cota_context *ctx = book->intake->ctx;
    cota_decoder decoder;
    cota_decoder_begin(&decoder, input);
    size_t size = 0, capacity = 0;
    for (size_t got = 0; !decoder.at_end || !*text; size += got) {
        if (!COTA_RESERVE(*text, capacity, size + BLOCK_BYTES + 1) || !*text)
            return cota_fail_memory(ctx, "the file");
        COTA_TRY(cota_decoder_read(ctx, &decoder, *text + size, BLOCK_BYTES, &got));
    }
    (*text)[size] = '\0';
    return format->parse(book, (cota_slice){*text, *text + size});
}

static cota_status begin_layer(const cota_instrument_file *book, OGRSpatialReferenceH sidecar)
{
    OGRSpatialReferenceH srs = OSRNewSpatialReference(NULL);
    bool is_named = book->epsg && OSRImportFromEPSG(srs, book->epsg) == OGRERR_NONE;
    cota_status status = cota_intake_layer(book->intake, NULL, is_named ? srs : sidecar);
    OSRRelease(srs);
    return status;
}

static cota_status read_book(cota_instrument_file *book, const cota_instrument_format *format,
                             cota_input *input, OGRSpatialReferenceH srs, char **text)
{
    cota_intake *intake = book->intake;
    const char *code_page =
        intake->options->encoding ? intake->options->encoding : format->code_page;
    COTA_NOTE(intake, format, "%s", format->name);
    COTA_TRY(cota_check_code_page(intake->ctx, code_page));
    COTA_TRY(cota_refuse_selection(intake, format->name));
    COTA_TRY(format->stream ? format->stream(book, input) : parse_text(book, format, input, text));
    if (format->last_holds)
        COTA_TRY(cota_field_book_keep_latest(book));
    COTA_TRY(report(book, format));
    COTA_TRY(begin_layer(book, srs));
    cota_unit of_crs = cota_unit_of_crs(format->is_metric ? intake->layer_srs : NULL);
    const char *unit = of_crs.name ? of_crs.name : book->unit;
    cota_intake_unit(intake, unit);
    COTA_TRY(cota_intake_length_unit(intake, unit));
    cota_intake_names_axes(intake);
    bool is_warned = code_page;
    for (size_t i = 0; i < book->count; i++) {
        const cota_shot *shot = &book->shots[i];
        is_warned =
            is_warned || cota_warn_if_garbled(intake->ctx, intake->path, cota_slice_of(shot->code));
        COTA_TRY(hand_in(intake, shot, code_page ? code_page : "CP1252",
                         of_crs.name ? of_crs.metres : 1));
    }
    return COTA_OK;
}

cota_status cota_read_field_book(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs)
{
    const cota_instrument_format *format = cota_instrument_format_of(input);
    if (!format)
        return cota_fail(intake->ctx, COTA_ERROR_DATA, "it is no file of an instrument.");
    cota_instrument_file book = {intake};
    char *text = NULL;
    cota_status status = read_book(&book, format, input, srs, &text);
    free(text);
    free(book.shots);
    return status;
}
