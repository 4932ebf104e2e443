/* Light from the top left, as a translucent picture over the bands. Slopes are scaled to the
 * ground's own roughness, so that a car park and a mountain range both show their shape. */
#include "core/base/memory.h"
#include "drivers/map/page.h"

#define MOST_CELLS_A_SIDE 2400
#define CELLS_TO_A_POINT 2.0
#define TYPICAL_SLOPE 0.45
#define SHADOW 0.36
#define HIGHLIGHT 0.75

typedef struct relief {
    cota_window window;
    cota_xy east; /* on the sheet */
    double *z;
} relief;

/* The rise over one cell, from whichever neighbours have a height. */
static double rise(double before, double here, double after)
{
    if (isnan(before))
        return isnan(after) ? 0 : after - here;
    return isnan(after) ? here - before : (after - before) / 2;
}

/* Towards the east and the north; not a number where there is no ground. */
static cota_xy gradient(const relief *r, int col, int row)
{
    int cols = r->window.cols;
    const double *z = r->z + (size_t)row * (size_t)cols + col;
    if (!isfinite(*z))
        return (cota_xy){NAN, NAN};
    return (cota_xy){rise(col > 0 ? z[-1] : NAN, *z, col + 1 < cols ? z[1] : NAN),
                     rise(row + 1 < r->window.rows ? z[cols] : NAN, *z, row > 0 ? z[-cols] : NAN)};
}

/* 0 on ground whose only slopes are rounding errors. */
static double exaggeration(const relief *r)
{
    double sum = 0, count = 0, largest = 0;
    for (int row = 0; row < r->window.rows; row++)
        for (int col = row % 4; col < r->window.cols; col += 4) {
            cota_xy g = gradient(r, col, row);
            if (!isfinite(g.x + g.y))
                continue;
            sum += g.x * g.x + g.y * g.y;
            count++;
            largest = cota_max(largest, fabs(r->z[(size_t)row * (size_t)r->window.cols + col]));
        }
    double typical = sqrt(sum / cota_max(count, 1));
    return typical > 1e-11 * largest ? TYPICAL_SLOPE / typical : 0;
}

/* Premultiplied ARGB. Level ground is left clear, and keeps the legend's colour. */
static uint32_t pixel(double east, double north, double strength)
{
    double light = (1 + (east - north) * sqrt(0.5)) / sqrt(1 + east * east + north * north) - 1;
    if (!isfinite(light))
        return 0;
    double opacity = strength * (light > 0 ? HIGHLIGHT * light : -SHADOW * light);
    uint32_t alpha = (uint32_t)(255 * cota_min(opacity, 0.8) + 0.25);
    if (light > 0)
        return alpha * 0x01010101U;
    return alpha << 24 | (alpha / 10) << 16 | (alpha / 8) << 8 | alpha / 4;
}

static void shade(const relief *r, const cota_map *map, uint32_t *pixels)
{
    double factor = (map->units.is_depth ? -1 : 1) * exaggeration(r);
    for (int row = 0; row < r->window.rows; row++)
        for (int col = 0; col < r->window.cols; col++) {
            cota_xy g = gradient(r, col, row);
            cota_xy seen = {r->east.x * g.x - r->east.y * g.y, r->east.y * g.x + r->east.x * g.y};
            *pixels++ = pixel(factor * seen.x, factor * seen.y, map->shade);
        }
}

/* Some surfaces go on past the box that is contoured. */
static cota_window window_of(const cota_page *page)
{
    const cota_scene *scene = page->scene;
    cota_box box = page->banded;
    double width = (box.xmax - box.xmin) * scene->view.x_scale * scene->view.scale,
           height = (box.ymax - box.ymin) * scene->view.scale;
    double density = page->format & COTA_HAS_PIXELS ? scene->zoom : CELLS_TO_A_POINT;
    density = cota_min(density, MOST_CELLS_A_SIDE / cota_max(width, height));
    int cols = 1 + (int)(width * density), rows = 1 + (int)(height * density);
    return (cota_window){.x0 = box.xmin,
                         .y0 = box.ymax,
                         .dx = (box.xmax - box.xmin) / cols,
                         .dy = (box.ymin - box.ymax) / rows,
                         .cols = cols,
                         .rows = rows};
}

cota_status cota_draw_hillshade(cota_context *ctx, const cota_page *page)
{
    const cota_map *map = page->map;
    relief r = {window_of(page), page->scene->view.east};
    if (!(r.window.dx > 0 && r.window.dy < 0))
        return COTA_OK;
    size_t cells = (size_t)r.window.cols * (size_t)r.window.rows;
    cota_scene_image *image = &page->scene->image;
    *image = (cota_scene_image){r.window, cota_alloc(cells, sizeof *image->pixels),
                                page->scene->item_count};
    r.z = cota_alloc(cells, sizeof *r.z);
    cota_status status = r.z && image->pixels ? map->heights(ctx, &r.window, r.z, map->user)
                                              : cota_fail_memory(ctx, "the hillshade");
    if (status == COTA_OK)
        shade(&r, map, image->pixels);
    free(r.z);
    return status;
}
