/* Paints a scene's items with Cairo. */
#include "drivers/scene/cairo_paint.h"

#include "core/base/geometry.h"

/* Vertices closer than this to the last one drawn cannot be seen. */
#define FINEST_STEP 0.3

/* Ink may reach this far from its vertex. */
#define REACH 12.0

/* Cairo slows down on a longer path, and some SVG readers refuse one. */
enum { BATCH_VERTICES = 8000, PROGRESS_STEP = 256 };

typedef struct painter {
    cota_context *ctx;
    const cota_scene *scene;
    cota_medium medium;
    cairo_t *cr;
    cairo_surface_t *image;
    int sheet;
    cota_view view;
    cota_box window; /* outside it nothing shows */
    size_t pending;  /* vertices in Cairo's path */
    bool has_warned;
} painter;

static cota_xy place(const painter *p, const cota_scene_item *item, size_t i)
{
    cota_xy at = cota_vertex(item->vertices, i);
    return item->sheet == COTA_ON_GROUND ? cota_view_to_sheet(&p->view, at) : at;
}

/* A bit for each side of the window that a place lies beyond. */
static unsigned outcode(const painter *p, cota_xy at)
{
    return (at.x < p->window.xmin) | (at.x > p->window.xmax) << 1 | (at.y < p->window.ymin) << 2 |
           (at.y > p->window.ymax) << 3;
}

/* Cairo's coordinates have 24 bits before the point, and wrap past them. */
static void add_vertex(painter *p, cota_xy at)
{
    double beyond = cota_max(cota_max(fabs(at.x), fabs(at.y)) * p->scene->zoom / 4e6, 1);
    cairo_line_to(p->cr, at.x / beyond, at.y / beyond);
    p->pending++;
}

/* Leaves out the vertices that make no difference inside the window. */
static void add_path(painter *p, const cota_scene_item *item)
{
    size_t last = item->vertices.count - 1;
    double finest = cota_min(FINEST_STEP, 1 / p->scene->zoom);
    cota_xy first = place(p, item, 0), pen = first, end = place(p, item, last);
    unsigned beyond = outcode(p, first);
    for (size_t i = 1; beyond && i <= last; i++)
        beyond &= outcode(p, place(p, item, i));
    if (beyond)
        return;
    cairo_new_sub_path(p->cr);
    add_vertex(p, first);
    for (size_t i = 1; i < last; i++) {
        cota_xy at = place(p, item, i);
        beyond = outcode(p, pen) & outcode(p, at);
        if ((fabs(at.x - pen.x) < finest && fabs(at.y - pen.y) < finest) ||
            (beyond && (beyond & outcode(p, place(p, item, i + 1)))))
            continue;
        add_vertex(p, pen = at);
    }
    if (last > 2 && end.x == first.x && end.y == first.y)
        cairo_close_path(p->cr);
    else
        add_vertex(p, end);
}

static void use_colour(const painter *p, cota_colour colour)
{
    cairo_set_source_rgb(p->cr, colour.red / 255.0, colour.green / 255.0, colour.blue / 255.0);
}

static void stroke(painter *p)
{
    cairo_stroke(p->cr);
    p->pending = 0;
}

/* Where two smoothed fills meet, the paper shows through. On pixels the fills are added, so that
 * they cover it exactly; elsewhere each has a thin outline of its own colour. */
static void fill(painter *p, const cota_scene_layer *layer)
{
    cairo_fill_preserve(p->cr);
    if (layer->is_tiling && p->medium != COTA_PNG)
        cairo_stroke(p->cr);
    cairo_new_path(p->cr);
}

static void paint_symbol(painter *p, const cota_scene_layer *layer, const cota_scene_item *item)
{
    cota_xy at = place(p, item, 0), xy[COTA_MOST_STROKE_POINTS];
    if (outcode(p, at))
        return;
    if (layer->symbol == COTA_SYMBOL_DOT) {
        cairo_set_line_width(p->cr, 2 * item->size);
        cairo_move_to(p->cr, at.x, at.y);
        add_vertex(p, at);
    }
    for (const cota_stroke *s = cota_symbol_shapes[layer->symbol].strokes; s->count; s++) {
        for (int i = 0, count = cota_stroke_flatten(s, xy); i < count; i++)
            cairo_line_to(p->cr, at.x + item->size * xy[i].x, at.y - item->size * xy[i].y);
        if (s->is_filled)
            cairo_fill_preserve(p->cr);
        stroke(p);
    }
}

/* Sheets overlap, so a text that one sheet's frame would cut is left to its neighbour. */
static bool shows_text(const painter *p, const cota_scene_item *item, cota_xy corners[4])
{
    cota_rect f = p->scene->frame;
    cota_box frame = {f.x, f.y, f.x + f.width, f.y + f.height};
    cota_scene_text_corners(item, place(p, item, 0), corners);
    for (int i = 0; i < 4 && item->sheet == COTA_ON_GROUND && p->scene->sheet_count > 1; i++)
        if (!cota_box_holds(&frame, corners[i].x, corners[i].y))
            return false;
    return !item->is_hidden;
}

static void check_glyphs(painter *p, const char *text)
{
    cairo_glyph_t *glyphs = NULL;
    int count = 0;
    if (cairo_scaled_font_text_to_glyphs(cairo_get_scaled_font(p->cr), 0, 0, text, -1, &glyphs,
                                         &count, NULL, NULL, NULL) == CAIRO_STATUS_SUCCESS)
        for (int i = 0; i < count && !p->has_warned; i++)
            if ((p->has_warned = glyphs[i].index == 0))
                cota_warn(p->ctx,
                          "the font lacks some characters of \"%s\".\nName another with -font.",
                          text);
    cairo_glyph_free(glyphs);
}

static void paint_text(painter *p, const cota_scene_layer *layer, const cota_scene_item *item)
{
    cairo_t *cr = p->cr;
    cota_xy at = place(p, item, 0), corners[4];
    if (p->medium == COTA_SVG || !shows_text(p, item, corners))
        return;
    cairo_save(cr);
    cairo_set_font_size(cr, item->size);
    cairo_set_fill_rule(cr, CAIRO_FILL_RULE_WINDING);
    check_glyphs(p, item->text);
    cairo_translate(cr, at.x, at.y);
    cairo_rotate(cr, -item->angle);
    cairo_translate(cr, -item->length * item->align / 2, COTA_BASELINE_DROP * item->size);
    if (layer->has_halo) {
        cairo_move_to(cr, 0, 0);
        cairo_text_path(cr, item->text);
        cairo_set_source_rgba(cr, 1, 1, 1, 0.7);
        cairo_set_line_width(cr, 1.2);
        cairo_stroke(cr);
        use_colour(p, layer->colour);
    }
    cairo_move_to(cr, 0, 0);
    /* Cairo sets glyphs on whole pixels, which makes turned text ragged; outlines go anywhere. */
    (p->medium == COTA_PNG ? cairo_text_path : cairo_show_text)(cr, item->text);
    cairo_fill(cr);
    cairo_restore(cr);
}

/* The masks never overlap, so each is a hole in the sheet. */
static void clip_out_masks(painter *p)
{
    const cota_scene *scene = p->scene;
    cairo_rectangle(p->cr, 0, 0, scene->width, scene->height);
    for (const cota_scene_item *item = scene->items; item < scene->items + scene->item_count;
         item++) {
        cota_xy corners[4];
        if (!scene->layers[item->layer].is_mask || !shows_text(p, item, corners))
            continue;
        cairo_new_sub_path(p->cr);
        for (int i = 0; i < 4; i++)
            add_vertex(p, corners[i]);
        cairo_close_path(p->cr);
    }
    cairo_clip(p->cr);
}

static void use_layer(const painter *p, const cota_scene_layer *layer)
{
    const cota_dash_pattern *dash = &cota_dash_patterns[layer->dash];
    use_colour(p, layer->colour);
    cairo_set_dash(p->cr, dash->lengths, dash->count, 0);
    cairo_set_line_width(p->cr, layer->is_tiling ? 0.25 : layer->width);
    /* Round joins are slow, and on the many fine contours they cannot be seen. */
    cairo_set_line_join(p->cr, layer->is_masked || layer->is_tiling ? CAIRO_LINE_JOIN_BEVEL
                                                                    : CAIRO_LINE_JOIN_ROUND);
    cairo_set_line_cap(p->cr, layer->shape == COTA_SHAPE_SYMBOL ? CAIRO_LINE_CAP_ROUND
                                                                : CAIRO_LINE_CAP_BUTT);
    if (layer->shape == COTA_SHAPE_TEXT)
        cota_cairo_choose_font(p->cr, p->scene->font, layer->is_bold);
}

static cota_status paint_items(painter *p, size_t first, size_t end)
{
    const cota_scene *scene = p->scene;
    for (size_t i = first; i < end; i++) {
        const cota_scene_item *item = &scene->items[i];
        const cota_scene_layer *layer = &scene->layers[item->layer];
        if (layer->is_off)
            continue;
        if (i == first || item[-1].layer != item->layer)
            use_layer(p, layer);
        if (layer->shape == COTA_SHAPE_TEXT)
            paint_text(p, layer, item);
        else if (layer->shape == COTA_SHAPE_SYMBOL)
            paint_symbol(p, layer, item);
        else
            add_path(p, item);
        if (layer->shape == COTA_SHAPE_AREA && (i + 1 == end || !item[1].is_hole))
            fill(p, layer);
        else if (layer->shape != COTA_SHAPE_AREA &&
                 (i + 1 == end || item[1].layer != item->layer || p->pending > BATCH_VERTICES))
            stroke(p);
        if (i % PROGRESS_STEP == 0)
            COTA_TRY(cota_progress(p->ctx, (p->sheet - 1 + (double)i / (double)scene->item_count) /
                                               scene->sheet_count));
    }
    return COTA_OK;
}

/* Items that share their sheet, their clip and their way of blending. */
static cota_status paint_group(painter *p, size_t first, size_t end)
{
    const cota_scene *scene = p->scene;
    const cota_scene_layer *layer = &scene->layers[scene->items[first].layer];
    cota_rect r = scene->items[first].sheet == COTA_ON_GROUND
                      ? scene->frame
                      : (cota_rect){0, 0, scene->width, scene->height};
    p->window = (cota_box){r.x - REACH, r.y - REACH, r.x + r.width + REACH, r.y + r.height + REACH};
    bool is_added = layer->is_tiling && p->medium == COTA_PNG;
    cairo_save(p->cr);
    cairo_rectangle(p->cr, r.x, r.y, r.width, r.height);
    cairo_clip(p->cr);
    if (layer->is_masked)
        clip_out_masks(p);
    if (is_added) {
        cairo_push_group_with_content(p->cr, CAIRO_CONTENT_COLOR_ALPHA);
        cairo_set_operator(p->cr, CAIRO_OPERATOR_ADD);
    }
    cota_status status = paint_items(p, first, end);
    if (is_added) {
        cairo_pop_group_to_source(p->cr);
        cairo_paint(p->cr);
    }
    cairo_restore(p->cr);
    return status;
}

static cota_status paint_groups(painter *p, size_t first, size_t last)
{
    const cota_scene *scene = p->scene;
    for (size_t end; first < last; first = end) {
        int sheet = scene->items[first].sheet;
        const cota_scene_layer *layer = &scene->layers[scene->items[first].layer];
        for (end = first + 1; end < last && scene->items[end].sheet == sheet; end++) {
            const cota_scene_layer *next = &scene->layers[scene->items[end].layer];
            if (next->is_masked != layer->is_masked || next->is_tiling != layer->is_tiling)
                break;
        }
        if (sheet == COTA_ON_GROUND || sheet == p->sheet)
            COTA_TRY(paint_group(p, first, end));
    }
    return COTA_OK;
}

static void paint_image(const painter *p)
{
    const cota_window *w = &p->scene->image.window;
    cota_rect frame = p->scene->frame;
    cota_xy corner = cota_view_to_sheet(&p->view, (cota_xy){w->x0, w->y0});
    cairo_save(p->cr);
    cairo_rectangle(p->cr, frame.x, frame.y, frame.width, frame.height);
    cairo_clip(p->cr);
    cairo_translate(p->cr, corner.x, corner.y);
    cairo_rotate(p->cr, -atan2(p->view.east.y, p->view.east.x));
    cairo_scale(p->cr, w->dx * p->view.x_scale * p->view.scale, -w->dy * p->view.scale);
    cairo_set_source_surface(p->cr, p->image, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(p->cr), CAIRO_FILTER_BILINEAR);
    cairo_paint(p->cr);
    cairo_restore(p->cr);
}

static cota_status paint_sheets(painter *p)
{
    const cota_scene *scene = p->scene;
    cairo_set_fill_rule(p->cr, CAIRO_FILL_RULE_EVEN_ODD);
    for (p->sheet = 1; p->sheet <= scene->sheet_count; p->sheet++) {
        p->view = cota_scene_view(scene, p->sheet);
        if (p->sheet > 1)
            cairo_show_page(p->cr);
        cairo_set_source_rgb(p->cr, 1, 1, 1);
        cairo_paint(p->cr);
        COTA_TRY(paint_groups(p, 0, scene->image.position));
        if (p->image)
            paint_image(p);
        COTA_TRY(paint_groups(p, scene->image.position, scene->item_count));
    }
    return COTA_OK;
}

cota_status cota_cairo_paint(cota_context *ctx, const cota_scene *scene, cota_medium medium,
                             cairo_t *cr)
{
    painter p = {ctx, scene, medium, cr};
    const cota_scene_image *image = &scene->image;
    if (image->pixels)
        p.image = cairo_image_surface_create_for_data((unsigned char *)image->pixels,
                                                      CAIRO_FORMAT_ARGB32, image->window.cols,
                                                      image->window.rows, 4 * image->window.cols);
    cota_status status = paint_sheets(&p);
    cairo_surface_destroy(p.image);
    return status;
}
