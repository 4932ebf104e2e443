/* Marks along a line. They are items of their own, so that they are the same in every format. */
#include "core/cartography/path.h"
#include "drivers/map/page.h"

static const double spacings[] = {
    [COTA_DEPRESSION_TICKS] = 4.5, [COTA_HACHURES] = 4, [COTA_CROSSES] = 16};

/* So many would be nearly all off the page. */
#define MOST_TICKS 1e5

static cota_xy place(const cota_scene *scene, const cota_scene_item *item, size_t i)
{
    cota_xy at = cota_vertex(item->vertices, i);
    return item->sheet == COTA_ON_GROUND ? cota_view_to_sheet(&scene->view, at) : at;
}

static void add_tick(cota_scene *scene, cota_scene_item item, cota_xy from, double dx, double dy)
{
    cota_xy ends[] = {from, {from.x + dx, from.y + dy}};
    for (int i = 0; item.sheet == COTA_ON_GROUND && i < 2; i++)
        ends[i] = cota_view_to_ground(&scene->view, ends[i]);
    item.vertices = cota_vertices_2d(ends, 2);
    cota_scene_add(scene, item);
}

/* `left` is the mark's length, at right angles to the line. */
static void add_mark(cota_scene *scene, const cota_scene_item *item, cota_ticks ticks, int number,
                     cota_xy at, cota_xy left)
{
    double share = ticks == COTA_HACHURES && number % 2 ? 0.5 : 1;
    if (ticks != COTA_CROSSES) {
        add_tick(scene, *item, at, share * left.x, share * left.y);
        return;
    }
    cota_xy arm = {left.x + left.y, left.y - left.x};
    add_tick(scene, *item, (cota_xy){at.x - arm.x, at.y - arm.y}, 2 * arm.x, 2 * arm.y);
    add_tick(scene, *item, (cota_xy){at.x - arm.y, at.y + arm.x}, 2 * arm.y, -2 * arm.x);
}

void cota_draw_ticks(cota_scene *scene, cota_scene_item along, cota_ticks ticks, double length)
{
    double total = 0;
    for (size_t i = 1; i < along.vertices.count; i++)
        total += cota_step_length(place(scene, &along, i - 1), place(scene, &along, i), 1);
    double count = floor(total / spacings[ticks]), spacing = total / count, ahead = spacing / 2;
    if (count < (ticks == COTA_DEPRESSION_TICKS ? 3 : 1) || count > MOST_TICKS)
        return;
    int number = 0;
    for (size_t i = 1; i < along.vertices.count; i++) {
        cota_xy a = place(scene, &along, i - 1), b = place(scene, &along, i);
        double step = cota_step_length(a, b, 1);
        while (ahead < step) {
            double dx = (b.x - a.x) / step, dy = (b.y - a.y) / step;
            add_mark(scene, &along, ticks, number++, (cota_xy){a.x + ahead * dx, a.y + ahead * dy},
                     (cota_xy){length * dy, -length * dx});
            ahead += spacing;
        }
        ahead -= step;
    }
}
