/* Files that hold one mesh: Wavefront OBJ, Stanford PLY and SMS's 2DM. */
#ifndef COTA_DRIVERS_MESHES_H
#define COTA_DRIVERS_MESHES_H

#include "core/site/faces.h"
#include "drivers/read/readers.h"

/* `extension` is that of the file's name, without the dot. */
bool cota_is_mesh(const char *head, const char *extension);
cota_status cota_read_mesh(cota_intake *intake, cota_input *input, OGRSpatialReferenceH srs);

/* What follows is shared by the three parsers. */
typedef struct cota_mesh_reader {
    cota_intake *intake;
    cota_input *input;
    char line_break;
    char *buffer;
    size_t start, end, capacity; /* of the bytes that are still to be taken */
    long long line;
    const char *at, *line_end; /* the rest of the current line; NULL after the last */

    cota_faces faces; /* so far only the points */
    uint32_t *listed; /* for each polygon: its number of corners, and then those */
    size_t listed_count, listed_capacity, last_polygon;
} cota_mesh_reader;

cota_status cota_mesh_next_line(cota_mesh_reader *r);

/* Sets `bytes` to the next `size` of them, or to NULL if the file ends first. */
cota_status cota_mesh_next_bytes(cota_mesh_reader *r, size_t size, const char **bytes);

/* The next word of the line and its length, which is 0 at the line's end. */
size_t cota_mesh_next_word(cota_mesh_reader *r, const char **word);

/* These fail unless the line's next words are numbers. */
cota_status cota_mesh_next_number(cota_mesh_reader *r, double *value);
cota_status cota_mesh_next_point(cota_mesh_reader *r, cota_point *point);

/* A polygon, and then its corners, as the file numbers its points. */
cota_status cota_mesh_begin_polygon(cota_mesh_reader *r);
cota_status cota_mesh_add_corner(cota_mesh_reader *r, double number);

cota_status cota_mesh_fail_cut(cota_mesh_reader *r);

cota_status cota_parse_obj(cota_mesh_reader *r);
cota_status cota_parse_ply(cota_mesh_reader *r);
cota_status cota_parse_2dm(cota_mesh_reader *r);

#endif
