#include "drivers/read/numbers/fields.h"

#include "drivers/read/text/names.h"

#include <cpl_minixml.h>
#include <cpl_string.h>
#include <sqlite3.h>

static const CPLXMLNode *geometry_of(const CPLXMLNode *source, const char *layer)
{
    for (CPLXMLNode *node = source ? source->psChild : NULL; node; node = node->psNext)
        if (EQUAL(node->pszValue, "OGRVRTLayer") && EQUAL(CPLGetXMLValue(node, "name", ""), layer))
            return CPLGetXMLNode(node, "GeometryField");
    return NULL;
}

void cota_take_over_vrt_columns(cota_features *features, GDALDatasetH dataset, OGRLayerH layer,
                                int place_fields[2])
{
    const char *name = GDALGetDescription(dataset);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    CPLXMLNode *root = *name == '<' ? CPLParseXMLString(name) : CPLParseXMLFile(name);
    CPLPopErrorHandler();
    const CPLXMLNode *geometry =
        geometry_of(root ? CPLGetXMLNode(root, "=OGRVRTDataSource") : NULL, OGR_L_GetName(layer));
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    int fields[3] = {-1, -1, -1};
    for (int axis = 0; geometry && axis < 3; axis++) {
        const char *column = CPLGetXMLValue(geometry, (const char *[]){"x", "y", "z"}[axis], NULL);
        fields[axis] = column ? OGR_FD_GetFieldIndex(definition, column) : -1;
    }
    CPLDestroyXMLNode(root);
    fields[2] = features->z_field >= 0 ? features->z_field : fields[2];
    if (fields[0] < 0 || fields[1] < 0 || fields[2] < 0 ||
        !cota_intake_needs_heights(features->intake))
        return;
    place_fields[0] = fields[0];
    place_fields[1] = fields[1];
    features->place_fields = place_fields;
    features->z_field = fields[2];
}

cota_status cota_check_stored_heights(const cota_features *features, OGRLayerH layer)
{
    OGRFieldDefnH field = features->z_field < 0
                              ? NULL
                              : OGR_FD_GetFieldDefn(OGR_L_GetLayerDefn(layer), features->z_field);
    if (!field || OGR_Fld_GetType(field) == OFTString)
        return COTA_OK;
    const char *name = OGR_Fld_GetNameRef(field), *where = features->intake->options->where;
    char *query = sqlite3_mprintf("(%s) AND typeof(\"%w\") = 'text'", where ? where : "1", name);
    OGRFeatureH first = NULL;
    if (query && OGR_L_SetAttributeFilter(layer, query) == OGRERR_NONE) {
        OGR_L_ResetReading(layer);
        first = OGR_L_GetNextFeature(layer);
    }
    OGR_L_SetAttributeFilter(layer, where);
    sqlite3_free(query);
    if (!first)
        return COTA_OK;
    long long id = OGR_F_GetFID(first);
    OGR_F_Destroy(first);
    return cota_fail(features->intake->ctx, COTA_ERROR_DATA,
                     "feature %lld has text in the numeric field \"%s\".\nMend it, or leave such "
                     "features out with -where \"typeof([%s]) <> 'text'\".",
                     id, name, name);
}

/* It reads: Value '12,75' of field LAYER.FIELD parsed incompletely to real 12. */
bool cota_warns_of_partial_number(const cota_source_options *options, const char *warning)
{
    const char *end = strstr(warning, " parsed incompletely"), *start = end;
    while (start && start > warning && start[-1] != '.')
        start--;
    if (!end)
        return false;
    char name[256];
    cota_format(name, sizeof name, "%.*s", (int)(end - start), start);
    const char *given[] = {options->xfield, options->yfield, options->zfield};
    for (int axis = 0; axis < 3; axis++)
        if (given[axis] && EQUAL(given[axis], name))
            return true;
    return !options->zfield && cota_column_name_read(name).meaning;
}
