/* A DXF file's header, tables, blocks and objects. Release 2004 requires most of them, even empty.
 */
#include "core/base/geometry.h"
#include "drivers/dxf/drawing.h"
#include "drivers/scene/dxf.h"

/* More than the tables and the blocks use, beside those of the layers. */
enum { FIXED_HANDLES = 1000 };

typedef struct extent {
    cota_box on_ground, on_sheet; /* around all items */
    size_t most_handles;
    bool has_symbol[COTA_SYMBOL_COUNT];
} extent;

static extent measure(const cota_scene *scene)
{
    extent e = {cota_box_empty(), cota_box_empty(), FIXED_HANDLES + scene->layer_count};
    for (const cota_scene_item *item = scene->items; item < scene->items + scene->item_count;
         item++) {
        const cota_scene_layer *layer = &scene->layers[item->layer];
        e.has_symbol[layer->symbol] |= layer->shape == COTA_SHAPE_SYMBOL;
        e.most_handles += item->vertices.count + 2;
        for (size_t i = 0; i < item->vertices.count; i++) {
            cota_point at = cota_scene_on_ground(scene, item, i);
            cota_xy seen = cota_view_to_sheet(&scene->view, (cota_xy){at.x, at.y});
            cota_box_add(&e.on_ground, at.x, at.y);
            cota_box_add(&e.on_sheet, seen.x, seen.y);
        }
    }
    if (scene->item_count == 0)
        e.on_ground = e.on_sheet = (cota_box){0, 0, 1, 1};
    e.has_symbol[COTA_SYMBOL_DOT] = false;
    return e;
}

/* By the opening comment, a later job knows the file for an output and not a source. */
static void write_header(const cota_dxf *d, const extent *e)
{
    int unit = cota_drawing_unit_code(d->scene->unit_metres);
    cota_dxf_print(d,
                   "999\nCota\n0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\n%s\n"
                   "9\n$DWGCODEPAGE\n3\nANSI_1252\n9\n$EXTMIN\n",
                   d->is_12     ? "AC1009"
                   : d->is_utf8 ? "AC1021"
                                : "AC1018");
    cota_dxf_point(d, 10, (cota_point){e->on_ground.xmin, e->on_ground.ymin, 0});
    cota_dxf_print(d, "9\n$EXTMAX\n");
    cota_dxf_point(d, 10, (cota_point){e->on_ground.xmax, e->on_ground.ymax, 0});
    cota_dxf_print_new(d,
                       "9\n$HANDSEED\n5\n%zX\n9\n$INSUNITS\n70\n%d\n9\n$MEASUREMENT\n70\n%d\n"
                       "9\n$LUNITS\n70\n2\n9\n$LTSCALE\n40\n1\n9\n$LWDISPLAY\n290\n1\n",
                       e->most_handles, unit, unit == 0 || (unit > 3 && unit < 8));
    cota_dxf_print(d, "0\nENDSEC\n");
    cota_dxf_print_new(
        d, "0\nSECTION\n2\nCLASSES\n"
           "0\nCLASS\n1\nACDBDICTIONARYWDFLT\n2\nAcDbDictionaryWithDefault\n3\nObjectDBX Classes\n"
           "90\n0\n91\n0\n280\n0\n281\n0\n"
           "0\nCLASS\n1\nACDBPLACEHOLDER\n2\nAcDbPlaceHolder\n3\nObjectDBX Classes\n"
           "90\n0\n91\n0\n280\n0\n281\n0\n"
           "0\nCLASS\n1\nWIPEOUTVARIABLES\n2\nAcDbWipeoutVariables\n3\nWipeOut\n"
           "90\n0\n91\n0\n280\n0\n281\n0\n"
           "0\nCLASS\n1\nWIPEOUT\n2\nAcDbWipeout\n3\nWipeOut\n90\n127\n91\n0\n280\n0\n281\n1\n"
           "0\nENDSEC\n");
}

static void begin_table(cota_dxf *d, const char *name, size_t count)
{
    d->owner = d->handle++;
    cota_dxf_print(d, "0\nTABLE\n2\n%s\n", name);
    cota_dxf_print_new(d, "5\n%zX\n330\n0\n100\nAcDbSymbolTable\n", d->owner);
    cota_dxf_print(d, "70\n%zu\n", count);
}

static void end_table(const cota_dxf *d) { cota_dxf_print(d, "0\nENDTAB\n"); }

static void begin_record(cota_dxf *d, const char *type, const char *kind, const char *name)
{
    cota_dxf_print(d, "0\n%s\n", type);
    cota_dxf_print_new(d, "5\n%zX\n330\n%zX\n100\nAcDbSymbolTableRecord\n100\nAcDb%sTableRecord\n",
                       d->handle++, d->owner, kind);
    cota_dxf_text(d, 2, name);
    cota_dxf_print(d, "70\n0\n");
}

/* The drawing opens on all of itself, turned as its sheet is. */
static void write_viewport(cota_dxf *d, cota_box box)
{
    const cota_view *v = &d->scene->view;
    cota_xy at =
        cota_view_to_ground(v, (cota_xy){(box.xmin + box.xmax) / 2, (box.ymin + box.ymax) / 2});
    double width = cota_max(box.xmax - box.xmin, 1), height = cota_max(box.ymax - box.ymin, 1);
    begin_table(d, "VPORT", 1);
    begin_record(d, "VPORT", "Viewport", "*ACTIVE");
    cota_dxf_print(d,
                   "10\n0\n20\n0\n11\n1\n21\n1\n12\n%.15g\n22\n%.15g\n16\n0\n26\n0\n36\n1\n"
                   "17\n0\n27\n0\n37\n0\n40\n%.15g\n41\n%.6g\n42\n50\n51\n%.9g\n72\n1000\n",
                   v->east.x * at.x - v->east.y * at.y, v->east.y * at.x + v->east.x * at.y,
                   1.1 * height / v->scale, width / height,
                   -cota_scene_ground_angle(d->scene, 0) + 0.0);
    end_table(d);
}

static void write_line_type(cota_dxf *d, const cota_dash_pattern *dash)
{
    double total = 0, scale = d->scene->view.scale;
    for (int i = 0; i < dash->count; i++)
        total += dash->lengths[i];
    begin_record(d, "LTYPE", "Linetype", dash->name);
    cota_dxf_print(d, "3\n%s\n72\n65\n73\n%d\n40\n%.9g\n", dash->name, dash->count, total / scale);
    for (int i = 0; i < dash->count; i++)
        cota_dxf_print(d, "49\n%.9g\n74\n0\n", (i % 2 ? -1 : 1) * dash->lengths[i] / scale);
}

static void write_line_types(cota_dxf *d)
{
    begin_table(d, "LTYPE", COTA_DASH_COUNT + 2);
    if (d->is_12) {
        write_line_type(d, &(cota_dash_pattern){"CONTINUOUS"});
    } else {
        write_line_type(d, &(cota_dash_pattern){"ByBlock"});
        write_line_type(d, &(cota_dash_pattern){"ByLayer"});
        for (int i = 0; i < COTA_DASH_COUNT; i++)
            write_line_type(d, &cota_dash_patterns[i]);
    }
    end_table(d);
}

static void write_layer(cota_dxf *d, const char *name, const cota_scene_layer *layer)
{
    begin_record(d, "LAYER", "Layer", name);
    cota_dxf_look(d, layer, layer->is_off);
    cota_dxf_print_new(d, "390\n%X\n", COTA_DXF_PLOT_STYLE);
}

static void write_layers(cota_dxf *d)
{
    const cota_scene *scene = d->scene;
    bool needs_layer_0 = !d->is_12;
    begin_table(d, "LAYER", scene->layer_count + 1);
    for (size_t i = 0; i < scene->layer_count; i++)
        if (d->layers[i].is_used && d->layers[i].first == i) {
            write_layer(d, d->layers[i].name, &scene->layers[i]);
            needs_layer_0 &= !EQUAL(d->layers[i].name, "0");
        }
    if (needs_layer_0)
        write_layer(d, "0", &(cota_scene_layer){0});
    end_table(d);
}

static void write_block_record(const cota_dxf *d, int handle, const char *name)
{
    cota_dxf_print(d,
                   "0\nBLOCK_RECORD\n5\n%X\n330\n%zX\n100\nAcDbSymbolTableRecord\n"
                   "100\nAcDbBlockTableRecord\n2\n%s\n",
                   handle, d->owner, name);
}

static void write_newer_tables(cota_dxf *d, const extent *e)
{
    begin_table(d, "STYLE", 2);
    for (int is_bold = 0; is_bold < 2; is_bold++) {
        begin_record(d, "STYLE", "TextStyle", is_bold ? "Bold" : "Standard");
        cota_dxf_print(d, "40\n0\n41\n1\n50\n0\n71\n0\n42\n1\n3\n%s\n4\n\n",
                       is_bold ? "arialbd.ttf" : "arial.ttf");
    }
    end_table(d);
    begin_table(d, "VIEW", 0);
    end_table(d);
    begin_table(d, "UCS", 0);
    end_table(d);
    begin_table(d, "APPID", 1);
    begin_record(d, "APPID", "RegApp", "ACAD");
    end_table(d);
    begin_table(d, "DIMSTYLE", 1);
    cota_dxf_print(d,
                   "100\nAcDbDimStyleTable\n0\nDIMSTYLE\n105\n%zX\n330\n%zX\n"
                   "100\nAcDbSymbolTableRecord\n100\nAcDbDimStyleTableRecord\n2\nStandard\n70\n0\n",
                   d->handle++, d->owner);
    end_table(d);
    begin_table(d, "BLOCK_RECORD", 2 + COTA_SYMBOL_COUNT);
    write_block_record(d, COTA_DXF_MODEL_SPACE, "*Model_Space");
    write_block_record(d, COTA_DXF_PAPER_SPACE, "*Paper_Space");
    for (int i = 0; i < COTA_SYMBOL_COUNT; i++)
        if (e->has_symbol[i])
            write_block_record(d, COTA_DXF_FIRST_BLOCK + i, cota_symbol_shapes[i].name);
    end_table(d);
}

static void write_stroke(cota_dxf *d, const cota_stroke *s)
{
    bool is_closed = s->xy[0].x == s->xy[s->count - 1].x && s->xy[0].y == s->xy[s->count - 1].y;
    for (int is_fill = 0; is_fill <= s->is_filled; is_fill++) {
        cota_dxf_entity(d, is_fill ? "HATCH" : "LWPOLYLINE", NULL);
        if (is_fill)
            cota_dxf_print(d, COTA_DXF_SOLID_FILL "91\n1\n92\n3\n72\n1\n73\n1\n93\n%d\n", 0.0,
                           s->count - 1);
        else
            cota_dxf_print(d, "100\nAcDbPolyline\n90\n%d\n70\n%d\n", s->count - is_closed,
                           is_closed);
        for (int i = 0; i < s->count - is_closed; i++)
            cota_dxf_print(d, "10\n%g\n20\n%g\n42\n%g\n", s->xy[i].x, s->xy[i].y, s->bulge);
        if (is_fill)
            cota_dxf_print(d, "97\n0\n" COTA_DXF_END_FILL);
    }
}

/* The point at its middle is for snapping to. */
static void write_symbol(cota_dxf *d, const cota_symbol_shape *shape)
{
    cota_dxf_entity(d, "POINT", NULL);
    cota_dxf_print(d, "100\nAcDbPoint\n10\n0\n20\n0\n30\n0\n");
    for (const cota_stroke *s = shape->strokes; s->count; s++)
        write_stroke(d, s);
    for (int i = COTA_ATTRIBUTE_NUMBER; i < COTA_ATTRIBUTE_END; i++) {
        cota_dxf_entity(d, "ATTDEF", NULL);
        cota_dxf_print(d,
                       "100\nAcDbText\n10\n1.5\n20\n%g\n30\n0\n40\n1\n1\n\n"
                       "100\nAcDbAttributeDefinition\n3\n%s\n2\n%s\n70\n0\n",
                       2.3 - 1.4 * i, cota_dxf_attribute_tags[i], cota_dxf_attribute_tags[i]);
    }
}

static void write_block(cota_dxf *d, int record, const char *name, const cota_symbol_shape *shape)
{
    d->owner = (size_t)record;
    cota_dxf_print(d,
                   "0\nBLOCK\n5\n%zX\n330\n%X\n100\nAcDbEntity\n8\n0\n100\nAcDbBlockBegin\n"
                   "2\n%s\n70\n%d\n10\n0\n20\n0\n30\n0\n3\n%s\n1\n\n",
                   d->handle++, record, name, shape ? 2 : 0, name);
    if (shape)
        write_symbol(d, shape);
    cota_dxf_print(d, "0\nENDBLK\n5\n%zX\n330\n%X\n100\nAcDbEntity\n8\n0\n100\nAcDbBlockEnd\n",
                   d->handle++, record);
}

static void write_blocks(cota_dxf *d, const extent *e)
{
    cota_dxf_print(d, "0\nSECTION\n2\nBLOCKS\n");
    write_block(d, COTA_DXF_MODEL_SPACE, "*Model_Space", NULL);
    write_block(d, COTA_DXF_PAPER_SPACE, "*Paper_Space", NULL);
    for (int i = 0; i < COTA_SYMBOL_COUNT; i++)
        if (e->has_symbol[i])
            write_block(d, COTA_DXF_FIRST_BLOCK + i, cota_symbol_shapes[i].name,
                        &cota_symbol_shapes[i]);
    cota_dxf_print(d, "0\nENDSEC\n");
}

void cota_dxf_begin(cota_dxf *d)
{
    extent e = measure(d->scene);
    d->handle = COTA_DXF_FIRST_FREE;
    write_header(d, &e);
    cota_dxf_print(d, "0\nSECTION\n2\nTABLES\n");
    write_viewport(d, e.on_sheet);
    write_line_types(d);
    write_layers(d);
    if (!d->is_12)
        write_newer_tables(d, &e);
    cota_dxf_print(d, "0\nENDSEC\n");
    if (!d->is_12)
        write_blocks(d, &e);
    cota_dxf_print(d, "0\nSECTION\n2\nENTITIES\n");
    d->owner = COTA_DXF_MODEL_SPACE;
}

void cota_dxf_end(cota_dxf *d)
{
    cota_dxf_print(d, "0\nENDSEC\n");
    cota_dxf_print_new(d,
                       "0\nSECTION\n2\nOBJECTS\n0\nDICTIONARY\n5\n%X\n330\n0\n100\nAcDbDictionary\n"
                       "281\n1\n3\nACAD_GROUP\n350\n%X\n3\nACAD_PLOTSTYLENAME\n350\n%X\n"
                       "3\nACAD_WIPEOUT_VARS\n350\n%X\n",
                       COTA_DXF_ROOT, COTA_DXF_GROUPS, COTA_DXF_PLOT_STYLES,
                       COTA_DXF_WIPEOUT_SETTINGS);
    cota_dxf_print_new(d, "0\nDICTIONARY\n5\n%X\n330\n%X\n100\nAcDbDictionary\n281\n1\n",
                       COTA_DXF_GROUPS, COTA_DXF_ROOT);
    cota_dxf_print_new(d,
                       "0\nACDBDICTIONARYWDFLT\n5\n%X\n330\n%X\n100\nAcDbDictionary\n281\n1\n"
                       "3\nNormal\n350\n%X\n100\nAcDbDictionaryWithDefault\n340\n%X\n"
                       "0\nACDBPLACEHOLDER\n5\n%X\n330\n%X\n",
                       COTA_DXF_PLOT_STYLES, COTA_DXF_ROOT, COTA_DXF_PLOT_STYLE,
                       COTA_DXF_PLOT_STYLE, COTA_DXF_PLOT_STYLE, COTA_DXF_PLOT_STYLES);
    cota_dxf_print_new(
        d, "0\nWIPEOUTVARIABLES\n5\n%X\n330\n%X\n100\nAcDbWipeoutVariables\n70\n0\n0\nENDSEC\n",
        COTA_DXF_WIPEOUT_SETTINGS, COTA_DXF_ROOT);
    cota_dxf_print(d, "0\nEOF\n");
}
