/* Makes any bytes fit to be lettered. */
#include "drivers/scene/scene.h"

#include <cpl_conv.h>
#include <string.h>

#define REPLACEMENT "\xEF\xBF\xBD"

static bool continues(char byte) { return ((unsigned char)byte & 0xC0) == 0x80; }

/* The bytes in the character at `text`; 0 if UTF-8, XML or Cairo would refuse it. */
static size_t character_size(const char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)*text;
    if (lead < 0x80)
        return 1;
    size_t size = lead >= 0xF8 || lead < 0xC0 ? 0 : lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    uint32_t code = lead & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if (!continues(text[i]))
            return 0;
        code = code << 6 | ((unsigned char)text[i] & 0x3F);
    }
    bool is_reserved = (code >= 0xD800 && code <= 0xDFFF) || (code >= 0xFDD0 && code <= 0xFDEF) ||
                       (code & 0xFFFE) == 0xFFFE;
    return code < least[size] || code > 0x10FFFF || is_reserved ? 0 : size;
}

char *cota_text_clean(const char *bytes)
{
    char *text = CPLCalloc(COTA_LONGEST_TEXT + 8, 1);
    for (size_t length = 0; *bytes && length < COTA_LONGEST_TEXT;) {
        size_t size = character_size(bytes);
        bool is_control = (unsigned char)*bytes < ' ' || *bytes == 0x7F;
        memcpy(text + length, is_control ? " " : size ? bytes : REPLACEMENT, size ? size : 3);
        length += size ? size : 3;
        bytes += size ? size : 1;
    }
    return text;
}
