/* One page of a profile: its charts, each with its grid, its ground and its figures. */
#include "drivers/map/chart.h"

#include "core/base/memory.h"
#include "core/base/text.h"

#include <string.h>

#define LEAST_COLUMN_GAP 34.0
#define LEAST_LEVEL_GAP 13.0
#define LEAST_BREAK 0.5

typedef struct {
    const cota_chart_layout *layout;
    const cota_pen *pen;
    const cota_profile *profile;
    cota_rect grid;
    double datum; /* the height of the grid's foot */
    double rise;  /* points to a unit of height; negative for depths */
    cota_xy *xy;  /* scratch space for a path */
} chart;

static const cota_type small_print = {COTA_CHART_TEXT, 6.5}, break_print = {COTA_CHART_TEXT, 5},
                       heading_type = {COTA_CHART_HEADING, 8},
                       title_type = {COTA_CHART_HEADING, 14};

static void letter(const cota_pen *pen, const char *text, double x, double y, cota_align align)
{
    cota_pen_text(pen, small_print, text, (cota_xy){x, y}, align, 0);
}

static cota_xy place(const chart *c, double along, double z)
{
    return (cota_xy){c->grid.x + along * c->layout->scale,
                     c->grid.y + c->grid.height - (z - c->datum) * c->rise};
}

static void draw_ground(const chart *c, const cota_section *section, int side, cota_chart_part part)
{
    for (size_t i = 0, count = 0; i <= section->count; i++) {
        if (i < section->count && !isnan(section->items[i].z[side])) {
            c->xy[count++] = place(c, section->items[i].along, section->items[i].z[side]);
            continue;
        }
        if (count > 1)
            cota_pen_path(c->pen, part, c->xy, count);
        count = 0;
    }
}

/* Of the surface above the base. */
static double rise_at(const chart *c, const cota_station *s)
{
    return copysign(1, c->rise) * (s->z[0] - s->z[1]);
}

static bool is_of_work(const chart *c, const cota_station *s, double sign)
{
    return sign * rise_at(c, s) > COTA_HEIGHT_ROUNDING;
}

/* Where the two lines meet between a station that is in an area and its neighbour that is not. */
static size_t add_tip(const chart *c, const cota_station *in, const cota_station *out, size_t count)
{
    double share = cota_min(rise_at(c, in) / (rise_at(c, in) - rise_at(c, out)), 1);
    if (!isnan(rise_at(c, out)))
        c->xy[count++] = place(c, in->along + share * (out->along - in->along),
                               in->z[0] + share * (out->z[0] - in->z[0]));
    return count;
}

/* Each area goes out along the surface and back along the base. */
static void draw_work(const chart *c, cota_chart_part part, double sign)
{
    const cota_station *s = c->profile->section.items;
    size_t total = c->profile->section.count;
    for (size_t first = 0, end; first < total; first = end + 1) {
        for (end = first; end < total && is_of_work(c, &s[end], sign);)
            end++;
        if (end == first)
            continue;
        size_t count = first > 0 ? add_tip(c, &s[first], &s[first - 1], 0) : 0;
        for (size_t i = first; i < end; i++)
            c->xy[count++] = place(c, s[i].along, s[i].z[0]);
        if (end < total)
            count = add_tip(c, &s[end - 1], &s[end], count);
        for (size_t i = end; i-- > first;)
            c->xy[count++] = place(c, s[i].along, s[i].z[1]);
        c->xy[count++] = c->xy[0];
        cota_pen_path(c->pen, part, c->xy, count);
    }
}

static void draw_levels(const chart *c)
{
    double step = cota_step_above(LEAST_LEVEL_GAP / fabs(c->rise));
    double first = ceil(cota_min(c->datum, c->datum + c->grid.height / c->rise) / step);
    for (int i = 0; i <= c->grid.height / LEAST_LEVEL_GAP; i++) {
        double z = (first + i) * step, y = place(c, 0, z).y;
        if (y < c->grid.y + 2 || y > c->grid.y + c->grid.height - 4)
            continue;
        cota_pen_segment(c->pen, COTA_CHART_GRID, c->grid.x, y, c->grid.width, 0);
        letter(c->pen, cota_numeral_of(z, step).text, c->grid.x - 4, y, COTA_ALIGN_RIGHT);
    }
}

static int rows_of(const chart *c)
{
    return c->profile->is_haul ? 2 : cota_chart_rows(c->layout->sheet);
}

static double row_y(const chart *c, int row)
{
    return c->grid.y + c->grid.height + (row + 0.5) * COTA_CHART_ROW;
}

/* Figures at the two ends are kept inside the grid's width. */
static void draw_column(const chart *c, double value, double precision)
{
    double along = value - c->profile->start, x = place(c, along, 0).x;
    cota_station s = cota_section_at(&c->profile->section, along);
    bool is_centre = value == 0 && !isnan(c->profile->station);
    cota_pen_segment(c->pen, is_centre ? COTA_CHART_AXIS : COTA_CHART_GRID, x, c->grid.y, 0,
                     c->grid.height);
    double left = c->grid.x, right = left + c->grid.width, half = 0.42 * LEAST_COLUMN_GAP;
    cota_align align = x < left + half    ? COTA_ALIGN_LEFT
                       : x > right - half ? COTA_ALIGN_RIGHT
                                          : COTA_ALIGN_CENTRE;
    x = align == COTA_ALIGN_LEFT ? left + 1.5 : align == COTA_ALIGN_RIGHT ? right - 1.5 : x;
    const double values[] = {value, s.z[0], s.z[1], rise_at(c, &s)};
    for (int row = 0; row < rows_of(c); row++) {
        char text[80];
        cota_format(text, sizeof text, "%s%s", row == 3 && values[row] >= 0.005 ? "+" : "",
                    cota_numeral_of(values[row], !row                  ? precision
                                                 : c->profile->is_haul ? 1
                                                                       : 0.01)
                        .text);
        if (!isnan(values[row]))
            letter(c->pen, text, x, row_y(c, row), align);
    }
}

static double precision_of(double value)
{
    double precision = 1;
    while (precision > 0.02 && fabs(remainder(value, precision)) > 1e-6)
        precision /= 10;
    return precision;
}

/* The two ends, and the round stations that leave them room. */
static void draw_columns(const chart *c)
{
    const cota_profile *p = c->profile;
    double least = LEAST_COLUMN_GAP / c->layout->scale, asked = c->layout->sheet->step;
    double step =
        isnan(asked) ? cota_step_above(least) : asked * cota_step_above(cota_max(least / asked, 1));
    double end = p->start + p->section.items[p->section.count - 1].along;
    double clear = (fabs(p->start) + fabs(end) < 1000 ? 1.15 : 1.4) * least;
    double first = ceil((p->start + clear) / step);
    draw_column(c, p->start, precision_of(p->start));
    for (int i = 0; i < c->grid.width / LEAST_COLUMN_GAP && (first + i) * step <= end - clear; i++)
        draw_column(c, (first + i) * step, precision_of(step));
    if (end - p->start > 1.7 * least)
        draw_column(c, end, precision_of(end));
}

static void draw_lettering(const chart *c)
{
    const cota_profile_sheet *sheet = c->layout->sheet;
    const cota_profile *p = c->profile;
    bool is_across = !isnan(p->station);
    const char *rows[] = {is_across ? "Offset" : "Station", p->is_haul ? "Cumulative" : "Surface",
                          "Base", "Fill +, cut -"};
    for (int row = 0; row < rows_of(c); row++) {
        letter(c->pen, rows[row], c->grid.x - 4, row_y(c, row), COTA_ALIGN_RIGHT);
        cota_pen_segment(c->pen, COTA_CHART_GRID, c->grid.x, row_y(c, row + 1) - COTA_CHART_ROW / 2,
                         c->grid.width, 0);
    }
    char heading[320], areas[200] = "";
    const char *unit = sheet->plan_unit ? sheet->plan_unit : "units";
    bool is_number = p->line[strspn(p->line, "0123456789.")] == '\0';
    cota_format(heading, sizeof heading, "%s%.200s", is_number ? "Line " : "", p->line);
    if (is_across)
        cota_text_append(heading, sizeof heading, ", station %s",
                         cota_numeral_of(p->station, precision_of(p->station)).text);
    if (p->is_haul)
        cota_text_append(heading, sizeof heading, ", mass haul: cut less fill, in %s³", unit);
    if (p->areas.length > 0)
        cota_format(areas, sizeof areas, "Cut %s %s²    Fill %s %s²",
                    cota_numeral_of(p->areas.cut, 0.01).text, unit,
                    cota_numeral_of(p->areas.fill, 0.01).text, unit);
    double width = cota_max(c->layout->plot.x, 0.7 * c->layout->cell.x), y = c->grid.y - 7;
    cota_pen_text_within(c->pen, heading_type, heading, (cota_xy){c->grid.x, y}, COTA_ALIGN_LEFT,
                         width - (*areas ? 130 : 0));
    if (*areas)
        letter(c->pen, areas, c->grid.x + width, y, COTA_ALIGN_RIGHT);
}

/* Of the stations between two, the one that stands farthest off their chord, by enough to see. */
static size_t sharpest_break(const chart *c, size_t first, size_t last)
{
    const cota_station *s = c->profile->section.items;
    size_t found = first;
    double most = LEAST_BREAK / fabs(c->rise),
           slope = (s[last].z[0] - s[first].z[0]) / (s[last].along - s[first].along);
    for (size_t i = first + 1; i < last; i++) {
        double off = fabs(s[i].z[0] - s[first].z[0] - slope * (s[i].along - s[first].along));
        found = off > most ? i : found;
        most = cota_max(off, most);
    }
    return found;
}

/* Its offset and its height, upright and if possible clear of the base, unless another is too near.
 * The centre's are under the grid already. */
static void label_break(const chart *c, const cota_station *s, size_t *count)
{
    cota_xy at = place(c, s->along, s->z[0]);
    double offset = c->profile->start + s->along, base = place(c, 0, s->z[1]).y;
    bool is_free = at.x > c->grid.x + 3 && at.x < c->grid.x + c->grid.width - 3 &&
                   fabs(offset) * c->layout->scale > 2;
    for (size_t i = 0; i < *count; i++)
        is_free &= fabs(c->xy[i].x - at.x) > break_print.size;
    char text[160];
    cota_format(text, sizeof text, "%s  %s", cota_numeral_of(offset, 0.01).text,
                cota_numeral_of(s->z[0], 0.01).text);
    double needed = cota_pen_length(c->pen, break_print, text) + 1;
    const double starts[] = {cota_min(base, at.y) - 3, cota_max(base, at.y) + 3, at.y - 3,
                             at.y + 3};
    for (int i = 0; is_free && i < 4; i++) {
        bool is_below = i % 2;
        if ((is_below ? c->grid.y + c->grid.height - starts[i] : starts[i] - c->grid.y) < needed)
            continue;
        c->xy[(*count)++] = at;
        cota_pen_segment(c->pen, COTA_CHART_FRAME, at.x, at.y, 0,
                         starts[i] - at.y + (is_below ? -1 : 1));
        cota_pen_text(c->pen, break_print, text, (cota_xy){at.x, starts[i]},
                      is_below ? COTA_ALIGN_RIGHT : COTA_ALIGN_LEFT, COTA_PI / 2);
        return;
    }
}

static void label_between(const chart *c, size_t first, size_t last, size_t *count)
{
    const cota_station *s = c->profile->section.items;
    size_t i = (s[last].along - s[first].along) * c->layout->scale > break_print.size
                   ? sharpest_break(c, first, last)
                   : first;
    if (i == first)
        return;
    if (!(fabs(s[i].z[0] - s[i].z[1]) <= COTA_HEIGHT_ROUNDING &&
          fabs(rise_at(c, s + i - 1)) + fabs(rise_at(c, s + i + 1)) <= COTA_HEIGHT_ROUNDING))
        label_break(c, &s[i], count); /* it is no break of untouched ground */
    label_between(c, first, i, count);
    label_between(c, i, last, count);
}

/* The ends of the design first, and then its breaks as Douglas and Peucker would pick them. */
static void label_breaks(const chart *c)
{
    const cota_section *section = &c->profile->section;
    for (size_t first = 0, end, count = 0; first < section->count; first = end + 1) {
        for (end = first; end < section->count && !isnan(section->items[end].z[0]);)
            end++;
        if (end < first + 2)
            continue;
        label_break(c, &section->items[first], &count);
        label_break(c, &section->items[end - 1], &count);
        label_between(c, first, end - 1, &count);
    }
}

static cota_status draw_chart(cota_context *ctx, chart c, cota_xy corner)
{
    const cota_chart_layout *l = c.layout;
    const cota_section *section = &c.profile->section;
    cota_range heights = cota_profile_heights(c.profile);
    c.grid = (cota_rect){corner.x + COTA_CHART_AXIS_ROOM, corner.y + COTA_CHART_HEADING_ROOM,
                         section->items[section->count - 1].along * l->scale, l->plot.y};
    c.rise = (l->sheet->is_depth ? -1 : 1) * l->scale * l->exaggeration * l->sheet->z_scale;
    if (c.profile->is_haul)
        c.rise = 0.8 * c.grid.height / cota_max(heights.high - heights.low, 1);
    c.datum = (heights.low + heights.high - c.grid.height / c.rise) / 2;
    if (!(c.xy = cota_alloc(2 * section->count + 3 + c.profile->third.count, sizeof *c.xy)))
        return cota_fail_memory(ctx, "the drawing");
    draw_work(&c, COTA_CHART_CUT, c.profile->is_haul ? 1 : -1);
    draw_work(&c, COTA_CHART_FILL, c.profile->is_haul ? -1 : 1);
    if (heights.low <= heights.high)
        draw_levels(&c);
    else
        letter(c.pen, "No surface here", c.grid.x + c.grid.width / 2, c.grid.y + c.grid.height / 2,
               COTA_ALIGN_CENTRE);
    draw_columns(&c);
    draw_lettering(&c);
    draw_ground(&c, &c.profile->third, 0, COTA_CHART_THIRD);
    draw_ground(&c, section, 1, c.profile->is_haul ? COTA_CHART_AXIS : COTA_CHART_BASE);
    draw_ground(&c, section, 0, COTA_CHART_SURFACE);
    if (l->sheet->base && !isnan(c.profile->station))
        label_breaks(&c);
    cota_pen_rectangle(c.pen, COTA_CHART_FRAME, c.grid);
    free(c.xy);
    return cota_poll(ctx);
}

static void draw_key(const cota_chart_layout *l, const cota_pen *pen)
{
    const cota_profile_sheet *sheet = l->sheet;
    const char *names[] = {"Surface: ", "Base: ", "Cut", "Fill", "Also: "},
               *files[] = {sheet->surface, sheet->base, "", "", sheet->third};
    double x = COTA_PAGE_MARGIN, y = COTA_CHART_TOP - 13;
    for (int i = 0; i < 5; i++) {
        if (i > 0 && !(i == 4 ? sheet->third : sheet->base))
            continue;
        char text[320];
        cota_format(text, sizeof text, "%s%.256s", names[i], files[i]);
        double room = cota_min(cota_pen_length(pen, small_print, text) + 4, 240);
        if (i < 2 || i == 4)
            cota_pen_segment(pen, COTA_CHART_SURFACE + i, x, y, 18, 0);
        else
            cota_pen_rectangle(pen, COTA_CHART_SURFACE + i, (cota_rect){x, y - 3.5, 18, 7});
        cota_pen_text_within(pen, small_print, text, (cota_xy){x + 22, y}, COTA_ALIGN_LEFT, room);
        x += room + 36;
    }
}

static void draw_notes(const cota_chart_layout *l, size_t page, const cota_pen *pen)
{
    const cota_profile_sheet *sheet = l->sheet;
    char notes[640] = "";
    if (l->paper)
        cota_format(notes, sizeof notes, "Scale on %s: horizontal 1:%.6g, vertical 1:%.6g  ·  ",
                    l->paper, l->ratio, l->ratio / l->exaggeration);
    cota_text_append(notes, sizeof notes, "Vertical exaggeration %g%s", l->exaggeration,
                     l->exaggeration == 1 ? " (none)" : "");
    if (sheet->plan_unit)
        cota_text_append(notes, sizeof notes, "  ·  Lengths in %s, heights in %s", sheet->plan_unit,
                         sheet->height_unit);
    if (!isnan(sheet->profiles[0].station))
        cota_text_append(notes, sizeof notes, "  ·  Seen towards higher stations");
    cota_text_append(notes, sizeof notes, "  ·  Surface: %s", sheet->method);
    double y = l->height - COTA_PAGE_MARGIN - 4, width = l->width - 2 * COTA_PAGE_MARGIN;
    cota_pen_segment(pen, COTA_CHART_FRAME, COTA_PAGE_MARGIN, y - 9, width, 0);
    cota_pen_text_within(pen, small_print, notes, (cota_xy){COTA_PAGE_MARGIN, y}, COTA_ALIGN_LEFT,
                         width - 70);
    cota_format(notes, sizeof notes, "Sheet %zu of %zu", page + 1, l->pages);
    if (l->pages > 1)
        letter(pen, notes, COTA_PAGE_MARGIN + width, y, COTA_ALIGN_RIGHT);
}

cota_status cota_chart_draw_page(cota_context *ctx, const cota_chart_layout *layout, size_t page,
                                 const cota_pen *pen)
{
    const cota_profile_sheet *sheet = layout->sheet;
    const char *kind = isnan(sheet->profiles[0].station) ? "Long section" : "Cross-sections";
    cota_pen_text_within(pen, title_type, sheet->title && *sheet->title ? sheet->title : kind,
                         (cota_xy){COTA_PAGE_MARGIN, COTA_PAGE_MARGIN + 6}, COTA_ALIGN_LEFT,
                         layout->width - 2 * COTA_PAGE_MARGIN);
    draw_key(layout, pen);
    draw_notes(layout, page, pen);
    size_t index = page * layout->columns * layout->rows;
    for (size_t row = 0; row < layout->rows; row++)
        for (size_t column = 0; column < layout->columns && index < sheet->count; column++)
            COTA_TRY(draw_chart(ctx, (chart){layout, pen, &sheet->profiles[index++]},
                                (cota_xy){COTA_PAGE_MARGIN + (double)column * layout->cell.x,
                                          COTA_CHART_TOP + (double)row * layout->cell.y}));
    return COTA_OK;
}
