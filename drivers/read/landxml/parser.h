/* What the parts of the LandXML parser share. */
#ifndef COTA_DRIVERS_LANDXML_PARSER_H
#define COTA_DRIVERS_LANDXML_PARSER_H

#include "drivers/read/landxml/document.h"
#include "drivers/read/xml_stream.h"

typedef struct cota_xml_parser cota_xml_parser;

/* Takes the text of an element when it ends. */
typedef cota_status (*cota_xml_text_handler)(cota_xml_parser *parser);

/* A place in a list that waits for the CgPoint of some name, which may come later in the file. */
typedef struct cota_xml_reference {
    cota_landxml_points *list;
    size_t index;
} cota_xml_reference;

typedef struct cota_xml_vertex_id {
    double id;
    uint32_t index;
} cota_xml_vertex_id;

/* The state of the surface that is being read. */
typedef struct cota_xml_surface {
    bool is_open;
    int list_kind;
    double vertex_id, contour_height;
    bool face_is_hidden;
    double face_creases; /* a bit for each side */
    cota_boundary_kind boundary_kind;
    cota_landxml_points wall; /* the points of all retaining walls */
    struct cota_xml_wall_point {
        double height, offset;
        bool is_first;
    } * wall_points;
    size_t wall_capacity;
    bool wall_starts;
    cota_xml_vertex_id *ids;
    size_t id_count, id_capacity;
    bool ids_sorted;
} cota_xml_surface;

enum { COTA_XML_START, COTA_XML_CENTRE, COTA_XML_END };

/* One element of a figure's geometry. Its points are a run in the figures' `points`. */
typedef struct cota_xml_stretch {
    size_t figure, first, count;
    int turn; /* 1 or -1: an arc through start, centre and end, anticlockwise or clockwise */
    bool is_list;
    size_t named[3]; /* otherwise where its Start, Center and End are in the run, from 1; or 0 */
} cota_xml_stretch;

/* The state of the PlanFeatures. */
typedef struct cota_xml_figures {
    bool is_open, in_stretch;
    cota_point_labels labels;
    cota_landxml_points points;
    cota_xml_stretch *stretches;
    size_t count, capacity;
    cota_tally spirals;
} cota_xml_figures;

struct cota_xml_parser {
    cota_intake *intake;
    cota_landxml *document;
    cota_xml_stream xml;

    /* Of the element whose text is being gathered. */
    cota_xml_text_handler take_text;
    char *point_reference; /* its pntRef, from CPLMalloc */
    double *numbers;
    size_t number_count, number_capacity;

    cota_xml_reference *references;
    size_t reference_capacity;
    cota_point_labels reference_names; /* parallel to them */

    /* How deep the elements are nested, and the depth of the one that says DoNotInclude, or 0. */
    int depth, excluded_depth;

    cota_landxml_points line;
    cota_xml_surface surface;
    cota_xml_figures figures;
};

long long cota_xml_line(const cota_xml_parser *parser);
cota_status cota_xml_fail(const cota_xml_parser *parser, const char *fault);
cota_status cota_xml_fail_memory(const cota_xml_parser *parser);

/* NaN if the element does not have the attribute. Fails if that is not a number. */
cota_status cota_xml_number(const cota_xml_parser *parser, const char **attributes,
                            const char *name, double *value);

/* Turns the element's text into `numbers`. */
cota_status cota_xml_split_numbers(cota_xml_parser *parser);

cota_status cota_xml_add_point(cota_xml_parser *parser, cota_landxml_points *list,
                               const double *north_east, double z);

/* Adds the point that the element gives by its text, else by its pntRef. z is NaN if it is 2D. */
cota_status cota_xml_take_point(cota_xml_parser *parser, cota_landxml_points *list);

/* Adds a place for the CgPoint of that name. */
cota_status cota_xml_refer(cota_xml_parser *parser, cota_landxml_points *list, const char *name);

/* At the end of the file: fills all such places. */
cota_status cota_xml_resolve(cota_xml_parser *parser);

/* The elements inside a Surface that is read. */
cota_status cota_xml_surface_begin(cota_xml_parser *parser, const char *name,
                                   const char **attributes);
void cota_xml_surface_end(cota_xml_parser *parser, const char *name);

/* Once the references are resolved: adds the top and the foot of each wall to the breaklines. */
cota_status cota_xml_walls_build(cota_xml_parser *parser);

/* A PlanFeature and the elements inside it. */
cota_status cota_xml_figure_begin(cota_xml_parser *parser, const char *name,
                                  const char **attributes);
void cota_xml_figure_end(cota_xml_parser *parser, const char *name);

/* Once the references are resolved: joins the stretches into the document's figures. */
cota_status cota_xml_figures_build(cota_xml_parser *parser);

#endif
