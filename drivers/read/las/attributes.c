/* OGR judges -where, on a layer of one feature. Most conditions meet few distinct values, so its
 * answers are remembered. */
#include "drivers/read/las/attributes.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/base/bytes.h"

#include <ctype.h>

typedef enum {
    X,
    Y,
    Z,
    INTENSITY,
    RETURN,
    RETURNS,
    CLASS,
    ANGLE,
    USER,
    SOURCE,
    TIME,
    RED,
    GREEN,
    BLUE,
    ATTRIBUTES
} attribute;

/* As PDAL and QGIS name them. Case and underscores do not count. */
static const char *const names[ATTRIBUTES] = {"X",
                                              "Y",
                                              "Z",
                                              "Intensity",
                                              "ReturnNumber",
                                              "NumberOfReturns",
                                              "Classification",
                                              "ScanAngle",
                                              "UserData",
                                              "PointSourceId",
                                              "GpsTime",
                                              "Red",
                                              "Green",
                                              "Blue"};

enum { MOST_FIELDS = 16, ANSWERS = 4096, NAME_BYTES = 32 };

typedef struct {
    double values[MOST_FIELDS];
    bool is_known, passes;
} answer;

struct cota_las_fields {
    unsigned format;
    attribute height, used[MOST_FIELDS];
    int count;
    GDALDatasetH dataset;
    OGRLayerH layer;
    OGRFeatureH feature;
    answer answers[ANSWERS];
};

static bool has(unsigned format, int a)
{
    return a == TIME ? cota_las_time_at(format) : a < RED || cota_las_colour_at(format);
}

/* ATTRIBUTES if the format has none of that name. */
static attribute find(unsigned format, const char *name, size_t length)
{
    char plain[NAME_BYTES] = "";
    for (size_t i = 0, k = 0; i < length && length < sizeof plain; i++)
        if (name[i] != '_')
            plain[k++] = name[i];
    for (int a = 0; a < ATTRIBUTES; a++)
        if (EQUAL(plain, names[a]) && has(format, a))
            return (attribute)a;
    return ATTRIBUTES;
}

static double value_of(unsigned format, attribute a, const unsigned char *p, const cota_point *at)
{
    bool is_new = format >= 6;
    switch (a) {
    case X:
        return at->x;
    case Y:
        return at->y;
    case Z:
        return at->z;
    case INTENSITY:
        return cota_u16(p + 12);
    case RETURN:
        return p[14] & (is_new ? 15 : 7);
    case RETURNS:
        return is_new ? p[14] >> 4 : p[14] >> 3 & 7;
    case CLASS:
        return is_new ? p[16] : p[15] & 31;
    case ANGLE:
        return is_new ? 0.006 * (int16_t)cota_u16(p + 18) : (int8_t)p[16];
    case USER:
        return p[17];
    case SOURCE:
        return cota_u16(p + (is_new ? 20 : 18));
    case TIME:
        return cota_f64(p + cota_las_time_at(format));
    default:
        return cota_u16(p + cota_las_colour_at(format) + 2 * (size_t)(a - RED));
    }
}

static cota_status refuse(cota_intake *intake, unsigned format, cota_need need, const char *option,
                          const char *fault)
{
    char list[256] = "";
    for (int a = 0; a < ATTRIBUTES; a++)
        if (has(format, a))
            cota_text_append(list, sizeof list, "%s%s", a ? ", " : "", names[a]);
    return cota_intake_lacks(intake, need,
                             cota_fail(intake->ctx, COTA_ERROR_USAGE,
                                       "%s does not fit this LAS file: %s\nIts fields: %s.", option,
                                       fault, list));
}

/* The layer gets a field for each attribute in the condition, spelt as it is there. */
static bool open_layer(cota_las_fields *f, const char *where)
{
    GDALDriverH driver = GDALGetDriverByName(GDAL_VERSION_NUM >= 3110000 ? "MEM" : "Memory");
    f->dataset = driver ? GDALCreate(driver, "", 0, 0, 0, GDT_Unknown, NULL) : NULL;
    f->layer =
        f->dataset ? GDALDatasetCreateLayer(f->dataset, "points", NULL, wkbNone, NULL) : NULL;
    if (!f->layer)
        return false;
    for (const char *word = where; *word && f->count < MOST_FIELDS;) {
        size_t length = 0;
        while (isalnum((unsigned char)word[length]) || word[length] == '_')
            length++;
        char name[NAME_BYTES];
        cota_format(name, sizeof name, "%.*s", (int)length, word);
        attribute a = find(f->format, word, length);
        if (a != ATTRIBUTES && OGR_L_FindFieldIndex(f->layer, name, TRUE) < 0) {
            bool is_real = a <= Z || a == ANGLE || a == TIME;
            OGRFieldDefnH field = OGR_Fld_Create(name, is_real ? OFTReal : OFTInteger);
            (void)OGR_L_CreateField(f->layer, field, TRUE);
            OGR_Fld_Destroy(field);
            f->used[f->count++] = a;
        }
        word += length ? length : 1;
    }
    f->feature = OGR_F_Create(OGR_L_GetLayerDefn(f->layer));
    OGR_F_SetFID(f->feature, 0);
    return OGR_L_SetAttributeFilter(f->layer, where) == OGRERR_NONE;
}

cota_status cota_las_fields_open(cota_intake *intake, unsigned format, cota_las_fields **out)
{
    const char *where = intake->options->where, *zfield = intake->options->zfield;
    if ((!where && !zfield) || intake->purpose != COTA_READ_SURVEY)
        return COTA_OK;
    cota_las_fields *f = *out = cota_alloc_zero(1, sizeof *f);
    if (!f)
        return cota_fail_memory(intake->ctx, "the fields");
    f->format = format;
    f->height = zfield ? find(format, zfield, strlen(zfield)) : Z;
    if (f->height == ATTRIBUTES) {
        f->height = Z;
        COTA_TRY(refuse(intake, format, COTA_NEED_ZFIELD, "-zfield", "it has no such field."));
    } else if (zfield) {
        cota_intake_met(intake, COTA_NEED_ZFIELD);
        COTA_NOTE(intake, columns[2], "%s", names[f->height]);
    }
    if (!where)
        return COTA_OK;
    if (open_layer(f, where)) {
        cota_intake_met(intake, COTA_NEED_QUERY);
        return COTA_OK;
    }
    f->layer = NULL;
    *intake->gdal_fault = '\0';
    return refuse(intake, format, COTA_NEED_QUERY, "-where", CPLGetLastErrorMsg());
}

static bool meets_condition(cota_las_fields *f, const unsigned char *record, const cota_point *at)
{
    double values[MOST_FIELDS] = {0};
    uint64_t hash = 0;
    for (int i = 0; i < f->count; i++) {
        values[i] = value_of(f->format, f->used[i], record, at);
        hash =
            (hash ^ hash >> 32 ^ cota_u64((const unsigned char *)&values[i])) * 0x9e3779b97f4a7c15U;
    }
    answer *known = &f->answers[hash >> 52];
    size_t size = (size_t)f->count * sizeof *values;
    if (known->is_known && memcmp(known->values, values, size) == 0)
        return known->passes;
    for (int i = 0; i < f->count; i++)
        OGR_F_SetFieldDouble(f->feature, i, values[i]);
    OGR_L_ResetReading(f->layer);
    OGRFeatureH found = OGR_L_SetFeature(f->layer, f->feature) == OGRERR_NONE
                            ? OGR_L_GetNextFeature(f->layer)
                            : NULL;
    memcpy(known->values, values, size);
    known->is_known = true;
    known->passes = found != NULL;
    OGR_F_Destroy(found);
    return known->passes;
}

bool cota_las_fields_admit(cota_las_fields *fields, const unsigned char *record, cota_point *point)
{
    if (fields->layer && !meets_condition(fields, record, point))
        return false;
    point->z = value_of(fields->format, fields->height, record, point);
    return isfinite(point->z);
}

void cota_las_fields_free(cota_las_fields *fields)
{
    if (fields && fields->feature)
        OGR_F_Destroy(fields->feature);
    if (fields && fields->dataset)
        GDALClose(fields->dataset);
    free(fields);
}
