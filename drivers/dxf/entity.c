#include "drivers/dxf/entity.h"

#include "core/base/memory.h"
#include "core/base/text.h"

#include <math.h>
#include <string.h>

enum { LAYER = 8, HANDLE = 5, LINE_TYPE = 6, COLOUR = 62, SUBCLASS = 100 };

bool cota_dxf_is(const cota_dxf_group *group, const char *words)
{
    return cota_text_choice(group->value, group->size, words) >= 0;
}

double cota_dxf_number(const cota_dxf_group *group)
{
    double value;
    return cota_text_number(group->value, group->size, &value) ? value : NAN;
}

double cota_dxf_find(const cota_dxf_entity *entity, size_t first, int code)
{
    for (size_t i = first + 1; i < entity->count && entity->groups[i].code != 0; i++)
        if (entity->groups[i].code == code)
            return cota_dxf_number(&entity->groups[i]);
    return 0;
}

const cota_dxf_group *cota_dxf_group_of(const cota_dxf_entity *entity, int code)
{
    for (size_t i = 1; i < entity->own_count; i++)
        if (entity->groups[i].code == code)
            return &entity->groups[i];
    return NULL;
}

cota_point *cota_dxf_points(const cota_dxf_entity *entity, size_t first, size_t end, int code,
                            size_t *count)
{
    cota_point *points = cota_alloc(end - first, sizeof *points);
    *count = 0;
    for (const cota_dxf_group *g = entity->groups + first; points && g < entity->groups + end; g++)
        if (g->code == code)
            points[(*count)++] = (cota_point){cota_dxf_number(g), 0, 0};
        else if (*count && g->code == code + 10)
            points[*count - 1].y = cota_dxf_number(g);
        else if (*count && g->code == code + 20)
            points[*count - 1].z = cota_dxf_number(g);
    return points;
}

bool cota_dxf_copy(cota_drawing *out, const char *start, const char *end)
{
    size_t size = (size_t)(end - start);
    if (!COTA_RESERVE(out->text, out->capacity, out->size + size + 1) || !out->text)
        return false;
    memcpy(out->text + out->size, start, size);
    out->size += size;
    return true;
}

bool cota_dxf_print(cota_drawing *out, const char *format, ...)
{
    char text[256];
    va_list args;
    va_start(args, format);
    cota_vformat(text, sizeof text, format, args);
    va_end(args);
    return cota_dxf_copy(out, text, text + strlen(text));
}

static bool put_look(cota_drawing *out, const cota_dxf_entity *entity)
{
    /* They come before the geometry, which may be long. */
    for (size_t i = 1; i < entity->own_count && entity->groups[i].code != 10; i++) {
        const cota_dxf_group *g = &entity->groups[i];
        if ((g->code == LAYER || g->code == HANDLE || g->code == LINE_TYPE || g->code == COLOUR ||
             (g->code == SUBCLASS && !cota_dxf_is(g, "AcDbCircle"))) &&
            !cota_dxf_copy(out, g->start, g->end))
            return false;
    }
    return true;
}

static bool put_place(cota_drawing *out, const cota_point *point)
{
    return cota_dxf_print(out, "10\n%.17g\n20\n%.17g\n30\n%.17g\n", point->x, point->y, point->z);
}

bool cota_dxf_put_line(cota_drawing *out, const cota_dxf_entity *entity, const cota_point *points,
                       size_t count, bool closed)
{
    if (count == 1)
        return cota_dxf_print(out, "0\nPOINT\n") && put_look(out, entity) && put_place(out, points);
    bool ok = cota_dxf_print(out, "0\nPOLYLINE\n") && put_look(out, entity) &&
              cota_dxf_print(out, "66\n1\n70\n%d\n", closed ? 9 : 8);
    for (size_t i = 0; ok && i < count; i++)
        ok = cota_dxf_print(out, "0\nVERTEX\n70\n32\n") && put_place(out, &points[i]);
    return ok && cota_dxf_print(out, "0\nSEQEND\n");
}

/* Group 10 is where the letters start. Text that is centred, or set to the right or to the top, is
 * anchored at group 11; but text that is fitted between the two is not. */
bool cota_dxf_put_text(cota_drawing *out, const cota_dxf_entity *entity)
{
    enum { ACROSS = 72, UP = 73, ALIGNED = 3, FITTED = 5 };
    double across = cota_dxf_find(entity, 0, ACROSS);
    bool is_moved = (across != 0 || cota_dxf_find(entity, 0, UP) != 0) && across != ALIGNED &&
                    across != FITTED && cota_dxf_group_of(entity, 11);
    bool ok = true;
    for (const cota_dxf_group *g = entity->groups; ok && g < entity->groups + entity->count; g++)
        ok =
            is_moved && (g->code == 10 || g->code == 20)
                ? cota_dxf_print(out, "%d\n%.17g\n", g->code, cota_dxf_find(entity, 0, g->code + 1))
                : cota_dxf_copy(out, g->start, g->end);
    return ok;
}

/* A triangle may leave out its fourth corner, which GDAL would put at 0, 0, 0. */
bool cota_dxf_put_3dface(cota_drawing *out, const cota_dxf_entity *entity)
{
    return cota_dxf_copy(out, entity->groups->start, entity->groups[entity->count - 1].end) &&
           (cota_dxf_group_of(entity, 13) ||
            cota_dxf_print(out, "13\n%.17g\n23\n%.17g\n33\n%.17g\n", cota_dxf_find(entity, 0, 12),
                           cota_dxf_find(entity, 0, 22), cota_dxf_find(entity, 0, 32)));
}
