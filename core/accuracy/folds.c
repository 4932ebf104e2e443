#include "core/accuracy/folds.h"

#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/site/spread.h"

#include <string.h>

enum { POINT_PROBES = 200 };

/* Distances are matched at this quantile, since the far cells make most of the error. */
#define MATCHED_SHARE 0.75

/* Single points serve if their distance to the rest is this share of the cells'. */
#define NEAR_ENOUGH 0.7

/* While folds are being made, `fold` holds this for the points that may be left out. */
enum { TESTED = 1 };

static cota_status begin(cota_context *ctx, const cota_site *site, cota_folds *folds)
{
    *folds = (cota_folds){site, cota_alloc(site->count, sizeof *folds->fold),
                          cota_alloc(site->count, sizeof *folds->tests)};
    if (!folds->fold || !folds->tests)
        return cota_fail_memory(ctx, "the folds of a cross-validation");
    memset(folds->fold, TESTED, site->count);
    return COTA_OK;
}

void cota_folds_free(cota_folds *folds)
{
    free(folds->fold);
    free(folds->tests);
    *folds = (cota_folds){0};
}

static bool is_fixed(const cota_site *site, uint32_t edge)
{
    return site->has_breaklines && site->mesh->edge_kind &&
           site->mesh->edge_kind[edge] != COTA_EDGE_FREE;
}

static void keep(cota_folds *folds, uint32_t point)
{
    if (folds->fold[point] != COTA_FOLD_ABSENT)
        folds->fold[point] = COTA_FOLD_KEPT;
}

/* Settles which points are never left out, and lists the others that are to be tested. */
static void list_tests(cota_folds *folds, bool keeps_hull)
{
    const cota_mesh *mesh = folds->site->mesh;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        if ((keeps_hull && mesh->twin[e] == COTA_NONE) || is_fixed(folds->site, e)) {
            keep(folds, mesh->vertex[e]);
            keep(folds, mesh->vertex[cota_edge_next(e)]);
        }
    for (uint32_t i = 0; i < folds->site->count; i++) {
        folds->sample_count += folds->fold[i] != COTA_FOLD_ABSENT;
        if (folds->fold[i] == TESTED)
            folds->tests[folds->test_count++] = i;
    }
}

/* Points follow a space-filling curve, so dealing them in turn parts near ones. Blocks of one fold
 * never touch. */
static void deal(cota_folds *folds, double block_size)
{
    const cota_site *site = folds->site;
    folds->block_size = block_size;
    for (size_t i = 0, dealt = 0; i < site->count; i++) {
        if (folds->fold[i] >= COTA_FOLD_KEPT)
            continue;
        double turn = (double)dealt++;
        if (block_size > 0)
            turn = floor((site->points[i].x - site->box.xmin) / block_size + 0.377) +
                   3 * floor((site->points[i].y - site->box.ymin) / block_size + 0.611);
        folds->fold[i] = (uint8_t)fmod(turn, COTA_FOLD_COUNT);
    }
}

/* From a tested point to the nearest that stays when it is left out. */
static double test_distance(const cota_folds *folds, const uint32_t *sample)
{
    const cota_point *points = folds->site->points;
    double distances[POINT_PROBES];
    size_t count = folds->test_count < POINT_PROBES ? folds->test_count : POINT_PROBES;
    for (size_t i = 0; i < count; i++) {
        uint32_t test = folds->tests[i * folds->test_count / count];
        double least = INFINITY;
        for (size_t j = 0; j < folds->sample_count; j++) {
            double dx = points[sample[j]].x - points[test].x;
            double dy = points[sample[j]].y - points[test].y;
            if (folds->fold[sample[j]] != folds->fold[test])
                least = cota_min(dx * dx + dy * dy, least);
        }
        distances[i] = sqrt(least);
    }
    return cota_quantile(distances, count, MATCHED_SHARE);
}

static cota_status deal_like_cells(cota_context *ctx, cota_folds *folds, const uint32_t *sample)
{
    const cota_box *box = &folds->site->box;
    double widest = cota_max(box->xmax - box->xmin, box->ymax - box->ymin) / 5;
    double wanted = folds->cell_distance = cota_cell_distance(folds->site->mesh, MATCHED_SHARE);
    deal(folds, 0);
    if (!(test_distance(folds, sample) < NEAR_ENOUGH * wanted))
        return COTA_OK;
    double size = wanted;
    do {
        COTA_TRY(cota_poll(ctx));
        size = cota_min(1.3 * size, widest);
        deal(folds, size);
    } while (size < widest && test_distance(folds, sample) < wanted);
    return COTA_OK;
}

static void drop_spare_folds(cota_folds *folds, size_t enough_tests)
{
    size_t in_fold[COTA_FOLD_COUNT] = {0}, total = 0, kept = 0;
    for (size_t i = 0; i < folds->test_count; i++)
        in_fold[folds->fold[folds->tests[i]]]++;
    int needed = 0;
    while (needed < COTA_FOLD_COUNT && total < enough_tests)
        total += in_fold[needed++];
    for (size_t i = 0; i < folds->test_count; i++)
        if (folds->fold[folds->tests[i]] < needed)
            folds->tests[kept++] = folds->tests[i];
    folds->test_count = kept;
}

cota_status cota_folds_like_cells(cota_context *ctx, const cota_site *site, size_t enough_tests,
                                  cota_folds *folds)
{
    COTA_TRY(begin(ctx, site, folds));
    list_tests(folds, true);

    uint32_t *sample = cota_alloc_zero(folds->sample_count, sizeof *sample);
    if (!sample)
        return cota_fail_memory(ctx, "the folds of a cross-validation");
    for (uint32_t i = 0, count = 0; i < site->count; i++)
        if (folds->fold[i] != COTA_FOLD_ABSENT)
            sample[count++] = i;
    cota_status status = deal_like_cells(ctx, folds, sample);
    free(sample);
    drop_spare_folds(folds, enough_tests);
    return status;
}

cota_status cota_folds_of_all(cota_context *ctx, const cota_site *site, cota_folds *folds)
{
    COTA_TRY(begin(ctx, site, folds));
    list_tests(folds, false);
    deal(folds, 0);
    return COTA_OK;
}

static bool stays(const cota_folds *folds, int fold, size_t point)
{
    return folds->fold[point] != fold && folds->fold[point] != COTA_FOLD_ABSENT;
}

static cota_status gather_lines(cota_context *ctx, const cota_folds *folds, int fold,
                                cota_edge_kind kind, cota_lines *out)
{
    const cota_mesh *mesh = folds->site->mesh;
    cota_lines_builder builder = {0};
    cota_status status = COTA_OK;
    const uint8_t *at = mesh->edge_kind, *end = at + 3 * (size_t)mesh->triangle_count;
    for (; status == COTA_OK && (at = memchr(at, (int)kind, (size_t)(end - at))); at++) {
        uint32_t e = (uint32_t)(at - mesh->edge_kind);
        if (mesh->twin[e] < e)
            continue;
        uint32_t from = mesh->vertex[e], to = mesh->vertex[cota_edge_next(e)];
        if (stays(folds, fold, from) && stays(folds, fold, to))
            status = cota_lines_add(ctx, &builder,
                                    (cota_point[]){mesh->points[from], mesh->points[to]}, 2);
    }
    *out = builder.lines;
    return status;
}

static cota_status gather(cota_context *ctx, const cota_folds *folds, int fold,
                          cota_survey_data *survey)
{
    const cota_site *site = folds->site;
    survey->points = cota_alloc(folds->sample_count, sizeof *survey->points);
    if (!survey->points)
        return cota_fail_memory(ctx, "a fold of the points");
    for (size_t i = 0; i < site->count; i++)
        if (stays(folds, fold, i))
            survey->points[survey->count++] = site->points[i];
    if (!site->mesh->edge_kind)
        return COTA_OK;
    COTA_TRY(gather_lines(ctx, folds, fold, COTA_EDGE_HARD, &survey->breaklines));
    return gather_lines(ctx, folds, fold, COTA_EDGE_SOFT, &survey->softlines);
}

cota_status cota_folds_site(cota_context *ctx, const cota_folds *folds, int fold, cota_site **out)
{
    cota_survey_data survey = {0};
    cota_status status = gather(ctx, folds, fold, &survey);
    if (status == COTA_OK)
        status = cota_site_build(ctx, &survey, COTA_SITE_MESH, out);
    cota_survey_free(&survey);
    if (status == COTA_OK)
        (*out)->has_breaklines = folds->site->has_breaklines;
    return status;
}
