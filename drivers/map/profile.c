/* A profile's charts as a scene. */
#include "drivers/map/chart.h"
#include "drivers/scene/back_end.h"

#define DEFAULT_WIDTH 2000.0 /* of a PNG, in pixels */

enum { RED = 1, GREEN = 3, CYAN = 4, MAGENTA = 6 }; /* in AutoCAD's index */

static const cota_scene_layer layers[COTA_CHART_PARTS] = {
    [COTA_CHART_GRID] = {COTA_SHAPE_LINE, "grid", NULL, {200, 200, 200}, 0.3, .cad_colour = 8},
    [COTA_CHART_FRAME] = {COTA_SHAPE_LINE, "frame", NULL, {40, 40, 40}, 0.5},
    [COTA_CHART_SURFACE] = {COTA_SHAPE_LINE, "surface", NULL, {20, 20, 20}, 1},
    [COTA_CHART_BASE] = {COTA_SHAPE_LINE,
                         "base",
                         NULL,
                         {30, 110, 50},
                         0.8,
                         .dash = COTA_SHORT_DASHED,
                         .cad_colour = GREEN},
    [COTA_CHART_CUT] = {COTA_SHAPE_AREA, "cut", NULL, {246, 178, 160}, .cad_colour = RED},
    [COTA_CHART_FILL] = {COTA_SHAPE_AREA, "fill", NULL, {168, 204, 232}, .cad_colour = CYAN},
    [COTA_CHART_THIRD] = {COTA_SHAPE_LINE,
                          "also",
                          NULL,
                          {150, 60, 170},
                          0.8,
                          .dash = COTA_DASH_DOT,
                          .cad_colour = MAGENTA},
    [COTA_CHART_AXIS] =
        {COTA_SHAPE_LINE, "centre_line", NULL, {90, 90, 90}, 0.4, .dash = COTA_DASHED},
    [COTA_CHART_TEXT] = {COTA_SHAPE_TEXT, "text", NULL, {40, 40, 40}},
    [COTA_CHART_HEADING] = {COTA_SHAPE_TEXT, "text", NULL, {40, 40, 40}, .is_bold = true}};

/* In CAD a length along a section is its length on the ground. */
static cota_scene scene_for(const cota_chart_layout *layout)
{
    const cota_profile_sheet *sheet = layout->sheet;
    cota_scene scene = {.width = layout->width,
                        .height = layout->height,
                        .zoom = 1,
                        .view = {{0, 0},
                                 {COTA_PAGE_MARGIN + COTA_CHART_AXIS_ROOM, layout->height},
                                 layout->scale,
                                 1,
                                 {1, 0}},
                        .sheet_count = (int)layout->pages,
                        .metadata = sheet->metadata,
                        .title = sheet->title && *sheet->title ? sheet->title : NULL,
                        .font = sheet->font};
    for (int i = 0; i < COTA_CHART_PARTS; i++)
        cota_scene_add_layer(&scene, layers[i]);
    return scene;
}

bool cota_profile_is_drawing(const cota_target *target)
{
    const cota_back_end *back_end = cota_back_end_for(target);
    return back_end && back_end->write != cota_scene_write_gpkg;
}

cota_status cota_profile_draw(cota_context *ctx, const cota_profile_sheet *sheet,
                              const cota_target *target)
{
    const cota_back_end *back_end = cota_back_end_for(target);
    bool is_cad = back_end->flags & COTA_IS_MODEL, has_pages = back_end->flags & COTA_HAS_PAGES,
         has_pixels = back_end->flags & COTA_HAS_PIXELS;
    cota_paper paper = sheet->paper != COTA_PAPER_AUTO && !is_cad ? sheet->paper
                       : has_pages                                ? COTA_PAPER_A4
                                                                  : COTA_PAPER_FIT;
    cota_chart_layout layout =
        cota_chart_lay_out(sheet, paper, has_pages && paper != COTA_PAPER_FIT);
    double side = cota_max(layout.width, layout.height);
    if (has_pixels && side > COTA_MAP_MAX_PIXELS)
        return cota_fail(
            ctx, COTA_ERROR_LIMIT,
            "%s: %zu sections are too many for one picture.\nWrite a PDF, which has pages.",
            target->path, sheet->count);
    cota_scene scene = scene_for(&layout);
    if (has_pixels || (sheet->size && paper == COTA_PAPER_FIT))
        scene.zoom = sheet->size
                         ? sheet->size / side
                         : cota_min(DEFAULT_WIDTH / layout.width, COTA_MAP_MAX_PIXELS / side);
    cota_font *font = cota_font_open(sheet->font);
    cota_status status = COTA_OK;
    for (size_t page = 0; status == COTA_OK && page < layout.pages; page++)
        status =
            cota_chart_draw_page(ctx, &layout, page, &(cota_pen){&scene, font, (int)page + 1, 1});
    if (status == COTA_OK)
        status = (is_cad ? cota_scene_write_dxf_12 : back_end->write)(ctx, &scene, target);
    cota_font_close(font);
    cota_scene_free(&scene);
    return status;
}
