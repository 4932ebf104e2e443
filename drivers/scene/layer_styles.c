/* The table in which QGIS looks for a GeoPackage layer's default style. No SQL is built here. */
#include "core/base/memory.h"
#include "drivers/scene/qml.h"
#include "drivers/write/vector_file.h"

#include <cpl_conv.h>
#include <cpl_string.h>

#define TABLE "layer_styles"
#define STYLE_NAME "cota"

static const cota_field columns[] = {
    {"f_table_catalog", OFTString},
    {"f_table_schema", OFTString},
    {"f_table_name", OFTString},
    {"f_geometry_column", OFTString},
    {"styleName", OFTString},
    {"styleQML", OFTString},
    {"styleSLD", OFTString},
    {"useAsDefault", OFTInteger},
    {"description", OFTString},
    {"owner", OFTString},
    {"ui", OFTString},
    {"update_time", OFTDateTime},
};

static OGRLayerH create_table(GDALDatasetH geopackage)
{
    char *options[] = {"FID=id", NULL};
    OGRLayerH table = GDALDatasetCreateLayer(geopackage, TABLE, NULL, wkbNone, options);
    for (size_t i = 0; table && i < COTA_COUNT(columns); i++) {
        OGRFieldDefnH field = OGR_Fld_Create(columns[i].name, columns[i].type);
        if (columns[i].type == OFTInteger)
            OGR_Fld_SetSubType(field, OFSTBoolean);
        if (OGR_L_CreateField(table, field, TRUE) != OGRERR_NONE)
            table = NULL;
        OGR_Fld_Destroy(field);
    }
    return table;
}

/* Whether the table has the columns from f_table_catalog to useAsDefault. */
static bool holds_styles(OGRLayerH table)
{
    for (const cota_field *column = columns;
         OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(table), column->name) >= 0; column++)
        if (column->type == OFTInteger)
            return true;
    return false;
}

static const char *text_of(OGRFeatureH row, const char *column)
{
    return OGR_F_GetFieldAsString(row, OGR_F_GetFieldIndex(row, column));
}

static void set_text(OGRFeatureH row, const char *column, const char *text)
{
    OGR_F_SetFieldString(row, OGR_F_GetFieldIndex(row, column), text);
}

/* Finds Cota's earlier style for the layer, and whether the user has made another the default. */
static GIntBig find_earlier(OGRLayerH table, const char *layer, bool *has_other_default)
{
    GIntBig earlier = OGRNullFID;
    OGR_L_ResetReading(table);
    for (OGRFeatureH row; (row = OGR_L_GetNextFeature(table)); OGR_F_Destroy(row)) {
        if (!EQUAL(text_of(row, "f_table_name"), layer))
            continue;
        if (EQUAL(text_of(row, "styleName"), STYLE_NAME))
            earlier = OGR_F_GetFID(row);
        else if (OGR_F_GetFieldAsInteger(row, OGR_F_GetFieldIndex(row, "useAsDefault")))
            *has_other_default = true;
    }
    return earlier;
}

static cota_status fail(cota_context *ctx)
{
    return cota_fail(ctx, COTA_ERROR_IO, "cannot store the QGIS style: %s", CPLGetLastErrorMsg());
}

cota_status cota_qml_store(cota_context *ctx, OGRLayerH table, OGRLayerH layer, char *qml)
{
    bool has_other_default = false;
    GIntBig earlier = find_earlier(table, OGR_L_GetName(layer), &has_other_default);
    OGRFeatureH row = OGR_F_Create(OGR_L_GetLayerDefn(table));
    OGR_F_SetFID(row, earlier);
    set_text(row, "f_table_catalog", "");
    set_text(row, "f_table_schema", "");
    set_text(row, "f_table_name", OGR_L_GetName(layer));
    set_text(row, "f_geometry_column", OGR_L_GetGeometryColumn(layer));
    set_text(row, "styleName", STYLE_NAME);
    set_text(row, "styleQML", qml);
    set_text(row, "styleSLD", "");
    OGR_F_SetFieldInteger(row, OGR_F_GetFieldIndex(row, "useAsDefault"), !has_other_default);
    OGRErr error =
        earlier == OGRNullFID ? OGR_L_CreateFeature(table, row) : OGR_L_SetFeature(table, row);
    OGR_F_Destroy(row);
    CPLFree(qml);
    return error == OGRERR_NONE ? COTA_OK : fail(ctx);
}

cota_status cota_qml_open_table(cota_context *ctx, GDALDatasetH geopackage, OGRLayerH *out)
{
    if (!(*out = GDALDatasetGetLayerByName(geopackage, TABLE)))
        return (*out = create_table(geopackage)) ? COTA_OK : fail(ctx);
    if (!holds_styles(*out)) {
        cota_warn(ctx, "the layer " TABLE " is not QGIS's table of styles, so none was stored.");
        *out = NULL;
    }
    return COTA_OK;
}
