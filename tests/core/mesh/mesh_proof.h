/* Checks of a triangulation in GMP's exact rationals, which share no code with the mesh. */
#ifndef COTA_TESTS_MESH_PROOF_H
#define COTA_TESTS_MESH_PROOF_H

#include "core/site/site.h"

int rational_orient(const cota_point *a, const cota_point *b, const cota_point *c);
int rational_incircle(const cota_point *a, const cota_point *b, const cota_point *c,
                      const cota_point *d);

/* Fails the test unless the arrays are as mesh.h promises and tile a convex hull, and the circles
 * beside each free edge are empty. By Delaunay's lemma no circle then holds a point in sight. */
void prove_mesh(const cota_mesh *mesh);

/* A digest of the triangles' corners and edge kinds that ignores all numbering. */
uint64_t mesh_digest(const cota_mesh *mesh, double x0, double y0);

/* Builds a site from a copy of the survey. */
cota_status site_of(cota_context *ctx, const cota_survey_data *survey, cota_site_kind kind,
                    cota_site **out);

/* The same for a mesh, which must succeed and is proved. */
cota_site *proved_site(cota_context *ctx, const cota_survey_data *survey);

/* Builds and frees the mesh of a survey, for fail_each_allocation(). */
cota_status build_site(cota_context *ctx, void *survey);

/* A context that gathers its warnings. */
typedef struct listener {
    cota_context ctx;
    char heard[4096];
} listener;

cota_context *listen_to(listener *l);

/* The height of the site's triangles at a place; NaN outside their domain. */
double site_height(const cota_site *site, double x, double y);

void shuffle_points(cota_point *points, size_t count, uint64_t seed);

#endif
