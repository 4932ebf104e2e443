/* -drop: leaves out points by their names. */
#include "core/base/memory.h"
#include "core/base/sort.h"
#include "core/earthworks/splice.h"
#include "core/linework/description.h"
#include "gdal_plugin/job/names.h"

#include <cpl_string.h>

/* A name as a stem and a closing number, such as P and 12. The number is NaN if it has none. */
typedef struct {
    const char *stem;
    size_t length;
    double number;
} numbered;

static numbered split(const char *name, size_t length)
{
    numbered n = {name, length, 0};
    while (n.length > 0 && name[n.length - 1] >= '0' && name[n.length - 1] <= '9')
        n.length--;
    for (size_t i = n.length; i < length; i++)
        n.number = 10 * n.number + (name[i] - '0');
    n.number = n.length < length ? n.number : NAN;
    return n;
}

static bool share_stem(numbered a, numbered b)
{
    return a.length == b.length && strncmp(a.stem, b.stem, a.length) == 0;
}

/* An item is a name or, if no point has that name, a number or a range: 7 for 007, P1-P9. */
static cota_status mark(cota_job *job, const char *item, bool *keeps)
{
    const cota_point_labels *labels = &job->input.source.survey.labels;
    const char *dash = strchr(item, '-'), *last = dash ? dash + 1 : item;
    numbered from = split(item, strcspn(item, "-")), to = split(last, strlen(last));
    bool is_range = !to.length || share_stem(from, to);
    size_t found = 0;
    for (int by_number = 0; by_number <= is_range && !found; by_number++)
        for (size_t i = 0; i < labels->count; i++) {
            const char *name = cota_point_labels_at(labels, i).name;
            numbered n = split(name, strlen(name));
            if (by_number ? share_stem(n, from) && n.number >= from.number && n.number <= to.number
                          : strcmp(name, item) == 0) {
                keeps[i] = false;
                found++;
            }
        }
    if (found > 1 && !dash)
        cota_warn(&job->ctx, "%s: %zu points are named %.40s, and -drop leaves out all of them.",
                  job->input.path, found, item);
    return found ? COTA_OK
                 : cota_fail(&job->ctx, COTA_ERROR_DATA,
                             "%s: -drop names %.40s, and there is no such point.\nGive names and "
                             "ranges as in 379,1001-1010.",
                             job->input.path, item);
}

static bool is_kept(double x, double y, const void *user)
{
    const cota_survey_data *dropped = user;
    return !bsearch(&(cota_point){x, y, 0}, dropped->points, dropped->count, sizeof(cota_point),
                    cota_by_place);
}

/* A line through a dropped point would bring it back. */
static void drop_vertices(cota_lines *lines, const cota_survey_data *dropped)
{
    size_t count = 0, kept = 0;
    for (size_t i = 0, from = 0; i < lines->count; i++) {
        size_t start = kept, end = lines->starts[i + 1];
        bool is_ring =
            end - from > 3 && cota_same_place(&lines->points[from], &lines->points[end - 1]);
        for (; from < end; from++)
            if (is_kept(lines->points[from].x, lines->points[from].y, dropped))
                lines->points[kept++] = lines->points[from];
        if (is_ring && kept - start > 2 &&
            !cota_same_place(&lines->points[start], &lines->points[kept - 1]))
            lines->points[kept++] = lines->points[start];
        if (kept - start < 2)
            kept = start;
        else
            lines->starts[++count] = kept;
    }
    lines->count = count;
}

/* The faces around a dropped point give way to new ones. */
static cota_status drop_from_faces(cota_job *job, const cota_survey_data *dropped)
{
    cota_survey_data *survey = &job->input.source.survey;
    cota_site *site = NULL;
    cota_splice splice = {0};
    COTA_TRY(cota_triangulate_quietly(&job->ctx, survey, &site));
    cota_splice_part part = {site->mesh, .keeps = is_kept, .user = dropped,
                             .everywhere = COTA_EDGE_SOFT};
    cota_status status = cota_splice_add(&job->ctx, &splice, &part);
    if (status == COTA_OK)
        status = cota_splice_finish(&job->ctx, &splice, cota_is_on_mesh, site->mesh, survey);
    cota_splice_free(&splice);
    cota_site_free(site);
    return status;
}

/* A shot's description goes with it, and may be what starts or ends a line. */
static cota_status warn_of_controls(cota_job *job, const bool *keeps)
{
    const cota_point_labels *labels = &job->input.source.survey.labels;
    cota_code_table table;
    cota_status status = cota_code_table_begin(&job->ctx, &table);
    for (size_t i = 0; status == COTA_OK && i < labels->count; i++) {
        cota_point_label label = cota_point_labels_at(labels, i);
        cota_description d = {0};
        bool has_control = false;
        if (!keeps[i])
            cota_description_parse(&table, 0, label.description, &d);
        for (const cota_feature *f = d.features; f < d.features + d.count; f++)
            has_control |= f->controls != 0;
        if (has_control)
            cota_warn(&job->ctx,
                      "%s: point %.40s is dropped with its code \"%.60s\", which steers a line.\n"
                      "Check that line, or move the code to the next shot.",
                      job->input.path, label.name, label.description);
    }
    cota_code_table_free(&table);
    return status;
}

static cota_status drop(cota_job *job, char **items, bool *keeps, cota_survey_data *dropped)
{
    cota_survey_data *survey = &job->input.source.survey;
    if (!keeps || !dropped->points)
        return cota_fail_memory(&job->ctx, "-drop");
    for (size_t i = 0; i < survey->count; i++)
        keeps[i] = true;
    for (; items && *items; items++)
        COTA_TRY(mark(job, *items, keeps));
    for (size_t i = 0; i < survey->count; i++)
        if (!keeps[i])
            dropped->points[dropped->count++] = survey->points[i];
    qsort(dropped->points, dropped->count, sizeof(cota_point), cota_by_place);
    cota_inform(&job->ctx, "-drop leaves out %zu point%s", dropped->count,
                dropped->count == 1 ? "" : "s");
    if (job->options->codes)
        COTA_TRY(warn_of_controls(job, keeps));
    if (survey->face_count)
        return drop_from_faces(job, dropped);
    for (int type = 0; type < COTA_LINE_TYPES; type++)
        drop_vertices(&survey->lines[type], dropped);
    cota_survey_keep(survey, keeps);
    return COTA_OK;
}

cota_status cota_step_drop(cota_job *job)
{
    COTA_TRY(cota_job_check_names(job, "-drop"));
    size_t count = job->input.source.survey.count;
    char **items = NULL;
    for (char **list = job->options->earthworks.drop; *list; list++) {
        char **more = CSLTokenizeString2(*list, ",", CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
        items = CSLInsertStrings(items, -1, more);
        CSLDestroy(more);
    }
    bool *keeps = cota_alloc(count, sizeof *keeps);
    cota_survey_data dropped = {.points = cota_alloc(count, sizeof(cota_point))};
    cota_status status = drop(job, items, keeps, &dropped);
    free(dropped.points);
    free(keeps);
    CSLDestroy(items);
    return status;
}
