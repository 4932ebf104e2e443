/* A data collector never rewrites its log. A point that is shot again, or deleted, gets a further
 * record under the same name. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "drivers/read/instruments/instruments.h"

#include <string.h>

static int compare_names(const cota_shot *a, const cota_shot *b)
{
    return a->job != b->job ? (a->job < b->job ? -1 : 1) : strcmp(a->name, b->name);
}

static int compare_shots(const void *first, const void *second)
{
    const cota_shot *a = *(cota_shot *const *)first, *b = *(cota_shot *const *)second;
    int order = compare_names(a, b);
    return order ? order : (a > b) - (a < b);
}

static bool differ(double a, double b) { return a != b && !(isnan(a) && isnan(b)); }

cota_status cota_field_book_keep_latest(cota_instrument_file *book)
{
    cota_shot **sorted = cota_alloc(book->count, sizeof(cota_shot *)), *held = NULL;
    if (!sorted)
        return cota_fail_memory(book->intake->ctx, "the points");
    for (size_t i = 0; i < book->count; i++)
        sorted[i] = &book->shots[i];
    qsort(sorted, book->count, sizeof(cota_shot *), compare_shots);
    cota_tally replaced = {0};
    double farthest = 0;
    for (size_t i = 0; i < book->count; i++) {
        cota_shot *shot = sorted[i];
        if (!held || held->is_deleted || !*shot->name || compare_names(held, shot) != 0) {
            held = shot;
            continue;
        }
        const cota_point *a = &held->point, *b = &shot->point;
        book->deleted += shot->is_deleted;
        if (!shot->is_deleted && (differ(a->x, b->x) || differ(a->y, b->y) || differ(a->z, b->z))) {
            cota_tally_add(&replaced, held->line);
            farthest = fmax(farthest, hypot(a->x - b->x, a->y - b->y));
        }
        *held = *shot;
        shot->is_deleted = true;
    }
    free(sorted);
    size_t kept = 0;
    for (size_t i = 0; i < book->count; i++)
        if (!book->shots[i].is_deleted)
            book->shots[kept++] = book->shots[i];
    book->count = kept;
    char places[COTA_TALLY_TEXT];
    cota_tally_describe(&replaced, "line", places);
    if (replaced.count)
        cota_warn(book->intake->ctx,
                  "%s: skipped %zu record%s (%s) that a later one of the same point replaces, up "
                  "to %.3f away.\nIf they are different points, give them different names.",
                  book->intake->path, replaced.count, replaced.count == 1 ? "" : "s", places,
                  farthest);
    return COTA_OK;
}
