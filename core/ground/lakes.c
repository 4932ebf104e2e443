/* Water gives lidar few echoes or none. In the triangulation of a cloud it is a connected set of
 * wet triangles: those that are long, or that have a point classed as water. */
#include "core/base/memory.h"
#include "core/base/sort.h"
#include "core/ground/ground.h"
#include "core/mesh/mesh.h"

#include <string.h>

#define VOID_SPACINGS 5.0   /* random points next to never leave so long an edge */
#define LEAST_VOID_EDGE 4.0 /* metres */
#define LEAST_VOID 1000.0   /* square metres: a smaller one may be a shadow or a dark roof */
#define LEAST_WATER 50.0    /* the same, if points are classed as water */
#define LEVEL_SHORE 1.0     /* metres between the low and the middle heights of a shore */
#define LEVEL_WATER 0.3     /* metres between the low and the high points of water, waves and all */

typedef struct {
    cota_context *ctx;
    const cota_cloud *cloud;
    double spacing, void_edge; /* in metres */
    cota_point *points;        /* one a cell, with heights in metres */
    uint8_t *classes;
    size_t count;
    cota_mesh *mesh;
    uint32_t *body;    /* for each triangle: its body of water from 1, or 0 */
    uint32_t *members; /* the triangles of the body in hand */
    size_t member_count;
    bool *is_level;  /* for each triangle */
    uint8_t *traced; /* for each half-edge */
    double *heights;
    size_t height_count, height_capacity;
    cota_point *ring;
    size_t ring_capacity;
    cota_lakes *out;
} finder;

static int rank_of(uint8_t code)
{
    return code == COTA_CLASS_GROUND ? 0 : code == COTA_CLASS_WATER ? 1 : 2;
}

static bool stands_for_cell(const cota_point *p, uint8_t code, const cota_point *q, uint8_t other)
{
    if (rank_of(code) != rank_of(other))
        return rank_of(code) < rank_of(other);
    return p->z != q->z ? p->z < q->z : cota_point_before(p, q);
}

/* Keeps one point a cell, through a hash table: ground before water before the rest, then the
 * lowest. */
static cota_status thin(finder *f, const uint8_t *classes)
{
    const cota_cloud *cloud = f->cloud;
    size_t size = cloud->count + cloud->count / 2 + 1;
    uint32_t *table = cota_alloc_zero(size, sizeof *table);
    f->points = cota_alloc(cloud->count, sizeof *f->points);
    f->classes = cota_alloc(cloud->count, 1);
    if (!table || !f->points || !f->classes) {
        free(table);
        return cota_fail_memory(f->ctx, "the lakes");
    }
    double x_scale = cloud->x_metres / f->spacing, y_scale = cloud->y_metres / f->spacing;
    for (size_t i = 0; i < cloud->count; i++) {
        cota_point p = {cloud->points[i].x, cloud->points[i].y,
                        cloud->points[i].z * cloud->z_metres};
        double col = floor(p.x * x_scale), row = floor(p.y * y_scale);
        uint64_t key = (uint64_t)(int64_t)col * 0x9e3779b97f4a7c15U + (uint64_t)(int64_t)row;
        size_t at = (size_t)((key * 0xbf58476d1ce4e5b9U >> 16) % size);
        while (table[at] && (floor(f->points[table[at] - 1].x * x_scale) != col ||
                             floor(f->points[table[at] - 1].y * y_scale) != row))
            at = (at + 1) % size;
        size_t k = table[at] ? table[at] - 1 : f->count;
        if (table[at] && !stands_for_cell(&p, classes[i], &f->points[k], f->classes[k]))
            continue;
        f->count += !table[at];
        table[at] = (uint32_t)k + 1;
        f->points[k] = p;
        f->classes[k] = classes[i];
    }
    free(table);
    return COTA_OK;
}

static bool is_wet(const finder *f, uint32_t triangle)
{
    const cota_mesh *mesh = f->mesh;
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++)
        if (f->classes[mesh->vertex[e]] == COTA_CLASS_WATER ||
            cota_edge_length(mesh, e) * f->cloud->y_metres > f->void_edge)
            return true;
    return false;
}

/* Two long triangles are one void only through a long edge. */
static bool is_open(const finder *f, uint32_t e)
{
    const cota_mesh *mesh = f->mesh;
    return mesh->twin[e] != COTA_NONE &&
           (f->classes[mesh->vertex[e]] == COTA_CLASS_WATER ||
            f->classes[mesh->vertex[cota_edge_next(e)]] == COTA_CLASS_WATER ||
            cota_edge_length(mesh, e) * f->cloud->y_metres > f->void_edge);
}

static void flood(finder *f, uint32_t first)
{
    f->members[0] = first;
    f->member_count = 1;
    f->body[first] = first + 1;
    for (size_t i = 0; i < f->member_count; i++)
        for (uint32_t e = 3 * f->members[i]; e < 3 * f->members[i] + 3; e++)
            if (is_open(f, e) && !f->body[f->mesh->twin[e] / 3]) {
                f->members[f->member_count++] = f->mesh->twin[e] / 3;
                f->body[f->mesh->twin[e] / 3] = first + 1;
            }
}

static bool is_shore(const finder *f, uint32_t e)
{
    return f->mesh->twin[e] == COTA_NONE || f->body[f->mesh->twin[e] / 3] != f->body[e / 3];
}

/* The sorted heights of the body's corners of one class. */
static cota_status gather_heights(finder *f, uint8_t code)
{
    if (!COTA_RESERVE(f->heights, f->height_capacity, 3 * f->member_count))
        return cota_fail_memory(f->ctx, "the lakes");
    f->height_count = 0;
    for (size_t i = 0; i < f->member_count; i++)
        for (uint32_t e = 3 * f->members[i]; e < 3 * f->members[i] + 3; e++)
            if (f->classes[f->mesh->vertex[e]] == code)
                f->heights[f->height_count++] = cota_edge_point(f->mesh, e)->z;
    qsort(f->heights, f->height_count, sizeof *f->heights, cota_ascending);
    return COTA_OK;
}

static double quantile(const finder *f, double share)
{
    return f->heights[(size_t)(share * (double)(f->height_count - 1))];
}

/* NaN unless the body is a lake. A void that opens to the outside is only where the scan ends, and
 * water that falls is a river. */
static cota_status find_level(finder *f, double *level)
{
    const cota_mesh *mesh = f->mesh;
    double area = 0;
    bool is_enclosed = true;
    *level = NAN;
    for (size_t i = 0; i < f->member_count; i++) {
        uint32_t e = 3 * f->members[i];
        area += cota_twice_area(cota_edge_point(mesh, e), cota_edge_point(mesh, e + 1),
                                cota_edge_point(mesh, e + 2)) /
                2 * f->cloud->x_metres * f->cloud->y_metres;
        for (uint32_t k = e; k < e + 3; k++)
            is_enclosed &= mesh->twin[k] != COTA_NONE;
    }
    if (area < LEAST_WATER)
        return COTA_OK;
    COTA_TRY(gather_heights(f, COTA_CLASS_WATER));
    if (f->height_count) {
        if (quantile(f, 0.9) - quantile(f, 0.1) <= LEVEL_WATER)
            *level = quantile(f, 0.5);
        return COTA_OK;
    }
    COTA_TRY(gather_heights(f, COTA_CLASS_GROUND));
    if (is_enclosed && area >= LEAST_VOID && f->height_count > f->member_count &&
        quantile(f, 0.75) - quantile(f, 0.05) <= LEVEL_SHORE)
        *level = quantile(f, 0.05);
    return COTA_OK;
}

/* Follows a shore, with the water on its left. The ring passes a little off each point of land,
 * through every wet triangle there, so that those points keep their heights. */
static cota_status trace_shore(finder *f, uint32_t first, double level)
{
    const cota_mesh *mesh = f->mesh;
    double inset = f->spacing / 2 / f->cloud->y_metres, z = level / f->cloud->z_metres;
    size_t count = 0;
    uint32_t e = first;
    do {
        if (!COTA_RESERVE(f->ring, f->ring_capacity, count + 2))
            return cota_fail_memory(f->ctx, "the lakes");
        f->traced[e] = 1;
        e = cota_edge_next(e);
        cota_point centre = cota_triangle_centroid(mesh, e / 3);
        const cota_point *land = cota_edge_point(mesh, e);
        f->ring[count] = cota_point_between(
            land, &centre, cota_min(0.5, inset / cota_plan_distance(land, &centre)));
        f->ring[count++].z = z;
        if (!is_shore(f, e))
            e = mesh->twin[e];
    } while (e != first);
    f->ring[count++] = f->ring[0];
    return cota_lines_add(f->ctx, &f->out->rings, f->ring, count);
}

static cota_status outline_body(finder *f)
{
    double level;
    COTA_TRY(find_level(f, &level));
    if (isnan(level))
        return COTA_OK;
    f->out->count++;
    for (size_t i = 0; i < f->member_count; i++) {
        f->is_level[f->members[i]] = true;
        for (uint32_t e = 3 * f->members[i]; e < 3 * f->members[i] + 3; e++)
            if (is_shore(f, e) && !f->traced[e])
                COTA_TRY(trace_shore(f, e, level));
    }
    return COTA_OK;
}

static cota_status find(finder *f, const uint8_t *classes, bool *is_covered)
{
    COTA_TRY(thin(f, classes));
    cota_context quiet = cota_context_quiet(f->ctx);
    cota_status status = cota_mesh_delaunay(&quiet, f->points, f->count, &f->mesh);
    if (status != COTA_OK) /* points in a line hold no lake */
        return status == COTA_ERROR_DATA ? COTA_OK : cota_fail(f->ctx, status, "%s", quiet.message);
    size_t triangles = f->mesh->triangle_count;
    f->body = cota_alloc_zero(triangles, sizeof *f->body);
    f->members = cota_alloc(triangles, sizeof *f->members);
    f->is_level = cota_alloc_zero(triangles, sizeof *f->is_level);
    f->traced = cota_alloc_zero(triangles, 3);
    if (!f->body || !f->members || !f->is_level || !f->traced)
        return cota_fail_memory(f->ctx, "the lakes");
    for (uint32_t t = 0; t < triangles; t++)
        if (!f->body[t] && is_wet(f, t)) {
            flood(f, t);
            COTA_TRY(outline_body(f));
        }
    uint32_t near = COTA_NONE;
    for (size_t i = 0; f->out->count && i < f->cloud->count; i++)
        if (classes[i] == COTA_CLASS_WATER) {
            near = cota_mesh_locate(f->mesh, f->cloud->points[i].x, f->cloud->points[i].y, near);
            is_covered[i] = near == COTA_NONE || f->is_level[near];
        }
    return COTA_OK;
}

cota_status cota_cloud_lakes(cota_context *ctx, const cota_cloud *cloud, const uint8_t *classes,
                             bool *is_covered, cota_lakes *out)
{
    double spacing = cota_max(cota_cloud_spacing(cloud), LEAST_VOID_EDGE / VOID_SPACINGS);
    finder f = {ctx, cloud, spacing, VOID_SPACINGS * spacing, .out = out};
    *out = (cota_lakes){0};
    memset(is_covered, 0, cloud->count * sizeof *is_covered);
    cota_status status = find(&f, classes, is_covered);
    cota_mesh_free(f.mesh);
    void *arrays[] = {f.points,   f.classes, f.body,    f.members,
                      f.is_level, f.traced,  f.heights, f.ring};
    for (size_t i = 0; i < COTA_COUNT(arrays); i++)
        free(arrays[i]);
    return status;
}
