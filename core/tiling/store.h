/* A survey too large for memory: its points lie in buckets that are read one at a time. */
#ifndef COTA_TILING_STORE_H
#define COTA_TILING_STORE_H

#include "core/base/geometry.h"
#include "core/base/survey.h"

enum { COTA_BUCKET_POINTS = 4096 };

/* Points near one another. They are numbered from `first`; points at one x,y are numbered in the
 * order in which they were read. */
typedef struct cota_bucket {
    cota_box box;
    uint64_t first, count;
} cota_bucket;

typedef struct cota_numbered_point {
    cota_point at;
    uint64_t number;
} cota_numbered_point;

typedef struct cota_store {
    cota_bucket *buckets;
    size_t bucket_count;
    cota_status (*read)(cota_context *ctx, const cota_bucket *bucket, cota_point *out, void *user);
    void *user;
    cota_numbered_point *hull; /* the corners of the points' convex hull, counter-clockwise */
    size_t hull_count;
    cota_box box; /* of the points and the lines */
    double spacing;
    cota_survey_data rest; /* the lines and the rules, which every tile has whole; no points */
} cota_store;

uint64_t cota_store_count(const cota_store *store);

/* Frees the arrays and zeroes the struct. */
void cota_store_free(cota_store *store);

typedef struct cota_point_list {
    cota_point *items;
    size_t count, capacity;
} cota_point_list;

/* Adds the points in the closed box to the list, in the order of their numbers, and stops once the
 * list has more than `limit`. */
cota_status cota_store_load(cota_context *ctx, const cota_store *store, const cota_box *box,
                            size_t limit, cota_point_list *list);

/* A survey of those points, which it takes over, with a copy of the store's lines and rules. */
cota_status cota_store_survey(cota_context *ctx, const cota_store *store, cota_point_list *points,
                              cota_survey_data *out);

/* Sorts a batch of points into buckets, stably, and gives each to `emit`. `scratch` is as long. */
cota_status cota_store_partition(cota_context *ctx, cota_point *points, cota_point *scratch,
                                 size_t count,
                                 cota_status (*emit)(cota_context *ctx, const cota_point *points,
                                                     size_t count, void *user),
                                 void *user);

/* Finds `hull`, reading only the buckets that may reach it. */
cota_status cota_store_find_hull(cota_context *ctx, cota_store *store);

#endif
