/* A LandXML file as a survey: a surface's faces, else what it was made from, else the CgPoints. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/intake_place.h"
#include "drivers/read/landxml/document.h"
#include "drivers/read/readers.h"

#include <cpl_string.h>

static cota_status check_choice(cota_intake *intake, const cota_landxml *document)
{
    char list[1024] = "", **chosen = intake->options->layers;
    for (char **name = document->surfaces; name && *name; name++)
        cota_text_append(list, sizeof list, "%s%s", name == document->surfaces ? "" : ", ", *name);
    for (char **name = chosen; name && *name; name++)
        if (CSLFindString(document->surfaces, *name) < 0 &&
            !(intake->options->is_one_of_several &&
              (!document->surfaces || document->read_surfaces)))
            return cota_fail(intake->ctx, COTA_ERROR_DATA,
                             "-l: there is no surface \"%s\".\nIts surfaces: %s.", *name,
                             *list ? list : "none");
    int count = CSLCount(document->surfaces);
    if (!chosen && count > 1 && intake->purpose != COTA_READ_LINES)
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "it has %d surfaces: %s.\nSay which to read with -l.", count, list);
    if (document->hidden_faces && !document->face_count)
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "every face of the surface is marked invisible.");
    return COTA_OK;
}

static OGRSpatialReferenceH stated_crs(const cota_landxml *document)
{
    OGRSpatialReferenceH srs =
        document->wkt && *document->wkt ? cota_crs_from_wkt(document->wkt) : NULL;
    const char *digits = document->epsg_code ? strpbrk(document->epsg_code, "123456789") : NULL;
    long code = digits ? strtol(digits, NULL, 10) : 0;
    if (code <= 0 || code > 999999 || (srs && OSRIsCompound(srs)))
        return srs;
    OGRSpatialReferenceH coded = OSRNewSpatialReference(NULL);
    bool known = OSRImportFromEPSG(coded, (int)code) == OGRERR_NONE;
    if (!known || srs)
        OSRRelease(known ? srs : coded);
    return known ? coded : srs;
}

/* The schema's default for elevationUnit is the metre even among imperial units, and programs that
 * write out every default do not mean it. */
static bool doubts_metres(const cota_landxml *document, OGRSpatialReferenceH srs)
{
    return document->length_unit && document->height_unit && !document->is_own &&
           strstr(document->length_unit, "foot") && EQUAL(document->height_unit, "metre") &&
           cota_crs_heights(srs).metres != 1;
}

static cota_status begin_layer(cota_intake *intake, const cota_landxml *document,
                               OGRSpatialReferenceH sidecar)
{
    intake->source->notes.layers = CSLDuplicate(document->read_surfaces);
    OGRSpatialReferenceH srs = stated_crs(document);
    srs = srs ? srs : cota_crs_copy(sidecar);
    const char *unit = document->length_unit;
    const char *height_unit = document->height_unit ? document->height_unit : unit;
    if (doubts_metres(document, srs)) {
        height_unit = unit;
        if (isnan(intake->options->z_multiply))
            cota_warn(
                intake->ctx,
                "%s: its heights are taken in feet like x and y, since elevationUnit=\"meter\" "
                "is often just a default.\nIf they are metres, give -z_multiply %.12g.",
                intake->path, 1 / cota_unit_metres(unit));
    }
    cota_height_system heights = cota_heights_named(document->vertical_datum);
    cota_crs_add_heights(&srs, &heights, height_unit);
    cota_status status = cota_intake_layer(intake, NULL, srs);
    if (srs)
        OSRRelease(srs);
    COTA_TRY(status);
    cota_intake_names_axes(intake);
    cota_intake_name_heights(intake, &heights);
    cota_intake_unit(intake, height_unit);
    COTA_TRY(cota_intake_length_unit(intake, unit));
    /* LandXML has a word for each foot, and they part by yards on a state's grid. */
    cota_unit of_crs = cota_unit_of_crs(intake->options->s_srs ? NULL : intake->layer_srs);
    if (unit && of_crs.name && !cota_same_unit(of_crs.metres, cota_unit_metres(unit)))
        cota_warn(intake->ctx,
                  "%s: it gives the %s as its unit, but is taken in the %s of %s.\nIf that is "
                  "wrong, give the true CRS with -s_srs.",
                  intake->path, unit, of_crs.name, cota_crs_name(intake->layer_srs));
    return COTA_OK;
}

typedef struct {
    cota_xy from, to; /* in the order of cota_point_before() */
    const cota_point
        *ends[2]; /* the surface's own vertices, once the edge is found among its faces */
} segment;

static segment segment_of(const cota_point *a, const cota_point *b)
{
    const cota_point *from = cota_point_before(a, b) ? a : b, *to = from == a ? b : a;
    return (segment){{from->x, from->y}, {to->x, to->y}};
}

static int compare_segments(const void *first, const void *second)
{
    const segment *a = first, *b = second;
    const double gaps[] = {a->from.x - b->from.x, a->from.y - b->from.y, a->to.x - b->to.x,
                           a->to.y - b->to.y};
    for (size_t i = 0; i < COTA_COUNT(gaps); i++)
        if (gaps[i] != 0)
            return gaps[i] < 0 ? -1 : 1;
    return 0;
}

static void find_edges(const cota_landxml *document, segment *segments, size_t *distinct)
{
    size_t count = 0;
    qsort(segments, *distinct, sizeof *segments, compare_segments);
    for (size_t i = 0; i < *distinct; i++)
        if (count == 0 || compare_segments(&segments[count - 1], &segments[i]) != 0)
            segments[count++] = segments[i];
    *distinct = count;
    for (size_t corner = 0; corner < 3 * document->face_count; corner++) {
        const cota_point *a = &document->vertices.points[document->faces[corner]];
        const cota_point *b =
            &document->vertices.points[document->faces[corner % 3 == 2 ? corner - 2 : corner + 1]];
        segment key = segment_of(a, b),
                *found = bsearch(&key, segments, count, sizeof key, compare_segments);
        if (found) {
            found->ends[0] = a;
            found->ends[1] = b;
        }
    }
}

/* The faces are the surface, so a breakline only marks those of their edges that it runs along. */
static cota_status take_creases(cota_intake *intake, const cota_landxml *document,
                                cota_lines_builder *creases)
{
    const cota_lines *lines = &document->breaklines.lines;
    segment *segments =
        cota_alloc(cota_lines_point_count(lines) + document->crease_count, sizeof *segments);
    if (!segments)
        return cota_fail_memory(intake->ctx, "the breaklines");
    size_t count = 0;
    for (size_t line = 0; line < lines->count; line++)
        for (size_t i = lines->starts[line] + 1; i < lines->starts[line + 1]; i++)
            segments[count++] = segment_of(&lines->points[i - 1], &lines->points[i]);
    for (const uint32_t *ends = document->creases;
         ends && ends < document->creases + 2 * document->crease_count; ends += 2)
        segments[count++] =
            segment_of(&document->vertices.points[ends[0]], &document->vertices.points[ends[1]]);
    if (count)
        find_edges(document, segments, &count);
    cota_status status = COTA_OK;
    for (size_t i = 0; i < count && status == COTA_OK; i++) {
        const cota_point *const *ends = segments[i].ends;
        if (ends[0] && cota_intake_covers(intake, ends[0]->x, ends[0]->y) &&
            cota_intake_covers(intake, ends[1]->x, ends[1]->y))
            status = cota_intake_line(intake, creases, (cota_point[]){*ends[0], *ends[1]}, 2);
    }
    free(segments);
    return status;
}

static cota_status take_lines(cota_intake *intake, cota_lines_builder *into,
                              const cota_lines *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        COTA_TRY(cota_intake_line(intake, into, lines->points + lines->starts[i],
                                  lines->starts[i + 1] - lines->starts[i]));
    return COTA_OK;
}

static cota_status take_survey_points(cota_intake *intake, const cota_landxml *document)
{
    size_t excluded = 0;
    cota_tally_merge(&intake->source->notes.no_place, &document->unplaced_points, 0);
    for (size_t i = 0; i < document->survey_points.count; i++) {
        if (document->is_excluded[i] && intake->purpose != COTA_READ_PLACES) {
            excluded++;
            continue;
        }
        cota_point point = document->survey_points.points[i];
        cota_point_label label = cota_point_labels_at(&document->survey_labels, i);
        if (isnan(point.z) && intake->purpose != COTA_READ_PLACES) {
            cota_tally_add(&intake->source->notes.no_height, label.row);
            continue;
        }
        point.z = isnan(point.z) ? 0 : point.z;
        COTA_TRY(cota_intake_shot(intake, point, label));
    }
    cota_pass_over(intake, excluded, "points marked DoNotInclude");
    return COTA_OK;
}

static void warn_of_figures(cota_intake *intake, const cota_landxml *document)
{
    char places[COTA_TALLY_TEXT];
    cota_tally_describe(&document->broken_stretches, "line", places);
    if (document->broken_stretches.count)
        cota_warn(intake->ctx,
                  "%s: %zu parts of PlanFeatures are left out, because a point of theirs is "
                  "missing or its name is not unique (%s).\nExport the figures together with their "
                  "points.",
                  intake->path, document->broken_stretches.count, places);
    cota_tally_describe(&document->spirals, "line", places);
    if (document->spirals.count)
        cota_warn(intake->ctx, "%s: %zu spirals of PlanFeatures are taken as straight (%s).",
                  intake->path, document->spirals.count, places);
}

static cota_status take_figures(cota_intake *intake, const cota_landxml *document)
{
    const cota_lines *lines = &document->figures.lines;
    if (intake->options->labels)
        warn_of_figures(intake, document);
    for (size_t i = 0; i < lines->count; i++)
        COTA_TRY(cota_intake_figure(intake, lines->points + lines->starts[i],
                                    lines->starts[i + 1] - lines->starts[i],
                                    cota_point_labels_at(&document->figure_labels, i)));
    return COTA_OK;
}

/* As a file of lines it gives the breaklines of its surfaces, or else its figures. */
static cota_status take_only_lines(cota_intake *intake, const cota_landxml *document)
{
    if (document->breaklines.lines.count)
        return take_lines(intake, NULL, &document->breaklines.lines);
    warn_of_figures(intake, document);
    return take_lines(intake, NULL, &document->figures.lines);
}

/* A surface's points are named by their ids, if they are all there is and none was filtered out. */
static cota_status name_vertices(cota_intake *intake, const cota_landxml *document)
{
    if (!intake->options->labels || intake->sink || intake->point_count != document->vertices.count)
        return COTA_OK;
    for (size_t i = 0; i < document->vertices.count; i++) {
        char name[32];
        cota_format(name, sizeof name, "%.15g", document->vertex_ids[i]);
        if (!cota_point_labels_add(&intake->source->survey.labels, (cota_point_label){name, "", 0}))
            return cota_fail_memory(intake->ctx, "the names of the points");
    }
    return COTA_OK;
}

static cota_status take_survey(cota_intake *intake, cota_landxml *document,
                               cota_lines_builder *breaklines)
{
    cota_landxml_points *vertices = &document->vertices, *points = &document->data_points;
    bool points_only = intake->purpose == COTA_READ_PLACES || intake->options->gdal_grid_rules;
    if (intake->purpose == COTA_READ_LINES)
        return take_only_lines(intake, document);
    COTA_TRY(take_figures(intake, document));
    if (document->face_count && !points_only) {
        COTA_TRY(take_creases(intake, document, breaklines));
        COTA_TRY(cota_intake_faces(intake, vertices->points, vertices->count, document->faces,
                                   document->face_count));
        return name_vertices(intake, document);
    }
    if (!vertices->count)
        cota_pass_over(intake, document->excluded_data_points, "points marked DoNotInclude");
    if (vertices->count)
        points = vertices;
    else if (document->contours.lines.count)
        COTA_TRY(take_lines(intake, NULL, &document->contours.lines));
    else if (points->count == 0)
        COTA_TRY(take_survey_points(intake, document));
    if (!points_only)
        COTA_TRY(take_lines(intake, breaklines, &document->breaklines.lines));
    return cota_intake_points(intake, points->points, points->count);
}

static cota_status read_document(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs,
                                 cota_landxml *document, cota_lines_builder *breaklines)
{
    COTA_NOTE(intake, format, "LandXML");
    COTA_TRY(cota_refuse_selection(intake, "LandXML"));
    COTA_TRY(cota_landxml_parse(intake, input, document));
    COTA_TRY(check_choice(intake, document));
    COTA_TRY(begin_layer(intake, document, srs));
    if (document->data_files && !document->vertices.count && intake->purpose == COTA_READ_SURVEY)
        cota_warn(intake->ctx,
                  "%s: its surface was also made from the file \"%s\", which is not read.\nName "
                  "that as a further source.",
                  intake->path, *document->data_files);
    COTA_TRY(take_survey(intake, document, breaklines));
    if (intake->purpose != COTA_READ_SURVEY || intake->options->gdal_grid_rules)
        return COTA_OK;
    intake->source->survey.breaklines = breaklines->lines;
    return cota_landxml_take_boundaries(intake, document);
}

cota_status cota_read_landxml(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs)
{
    cota_landxml document = {0};
    cota_lines_builder breaklines = {0};
    cota_status status = read_document(intake, input, srs, &document, &breaklines);
    intake->source->survey.breaklines = breaklines.lines;
    cota_landxml_free(&document);
    return status;
}
