/* What was measured and where: the points, their triangles, the boundary and the regions. */
#include "core/base/memory.h"
#include "drivers/map/page.h"

#define NAME_SIZE 8.0
#define LARGEST_DOT 1.4

/* The page area, in square points, under which triangles run together. */
#define LEAST_TRIANGLE_AREA 2.0

/* On paper, one of several points within a cell of this side is drawn. */
#define POINT_CELL 1.5

enum { POLL_STEP = 1 << 14 };

void cota_list_overlays(cota_page *page)
{
    const cota_map *map = page->map;
    if (map->boundary)
        page->boundary = cota_page_add_listed(page,
                                              (cota_scene_layer){COTA_SHAPE_LINE,
                                                                 "boundary",
                                                                 "boundary",
                                                                 {170, 30, 40},
                                                                 1.1,
                                                                 "Boundary",
                                                                 .is_flat = true},
                                              COTA_NO_TICKS, 0);
    if (map->region_count)
        page->region = cota_page_add_listed(page,
                                            (cota_scene_layer){COTA_SHAPE_LINE,
                                                               "regions",
                                                               "boundary",
                                                               {20, 110, 50},
                                                               1.1,
                                                               "Region",
                                                               .is_flat = true},
                                            COTA_NO_TICKS, 0);
    if (map->tin)
        page->tin = cota_page_add_listed(page,
                                         (cota_scene_layer){COTA_SHAPE_FACE,
                                                            "tin",
                                                            "tin",
                                                            {108, 124, 148},
                                                            0.2,
                                                            "Triangulation",
                                                            .is_masked = true},
                                         COTA_NO_TICKS, 0);
    if (map->point_count)
        page->points =
            cota_page_add_listed(page,
                                 (cota_scene_layer){COTA_SHAPE_SYMBOL, "points", "points", COTA_INK,
                                                    0, "Survey point", .symbol = COTA_SYMBOL_DOT},
                                 COTA_NO_TICKS, 1);
}

static cota_point on_ground(const cota_page *page, const cota_point *point)
{
    return (cota_point){point->x / page->map->survey_x_scale, point->y, point->z};
}

size_t cota_count_shown(const cota_page *page, const cota_point *points, size_t count)
{
    size_t shown = 0;
    for (size_t i = 0; i < count; i++)
        shown += cota_page_shows(page, on_ground(page, &points[i]).x, points[i].y);
    return shown;
}

/* The rings of a polygon or of several. With a triangle, they get their heights from its plane. */
static void add_rings(cota_scene *scene, uint32_t layer, OGRGeometryH geometry, const cota_point *t)
{
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        add_rings(scene, layer, OGR_G_GetGeometryRef(geometry, i), t);
    size_t count = (size_t)OGR_G_GetPointCount(geometry);
    cota_point *p = cota_alloc(count, sizeof *p);
    scene->is_out_of_memory |= !p;
    for (size_t i = 0; p && i < count; i++) {
        p[i] = (cota_point){OGR_G_GetX(geometry, (int)i), OGR_G_GetY(geometry, (int)i), NAN};
        if (!t)
            continue;
        cota_xy b = {t[1].x - t->x, t[1].y - t->y}, c = {t[2].x - t->x, t[2].y - t->y},
                q = {p[i].x - t->x, p[i].y - t->y};
        p[i].z = t->z + ((q.x * c.y - q.y * c.x) * (t[1].z - t->z) +
                         (b.x * q.y - b.y * q.x) * (t[2].z - t->z)) /
                            (b.x * c.y - b.y * c.x);
    }
    if (p && count > 1)
        cota_scene_add(scene,
                       (cota_scene_item){layer, COTA_ON_GROUND, cota_vertices_3d(p, count), NAN});
    free(p);
}

/* Above its outline, else below, else near its middle. */
static void name_region(cota_page *page, const cota_map_region *region, cota_type type)
{
    OGREnvelope e;
    OGR_G_GetEnvelope(region->outline, &e);
    cota_box box = cota_view_box(&page->scene->view, (cota_box){e.MinX, e.MinY, e.MaxX, e.MaxY});
    cota_plot plot = {.width = type.size * cota_font_length(page->font, region->name, true) + 2,
                      .height = type.size + 1};
    for (int k = 0; k < 7; k++) {
        plot.centre = (cota_xy){(box.xmin + box.xmax) / 2, k == 0   ? box.ymin
                                                           : k == 1 ? box.ymax
                                                                    : (box.ymin + box.ymax) / 2};
        plot.centre.y += plot.height * (k == 0   ? -0.7
                                        : k == 1 ? 0.7
                                        : k % 2  ? (2 - k) / 2.0
                                                 : (k - 2) / 2.0);
        if (!cota_occupancy_has(&page->occupancy, plot, COTA_HAS_LETTERING)) {
            cota_page_letter(page, type, region->name, plot);
            return;
        }
    }
}

void cota_draw_outlines(cota_page *page)
{
    const cota_map *map = page->map;
    if (map->boundary)
        add_rings(page->scene, page->boundary, cota_region_geometry(map->boundary), NULL);
    for (size_t i = 0; i < map->region_count; i++)
        add_rings(page->scene, page->region, map->regions[i].outline, NULL);
    cota_type type = {
        cota_scene_add_layer(page->scene,
                             (cota_scene_layer){COTA_SHAPE_TEXT, "regions", "lettering", COTA_INK,
                                                .is_bold = true, .has_halo = true}),
        NAME_SIZE * page->lettering};
    for (size_t i = 0; i < map->region_count; i++)
        name_region(page, &map->regions[i], type);
}

static cota_status add_clipped_triangle(cota_context *ctx, const cota_page *page,
                                        const cota_point *t)
{
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing),
                 triangle = OGR_G_CreateGeometry(wkbPolygon), inside;
    OGR_G_SetPoints(ring, 4, &t->x, sizeof *t, &t->y, sizeof *t, NULL, 0);
    OGR_G_AddGeometryDirectly(triangle, ring);
    cota_status status = cota_region_clip_polygon(ctx, page->map->boundary, triangle, &inside);
    if (status == COTA_OK && inside)
        add_rings(page->scene, page->tin, inside, t);
    OGR_G_DestroyGeometry(inside);
    OGR_G_DestroyGeometry(triangle);
    return status;
}

static double page_area(const cota_page *page)
{
    return page->scene->sheet_count * page->scene->frame.width * page->scene->frame.height;
}

cota_status cota_draw_tin(cota_context *ctx, const cota_page *page)
{
    const cota_mesh *mesh = page->map->tin;
    double triangles = 2.0 * (double)cota_count_shown(page, mesh->points, mesh->point_count);
    if (!(page->format & COTA_IS_MODEL) && triangles * LEAST_TRIANGLE_AREA > page_area(page)) {
        cota_warn(ctx, "the triangles are too small to be seen, and are left out.\n"
                       "Map a part with -clipdst, or take a larger -paper.");
        return COTA_OK;
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (t % POLL_STEP == 0)
            COTA_TRY(cota_poll(ctx));
        if (!cota_mesh_in_domain(mesh, t))
            continue;
        cota_point corners[4];
        for (uint32_t i = 0; i < 4; i++)
            corners[i] = on_ground(page, &mesh->points[mesh->vertex[3 * t + i % 3]]);
        if (page->map->boundary)
            COTA_TRY(add_clipped_triangle(ctx, page, corners));
        else
            cota_scene_add(page->scene, (cota_scene_item){page->tin, COTA_ON_GROUND,
                                                          cota_vertices_3d(corners, 4), NAN});
    }
    return COTA_OK;
}

double cota_point_gap(const cota_page *page)
{
    return sqrt(page_area(page) / (double)page->shown_points);
}

cota_status cota_draw_points(cota_context *ctx, const cota_page *page)
{
    const cota_map *map = page->map;
    cota_rect r = page->occupancy.frame;
    cota_occupancy taken;
    cota_status status =
        cota_occupancy_begin(ctx,
                             (cota_rect){r.x / POINT_CELL, r.y / POINT_CELL, r.width / POINT_CELL,
                                         r.height / POINT_CELL},
                             &taken);
    double radius = cota_clamp(cota_point_gap(page) / 16, 0.2, LARGEST_DOT);
    for (size_t i = 0; i < map->point_count && status == COTA_OK; i++) {
        cota_point at = on_ground(page, &map->points[i]);
        cota_xy seen = cota_page_place(page, at.x, at.y),
                cell = {seen.x / POINT_CELL, seen.y / POINT_CELL};
        if (i % POLL_STEP == 0)
            status = cota_poll(ctx);
        if ((!(page->format & COTA_IS_MODEL) && cota_occupancy_at(&taken, cell)) ||
            !cota_page_shows(page, at.x, at.y))
            continue;
        cota_occupancy_take(&taken, (cota_plot){cell}, COTA_HAS_MARK);
        cota_scene_add(page->scene,
                       (cota_scene_item){page->points, COTA_ON_GROUND, cota_vertices_3d(&at, 1),
                                         at.z, .size = radius});
    }
    cota_occupancy_free(&taken);
    return status;
}
