/* A scene as OGR layers in a GeoPackage, each with its style for QGIS. */
#include "core/base/memory.h"
#include "drivers/scene/back_end.h"
#include "drivers/scene/qml.h"
#include "drivers/write/vector_file.h"

#include <string.h>

enum { PROGRESS_STEP = 256 };

/* Every table has the first four. `style` is the number of the scene's layer. */
enum { LAYER, KIND, STYLE, ELEV, OWN, NUMBER = OWN, DESCRIPTION, TEXT = OWN, SIZE, ANGLE, ALIGN };
#define SHARED_FIELDS                                                                              \
    {"layer", OFTString}, {"kind", OFTString}, {"style", OFTInteger}, { "elev", OFTReal }

static const struct table_form {
    OGRwkbGeometryType geometry;
    int field_count;
    cota_field fields[ALIGN + 1];
} forms[] = {
    [COTA_SHAPE_LINE] = {wkbLineString25D, OWN, {SHARED_FIELDS}},
    [COTA_SHAPE_FACE] = {wkbPolygon25D, OWN, {SHARED_FIELDS}},
    [COTA_SHAPE_AREA] = {wkbPolygon25D, OWN, {SHARED_FIELDS}},
    [COTA_SHAPE_SYMBOL] = {wkbPoint25D,
                           DESCRIPTION + 1,
                           {SHARED_FIELDS, {"number", OFTString}, {"description", OFTString}}},
    [COTA_SHAPE_TEXT] = {wkbPoint25D,
                         ALIGN + 1,
                         {SHARED_FIELDS,
                          {"text", OFTString},
                          {"size", OFTReal},
                          {"angle", OFTReal},
                          {"align", OFTString}}}};

static OGRGeometryH vertices_as(OGRwkbGeometryType type, const cota_scene *scene,
                                const cota_scene_item *item)
{
    OGRGeometryH geometry = OGR_G_CreateGeometry(type);
    for (size_t i = item->vertices.count; i-- > 0;) {
        cota_point at = cota_scene_on_ground(scene, item, i);
        OGR_G_SetPoint(geometry, (int)i, at.x, at.y, isnan(at.z) ? 0 : at.z);
    }
    return geometry;
}

static OGRGeometryH geometry_of(const cota_scene *scene, const cota_scene_item *item)
{
    OGRwkbGeometryType type = forms[scene->layers[item->layer].shape].geometry;
    if (type != wkbPolygon25D)
        return vertices_as(type, scene, item);
    OGRGeometryH polygon = OGR_G_CreateGeometry(type);
    do
        OGR_G_AddGeometryDirectly(polygon, vertices_as(wkbLinearRing, scene, item));
    while (++item < scene->items + scene->item_count && item->is_hole);
    return polygon;
}

static void fill_feature(const cota_scene *scene, const cota_scene_item *item, OGRFeatureH feature)
{
    static const char *const alignments[] = {"Left", "Center", "Right"};
    const cota_scene_layer *layer = &scene->layers[item->layer];
    OGR_F_SetGeometryDirectly(feature, geometry_of(scene, item));
    OGR_F_SetFieldString(feature, LAYER, layer->name);
    if (layer->legend)
        OGR_F_SetFieldString(feature, KIND, layer->legend);
    OGR_F_SetFieldInteger(feature, STYLE, (int)item->layer);
    if (!isnan(item->z))
        OGR_F_SetFieldDouble(feature, ELEV, item->z);
    if (layer->shape == COTA_SHAPE_TEXT) {
        OGR_F_SetFieldString(feature, TEXT, item->text);
        OGR_F_SetFieldDouble(feature, SIZE, item->size / scene->view.scale);
        OGR_F_SetFieldDouble(feature, ANGLE, cota_scene_ground_angle(scene, item->angle));
        OGR_F_SetFieldString(feature, ALIGN, alignments[item->align]);
    }
    while (layer->shape == COTA_SHAPE_SYMBOL && ++item < scene->items + scene->item_count &&
           item->attribute)
        if (item->attribute != COTA_ATTRIBUTE_HEIGHT)
            OGR_F_SetFieldString(feature,
                                 item->attribute == COTA_ATTRIBUTE_NUMBER ? NUMBER : DESCRIPTION,
                                 item->text);
}

static bool is_feature(const cota_scene *scene, const cota_scene_item *item)
{
    return !item->is_hole && !item->is_hidden && !scene->layers[item->layer].is_off;
}

/* Writes the table of item `first`, and marks its scene layers as done. */
static cota_status write_table(cota_context *ctx, const cota_scene *scene, size_t first,
                               cota_vector_file *file, bool *is_done)
{
    const cota_scene_layer *layer = &scene->layers[scene->items[first].layer];
    const struct table_form *form = &forms[layer->shape];
    cota_layer_plan plan = {layer->table, form->geometry,    scene->srs,
                            form->fields, form->field_count, scene->metadata};
    OGRLayerH table;
    COTA_TRY(cota_vector_file_layer(ctx, file, &plan, &table));
    cota_status status = COTA_OK;
    for (size_t i = first; status == COTA_OK && i < scene->item_count; i++) {
        const cota_scene_item *item = &scene->items[i];
        if (!is_feature(scene, item) || strcmp(scene->layers[item->layer].table, layer->table) != 0)
            continue;
        is_done[item->layer] = true;
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(table));
        fill_feature(scene, item, feature);
        status = cota_vector_file_add(ctx, file, feature);
        OGR_F_Destroy(feature);
        if (status == COTA_OK && i % PROGRESS_STEP == 0)
            status = cota_progress(ctx, (double)first / (double)scene->item_count);
    }
    return status;
}

static cota_status store_styles(cota_context *ctx, const cota_scene *scene, GDALDatasetH dataset,
                                bool *is_written)
{
    OGRLayerH styles;
    COTA_TRY(cota_qml_open_table(ctx, dataset, &styles));
    for (uint32_t i = 0; styles && i < scene->layer_count; i++) {
        if (!is_written[i])
            continue;
        const char *table = scene->layers[i].table;
        COTA_TRY(cota_qml_store(ctx, styles, GDALDatasetGetLayerByName(dataset, table),
                                cota_qml_of_table(scene, table)));
        for (uint32_t k = i; k < scene->layer_count; k++)
            is_written[k] = is_written[k] && strcmp(scene->layers[k].table, table) != 0;
    }
    return COTA_OK;
}

cota_status cota_scene_write_gpkg(cota_context *ctx, const cota_scene *scene,
                                  const cota_target *target)
{
    bool *is_done = cota_alloc_zero(scene->layer_count, sizeof *is_done);
    cota_vector_file *file = NULL;
    cota_status status = is_done && !scene->is_out_of_memory
                             ? cota_vector_file_begin(ctx, target, &file)
                             : cota_fail_memory(ctx, "the drawing");
    for (size_t i = 0; status == COTA_OK && i < scene->item_count; i++)
        if (is_feature(scene, &scene->items[i]) && !is_done[scene->items[i].layer])
            status = write_table(ctx, scene, i, file, is_done);
    if (status == COTA_OK)
        status = store_styles(ctx, scene, cota_vector_file_dataset(file), is_done);
    free(is_done);
    return cota_vector_file_end(ctx, file, status, NULL);
}
