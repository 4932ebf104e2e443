/* POLYLINE in all its forms, and MESH. A face becomes the closed 3D polyline of its edges, with the
 * subclass of a 3DFACE. */
#include "core/base/memory.h"
#include "drivers/dxf/entity.h"

#include <math.h>
#include <string.h>

/* Bits of group 70. */
enum { CLOSED_M = 1, IS_3D = 8, POLYGON_MESH = 16, CLOSED_N = 32, POLYFACE = 64 };
enum { VERTEX_FITTED = 8, VERTEX_OF_MESH = 64 };

static int whole(double value) { return fabs(value) < 1e9 ? (int)value : 0; }

static int flags_at(const cota_dxf_entity *entity, size_t first)
{
    return whole(cota_dxf_find(entity, first, 70));
}

static bool is_vertex(const cota_dxf_entity *entity, size_t at)
{
    return entity->groups[at].code == 0 && cota_dxf_is(&entity->groups[at], "VERTEX");
}

static bool put_face(cota_drawing *out, const cota_dxf_entity *entity, const cota_point *corners,
                     size_t count)
{
    static const char mark[] = "100\nAcDbFace\n";
    enum { MOST_GROUPS = 32 }; /* the layer and the colour come early */
    cota_dxf_group groups[MOST_GROUPS] = {
        entity->groups[0], {100, mark, mark + strlen(mark), mark + 4, strlen("AcDbFace")}};
    cota_dxf_entity marked = {groups, 2};
    for (size_t i = 1; i < entity->own_count && marked.count < MOST_GROUPS; i++)
        groups[marked.count++] = entity->groups[i];
    marked.own_count = marked.count;
    return cota_dxf_put_line(out, count > 2 ? &marked : entity, corners, count, count > 2);
}

/* A 2D polyline has its height in its header, and 0 in its vertices. */
static bool put_level_line(cota_drawing *out, const cota_dxf_entity *entity, double elevation)
{
    bool ok = true;
    for (size_t i = 0; ok && i < entity->count; i++) {
        const cota_dxf_group *group = &entity->groups[i];
        if (group->code != 30 && group->code != 38)
            ok = cota_dxf_copy(out, group->start, group->end);
        if (ok && is_vertex(entity, i))
            ok = cota_dxf_print(out, "30\n%.17g\n", elevation);
    }
    return ok;
}

/* The vertices whose flags, under `mask`, are `wanted`; for the caller to free(). */
static cota_point *vertices_of(const cota_dxf_entity *entity, int mask, int wanted, size_t *count)
{
    cota_point *points = cota_alloc(entity->count, sizeof *points);
    *count = 0;
    for (size_t i = entity->own_count; points && i < entity->count; i++)
        if (is_vertex(entity, i) && (flags_at(entity, i) & mask) == wanted)
            points[(*count)++] =
                (cota_point){cota_dxf_find(entity, i, 10), cota_dxf_find(entity, i, 20),
                             cota_dxf_find(entity, i, 30)};
    return points;
}

static bool put_quads(cota_drawing *out, const cota_dxf_entity *entity, const cota_point *points,
                      size_t rows, size_t cols)
{
    int flags = flags_at(entity, 0);
    bool ok = true;
    for (size_t m = 0; m + !(flags & CLOSED_M) < rows; m++)
        for (size_t n = 0; ok && n + !(flags & CLOSED_N) < cols; n++) {
            const cota_point *row = points + m * cols, *next = points + (m + 1) % rows * cols;
            size_t after = (n + 1) % cols;
            ok = put_face(out, entity, (cota_point[]){row[n], row[after], next[after], next[n]}, 4);
        }
    return ok;
}

/* A smoothed mesh lists its frame and also the vertices that were fitted to it. */
static bool put_polygon_mesh(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound)
{
    size_t count;
    cota_point *points = vertices_of(entity, VERTEX_FITTED, VERTEX_FITTED, &count);
    bool is_smoothed = count > 0;
    if (points && !is_smoothed) {
        free(points);
        points = vertices_of(entity, 0, 0, &count);
    }
    int rows = whole(cota_dxf_find(entity, 0, is_smoothed ? 73 : 71));
    int cols = whole(cota_dxf_find(entity, 0, is_smoothed ? 74 : 72));
    *is_sound = rows > 1 && cols > 1 && (double)rows * cols == (double)count;
    bool ok = points && (!*is_sound || put_quads(out, entity, points, (size_t)rows, (size_t)cols));
    free(points);
    return ok;
}

/* Corners count from 1. A negative one starts an edge that is not drawn, and 0 ends the list. */
static bool put_polyface(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound)
{
    size_t count, faces = 0;
    cota_point *points = vertices_of(entity, VERTEX_OF_MESH, VERTEX_OF_MESH, &count);
    bool ok = points;
    *is_sound = true;
    for (size_t i = entity->own_count; ok && *is_sound && i < entity->count; i++) {
        if (!is_vertex(entity, i) || (flags_at(entity, i) & VERTEX_OF_MESH))
            continue;
        cota_point corners[4];
        size_t used = 0;
        for (int code = 71, corner;
             code <= 74 && *is_sound && (corner = abs(whole(cota_dxf_find(entity, i, code))));
             code++)
            if ((*is_sound = (size_t)corner <= count))
                corners[used++] = points[corner - 1];
        faces += used > 0;
        ok = used == 0 || put_face(out, entity, corners, used);
    }
    *is_sound &= faces > 0;
    free(points);
    return ok;
}

bool cota_dxf_put_polyline(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound)
{
    int flags = flags_at(entity, 0);
    if (flags & POLYFACE)
        return put_polyface(out, entity, is_sound);
    if (flags & POLYGON_MESH)
        return put_polygon_mesh(out, entity, is_sound);
    double elevation = cota_dxf_find(entity, 0, 30);
    elevation = elevation != 0 ? elevation : cota_dxf_find(entity, 0, 38);
    bool has_own_heights = flags & IS_3D;
    for (size_t i = entity->own_count; i < entity->count && !has_own_heights; i++)
        has_own_heights = entity->groups[i].code == 30 && cota_dxf_number(&entity->groups[i]) != 0;
    *is_sound = isfinite(elevation);
    return elevation != 0 && !has_own_heights
               ? put_level_line(out, entity, elevation)
               : cota_dxf_copy(out, entity->groups->start, entity->groups[entity->count - 1].end);
}

/* The list of faces gives for each the number of its corners, then the corners, from 0. */
static bool put_listed_faces(cota_drawing *out, const cota_dxf_entity *entity, size_t at,
                             const cota_point *points, size_t count, bool *is_sound)
{
    const cota_dxf_group *g = entity->groups + at, *end = entity->groups + entity->count;
    int length = whole(cota_dxf_number(g++));
    *is_sound = length > 0 && length <= end - g;
    end = *is_sound ? g + length : g;
    cota_point *corners = cota_alloc((size_t)(end - g), sizeof *corners);
    bool ok = corners;
    while (ok && *is_sound && g < end) {
        int size = whole(cota_dxf_number(g++));
        *is_sound = size > 0 && size <= end - g;
        for (int i = 0; *is_sound && i < size; i++) {
            size_t corner = (size_t)whole(cota_dxf_number(g++));
            if ((*is_sound = corner < count))
                corners[i] = points[corner];
        }
        ok = !*is_sound || put_face(out, entity, corners, (size_t)size);
    }
    free(corners);
    return ok;
}

bool cota_dxf_put_mesh(cota_drawing *out, const cota_dxf_entity *entity, bool *is_sound)
{
    size_t faces_at = 0, count;
    while (faces_at < entity->count && entity->groups[faces_at].code != 93)
        faces_at++;
    cota_point *points = cota_dxf_points(entity, 0, faces_at, 10, &count);
    *is_sound = faces_at < entity->count;
    bool ok =
        points && (!*is_sound || put_listed_faces(out, entity, faces_at, points, count, is_sound));
    free(points);
    return ok;
}
