#include "core/tiling/store.h"

#include "core/base/memory.h"
#include "core/base/survey.h"

enum { MOST_RESERVED = 1 << 22 };

uint64_t cota_store_count(const cota_store *store)
{
    const cota_bucket *last = store->bucket_count ? &store->buckets[store->bucket_count - 1] : NULL;
    return last ? last->first + last->count : 0;
}

void cota_store_free(cota_store *store)
{
    free(store->buckets);
    free(store->hull);
    cota_survey_free(&store->rest);
    *store = (cota_store){0};
}

cota_status cota_store_load(cota_context *ctx, const cota_store *store, const cota_box *box,
                            size_t limit, cota_point_list *list)
{
    /* Room that is never touched costs nothing, and growing costs a copy. */
    size_t most = list->count;
    for (size_t b = 0; b < store->bucket_count && most <= limit; b++)
        most += cota_box_meets(box, &store->buckets[b].box) ? store->buckets[b].count : 0;
    if (!COTA_RESERVE(list->items, list->capacity, most < MOST_RESERVED ? most : MOST_RESERVED))
        return cota_fail_memory(ctx, "a tile's points");
    for (size_t b = 0; b < store->bucket_count && list->count <= limit; b++) {
        const cota_bucket *bucket = &store->buckets[b];
        if (!cota_box_meets(box, &bucket->box))
            continue;
        if (!COTA_RESERVE(list->items, list->capacity, list->count + bucket->count))
            return cota_fail_memory(ctx, "a tile's points");
        cota_point *points = list->items + list->count;
        COTA_TRY(store->read(ctx, bucket, points, store->user));
        for (size_t i = 0; i < bucket->count; i++)
            if (cota_box_holds(box, points[i].x, points[i].y))
                list->items[list->count++] = points[i];
    }
    return cota_poll(ctx);
}

cota_status cota_store_survey(cota_context *ctx, const cota_store *store, cota_point_list *points,
                              cota_survey_data *out)
{
    cota_status status = cota_survey_copy(ctx, &store->rest, out);
    if (status == COTA_OK) {
        free(out->points);
        out->points = points->items;
        out->count = points->count;
    } else {
        free(points->items);
    }
    *points = (cota_point_list){0};
    return status;
}
