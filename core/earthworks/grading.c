/* The offset mesh is laid over the ground. On each triangle of that overlay the ground and both
 * slopes are planes, so the daylight line and the volumes are exact for them. The works are where
 * the ground lies above the cut slope, or below the fill slope, and is joined to the pad so. */
#include "core/earthworks/grading.h"

#include "core/base/memory.h"
#include "core/base/sort.h"
#include "core/earthworks/offset_mesh.h"
#include "core/earthworks/overlay.h"

#define NO_DEPTH 1e-7 /* a lesser one is rounding */
#define NEAR_RIM 0.99 /* of the reach: works that come so far need a wider mesh */
#define WIDENING 2.5

enum { UNTOUCHED = 2, BALANCE_HALVINGS = 40 };
enum { ON_SLOPES, ON_PAD, OFF_GROUND };

typedef struct cota_graded_vertex {
    double ground, height, distance; /* the last two are of the nearest place on the pad */
    int work;                        /* a cota_work, or UNTOUCHED */
} vertex;

/* The triangle that holds a place, and the weights of its corners. */
typedef struct {
    const uint32_t *corner; /* NULL outside the mesh */
    uint32_t triangle;
    double weight[3];
} spot;

static spot find(const cota_mesh *mesh, const cota_point *p, uint32_t hint)
{
    spot s = {NULL, cota_mesh_locate(mesh, p->x, p->y, hint)};
    if (s.triangle == COTA_NONE)
        return s;
    s.corner = mesh->vertex + 3 * (size_t)s.triangle;
    double sum = 0;
    for (int k = 0; k < 3; k++)
        sum += s.weight[k] = cota_max(cota_twice_area(&mesh->points[s.corner[(k + 1) % 3]],
                                                      &mesh->points[s.corner[(k + 2) % 3]], p),
                                      0);
    for (int k = 0; k < 3; k++)
        s.weight[k] = sum > 0 ? s.weight[k] / sum : 1.0 / 3;
    return s;
}

static double z_at(const cota_mesh *mesh, spot s)
{
    double z = s.corner ? 0 : NAN;
    for (int k = 0; s.corner && k < 3; k++)
        z += s.weight[k] * mesh->points[s.corner[k]].z;
    return z;
}

static vertex vertex_at(const cota_grading *g, const cota_point *p, uint32_t hints[2])
{
    spot ground = find(g->request.ground, p, hints[0]), slope = find(g->slopes->mesh, p, hints[1]);
    vertex v = {z_at(g->request.ground, ground), 0, z_at(g->slopes->mesh, slope)};
    for (int k = 0; slope.corner && k < 3; k++)
        v.height += slope.weight[k] * g->slope_heights[slope.corner[k]];
    v.distance = v.distance < NO_DEPTH ? 0 : v.distance;
    hints[0] = ground.triangle;
    hints[1] = slope.triangle;
    return v;
}

/* 1 if that work lowers z, and -1 if it raises it. */
static double sense(const cota_grading *g, int work)
{
    return (work == COTA_CUT) != g->request.is_depth ? 1 : -1;
}

static double depth_of(const cota_grading *g, const vertex *v, int work)
{
    return sense(g, work) * (v->ground - v->height - g->lift) - v->distance * g->request.rise[work];
}

static void clear_meshes(cota_grading *g)
{
    cota_site_free(g->slopes);
    cota_site_free(g->overlay);
    free(g->slope_heights);
    free(g->vertices);
    free(g->zones);
    free(g->queue);
    cota_lines_free(&g->daylight);
    *g = (cota_grading){.request = g->request};
}

/* Adds the edges of the domain's triangles that come into the box. */
static cota_status add_edges(cota_context *ctx, const cota_mesh *mesh, cota_box box,
                             cota_lines_builder *lines)
{
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        cota_point ends[] = {*cota_edge_point(mesh, e), *cota_edge_point(mesh, cota_edge_next(e))};
        cota_box own = cota_box_of(ends, 2);
        ends[0].z = ends[1].z = 0;
        if (cota_box_meets(&own, &box) && cota_mesh_in_domain(mesh, e / 3) &&
            (cota_mesh_on_boundary(mesh, e) || mesh->twin[e] > e))
            COTA_TRY(cota_lines_add(ctx, lines, ends, 2));
    }
    return COTA_OK;
}

static cota_status lay_meshes(cota_context *ctx, cota_grading *g, double reach)
{
    clear_meshes(g);
    COTA_TRY(
        cota_offset_mesh_build(ctx, &g->request.outline, reach, &g->slopes, &g->slope_heights));
    cota_lines_builder edges = {0};
    cota_status status = add_edges(ctx, g->slopes->mesh, g->slopes->box, &edges);
    if (status == COTA_OK)
        status = add_edges(ctx, g->request.ground, g->slopes->box, &edges);
    cota_survey_data survey = {.softlines = edges.lines};
    if (status == COTA_OK)
        status = cota_triangulate_quietly(ctx, &survey, &g->overlay);
    cota_survey_free(&survey);
    COTA_TRY(status);
    const cota_mesh *mesh = g->overlay->mesh;
    g->vertices = cota_alloc(mesh->point_count, sizeof *g->vertices);
    g->queue = cota_alloc(mesh->point_count, sizeof *g->queue);
    g->zones = cota_alloc(mesh->triangle_count, 1);
    if (!g->vertices || !g->queue || !g->zones)
        return cota_fail_memory(ctx, "the side slopes");
    uint32_t hints[] = {COTA_NONE, COTA_NONE};
    for (uint32_t i = 0; i < mesh->point_count; i++)
        g->vertices[i] = vertex_at(g, &mesh->points[i], hints);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        cota_point centre = cota_triangle_centroid(mesh, t);
        vertex v = vertex_at(g, &centre, hints);
        g->zones[t] = isnan(v.ground) ? OFF_GROUND : v.distance == 0 ? ON_PAD : ON_SLOPES;
        if (v.distance == 0 && isnan(v.ground))
            return cota_fail(ctx, COTA_ERROR_DATA,
                             "the pad leaves the ground at (%.12g, %.12g).\nCheck its coordinate "
                             "system, or survey more of the ground.",
                             centre.x, centre.y);
    }
    return cota_poll(ctx);
}

static void reach_vertex(cota_grading *g, uint32_t i, int work, size_t *count)
{
    if (g->vertices[i].work == UNTOUCHED && depth_of(g, &g->vertices[i], work) > NO_DEPTH) {
        g->vertices[i].work = work;
        g->queue[(*count)++] = i;
    }
}

static void flood(cota_grading *g)
{
    const cota_mesh *mesh = g->overlay->mesh;
    size_t count = 0;
    for (uint32_t i = 0; i < mesh->point_count; i++) {
        g->vertices[i].work = UNTOUCHED;
        for (int work = 0; work < 2 && g->vertices[i].distance == 0; work++)
            reach_vertex(g, i, work, &count);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t first = mesh->vertex_edge[g->queue[i]], e = first;
        do
            reach_vertex(g, mesh->vertex[cota_edge_next(e)], g->vertices[g->queue[i]].work, &count);
        while ((e = cota_edge_around(mesh, e)) != first && e != COTA_NONE);
    }
}

static bool has_work(const cota_grading *g, uint32_t t, int work)
{
    const uint32_t *v = g->overlay->mesh->vertex + 3 * (size_t)t;
    return g->vertices[v[0]].work == work || g->vertices[v[1]].work == work ||
           g->vertices[v[2]].work == work;
}

static void add_volume(cota_grading *g, uint32_t t, int work)
{
    const cota_mesh *mesh = g->overlay->mesh;
    const cota_point *origin = cota_edge_point(mesh, 3 * t);
    cota_polygon whole, part;
    double depths[3];
    whole.count = 3;
    for (uint32_t k = 0; k < 3; k++) {
        const cota_point *p = cota_edge_point(mesh, 3 * t + k);
        depths[k] = depth_of(g, &g->vertices[mesh->vertex[3 * t + k]], work);
        whole.corner[k] = (cota_overlay_corner){p->x - origin->x, p->y - origin->y, {depths[k]}};
    }
    if (isnan(depths[0] + depths[1] + depths[2]))
        return;
    cota_polygon_cut(&whole, depths, &part);
    for (const cota_overlay_corner *c = part.corner + 2; c < part.corner + part.count; c++) {
        double area = cota_corner_area(part.corner, c - 1, c);
        g->area[work] += area;
        g->volume[work] += area * (part.corner->z[0] + c[-1].z[0] + c->z[0]) / 3;
    }
}

static void measure(cota_grading *g, double lift)
{
    g->lift = lift;
    flood(g);
    for (int work = 0; work < 2; work++) {
        g->volume[work] = g->area[work] = 0;
        for (uint32_t t = 0; t < g->overlay->mesh->triangle_count; t++)
            if (g->zones[t] != OFF_GROUND && has_work(g, t, work))
                add_volume(g, t, work);
    }
}

/* Between the lift at which the pad is all in cut, and that at which it is all on fill. */
static cota_status find_balance(cota_context *ctx, cota_grading *g)
{
    cota_range lifts = {INFINITY, -INFINITY};
    for (const vertex *v = g->vertices; v < g->vertices + g->overlay->count; v++)
        if (v->distance == 0)
            lifts = (cota_range){cota_min(v->ground - v->height, lifts.low),
                                 cota_max(v->ground - v->height, lifts.high)};
    for (int i = 0; i < BALANCE_HALVINGS && (i == 0 || lifts.high - lifts.low > NO_DEPTH); i++) {
        measure(g, (lifts.low + lifts.high) / 2);
        bool has_spare = g->request.balance * g->volume[COTA_CUT] > g->volume[COTA_FILL];
        *(has_spare != g->request.is_depth ? &lifts.low : &lifts.high) = g->lift;
        COTA_TRY(cota_poll(ctx));
    }
    return COTA_OK;
}

/* Of the places where the works run off the ground, it names the nearest to the pad. */
static cota_status check_daylight(cota_context *ctx, const cota_grading *g)
{
    const cota_mesh *mesh = g->overlay->mesh;
    const vertex *nearest = NULL;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        const vertex *v = &g->vertices[mesh->vertex[e]];
        if (g->zones[e / 3] == OFF_GROUND && v->work != UNTOUCHED &&
            (!nearest || v->distance < nearest->distance))
            nearest = v;
    }
    if (!nearest)
        return COTA_OK;
    const cota_point *p = &mesh->points[nearest - g->vertices];
    const char *work = nearest->work == COTA_CUT ? "cut" : "fill";
    return cota_fail(
        ctx, COTA_ERROR_DATA,
        "the %s slope never meets the ground: it leaves the survey at (%.12g, %.12g), "
        "still %.3g %s it.\nGive a steeper -%s_slope or another -level, or survey more "
        "of the ground.",
        work, p->x, p->y, depth_of(g, nearest, nearest->work),
        nearest->work == COTA_CUT ? "below" : "above", work);
}

/* The same from either end and, on the outline, for either work: so the pieces join. */
static cota_point daylight_on(const cota_grading *g, uint32_t e, int work)
{
    const cota_mesh *mesh = g->overlay->mesh;
    uint32_t a = mesh->vertex[e], b = mesh->vertex[cota_edge_next(e)];
    uint32_t ends[] = {a < b ? a : b, a < b ? b : a};
    cota_point p[2];
    double depths[2];
    for (int k = 0; k < 2; k++) {
        p[k] = (cota_point){mesh->points[ends[k]].x, mesh->points[ends[k]].y,
                            g->vertices[ends[k]].ground};
        depths[k] = depth_of(g, &g->vertices[ends[k]], work);
    }
    for (int k = 0; k < 2; k++)
        if (fabs(depths[k]) <= NO_DEPTH)
            return p[k];
    return cota_point_between(p, p + 1, depths[0] / (depths[0] - depths[1]));
}

typedef struct {
    cota_point from, to;
    bool is_used;
} piece;

/* The pieces have the works on their left. Where the outline lies on the ground, it is one too. */
static size_t list_pieces(const cota_grading *g, piece *pieces)
{
    const cota_mesh *mesh = g->overlay->mesh;
    size_t count = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        for (int work = 0; g->zones[t] == ON_SLOPES && work <= UNTOUCHED; work++) {
            piece p = {0};
            for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
                bool from = g->vertices[mesh->vertex[e]].work == work,
                     to = g->vertices[mesh->vertex[cota_edge_next(e)]].work == work;
                if (work != UNTOUCHED && from != to) {
                    *(from ? &p.from : &p.to) = daylight_on(g, e, work);
                } else if (work == UNTOUCHED && from && to && mesh->twin[e] != COTA_NONE &&
                           g->zones[mesh->twin[e] / 3] == ON_PAD) {
                    p = (piece){*cota_edge_point(mesh, cota_edge_next(e)),
                                *cota_edge_point(mesh, e)};
                    p.from.z = g->vertices[mesh->vertex[cota_edge_next(e)]].ground;
                    p.to.z = g->vertices[mesh->vertex[e]].ground;
                }
            }
            if (!cota_same_place(&p.from, &p.to) && pieces)
                pieces[count] = p;
            count += !cota_same_place(&p.from, &p.to);
        }
    return count;
}

static piece *successor(piece *pieces, size_t count, const cota_point *at)
{
    piece *p = bsearch(at, pieces, count, sizeof *pieces, cota_by_place);
    while (p && p > pieces && cota_same_place(&p[-1].from, at))
        p--;
    for (; p && p < pieces + count && cota_same_place(&p->from, at); p++)
        if (!p->is_used)
            return p;
    return NULL;
}

static cota_status trace_daylight(cota_context *ctx, cota_grading *g)
{
    size_t count = list_pieces(g, NULL);
    piece *pieces = cota_alloc(count, sizeof *pieces);
    cota_point *line = cota_alloc(count + 1, sizeof *line);
    cota_lines_builder lines = {0};
    cota_status status = pieces && line ? COTA_OK : cota_fail_memory(ctx, "the daylight line");
    if (status == COTA_OK)
        qsort(pieces, list_pieces(g, pieces), sizeof *pieces, cota_by_place);
    for (size_t i = 0; status == COTA_OK && i < count; i++) {
        size_t length = 1;
        line[0] = pieces[i].from;
        for (piece *p = &pieces[i]; p && !p->is_used; p = successor(pieces, count, &p->to)) {
            p->is_used = true;
            line[length++] = p->to;
        }
        status = length > 1 ? cota_lines_add(ctx, &lines, line, length) : COTA_OK;
    }
    g->daylight = lines.lines;
    free(pieces);
    free(line);
    return status;
}

/* Twice what the slopes would need on level ground. */
static double first_reach(const cota_grading_request *r)
{
    size_t count = cota_lines_point_count(&r->outline);
    cota_box box = cota_box_of(r->outline.points, count);
    cota_range depths = {INFINITY, -INFINITY};
    for (const cota_point *p = r->outline.points; p < r->outline.points + count; p++) {
        double depth = z_at(r->ground, find(r->ground, p, COTA_NONE)) - p->z;
        depths = (cota_range){cota_min(depth, depths.low), cota_max(depth, depths.high)};
    }
    double deepest =
        r->balance > 0 ? (depths.high - depths.low) / 2 : cota_max(depths.high, -depths.low);
    double size = box.xmax - box.xmin + box.ymax - box.ymin;
    return cota_clamp(2 * deepest / cota_min(r->rise[0], r->rise[1]), 0.01 * size, 10 * size);
}

cota_status cota_grade(cota_context *ctx, const cota_grading_request *request, cota_grading *out)
{
    *out = (cota_grading){.request = *request};
    double reach = first_reach(request);
    for (bool is_short = true; is_short; reach *= WIDENING) {
        COTA_TRY(lay_meshes(ctx, out, reach));
        if (request->balance > 0)
            COTA_TRY(find_balance(ctx, out));
        else
            measure(out, 0);
        is_short = false;
        for (const vertex *v = out->vertices; v < out->vertices + out->overlay->count; v++)
            is_short |= v->work != UNTOUCHED && v->distance > NEAR_RIM * reach;
        if (!is_short || request->balance == 0) /* a wider mesh may balance elsewhere */
            COTA_TRY(check_daylight(ctx, out));
    }
    return trace_daylight(ctx, out);
}

void cota_grading_free(cota_grading *grading) { clear_meshes(grading); }

bool cota_grading_leaves(double x, double y, const void *grading)
{
    const cota_grading *g = grading;
    cota_point p = {x, y, 0};
    uint32_t t = cota_mesh_locate(g->overlay->mesh, x, y, COTA_NONE);
    if (t == COTA_NONE)
        return true;
    vertex v = vertex_at(g, &p, (uint32_t[]){COTA_NONE, COTA_NONE});
    return v.distance != 0 && !(has_work(g, t, COTA_CUT) && depth_of(g, &v, COTA_CUT) > NO_DEPTH) &&
           !(has_work(g, t, COTA_FILL) && depth_of(g, &v, COTA_FILL) > NO_DEPTH);
}

static bool is_graded(double x, double y, const void *grading)
{
    return !cota_grading_leaves(x, y, grading);
}

static void finish_heights(cota_point *points, size_t count, const cota_grading *g)
{
    uint32_t hints[] = {COTA_NONE, COTA_NONE};
    for (cota_point *p = points; p && p < points + count; p++) {
        vertex v = vertex_at(g, p, hints);
        p->z = v.ground;
        for (int work = 0; work < 2; work++)
            if (v.distance == 0 || depth_of(g, &v, work) > 0)
                p->z = v.height + g->lift + sense(g, work) * v.distance * g->request.rise[work];
    }
}

cota_status cota_grading_splice(cota_context *ctx, const cota_grading *grading,
                                cota_edge_kind edges, cota_splice *splice)
{
    cota_splice_part part = {grading->slopes->mesh, grading->daylight, is_graded, grading, edges};
    COTA_TRY(cota_splice_add(ctx, splice, &part));
    finish_heights(splice->points, splice->count, grading);
    finish_heights(splice->hard.lines.points, cota_lines_point_count(&splice->hard.lines), grading);
    finish_heights(splice->soft.lines.points, cota_lines_point_count(&splice->soft.lines), grading);
    return COTA_OK;
}
