#include "core/linework/code_table.h"

#include "core/base/memory.h"

#include <string.h>

/* Each group has the English codes and then the Spanish ones. docs/reference/codes.md lists them.
 */
static const struct {
    cota_use use;
    bool is_bare_ground;
    const char *codes;
} built_in[] = {
    {COTA_USE_BREAK, false,
     "BL BRK BRKL BREAK BREAKLINE GB GRADEBREAK "
     "TOP TOE TOB BOB TB BB TOS BOS TBANK BBANK TOPBANK TOEBANK BOTBANK BOTTOMBANK TOPSLOPE "
     "TOESLOPE CREST RIDGE BERM BANK "
     "DITCH DTCH DIT CLDITCH SWALE FL FLOWLINE THALWEG CREEK STREAM EW EOW EDGEWATER "
     "EP EOP EDGEPAVEMENT EA EOA EB EOB EC EOC EG EOG ER EOR ETW ES SHLD SHOULDER CL CLR CROWN "
     "CENTERLINE CENTRELINE "
     "CURB KERB KB TC TOC TK TOK BC BOC BK BOK TBC FC FOC TOPCURB TOPKERB GUT GUTTER LIP "
     "SW SWK SIDEWALK WALK BACKWALK FOOTPATH DW DWY DRIVEWAY "
     "WALL RETWALL RTW TW TOW BW BOW TOPWALL TOEWALL BOTWALL BOTTOMWALL "
     "LR ROTURA QUIEBRE TALUD CABEZA CAB CT CABEZATALUD CORONA HOMBRO PIE PIETALUD PATA CRESTA "
     "BERMA VAGUADA CUNETA CUN FONDOCUNETA ZANJA CANAL ACEQUIA ARROYO QUEBRADA CAUCE ORILLA "
     "EJE BORDE BV BORDEVIA BORDECAMINO BORDECALZADA CAMINO CALZADA CARRETERA ASFALTO ARCEN "
     "BORDILLO BORD BOR SARDINEL CORDON GUARNICION SOLERA ACERA VEREDA ANDEN BANQUETA "
     "MURO PIEMURO CABEZAMURO CORONAMURO"},
    {COTA_USE_SOFT, false, "SOFT SBL SOFTLINE CONTOUR SUAVE CURVANIVEL"},
    {COTA_USE_LINE, false,
     "FENCE FNC FEN FCE GATE HEDGE BLDG BLD BLG BUILDING HOUSE HSE SHED GARAGE DECK EAVE ROOF "
     "OHL OHW OHE OHP WIRE GUARDRAIL HANDRAIL PIPE BRIDGE TREELINE DRIPLINE STRIPE "
     "BDY BNDY BOUNDARY PL ROW "
     "CERCA CERCO VALLA VALLADO ALAMBRADA ALAMBRADO MALLA SETO EDIF EDIFICIO CASA CONSTRUCCION "
     "FACHADA NAVE ALERO TUBERIA PUENTE LINDE LINDERO LIMITE"},
    {COTA_USE_GROUND, true, "G GS GND GRD GROUND NG NS OG NGL GL TN TERRENO TERR SUELO"},
    {COTA_USE_GROUND, false,
     "SPOT SHOT SL SP SS TOPO ELEV XS XSEC GRASS GRAVEL CONC ASPH PAVE STEP STEPS "
     "TREE BUSH SHRUB STUMP POLE PP UP LP SIGN MH SMH SSMH SDMH MANHOLE RIM CB DI INLET GULLY WV "
     "GV VALVE WATERVALVE "
     "RELLENO REL COTA PR NATURAL ARBOL POSTE FAROLA POZO BUZON ARQUETA REGISTRO TAPA SUMIDERO "
     "VALVULA SENAL"},
    {COTA_USE_SKIP, false,
     "INV INVERT* IE IL SUMP SOFFIT OBV OBVERT TOPPIPE CULV CULVERT "
     "FH HYD HYDRANT FIREHYDRANT TOPNUT "
     "FF FFE FFL FLOOR FINFLOOR SILL THRESHOLD "
     "BM TBM BENCHMARK CP CTRL CONTROL TRAV STN STATION BASE BS BACKSIGHT CHK CHECK "
     "WSE WELL NOELEV NOZ DNC "
     "BATEA CLAVE FONDOPOZO FONDOBUZON FONDOARQUETA HIDRANTE HID NPT PISO UMBRAL "
     "BN BR BANCONIVEL EST ESTACION VERTICE"},
};

const char *cota_use_name(cota_use use)
{
    static const char *const names[] = {"break", "soft", "line", "ground", "skip"};
    return names[use];
}

/* The plain capital for the second byte of a letter that starts with 0xC3 in UTF-8; else 0. */
static char unaccented(char second)
{
    static const char accented[] = "\x81\x89\x8D\x93\x9A\x9C\x91", plain[] = "AEIOUUN";
    const char *found = second & ~0x20 ? strchr(accented, second & ~0x20) : NULL;
    return (char)(found ? plain[found - accented] : 0);
}

size_t cota_code_spell(const char *text, size_t length, char code[COTA_CODE_SIZE])
{
    size_t count = 0, i = 0;
    for (; i < length && count + 1 < COTA_CODE_SIZE; i++)
        if (text[i] == '\xC3' && i + 1 < length && unaccented(text[i + 1]))
            code[count++] = unaccented(text[++i]);
        else if (!strchr(" -_", text[i]))
            code[count++] = (char)(text[i] >= 'a' && text[i] <= 'z' ? text[i] - 32 : text[i]);
    while (i < length && count > 0 && (text[i] & 0xC0) == 0x80) /* no half of a character stays */
        count--, i--;
    code[count] = '\0';
    return count;
}

cota_status cota_code_table_set(cota_context *ctx, cota_code_table *table, const char *code,
                                cota_code_rule rule)
{
    char spelt[COTA_CODE_SIZE];
    size_t length = cota_code_spell(code, strlen(code), spelt);
    uint32_t number = COTA_RESERVE(table->rules, table->capacity, table->codes.count + 1)
                          ? cota_dictionary_add(&table->codes, spelt, length)
                          : COTA_NONE;
    if (number == COTA_NONE)
        return cota_fail_memory(ctx, "the code table");
    table->rules[number] = rule;
    if (length > 0 && spelt[length - 1] == '*')
        table->wildcard_lengths |= (uint64_t)1 << (length - 1);
    return COTA_OK;
}

cota_status cota_code_table_begin(cota_context *ctx, cota_code_table *table)
{
    *table = (cota_code_table){0};
    for (size_t group = 0; group < COTA_COUNT(built_in); group++)
        for (const char *at = built_in[group].codes; *at; at += strspn(at, " ")) {
            char code[COTA_CODE_SIZE] = "";
            at += cota_code_spell(at, strcspn(at, " "), code);
            cota_code_rule rule = {built_in[group].use, false, built_in[group].is_bare_ground,
                                   cota_look_of(code)};
            COTA_TRY(cota_code_table_set(ctx, table, code, rule));
        }
    return COTA_OK;
}

void cota_code_table_free(cota_code_table *table)
{
    cota_dictionary_free(&table->codes);
    free(table->rules);
    *table = (cota_code_table){0};
}

static const cota_code_rule *rule_of(const cota_code_table *table, const char *code, size_t length,
                                     bool is_users)
{
    uint32_t number = cota_dictionary_find(&table->codes, code, length);
    return number != COTA_NONE && table->rules[number].is_users == is_users ? &table->rules[number]
                                                                            : NULL;
}

const cota_code_rule *cota_code_table_find(const cota_code_table *table, const char *word,
                                           bool with_wildcards, size_t *code_length)
{
    size_t length = strlen(word), stem = length;
    while (stem > 0 && word[stem - 1] >= '0' && word[stem - 1] <= '9')
        stem--;
    for (int is_users = 1; is_users >= 0; is_users--) {
        const cota_code_rule *rule = rule_of(table, word, *code_length = length, is_users);
        if (!rule && stem > 0 && stem < length)
            rule = rule_of(table, word, *code_length = stem, is_users);
        for (size_t n = length + 1; !rule && with_wildcards && n-- > 0;)
            if (table->wildcard_lengths >> n & 1) {
                char pattern[COTA_CODE_SIZE];
                memcpy(pattern, word, n);
                pattern[n] = '*';
                rule = rule_of(table, pattern, n + 1, is_users);
                *code_length = n > stem ? n : stem ? stem : length;
            }
        if (rule)
            return rule;
    }
    *code_length = stem ? stem : length;
    return NULL;
}
