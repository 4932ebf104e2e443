#include "drivers/scene/qml.h"

cota_qml_word cota_qml_print(const char *format, ...)
{
    cota_qml_word printed;
    va_list args;
    va_start(args, format);
    cota_vformat(printed.text, sizeof printed.text, format, args);
    va_end(args);
    return printed;
}

cota_qml_word cota_qml_colour(cota_colour colour)
{
    return cota_qml_print("%d,%d,%d,255", colour.red, colour.green, colour.blue);
}

CPLXMLNode *cota_qml_element(CPLXMLNode *parent, const char *name, const char *const *attributes)
{
    CPLXMLNode *node = CPLCreateXMLNode(parent, CXT_Element, name);
    for (; attributes && *attributes; attributes += 2)
        CPLAddXMLAttributeAndValue(node, attributes[0], attributes[1]);
    return node;
}

static CPLXMLNode *option_map(CPLXMLNode *parent, const char *name, const char *const *options)
{
    CPLXMLNode *map =
        cota_qml_element(parent, "Option", COTA_PAIRS("type", "Map", name ? "name" : NULL, name));
    for (; options && *options; options += 2)
        cota_qml_element(map, "Option",
                         COTA_PAIRS("type", "QString", "name", options[0], "value", options[1]));
    return map;
}

void cota_qml_define(CPLXMLNode *settings, const char *const *expressions)
{
    CPLXMLNode *collection = option_map(cota_qml_element(settings, "dd_properties", NULL), NULL,
                                        COTA_PAIRS("type", "collection"));
    CPLXMLNode *properties = option_map(collection, "properties", NULL);
    for (; *expressions; expressions += 2)
        option_map(properties, expressions[0],
                   COTA_PAIRS("active", "true", "type", "3", "expression", expressions[1]));
}

CPLXMLNode *cota_qml_symbol(CPLXMLNode *parent, const char *name, const char *type,
                            const char *kind, const char *const *options)
{
    CPLXMLNode *node =
        cota_qml_element(parent, "symbol", COTA_PAIRS("name", name, "type", type, "alpha", "1"));
    CPLXMLNode *layer = cota_qml_element(node, "layer", COTA_PAIRS("class", kind, "enabled", "1"));
    option_map(layer, NULL, options);
    return layer;
}

void cota_qml_fill(CPLXMLNode *parent, const char *name, cota_colour colour)
{
    cota_qml_word rgb = cota_qml_colour(colour);
    cota_qml_symbol(parent, name, "fill", "SimpleFill",
                    COTA_PAIRS("color", rgb.text, "outline_color", rgb.text, "outline_width", "0"));
}

CPLXMLNode *cota_qml_begin(bool has_labels)
{
    return cota_qml_element(NULL, "qgis",
                            COTA_PAIRS("version", "3.22.0", "styleCategories", "Symbology|Labeling",
                                       "labelsEnabled", has_labels ? "1" : "0"));
}

char *cota_qml_end(CPLXMLNode *style)
{
    char *text = CPLSerializeXMLTree(style);
    CPLDestroyXMLNode(style);
    return text;
}

void cota_qml_rule(CPLXMLNode *rules, const char *key, const char *label, const char *filter)
{
    cota_qml_element(
        rules, "rule",
        COTA_PAIRS("key", key, "symbol", key, "label", label, filter ? "filter" : NULL, filter));
}
