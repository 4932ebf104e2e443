/* cota profile: long sections along lines, or cross-sections at their stations. */
#include "gdal_plugin/commands/profile.h"

#include "core/base/memory.h"
#include "core/base/survey.h"
#include "drivers/clip/polygons.h"
#include "gdal_plugin/commands/commands.h"

enum { MOST_SECTIONS = 100000, MOST_ROWS = 50000000 };

static cota_status add_profile(cota_profiling *p, cota_profile profile, const cota_point *line,
                               size_t count)
{
    const cota_earthworks *works = &p->works;
    cota_context *ctx = &works->job->ctx;
    const cota_work_region *region = works->regions;
    cota_section_request request = {&works->surface, region->base,
                                    works->job->output.clip ? region->triangles->mesh : NULL,
                                    works->tolerance};
    if (!COTA_RESERVE(p->profiles, p->capacity, p->count + 1))
        return cota_fail_memory(ctx, "the profiles");
    cota_profile *added = &p->profiles[p->count++];
    *added = profile;
    COTA_TRY(cota_section_trace(ctx, &request, line, count, &added->section));
    cota_section_areas areas = added->areas = cota_section_measure(&added->section);
    added->areas.cut = works->units.z_scale * (works->units.is_depth ? areas.fill : areas.cut);
    added->areas.fill = works->units.z_scale * (works->units.is_depth ? areas.cut : areas.fill);
    return COTA_OK;
}

static cota_xy direction_of(const cota_point *from)
{
    double length = cota_plan_distance(from, from + 1);
    return (cota_xy){(from[1].x - from->x) / length, (from[1].y - from->y) / length};
}

/* Square to the line, from left to right. At a vertex it halves the bend. */
static cota_status add_cross_section(cota_profiling *p, cota_profile profile,
                                     const cota_point *from, double along, bool is_at_bend)
{
    cota_xy ahead = direction_of(from), next = is_at_bend ? direction_of(from + 1) : ahead;
    cota_point centre = {from->x + along * ahead.x, from->y + along * ahead.y, 0};
    double both = hypot(ahead.x + next.x, ahead.y + next.y), half = -profile.start;
    if (both > 1e-9)
        ahead = (cota_xy){(ahead.x + next.x) / both, (ahead.y + next.y) / both};
    cota_point line[] = {{centre.x - half * ahead.y, centre.y + half * ahead.x, 0},
                         centre,
                         {centre.x + half * ahead.y, centre.y - half * ahead.x, 0}};
    return add_profile(p, profile, line, 3);
}

/* At both ends, and at each multiple of the spacing between them. */
static cota_status add_cross_sections(cota_profiling *p, cota_profile profile,
                                      const cota_point *line, size_t count)
{
    const cota_earthworks_options *options = &p->works.job->options->earthworks;
    double passed = profile.start,
           multiple = floor((passed + COTA_SAME_STATION) / options->sections);
    profile.station = passed;
    profile.start = -options->width / 2;
    for (size_t i = 0; i + 1 < count; i++) {
        double end = passed + cota_plan_distance(&line[i], &line[i + 1]);
        bool is_at_end = false;
        while (profile.station <= end + COTA_SAME_STATION) {
            is_at_end = profile.station >= end - COTA_SAME_STATION;
            COTA_TRY(add_cross_section(p, profile, &line[i], profile.station - passed,
                                       is_at_end && i + 2 < count));
            profile.station = ++multiple * options->sections;
        }
        if (i + 2 == count && !is_at_end) {
            profile.station = end;
            COTA_TRY(add_cross_section(p, profile, &line[i], end - passed, false));
        }
        passed = end;
    }
    return COTA_OK;
}

static cota_status add_line(cota_profiling *p, const char *name, const cota_point *line,
                            size_t count)
{
    cota_job *job = p->works.job;
    const cota_earthworks_options *options = &job->options->earthworks;
    double length = 0;
    for (size_t i = 1; i < count; i++)
        length += cota_plan_distance(&line[i - 1], &line[i]);
    if (!(length > COTA_SAME_STATION))
        return cota_fail(
            &job->ctx, COTA_ERROR_DATA,
            "%s: line %.100s has no length.\nRemove it, or pick the others with -along_where.",
            options->along.spec, name);
    double sections = length / options->sections;
    if (sections + (double)p->count > MOST_SECTIONS ||
        (isnan(sections) ? length : (sections + 2) * options->width) / options->step > MOST_ROWS)
        return cota_fail(&job->ctx, COTA_ERROR_LIMIT,
                         "line %.100s is %.10g long, which gives more than %d sections or %d "
                         "rows.\nGive a larger -step or -sections.",
                         name, length, MOST_SECTIONS, MOST_ROWS);
    p->names = CSLInsertString(p->names, 0, name);
    cota_profile profile = {p->names[0], NAN,
                            isnan(options->start_station) ? 0 : options->start_station};
    return isnan(sections) ? add_profile(p, profile, line, count)
                           : add_cross_sections(p, profile, line, count);
}

/* Drops repeated vertices, and joins each part to the last if it starts where that ends. */
static void join_parts(cota_lines *parts)
{
    size_t lines = 0, kept = 0, total = cota_lines_point_count(parts);
    for (size_t i = 0, part = 0; i < total; i++) {
        bool is_first = part < parts->count && i == parts->starts[part];
        part += is_first;
        if (kept > 0 && cota_same_place(&parts->points[kept - 1], &parts->points[i]))
            continue;
        if (is_first)
            parts->starts[lines++] = kept;
        parts->points[kept++] = parts->points[i];
    }
    if ((parts->count = lines) > 0)
        parts->starts[lines] = kept;
}

static cota_status add_shape(cota_profiling *p, const cota_shapes *shapes, size_t index)
{
    cota_lines parts = {0};
    cota_status status = cota_geometry_lines(
        &p->works.job->ctx, OGR_G_GetGeometryRef(shapes->geometries, (int)index), true, &parts);
    join_parts(&parts);
    for (size_t i = 0; status == COTA_OK && i < parts.count; i++) {
        char name[256], part[32] = "";
        if (parts.count > 1)
            cota_format(part, sizeof part, ".%zu", i + 1);
        cota_format(name, sizeof name, "%.200s%s",
                    *shapes->names[index] ? shapes->names[index]
                                          : CPLSPrintf(CPL_FRMT_GUIB, (GUIntBig)index + 1),
                    part);
        status = add_line(p, name, parts.points + parts.starts[i],
                          parts.starts[i + 1] - parts.starts[i]);
    }
    cota_lines_free(&parts);
    return status;
}

static cota_status trace_lines(cota_profiling *p)
{
    cota_job *job = p->works.job;
    const cota_earthworks_options *options = &job->options->earthworks;
    cota_shape_request request = {"-along_layer", &options->along, COTA_SHAPE_LINES,
                                  options->name_field, job->output.srs};
    cota_shapes shapes;
    cota_status status = cota_shapes_read(&job->ctx, &request, &shapes);
    job->output.protected_files = CSLInsertStrings(job->output.protected_files, -1, shapes.files);
    if (status == COTA_OK && shapes.count == 0)
        status = cota_fail(&job->ctx, COTA_ERROR_DATA,
                           "it holds no line.\nCheck the layer and the selection.");
    if (status != COTA_OK)
        cota_prefix_message(&job->ctx, CPLSPrintf("-along %.200s", options->along.spec));
    else if (shapes.passed_over)
        cota_warn(&job->ctx, "%s: %zu of its features are no line, and are not followed.",
                  options->along.spec, shapes.passed_over);
    for (size_t i = 0; status == COTA_OK && i < shapes.count; i++)
        status = add_shape(p, &shapes, i);
    cota_shapes_free(&shapes);
    return status;
}

static cota_status check_cover(const cota_profiling *p)
{
    cota_job *job = p->works.job;
    double whole = 0, covered[2] = {0, 0};
    for (const cota_profile *profile = p->profiles; profile < p->profiles + p->count; profile++)
        for (size_t i = 1; i < profile->section.count; i++) {
            const cota_station *to = &profile->section.items[i], *from = to - 1;
            whole += to->along - from->along;
            for (int side = 0; side < 2; side++)
                covered[side] += isnan(from->z[side] + to->z[side]) ? 0 : to->along - from->along;
        }
    cota_box box = job->input.box;
    if (covered[0] == 0)
        return cota_fail(
            &job->ctx, COTA_ERROR_DATA,
            "no line of -along meets %s, which spans x %.10g to %.10g and y %.10g to %.10g.\n"
            "Check the lines' coordinate system, and the order of easting and northing.",
            job->input.name, box.xmin, box.xmax, box.ymin, box.ymax);
    for (int side = 0; side < (p->works.kind == COTA_BASE_NONE ? 1 : 2); side++)
        if (whole - covered[side] > 1e-6 * whole)
            cota_warn(&job->ctx,
                      "%s has no height along %.3g%% of the sections, and they have gaps there.",
                      side ? "the base" : job->input.name, 100 * (1 - covered[side] / whole));
    return COTA_OK;
}

static cota_status check_request(cota_job *job)
{
    const cota_earthworks_options *o = &job->options->earthworks;
    if (!o->along.spec)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "there are no lines to follow.\nName their file with -along LINES.");
    if (!isnan(o->sections) != !isnan(o->width))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "cross-sections need both -sections and -width.\nWrite them as in "
                         "-sections 20 -width 30.");
    if (o->width <= 2 * COTA_SAME_STATION || fabs(o->start_station) > 1e9 || o->width > 1e9)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-width or -start_station is no length on the ground.\nGive it in the "
                         "unit of the coordinates.");
    if (o->areas && !o->base)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE, "-areas needs a base.\nName it with -base.");
    return cota_profiles_check(job);
}

static cota_status make_profiles(cota_job *job, cota_profiling *p)
{
    COTA_TRY(cota_earthworks_begin(job, &p->works));
    if (p->works.outlines.count > (size_t)cota_base_is_per_region(p->works.kind))
        return cota_fail(
            &job->ctx, COTA_ERROR_USAGE,
            "a profile takes -regions only as the one outline for -base toe, plane or lowest.\n"
            "Pick one with -regions_where, or limit the profile with -clipdst.");
    cota_stage(&job->ctx, "sections");
    COTA_TRY(trace_lines(p));
    COTA_TRY(check_cover(p));
    cota_profiles_review_ends(p);
    cota_stage(&job->ctx, "write");
    cota_progress_span(&job->ctx, 0.8, 1);
    return cota_profiles_write(p);
}

cota_status cota_run_profile(cota_job *job)
{
    COTA_TRY(check_request(job));
    cota_profiling p = {0};
    cota_status status = make_profiles(job, &p);
    for (size_t i = 0; i < p.count; i++)
        free(p.profiles[i].section.items);
    free(p.profiles);
    CSLDestroy(p.names);
    cota_earthworks_end(&p.works);
    return status;
}
