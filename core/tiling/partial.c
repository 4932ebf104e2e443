/* A global method fitted to the part of a survey that decides its heights over a box. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/fit/fit.h"
#include "core/mesh/index.h"
#include "core/noise/denoise.h"
#include "core/tiling/hull.h"
#include "core/tiling/skeleton.h"
#include "core/tiling/tile_surface.h"

/* A point's pull on a spline dies away within some twenty spacings, or a few widths of a gap. */
enum { MARGIN_SPACINGS = 24, CELLS_PER_MARGIN = 4, FEW_POINTS = 1000, SPARE_POINTS = 300000 };

/* In a wide gap a kernel's fit rests on far points, and differs unless they are pooled as they are
 * in the whole survey. That is worth the memory of this many. */
enum { MOST_WHOLE = 2000000 };

typedef struct {
    const cota_store *store;
    cota_numbered_point *hull; /* of the points and the lines */
    size_t hull_count;
    cota_point_list points, corners;
    cota_box box; /* of what was loaded */
    bool is_whole;
} part;

static cota_status find_hull(cota_context *ctx, part *p)
{
    const cota_store *store = p->store;
    const cota_lines *lines = &store->rest.data_lines;
    p->hull_count = store->hull_count + cota_lines_point_count(lines);
    if (!(p->hull = cota_alloc(p->hull_count, sizeof *p->hull)))
        return cota_fail_memory(ctx, "the survey's hull");
    for (size_t i = 0; i < p->hull_count; i++)
        p->hull[i] = i < store->hull_count
                         ? store->hull[i]
                         : (cota_numbered_point){lines->points[i - store->hull_count]};
    return cota_hull_reduce(ctx, p->hull, &p->hull_count);
}

/* Whether the points leave a hole in the hull, near the support, that the margin is too short for.
 */
static cota_status has_gap(cota_context *ctx, const part *p, const cota_box *support, double margin,
                           bool *gap)
{
    cota_box box = cota_box_widened(*support, margin / 2);
    double width = box.xmax - box.xmin, height = box.ymax - box.ymin;
    double size = cota_max(margin / CELLS_PER_MARGIN, cota_max(width, height) / 4096);
    size_t cols = (size_t)(width / size) + 1, rows = (size_t)(height / size) + 1;
    bool *occupied = cota_alloc_zero(cols * rows, sizeof *occupied);
    if (!occupied)
        return cota_fail_memory(ctx, "a tile's margin");
    for (const cota_point *q = p->points.items; q < p->points.items + p->points.count; q++) {
        double col = (q->x - box.xmin) / size, row = (q->y - box.ymin) / size;
        if (col >= 0 && row >= 0 && col < (double)cols && row < (double)rows)
            occupied[(size_t)row * cols + (size_t)col] = true;
    }
    *gap = false;
    for (size_t cell = 0; cell < cols * rows && !*gap; cell++) {
        size_t col = cell % cols, row = cell / cols;
        *gap = !occupied[cell];
        for (size_t corner = 0; *gap && corner < 4; corner++) {
            size_t i = col + corner % 2, j = row + corner / 2;
            *gap = cota_hull_encloses(p->hull, p->hull_count, box.xmin + (double)i * size,
                                      box.ymin + (double)j * size);
        }
    }
    free(occupied);
    return COTA_OK;
}

static cota_status load_whole(cota_context *ctx, part *p)
{
    p->points.count = 0;
    p->box = p->store->box;
    p->is_whole = true;
    return cota_store_load(ctx, p->store, &p->box, SIZE_MAX, &p->points);
}

/* Widens the margin until it spans the gaps, or until the points would be too many. A survey of
 * up to `most_whole` points is taken whole instead. */
static cota_status load_points(cota_context *ctx, part *p, const cota_box *support,
                               uint64_t most_whole)
{
    double margin = MARGIN_SPACINGS * p->store->spacing, growth = 2;
    p->box = cota_box_widened(*support, margin);
    COTA_TRY(cota_store_load(ctx, p->store, &p->box, SIZE_MAX, &p->points));
    size_t limit = 2 * p->points.count + SPARE_POINTS;
    while (p->points.count < cota_store_count(p->store) && growth > 1.001) {
        bool gap = p->points.count < FEW_POINTS;
        if (!gap)
            COTA_TRY(has_gap(ctx, p, support, margin, &gap));
        if (!gap)
            return COTA_OK;
        if (cota_store_count(p->store) <= most_whole)
            return load_whole(ctx, p);
        cota_point_list more = {0};
        cota_box wider = cota_box_widened(*support, margin * growth);
        cota_status status = cota_store_load(ctx, p->store, &wider, limit, &more);
        if (status == COTA_OK && more.count <= limit) {
            free(p->points.items);
            p->points = more;
            p->box = wider;
            margin *= growth;
            continue;
        }
        free(more.items);
        COTA_TRY(status);
        growth = 2 * p->points.count > limit ? 1 : sqrt(growth);
    }
    return COTA_OK;
}

static double nearest_height(const cota_point *points, size_t count, const cota_point *place)
{
    const cota_point *nearest = NULL;
    double least = INFINITY;
    for (const cota_point *p = points; p < points + count; p++) {
        double distance = cota_plan_distance(p, place);
        if (distance < least) {
            least = distance;
            nearest = p;
        }
    }
    return nearest ? nearest->z : NAN;
}

/* The part's own hull must cover the survey's over the support. So where the box cuts that, a point
 * is added, a whole margin away from any height that is used. */
static cota_status add_corners(cota_context *ctx, part *p)
{
    COTA_TRY(cota_hull_clip(ctx, p->hull, p->hull_count, &p->box, &p->corners));
    size_t count = p->points.count;
    if (!COTA_RESERVE(p->points.items, p->points.capacity, count + p->corners.count))
        return cota_fail_memory(ctx, "a tile's points");
    cota_xy middle = {0, 0};
    for (size_t i = 0; i < p->corners.count; i++) {
        middle.x += p->corners.items[i].x / (double)p->corners.count;
        middle.y += p->corners.items[i].y / (double)p->corners.count;
    }
    for (size_t i = 0; i < p->corners.count; i++) {
        cota_point corner = p->corners.items[i];
        if (!isnan(corner.z))
            continue;
        corner.x += 1e-7 * (corner.x - middle.x); /* outwards, past any rounding */
        corner.y += 1e-7 * (corner.y - middle.y);
        corner.z = nearest_height(p->points.items, count, &corner);
        if (!isnan(corner.z))
            p->points.items[p->points.count++] = corner;
    }
    return COTA_OK;
}

static bool is_positive(const cota_params *params, const char *name)
{
    return cota_param_given(params, name) && cota_param_number(params, name) > 0;
}

/* The method's flags, and those of the methods that its parameters give a weight to. */
static unsigned flags_with_members(const cota_params *params)
{
    unsigned flags = params->method->flags;
    for (size_t i = 0; cota_method_at(i); i++)
        if (is_positive(params, cota_method_at(i)->name))
            flags |= cota_method_at(i)->flags;
    return flags;
}

static cota_status load_part(cota_context *ctx, part *p, const cota_params *params,
                             const cota_box *support)
{
    const cota_store *store = p->store;
    unsigned flags = flags_with_members(params);
    bool has_kernel = flags & COTA_METHOD_KERNELS;
    /* A spline's lattice would have to span the skeleton. */
    bool takes_skeleton = has_kernel && !(flags & COTA_METHOD_SPANS_BOX);
    /* A skeleton knows nothing of pooled points, smoothed heights, lines or other methods. */
    bool is_exact = (params->method->flags & COTA_METHOD_KERNELS) &&
                    !is_positive(params, "nugget") && !is_positive(params, "smoothing") &&
                    !cota_param_given(params, "noise") && !store->rest.data_lines.count &&
                    !cota_survey_has_breaklines(&store->rest);
    if (has_kernel && !is_exact && cota_store_count(store) <= SPARE_POINTS)
        return load_whole(ctx, p);
    cota_box with_noise = cota_box_widened(*support, cota_denoise_reach(params));
    if (is_exact) {
        p->box = cota_box_widened(*support, MARGIN_SPACINGS * store->spacing);
        COTA_TRY(cota_store_load(ctx, store, &p->box, SIZE_MAX, &p->points));
    } else {
        COTA_TRY(load_points(ctx, p, &with_noise, has_kernel ? MOST_WHOLE : SPARE_POINTS));
    }
    if ((p->is_whole = p->points.count == cota_store_count(store)))
        return COTA_OK;
    return takes_skeleton ? cota_skeleton_add(ctx, store, support, &p->box, &p->points)
                          : add_corners(ctx, p);
}

static cota_status fit_part(cota_context *ctx, part *p, const cota_params *given,
                            const cota_box *support, cota_surface **whole, cota_surface **out)
{
    COTA_TRY(find_hull(ctx, p));
    COTA_TRY(cota_hull_clip(ctx, p->hull, p->hull_count, support, &p->corners));
    if (p->corners.count == 0)
        return COTA_OK;
    COTA_TRY(load_part(ctx, p, given, support));
    bool is_whole = p->is_whole;
    if (is_whole && (*out = *whole))
        return COTA_OK;

    cota_survey_data survey;
    COTA_TRY(cota_store_survey(ctx, p->store, &p->points, &survey));
    survey.max_edge = 0; /* the tile's own mesh is the domain */
    cota_params params = *given;
    cota_box box = cota_survey_box(&survey);
    cota_params_rescale(&params, &p->store->box, &box);
    cota_site *site;
    cota_context quiet = cota_context_quiet(ctx); /* the tile has warned of its duplicates */
    cota_status status = cota_site_build(&quiet, &survey, COTA_SITE_MESH, &site);
    if (status != COTA_OK)
        return cota_fail(ctx, status, "%s", quiet.message);
    site->whole = is_whole ? NULL : &p->store->box;
    status = cota_surface_fit_owned_site(ctx, site, &params, out);
    if (is_whole)
        *whole = *out;
    return status;
}

cota_status cota_partial_fit(cota_context *ctx, const cota_store *store, const cota_params *params,
                             const cota_box *support, cota_surface **whole, cota_surface **out)
{
    *out = NULL;
    part p = {.store = store};
    cota_status status = fit_part(ctx, &p, params, support, whole, out);
    free(p.hull);
    free(p.points.items);
    free(p.corners.items);
    return status;
}
