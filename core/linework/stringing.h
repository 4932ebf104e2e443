/* What the files that turn shots into lines share. */
#ifndef COTA_LINEWORK_STRINGING_H
#define COTA_LINEWORK_STRINGING_H

#include "core/linework/description.h"
#include "core/linework/linework.h"

/* One shot of one string. */
typedef struct cota_string_node {
    uint32_t shot;
    uint32_t first_offset; /* in cota_stringing.offsets */
    uint32_t first_construction;
    uint16_t controls;
    uint8_t offset_count, construction_count;
    uint8_t doubt; /* a cota_doubt: why it is not joined to the node before */
} cota_string_node;

typedef enum cota_doubt {
    COTA_NO_DOUBT,
    COTA_DOUBT_JUMP,
    COTA_DOUBT_ZIGZAG,
    COTA_DOUBT_ALONE,
    COTA_DOUBT_LETTER_C,
    COTA_DOUBT_CLOSE,
    COTA_DOUBT_CURVE,
    COTA_DOUBT_OFFSET,
    COTA_DOUBT_CONSTRUCTION,
    COTA_DOUBT_NAME,
    COTA_DOUBT_REMARK,
    COTA_DOUBT_UNKNOWN_CODE,
    COTA_DOUBT_TOO_MANY,
    COTA_DOUBT_CROSSING,
    COTA_DOUBT_KINDS
} cota_doubt;

/* How often one doubt arose, and its first cases in words. */
typedef struct cota_doubt_list {
    size_t count;
    char cases[1200];
} cota_doubt_list;

/* A shot of a line, or a corner that was constructed at one. */
typedef struct cota_line_corner {
    cota_point at;
    cota_string_node node;
} cota_line_corner;

/* A vertex of a drawn line, on its way there. */
typedef struct cota_line_vertex {
    cota_point at;
    uint32_t node; /* the last one at or before it */
    double share;  /* of the way on to the next node */
} cota_line_vertex;

typedef struct cota_stringing {
    cota_context *ctx;
    const cota_field_book *book;
    cota_linework *out;
    cota_offset *offsets;
    size_t offset_count, offset_capacity;
    cota_construction *constructions;
    size_t construction_count, construction_capacity;
    cota_dictionary names; /* of the shots, from when one is first looked for */
    uint32_t *shot_of_name;
    bool c_closes;
    double usual_step; /* between the shots of any string */
    cota_doubt_list doubts[COTA_DOUBT_KINDS];

    uint32_t *vertex_shots; /* for each vertex that is drawn: the last shot at or before it */
    size_t vertex_shot_capacity;

    /* Scratch space for one line. */
    cota_line_corner *corners;
    size_t corner_count, corner_capacity;
    cota_line_vertex *path;
    size_t path_count, path_capacity;
} cota_stringing;

/* From one shot to another, in the unit of the offsets. */
static inline cota_xy cota_stringing_step(const cota_stringing *s, const cota_point *from,
                                          const cota_point *to)
{
    return (cota_xy){(to->x - from->x) * s->book->scale.x, (to->y - from->y) * s->book->scale.y};
}

static inline double cota_xy_length(cota_xy v) { return sqrt(v.x * v.x + v.y * v.y); }

/* In radians; positive to the left. */
static inline double cota_xy_turn(cota_xy from, cota_xy to)
{
    return atan2(from.x * to.y - from.y * to.x, from.x * to.x + from.y * to.y);
}

/* doubts.c. Notes a case at a shot, or between two: `to` may be COTA_NONE. */
void cota_doubt_note(cota_stringing *s, cota_doubt doubt, const char *string, uint32_t from,
                     uint32_t to);
/* Counts a case, and says whether there is room for its words in the list. */
bool cota_doubt_count(cota_doubt_list *list);
void cota_doubts_tell(cota_stringing *s);

/* joins.c: sets `doubt` on the nodes of a run that are not to be joined to the one before. */
cota_status cota_judge_joins(cota_stringing *s, cota_string_node *run, size_t count,
                             bool is_numbered, bool may_be_building);

/* constructions.c: sets `corners` to the nodes with all that they construct, and draws the lines
 * that connect them to other shots. A construction may close the line. */
cota_status cota_construct_corners(cota_stringing *s, cota_figure figure,
                                   const cota_string_node *nodes, size_t count, bool *is_closed);

/* figures.c: draws a line through the nodes, with its curves and offsets. */
cota_status cota_draw_figure(cota_stringing *s, cota_figure figure, const cota_string_node *nodes,
                             size_t count, bool is_closed);
/* `shots` may be NULL. */
cota_status cota_add_figure(cota_stringing *s, cota_figure figure, const cota_point *points,
                            const uint32_t *shots, size_t count);

/* crossings.c: notes where breaklines cross. */
cota_status cota_find_crossings(cota_stringing *s);

#endif
