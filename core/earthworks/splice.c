#include "core/earthworks/splice.h"

#include "core/base/memory.h"

#include <string.h>

/* A seam's vertex lies on an edge, or at a point, if it is within this many of the mesh's slacks.
 */
#define SLACKS 16

typedef struct {
    uint32_t edge; /* the lesser of its two halves */
    double share;
    cota_point at;
} crossing;

typedef struct {
    cota_context *ctx;
    cota_splice *splice;
    const cota_splice_part *part;
    const cota_mesh *mesh;
    bool *is_touched; /* for each triangle, by the seam */
    bool *is_kept;    /* for each point */
    crossing *crossings;
    size_t count, capacity;
} cutter;

static cota_status fail_memory(cota_context *ctx)
{
    return cota_fail_memory(ctx, "joining two surfaces");
}

bool cota_is_on_mesh(double x, double y, const void *mesh)
{
    return cota_mesh_locate(mesh, x, y, COTA_NONE) != COTA_NONE;
}

static uint32_t lesser_half(const cota_mesh *mesh, uint32_t e)
{
    return mesh->twin[e] < e ? mesh->twin[e] : e;
}

/* Notes the edge that a vertex of the seam lies on, or moves it onto the point that it is at. */
static cota_status meet(cutter *c, cota_point *p, uint32_t *hint)
{
    const cota_mesh *mesh = c->mesh;
    uint32_t t = *hint = cota_mesh_locate(mesh, p->x, p->y, *hint);
    double near = SLACKS * mesh->slack;
    if (t == COTA_NONE)
        return COTA_OK;
    c->is_touched[t] = true;
    for (uint32_t e = 3 * t; e < 3 * t + 3; e++)
        if (cota_plan_distance(p, cota_edge_point(mesh, e)) <= near) {
            *p = (cota_point){cota_edge_point(mesh, e)->x, cota_edge_point(mesh, e)->y, p->z};
            c->is_kept[mesh->vertex[e]] = true;
            return COTA_OK;
        }
    for (uint32_t side = 3 * t; side < 3 * t + 3; side++) {
        uint32_t e = lesser_half(mesh, side);
        const cota_point *a = cota_edge_point(mesh, e),
                         *b = cota_edge_point(mesh, cota_edge_next(e));
        double length = cota_plan_distance(a, b);
        if (fabs(cota_twice_area(a, b, p)) > near * length)
            continue;
        if (!COTA_RESERVE(c->crossings, c->capacity, c->count + 1))
            return fail_memory(c->ctx);
        c->crossings[c->count++] = (crossing){e, cota_plan_distance(a, p) / length, *p};
        if (mesh->twin[side] != COTA_NONE)
            c->is_touched[mesh->twin[side] / 3] = true;
    }
    return COTA_OK;
}

static int compare_crossings(const void *first, const void *second)
{
    const crossing *a = first, *b = second;
    if (a->edge != b->edge)
        return a->edge < b->edge ? -1 : 1;
    return (a->share > b->share) - (a->share < b->share);
}

static cota_status add_seam(cutter *c)
{
    const cota_lines *seam = &c->part->seam;
    cota_lines_builder *hard = &c->splice->hard;
    size_t first = cota_lines_point_count(&hard->lines);
    for (size_t i = 0; i < seam->count; i++)
        COTA_TRY(cota_lines_add(c->ctx, hard, seam->points + seam->starts[i],
                                seam->starts[i + 1] - seam->starts[i]));
    uint32_t hint = COTA_NONE;
    for (size_t i = first; i < cota_lines_point_count(&hard->lines); i++)
        COTA_TRY(meet(c, &hard->lines.points[i], &hint));
    if (c->count)
        qsort(c->crossings, c->count, sizeof *c->crossings, compare_crossings);
    return COTA_OK;
}

static bool keeps(const cutter *c, cota_point p)
{
    return !c->part->keeps || c->part->keeps(p.x, p.y, c->part->user);
}

static int kind_of(const cutter *c, uint32_t e)
{
    const cota_mesh *mesh = c->mesh;
    uint32_t twin = mesh->twin[e];
    int sides = cota_mesh_in_domain(mesh, e / 3) +
                (twin != COTA_NONE && cota_mesh_in_domain(mesh, twin / 3));
    int kind = cota_greater(mesh->edge_kind ? mesh->edge_kind[e] : 0, (int)c->part->everywhere);
    if (c->is_touched[e / 3] || (twin != COTA_NONE && c->is_touched[twin / 3]))
        kind = cota_greater(kind, (int)c->part->at_seam);
    return sides == 2 ? kind : sides ? cota_greater(kind, (int)c->part->on_boundary) : 0;
}

static cota_status add_edges(cutter *c)
{
    const cota_mesh *mesh = c->mesh;
    size_t next = 0;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++) {
        int kind = lesser_half(mesh, e) == e ? kind_of(c, e) : COTA_EDGE_FREE;
        uint32_t end = mesh->vertex[cota_edge_next(e)];
        cota_point piece[2] = {*cota_edge_point(mesh, e)};
        bool from_kept = c->is_kept[mesh->vertex[e]];
        for (bool is_last = false; !is_last; piece[0] = piece[1], from_kept = true) {
            is_last = next == c->count || c->crossings[next].edge != e;
            piece[1] = is_last ? mesh->points[end] : c->crossings[next++].at;
            if (kind && from_kept && (!is_last || c->is_kept[end]) &&
                !cota_same_place(piece, piece + 1) &&
                keeps(c, cota_point_between(piece, piece + 1, 0.5)))
                COTA_TRY(cota_lines_add(
                    c->ctx, kind == COTA_EDGE_SOFT ? &c->splice->soft : &c->splice->hard, piece,
                    2));
        }
    }
    return COTA_OK;
}

static cota_status cut(cutter *c)
{
    const cota_mesh *mesh = c->mesh;
    cota_splice *s = c->splice;
    if (!c->is_touched || !c->is_kept ||
        !COTA_RESERVE(s->points, s->capacity, s->count + mesh->point_count))
        return fail_memory(c->ctx);
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e++)
        c->is_kept[mesh->vertex[e]] |= cota_mesh_in_domain(mesh, e / 3);
    for (uint32_t i = 0; i < mesh->point_count; i++)
        if ((c->is_kept[i] = c->is_kept[i] && keeps(c, mesh->points[i])))
            s->points[s->count++] = mesh->points[i];
    COTA_TRY(add_seam(c));
    return add_edges(c);
}

cota_status cota_splice_add(cota_context *ctx, cota_splice *splice, const cota_splice_part *part)
{
    cutter c = {ctx,
                splice,
                part,
                part->mesh,
                cota_alloc_zero(part->mesh->triangle_count, sizeof(bool)),
                cota_alloc_zero(part->mesh->point_count, sizeof(bool))};
    cota_status status = cut(&c);
    free(c.is_touched);
    free(c.is_kept);
    free(c.crossings);
    return status == COTA_OK ? cota_poll(ctx) : status;
}

cota_status cota_faces_of_mesh(cota_context *ctx, const cota_mesh *mesh, cota_place_test domain,
                               const void *user, cota_survey_data *out)
{
    *out = (cota_survey_data){
        .points = cota_alloc_copy(mesh->points, mesh->point_count, sizeof(cota_point)),
        .count = mesh->point_count,
        .faces = cota_alloc(mesh->triangle_count, 3 * sizeof(uint32_t))};
    cota_lines_builder creases = {0};
    cota_status status = out->points && out->faces ? COTA_OK : fail_memory(ctx);
    for (uint32_t t = 0; status == COTA_OK && t < mesh->triangle_count; t++) {
        cota_point centre = cota_triangle_centroid(mesh, t);
        if (domain(centre.x, centre.y, user))
            memcpy(out->faces + 3 * out->face_count++, mesh->vertex + 3 * (size_t)t,
                   3 * sizeof(uint32_t));
        for (uint32_t e = 3 * t; status == COTA_OK && mesh->edge_kind && e < 3 * t + 3; e++)
            if (mesh->edge_kind[e] == COTA_EDGE_HARD && lesser_half(mesh, e) == e)
                status = cota_lines_add(ctx, &creases,
                                        (cota_point[]){*cota_edge_point(mesh, e),
                                                       *cota_edge_point(mesh, cota_edge_next(e))},
                                        2);
    }
    out->breaklines = creases.lines;
    return status;
}

cota_status cota_splice_finish(cota_context *ctx, cota_splice *splice, cota_place_test domain,
                               const void *user, cota_survey_data *survey)
{
    cota_survey_data all = {.points = splice->points, .count = splice->count, .is_laid = true};
    all.breaklines = splice->hard.lines;
    all.softlines = splice->soft.lines;
    *splice = (cota_splice){0};
    cota_site *site = NULL;
    cota_status status = domain ? cota_triangulate_quietly(ctx, &all, &site) : COTA_OK;
    if (domain && status == COTA_OK)
        status = cota_faces_of_mesh(ctx, site->mesh, domain, user, &all);
    cota_site_free(site);
    all.max_edge = domain ? 0 : survey->max_edge;
    cota_survey_free(survey);
    *survey = all;
    return status;
}

void cota_splice_free(cota_splice *splice)
{
    free(splice->points);
    cota_lines_free(&splice->hard.lines);
    cota_lines_free(&splice->soft.lines);
    *splice = (cota_splice){0};
}
