/* The method `blend`: a weighted mean of other methods' surfaces. */
#include "core/base/memory.h"
#include "core/fit/fit.h"
#include "core/fit/method_table.h"
#include "core/methods/kernels/kriging.h"

#include <string.h>

#define NOTHING(name)
#define POSITION(name) MEMBER_##name,
#define WEIGHT(name) {#name, COTA_PARAM_NUMBER, NULL, "weight of " #name, NULL, 0, 1e6},

enum { COTA_METHODS(NOTHING, POSITION) MEMBERS };

/* The members' weights come first. Each member takes those of the rest that it knows. */
static const cota_param blend_params[] = {
    COTA_METHODS(NOTHING, WEIGHT) /* one for each member */
    COTA_SMOOTHING_PARAM,
    {"lambda", COTA_PARAM_NUMBER, "0", "of the spline: trades fit for smoothness", NULL, 0, 1},
    COTA_COVARIANCE_PARAMS,
    COTA_ADAPT_PARAM,
    {0},
};

typedef struct {
    cota_surface base;
    cota_surface *members[MEMBERS];
    double weights[MEMBERS]; /* they sum to 1 */
    int count;
} blend_surface;

/* Copies the given values of the parameters that both methods have. */
static void pass_on(const cota_params *from, cota_params *to)
{
    const cota_param *source = from->method->params, *target = to->method->params;
    for (int i = 0; source && source[i].name; i++)
        for (int j = 0; from->values[i].given && target && target[j].name; j++)
            if (strcmp(source[i].name, target[j].name) == 0)
                to->values[j] = from->values[i];
}

static cota_sample sample(const cota_surface *self, cota_cursor *cursor, double x, double y)
{
    const blend_surface *blend = (const blend_surface *)self;
    cota_sample sum = {0};
    for (int i = 0; i < blend->count; i++) {
        cota_cursor own = {cursor->triangle, COTA_NONE};
        cota_sample part = blend->members[i]->ops->sample(blend->members[i], &own, x, y);
        sum.z += blend->weights[i] * part.z;
        sum.dzdx += blend->weights[i] * part.dzdx;
        sum.dzdy += blend->weights[i] * part.dzdy;
    }
    return sum;
}

static cota_status fill(const cota_surface *self, cota_context *ctx, const cota_window *window,
                        double *z)
{
    const blend_surface *blend = (const blend_surface *)self;
    size_t cells = (size_t)window->cols * (size_t)window->rows;
    double *part = cota_alloc(cells, sizeof *part);
    if (!part)
        return cota_fail_memory(ctx, "a window of the raster");
    cota_status status = COTA_OK;
    for (int i = 0; status == COTA_OK && i < blend->count; i++) {
        status = cota_surface_fill(ctx, blend->members[i], window, part);
        for (size_t cell = 0; status == COTA_OK && cell < cells; cell++)
            z[cell] += blend->weights[i] * part[cell];
    }
    free(part);
    return status;
}

static void destroy(cota_surface *self)
{
    blend_surface *blend = (blend_surface *)self;
    for (int i = 0; i < blend->count; i++)
        cota_surface_free(blend->members[i]);
    free(blend);
}

static double weight_of(const cota_params *params, int member)
{
    return params->values[member].given ? params->values[member].numbers[0] : 0;
}

static cota_status fit_members(cota_context *ctx, blend_surface *blend)
{
    cota_params *params = &blend->base.params;
    double total = 0;
    for (int i = 0; i < MEMBERS; i++)
        total += weight_of(params, i);
    if (total == 0)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "every weight of the blend is 0.\n"
                         "Give some, as in blend:tps=2:natural_neighbor=1.");
    for (int i = 0; i < MEMBERS; i++) {
        if (weight_of(params, i) == 0)
            continue;
        cota_params member;
        COTA_TRY(cota_params_parse(ctx, blend_params[i].name, &member));
        pass_on(params, &member);
        cota_surface **surface = &blend->members[blend->count];
        COTA_TRY(cota_surface_fit_site(ctx, blend->base.site, &member, surface));
        pass_on(&(*surface)->params, params);
        blend->weights[blend->count++] = weight_of(params, i) / total;
    }
    return COTA_OK;
}

static cota_status blend_fit(cota_context *ctx, const cota_site *site, const cota_params *params,
                             cota_surface **out)
{
    static const cota_surface_ops ops = {.sample = sample, .fill = fill, .destroy = destroy};
    blend_surface *blend = cota_alloc_zero(1, sizeof *blend);
    if (!blend)
        return cota_fail_memory(ctx, "the surface");
    cota_surface_init(&blend->base, &ops, site, params);
    bool has_weights = false;
    for (int i = 0; i < MEMBERS; i++)
        has_weights |= params->values[i].given;
    if (!has_weights) {
        cota_param_set(&blend->base.params, "natural_neighbor", 0.5);
        cota_param_set(&blend->base.params, "tps", 0.5);
    }
    cota_status status = fit_members(ctx, blend);
    if (status == COTA_OK)
        *out = &blend->base;
    else
        destroy(&blend->base);
    return status;
}

const cota_method cota_method_blend = {
    .name = "blend",
    .title = "a blend of methods",
    .summary = "a weighted mean of methods; with no weights, of tps and natural_neighbor",
    .params = blend_params,
    .site = COTA_SITE_MESH,
    .flags = COTA_METHOD_CHOOSES,
    .fit = blend_fit,
};
