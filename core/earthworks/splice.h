/* Parts of triangulated surfaces, put together as one survey. */
#ifndef COTA_EARTHWORKS_SPLICE_H
#define COTA_EARTHWORKS_SPLICE_H

#include "core/earthworks/terrain.h"

/* Start from zero. */
typedef struct cota_splice {
    cota_point *points;
    size_t count, capacity;
    cota_lines_builder hard, soft;
} cota_splice;

typedef bool (*cota_place_test)(double x, double y, const void *user);

typedef struct cota_splice_part {
    const cota_mesh *mesh;
    cota_lines seam;       /* where the part ends, with a vertex on each edge that it crosses */
    cota_place_test keeps; /* NULL: everywhere */
    const void *user;
    /* Fixed edges stay as they are. Others are fixed at least as firmly as these say. */
    cota_edge_kind everywhere, at_seam, on_boundary;
} cota_splice_part;

/* Adds the points and the edges of the part, and its seam as breaklines. With all the edges at the
 * seam fixed, the same flat triangles come back. */
cota_status cota_splice_add(cota_context *ctx, cota_splice *splice, const cota_splice_part *part);

/* Replaces the points, lines and faces of `survey`, which keeps its rules. With a `domain` test the
 * result is given as faces: those whose centroids pass. */
cota_status cota_splice_finish(cota_context *ctx, cota_splice *splice, cota_place_test domain,
                               const void *user, cota_survey_data *survey);

void cota_splice_free(cota_splice *splice);

/* The triangles of a mesh whose centroids pass, as the points, faces and breaklines of `out`. Free
 * it after a failure too. */
cota_status cota_faces_of_mesh(cota_context *ctx, const cota_mesh *mesh, cota_place_test domain,
                               const void *user, cota_survey_data *out);

/* A cota_place_test: whether the place is in the domain of a cota_mesh. */
bool cota_is_on_mesh(double x, double y, const void *mesh);

#endif
