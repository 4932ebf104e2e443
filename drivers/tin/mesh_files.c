/* The text formats that Cota writes a triangulation in: SMS's 2DM, DXF and LandXML 1.2. */
#include "core/base/memory.h"
#include "core/surface/params.h"
#include "drivers/crs/heights.h"
#include "drivers/dxf/drawing.h"
#include "drivers/tin/tin.h"
#include "drivers/write/text_file.h"

#include <cpl_string.h>
#include <cpl_vsi.h>
#include <time.h>

enum { PROGRESS_ROWS = 16384, ROW_BYTES = 512 };

typedef struct {
    cota_context *ctx;
    const cota_tin *tin;
    cota_text_file *file;
    size_t rows; /* points and faces so far */
    char row[ROW_BYTES];
    size_t length;
    bool x_is_north; /* or south */
} writer;

static void put_text(writer *w, const char *text)
{
    size_t length = strlen(text);
    memcpy(w->row + w->length, text, length);
    w->length += length;
}

/* The digits of `value`, with a point before the last `decimals` of them. */
static void put_digits(writer *w, uint64_t value, int decimals)
{
    char digits[24];
    int count = 0;
    for (; value || count <= decimals; value /= 10)
        digits[count++] = (char)('0' + value % 10);
    while (count-- > 0) {
        w->row[w->length++] = digits[count];
        if (count == decimals && decimals)
            w->row[w->length++] = '.';
    }
}

/* Reads back as the same bits. A surveyed number has few decimals, and so needs no printf. */
static void put_number(writer *w, double value)
{
    double scale = 1;
    for (int decimals = 0; decimals <= 9 && fabs(value) * scale < 1e15; decimals++) {
        double digits = nearbyint(fabs(value) * scale);
        if (digits / scale == fabs(value)) {
            put_text(w, value < 0 ? "-" : "");
            put_digits(w, (uint64_t)digits, decimals);
            return;
        }
        scale *= 10;
    }
    char text[32];
    cota_format_number(text, value);
    put_text(w, text);
}

static void put_three(writer *w, double first, double second, double third)
{
    put_number(w, first);
    put_text(w, " ");
    put_number(w, second);
    put_text(w, " ");
    put_number(w, third);
}

/* Points are counted from 1. */
static void put_corners(writer *w, size_t face)
{
    for (size_t i = 0; i < 3; i++) {
        put_text(w, i ? " " : "");
        put_digits(w, w->tin->faces[3 * face + i] + 1, 0);
    }
}

static cota_status end_row(writer *w, const char *end)
{
    put_text(w, end);
    cota_text_file_write(w->file, w->row, w->length);
    w->length = 0;
    if (++w->rows % PROGRESS_ROWS)
        return COTA_OK;
    return cota_progress(w->ctx,
                         (double)w->rows / (double)(w->tin->point_count + w->tin->face_count));
}

static cota_status write_2dm(writer *w)
{
    cota_text_file_print(w->file, "MESH2D\nNUM_MATERIALS_PER_ELEM 1\n");
    for (size_t i = 0; i < w->tin->face_count; i++) {
        put_text(w, "E3T ");
        put_digits(w, i + 1, 0);
        put_text(w, " ");
        put_corners(w, i);
        COTA_TRY(end_row(w, " 1\n"));
    }
    for (size_t i = 0; i < w->tin->point_count; i++) {
        const cota_point *point = &w->tin->points[i];
        put_text(w, "ND ");
        put_digits(w, i + 1, 0);
        put_text(w, " ");
        put_three(w, point->x, point->y, point->z);
        COTA_TRY(end_row(w, "\n"));
    }
    return COTA_OK;
}

cota_status cota_tin_write_2dm(cota_context *ctx, const cota_tin *tin, const cota_tin_label *label,
                               const cota_target *target)
{
    writer w = {ctx, tin};
    cota_status status = cota_text_file_begin(ctx, target, &w.file);
    if (status == COTA_OK)
        status = write_2dm(&w);
    if (status == COTA_OK && label->srs)
        cota_inform(ctx, "%s: 2DM has no place for a CRS; the mesh is in %s", target->path,
                    cota_crs_name(label->srs));
    return cota_text_file_end(ctx, w.file, status);
}

/* A 3DFACE has four corners, so a triangle repeats its last. Groups 1k, 2k and 3k hold corner k. */
static cota_status write_dxf_face(writer *w, const uint32_t *face, const char *layer)
{
    put_text(w, "0\n3DFACE\n8\n");
    put_text(w, layer);
    for (unsigned corner = 0; corner < 4; corner++) {
        const cota_point *point = &w->tin->points[face[corner < 3 ? corner : 2]];
        const double values[3] = {point->x, point->y, point->z};
        for (unsigned axis = 0; axis < 3; axis++) {
            put_text(w, "\n");
            put_digits(w, 10 * (axis + 1) + corner, 0);
            put_text(w, "\n");
            put_number(w, values[axis]);
        }
    }
    return end_row(w, "\n");
}

static void write_dxf_opening(writer *w, const cota_tin_label *label)
{
    cota_unit plan =
        label->srs ? cota_unit_of_crs(label->srs) : cota_unit_named(label->length_unit);
    cota_unit height = cota_unit_named(label->z_unit);
    int code = cota_drawing_unit_code(plan.metres);
    if (plan.name && height.name && !cota_like_unit(plan.metres, height.metres)) {
        cota_warn(w->ctx,
                  "a drawing has one unit, so it cannot say that x and y are in the %s and the "
                  "heights in the %s.",
                  plan.name, height.name);
        code = 0;
    }
    cota_text_file_print(w->file, "999\nCota\n");
    if (code)
        cota_text_file_print(w->file, "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n%d\n0\nENDSEC\n",
                             code);
    cota_text_file_print(w->file, "0\nSECTION\n2\nENTITIES\n");
}

/* GDAL would write hatches, which are flat. */
cota_status cota_tin_write_dxf(cota_context *ctx, const cota_tin *tin, const cota_tin_label *label,
                               const cota_target *target)
{
    static const char allowed[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789$-_";
    char layer[32];
    cota_format(layer, sizeof layer, "%s", *label->name ? label->name : "0");
    for (char *p = layer; *(p += strspn(p, allowed));)
        *p = '_';
    writer w = {ctx, tin};
    cota_status status = cota_text_file_begin(ctx, target, &w.file);
    if (status == COTA_OK)
        write_dxf_opening(&w, label);
    for (size_t i = 0; status == COTA_OK && i < tin->face_count; i++)
        status = write_dxf_face(&w, tin->faces + 3 * i, layer);
    if (status == COTA_OK)
        cota_text_file_print(w.file, "0\nENDSEC\n0\nEOF\n");
    return cota_text_file_end(ctx, w.file, status);
}

static void print_attribute(writer *w, const char *name, const char *value)
{
    char *plain = CPLIsUTF8(value, -1) ? CPLStrdup(value) : CPLForceToASCII(value, -1, '?');
    char *escaped = CPLEscapeString(plain, -1, CPLES_XML);
    cota_text_file_print(w->file, " %s=\"%s\"", name, escaped);
    CPLFree(escaped);
    CPLFree(plain);
}

/* LandXML's words for a unit of x and y, and for one of heights; NULL where it has none. */
typedef struct {
    const char *unit, *linear, *elevation;
    bool is_metric;
} landxml_unit;

static const landxml_unit *landxml_unit_of(const char *unit)
{
    static const landxml_unit units[] = {{"metre", "meter", "meter", true},
                                         {"millimetre", "millimeter", NULL, true},
                                         {"centimetre", "centimeter", NULL, true},
                                         {"kilometre", "kilometer", "kilometer", true},
                                         {"foot", "foot", "feet", false},
                                         {"US survey foot", "USSurveyFoot", "feet", false},
                                         {"inch", "inch", NULL, false},
                                         {"mile", "mile", "miles", false}};
    for (size_t i = 0; unit && i < COTA_COUNT(units); i++)
        if (EQUAL(unit, units[i].unit))
            return &units[i];
    return NULL;
}

/* The format requires a unit. It is the source's own, else that of the CRS, else that of the
 * heights, else the metre. */
static cota_status choose_unit(cota_context *ctx, const cota_tin_label *label,
                               const landxml_unit **out)
{
    char *crs_unit = NULL;
    const char *unit = *label->length_unit ? label->length_unit : label->z_unit;
    if (label->srs && !*label->length_unit) {
        unit = cota_unit_of_length(OSRGetLinearUnits(label->srs, &crs_unit));
        unit = unit ? unit : crs_unit;
    } else if (!*unit) {
        cota_inform(
            ctx, "LandXML needs a unit and none is known, so it says metres; -a_srs sets another");
        unit = "metre";
    }
    /* The old national feet differ from the foot by a few millionths. */
    *out = landxml_unit_of(unit && !landxml_unit_of(unit) && strstr(unit, "foot") ? "foot" : unit);
    return *out ? COTA_OK
                : cota_fail(
                      ctx, COTA_ERROR_USAGE,
                      "LandXML has no word for the unit %s.\nGive a CRS in metres or feet with %s.",
                      unit ? unit : "of this CRS", label->srs ? "-t_srs" : "-a_srs");
}

static cota_status write_units(writer *w, const cota_tin_label *label)
{
    const landxml_unit *unit, *heights = landxml_unit_of(label->z_unit);
    COTA_TRY(choose_unit(w->ctx, label, &unit));
    cota_text_file_print(w->file, "  <Units>\n    <%s linearUnit=\"%s\" %s",
                         unit->is_metric ? "Metric" : "Imperial", unit->linear,
                         unit->is_metric
                             ? "areaUnit=\"squareMeter\" volumeUnit=\"cubicMeter\" "
                               "temperatureUnit=\"celsius\" pressureUnit=\"milliBars\""
                             : "areaUnit=\"squareFoot\" volumeUnit=\"cubicYard\" "
                               "temperatureUnit=\"fahrenheit\" pressureUnit=\"inchHG\"");
    double factor = cota_unit_metres(label->z_unit) / cota_unit_metres(unit->unit);
    if (factor > 0 && fabs(factor - 1) > 1e-5) {
        if (!heights || !heights->elevation)
            return cota_fail(w->ctx, COTA_ERROR_USAGE,
                             "LandXML cannot say that the unit of heights is the %s when that of x "
                             "and y is the %s.\nConvert them with -z_multiply %.12g.",
                             label->z_unit, unit->unit, factor);
        print_attribute(w, "elevationUnit", heights->elevation);
        cota_warn(w->ctx,
                  "the heights' unit, the %s, is not that of x and y, and many programs that read "
                  "LandXML assume that it is.\nConvert them with -z_multiply %.12g.",
                  label->z_unit, factor);
    }
    cota_text_file_print(w->file, "/>\n  </Units>\n");
    return COTA_OK;
}

static void write_crs(writer *w, OGRSpatialReferenceH srs)
{
    const char *node = OSRIsCompound(srs) ? "PROJCS" : NULL;
    const char *authority = OSRGetAuthorityName(srs, node), *code = OSRGetAuthorityCode(srs, node);
    char *wkt = NULL;
    cota_text_file_print(w->file, "  <CoordinateSystem");
    print_attribute(w, "name", cota_crs_name(srs));
    if (authority && code && EQUAL(authority, "EPSG"))
        print_attribute(w, "epsgCode", code);
    if (OSRExportToWkt(srs, &wkt) == OGRERR_NONE)
        print_attribute(w, "ogcWktCode", wkt);
    CPLFree(wkt);
    cota_text_file_print(w->file, "/>\n");
}

static cota_status write_opening(writer *w, const cota_tin_label *label)
{
    struct tm now;
    time_t seconds = time(NULL);
    VSIGMTime(&seconds, &now);
    cota_text_file_print(
        w->file,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<LandXML xmlns=\"http://www.landxml.org/schema/LandXML-1.2\" version=\"1.2\" "
        "date=\"%04d-%02d-%02d\" time=\"%02d:%02d:%02d\">\n",
        now.tm_year + 1900, now.tm_mon + 1, now.tm_mday, now.tm_hour, now.tm_min, now.tm_sec);
    COTA_TRY(write_units(w, label));
    if (label->srs)
        write_crs(w, label->srs);
    cota_text_file_print(
        w->file, "  <Application name=\"Cota\" version=\"%s\"/>\n  <Surfaces>\n    <Surface",
        COTA_VERSION);
    print_attribute(w, "name", label->name);
    cota_text_file_print(w->file, ">\n");
    return COTA_OK;
}

static void put_north_first(writer *w, const cota_point *p)
{
    put_three(w, w->x_is_north ? p->x : p->y, w->x_is_north ? p->y : p->x, p->z);
}

static cota_status write_breaklines(writer *w, const cota_lines *lines)
{
    cota_text_file_print(w->file, "      <SourceData>\n        <Breaklines>\n");
    for (size_t line = 0; line < lines->count; line++) {
        put_text(w, "          <Breakline brkType=\"standard\"><PntList3D>");
        for (size_t i = lines->starts[line]; i < lines->starts[line + 1]; i++) {
            put_north_first(w, &lines->points[i]);
            COTA_TRY(
                end_row(w, i + 1 < lines->starts[line + 1] ? " " : "</PntList3D></Breakline>\n"));
        }
    }
    cota_text_file_print(w->file, "        </Breaklines>\n      </SourceData>\n");
    return COTA_OK;
}

static cota_status write_landxml(writer *w, const cota_tin_label *label)
{
    COTA_TRY(write_opening(w, label));
    if (w->tin->creases.count)
        COTA_TRY(write_breaklines(w, &w->tin->creases));
    cota_text_file_print(w->file, "      <Definition surfType=\"TIN\">\n        <Pnts>\n");
    for (size_t i = 0; i < w->tin->point_count; i++) {
        const cota_point *point = &w->tin->points[i];
        put_text(w, "          <P id=\"");
        put_digits(w, i + 1, 0);
        put_text(w, "\">");
        put_north_first(w, point);
        COTA_TRY(end_row(w, "</P>\n"));
    }
    cota_text_file_print(w->file, "        </Pnts>\n        <Faces>\n");
    for (size_t i = 0; i < w->tin->face_count; i++) {
        put_text(w, "          <F>");
        put_corners(w, i);
        COTA_TRY(end_row(w, "</F>\n"));
    }
    cota_text_file_print(
        w->file,
        "        </Faces>\n      </Definition>\n    </Surface>\n  </Surfaces>\n</LandXML>\n");
    return COTA_OK;
}

cota_status cota_tin_write_landxml(cota_context *ctx, const cota_tin *tin,
                                   const cota_tin_label *label, const cota_target *target)
{
    writer w = {ctx, tin, .x_is_north = cota_crs_has_x_along_meridian(label->srs)};
    cota_status status = cota_text_file_begin(ctx, target, &w.file);
    if (status == COTA_OK)
        status = write_landxml(&w, label);
    return cota_text_file_end(ctx, w.file, status);
}
