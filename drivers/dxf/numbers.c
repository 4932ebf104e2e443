/* GDAL reads as much of a number as makes sense to it, and takes 0 for one that is missing. */
#include "core/base/text.h"
#include "drivers/dxf/entity.h"

#include <string.h>

/* Point k of an entity has its x in group 10 + k, its y in 20 + k and its z in 30 + k. */
enum { X = 10, Y = 20, CORNERS = 4, LAST_COORDINATE = 38, LAST_NUMBER = 99 };
enum { FIRST_EXTRUSION = 210, LAST_EXTRUSION = 239, FACE_RECORD = 71 };

static cota_status check_value(cota_context *ctx, const cota_dxf_group *g)
{
    double value;
    bool is_numeric = (g->code >= X && g->code <= LAST_NUMBER) ||
                      (g->code >= FIRST_EXTRUSION && g->code <= LAST_EXTRUSION);
    if (!is_numeric || (g->size == 0 && g->code > LAST_COORDINATE) ||
        cota_text_number(g->value, g->size, &value))
        return COTA_OK;
    char text[40];
    cota_format(text, sizeof text, "%.*s", (int)(g->size < 30 ? g->size : 30), g->value);
    for (char *p = text; *p; p++)
        *p = (char)(*p >= ' ' && *p <= '~' ? *p : '?');
    return cota_fail(ctx, COTA_ERROR_DATA, "line %lld: \"%s\" is not a number.\n%s", g->line, text,
                     strchr(text, ',')
                         ? "DXF takes a point for decimals: export it again with that."
                         : "The drawing is corrupt: export it again.");
}

/* How many points the entity or the vertex must have. */
static int points_needed(const cota_dxf_group *kind, bool is_face_record)
{
    return cota_dxf_is(kind, "3DFACE") ? 3
           : cota_dxf_is(kind, "LINE") ? 2
           : cota_dxf_is(kind, "POINT|INSERT|ARC|CIRCLE|ELLIPSE|TEXT|MTEXT")
               ? 1
               : cota_dxf_is(kind, "VERTEX") && !is_face_record;
}

cota_status cota_dxf_check_numbers(cota_context *ctx, const cota_dxf_entity *entity)
{
    const cota_dxf_group *end = entity->groups + entity->count;
    for (const cota_dxf_group *kind = entity->groups, *g; kind < end; kind = g) {
        size_t xs[CORNERS] = {0}, ys[CORNERS] = {0};
        bool is_face_record = false;
        for (g = kind + 1; g < end && g->code != 0; g++) {
            COTA_TRY(check_value(ctx, g));
            if (g->code >= X && g->code < Y + CORNERS && g->code % 10 < CORNERS)
                (g->code < Y ? xs : ys)[g->code % 10]++;
            is_face_record |= g->code == FACE_RECORD;
        }
        for (int k = 0, needed = points_needed(kind, is_face_record); k < CORNERS; k++)
            if (xs[k] != ys[k] || (k < needed && xs[k] == 0))
                return cota_fail(ctx, COTA_ERROR_DATA,
                                 "line %lld: the entity that starts there lacks %s (group %d), so "
                                 "the drawing is corrupt.\nExport it again.",
                                 kind->line, xs[k] > ys[k] ? "a y" : "an x",
                                 (xs[k] > ys[k] ? Y : X) + k);
    }
    return COTA_OK;
}
