/* A scene's layers as QGIS styles. Text and symbols are sized on the ground, as in CAD, so that
 * they keep clear of each other at every zoom. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/scene/qml.h"

#include <cpl_string.h>
#include <string.h>

/* The width of a symbol's picture, in its radii. */
#define PICTURE 3.0

static void add_line(CPLXMLNode *symbols, const char *key, const cota_scene_layer *layer)
{
    const cota_dash_pattern *dash = &cota_dash_patterns[layer->dash];
    char lengths[80] = "";
    for (int i = 0; i < dash->count; i++)
        cota_text_append(lengths, sizeof lengths, "%s%g", i ? ";" : "", dash->lengths[i]);
    cota_qml_symbol(symbols, key, layer->shape == COTA_SHAPE_FACE ? "fill" : "line", "SimpleLine",
                    COTA_PAIRS("line_color", cota_qml_colour(layer->colour).text, "line_width",
                               cota_qml_print("%.3g", layer->width).text, "line_width_unit",
                               "Point", "joinstyle", "round", "capstyle", "flat", "use_custom_dash",
                               dash->count ? "1" : "0", "customdash", lengths, "customdash_unit",
                               "Point"));
}

/* The symbol as a picture that the style itself holds, for the caller to CPLFree(). */
static char *picture_of(const cota_scene_layer *layer, double radius)
{
    char svg[8192];
    cota_qml_word colour =
        cota_qml_print("#%02x%02x%02x", layer->colour.red, layer->colour.green, layer->colour.blue);
    cota_format(svg, sizeof svg,
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='%g %g %g %g'>"
                "<g stroke='%s' stroke-width='%g' stroke-linejoin='round'>",
                -50 * PICTURE, -50 * PICTURE, 100 * PICTURE, 100 * PICTURE, colour.text,
                100 * layer->width / radius);
    if (layer->symbol == COTA_SYMBOL_DOT)
        cota_text_append(svg, sizeof svg, "<circle r='100' fill='%s'/>", colour.text);
    for (const cota_stroke *s = cota_symbol_shapes[layer->symbol].strokes; s->count; s++) {
        cota_xy xy[COTA_MOST_STROKE_POINTS];
        cota_text_append(svg, sizeof svg, "<path fill='%s' d='M",
                         s->is_filled ? colour.text : "none");
        for (int i = 0, count = cota_stroke_flatten(s, xy); i < count; i++)
            cota_text_append(svg, sizeof svg, " %.0f %.0f", 100 * xy[i].x, -100 * xy[i].y);
        cota_text_append(svg, sizeof svg, "'/>");
    }
    cota_text_append(svg, sizeof svg, "</g></svg>");
    char *encoded = CPLBase64Encode((int)strlen(svg), (const GByte *)svg);
    cota_format(svg, sizeof svg, "base64:%s", encoded);
    CPLFree(encoded);
    return CPLStrdup(svg);
}

static void add_marker(CPLXMLNode *symbols, const char *key, const cota_scene *scene,
                       const cota_scene_item *item)
{
    char *picture = picture_of(&scene->layers[item->layer], item->size);
    cota_qml_symbol(
        symbols, key, "marker", "SvgMarker",
        COTA_PAIRS("name", picture, "size",
                   cota_qml_print("%.6g", PICTURE * item->size / scene->view.scale).text,
                   "size_unit", "MapUnit", "angle",
                   cota_qml_print("%.3f", -cota_scene_ground_angle(scene, 0)).text));
    CPLFree(picture);
}

/* QGIS turns labels clockwise. */
static void add_labels(CPLXMLNode *rule, const cota_scene *scene, const cota_scene_layer *layer)
{
    CPLXMLNode *settings = cota_qml_element(rule, "settings", NULL);
    CPLXMLNode *text = cota_qml_element(
        settings, "text-style",
        COTA_PAIRS("fieldName", "text", "isExpression", "0", "fontSize", "1", "fontSizeUnit",
                   "MapUnit", "fontWeight", layer->is_bold ? "75" : "50", "textOpacity", "1",
                   "multilineHeight", "1", "textColor", cota_qml_colour(layer->colour).text));
    cota_qml_element(
        text, "text-buffer",
        COTA_PAIRS("bufferDraw", layer->has_halo || layer->is_mask ? "1" : "0", "bufferSize",
                   cota_qml_print("%.6g", (layer->is_mask ? 1.8 : 0.6) / scene->view.scale).text,
                   "bufferSizeUnits", "MapUnit", "bufferColor", "255,255,255,255", "bufferOpacity",
                   "0.9", "bufferJoinStyle", "128"));
    cota_qml_element(settings, "text-format", NULL);
    cota_qml_element(settings, "placement",
                     COTA_PAIRS("placement", "1", "quadOffset", "4", "layerType", "PointGeometry",
                                "overlapHandling", "AllowOverlapAtNoCost"));
    cota_qml_element(
        settings, "rendering",
        COTA_PAIRS("drawLabels", "1", "displayAll", "1", "upsidedownLabels", "2", "obstacle", "0"));
    cota_qml_define(settings,
                    COTA_PAIRS("LabelRotation", "-\"angle\"", "Size", "\"size\"", "PositionX", "$x",
                               "PositionY", "$y", "Hali", "\"align\"", "Vali", "'Half'"));
}

/* One rule for each of the scene's layers, as its first item shows it. */
static void add_rule(CPLXMLNode *rules, CPLXMLNode *symbols, const cota_scene *scene,
                     const cota_scene_item *item)
{
    const cota_scene_layer *layer = &scene->layers[item->layer];
    cota_qml_word key = cota_qml_print("%u", item->layer),
                  filter = cota_qml_print("\"style\" = %u", item->layer);
    if (layer->shape == COTA_SHAPE_TEXT) {
        add_labels(cota_qml_element(rules, "rule",
                                    COTA_PAIRS("key", key.text, "description", layer->name,
                                               "filter", filter.text)),
                   scene, layer);
        return;
    }
    cota_qml_rule(rules, key.text, layer->legend ? layer->legend : layer->name, filter.text);
    if (layer->shape == COTA_SHAPE_AREA)
        cota_qml_fill(symbols, key.text, layer->colour);
    else if (layer->shape == COTA_SHAPE_SYMBOL)
        add_marker(symbols, key.text, scene, item);
    else
        add_line(symbols, key.text, layer);
}

char *cota_qml_of_table(const cota_scene *scene, const char *table)
{
    CPLXMLNode *style = NULL, *rules = NULL, *symbols = NULL;
    bool *is_seen = CPLCalloc(scene->layer_count, sizeof *is_seen);
    for (const cota_scene_item *item = scene->items; item < scene->items + scene->item_count;
         item++) {
        const cota_scene_layer *layer = &scene->layers[item->layer];
        if (is_seen[item->layer] || layer->is_off || strcmp(layer->table, table) != 0)
            continue;
        is_seen[item->layer] = true;
        if (!style) {
            bool is_text = layer->shape == COTA_SHAPE_TEXT;
            style = cota_qml_begin(is_text);
            CPLXMLNode *renderer = cota_qml_element(
                style, "renderer-v2", COTA_PAIRS("type", is_text ? "nullSymbol" : "RuleRenderer"));
            rules = cota_qml_element(
                is_text ? cota_qml_element(style, "labeling", COTA_PAIRS("type", "rule-based"))
                        : renderer,
                "rules", COTA_PAIRS("key", "rules"));
            symbols = cota_qml_element(renderer, "symbols", NULL);
        }
        add_rule(rules, symbols, scene, item);
    }
    CPLFree(is_seen);
    return cota_qml_end(style);
}
