#include "drivers/read/meshes/meshes.h"

#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/text.h"

#include <string.h>

enum { CHUNK = 1 << 16 };

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static bool is_ply(const char *head)
{
    return strncmp(head, "ply", 3) == 0 && strspn(head + 3 + strspn(head + 3, " \t"), "\r\n") > 0;
}

static bool is_2dm(const char *head) { return STARTS_WITH(head, "MESH2D"); }

bool cota_is_mesh(const char *head, const char *extension)
{
    return is_ply(head) || is_2dm(head) || EQUAL(extension, "obj");
}

/* Keeps the bytes that were not taken, and reads more after them. */
static cota_status refill(cota_mesh_reader *r, bool *has_more)
{
    cota_context *ctx = r->intake->ctx;
    size_t left = r->end - r->start, got;
    if (left > COTA_MAX_LINE_BYTES)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "line %lld has no end, so the file is no mesh.\nExport it again.",
                         r->line + 1);
    if (!COTA_RESERVE(r->buffer, r->capacity, left + CHUNK) || !r->buffer)
        return cota_fail_memory(ctx, "the mesh");
    memmove(r->buffer, r->buffer + r->start, left);
    COTA_TRY(cota_input_read(ctx, r->input, r->buffer + left, r->capacity - left, &got));
    r->start = 0;
    r->end = left + got;
    *has_more = got > 0;
    return cota_progress(ctx, cota_input_fraction(r->input));
}

cota_status cota_mesh_next_line(cota_mesh_reader *r)
{
    const char *end = NULL;
    for (bool has_more = true; has_more;) {
        if (r->end > r->start &&
            (end = memchr(r->buffer + r->start, r->line_break, r->end - r->start)))
            break;
        COTA_TRY(refill(r, &has_more));
    }
    r->at = r->start < r->end ? r->buffer + r->start : NULL;
    r->line_end = end ? end : r->at ? r->buffer + r->end : NULL;
    r->start = end ? (size_t)(end + 1 - r->buffer) : r->end;
    if (r->line++ == 0 && r->at && r->line_end - r->at >= 3 && !memcmp(r->at, BYTE_ORDER_MARK, 3))
        r->at += 3;
    return COTA_OK;
}

cota_status cota_mesh_next_bytes(cota_mesh_reader *r, size_t size, const char **bytes)
{
    for (bool has_more = true; has_more && r->end - r->start < size;)
        COTA_TRY(refill(r, &has_more));
    *bytes = r->end - r->start < size ? NULL : r->buffer + r->start;
    r->start += *bytes ? size : 0;
    return COTA_OK;
}

size_t cota_mesh_next_word(cota_mesh_reader *r, const char **word)
{
    while (r->at != r->line_end && (unsigned char)*r->at <= ' ')
        r->at++;
    size_t length = 0;
    for (*word = r->at; r->at != r->line_end && (unsigned char)*r->at > ' '; r->at++)
        length++;
    return length;
}

cota_status cota_mesh_next_number(cota_mesh_reader *r, double *value)
{
    const char *word;
    size_t length = cota_mesh_next_word(r, &word);
    if (length == 0)
        return cota_fail(r->intake->ctx, COTA_ERROR_DATA,
                         "line %lld lacks a number, so the file is truncated or corrupt.\nExport "
                         "it again.",
                         r->line);
    if (!cota_text_number(word, length, value))
        return cota_fail(r->intake->ctx, COTA_ERROR_DATA,
                         "line %lld: \"%.*s\" is no number.\nExport the mesh again, with decimal "
                         "points.",
                         r->line, length < 40 ? (int)length : 40, word);
    return COTA_OK;
}

cota_status cota_mesh_next_point(cota_mesh_reader *r, cota_point *point)
{
    COTA_TRY(cota_mesh_next_number(r, &point->x));
    COTA_TRY(cota_mesh_next_number(r, &point->y));
    return cota_mesh_next_number(r, &point->z);
}

cota_status cota_mesh_fail_cut(cota_mesh_reader *r)
{
    return cota_fail(r->intake->ctx, COTA_ERROR_DATA,
                     "it ends too early, so it is truncated or corrupt.\nGet a whole copy.");
}

static cota_status list(cota_mesh_reader *r, uint32_t number)
{
    if (!COTA_RESERVE(r->listed, r->listed_capacity, r->listed_count + 1))
        return cota_fail_memory(r->intake->ctx, "the faces");
    r->listed[r->listed_count++] = number;
    return COTA_OK;
}

cota_status cota_mesh_begin_polygon(cota_mesh_reader *r)
{
    r->last_polygon = r->listed_count;
    return list(r, 0);
}

cota_status cota_mesh_add_corner(cota_mesh_reader *r, double number)
{
    if (++r->listed[r->last_polygon] > COTA_MOST_FACE_CORNERS)
        return cota_fail(r->intake->ctx, COTA_ERROR_LIMIT,
                         "a face has more than %d corners.\nExport the mesh as triangles.",
                         COTA_MOST_FACE_CORNERS);
    bool is_whole = number >= 0 && number < COTA_NONE && number == floor(number);
    return list(r, is_whole ? (uint32_t)number : COTA_NONE);
}

static cota_status hand_in(cota_mesh_reader *r)
{
    cota_intake *intake = r->intake;
    size_t polygon = 1;
    for (size_t at = 0; at < r->listed_count; at += 1 + r->listed[at], polygon++) {
        uint32_t *corners = r->listed + at + 1, count = r->listed[at];
        bool is_sound = count >= 3;
        for (uint32_t i = 0; i < count; i++)
            is_sound &= corners[i] < r->faces.point_count;
        if (!is_sound)
            return cota_fail(intake->ctx, COTA_ERROR_DATA,
                             "face %zu has %s, so the file is truncated or corrupt.\nExport it "
                             "again.",
                             polygon,
                             count < 3 ? "fewer than three corners" : "a corner that is no vertex");
        COTA_TRY(cota_faces_add_polygon(intake->ctx, &r->faces, corners, count));
    }
    return r->listed_count && cota_intake_takes_faces(intake)
               ? cota_intake_mesh(intake, &r->faces)
               : cota_intake_points(intake, r->faces.points, r->faces.point_count);
}

cota_status cota_read_mesh(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs)
{
    const char *format = is_ply(input->head) ? "PLY" : is_2dm(input->head) ? "2DM" : "OBJ";
    COTA_NOTE(intake, format, "%s", format);
    COTA_TRY(cota_refuse_selection(intake, format));
    COTA_TRY(cota_intake_layer(intake, NULL, srs));
    cota_mesh_reader r = {intake, input,
                          strchr(input->head, '\n') || !strchr(input->head, '\r') ? '\n' : '\r'};
    cota_status status = is_ply(input->head)   ? cota_parse_ply(&r)
                         : is_2dm(input->head) ? cota_parse_2dm(&r)
                                               : cota_parse_obj(&r);
    if (status == COTA_OK)
        status = hand_in(&r);
    cota_faces_free(&r.faces);
    free(r.listed);
    free(r.buffer);
    return status;
}
