/* One side of an earthwork: a fitted surface or a plane, with triangles that carry it. */
#ifndef COTA_EARTHWORKS_TERRAIN_H
#define COTA_EARTHWORKS_TERRAIN_H

#include "core/surface/surface.h"

/* Heights that differ by less than this are the same ground, apart from rounding. */
#define COTA_HEIGHT_ROUNDING 1e-9

typedef struct cota_terrain {
    const cota_surface *surface; /* NULL for a plane */
    const cota_mesh *mesh;       /* covers the domain; NULL for a plane, which has no end */
    bool is_curved; /* it must be sampled, and may have no value in parts of the mesh */

    cota_point origin; /* of a plane */
    cota_xy slope;

    cota_site *own_site;
    cota_surface *own_surface;
} cota_terrain;

static inline cota_terrain cota_terrain_level(double z) { return (cota_terrain){.origin.z = z}; }

/* Whether its mesh is its domain. Otherwise only a sample tells where it has a value. */
static inline bool cota_terrain_is_bounded(const cota_terrain *terrain)
{
    return terrain->surface && terrain->mesh == terrain->surface->mesh;
}

/* Borrows the surface. If it goes on past its points, it is carried as far as `extent`. */
cota_status cota_terrain_of(cota_context *ctx, const cota_surface *surface, cota_box extent,
                            cota_terrain *out);

/* Safe on a zeroed struct. */
void cota_terrain_free(cota_terrain *terrain);

/* NaN where there is no value. */
cota_sample cota_terrain_sample(const cota_terrain *terrain, cota_cursor *cursor, double x,
                                double y);

/* The same for a place that is known to be in a triangle of the mesh, or on its edge. */
cota_sample cota_terrain_sample_in(const cota_terrain *terrain, uint32_t triangle,
                                   cota_cursor *cursor, double x, double y);

/* Triangulates the rings of valid polygons. The triangles outside them are out of the domain. */
cota_status cota_triangulate_rings(cota_context *ctx, const cota_lines *rings, cota_site **out);

/* Triangulates lines, which may cross, and points, without notices. Takes over the survey. */
cota_status cota_triangulate_quietly(cota_context *ctx, cota_survey_data *survey, cota_site **out);

/* Takes the triangles for which `is_inside` is false out of the site's domain. */
cota_status cota_site_keep(cota_context *ctx, cota_site *site,
                           bool (*is_inside)(const cota_mesh *mesh, uint32_t triangle, void *user),
                           void *user);

#endif
