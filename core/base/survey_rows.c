/* Dropping and appending a survey's points, so that each keeps its columns. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/survey.h"

#include <string.h>

void cota_survey_keep(cota_survey_data *survey, const bool *keeps)
{
    size_t kept = 0, labelled = 0, file = 0;
    for (size_t i = 0; i < survey->count; i++) {
        while (file < survey->file_count && survey->file_ends[file] == i)
            survey->file_ends[file++] = kept;
        if (!keeps[i])
            continue;
        if (i < survey->labels.count)
            survey->labels.items[labelled++] = survey->labels.items[i];
        if (survey->classes)
            survey->classes[kept] = survey->classes[i];
        if (survey->returns)
            survey->returns[kept] = survey->returns[i];
        survey->points[kept++] = survey->points[i];
    }
    while (file < survey->file_count)
        survey->file_ends[file++] = kept;
    survey->count = kept;
    survey->labels.count = labelled;
}

size_t cota_survey_file_of(const cota_survey_data *survey, size_t point)
{
    size_t file = 0;
    while (file + 1 < survey->file_count && point >= survey->file_ends[file])
        file++;
    return file;
}

/* The points of a file without the column get 0. */
static bool join_bytes(uint8_t **all, size_t count, const uint8_t *more, size_t more_count)
{
    if (!*all && !more)
        return true;
    uint8_t *joined = cota_alloc_zero(count + more_count, 1);
    if (!joined)
        return false;
    if (*all)
        memcpy(joined, *all, count);
    if (more)
        memcpy(joined + count, more, more_count);
    free(*all);
    *all = joined;
    return true;
}

static bool join_files(cota_survey_data *all, size_t more_count)
{
    size_t files = all->file_count ? all->file_count : 1;
    size_t *ends = cota_resize(all->file_ends, files + 1, sizeof *ends);
    if (!ends)
        return false;
    ends[files - 1] = all->count;
    ends[files] = all->count + more_count;
    all->file_ends = ends;
    all->file_count = files + 1;
    return true;
}

/* Once the file has been counted. */
static bool join_cells(cota_survey_data *all, const cota_survey_data *more)
{
    if (!all->cell_diagonals && !more->cell_diagonals)
        return true;
    double *diagonals = all->cell_diagonals
                            ? cota_resize(all->cell_diagonals, all->file_count, sizeof *diagonals)
                            : cota_alloc_zero(all->file_count, sizeof *diagonals);
    if (!diagonals)
        return false;
    diagonals[all->file_count - 1] = more->cell_diagonals ? more->cell_diagonals[0] : 0;
    all->cell_diagonals = diagonals;
    return true;
}

static bool join_faces(cota_survey_data *all, const cota_survey_data *more)
{
    if (!more->face_count)
        return true;
    uint32_t *faces =
        cota_resize(all->faces, all->face_count + more->face_count, 3 * sizeof *faces);
    if (!faces)
        return false;
    for (size_t i = 0; i < 3 * more->face_count; i++)
        faces[3 * all->face_count + i] = more->faces[i] + (uint32_t)all->count;
    all->faces = faces;
    all->face_count += more->face_count;
    return true;
}

cota_status cota_survey_join(cota_context *ctx, cota_survey_data *all, const cota_survey_data *more,
                             size_t *capacity)
{
    if (all->count + more->count > COTA_MAX_POINTS)
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "the sources have more than %d points, the limit of one surface.\n"
                         "Split the job with `cota tile`.",
                         COTA_MAX_POINTS);
    if (!COTA_RESERVE(all->points, *capacity, all->count + more->count) ||
        !join_files(all, more->count) || !join_cells(all, more) || !join_faces(all, more) ||
        !join_bytes(&all->classes, all->count, more->classes, more->count) ||
        !join_bytes(&all->returns, all->count, more->returns, more->count) ||
        (more->labels.count && !(cota_point_labels_pad(&all->labels, all->count) &&
                                 cota_point_labels_append(&all->labels, &more->labels, 0))))
        return cota_fail_memory(ctx, "the points");
    if (more->count)
        memcpy(all->points + all->count, more->points, more->count * sizeof *all->points);
    all->count += more->count;
    for (int type = 0; type < COTA_LINE_TYPES; type++)
        COTA_TRY(cota_lines_append(ctx, &all->lines[type], &more->lines[type]));
    return COTA_OK;
}
