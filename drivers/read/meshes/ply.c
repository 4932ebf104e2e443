/* Stanford PLY, as text or binary. A header declares elements and their properties, and the records
 * of each element follow in that order. A file without faces is a cloud, and is streamed. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/meshes/meshes.h"

#include <string.h>

enum { ASCII, LITTLE_ENDIAN_BINARY, BIG_ENDIAN_BINARY };
enum { INT8, UINT8, INT16, UINT16, INT32, UINT32, FLOAT32, FLOAT64, NO_LIST };
enum { ROLE_X, ROLE_Y, ROLE_Z, ROLE_CORNERS, NO_ROLE };
enum { VERTICES, FACES, STRIPS };

typedef struct {
    int type, count_type, role;
} property;

typedef struct {
    int kind; /* VERTICES, FACES, or -1 */
    double count;
    size_t first, end; /* its properties */
    unsigned roles;    /* a bit for each */
} element;

typedef struct {
    cota_mesh_reader *r;
    int format;
    element *elements;
    size_t element_count, element_capacity;
    property *properties;
    size_t property_count, property_capacity;
    bool has_faces;
} ply;

static cota_status fail_header(const ply *p)
{
    return cota_fail(p->r->intake->ctx, COTA_ERROR_DATA,
                     "line %lld is not what a PLY header has there.\nExport the file again.",
                     p->r->line);
}

static int next_choice(ply *p, const char *choices)
{
    const char *word;
    size_t length = cota_mesh_next_word(p->r, &word);
    return length ? cota_text_choice(word, length, choices) : -1;
}

/* Each type has two names. "list" gives NO_LIST, and any other word -1. */
static int next_type(ply *p)
{
    int choice = next_choice(p, "char|int8|uchar|uint8|short|int16|ushort|uint16|int|int32|uint|"
                                "uint32|float|float32|double|float64|list");
    return choice < 0 ? -1 : choice / 2;
}

static cota_status add_element(ply *p)
{
    element e = {next_choice(p, "vertex|face|tristrips"), 0, p->property_count, p->property_count};
    COTA_TRY(cota_mesh_next_number(p->r, &e.count));
    if (!(e.count >= 0 && e.count < 1e15) || e.count != floor(e.count))
        return fail_header(p);
    if (e.kind == STRIPS && e.count > 0)
        return cota_fail(p->r->intake->ctx, COTA_ERROR_DATA,
                         "its faces are triangle strips, which Cota does not read.\nExport it "
                         "with plain faces.");
    if (!COTA_RESERVE(p->elements, p->element_capacity, p->element_count + 1) || !p->elements)
        return cota_fail_memory(p->r->intake->ctx, "the header");
    p->elements[p->element_count++] = e;
    p->has_faces |= e.kind == FACES && e.count > 0;
    return COTA_OK;
}

static cota_status add_property(ply *p)
{
    property added = {next_type(p), NO_LIST, NO_ROLE};
    if (added.type == NO_LIST) {
        added.count_type = next_type(p);
        added.type = added.count_type == NO_LIST ? -1 : next_type(p);
    }
    if (!p->element_count || added.type < 0 || added.type == NO_LIST || added.count_type < 0)
        return fail_header(p);
    element *e = &p->elements[p->element_count - 1];
    int name = next_choice(p, "x|y|z|vertex_indices|vertex_index");
    if (e->kind == VERTICES && added.count_type == NO_LIST && name >= 0 && name <= ROLE_Z)
        added.role = name;
    if (e->kind == FACES && added.count_type != NO_LIST && name >= ROLE_CORNERS)
        added.role = ROLE_CORNERS;
    if (!COTA_RESERVE(p->properties, p->property_capacity, p->property_count + 1) || !p->properties)
        return cota_fail_memory(p->r->intake->ctx, "the header");
    p->properties[p->property_count++] = added;
    e->end++;
    e->roles |= 1u << added.role;
    return COTA_OK;
}

static cota_status read_header(ply *p)
{
    enum { FORMAT, ELEMENT, PROPERTY, END };
    for (p->format = -1;;) {
        COTA_TRY(cota_mesh_next_line(p->r));
        if (!p->r->at)
            return cota_mesh_fail_cut(p->r);
        int keyword = next_choice(p, "format|element|property|end_header");
        if (keyword == END)
            return p->format < 0 ? fail_header(p) : COTA_OK;
        if (keyword == FORMAT &&
            (p->format = next_choice(p, "ascii|binary_little_endian|binary_big_endian")) < 0)
            return fail_header(p);
        if (keyword == ELEMENT || keyword == PROPERTY)
            COTA_TRY(keyword == ELEMENT ? add_element(p) : add_property(p));
    }
}

static cota_status read_value(const ply *p, int type, double *value)
{
    static const size_t sizes[] = {1, 1, 2, 2, 4, 4, 4, 8};
    if (p->format == ASCII)
        return cota_mesh_next_number(p->r, value);
    size_t size = sizes[type];
    const char *bytes;
    COTA_TRY(cota_mesh_next_bytes(p->r, size, &bytes));
    if (!bytes)
        return cota_mesh_fail_cut(p->r);
    uint64_t bits = 0;
    for (size_t i = 0; i < size; i++)
        bits = bits << 8 | (uint8_t)bytes[p->format == BIG_ENDIAN_BINARY ? i : size - 1 - i];
    float single;
    memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
    if (type == FLOAT64)
        memcpy(value, &bits, sizeof *value);
    else if (type == FLOAT32)
        *value = single;
    else if (type == INT8 || type == INT16 || type == INT32)
        *value = type == INT8 ? (int8_t)bits : type == INT16 ? (int16_t)bits : (int32_t)bits;
    else
        *value = (double)bits;
    return COTA_OK;
}

static cota_status read_property(const ply *p, const property *q, double place[3])
{
    double count = 1, value = 0;
    if (q->count_type != NO_LIST)
        COTA_TRY(read_value(p, q->count_type, &count));
    if (q->role == ROLE_CORNERS)
        COTA_TRY(cota_mesh_begin_polygon(p->r));
    for (uint64_t i = 0; (double)i < count; i++) {
        COTA_TRY(read_value(p, q->type, &value));
        if (q->role == ROLE_CORNERS)
            COTA_TRY(cota_mesh_add_corner(p->r, value));
    }
    if (q->role <= ROLE_Z)
        place[q->role] = value;
    return COTA_OK;
}

/* A record of text is one line, and must fill it. */
static cota_status read_record(const ply *p, const element *e, double place[3])
{
    cota_mesh_reader *r = p->r;
    const char *word = NULL;
    for (size_t length = 0; p->format == ASCII && length == 0; r->at = word) {
        COTA_TRY(cota_mesh_next_line(r));
        if (!r->at)
            return cota_mesh_fail_cut(r);
        length = cota_mesh_next_word(r, &word);
    }
    for (size_t i = e->first; i < e->end; i++)
        COTA_TRY(read_property(p, &p->properties[i], place));
    if (p->format == ASCII && cota_mesh_next_word(r, &word))
        return cota_fail(r->intake->ctx, COTA_ERROR_DATA,
                         "line %lld has more numbers than the header declares.\nExport the file "
                         "again.",
                         r->line);
    return COTA_OK;
}

/* Scanners write NaN where a beam had no return. */
static cota_status take_vertex(const ply *p, cota_point point, long long number)
{
    cota_intake *intake = p->r->intake;
    if (p->has_faces)
        return cota_faces_add_point(intake->ctx, &p->r->faces, point);
    if (isfinite(point.x) && isfinite(point.y) && isfinite(point.z))
        return cota_intake_point(intake, point);
    cota_source_notes *notes = &intake->source->notes;
    cota_tally_add(isfinite(point.x) && isfinite(point.y) ? &notes->no_height : &notes->no_place,
                   number);
    return COTA_OK;
}

static cota_status read_element(const ply *p, const element *e)
{
    unsigned needed = e->kind == VERTICES ? (1u << ROLE_CORNERS) - 1
                      : e->kind == FACES  ? 1u << ROLE_CORNERS
                                          : 0;
    if (e->count > 0 && (needed & ~e->roles))
        return cota_fail(p->r->intake->ctx, COTA_ERROR_DATA, "its %s.\nExport it again with them.",
                         e->kind == VERTICES ? "vertices lack x, y or z"
                                             : "faces lack vertex_indices");
    for (long long i = 1; (double)i <= e->count && e->first < e->end; i++) {
        double place[3] = {0};
        COTA_TRY(read_record(p, e, place));
        if (e->kind == VERTICES)
            COTA_TRY(take_vertex(p, (cota_point){place[0], place[1], place[2]}, i));
    }
    return COTA_OK;
}

cota_status cota_parse_ply(cota_mesh_reader *r)
{
    ply p = {r};
    r->intake->source->notes.row_noun = "point";
    cota_status status = read_header(&p);
    for (size_t i = 0; status == COTA_OK && i < p.element_count; i++)
        status = read_element(&p, &p.elements[i]);
    free(p.elements);
    free(p.properties);
    return status;
}
