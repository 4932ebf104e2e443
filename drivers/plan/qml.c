/* The QGIS styles of contours, bands and labels. */
#include "drivers/plan/style.h"

#include "drivers/plan/palette.h"
#include "drivers/scene/qml.h"

#include <cpl_string.h>

/* More bands than this share their colours, to keep the legend usable. */
#define MOST_CLASSES 64

/* The fields that a layer of lines has; NULL for one that it lacks. */
typedef struct line_fields {
    const char *elev, *is_index, *depression;
    bool is_uphill;
} line_fields;

static void line_symbol(CPLXMLNode *parent, const char *name, cota_colour colour, const char *width)
{
    cota_qml_symbol(parent, name, "line", "SimpleLine",
                    COTA_PAIRS("line_color", cota_qml_colour(colour).text, "line_width", width,
                               "line_width_unit", "MM", "joinstyle", "round", "capstyle", "round"));
}

/* Ticks on the left of the line, which is downhill. */
static void hachure_symbol(CPLXMLNode *parent, const char *name)
{
    CPLXMLNode *layer =
        cota_qml_symbol(parent, name, "line", "HashLine",
                        COTA_PAIRS("interval", "2.5", "hash_length", "0.7", "offset", "-0.35",
                                   "rotate", "1", "placement", "interval"));
    line_symbol(layer, cota_qml_print("@%s@0", name).text, COTA_CONTOUR_COLOUR, "0.15");
}

/* The settings of a text that shows `field`, haloed so that it interrupts its line. */
static CPLXMLNode *label_settings(CPLXMLNode *parent, const char *field,
                                  const char *const *placement, bool is_uphill)
{
    CPLXMLNode *settings = cota_qml_element(parent, "settings", NULL);
    CPLXMLNode *text = cota_qml_element(
        settings, "text-style",
        COTA_PAIRS("fieldName", field, "isExpression", "0", "fontSize", "8", "fontSizeUnit",
                   "Point", "fontWeight", "50", "textOpacity", "1", "multilineHeight", "1",
                   "textColor", cota_qml_colour(COTA_INDEX_COLOUR).text));
    cota_qml_element(text, "text-buffer",
                     COTA_PAIRS("bufferDraw", "1", "bufferSize", "0.7", "bufferSizeUnits", "MM",
                                "bufferColor", "255,255,255,255", "bufferOpacity", "0.85",
                                "bufferJoinStyle", "128"));
    cota_qml_element(settings, "text-format", NULL);
    cota_qml_element(settings, "placement", placement);
    cota_qml_element(
        settings, "rendering",
        COTA_PAIRS("drawLabels", "1", "upsidedownLabels", is_uphill ? "2" : "0", "obstacle", "0"));
    return settings;
}

/* `is_index` and `depression` are Cota's own names, which need no quoting. */
static void draw_lines(CPLXMLNode *style, const line_fields *fields)
{
    CPLXMLNode *renderer =
        cota_qml_element(style, "renderer-v2", COTA_PAIRS("type", "RuleRenderer"));
    CPLXMLNode *rules = cota_qml_element(renderer, "rules", COTA_PAIRS("key", "rules"));
    CPLXMLNode *symbols = cota_qml_element(renderer, "symbols", NULL);
    if (fields->is_index) {
        cota_qml_rule(rules, "index", "Index contour", fields->is_index);
        line_symbol(symbols, "index", COTA_INDEX_COLOUR, "0.4");
    }
    cota_qml_rule(rules, "contour", "Contour",
                  fields->is_index ? cota_qml_print("NOT %s", fields->is_index).text : NULL);
    line_symbol(symbols, "contour", COTA_CONTOUR_COLOUR, "0.15");
    if (fields->depression) {
        cota_qml_rule(rules, "depression", "Depression", fields->depression);
        hachure_symbol(symbols, "depression");
    }
}

/* Text follows the reversed line, so that its top is uphill unless QGIS turns it upright. */
static void label_lines(CPLXMLNode *style, const line_fields *fields)
{
    CPLXMLNode *labeling = cota_qml_element(style, "labeling", COTA_PAIRS("type", "rule-based"));
    CPLXMLNode *rule =
        cota_qml_element(cota_qml_element(labeling, "rules", COTA_PAIRS("key", "rules")), "rule",
                         COTA_PAIRS("key", "heights", "description", "Heights",
                                    fields->is_index ? "filter" : NULL, fields->is_index));
    label_settings(rule, fields->elev,
                   COTA_PAIRS("placement", "3", "placementFlags", "1", "layerType", "LineGeometry",
                              "repeatDistance", "90", "repeatDistanceUnits", "MM",
                              "maxCurvedCharAngleIn", "20", "maxCurvedCharAngleOut", "-20",
                              "priority", "4", "geometryGeneratorEnabled", "1",
                              "geometryGeneratorType", "LineGeometry", "geometryGenerator",
                              "reverse($geometry)"),
                   fields->is_uphill);
}

static char *style_lines(const line_fields *fields)
{
    CPLXMLNode *style = cota_qml_begin(fields->elev);
    draw_lines(style, fields);
    if (fields->elev)
        label_lines(style, fields);
    return cota_qml_end(style);
}

/* QGIS gives a value to the first class that holds it, ends included, so a band's top finds it. */
static void classify_bands(CPLXMLNode *style, const cota_plan *plan, const char *elev_max)
{
    CPLXMLNode *renderer = cota_qml_element(
        style, "renderer-v2", COTA_PAIRS("type", "graduatedSymbol", "attr", elev_max));
    CPLXMLNode *ranges = cota_qml_element(renderer, "ranges", NULL);
    CPLXMLNode *symbols = cota_qml_element(renderer, "symbols", NULL);
    cota_band_span span = cota_plan_band_span(plan);
    uint32_t end = span.first + span.count, step = (span.count + MOST_CLASSES - 1) / MOST_CLASSES;
    for (uint32_t first = span.first; first < end; first += step) {
        uint32_t last = first + step < end ? first + step - 1 : end - 1;
        double low, high, unused;
        cota_plan_band_range(plan, first, &low, &unused);
        cota_plan_band_range(plan, last, &unused, &high);
        cota_qml_word name = cota_qml_print("%u", first);
        cota_qml_element(ranges, "range",
                         COTA_PAIRS("symbol", name.text, "render", "true", "lower",
                                    cota_qml_print("%.17g", low).text, "upper",
                                    cota_qml_print("%.17g", high).text, "label",
                                    cota_qml_print("%.7g to %.7g", low, high).text));
        cota_qml_fill(symbols, name.text,
                      cota_band_colour(CSLFetchNameValue(plan->metadata, "COTA_BASE")
                                           ? COTA_PALETTE_CUT_FILL
                                           : COTA_PALETTE_LAND,
                                       span, (first + last) / 2));
    }
}

/* One colour for all if `elev_max` is NULL. */
static char *style_bands(const cota_plan *plan, const char *elev_max)
{
    CPLXMLNode *style = cota_qml_begin(false);
    if (elev_max) {
        classify_bands(style, plan, elev_max);
    } else {
        CPLXMLNode *renderer =
            cota_qml_element(style, "renderer-v2", COTA_PAIRS("type", "singleSymbol"));
        cota_colour fill = cota_band_colour(COTA_PALETTE_LAND, (cota_band_span){0, 1}, 0);
        cota_qml_symbol(cota_qml_element(renderer, "symbols", NULL), "0", "fill", "SimpleFill",
                        COTA_PAIRS("color", cota_qml_colour(fill).text, "outline_color",
                                   cota_qml_colour(COTA_CONTOUR_COLOUR).text, "outline_width",
                                   "0.15"));
    }
    return cota_qml_end(style);
}

static char *style_labels(bool is_uphill)
{
    CPLXMLNode *style = cota_qml_begin(true);
    cota_qml_element(style, "renderer-v2", COTA_PAIRS("type", "nullSymbol"));
    CPLXMLNode *settings =
        label_settings(cota_qml_element(style, "labeling", COTA_PAIRS("type", "simple")), "elev",
                       COTA_PAIRS("placement", "1", "quadOffset", "4", "layerType", "PointGeometry",
                                  "priority", "8"),
                       is_uphill);
    /* QGIS turns labels clockwise. */
    cota_qml_define(settings, COTA_PAIRS("LabelRotation", "-\"angle\""));
    return cota_qml_end(style);
}

static const char *field_if_present(OGRLayerH layer, const char *name)
{
    return name && OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), name) >= 0 ? name : NULL;
}

static char *style_of(OGRLayerH layer, const cota_plan *plan, const cota_plan_layout *layout)
{
    if (layout->bands)
        return style_bands(plan, field_if_present(layer, layout->elev_max));
    return style_lines(
        &(line_fields){field_if_present(layer, layout->elev), field_if_present(layer, "is_index"),
                       field_if_present(layer, "depression"), layout->uphill_labels});
}

cota_status cota_style_store(cota_context *ctx, GDALDatasetH geopackage, const cota_plan *plan,
                             const cota_plan_layout *layout)
{
    OGRLayerH contours = GDALDatasetGetLayerByName(geopackage, layout->layer), table;
    OGRLayerH labels = layout->labels ? GDALDatasetGetLayerByName(geopackage, "labels") : NULL;
    COTA_TRY(cota_qml_open_table(ctx, geopackage, &table));
    if (table && contours)
        COTA_TRY(cota_qml_store(ctx, table, contours, style_of(contours, plan, layout)));
    return table && labels ? cota_qml_store(ctx, table, labels, style_labels(layout->uphill_labels))
                           : COTA_OK;
}
