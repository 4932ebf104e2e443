#include "drivers/dxf/drawing.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "drivers/base/setting.h"
#include "drivers/crs/units.h"
#include "drivers/dxf/entity.h"

#include <cpl_string.h>

#define BINARY_MARK "AutoCAD Binary DXF"

#define LINES "LINE|LWPOLYLINE|POLYLINE|ARC|ELLIPSE|SPLINE|MLINE"
#define OTHER_GROUND "POINT|INSERT|3DFACE|MESH|TEXT|MTEXT"
#define FILLS "HATCH|SOLID|TRACE|CIRCLE|ELLIPSE"
#define ANNOTATION                                                                                 \
    FILLS "|DIMENSION|ARC_DIMENSION|LEADER|MLEADER|MULTILEADER|TOLERANCE|WIPEOUT|ATTDEF|ATTRIB|"   \
          "VIEWPORT|IMAGE|OLEFRAME|OLE2FRAME|XLINE|RAY|SHAPE|ACAD_TABLE|PDFUNDERLAY|LIGHT|RTEXT|"  \
          "ARCALIGNEDTEXT"

enum {
    NAME = 2,
    LAYER = 8,
    INVISIBLE = 60,
    COLOUR = 62,
    PAPER_SPACE = 67,
    FLAGS = 70,
    COMMENT = 999
};

typedef struct {
    cota_context *ctx;
    cota_drawing_use use;
    const char *query;
    cota_drawing *out;
    const char *at, *end;
    long long line;
    cota_dxf_group next; /* its code is -1 at the end of the text */
    cota_dxf_entity entity;
    cota_dxf_group *hidden; /* the names of the layers that are frozen or off */
    size_t hidden_count, hidden_capacity;
} rewriter;

static void take_line(rewriter *r, const char **value, size_t *size)
{
    const char *start = r->at, *p = start;
    while (p < r->end && *p != '\n' && *p != '\r')
        p++;
    r->at = p + (p < r->end) + (p + 1 < r->end && p[0] == '\r' && p[1] == '\n');
    r->line++;
    while (start < p && (*start == ' ' || *start == '\t'))
        start++;
    while (p > start && (p[-1] == ' ' || p[-1] == '\t'))
        p--;
    *value = start;
    *size = (size_t)(p - start);
}

static cota_status advance(rewriter *r)
{
    cota_dxf_group *group = &r->next;
    do {
        *group = (cota_dxf_group){-1, r->at, r->at, r->at};
        if (r->at == r->end)
            return COTA_OK;
        take_line(r, &group->value, &group->size);
        if (group->size == 0 || group->size > 4 || strspn(group->value, "0123456789") < group->size)
            return cota_fail(
                r->ctx, COTA_ERROR_DATA,
                "line %lld holds no group code, so the drawing is truncated or corrupt."
                "\nExport it again.",
                r->line);
        group->code = (int)strtol(group->value, NULL, 10);
        take_line(r, &group->value, &group->size);
        group->end = r->at;
        group->line = r->line;
    } while (group->code == COMMENT);
    return COTA_OK;
}

static cota_status read_entity(rewriter *r)
{
    cota_dxf_entity *entity = &r->entity;
    entity->count = entity->own_count = 0;
    do {
        if (!COTA_RESERVE(entity->groups, entity->capacity, entity->count + 1) || !entity->groups)
            return cota_fail_memory(r->ctx, "the drawing");
        entity->groups[entity->count++] = r->next;
        COTA_TRY(advance(r));
        if (r->next.code <= 0 && entity->own_count == 0)
            entity->own_count = entity->count;
    } while (r->next.code > 0 ||
             (r->next.code == 0 && cota_dxf_is(entity->groups, "POLYLINE|INSERT") &&
              cota_dxf_is(&r->next, "VERTEX|ATTRIB|SEQEND")));
    return COTA_OK;
}

static void count_left_out(cota_drawing *out, const char *kind, bool may_be_ground)
{
    int i = 0;
    while (i < out->kind_count && !EQUAL(out->left_out[i].kind, kind))
        i++;
    if (i >= COTA_DRAWING_KINDS - 1) {
        i = COTA_DRAWING_KINDS - 1;
        kind = "of other kinds";
    }
    cota_entity_count *entry = &out->left_out[i];
    out->kind_count += i == out->kind_count;
    cota_format(entry->kind, sizeof entry->kind, "%s", kind);
    entry->count++;
    entry->may_be_ground |= may_be_ground;
}

static void leave_out(rewriter *r, const char *prefix, bool may_be_ground)
{
    const cota_dxf_group *name = r->entity.groups;
    char kind[sizeof r->out->left_out->kind];
    cota_format(kind, sizeof kind, "%s%.*s", prefix, (int)(name->size < 30 ? name->size : 30),
                name->value);
    for (char *p = kind; *p; p++)
        *p = (char)(*p >= ' ' && *p <= '~' ? *p : '?');
    count_left_out(r->out, kind, may_be_ground);
}

static bool has_text(const cota_dxf_entity *entity)
{
    for (size_t i = 0; i < entity->own_count; i++)
        if ((entity->groups[i].code == 1 || entity->groups[i].code == 3) && entity->groups[i].size)
            return true;
    return false;
}

static bool is_named_in(const char *query, const cota_dxf_group *name)
{
    for (const char *p = query; p && (p = strchr(p, '\'')); p++)
        if (strcspn(p + 1, "'") == name->size && EQUALN(p + 1, name->value, name->size))
            return true;
    return false;
}

/* The lowest flag says that a layer is frozen, and a negative colour that it is off. */
static bool note_layer(rewriter *r)
{
    const cota_dxf_entity *entity = &r->entity;
    const cota_dxf_group *name = cota_dxf_group_of(entity, NAME);
    bool is_hidden =
        fmod(cota_dxf_find(entity, 0, FLAGS), 2) == 1 || cota_dxf_find(entity, 0, COLOUR) < 0;
    if (!name || !is_hidden || r->use == COTA_DRAWING_AREAS || is_named_in(r->query, name))
        return true;
    if (!COTA_RESERVE(r->hidden, r->hidden_capacity, r->hidden_count + 1) || !r->hidden)
        return false;
    r->hidden[r->hidden_count++] = *name;
    return true;
}

static bool is_hidden(rewriter *r)
{
    const cota_dxf_group *layer = r->hidden_count ? cota_dxf_group_of(&r->entity, LAYER) : NULL;
    for (size_t i = 0; layer && i < r->hidden_count; i++) {
        if (layer->size != r->hidden[i].size ||
            !EQUALN(layer->value, r->hidden[i].value, layer->size))
            continue;
        if (!*r->out->hidden_layer)
            cota_format(r->out->hidden_layer, sizeof r->out->hidden_layer, "%.*s", (int)layer->size,
                        layer->value);
        return true;
    }
    return cota_dxf_find(&r->entity, 0, INVISIBLE) == 1;
}

static bool is_whole_ellipse(const cota_dxf_entity *entity)
{
    double sweep = cota_dxf_find(entity, 0, 42) - cota_dxf_find(entity, 0, 41);
    return cota_dxf_is(entity->groups, "ELLIPSE") &&
           (sweep == 0 || fabs(sweep) > 2 * COTA_PI - 1e-3);
}

static bool is_wanted(const rewriter *r)
{
    const cota_dxf_entity *entity = &r->entity;
    const cota_dxf_group *kind = entity->groups;
    if (cota_dxf_is(kind, "TEXT|MTEXT"))
        return r->use <= COTA_DRAWING_LABELS && has_text(entity);
    return (cota_dxf_is(kind, LINES) && !is_whole_ellipse(entity)) ||
           (r->use != COTA_DRAWING_OUTLINES && cota_dxf_is(kind, OTHER_GROUND)) ||
           (r->use == COTA_DRAWING_AREAS && cota_dxf_is(kind, FILLS));
}

static bool put_wanted(rewriter *r, bool is_placed)
{
    const cota_dxf_entity *entity = &r->entity;
    size_t before = r->out->size;
    bool is_sound = true;
    bool ok =
        cota_dxf_is(entity->groups, "POLYLINE") ? cota_dxf_put_polyline(r->out, entity, &is_sound)
        : cota_dxf_is(entity->groups, "SPLINE") ? cota_dxf_put_spline(r->out, entity, &is_sound)
        : cota_dxf_is(entity->groups, "MESH")   ? cota_dxf_put_mesh(r->out, entity, &is_sound)
        : cota_dxf_is(entity->groups, "3DFACE") ? cota_dxf_put_3dface(r->out, entity)
        : cota_dxf_is(entity->groups, "TEXT")
            ? cota_dxf_put_text(r->out, entity)
            : cota_dxf_copy(r->out, entity->groups->start, entity->groups[entity->count - 1].end);
    if (!is_sound)
        r->out->size = before;
    if (!is_sound && is_placed)
        leave_out(r, "damaged ", true);
    return ok;
}

/* A circle that is mirrored is seen from below, with its x turned round. */
static bool put_centre(rewriter *r)
{
    const cota_dxf_entity *entity = &r->entity;
    double side = cota_dxf_find(entity, 0, 230) < 0 ? -1 : 1;
    cota_point centre = {side * cota_dxf_find(entity, 0, 10), cota_dxf_find(entity, 0, 20), 0};
    return cota_dxf_put_line(r->out, entity, &centre, 1, false);
}

/* `is_placed` is false in the definition of a block, whose entities are not counted. */
static cota_status put_entity(rewriter *r, bool is_placed)
{
    const cota_dxf_entity *entity = &r->entity;
    bool is_mark = r->use == COTA_DRAWING_LABELS && cota_dxf_is(entity->groups, "CIRCLE");
    bool ok = true;
    if (is_placed && cota_dxf_find(entity, 0, PAPER_SPACE) == 1) {
        count_left_out(r->out, "in paper space", false);
    } else if (cota_dxf_is(entity->groups, "BLOCK|ENDBLK")) {
        ok = put_wanted(r, false);
    } else if (!is_mark && !is_wanted(r)) {
        if (is_placed && !cota_dxf_is(entity->groups, "TEXT|MTEXT|SEQEND"))
            leave_out(r, "", !cota_dxf_is(entity->groups, ANNOTATION));
    } else if (is_placed && is_hidden(r)) {
        count_left_out(r->out, "hidden", false);
    } else {
        COTA_TRY(cota_dxf_check_numbers(r->ctx, entity));
        ok = is_mark ? put_centre(r) : put_wanted(r, is_placed);
    }
    return ok ? COTA_OK : cota_fail_memory(r->ctx, "the drawing");
}

/* By the values of $INSUNITS. */
static const char *const units[] = {
    [1] = "inch",  [2] = "foot",      [3] = "mile",  [4] = "millimetre", [5] = "centimetre",
    [6] = "metre", [7] = "kilometre", [10] = "yard", [14] = "decimetre", [21] = "US survey foot"};

int cota_drawing_unit_code(double metres)
{
    int like = 0;
    for (int code = 1; code < (int)COTA_COUNT(units); code++) {
        if (cota_same_unit(metres, cota_unit_metres(units[code])))
            return code;
        like = !like && cota_like_unit(metres, cota_unit_metres(units[code])) ? code : like;
    }
    return like;
}

/* The header is one entity: the name of each variable, and then its value. */
static const char *header_unit(const cota_dxf_entity *header)
{
    for (size_t i = 0; i + 1 < header->count; i++)
        if (header->groups[i].code == 9 && cota_dxf_is(&header->groups[i], "$INSUNITS")) {
            unsigned long code = strtoul(header->groups[i + 1].value, NULL, 10);
            return code < COTA_COUNT(units) ? units[code] : NULL;
        }
    return NULL;
}

const char *cota_drawing_unit(GDALDatasetH dataset)
{
    return GDALGetMetadataItem(dataset, "COTA_DRAWING_UNIT", NULL);
}

bool cota_drawing_unit_is_default(const char *unit)
{
    return EQUAL(unit, "inch") || EQUAL(unit, "millimetre");
}

static cota_status rewrite(rewriter *r)
{
    enum { OTHER, BLOCKS, ENTITIES } section = OTHER;
    COTA_TRY(advance(r));
    for (size_t count = 1; r->next.code >= 0; count++) {
        COTA_TRY(read_entity(r));
        const cota_dxf_group *first = r->entity.groups, *last = first + r->entity.count - 1;
        /* Only as it reads a header does GDAL heed DXF_ENCODING. */
        if (count == 1 && first->code == 0 && last > first &&
            !cota_dxf_is(first + 1, "HEADER|TABLES") &&
            !cota_dxf_print(r->out, "0\nSECTION\n2\nHEADER\n0\nENDSEC\n"))
            return cota_fail_memory(r->ctx, "the drawing");
        bool ends = cota_dxf_is(first, "ENDSEC");
        if (ends && section == ENTITIES)
            return cota_dxf_print(r->out, "0\nENDSEC\n0\nEOF\n")
                       ? COTA_OK
                       : cota_fail_memory(r->ctx, "the drawing");
        if (section != OTHER && !ends)
            COTA_TRY(put_entity(r, section == ENTITIES));
        else if (!cota_dxf_copy(r->out, first->start, last->end) ||
                 (cota_dxf_is(first, "LAYER") && !note_layer(r)))
            return cota_fail_memory(r->ctx, "the drawing");
        if (section == OTHER && last > first && cota_dxf_is(first + 1, "HEADER"))
            r->out->unit = header_unit(&r->entity);
        if (ends)
            section = OTHER;
        else if (cota_dxf_is(first, "SECTION") && last > first)
            section = cota_dxf_is(first + 1, "ENTITIES") ? ENTITIES
                      : cota_dxf_is(first + 1, "BLOCKS") ? BLOCKS
                                                         : OTHER;
        if (count % 4096 == 0)
            COTA_TRY(cota_poll(r->ctx));
    }
    return cota_fail(r->ctx, COTA_ERROR_DATA,
                     "it ends before its entities do, so the drawing is truncated or corrupt.\nGet "
                     "a whole copy.");
}

cota_status cota_drawing_rewrite(cota_context *ctx, const char *text, size_t size,
                                 const cota_drawing_request *request, cota_drawing *out)
{
    *out = (cota_drawing){0};
    if (STARTS_WITH(text, BINARY_MARK))
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "it is binary DXF, which Cota does not read.\nSave it as ASCII DXF.");
    rewriter r = {ctx,
                  request->use,
                  request->query,
                  out,
                  text + (STARTS_WITH(text, "\xef\xbb\xbf") ? 3 : 0),
                  text + size};
    cota_status status = rewrite(&r);
    free(r.entity.groups);
    free(r.hidden);
    return status;
}

bool cota_is_drawing(const char *path)
{
    const char *dot = strrchr(path, '.');
    VSIStatBufL info;
    if (dot && EQUAL(dot, ".dxf") && VSIStatL(path, &info) == 0)
        return true;
    return GDALIdentifyDriverEx(path, GDAL_OF_VECTOR, (const char *const[]){"DXF", NULL}, NULL) !=
           NULL;
}

/* Drawings are UTF-8 since AutoCAD 2007, though they still name a code page, and so are the older
 * ones of many other programs. Text in a code page is all but never valid UTF-8. Takes `text`. */
static char *as_utf8(char *text, const char *encoding)
{
    if (CPLIsUTF8(text, -1) || STARTS_WITH(text, BINARY_MARK))
        return text;
    char code_page[16] = "CP1252";
    const char *named = strstr(text, "$DWGCODEPAGE");
    int number;
    /* The value follows the group code 3, as ANSI_1251 or DOS850. */
    // NOLINTNEXTLINE(cert-err34-c): four digits cannot overflow
    if (named && sscanf(named, "%*s 3 %*[ANSIDOansido_]%4d", &number) == 1 && number != 8859)
        cota_format(code_page, sizeof code_page, "CP%d", number);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    char *recoded = CPLRecode(
        text, encoding ? encoding : CPLGetConfigOption("DXF_ENCODING", code_page), CPL_ENC_UTF8);
    CPLPopErrorHandler();
    VSIFree(text);
    return recoded;
}

/* To GDAL, "SECTION " is no section. */
static void trim_lines(cota_drawing *out)
{
    size_t size = 0;
    for (size_t i = 0; i < out->size; i++) {
        char c = out->text[i];
        while ((c == '\n' || c == '\r') && size > 0 &&
               (out->text[size - 1] == ' ' || out->text[size - 1] == '\t'))
            size--;
        out->text[size++] = c;
    }
    out->size = size;
}

cota_status cota_drawing_open(cota_context *ctx, const char *path,
                              const cota_drawing_request *request, cota_drawing *out)
{
    GByte *bytes = NULL;
    *out = (cota_drawing){0};
    if (!VSIIngestFile(NULL, path, &bytes, NULL, -1))
        return cota_fail(ctx, COTA_ERROR_IO, "it cannot be read: %s", CPLGetLastErrorMsg());
    char *text = as_utf8((char *)bytes, request->encoding);
    cota_status status = cota_drawing_rewrite(ctx, text, strlen(text), request, out);
    VSIFree(text);
    COTA_TRY(status);
    trim_lines(out);
    cota_format(out->path, sizeof out->path, "/vsimem/cota_drawing_%p.dxf", (void *)out);
    VSIFCloseL(VSIFileFromMemBuffer(out->path, (GByte *)out->text, out->size, FALSE));
    /* A block is the point where it stands, not the strokes of its symbol. */
    char *saved = cota_setting_push("DXF_INLINE_BLOCKS",
                                    request->use >= COTA_DRAWING_OUTLINES ? "TRUE" : "FALSE");
    char *encoding = cota_setting_force("DXF_ENCODING", CPL_ENC_UTF8);
    out->dataset = GDALOpenEx(out->path, GDAL_OF_VECTOR, (const char *const[]){"DXF", NULL},
                              (const char *const *)request->open_options, NULL);
    cota_setting_pop("DXF_ENCODING", encoding);
    cota_setting_pop("DXF_INLINE_BLOCKS", saved);
    if (out->dataset && out->unit)
        GDALSetMetadataItem(out->dataset, "COTA_DRAWING_UNIT", out->unit, NULL);
    return out->dataset
               ? COTA_OK
               : cota_fail(ctx, COTA_ERROR_DATA, "the drawing is corrupt. %s\nExport it again.",
                           CPLGetLastErrorMsg());
}

void cota_drawing_close(cota_drawing *drawing)
{
    if (drawing->dataset)
        GDALClose(drawing->dataset);
    if (*drawing->path)
        VSIUnlink(drawing->path);
    free(drawing->text);
    *drawing = (cota_drawing){0};
}
