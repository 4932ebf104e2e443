/* How the things that a feature code stands for are drawn on a plan. */
#ifndef COTA_LINEWORK_LOOK_H
#define COTA_LINEWORK_LOOK_H

#define COTA_SYMBOL_NAMES "none|tree|bush|manhole|pole|lamp|hydrant|valve|gully|sign|control"

typedef enum cota_symbol {
    COTA_SYMBOL_CROSS, /* a plain shot */
    COTA_SYMBOL_TREE,
    COTA_SYMBOL_BUSH,
    COTA_SYMBOL_MANHOLE,
    COTA_SYMBOL_POLE,
    COTA_SYMBOL_LAMP,
    COTA_SYMBOL_HYDRANT,
    COTA_SYMBOL_VALVE,
    COTA_SYMBOL_GULLY,
    COTA_SYMBOL_SIGN,
    COTA_SYMBOL_CONTROL,
    COTA_SYMBOL_RINGED_CROSS, /* no code has this one or the next */
    COTA_SYMBOL_DOT,
    COTA_SYMBOL_COUNT
} cota_symbol;

#define COTA_STYLE_NAMES                                                                           \
    "plain|fence|hedge|wall|kerb|building|road_edge|centre_line|path|water|ditch|bank_top|bank_"   \
    "toe|service|boundary"

typedef enum cota_line_style {
    COTA_STYLE_PLAIN,
    COTA_STYLE_FENCE,
    COTA_STYLE_HEDGE,
    COTA_STYLE_WALL,
    COTA_STYLE_KERB,
    COTA_STYLE_BUILDING,
    COTA_STYLE_ROAD_EDGE,
    COTA_STYLE_CENTRE_LINE,
    COTA_STYLE_PATH,
    COTA_STYLE_WATER,
    COTA_STYLE_DITCH,
    COTA_STYLE_BANK_TOP,
    COTA_STYLE_BANK_TOE,
    COTA_STYLE_SERVICE,
    COTA_STYLE_BOUNDARY,
    COTA_STYLE_COUNT
} cota_line_style;

typedef struct cota_look {
    cota_symbol symbol;
    cota_line_style style;
    char legend[128]; /* empty: the usual words for the symbol or the style */
    char layer[96];   /* in CAD. Empty: the code itself */
} cota_look;

/* Of a code as cota_code_spell() gives it. It is plain if Cota does not know the code. */
cota_look cota_look_of(const char *code);

#endif
