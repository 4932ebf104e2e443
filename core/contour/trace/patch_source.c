#include "core/contour/trace/patch_source.h"

#include "core/base/survey.h"

#include <float.h>

/* Each side of a box is divided this many times, alike on opposite sides. */
enum { FRAME_STEPS = 32, FRAME_POINTS = 4 * FRAME_STEPS };

/* A triangle no wider than this many roundings of its coordinates has no room for lines. */
static const double HAIR_ROUNDINGS = 1024;

static void load_corners(const cota_mesh *mesh, uint32_t triangle, cota_xy corner[3])
{
    for (uint32_t c = 0; c < 3; c++) {
        const cota_point *point = &mesh->points[mesh->vertex[3 * triangle + c]];
        corner[c] = (cota_xy){point->x, point->y};
    }
}

/* The longest side of a triangle as thin as a hair, else -1. */
static int hair_side(const cota_xy c[3])
{
    cota_xy u = {c[1].x - c[0].x, c[1].y - c[0].y}, v = {c[2].x - c[0].x, c[2].y - c[0].y};
    double size = fabs(u.x) + fabs(u.y) + fabs(v.x) + fabs(v.y);
    double rounding = DBL_EPSILON * (cota_max(fabs(c[0].x), fabs(c[0].y)) + size);
    if (u.x * v.y - u.y * v.x > HAIR_ROUNDINGS * rounding * size)
        return -1;
    int longest = 0;
    for (int s = 1; s < 3; s++)
        if (cota_xy_distance2(c[s], c[(s + 1) % 3]) >
            cota_xy_distance2(c[longest], c[(longest + 1) % 3]))
            longest = s;
    return longest;
}

bool cota_patch_source_has_room(const cota_mesh *mesh, uint32_t triangle)
{
    cota_xy corner[3];
    load_corners(mesh, triangle, corner);
    return cota_mesh_in_domain(mesh, triangle) && hair_side(corner) < 0;
}

/* Points in line along the boundary, but for rounding, leave layers of such hairs there. */
static bool is_fringe(const cota_mesh *mesh, uint32_t triangle, const cota_xy corner[3])
{
    cota_xy next[3];
    double length2 = 0;
    for (int side = hair_side(corner); side >= 0; side = hair_side(corner = next)) {
        double longer2 = cota_xy_distance2(corner[side], corner[(side + 1) % 3]);
        if (longer2 <= length2)
            return false;
        length2 = longer2;
        uint32_t e = 3 * triangle + (uint32_t)side;
        if (cota_mesh_on_boundary(mesh, e))
            return true;
        triangle = mesh->twin[e] / 3;
        load_corners(mesh, triangle, next);
    }
    return false;
}

static bool is_traced(const cota_patch_source *source, const cota_trace_options *options,
                      uint32_t triangle, cota_xy corner[3])
{
    load_corners(source->mesh, triangle, corner);
    return cota_mesh_in_domain(source->mesh, triangle) &&
           cota_trace_options_meets(options, corner, 3) &&
           (source->own_site || !is_fringe(source->mesh, triangle, corner));
}

bool cota_patch_source_triangle(const cota_patch_source *source, const cota_trace_options *options,
                                uint32_t triangle, cota_xy corner[3], unsigned *boundaries)
{
    *boundaries = 0;
    if (!is_traced(source, options, triangle, corner))
        return false;
    for (uint32_t s = 0; s < 3 && options->bands; s++) {
        uint32_t twin = source->mesh->twin[3 * triangle + s];
        cota_xy beyond[3];
        if (twin == COTA_NONE || !is_traced(source, options, twin / 3, beyond))
            *boundaries |= 1U << s;
    }
    return true;
}

static double frame_step(double from, double to, int step)
{
    return step == FRAME_STEPS ? to : from + (to - from) * step / FRAME_STEPS;
}

static size_t add_frame(const cota_box *box, cota_point *points)
{
    for (int i = 0; i < FRAME_STEPS; i++) {
        *points++ = (cota_point){frame_step(box->xmin, box->xmax, i), box->ymin, 0};
        *points++ = (cota_point){frame_step(box->xmin, box->xmax, i + 1), box->ymax, 0};
        *points++ = (cota_point){box->xmin, frame_step(box->ymin, box->ymax, i + 1), 0};
        *points++ = (cota_point){box->xmax, frame_step(box->ymin, box->ymax, i), 0};
    }
    return FRAME_POINTS;
}

/* An extended surface creases along its site's lines, and along the boundary that it goes on from.
 */
static cota_status copy_lines(cota_context *ctx, const cota_mesh *mesh, cota_lines *out)
{
    cota_lines_builder builder = {0};
    cota_status status = COTA_OK;
    for (uint32_t e = 0; status == COTA_OK && e < 3 * mesh->triangle_count; e++) {
        bool is_line = mesh->edge_kind && mesh->edge_kind[e] != COTA_EDGE_FREE && e < mesh->twin[e];
        if (!cota_mesh_in_domain(mesh, e / 3) || !(is_line || cota_mesh_on_boundary(mesh, e)))
            continue;
        const cota_point *a = cota_edge_point(mesh, e),
                         *b = cota_edge_point(mesh, cota_edge_next(e));
        status = cota_lines_add(ctx, &builder, (cota_point[]){{a->x, a->y, 0}, {b->x, b->y, 0}}, 2);
    }
    *out = builder.lines;
    return status;
}

cota_status cota_patch_source_mesh_box(cota_context *ctx, cota_patch_source *source)
{
    const cota_surface *surface = source->surface;
    const cota_box *box = &surface->box;
    if (!(box->xmin < box->xmax && box->ymin < box->ymax))
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "the points cover no area, so there are no contours.");
    size_t given = surface->site ? surface->site->count : 0;
    cota_point *points = cota_alloc(2 * given + FRAME_POINTS, sizeof *points);
    if (!points)
        return cota_fail_memory(ctx, "the contours' mesh");
    size_t count = add_frame(box, points);
    bool spherical = surface->params.method->flags & COTA_METHOD_SPHERICAL;
    for (size_t i = 0; i < given; i++) {
        double x = surface->site->points[i].x, y = surface->site->points[i].y;
        if (spherical)
            x -= 360 * floor((x - box->xmin) / 360);
        if (!cota_box_holds(box, x, y))
            continue;
        points[count++] = (cota_point){x, y, 0};
        if (spherical && x == box->xmin)
            points[count++] = (cota_point){box->xmax, y, 0};
    }
    cota_survey_data survey = {points, count};
    cota_context quiet = cota_context_quiet(ctx);
    cota_status status = given && surface->site->mesh
                             ? copy_lines(&quiet, surface->site->mesh, &survey.softlines)
                             : COTA_OK;
    if (status == COTA_OK)
        status = cota_site_build(&quiet, &survey, COTA_SITE_MESH, &source->own_site);
    cota_survey_free(&survey);
    if (status != COTA_OK)
        return cota_fail(ctx, status, "%s", quiet.message);
    source->mesh = source->own_site->mesh;
    return COTA_OK;
}

void cota_patch_source_free(cota_patch_source *source)
{
    if (source->own_site)
        cota_site_free(source->own_site);
}
