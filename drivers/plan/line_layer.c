#include "drivers/plan/line_layer.h"

#include "core/base/memory.h"
#include "core/linework/dictionary.h"
#include "drivers/scene/back_end.h"
#include "drivers/write/csv.h"

#include <cpl_conv.h>
#include <string.h>

cota_status cota_line_layer_check(cota_context *ctx, const cota_target *target, const char *name)
{
    return cota_vector_file_check(ctx, target, (const char *[]){name, NULL});
}

static cota_status write_dxf(cota_context *ctx, const cota_line_layer *layer,
                             const cota_target *target)
{
    static const int colours[] = {7, 1, 3, 4, 6, 30, 150, 2};
    const cota_lines *lines = layer->lines;
    cota_scene scene = {.view = COTA_PLAIN_VIEW};
    cota_dictionary names = {0};
    for (size_t i = 0; i < lines->count; i++) {
        cota_line_value values[COTA_LINE_FIELDS];
        layer->describe(i, values, layer->user);
        uint32_t name = cota_dictionary_add(&names, values[0].text, strlen(values[0].text));
        if (name == scene.layer_count)
            cota_scene_add_layer(
                &scene, (cota_scene_layer){COTA_SHAPE_LINE, values[0].text,
                                           .cad_colour = colours[name % COTA_COUNT(colours)]});
        scene.is_out_of_memory |= name == COTA_NONE;
        cota_scene_add_borrowed(
            &scene, (cota_scene_item){name, .vertices = cota_vertices_of_line(lines, i)});
    }
    cota_status status = cota_scene_write_dxf_12(ctx, &scene, target);
    cota_dictionary_free(&names);
    cota_scene_free(&scene);
    return status;
}

static void fill_feature(const cota_line_layer *layer, size_t line, bool is_csv,
                         OGRFeatureH feature)
{
    cota_line_value values[COTA_LINE_FIELDS];
    layer->describe(line, values, layer->user);
    int first = OGR_F_GetFieldCount(feature) - layer->plan.field_count;
    for (int i = 0; i < layer->plan.field_count; i++) {
        if (layer->plan.fields[i].type == OFTString) {
            char *text = is_csv ? cota_csv_inert(values[i].text) : CPLStrdup(values[i].text);
            OGR_F_SetFieldString(feature, first + i, text);
            CPLFree(text);
        } else if (!isnan(values[i].number)) {
            OGR_F_SetFieldDouble(feature, first + i, values[i].number);
        }
    }
    const cota_point *p = layer->lines->points + layer->lines->starts[line];
    int count = (int)(layer->lines->starts[line + 1] - layer->lines->starts[line]);
    OGRGeometryH geometry = OGR_G_CreateGeometry(wkbLineString25D);
    for (int i = count - 1; i >= 0; i--)
        OGR_G_SetPoint(geometry, i, p[i].x, p[i].y, isnan(p[i].z) ? 0 : p[i].z);
    OGR_F_SetGeometryDirectly(feature, geometry);
}

cota_status cota_line_layer_write(cota_context *ctx, const cota_line_layer *layer,
                                  const cota_target *target)
{
    if (cota_vector_target_is(target, "DXF"))
        return write_dxf(ctx, layer, target);
    bool is_csv = cota_vector_target_is(target, "CSV");
    cota_vector_file *file = NULL;
    OGRLayerH written = NULL;
    cota_status status = cota_vector_file_begin(ctx, target, &file);
    if (status == COTA_OK)
        status = cota_vector_file_layer(ctx, file, &layer->plan, &written);
    for (size_t i = 0; status == COTA_OK && i < layer->lines->count; i++) {
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(written));
        fill_feature(layer, i, is_csv, feature);
        status = cota_vector_file_add(ctx, file, feature);
        OGR_F_Destroy(feature);
        if (status == COTA_OK)
            status = cota_progress(ctx, (double)i / (double)layer->lines->count);
    }
    return cota_vector_file_end(ctx, file, status, NULL);
}
