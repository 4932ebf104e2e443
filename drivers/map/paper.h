/* Sizes of paper, and the scales that are drawn on them. */
#ifndef COTA_DRIVERS_MAP_PAPER_H
#define COTA_DRIVERS_MAP_PAPER_H

#include "core/base/context.h"

#define COTA_PAPER_NAMES                                                                           \
    "auto|fit|A4|A3|A2|A1|A0|letter|tabloid|ANSI_A|ANSI_B|ANSI_C|ANSI_D|ANSI_E|ARCH_A|ARCH_B|"     \
    "ARCH_C|ARCH_D|ARCH_E|ARCH_E1"

/* A position in those names. */
typedef enum cota_paper {
    COTA_PAPER_AUTO,
    COTA_PAPER_FIT, /* the page takes the drawing's own shape */
    COTA_PAPER_A4,
    COTA_PAPER_A1 = COTA_PAPER_A4 + 3,
    COTA_PAPER_ANSI_A = COTA_PAPER_A4 + 7,
    COTA_PAPER_ANSI_D = COTA_PAPER_ANSI_A + 3
} cota_paper;

typedef struct cota_paper_size {
    const char *name;
    double shorter, longer; /* in points */
} cota_paper_size;

cota_paper_size cota_paper_size_of(cota_paper paper);

typedef struct cota_scale {
    double ratio;   /* 1:ratio; 0: none */
    bool is_inches; /* it is stated as so many feet to an inch */
} cota_scale;

/* Reads 500, 1:500 or 1in=60ft. NULL gives no scale. */
cota_status cota_scale_parse(cota_context *ctx, const char *text, cota_scale *out);

/* Points to a unit of so many metres. */
double cota_scale_points(cota_scale scale, double metres);

/* The largest usual scale that is not above `points` to a unit of so many metres. */
cota_scale cota_scale_within(double points, double metres, bool is_inches);

#endif
