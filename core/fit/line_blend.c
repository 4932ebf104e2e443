/* Breaklines for a method that has no triangles of its own to crease.
 *
 * The method is fitted to the points that are on no line, so far from the lines it is as it would
 * be without them. Within one triangle of a line the default surface takes over, and over the next
 * two they are blended. Both pass through the points there, so the blend does too. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/fit/method_table.h"
#include "core/fit/wrappers.h"
#include "core/methods/triangles/patch_surface.h"

/* The method sees both sides of a wall or a fault, and swings beside it. So there the default
 * reaches STEP_RINGS farther. */
enum { RINGS = 3, STEP_RINGS = 3 };

/* The default's weight at a point so many edges from a line. */
static const double WEIGHTS[RINGS + 1] = {1, 1, 0.5, 0};

typedef struct {
    cota_surface base;
    cota_surface *far;  /* the method's; NULL if too few points are off the lines */
    cota_surface *near; /* the default */
    /* The default's weight, as a C1 surface on the same triangles. */
    cota_patch_surface *weight;
    cota_site weight_site;
    cota_mesh weight_mesh;
} line_blend;

static cota_sample sample(const cota_surface *self, cota_cursor *cursor, double x, double y)
{
    const line_blend *s = (const line_blend *)self;
    cota_sample w = s->weight->base.ops->sample(&s->weight->base, cursor, x, y);
    if (w.z >= 1 || !s->far)
        return s->near->ops->sample(s->near, cursor, x, y);
    cota_sample far = s->far->ops->sample(s->far, &COTA_CURSOR_START, x, y);
    if (w.z <= 0)
        return far;
    cota_sample near = s->near->ops->sample(s->near, cursor, x, y);
    double more = near.z - far.z;
    return (cota_sample){far.z + w.z * more,
                         far.dzdx + w.z * (near.dzdx - far.dzdx) + w.dzdx * more,
                         far.dzdy + w.z * (near.dzdy - far.dzdy) + w.dzdy * more};
}

static cota_status fill(const cota_surface *self, cota_context *ctx, const cota_window *window,
                        double *z)
{
    const line_blend *s = (const line_blend *)self;
    COTA_TRY(cota_surface_fill(ctx, s->near, window, z));
    if (!s->far)
        return COTA_OK;
    size_t cells = (size_t)window->cols * (size_t)window->rows;
    double *far = cota_alloc(2 * cells, sizeof *far);
    if (!far)
        return cota_fail_memory(ctx, "a window of the raster");
    double *weight = far + cells;
    cota_status status = cota_surface_fill(ctx, s->far, window, far);
    if (status == COTA_OK)
        status = cota_surface_fill(ctx, &s->weight->base, window, weight);
    for (size_t i = 0; status == COTA_OK && i < cells; i++)
        if (weight[i] < 1 && !isnan(far[i]))
            z[i] = far[i] + weight[i] * (z[i] - far[i]);
    free(far);
    return status;
}

static cota_status fill_error(const cota_surface *self, cota_context *ctx,
                              const cota_window *window, double *error)
{
    const line_blend *s = (const line_blend *)self;
    if (!s->far)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "too few points are off the lines for an error measure.\nUse -alg linear "
                         "for a geometric index.");
    return cota_surface_fill_error(ctx, s->far, window, error);
}

static void destroy(cota_surface *self)
{
    line_blend *s = (line_blend *)self;
    cota_surface_free(s->far);
    cota_surface_free(s->near);
    if (s->weight)
        cota_surface_free(&s->weight->base);
    free(s->weight_site.points);
    free(s);
}

/* Digitised contours are data, which every method takes as points. */
static bool is_on_line(const cota_site *site, size_t point)
{
    return site->flags && (site->flags[point] & (COTA_ON_LINE | COTA_ON_STEP)) &&
           !(site->flags[point] & COTA_ON_CONTOUR);
}

static cota_status fit_far(cota_context *ctx, const cota_site *site, const cota_params *params,
                           line_blend *s)
{
    cota_survey_data survey = {cota_alloc(site->count, sizeof(cota_point))};
    if (!survey.points)
        return cota_fail_memory(ctx, "the points off the lines");
    for (size_t i = 0; i < site->count; i++)
        if (!is_on_line(site, i))
            survey.points[survey.count++] = site->points[i];
    cota_site *rest = NULL;
    cota_status status = cota_site_build(ctx, &survey, COTA_SITE_MESH, &rest);
    if (status != COTA_OK) /* too few, or all in line */
        return status == COTA_ERROR_DATA ? COTA_OK : status;
    rest->whole = site->whole;
    if ((status = params->method->fit(ctx, rest, params, &s->far)) == COTA_OK)
        s->far->owned_site = rest;
    else
        cota_site_free(rest);
    return status;
}

static cota_status fit_weight(cota_context *ctx, const cota_site *site, line_blend *s)
{
    const cota_mesh *mesh = site->mesh;
    cota_point *points = cota_alloc_copy(site->points, site->count, sizeof *points);
    if (!points)
        return cota_fail_memory(ctx, "the blend along the lines");
    s->weight_mesh = *mesh;
    s->weight_mesh.points = points;
    s->weight_mesh.edge_kind = NULL;
    s->weight_site = (cota_site){.points = points, .count = site->count, .mesh = &s->weight_mesh};
    for (size_t i = 0; i < site->count; i++)
        points[i].z = !is_on_line(site, i)            ? RINGS
                      : site->flags[i] & COTA_ON_STEP ? -STEP_RINGS
                                                      : 0;
    for (int ring = 1; ring < RINGS + STEP_RINGS; ring++)
        for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
            double *a = &points[mesh->vertex[e]].z, *b = &points[mesh->vertex[cota_edge_next(e)]].z;
            *a = cota_min(*a, *b + 1);
            *b = cota_min(*b, *a + 1);
        }
    for (size_t i = 0; i < site->count; i++)
        points[i].z = WEIGHTS[cota_greater((int)points[i].z, 0)];
    COTA_TRY(cota_patch_surface_new(ctx, &s->weight_site, &s->near->params, &cota_cubic_element,
                                    sizeof *s->weight, &s->weight));
    s->weight->slopes =
        (cota_slopes){cota_alloc_zero(site->count, sizeof(cota_xy)), .slot = mesh->vertex};
    return s->weight->slopes.first ? COTA_OK : cota_fail_memory(ctx, "the blend along the lines");
}

cota_status cota_fit_with_lines(cota_context *ctx, cota_site *site, const cota_params *params,
                                cota_surface **out)
{
    static const cota_surface_ops ops = {
        .sample = sample, .fill = fill, .fill_error = fill_error, .destroy = destroy};
    line_blend *s = cota_alloc_zero(1, sizeof *s);
    if (!s)
        return cota_fail_memory(ctx, "the surface");
    cota_surface_init(&s->base, &ops, site, params);
    s->base.self_masking = true;
    *out = &s->base;
    COTA_TRY(fit_far(ctx, site, params, s));
    if (s->far)
        s->base.params = s->far->params;
    const cota_method *usual = &cota_method_shape_preserving;
    COTA_TRY(usual->fit_changing(ctx, site, &(cota_params){usual}, &s->near));
    return fit_weight(ctx, site, s);
}
