/* Which points are left out together when a method is cross-validated. */
#ifndef COTA_ACCURACY_FOLDS_H
#define COTA_ACCURACY_FOLDS_H

#include "core/site/site.h"

enum {
    COTA_FOLD_COUNT = 10,
    COTA_FOLD_KEPT = 254,  /* in every fit: the hull, which spans the domain, and breaklines */
    COTA_FOLD_ABSENT = 255 /* in none: a suspected blunder */
};

typedef struct cota_folds {
    const cota_site *site;
    uint8_t *fold;   /* for each of the site's points */
    uint32_t *tests; /* the points that are predicted, ascending */
    size_t test_count;
    size_t sample_count;  /* points that are not absent */
    double cell_distance; /* three quarters of the domain is this near to a point */
    double block_size;    /* of the squares that are left out; 0: single points */
} cota_folds;

/* Folds whose points are about as far from the rest as cells are from the data. Folds are added
 * only until they hold `enough_tests`. Free them after a failure too. */
cota_status cota_folds_like_cells(cota_context *ctx, const cota_site *site, size_t enough_tests,
                                  cota_folds *folds);

/* Folds of single points that test all but those on breaklines. */
cota_status cota_folds_of_all(cota_context *ctx, const cota_site *site, cota_folds *folds);

void cota_folds_free(cota_folds *folds);

/* The sample without one fold, with the lines between the points that stay. */
cota_status cota_folds_site(cota_context *ctx, const cota_folds *folds, int fold, cota_site **out);

#endif
