/* Contours, bands and labels as a DXF drawing. */
#include "drivers/plan/style.h"
#include "drivers/scene/back_end.h"

#include <cpl_string.h>

enum { PLAIN, INDEX, LABELS };

static void add_layers(cota_context *ctx, cota_scene *scene, const char *asked)
{
    enum { FOREGROUND = 7, ORANGE = 30, BROWN = 33 };
    char name[256];
    cota_dxf_12_name(*asked ? asked : "contour", name);
    name[240] = '\0';
    if (strcmp(name, asked) != 0)
        cota_warn(ctx, "DXF limits the names of layers, so \"%s\" is written as %s.", asked, name);
    cota_scene_add_layer(scene, (cota_scene_layer){COTA_SHAPE_LINE, name, .cad_colour = BROWN});
    CPLStrlcat(name, "_index", sizeof name);
    cota_scene_add_layer(scene, (cota_scene_layer){COTA_SHAPE_LINE, name, .cad_colour = ORANGE});
    cota_scene_add_layer(scene,
                         (cota_scene_layer){COTA_SHAPE_TEXT, "labels", .cad_colour = FOREGROUND});
}

static void add_path(cota_scene *scene, uint32_t layer, const cota_xy *xy, cota_path path, double z)
{
    cota_scene_add_borrowed(
        scene,
        (cota_scene_item){layer, .vertices = cota_vertices_2d(xy + path.start, path.count), z});
}

static void add_lines(cota_scene *scene, const cota_plan *plan)
{
    const cota_contours *c = &plan->contours;
    for (const cota_contour_line *line = c->lines; line < c->lines + c->line_count; line++)
        add_path(scene, plan->is_index && plan->is_index[line->level] ? INDEX : PLAIN, c->xy,
                 line->path, c->levels[line->level]);
}

/* A band is its rings, at its lowest height. */
static void add_bands(cota_scene *scene, const cota_plan *plan)
{
    const cota_contours *c = &plan->contours;
    for (const cota_band_polygon *p = c->polygons; p < c->polygons + c->polygon_count; p++) {
        double low, high;
        cota_plan_band_range(plan, p->band, &low, &high);
        for (size_t ring = 0; ring < p->ring_count; ring++)
            add_path(scene, PLAIN, c->xy, c->rings[p->first_ring + ring], low);
    }
}

static void add_labels(cota_scene *scene, const cota_plan *plan, bool is_uphill)
{
    for (size_t i = 0; i < plan->labels.count; i++) {
        const cota_label *label = &plan->labels.items[i];
        double z = plan->contours.levels[plan->contours.lines[label->line].level];
        double angle = label->angle * COTA_PI / 180;
        cota_scene_add(scene, (cota_scene_item){LABELS, .vertices = cota_vertices_2d(&label->at, 1),
                                                z, cota_level_print(z).text, plan->labels.height,
                                                .angle = is_uphill ? angle : cota_upright(angle),
                                                COTA_ALIGN_CENTRE});
    }
}

cota_status cota_plan_write_dxf(cota_context *ctx, const cota_plan *plan,
                                const cota_plan_layout *layout, const cota_target *target)
{
    cota_scene scene = {.view = COTA_PLAIN_VIEW};
    add_layers(ctx, &scene, layout->layer);
    (layout->bands ? add_bands : add_lines)(&scene, plan);
    if (layout->labels)
        add_labels(&scene, plan, layout->uphill_labels);
    cota_status status = cota_scene_write_dxf_12(ctx, &scene, target);
    cota_scene_free(&scene);
    return status;
}
