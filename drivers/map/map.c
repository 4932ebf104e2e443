#include "core/base/memory.h"
#include "drivers/map/page.h"
#include "drivers/write/vector_file.h"

#include <cpl_conv.h>

bool cota_map_is_model(const cota_target *target)
{
    const cota_back_end *back_end = cota_back_end_for(target);
    return back_end && (back_end->flags & COTA_IS_MODEL);
}

cota_status cota_map_check_target(cota_context *ctx, const cota_target *target)
{
    const cota_back_end *back_end = cota_back_end_for(target);
    if (!back_end)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s: a map is a PNG, PDF or SVG file, or a drawing in DXF or GPKG.\n"
                         "End the name in .png, .pdf, .svg, .dxf or .gpkg, or say which with -of.",
                         target->path);
    return back_end->write == cota_scene_write_gpkg
               ? cota_vector_file_check(ctx, target, (const char *[]){"contour", NULL})
               : cota_target_check(ctx, target);
}

bool cota_page_shows(const cota_page *page, double x, double y)
{
    cota_rect r = page->occupancy.frame;
    cota_xy at = cota_page_place(page, x, y);
    return ((page->format & COTA_IS_MODEL) ||
            cota_box_holds(&(cota_box){r.x, r.y, r.x + r.width, r.y + r.height}, at.x, at.y)) &&
           (!page->map->boundary || cota_region_holds(page->map->boundary, x, y));
}

const char *cota_page_height_unit(const cota_page *page)
{
    const cota_units *units = &page->map->units;
    if (units->height.symbol && !units->height_is_assumed)
        return units->height.symbol;
    const char *symbol = cota_unit_named(cota_unit_of_length(page->scene->unit_metres)).symbol;
    return symbol && !page->map->is_rescaled ? symbol : "";
}

void cota_page_letter(cota_page *page, cota_type type, const char *text, cota_plot plot)
{
    cota_xy at = cota_view_to_ground(&page->scene->view, plot.centre);
    double length = cota_pen_length(&(cota_pen){page->scene, page->font}, type, text);
    cota_scene_add(page->scene,
                   (cota_scene_item){type.layer, COTA_ON_GROUND, cota_vertices_2d(&at, 1), NAN,
                                     text, type.size, length, plot.angle, COTA_ALIGN_CENTRE});
    cota_occupancy_take(&page->occupancy, plot, COTA_HAS_LETTERING);
}

static cota_furniture add_furniture(cota_scene *scene, const char *name)
{
    cota_furniture f;
    cota_scene_layer line = {COTA_SHAPE_LINE, name, "sheet", COTA_INK, 0.4},
                     text = {COTA_SHAPE_TEXT, name, "sheet_text", COTA_INK};
    f.line = cota_scene_add_layer(scene, line);
    line.width = 1;
    f.heavy = cota_scene_add_layer(scene, line);
    f.fill = cota_scene_add_layer(
        scene, (cota_scene_layer){COTA_SHAPE_AREA, name, "sheet_fill", COTA_INK});
    f.text = cota_scene_add_layer(scene, text);
    text.is_bold = true;
    f.bold = cota_scene_add_layer(scene, text);
    f.faint = cota_scene_add_layer(
        scene, (cota_scene_layer){COTA_SHAPE_TEXT, name, "sheet_text", {96, 96, 96}});
    return f;
}

static cota_status list_layers(cota_context *ctx, cota_page *page)
{
    const cota_linework *linework = page->map->linework;
    if (!(page->codes = cota_alloc(linework ? linework->codes.count : 0, sizeof *page->codes)))
        return cota_fail_memory(ctx, "the layers of the map");
    cota_list_relief(page);
    cota_list_linework(page);
    cota_list_shots(page);
    cota_list_overlays(page);
    page->frame_layers = add_furniture(page->scene, "frame");
    page->grid_layers = add_furniture(page->scene, "grid");
    page->arrow_layers = add_furniture(page->scene, "north_arrow");
    page->bar_layers = add_furniture(page->scene, "scale_bar");
    page->legend_layers = add_furniture(page->scene, "legend");
    page->title_layers = add_furniture(page->scene, "title_block");
    page->table_layers = add_furniture(page->scene, "volumes");
    return COTA_OK;
}

/* Around the frames of all sheets, in the first sheet's points. */
static cota_rect spread_of(const cota_scene *scene)
{
    cota_box shifts = {0};
    for (int i = 0; scene->shifts && i < scene->sheet_count; i++)
        cota_box_add(&shifts, scene->shifts[i].x, scene->shifts[i].y);
    cota_rect f = scene->frame;
    return (cota_rect){f.x + shifts.xmin, f.y + shifts.ymin, f.width + shifts.xmax - shifts.xmin,
                       f.height + shifts.ymax - shifts.ymin};
}

/* Lines and symbols have their places, so they reserve them before any lettering is set. */
static cota_status draw_ground(cota_context *ctx, cota_page *page)
{
    const cota_map *map = page->map;
    COTA_TRY(cota_occupancy_begin(ctx, spread_of(page->scene), &page->occupancy));
    COTA_TRY(cota_reserve_linework(ctx, page));
    cota_reserve_symbols(page);
    page->shown_points = cota_count_shown(page, map->points, map->point_count);
    cota_weigh_contours(page);

    cota_draw_bands(page);
    if (map->heights && map->shade > 0 && !(page->format & COTA_IS_MODEL))
        COTA_TRY(cota_draw_hillshade(ctx, page));
    if (map->tin)
        COTA_TRY(cota_draw_tin(ctx, page));
    cota_draw_contours(page);
    COTA_TRY(cota_draw_buildings(ctx, page));
    COTA_TRY(cota_draw_contour_labels(ctx, page));
    COTA_TRY(cota_draw_linework(ctx, page));
    if (page->shown_points)
        COTA_TRY(cota_draw_points(ctx, page));
    cota_draw_outlines(page);
    COTA_TRY(cota_draw_shots(ctx, page));
    page->scene->is_out_of_memory |= page->occupancy.is_out_of_memory;
    return COTA_OK;
}

static cota_status draw(cota_context *ctx, cota_page *page, const char *path)
{
    COTA_TRY(list_layers(ctx, page));
    COTA_TRY(cota_page_lay_out(ctx, page, path));
    COTA_TRY(draw_ground(ctx, page));
    for (int sheet = 1; !page->map->bare && sheet <= page->scene->sheet_count; sheet++) {
        cota_pen pen = {page->scene, page->font, sheet, page->furniture};
        cota_find_shown_entries(page, sheet);
        cota_draw_frame(page, &pen);
        cota_draw_panel(page, &pen, page->panel, page->columns);
        if (page->map->table)
            cota_draw_table(page, &pen);
        COTA_TRY(cota_poll(ctx));
    }
    return COTA_OK;
}

cota_status cota_map_write(cota_context *ctx, const cota_map *map, const cota_target *target)
{
    const cota_back_end *back_end = cota_back_end_for(target);
    if (map->lonlat && (back_end->flags & COTA_IS_MODEL))
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "%s: a drawing cannot be to scale in degrees.\n"
                         "Give a projected CRS with -t_srs, or write a PDF.",
                         target->path);
    cota_scene scene = {.srs = map->plan->srs,
                        .metadata = map->plan->metadata,
                        .title = map->title && *map->title ? map->title : NULL,
                        .font = map->font,
                        .unit_metres = map->units.plan.metres};
    cota_page page = {map, back_end->flags, &scene, cota_font_open(map->font)};
    cota_status status = draw(ctx, &page, target->path);
    cota_occupancy_free(&page.occupancy);
    free(page.footprint.cells);
    free(page.codes);
    CPLFree(page.entries);
    cota_font_close(page.font);
    if (status == COTA_OK)
        status = back_end->write(ctx, &scene, target);
    cota_scene_free(&scene);
    return status;
}
