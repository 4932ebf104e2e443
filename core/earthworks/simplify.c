/* In each round the worst point of each triangle is inserted, the worst of them first, unless an
 * earlier one has changed that triangle. Only points in changed triangles are measured again. */
#include "core/earthworks/simplify.h"

#include "core/base/memory.h"
#include "core/earthworks/splice.h"
#include "core/mesh/predicates.h"
#include "core/site/edit.h"

typedef struct {
    double error;
    uint32_t point, triangle;
} miss;

typedef struct {
    cota_context *ctx;
    const cota_mesh *full;
    double tolerance;
    cota_editor editor;
    uint32_t *holder; /* for each point, its light triangle; COTA_NONE if it needs none */
    miss *worst;      /* for each light triangle */
    bool *has_changed;
} thinning;

static bool is_hull_corner(const cota_mesh *mesh, uint32_t e)
{
    uint32_t next = cota_edge_next(e), onward = mesh->vertex_edge[mesh->vertex[next]];
    return cota_turn(cota_edge_point(mesh, e), cota_edge_point(mesh, next),
                     cota_edge_point(mesh, cota_edge_next(onward))) != 0;
}

/* What must stay: the lines, the corners of the hull, and any other boundary. */
static cota_status begin_light(cota_context *ctx, const cota_site *site, bool keeps_soft,
                               cota_site **out)
{
    const cota_mesh *mesh = site->mesh;
    cota_splice s = {0};
    cota_status status = COTA_OK;
    for (uint32_t e = 0; status == COTA_OK && e < 3 * mesh->triangle_count; e++) {
        uint32_t twin = mesh->twin[e];
        cota_point ends[] = {*cota_edge_point(mesh, e), *cota_edge_point(mesh, cota_edge_next(e))};
        int kind = mesh->edge_kind ? mesh->edge_kind[e] : COTA_EDGE_FREE;
        if (twin == COTA_NONE && is_hull_corner(mesh, e)) {
            if (COTA_RESERVE(s.points, s.capacity, s.count + 1))
                s.points[s.count++] = ends[1];
            else
                status = cota_fail_memory(ctx, "the light triangles");
        }
        if (status != COTA_OK || twin < e)
            continue;
        bool is_boundary = twin != COTA_NONE &&
                           cota_mesh_in_domain(mesh, e / 3) != cota_mesh_in_domain(mesh, twin / 3);
        if (kind == COTA_EDGE_HARD || is_boundary || (kind && keeps_soft))
            status = cota_lines_add(ctx, kind == COTA_EDGE_HARD ? &s.hard : &s.soft, ends, 2);
    }
    cota_survey_data survey = {0};
    if (status == COTA_OK)
        status = cota_splice_finish(ctx, &s, NULL, NULL, &survey);
    cota_splice_free(&s);
    return status == COTA_OK ? cota_triangulate_quietly(ctx, &survey, out) : status;
}

/* The side to try first varies, so that the walk cannot circle among fixed edges. */
static uint32_t walk(const cota_mesh *mesh, uint32_t t, const cota_point *p)
{
    for (uint32_t state = 1, tried = 0, e = 3 * t; tried < 3;) {
        if (mesh->twin[e] == COTA_NONE ||
            cota_turn(cota_edge_point(mesh, e), cota_edge_point(mesh, cota_edge_next(e)), p) >= 0) {
            e = cota_edge_next(e);
            tried++;
            continue;
        }
        t = mesh->twin[e] / 3;
        state = state * 1664525U + 1013904223U;
        e = 3 * t + (state >> 16) % 3;
        tried = 0;
    }
    return t;
}

static double error_in(const cota_mesh *mesh, uint32_t t, const cota_point *p)
{
    const cota_point *a = cota_edge_point(mesh, 3 * t), *b = cota_edge_point(mesh, 3 * t + 1),
                     *c = cota_edge_point(mesh, 3 * t + 2);
    return fabs(
        a->z - p->z +
        (cota_twice_area(c, a, p) * (b->z - a->z) + cota_twice_area(a, b, p) * (c->z - a->z)) /
            cota_twice_area(a, b, c));
}

static bool has_vertex_from(const cota_mesh *mesh, uint32_t t, uint32_t first)
{
    const uint32_t *v = mesh->vertex + 3 * (size_t)t;
    return v[0] >= first || v[1] >= first || v[2] >= first;
}

static int worst_first(const void *first, const void *second)
{
    const miss *a = first, *b = second;
    if (a->error != b->error)
        return a->error > b->error ? -1 : 1;
    return (a->point > b->point) - (a->point < b->point);
}

/* Lists the worst points in order, of the triangles that have a vertex from `first` on. */
static size_t measure(thinning *s, uint32_t first)
{
    const cota_mesh *light = s->editor.mesh;
    for (uint32_t t = 0; t < light->triangle_count; t++) {
        s->has_changed[t] = has_vertex_from(light, t, first);
        s->worst[t] = (miss){s->tolerance, COTA_NONE, t};
    }
    for (uint32_t i = 0, t = 0, was = COTA_NONE; i < s->full->point_count; i++) {
        if (s->holder[i] == COTA_NONE || !s->has_changed[s->holder[i]])
            continue;
        const cota_point *p = &s->full->points[i];
        t = walk(light, s->holder[i] == was ? t : s->holder[i], p);
        was = s->holder[i];
        s->holder[i] = t;
        double error = error_in(light, t, p);
        if (error > s->worst[t].error)
            s->worst[t] = (miss){error, i, t};
    }
    size_t count = 0;
    for (uint32_t t = 0; t < light->triangle_count; t++)
        if (s->worst[t].point != COTA_NONE)
            s->worst[count++] = s->worst[t];
    qsort(s->worst, count, sizeof *s->worst, worst_first);
    return count;
}

static cota_status refine(thinning *s)
{
    const cota_mesh *full = s->full;
    if (!s->holder || !s->worst || !s->has_changed)
        return cota_fail_memory(s->ctx, "the light triangles");
    for (uint32_t i = 0; i < full->point_count; i++)
        s->holder[i] = COTA_NONE;
    for (uint32_t e = 0; e < 3 * full->triangle_count; e++)
        if (cota_mesh_in_domain(full, e / 3))
            s->holder[full->vertex[e]] = 0;
    uint32_t first = 0;
    for (size_t count; (count = measure(s, first)) > 0;) {
        first = s->editor.mesh->point_count;
        bool is_stuck = false;
        for (const miss *m = s->worst; m < s->worst + count; m++) {
            uint32_t vertex, before = s->editor.mesh->point_count;
            if (has_vertex_from(s->editor.mesh, m->triangle, first))
                continue;
            COTA_TRY(cota_edit_insert(&s->editor, full->points[m->point], 0, m->triangle, &vertex));
            s->holder[m->point] = COTA_NONE;
            is_stuck |= s->editor.mesh->point_count == before;
        }
        first = is_stuck ? 0 : first; /* a triangle that did not change has a next worst point */
        COTA_TRY(cota_poll(s->ctx));
    }
    return COTA_OK;
}

cota_status cota_site_simplify(cota_context *ctx, const cota_site *site, double tolerance,
                               bool keeps_soft, cota_site **out)
{
    cota_site *light = NULL;
    COTA_TRY(begin_light(ctx, site, keeps_soft, &light));
    size_t most = site->count + light->count;
    thinning s = {ctx,
                  site->mesh,
                  tolerance,
                  .holder = cota_alloc(site->count, sizeof(uint32_t)),
                  .worst = cota_alloc(2 * most, sizeof(miss)),
                  .has_changed = cota_alloc(2 * most, sizeof(bool))};
    cota_survey_data faces = {0};
    cota_status status = cota_editor_open(ctx, light, light->count, &s.editor);
    if (status == COTA_OK)
        status = refine(&s);
    if (status == COTA_OK)
        status = cota_faces_of_mesh(ctx, s.editor.mesh, cota_is_on_mesh, site->mesh, &faces);
    cota_editor_close(&s.editor);
    cota_site_free(light);
    free(s.holder);
    free(s.worst);
    free(s.has_changed);
    if (status == COTA_OK)
        return cota_triangulate_quietly(ctx, &faces, out);
    cota_survey_free(&faces);
    return status;
}
