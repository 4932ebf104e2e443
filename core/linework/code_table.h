/* What each feature code is used for: the built-in table, and the user's on top of it. */
#ifndef COTA_LINEWORK_CODE_TABLE_H
#define COTA_LINEWORK_CODE_TABLE_H

#include "core/base/context.h"
#include "core/linework/dictionary.h"
#include "core/linework/look.h"

enum { COTA_CODE_SIZE = 48 }; /* bytes in a code, with its NUL; longer ones are cut */

#define COTA_USE_NAMES "break|soft|line|ground|skip"

typedef enum cota_use {
    COTA_USE_BREAK,
    COTA_USE_SOFT,
    COTA_USE_LINE, /* drawn, and not in the surface */
    COTA_USE_GROUND,
    COTA_USE_SKIP
} cota_use;

static inline bool cota_use_is_drawn(cota_use use) { return use <= COTA_USE_LINE; }
static inline bool cota_use_is_breakline(cota_use use) { return use <= COTA_USE_SOFT; }
const char *cota_use_name(cota_use use);

typedef struct cota_code_rule {
    cota_use use;
    bool is_users;
    bool is_bare_ground; /* it says "this is the ground", whatever stands there */
    cota_look look;
} cota_code_rule;

typedef struct cota_code_table {
    cota_dictionary codes; /* as cota_code_spell() gives them; some end in * */
    cota_code_rule *rules;
    size_t capacity;
    uint64_t wildcard_lengths; /* bit n: some code has n bytes before its * */
} cota_code_table;

/* Starts with the built-in codes. Free the table after a failure too. */
cota_status cota_code_table_begin(cota_context *ctx, cota_code_table *table);
void cota_code_table_free(cota_code_table *table);

/* Adds a code, or replaces its rule. */
cota_status cota_code_table_set(cota_context *ctx, cota_code_table *table, const char *code,
                                cota_code_rule rule);

/* Writes a code as it is compared: in capitals, without Spanish accents, spaces, - and _. Gives its
 * length. */
size_t cota_code_spell(const char *text, size_t length, char code[COTA_CODE_SIZE]);

/* The rule for a spelt word, or NULL. `code_length` receives its length without the string number.
 * The user's rules come first; then an exact code comes before a wildcard, and a long wildcard
 * before a short one. */
const cota_code_rule *cota_code_table_find(const cota_code_table *table, const char *word,
                                           bool with_wildcards, size_t *code_length);

#endif
