/* The edges of all the terrains are laid into one triangulation, which finds where they cross. */
#include "core/earthworks/difference.h"

#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/fit/fit.h"

/* With more triangles than this the overlay would take gigabytes, and the difference is sampled. */
enum { MOST_OVERLAID = 400000 };

typedef struct {
    cota_surface base;
    cota_difference_request request;
} difference;

static cota_sample rise_over(const cota_terrain *surface, const cota_terrain *base,
                             cota_cursor cursor[2], double x, double y)
{
    if (!base)
        return (cota_sample){NAN, NAN, NAN};
    cota_sample a = cota_terrain_sample(surface, &cursor[0], x, y);
    cota_sample b = cota_terrain_sample(base, &cursor[1], x, y);
    double rise = a.z - b.z;
    /* A crossing's place is rounded, which on a slope shows as a height. */
    double noise = COTA_HEIGHT_ROUNDING + 4e-16 * (fabs(x) + fabs(y));
    return (cota_sample){fabs(rise) <= noise ? 0 : rise, a.dzdx - b.dzdx, a.dzdy - b.dzdy};
}

/* The base is the triangle's. Rounding may put a place on its edge off a terrain, so the place is
 * moved inwards until it has a value. */
static cota_sample rise_in(const cota_difference_request *request, const cota_mesh *mesh,
                           uint32_t triangle, double x, double y)
{
    static const double shares[] = {0, 1e-9, 1e-6, 1e-3, 1};
    cota_point centre = cota_triangle_centroid(mesh, triangle);
    const cota_terrain *base = request->base_at(centre.x, centre.y, request->user);
    cota_cursor cursor[2] = {COTA_CURSOR_START, COTA_CURSOR_START};
    cota_sample rise = {NAN, NAN, NAN};
    for (size_t i = 0; i < COTA_COUNT(shares) && isnan(rise.z); i++)
        rise = rise_over(request->surface, base, cursor, x + shares[i] * (centre.x - x),
                         y + shares[i] * (centre.y - y));
    return request->is_depth ? (cota_sample){0 - rise.z, -rise.dzdx, -rise.dzdy} : rise;
}

static cota_sample sample(const cota_surface *self, cota_cursor *cursor, double x, double y)
{
    return rise_in(&((const difference *)self)->request, self->mesh, cursor->triangle, x, y);
}

static void destroy(cota_surface *self) { free(self); }

static bool has_rise(const cota_mesh *mesh, uint32_t triangle, void *request)
{
    cota_point centre = cota_triangle_centroid(mesh, triangle);
    return !isnan(rise_in(request, mesh, triangle, centre.x, centre.y).z);
}

/* Adds the mesh's points, and all of its edges or only those that bound or crease it. */
static cota_status add_mesh(cota_context *ctx, const cota_mesh *mesh, bool all,
                            cota_survey_data *survey, cota_lines_builder *edges)
{
    if (!mesh)
        return COTA_OK;
    cota_point *points =
        cota_resize(survey->points, survey->count + mesh->point_count, sizeof *points);
    if (!points)
        return cota_fail_memory(ctx, "the difference");
    survey->points = points;
    for (uint32_t i = 0; i < mesh->point_count; i++)
        points[survey->count++] = (cota_point){mesh->points[i].x, mesh->points[i].y, 0};
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        bool is_wanted = all || (mesh->edge_kind && mesh->edge_kind[e] != COTA_EDGE_FREE);
        if (!cota_mesh_in_domain(mesh, e / 3) ||
            !(cota_mesh_on_boundary(mesh, e) || (is_wanted && e < mesh->twin[e])))
            continue;
        const cota_point *a = cota_edge_point(mesh, e),
                         *b = cota_edge_point(mesh, cota_edge_next(e));
        COTA_TRY(cota_lines_add(ctx, edges, (cota_point[]){{a->x, a->y, 0}, {b->x, b->y, 0}}, 2));
    }
    return COTA_OK;
}

static bool can_be_exact(const cota_difference_request *request)
{
    size_t triangles = request->surface->mesh->triangle_count;
    bool is_curved = request->surface->is_curved;
    for (size_t i = 0; i < request->base_count; i++) {
        triangles += request->bases[i]->mesh ? request->bases[i]->mesh->triangle_count : 0;
        is_curved |= request->bases[i]->is_curved;
    }
    return !is_curved && triangles <= MOST_OVERLAID;
}

static cota_status overlay(cota_context *ctx, const cota_difference_request *request, bool all,
                           cota_site **out)
{
    cota_survey_data survey = {0};
    cota_lines_builder edges = {0};
    cota_status status = add_mesh(ctx, request->surface->mesh, all, &survey, &edges);
    for (size_t i = 0; status == COTA_OK && i < request->base_count; i++)
        status = add_mesh(ctx, request->bases[i]->mesh, all, &survey, &edges);
    survey.softlines = edges.lines;
    if (status == COTA_OK)
        status = cota_lines_append(ctx, &survey.softlines, &request->outlines);
    if (status == COTA_OK)
        status = cota_triangulate_quietly(ctx, &survey, out);
    cota_survey_free(&survey);
    return status == COTA_OK ? cota_site_keep(ctx, *out, has_rise, (void *)request) : status;
}

static cota_status set_heights(cota_context *ctx, const cota_difference_request *request,
                               cota_site *site)
{
    const cota_mesh *mesh = site->mesh;
    bool *is_set = cota_alloc_zero(site->count, sizeof *is_set);
    if (!is_set)
        return cota_fail_memory(ctx, "the difference");
    site->z_min = INFINITY;
    site->z_max = -INFINITY;
    site->box = cota_box_empty();
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        if (is_set[mesh->vertex[e]] || !cota_mesh_in_domain(mesh, e / 3))
            continue;
        cota_point *p = &site->points[mesh->vertex[e]];
        p->z = rise_in(request, mesh, e / 3, p->x, p->y).z;
        is_set[mesh->vertex[e]] = true;
        site->z_min = cota_min(site->z_min, p->z);
        site->z_max = cota_max(site->z_max, p->z);
        cota_box_add(&site->box, p->x, p->y);
    }
    free(is_set);
    return site->z_min <= site->z_max
               ? COTA_OK
               : cota_fail(ctx, COTA_ERROR_DATA, "the surface and its base do not overlap.");
}

cota_status cota_difference_fit(cota_context *ctx, const cota_difference_request *request,
                                cota_surface **out)
{
    static const cota_surface_ops ops = {.sample = sample, .destroy = destroy};
    bool is_exact = can_be_exact(request);
    cota_params linear;
    cota_site *site = NULL;
    cota_status status = cota_params_parse(ctx, "linear", &linear);
    if (status == COTA_OK)
        status = overlay(ctx, request, is_exact, &site);
    if (status == COTA_OK)
        status = set_heights(ctx, request, site);
    if (status == COTA_OK && is_exact)
        return cota_surface_fit_owned_site(ctx, site, &linear, out);
    difference *d = status == COTA_OK ? cota_alloc_zero(1, sizeof *d) : NULL;
    if (!d) {
        cota_site_free(site);
        return status == COTA_OK ? cota_fail_memory(ctx, "the difference") : status;
    }
    cota_surface_init(&d->base, &ops, site, &linear);
    d->base.owned_site = site;
    d->request = *request;
    *out = &d->base;
    return COTA_OK;
}
