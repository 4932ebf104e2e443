/* What Leica's GSI and Sokkia's SDR share: a file of records, of which some are coordinates. */
#include "core/base/memory.h"
#include "drivers/read/instruments/instruments.h"
#include "drivers/read/intake_place.h"
#include "drivers/read/readers.h"
#include "drivers/read/text/decoder.h"

#include <cpl_string.h>
#include <math.h>

enum { BLOCK_BYTES = 1 << 16 };

struct cota_shot *cota_field_book_add(cota_instrument_file *book, long long line)
{
    if (!COTA_RESERVE(book->shots, book->capacity, book->count + 1) || !book->shots)
        return NULL;
    book->shots[book->count] = (struct cota_shot){{NAN, NAN, NAN}, cota_slice_of(""), "", line};
    return &book->shots[book->count++];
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

static cota_status hand_in(cota_intake *intake, const struct cota_shot *shot)
{
    cota_point point = shot->point;
    if (isnan(point.z) && !cota_intake_needs_heights(intake))
        point.z = 0;
    if (isnan(point.x + point.y + point.z)) {
        cota_source_notes *notes = &intake->source->notes;
        cota_tally_add(isnan(point.x + point.y) ? &notes->no_place : &notes->no_height, shot->line);
        return COTA_OK;
    }
    const char *code_page = intake->options->encoding ? intake->options->encoding : "CP1252";
    char *name = cota_decode_cell(shot->name, code_page);
    char *code = cota_decode_cell(cota_slice_of(shot->code), code_page);
    cota_status status =
        cota_intake_shot(intake, point, (cota_point_label){name, code, shot->line});
    CPLFree(name);
    CPLFree(code);
    return status;
}

static cota_status report(const cota_instrument_file *book, const char *format)
{
    cota_intake *intake = book->intake;
    cota_source_notes *notes = &intake->source->notes;
    const cota_tally *observations = &book->observations;
    char places[COTA_TALLY_TEXT];
    if (book->count == 0 && observations->count)
        return cota_fail(
            intake->ctx, COTA_ERROR_DATA,
            "it is a %s file of raw angles and distances, with no coordinates.\nReduce "
            "them in your survey software, and export the coordinates.",
            format);
    cota_tally_describe(observations, "line", places);
    if (observations->count > (book->lists_both ? book->count : 0))
        cota_warn(intake->ctx,
                  "%s: skipped %zu records of raw angles and distances (%s).\nIf they are shots "
                  "that are needed, reduce them in your survey software.",
                  intake->path, observations->count, places);
    if (observations->count)
        notes->passed_over = CSLAppendPrintf(notes->passed_over, CPL_FRMT_GUIB " raw observations",
                                             (GUIntBig)observations->count);
    if (book->stations) {
        cota_inform(intake->ctx, "%s: passed over %zu set-ups of the instrument", intake->path,
                    book->stations);
        notes->passed_over =
            CSLAppendPrintf(notes->passed_over, CPL_FRMT_GUIB " set-ups", (GUIntBig)book->stations);
    }
    notes->passed_over_count += observations->count + book->stations;
    return COTA_OK;
}

static cota_status read_book(cota_instrument_file *book, cota_input *input,
                             OGRSpatialReferenceH srs, char **text)
{
    cota_intake *intake = book->intake;
    char head[COTA_INPUT_HEAD + 1];
    cota_decoder decoder;
    cota_input_narrow_head(input, head);
    cota_decoder_begin(&decoder, input);
    bool is_sdr = cota_is_sdr(head);
    const char *format = is_sdr ? "Sokkia SDR" : "Leica GSI";
    size_t size = 0, capacity = 0;
    COTA_NOTE(intake, format, "%s", format);
    COTA_TRY(cota_refuse_selection(intake, format));
    for (size_t got = 0; !decoder.at_end || !*text; size += got) {
        if (!COTA_RESERVE(*text, capacity, size + BLOCK_BYTES + 1) || !*text)
            return cota_fail_memory(intake->ctx, "the file");
        COTA_TRY(cota_decoder_read(intake->ctx, &decoder, *text + size, BLOCK_BYTES, &got));
    }
    (*text)[size] = '\0';
    COTA_TRY((is_sdr ? cota_sdr_parse : cota_gsi_parse)(book, (cota_slice){*text, *text + size}));
    COTA_TRY(report(book, format));
    COTA_TRY(cota_intake_layer(intake, NULL, srs));
    cota_intake_unit(intake, book->unit);
    COTA_TRY(cota_intake_length_unit(intake, book->unit));
    cota_intake_names_axes(intake);
    for (size_t i = 0; i < book->count; i++)
        COTA_TRY(hand_in(intake, &book->shots[i]));
    return COTA_OK;
}

cota_status cota_read_field_book(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs)
{
    cota_instrument_file book = {intake};
    char *text = NULL;
    cota_status status = read_book(&book, input, srs, &text);
    free(text);
    free(book.shots);
    return status;
}
