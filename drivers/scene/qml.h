/* QGIS layer styles, in the form that 3.22 and later read. They are built as XML trees, so a user's
 * words can only ever be an attribute's value. */
#ifndef COTA_DRIVERS_SCENE_QML_H
#define COTA_DRIVERS_SCENE_QML_H

#include "drivers/scene/scene.h"

#include <cpl_minixml.h>
#include <gdal.h>

/* Names and values in turn. */
#define COTA_PAIRS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct cota_qml_word {
    char text[80];
} cota_qml_word;

cota_qml_word cota_qml_print(const char *format, ...) COTA_PRINTF(1, 2);
cota_qml_word cota_qml_colour(cota_colour colour);

CPLXMLNode *cota_qml_begin(bool has_labels);
/* Destroys the tree, and gives its text for the caller to CPLFree(). */
char *cota_qml_end(CPLXMLNode *style);

CPLXMLNode *cota_qml_element(CPLXMLNode *parent, const char *name, const char *const *attributes);

/* Adds a symbol of one layer, and gives that layer. */
CPLXMLNode *cota_qml_symbol(CPLXMLNode *parent, const char *name, const char *type,
                            const char *kind, const char *const *options);

/* The outline has the fill's colour, and hides the seams that smoothing leaves between areas. */
void cota_qml_fill(CPLXMLNode *parent, const char *name, cota_colour colour);

/* `key` also names the rule's symbol. `filter` may be NULL. */
void cota_qml_rule(CPLXMLNode *rules, const char *key, const char *label, const char *filter);

/* Lets expressions set properties of a label. */
void cota_qml_define(CPLXMLNode *settings, const char *const *expressions);

/* gpkg_style.c: the style of a table as gpkg.c writes it. */
char *cota_qml_of_table(const cota_scene *scene, const char *table);

/* layer_styles.c: a GeoPackage's table of styles. `*out` is NULL, after a warning, if another table
 * has its name. */
cota_status cota_qml_open_table(cota_context *ctx, GDALDatasetH geopackage, OGRLayerH *out);

/* Takes `qml`. It becomes the layer's default, unless the user has chosen another. */
cota_status cota_qml_store(cota_context *ctx, OGRLayerH table, OGRLayerH layer, char *qml);

#endif
