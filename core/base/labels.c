#include "core/base/labels.h"

#include "core/base/memory.h"

#include <string.h>

static bool reserve(cota_point_labels *labels, size_t more_items, size_t more_text)
{
    if (!COTA_RESERVE(labels->items, labels->capacity, labels->count + more_items) ||
        !COTA_RESERVE(labels->text, labels->text_capacity, labels->text_size + more_text + 1) ||
        !labels->text)
        return false;
    if (labels->text_size == 0)
        labels->text[labels->text_size++] = '\0';
    return true;
}

static size_t store(cota_point_labels *labels, const char *text, size_t size)
{
    size_t offset = labels->text_size;
    if (size == 0)
        return 0;
    memcpy(labels->text + offset, text, size);
    labels->text[offset + size] = '\0';
    labels->text_size += size + 1;
    return offset;
}

bool cota_point_labels_add_sized(cota_point_labels *labels, const char *name, size_t name_size,
                                 const char *description, size_t description_size, long long row)
{
    if (!reserve(labels, 1, name_size + description_size + 2))
        return false;
    struct cota_stored_label *item = &labels->items[labels->count++];
    item->name = store(labels, name, name_size);
    item->description = store(labels, description, description_size);
    item->row = row;
    return true;
}

bool cota_point_labels_add(cota_point_labels *labels, cota_point_label label)
{
    return cota_point_labels_add_sized(labels, label.name, strlen(label.name), label.description,
                                       strlen(label.description), label.row);
}

bool cota_point_labels_pad(cota_point_labels *labels, size_t count)
{
    if (count > labels->count && !reserve(labels, count - labels->count, 0))
        return false;
    while (labels->count < count)
        labels->items[labels->count++] = (struct cota_stored_label){0};
    return true;
}

bool cota_point_labels_append(cota_point_labels *labels, const cota_point_labels *more,
                              long long first_row)
{
    if (more->count == 0)
        return true;
    if (!reserve(labels, more->count, more->text_size))
        return false;
    size_t shift = labels->text_size;
    memcpy(labels->text + shift, more->text, more->text_size);
    labels->text_size += more->text_size;
    for (const struct cota_stored_label *item = more->items; item < more->items + more->count;
         item++)
        labels->items[labels->count++] = (struct cota_stored_label){
            item->name + shift, item->description + shift, item->row + first_row};
    return true;
}

void cota_point_labels_clear(cota_point_labels *labels) { labels->count = labels->text_size = 0; }

void cota_point_labels_free(cota_point_labels *labels)
{
    free(labels->items);
    free(labels->text);
    *labels = (cota_point_labels){0};
}
