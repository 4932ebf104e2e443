/* Parses LandXML as a stream, and hands each element to the part that knows it. */
#include "core/base/memory.h"
#include "drivers/read/landxml/parser.h"
#include "drivers/read/text/names.h"

#include <cpl_string.h>
#include <math.h>

enum { BLOCK_BYTES = 1 << 16 };

long long cota_xml_line(const cota_xml_parser *parser)
{
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209
    return (long long)XML_GetCurrentLineNumber64(parser->expat);
#else
    return (long long)XML_GetCurrentLineNumber(parser->expat);
#endif
}

cota_status cota_xml_fail(const cota_xml_parser *parser, const char *fault)
{
    return cota_fail(parser->intake->ctx, COTA_ERROR_DATA,
                     "line %lld: %s.\nThe file is truncated or corrupt: export it again.",
                     cota_xml_line(parser), fault);
}

cota_status cota_xml_fail_memory(const cota_xml_parser *parser)
{
    return cota_fail_memory(parser->intake->ctx, "the LandXML surface");
}

static void settle(cota_xml_parser *parser, cota_status status)
{
    if (status == COTA_OK || parser->status != COTA_OK)
        return;
    parser->status = status;
    XML_StopParser(parser->expat, XML_FALSE);
}

const char *cota_xml_attribute(const XML_Char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return "";
}

double cota_xml_number(const XML_Char **attributes, const char *name)
{
    const char *text = cota_xml_attribute(attributes, name);
    char *end;
    double value = cota_strtod(text, &end);
    return end > text && isfinite(value) ? value : NAN;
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
    if (parser->text_size && parser->text[strspn(parser->text, " \t\r\n")])
        return cota_xml_take_point(parser, &document->survey_points);
    document->survey_labels.count--;
    return COTA_OK;
}

/* `code` is what was keyed in the field. Where it is missing, `desc` holds that. */
static cota_status begin_survey_point(cota_xml_parser *parser, const XML_Char **attributes)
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

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static void XMLCALL begin_element(void *user, const XML_Char *name, const XML_Char **attributes)
{
    cota_xml_parser *parser = user;
    cota_landxml *document = parser->document;
    name = local_name(name);
    if (parser->take_text)
        settle(parser, cota_xml_fail(parser, "an element stands among coordinates"));
    parser->text_size = 0;
    const char *reference = cota_xml_attribute(attributes, "pntRef");
    CPLFree(parser->point_reference);
    parser->point_reference = *reference ? CPLStrdup(reference) : NULL;
    if (parser->surface.is_open) {
        settle(parser, cota_xml_surface_begin(parser, name, attributes));
    } else if (parser->figures.is_open || strcmp(name, "PlanFeature") == 0) {
        settle(parser, cota_xml_figure_begin(parser, name, attributes));
    } else if (strcmp(name, "Surface") == 0) {
        begin_surface(parser, cota_xml_attribute(attributes, "name"));
    } else if (strcmp(name, "CgPoint") == 0) {
        settle(parser, begin_survey_point(parser, attributes));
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
}

static void XMLCALL end_element(void *user, const XML_Char *name)
{
    cota_xml_parser *parser = user;
    name = local_name(name);
    if (parser->take_text && parser->status == COTA_OK)
        settle(parser, parser->take_text(parser));
    parser->take_text = NULL;
    if (parser->surface.is_open)
        cota_xml_surface_end(parser, name);
    else if (parser->figures.is_open)
        cota_xml_figure_end(parser, name);
}

static void XMLCALL add_text(void *user, const XML_Char *text, int length)
{
    cota_xml_parser *parser = user;
    if (!parser->take_text)
        return;
    if (!COTA_RESERVE(parser->text, parser->text_capacity,
                      parser->text_size + (size_t)length + 1)) {
        settle(parser, cota_xml_fail_memory(parser));
        return;
    }
    memcpy(parser->text + parser->text_size, text, (size_t)length);
    parser->text_size += (size_t)length;
    parser->text[parser->text_size] = '\0';
}

/* LandXML has no use for a DTD, whose entities could swell without bound. */
static void XMLCALL refuse_doctype(void *user, const XML_Char *name, const XML_Char *system_id,
                                   const XML_Char *public_id, int has_subset)
{
    (void)name, (void)system_id, (void)public_id;
    if (has_subset)
        settle(user, cota_xml_fail(user, "it declares entities, as no LandXML file does"));
}

/* Expat knows only Unicode and Latin-1. Only names can need more, and they are read as Latin-1. */
static int XMLCALL accept_code_page(void *user, const XML_Char *name, XML_Encoding *encoding)
{
    (void)user, (void)name;
    *encoding = (XML_Encoding){0};
    for (int byte = 0; byte < 256; byte++)
        encoding->map[byte] = byte;
    return XML_STATUS_OK;
}

static cota_status feed(cota_xml_parser *parser, cota_input *input)
{
    cota_context *ctx = parser->intake->ctx;
    XML_SetUserData(parser->expat, parser);
    XML_SetElementHandler(parser->expat, begin_element, end_element);
    XML_SetCharacterDataHandler(parser->expat, add_text);
    XML_SetStartDoctypeDeclHandler(parser->expat, refuse_doctype);
    XML_SetUnknownEncodingHandler(parser->expat, accept_code_page, NULL);
    for (size_t got = BLOCK_BYTES; got == BLOCK_BYTES;) {
        void *block = XML_GetBuffer(parser->expat, BLOCK_BYTES);
        if (!block)
            return cota_xml_fail_memory(parser);
        COTA_TRY(cota_input_read(ctx, input, block, BLOCK_BYTES, &got));
        if (XML_ParseBuffer(parser->expat, (int)got, got < BLOCK_BYTES) != XML_STATUS_OK)
            return parser->status != COTA_OK
                       ? parser->status
                       : cota_xml_fail(parser, XML_ErrorString(XML_GetErrorCode(parser->expat)));
        COTA_TRY(cota_progress(ctx, cota_input_fraction(input)));
    }
    COTA_TRY(cota_xml_resolve(parser));
    COTA_TRY(cota_xml_walls_build(parser));
    return cota_xml_figures_build(parser);
}

cota_status cota_landxml_parse(cota_intake *intake, cota_input *input, cota_landxml *out)
{
    cota_xml_parser parser = {.intake = intake, .document = out, .expat = XML_ParserCreate(NULL)};
    if (!parser.expat)
        return cota_xml_fail_memory(&parser);
    cota_status status = feed(&parser, input);
    XML_ParserFree(parser.expat);
    free(parser.text);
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
    free(document->faces);
    free(document->creases);
    cota_lines_free(&document->boundaries.lines);
    free(document->boundary_kinds);
    CSLDestroy(document->data_files);
    free(document->data_points.points);
    free(document->survey_points.points);
    cota_point_labels_free(&document->survey_labels);
    cota_lines_free(&document->figures.lines);
    cota_point_labels_free(&document->figure_labels);
    cota_lines_free(&document->breaklines.lines);
    cota_lines_free(&document->contours.lines);
}
