/* The formats that a scene can be written in. */
#ifndef COTA_DRIVERS_SCENE_BACK_END_H
#define COTA_DRIVERS_SCENE_BACK_END_H

#include "drivers/scene/scene.h"
#include "drivers/write/staging.h"

enum {
    COTA_HAS_PIXELS = 1, /* its size is in pixels */
    COTA_HAS_PAGES = 2,  /* it can hold several sheets */
    COTA_IS_MODEL = 4    /* it is in the survey's coordinates, and people measure from it */
};

typedef cota_status cota_scene_writer(cota_context *ctx, const cota_scene *scene,
                                      const cota_target *target);

typedef struct cota_back_end {
    const char *name; /* the extension, and the word for -of */
    unsigned flags;
    cota_scene_writer *write;
} cota_back_end;

/* NULL if the target is in none of the formats. A caller needs Cairo. */
const cota_back_end *cota_back_end_for(const cota_target *target);

cota_scene_writer cota_scene_write_png, cota_scene_write_pdf, cota_scene_write_svg;
cota_scene_writer cota_scene_write_dxf, cota_scene_write_gpkg;

/* Release 12, which field controllers and old programs read too: only 3D polylines and text. */
cota_scene_writer cota_scene_write_dxf_12;

/* The name that a layer gets in release 12, where all but letters, digits, $, - and _ become _. */
void cota_dxf_12_name(const char *name, char out[256]);

#endif
