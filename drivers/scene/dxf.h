/* What the files of the DXF back end share. GDAL's writer is not used because it has no blocks with
 * attributes, no arcs, and no say over layers and units. */
#ifndef COTA_DRIVERS_SCENE_DXF_H
#define COTA_DRIVERS_SCENE_DXF_H

#include "drivers/scene/back_end.h"
#include "drivers/write/text_file.h"

/* Handles that are referred to before they are written. The rest are counted up from the last. */
enum {
    COTA_DXF_ROOT = 1,
    COTA_DXF_GROUPS,
    COTA_DXF_PLOT_STYLES,
    COTA_DXF_PLOT_STYLE,
    COTA_DXF_WIPEOUT_SETTINGS,
    COTA_DXF_MODEL_SPACE,
    COTA_DXF_PAPER_SPACE,
    COTA_DXF_FIRST_BLOCK,
    COTA_DXF_FIRST_FREE = COTA_DXF_FIRST_BLOCK + COTA_SYMBOL_COUNT
};

/* A scene's layer, in CAD. */
typedef struct cota_dxf_layer {
    char name[256]; /* in UTF-8 */
    uint32_t first; /* the first layer of that name that has items, and so gives its look */
    bool is_used;
} cota_dxf_layer;

typedef struct cota_dxf {
    cota_text_file *file;
    const cota_scene *scene;
    bool is_12;
    bool is_utf8; /* release 2007, for words that the code page cannot spell */
    cota_dxf_layer *layers;
    size_t handle, owner; /* the next handle, and the block or table that is being filled */
} cota_dxf;

extern const char *const cota_dxf_attribute_tags[COTA_ATTRIBUTE_END];

#define cota_dxf_print(d, ...) cota_text_file_print((d)->file, __VA_ARGS__)

/* Tags that release 12 lacks. */
#define cota_dxf_print_new(d, ...) ((d)->is_12 ? (void)0 : cota_dxf_print((d), __VA_ARGS__))

/* The tags of a HATCH before its rings, which take its height, and after them. */
#define COTA_DXF_SOLID_FILL                                                                        \
    "100\nAcDbHatch\n10\n0\n20\n0\n30\n%.15g\n210\n0\n220\n0\n230\n1\n2\nSOLID\n70\n1\n71\n0\n"
#define COTA_DXF_END_FILL "75\n0\n76\n1\n98\n0\n"

/* dxf_tags.c */

/* One tag that holds UTF-8, in the file's code page and with nothing that CAD would obey. */
void cota_dxf_text(const cota_dxf *d, int code, const char *text);
/* A NaN z is written as 0. */
void cota_dxf_point(const cota_dxf *d, int code, cota_point at);
/* The colour, line type and line weight. A table's layer may be turned off. */
void cota_dxf_look(const cota_dxf *d, const cota_scene_layer *layer, bool is_off);
/* Begins an entity. One with no layer is part of a block, and looks as its insertion does. */
void cota_dxf_entity(cota_dxf *d, const char *type, const cota_scene_item *item);

/* dxf_sections.c: all that comes before the entities, and all that follows them. */
void cota_dxf_begin(cota_dxf *d);
void cota_dxf_end(cota_dxf *d);

#endif
