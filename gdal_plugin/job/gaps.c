/* -max_gap, as a region that joins the clip, so that every output honours it alike. */
#include "core/base/memory.h"
#include "core/contour/coverage.h"
#include "core/mesh/index.h"
#include "gdal_plugin/job/coverage.h"

/* Lines are dotted this closely, which leaves their outline a five-hundredth of the gap too near.
 */
enum { DOTS_PER_GAP = 8, MOST_DOTS = 50000000, BLOCK_POINTS = 1000000, FRAME_POINTS = 4 };

static cota_status add(cota_context *ctx, cota_point_list *list, double x, double y,
                       const cota_box *box)
{
    if (!cota_box_holds(box, x, y))
        return COTA_OK;
    if (!COTA_RESERVE(list->items, list->capacity, list->count + 1))
        return cota_fail_memory(ctx, "the outline of -max_gap");
    list->items[list->count++] = (cota_point){x, y};
    return COTA_OK;
}

static cota_status add_lines(cota_context *ctx, cota_point_list *list, const cota_lines *lines,
                             double gap, const cota_box *box)
{
    double total = 0;
    for (size_t line = 0; line < lines->count; line++)
        for (size_t i = lines->starts[line]; i < lines->starts[line + 1]; i++) {
            const cota_point *a = &lines->points[i],
                             *b = i + 1 < lines->starts[line + 1] ? a + 1 : a;
            double dots = floor(cota_plan_distance(a, b) * DOTS_PER_GAP / gap) + 1;
            if ((total += dots - 1) > MOST_DOTS)
                return cota_fail(ctx, COTA_ERROR_LIMIT,
                                 "-max_gap %g is too small for lines of this length.\nIs it in the "
                                 "units of x and y?",
                                 gap);
            for (int k = 0; k < (int)dots; k++)
                COTA_TRY(add(ctx, list, a->x + (b->x - a->x) * k / dots,
                             a->y + (b->y - a->y) * k / dots, box));
        }
    return COTA_OK;
}

static cota_status add_survey(cota_context *ctx, cota_point_list *list,
                              const cota_survey_data *survey, double gap, const cota_box *box)
{
    const cota_lattice *lattice = &survey->lattice;
    for (size_t i = 0; i < survey->count; i++)
        COTA_TRY(add(ctx, list, survey->points[i].x, survey->points[i].y, box));
    for (size_t i = 0; i < lattice->nx * lattice->ny; i++)
        if (!isnan(lattice->z[i]))
            COTA_TRY(add(ctx, list, lattice->x[i % lattice->nx], lattice->y[i / lattice->nx], box));
    for (int type = 0; type <= COTA_FLATS; type++)
        COTA_TRY(add_lines(ctx, list, &survey->lines[type], gap, box));
    return COTA_OK;
}

static cota_status cover_block(cota_context *ctx, const cota_survey_data *survey,
                               const cota_store *store, const cota_box *block,
                               cota_coverage *coverage)
{
    cota_box box = cota_box_widened(*block, 2 * coverage->radius);
    cota_point_list list = {0};
    cota_status status = store ? cota_store_load(ctx, store, &box, SIZE_MAX, &list) : COTA_OK;
    if (status == COTA_OK)
        status = add_survey(ctx, &list, survey, coverage->radius, &box);
    if (status == COTA_OK && !COTA_RESERVE(list.items, list.capacity, list.count + FRAME_POINTS))
        status = cota_fail_memory(ctx, "the outline of -max_gap");
    if (status == COTA_OK)
        status = cota_coverage_add(ctx, coverage, list.items, list.count, block);
    free(list.items);
    return status;
}

static double block_side(double low, double high, int k, int count)
{
    return k == 0 ? -INFINITY : k == count ? INFINITY : low + (high - low) * k / count;
}

static cota_status cover(cota_job *job, const cota_survey_data *survey, const cota_store *store,
                         cota_coverage *coverage)
{
    int side = store ? 1 + (int)sqrt((double)cota_store_count(store) / BLOCK_POINTS) : 1;
    cota_box all = store ? store->box : (cota_box){0};
    for (int i = 0; i < side * side; i++) {
        int col = i % side, row = i / side;
        cota_box block = {block_side(all.xmin, all.xmax, col, side),
                          block_side(all.ymin, all.ymax, row, side),
                          block_side(all.xmin, all.xmax, col + 1, side),
                          block_side(all.ymin, all.ymax, row + 1, side)};
        COTA_TRY(cover_block(&job->ctx, survey, store, &block, coverage));
    }
    cota_context quiet = cota_context_quiet(&job->ctx);
    cota_status status = cota_coverage_finish(&quiet, coverage);
    for (size_t i = 0; i < coverage->shape.xy_count; i++)
        coverage->shape.xy[i].x /= job->frame.x_scale;
    return status == COTA_OK ? COTA_OK : cota_fail(&job->ctx, status, "%s", quiet.message);
}

/* Takes `narrower` as the clip, and remembers the one that the user drew. */
static void replace_clip(cota_job *job, cota_region *narrower)
{
    if (job->output.has_gaps_clipped)
        cota_region_free(job->output.clip);
    else
        job->output.given_clip = job->output.clip;
    job->output.has_gaps_clipped = true;
    job->output.clip = narrower;
}

cota_status cota_job_limit_gaps(cota_job *job, const cota_survey_data *survey,
                                const cota_store *store)
{
    double max_gap = job->options->surface.max_gap;
    if (isnan(max_gap))
        return COTA_OK;
    /* A gap wider than the globe limits nothing more, and would overflow. */
    cota_coverage coverage = {cota_min(max_gap, 1e9)};
    cota_region *narrower = NULL;
    cota_status status = cover(job, survey, store, &coverage);
    if (status == COTA_OK)
        status = cota_region_of_bands(&job->ctx, &coverage.shape, job->output.clip, &narrower);
    cota_coverage_free(&coverage);
    if (status == COTA_OK)
        replace_clip(job, narrower);
    else
        cota_region_free(narrower);
    return status;
}

cota_status cota_step_max_gap(cota_job *job)
{
    return cota_job_limit_gaps(job, &job->input.source.survey, NULL);
}

cota_status cota_job_share_clip(cota_job *job)
{
    cota_job *host = job->host;
    if (!job->output.clip)
        return COTA_OK;
    if (host->output.clip)
        COTA_TRY(cota_region_narrow(&host->ctx, &job->output.clip,
                                    cota_region_geometry(host->output.clip)));
    replace_clip(host, job->output.clip);
    job->output.clip = NULL;
    return COTA_OK;
}
