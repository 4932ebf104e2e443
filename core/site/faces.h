/* The faces of a 3D model, made into the triangles of a surface with one height at each place. */
#ifndef COTA_SITE_FACES_H
#define COTA_SITE_FACES_H

#include "core/mesh/box_grid.h"
#include "core/mesh/mesh.h"

enum { COTA_MOST_FACE_CORNERS = 1024 };

/* Start from zero. */
typedef struct cota_faces {
    cota_point *points;
    size_t point_count, point_capacity;
    uint32_t *corners; /* three for each triangle */
    size_t count, corner_capacity;
} cota_faces;

cota_status cota_faces_add_point(cota_context *ctx, cota_faces *faces, cota_point point);

/* Cuts a polygon of those points into triangles, and spoils `corners`. */
cota_status cota_faces_add_polygon(cota_context *ctx, cota_faces *faces, uint32_t *corners,
                                   size_t count);

/* Leaves what is seen from above. Faces that are upright or lie under others go, with the points
 * that only they use, and `hidden` counts the latter. The ground at the foot of a wall is moved a
 * hair away from its top. Triangles become counter-clockwise. */
cota_status cota_faces_flatten(cota_context *ctx, cota_faces *faces, size_t *hidden);

void cota_faces_free(cota_faces *faces);

/* Finds the triangles over a place. It borrows the points and the corners. */
typedef struct cota_face_index {
    const cota_point *points;
    const uint32_t *corners;
    cota_box *boxes;
    cota_box_grid grid;
} cota_face_index;

/* Makes the triangles counter-clockwise, and drops those with no area in plan. Free the index even
 * if this fails. */
cota_status cota_face_index_build(cota_context *ctx, cota_faces *faces, cota_face_index *out);
bool cota_face_index_holds(const cota_face_index *index, const cota_point *place);
void cota_face_index_free(cota_face_index *index);

#endif
