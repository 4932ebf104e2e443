/* The regions of an earthwork, the bases that are made from their outlines, and the difference. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/base/text.h"
#include "core/earthworks/difference.h"
#include "core/earthworks/toe.h"
#include "drivers/clip/geos.h"
#include "drivers/clip/polygons.h"
#include "gdal_plugin/commands/earthworks.h"
#include "gdal_plugin/job/coding.h"

#include <cpl_string.h>

static cota_status unite_regions(cota_earthworks *works)
{
    cota_context *ctx = &works->job->ctx;
    OGRGeometryH all = OGR_G_CreateGeometry(wkbMultiPolygon);
    cota_region **united = &works->job->output.measured;
    cota_status status = cota_ogr_collect_polygons(works->outlines.geometries, all)
                             ? cota_region_of(ctx, all, united)
                             : cota_fail_memory(ctx, "the regions");
    double sum = OGR_G_Area(all),
           twice = status == COTA_OK ? sum - OGR_G_Area(cota_region_geometry(*united)) : 0;
    if (twice > 1e-6 * sum)
        cota_warn(ctx, "%s: the regions overlap by an area of %.6g, which the total counts twice.",
                  works->job->options->earthworks.regions.spec, twice);
    OGR_G_DestroyGeometry(all);
    return status;
}

/* An empty field leaves the region with -density. */
static cota_status read_density(cota_earthworks *works, cota_work_region *region, const char *text)
{
    text += strspn(text, " ");
    if ((!*text && !isnan(region->density)) ||
        (cota_text_number(text, strlen(text), &region->density) && region->density > 0 &&
         isfinite(region->density)))
        return COTA_OK;
    return cota_fail(
        &works->job->ctx, COTA_ERROR_DATA,
        "region %.100s has \"%.40s\" for its density.\nGive tonnes per cubic metre, or "
        "-density for the regions that have none.",
        region->name, text);
}

static cota_status name_regions(cota_earthworks *works)
{
    cota_context *ctx = &works->job->ctx;
    const cota_shapes *outlines = &works->outlines;
    size_t count = outlines->count ? outlines->count : 1;
    if (!(works->regions = cota_alloc_zero(count, sizeof *works->regions)))
        return cota_fail_memory(ctx, "the regions");
    works->region_count = count;
    for (size_t i = 0; i < count; i++)
        works->regions[i].density = works->job->options->earthworks.density;
    for (size_t i = 0; i < outlines->count; i++) {
        cota_work_region *region = &works->regions[i];
        region->name = CPLStrdup(*outlines->names[i] ? outlines->names[i]
                                                     : CPLSPrintf(CPL_FRMT_GUIB, (GUIntBig)i + 1));
        region->outline = OGR_G_GetGeometryRef(outlines->geometries, (int)i);
        if (outlines->numbers)
            COTA_TRY(read_density(works, region, outlines->numbers[i]));
        cota_status status = cota_polygons_check(ctx, region->outline);
        if (status != COTA_OK) {
            cota_prefix_message(ctx, CPLSPrintf("region %.100s", region->name));
            cota_text_append(ctx->message, sizeof ctx->message,
                             "\nRedraw it so that its outline does not cross itself.");
            return status;
        }
    }
    return outlines->count ? unite_regions(works) : COTA_OK;
}

/* Each is named by its string, such as TOE2, with a number if several share that. */
static cota_status take_toe_strings(cota_earthworks *works)
{
    cota_job *job = works->job;
    if (!job->options->codes || !job->input.coding)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "strings are made from the points' codes.\nGive -codes auto.");
    const cota_linework *linework = &job->input.coding->linework;
    const cota_lines *lines = &linework->drawn.lines;
    cota_shapes *shapes = &works->outlines;
    shapes->geometries = OGR_G_CreateGeometry(wkbGeometryCollection);
    for (size_t i = 0; i < lines->count; i++) {
        const cota_figure *figure = &linework->figures[i];
        const cota_point *p = lines->points + lines->starts[i],
                         *last = lines->points + lines->starts[i + 1] - 1;
        if (figure->is_offset ||
            !EQUAL(cota_dictionary_word(&linework->codes, figure->code), "TOE"))
            continue;
        const char *string = cota_dictionary_word(&linework->strings, figure->string);
        if (last - p < 3 || !cota_same_place(p, last)) {
            cota_warn(
                &job->ctx,
                "%s: the string %.40s from (%.12g, %.12g) is not closed, so it is no region.\n"
                "If it goes round a pile, add CLS to its last shot.",
                job->input.name, string, p->x, p->y);
            continue;
        }
        int place = 0, namesakes = 0;
        for (size_t k = 0; k < lines->count; k++) {
            namesakes += linework->figures[k].string == figure->string;
            place = k == i ? namesakes : place;
        }
        OGRGeometryH ring = OGR_G_CreateGeometry(wkbLineString);
        for (; p <= last; p++)
            OGR_G_AddPoint_2D(ring, p->x, p->y);
        if (!cota_shapes_add(shapes, OGR_G_ForceToMultiPolygon(OGR_G_ForceToPolygon(ring)),
                             namesakes > 1 ? CPLSPrintf("%.100s.%d", string, place) : string))
            return cota_fail_memory(&job->ctx, "the regions");
    }
    return shapes->count ? COTA_OK
                         : cota_fail(&job->ctx, COTA_ERROR_DATA,
                                     "%s has no closed TOE string.\nClose one around each pile, or "
                                     "name a file of polygons.",
                                     job->input.name);
}

cota_status cota_earthworks_read_regions(cota_earthworks *works)
{
    cota_job *job = works->job;
    const cota_earthworks_options *options = &job->options->earthworks;
    bool are_strings = options->regions.spec && EQUAL(options->regions.spec, "toe");
    if (options->density_field && (!options->regions.spec || are_strings))
        return cota_fail(
            &job->ctx, COTA_ERROR_USAGE,
            "-density_field is a field of the regions' file.\nName that with -regions.");
    if (!options->regions.spec)
        return name_regions(works);
    cota_shape_request request = {
        "-regions_layer",
        &options->regions,
        COTA_SHAPE_POLYGONS,
        options->along.spec ? NULL : options->name_field, /* it names those lines */
        job->output.srs,
        .number_field = options->density_field};
    cota_status status = are_strings ? take_toe_strings(works)
                                     : cota_shapes_read(&job->ctx, &request, &works->outlines);
    job->output.protected_files =
        CSLInsertStrings(job->output.protected_files, -1, works->outlines.files);
    if (status == COTA_OK && works->outlines.count == 0)
        status = cota_fail(
            &job->ctx, COTA_ERROR_DATA,
            "it is empty: it holds no polygon or closed line.\nCheck the layer and the selection.");
    if (status == COTA_OK)
        status = name_regions(works);
    if (status != COTA_OK)
        cota_prefix_message(&job->ctx, CPLSPrintf("-regions %.200s", options->regions.spec));
    else if (works->outlines.passed_over)
        cota_warn(&job->ctx,
                  "%s: %zu of its features are empty or are no polygon, and are not measured.",
                  options->regions.spec, works->outlines.passed_over);
    return status;
}

cota_status cota_earthworks_drape(cota_earthworks *works, const cota_work_region *region,
                                  cota_lines *out)
{
    cota_context *ctx = &works->job->ctx;
    *out = (cota_lines){0};
    if (!works->domain)
        COTA_TRY(cota_polygons_of_domain(ctx, works->surface.mesh, &works->domain));
    OGRGeometryH outline = region->outline ? region->outline
                           : region->shape ? cota_region_geometry(region->shape)
                                           : NULL;
    OGRGeometryH covered = NULL;
    if (outline)
        COTA_TRY(cota_polygons_intersect(ctx, outline, works->domain, &covered));
    cota_lines rings = {0};
    cota_status status = cota_geometry_lines(ctx, covered ? covered : works->domain, false, &rings);
    if (status == COTA_OK)
        status = cota_toe_drape(ctx, &works->surface, &rings, works->tolerance, out);
    cota_lines_free(&rings);
    OGR_G_DestroyGeometry(covered);
    return status;
}

static cota_status make_own_base(cota_earthworks *works, cota_work_region *region)
{
    cota_lines toe;
    cota_status status = cota_earthworks_drape(works, region, &toe);
    if (status == COTA_OK && toe.count > 0) {
        region->base = &region->own_base;
        if (works->kind == COTA_BASE_TOE)
            status = cota_toe_triangulate(&works->job->ctx, &toe, &region->own_base);
        else if (works->kind == COTA_BASE_PLANE)
            region->own_base = cota_toe_plane(&toe);
        else if (works->kind == COTA_BASE_MEAN)
            region->own_base = cota_terrain_level(cota_toe_plane(&toe).origin.z);
        else
            region->own_base =
                cota_toe_lowest(&toe, works->units.is_depth != (works->kind == COTA_BASE_HIGHEST));
    }
    cota_lines_free(&toe);
    return status;
}

static cota_status shape_region(cota_earthworks *works, cota_work_region *region,
                                OGRGeometryH polygons)
{
    cota_context *ctx = &works->job->ctx;
    cota_lines rings = {0};
    COTA_TRY(cota_region_of(ctx, polygons, &region->shape));
    cota_status status =
        cota_geometry_lines(ctx, cota_region_geometry(region->shape), true, &rings);
    if (status == COTA_OK)
        status = cota_triangulate_rings(ctx, &rings, &region->triangles);
    cota_lines_free(&rings);
    return status;
}

static cota_status lay_region(cota_earthworks *works, cota_work_region *region)
{
    const cota_region *clip = works->job->output.clip;
    bool is_clipped =
        clip && region->outline && works->job->options->command != COTA_COMMAND_PROFILE;
    OGRGeometryH clipped = NULL;
    if (is_clipped)
        COTA_TRY(cota_polygons_intersect(&works->job->ctx, region->outline,
                                         cota_region_geometry(clip), &clipped));
    OGRGeometryH polygons = clipped ? clipped : clip ? cota_region_geometry(clip) : region->outline;
    bool is_empty = polygons && OGR_G_IsEmpty(polygons);
    cota_status status = polygons && !is_empty ? shape_region(works, region, polygons) : COTA_OK;
    OGR_G_DestroyGeometry(clipped);
    if (status != COTA_OK || is_empty || works->kind == COTA_BASE_NONE)
        return status;
    if (cota_base_is_per_region(works->kind))
        return make_own_base(works, region);
    region->base = &works->base;
    return COTA_OK;
}

cota_status cota_earthworks_lay_regions(cota_earthworks *works)
{
    for (size_t i = 0; i < works->region_count; i++) {
        COTA_TRY(lay_region(works, &works->regions[i]));
        COTA_TRY(cota_poll(&works->job->ctx));
    }
    return COTA_OK;
}

static const cota_terrain *base_at(double x, double y, const void *user)
{
    const cota_earthworks *works = user;
    for (size_t i = 0; i < works->region_count; i++)
        if ((works->regions[i].base && !works->regions[i].shape) ||
            (works->parts[i] && cota_region_holds(works->parts[i], x, y)))
            return works->regions[i].base;
    return NULL;
}

/* Where two regions with bases of their own touch, the difference steps. A hairline between them
 * keeps each vertex to one base. */
static cota_status part_region(cota_earthworks *works, size_t index, cota_lines *outlines)
{
    cota_context *ctx = &works->job->ctx;
    cota_box box = cota_region_box(works->regions[index].shape);
    OGRGeometryH part = OGR_G_Clone(cota_region_geometry(works->regions[index].shape));
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < index && cota_base_is_per_region(works->kind);
         i++) {
        cota_box other = works->parts[i] ? cota_region_box(works->parts[i]) : cota_box_empty();
        OGRGeometryH rest = NULL;
        if (!cota_box_meets(&box, &other))
            continue;
        status = cota_polygons_subtract(ctx, part, cota_region_geometry(works->parts[i]),
                                        1e-6 * (box.xmax - box.xmin + box.ymax - box.ymin), &rest);
        OGR_G_DestroyGeometry(part);
        part = rest;
    }
    if (status == COTA_OK && !OGR_G_IsEmpty(part) &&
        (status = cota_region_of(ctx, part, &works->parts[index])) == COTA_OK)
        status = cota_geometry_lines(ctx, part, true, outlines);
    OGR_G_DestroyGeometry(part);
    return status;
}

cota_status cota_earthworks_begin_difference(cota_job *job, cota_earthworks *works)
{
    COTA_TRY(cota_earthworks_begin(job, works));
    COTA_TRY(cota_earthworks_measure(works));
    cota_stage(&job->ctx, "difference");
    works->parts = cota_alloc_zero(works->region_count, sizeof(cota_region *));
    works->bases = cota_alloc(works->region_count, sizeof(cota_terrain *));
    if (!works->parts || !works->bases)
        return cota_fail_memory(&job->ctx, "the regions");
    cota_difference_request request = {&works->surface, works->bases, .base_at = base_at,
                                       .user = works, .is_depth = works->units.is_depth};
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < works->region_count; i++) {
        const cota_work_region *region = &works->regions[i];
        if (region->base && (request.base_count == 0 || region->base != &works->base))
            works->bases[request.base_count++] = region->base;
        if (region->base && region->shape)
            status = part_region(works, i, &request.outlines);
    }
    cota_surface *difference = NULL;
    if (status == COTA_OK)
        status = cota_difference_fit(&job->ctx, &request, &difference);
    cota_lines_free(&request.outlines);
    COTA_TRY(status);

    char base[256];
    cota_earthworks_name_base(works, base);
    job->fit.difference = difference;
    cota_surface_note(difference, "ALG", "%s", cota_earthworks_method(works));
    cota_surface_note(difference, "BASE", "%s", base);
    return COTA_OK;
}
