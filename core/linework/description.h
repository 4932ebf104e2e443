/* A point's description, read as feature codes with their string numbers and control words. */
#ifndef COTA_LINEWORK_DESCRIPTION_H
#define COTA_LINEWORK_DESCRIPTION_H

#include "core/linework/code_table.h"

enum { COTA_MAX_FEATURES = 8, COTA_MAX_OFFSETS = 8, COTA_MAX_CONSTRUCTIONS = 24 };

/* What control words say of a string at one shot. */
enum {
    COTA_BEGIN = 1 << 0,
    COTA_END = 1 << 1,
    COTA_CLOSE = 1 << 2,
    COTA_LETTER_C = 1 << 3, /* continues in Civil 3D, and closes in Trimble's software */
    COTA_CONTINUE = 1 << 4,
    COTA_BEGIN_CURVE = 1 << 5,
    COTA_END_CURVE = 1 << 6,
    COTA_ON_CURVE = 1 << 7,
    COTA_STOP_OFFSETS = 1 << 8,
    COTA_TRIMBLE_BEGIN = 1 << 9, /* beside COTA_BEGIN: it was spelt as Trimble's software does */
    COTA_CONSTRUCTS = 1 << 10,
    COTA_BAD_OFFSET = 1 << 11, /* or a bad construction */
    COTA_CIRCLE = 1 << 12,     /* the line that begins here is one */
    COTA_NO_JOIN = 1 << 13,
    COTA_NOT_GROUND = 1 << 14
};

/* Geometry that a description adds at its shot. */
typedef struct cota_construction {
    enum {
        COTA_TURN,      /* a square turn, to the right if the length is positive */
        COTA_EXTEND,    /* straight on */
        COTA_RECTANGLE, /* that wide to the right of the last side; NaN: one more square corner */
        COTA_RADIUS,    /* a circle round the shot */
        COTA_RECALL,    /* the named shot comes next; with no name, the last shot comes first */
        COTA_CONNECT    /* a line of its own to the named shot */
    } kind;
    double length;
    const char *name; /* in the description, and not terminated */
    size_t name_length;
} cota_construction;

typedef struct cota_offset {
    double right, up;
} cota_offset;

typedef struct cota_feature {
    char name[COTA_CODE_SIZE]; /* the code, and then the string number if there is one */
    size_t code_length;
    const cota_code_rule *rule; /* NULL for a code that is in no table */
    unsigned controls;
    int offset_count, construction_count;
    cota_offset offsets[COTA_MAX_OFFSETS];
    cota_construction constructions[COTA_MAX_CONSTRUCTIONS];
} cota_feature;

typedef struct cota_description {
    int count;
    cota_feature features[COTA_MAX_FEATURES];
    bool has_too_many;
    bool has_doubtful_remark; /* it opens with a code for what is not ground */
    bool is_ground;           /* the shot belongs in the surface */
} cota_description;

/* A few control words have another meaning, such as BC: begin curve, or back of curb. This gives a
 * bit for each that the text shows to have its other meaning in this survey. */
unsigned cota_description_opening(const char *text);

/* Takes any bytes. `codes_in_use` is the sum of cota_description_opening() over the survey. */
void cota_description_parse(const cota_code_table *table, unsigned codes_in_use, const char *text,
                            cota_description *out);

#endif
