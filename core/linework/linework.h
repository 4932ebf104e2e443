/* Field to finish: the lines that the points' descriptions call for, and the shots that are ground.
 */
#ifndef COTA_LINEWORK_LINEWORK_H
#define COTA_LINEWORK_LINEWORK_H

#include "core/base/survey.h"
#include "core/linework/code_table.h"

typedef struct cota_field_book {
    const cota_point *shots; /* in the order in which they were taken */
    size_t count;
    const cota_point_labels *labels;
    /* Names a shot in a message, as in "12 (line 13)". */
    void (*name)(size_t shot, char text[96], const void *user);

    cota_lines figures; /* drawn already; each replaces the strings of its code */
    const char *(*figure_name)(size_t figure, const void *user);
    const void *user;

    cota_xy scale;     /* the length of a unit of x and of y, in the unit of the offsets */
    double rise_scale; /* a vertical offset of 1, in the unit of the heights */
} cota_field_book;

typedef struct cota_code_tally {
    size_t shots, lines;
    bool is_left_out; /* it keeps some shot out of the surface */
    cota_use use;
    bool is_known; /* a code that is in no table is ground */
    bool has_figures;
    cota_look look;
} cota_code_tally;

typedef struct cota_figure {
    uint32_t code, string; /* in `codes` and `strings` */
    cota_use use;
    uint32_t first_shot, last_shot; /* COTA_NONE for one of the book's own figures */
    bool is_offset;
} cota_figure;

typedef struct cota_linework {
    cota_lines_builder drawn;
    cota_figure *figures; /* for each line */
    size_t figure_capacity;

    cota_dictionary codes, strings; /* such as EP, and EP1 */
    cota_code_tally *tallies;       /* for each code */
    size_t tally_capacity;

    bool *is_ground;      /* for each shot */
    size_t left_out;      /* the shots that are not */
    uint32_t *shot_codes; /* its first code with a symbol, else its first; or COTA_NONE */
} cota_linework;

/* Warns of every doubt. Free `out` after a failure too. */
cota_status cota_linework_build(cota_context *ctx, const cota_code_table *table,
                                const cota_field_book *book, cota_linework *out);
void cota_linework_free(cota_linework *linework);

/* Adds the breaklines and soft lines to the survey whose points were the shots, and takes out the
 * shots that are not ground. */
cota_status cota_linework_apply(cota_context *ctx, const cota_linework *linework,
                                cota_survey_data *survey);

#endif
