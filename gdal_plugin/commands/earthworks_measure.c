/* The volumes of each region, what the surfaces leave uncovered, and the table of stages. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/base/text.h"
#include "core/earthworks/toe.h"
#include "gdal_plugin/commands/earthworks.h"

#include <cpl_string.h>

/* A share of an area that is only rounding. */
#define NO_AREA 1e-8

/* Two surveys of one site never have the same edge, so a little of that is no cause to warn. */
#define USUAL_FRINGE 0.01

/* Cut or fill that is less than this share of the other is not what a table of stages is for. */
#define SLIGHT_VOLUME 1e-3

enum { MOST_STAGES = 10000, MOST_WARNINGS = 10 };

static cota_volume_request request_for(const cota_earthworks *works, const cota_work_region *region)
{
    return (cota_volume_request){&works->surface, region->base,
                                 region->triangles ? region->triangles->mesh : NULL,
                                 works->units.z_scale, works->tolerance};
}

/* The area in which two terrains have a value, within a region's triangles or everywhere. */
static cota_status common_area(cota_earthworks *works, const cota_site *region, cota_terrain a,
                               cota_terrain b, double *area)
{
    a.is_curved &= !cota_terrain_is_bounded(&a); /* its heights need not be sampled */
    b.is_curved &= !cota_terrain_is_bounded(&b);
    cota_volume volume;
    cota_volume_request request = {&a, &b, region ? region->mesh : NULL, 1, 1e300};
    COTA_TRY(cota_volume_measure(&works->job->ctx, &request, &volume));
    *area = volume.area;
    return COTA_OK;
}

/* -max_gap and the boundary of a LandXML surface act as a clip that the user did not draw. */
static cota_status count_clipped(cota_earthworks *works, cota_work_region *region)
{
    double unclipped;
    cota_terrain base = works->kind == COTA_BASE_SOURCE ? works->base : cota_terrain_level(0);
    COTA_TRY(common_area(works, NULL, works->surface, base, &unclipped));
    double missing = unclipped - region->quantities.volume.area;
    if (missing > NO_AREA * unclipped) {
        region->quantities.uncovered[0] += missing;
        works->total.uncovered[0] += missing;
    }
    return COTA_OK;
}

/* NaN if it was not drawn. */
static double drawn_area(const cota_earthworks *works, const cota_work_region *region)
{
    if (!cota_earthworks_has_outline(works))
        return NAN;
    return OGR_G_Area(region->outline ? region->outline : cota_region_geometry(region->shape));
}

/* The core takes z for a height. */
static void turn_over(cota_volume *volume)
{
    cota_solid cut = volume->solid[COTA_FILL];
    volume->solid[COTA_FILL] = volume->solid[COTA_CUT];
    volume->solid[COTA_CUT] = cut;
    for (cota_solid *solid = volume->solid; solid < volume->solid + 2; solid++)
        solid->heights = (cota_range){-solid->heights.high, -solid->heights.low};
}

static cota_status measure_region(cota_earthworks *works, cota_work_region *region)
{
    cota_quantities *q = &region->quantities;
    cota_volume_request request = request_for(works, region);
    bool is_drawn = cota_earthworks_has_outline(works);
    double whole = drawn_area(works, region);
    q->volume = cota_volume_none();
    if (region->base)
        COTA_TRY(cota_volume_measure(&works->job->ctx, &request, &q->volume));
    if (works->units.is_depth)
        turn_over(&q->volume);
    for (int work = 0; work < 2; work++)
        works->total.weighed[work] += q->weighed[work] =
            q->volume.solid[work].volume * region->density;
    double shared = q->volume.area, under[2] = {shared, is_drawn ? whole : shared};
    if (region->base && works->kind == COTA_BASE_SOURCE && !(shared >= (1 - NO_AREA) * whole)) {
        COTA_TRY(common_area(works, region->triangles, works->surface, cota_terrain_level(0),
                             &under[0]));
        COTA_TRY(
            common_area(works, region->triangles, works->base, cota_terrain_level(0), &under[1]));
    }
    for (int side = 0; side < 2; side++) {
        /* With no outline, each surface is held against the other. */
        double wanted = is_drawn ? whole : under[!side],
               missing = wanted - (is_drawn ? under[side] : shared);
        q->uncovered[side] = missing > NO_AREA * wanted ? missing : 0;
        works->total.uncovered[side] += q->uncovered[side];
    }
    cota_volume_add(&works->total.volume, &q->volume);
    return region->triangles && !is_drawn ? count_clipped(works, region) : COTA_OK;
}

static void append_box(cota_context *ctx, const char *name, cota_box box)
{
    cota_text_append(ctx->message, sizeof ctx->message,
                     "\n%.200s spans x %.10g to %.10g and y %.10g to %.10g.", name, box.xmin,
                     box.xmax, box.ymin, box.ymax);
}

static cota_status refuse_no_overlap(cota_earthworks *works)
{
    cota_job *job = works->job;
    bool has_two = works->kind == COTA_BASE_SOURCE,
         has_region = works->outlines.count || job->output.clip;
    cota_set_message(&job->ctx, "%s do not overlap, so there is nothing to measure.",
                     !has_region ? "the surface and its base"
                     : has_two   ? "the surface, its base and the regions"
                                 : "the surface and the regions");
    append_box(&job->ctx, job->input.name, job->input.box);
    if (has_two)
        append_box(&job->ctx, works->base_job.input.name, works->base_job.input.box);
    if (works->outlines.count) {
        OGREnvelope box;
        OGR_G_GetEnvelope(works->outlines.geometries, &box);
        append_box(&job->ctx, "-regions", (cota_box){box.MinX, box.MinY, box.MaxX, box.MaxY});
    }
    if (job->output.clip)
        append_box(&job->ctx, "The clip", cota_region_box(job->output.clip));
    cota_text_append(job->ctx.message, sizeof job->ctx.message,
                     "\nCheck their coordinate systems, and the order of easting and northing.");
    return COTA_ERROR_DATA;
}

static void warn_of_gaps(cota_earthworks *works)
{
    cota_job *job = works->job;
    const char *paths[] = {job->input.name,
                           works->base_job.input.name ? works->base_job.input.name : "its outline"};
    size_t warned = 0;
    for (const cota_work_region *r = works->regions; r < works->regions + works->region_count; r++)
        for (int side = 0; side < 2; side++) {
            bool is_drawn = cota_earthworks_has_outline(works);
            double missing = r->quantities.uncovered[side];
            double whole = is_drawn ? drawn_area(works, r) : missing + r->quantities.volume.area;
            if (missing <= (is_drawn ? 0 : USUAL_FRINGE * whole) || warned++ >= MOST_WARNINGS)
                continue;
            /* A design is usually smaller than the ground that it lies on. */
            (is_drawn || side == 1 ? cota_warn : cota_inform)(
                &job->ctx,
                "%s does not cover %.3g%% of %s%.200s, an area of %.6g. No volume is counted "
                "there.",
                paths[side], 100 * missing / whole, r->outline ? "region " : "",
                r->outline ? r->name
                : is_drawn ? "the clip"
                           : paths[!side],
                missing);
        }
    if (warned > MOST_WARNINGS)
        cota_warn(&job->ctx, "%zu more regions are not wholly covered.", warned - MOST_WARNINGS);
}

static void span_region(cota_earthworks *works, size_t index, double from, double to)
{
    double width = (to - from) / (double)works->region_count;
    cota_progress_span(&works->job->ctx, from + width * (double)index,
                       from + width * (double)(index + 1));
}

cota_status cota_earthworks_measure(cota_earthworks *works)
{
    cota_job *job = works->job;
    cota_stage(&job->ctx, "volumes");
    works->total.volume = cota_volume_none();
    for (size_t i = 0; i < works->region_count; i++) {
        span_region(works, i, 0.6, job->options->command == COTA_COMMAND_VOLUME ? 0.85 : 0.65);
        COTA_TRY(measure_region(works, &works->regions[i]));
    }
    if (!(works->total.volume.area > 0))
        return refuse_no_overlap(works);
    warn_of_gaps(works);
    COTA_TRY(cota_earthworks_review_outlines(works));
    if (!isnan(works->regions->density) && !works->units.plan)
        cota_warn(&job->ctx, "the survey names no unit, so -density takes it to be in metres.");
    return COTA_OK;
}

/* Against a level, ground that stands above it all round is a pond's bank, however much of it
 * there is; and ground that lies below it all round is the plain that a dump stands on. */
static cota_status choose_staged(cota_earthworks *works)
{
    const cota_solid *solid = works->total.volume.solid;
    double cut = solid[COTA_CUT].volume, fill = solid[COTA_FILL].volume, rise = 0;
    int asked = works->job->options->earthworks.stages_of;
    works->staged = asked ? (cota_work)(asked - 1) : cut > fill ? COTA_CUT : COTA_FILL;
    if (asked || works->kind != COTA_BASE_LEVEL ||
        cota_min(cut, fill) < SLIGHT_VOLUME * cota_max(cut, fill))
        return COTA_OK;
    for (size_t i = 0; i < works->region_count; i++) {
        cota_lines rim;
        cota_status status = cota_earthworks_drape(works, &works->regions[i], &rim);
        if (status == COTA_OK && rim.count)
            rise += cota_toe_plane(&rim).origin.z - works->base.origin.z;
        cota_lines_free(&rim);
        COTA_TRY(status);
    }
    if (fabs(rise) > COTA_HEIGHT_ROUNDING)
        works->staged = (rise > 0) != works->units.is_depth ? COTA_CUT : COTA_FILL;
    return COTA_OK;
}

/* The multiples of the step from the solid's bottom to its top, and then the top itself. */
static cota_status list_levels(cota_earthworks *works)
{
    cota_context *ctx = &works->job->ctx;
    cota_range heights = works->total.volume.solid[works->staged].heights;
    double step = works->job->options->earthworks.stages, near = 1e-7;
    double first = ceil(heights.low / step - near), last = floor(heights.high / step + near);
    double multiples = heights.low <= heights.high ? last - first + 1 : 0;
    if (!(multiples < MOST_STAGES))
        return cota_fail(
            ctx, COTA_ERROR_LIMIT,
            "-stages %g gives more than %d rows from %.10g to %.10g.\nGive a larger step.", step,
            MOST_STAGES, heights.low, heights.high);
    cota_stage_row *rows = works->total.stages =
        cota_alloc_zero((size_t)multiples + 1, sizeof *rows);
    if (!rows)
        return cota_fail_memory(ctx, "the stages");
    for (; works->stage_count < (size_t)multiples; works->stage_count++) {
        char text[32]; /* 3 times 0.1 is to be 0.3 */
        cota_format(text, sizeof text, "%.14g", (first + (double)works->stage_count) * step + 0.0);
        rows[works->stage_count].level = CPLAtof(text);
    }
    if (heights.high / step > last + near)
        rows[works->stage_count++].level = heights.high;
    return COTA_OK;
}

/* From rows of ascending heights to rows of ascending depths, and back. */
static void turn_rows_over(cota_stage_row *rows, size_t count)
{
    for (size_t k = 0; k < count / 2; k++) {
        cota_stage_row row = rows[k];
        rows[k] = rows[count - 1 - k];
        rows[count - 1 - k] = row;
    }
    for (size_t k = 0; k < count; k++)
        rows[k].level = 0 - rows[k].level;
}

static cota_status measure_region_stages(cota_earthworks *works, cota_work_region *region)
{
    cota_context *ctx = &works->job->ctx;
    cota_volume_request request = request_for(works, region);
    cota_stage_row *rows = region->quantities.stages;
    size_t count = works->stage_count;
    if (!works->units.is_depth)
        return cota_volume_stages(ctx, &request, works->staged, rows, count);
    turn_rows_over(rows, count);
    COTA_TRY(cota_volume_stages(ctx, &request, works->staged == COTA_CUT ? COTA_FILL : COTA_CUT,
                                rows, count));
    turn_rows_over(rows, count);
    for (size_t k = 0; k < count; k++)
        rows[k].volume =
            cota_max(region->quantities.volume.solid[works->staged].volume - rows[k].volume, 0);
    return COTA_OK;
}

cota_status cota_earthworks_measure_stages(cota_earthworks *works)
{
    cota_context *ctx = &works->job->ctx;
    cota_stage(ctx, "stages");
    COTA_TRY(choose_staged(works));
    COTA_TRY(list_levels(works));
    cota_stage_row *total = works->total.stages;
    for (size_t i = 0; i < works->region_count; i++) {
        cota_work_region *region = &works->regions[i];
        cota_stage_row *rows = region->quantities.stages =
            cota_alloc_zero(works->stage_count, sizeof *rows);
        if (!rows)
            return cota_fail_memory(ctx, "the stages");
        for (size_t k = 0; k < works->stage_count; k++)
            rows[k].level = total[k].level;
        span_region(works, i, 0.85, 0.9);
        if (region->base)
            COTA_TRY(measure_region_stages(works, region));
        for (size_t k = 0; k < works->stage_count; k++) {
            total[k].area += rows[k].area;
            total[k].volume += rows[k].volume;
        }
    }
    return COTA_OK;
}
