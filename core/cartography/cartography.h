/* What turns traced lines into a plan: specks dropped, a plotting order, labels. */
#ifndef COTA_CARTOGRAPHY_CARTOGRAPHY_H
#define COTA_CARTOGRAPHY_CARTOGRAPHY_H

#include "core/base/context.h"

/* Sets `depression` on the closed lines that have lower ground inside. */
void cota_contours_mark_depressions(cota_contours *contours);

/* Drops the lines shorter than `min_length` and gives their number. */
size_t cota_contours_drop_short(cota_contours *contours, double min_length);

/* Reorders the lines to keep a plotter's pen travel short. None is reversed. */
cota_status cota_contours_order(cota_context *ctx, cota_contours *contours);

/* How many steps from the first point on are the even chords of one arc, of a half circle at most;
 * 1 if there is no arc. `bulge` gets the tangent of a quarter of its angle, positive to the left.
 */
size_t cota_arc_chords(const cota_point *points, size_t count, double *bulge);

typedef struct cota_label {
    cota_xy at;   /* the middle of the text, on its line */
    double angle; /* of the baseline, in degrees counter-clockwise from east; the top is uphill */
    double width; /* of the text, on the ground */
    size_t line;  /* index into the lines */
} cota_label;

typedef struct cota_label_request {
    double height;      /* of the text, on the ground; 0: from the extent of the lines */
    double spacing;     /* between labels along a line; 0: from the height */
    double x_scale;     /* ground length of a unit of x, in units of y; 0: 1 */
    const bool *chosen; /* for each level: label it; NULL: all */
    /* If given, it is asked about places along a label's edges and middle, and each must be free.
     */
    bool (*is_free)(cota_xy at, const void *user);
    const void *user;
} cota_label_request;

typedef struct cota_labels {
    cota_label *items; /* from malloc */
    size_t count;
    double height;
} cota_labels;

/* A level as it is printed, and as its label's width is reckoned. */
typedef struct cota_level_text {
    char text[32];
} cota_level_text;

cota_level_text cota_level_print(double level);

/* Places labels on straight stretches, never overlapping. Along a line they are about the spacing
 * apart, and at least half of it. */
cota_status cota_labels_place(cota_context *ctx, const cota_contours *contours,
                              const cota_label_request *request, cota_labels *out);

#endif
