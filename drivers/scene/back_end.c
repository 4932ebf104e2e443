#include "drivers/scene/back_end.h"

#include "core/base/memory.h"

#include <cpl_conv.h>

static const cota_back_end back_ends[] = {{"png", COTA_HAS_PIXELS, cota_scene_write_png},
                                          {"pdf", COTA_HAS_PAGES, cota_scene_write_pdf},
                                          {"svg", 0, cota_scene_write_svg},
                                          {"dxf", COTA_IS_MODEL, cota_scene_write_dxf},
                                          {"gpkg", COTA_IS_MODEL, cota_scene_write_gpkg}};

const cota_back_end *cota_back_end_for(const cota_target *target)
{
    const char *name = target->format ? target->format : CPLGetExtension(target->path);
    for (size_t i = 0; i < COTA_COUNT(back_ends); i++)
        if (EQUAL(name, back_ends[i].name))
            return &back_ends[i];
    return NULL;
}
