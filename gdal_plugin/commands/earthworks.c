/* The two surfaces of an earthwork, and their units. */
#include "gdal_plugin/commands/earthworks.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/crs/heights.h"
#include "drivers/map/bearings.h"
#include "gdal_plugin/job/coverage.h"
#include "gdal_plugin/options/derived.h"

#include <cpl_string.h>

/* The default tolerance, as a share of the range of the heights. */
#define TOLERANCE_SHARE 1e-4

static cota_status find_kind(cota_earthworks *works)
{
    const cota_options *options = works->job->options;
    const char *base = options->earthworks.base;
    double level;
    int choice = base ? cota_text_choice(base, strlen(base), "toe|plane|lowest|highest|mean")
                      : COTA_BASE_NONE;
    works->kind = choice >= 0 ? (cota_base_kind)choice : COTA_BASE_SOURCE;
    if (choice < 0 && cota_text_number(base, strlen(base), &level)) {
        works->kind = COTA_BASE_LEVEL;
        works->base = cota_terrain_level(level);
        if (!(fabs(level) < 1e15))
            return cota_fail(&works->job->ctx, COTA_ERROR_USAGE,
                             "-base %s is no level.\nGive a height.", base);
    }
    if (options->of_base && works->kind != COTA_BASE_SOURCE)
        return cota_fail(&works->job->ctx, COTA_ERROR_USAGE,
                         "-base_%s is for a base that is read from a file, and -base %s is not.\n"
                         "Leave it out.",
                         options->of_base->given[0].row->name, base);
    return COTA_OK;
}

const char *cota_earthworks_method(const cota_earthworks *works)
{
    const char *name, *value = "";
    for (size_t i = 0;
         cota_surface_fact(works->surface.surface, i, &name, &value) && strcmp(name, "ALG") != 0;)
        i++;
    return value;
}

void cota_earthworks_name_base(const cota_earthworks *works, char text[256])
{
    static const char *const names[] = {
        "the triangulated toe", "the best plane through the toe", "the lowest point of the toe",
        "the highest point of the toe", "the mean level of the toe"};
    const char *unit = works->units.height;
    if (works->kind == COTA_BASE_LEVEL)
        cota_format(text, 256, "level %.10g%s%s", works->base.origin.z, unit ? " " : "",
                    unit ? unit : "");
    else
        cota_format(text, 256, "%s",
                    works->kind == COTA_BASE_SOURCE ? CPLGetFilename(works->base_job.input.name)
                    : works->kind == COTA_BASE_NONE ? ""
                                                    : names[works->kind]);
}

static cota_status refuse_degrees(cota_job *job, const cota_job_input *input,
                                  OGRSpatialReferenceH srs)
{
    if (srs ? !OSRIsGeographic(srs) : !input->source.lonlat)
        return COTA_OK;
    return cota_fail(
        &job->ctx, COTA_ERROR_USAGE,
        "%s: its coordinates are degrees, in which no length or volume can be measured.\n"
        "Project them with -t_srs, such as their UTM zone.",
        input->path);
}

static void find_units(cota_earthworks *works)
{
    cota_job *job = works->job;
    const cota_source *base =
        works->kind == COTA_BASE_SOURCE ? &works->base_job.input.source : NULL;
    OGRSpatialReferenceH srs = job->output.srs || !base ? job->output.srs : base->srs;
    cota_units units = cota_job_units_with(job, base);
    /* A plan in millimetres with heights in metres wants cubic metres. */
    bool by_heights = !srs && units.height.metres > units.plan.metres;
    works->units = (cota_work_units){units.plan.symbol, units.height.symbol,
                                     units.plan.metres, units.z_scale,
                                     units.is_depth,    by_heights ? units.height : units.plan};
    if (units.height_is_assumed && units.plan.name && units.plan.metres != 1)
        cota_inform(&job->ctx, "the heights name no unit, and are taken to be in %s as the plan is",
                    units.plan.symbol);

    cota_bearings bearings = cota_bearings_find(srs, false, units.plan.metres, job->input.box);
    if (!bearings.holds_everywhere)
        cota_warn(&job->ctx,
                  "%s: lengths in %s are %.3g times those on the ground here, so areas and volumes "
                  "are not true.\nProject the points with -t_srs, such as their UTM zone.",
                  job->input.name, cota_crs_name(srs), units.plan.metres / bearings.metres);
}

static cota_status try_base(cota_earthworks *works, bool with_layout)
{
    cota_job *job = works->job;
    cota_job_end(&works->base_job);
    cota_options_free(works->base_options);
    COTA_TRY(cota_options_of_base(&job->ctx, job->options, with_layout, &works->base_options));
    COTA_TRY(cota_job_begin_within(&works->base_job, job, works->base_options,
                                   job->options->earthworks.base));
    return cota_job_read(&works->base_job);
}

/* The options that name the surface's columns serve the base too, if it has such columns. */
static cota_status read_base(cota_earthworks *works)
{
    cota_job *job = works->job;
    bool has_layout = cota_options_typed(job->options, COTA_LAYOUT_OPTIONS);
    cota_status status = try_base(works, true);
    if (status != COTA_OK && status != COTA_CANCELLED && has_layout)
        status = try_base(works, false);
    if (status == COTA_ERROR_USAGE || status == COTA_ERROR_DATA)
        cota_text_append(
            job->ctx.message, sizeof job->ctx.message,
            "\nThis is the base: its own options start with -base_, as in -base_layer.");
    return status;
}

static cota_status check_base(cota_earthworks *works)
{
    cota_job *job = works->job;
    const cota_source *own = &job->input.source, *base = &works->base_job.input.source;
    if (!job->output.srs)
        COTA_TRY(refuse_degrees(job, &works->base_job.input, base->srs));
    bool is_converted = cota_options_has(works->base_job.options, "convert_heights");
    cota_height_system a = cota_crs_heights(job->output.srs);
    cota_height_system b = is_converted ? cota_crs_heights(base->srs) : cota_source_heights(base);
    if (!is_converted && !job->options->output.a_srs)
        a = cota_source_heights(own);
    if (cota_datums_differ(&a, &b) || (a.is_stated && b.is_stated && a.is_depth != b.is_depth))
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "%s has %s, and %s has %s: their vertical datums differ.\n"
                         "Move both to one with -t_srs and -convert_heights.",
                         job->input.name, a.name, works->base_job.input.name, b.name);
    static const char *const changes[] = {"z_multiply", "z_increase"};
    for (size_t i = 0; i < COTA_COUNT(changes); i++)
        if (cota_options_typed(job->options, changes[i]) &&
            !cota_options_has(works->base_options, changes[i]))
            cota_warn(&job->ctx, "-%s changes only %s. For the base, give -base_%s.", changes[i],
                      job->input.name, changes[i]);
    return COTA_OK;
}

static cota_status fit_surfaces(cota_earthworks *works)
{
    cota_job *job = works->job;
    bool has_two = works->kind == COTA_BASE_SOURCE;
    if (has_two) {
        COTA_TRY(read_base(works));
        COTA_TRY(check_base(works));
    }
    COTA_TRY(cota_job_fit(job));
    cota_progress_span(&job->ctx, 0.5, 0.6);
    if (!has_two)
        return COTA_OK;
    COTA_TRY(cota_job_fit(&works->base_job));
    return cota_job_share_clip(&works->base_job);
}

/* A surface that goes on past its points is measured as far as the regions, or the other surface.
 */
static cota_status make_terrains(cota_earthworks *works)
{
    cota_job *job = works->job;
    const cota_surface *surface = job->fit.surface, *base = works->base_job.fit.surface;
    cota_box extent = base ? cota_box_union(surface->box, base->box) : surface->box;
    if (works->outlines.count) {
        OGREnvelope box;
        OGR_G_GetEnvelope(works->outlines.geometries, &box);
        extent = (cota_box){box.MinX, box.MinY, box.MaxX, box.MaxY};
    } else if (job->options->output.clipdst.spec) {
        extent = cota_region_box(job->output.clip);
    }
    COTA_TRY(cota_terrain_of(&job->ctx, surface, extent, &works->surface));
    if (base)
        COTA_TRY(cota_terrain_of(&job->ctx, base, extent, &works->base));
    double range = cota_max(surface->z_max - surface->z_min, base ? base->z_max - base->z_min : 0);
    double asked = job->options->contour.tolerance;
    works->tolerance =
        !isnan(asked) ? asked : cota_max(TOLERANCE_SHARE * range, 1e3 * COTA_HEIGHT_ROUNDING);
    return COTA_OK;
}

cota_status cota_earthworks_begin(cota_job *job, cota_earthworks *works)
{
    *works = (cota_earthworks){job};
    COTA_TRY(find_kind(works));
    COTA_TRY(cota_job_read(job));
    COTA_TRY(refuse_degrees(job, &job->input, job->output.srs));
    COTA_TRY(cota_earthworks_read_regions(works));
    COTA_TRY(fit_surfaces(works));
    find_units(works);
    COTA_TRY(make_terrains(works));
    cota_stage(&job->ctx, "regions");
    return cota_earthworks_lay_regions(works);
}

void cota_earthworks_end(cota_earthworks *works)
{
    if (works->job) { /* it rests on the terrains */
        cota_surface_free(works->job->fit.difference);
        works->job->fit.difference = NULL;
    }
    for (size_t i = 0; i < works->region_count; i++) {
        cota_work_region *region = &works->regions[i];
        CPLFree(region->name);
        cota_region_free(region->shape);
        cota_site_free(region->triangles);
        cota_terrain_free(&region->own_base);
        free(region->quantities.stages);
        cota_region_free(works->parts ? works->parts[i] : NULL);
    }
    free(works->parts);
    free(works->bases);
    free(works->regions);
    free(works->total.stages);
    OGR_G_DestroyGeometry(works->domain);
    cota_shapes_free(&works->outlines);
    cota_terrain_free(&works->surface);
    cota_terrain_free(&works->base);
    cota_job_end(&works->base_job);
    cota_options_free(works->base_options);
}
