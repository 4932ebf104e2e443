/* What the parts of a map share while they build its scene. */
#ifndef COTA_DRIVERS_MAP_PAGE_H
#define COTA_DRIVERS_MAP_PAGE_H

#include "drivers/map/bearings.h"
#include "drivers/map/footprint.h"
#include "drivers/map/occupancy.h"
#include "drivers/map/pen.h"
#include "drivers/scene/back_end.h"

#define COTA_SMALL_PRINT 7.0
#define COTA_GRID_ROOM 15.0     /* around the frame, for its coordinates */
#define COTA_COLUMN_WIDTH 168.0 /* of the panel, at least */

/* Marks along a line. */
typedef enum cota_ticks {
    COTA_NO_TICKS,
    COTA_DEPRESSION_TICKS,
    COTA_HACHURES,
    COTA_CROSSES
} cota_ticks;

/* One line of the legend. It stands for every layer that has its words. */
typedef struct cota_legend_entry {
    uint32_t layer;
    cota_ticks ticks;
    double radius; /* of a symbol */
    bool is_shown; /* on the sheet that is being drawn */
} cota_legend_entry;

/* The scene's layers for one part of a sheet, which are one layer in CAD. */
typedef struct cota_furniture {
    uint32_t line, heavy, fill, text, bold, faint;
} cota_furniture;

/* The scene's layers for one feature code; COTA_NONE for what it lacks. */
typedef struct cota_code_layers {
    uint32_t line, line_3d, ticks, fill, name, symbol;
} cota_code_layers;

typedef struct cota_page {
    const cota_map *map;
    unsigned format; /* the back end's flags */
    cota_scene *scene;
    cota_font *font;

    cota_box banded; /* around the bands */
    cota_bearings bearings;
    cota_footprint_grid footprint; /* only if the plan may be turned, or cut into sheets */
    cota_scale scale;
    const char *paper; /* its name; NULL if the page is of no standard size */
    bool is_sheet;     /* it is meant for print, and so has grid crosses and a place to sign */
    bool is_series;
    double furniture; /* how much larger than on A4 the panel is */
    double lettering; /* the same for the text and the symbols on the ground */
    cota_rect border, panel;
    int columns; /* of the panel */

    cota_furniture frame_layers, grid_layers, arrow_layers, bar_layers, legend_layers, title_layers,
        table_layers;
    uint32_t contour, index_contour, depression, no_change, tin, points, boundary, region;
    uint32_t shot, not_ground;
    cota_code_layers *codes; /* for each of the linework's codes */
    cota_legend_entry *entries;
    size_t entry_count;

    double line_gap; /* the mean distance between contours */
    size_t shown_points;
    cota_occupancy occupancy; /* of all frames, in the first sheet's points */
} cota_page;

static inline cota_xy cota_page_place(const cota_page *page, double x, double y)
{
    return cota_view_to_sheet(&page->scene->view, (cota_xy){x, y});
}

/* Whether a place is inside the boundary, and on a sheet unless the drawing has no edge. */
bool cota_page_shows(const cota_page *page, double x, double y);

/* Adds text to the ground, at a place in the first sheet's points, and reserves its room. */
void cota_page_letter(cota_page *page, cota_type type, const char *text, cota_plot plot);

/* Adds a layer of the scene, and gives it a line of the legend unless its words have one. */
uint32_t cota_page_add_listed(cota_page *page, cota_scene_layer layer, cota_ticks ticks,
                              double radius);

/* The symbol of the heights' unit, or "". Heights that state none are in that of a projected plan.
 */
const char *cota_page_height_unit(const cota_page *page);

/* One of the contours' browns, turned to suit the bands beneath it. */
cota_colour cota_page_brown(const cota_page *page, cota_colour brown);

/* The legend must be known before the layout, and the layout before anything is drawn. So each
 * part first lists its layers. */
void cota_list_relief(cota_page *page);
void cota_list_linework(cota_page *page);
void cota_list_shots(cota_page *page);
void cota_list_overlays(cota_page *page);

/* layout.c: sets the scene's sheets and view, and the page from `banded` to `columns`. */
cota_status cota_page_lay_out(cota_context *ctx, cota_page *page, const char *path);

/* What is on the ground. */
bool cota_has_bands(const cota_page *page);
cota_colour cota_page_band_colour(const cota_page *page, cota_band_span span, uint32_t band);
void cota_draw_bands(const cota_page *page);
cota_status cota_draw_hillshade(cota_context *ctx, const cota_page *page);
void cota_weigh_contours(cota_page *page);
void cota_draw_contours(const cota_page *page);
cota_status cota_draw_contour_labels(cota_context *ctx, cota_page *page);
cota_status cota_reserve_linework(cota_context *ctx, cota_page *page);
cota_status cota_draw_buildings(cota_context *ctx, cota_page *page);
cota_status cota_draw_linework(cota_context *ctx, cota_page *page);
void cota_reserve_symbols(cota_page *page);
cota_status cota_draw_shots(cota_context *ctx, cota_page *page);
size_t cota_count_shown(const cota_page *page, const cota_point *points, size_t count);
double cota_point_gap(const cota_page *page);
cota_status cota_draw_tin(cota_context *ctx, const cota_page *page);
cota_status cota_draw_points(cota_context *ctx, const cota_page *page);
void cota_draw_outlines(cota_page *page);

/* ticks.c: marks along an item, on the layer given. `length` is to its left, and may be negative.
 */
void cota_draw_ticks(cota_scene *scene, cota_scene_item along, cota_ticks ticks, double length);

/* frame.c, table.c: what is around the ground. */
void cota_draw_frame(cota_page *page, const cota_pen *pen);
double cota_table_height(const cota_page *page);
void cota_draw_table(const cota_page *page, const cota_pen *pen);

/* The panel's parts go down a column, and on to the next when that is full. */
typedef struct cota_flow {
    const cota_page *page;
    cota_pen pen;
    cota_rect area; /* in the pen's units */
    int columns, column;
    double used;  /* of the current column's height */
    double width; /* of a part */
} cota_flow;

/* panel.c: gives the top left corner of the next part. */
cota_xy cota_flow_take(cota_flow *flow, double height);
/* Whether the parts fit the area, which is in points. */
bool cota_draw_panel(const cota_page *page, const cota_pen *pen, cota_rect area, int columns);

/* legend.c, title_block.c */
void cota_find_shown_entries(const cota_page *page, int sheet);
void cota_draw_legend(cota_flow *flow);
void cota_draw_title_block(cota_flow *flow);

#endif
