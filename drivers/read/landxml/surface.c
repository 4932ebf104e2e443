/* The elements of a Surface: its points and faces, and the data that it was made from. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/landxml/parser.h"

#include <cpl_string.h>
#include <math.h>

enum { LIST_NONE, LIST_POINTS, LIST_BREAKLINE, LIST_CONTOUR, LIST_BOUNDARY };

static cota_status take_vertex(cota_xml_parser *parser)
{
    cota_landxml_points *vertices = &parser->document->vertices;
    cota_xml_surface *surface = &parser->surface;
    if (!COTA_RESERVE(surface->ids, surface->id_capacity, surface->id_count + 1) ||
        !COTA_RESERVE(parser->document->vertex_ids, parser->document->vertex_id_capacity,
                      vertices->count + 1))
        return cota_xml_fail_memory(parser);
    parser->document->vertex_ids[vertices->count] = surface->vertex_id;
    surface->ids[surface->id_count++] =
        (cota_xml_vertex_id){surface->vertex_id, (uint32_t)vertices->count};
    surface->ids_sorted = false;
    COTA_TRY(cota_xml_take_point(parser, vertices));
    if (parser->number_count == 2 || isnan(surface->vertex_id))
        return cota_xml_fail(
            parser, "a point of the surface needs an id, a northing, an easting and a height");
    return COTA_OK;
}

static int compare_ids(const void *a, const void *b)
{
    double first = ((const cota_xml_vertex_id *)a)->id,
           second = ((const cota_xml_vertex_id *)b)->id;
    return (first > second) - (first < second);
}

static cota_status find_vertex(cota_xml_parser *parser, double id, uint32_t *index)
{
    if (!parser->surface.ids_sorted && parser->surface.id_count) {
        qsort(parser->surface.ids, parser->surface.id_count, sizeof *parser->surface.ids,
              compare_ids);
        for (size_t i = 1; i < parser->surface.id_count; i++)
            if (parser->surface.ids[i].id == parser->surface.ids[i - 1].id)
                return cota_xml_fail(parser, "two points of the surface have the same id");
        parser->surface.ids_sorted = true;
    }
    const cota_xml_vertex_id key = {id}, *found = NULL;
    if (id >= 1 && id <= (double)parser->surface.id_count &&
        parser->surface.ids[(size_t)id - 1].id == id)
        found = &parser->surface.ids[(size_t)id - 1];
    else if (parser->surface.id_count)
        found =
            bsearch(&key, parser->surface.ids, parser->surface.id_count, sizeof key, compare_ids);
    if (!found)
        return cota_xml_fail(parser, "a face names a point that the surface does not have");
    *index = found->index;
    return COTA_OK;
}

/* Side k of a face runs from its corner k to the next. */
static cota_status take_creases(cota_xml_parser *parser, const uint32_t *corners, size_t count)
{
    cota_landxml *document = parser->document;
    double mask = parser->surface.face_creases;
    for (size_t side = 0; mask > 0 && mask < 16 && side < count; side++) {
        if (!((unsigned)mask >> side & 1))
            continue;
        if (!COTA_RESERVE(document->creases, document->crease_capacity,
                          2 * document->crease_count + 2))
            return cota_xml_fail_memory(parser);
        document->creases[2 * document->crease_count] = corners[side];
        document->creases[2 * document->crease_count++ + 1] = corners[(side + 1) % count];
    }
    return COTA_OK;
}

/* The faces of a grid surface have four corners. */
static cota_status take_face(cota_xml_parser *parser)
{
    cota_landxml *document = parser->document;
    uint32_t corners[4] = {0};
    COTA_TRY(cota_xml_split_numbers(parser));
    if (parser->number_count != 3 && parser->number_count != 4)
        return cota_xml_fail(parser, "a face has neither three corners nor four");
    for (size_t i = 0; i < parser->number_count; i++)
        COTA_TRY(find_vertex(parser, parser->numbers[i], &corners[i]));
    document->hidden_faces += parser->surface.face_is_hidden;
    for (size_t i = 2; i < parser->number_count && !parser->surface.face_is_hidden; i++) {
        if (!COTA_RESERVE(document->faces, document->face_capacity, 3 * document->face_count + 3))
            return cota_xml_fail_memory(parser);
        const uint32_t face[3] = {corners[0], corners[i - 1], corners[i]};
        memcpy(document->faces + 3 * document->face_count++, face, sizeof face);
    }
    return parser->surface.face_is_hidden ? COTA_OK
                                          : take_creases(parser, corners, parser->number_count);
}

static cota_status add_boundary(cota_xml_parser *parser)
{
    cota_landxml *document = parser->document;
    size_t index = document->boundaries.lines.count;
    if (parser->line.count < 3)
        return cota_xml_fail(parser, "a boundary has fewer than three points");
    if (!COTA_RESERVE(document->boundary_kinds, document->boundary_capacity, index + 1))
        return cota_xml_fail_memory(parser);
    document->boundary_kinds[index] = parser->surface.boundary_kind;
    return cota_lines_add(parser->intake->ctx, &document->boundaries, parser->line.points,
                          parser->line.count);
}

static cota_status take_list(cota_xml_parser *parser, size_t dimension)
{
    cota_landxml *document = parser->document;
    bool is_points = parser->surface.list_kind == LIST_POINTS,
         is_contour = parser->surface.list_kind == LIST_CONTOUR;
    COTA_TRY(cota_xml_split_numbers(parser));
    if (parser->number_count % dimension ||
        (dimension == 2 && (is_points || (is_contour && isnan(parser->surface.contour_height)))))
        return cota_xml_fail(parser, "a list of points lacks a coordinate");
    if (is_points && parser->excluded_depth) {
        document->excluded_data_points += parser->number_count / dimension;
        return COTA_OK;
    }
    cota_landxml_points *list = is_points ? &document->data_points : &parser->line;
    parser->line.count = 0;
    for (size_t i = 0; i < parser->number_count; i += dimension)
        COTA_TRY(cota_xml_add_point(parser, list, parser->numbers + i,
                                    dimension == 3 ? parser->numbers[i + 2]
                                    : is_contour   ? parser->surface.contour_height
                                                   : NAN));
    if (parser->surface.list_kind == LIST_BOUNDARY)
        return add_boundary(parser);
    return cota_lines_add(parser->intake->ctx,
                          is_contour ? &document->contours : &document->breaklines,
                          parser->line.points, parser->line.count);
}

static cota_status take_list_2d(cota_xml_parser *parser) { return take_list(parser, 2); }
static cota_status take_list_3d(cota_xml_parser *parser) { return take_list(parser, 3); }

static cota_status take_wall_point(cota_xml_parser *parser)
{
    COTA_TRY(cota_xml_take_point(parser, &parser->surface.wall));
    return parser->number_count == 2 ? cota_xml_fail(parser, "a point of a wall has no height")
                                     : COTA_OK;
}

static cota_status begin_wall_point(cota_xml_parser *parser, const char **attributes)
{
    cota_xml_surface *surface = &parser->surface;
    double height, offset;
    COTA_TRY(cota_xml_number(parser, attributes, "height", &height));
    COTA_TRY(cota_xml_number(parser, attributes, "offset", &offset));
    if (isnan(height))
        return cota_xml_fail(parser, "a point of a wall lacks the wall's height");
    if (!COTA_RESERVE(surface->wall_points, surface->wall_capacity, surface->wall.count + 1))
        return cota_xml_fail_memory(parser);
    surface->wall_points[surface->wall.count] =
        (struct cota_xml_wall_point){height, isnan(offset) ? 0 : offset, surface->wall_starts};
    surface->wall_starts = false;
    parser->take_text = take_wall_point;
    return COTA_OK;
}

static cota_xy right_of(const cota_point *from, const cota_point *to)
{
    double length = hypot(to->x - from->x, to->y - from->y);
    return length > 0 ? (cota_xy){(to->y - from->y) / length, (from->x - to->x) / length}
                      : (cota_xy){0, 0};
}

/* The wall's other edge is `offset` to the right of the line, and `height` above it. */
static cota_status add_wall(cota_xml_parser *parser, const cota_point *points,
                            const struct cota_xml_wall_point *sizes, size_t count)
{
    cota_lines_builder *breaklines = &parser->document->breaklines;
    bool is_ring =
        count > 3 && points->x == points[count - 1].x && points->y == points[count - 1].y;
    parser->line.count = 0;
    for (size_t i = 0; i < count; i++) {
        cota_xy a = right_of(&points[i > 0 ? i - 1 : is_ring ? count - 2 : i], &points[i]);
        cota_xy b = right_of(&points[i], &points[i + 1 < count ? i + 1 : is_ring ? 1 : i]);
        double mitre = sizes[i].offset / cota_max(1 + a.x * b.x + a.y * b.y, 0.25);
        const double north_east[] = {points[i].y + mitre * (a.y + b.y),
                                     points[i].x + mitre * (a.x + b.x)};
        if (!isfinite(north_east[0] + north_east[1] + points[i].z + sizes[i].height))
            return cota_xml_fail(parser, "a wall has an enormous size");
        COTA_TRY(
            cota_xml_add_point(parser, &parser->line, north_east, points[i].z + sizes[i].height));
    }
    COTA_TRY(cota_lines_add(parser->intake->ctx, breaklines, points, count));
    return cota_lines_add(parser->intake->ctx, breaklines, parser->line.points, count);
}

cota_status cota_xml_walls_build(cota_xml_parser *parser)
{
    const cota_xml_surface *surface = &parser->surface;
    for (size_t first = 0, end = 1; first < surface->wall.count; first = end++) {
        while (end < surface->wall.count && !surface->wall_points[end].is_first)
            end++;
        COTA_TRY(add_wall(parser, surface->wall.points + first, surface->wall_points + first,
                          end - first));
    }
    return COTA_OK;
}

static cota_status begin_boundary(cota_xml_parser *parser, const char **attributes)
{
    const char *type = cota_xml_attribute(attributes, "bndType");
    int kind = cota_text_choice(type, strlen(type), "outer|void|island");
    parser->surface.list_kind = kind < 0 ? LIST_NONE : LIST_BOUNDARY;
    parser->surface.boundary_kind = kind < 0 ? COTA_BOUNDARY_OUTER : (cota_boundary_kind)kind;
    if (kind < 0 && parser->intake->purpose == COTA_READ_SURVEY)
        cota_warn(parser->intake->ctx,
                  "%s: line %lld: a boundary that is not outer, void or island is not used.",
                  parser->intake->path, cota_xml_line(parser));
    return COTA_OK;
}

static int list_kind_of(const char *name)
{
    return strcmp(name, "Boundary") == 0     ? LIST_BOUNDARY
           : strcmp(name, "DataPoints") == 0 ? LIST_POINTS
           : strcmp(name, "Breakline") == 0  ? LIST_BREAKLINE
           : strcmp(name, "Contour") == 0    ? LIST_CONTOUR
                                             : LIST_NONE;
}

cota_status cota_xml_surface_begin(cota_xml_parser *parser, const char *name,
                                   const char **attributes)
{
    cota_xml_surface *surface = &parser->surface;
    if (strcmp(name, "P") == 0) {
        parser->take_text = take_vertex;
        return cota_xml_number(parser, attributes, "id", &surface->vertex_id);
    } else if (strcmp(name, "F") == 0) {
        const char *hidden = cota_xml_attribute(attributes, "i");
        parser->take_text = take_face;
        surface->face_is_hidden = strcmp(hidden, "1") == 0 || strcmp(hidden, "true") == 0;
        return cota_xml_number(parser, attributes, "b", &surface->face_creases);
    } else if (strcmp(name, "RetWall") == 0) {
        surface->wall_starts = true;
    } else if (strcmp(name, "RetWallPnt") == 0) {
        return begin_wall_point(parser, attributes);
    } else if (strcmp(name, "Boundary") == 0) {
        return begin_boundary(parser, attributes);
    } else if (strcmp(name, "PointFile") == 0) {
        char ***files = &parser->document->data_files;
        *files = CSLAddString(*files, cota_xml_attribute(attributes, "fileName"));
    } else if (list_kind_of(name)) {
        surface->list_kind = list_kind_of(name);
        return cota_xml_number(parser, attributes, "elev", &surface->contour_height);
    } else if (surface->list_kind && STARTS_WITH(name, "PntList")) {
        parser->take_text = strcmp(name, "PntList2D") == 0 ? take_list_2d : take_list_3d;
    }
    return COTA_OK;
}

void cota_xml_surface_end(cota_xml_parser *parser, const char *name)
{
    if (strcmp(name, "Surface") == 0)
        parser->surface.is_open = false;
    else if (list_kind_of(name))
        parser->surface.list_kind = LIST_NONE;
}
