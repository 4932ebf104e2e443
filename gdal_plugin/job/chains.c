/* Lines that are given as chains of point names, one a row: 213-214-215. */
#include "core/base/memory.h"
#include "core/linework/dictionary.h"
#include "gdal_plugin/job/names.h"

#include <cpl_string.h>

enum { LONGEST_ROW = 1 << 20, HEAD = 1024 };

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

/* The names in a row, up to a #. */
static char **names_in(const char *row)
{
    char *text = CPLStrdup(STARTS_WITH(row, BYTE_ORDER_MARK) ? row + 3 : row);
    text[strcspn(text, "#")] = '\0';
    char **names = CSLTokenizeString2(text, "- \t", 0);
    CPLFree(text);
    return names;
}

bool cota_is_chain_file(const char *path)
{
    char head[HEAD + 1] = "";
    VSILFILE *file = STARTS_WITH(path, "/vsistdin") ? NULL : VSIFOpenL(path, "rb");
    size_t size = file ? VSIFReadL(head, 1, HEAD, file) : 0;
    if (file)
        VSIFCloseL(file);
    const char *row = STARTS_WITH(head, BYTE_ORDER_MARK) ? head + 3 : head;
    while (*(row += strspn(row, " \t\r\n")) == '#')
        row += strcspn(row, "\r\n");
    size_t length = strcspn(row, "\r\n#"), name = strcspn(row, " \t\r\n-");
    const char *dash = row + name + strspn(row + name, " \t");
    /* In "12.5 -3.1 8" the dash is a sign. */
    return strlen(head) == size && name > 0 && *dash == '-' &&
           (dash == row + name || dash[1] == ' ') && strcspn(row, ",;<>{}()\"=:") >= length;
}

bool cota_job_needs_names(const cota_job *job)
{
    const cota_line_options *lines = &job->options->lines;
    char **lists[] = {lines->breaklines, lines->softlines, lines->faults, lines->flat};
    for (size_t i = 0; i < COTA_COUNT(lists); i++)
        for (char **path = lists[i]; path && *path; path++)
            if (cota_is_chain_file(*path))
                return true;
    return job->options->earthworks.drop;
}

cota_status cota_job_check_names(cota_job *job, const char *use)
{
    const cota_point_labels *labels = &job->input.source.survey.labels;
    for (size_t i = 0; i < labels->count; i++)
        if (*cota_point_labels_at(labels, i).name)
            return COTA_OK;
    return cota_fail(&job->ctx, COTA_ERROR_DATA,
                     "%s: its points have no names%s, which %s needs.\n%s", job->input.path,
                     job->options->command == COTA_COMMAND_TILE_PLAN ? " in tiles" : "", use,
                     "Name their column with -id_field, or with P in -columns.");
}

typedef struct {
    cota_job *job;
    const char *path;
    cota_dictionary names;
    struct named {
        cota_point at;
        bool is_there; /* it is not left out of the survey */
        bool is_ambiguous;
    } * points; /* for each name */
    size_t capacity;
    cota_point *chain;
    size_t chain_capacity;
    cota_lines_builder lines;
} chaining;

static cota_status index_names(chaining *c, const cota_survey_data *survey, bool are_there)
{
    for (size_t i = 0; i < survey->labels.count; i++) {
        const char *name = cota_point_labels_at(&survey->labels, i).name;
        size_t known = c->names.count;
        uint32_t k = cota_dictionary_add(&c->names, name, strlen(name));
        if (k == COTA_NONE || !COTA_RESERVE(c->points, c->capacity, (size_t)k + 1))
            return cota_fail_memory(&c->job->ctx, "the names of the points");
        if (k == known)
            c->points[k] = (struct named){survey->points[i], are_there};
        else if (are_there)
            c->points[k].is_ambiguous |= !cota_same_place(&c->points[k].at, &survey->points[i]);
    }
    return COTA_OK;
}

static cota_status add_chain(chaining *c, char **names, int row)
{
    cota_context *ctx = &c->job->ctx;
    size_t count = 0;
    if (CSLCount(names) == 1)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "%s: line %d has only one name.\nJoin two or more, as in 213-214.",
                         c->path, row);
    if (!COTA_RESERVE(c->chain, c->chain_capacity, CSLCount(names)))
        return cota_fail_memory(ctx, "the lines");
    for (; names && *names; names++) {
        uint32_t k = cota_dictionary_find(&c->names, *names, strlen(*names));
        if (k == COTA_NONE || c->points[k].is_ambiguous)
            return cota_fail(ctx, COTA_ERROR_DATA,
                             "%s: line %d names point %.40s, and %s has %s.\nCorrect the name.",
                             c->path, row, *names, c->job->input.path,
                             k == COTA_NONE ? "no such point" : "several of that name");
        if (c->points[k].is_there)
            c->chain[count++] = c->points[k].at;
        else
            cota_warn(ctx,
                      "%s: line %d names point %.40s, which is left out, so the line skips it.",
                      c->path, row, *names);
    }
    return count > 1 ? cota_lines_add(ctx, &c->lines, c->chain, count) : COTA_OK;
}

static cota_status read_rows(chaining *c, VSILFILE *file)
{
    cota_source *source = &c->job->input.source;
    COTA_TRY(cota_job_check_names(c->job, c->path));
    COTA_TRY(index_names(c, &source->survey, true));
    COTA_TRY(index_names(c, &source->shots, false));
    cota_status status = COTA_OK;
    const char *text;
    for (int row = 1; status == COTA_OK && (text = CPLReadLine2L(file, LONGEST_ROW, NULL)); row++) {
        char **names = names_in(text);
        status = add_chain(c, names, row);
        CSLDestroy(names);
    }
    CPLReadLineL(NULL); /* frees its buffer */
    source->files = CSLAddString(source->files, c->path);
    return status;
}

cota_status cota_job_read_chains(cota_job *job, const char *path, cota_lines *out)
{
    chaining c = {job, path};
    VSILFILE *file = VSIFOpenL(path, "rb");
    if (!file)
        return cota_fail(&job->ctx, COTA_ERROR_IO, "%s: it cannot be read.", path);
    cota_status status = read_rows(&c, file);
    VSIFCloseL(file);
    cota_dictionary_free(&c.names);
    free(c.points);
    free(c.chain);
    *out = c.lines.lines;
    return status;
}
