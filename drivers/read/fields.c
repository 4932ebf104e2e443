/* The fields of OGR features: heights from them, and queries on them. */
#include "core/base/text.h"
#include "drivers/read/features.h"
#include "drivers/read/text/cells.h"
#include "drivers/read/text/names.h"

#include <cpl_error.h>
#include <math.h>

static bool is_numeric(OGRFieldDefnH field)
{
    OGRFieldType type = OGR_Fld_GetType(field);
    return type == OFTReal || type == OFTInteger || type == OFTInteger64;
}

double cota_features_number(const cota_features *features, const char *text)
{
    int decimal = features->intake->options->decimal;
    const cota_number_style style = {decimal == COTA_DECIMAL_COMMA ? ',' : '.',
                                     decimal != COTA_DECIMAL_AUTO};
    double value;
    const char *end = text ? cota_number_scan(text, style.decimal, &value) : NULL;
    if (end && !*end)
        return value;
    return text && cota_number_parse(cota_trim(cota_slice_of(text)), &style, &value) ==
                       COTA_NUMBER_SURE
               ? value
               : NAN;
}

double cota_features_field(const cota_features *features, OGRFeatureH feature, int field)
{
    if (!OGR_F_IsFieldSetAndNotNull(feature, field))
        return NAN;
    if (is_numeric(OGR_F_GetFieldDefnRef(feature, field)))
        return OGR_F_GetFieldAsDouble(feature, field);
    return cota_features_number(features, OGR_F_GetFieldAsString(feature, field));
}

/* Text fields count as numeric if the first feature has a number there. Gives how many there are.
 */
static int list_numeric(const cota_features *features, OGRLayerH layer, char *text, size_t size)
{
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    OGR_L_ResetReading(layer);
    OGRFeatureH first = OGR_L_GetNextFeature(layer);
    int count = 0;
    *text = '\0';
    for (int i = 0; i < OGR_FD_GetFieldCount(definition); i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(definition, i);
        if (is_numeric(field) || (first && !isnan(cota_features_field(features, first, i))))
            cota_text_append(text, size, "%s%s", count++ ? ", " : "", OGR_Fld_GetNameRef(field));
    }
    if (count == 0)
        cota_format(text, size, "none");
    if (first)
        OGR_F_Destroy(first);
    return count;
}

/* The numeric fields of a drawing are about its looks. */
static void advise(const cota_features *features, OGRLayerH layer, char *text, size_t size)
{
    char list[1024];
    if (features->is_drawing) {
        cota_drawing_advice(features, layer, text, size);
        return;
    }
    *text = '\0';
    if (list_numeric(features, layer, list, sizeof list))
        cota_format(text, size, "Its numeric fields: %s.", list);
}

cota_status cota_features_choose(cota_features *features, OGRLayerH layer)
{
    const char *name = features->intake->options->zfield;
    features->z_field = name ? OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), name) : -1;
    features->prefers_geometry = features->intake->purpose == COTA_READ_LINES;
    if (features->z_field >= 0)
        cota_intake_met(features->intake, COTA_NEED_ZFIELD);
    if (!name || features->z_field >= 0 || features->intake->purpose != COTA_READ_SURVEY)
        return COTA_OK;
    char list[1200];
    advise(features, layer, list, sizeof list);
    return cota_intake_lacks(features->intake, COTA_NEED_ZFIELD,
                             cota_fail(features->intake->ctx, COTA_ERROR_DATA,
                                       "-zfield: layer \"%s\" has no field \"%s\".\n%s",
                                       OGR_L_GetName(layer), name,
                                       *list ? list : "It has no numeric fields."));
}

static int best_label_field(OGRFeatureDefnH definition, cota_label_part part)
{
    int best = -1, best_rank = 0;
    for (int i = 0; i < OGR_FD_GetFieldCount(definition); i++) {
        int rank =
            cota_label_name_rank(OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i)), part);
        if (rank > best_rank) {
            best = i;
            best_rank = rank;
        }
    }
    return best;
}

static void note_descriptions(cota_intake *intake, OGRLayerH layer, int field)
{
    OGR_L_ResetReading(layer);
    OGRFeatureH feature;
    for (int i = 0; i < COTA_NOTED_DESCRIPTIONS && (feature = OGR_L_GetNextFeature(layer)); i++) {
        OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
        if (geometry && OGR_G_GetDimension(geometry) == 0)
            cota_intake_note_description(intake, OGR_F_GetFieldAsString(feature, field));
        OGR_F_Destroy(feature);
    }
}

cota_status cota_features_choose_labels(cota_features *features, OGRLayerH layer)
{
    cota_intake *intake = features->intake;
    const char *given[2] = {intake->options->idfield, intake->options->codefield};
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    int *fields = features->label_fields;
    for (int part = 0; part < 2; part++) {
        fields[part] = given[part] ? OGR_FD_GetFieldIndex(definition, given[part])
                                   : best_label_field(definition, (cota_label_part)part);
        if (given[part] && fields[part] >= 0)
            cota_intake_met(intake, COTA_NEED_LABEL_FIELDS);
        if (!given[part] || fields[part] >= 0)
            continue;
        char list[1024] = "";
        for (int i = 0; i < OGR_FD_GetFieldCount(definition); i++)
            cota_text_append(list, sizeof list, "%s%s", i ? ", " : "",
                             OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i)));
        COTA_TRY(
            cota_intake_lacks(intake, COTA_NEED_LABEL_FIELDS,
                              cota_fail(intake->ctx, COTA_ERROR_DATA,
                                        "%s: layer \"%s\" has no field \"%s\".\nIts fields: %s.",
                                        part ? "-code_field" : "-id_field", OGR_L_GetName(layer),
                                        given[part], *list ? list : "none")));
        fields[part] = best_label_field(definition, (cota_label_part)part);
    }
    intake->source->notes.has_names |= fields[COTA_LABEL_NAME] >= 0;
    features->has_labels = cota_intake_wants_labels(intake) && (fields[0] >= 0 || fields[1] >= 0);
    if (fields[COTA_LABEL_DESCRIPTION] >= 0 && intake->purpose == COTA_READ_SURVEY)
        note_descriptions(intake, layer, fields[COTA_LABEL_DESCRIPTION]);
    return COTA_OK;
}

static bool names_heights(OGRLayerH layer)
{
    OGRFeatureDefnH definition = OGR_L_GetLayerDefn(layer);
    for (int i = 0; i < OGR_FD_GetFieldCount(definition); i++) {
        const char *name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i));
        if (cota_column_name_read(name).meaning >= COTA_MEANS_HEIGHT ||
            STARTS_WITH_CI(name, "contour"))
            return true;
    }
    return false;
}

cota_status cota_features_check(const cota_features *features, OGRLayerH layer)
{
    cota_intake *intake = features->intake;
    if (!cota_intake_needs_heights(intake) || features->z_field >= 0 || features->nonzero > 0 ||
        features->with_height + features->flat == 0)
        return COTA_OK;
    char advice[1200];
    OGR_L_SetIgnoredFields(layer, NULL);
    advise(features, layer, advice, sizeof advice);
    bool is_at_zero = features->with_height > 0 || features->is_drawing;
    if (features->with_height > 0 &&
        (!*advice || (cota_intake_may_be_shore(intake) && !names_heights(layer)))) {
        cota_warn(intake->ctx, "%s: every height in layer \"%s\" is 0.", intake->path,
                  OGR_L_GetName(layer));
        return COTA_OK;
    }
    return cota_fail(
        intake->ctx, COTA_ERROR_DATA, "layer \"%s\" has no heights: %s.\n%s%s",
        OGR_L_GetName(layer), is_at_zero ? "every z of its geometry is 0" : "its geometry is 2D",
        *advice ? advice : "Export it again with its heights.",
        *advice && !features->is_drawing ? " Name the field of heights with -zfield." : "");
}

cota_status cota_features_where(cota_intake *intake, OGRLayerH layer)
{
    const char *where = intake->options->where;
    cota_intake_met(intake, COTA_NEED_QUERY);
    CPLErrorReset();
    bool valid = !where || OGR_L_SetAttributeFilter(layer, where) == OGRERR_NONE;
    if (where && valid) {
        /* A database finds fault with a condition only when it is used. */
        OGRFeatureH first = OGR_L_GetNextFeature(layer);
        valid = first || CPLGetLastErrorType() < CE_Failure;
        if (first)
            OGR_F_Destroy(first);
    }
    return valid ? COTA_OK
                 : cota_fail(intake->ctx, COTA_ERROR_USAGE,
                             "-where \"%s\" cannot be applied to layer \"%s\": %s", where,
                             OGR_L_GetName(layer), CPLGetLastErrorMsg());
}

cota_status cota_features_sql(cota_intake *intake, GDALDatasetH dataset, OGRLayerH *out)
{
    const char *sql = intake->options->sql;
    CPLErrorReset();
    *out = GDALDatasetExecuteSQL(dataset, sql, NULL, NULL);
    return *out ? COTA_OK
                : cota_fail(intake->ctx, COTA_ERROR_USAGE, "-sql \"%s\" gives no layer. %s", sql,
                            CPLGetLastErrorMsg());
}
