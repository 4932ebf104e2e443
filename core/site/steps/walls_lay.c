/* The ground on the two sides of each edge of a wall votes on which side has the top. */
#include "core/base/memory.h"
#include "core/mesh/index.h"
#include "core/site/steps/steps.h"

/* A vote this weak, as a share of the wall's height over its length, is a guess. */
#define LEAST_MAJORITY 0.15

/* An edge of the mesh along a piece of wall. */
typedef struct {
    const cota_wall_piece *piece;
    uint32_t ends[2];
    cota_step_side *left, *right; /* either may be NULL */
} wall_edge;

typedef struct {
    double vote; /* for the top on the left */
    double area; /* of its face */
    cota_point place;
} tally;

typedef struct {
    const cota_constrainer *c;
    const cota_line_plan *plan;
    cota_ground_search *search;
    const cota_step_sides *sides;
    wall_edge *edges;
    size_t edge_count, edge_capacity;
    tally *tallies;
} facer;

/* The vertex at the end of a top, which is in the mesh. */
static uint32_t vertex_at(const cota_mesh *mesh, const cota_point *p)
{
    return cota_vertex_at(mesh, p, &(uint32_t){COTA_NONE});
}

cota_status cota_walls_lay(cota_constrainer *c, const cota_walls *walls)
{
    for (size_t i = 0; i < walls->count; i++) {
        const cota_point *top = walls->pieces[i].end[COTA_TOP];
        COTA_TRY(cota_constrain(c, (cota_constraint){vertex_at(c->editor.mesh, top),
                                                     vertex_at(c->editor.mesh, top + 1),
                                                     COTA_EDGE_STEP, COTA_SEGMENT_RELAID}));
        COTA_TRY(i % 1024 ? COTA_OK : cota_poll(c->editor.ctx));
    }
    return COTA_OK;
}

/* The next vertex after v along the step to `goal`; COTA_NONE if no edge leads that way. */
static uint32_t next_along(const cota_mesh *mesh, uint32_t v, const cota_point *goal)
{
    const cota_point *at = &mesh->points[v];
    uint32_t first = mesh->vertex_edge[v], e = first, best = COTA_NONE;
    double least = 64 * mesh->slack, left = cota_plan_distance(at, goal);
    do {
        const uint32_t edges[2] = {e, cota_edge_prev(e)},
                       ends[2] = {mesh->vertex[cota_edge_next(e)], mesh->vertex[edges[1]]};
        for (int k = 0; k < 2; k++) {
            const cota_point *p = &mesh->points[ends[k]];
            if (mesh->edge_kind[edges[k]] == COTA_EDGE_STEP && cota_plan_distance(p, goal) < left &&
                cota_segment_distance(at, goal, p->x, p->y) < least) {
                least = cota_segment_distance(at, goal, p->x, p->y);
                best = ends[k];
            }
        }
        e = cota_edge_around(mesh, e);
    } while (e != first && e != COTA_NONE);
    return best;
}

static cota_status trace_piece(facer *f, const cota_wall_piece *piece)
{
    const cota_mesh *mesh = f->c->editor.mesh;
    const cota_point *top = piece->end[COTA_TOP];
    for (uint32_t v = vertex_at(mesh, top), next;
         (next = next_along(mesh, v, top + 1)) != COTA_NONE; v = next) {
        if (!COTA_RESERVE(f->edges, f->edge_capacity, f->edge_count + 1))
            return cota_fail_memory(f->c->editor.ctx, "the walls");
        f->edges[f->edge_count++] =
            (wall_edge){piece,
                        {v, next},
                        cota_step_side_of(f->sides, cota_mesh_find_edge(mesh, v, next)),
                        cota_step_side_of(f->sides, cota_mesh_find_edge(mesh, next, v))};
    }
    return COTA_OK;
}

/* The top or the foot, abreast of a place on the top. */
static cota_point abreast(const cota_wall_piece *piece, int which, const cota_point *place)
{
    const cota_point *top = piece->end[COTA_TOP];
    return cota_point_between(piece->end[which], piece->end[which] + 1,
                              cota_plan_distance(top, place) / cota_plan_distance(top, top + 1));
}

/* How high the ground on a side reaches: 1 at the top, -1 at the foot, and 0 if there is none. */
static cota_status ground_share(facer *f, const cota_wall_piece *piece, const cota_step_side *side,
                                double *share)
{
    const cota_editor *editor = &f->c->editor;
    *share = 0;
    if (!side)
        return COTA_OK;
    const cota_point *a = &editor->mesh->points[side->centre[0]],
                     *b = &editor->mesh->points[side->centre[1]];
    cota_point at = cota_point_between(a, b, 0.5);
    double top = abreast(piece, COTA_TOP, &at).z, foot = abreast(piece, COTA_FOOT, &at).z;
    double off = 1e-3 + 2 * cota_wall_gap(piece) / cota_plan_distance(a, b);
    at.z =
        cota_flats_level(&f->plan->flats, at.x - off * (b->y - a->y), at.y + off * (b->x - a->x));
    /* A side that faces another step has no ground of its own. */
    if (isnan(at.z) &&
        !(editor->site->flags[editor->mesh->vertex[cota_edge_prev(side->edge)]] & COTA_ON_STEP))
        COTA_TRY(cota_ground_height(editor, f->search, side->edge, b, a, &at));
    if (!isnan(at.z) && top > foot)
        *share = cota_clamp((2 * at.z - top - foot) / (top - foot), -8, 8);
    return COTA_OK;
}

static cota_status count_vote(facer *f, const wall_edge *e)
{
    const cota_point *points = f->c->editor.mesh->points, *a = &points[e->ends[0]],
                     *b = &points[e->ends[1]];
    cota_point middle = cota_point_between(a, b, 0.5), foot = abreast(e->piece, COTA_FOOT, &middle);
    double left, right, length = cota_plan_distance(a, b);
    double height = fabs(abreast(e->piece, COTA_TOP, &middle).z - foot.z), area = length * height;
    COTA_TRY(ground_share(f, e->piece, e->left, &left));
    COTA_TRY(ground_share(f, e->piece, e->right, &right));
    tally *t = &f->tallies[e->piece->wall];
    /* A foot that was measured well to the right has a say too. */
    double lean = cota_clamp(-10 * cota_twice_area(a, b, &foot), -area, area);
    *t = (tally){t->vote + area * cota_clamp((left - right) / 2, -1, 1) + lean / 2, t->area + area,
                 middle};
    return COTA_OK;
}

/* `start` is the end of the wall's edge that the side starts at. */
static void set_side(const facer *f, const wall_edge *e, cota_step_side *side, int start, int which)
{
    for (int j = 0; side && j < 2; j++) {
        const cota_point *centre = &f->c->editor.mesh->points[e->ends[j ^ start]];
        cota_point p = abreast(e->piece, which, centre);
        if (which == COTA_TOP)
            p = (cota_point){centre->x, centre->y, p.z};
        /* Of three lines at one place, the outer two make the wall. */
        if (which == COTA_TOP ? side->at[j].z > p.z : side->at[j].z < p.z)
            continue;
        side->at[j] = p;
        side->is_measured[j] = cota_line_plan_was_given(f->plan, &p);
    }
}

static void report(const facer *f)
{
    cota_context *ctx = f->c->editor.ctx;
    const tally *weak = NULL;
    size_t weak_count = 0, count = f->plan->walls.wall_count;
    for (const tally *t = f->tallies; t < f->tallies + count; t++)
        if (fabs(t->vote) < LEAST_MAJORITY * t->area && !weak_count++)
            weak = t;
    cota_inform(
        ctx, "lines that run together at different heights make %zu wall%s, as at (%.12g, %.12g)",
        count, count == 1 ? "" : "s", f->tallies->place.x, f->tallies->place.y);
    if (weak)
        cota_warn(ctx,
                  "the ground does not show which side of %zu wall%s is high, as at (%.12g, "
                  "%.12g).\nCheck the heights of those lines, or draw the top and the foot a "
                  "little apart.",
                  weak_count, weak_count == 1 ? "" : "s", weak->place.x, weak->place.y);
}

static cota_status face_all(facer *f)
{
    const cota_walls *walls = &f->plan->walls;
    for (size_t i = 0; i < walls->count; i++)
        if (!walls->pieces[i].is_copy)
            COTA_TRY(trace_piece(f, &walls->pieces[i]));
    for (size_t i = 0; i < f->edge_count; i++) {
        COTA_TRY(count_vote(f, &f->edges[i]));
        COTA_TRY(i % 1024 ? COTA_OK : cota_poll(f->c->editor.ctx));
    }
    for (size_t i = 0; i < f->edge_count; i++) {
        const wall_edge *e = &f->edges[i];
        bool is_left_high = f->tallies[e->piece->wall].vote > 0;
        set_side(f, e, e->left, 0, is_left_high ? COTA_TOP : COTA_FOOT);
        set_side(f, e, e->right, 1, is_left_high ? COTA_FOOT : COTA_TOP);
    }
    report(f);
    return COTA_OK;
}

cota_status cota_walls_face(const cota_constrainer *c, const cota_line_plan *plan,
                            cota_ground_search *search, const cota_step_sides *sides)
{
    facer f = {c, plan, search, sides,
               .tallies = cota_alloc_zero(plan->walls.wall_count, sizeof *f.tallies)};
    cota_status status = f.tallies ? face_all(&f) : cota_fail_memory(c->editor.ctx, "the walls");
    free(f.edges);
    free(f.tallies);
    return status;
}
