/* zmin and zmax for any method. Heights near a bound are bent toward it, so that the surface meets
 * it with no kink. Around a point in that zone the bending fades out, so the point is still met. */
#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/fit/wrappers.h"

/* The default width of the zone, as a share of the relief. A height moves by up to 0.15 of it. */
#define EASING_SHARE 0.04

typedef struct {
    cota_surface base;
    cota_surface *inner;
    cota_range bounds;
    double width;
    cota_kdtree *tree; /* of the site's points; NULL if none is in the zone */
    double *radius2;   /* of the disc around each point that is in the zone, else 0 */
} bounded;

/* For a distance d inside a bound: what the bending adds to it, and that amount's derivative. */
static double bending(double d, double width, double *rate)
{
    if (d <= 0 || d >= width) {
        *rate = d <= 0 ? -1 : 0;
        return cota_max(-d, 0);
    }
    double t = d / width;
    *rate = (1 - t) * (3 * t - 1);
    return -d * (1 - t) * (1 - t);
}

double cota_ease_within(cota_range bounds, double width, double z)
{
    double rate;
    z += bending(z - bounds.low, width, &rate) - bending(bounds.high - z, width, &rate);
    return isnan(z) ? z : cota_clamp(z, bounds.low, bounds.high);
}

static bool is_in_zone(const bounded *s, double z)
{
    return z > s->bounds.low && z < s->bounds.high &&
           cota_min(z - s->bounds.low, s->bounds.high - z) < s->width;
}

/* The zone's width at a place, with its gradient. At a point it narrows to leave the point out. The
 * discs reach half way to the next point, so only the nearest one counts. */
static cota_sample width_at(const bounded *s, double x, double y)
{
    cota_neighbour nearest;
    if (!s->tree || !cota_kdtree_nearest(s->tree, x, y, 1, INFINITY, NULL, &nearest) ||
        !(nearest.distance2 < s->radius2[nearest.index]))
        return (cota_sample){s->width, 0, 0};
    const cota_point *p = &s->base.site->points[nearest.index];
    double less = s->width - cota_min(p->z - s->bounds.low, s->bounds.high - p->z);
    double t = 1 - nearest.distance2 / s->radius2[nearest.index],
           rate = 4 * less * t / s->radius2[nearest.index];
    return (cota_sample){s->width - less * t * t, rate * (x - p->x), rate * (y - p->y)};
}

static cota_sample ease(const bounded *s, cota_sample at, double x, double y)
{
    if (!is_in_zone(s, at.z))
        return at.z <= s->bounds.low    ? (cota_sample){s->bounds.low, 0, 0}
               : at.z >= s->bounds.high ? (cota_sample){s->bounds.high, 0, 0}
                                        : at;
    cota_sample width = width_at(s, x, y);
    double sign = at.z - s->bounds.low < s->bounds.high - at.z ? 1 : -1, rate;
    double d = sign > 0 ? at.z - s->bounds.low : s->bounds.high - at.z,
           t = cota_min(d / width.z, 1);
    double change = sign * bending(d, width.z, &rate), by_width = -2 * sign * t * t * (1 - t);
    return (cota_sample){cota_clamp(at.z + change, s->bounds.low, s->bounds.high),
                         (1 + rate) * at.dzdx + by_width * width.dzdx,
                         (1 + rate) * at.dzdy + by_width * width.dzdy};
}

static cota_sample sample(const cota_surface *self, cota_cursor *cursor, double x, double y)
{
    const bounded *s = (const bounded *)self;
    return ease(s, s->inner->ops->sample(s->inner, cursor, x, y), x, y);
}

static cota_status fill(const cota_surface *self, cota_context *ctx, const cota_window *window,
                        double *z)
{
    const bounded *s = (const bounded *)self;
    COTA_TRY(cota_surface_fill(ctx, s->inner, window, z));
    for (int row = 0; row < window->rows; row++)
        for (int col = 0; col < window->cols; col++, z++)
            *z = ease(s, (cota_sample){*z}, cota_window_x(window, col), cota_window_y(window, row))
                     .z;
    return COTA_OK;
}

static cota_status fill_error(const cota_surface *self, cota_context *ctx,
                              const cota_window *window, double *error)
{
    return cota_surface_fill_error(ctx, ((const bounded *)self)->inner, window, error);
}

static void destroy(cota_surface *self)
{
    bounded *s = (bounded *)self;
    cota_kdtree_free(s->tree);
    free(s->radius2);
    cota_surface_free(s->inner);
    free(s);
}

static cota_status find_discs(cota_context *ctx, bounded *s)
{
    const cota_site *site = s->base.site;
    for (size_t i = 0; i < site->count; i++) {
        const cota_point *p = &site->points[i];
        if (!is_in_zone(s, p->z))
            continue;
        if (!s->tree) {
            if (!(s->radius2 = cota_alloc_zero(site->count, sizeof *s->radius2)))
                return cota_fail_memory(ctx, "the bounds");
            COTA_TRY(cota_kdtree_build(ctx, site->points, site->count, &s->tree));
        }
        cota_neighbour near[2];
        if (cota_kdtree_nearest(s->tree, p->x, p->y, 2, INFINITY, NULL, near) == 2)
            s->radius2[i] = near[1].distance2 / 4;
    }
    return COTA_OK;
}

cota_status cota_surface_bound(cota_context *ctx, cota_surface **surface)
{
    static const cota_surface_ops ops = {
        .sample = sample, .fill = fill, .fill_error = fill_error, .destroy = destroy};
    cota_surface *inner = *surface;
    cota_params *params = &inner->params;
    cota_range bounds = cota_params_bounds(params);
    if (isinf(bounds.low) && isinf(bounds.high))
        return COTA_OK;
    /* Flat triangles never pass their points, and should stay flat. */
    bool is_within = (params->method->flags & COTA_METHOD_TIN) && inner->z_min >= bounds.low &&
                     inner->z_max <= bounds.high;
    if (!cota_param_given(params, "easing")) {
        double width = is_within ? 0 : EASING_SHARE * (inner->z_max - inner->z_min);
        cota_param_set(params, "easing",
                       cota_round_to_digits(cota_min(width, (bounds.high - bounds.low) / 4), 2));
    }
    double width = cota_min(cota_param_number(params, "easing"), (bounds.high - bounds.low) / 2);
    if ((params->method->flags & COTA_METHOD_BOUNDED) || (is_within && width == 0))
        return COTA_OK;
    bounded *s = cota_alloc_zero(1, sizeof *s);
    if (!s)
        return cota_fail_memory(ctx, "the bounds");
    cota_surface_init_over(&s->base, &ops, inner);
    s->base.self_masking = true;
    s->base.z_min = cota_clamp(inner->z_min, bounds.low, bounds.high);
    s->base.z_max = cota_clamp(inner->z_max, bounds.low, bounds.high);
    s->inner = inner;
    s->bounds = bounds;
    s->width = width;
    *surface = &s->base;
    return find_discs(ctx, s);
}

void cota_warn_of_bounds(cota_context *ctx, const cota_site *site, const cota_params *params)
{
    cota_range bounds = cota_params_bounds(params);
    if ((params->method->flags & COTA_METHOD_STATISTIC) ||
        (site->z_min >= bounds.low && site->z_max <= bounds.high))
        return;
    size_t count = 0;
    for (size_t i = 0; i < site->count; i++)
        count += cota_site_is_measured(site, i) &&
                 (site->points[i].z < bounds.low || site->points[i].z > bounds.high);
    if (count)
        cota_warn(ctx,
                  "%zu %s outside -zmin and -zmax, so the surface misses %s. The heights run from "
                  "%.10g to %.10g.",
                  count, count == 1 ? "point lies" : "points lie", count == 1 ? "it" : "them",
                  site->z_min, site->z_max);
}
