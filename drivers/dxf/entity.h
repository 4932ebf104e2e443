/* The entities of a DXF drawing, as runs of groups: a line with a code, and a line with a value. */
#ifndef COTA_DRIVERS_DXF_ENTITY_H
#define COTA_DRIVERS_DXF_ENTITY_H

#include "drivers/dxf/drawing.h"

typedef struct cota_dxf_group {
    int code;
    const char *start, *end; /* of both lines */
    const char *value;
    size_t size;    /* of the value, without blanks around it */
    long long line; /* of the value */
} cota_dxf_group;

/* With the vertices or attributes that follow it. The first group names its kind. */
typedef struct cota_dxf_entity {
    cota_dxf_group *groups;
    size_t count, capacity;
    size_t own_count; /* of the groups before its first vertex or attribute */
} cota_dxf_entity;

bool cota_dxf_is(const cota_dxf_group *group, const char *words);
double cota_dxf_number(const cota_dxf_group *group);

/* That of the first group with this code from `first` on, up to the next kind; else 0. */
double cota_dxf_find(const cota_dxf_entity *entity, size_t first, int code);

/* The entity's own first group with this code, or NULL. */
const cota_dxf_group *cota_dxf_group_of(const cota_dxf_entity *entity, int code);

/* Fails, with the line, where GDAL would read a part of a number, or 0 for a missing x or y. */
cota_status cota_dxf_check_numbers(cota_context *ctx, const cota_dxf_entity *entity);

/* Adding to the copy. These give false if memory is out. */
bool cota_dxf_copy(cota_drawing *out, const char *start, const char *end);
bool cota_dxf_print(cota_drawing *out, const char *format, ...) COTA_PRINTF(2, 3);

/* A point or a 3D polyline, on the layer of `entity` and in its colour. */
bool cota_dxf_put_line(cota_drawing *out, const cota_dxf_entity *entity, const cota_point *points,
                       size_t count, bool closed);

/* A 3DFACE, with four corners. */
bool cota_dxf_put_3dface(cota_drawing *out, const cota_dxf_entity *entity);

/* A TEXT, at the point that it is aligned to. */
bool cota_dxf_put_text(cota_drawing *out, const cota_dxf_entity *entity);

/* Each writes the entity in a form that GDAL reads with its heights, and sets `is_sound` unless it
 * makes no sense. */
bool cota_dxf_put_polyline(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound);
bool cota_dxf_put_mesh(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound);
bool cota_dxf_put_spline(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound);

/* The points in the groups of this code and of the two that are 10 and 20 above it, from group
 * `first` to before `end`, for the caller to free(). NULL if memory is out. */
cota_point *cota_dxf_points(const cota_dxf_entity *entity, size_t first, size_t end, int code,
                            size_t *count);

#endif
