/* The names and descriptions of points, in an array parallel to theirs. */
#ifndef COTA_BASE_LABELS_H
#define COTA_BASE_LABELS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct cota_point_label {
    const char *name, *description; /* UTF-8; empty if there is none */
    long long row;                  /* the line, row or feature id, for messages */
} cota_point_label;

/* Start from zero. Points past `count` have no label. */
typedef struct cota_point_labels {
    struct cota_stored_label {
        size_t name, description; /* offsets into `text` */
        long long row;
    } * items;
    size_t count, capacity;
    char *text; /* starts with the empty string */
    size_t text_size, text_capacity;
} cota_point_labels;

/* Its text is valid until the labels next change. */
static inline cota_point_label cota_point_labels_at(const cota_point_labels *labels, size_t index)
{
    if (index >= labels->count)
        return (cota_point_label){"", "", 0};
    const struct cota_stored_label *item = &labels->items[index];
    return (cota_point_label){labels->text + item->name, labels->text + item->description,
                              item->row};
}

/* These give false if memory is out. */

bool cota_point_labels_add(cota_point_labels *labels, cota_point_label label);

/* The same from text that is not terminated. */
bool cota_point_labels_add_sized(cota_point_labels *labels, const char *name, size_t name_size,
                                 const char *description, size_t description_size, long long row);

/* Adds empty labels until there are `count`. */
bool cota_point_labels_pad(cota_point_labels *labels, size_t count);

/* Adds all of `more`, whose rows are counted from `first_row`. */
bool cota_point_labels_append(cota_point_labels *labels, const cota_point_labels *more,
                              long long first_row);

/* Empties the labels, and keeps their memory. */
void cota_point_labels_clear(cota_point_labels *labels);

void cota_point_labels_free(cota_point_labels *labels);

#endif
