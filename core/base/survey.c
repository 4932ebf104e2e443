#include "core/base/survey.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"

#include <string.h>

static bool copy_lines(const cota_lines *lines, cota_lines *copy)
{
    if (lines->count == 0)
        return true;
    copy->count = lines->count;
    copy->starts = cota_alloc_copy(lines->starts, lines->count + 1, sizeof *lines->starts);
    copy->points =
        cota_alloc_copy(lines->points, cota_lines_point_count(lines), sizeof(cota_point));
    return copy->starts && copy->points;
}

static bool copy_lattice(const cota_lattice *lattice, cota_lattice *copy)
{
    if (lattice->nx == 0 || lattice->ny == 0)
        return true;
    copy->nx = lattice->nx;
    copy->ny = lattice->ny;
    copy->x = cota_alloc_copy(lattice->x, lattice->nx, sizeof(double));
    copy->y = cota_alloc_copy(lattice->y, lattice->ny, sizeof(double));
    copy->z = cota_alloc_copy(lattice->z, lattice->ny, lattice->nx * sizeof(double));
    return copy->x && copy->y && copy->z;
}

static bool copy_columns(const cota_survey_data *survey, cota_survey_data *copy)
{
    return cota_point_labels_append(&copy->labels, &survey->labels, 0) &&
           (!survey->cell_diagonals ||
            (copy->cell_diagonals =
                 cota_alloc_copy(survey->cell_diagonals,
                                 survey->file_count ? survey->file_count : 1, sizeof(double)))) &&
           (!survey->file_ends || (copy->file_ends = cota_alloc_copy(
                                       survey->file_ends, survey->file_count, sizeof(size_t)))) &&
           (!survey->classes ||
            (copy->classes = cota_alloc_copy(survey->classes, survey->count, 1))) &&
           (!survey->returns ||
            (copy->returns = cota_alloc_copy(survey->returns, survey->count, 1)));
}

cota_survey_data cota_survey_view(const cota_survey *survey)
{
    return (cota_survey_data){.points = survey->points,
                              .count = survey->count,
                              .breaklines = survey->breaklines,
                              .softlines = survey->softlines,
                              .data_lines = survey->data_lines,
                              .faces = survey->faces,
                              .face_count = survey->face_count,
                              .lattice = survey->lattice,
                              .duplicates = survey->duplicates,
                              .breakline_curve = survey->breakline_curve,
                              .max_edge = survey->max_edge};
}

cota_status cota_survey_copy(cota_context *ctx, const cota_survey_data *survey,
                             cota_survey_data *copy)
{
    *copy = (cota_survey_data){.count = survey->count,
                               .face_count = survey->face_count,
                               .file_count = survey->file_count,
                               .duplicates = survey->duplicates,
                               .breakline_curve = survey->breakline_curve,
                               .max_edge = survey->max_edge,
                               .snap = survey->snap};
    copy->points = cota_alloc_copy(survey->points, survey->count, sizeof(cota_point));
    if (survey->face_count)
        copy->faces = cota_alloc_copy(survey->faces, survey->face_count, 3 * sizeof(uint32_t));
    bool is_whole = copy->points && (copy->faces || !survey->face_count) &&
                    copy_lattice(&survey->lattice, &copy->lattice) && copy_columns(survey, copy);
    for (int type = 0; is_whole && type < COTA_LINE_TYPES; type++)
        is_whole = copy_lines(&survey->lines[type], &copy->lines[type]);
    if (is_whole)
        return COTA_OK;
    cota_survey_free(copy);
    return cota_fail_memory(ctx, "a copy of the survey");
}

static cota_status check_closed(cota_context *ctx, const cota_lines *rings)
{
    for (size_t n = 0; n < rings->count; n++) {
        if (rings->starts[n] == rings->starts[n + 1])
            continue;
        const cota_point *first = &rings->points[rings->starts[n]],
                         *last = &rings->points[rings->starts[n + 1] - 1];
        if (last - first < 3 || first->x != last->x || first->y != last->y)
            return cota_fail(
                ctx, COTA_ERROR_DATA,
                "-flat needs polygons, and the line from (%.12g, %.12g) to (%.12g, %.12g) "
                "encloses nothing.\nClose it, or give it as -breaklines.",
                first->x, first->y, last->x, last->y);
    }
    return COTA_OK;
}

cota_status cota_survey_add_lines(cota_context *ctx, cota_survey_data *survey, cota_line_type type,
                                  const cota_lines *lines)
{
    if (type == COTA_FLATS)
        COTA_TRY(check_closed(ctx, lines));
    cota_lines *all = &survey->lines[type];
    size_t first = cota_lines_point_count(all);
    COTA_TRY(cota_lines_append(ctx, all, lines));
    for (size_t i = first; type == COTA_FAULTS && i < cota_lines_point_count(all); i++)
        all->points[i].z = NAN;
    return COTA_OK;
}

void cota_lines_free(cota_lines *lines)
{
    free(lines->starts);
    free(lines->points);
    *lines = (cota_lines){0};
}

void cota_lattice_free(cota_lattice *lattice)
{
    free(lattice->x);
    free(lattice->y);
    free(lattice->z);
    *lattice = (cota_lattice){0};
}

void cota_survey_free(cota_survey_data *survey)
{
    free(survey->points);
    free(survey->faces);
    for (int type = 0; type < COTA_LINE_TYPES; type++)
        cota_lines_free(&survey->lines[type]);
    cota_point_labels_free(&survey->labels);
    free(survey->classes);
    free(survey->returns);
    free(survey->file_ends);
    free(survey->cell_diagonals);
    cota_lattice_free(&survey->lattice);
    *survey = (cota_survey_data){0};
}

cota_lines_builder cota_lines_resume(const cota_lines *lines)
{
    return (cota_lines_builder){*lines, lines->count ? lines->count + 1 : 0,
                                cota_lines_point_count(lines)};
}

cota_status cota_lines_add(cota_context *ctx, cota_lines_builder *builder, const cota_point *points,
                           size_t count)
{
    if (count == 0)
        return COTA_OK;
    cota_lines *lines = &builder->lines;
    size_t start = cota_lines_point_count(lines);
    if (!COTA_RESERVE(lines->starts, builder->starts_capacity, lines->count + 2) ||
        !COTA_RESERVE(lines->points, builder->points_capacity, start + count))
        return cota_fail_memory(ctx, "the lines");
    memcpy(lines->points + start, points, count * sizeof *points);
    lines->starts[lines->count] = start;
    lines->starts[++lines->count] = start + count;
    return COTA_OK;
}

cota_box cota_survey_box(const cota_survey_data *survey)
{
    cota_box box = cota_box_of(survey->points, survey->count);
    for (const cota_lines *lines = survey->lines; lines < survey->lines + COTA_LINE_TYPES; lines++)
        for (size_t i = 0; i < cota_lines_point_count(lines); i++)
            cota_box_add(&box, lines->points[i].x, lines->points[i].y);
    const cota_lattice *lattice = &survey->lattice;
    if (lattice->nx && lattice->ny) {
        cota_box_add(&box, lattice->x[0], lattice->y[0]);
        cota_box_add(&box, lattice->x[lattice->nx - 1], lattice->y[lattice->ny - 1]);
    }
    return box;
}

size_t cota_survey_size(const cota_survey_data *survey)
{
    size_t size = survey->count + survey->lattice.nx * survey->lattice.ny;
    for (int type = 0; type < COTA_LINE_TYPES; type++)
        size += cota_lines_point_count(&survey->lines[type]);
    return size;
}

void cota_survey_each(cota_survey_data *survey,
                      void (*move)(cota_point *points, size_t count, void *user), void *user)
{
    move(survey->points, survey->count, user);
    for (cota_lines *lines = survey->lines; lines < survey->lines + COTA_LINE_TYPES; lines++)
        move(lines->points, cota_lines_point_count(lines), user);
}

double cota_points_spacing(const cota_point *points, size_t count)
{
    enum { MAX_SIDE = 128, POINTS_PER_BIN = 8 };
    cota_box box = cota_box_of(points, count);
    double width = box.xmax - box.xmin, height = box.ymax - box.ymin;
    if (!(width > 0 && height > 0 && isfinite(width * height)))
        return 0;
    /* Bins hold enough points that, where there are points at all, hardly one is empty. */
    int side = (int)cota_clamp(floor(sqrt((double)count / POINTS_PER_BIN)), 1, MAX_SIDE);
    bool used[MAX_SIDE][MAX_SIDE] = {{false}};
    size_t used_count = 0;
    for (size_t i = 0; i < count; i++) {
        int col = (int)cota_clamp((points[i].x - box.xmin) / width * side, 0, side - 1);
        int row = (int)cota_clamp((points[i].y - box.ymin) / height * side, 0, side - 1);
        used_count += !used[row][col];
        used[row][col] = true;
    }
    return sqrt(width * height * (double)used_count / (side * side) / (double)count);
}

double cota_survey_spacing(const cota_survey_data *survey)
{
    const cota_lattice *lattice = &survey->lattice;
    if (lattice->nx > 1 && lattice->ny > 1)
        return sqrt((lattice->x[lattice->nx - 1] - lattice->x[0]) / (double)(lattice->nx - 1) *
                    (lattice->y[lattice->ny - 1] - lattice->y[0]) / (double)(lattice->ny - 1));
    size_t size = cota_survey_size(survey);
    if (2 * survey->count >= size)
        return cota_points_spacing(survey->points, survey->count);
    cota_box box = cota_survey_box(survey);
    return sqrt((box.xmax - box.xmin) * (box.ymax - box.ymin) / (double)size);
}

cota_status cota_lines_append(cota_context *ctx, cota_lines *lines, const cota_lines *more)
{
    cota_lines_builder builder = cota_lines_resume(lines);
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < more->count; i++)
        status = cota_lines_add(ctx, &builder, more->points + more->starts[i],
                                more->starts[i + 1] - more->starts[i]);
    *lines = builder.lines;
    return status;
}
