/* A scene's items as DXF entities, all in model space. */
#include "drivers/scene/dxf.h"

#include "core/base/memory.h"
#include "core/cartography/cartography.h"
#include "core/linework/dictionary.h"

#include <cpl_string.h>
#include <string.h>

enum { CLOSED = 1, POLYLINE_3D = 8, VERTEX_3D = 32, DASHES_RUN_ON = 128, PROGRESS_STEP = 256 };

/* DXF sizes text by its capitals, which are about this much of a font's height. */
#define CAPITAL_HEIGHT 0.72

static cota_point vertex(const cota_dxf *d, const cota_scene_item *item, size_t i)
{
    return cota_scene_on_ground(d->scene, item, i);
}

static bool is_closed(const cota_dxf *d, const cota_scene_item *item, bool in_3d)
{
    cota_point first = vertex(d, item, 0), last = vertex(d, item, item->vertices.count - 1);
    return item->vertices.count > 3 && first.x == last.x && first.y == last.y &&
           !(in_3d && fabs(first.z - last.z) > 0);
}

static void end_sequence(cota_dxf *d, const cota_scene_item *item)
{
    cota_dxf_entity(d, "SEQEND", item);
    d->owner = COTA_DXF_MODEL_SPACE;
}

static void write_polyline_3d(cota_dxf *d, const cota_scene_item *item)
{
    bool closed = is_closed(d, item, true);
    cota_dxf_entity(d, "POLYLINE", item);
    cota_dxf_print_new(d, "100\nAcDb3dPolyline\n");
    cota_dxf_print(d, "66\n1\n10\n0\n20\n0\n30\n0\n70\n%d\n", POLYLINE_3D | (closed ? CLOSED : 0));
    d->owner = d->handle - 1;
    for (size_t i = 0; i < item->vertices.count - closed; i++) {
        cota_dxf_entity(d, "VERTEX", item);
        cota_dxf_print_new(d, "100\nAcDbVertex\n100\nAcDb3dPolylineVertex\n");
        cota_dxf_point(d, 10, vertex(d, item, i));
        cota_dxf_print(d, "70\n%d\n", VERTEX_3D);
    }
    end_sequence(d, item);
}

/* The vertex that ends the step from vertex i, which may be a whole arc. */
static size_t step_end(const cota_scene_item *item, size_t i, double *bulge)
{
    cota_vertices v = item->vertices;
    *bulge = 0;
    return v.stride == 3 ? i + cota_arc_chords((const cota_point *)v.values + i, v.count - i, bulge)
                         : i + 1;
}

static void write_polyline_2d(cota_dxf *d, const cota_scene_item *item)
{
    bool closed = is_closed(d, item, false);
    size_t end = item->vertices.count - closed, count = 0;
    double bulge;
    for (size_t i = 0; i < end; i = step_end(item, i, &bulge))
        count++;
    cota_dxf_entity(d, "LWPOLYLINE", item);
    cota_dxf_print(d, "100\nAcDbPolyline\n90\n%zu\n70\n%d\n38\n%.15g\n", count,
                   DASHES_RUN_ON | (closed ? CLOSED : 0), isnan(item->z) ? 0 : item->z);
    for (size_t i = 0; i < end;) {
        cota_point at = vertex(d, item, i);
        cota_dxf_print(d, "10\n%.15g\n20\n%.15g\n", at.x, at.y);
        i = step_end(item, i, &bulge);
        if (bulge != 0)
            cota_dxf_print(d, "42\n%.12g\n", bulge);
    }
}

/* A triangle's fourth corner repeats its third. */
static void write_face(cota_dxf *d, const cota_scene_item *item)
{
    cota_dxf_entity(d, "3DFACE", item);
    cota_dxf_print(d, "100\nAcDbFace\n");
    for (int i = 0; i < 4; i++)
        cota_dxf_point(d, 10 + i, vertex(d, item, i < 3 ? (size_t)i : 2));
}

static void write_area(cota_dxf *d, const cota_scene_item *rings, size_t count)
{
    cota_dxf_entity(d, "HATCH", rings);
    cota_dxf_print(d, COTA_DXF_SOLID_FILL "91\n%zu\n", isnan(rings->z) ? 0 : rings->z, count);
    for (const cota_scene_item *ring = rings; ring < rings + count; ring++) {
        cota_dxf_print(d, "92\n%d\n72\n0\n73\n1\n93\n%zu\n", ring->is_hole ? 2 : 3,
                       ring->vertices.count - 1);
        for (size_t i = 0; i + 1 < ring->vertices.count; i++)
            cota_dxf_print(d, "10\n%.15g\n20\n%.15g\n", vertex(d, ring, i).x, vertex(d, ring, i).y);
        cota_dxf_print(d, "97\n0\n");
    }
    cota_dxf_print(d, COTA_DXF_END_FILL);
}

/* Hides the line under a text, and leaves that line whole. It is a blank image of one pixel. */
static void write_wipeout(cota_dxf *d, const cota_scene_item *text)
{
    const cota_view *view = &d->scene->view;
    cota_xy c[4];
    cota_scene_text_corners(text, cota_view_to_sheet(view, cota_vertex(text->vertices, 0)), c);
    for (int i = 0; i < 4; i++)
        c[i] = cota_view_to_ground(view, c[i]);
    cota_dxf_entity(d, "WIPEOUT", text);
    cota_dxf_print(d, "100\nAcDbWipeout\n90\n0\n");
    cota_dxf_point(d, 10, (cota_point){c[0].x, c[0].y, text->z});
    cota_dxf_point(d, 11, (cota_point){c[1].x - c[0].x, c[1].y - c[0].y, 0});
    cota_dxf_point(d, 12, (cota_point){c[3].x - c[0].x, c[3].y - c[0].y, 0});
    cota_dxf_print(d, "13\n1\n23\n1\n340\n0\n70\n7\n280\n1\n281\n50\n282\n50\n283\n0\n360\n0\n"
                      "71\n2\n91\n5\n14\n-0.5\n24\n0.5\n14\n0.5\n24\n0.5\n14\n0.5\n24\n-0.5\n"
                      "14\n-0.5\n24\n-0.5\n14\n-0.5\n24\n0.5\n");
}

/* CAD programs align the text on its second point. Readers that know only the first get the same
 * place, since GDAL applies the alignment to that one. */
static void write_text(cota_dxf *d, const cota_scene_item *item)
{
    const cota_scene_layer *layer = &d->scene->layers[item->layer];
    if (layer->is_mask && !d->is_12)
        write_wipeout(d, item);
    cota_dxf_entity(d, item->attribute ? "ATTRIB" : "TEXT", item);
    cota_dxf_print_new(d, "100\nAcDbText\n");
    cota_dxf_point(d, 10, vertex(d, item, 0));
    cota_dxf_print(d, "40\n%.6g\n", CAPITAL_HEIGHT * item->size / d->scene->view.scale);
    cota_dxf_text(d, 1, item->text);
    cota_dxf_print(d, "50\n%.3f\n", cota_scene_ground_angle(d->scene, item->angle));
    if (layer->is_bold)
        cota_dxf_print_new(d, "7\nBold\n");
    cota_dxf_print(d, "72\n%d\n", (int)item->align);
    cota_dxf_point(d, 11, vertex(d, item, 0));
    if (item->attribute)
        cota_dxf_print(d, "100\nAcDbAttribute\n2\n%s\n70\n%d\n74\n2\n",
                       cota_dxf_attribute_tags[item->attribute], item->is_hidden);
    else
        cota_dxf_print(d, "%s73\n2\n", d->is_12 ? "" : "100\nAcDbText\n");
}

/* `count` includes its attributes. */
static void write_symbol(cota_dxf *d, const cota_scene_item *item, size_t count)
{
    cota_symbol symbol = d->scene->layers[item->layer].symbol;
    if (symbol == COTA_SYMBOL_DOT) {
        cota_dxf_entity(d, "POINT", item);
        cota_dxf_print(d, "100\nAcDbPoint\n");
        cota_dxf_point(d, 10, vertex(d, item, 0));
        return;
    }
    double size = item->size / d->scene->view.scale;
    cota_dxf_entity(d, "INSERT", item);
    cota_dxf_print(d, "100\nAcDbBlockReference\n66\n%d\n2\n%s\n", count > 1,
                   cota_symbol_shapes[symbol].name);
    cota_dxf_point(d, 10, vertex(d, item, 0));
    cota_dxf_print(d, "41\n%.6g\n42\n%.6g\n43\n%.6g\n50\n%.3f\n", size, size, size,
                   cota_scene_ground_angle(d->scene, 0));
    if (count == 1)
        return;
    d->owner = d->handle - 1;
    for (size_t i = 1; i < count; i++)
        write_text(d, item + i);
    end_sequence(d, item);
}

/* Gives the number of items that made the entity. Release 12 has no fills, but only their rings. */
static size_t write_entity(cota_dxf *d, const cota_scene_item *item, size_t items_left)
{
    const cota_scene_layer *layer = &d->scene->layers[item->layer];
    size_t count = 1;
    while (!d->is_12 && count < items_left && (item[count].is_hole || item[count].attribute))
        count++;
    if (layer->shape == COTA_SHAPE_TEXT)
        write_text(d, item);
    else if (d->is_12)
        write_polyline_3d(d, item);
    else if (layer->shape == COTA_SHAPE_SYMBOL)
        write_symbol(d, item, count);
    else if (layer->shape == COTA_SHAPE_AREA)
        write_area(d, item, count);
    else if (layer->shape == COTA_SHAPE_FACE && item->vertices.count == 4)
        write_face(d, item);
    else
        (item->vertices.stride == 3 && !layer->is_flat ? write_polyline_3d
                                                       : write_polyline_2d)(d, item);
    return count;
}

void cota_dxf_12_name(const char *name, char out[256])
{
    static const char allowed[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789$-_";
    CPLStrlcpy(out, name, 256);
    for (char *at = out; *at; at++)
        if (!strchr(allowed, *at))
            *at = '_';
}

/* CAD programs refuse a drawing with these in a layer's name. */
static void name_layer(const char *name, char out[256])
{
    CPLStrlcpy(out, *name ? name : "0", 256);
    for (char *at = out; *at; at++)
        if (strchr("<>/\\\":;?*|,=`^%", *at) || (*at == ' ' && (at == out || !at[1])))
            *at = '_';
}

static bool is_latin_1(const char *utf8)
{
    for (const unsigned char *at = (const unsigned char *)utf8; *at; at++)
        if (*at > 0xC3 || (*at == 0xC2 && at[1] < 0xA0))
            return false;
    return true;
}

/* Names that differ only in case are one layer. */
static bool find_layers(cota_dxf *d)
{
    const cota_scene *scene = d->scene;
    uint32_t *firsts = cota_alloc(scene->layer_count, sizeof *firsts);
    cota_dictionary names = {0};
    bool ok = firsts && (d->layers = cota_alloc_zero(scene->layer_count, sizeof *d->layers));
    for (size_t i = 0; ok && i < scene->item_count; i++) {
        d->layers[scene->items[i].layer].is_used = true;
        d->is_utf8 |= !d->is_12 && scene->items[i].text && !is_latin_1(scene->items[i].text);
    }
    for (uint32_t i = 0; ok && i < scene->layer_count; i++) {
        if (!d->layers[i].is_used)
            continue;
        char key[256];
        (d->is_12 ? cota_dxf_12_name : name_layer)(scene->layers[i].name, d->layers[i].name);
        d->is_utf8 |= !is_latin_1(d->layers[i].name);
        CPLStrlcpy(key, d->layers[i].name, sizeof key);
        size_t known = names.count;
        uint32_t name = cota_dictionary_add(&names, CPLStrlwr(key), strlen(key));
        if (name == known)
            firsts[name] = i;
        if ((ok = name != COTA_NONE))
            d->layers[i].first = firsts[name];
    }
    cota_dictionary_free(&names);
    free(firsts);
    return ok;
}

static cota_status write_file(cota_context *ctx, cota_dxf d, const cota_target *target)
{
    const cota_scene *scene = d.scene;
    cota_status status = !scene->is_out_of_memory && find_layers(&d)
                             ? cota_text_file_begin(ctx, target, &d.file)
                             : cota_fail_memory(ctx, "the drawing");
    if (status == COTA_OK)
        cota_dxf_begin(&d);
    for (size_t i = 0, written = 0; status == COTA_OK && i < scene->item_count;) {
        i += write_entity(&d, &scene->items[i], scene->item_count - i);
        if (written++ % PROGRESS_STEP == 0)
            status = cota_progress(ctx, (double)i / (double)scene->item_count);
    }
    if (status == COTA_OK)
        cota_dxf_end(&d);
    free(d.layers);
    return cota_text_file_end(ctx, d.file, status);
}

cota_status cota_scene_write_dxf(cota_context *ctx, const cota_scene *scene,
                                 const cota_target *target)
{
    return write_file(ctx, (cota_dxf){.scene = scene}, target);
}

cota_status cota_scene_write_dxf_12(cota_context *ctx, const cota_scene *scene,
                                    const cota_target *target)
{
    return write_file(ctx, (cota_dxf){.scene = scene, .is_12 = true}, target);
}
