/* Faces that come without the promise of being a surface: those of a drawing, of a layer of 3D
 * polygons, or of a mesh file. */
#include "core/base/memory.h"
#include "core/mesh/place_table.h"
#include "drivers/read/intake.h"

static cota_status take(cota_intake *intake, cota_faces *faces, size_t hidden)
{
    if (hidden)
        cota_warn(intake->ctx,
                  "%s: %zu faces lie under others and are left out, so the surface is what is seen "
                  "from above.\nCheck that z is the height, and that the file holds only one "
                  "surface.",
                  intake->path, hidden);
    return cota_intake_faces(intake, faces->points, faces->point_count, faces->corners,
                             faces->count);
}

/* Whether the faces can end the surface, which they cannot if it has other parts. */
static bool keeps_faces(cota_intake *intake)
{
    if (intake->sink || intake->options->is_one_of_several)
        cota_warn(intake->ctx,
                  "%s: %s its faces give their heights, but not their outline or holes.\nLimit "
                  "the result with -clipdst or -max_edge.",
                  intake->path, intake->sink ? "in tiles" : "among several sources");
    return !intake->sink && !intake->options->is_one_of_several;
}

cota_status cota_intake_mesh(cota_intake *intake, cota_faces *faces)
{
    size_t hidden;
    COTA_TRY(cota_faces_flatten(intake->ctx, faces, &hidden));
    if (faces->count == 0)
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "all its faces are upright, so they cover no ground.\nExport the mesh "
                         "with z as the height.");
    return keeps_faces(intake) ? take(intake, faces, hidden)
                               : cota_intake_points(intake, faces->points, faces->point_count);
}

/* The middle of a side stands for it, since only the same side has just the same middle. */
static cota_point middle_of(const cota_point *side)
{
    return (cota_point){(side[0].x + side[1].x) / 2, (side[0].y + side[1].y) / 2,
                        (side[0].z + side[1].z) / 2};
}

/* Contours, lakes and pads come as polygons too. Those of a mesh are mostly triangles, or share a
 * whole side with another. */
static cota_status form_mesh(cota_context *ctx, const cota_lines *rings, bool *is_mesh)
{
    size_t count = cota_lines_point_count(rings), joined = 0;
    if ((*is_mesh = count == 4 * rings->count))
        return COTA_OK;
    cota_place_table sides = {0}, shared = {0};
    cota_status status = cota_place_table_open(ctx, count, &sides);
    if (status == COTA_OK)
        status = cota_place_table_open(ctx, count, &shared);
    for (int pass = 0; status == COTA_OK && pass < 2; pass++)
        for (size_t n = 0; n < rings->count; n++) {
            bool is_joined = rings->starts[n + 1] - rings->starts[n] == 4;
            for (size_t i = rings->starts[n]; i + 1 < rings->starts[n + 1]; i++) {
                cota_point middle = middle_of(&rings->points[i]);
                if (pass == 0 && !cota_place_table_add(&sides, &middle))
                    cota_place_table_add(&shared, &middle);
                is_joined |= cota_place_table_find(&shared, &middle, 0) != COTA_NONE;
            }
            joined += pass == 1 && is_joined;
        }
    cota_place_table_free(&sides);
    cota_place_table_free(&shared);
    *is_mesh = 2 * joined > rings->count;
    return status;
}

static cota_status cut_up(cota_context *ctx, const cota_lines *rings, cota_faces *faces)
{
    for (size_t n = 0; n < rings->count; n++) {
        uint32_t corners[COTA_MOST_FACE_CORNERS], count = 0;
        for (size_t i = rings->starts[n]; i + 1 < rings->starts[n + 1]; i++) {
            corners[count++] = (uint32_t)faces->point_count;
            COTA_TRY(cota_faces_add_point(ctx, faces, rings->points[i]));
        }
        COTA_TRY(cota_faces_add_polygon(ctx, faces, corners, count));
    }
    return COTA_OK;
}

static size_t count_inside(const cota_face_index *index, const cota_point *points, size_t count)
{
    size_t inside = 0;
    for (size_t i = 0; i < count; i++)
        inside += cota_face_index_holds(index, &points[i]);
    return inside;
}

/* Whether most of the points and lines that were read before them lie on the faces. */
static cota_status cover_the_rest(cota_intake *intake, const cota_faces *faces, bool *covers)
{
    const cota_survey_data *survey = &intake->source->survey;
    const cota_lines *lines = &intake->lines.lines;
    size_t vertices = cota_lines_point_count(lines);
    cota_faces moved = {
        cota_alloc_copy(faces->points, faces->point_count, sizeof(cota_point)), faces->point_count,
        .corners = cota_alloc_copy(faces->corners, faces->count, 3 * sizeof(uint32_t)),
        .count = faces->count};
    cota_face_index index = {0};
    cota_status status = moved.points && moved.corners
                             ? cota_intake_convert(intake, moved.points, moved.point_count)
                             : cota_fail_memory(intake->ctx, "the faces");
    if (status == COTA_OK)
        status = cota_face_index_build(intake->ctx, &moved, &index);
    *covers = status == COTA_OK && 2 * (count_inside(&index, survey->points, survey->count) +
                                        count_inside(&index, lines->points, vertices)) >=
                                       survey->count + vertices;
    cota_face_index_free(&index);
    cota_faces_free(&moved);
    return status;
}

/* A drawing of a TIN often has the shots and the contours too. A few faces among other ground are
 * only a part of it, and so are faces with far fewer corners than there are shots. */
static cota_status replace_the_rest(cota_intake *intake, const cota_faces *faces, bool *replaces)
{
    cota_survey_data *survey = &intake->source->survey;
    COTA_TRY(cota_intake_flush(intake));
    if ((*replaces = survey->face_count || !(survey->count || intake->lines.lines.count)))
        return COTA_OK;
    if (survey->count <= 2 * faces->point_count)
        COTA_TRY(cover_the_rest(intake, faces, replaces));
    if (!*replaces) {
        cota_warn(intake->ctx,
                  "%s: its faces hold only a part of its ground, so they give only "
                  "their edges.\nTo take them as the surface, select them with -where.",
                  intake->path);
        return COTA_OK;
    }
    cota_warn(intake->ctx,
              "%s: its faces are the surface, so its %zu points and %zu lines are not used.\n"
              "To use those instead, select them with -where.",
              intake->path, survey->count, intake->lines.lines.count);
    intake->point_count = survey->count = intake->lines.lines.count = 0;
    cota_point_labels_clear(&survey->labels);
    return COTA_OK;
}

static cota_status take_as_surface(cota_intake *intake, const cota_lines *rings, cota_faces *faces,
                                   bool *is_taken)
{
    size_t hidden;
    COTA_TRY(cut_up(intake->ctx, rings, faces));
    COTA_TRY(cota_faces_flatten(intake->ctx, faces, &hidden));
    if (faces->count == 0)
        return COTA_OK;
    COTA_TRY(replace_the_rest(intake, faces, is_taken));
    return *is_taken ? take(intake, faces, hidden) : COTA_OK;
}

cota_status cota_intake_polygons(cota_intake *intake, cota_lines *rings, cota_polygon_kind kind,
                                 bool *is_surface)
{
    bool is_mesh = kind == COTA_POLYGONS_ARE_FACES;
    *is_surface = false;
    if (rings->count && kind == COTA_POLYGONS_MAY_BE_FACES)
        COTA_TRY(form_mesh(intake->ctx, rings, &is_mesh));
    if (rings->count && is_mesh && keeps_faces(intake)) {
        cota_faces faces = {0};
        cota_status status = take_as_surface(intake, rings, &faces, is_surface);
        cota_faces_free(&faces);
        COTA_TRY(status);
    }
    for (size_t n = 0; !*is_surface && n < rings->count; n++)
        COTA_TRY(cota_intake_line(intake, NULL, rings->points + rings->starts[n],
                                  rings->starts[n + 1] - rings->starts[n]));
    return COTA_OK;
}
