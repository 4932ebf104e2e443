#include "core/tiling/gather.h"

#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/mesh/index.h"
#include "core/tiling/fetch.h"

#include <string.h>

/* The rounds of widening work on a thinned copy: the tile with its dense inside thinned out. */
enum { POINTS_PER_CELL = 32, MIN_POINTS_TO_THIN = 20000 };

typedef struct {
    const cota_store *store;
    cota_tile_need need;
    double margin;
    cota_subset subset;
    cota_point_list inside, thinned; /* the points in the subset's box */
} gathering;

typedef struct {
    cota_box box;
    int cols, rows;
    uint8_t *state;
} occupancy;

enum { EMPTY, OCCUPIED, DEEP, DEEP_AND_KEPT };

static uint8_t *cell_at(const occupancy *o, const cota_point *p)
{
    double col = (p->x - o->box.xmin) / (o->box.xmax - o->box.xmin) * o->cols;
    double row = (p->y - o->box.ymin) / (o->box.ymax - o->box.ymin) * o->rows;
    return &o->state[(size_t)cota_clamp(row, 0, o->rows - 1) * (size_t)o->cols +
                     (size_t)cota_clamp(col, 0, o->cols - 1)];
}

static void mark_deep_cells(occupancy *o, int depth)
{
    for (int row = depth; row < o->rows - depth; row++)
        for (int col = depth; col < o->cols - depth; col++) {
            bool deep = true;
            for (int j = row - depth; deep && j <= row + depth; j++)
                deep = !memchr(&o->state[(size_t)j * (size_t)o->cols + (size_t)(col - depth)],
                               EMPTY, 2 * (size_t)depth + 1);
            if (deep)
                o->state[(size_t)row * (size_t)o->cols + (size_t)col] = DEEP;
        }
}

/* Keeps one point of each cell that lies deep among occupied ones, and every other point. */
static cota_status thin_inside(cota_context *ctx, gathering *g)
{
    const cota_point_list *all = &g->inside;
    occupancy o = {cota_box_of(all->items, all->count)};
    double width = o.box.xmax - o.box.xmin, height = o.box.ymax - o.box.ymin;
    double cells = (double)all->count / POINTS_PER_CELL;
    if (all->count < MIN_POINTS_TO_THIN || !(width > 0 && height > 0))
        return COTA_OK;
    o.cols = (int)cota_clamp(sqrt(cells * width / height), 1, cells);
    o.rows = (int)cota_max(cells / o.cols, 1);
    o.state = cota_alloc_zero((size_t)o.cols, (size_t)o.rows);
    if (!o.state || !COTA_RESERVE(g->thinned.items, g->thinned.capacity, all->count)) {
        free(o.state);
        return cota_fail_memory(ctx, "a tile's points");
    }
    for (size_t i = 0; i < all->count; i++)
        *cell_at(&o, &all->items[i]) = OCCUPIED;
    mark_deep_cells(&o, 2 + (int)(g->margin / sqrt(width * height / cells)));
    for (size_t i = 0; i < all->count; i++) {
        uint8_t *state = cell_at(&o, &all->items[i]);
        if (*state != DEEP_AND_KEPT)
            g->thinned.items[g->thinned.count++] = all->items[i];
        if (*state == DEEP)
            *state = DEEP_AND_KEPT;
    }
    free(o.state);
    return COTA_OK;
}

static cota_status make_survey(cota_context *ctx, const gathering *g, const cota_point_list *inside,
                               cota_survey_data *survey)
{
    cota_point_list points = {.count = inside->count + g->subset.other_count};
    if (!(points.items = cota_alloc(points.count, sizeof *points.items)))
        return cota_fail_memory(ctx, "a tile's points");
    if (inside->count)
        memcpy(points.items, inside->items, inside->count * sizeof *points.items);
    for (size_t i = 0; i < g->subset.other_count; i++)
        points.items[inside->count + i] = g->subset.others[i].at;
    return cota_store_survey(ctx, g->store, &points, survey);
}

static bool lacks_heights(const cota_point *points, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (isnan(points[i].z))
            return true;
    return false;
}

static void drop_lines_without_heights(cota_lines *lines)
{
    size_t kept = 0, used = 0;
    for (size_t i = 0, start = 0; i < lines->count; i++) {
        size_t count = lines->starts[i + 1] - start;
        if (!lacks_heights(lines->points + start, count)) {
            memmove(lines->points + used, lines->points + start, count * sizeof *lines->points);
            lines->starts[++kept] = used += count;
        }
        start += count;
    }
    lines->count = kept;
}

/* Fetches what the heights of 2D lines rest on. */
static cota_status widen_for_draping(cota_context *ctx, gathering *g, const cota_point_list *inside,
                                     const cota_mesh *mesh, const uint8_t *needed)
{
    const cota_survey_data *rest = &g->store->rest;
    if (!lacks_heights(rest->breaklines.points, cota_lines_point_count(&rest->breaklines)) &&
        !lacks_heights(rest->softlines.points, cota_lines_point_count(&rest->softlines)) &&
        !rest->faults.count && !rest->flats.count)
        return COTA_OK;
    cota_survey_data survey;
    cota_site *plain;
    COTA_TRY(make_survey(ctx, g, inside, &survey));
    drop_lines_without_heights(&survey.breaklines);
    drop_lines_without_heights(&survey.softlines);
    cota_lines_free(&survey.faults);
    cota_lines_free(&survey.flats);
    survey.max_edge = 0;
    cota_context unheard = {.threads = ctx->threads};
    cota_status status = cota_site_build(&unheard, &survey, COTA_SITE_MESH, &plain);
    if (status != COTA_OK)
        return cota_fail(ctx, status, "%s", unheard.message);
    uint8_t *marks = cota_alloc_zero(plain->mesh->triangle_count, 1);
    if (marks)
        cota_dependencies_mark_draping(mesh, needed, plain->mesh, marks);
    status = marks ? cota_subset_widen(ctx, g->store, plain->mesh, marks, g->margin, &g->subset)
                   : cota_fail_memory(ctx, "a tile's triangles");
    free(marks);
    cota_site_free(plain);
    return status;
}

/* Builds the site from those points, and fetches what its needed triangles lack. */
static cota_status try_site(cota_context *ctx, gathering *g, const cota_point_list *inside,
                            bool is_final, cota_site **site)
{
    cota_survey_data survey;
    COTA_TRY(make_survey(ctx, g, inside, &survey));
    if (!is_final) /* it would peel the thinned copy's thin parts */
        survey.max_edge = 0;
    COTA_TRY(cota_site_build(ctx, &survey, COTA_SITE_MESH, site));
    const cota_mesh *mesh = (*site)->mesh;
    uint8_t *needed = cota_alloc(mesh->triangle_count, 1);
    cota_status status = needed ? cota_dependencies_mark(ctx, mesh, &g->need, needed)
                                : cota_fail_memory(ctx, "a tile's triangles");
    size_t before = g->subset.other_count;
    if (status == COTA_OK)
        status = cota_subset_widen(ctx, g->store, mesh, needed, g->margin, &g->subset);
    if (status == COTA_OK && g->subset.other_count == before)
        status = widen_for_draping(ctx, g, inside, mesh, needed);
    free(needed);
    return status;
}

/* Tries until a round fetches nothing. */
static cota_status settle(cota_context *ctx, gathering *g, const cota_point_list *inside,
                          bool is_final, cota_site **site)
{
    for (;;) {
        size_t before = g->subset.other_count;
        cota_status status = try_site(ctx, g, inside, is_final, site);
        if (status == COTA_OK && g->subset.other_count == before && is_final)
            return COTA_OK;
        cota_site_free(*site);
        *site = NULL;
        if (status != COTA_OK || g->subset.other_count == before)
            return status;
    }
}

/* Widens a box over the flat areas that meet it: their level rests on the whole of their shore. */
static cota_box with_whole_flats(const cota_lines *rings, cota_box box)
{
    cota_box whole = box;
    for (size_t n = 0; n < rings->count; n++) {
        cota_box ring =
            cota_box_of(rings->points + rings->starts[n], rings->starts[n + 1] - rings->starts[n]);
        if (cota_box_meets(&ring, &box))
            whole = cota_box_union(whole, ring);
    }
    return whole;
}

static cota_status gather(cota_context *ctx, gathering *g, cota_site **out)
{
    const cota_store *store = g->store;
    /* The points that fill out digitised contours may rest on any others. */
    cota_box box = store->rest.data_lines.count ? store->box
                                                : with_whole_flats(&store->rest.flats, g->need.box);
    COTA_TRY(cota_subset_begin(ctx, store, cota_box_widened(box, g->margin + g->need.noise_reach),
                               &g->subset));
    COTA_TRY(cota_store_load(ctx, store, &g->subset.box, SIZE_MAX, &g->inside));
    COTA_TRY(thin_inside(ctx, g));

    void (*notice)(cota_notice, const char *, void *) = ctx->notice;
    ctx->notice = NULL; /* only the final site's warnings are true */
    cota_status status = settle(ctx, g, g->thinned.count ? &g->thinned : &g->inside, false, out);
    ctx->notice = notice;
    COTA_TRY(status);
    return settle(ctx, g, &g->inside, true, out);
}

cota_status cota_gather_site(cota_context *ctx, const cota_store *store, const cota_tile_need *need,
                             cota_site **out)
{
    *out = NULL;
    gathering g = {store, *need, (2 * need->reach.rings + need->reach.steps + 8) * store->spacing};
    cota_status status = gather(ctx, &g, out);
    free(g.subset.others);
    free(g.subset.spent);
    free(g.inside.items);
    free(g.thinned.items);
    return status;
}
