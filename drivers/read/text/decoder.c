#include "drivers/read/text/decoder.h"

#include "core/base/memory.h"

#include <cpl_string.h>

enum { SHOWN_BYTES = 16 };

static const struct {
    const char *name, *mark;
    size_t mark_size;
    int width;
    bool big_endian;
} encodings[] = {{"UTF-32LE", "\xff\xfe\0\0", 4, 4, false},
                 {"UTF-32BE", "\0\0\xfe\xff", 4, 4, true},
                 {"UTF-16LE", "\xff\xfe", 2, 2, false},
                 {"UTF-16BE", "\xfe\xff", 2, 2, true},
                 {NULL, "\xef\xbb\xbf", 3, 1, false}};

static uint32_t code_unit(const unsigned char *bytes, int width, bool big_endian)
{
    uint32_t unit = 0;
    for (int i = 0; i < width; i++)
        unit = unit << 8 | bytes[big_endian ? i : width - 1 - i];
    return unit;
}

/* A table of numbers is mostly ASCII, in its own encoding and in no other of wide units. */
static bool mostly_ascii(const cota_input *input, int width, bool big_endian)
{
    size_t units = input->head_size / (size_t)width, ascii = 0;
    for (size_t i = 0; i < units; i++) {
        uint32_t unit =
            code_unit((const unsigned char *)input->head + i * width, width, big_endian);
        ascii += unit >= '\t' && unit < 127;
    }
    return width > 1 && ascii * 4 > units * 3;
}

void cota_decoder_begin(cota_decoder *decoder, cota_input *input)
{
    *decoder = (cota_decoder){.input = input, .width = 1};
    for (int marked = 1; marked >= 0; marked--)
        for (size_t i = 0; i < COTA_COUNT(encodings); i++) {
            size_t size = encodings[i].mark_size;
            if (marked
                    ? input->head_size < size || memcmp(input->head, encodings[i].mark, size) != 0
                    : !mostly_ascii(input, encodings[i].width, encodings[i].big_endian))
                continue;
            decoder->width = encodings[i].width;
            decoder->big_endian = encodings[i].big_endian;
            input->head_used = marked ? size : 0;
            return;
        }
}

const char *cota_decoder_name(const cota_decoder *decoder)
{
    for (size_t i = 0; i < COTA_COUNT(encodings); i++)
        if (encodings[i].width == decoder->width && encodings[i].big_endian == decoder->big_endian)
            return encodings[i].name;
    return NULL;
}

static size_t put_utf8(char *text, uint32_t code)
{
    static const unsigned char lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
        code = 0xfffd;
    size_t size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, code >>= 6)
        text[i] = (char)(0x80 | (code & 0x3f));
    text[0] = (char)(lead[size] | code);
    return size;
}

static size_t put_unit(cota_decoder *decoder, char *text, uint32_t unit)
{
    uint32_t high = decoder->high_surrogate;
    decoder->high_surrogate = unit >= 0xd800 && unit < 0xdc00 ? unit : 0;
    if (decoder->high_surrogate)
        return 0;
    if (high && unit >= 0xdc00 && unit < 0xe000)
        unit = 0x10000 + ((high - 0xd800) << 10) + (unit - 0xdc00);
    return put_utf8(text, unit);
}

cota_status cota_decoder_read(cota_context *ctx, cota_decoder *decoder, char *text, size_t size,
                              size_t *got)
{
    size_t width = (size_t)decoder->width;
    if (width == 1) {
        COTA_TRY(cota_input_read(ctx, decoder->input, text, size, got));
        decoder->at_end = *got < size;
        return COTA_OK;
    }
    unsigned char units[4096];
    for (*got = 0; !decoder->at_end && size - *got >= 4;) {
        size_t wanted = (size - *got) / 4 * width, read;
        wanted = wanted < sizeof units ? wanted : sizeof units;
        COTA_TRY(cota_input_read(ctx, decoder->input, units, wanted, &read));
        decoder->at_end = read < wanted;
        if (read % width)
            return cota_fail(ctx, COTA_ERROR_DATA,
                             "the %s text ends in the middle of a character, so the file is "
                             "truncated.\nGet a whole copy.",
                             cota_decoder_name(decoder));
        for (size_t i = 0; i < read; i += width)
            *got += put_unit(decoder, text + *got,
                             code_unit(units + i, decoder->width, decoder->big_endian));
    }
    return COTA_OK;
}

bool cota_code_page_exists(const char *name)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    CPLErrorReset();
    CPLFree(CPLRecode("", name, CPL_ENC_UTF8));
    CPLPopErrorHandler();
    return CPLGetLastErrorType() == CE_None;
}

cota_status cota_check_code_page(cota_context *ctx, const char *encoding)
{
    if (!encoding || cota_code_page_exists(encoding))
        return COTA_OK;
    return cota_fail(ctx, COTA_ERROR_USAGE,
                     "-encoding %s is not known.\nGive a name such as CP1251, GBK or UTF-8.",
                     encoding);
}

char *cota_recode(const char *text, const char *code_page)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    char *recoded = CPLRecode(text, code_page, CPL_ENC_UTF8);
    CPLPopErrorHandler();
    return recoded;
}

char *cota_decode_cell(cota_slice cell, const char *code_page)
{
    return cota_decode_text(cell, code_page, true);
}

char *cota_decode_text(cota_slice cell, const char *code_page, bool may_be_utf8)
{
    char *text = CPLMalloc((size_t)(cell.end - cell.start) + 1), *end = text;
    for (const char *p = cell.start; p < cell.end; p++) {
        *end++ = *p;
        p += *p == '"' && p + 1 < cell.end && p[1] == '"';
    }
    *end = '\0';
    if (may_be_utf8 && CPLIsUTF8(text, -1))
        return text;
    char *recoded = cota_recode(text, code_page);
    if (!CPLIsUTF8(recoded, -1)) {
        CPLFree(recoded);
        recoded = CPLForceToASCII(text, -1, '?');
    }
    CPLFree(text);
    return recoded;
}

static bool is_letter(char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; }

/* Western words have an accent or two among plain letters, and no symbols inside them. */
static bool is_garbled(cota_slice run, bool after_letter, bool before_letter)
{
    size_t size = (size_t)(run.end - run.start);
    bool is_symbol =
        (unsigned char)*run.start < 0xc0 &&
        !strchr("\x8a\x8c\x8e\x92\x96\x9a\x9c\x9e\xa0\xaa\xb0\xb4\xb7\xba", *run.start);
    return size > 2 || (after_letter && before_letter && is_symbol) ||
           (size == 2 && !after_letter && !before_letter);
}

bool cota_warn_if_garbled(cota_context *ctx, const char *path, cota_slice text)
{
    for (const char *p = text.start; p < text.end; p++) {
        cota_slice run = {p, p};
        while (run.end < text.end && *run.end & 0x80)
            p = run.end++;
        if (run.start == run.end || CPLIsUTF8(run.start, (int)(run.end - run.start)) ||
            !is_garbled(run, run.start > text.start && is_letter(run.start[-1]),
                        run.end < text.end && is_letter(*run.end)))
            continue;
        run.end = run.end - run.start > SHOWN_BYTES ? run.start + SHOWN_BYTES : run.end;
        char *shown = cota_decode_cell(run, "CP1252");
        cota_warn(ctx,
                  "%s: its text is not UTF-8, and as CP1252 it reads \"%s\".\nGive its code "
                  "page, as in -encoding CP1251 (Cyrillic), CP1250 (central European), CP874 "
                  "(Thai), CP932 (Japanese) or GBK (Chinese).",
                  path, shown);
        CPLFree(shown);
        return true;
    }
    return false;
}
