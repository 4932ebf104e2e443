/* Profiles as a table, as 3D lines or as a drawing, and their areas of cut and fill. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "drivers/plan/line_layer.h"
#include "drivers/write/csv.h"
#include "drivers/write/text_file.h"
#include "gdal_plugin/commands/profile.h"

static const char *layer_name(const cota_job *job)
{
    return job->options->output.layer ? job->options->output.layer : "profile";
}

static bool is_table(const cota_target *target)
{
    return cota_vector_target_is(target, "CSV") ||
           (!target->format && STARTS_WITH(target->path, "/vsistdout"));
}

static cota_target areas_target(const cota_job *job)
{
    cota_target target = cota_job_target(job, job->options->earthworks.areas);
    target.update = false;
    return target;
}

cota_status cota_profiles_check(cota_job *job)
{
    cota_target target = cota_job_target(job, job->output.path), areas = areas_target(job);
    if (areas.path &&
        (strcmp(areas.path, target.path) == 0 || cota_same_file(areas.path, target.path)))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: -areas names the profile itself.\nGive it a file of its own.",
                         areas.path);
    if (areas.path)
        COTA_TRY(cota_target_check(&job->ctx, &areas));
    if (!is_table(&target) && !cota_profile_is_drawing(&target))
        return cota_line_layer_check(&job->ctx, &target, layer_name(job));
    target.update = false;
    return cota_target_check(&job->ctx, &target);
}

/* The chords of a curve make no bends. */
static bool is_bend(const cota_profile *profile, size_t i)
{
    const cota_section *section = &profile->section;
    const cota_station *s = &section->items[i];
    if (i + 1 == section->count)
        return true;
    double along = profile->along + s->along;
    if (along - cota_alignment_element(profile->alignment, along)->along > COTA_SAME_STATION)
        return false;
    double to = s[1].along - s[-1].along, share = to > 0 ? (s->along - s[-1].along) / to : 0;
    return hypot(s[-1].x + share * (s[1].x - s[-1].x) - s->x,
                 s[-1].y + share * (s[1].y - s[-1].y) - s->y) > COTA_SAME_STATION;
}

static bool opens_gap(const cota_station *last, const cota_station *s)
{
    return (isnan(s->z[0]) && !isnan(last->z[0])) || (isnan(s->z[1]) && !isnan(last->z[1]));
}

/* The stations at the multiples of the step, at the ends and the bends of the line, and one in any
 * gap that those would step over. */
static cota_status take_steps(cota_context *ctx, const cota_profile *profile, double step,
                              cota_section *out)
{
    const cota_section *all = &profile->section;
    double multiple = floor((profile->start + COTA_SAME_STATION) / step) + 1;
    const cota_station *gap = NULL;
    out->count = 0;
    COTA_TRY(cota_section_add(ctx, out, all->items[0]));
    for (size_t i = 1; i < all->count;) {
        const cota_station *s = &all->items[i];
        double along = multiple * step - profile->start;
        bool is_step = along <= s->along + COTA_SAME_STATION;
        cota_station next = is_step ? cota_section_at(all, along) : *s;
        multiple += is_step;
        if (!is_step && !gap && opens_gap(&out->items[out->count - 1], s))
            gap = s;
        if (!is_step && (!is_bend(profile, i++) ||
                         s->along <= out->items[out->count - 1].along + COTA_SAME_STATION))
            continue;
        if (gap && opens_gap(&next, gap))
            COTA_TRY(cota_section_add(ctx, out, *gap));
        gap = NULL;
        COTA_TRY(cota_section_add(ctx, out, next));
    }
    return COTA_OK;
}

typedef cota_status (*rows_sink)(cota_context *ctx, const cota_profile *profile,
                                 const cota_section *rows, void *user);

static cota_status each_profile(const cota_profiling *p, rows_sink sink, void *user)
{
    cota_job *job = p->works.job;
    double step = job->options->earthworks.step;
    cota_section steps = {0};
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < p->count; i++) {
        if (!isnan(step))
            status = take_steps(&job->ctx, &p->profiles[i], step, &steps);
        if (status == COTA_OK)
            status = sink(&job->ctx, &p->profiles[i],
                          isnan(step) ? &p->profiles[i].section : &steps, user);
        if (status == COTA_OK)
            status = cota_progress(&job->ctx, (double)i / (double)p->count);
    }
    free(steps.items);
    return status;
}

typedef struct {
    cota_text_file *file;
    bool has_base, has_third;
} table;

typedef struct {
    char text[32];
} cell;

static cell cell_of(double value)
{
    cell c = {""};
    if (!isnan(value))
        cota_format(c.text, sizeof c.text, "%.15g", value);
    return c;
}

/* A length between large coordinates has noise in its last digits, which is not shown. */
static double tidy(double length)
{
    double round_one = round(length * 1e4) / 1e4;
    return fabs(length - round_one) < 3e-9 ? round_one + 0.0 : length;
}

static cota_status print_rows(cota_context *ctx, const cota_profile *profile,
                              const cota_section *rows, void *user)
{
    (void)ctx;
    const table *t = user;
    char *name = cota_csv_cell(profile->line);
    for (const cota_station *s = rows->items; s < rows->items + rows->count; s++) {
        double along = tidy(profile->start + s->along);
        cota_text_file_print(t->file, "%s,%.15g,%.15g,%.15g", name,
                             isnan(profile->station) ? along : tidy(profile->station), s->x, s->y);
        cota_text_file_print(t->file, ",%s", cell_of(s->z[0]).text);
        if (!isnan(profile->station))
            cota_text_file_print(t->file, ",%s", cell_of(along).text);
        if (t->has_base)
            cota_text_file_print(t->file, ",%s", cell_of(s->z[1]).text);
        if (t->has_third)
            cota_text_file_print(t->file, ",%s",
                                 cell_of(cota_section_at(&profile->third, s->along).z[0]).text);
        cota_text_file_print(t->file, "\n");
    }
    CPLFree(name);
    return COTA_OK;
}

static cota_status write_table(const cota_profiling *p, const cota_target *target)
{
    cota_context *ctx = &p->works.job->ctx;
    table t = {.has_base = p->works.kind != COTA_BASE_NONE, .has_third = p->third.surface};
    COTA_TRY(cota_text_file_begin(ctx, target, &t.file));
    cota_text_file_print(t.file, "line,station,x,y,z%s%s%s\n",
                         isnan(p->profiles[0].station) ? "" : ",offset", t.has_base ? ",base" : "",
                         t.has_third ? ",also" : "");
    return cota_text_file_end(ctx, t.file, each_profile(p, print_rows, &t));
}

/* A profile gives one line for each stretch without a gap, on the surface and on the base. */
typedef struct {
    cota_lines_builder builder;
    struct stretch {
        const cota_profile *profile;
        double from;
        int side;
    } * stretches;
    size_t capacity;
} stretches;

static cota_status add_stretches(cota_context *ctx, const cota_profile *profile,
                                 const cota_section *rows, void *user)
{
    stretches *all = user;
    cota_point *points = cota_alloc(rows->count, sizeof *points);
    cota_status status = points ? COTA_OK : cota_fail_memory(ctx, "the profiles");
    for (int side = 0; side < 2; side++)
        for (size_t i = 0, count = 0; status == COTA_OK && i <= rows->count; i++) {
            const cota_station *s = &rows->items[i];
            size_t line = all->builder.lines.count;
            if (i < rows->count && !isnan(s->z[side])) {
                points[count++] = (cota_point){s->x, s->y, s->z[side]};
                continue;
            }
            if (count > 1 && !COTA_RESERVE(all->stretches, all->capacity, line + 1)) {
                status = cota_fail_memory(ctx, "the profiles");
            } else if (count > 1) {
                all->stretches[line] =
                    (struct stretch){profile, profile->start + (s - count)->along, side};
                status = cota_lines_add(ctx, &all->builder, points, count);
            }
            count = 0;
        }
    free(points);
    return status;
}

static void describe_stretch(size_t line, cota_line_value values[COTA_LINE_FIELDS],
                             const void *user)
{
    const struct stretch *s = &((const stretches *)user)->stretches[line];
    const cota_profile *profile = s->profile;
    bool is_across = !isnan(profile->station), has_areas = profile->areas.length > 0;
    values[0].text = profile->line;
    values[1].text = s->side ? "base" : "surface";
    values[2].number = tidy(is_across ? profile->station : s->from);
    values[3].number = is_across ? tidy(s->from) : NAN;
    values[4].number = has_areas ? profile->areas.cut : NAN;
    values[5].number = has_areas ? profile->areas.fill : NAN;
}

static cota_status write_lines(const cota_profiling *p, const cota_target *target)
{
    static const cota_field fields[] = {{"line", OFTString},  {"ground", OFTString},
                                        {"station", OFTReal}, {"offset", OFTReal},
                                        {"cut", OFTReal},     {"fill", OFTReal}};
    cota_job *job = p->works.job;
    stretches all = {0};
    cota_line_layer layer = {{layer_name(job), wkbLineString25D, job->output.srs, fields,
                              COTA_COUNT(fields), cota_job_metadata(job)},
                             &all.builder.lines,
                             describe_stretch,
                             &all};
    cota_status status = each_profile(p, add_stretches, &all);
    if (status == COTA_OK)
        status = cota_line_layer_write(&job->ctx, &layer, target);
    CSLDestroy(layer.plan.metadata);
    cota_lines_free(&all.builder.lines);
    free(all.stretches);
    return status;
}

static cota_status draw(const cota_profiling *p, const cota_target *target)
{
    const cota_earthworks *works = &p->works;
    cota_job *job = works->job;
    const cota_options *options = job->options;
    char base[256];
    cota_earthworks_name_base(works, base);
    size_t first = options->earthworks.mass_haul ? p->section_count : 0;
    cota_profile_sheet sheet = {.profiles = p->profiles + first,
                                .count = p->count - first,
                                .third = p->third.surface ? CPLGetFilename(p->third_job.input.name)
                                                          : NULL,
                                .surface = CPLGetFilename(job->input.path),
                                .base = works->kind == COTA_BASE_NONE ? NULL : base,
                                .method = job->fit.surface->params.method->title,
                                .metadata = cota_job_metadata(job),
                                .plan_unit = works->units.plan,
                                .height_unit = works->units.height,
                                .metres = works->units.metres,
                                .z_scale = works->units.z_scale,
                                .is_depth = works->units.is_depth,
                                .step = options->earthworks.step,
                                .exaggeration = options->earthworks.exaggeration,
                                .title = options->map.title,
                                .font = options->map.font,
                                .size = options->map.size,
                                .paper = (cota_paper)options->map.paper};
    cota_status status = cota_profile_draw(&job->ctx, &sheet, target);
    CSLDestroy(sheet.metadata);
    return status;
}

/* A section on which the surfaces never meet has no areas, which is not the same as 0. */
static void print_areas(const cota_profiling *p)
{
    cota_job *job = p->works.job;
    cota_job_print(job, "line,station,cut,fill,uncovered,cut_volume,fill_volume,cumulative\n");
    for (const cota_profile *profile = p->profiles; profile < p->profiles + p->section_count;
         profile++) {
        char *name = cota_csv_cell(profile->line);
        const cota_section_areas *areas = &profile->areas;
        double length = profile->section.items[profile->section.count - 1].along;
        cota_job_print(job, "%s,%s,%s,%s,%s", name, cell_of(tidy(profile->station)).text,
                       cell_of(areas->length > 0 ? areas->cut : NAN).text,
                       cell_of(areas->length > 0 ? areas->fill : NAN).text,
                       cell_of(tidy(length - areas->length)).text);
        const double volumes[] = {profile->volumes[COTA_CUT], profile->volumes[COTA_FILL],
                                  profile->cumulative};
        for (int i = 0; i < 3; i++)
            cota_job_print(job, ",%s", cell_of(isnan(profile->station) ? NAN : volumes[i]).text);
        cota_job_print(job, "\n");
        CPLFree(name);
    }
}

/* A table has no place for the areas, so they are printed unless -areas names a file. That file
 * takes its place only once the profile has. */
cota_status cota_profiles_write(const cota_profiling *profiling)
{
    cota_job *job = profiling->works.job;
    cota_target target = cota_job_target(job, job->output.path), areas = areas_target(job);
    cota_text_file *file = NULL;
    if (areas.path) {
        COTA_TRY(cota_text_file_begin(&job->ctx, &areas, &file));
        print_areas(profiling);
        cota_text_file_write(file, job->output.report, job->output.report_length);
        CPLFree(job->output.report);
        job->output.report = NULL;
        job->output.report_length = 0;
    }
    cota_status status = is_table(&target)                  ? write_table(profiling, &target)
                         : cota_profile_is_drawing(&target) ? draw(profiling, &target)
                                                            : write_lines(profiling, &target);
    if (status == COTA_OK && !areas.path && profiling->works.kind != COTA_BASE_NONE &&
        is_table(&target) && !STARTS_WITH(target.path, "/vsistdout"))
        print_areas(profiling);
    return cota_text_file_end(&job->ctx, file, status);
}
