/* A surface less its base, as a surface of its own that can be contoured. */
#ifndef COTA_EARTHWORKS_DIFFERENCE_H
#define COTA_EARTHWORKS_DIFFERENCE_H

#include "core/earthworks/terrain.h"

/* Everything is borrowed, and must outlive the difference. */
typedef struct cota_difference_request {
    const cota_terrain *surface;
    const cota_terrain *const *bases;
    size_t base_count;
    cota_lines outlines; /* around the places where each base holds; they do not touch */
    /* The base that holds at a place, on its outline too; NULL if none does. Thread-safe. */
    const cota_terrain *(*base_at)(double x, double y, const void *user);
    const void *user;
    bool is_depth; /* z counts downwards, so the rise is the base less the surface */
} cota_difference_request;

/* Between flat triangles the result is made of flat triangles, and is exact. */
cota_status cota_difference_fit(cota_context *ctx, const cota_difference_request *request,
                                cota_surface **out);

#endif
