/* PNG, PDF and SVG. Cairo streams into a staged file, which reports any failed write. */
#include "core/base/geometry.h"
#include "core/base/text.h"
#include "drivers/scene/back_end.h"
#include "drivers/scene/cairo_paint.h"
#include "drivers/write/text_file.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <cpl_conv.h>
#include <cpl_string.h>
#include <zlib.h>

/* The signature and the header chunk, which open every PNG file. */
enum { PNG_HEAD = 33 };

/* Cairo cannot put metadata into SVG or PNG, and turns an SVG's text into outlines. So the metadata
 * goes in after the head of the file, and the text before its last tag. */
typedef struct stream {
    cota_text_file *file;
    const cota_scene *scene;
    cota_medium medium;
    int head_left; /* bytes of a PNG, or tags of an SVG: the XML declaration and <svg> */
    char tail[sizeof "</svg>\n" - 1]; /* an SVG's latest bytes, held back */
    size_t tail_size;
} stream;

static void write_xml(cota_text_file *file, const char *before, const char *bytes,
                      const char *after)
{
    char *text = cota_text_clean(bytes), *escaped = CPLEscapeString(text, -1, CPLES_XML);
    cota_text_file_print(file, "%s%s%s", before, escaped, after);
    CPLFree(escaped);
    CPLFree(text);
}

static void write_svg_text(const stream *s, const cota_scene_item *item)
{
    static const char *const anchors[] = {"start", "middle", "end"};
    const cota_scene_layer *layer = &s->scene->layers[item->layer];
    cota_xy at = cota_vertex(item->vertices, 0);
    if (item->sheet == COTA_ON_GROUND)
        at = cota_view_to_sheet(&s->scene->view, at);
    cota_text_file_print(s->file,
                         "<text transform=\"translate(%.2f %.2f) rotate(%.2f)\" y=\"%.2f\" "
                         "font-size=\"%.2f\" text-anchor=\"%s\" fill=\"#%02x%02x%02x\"%s%s",
                         at.x, at.y, -item->angle * 180 / COTA_PI, COTA_BASELINE_DROP * item->size,
                         item->size, anchors[item->align], layer->colour.red, layer->colour.green,
                         layer->colour.blue, layer->is_bold ? " font-weight=\"bold\"" : "",
                         layer->has_halo ? " stroke=\"#fff\" paint-order=\"stroke\"" : "");
    write_xml(s->file, ">", item->text, "</text>\n");
}

static void write_svg_texts(const stream *s)
{
    const cota_scene *scene = s->scene;
    cota_text_file_print(s->file,
                         "<g transform=\"scale(%.9g)\" stroke-width=\"1.2\" stroke-opacity=\"0.7\" "
                         "stroke-linejoin=\"round\"",
                         scene->zoom);
    write_xml(s->file, " font-family=\"", scene->font ? scene->font : "sans-serif", "\">\n");
    for (size_t i = 0; i < scene->item_count; i++) {
        const cota_scene_item *item = &scene->items[i];
        if (item->text && !item->is_hidden && !scene->layers[item->layer].is_off)
            write_svg_text(s, item);
    }
    cota_text_file_print(s->file, "</g>\n");
}

static void write_png_text(cota_text_file *file, const char *item)
{
    char chunk[2048];
    size_t name = strcspn(item, "=");
    int size = cota_format(chunk, sizeof chunk, "tEXt%.2000s", item);
    chunk[4 + name] = '\0';
    uint32_t length = (uint32_t)size - 4,
             sum = (uint32_t)crc32(0, (const Bytef *)chunk, (uInt)size);
    CPL_MSBPTR32(&length);
    CPL_MSBPTR32(&sum);
    cota_text_file_write(file, &length, 4);
    cota_text_file_write(file, chunk, (size_t)size);
    cota_text_file_write(file, &sum, 4);
}

static void write_metadata(const stream *s)
{
    if (s->medium == COTA_SVG && s->scene->title)
        write_xml(s->file, "\n<title>", s->scene->title, "</title>");
    for (char **item = s->scene->metadata; item && *item; item++)
        if (s->medium == COTA_SVG)
            write_xml(s->file, "\n<metadata>", *item, "</metadata>");
        else
            write_png_text(s->file, *item);
}

static void write_all_but_tail(stream *s, const unsigned char *bytes, size_t size)
{
    size_t room = s->medium == COTA_SVG ? sizeof s->tail : 0;
    size_t fresh = size < room ? size : room;
    size_t kept = s->tail_size < room - fresh ? s->tail_size : room - fresh;
    cota_text_file_write(s->file, s->tail, s->tail_size - kept);
    cota_text_file_write(s->file, bytes, size - fresh);
    memmove(s->tail, s->tail + s->tail_size - kept, kept);
    memcpy(s->tail + kept, bytes + size - fresh, fresh);
    s->tail_size = kept + fresh;
}

static cairo_status_t write_bytes(void *user, const unsigned char *bytes, unsigned size)
{
    stream *s = user;
    unsigned head = 0;
    for (; head < size && s->head_left > 0; head++)
        s->head_left -= s->medium == COTA_PNG || bytes[head] == '>';
    cota_text_file_write(s->file, bytes, head);
    if (head > 0 && s->head_left == 0)
        write_metadata(s);
    write_all_but_tail(s, bytes + head, size - head);
    return CAIRO_STATUS_SUCCESS;
}

static void set_pdf_metadata(cairo_surface_t *surface, cairo_pdf_metadata_t key, const char *bytes)
{
    char *text = cota_text_clean(bytes);
    cairo_pdf_surface_set_metadata(surface, key, text);
    CPLFree(text);
}

static cairo_surface_t *new_pdf(stream *s, double width, double height)
{
    cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(write_bytes, s, width, height);
    char items[1000] = "";
    for (char **item = s->scene->metadata; item && *item; item++)
        cota_text_append(items, sizeof items, "%s%s", *items ? "; " : "", *item);
    set_pdf_metadata(surface, CAIRO_PDF_METADATA_KEYWORDS, items);
    if (s->scene->title)
        set_pdf_metadata(surface, CAIRO_PDF_METADATA_TITLE, s->scene->title);
    return surface;
}

static cairo_surface_t *new_surface(stream *s)
{
    double zoom = s->scene->zoom, width = s->scene->width * zoom, height = s->scene->height * zoom;
    if (s->medium == COTA_PNG)
        return cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)lround(width),
                                          (int)lround(height));
    if (s->medium == COTA_PDF)
        return new_pdf(s, width, height);
    cairo_surface_t *surface = cairo_svg_surface_create_for_stream(write_bytes, s, width, height);
    cairo_svg_surface_set_document_unit(surface, zoom != 1 ? CAIRO_SVG_UNIT_PX : CAIRO_SVG_UNIT_PT);
    return surface;
}

static cota_status check_cairo(cota_context *ctx, cairo_status_t status, const char *path)
{
    if (status == CAIRO_STATUS_SUCCESS)
        return COTA_OK;
    if (status == CAIRO_STATUS_NO_MEMORY)
        return cota_fail(ctx, COTA_ERROR_MEMORY,
                         "%s: out of memory for the picture.\nGive a smaller -size.", path);
    return cota_fail(ctx, COTA_ERROR_IO, "%s: cannot draw the map: %s.", path,
                     cairo_status_to_string(status));
}

static cairo_status_t finish(cairo_surface_t *surface, stream *s)
{
    if (s->medium == COTA_PNG)
        return cairo_surface_write_to_png_stream(surface, write_bytes, s);
    cairo_surface_finish(surface);
    if (s->medium == COTA_SVG)
        write_svg_texts(s);
    cota_text_file_write(s->file, s->tail, s->tail_size);
    return cairo_surface_status(surface);
}

static cota_status write_file(cota_context *ctx, stream s, const cota_target *target)
{
    if (s.scene->is_out_of_memory)
        return cota_fail_memory(ctx, "the drawing");
    COTA_TRY(cota_text_file_begin(ctx, target, &s.file));
    cairo_surface_t *surface = new_surface(&s);
    cairo_t *cr = cairo_create(surface);
    cairo_scale(cr, s.scene->zoom, s.scene->zoom);
    cota_status status = check_cairo(ctx, cairo_status(cr), target->path);
    if (status == COTA_OK)
        status = cota_cairo_paint(ctx, s.scene, s.medium, cr);
    if (status == COTA_OK)
        status = check_cairo(ctx, cairo_status(cr), target->path);
    cairo_destroy(cr);
    if (status == COTA_OK)
        status = check_cairo(ctx, finish(surface, &s), target->path);
    cairo_surface_destroy(surface);
    if (status == COTA_OK)
        status = cota_progress(ctx, 1);
    return cota_text_file_end(ctx, s.file, status);
}

cota_status cota_scene_write_png(cota_context *ctx, const cota_scene *scene,
                                 const cota_target *target)
{
    return write_file(ctx, (stream){NULL, scene, COTA_PNG, PNG_HEAD}, target);
}

cota_status cota_scene_write_pdf(cota_context *ctx, const cota_scene *scene,
                                 const cota_target *target)
{
    return write_file(ctx, (stream){NULL, scene, COTA_PDF, 0}, target);
}

cota_status cota_scene_write_svg(cota_context *ctx, const cota_scene *scene,
                                 const cota_target *target)
{
    return write_file(ctx, (stream){NULL, scene, COTA_SVG, 2}, target);
}
