/* The rings are laid into a triangulation of their own, which finds all the places where they touch
 * or cross. Each triangle then has one level, and the outlines run between unequal ones. */
#include "core/base/memory.h"
#include "core/mesh/index.h"
#include "core/site/flats.h"
#include "core/site/steps/walls.h"

typedef struct {
    cota_context *ctx;
    const cota_mesh *mesh;
    const cota_flat_ring **areas; /* for each triangle; NULL where the ground is not level */
    uint8_t *is_traced;           /* for each half-edge */
    cota_point *ring;
    size_t ring_capacity;
    cota_flat_trace *out;
} tracer;

static double level_at(const tracer *t, uint32_t e)
{
    return e != COTA_NONE && t->areas[e / 3] ? t->areas[e / 3]->level : NAN;
}

static bool is_outline(const tracer *t, uint32_t e)
{
    return !isnan(level_at(t, e)) && level_at(t, e) != level_at(t, t->mesh->twin[e]);
}

static uint32_t next_side(const tracer *t, uint32_t e)
{
    e = cota_edge_next(e);
    while (!is_outline(t, e))
        e = cota_edge_next(t->mesh->twin[e]);
    return e;
}

/* How far the corner between two sides can move that way before one of its triangles turns over. */
static double room_towards(const cota_mesh *mesh, uint32_t in, uint32_t out, cota_xy way)
{
    double room = INFINITY;
    for (uint32_t e = cota_edge_next(in);; e = cota_edge_next(mesh->twin[e])) {
        const cota_point *a = cota_edge_point(mesh, cota_edge_next(e)),
                         *b = cota_edge_point(mesh, cota_edge_prev(e));
        double shrinking = way.x * (b->y - a->y) - way.y * (b->x - a->x);
        if (shrinking > 0)
            room = cota_min(room, cota_twice_area(cota_edge_point(mesh, e), a, b) / shrinking);
        if (e == out)
            return room;
    }
}

static bool meets_higher(const tracer *t, uint32_t first)
{
    for (uint32_t e = cota_edge_around(t->mesh, first); e != first && e != COTA_NONE;
         e = cota_edge_around(t->mesh, e))
        if (level_at(t, e) > level_at(t, first))
            return true;
    return false;
}

static double step_width(const cota_mesh *mesh, double length)
{
    return cota_max(COTA_STEP_WIDTH * length, COTA_LEAST_STEP_SLACKS * mesh->slack);
}

/* The corner between two sides. Beside higher ground it moves inwards, along their bisector. */
static cota_point corner_of(const tracer *t, uint32_t in, uint32_t out)
{
    const cota_mesh *mesh = t->mesh;
    const cota_point *at = cota_edge_point(mesh, out), *before = cota_edge_point(mesh, in),
                     *after = cota_edge_point(mesh, cota_edge_next(out));
    cota_point corner = {at->x, at->y, level_at(t, out)};
    if (!meets_higher(t, out))
        return corner;
    double a = cota_plan_distance(before, at), b = cota_plan_distance(at, after);
    cota_xy left = {(before->y - at->y) / a + (at->y - after->y) / b,
                    (at->x - before->x) / a + (after->x - at->x) / b};
    double sine = hypot(left.x, left.y) / 2; /* of half the corner's angle */
    if (sine == 0)
        return corner;
    cota_xy way = {left.x / (2 * sine), left.y / (2 * sine)};
    double step =
        cota_min(step_width(mesh, cota_min(a, b)) / sine, room_towards(mesh, in, out, way) / 4);
    return (cota_point){at->x + step * way.x, at->y + step * way.y, corner.z};
}

static cota_status trace_ring(tracer *t, uint32_t e)
{
    cota_flat_trace *out = t->out;
    size_t count = 0, first = cota_lines_point_count(&out->rings.lines);
    for (; !t->is_traced[e]; count++) {
        if (!COTA_RESERVE(t->ring, t->ring_capacity, count + 2) || !t->ring ||
            !COTA_RESERVE(out->is_found, out->capacity, first + count + 2))
            return cota_fail_memory(t->ctx, "the flat areas");
        t->is_traced[e] = true;
        uint32_t next = next_side(t, e);
        t->ring[count] = corner_of(t, e, next);
        t->ring[count + 1] = t->ring[0];
        out->is_found[first + count] = isnan(t->areas[next / 3]->own);
        e = next;
    }
    return cota_lines_add(t->ctx, &out->rings, t->ring, count + 1);
}

static double thickness_of(const cota_mesh *mesh, uint32_t triangle)
{
    uint32_t e = 3 * triangle;
    return cota_twice_area(cota_edge_point(mesh, e), cota_edge_point(mesh, e + 1),
                           cota_edge_point(mesh, e + 2)) /
           cota_edge_length(mesh, cota_longest_edge(mesh, triangle));
}

/* Sides that miss one another by a file's rounding leave wedges with no room for a step. */
static bool is_within_step(const tracer *t, uint32_t triangle)
{
    uint32_t e = 3 * triangle;
    double length = cota_edge_length(t->mesh, cota_longest_edge(t->mesh, triangle));
    return thickness_of(t->mesh, triangle) < step_width(t->mesh, length) &&
           (meets_higher(t, e) || meets_higher(t, e + 1) || meets_higher(t, e + 2));
}

/* The whole of a part between the rings takes the area at its thickest triangle's middle, since
 * rounding may put that of a sliver on the wrong side. `queue` has room for every triangle. */
static void fill_part(tracer *t, const cota_flats *flats, uint32_t start, uint32_t *queue,
                      uint8_t *is_filled)
{
    const cota_mesh *mesh = t->mesh;
    size_t count = 1;
    uint32_t thickest = queue[0] = start;
    double most = 0;
    is_filled[start] = true;
    for (size_t i = 0; i < count; i++) {
        uint32_t first = 3 * queue[i];
        double thickness = thickness_of(mesh, queue[i]);
        thickest = thickness > most ? queue[i] : thickest;
        most = cota_max(thickness, most);
        for (uint32_t e = first; e < first + 3; e++)
            if (mesh->edge_kind[e] == COTA_EDGE_FREE && mesh->twin[e] != COTA_NONE &&
                !is_filled[mesh->twin[e] / 3])
                is_filled[queue[count++] = mesh->twin[e] / 3] = true;
    }
    cota_point place = cota_triangle_centroid(mesh, thickest);
    const cota_flat_ring *area = cota_flats_area_at(flats, place.x, place.y);
    for (size_t i = 0; i < count; i++)
        t->areas[queue[i]] = area;
}

static cota_status trace_all(tracer *t, const cota_flats *flats)
{
    uint32_t triangles = t->mesh->triangle_count, *queue = cota_alloc(triangles, sizeof *queue);
    uint8_t *is_filled = cota_alloc_zero(triangles, 1);
    t->areas = cota_alloc_zero(triangles, sizeof(const cota_flat_ring *));
    t->is_traced = cota_alloc_zero(triangles, 3);
    bool has_all = queue && is_filled && t->areas && t->is_traced;
    for (uint32_t i = 0; has_all && i < triangles; i++)
        if (!is_filled[i])
            fill_part(t, flats, i, queue, is_filled);
    free(queue);
    free(is_filled);
    if (!has_all)
        return cota_fail_memory(t->ctx, "the flat areas");
    for (uint32_t i = 0; i < triangles; i++)
        if (is_within_step(t, i))
            t->areas[i] = NULL;
    for (uint32_t e = 0; e < 3 * triangles; e++)
        if (!t->is_traced[e] && is_outline(t, e))
            COTA_TRY(trace_ring(t, e));
    return COTA_OK;
}

/* A frame keeps the rings off the hull. */
static cota_status triangulate(cota_context *ctx, const cota_flats *flats, cota_site **out)
{
    cota_box box = flats->grid.whole;
    box = cota_box_widened(box, cota_max(box.xmax - box.xmin + (box.ymax - box.ymin), 1e-6));
    const cota_point frame[] = {
        {box.xmin, box.ymin}, {box.xmax, box.ymin}, {box.xmax, box.ymax}, {box.xmin, box.ymax}};
    cota_survey_data plan = {cota_alloc_copy(frame, 4, sizeof *frame), 4};
    cota_lines_builder rings = {0};
    cota_status status = plan.points ? COTA_OK : cota_fail_memory(ctx, "the flat areas");
    for (size_t n = 0; status == COTA_OK && n < flats->count; n++)
        status = cota_lines_add(ctx, &rings, flats->rings[n].points, flats->rings[n].count);
    plan.breaklines = rings.lines;
    for (size_t i = 0; i < cota_lines_point_count(&rings.lines); i++)
        rings.lines.points[i].z = 0;
    if (status == COTA_OK)
        status = cota_site_build_quietly(ctx, &plan, out);
    cota_survey_free(&plan);
    return status;
}

cota_status cota_flats_trace(cota_context *ctx, const cota_flats *flats, cota_flat_trace *out)
{
    cota_site *site = NULL;
    COTA_TRY(triangulate(ctx, flats, &site));
    tracer t = {ctx, site->mesh, .out = out};
    cota_status status = trace_all(&t, flats);
    free((void *)t.areas);
    free(t.is_traced);
    free(t.ring);
    cota_site_free(site);
    return status;
}
