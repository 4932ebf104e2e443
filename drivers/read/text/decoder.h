/* Text of any encoding as bytes in which ASCII stands for itself. */
#ifndef COTA_DRIVERS_DECODER_H
#define COTA_DRIVERS_DECODER_H

#include "drivers/read/input.h"
#include "drivers/read/text/number.h"

typedef struct cota_decoder {
    cota_input *input;
    int width; /* of a code unit: UTF-16 and UTF-32 become UTF-8, single bytes pass as they are */
    bool big_endian;
    uint32_t high_surrogate;
    bool at_end;
} cota_decoder;

/* Tells the encoding from the byte-order mark, which it drops, or from where the zero bytes are. */
void cota_decoder_begin(cota_decoder *decoder, cota_input *input);

/* "UTF-16LE" and the like; NULL for single bytes. */
const char *cota_decoder_name(const cota_decoder *decoder);

/* Gives up to `size` bytes, which must be 16 or more, and sets `at_end` after the last. */
cota_status cota_decoder_read(cota_context *ctx, cota_decoder *decoder, char *text, size_t size,
                              size_t *got);

bool cota_code_page_exists(const char *name);

/* Fails if `encoding`, the value of -encoding or NULL, is not known. */
cota_status cota_check_code_page(cota_context *ctx, const char *encoding);

/* The text as UTF-8, without what the code page does not have, for the caller to CPLFree(). */
char *cota_recode(const char *text, const char *code_page);

/* For text that would be read as CP1252 only for want of a sign: warns, and gives true, if it makes
 * no words of a western language there. */
bool cota_warn_if_garbled(cota_context *ctx, const char *path, cota_slice text);

/* A cell as UTF-8, with doubled quotes undone, for the caller to CPLFree(). `code_page` applies if
 * the cell is not UTF-8 already. */
char *cota_decode_cell(cota_slice cell, const char *code_page);

/* The same where the rest of the file may have shown that it is not UTF-8: a short word of a code
 * page can be valid UTF-8 by chance. */
char *cota_decode_text(cota_slice cell, const char *code_page, bool may_be_utf8);

#endif
