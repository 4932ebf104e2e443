/* The coordinates of GPX, KML, GML and JML. */
#include "core/base/text.h"
#include "drivers/read/numbers/check.h"
#include "drivers/read/xml_stream.h"

#include <cpl_port.h>

#define BLANKS " \t\r\n"

enum { FEATURE_DEPTH = 3 }; /* in a member of a collection */

typedef enum { NONE, NUMBER, POSITION, LIST, TUPLES } content;

typedef struct {
    const cota_number_check *check;
    bool is_gpx, in_geometry, is_at_fault;
    content content;
    int dimension; /* that GML last stated, or 0 */
    int depth;
    char feature_type[64]; /* of GML, */
    size_t point_size;     /* and the count of numbers in its last position, or 0 */
} checker;

static bool is_one_of(const char *name, const char *names)
{
    return cota_text_choice(name, strlen(name), names) >= 0;
}

static bool is_geometry(const char *name)
{
    return is_one_of(name, "Point|LineString|LinearRing|LineStringSegment|Arc|ArcString|Track");
}

static cota_status fail(cota_xml_stream *xml, const char *text, const char *fault)
{
    checker *c = xml->user;
    /* The stream is at the element's end. */
    long long line = cota_xml_stream_line(xml);
    for (const char *p = text; c->content && (p = strchr(p, '\n')); p++)
        line--;
    size_t size =
        c->content == TUPLES || c->content == LIST ? strcspn(text, BLANKS) : strcspn(text, "\r\n");
    c->is_at_fault = true;
    return cota_fail_number(xml->ctx, line, text, size, fault);
}

static cota_status check_number(cota_xml_stream *xml, const char *text)
{
    text += strspn(text, BLANKS);
    size_t size = strcspn(text, BLANKS);
    return cota_is_whole_number(text, size) && !text[size + strspn(text + size, BLANKS)]
               ? COTA_OK
               : fail(xml, text, "is not a number");
}

static cota_status check_list(cota_xml_stream *xml, const char *text)
{
    checker *c = xml->user;
    size_t count = 0;
    for (const char *p = text; *(p += strspn(p, BLANKS)); p += strcspn(p, BLANKS), count++)
        if (!cota_is_whole_number(p, strcspn(p, BLANKS)))
            return fail(xml, p, "is not a number");
    if (c->content == LIST)
        return !c->dimension || count % (size_t)c->dimension == 0
                   ? COTA_OK
                   : fail(xml, text, "starts a list that lacks a coordinate");
    if (count < 2 || (c->point_size && count != c->point_size && c->check->needs_z))
        return fail(xml, text, "is not a point like the others");
    c->point_size = count;
    return COTA_OK;
}

/* Commas part the numbers of a point, and blanks the points. Programs allow blanks at a comma. */
static cota_status check_tuples(cota_xml_stream *xml, const char *text)
{
    const checker *c = xml->user;
    int dimension = 0;
    for (const char *p = text; *p;) {
        const char *tuple = p;
        int count = 0;
        for (bool goes_on = true; goes_on; count++) {
            size_t size = strcspn(p, BLANKS ",");
            if (!cota_is_whole_number(p, size))
                return fail(xml, tuple, "has a coordinate that is missing or is not a number");
            p += size + strspn(p + size, BLANKS);
            goes_on = *p == ',';
            p += goes_on + strspn(p + goes_on, BLANKS);
            goes_on &= *p != '\0';
        }
        if (count < 2 || count > 3 || (dimension && count != dimension && c->check->needs_z))
            return fail(xml, tuple, "is not a point like the others");
        dimension = count;
    }
    return COTA_OK;
}

static bool has_usual_marks(const char **attributes)
{
    return strchr(".", *cota_xml_attribute(attributes, "decimal")) &&
           strchr(",", *cota_xml_attribute(attributes, "cs")) &&
           strchr(" ", *cota_xml_attribute(attributes, "ts"));
}

static cota_status begin(cota_xml_stream *xml, const char *name, const char **attributes)
{
    checker *c = xml->user;
    const char *z_field = c->check->z_field;
    c->content = NONE;
    if (++c->depth == FEATURE_DEPTH && strcmp(name, c->feature_type) != 0) {
        cota_format(c->feature_type, sizeof c->feature_type, "%s", name);
        c->point_size = 0;
    }
    if (c->is_gpx && is_one_of(name, "wpt|trkpt|rtept")) {
        COTA_TRY(check_number(xml, cota_xml_attribute(attributes, "lat")));
        COTA_TRY(check_number(xml, cota_xml_attribute(attributes, "lon")));
    } else if ((z_field && EQUAL(name, z_field)) || (c->is_gpx && EQUAL(name, "ele"))) {
        c->content = NUMBER;
    } else if (!c->is_gpx) {
        const char *dimension = cota_xml_attribute(attributes, "srsDimension");
        if (*dimension || is_one_of(name, "LineString|Polygon"))
            c->dimension = is_one_of(dimension, "2|3") ? *dimension - '0' : 0;
        /* A field may have one of these names too, but does not stand in a geometry. */
        c->content = !c->in_geometry                                             ? NONE
                     : is_one_of(name, "pos|coord")                              ? POSITION
                     : is_one_of(name, "X|Y|Z")                                  ? NUMBER
                     : EQUAL(name, "posList")                                    ? LIST
                     : EQUAL(name, "coordinates") && has_usual_marks(attributes) ? TUPLES
                                                                                 : NONE;
        c->in_geometry |= is_geometry(name);
    }
    xml->keeps_text = c->content != NONE;
    return COTA_OK;
}

static cota_status end(cota_xml_stream *xml, const char *name)
{
    checker *c = xml->user;
    const char *text = xml->text_size ? xml->text + strspn(xml->text, BLANKS) : "";
    if (c->content && *text)
        COTA_TRY((c->content == NUMBER   ? check_number
                  : c->content == TUPLES ? check_tuples
                                         : check_list)(xml, text));
    c->content = NONE;
    c->depth--;
    c->in_geometry &= !is_geometry(name);
    xml->keeps_text = false;
    return COTA_OK;
}

/* Whether the XML itself is sound is for GDAL to say, which forgives more. */
cota_status cota_check_xml_numbers(const cota_number_check *check)
{
    checker c = {check, EQUAL(check->driver, "GPX")};
    cota_xml_stream xml = {check->ctx, begin, end, &c, .is_quiet = true};
    cota_status status = cota_xml_stream_read(&xml, check->input, NULL);
    return status == COTA_ERROR_DATA && !c.is_at_fault ? COTA_OK : status;
}
