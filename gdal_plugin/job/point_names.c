/* The core knows a point only by its place. Keeping all the names for the rare warning would cost
 * every job, so the source is read again when a warning needs them. */
#include "core/base/text.h"
#include "gdal_plugin/job/sources.h"

#include <cpl_conv.h>

enum { MAX_PLACES = 16, MAX_NAMES = 3, MAX_POINTS_READ_AGAIN = 2000000 };

typedef struct {
    cota_place_in_text text;
    double slack;
    int count;
    char names[128];
} place;

typedef struct {
    const cota_source *source;
    place places[MAX_PLACES];
    int count;
} search;

static cota_status look_for_places(cota_context *ctx, cota_point *points, size_t count, void *user)
{
    (void)ctx;
    search *s = user;
    for (place *p = s->places; p < s->places + s->count; p++)
        for (size_t i = 0; i < count && p->count < MAX_NAMES; i++) {
            if (fabs(points[i].x - p->text.at.x) > p->slack ||
                fabs(points[i].y - p->text.at.y) > p->slack)
                continue;
            const char *name = cota_point_labels_at(&s->source->survey.labels, i).name;
            if (*name)
                cota_text_append(p->names, sizeof p->names, "%s%.30s", p->count++ ? ", " : "",
                                 name);
        }
    return COTA_OK;
}

static bool can_read_again(const cota_job_input *input)
{
    for (int i = -1; i < input->more_count; i++) {
        const char *path = i < 0 ? input->path : input->more_paths[i];
        VSIStatBufL info;
        if (STARTS_WITH(path, "/vsi") || VSIStatL(path, &info) != 0 || !VSI_ISREG(info.st_mode))
            return false;
    }
    return !input->dataset && input->source.notes.has_names && input->size <= MAX_POINTS_READ_AGAIN;
}

void cota_job_name_points(const cota_job *job, char *text, size_t size)
{
    const cota_job_input *input = &job->input;
    cota_source again;
    search s = {&again};
    cota_place_in_text found = {.end = text};
    /* Places are printed with ten digits or more. */
    while (s.count < MAX_PLACES && cota_find_place(found.end, &found))
        s.places[s.count++] = (place){found, 1e-9 * cota_max(fabs(found.at.x), fabs(found.at.y))};
    if (s.count == 0 || !can_read_again(input))
        return;
    cota_context quiet = {.threads = job->ctx.threads};
    cota_source_options options = input->options->source;
    options.labels = true;
    options.may_lack = COTA_NEEDS_ALL;
    (void)cota_sources_read(&quiet,
                            &(cota_sources){input->path, NULL, input->more_paths, input->more_count,
                                            NULL, look_for_places, &s},
                            &options, &again);
    cota_source_free(&again);
    char *named = CPLCalloc(size, 1);
    const char *rest = text;
    for (const place *p = s.places; p < s.places + s.count; p++) {
        cota_text_append(named, size, "%.*s", (int)(p->text.start - rest), rest);
        if (p->count)
            cota_text_append(named, size, "point%s %s ", p->count > 1 ? "s" : "", p->names);
        rest = p->text.start;
    }
    cota_text_append(named, size, "%s", rest);
    cota_format(text, size, "%s", named);
    CPLFree(named);
}
