/* PlanFeatures: the strings that were drawn through the shots, made of lines and arcs. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/landxml/parser.h"

#include <string.h>

/* The angle that one chord of an arc spans at most, as in OGR. */
#define CHORD_ANGLE (4 * COTA_PI / 180)

static cota_status take_point(cota_xml_parser *parser)
{
    return cota_xml_take_point(parser, &parser->figures.points);
}

/* An irregular line lists all its points, after its Start and End. */
static cota_status take_list(cota_xml_parser *parser, size_t dimension)
{
    cota_xml_figures *figures = &parser->figures;
    COTA_TRY(cota_xml_split_numbers(parser));
    if (parser->number_count % dimension)
        return cota_xml_fail(parser, "a list of points lacks a coordinate");
    figures->stretches[figures->count - 1].first = figures->points.count;
    figures->stretches[figures->count - 1].is_list = true;
    for (size_t i = 0; i < parser->number_count; i += dimension)
        COTA_TRY(cota_xml_add_point(parser, &figures->points, parser->numbers + i,
                                    dimension == 3 ? parser->numbers[i + 2] : NAN));
    return COTA_OK;
}

static cota_status take_list_2d(cota_xml_parser *parser) { return take_list(parser, 2); }
static cota_status take_list_3d(cota_xml_parser *parser) { return take_list(parser, 3); }

/* A chain lists the names of its points. */
static cota_status take_chain(cota_xml_parser *parser)
{
    static const char blanks[] = " \t\r\n";
    char *end = parser->xml.text + parser->xml.text_size;
    for (char *p = parser->xml.text; p < end && *(p += strspn(p, blanks)); p += strlen(p) + 1) {
        p[strcspn(p, blanks)] = '\0';
        COTA_TRY(cota_xml_refer(parser, &parser->figures.points, p));
    }
    return COTA_OK;
}

static bool is_stretch(const char *name)
{
    return !strcmp(name, "Line") || !strcmp(name, "Curve") || !strcmp(name, "Spiral") ||
           !strcmp(name, "IrregularLine") || !strcmp(name, "Chain");
}

static cota_status begin_stretch(cota_xml_parser *parser, const char *name, const char **attributes)
{
    cota_xml_figures *figures = &parser->figures;
    if (!COTA_RESERVE(figures->stretches, figures->capacity, figures->count + 1))
        return cota_xml_fail_memory(parser);
    bool is_chain = strcmp(name, "Chain") == 0;
    int turn = strcmp(name, "Curve") != 0                                 ? 0
               : strcmp(cota_xml_attribute(attributes, "rot"), "cw") == 0 ? -1
                                                                          : 1;
    figures->stretches[figures->count++] =
        (cota_xml_stretch){figures->labels.count - 1, figures->points.count, 0, turn, is_chain};
    figures->in_stretch = true;
    if (is_chain)
        parser->take_text = take_chain;
    if (strcmp(name, "Spiral") == 0)
        cota_tally_add(&figures->spirals, cota_xml_line(parser));
    return COTA_OK;
}

cota_status cota_xml_figure_begin(cota_xml_parser *parser, const char *name,
                                  const char **attributes)
{
    cota_xml_figures *figures = &parser->figures;
    if (!figures->is_open) {
        figures->is_open = true;
        cota_point_label label = {cota_xml_attribute(attributes, "name"),
                                  cota_xml_attribute(attributes, "desc"), cota_xml_line(parser)};
        return cota_point_labels_add(&figures->labels, label) ? COTA_OK
                                                              : cota_xml_fail_memory(parser);
    }
    if (is_stretch(name))
        return begin_stretch(parser, name, attributes);
    if (!figures->in_stretch)
        return COTA_OK;
    /* The schema lets these come in any order. */
    cota_xml_stretch *stretch = &figures->stretches[figures->count - 1];
    int role = cota_text_choice(name, strlen(name), "Start|Center|End");
    if (role >= 0 && !stretch->is_list) {
        stretch->named[role] = figures->points.count - stretch->first + 1;
        parser->take_text = take_point;
    } else if (!strcmp(name, "PntList2D") || !strcmp(name, "PntList3D")) {
        parser->take_text = strcmp(name, "PntList2D") == 0 ? take_list_2d : take_list_3d;
    }
    return COTA_OK;
}

void cota_xml_figure_end(cota_xml_parser *parser, const char *name)
{
    cota_xml_figures *figures = &parser->figures;
    if (figures->in_stretch && is_stretch(name)) {
        cota_xml_stretch *stretch = &figures->stretches[figures->count - 1];
        stretch->count = figures->points.count - stretch->first;
    }
    figures->is_open = strcmp(name, "PlanFeature") != 0;
    figures->in_stretch &= figures->is_open && !is_stretch(name);
}

static cota_status finish_line(cota_xml_parser *parser, size_t figure)
{
    cota_landxml *document = parser->document;
    size_t count = parser->line.count;
    parser->line.count = 0;
    if (count < 2)
        return COTA_OK;
    COTA_TRY(cota_lines_add(parser->intake->ctx, &document->figures, parser->line.points, count));
    return cota_point_labels_add(&document->figure_labels,
                                 cota_point_labels_at(&parser->figures.labels, figure))
               ? COTA_OK
               : cota_xml_fail_memory(parser);
}

static cota_status extend_line(cota_xml_parser *parser, cota_point point)
{
    return cota_xml_add_point(parser, &parser->line, (const double[]){point.y, point.x}, point.z);
}

/* Adds the points between the ends of an arc. The height changes evenly along it. */
static cota_status add_arc(cota_xml_parser *parser, const cota_point *points, int turn)
{
    cota_point start = points[0], centre = points[1], end = points[2];
    double radius = hypot(start.x - centre.x, start.y - centre.y);
    double from = atan2(start.y - centre.y, start.x - centre.x);
    double sweep = turn * (atan2(end.y - centre.y, end.x - centre.x) - from);
    sweep += sweep <= 0 ? 2 * COTA_PI : 0;
    int chords = isfinite(radius) && isfinite(sweep) ? (int)ceil(sweep / CHORD_ANGLE) : 0;
    for (int i = 1; i < chords; i++) {
        double share = (double)i / chords, angle = from + turn * sweep * share;
        COTA_TRY(extend_line(parser, (cota_point){centre.x + radius * cos(angle),
                                                  centre.y + radius * sin(angle),
                                                  start.z + share * (end.z - start.z)}));
    }
    return COTA_OK;
}

/* The stretch's points in their order, in `ordered` unless it is a list. NULL if one is missing. */
static const cota_point *points_of(const cota_xml_figures *figures, cota_xml_stretch *stretch,
                                   cota_point ordered[3])
{
    if (stretch->count < 2)
        return NULL;
    const cota_point *points = figures->points.points + stretch->first;
    if (stretch->is_list) {
        stretch->turn = 0;
    } else {
        stretch->count = 0;
        for (int role = COTA_XML_START; role <= COTA_XML_END; role++) {
            if (role == COTA_XML_CENTRE && !stretch->turn)
                continue;
            if (!stretch->named[role])
                return NULL;
            ordered[stretch->count++] = points[stretch->named[role] - 1];
        }
        points = ordered;
    }
    for (size_t i = 0; i < stretch->count; i++)
        if (isnan(points[i].x))
            return NULL;
    return points;
}

static cota_status add_stretch(cota_xml_parser *parser, const cota_xml_stretch *stretch,
                               const cota_point *points)
{
    const cota_landxml_points *line = &parser->line;
    const cota_point *last = line->count ? &line->points[line->count - 1] : NULL;
    if (!last || last->x != points->x || last->y != points->y) {
        COTA_TRY(finish_line(parser, stretch->figure));
        COTA_TRY(extend_line(parser, points[0]));
    }
    if (stretch->turn)
        COTA_TRY(add_arc(parser, points, stretch->turn));
    for (size_t i = stretch->turn ? 2 : 1; i < stretch->count; i++)
        COTA_TRY(extend_line(parser, points[i]));
    return COTA_OK;
}

cota_status cota_xml_figures_build(cota_xml_parser *parser)
{
    const cota_xml_figures *figures = &parser->figures;
    cota_landxml *document = parser->document;
    parser->line.count = 0;
    document->spirals = figures->spirals;
    for (size_t i = 0; i < figures->count; i++) {
        cota_xml_stretch *stretch = &figures->stretches[i];
        cota_point ordered[3];
        const cota_point *points = points_of(figures, stretch, ordered);
        if (points)
            COTA_TRY(add_stretch(parser, stretch, points));
        else
            cota_tally_add(&document->broken_stretches,
                           cota_point_labels_at(&figures->labels, stretch->figure).row);
        if (i + 1 == figures->count || stretch[1].figure != stretch->figure)
            COTA_TRY(finish_line(parser, stretch->figure));
    }
    return COTA_OK;
}
