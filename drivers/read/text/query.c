#include "drivers/read/text/query.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/text/decoder.h"
#include "drivers/read/text/rows.h"

#include <cpl_string.h>
#include <ctype.h>

/* A column of codes that has any word in it is compared as text. */
static bool holds_numbers(const cota_layout *layout, int column)
{
    const cota_column *sampled = &layout->columns[column];
    return column == layout->axis[0] || column == layout->axis[1] || column == layout->axis[2] ||
           (sampled->numbers > 0 && (sampled->words == 0 || (sampled->max_decimals > 0 &&
                                                             cota_column_is_numeric(sampled))));
}

static void name_field(const cota_layout *layout, int column, char *name, size_t size)
{
    if (column < CSLCount(layout->names) && *layout->names[column])
        cota_format(name, size, "%s", layout->names[column]);
    else
        cota_format(name, size, "field_%d", column + 1);
}

static cota_status create_layer(cota_text_query *query)
{
    cota_intake *intake = query->features.intake;
    const cota_layout *layout = query->layout;
    query->count = 0;
    query->layer = GDALDatasetCreateLayer(query->dataset, query->name, NULL, wkbUnknown, NULL);
    if (!query->layer)
        return cota_fail_memory(intake->ctx, "the table");
    for (int i = 0; i < layout->width; i++) {
        char name[1100];
        name_field(layout, i, name, sizeof name);
        OGRFieldDefnH field = OGR_Fld_Create(name, holds_numbers(layout, i) ? OFTReal : OFTString);
        OGR_L_CreateField(query->layer, field, TRUE);
        OGR_Fld_Destroy(field);
    }
    return COTA_OK;
}

cota_status cota_text_query_begin(cota_text_query *query, cota_intake *intake,
                                  const cota_layout *layout, const char *name)
{
    *query = (cota_text_query){.layout = layout, .name = name, .features.intake = intake};
    /* GDAL 3.11 merged the Memory driver into MEM. */
    GDALDriverH driver = GDALGetDriverByName(GDAL_VERSION_NUM >= 3110000 ? "MEM" : "Memory");
    query->dataset = driver ? GDALCreate(driver, "", 0, 0, 0, GDT_Unknown, NULL) : NULL;
    if (!query->dataset)
        return cota_fail(intake->ctx, COTA_ERROR_IO,
                         "GDAL's Memory driver, which queries need, is missing.");
    return create_layer(query);
}

static void set_fields(const cota_layout *layout, const cota_cells *cells, OGRFeatureH feature)
{
    for (int i = 0; i < layout->width && i < cells->count; i++) {
        double value;
        if (!holds_numbers(layout, i) && i != layout->wkt) {
            cota_slice cell = i == layout->label[COTA_LABEL_DESCRIPTION]
                                  ? cota_label_cell(layout, cells, COTA_LABEL_DESCRIPTION)
                                  : cells->cell[i];
            char *text = cota_decode_text(cell, layout->code_page, layout->may_be_utf8);
            OGR_F_SetFieldString(feature, i, text);
            CPLFree(text);
        } else if (cota_number_parse(cells->cell[i], &layout->style, &value) == COTA_NUMBER_SURE) {
            OGR_F_SetFieldDouble(feature, i, value);
        }
    }
}

/* OGR reads as much of a number as makes sense to it, and takes 0 for a z that is missing. */
static bool has_whole_numbers(const char *wkt)
{
    const char *p = strchr(wkt, '(');
    int dimension = 0, count = 0;
    for (const char *letter = p; p && letter > wkt && strchr("ZMzm ", letter[-1]); letter--)
        dimension = letter[-1] == ' ' ? dimension : dimension ? dimension + 1 : 3;
    while (p && *p) {
        size_t length = strcspn(p, " \t\r\n(),");
        double value;
        if (length && cota_text_number(p, length, &value))
            count++;
        else if (length && (count || !isalpha((unsigned char)*p)))
            return false;
        p += length;
        if (count && (*p == ',' || *p == ')')) {
            if (count != (dimension = dimension ? dimension : count) &&
                !STARTS_WITH_CI(wkt, "GEOM"))
                return false;
            count = 0;
        }
        p += *p != '\0';
    }
    return true;
}

static OGRGeometryH parse_wkt(const cota_layout *layout, cota_slice cell)
{
    char *text = cota_decode_text(cell, layout->code_page, layout->may_be_utf8), *start = text;
    OGRGeometryH geometry = NULL;
    if (STARTS_WITH_CI(text, "SRID=") && strchr(text, ';'))
        start = strchr(text, ';') + 1;
    if (!has_whole_numbers(start) || OGR_G_CreateFromWkt(&start, NULL, &geometry) != OGRERR_NONE)
        geometry = NULL;
    CPLFree(text);
    return geometry;
}

/* NULL if the row has no place. */
static OGRGeometryH make_geometry(const cota_text_query *query, const cota_row *row)
{
    const cota_layout *layout = query->layout;
    if (layout->wkt >= 0)
        return parse_wkt(layout, cota_cell(&row->cells, layout->wkt));
    if (row->kind == COTA_ROW_NO_PLACE)
        return NULL;
    OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
    if (layout->axis[2] < 0)
        OGR_G_SetPoint_2D(point, 0, row->point.x, row->point.y);
    else
        OGR_G_SetPoint(point, 0, row->point.x, row->point.y, row->point.z);
    return point;
}

static cota_status add_row(cota_text_query *query, const cota_row *row, long long line)
{
    if (!COTA_RESERVE(query->lines, query->capacity, query->count + 1))
        return cota_fail_memory(query->features.intake->ctx, "the table");
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(query->layer));
    set_fields(query->layout, &row->cells, feature);
    OGR_F_SetGeometryDirectly(feature, make_geometry(query, row));
    OGR_F_SetFID(feature, (GIntBig)query->count);
    query->lines[query->count++] = line;
    OGRErr error = OGR_L_CreateFeature(query->layer, feature);
    OGR_F_Destroy(feature);
    return error == OGRERR_NONE ? COTA_OK
                                : cota_fail_memory(query->features.intake->ctx, "the table");
}

/* What a query makes of the columns of coordinates holds. The heights of 3D WKT go before a column
 * that was not asked for. */
static cota_status choose_fields(cota_text_query *query, OGRLayerH layer)
{
    const cota_layout *layout = query->layout;
    cota_features *features = &query->features;
    const cota_source_options *options = features->intake->options;
    int *fields = query->fields;
    for (int axis = 0; axis < 3; axis++) {
        char name[1100];
        fields[axis] = layout->axis[axis];
        if (fields[axis] >= 0 && options->sql) {
            name_field(layout, fields[axis], name, sizeof name);
            fields[axis] = OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), name);
        }
    }
    for (int part = 0; part < 2; part++) {
        char name[1100] = "";
        if (layout->label[part] >= 0)
            name_field(layout, layout->label[part], name, sizeof name);
        features->label_fields[part] = OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), name);
    }
    features->has_labels = cota_intake_wants_labels(features->intake);
    features->z_field = options->sql || layout->wkt >= 0 ? fields[2] : -1;
    if (options->zfield && layout->axis[2] < 0)
        COTA_TRY(cota_features_choose(features, layer));
    else
        features->prefers_geometry = layout->wkt >= 0 && !options->zfield;
    bool has_all = options->sql && fields[0] >= 0 && fields[1] >= 0 && features->z_field >= 0;
    features->place_fields = has_all ? fields : NULL;
    return COTA_OK;
}

static cota_status read_layer(cota_text_query *query, OGRLayerH layer)
{
    cota_features *features = &query->features;
    features->rows = query->lines;
    features->row_count = query->count;
    COTA_TRY(choose_fields(query, layer));
    COTA_TRY(cota_features_where(features->intake, layer));
    return cota_features_read(features, layer);
}

cota_status cota_text_query_add(cota_text_query *query, cota_slice text, long long *line)
{
    cota_intake *intake = query->features.intake;
    if (query->count > 0 && !intake->options->sql) {
        COTA_TRY(read_layer(query, query->layer));
        GDALDatasetDeleteLayer(query->dataset, 0);
        COTA_TRY(create_layer(query));
    }
    for (cota_row row; text.start < text.end; *line += row.lines) {
        cota_row_take(query->layout, &text, &row);
        if (row.kind >= COTA_ROW_AMBIGUOUS)
            return cota_row_fail(intake->ctx, query->layout, &row, *line);
        if (row.kind != COTA_ROW_NOTHING)
            COTA_TRY(add_row(query, &row, *line));
    }
    return COTA_OK;
}

static cota_status read_rest(cota_text_query *query)
{
    cota_features *features = &query->features;
    OGRLayerH layer = query->layer;
    if (features->intake->options->sql)
        COTA_TRY(cota_features_sql(features->intake, query->dataset, &layer));
    cota_status status = read_layer(query, layer);
    /* A column of zeros is what the file says; only WKT can have them by default. */
    if (status == COTA_OK && query->layout->axis[2] < 0)
        status = cota_features_check(features, layer);
    if (layer != query->layer)
        GDALDatasetReleaseResultSet(query->dataset, layer);
    return status;
}

cota_status cota_text_query_end(cota_text_query *query, cota_status status)
{
    if (status == COTA_OK)
        status = read_rest(query);
    if (query->dataset)
        GDALClose(query->dataset);
    free(query->lines);
    free(query->features.vertices);
    return status;
}
