/* Segments are sorted before they are laid, so the lines' order and direction change nothing. */
#include "core/site/lines.h"

#include "core/base/memory.h"
#include "core/mesh/build.h"
#include "core/mesh/domain.h"
#include "core/mesh/index.h"
#include "core/site/contours/chains.h"
#include "core/site/steps/steps.h"

#include <string.h>

enum { POLL_SEGMENTS = 1024, PREFETCH_SEGMENTS = 3, ZONES_ACROSS = 32 };

/* Upright strips, each taken from bottom to top, keep the work within the cache. */
uint32_t cota_segment_zone(const cota_mesh *mesh, const cota_point *start)
{
    cota_box box = cota_mesh_box(mesh);
    double col = cota_clamp((start->x - box.xmin) / (box.xmax - box.xmin), 0, 1) * ZONES_ACROSS;
    double row = cota_clamp((start->y - box.ymin) / (box.ymax - box.ymin), 0, 1) * UINT16_MAX;
    return (uint32_t)col << 16 | (uint32_t)row;
}

cota_status cota_segments_connect(const cota_editor *editor, cota_segments *list, uint32_t from,
                                  uint32_t to, uint8_t kind)
{
    if (from == COTA_NONE || to == COTA_NONE)
        return COTA_OK;
    const cota_point *points = editor->mesh->points;
    cota_segment s =
        cota_segment_forward((cota_segment){{points[from], points[to]}, {from, to}, 0, kind});
    s.zone = cota_segment_zone(editor->mesh, s.end);
    return cota_segments_add(editor->ctx, list, s);
}

cota_status cota_segments_lay(cota_constrainer *c, cota_segments *list, cota_segment_source source)
{
    cota_segments_sort(list);
    for (size_t i = 0; i < list->count; i++) {
        const cota_segment *s = &list->items[i];
        if (i + PREFETCH_SEGMENTS < list->count)
            cota_constrain_prefetch(c, s[PREFETCH_SEGMENTS].number[0]);
        COTA_TRY(cota_constrain(
            c, (cota_constraint){s->number[0], s->number[1], s->kind, (uint8_t)source}));
        COTA_TRY(i % POLL_SEGMENTS ? COTA_OK : cota_poll(c->editor.ctx));
    }
    list->count = 0;
    return COTA_OK;
}

uint32_t cota_vertex_at(const cota_mesh *mesh, const cota_point *p, uint32_t *hint)
{
    *hint = cota_mesh_walk(mesh, p->x, p->y, *hint).triangle;
    uint32_t e = 3 * *hint;
    while (e % 3 < 2 && !cota_same_place(cota_edge_point(mesh, e), p))
        e++;
    return mesh->vertex[e];
}

/* Makes the faces name the mesh's vertices in place of the survey's points. */
static cota_status renumber_faces(const cota_editor *editor, cota_survey_data *survey)
{
    uint32_t *vertex_of = cota_alloc(survey->count, sizeof *vertex_of), hint = COTA_NONE;
    if (!vertex_of)
        return cota_fail_memory(editor->ctx, "the faces");
    memset(vertex_of, 0xff, survey->count * sizeof *vertex_of);
    for (uint32_t *v = survey->faces; v < survey->faces + 3 * survey->face_count; v++) {
        if (vertex_of[*v] == COTA_NONE)
            vertex_of[*v] = cota_vertex_at(editor->mesh, &survey->points[*v], &hint);
        *v = vertex_of[*v];
    }
    free(vertex_of);
    return COTA_OK;
}

static cota_status list_face_edges(cota_editor *editor, const cota_survey_data *survey,
                                   cota_segments *list)
{
    const uint32_t *faces = survey->faces;
    for (size_t i = 0; i < 3 * survey->face_count; i++) {
        uint32_t from = faces[i], to = faces[i % 3 == 2 ? i - 2 : i + 1];
        uint32_t e = cota_mesh_find_edge(editor->mesh, from, to);
        if (e != COTA_NONE)
            cota_edit_fix(editor, e, COTA_EDGE_SOFT);
        else
            COTA_TRY(cota_segments_connect(editor, list, from, to, COTA_EDGE_SOFT));
    }
    return COTA_OK;
}

bool cota_line_is_level(const cota_lines *lines, size_t n)
{
    size_t first = lines->starts[n], end = lines->starts[n + 1];
    for (size_t i = first + 1; i < end; i++)
        if (lines->points[i].z != lines->points[first].z)
            return false;
    return end - first > 1;
}

static cota_status list_measured(cota_editor *editor, const cota_lines *lines, int set,
                                 const uint32_t *v, cota_segments *list)
{
    for (size_t n = 0; n < lines->count; n++) {
        size_t first = lines->starts[n], end = lines->starts[n + 1];
        bool is_contour = set == COTA_DATA_LINES && cota_line_is_level(lines, n);
        for (size_t i = first; i < end; i++) {
            if (v[i] != COTA_NONE)
                editor->site->flags[v[i]] |= COTA_ON_LINE | (is_contour ? COTA_ON_CONTOUR : 0);
            if (i > first)
                COTA_TRY(cota_segments_connect(editor, list, v[i - 1], v[i], cota_line_kind(set)));
        }
    }
    return COTA_OK;
}

/* Flags the vertices that rounding, flat areas and walls have made, unless a given one is there
 * too. */
static void flag_made_vertices(const cota_constrainer *c, const cota_survey_data *survey,
                               const cota_line_plan *plan)
{
    uint8_t *flags = c->editor.site->flags;
    for (size_t i = 0; i < c->vertices->count; i++)
        if (c->vertices->point[i] != COTA_NONE)
            flags[c->vertices->point[i]] |= COTA_ADDED;
    const uint32_t *v = c->vertices->point;
    for (int set = 0; set < COTA_LINE_SETS; set++) {
        const cota_lines *lines = &survey->lines[set];
        for (size_t i = 0; i < cota_lines_point_count(lines); i++, v++)
            if (*v != COTA_NONE && cota_line_plan_was_given(plan, &lines->points[i]))
                flags[*v] &= (uint8_t)~COTA_ADDED;
    }
}

static cota_status lay_measured(cota_constrainer *c, cota_survey_data *survey, cota_segments *list)
{
    if (survey->face_count) {
        COTA_TRY(renumber_faces(&c->editor, survey));
        COTA_TRY(list_face_edges(&c->editor, survey, list));
        COTA_TRY(cota_segments_lay(c, list, COTA_SEGMENT_FACE));
        c->faces = survey->faces;
        c->face_count = survey->face_count;
    }
    const uint32_t *vertices = c->vertices->point;
    for (int set = 0; set < COTA_LINE_SETS; set++) {
        COTA_TRY(list_measured(&c->editor, &survey->lines[set], set, vertices, list));
        vertices += cota_lines_point_count(&survey->lines[set]);
    }
    return cota_segments_lay(c, list, COTA_SEGMENT_MEASURED);
}

static cota_status lay_steps(cota_constrainer *c, const cota_line_plan *plan, cota_segments *list)
{
    COTA_TRY(cota_walls_lay(c, &plan->walls));
    COTA_TRY(cota_segments_without_heights(&c->editor, &plan->faults, COTA_EDGE_STEP, list));
    COTA_TRY(cota_segments_drape(c, list));
    return cota_steps_open(c, plan);
}

static cota_status lay_draped(cota_constrainer *c, const cota_survey_data *survey, double snap,
                              cota_segments *list)
{
    for (int set = 0; set < COTA_LINE_SETS; set++)
        COTA_TRY(cota_segments_without_heights(&c->editor, &survey->lines[set], cota_line_kind(set),
                                               list));
    if (snap == 0 || list->count == 0)
        return cota_segments_drape(c, list);
    cota_segments snapped = {0};
    cota_segments_sort(list);
    cota_status status = cota_segments_snap(c, snap, list, &snapped);
    if (status == COTA_OK)
        status = cota_segments_drape(c, &snapped);
    free(snapped.items);
    return status;
}

/* Each stage takes its heights from the ground that those before it have made. */
static cota_status lay_all(cota_constrainer *c, cota_survey_data *survey,
                           const cota_line_plan *plan, cota_segments *list)
{
    if (plan->given.points)
        flag_made_vertices(c, survey, plan);
    COTA_TRY(lay_measured(c, survey, list));
    if (plan->walls.count || plan->faults.count)
        COTA_TRY(lay_steps(c, plan, list));
    if (survey->data_lines.count)
        COTA_TRY(cota_contours_complete(c));
    if (plan->flats.count) {
        c->has_hull_slivers = true;
        COTA_TRY(cota_flats_press(&plan->flats, &c->editor));
    }
    return lay_draped(c, survey, plan->snap, list);
}

cota_status cota_lines_lay(cota_context *ctx, cota_survey_data *survey, const cota_line_plan *plan,
                           cota_site *site, size_t capacity, cota_line_vertices *vertices)
{
    cota_constrainer c;
    cota_segments list = {0};
    cota_status status = cota_constrainer_open(ctx, site, capacity, vertices, &c);
    if (status == COTA_OK && !COTA_RESERVE(list.items, list.capacity, vertices->count))
        status = cota_fail_memory(ctx, "the lines");
    if (status == COTA_OK)
        status = lay_all(&c, survey, plan, &list);
    free(list.items);
    cota_constrainer_close(&c);
    COTA_TRY(status);
    COTA_TRY(cota_mesh_compact(ctx, site->mesh));
    return c.has_hull_slivers ? cota_domain_drop_slivers(ctx, site->mesh) : COTA_OK;
}
