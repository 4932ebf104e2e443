/* An XML file in any encoding, parsed as a stream. */
#ifndef COTA_DRIVERS_XML_STREAM_H
#define COTA_DRIVERS_XML_STREAM_H

#include "drivers/read/input.h"

typedef struct cota_xml_stream cota_xml_stream;

/* Start from zero, and set the first four members. Names come without their namespace's prefix. */
struct cota_xml_stream {
    cota_context *ctx;
    cota_status (*begin)(cota_xml_stream *stream, const char *name, const char **attributes);
    cota_status (*end)(cota_xml_stream *stream, const char *name);
    void *user;

    bool is_quiet;   /* it reports no progress */
    bool keeps_text; /* the handlers set it where they need the text */
    char *text;      /* since the last element began, in UTF-8; terminated if there is any */
    size_t text_size, text_capacity;

    long long line; /* the last one, once the file is read */
    struct XML_ParserStruct *expat;
    cota_status status;
};

/* `encoding` may be NULL; otherwise it overrules what the file declares, unless the text is
 * plainly Unicode. */
cota_status cota_xml_stream_read(cota_xml_stream *stream, cota_input *input, const char *encoding);

/* Fails, with the line, for a fault that no sound file has. */
cota_status cota_xml_stream_fail(const cota_xml_stream *stream, const char *fault);

long long cota_xml_stream_line(const cota_xml_stream *stream);

/* Empty if the element does not have it. */
const char *cota_xml_attribute(const char **attributes, const char *name);

#endif
