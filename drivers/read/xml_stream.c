#include "drivers/read/xml_stream.h"

#include "core/base/memory.h"
#include "drivers/read/text/decoder.h"

#include <cpl_string.h>
#include <expat.h>

enum { BLOCK_BYTES = 1 << 16, FIRST_OF_TWO_BYTES = -2, REPLACEMENT = 0xfffd };

long long cota_xml_stream_line(const cota_xml_stream *stream)
{
    if (!stream->expat)
        return stream->line;
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209
    return (long long)XML_GetCurrentLineNumber64(stream->expat);
#else
    return (long long)XML_GetCurrentLineNumber(stream->expat);
#endif
}

cota_status cota_xml_stream_fail(const cota_xml_stream *stream, const char *fault)
{
    return cota_fail(stream->ctx, COTA_ERROR_DATA,
                     "line %lld: %s.\nThe file is truncated or corrupt: export it again.",
                     cota_xml_stream_line(stream), fault);
}

const char *cota_xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return "";
}

static void settle(cota_xml_stream *stream, cota_status status)
{
    if (status == COTA_OK)
        return;
    stream->status = status;
    XML_StopParser(stream->expat, XML_FALSE);
}

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static void XMLCALL begin_element(void *user, const XML_Char *name, const XML_Char **attributes)
{
    cota_xml_stream *stream = user;
    stream->text_size = 0;
    if (stream->status == COTA_OK)
        settle(stream, stream->begin(stream, local_name(name), attributes));
}

static void XMLCALL end_element(void *user, const XML_Char *name)
{
    cota_xml_stream *stream = user;
    if (stream->status == COTA_OK)
        settle(stream, stream->end(stream, local_name(name)));
}

static void XMLCALL add_text(void *user, const XML_Char *text, int length)
{
    cota_xml_stream *stream = user;
    if (!stream->keeps_text || stream->status != COTA_OK)
        return;
    if (!COTA_RESERVE(stream->text, stream->text_capacity,
                      stream->text_size + (size_t)length + 1)) {
        settle(stream, cota_fail_memory(stream->ctx, "the text of an element"));
        return;
    }
    memcpy(stream->text + stream->text_size, text, (size_t)length);
    stream->text_size += (size_t)length;
    stream->text[stream->text_size] = '\0';
}

/* No format of surveying has a use for a DTD, whose entities could swell without bound. */
static void XMLCALL refuse_doctype(void *user, const XML_Char *name, const XML_Char *system_id,
                                   const XML_Char *public_id, int has_subset)
{
    (void)name, (void)system_id, (void)public_id;
    if (has_subset)
        settle(user, cota_xml_stream_fail(user, "it declares entities, as no survey does"));
}

/* The code point, if the bytes are one character of the code page; else 0. */
static int decode_character(const char *bytes, const char *code_page)
{
    char *text = cota_recode(bytes, code_page);
    const unsigned char *p = (unsigned char *)text;
    size_t size = strlen(text);
    int code = size == 2 && p[0] >> 5 == 6 ? (p[0] & 0x1f) << 6 | (p[1] & 0x3f)
               : size == 3 && p[0] >> 4 == 14
                   ? (p[0] & 0x0f) << 12 | (p[1] & 0x3f) << 6 | (p[2] & 0x3f)
                   : 0;
    CPLFree(text);
    return code;
}

static int XMLCALL decode_pair(void *code_page, const char *bytes)
{
    int code = decode_character((char[]){bytes[0], bytes[1], 0}, code_page);
    return code ? code : REPLACEMENT;
}

/* Expat knows only Unicode and Latin-1, and asks for a table of any other encoding. */
static int XMLCALL describe_code_page(void *user, const XML_Char *name, XML_Encoding *encoding)
{
    (void)user;
    /* Files that name these hold Windows' larger sets. */
    const char *code_page = EQUAL(name, "Shift_JIS")      ? "CP932"
                            : EQUAL(name, "GB2312")       ? "GBK"
                            : cota_code_page_exists(name) ? name
                                                          : "CP1252";
    *encoding =
        (XML_Encoding){.data = CPLStrdup(code_page), .convert = decode_pair, .release = VSIFree};
    /* This byte is a letter in every code page of single bytes, and starts a pair in the others. */
    bool has_pairs = !decode_character("\xe4", code_page);
    for (int byte = 0; byte < 256; byte++) {
        int code = byte < 0x80 ? byte : decode_character((char[]){(char)byte, 0}, code_page);
        encoding->map[byte] = code || !byte ? code : has_pairs ? FIRST_OF_TWO_BYTES : REPLACEMENT;
    }
    return XML_STATUS_OK;
}

static cota_status fail_syntax(const cota_xml_stream *stream)
{
    enum XML_Error error = XML_GetErrorCode(stream->expat);
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209
    int64_t at;
    uint64_t size;
    const char *around = XML_GetInputContext64(stream->expat, &at, &size);
#else
    int at, size;
    const char *around = XML_GetInputContext(stream->expat, &at, &size);
#endif
    if (error == XML_ERROR_INVALID_TOKEN && around && (uint64_t)at < (uint64_t)size &&
        around[at] & 0x80)
        return cota_fail(stream->ctx, COTA_ERROR_DATA,
                         "line %lld: its text is not in the encoding that it declares.\nGive the "
                         "right one, such as -encoding CP1252.",
                         cota_xml_stream_line(stream));
    return cota_xml_stream_fail(stream, XML_ErrorString(error));
}

static cota_status feed(cota_xml_stream *stream, cota_input *input)
{
    XML_SetUserData(stream->expat, stream);
    XML_SetElementHandler(stream->expat, begin_element, end_element);
    XML_SetCharacterDataHandler(stream->expat, add_text);
    XML_SetStartDoctypeDeclHandler(stream->expat, refuse_doctype);
    XML_SetUnknownEncodingHandler(stream->expat, describe_code_page, NULL);
    for (size_t got = BLOCK_BYTES; got == BLOCK_BYTES;) {
        void *block = XML_GetBuffer(stream->expat, BLOCK_BYTES);
        if (!block)
            return cota_fail_memory(stream->ctx, "the file");
        COTA_TRY(cota_input_read(stream->ctx, input, block, BLOCK_BYTES, &got));
        if (XML_ParseBuffer(stream->expat, (int)got, got < BLOCK_BYTES) != XML_STATUS_OK)
            return stream->status != COTA_OK ? stream->status : fail_syntax(stream);
        COTA_TRY(stream->is_quiet ? cota_poll(stream->ctx)
                                  : cota_progress(stream->ctx, cota_input_fraction(input)));
    }
    return COTA_OK;
}

/* -encoding may be meant for another source. */
static bool shows_unicode(const cota_input *input)
{
    size_t size = input->head_size;
    while (size > 0 && input->head[size - 1] & 0x80) /* which may be half a character */
        size--;
    bool is_ascii = true;
    for (size_t i = 0; i < size; i++)
        is_ascii &= !(input->head[i] & 0x80);
    return memchr(input->head, '\0', size) || (!is_ascii && CPLIsUTF8(input->head, (int)size));
}

cota_status cota_xml_stream_read(cota_xml_stream *stream, cota_input *input, const char *encoding)
{
    COTA_TRY(cota_check_code_page(stream->ctx, encoding));
    stream->expat = XML_ParserCreate(shows_unicode(input) ? NULL : encoding);
    if (!stream->expat)
        return cota_fail_memory(stream->ctx, "the file");
    cota_status status = feed(stream, input);
    stream->line = cota_xml_stream_line(stream);
    XML_ParserFree(stream->expat);
    free(stream->text);
    stream->expat = NULL;
    stream->text = NULL;
    return status;
}
