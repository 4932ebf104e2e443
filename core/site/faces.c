#include "core/site/faces.h"

#include "core/base/memory.h"
#include "core/mesh/extent.h"
#include "core/mesh/place_table.h"
#include "core/mesh/predicates.h"
#include "core/site/duplicates.h"
#include "core/site/steps/walls.h"

#include <string.h>

enum { POLL_FACES = 4096 };

cota_status cota_faces_add_point(cota_context *ctx, cota_faces *faces, cota_point point)
{
    COTA_TRY(cota_point_check(ctx, &point));
    COTA_TRY(cota_point_count_check(ctx, (double)faces->point_count + 1));
    if (!COTA_RESERVE(faces->points, faces->point_capacity, faces->point_count + 1))
        return cota_fail_memory(ctx, "the faces");
    faces->points[faces->point_count++] = point;
    return COTA_OK;
}

/* The least of the turns from the sides of a counter-clockwise triangle to the place: positive
 * inside, and 0 on a side. */
static int side_of(const cota_point *a, const cota_point *b, const cota_point *c,
                   const cota_point *p)
{
    int first = cota_turn(a, b, p), second = first < 0 ? -1 : cota_turn(b, c, p);
    int third = second < 0 ? -1 : cota_turn(c, a, p);
    return third < 0 ? -1 : first > 0 && second > 0 && third > 0;
}

static bool is_ear(const cota_point *points, const uint32_t *corners, size_t count, size_t tip,
                   bool is_clockwise)
{
    const cota_point *before = &points[corners[(tip + count - 1) % count]],
                     *after = &points[corners[(tip + 1) % count]];
    const cota_point *a = is_clockwise ? after : before, *b = &points[corners[tip]],
                     *c = is_clockwise ? before : after;
    if (cota_turn(a, b, c) <= 0)
        return false;
    for (size_t i = 0; i < count; i++) {
        const cota_point *p = &points[corners[i]];
        if (!cota_same_place(p, a) && !cota_same_place(p, b) && !cota_same_place(p, c) &&
            side_of(a, b, c, p) >= 0)
            return false;
    }
    return true;
}

/* Ear clipping, which cuts a convex polygon into a fan from its first corner, as CAD does. One that
 * is upright or crosses itself may have no ear, and is then cut in that way too. */
cota_status cota_faces_add_polygon(cota_context *ctx, cota_faces *faces, uint32_t *corners,
                                   size_t count)
{
    const cota_point *points = faces->points;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!cota_same_place(&points[corners[i]], &points[corners[(i + 1) % count]]))
            corners[kept++] = corners[i];
    if (!COTA_RESERVE(faces->corners, faces->corner_capacity, 3 * (faces->count + kept)))
        return cota_fail_memory(ctx, "the faces");
    double area = 0;
    for (size_t i = 2; i < kept; i++)
        area += cota_twice_area(&points[corners[0]], &points[corners[i - 1]], &points[corners[i]]);
    for (count = kept; count >= 3; count--) {
        size_t tip = 1;
        while (count > 3 && tip <= count && !is_ear(points, corners, count, tip % count, area < 0))
            tip++;
        tip = tip > count ? 1 : tip % count;
        for (size_t k = 0; k < 3; k++)
            faces->corners[3 * faces->count + k] = corners[(tip + count - 1 + k) % count];
        faces->count++;
        memmove(corners + tip, corners + tip + 1, (count - tip - 1) * sizeof *corners);
        COTA_TRY(count > 64 ? cota_poll(ctx) : COTA_OK);
    }
    return COTA_OK;
}

void cota_faces_free(cota_faces *faces)
{
    free(faces->points);
    free(faces->corners);
    *faces = (cota_faces){0};
}

static void drop_upright(cota_faces *faces)
{
    size_t kept = 0;
    for (size_t i = 0; i < faces->count; i++) {
        const uint32_t *v = faces->corners + 3 * i;
        int turn = cota_turn(&faces->points[v[0]], &faces->points[v[1]], &faces->points[v[2]]);
        const uint32_t ordered[3] = {v[0], v[turn > 0 ? 1 : 2], v[turn > 0 ? 2 : 1]};
        if (turn)
            memcpy(faces->corners + 3 * kept++, ordered, sizeof ordered);
    }
    faces->count = kept;
}

cota_status cota_face_index_build(cota_context *ctx, cota_faces *faces, cota_face_index *out)
{
    drop_upright(faces);
    const cota_point *points = faces->points;
    *out = (cota_face_index){points, faces->corners, cota_alloc(faces->count, sizeof *out->boxes)};
    if (!out->boxes)
        return cota_fail_memory(ctx, "the faces");
    for (size_t i = 0; i < faces->count; i++) {
        const uint32_t *v = faces->corners + 3 * i;
        out->boxes[i] = cota_box_of((cota_point[]){points[v[0]], points[v[1]], points[v[2]]}, 3);
    }
    return cota_box_grid_build(ctx, out->boxes, faces->count, &out->grid);
}

void cota_face_index_free(cota_face_index *index)
{
    cota_box_grid_free(&index->grid);
    free(index->boxes);
}

static int side_of_face(const cota_face_index *index, size_t face, const cota_point *p)
{
    const uint32_t *v = index->corners + 3 * face;
    return cota_box_holds(&index->boxes[face], p->x, p->y)
               ? side_of(&index->points[v[0]], &index->points[v[1]], &index->points[v[2]], p)
               : -1;
}

bool cota_face_index_holds(const cota_face_index *index, const cota_point *place)
{
    const uint32_t *near = NULL;
    for (size_t i = cota_box_grid_near(&index->grid, place->x, place->y, &near); i-- > 0;)
        if (side_of_face(index, near[i], place) >= 0)
            return true;
    return false;
}

static double height_of(const cota_face_index *index, size_t face, const cota_point *p)
{
    const uint32_t *v = index->corners + 3 * face;
    const cota_point *a = &index->points[v[0]], *b = &index->points[v[1]],
                     *c = &index->points[v[2]];
    return a->z +
           (cota_twice_area(c, a, p) * (b->z - a->z) + cota_twice_area(a, b, p) * (c->z - a->z)) /
               cota_twice_area(a, b, c);
}

typedef enum { SEEN, REPEATED, HIDDEN } visibility;

/* A place that rounding has put on or past the side of a sliver tells nothing. */
static visibility view_of_place(const cota_face_index *index, size_t face, const cota_point *p)
{
    visibility view = SEEN;
    const uint32_t *near = NULL;
    for (size_t i = cota_box_grid_near(&index->grid, p->x, p->y, &near); i-- > 0;) {
        if (near[i] == face || side_of_face(index, near[i], p) < 0 ||
            side_of_face(index, face, p) <= 0)
            continue;
        double rise = height_of(index, near[i], p) - p->z;
        if (rise > COTA_SAME_HEIGHT)
            return HIDDEN;
        view = rise >= -COTA_SAME_HEIGHT && near[i] < face ? REPEATED : view;
    }
    return view;
}

/* It is looked at in its middle and near each corner. One that is seen in part stays whole, since
 * its going would leave a hole. */
static visibility view_of_face(const cota_face_index *index, size_t face)
{
    const uint32_t *v = index->corners + 3 * face;
    const cota_point *points = index->points;
    cota_point side = cota_point_between(&points[v[0]], &points[v[1]], 0.5);
    cota_point middle = cota_point_between(&side, &points[v[2]], 1.0 / 3);
    visibility view = view_of_place(index, face, &middle);
    for (int k = 0; view != SEEN && k < 3; k++) {
        cota_point corner = cota_point_between(&middle, &points[v[k]], 0.99);
        view = view_of_place(index, face, &corner) == SEEN ? SEEN : view;
    }
    return view;
}

static cota_status drop_hidden(cota_context *ctx, cota_faces *faces, size_t *hidden)
{
    cota_face_index index;
    cota_status status = cota_face_index_build(ctx, faces, &index);
    uint32_t *seen = cota_alloc(faces->count, 3 * sizeof *seen);
    if (status == COTA_OK && !seen)
        status = cota_fail_memory(ctx, "the faces");
    size_t kept = 0;
    for (size_t i = 0; seen && status == COTA_OK && i < faces->count; i++) {
        visibility view = view_of_face(&index, i);
        *hidden += view == HIDDEN;
        if (view == SEEN)
            memcpy(seen + 3 * kept++, faces->corners + 3 * i, 3 * sizeof *seen);
        status = i % POLL_FACES ? COTA_OK : cota_poll(ctx);
    }
    cota_face_index_free(&index);
    free(faces->corners);
    faces->corners = seen;
    faces->count = kept;
    faces->corner_capacity = 3 * kept;
    return status;
}

/* What is known of a point from the faces that it is a corner of. */
typedef struct {
    cota_xy inward; /* the sum of all the directions that lead into them */
    double room;    /* the least of their altitudes */
    double top;     /* for the first point at a place: the greatest height there */
} corner_fan;

static void add_to_fans(const cota_faces *faces, const uint32_t *v, corner_fan *fans)
{
    const cota_point *points = faces->points;
    double area = cota_twice_area(&points[v[0]], &points[v[1]], &points[v[2]]);
    for (int k = 0; k < 3; k++) {
        const cota_point *from = &points[v[k]], *to = &points[v[(k + 1) % 3]];
        double length = cota_plan_distance(from, to);
        for (int end = 0; end < 2; end++) {
            corner_fan *fan = &fans[v[(k + end) % 3]];
            fan->inward.x += (from->y - to->y) / length;
            fan->inward.y += (to->x - from->x) / length;
            fan->room = fan->room > 0 ? cota_min(fan->room, area / length) : area / length;
        }
    }
}

/* `places` holds the points of the faces. */
static cota_status part_walls(cota_context *ctx, cota_faces *faces, const cota_place_table *places)
{
    corner_fan *fans = cota_alloc_zero(faces->point_count, sizeof *fans);
    if (!fans)
        return cota_fail_memory(ctx, "the faces");
    bool shares_place = false;
    for (uint32_t i = 0; i < faces->point_count; i++) {
        uint32_t first = cota_place_table_find(places, &faces->points[i], INFINITY);
        fans[i].top = faces->points[i].z;
        fans[first].top = cota_max(fans[first].top, fans[i].top);
        shares_place |= first != i;
    }
    for (size_t i = 0; shares_place && i < faces->count; i++)
        add_to_fans(faces, faces->corners + 3 * i, fans);
    for (size_t i = 0; shares_place && i < faces->point_count; i++) {
        cota_point *p = &faces->points[i];
        cota_xy inward = fans[i].inward;
        double step = COTA_STEP_WIDTH * fans[i].room / hypot(inward.x, inward.y);
        if (fans[cota_place_table_find(places, p, INFINITY)].top - p->z >= COTA_LEAST_STEP &&
            isfinite(step))
            *p = (cota_point){p->x + step * inward.x, p->y + step * inward.y, p->z};
    }
    free(fans);
    return COTA_OK;
}

/* Leaves each point that a face uses, once. */
static void weld(cota_faces *faces, cota_place_table *places)
{
    for (uint32_t *v = faces->corners; v < faces->corners + 3 * faces->count; v++) {
        const cota_point *p = &faces->points[*v];
        *v = cota_place_table_add(places, p) ? places->count - 1
                                             : cota_place_table_find(places, p, 0);
    }
    faces->point_count = places->count;
    memcpy(faces->points, places->points, places->count * sizeof *faces->points);
}

cota_status cota_faces_flatten(cota_context *ctx, cota_faces *faces, size_t *hidden)
{
    *hidden = 0;
    COTA_TRY(drop_hidden(ctx, faces, hidden));
    if (faces->count == 0)
        return COTA_OK;
    cota_place_table places;
    cota_status status = cota_place_table_open(ctx, faces->point_count, &places);
    if (status == COTA_OK) {
        weld(faces, &places);
        status = part_walls(ctx, faces, &places);
    }
    cota_place_table_free(&places);
    return status;
}
