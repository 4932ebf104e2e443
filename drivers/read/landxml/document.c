/* Parses LandXML as a stream, and hands each element to the part that knows it. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/landxml/parser.h"
#include "drivers/read/text/cells.h"
#include "drivers/read/text/names.h"

#include <cpl_string.h>
#include <math.h>

long long cota_xml_line(const cota_xml_parser *parser)
{
    return cota_xml_stream_line(&parser->xml);
}

cota_status cota_xml_fail(const cota_xml_parser *parser, const char *fault)
{
    return cota_xml_stream_fail(&parser->xml, fault);
}

cota_status cota_xml_fail_memory(const cota_xml_parser *parser)
{
    return cota_fail_memory(parser->intake->ctx, "the LandXML surface");
}

cota_status cota_xml_number(const cota_xml_parser *parser, const char **attributes,
                            const char *name, double *value)
{
    cota_slice text = cota_trim(cota_slice_of(cota_xml_attribute(attributes, name)));
    *value = NAN;
    if (text.start == text.end ||
        (cota_text_number(text.start, cota_slice_size(text), value) && !isinf(*value)))
        return COTA_OK;
    return cota_xml_fail(parser, CPLSPrintf("%s=\"%.40s\" is not a number", name, text.start));
}

static void begin_surface(cota_xml_parser *parser, const char *name)
{
    cota_landxml *document = parser->document;
    char **chosen = parser->intake->options->layers;
    parser->surface.is_open =
        chosen ? CSLFindString(chosen, name) >= 0
               : !document->surfaces || parser->intake->purpose == COTA_READ_LINES;
    if (parser->surface.is_open)
        document->read_surfaces = CSLAddString(document->read_surfaces, name);
    document->surfaces = CSLAddString(document->surfaces, name);
    parser->surface.id_count = 0;
}

/* One that only refers to another has no text, and its label goes again. */
static cota_status take_survey_point(cota_xml_parser *parser)
{
    cota_landxml *document = parser->document;
    size_t index = document->survey_points.count;
    if (!parser->xml.text_size || !parser->xml.text[strspn(parser->xml.text, " \t\r\n")]) {
        if (!parser->point_reference && !parser->excluded_depth)
            cota_tally_add(&document->unplaced_points, cota_xml_line(parser));
        document->survey_labels.count--;
        return COTA_OK;
    }
    if (!COTA_RESERVE(document->is_excluded, document->excluded_capacity, index + 1))
        return cota_xml_fail_memory(parser);
    document->is_excluded[index] = parser->excluded_depth > 0;
    return cota_xml_take_point(parser, &document->survey_points);
}

/* `code` is what was keyed in the field. Where it is missing, `desc` holds that. */
static cota_status begin_survey_point(cota_xml_parser *parser, const char **attributes)
{
    const char *code = cota_xml_attribute(attributes, "code");
    cota_point_label label = {cota_xml_attribute(attributes, "name"),
                              *code ? code : cota_xml_attribute(attributes, "desc"),
                              cota_xml_line(parser)};
    parser->take_text = take_survey_point;
    return cota_point_labels_add(&parser->document->survey_labels, label)
               ? COTA_OK
               : cota_xml_fail_memory(parser);
}

static cota_status begin_element(cota_xml_stream *xml, const char *name, const char **attributes)
{
    cota_xml_parser *parser = xml->user;
    cota_landxml *document = parser->document;
    cota_status status = COTA_OK;
    if (parser->take_text)
        return cota_xml_fail(parser, "an element stands among coordinates");
    parser->depth++;
    if (!parser->excluded_depth &&
        EQUAL(cota_xml_attribute(attributes, "DTMAttribute"), "donotinclude"))
        parser->excluded_depth = parser->depth;
    const char *reference = cota_xml_attribute(attributes, "pntRef");
    CPLFree(parser->point_reference);
    parser->point_reference = *reference ? CPLStrdup(reference) : NULL;
    if (parser->surface.is_open) {
        status = cota_xml_surface_begin(parser, name, attributes);
    } else if (parser->figures.is_open || strcmp(name, "PlanFeature") == 0) {
        status = cota_xml_figure_begin(parser, name, attributes);
    } else if (strcmp(name, "Surface") == 0) {
        begin_surface(parser, cota_xml_attribute(attributes, "name"));
    } else if (strcmp(name, "CgPoint") == 0) {
        status = begin_survey_point(parser, attributes);
    } else if (strcmp(name, "Metric") == 0 || strcmp(name, "Imperial") == 0) {
        document->length_unit = cota_unit_name(cota_xml_attribute(attributes, "linearUnit"));
        document->height_unit = cota_unit_name(cota_xml_attribute(attributes, "elevationUnit"));
    } else if (strcmp(name, "CoordinateSystem") == 0 && !document->wkt) {
        document->epsg_code = CPLStrdup(cota_xml_attribute(attributes, "epsgCode"));
        document->wkt = CPLStrdup(cota_xml_attribute(attributes, "ogcWktCode"));
        const char *system = cota_xml_attribute(attributes, "verticalCoordinateSystemName");
        const char *datum = cota_xml_attribute(attributes, "verticalDatum");
        /* The system's name also tells depths, but is often free text beside a known datum. */
        document->vertical_datum =
            CPLStrdup(!*datum || cota_heights_named(system).is_registered ? system : datum);
    } else if (strcmp(name, "Application") == 0) {
        document->is_own = strcmp(cota_xml_attribute(attributes, "name"), "Cota") == 0;
    }
    xml->keeps_text = parser->take_text != NULL;
    return status;
}

static cota_status end_element(cota_xml_stream *xml, const char *name)
{
    cota_xml_parser *parser = xml->user;
    if (parser->take_text)
        COTA_TRY(parser->take_text(parser));
    parser->take_text = NULL;
    xml->keeps_text = false;
    if (parser->excluded_depth == parser->depth--)
        parser->excluded_depth = 0;
    if (parser->surface.is_open)
        cota_xml_surface_end(parser, name);
    else if (parser->figures.is_open)
        cota_xml_figure_end(parser, name);
    return COTA_OK;
}

static cota_status parse(cota_xml_parser *parser, cota_input *input)
{
    const cota_source_options *options = parser->intake->options;
    parser->xml = (cota_xml_stream){parser->intake->ctx, begin_element, end_element, parser};
    COTA_TRY(cota_xml_stream_read(&parser->xml, input, options->encoding));
    COTA_TRY(cota_xml_resolve(parser));
    COTA_TRY(cota_xml_walls_build(parser));
    return cota_xml_figures_build(parser);
}

cota_status cota_landxml_parse(cota_intake *intake, cota_input *input, cota_landxml *out)
{
    cota_xml_parser parser = {.intake = intake, .document = out};
    cota_status status = parse(&parser, input);
    free(parser.numbers);
    CPLFree(parser.point_reference);
    free(parser.references);
    cota_point_labels_free(&parser.reference_names);
    free(parser.surface.ids);
    free(parser.surface.wall.points);
    free(parser.surface.wall_points);
    cota_point_labels_free(&parser.figures.labels);
    free(parser.figures.points.points);
    free(parser.figures.stretches);
    free(parser.line.points);
    return status;
}

void cota_landxml_free(cota_landxml *document)
{
    CSLDestroy(document->surfaces);
    CSLDestroy(document->read_surfaces);
    CPLFree(document->epsg_code);
    CPLFree(document->wkt);
    CPLFree(document->vertical_datum);
    free(document->vertices.points);
    free(document->vertex_ids);
    free(document->faces);
    free(document->creases);
    cota_lines_free(&document->boundaries.lines);
    free(document->boundary_kinds);
    CSLDestroy(document->data_files);
    free(document->data_points.points);
    free(document->survey_points.points);
    free(document->is_excluded);
    cota_point_labels_free(&document->survey_labels);
    cota_lines_free(&document->figures.lines);
    cota_point_labels_free(&document->figure_labels);
    cota_lines_free(&document->breaklines.lines);
    cota_lines_free(&document->contours.lines);
}
