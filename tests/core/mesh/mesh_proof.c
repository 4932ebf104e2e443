#include "tests/core/mesh/mesh_proof.h"

#include "core/base/survey.h"
#include "core/base/text.h"
#include "core/site/constrain.h"
#include "tests/support/support.h"

#include <gmp.h>
#include <string.h>

/* The sign of the determinant whose rows are (dx, dy, w) from `origin` to each point, where w is
 * the squared distance if `lifted` and 1 if not. */
static int determinant_sign(const cota_point *const p[3], const cota_point *origin, bool lifted)
{
    static mpq_t dx[3], dy[3], w, term, other, sum;
    static bool ready;
    if (!ready)
        mpq_inits(dx[0], dx[1], dx[2], dy[0], dy[1], dy[2], w, term, other, sum, NULL);
    ready = true;
    for (int i = 0; i < 3; i++) {
        mpq_set_d(dx[i], p[i]->x);
        mpq_set_d(other, origin->x);
        mpq_sub(dx[i], dx[i], other);
        mpq_set_d(dy[i], p[i]->y);
        mpq_set_d(other, origin->y);
        mpq_sub(dy[i], dy[i], other);
    }
    mpq_set_ui(sum, 0, 1);
    for (int i = 0; i < 3; i++) {
        mpq_mul(term, dx[(i + 1) % 3], dy[(i + 2) % 3]);
        mpq_mul(other, dy[(i + 1) % 3], dx[(i + 2) % 3]);
        mpq_sub(term, term, other);
        if (lifted) {
            mpq_mul(w, dx[i], dx[i]);
            mpq_mul(other, dy[i], dy[i]);
            mpq_add(w, w, other);
            mpq_mul(term, term, w);
        }
        mpq_add(sum, sum, term);
    }
    return mpq_sgn(sum);
}

int rational_orient(const cota_point *a, const cota_point *b, const cota_point *c)
{
    return determinant_sign((const cota_point *[]){a, b, c}, a, false);
}

int rational_incircle(const cota_point *a, const cota_point *b, const cota_point *c,
                      const cota_point *d)
{
    return determinant_sign((const cota_point *[]){a, b, c}, d, true);
}

static void prove_edge(const cota_mesh *mesh, uint32_t e)
{
    uint32_t next = cota_edge_next(e), twin = mesh->twin[e];
    const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, next);
    if (twin == COTA_NONE) {
        EXPECT(mesh->vertex_edge[mesh->vertex[e]] == e, "a hull fan starts elsewhere");
        uint32_t onward = cota_edge_next(mesh->vertex_edge[mesh->vertex[next]]);
        EXPECT(rational_orient(a, b, cota_edge_point(mesh, onward)) >= 0, "the hull is dented");
        return;
    }
    EXPECT(mesh->twin[twin] == e && mesh->vertex[twin] == mesh->vertex[next], "twins disagree");
    EXPECT(!mesh->edge_kind || mesh->edge_kind[e] == mesh->edge_kind[twin], "kinds disagree");
    if (e < twin && !(mesh->edge_kind && mesh->edge_kind[e]))
        EXPECT(rational_incircle(a, b, cota_edge_point(mesh, cota_edge_prev(e)),
                                 cota_edge_point(mesh, cota_edge_prev(twin))) <= 0,
               "a circle at (%.17g, %.17g) is not empty", a->x, a->y);
}

void prove_mesh(const cota_mesh *mesh)
{
    uint32_t hull = 0;
    for (uint32_t e = 0; e < 3 * mesh->triangle_count; e += 3) {
        const cota_point *a = cota_edge_point(mesh, e), *b = cota_edge_point(mesh, e + 1),
                         *c = cota_edge_point(mesh, e + 2);
        EXPECT(rational_orient(a, b, c) > 0, "triangle %u is not counter-clockwise", e / 3);
        EXPECT(cota_point_before(a, b) && cota_point_before(a, c), "the least is not first");
        for (uint32_t k = 0; k < 3; k++) {
            prove_edge(mesh, e + k);
            hull += mesh->twin[e + k] == COTA_NONE;
        }
    }
    EXPECT(mesh->triangle_count == 2 * mesh->point_count - 2 - hull, "Euler's formula fails");
    for (uint32_t v = 0; v < mesh->point_count; v++)
        EXPECT(mesh->vertex[mesh->vertex_edge[v]] == v, "point %u has no fan", v);
}

static uint64_t stir(uint64_t state, double value)
{
    uint64_t bits;
    value += 0.0;
    memcpy(&bits, &value, sizeof bits);
    state ^= bits;
    return cota_random(&state);
}

uint64_t mesh_digest(const cota_mesh *mesh, double x0, double y0)
{
    uint64_t sum = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        uint64_t state = cota_mesh_in_domain(mesh, t);
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            const cota_point *p = cota_edge_point(mesh, e);
            state = stir(stir(stir(state, p->x - x0), p->y - y0), p->z);
            state = stir(state, mesh->edge_kind ? mesh->edge_kind[e] : 0);
            state = stir(state, mesh->vertex_edge[mesh->vertex[e]] == e);
        }
        sum += state;
    }
    return sum;
}

cota_status site_of(cota_context *ctx, const cota_survey_data *survey, cota_site_kind kind,
                    cota_site **out)
{
    cota_survey_data copy;
    *out = NULL;
    COTA_TRY(cota_survey_copy(ctx, survey, &copy));
    return cota_site_build(ctx, &copy, kind, out);
}

cota_status build_site(cota_context *ctx, void *survey)
{
    cota_site *site;
    cota_status status = site_of(ctx, survey, COTA_SITE_MESH, &site);
    cota_site_free(site);
    return status;
}

cota_site *proved_site(cota_context *ctx, const cota_survey_data *survey)
{
    cota_site *site;
    EXPECT_OK(ctx, site_of(ctx, survey, COTA_SITE_MESH, &site));
    prove_mesh(site->mesh);
    return site;
}

static void hear(cota_notice kind, const char *text, void *user)
{
    listener *l = user;
    if (kind == COTA_NOTICE_WARNING)
        cota_text_append(l->heard, sizeof l->heard, "%s\n", text);
}

cota_context *listen_to(listener *l)
{
    *l = (listener){.ctx = {.notice = hear, .user = l}};
    return &l->ctx;
}

double site_height(const cota_site *site, double x, double y)
{
    uint32_t t = cota_mesh_locate(site->mesh, x, y, COTA_NONE);
    return t == COTA_NONE ? NAN : cota_triangle_height(site->mesh, t, x, y);
}

void shuffle_points(cota_point *points, size_t count, uint64_t seed)
{
    for (size_t i = count; i > 1; i--) {
        size_t j = cota_random(&seed) % i;
        cota_point moved = points[i - 1];
        points[i - 1] = points[j];
        points[j] = moved;
    }
}
