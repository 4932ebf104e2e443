/* A survey's lines and faces, on their way into its site. */
#ifndef COTA_SITE_LINES_H
#define COTA_SITE_LINES_H

#include "core/mesh/place_table.h"
#include "core/mesh/segments.h"
#include "core/site/constrain.h"
#include "core/site/flats.h"
#include "core/site/steps/walls.h"

/* The first types of line, whose vertices become points of the site. */
enum { COTA_LINE_SETS = COTA_DATA_LINES + 1 };

static inline uint8_t cota_line_kind(int set)
{
    return set == COTA_BREAKLINES ? COTA_EDGE_HARD : COTA_EDGE_SOFT;
}

size_t cota_survey_line_vertices(const cota_survey_data *survey);

/* Whether line n has two vertices or more, all at one height. */
bool cota_line_is_level(const cota_lines *lines, size_t n);

/* What is laid into the mesh besides the survey's plain lines. */
typedef struct cota_line_plan {
    cota_lines faults, flat_rings; /* taken from the survey */
    double snap;
    cota_flats flats;
    cota_walls walls;
    cota_place_table given; /* the lines' own vertices; not opened if no others were made */
} cota_line_plan;

/* Leaves plain lines in the survey: rounded, with the flat areas' outlines, and less the walls.
 * Free `plan` even if this fails. */
cota_status cota_line_plan_prepare(cota_context *ctx, cota_survey_data *survey, bool has_mesh,
                                   cota_line_plan *plan);
void cota_line_plan_free(cota_line_plan *plan);

/* Whether a line's vertex came with the survey. */
bool cota_line_plan_was_given(const cota_line_plan *plan, const cota_point *vertex);

/* Replaces the breaklines and soft lines by finely sampled curves of the survey's kind. */
cota_status cota_lines_round(cota_context *ctx, cota_survey_data *survey);

/* Lays the faces' edges and then the lines into the site's mesh, which holds their vertices and has
 * room for `capacity` points. Leaves it tidy but with its index out of date. The survey's faces
 * name its own points beforehand, and the mesh's vertices afterwards. */
cota_status cota_lines_lay(cota_context *ctx, cota_survey_data *survey, const cota_line_plan *plan,
                           cota_site *site, size_t capacity, cota_line_vertices *vertices);

/* The vertex at a place that is known to have one. `hint` is a triangle near it, or COTA_NONE. */
uint32_t cota_vertex_at(const cota_mesh *mesh, const cota_point *p, uint32_t *hint);

/* The zone of a segment that starts there. */
uint32_t cota_segment_zone(const cota_mesh *mesh, const cota_point *start);

/* Lists the segment between two vertices, unless either is COTA_NONE. */
cota_status cota_segments_connect(const cota_editor *editor, cota_segments *list, uint32_t from,
                                  uint32_t to, uint8_t kind);

/* Lays each distinct segment once, and empties the list. */
cota_status cota_segments_lay(cota_constrainer *c, cota_segments *list, cota_segment_source source);

/* Lists the segments that lack a height at either end. */
cota_status cota_segments_without_heights(const cota_editor *editor, const cota_lines *lines,
                                          uint8_t kind, cota_segments *list);

/* Copies segments to `out`, with their ends moved to the shots within `reach`; NaN is a share of
 * their spacing.
 */
cota_status cota_segments_snap(cota_constrainer *c, double reach, const cota_segments *list,
                               cota_segments *out);

/* Lays segments with heights from the mesh, and empties the list. */
cota_status cota_segments_drape(cota_constrainer *c, cota_segments *list);

#endif
