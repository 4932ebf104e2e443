/* JSON text, built in memory. json-c only reads: its writer passes on bytes that are not UTF-8,
 * which names in old survey files are, and prints 0.1 as 0.10000000000000001 and NaN as NaN. */
#ifndef COTA_DRIVERS_JSON_H
#define COTA_DRIVERS_JSON_H

#include <stdbool.h>
#include <stddef.h>

/* Start from zero. `text` is the caller's to CPLFree(). */
typedef struct cota_json {
    char *text;
    size_t length, capacity;
    int depth;
    bool needs_comma;
} cota_json;

/* `key` is NULL at the top and inside an array. `bracket` is one of { [ and ] }. */
void cota_json_open(cota_json *json, const char *key, char bracket);
void cota_json_close(cota_json *json, char bracket);

/* NULL text and numbers that are not finite become null. Numbers read back to the same bits. */
void cota_json_text(cota_json *json, const char *key, const char *value);
void cota_json_number(cota_json *json, const char *key, double value);
void cota_json_bool(cota_json *json, const char *key, bool value);

#endif
