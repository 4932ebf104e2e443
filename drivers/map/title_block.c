/* The title block: the user's fields, and what a reader needs in order to measure from the plan. */
#include "core/base/text.h"
#include "drivers/crs/heights.h"
#include "drivers/map/page.h"

#include <cpl_string.h>
#include <string.h>

#define TITLE_SIZE 11.0
#define VALUE_SIZE 6.5
#define CAPTION_SIZE 5.5
#define CAPTION_WIDTH 52.0
#define PADDING 2.6 /* above and below a row's text */
#define SIGNATURE_HEIGHT 26.0

/* In their order on the sheet. Any other key follows `checked`, and is its own caption. */
enum { TITLE, CRS = 9, DATUM, UNITS, KNOWN_KEYS };
static const char *const keys[KNOWN_KEYS][2] = {{"title"},
                                                {"project", "Project"},
                                                {"site", "Site"},
                                                {"client", "Client"},
                                                {"surveyor", "Surveyor"},
                                                {"date", "Date"},
                                                {"number", "Drawing no."},
                                                {"drawn", "Drawn by"},
                                                {"checked", "Checked by"},
                                                {"crs", "Coordinates"},
                                                {"datum", "Height datum"},
                                                {"units", "Units"}};

cota_status cota_map_check_fields(cota_context *ctx, CSLConstList fields)
{
    for (; fields && *fields; fields++)
        if (**fields == '=' || !strchr(*fields, '='))
            return cota_fail(
                ctx, COTA_ERROR_USAGE,
                "-sheet cannot be \"%s\".\nGive KEY=VALUE, as in -sheet \"client=Ana Ruiz\".",
                *fields);
        else if (strlen(*fields) > COTA_LONGEST_TEXT)
            return cota_fail(ctx, COTA_ERROR_USAGE,
                             "-sheet %.20s... is too long.\nKeep it to %d bytes.", *fields,
                             COTA_LONGEST_TEXT);
    return COTA_OK;
}

/* The last one given holds. NULL if there is none. */
static const char *value_of(const cota_map *map, const char *key, size_t length)
{
    const char *value = NULL;
    for (char **field = map->fields; field && *field; field++)
        if (EQUALN(*field, key, length) && (*field)[length] == '=')
            value = *field + length + 1;
    return value;
}

static const char *given_or(const cota_map *map, int key, const char *fallback)
{
    const char *value = value_of(map, keys[key][0], strlen(keys[key][0]));
    return value ? value : fallback;
}

typedef struct block {
    const cota_page *page;
    cota_pen pen;
    cota_rect box; /* its height grows with each row */
    double inset;
    double slack; /* the height that the title has to spare */
} block;

static void add_row(block *b, const char *caption, const char *value)
{
    if (!value)
        return;
    const cota_furniture *f = &b->page->title_layers;
    double top = b->box.y + b->box.height, y = top + PADDING + COTA_LEADING * VALUE_SIZE / 2;
    cota_pen_segment(&b->pen, f->line, b->box.x, top, b->box.width, 0);
    int lines = cota_pen_paragraph(&b->pen, (cota_type){f->faint, CAPTION_SIZE}, caption,
                                   (cota_xy){b->box.x + b->inset, y}, CAPTION_WIDTH - 3);
    lines =
        cota_greater(lines, cota_pen_paragraph(&b->pen, (cota_type){f->text, VALUE_SIZE}, value,
                                               (cota_xy){b->box.x + b->inset + CAPTION_WIDTH, y},
                                               b->box.width - 1.5 * b->inset - CAPTION_WIDTH));
    b->box.height += lines * COTA_LEADING * VALUE_SIZE + 2 * PADDING;
}

/* A long title is set smaller. */
static void add_title(block *b)
{
    const cota_map *map = b->page->map;
    const char *title = map->title && *map->title ? map->title
                                                  : given_or(map, TITLE,
                                                             map->unchanged  ? "Cut and fill"
                                                             : map->linework ? "Topographic survey"
                                                                             : "Contour plan");
    cota_type type = {b->page->title_layers.bold, TITLE_SIZE};
    double room = b->box.width - 2 * b->inset;
    type.size *= cota_clamp(sqrt(2.5 * room / cota_pen_length(&b->pen, type, title)), 0.55, 1);
    cota_pen_segment(&b->pen, b->page->title_layers.heavy, b->box.x, b->box.y, b->box.width, 0);
    int lines =
        cota_pen_paragraph(&b->pen, type, title,
                           (cota_xy){b->box.x + b->inset, b->box.y + b->slack / 2 + 2 * PADDING +
                                                              COTA_LEADING * type.size / 2},
                           room);
    b->box.height += b->slack + lines * COTA_LEADING * type.size + 4 * PADDING;
}

static void add_users_rows(block *b)
{
    const cota_map *map = b->page->map;
    for (int key = TITLE + 1; key < CRS; key++)
        add_row(b, keys[key][1], given_or(map, key, NULL));
    for (char **field = map->fields; field && *field; field++) {
        size_t length = strcspn(*field, "=");
        bool is_shown = value_of(map, *field, length) != *field + length + 1;
        for (int key = 0; key < KNOWN_KEYS; key++)
            is_shown |= cota_text_is(*field, length, keys[key][0]);
        char caption[128];
        cota_format(caption, sizeof caption, "%.*s", (int)length, *field);
        if (*caption >= 'a' && *caption <= 'z')
            *caption += 'A' - 'a';
        add_row(b, caption, is_shown ? NULL : *field + length + 1);
    }
}

/* 0 unless the levels are evenly spaced. */
static double interval_of(const cota_plan *plan)
{
    const cota_contours *contours = &plan->contours;
    const double *levels = contours->levels;
    if (contours->level_count < 2)
        return cota_strtod(CSLFetchNameValueDef(plan->metadata, "COTA_INTERVAL", "0"), NULL);
    double interval = levels[1] - levels[0];
    for (size_t i = 2; i < contours->level_count; i++)
        if (fabs(levels[i] - levels[i - 1] - interval) > 1e-6 * interval)
            return 0;
    return interval;
}

static void add_crs(block *b, const char *unknown)
{
    const cota_map *map = b->page->map;
    char text[400] = "";
    OGRSpatialReferenceH flat = map->plan->srs ? cota_crs_horizontal(map->plan->srs) : NULL;
    if (flat && OSRGetName(flat) && !EQUAL(OSRGetName(flat), "unknown"))
        cota_format(text, sizeof text, "%.300s", OSRGetName(flat));
    if (*text && OSRGetAuthorityName(flat, NULL) && OSRGetAuthorityCode(flat, NULL))
        cota_text_append(text, sizeof text, " (%s:%s)", OSRGetAuthorityName(flat, NULL),
                         OSRGetAuthorityCode(flat, NULL));
    OSRRelease(flat);
    for (char *at = text; (at = strchr(at, '_'));) /* Esri's names have no spaces to break at */
        *at = ' ';
    add_row(b, keys[CRS][1], given_or(map, CRS, *text ? text : unknown));
    cota_height_system heights = cota_crs_heights(map->plan->srs);
    add_row(b, keys[DATUM][1], given_or(map, DATUM, heights.is_stated ? heights.name : unknown));
}

static void add_units(block *b, const char *unknown)
{
    const cota_map *map = b->page->map;
    const char *plan = map->lonlat ? "degree" : cota_unit_of_length(b->page->scene->unit_metres);
    const char *height = map->units.height_is_assumed ? NULL : map->units.height.name;
    char text[200];
    cota_format(text, sizeof text, "%s", plan ? plan : "");
    char *foot = strstr(text, "foot");
    if (foot)
        foot[1] = foot[2] = 'e';
    else if (plan)
        cota_text_append(text, sizeof text, EQUAL(plan, "inch") ? "es" : "s");
    if (height && !(plan && EQUAL(plan, height)))
        cota_text_append(text, sizeof text, "%sheights in %s", plan ? "; " : "",
                         map->units.height.symbol);
    add_row(b, keys[UNITS][1], given_or(map, UNITS, *text ? text : unknown));

    cota_format(text, sizeof text, "%.6g %s", interval_of(map->plan),
                cota_page_height_unit(b->page));
    add_row(b, map->unchanged ? "Depth interval" : "Contour interval",
            interval_of(map->plan) > 0 ? text : NULL);
}

/* The scale is chosen after the block is measured, so it is kept to one line. */
static void add_scale(block *b)
{
    const cota_page *page = b->page;
    char text[128] = "See the bar";
    if (page->scale.is_inches)
        cota_format(text, sizeof text, "1 in = %.6g ft", page->scale.ratio / 12);
    else if (page->scale.ratio > 0)
        cota_format(text, sizeof text, "1:%.10g", page->scale.ratio);
    if (page->scale.ratio > 0 && page->paper)
        cota_text_append(text, sizeof text, " on %s", page->paper);
    double y = b->box.y + b->box.height + PADDING + COTA_LEADING * VALUE_SIZE / 2;
    add_row(b, "Scale", "");
    cota_pen_text_within(&b->pen, (cota_type){page->title_layers.bold, VALUE_SIZE}, text,
                         (cota_xy){b->box.x + b->inset + CAPTION_WIDTH, y}, COTA_ALIGN_LEFT,
                         b->box.width - 1.5 * b->inset - CAPTION_WIDTH);
}

/* A sheet says what is not known, and a picture leaves it out. */
static void add_rows(block *b)
{
    const cota_page *page = b->page;
    add_title(b);
    add_users_rows(b);
    add_crs(b, page->is_sheet ? "Not stated" : NULL);
    add_units(b, page->is_sheet ? "Not stated" : NULL);
    if (!page->is_sheet)
        return;
    add_scale(b);
    char text[64];
    cota_format(text, sizeof text, "Sheet %d of %d", b->pen.sheet, page->scene->sheet_count);
    add_row(b, "Series", page->is_series ? text : NULL);
    double top = b->box.height;
    add_row(b, "Signed", "");
    b->box.height = top + SIGNATURE_HEIGHT;
}

/* It stands in the panel's last corner, and fills a column under the frame that it has to itself.
 */
void cota_draw_title_block(cota_flow *flow)
{
    cota_rect area = flow->area;
    double width = area.width / flow->columns;
    block b = {
        flow->page, flow->pen, {area.x + area.width - width, 0, width}, (width - flow->width) / 2};
    b.pen.is_dry = true;
    add_rows(&b);
    int column = flow->column;
    cota_flow_take(flow, b.box.height);
    if (flow->pen.is_dry)
        return;
    if (flow->columns > 1)
        cota_pen_segment(&flow->pen, flow->page->title_layers.heavy, b.box.x, area.y, 0,
                         area.height);
    bool is_alone = flow->column > column || flow->column + 1 < flow->columns;
    double slack = is_alone && area.width > area.height ? area.height - b.box.height : 0;
    b = (block){b.page,
                flow->pen,
                {b.box.x, area.y + area.height - b.box.height - slack, width},
                b.inset,
                slack};
    add_rows(&b);
}
