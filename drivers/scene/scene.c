#include "drivers/scene/scene.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"

#include <cpl_conv.h>
#include <string.h>

enum { STORE_WORDS = 1 << 13 };

const cota_dash_pattern cota_dash_patterns[COTA_DASH_COUNT] = {
    [COTA_SOLID] = {"Continuous"},
    [COTA_DASHED] = {"COTA_DASHED", 2, {6, 2.5}},
    [COTA_SHORT_DASHED] = {"COTA_SHORT_DASHED", 2, {3, 1.5}},
    [COTA_DASH_DOT] = {"COTA_DASH_DOT", 4, {10, 2, 1.5, 2}},
    [COTA_DASH_DOT_DOT] = {"COTA_DASH_DOT_DOT", 6, {12, 1.8, 1.2, 1.8, 1.2, 1.8}}};

/* Copies of vertices and words, in blocks that never move. */
struct cota_scene_store {
    struct cota_scene_store *older;
    size_t used, capacity;
    double words[];
};

static void *keep(cota_scene *scene, const void *bytes, size_t size)
{
    size_t words = size / sizeof(double) + 1;
    struct cota_scene_store *store = scene->store;
    if (!store || store->capacity - store->used < words) {
        size_t capacity = words > STORE_WORDS ? words : STORE_WORDS;
        if (!(store = malloc(sizeof *store + capacity * sizeof(double)))) {
            scene->is_out_of_memory = true;
            return NULL;
        }
        *store = (struct cota_scene_store){scene->store, 0, capacity};
        scene->store = store;
    }
    store->used += words;
    return memcpy(store->words + store->used - words, bytes, size);
}

static const char *keep_text(cota_scene *scene, const char *bytes)
{
    if (!bytes)
        return NULL;
    char *text = cota_text_clean(bytes);
    const char *kept = keep(scene, text, strlen(text) + 1);
    CPLFree(text);
    return kept ? kept : "";
}

void cota_scene_free(cota_scene *scene)
{
    for (struct cota_scene_store *older; scene->store; scene->store = older) {
        older = scene->store->older;
        free(scene->store);
    }
    CPLFree(scene->layers);
    free(scene->items);
    free(scene->image.pixels);
    free(scene->shifts);
    *scene = (cota_scene){0};
}

uint32_t cota_scene_add_layer(cota_scene *scene, cota_scene_layer layer)
{
    layer.name = keep_text(scene, layer.name);
    layer.table = keep_text(scene, layer.table);
    layer.legend = keep_text(scene, layer.legend);
    scene->layers = CPLRealloc(scene->layers, (scene->layer_count + 1) * sizeof layer);
    scene->layers[scene->layer_count] = layer;
    return (uint32_t)scene->layer_count++;
}

void cota_scene_add_borrowed(cota_scene *scene, cota_scene_item item)
{
    item.text = keep_text(scene, item.text);
    if (!COTA_RESERVE(scene->items, scene->item_capacity, scene->item_count + 1))
        scene->is_out_of_memory = true;
    else if (item.vertices.values && item.vertices.count > 0)
        scene->items[scene->item_count++] = item;
}

void cota_scene_add(cota_scene *scene, cota_scene_item item)
{
    cota_vertices *v = &item.vertices;
    v->values = keep(scene, v->values, v->count * v->stride * sizeof *v->values);
    cota_scene_add_borrowed(scene, item);
}

cota_view cota_scene_view(const cota_scene *scene, int sheet)
{
    cota_view view = scene->view;
    if (scene->shifts) {
        view.sheet.x -= scene->shifts[sheet - 1].x;
        view.sheet.y -= scene->shifts[sheet - 1].y;
    }
    return view;
}

cota_point cota_scene_on_ground(const cota_scene *scene, const cota_scene_item *item, size_t i)
{
    cota_xy at = cota_vertex(item->vertices, i);
    if (item->sheet != COTA_ON_GROUND)
        at = cota_view_to_ground(&scene->view, at);
    return (cota_point){at.x, at.y,
                        item->vertices.stride == 3 ? item->vertices.values[3 * i + 2] : item->z};
}

double cota_scene_ground_angle(const cota_scene *scene, double angle)
{
    angle -= atan2(scene->view.east.y, scene->view.east.x);
    return remainder(angle * 180 / COTA_PI, 360) + 0.0;
}

void cota_scene_text_corners(const cota_scene_item *text, cota_xy at, cota_xy corners[4])
{
    double c = cos(text->angle), s = sin(text->angle);
    for (int i = 0; i < 4; i++) {
        double along = (i == 1 || i == 2 ? 0.5 : -0.5) * (text->length + 0.4 * text->size);
        double up = (i < 2 ? -0.5 : 0.5) * text->size;
        corners[i] = (cota_xy){at.x + c * along - s * up, at.y - s * along - c * up};
    }
}
