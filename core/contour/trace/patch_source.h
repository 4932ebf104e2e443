/* Any surface as a list of elements, triangles or cells, that each give the tracer their facets. */
#ifndef COTA_CONTOUR_TRACE_PATCH_SOURCE_H
#define COTA_CONTOUR_TRACE_PATCH_SOURCE_H

#include "core/contour/trace/tracer_state.h"
#include "core/surface/surface.h"

typedef struct cota_patch_source {
    const cota_surface *surface;
    size_t element_count;
    void (*trace)(const struct cota_patch_source *source, size_t element, cota_trace_state *state);
    double tolerance_share; /* what the facets' own error leaves for tracing them */
    const cota_mesh *mesh;
    cota_site *own_site; /* holds the mesh of a surface that has none */
    double detail;       /* a length at which a sampled surface is known to bend; or 0 */
    int quarterings;
    struct cota_squares {
        cota_xy origin, step;
        size_t cols, rows;
        bool adaptive;
    } squares; /* of the grid tracer */
} cota_patch_source;

/* The surface's own triangular patches. */
void cota_source_of_patches(const cota_surface *surface, cota_patch_source *source);

/* Its bicubic cells, each as two facets of degree six. */
void cota_source_of_cells(const cota_surface *surface, cota_patch_source *source);

/* The flat facets of `recursive`, whose triangles are quartered `depth` times. */
void cota_source_of_quarters(const cota_surface *surface, int depth, cota_patch_source *source);

/* Cubic facets fitted to its heights and slopes, finer where a level is near. */
cota_status cota_source_of_samples(cota_context *ctx, const cota_surface *surface,
                                   cota_patch_source *source);

/* The grid tracer's regular mesh of samples. */
cota_status cota_source_of_grid(cota_context *ctx, const cota_surface *surface,
                                const cota_contour_request *request, double tolerance,
                                cota_patch_source *source);

/* Triangulates the box of a surface that has no mesh, with a vertex at each of its points. */
cota_status cota_patch_source_mesh_box(cota_context *ctx, cota_patch_source *source);

void cota_patch_source_free(cota_patch_source *source);

/* False if the triangle is not to be traced. Bit s of `boundaries` is set if boundaries are wanted
 * and the triangle beyond side s is not traced. */
bool cota_patch_source_triangle(const cota_patch_source *source, const cota_trace_options *options,
                                uint32_t triangle, cota_xy corner[3], unsigned *boundaries);

/* Whether it is in the domain, and wider than the rounding of its coordinates. */
bool cota_patch_source_has_room(const cota_mesh *mesh, uint32_t triangle);

/* The surface at a place in that triangle, remembered for a while. Its slopes are finite. */
cota_sample cota_patch_source_sample(const cota_surface *surface, cota_trace_state *state,
                                     cota_xy at, uint32_t triangle);

/* The one triangle in which a vertex, or half-edge e and its twin, are sampled. */
uint32_t cota_patch_source_vertex_triangle(const cota_mesh *mesh, uint32_t vertex);
uint32_t cota_patch_source_edge_triangle(const cota_mesh *mesh, uint32_t e);

/* In place of cota_section(), for a facet with no height at a corner. Its sound sides become
 * boundaries of the facets beyond them; if those are left out too, the two cancel. */
void cota_patch_source_skip_gap(cota_trace_state *state, const cota_facet *facet,
                                unsigned boundaries);

#endif
