#include "drivers/read/intake.h"

#include "core/base/geometry.h"
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/site/flats.h"

#include <cpl_string.h>
#include <float.h>

void cota_tally_merge(cota_tally *tally, const cota_tally *later, long long base)
{
    size_t listed = later->count < COTA_TALLY_PLACES ? later->count : COTA_TALLY_PLACES;
    for (size_t i = 0; i < listed; i++)
        cota_tally_add(tally, base + later->first[i]);
    tally->count += later->count - listed;
}

void cota_intake_files(cota_intake *intake, CSLConstList files)
{
    for (; files && *files; files++)
        if (CSLFindStringCaseSensitive(intake->source->files, *files) < 0)
            intake->source->files = CSLAddString(intake->source->files, *files);
}

cota_status cota_intake_lacks(cota_intake *intake, cota_need need, cota_status refusal)
{
    char **held = &intake->source->notes.unmet[need];
    if (!(intake->options->may_lack & 1u << need))
        return refusal;
    if (!*held)
        *held = CPLStrdup(CPLSPrintf("%s: %s", intake->path, intake->ctx->message));
    intake->source->notes.unmet_status[need] = refusal;
    return COTA_OK;
}

static bool holds(const cota_intake *intake, double x, double y)
{
    cota_point place = {intake->swaps_axes ? y : x, intake->swaps_axes ? x : y, 0};
    if (intake->filter_mover) {
        if (cota_crs_move(intake->ctx, intake->filter_mover, &place, 1) != COTA_OK)
            return false;
        x = place.x;
        y = place.y;
    }
    return cota_box_holds(&intake->window, x, y) &&
           (!intake->clip || cota_region_holds(intake->clip, place.x, place.y));
}

/* gdal_grid leaves out the boundary, where one of the nearest places around is outside. */
bool cota_intake_covers(const cota_intake *intake, double x, double y)
{
    if (!holds(intake, x, y))
        return false;
    for (int corner = 0; intake->options->gdal_grid_rules && corner < 4; corner++)
        if (!holds(intake, nextafter(x, corner & 1 ? INFINITY : -INFINITY),
                   nextafter(y, corner & 2 ? INFINITY : -INFINITY)))
            return false;
    return true;
}

/* A sentinel that went through single precision is still that sentinel. */
static bool is_nodata(double z, double nodata)
{
    return z == nodata || (fabs(nodata) <= FLT_MAX && z == (float)nodata) ||
           (fabs(nodata) > 1e30 && fabs(z / nodata - 1) < 1e-5);
}

static bool admit(cota_intake *intake, const cota_point *point)
{
    if (!intake->filters)
        return true;
    bool covered = cota_intake_covers(intake, point->x, point->y);
    bool missing = covered && is_nodata(point->z, intake->nodata);
    intake->source->notes.filtered += !covered;
    intake->source->notes.nodata += missing;
    return covered && !missing;
}

cota_status cota_intake_convert(cota_intake *intake, cota_point *points, size_t count)
{
    for (size_t i = 0; intake->swaps_axes && i < count; i++)
        points[i] = (cota_point){points[i].y, points[i].x, points[i].z};
    intake->met_heights |= count && !isnan(points->z) && !intake->line_is_at_zero;
    COTA_TRY(cota_intake_convert_heights(intake, points, count));
    return cota_crs_move(intake->ctx, intake->mover, points, count);
}

void cota_intake_expect(cota_intake *intake, double count)
{
    cota_survey_data *survey = &intake->source->survey;
    if (!intake->sink && !intake->filters && count > 0 && count <= COTA_MAX_POINTS)
        (void)COTA_RESERVE(survey->points, intake->point_capacity, survey->count + (size_t)count);
}

static cota_status keep(cota_intake *intake, cota_point *points, size_t count)
{
    if (count == 0)
        return COTA_OK;
    cota_review_add(&intake->review, points, count);
    COTA_TRY(cota_intake_convert(intake, points, count));
    intake->point_count += count;
    if (intake->sink) {
        cota_status status = intake->sink(intake->ctx, points, count, intake->user);
        cota_point_labels_clear(&intake->source->survey.labels);
        return status;
    }
    cota_survey_data *survey = &intake->source->survey;
    if (intake->point_count > COTA_MAX_POINTS)
        return cota_fail(intake->ctx, COTA_ERROR_LIMIT,
                         "more than %d points, the limit of one surface.\n"
                         "Split the job with `cota tile`.",
                         COTA_MAX_POINTS);
    if (!COTA_RESERVE(survey->points, intake->point_capacity, survey->count + count))
        return cota_fail_memory(intake->ctx, "the points");
    memcpy(survey->points + survey->count, points, count * sizeof *points);
    survey->count += count;
    return COTA_OK;
}

cota_status cota_intake_flush(cota_intake *intake)
{
    size_t count = intake->batch_count;
    intake->batch_count = 0;
    return keep(intake, intake->batch, count);
}

/* Gives empty labels to the points so far that have none, so that the next label meets its point.
 */
static bool align_labels(cota_intake *intake)
{
    return cota_point_labels_pad(&intake->source->survey.labels,
                                 (intake->sink ? 0 : intake->point_count) + intake->batch_count);
}

static cota_status queue(cota_intake *intake, cota_point point)
{
    if (!intake->batch && !(intake->batch = cota_alloc(COTA_INTAKE_BATCH, sizeof point)))
        return cota_fail_memory(intake->ctx, "the points");
    if (intake->label && !(align_labels(intake) &&
                           cota_point_labels_add(&intake->source->survey.labels, *intake->label)))
        return cota_fail_memory(intake->ctx, "the descriptions");
    intake->batch[intake->batch_count++] = point;
    return intake->batch_count < COTA_INTAKE_BATCH ? COTA_OK : cota_intake_flush(intake);
}

cota_status cota_intake_point(cota_intake *intake, cota_point point)
{
    return intake->purpose != COTA_READ_LINES && admit(intake, &point) ? queue(intake, point)
                                                                       : COTA_OK;
}

cota_status cota_intake_shot(cota_intake *intake, cota_point point, cota_point_label label)
{
    if (intake->point_count + intake->batch_count < COTA_NOTED_DESCRIPTIONS)
        cota_intake_note_description(intake, label.description);
    intake->source->notes.has_names |= *label.name != '\0';
    intake->label = cota_intake_wants_labels(intake) ? &label : NULL;
    cota_status status = cota_intake_point(intake, point);
    intake->label = NULL;
    return status;
}

cota_status cota_intake_labelled(cota_intake *intake, cota_point *points, size_t count,
                                 cota_point_labels *labels, long long first_row)
{
    if (intake->purpose == COTA_READ_LINES)
        return COTA_OK;
    COTA_TRY(cota_intake_flush(intake));
    size_t kept = intake->filters ? 0 : count;
    bool has_labels = labels && labels->count && cota_intake_wants_labels(intake);
    for (size_t i = kept; i < count; i++) {
        if (!admit(intake, &points[i]))
            continue;
        if (has_labels)
            labels->items[kept] = labels->items[i];
        points[kept++] = points[i];
    }
    if (has_labels) {
        labels->count = kept;
        if (!align_labels(intake) ||
            !cota_point_labels_append(&intake->source->survey.labels, labels, first_row))
            return cota_fail_memory(intake->ctx, "the descriptions");
    }
    return keep(intake, points, kept);
}

cota_status cota_intake_points(cota_intake *intake, cota_point *points, size_t count)
{
    return cota_intake_labelled(intake, points, count, NULL, 0);
}

void cota_intake_note_description(cota_intake *intake, const char *description)
{
    char ***noted = &intake->source->notes.descriptions;
    if (*description && CSLCount(*noted) < COTA_NOTED_DESCRIPTIONS)
        *noted = CSLAddString(*noted, description);
}

cota_status cota_intake_figure(cota_intake *intake, cota_point *points, size_t count,
                               cota_point_label label)
{
    for (size_t i = 0, start = 0; i <= count; i++) {
        if (i < count && cota_intake_covers(intake, points[i].x, points[i].y) &&
            !is_nodata(points[i].z, intake->nodata))
            continue;
        if (i - start >= 2) {
            COTA_TRY(cota_intake_convert(intake, points + start, i - start));
            COTA_TRY(cota_lines_add(intake->ctx, &intake->figures, points + start, i - start));
            if (!cota_point_labels_add(&intake->source->figure_labels, label))
                return cota_fail_memory(intake->ctx, "the descriptions");
        }
        start = i + 1;
    }
    return COTA_OK;
}

static cota_status keep_run(cota_intake *intake, cota_lines_builder *into, cota_point *points,
                            size_t count)
{
    if (count == 1 && intake->purpose != COTA_READ_LINES && !isnan(points->z))
        return queue(intake, *points);
    if (count < 2)
        return COTA_OK;
    cota_review_add(&intake->review, points, count);
    COTA_TRY(cota_intake_convert(intake, points, count));
    if (intake->options->are_flats)
        cota_flat_ring_orient(points, count, !intake->line_is_shell);
    if (intake->purpose == COTA_READ_LINES) {
        size_t index = intake->lines.lines.count;
        if (!COTA_RESERVE(intake->lines_at_zero, intake->zero_capacity, index + 1))
            return cota_fail_memory(intake->ctx, "the lines");
        intake->lines_at_zero[index] = intake->line_is_at_zero;
    }
    return cota_lines_add(intake->ctx, into ? into : &intake->lines, points, count);
}

cota_status cota_intake_line(cota_intake *intake, cota_lines_builder *into, cota_point *points,
                             size_t count)
{
    if (intake->purpose == COTA_READ_PLACES || intake->options->gdal_grid_rules) {
        for (size_t i = 0; i < count; i++)
            COTA_TRY(cota_intake_point(intake, points[i]));
        return COTA_OK;
    }
    size_t start = 0;
    for (size_t i = 0; i <= count; i++) {
        if (i < count && admit(intake, &points[i]))
            continue;
        COTA_TRY(keep_run(intake, into, points + start, i - start));
        start = i + 1;
    }
    return COTA_OK;
}

cota_status cota_intake_faces(cota_intake *intake, cota_point *points, size_t count,
                              const uint32_t *faces, size_t face_count)
{
    cota_survey_data *survey = &intake->source->survey;
    COTA_TRY(cota_intake_flush(intake));
    uint32_t *index = cota_alloc(count, sizeof *index);
    if (!index || !COTA_RESERVE(survey->faces, intake->face_capacity,
                                3 * (survey->face_count + face_count))) {
        free(index);
        return cota_fail_memory(intake->ctx, "the faces");
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        index[i] = admit(intake, &points[i]) ? (uint32_t)(intake->point_count + kept) : COTA_NONE;
        if (index[i] != COTA_NONE)
            points[kept++] = points[i];
    }
    for (const uint32_t *face = faces; face < faces + 3 * face_count; face += 3) {
        uint32_t corners[3] = {index[face[0]], index[face[1]], index[face[2]]};
        if (corners[0] != COTA_NONE && corners[1] != COTA_NONE && corners[2] != COTA_NONE)
            memcpy(survey->faces + 3 * survey->face_count++, corners, sizeof corners);
    }
    free(index);
    return keep(intake, points, kept);
}

cota_status cota_intake_end(cota_intake *intake, cota_status status)
{
    cota_survey_data *survey = &intake->source->survey;
    if (status == COTA_OK)
        status = cota_intake_flush(intake);
    cota_intake_end_layer(intake);
    free(intake->batch);
    survey->data_lines = intake->lines.lines;
    intake->source->figures = intake->figures.lines;
    if (status != COTA_OK)
        return status;
    if (survey->count && intake->point_capacity > survey->count + survey->count / 8) {
        cota_point *fitted = cota_resize(survey->points, survey->count, sizeof *fitted);
        survey->points = fitted ? fitted : survey->points;
    }
    intake->source->notes.vertices = intake->review.count;
    intake->source->notes.may_have_shore =
        cota_review_admits_zero(&intake->review) || cota_review_is_shallow(&intake->review);
    cota_intake_settle_heights(intake);
    return intake->describes_only ? COTA_OK : cota_review_report(intake);
}
