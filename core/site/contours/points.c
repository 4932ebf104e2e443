/* Points of one height are joined, the nearest pairs first, as long as the curve neither branches,
 * doubles back nor crosses another. The longer gaps that remain are closed later, as on any map. */
#include "core/site/contour_points.h"

#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/site/constrain.h"
#include "core/site/contours/recognise.h"

enum {
    PARTNERS = 8,   /* the nearest points of its height that a point may join */
    MAX_STRETCH = 4 /* of a link, beside the links that it joins */
};

typedef struct {
    double length;
    uint32_t from, to;
} pair;

typedef struct {
    cota_point at;
    uint32_t vertex;
} ranked_point;

typedef struct {
    cota_context *ctx;
    cota_site *site;
    size_t count;
    cota_constrainer c;
    cota_line_vertices vertices;
    ranked_point *by_height;
    cota_point *scratch;
    pair *pairs;
    size_t pair_count;
    uint32_t (*links)[2]; /* each point's neighbours, or COTA_NONE */
    cota_numbers crossed;
    cota_lines_builder lines;
} chainer;

static int compare_heights(const void *left, const void *right)
{
    const ranked_point *a = left, *b = right;
    return a->at.z != b->at.z ? (a->at.z < b->at.z ? -1 : 1)
                              : (a->vertex > b->vertex) - (a->vertex < b->vertex);
}

static int compare_pairs(const void *left, const void *right)
{
    const pair *a = left, *b = right;
    if (a->length != b->length)
        return a->length < b->length ? -1 : 1;
    return a->from != b->from ? (a->from < b->from ? -1 : 1) : (a->to > b->to) - (a->to < b->to);
}

static cota_status pair_level(chainer *s, const ranked_point *level, size_t count)
{
    for (size_t i = 0; i < count; i++)
        s->scratch[i] = level[i].at;
    cota_kdtree *tree;
    COTA_TRY(cota_kdtree_build(s->ctx, s->scratch, count, &tree));
    for (size_t i = 0; i < count; i++) {
        cota_neighbour near[PARTNERS + 1];
        size_t found = cota_kdtree_nearest(tree, level[i].at.x, level[i].at.y, COTA_COUNT(near),
                                           INFINITY, NULL, near);
        for (size_t k = 1; k < found; k++)
            s->pairs[s->pair_count++] =
                (pair){sqrt(near[k].distance2), level[i].vertex, level[near[k].index].vertex};
    }
    cota_kdtree_free(tree);
    return cota_poll(s->ctx);
}

static cota_status list_pairs(chainer *s)
{
    for (uint32_t v = 0; v < s->count; v++)
        s->by_height[v] = (ranked_point){s->site->points[v], v};
    qsort(s->by_height, s->count, sizeof *s->by_height, compare_heights);
    for (size_t first = 0, end = 0; first < s->count; first = end) {
        while (end < s->count && s->by_height[end].at.z == s->by_height[first].at.z)
            end++;
        if (end - first > 2)
            COTA_TRY(pair_level(s, s->by_height + first, end - first));
    }
    qsort(s->pairs, s->pair_count, sizeof *s->pairs, compare_pairs);
    return COTA_OK;
}

/* The length of the link that v has, if the curve can go on from it to `next`: 0 if it has none,
 * and NaN if it cannot. */
static double lead_in(const chainer *s, uint32_t v, uint32_t next, bool on_hull)
{
    const uint32_t *links = s->links[v];
    if (links[0] == COTA_NONE)
        return 0;
    const cota_point *points = s->site->points, *a = &points[links[0]], *p = &points[v],
                     *b = &points[next];
    double onward = (p->x - a->x) * (b->x - p->x) + (p->y - a->y) * (b->y - p->y);
    /* A contour that meets the hull at an angle ends there. */
    bool turns_back = onward < (on_hull ? 1 : -0.5) * fabs(cota_twice_area(a, p, b));
    return links[1] != COTA_NONE || turns_back ? NAN : cota_plan_distance(a, p);
}

static cota_status link_pairs(chainer *s)
{
    for (size_t v = 0; v < s->count; v++)
        s->links[v][0] = s->links[v][1] = COTA_NONE;
    for (size_t i = 0; i < s->pair_count; i++) {
        pair p = s->pairs[i];
        const cota_mesh *mesh = s->site->mesh;
        uint32_t e = cota_mesh_find_edge(mesh, p.from, p.to),
                 back = cota_mesh_find_edge(mesh, p.to, p.from);
        bool is_clear = e != COTA_NONE || back != COTA_NONE,
             on_hull = (e == COTA_NONE) != (back == COTA_NONE);
        double beside = lead_in(s, p.from, p.to, on_hull) + lead_in(s, p.to, p.from, on_hull);
        if (beside != 0 && !(p.length <= MAX_STRETCH * beside))
            continue;
        if (!is_clear)
            COTA_TRY(cota_edit_sight(&s->c.editor, &mesh->points[p.from], &mesh->points[p.to],
                                     &s->crossed, &is_clear));
        if (!is_clear)
            continue;
        COTA_TRY(cota_constrain(
            &s->c, (cota_constraint){p.from, p.to, COTA_EDGE_SOFT, COTA_SEGMENT_RELAID}));
        s->links[p.from][s->links[p.from][0] != COTA_NONE] = p.to;
        s->links[p.to][s->links[p.to][0] != COTA_NONE] = p.from;
    }
    return cota_poll(s->ctx);
}

/* Takes the link that v has left out of both its ends, and gives the other end. */
static uint32_t take_link(chainer *s, uint32_t v)
{
    uint32_t next = s->links[v][0], *back = s->links[next];
    s->links[v][0] = s->links[v][1];
    back[0] = back[back[0] == v];
    s->links[v][1] = back[1] = COTA_NONE;
    return next;
}

/* Lists the open curves from their ends, and then the rings. */
static cota_status list_lines(chainer *s)
{
    for (int rings = 0; rings < 2; rings++)
        for (uint32_t first = 0; first < s->count; first++) {
            if (s->links[first][0] == COTA_NONE || (!rings && s->links[first][1] != COTA_NONE))
                continue;
            size_t count = 0;
            s->scratch[count++] = s->site->points[first];
            for (uint32_t v = first; s->links[v][0] != COTA_NONE;) {
                v = take_link(s, v);
                s->scratch[count++] = s->site->points[v];
            }
            COTA_TRY(cota_lines_add(s->ctx, &s->lines, s->scratch, count));
        }
    return COTA_OK;
}

static cota_status chain(chainer *s, const cota_survey_data *survey)
{
    cota_survey_data copy;
    COTA_TRY(cota_survey_copy(s->ctx, survey, &copy));
    copy.max_edge = 0;
    COTA_TRY(cota_site_build_quietly(s->ctx, &copy, &s->site));
    s->count = s->site->count;
    COTA_TRY(cota_constrainer_open(s->ctx, s->site, s->count, &s->vertices, &s->c));
    s->by_height = cota_alloc(s->count, sizeof *s->by_height);
    s->scratch = cota_alloc(s->count + 1, sizeof *s->scratch);
    s->pairs = cota_alloc(s->count, PARTNERS * sizeof *s->pairs);
    s->links = cota_alloc(s->count, sizeof *s->links);
    if (!s->by_height || !s->scratch || !s->pairs || !s->links)
        return cota_fail_memory(s->ctx, "joining the points of contours");
    COTA_TRY(list_pairs(s));
    COTA_TRY(link_pairs(s));
    return list_lines(s);
}

cota_status cota_contour_points_chain(cota_context *ctx, cota_survey_data *survey, bool keen)
{
    bool are_contours = false;
    if (cota_survey_size(survey) == survey->count && !survey->face_count)
        COTA_TRY(cota_points_are_contours(ctx, survey->points, survey->count, keen, &are_contours));
    if (!are_contours)
        return COTA_OK;
    chainer s = {ctx};
    cota_status status = chain(&s, survey);
    if (status == COTA_OK) {
        cota_inform(ctx,
                    "the points lie along contours, and are joined into %zu lines. Name a method "
                    "with -alg to take them as single points.",
                    s.lines.lines.count);
        cota_lines_free(&survey->data_lines);
        survey->data_lines = s.lines.lines;
    } else {
        cota_lines_free(&s.lines.lines);
    }
    cota_constrainer_close(&s.c);
    cota_site_free(s.site);
    free(s.by_height);
    free(s.scratch);
    free(s.pairs);
    free(s.links);
    free(s.crossed.items);
    return status;
}
