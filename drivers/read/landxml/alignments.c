/* Programs disagree on how directions are counted, so each element is laid through its points, and
 * its stated length and radii must agree with them. */
#include "drivers/read/landxml/alignments.h"

#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/linework/dictionary.h"
#include "drivers/crs/mover.h"
#include "drivers/crs/units.h"
#include "drivers/read/xml_stream.h"

#include <cpl_string.h>

/* In the file's unit. Coordinates with two decimals may be so far from fitting together. */
#define MISFIT 0.03

enum { LINE, CURVE, SPIRAL, IRREGULAR, NO_ELEMENT = -1 };
enum { START, END, CENTRE };

typedef struct {
    const cota_alignment_request *request;
    cota_alignments *all;
    char names[512]; /* of all that it has */
    double metres;
    int epsg;

    cota_dictionary point_names; /* of its CgPoints */
    cota_xy *points;
    size_t point_capacity;
    char point_name[256];

    cota_alignment *open; /* or NULL */
    bool is_in_geometry;
    int kind;
    double length, radii[2], side; /* 1 for a turn to the left */
    cota_xy places[3], last_end;
} reader;

cota_alignment *cota_alignments_add(cota_alignments *all, const char *name)
{
    if (!COTA_RESERVE(all->items, all->capacity, all->count + 1))
        return NULL;
    cota_alignment *added = &all->items[all->count++];
    *added = (cota_alignment){0};
    if (*name)
        cota_format(added->name, sizeof added->name, "%s", name);
    else
        cota_format(added->name, sizeof added->name, "%zu", all->count);
    return added;
}

void cota_alignments_free(cota_alignments *all)
{
    for (size_t i = 0; i < all->count; i++)
        cota_alignment_free(&all->items[i]);
    free(all->items);
    *all = (cota_alignments){0};
}

static int choice(const char *name, const char *names)
{
    return cota_text_choice(name, strlen(name), names);
}

static double number(const char **attributes, const char *name)
{
    const char *text = cota_xml_attribute(attributes, name);
    double value;
    return cota_text_number(text, strlen(text), &value) ? value : NAN;
}

static cota_status refuse(cota_xml_stream *stream, const char *cause)
{
    return cota_fail(stream->ctx, COTA_ERROR_DATA,
                     "line %lld, in alignment %s: %s.\nExport it again with lines, arcs and "
                     "clothoids, or as a polyline.",
                     cota_xml_stream_line(stream), ((reader *)stream->user)->open->name, cause);
}

static cota_status begin_alignment(cota_xml_stream *stream, reader *r, const char **attributes)
{
    const char *name = cota_xml_attribute(attributes, "name");
    double start = number(attributes, "staStart");
    cota_text_append(r->names, sizeof r->names, "%s%s", *r->names ? ", " : "", name);
    r->open = NULL;
    if (r->request->name && !EQUAL(r->request->name, name))
        return COTA_OK;
    if (!(r->open = cota_alignments_add(r->all, name)))
        return cota_fail_memory(stream->ctx, "the alignments");
    if (!(fabs(start) < 1e9) && *cota_xml_attribute(attributes, "staStart"))
        return refuse(stream, "its start is no station");
    return cota_alignment_add_leg(stream->ctx, r->open, (cota_leg){0, isnan(start) ? 0 : start});
}

static cota_status add_equation(cota_xml_stream *stream, reader *r, const char **attributes)
{
    cota_leg last = r->open->legs[r->open->leg_count - 1];
    cota_leg leg = {number(attributes, "staInternal") - r->open->legs->station,
                    number(attributes, "staAhead")};
    if (isnan(leg.along))
        leg.along = last.along + number(attributes, "staBack") - last.station;
    if (EQUAL(cota_xml_attribute(attributes, "staIncrement"), "decreasing"))
        return refuse(stream, "its stations decrease after an equation, which Cota cannot follow");
    if (!(leg.along >= last.along && fabs(leg.station) < 1e9))
        return refuse(stream, "a station equation lacks its stations, or is out of order");
    if (r->open->leg_count == 1 && leg.along == 0)
        return cota_alignment_add_leg(stream->ctx, r->open, leg);
    return leg.along > last.along ? cota_alignment_add_leg(stream->ctx, r->open, leg)
                                  : refuse(stream, "two station equations are at one place");
}

static cota_status begin_element(cota_xml_stream *stream, reader *r, const char *name,
                                 const char **attributes)
{
    const char *type = cota_xml_attribute(attributes, "spiType"),
               *turn = cota_xml_attribute(attributes, "rot");
    if (EQUAL(name, "Chain"))
        return refuse(stream, "it has a chain of points");
    r->kind = choice(name, "Line|Curve|Spiral|IrregularLine");
    if (r->kind == SPIRAL && *type && !EQUAL(type, "clothoid"))
        return refuse(stream, CPLSPrintf("a spiral is of the type %.40s", type));
    if ((r->kind == CURVE || r->kind == SPIRAL) && choice(turn, "cw|ccw") < 0)
        return refuse(stream, "a curve does not say which way it turns");
    r->side = EQUAL(turn, "cw") ? -1 : 1;
    r->length = number(attributes, "length");
    r->radii[0] = number(attributes, r->kind == CURVE ? "radius" : "radiusStart");
    r->radii[1] = number(attributes, "radiusEnd");
    for (int i = 0; i < 3; i++)
        r->places[i] = (cota_xy){NAN, NAN};
    return COTA_OK;
}

static cota_status begin(cota_xml_stream *stream, const char *name, const char **attributes)
{
    reader *r = stream->user;
    stream->keeps_text = r->kind != NO_ELEMENT || EQUAL(name, "CgPoint");
    int place = r->kind == NO_ELEMENT ? -1 : choice(name, "Start|End|Center");
    const char *reference = cota_xml_attribute(attributes, "pntRef");
    uint32_t known =
        place < 0 ? COTA_NONE : cota_dictionary_find(&r->point_names, reference, strlen(reference));
    if (known != COTA_NONE)
        r->places[place] = r->points[known];
    if (choice(name, "Metric|Imperial") >= 0) {
        static const double metres[] = {0, 1, 1e-3, 1e-2, 1e3, 0.3048, 0.3048, 0.0254};
        r->metres =
            metres[1 + choice(cota_xml_attribute(attributes, "linearUnit"),
                              "meter|millimeter|centimeter|kilometer|foot|USSurveyFoot|inch")];
    }
    if (EQUAL(name, "CoordinateSystem"))
        r->epsg = (int)cota_clamp(number(attributes, "epsgCode"), 0, 1e6);
    if (EQUAL(name, "CgPoint"))
        cota_format(r->point_name, sizeof r->point_name, "%s",
                    cota_xml_attribute(attributes, "name"));
    if (EQUAL(name, "Alignment"))
        return begin_alignment(stream, r, attributes);
    if (r->open && EQUAL(name, "StaEquation"))
        return add_equation(stream, r, attributes);
    r->is_in_geometry |= r->open && EQUAL(name, "CoordGeom");
    return r->open && r->is_in_geometry && r->kind == NO_ELEMENT
               ? begin_element(stream, r, name, attributes)
               : COTA_OK;
}

/* Reads a northing and an easting, and moves on past `size` numbers. */
static bool take_place(const char **text, int size, cota_xy *place)
{
    double values[3] = {0};
    for (int i = 0; i < size; i++) {
        *text += strspn(*text, " \t\r\n,");
        size_t length = strcspn(*text, " \t\r\n,");
        if (!cota_text_number(*text, length, &values[i]) ||
            !(fabs(values[i]) <= COTA_MAX_COORDINATE))
            return false;
        *text += length;
    }
    *place = (cota_xy){values[1], values[0]};
    return true;
}

static double apart(cota_xy a, cota_xy b) { return hypot(a.x - b.x, a.y - b.y); }

/* Turns and stretches the element about its start, so that it ends there. */
static void aim(cota_element *e, cota_xy start, cota_xy end)
{
    e->start = (cota_xy){0, 0};
    e->heading = (cota_xy){1, 0};
    cota_xy own = cota_element_at(e, e->length).at, to = {end.x - start.x, end.y - start.y};
    double square = own.x * own.x + own.y * own.y;
    e->start = start;
    e->heading =
        (cota_xy){(to.x * own.x + to.y * own.y) / square, (to.y * own.x - to.x * own.y) / square};
}

static cota_status add_element(cota_xml_stream *stream, reader *r, int kind, cota_xy start,
                               cota_xy end)
{
    cota_element e = {.length = apart(start, end)};
    if (isnan(e.length))
        return refuse(stream, "an element lacks its start or its end");
    if (r->open->count && apart(start, r->last_end) > MISFIT)
        return refuse(stream, CPLSPrintf("an element starts %.3f from the end of the last",
                                         apart(start, r->last_end)));
    r->last_end = end;
    if (e.length <= COTA_SAME_STATION)
        return r->length > MISFIT && kind != IRREGULAR
                   ? refuse(stream, "an element ends where it starts")
                   : COTA_OK;
    if (kind == CURVE) {
        cota_xy c = r->places[CENTRE];
        double radius = isnan(c.x) ? fabs(r->radii[0]) : apart(start, c);
        double turn =
            r->side * (atan2(end.y - c.y, end.x - c.x) - atan2(start.y - c.y, start.x - c.x));
        e.length = isnan(c.x) ? r->length : radius * (turn + (turn < 0 ? 2 * COTA_PI : 0));
        e.curvature[0] = e.curvature[1] = r->side / radius;
    }
    for (int i = 0; kind == SPIRAL && i < 2; i++) /* some write 0 for a straight end */
        e.curvature[i] = fabs(r->radii[i]) > 0 ? r->side / fabs(r->radii[i]) : 0;
    if (kind != IRREGULAR && fabs(e.length - r->length) > MISFIT && kind != SPIRAL)
        return refuse(stream, CPLSPrintf("an element is %.3f long by its points, but says %.3f",
                                         e.length, r->length));
    if (kind != IRREGULAR && (kind == SPIRAL || r->length > 0))
        e.length = r->length;
    bool is_sound =
        e.length > 0 && e.length * (fabs(e.curvature[0]) + fabs(e.curvature[1])) < 8 * COTA_PI;
    if (is_sound)
        aim(&e, start, end);
    if (!is_sound || !(fabs(hypot(e.heading.x, e.heading.y) - 1) * apart(start, end) <= MISFIT))
        return refuse(stream, "the length and the radii of a curve do not fit its ends");
    return cota_alignment_add(stream->ctx, r->open, e);
}

static cota_status remember_point(cota_xml_stream *stream, reader *r, cota_xy place)
{
    uint32_t k = cota_dictionary_add(&r->point_names, r->point_name, strlen(r->point_name));
    if (k == COTA_NONE || !COTA_RESERVE(r->points, r->point_capacity, (size_t)k + 1))
        return cota_fail_memory(stream->ctx, "the alignments");
    r->points[k] = place;
    return COTA_OK;
}

static cota_status end(cota_xml_stream *stream, const char *name)
{
    reader *r = stream->user;
    const char *text = stream->text_size ? stream->text : "";
    cota_xy place = {0};
    if (EQUAL(name, "CgPoint") && *r->point_name && take_place(&text, 2, &place))
        return remember_point(stream, r, place);
    if (!r->open)
        return COTA_OK;
    int kind = r->kind, slot = choice(name, "Start|End|Center"),
        list = choice(name, "PntList2D|PntList3D");
    if (kind != NO_ELEMENT && slot >= 0 && take_place(&text, 2, &place))
        r->places[slot] = place;
    for (; kind == IRREGULAR && list >= 0 && take_place(&text, 2 + list, &place);
         r->places[START] = place)
        if (!isnan(r->places[START].x))
            COTA_TRY(add_element(stream, r, kind, r->places[START], place));
    if (kind != NO_ELEMENT && choice(name, "Line|Curve|Spiral|IrregularLine") == kind) {
        r->kind = NO_ELEMENT;
        return add_element(stream, r, kind, r->places[START], r->places[END]);
    }
    r->is_in_geometry &= !EQUAL(name, "CoordGeom");
    if (!EQUAL(name, "Alignment"))
        return COTA_OK;
    cota_alignment *a = r->open;
    while (a->leg_count > 1 && a->legs[a->leg_count - 1].along >= a->length - COTA_SAME_STATION)
        a->leg_count--; /* no station comes after it */
    if (a->leg_count > 1 && a->legs[1].along == 0)
        memmove(a->legs, a->legs + 1, --a->leg_count * sizeof *a->legs);
    cota_status status = a->count ? COTA_OK : refuse(stream, "it has no line in plan");
    r->open = NULL;
    r->kind = NO_ELEMENT;
    return status;
}

/* The stations stay those of the design, whatever the scale of the other grid. */
static cota_status move(cota_context *ctx, const reader *r)
{
    OGRSpatialReferenceH own = NULL;
    cota_crs_mover *mover = NULL;
    cota_status status = COTA_OK;
    if (r->epsg && r->request->srs)
        status = cota_crs_parse(ctx, "its epsgCode", CPLSPrintf("EPSG:%d", r->epsg), &own);
    if (status == COTA_OK && own)
        status = cota_crs_mover_new(ctx, own, r->request->srs, &mover);
    for (size_t i = 0; status == COTA_OK && mover && i < r->all->count; i++) {
        cota_alignment *a = &r->all->items[i];
        for (cota_element *e = a->elements; status == COTA_OK && e < a->elements + a->count; e++) {
            cota_xy last = cota_element_at(e, e->length).at;
            cota_point ends[] = {{e->start.x, e->start.y, 0}, {last.x, last.y, 0}};
            status = cota_crs_move(ctx, mover, ends, 2);
            aim(e, (cota_xy){ends[0].x, ends[0].y}, (cota_xy){ends[1].x, ends[1].y});
        }
    }
    cota_crs_mover_free(mover);
    if (own)
        OSRRelease(own);
    return status;
}

cota_status cota_landxml_read_alignments(cota_context *ctx, cota_input *input,
                                         const cota_alignment_request *request,
                                         cota_alignments *out)
{
    reader r = {request, out, .kind = NO_ELEMENT};
    cota_xml_stream stream = {ctx, begin, end, &r, .is_quiet = true};
    cota_status status = cota_xml_stream_read(&stream, input, NULL);
    cota_dictionary_free(&r.point_names);
    free(r.points);
    COTA_TRY(status);
    if (!out->count && *r.names)
        return cota_fail(ctx, COTA_ERROR_USAGE, "no alignment \"%s\". Its alignments are: %s.",
                         request->name, r.names);
    if (!out->count)
        return cota_fail(ctx, COTA_ERROR_DATA, "it holds no alignment.\nExport it again with one.");
    if (r.metres > 0 && request->unit_metres > 0 && !cota_like_unit(r.metres, request->unit_metres))
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "its unit of length is not that of the survey.\nExport it in that unit, "
                         "or move the survey into the alignment's CRS with -t_srs.");
    return move(ctx, &r);
}
