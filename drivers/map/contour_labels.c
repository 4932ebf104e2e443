/* The heights written on the contours. */
#include "core/base/kdtree.h"
#include "drivers/map/page.h"

#define LABEL_SIZE 6.5
#define LABEL_SPACING 230.0
#define ROOMY_GAP 16.0 /* between contours; linework needs the ground between them too */

/* Labels keep this clear of the survey's points, unless those are too close to fit between. */
#define POINT_CLEARANCE 3.5
#define LEAST_POINT_GAP 16.0

typedef struct obstacles {
    const cota_page *page;
    cota_kdtree *points;
} obstacles;

/* Only index contours are labelled, unless there is room for all or too few of them to read by. */
static const bool *levels_to_label(const cota_page *page)
{
    const cota_plan *plan = page->map->plan;
    const cota_contour_line *seen = NULL;
    bool is_crowded = page->line_gap < (page->map->linework ? 3 : 1) * ROOMY_GAP * page->lettering;
    for (size_t i = 0; i < plan->contours.line_count && is_crowded; i++) {
        const cota_contour_line *line = &plan->contours.lines[i];
        if (!plan->is_index[line->level])
            continue;
        if (seen && seen->level != line->level)
            return plan->is_index;
        seen = line;
    }
    return NULL;
}

static bool is_free(cota_xy at, const void *user)
{
    const obstacles *o = user;
    const cota_page *page = o->page;
    const cota_map *map = page->map;
    cota_neighbour nearest;
    return cota_box_holds(&page->banded, at.x, at.y) &&
           !(cota_occupancy_at(&page->occupancy, cota_page_place(page, at.x, at.y)) &
             (COTA_HAS_LINE | COTA_HAS_MARK)) &&
           (!map->boundary || cota_region_holds(map->boundary, at.x, at.y)) &&
           (!o->points ||
            !cota_kdtree_nearest(o->points, at.x * map->survey_x_scale, at.y, 1,
                                 POINT_CLEARANCE / page->scene->view.scale, NULL, &nearest));
}

static cota_status place_labels(cota_context *ctx, const cota_page *page, cota_labels *out)
{
    const cota_map *map = page->map;
    double unit = page->lettering / page->scene->view.scale;
    obstacles o = {.page = page};
    if (page->shown_points && cota_point_gap(page) > LEAST_POINT_GAP)
        COTA_TRY(cota_kdtree_build(ctx, map->points, map->point_count, &o.points));
    cota_label_request request = {
        .height = map->label_height > 0 ? map->label_height : LABEL_SIZE * unit,
        .spacing = map->label_spacing > 0 ? map->label_spacing : LABEL_SPACING * unit,
        .x_scale = page->bearings.x_scale,
        .chosen = levels_to_label(page),
        .is_free = is_free,
        .user = &o};
    cota_status status = cota_labels_place(ctx, &map->plan->contours, &request, out);
    cota_kdtree_free(o.points);
    return status;
}

cota_status cota_draw_contour_labels(cota_context *ctx, cota_page *page)
{
    const cota_map *map = page->map;
    const cota_contours *contours = &map->plan->contours;
    cota_scene *scene = page->scene;
    cota_labels labels;
    COTA_TRY(place_labels(ctx, page, &labels));
    uint32_t layer = cota_scene_add_layer(
        scene,
        (cota_scene_layer){COTA_SHAPE_TEXT, "labels", "labels",
                           cota_page_brown(page, (cota_colour){86, 46, 14}), .is_mask = true});
    double size = labels.height * scene->view.scale;
    for (const cota_label *label = labels.items; label < labels.items + labels.count; label++) {
        double z = contours->levels[contours->lines[label->line].level];
        cota_level_text text = cota_level_print(z);
        double uphill =
            (label->angle - cota_scene_ground_angle(scene, 0) + (map->units.is_depth ? 180 : 0)) *
            COTA_PI / 180;
        cota_scene_item item = {layer,
                                COTA_ON_GROUND,
                                cota_vertices_2d(&label->at, 1),
                                z,
                                text.text,
                                size,
                                size * cota_font_length(page->font, text.text, false),
                                map->uphill_labels ? uphill : cota_upright(uphill),
                                COTA_ALIGN_CENTRE};
        cota_scene_add(scene, item);
        cota_occupancy_take(&page->occupancy,
                            (cota_plot){cota_page_place(page, label->at.x, label->at.y),
                                        cota_min(item.length, scene->width) + 2,
                                        cota_min(size, scene->height), uphill},
                            COTA_HAS_LETTERING);
    }
    free(labels.items);
    return COTA_OK;
}
