/* Wavefront OBJ: "v x y z" is a vertex, and "f" lists the vertices of a face. */
#include "core/base/text.h"
#include "drivers/read/meshes/meshes.h"

#include <string.h>

/* A corner is such as 7, 7/2/3 or -1, which is the last vertex so far. */
static cota_status read_face(cota_mesh_reader *r)
{
    COTA_TRY(cota_mesh_begin_polygon(r));
    const char *word;
    for (size_t length; (length = cota_mesh_next_word(r, &word)) && *word != '#';) {
        if (cota_text_is(word, length, "\\")) { /* the line goes on */
            COTA_TRY(cota_mesh_next_line(r));
            continue;
        }
        const char *slash = memchr(word, '/', length);
        double number;
        if (!cota_text_number(word, slash ? (size_t)(slash - word) : length, &number))
            number = 0;
        COTA_TRY(cota_mesh_add_corner(r, number < 0 ? (double)r->faces.point_count + number
                                                    : number - 1));
    }
    return COTA_OK;
}

cota_status cota_parse_obj(cota_mesh_reader *r)
{
    for (;;) {
        COTA_TRY(cota_mesh_next_line(r));
        if (!r->at)
            return COTA_OK;
        const char *word;
        size_t length = cota_mesh_next_word(r, &word);
        if (cota_text_is(word, length, "v")) {
            cota_point point;
            COTA_TRY(cota_mesh_next_point(r, &point));
            COTA_TRY(cota_faces_add_point(r->intake->ctx, &r->faces, point));
        } else if (cota_text_is(word, length, "f")) {
            COTA_TRY(read_face(r));
        }
    }
}
