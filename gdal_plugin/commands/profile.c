/* cota profile: long sections along lines, or cross-sections at their stations. */
#include "gdal_plugin/commands/profile.h"

#include "core/base/memory.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/remodel.h"

/* In the plan's unit: how far a long section may leave a curve. */
#define CHORD_TOLERANCE 1e-4

enum { MOST_SECTIONS = 100000, MOST_ROWS = 50000000 };

static cota_profile *add_empty(cota_profiling *p, cota_profile profile)
{
    if (!COTA_RESERVE(p->profiles, p->capacity, p->count + 1))
        return NULL;
    p->profiles[p->count] = profile;
    return &p->profiles[p->count++];
}

/* From distances on the chords to those that their vertices have for z. */
static void restore_distances(cota_section *section, const cota_point *line, size_t count)
{
    const cota_point *v = line;
    double passed = 0;
    for (cota_station *s = section->items; s && s < section->items + section->count; s++) {
        for (; v + 2 < line + count && s->along > passed + cota_plan_distance(v, v + 1); v++)
            passed += cota_plan_distance(v, v + 1);
        s->along =
            v->z - line->z + (s->along - passed) * ((v[1].z - v->z) / cota_plan_distance(v, v + 1));
    }
}

static cota_status add_profile(cota_profiling *p, cota_profile profile, const cota_point *line,
                               size_t count)
{
    const cota_earthworks *works = &p->works;
    cota_context *ctx = &works->job->ctx;
    const cota_work_region *region = works->regions;
    cota_section_request request = {&works->surface, region->base,
                                    works->job->output.clip ? region->triangles->mesh : NULL,
                                    works->tolerance};
    cota_profile *added = add_empty(p, profile);
    if (!added)
        return cota_fail_memory(ctx, "the profiles");
    COTA_TRY(cota_section_trace(ctx, &request, line, count, &added->section));
    if (p->third.surface)
        COTA_TRY(cota_section_trace(
            ctx, &(cota_section_request){&p->third, .tolerance = works->tolerance}, line, count,
            &added->third));
    const cota_region *boundary = p->third_job.output.clip;
    for (size_t i = 0; boundary && i < added->third.count; i++)
        if (!cota_region_holds(boundary, added->third.items[i].x, added->third.items[i].y))
            added->third.items[i].z[0] = NAN;
    if (isnan(profile.station)) {
        restore_distances(&added->section, line, count);
        restore_distances(&added->third, line, count);
    }
    cota_section_areas areas = added->areas = cota_section_measure(&added->section);
    added->areas.cut = works->units.z_scale * (works->units.is_depth ? areas.fill : areas.cut);
    added->areas.fill = works->units.z_scale * (works->units.is_depth ? areas.cut : areas.fill);
    return COTA_OK;
}

static cota_status add_long_section(cota_profiling *p, const cota_alignment *a, size_t leg)
{
    cota_point *line;
    size_t count;
    cota_range along = {a->legs[leg].along, cota_leg_end(a, leg)};
    cota_status status =
        cota_alignment_chords(&p->works.job->ctx, a, along, CHORD_TOLERANCE, &line, &count);
    if (status == COTA_OK)
        status = add_profile(p, (cota_profile){a->name, NAN, a->legs[leg].station, a, along.low},
                             line, count);
    free(line);
    return status;
}

/* Square to the line, from left to right. Its volumes are by average end areas. */
static cota_status add_cross_section(cota_profiling *p, const cota_alignment *a, size_t leg,
                                     double station)
{
    const cota_earthworks_options *options = &p->works.job->options->earthworks;
    double along = a->legs[leg].along + (station - a->legs[leg].station), half = options->width / 2;
    cota_pose c = cota_alignment_at(a, along);
    cota_point line[] = {{c.at.x - half * c.heading.y, c.at.y + half * c.heading.x, 0},
                         {c.at.x, c.at.y, 0},
                         {c.at.x + half * c.heading.y, c.at.y - half * c.heading.x, 0}};
    COTA_TRY(add_profile(p, (cota_profile){a->name, station, -half, a, along}, line, 3));
    cota_profile *added = &p->profiles[p->count - 1];
    if (p->count == 1 || added[-1].alignment != a)
        return COTA_OK;
    double run = along - added[-1].along > COTA_SAME_STATION ? along - added[-1].along : 0;
    added->volumes[COTA_CUT] = run * (added[-1].areas.cut + added->areas.cut) / 2;
    added->volumes[COTA_FILL] = run * (added[-1].areas.fill + added->areas.fill) / 2;
    added->cumulative =
        added[-1].cumulative + added->volumes[COTA_CUT] -
        added->volumes[COTA_FILL] / (isnan(options->shrinkage) ? 1 : options->shrinkage);
    return cota_poll(&p->works.job->ctx);
}

/* At both ends, and at each multiple of the spacing between them. */
static cota_status add_cross_sections(cota_profiling *p, const cota_alignment *a, size_t leg)
{
    double spacing = p->works.job->options->earthworks.sections, start = a->legs[leg].station;
    double end = start + (cota_leg_end(a, leg) - a->legs[leg].along), station = start;
    double multiple = floor((start + COTA_SAME_STATION) / spacing);
    while (station < end - COTA_SAME_STATION) {
        COTA_TRY(add_cross_section(p, a, leg, station));
        station = ++multiple * spacing;
    }
    return add_cross_section(p, a, leg, station <= end + COTA_SAME_STATION ? station : end);
}

static cota_status add_line(cota_profiling *p, const cota_alignment *a)
{
    cota_job *job = p->works.job;
    const cota_earthworks_options *options = &job->options->earthworks;
    double sections = a->length / options->sections;
    if (sections + (double)p->count > MOST_SECTIONS ||
        (isnan(sections) ? a->length : (sections + 2) * options->width) / options->step > MOST_ROWS)
        return cota_fail(&job->ctx, COTA_ERROR_LIMIT,
                         "line %.100s is %.10g long, which gives more than %d sections or %d "
                         "rows.\nGive a larger -step or -sections.",
                         a->name, a->length, MOST_SECTIONS, MOST_ROWS);
    for (size_t leg = 0; leg < a->leg_count; leg++)
        COTA_TRY((isnan(sections) ? add_long_section : add_cross_sections)(p, a, leg));
    return COTA_OK;
}

/* For each leg, its long section and then the cumulative volumes of its cross-sections. */
static cota_status add_mass_haul(cota_profiling *p)
{
    cota_context *ctx = &p->works.job->ctx;
    size_t next = 0;
    for (const cota_alignment *a = p->lines.items; a < p->lines.items + p->lines.count; a++)
        for (size_t leg = 0; leg < a->leg_count; leg++) {
            COTA_TRY(add_long_section(p, a, leg));
            cota_profile *haul = add_empty(p, (cota_profile){a->name, NAN, a->legs[leg].station, a,
                                                             a->legs[leg].along, .is_haul = true});
            if (!haul)
                return cota_fail_memory(ctx, "the profiles");
            for (bool is_last = false; !is_last; next++) {
                const cota_profile *across = &p->profiles[next];
                is_last = haul->section.count &&
                          across->along >= cota_leg_end(a, leg) - 2 * COTA_SAME_STATION;
                COTA_TRY(cota_section_add(
                    ctx, &haul->section,
                    (cota_station){across->along - haul->along, .z = {across->cumulative, 0}}));
            }
        }
    return COTA_OK;
}

static cota_status fit_third(cota_profiling *p)
{
    cota_job *job = p->works.job;
    const char *path = job->options->earthworks.also;
    COTA_TRY(cota_job_read_further(job, path, &p->third_options, &p->third_job));
    COTA_TRY(cota_job_fit(&p->third_job));
    const cota_surface *surface = p->third_job.fit.surface;
    return cota_terrain_of(&job->ctx, surface, surface->box, &p->third);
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
    cota_target target = cota_job_target(job, job->output.path);
    if (o->mass_haul && (!o->base || isnan(o->sections) || !cota_profile_is_drawing(&target)))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "-mass_haul is drawn from the areas of cross-sections.\nGive -base, "
                         "-sections and -width, and name a drawing.");
    return cota_profiles_check(job);
}

static cota_status make_profiles(cota_job *job, cota_profiling *p)
{
    COTA_TRY(cota_earthworks_begin(job, &p->works));
    if (p->works.outlines.count > (size_t)cota_base_is_per_region(p->works.kind))
        return cota_fail(
            &job->ctx, COTA_ERROR_USAGE,
            "a profile takes -regions only as the one outline for a base such as toe.\n"
            "Pick one with -regions_where, or limit the profile with -clipdst.");
    cota_stage(&job->ctx, "sections");
    if (job->options->earthworks.also)
        COTA_TRY(fit_third(p));
    COTA_TRY(cota_job_read_along(job, &p->lines));
    for (size_t i = 0; i < p->lines.count; i++)
        COTA_TRY(add_line(p, &p->lines.items[i]));
    COTA_TRY(check_cover(p));
    cota_profiles_review_ends(p);
    p->section_count = p->count;
    if (job->options->earthworks.mass_haul)
        COTA_TRY(add_mass_haul(p));
    cota_stage(&job->ctx, "write");
    cota_progress_span(&job->ctx, 0.8, 1);
    return cota_profiles_write(p);
}

cota_status cota_run_profile(cota_job *job)
{
    COTA_TRY(check_request(job));
    cota_profiling p = {0};
    cota_status status = make_profiles(job, &p);
    for (size_t i = 0; i < p.count; i++) {
        free(p.profiles[i].section.items);
        free(p.profiles[i].third.items);
    }
    free(p.profiles);
    cota_alignments_free(&p.lines);
    cota_terrain_free(&p.third);
    cota_job_end(&p.third_job);
    cota_options_free(p.third_options);
    cota_earthworks_end(&p.works);
    return status;
}
