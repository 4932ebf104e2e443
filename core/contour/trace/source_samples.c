/* A surface that can only be sampled is replaced by cubic facets that share its heights and slopes
 * at their corners. A triangle is halved while an edge asks for it, then split at its centroid
 * while its inside does. */
#include "core/contour/trace/fitted_edge.h"
#include "core/contour/trace/section.h"
#include "core/contour/trace/thin.h"
enum {
    MAX_DEPTH = 64,
    STRIP_EDGES = 16,
    /* A spike takes some tiny triangles, a cliff takes no end of them. */
    MOST_TINY = 4000
};

/* As for an edge, but looser, so that a triangle beside a good edge comes to be good. */
static const double FACET_SHARE = 0.3, FACET_MARGIN = 3;
static const double TRACING_SHARE = 0.6, STRICTER = 0.25;

/* Lengths, against those of the mesh's own triangle. */
static const double FINEST = 0x1p-22, TINY = 0x1p-12, FINEST_AT_CLIFF = 0x1p-8,
                    FINEST_AT_JUMPS = 0x1p-5;

/* Aspect ratio: as it is, and against that of the mesh's own triangle. */
static const double LACED = 0.3, SKIRTING = 0.15, NARROW = 1.0 / 16, SLIVER = 1.0 / 1024;

typedef struct {
    const cota_surface *surface;
    cota_trace_state *state;
    cota_edge_origin inside; /* of the edges made within this triangle */
    double sliver;           /* the least aspect ratio worth refining */
    double steepness2;
    double scale; /* of TINY and FINEST_AT_CLIFF, for a triangle that is long beside the detail */
    int tiny_count;
    bool missed; /* a line was measured beyond the tolerance */
} fitter;

static cota_node sample(const fitter *f, cota_xy at, uint32_t within)
{
    return (cota_node){at, cota_patch_source_sample(f->surface, f->state, at, within)};
}

/* Edge s runs from node s to the next. */
typedef struct {
    const cota_node *node[3];
    const cota_fitted_edge *edge[3];
    unsigned boundaries;
} triangle;

static void set_sides(const triangle *t, cota_facet *facet)
{
    facet->degree = 3;
    for (int s = 0; s < 3; s++) {
        bool backward = cota_xy_before(t->node[(s + 1) % 3]->at, t->node[s]->at);
        facet->corner[s] = t->node[s]->at;
        facet->net[cota_net_index_from(3, s, 0, 0)] = t->node[s]->sample.z;
        facet->net[cota_net_index_from(3, s, 1, 0)] = t->edge[s]->inner[backward];
        facet->net[cota_net_index_from(3, s, 2, 0)] = t->edge[s]->inner[!backward];
    }
}

/* The middle ordinate that reproduces quadratics. */
static double centre_by_sides(const double *b)
{
    return (b[1] + b[2] + b[3] + b[5] + b[7] + b[8]) / 4 - (b[0] + b[6] + b[9]) / 6;
}

/* Sets the middle ordinate so as to meet the sample at the centroid. The facet's error is estimated
 * from the slope there, and from how far the sides alone would have missed it. */
static double set_centre(cota_trace_state *state, cota_facet *facet, const cota_node *centre)
{
    double *b = facet->net, corners = b[0] + b[6] + b[9];
    double sides = b[1] + b[2] + b[3] + b[5] + b[7] + b[8];
    b[4] = centre->sample.z;
    double exact = (27 * b[4] - corners - 3 * sides) / 6;
    b[4] = cota_keep_to_side(state, cota_facet_range(facet),
                             isnan(exact) ? centre_by_sides(b) : exact);
    double near[3] = {b[0] + 2 * (b[1] + b[2]) + b[3] + b[5],
                      b[6] + 2 * (b[3] + b[7]) + b[1] + b[8],
                      b[9] + 2 * (b[5] + b[8]) + b[2] + b[7]};
    double mean = (near[0] + near[1] + near[2]) / 3, slope_error = 0;
    for (int c = 0; c < 3; c++) {
        double toward = (near[c] - mean) / 3 - cota_node_rise(centre, centre->at, facet->corner[c]);
        slope_error = cota_max(fabs(toward), slope_error);
    }
    return fabs((mean + 2 * b[4]) / 9 - centre->sample.z) + 0.3 * slope_error +
           0.045 * fabs(b[4] - centre_by_sides(b));
}

static void fit_triangle(fitter *f, const triangle *t, int depth);

static int longest_side(const triangle *t)
{
    int longest = t->edge[1]->length2 > t->edge[0]->length2;
    return t->edge[2]->length2 > t->edge[longest]->length2 ? 2 : longest;
}

/* Its width over its length. */
static double aspect(const triangle *t)
{
    cota_xy a = t->node[0]->at, b = t->node[1]->at, c = t->node[2]->at;
    return ((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)) /
           t->edge[longest_side(t)]->length2;
}

/* New edges close beside one that has passed would fail by chance, and crowd ever closer to it. */
static cota_edge_origin inside_of(const fitter *f, const triangle *t, int depth)
{
    cota_edge_origin inside = f->inside;
    double width = t->edge[longest_side(t)]->state == COTA_FIT_TO_HALVE ? 1 : aspect(t);
    inside.error_divisor *= depth >= MAX_DEPTH || width < f->sliver ? INFINITY
                            : width < NARROW                        ? 2
                                                                    : 1;
    return inside;
}

static void halve(fitter *f, const triangle *t, int s, int depth)
{
    int next = (s + 1) % 3, last = (s + 2) % 3;
    const cota_node *a = t->node[s], *b = t->node[next], *c = t->node[last],
                    *m = &t->edge[s]->middle;
    cota_fitted_edge first, second, across;
    cota_fit_edge(f->surface, f->state, a, m, t->edge[s]->origin, &first);
    cota_fit_edge(f->surface, f->state, m, b, t->edge[s]->origin, &second);
    cota_fit_edge(f->surface, f->state, m, c, inside_of(f, t, depth), &across);
    unsigned boundary = t->boundaries >> s & 1;
    triangle left = {
        {a, m, c}, {&first, &across, t->edge[last]}, boundary | (t->boundaries >> last & 1) << 2};
    triangle right = {
        {m, b, c}, {&second, t->edge[next], &across}, boundary | (t->boundaries >> next & 1) << 1};
    fit_triangle(f, &left, depth + 1);
    fit_triangle(f, &right, depth + 1);
}

static void split_at(fitter *f, const triangle *t, const cota_node *centre, int depth)
{
    cota_fitted_edge spokes[3];
    for (int s = 0; s < 3; s++)
        cota_fit_edge(f->surface, f->state, t->node[s], centre, inside_of(f, t, depth), &spokes[s]);
    for (int s = 0; s < 3; s++) {
        int next = (s + 1) % 3;
        triangle part = {{t->node[s], t->node[next], centre},
                         {t->edge[s], &spokes[next], &spokes[s]},
                         t->boundaries >> s & 1};
        fit_triangle(f, &part, depth + 1);
    }
}

/* Part of a triangle's outline, as edges that are good or halved many times. */
typedef struct {
    cota_node node[2 * STRIP_EDGES + 1];
    cota_fitted_edge edge[2 * STRIP_EDGES];
    bool boundary[2 * STRIP_EDGES];
    int count;
} bank;

static void extend_bank(fitter *f, bank *b, const cota_fitted_edge *edge, const cota_node *end,
                        bool boundary, int room)
{
    if (edge->state != COTA_FIT_TO_HALVE || room == 1) {
        b->edge[b->count] = *edge;
        b->boundary[b->count] = boundary;
        b->node[++b->count] = *end;
        return;
    }
    for (int i = 0; i < 2; i++) {
        const cota_node *to = i ? end : &edge->middle;
        cota_fitted_edge half;
        cota_fit_edge(f->surface, f->state, &b->node[b->count], to, edge->origin, &half);
        extend_bank(f, b, &half, to, boundary, room / 2);
    }
}

/* Halving a narrow triangle would add an edge nearly as long as its own, to be halved in turn. So
 * its sides are divided first, and laced together by short rungs from one end of side s to the
 * other. */
static void lace(fitter *f, const triangle *t, int s, int depth)
{
    int next = (s + 1) % 3, last = (s + 2) % 3;
    bank right, left;
    right.count = left.count = 0;
    right.node[0] = left.node[0] = *t->node[s];
    extend_bank(f, &right, t->edge[s], t->node[next], t->boundaries >> s & 1, STRIP_EDGES);
    extend_bank(f, &left, t->edge[last], t->node[last], t->boundaries >> last & 1, STRIP_EDGES);
    extend_bank(f, &left, t->edge[next], t->node[next], t->boundaries >> next & 1, STRIP_EDGES);
    cota_fitted_edge rung = left.edge[0], onward;
    unsigned rung_boundary = left.boundary[0];
    for (int r = 0, l = 1; r < right.count; rung = onward, rung_boundary = 0) {
        const cota_node *a = &right.node[r], *c = &left.node[l];
        bool left_done = l + 1 == left.count, right_done = r + 1 == right.count;
        bool go_right =
            r == 0 || left_done ||
            (!right_done && cota_xy_distance2(a[1].at, c->at) < cota_xy_distance2(a->at, c[1].at));
        triangle part = {{a, go_right ? a + 1 : c + 1, c},
                         {&right.edge[r], &left.edge[l], &rung},
                         rung_boundary << 2};
        if (left_done && right_done) {
            onward = left.edge[l];
            part.boundaries |= (unsigned)left.boundary[l] << 1;
        } else {
            cota_fit_edge(f->surface, f->state, part.node[1], go_right ? c : a,
                          inside_of(f, t, depth), &onward);
        }
        part.edge[go_right] = &onward;
        part.boundaries |= go_right ? right.boundary[r++] : (unsigned)left.boundary[l++] << 1;
        fit_triangle(f, &part, depth + 2);
    }
}

static int side_to_halve(const triangle *t)
{
    int longest = -1;
    for (int s = 0; s < 3; s++)
        if (t->edge[s]->state == COTA_FIT_TO_HALVE &&
            (longest < 0 || t->edge[s]->length2 > t->edge[longest]->length2))
            longest = s;
    return longest;
}

static bool is_finer_than(const fitter *f, const triangle *t, double share)
{
    return t->edge[longest_side(t)]->length2 <= share * share * f->inside.first_length2;
}

static bool can_split(const fitter *f, const triangle *t, int depth)
{
    for (int s = 0; s < 3; s++)
        if (t->edge[s]->state == COTA_FIT_AT_LIMIT)
            return false;
    return depth < MAX_DEPTH && aspect(t) >= f->sliver && !is_finer_than(f, t, f->inside.finest);
}

/* Where a facet cannot be made good, its lines are held against the surface itself. */
static void measure_pending(fitter *f, size_t first_vertex)
{
    cota_trace_state *state = f->state;
    size_t fragment = state->pending.count;
    for (size_t i = state->pending.xy_count; i-- > first_vertex && !state->pending.failed;) {
        while (state->pending.items[fragment - 1].start > i)
            fragment--;
        double level = state->options->levels[state->pending.items[fragment - 1].key].z;
        double z = sample(f, state->pending.xy[i], f->inside.triangle).sample.z;
        state->pending_error = cota_max(fabs(z - level), state->pending_error);
        f->missed |= fabs(z - level) > state->options->tolerance;
    }
}

static bool is_clear_of_levels(const triangle *t)
{
    return t->edge[0]->state == COTA_FIT_CLEAR && t->edge[1]->state == COTA_FIT_CLEAR &&
           t->edge[2]->state == COTA_FIT_CLEAR;
}

static void fit_triangle(fitter *f, const triangle *t, int depth)
{
    f->tiny_count += f->inside.finest < TINY * f->scale && is_finer_than(f, t, TINY * f->scale);
    if (f->state->pending.failed || f->tiny_count > MOST_TINY)
        return;
    int side = side_to_halve(t);
    if (side >= 0) {
        (side == longest_side(t) && aspect(t) < LACED ? lace : halve)(f, t, side, depth);
        return;
    }
    cota_facet facet;
    set_sides(t, &facet);
    if (isnan(facet.net[0] + facet.net[6] + facet.net[9])) {
        cota_patch_source_skip_gap(f->state, &facet, t->boundaries);
        f->steepness2 = INFINITY;
        return;
    }
    if (f->inside.is_straight || is_clear_of_levels(t)) {
        facet.net[4] = centre_by_sides(facet.net);
        f->steepness2 = cota_max(cota_net_steepness2(facet.corner, 3, facet.net), f->steepness2);
        cota_section(f->state, &facet, t->boundaries);
        return;
    }
    cota_node centre =
        sample(f, cota_facet_place(&facet, (cota_uv){1.0 / 3, 1.0 / 3}), f->inside.triangle);
    double error = cota_max(set_centre(f->state, &facet, &centre), 0);
    for (int s = 0; s < 3; s++)
        error = cota_max(t->edge[s]->error, error);
    bool poor =
        cota_error_matters(f->state, cota_facet_range(&facet), error, FACET_SHARE, FACET_MARGIN);
    if (poor && !isnan(centre.sample.z) && can_split(f, t, depth)) {
        split_at(f, t, &centre, depth);
        return;
    }
    size_t drawn = f->state->pending.xy_count;
    f->state->facet_error = poor ? 0 : error;
    f->steepness2 = cota_max(cota_net_steepness2(facet.corner, 3, facet.net), f->steepness2);
    cota_section(f->state, &facet, t->boundaries);
    if (poor)
        measure_pending(f, drawn);
}

static void start_again(fitter *f, const triangle *whole, size_t flats)
{
    cota_trace_state_discard(f->state);
    f->state->buffer.flats.count = flats;
    f->tiny_count = 0;
    fit_triangle(f, whole, 0);
}

static bool may_have_steps(const cota_surface *surface)
{
    return surface->site && surface->site->has_breaklines;
}

/* Starts again more strictly if the lines miss, as they do where a bump lay between the samples of
 * an edge. Starts again more coarsely if the triangle turns out to hold a cliff. */
static void fit_whole(fitter *f, const triangle *whole)
{
    size_t flats = f->state->buffer.flats.count;
    f->sliver = SLIVER * aspect(whole);
    /* Lines that were refined within a wall or a fault would cross when they are rounded. */
    f->inside.is_straight = aspect(whole) < SLIVER && may_have_steps(f->surface);
    fit_triangle(f, whole, 0);
    if (f->tiny_count <= MOST_TINY && !f->surface->jumps && f->missed) {
        f->inside.error_divisor = STRICTER;
        f->inside.clearance2 = 0;
        start_again(f, whole, flats);
    }
    if (f->tiny_count > MOST_TINY) {
        f->inside.error_divisor = 1;
        f->inside.finest = FINEST_AT_CLIFF * f->scale;
        start_again(f, whole, flats);
    }
}

/* The squared distance at which half-edge e passes the third corner of a narrow triangle, and
 * perhaps others. Infinite if the triangle is not narrow. */
static double clearance2(const cota_mesh *mesh, uint32_t e)
{
    const cota_point *a = &mesh->points[mesh->vertex[e]];
    const cota_point *b = &mesh->points[mesh->vertex[cota_edge_next(e)]];
    const cota_point *c = &mesh->points[mesh->vertex[cota_edge_prev(e)]];
    double dx = b->x - a->x, dy = b->y - a->y;
    double area = dx * (c->y - a->y) - dy * (c->x - a->x), length2 = dx * dx + dy * dy;
    return area < SKIRTING * length2 ? area * area / length2 : INFINITY;
}

static cota_node corner_node(const fitter *f, const cota_mesh *mesh, uint32_t e)
{
    const cota_point *p = cota_edge_point(mesh, e);
    return sample(f, (cota_xy){p->x, p->y},
                  cota_patch_source_vertex_triangle(mesh, mesh->vertex[e]));
}

/* How far the third corner is from where the slopes at an edge's ends lead. */
static double surprise_of(const cota_node *a, const cota_node *b, const cota_node *third)
{
    double from_a = a->sample.z + cota_node_rise(a, a->at, third->at) - third->sample.z;
    double from_b = b->sample.z + cota_node_rise(b, b->at, third->at) - third->sample.z;
    return isnan(from_a + from_b) ? INFINITY : cota_max(fabs(from_a), fabs(from_b));
}

static cota_edge_origin origin_of(const fitter *f, const cota_mesh *mesh, uint32_t e,
                                  const cota_node nodes[3])
{
    const cota_node *a = &nodes[e % 3], *b = &nodes[(e + 1) % 3];
    double surprise = surprise_of(a, b, &nodes[(e + 2) % 3]);
    if (!cota_mesh_on_boundary(mesh, e)) {
        cota_node beyond = corner_node(f, mesh, cota_edge_prev(mesh->twin[e]));
        surprise = cota_max(surprise_of(a, b, &beyond), surprise);
    }
    double clear2 = cota_mesh_on_boundary(mesh, e)
                        ? 0
                        : cota_min(clearance2(mesh, e), clearance2(mesh, mesh->twin[e]));
    double length2 = cota_xy_distance2(a->at, b->at);
    /* An edge with a sliver on both sides crosses a wall or a fault. */
    bool is_in_step =
        !cota_mesh_on_boundary(mesh, e) && may_have_steps(f->surface) &&
        cota_max(clearance2(mesh, e), clearance2(mesh, mesh->twin[e])) < SLIVER * SLIVER * length2;
    return (cota_edge_origin){cota_patch_source_edge_triangle(mesh, e),
                              clear2,
                              1,
                              length2,
                              f->inside.finest,
                              surprise,
                              is_in_step};
}

static void trace_triangle(const cota_patch_source *source, size_t index, cota_trace_state *state)
{
    const cota_mesh *mesh = source->mesh;
    const cota_surface *surface = source->surface;
    uint32_t own = (uint32_t)index;
    cota_xy corner[3];
    cota_node nodes[3];
    cota_fitted_edge edges[3];
    triangle whole = {{&nodes[0], &nodes[1], &nodes[2]}, {&edges[0], &edges[1], &edges[2]}};
    if (!cota_patch_source_triangle(source, state->options, own, corner, &whole.boundaries))
        return;
    double finest = surface->jumps ? FINEST_AT_JUMPS : FINEST;
    fitter f = {surface, state, {own, INFINITY, 1, .finest = finest}};
    for (uint32_t c = 0; c < 3; c++)
        nodes[c] = corner_node(&f, mesh, 3 * own + c);
    for (uint32_t s = 0; s < 3; s++) {
        cota_edge_origin from = origin_of(&f, mesh, 3 * own + s, nodes);
        f.inside.surprise = cota_max(from.surprise, f.inside.surprise);
        cota_fit_edge(surface, state, &nodes[s], &nodes[(s + 1) % 3], from, &edges[s]);
        f.inside.clearance2 = cota_min(clearance2(mesh, 3 * own + s), f.inside.clearance2);
        f.inside.first_length2 = cota_max(from.first_length2, f.inside.first_length2);
    }
    f.scale = source->detail > 0 ? cota_min(source->detail / sqrt(f.inside.first_length2), 1) : 1;
    fit_whole(&f, &whole);
    cota_trace_state_commit(state, corner, f.steepness2);
}

cota_status cota_source_of_samples(cota_context *ctx, const cota_surface *surface,
                                   cota_patch_source *source)
{
    *source = (cota_patch_source){surface, 0, trace_triangle, TRACING_SHARE, surface->mesh};
    if (!surface->mesh)
        COTA_TRY(cota_patch_source_mesh_box(ctx, source));
    source->element_count = source->mesh->triangle_count;
    return COTA_OK;
}
