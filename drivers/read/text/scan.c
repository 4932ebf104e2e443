/* The fast path: plain numbers between plain separators. Any other row goes to cota_row_take(). */
#include "core/base/memory.h"
#include "drivers/read/text/rows.h"

#include <string.h>

COTA_INLINE bool ends_line(char c) { return c == '\n' || c == '\r'; }

COTA_INLINE bool is_letter(char c) { return (c | ' ') >= 'a' && (c | ' ') <= 'z'; }

/* One letter may start an angle. */
COTA_INLINE bool starts_word(const char *p) { return is_letter(p[0]) && is_letter(p[1]); }

COTA_INLINE bool may_start_comment(char c)
{
    return c == '#' || c == '%' || c == '!' || c == '/' || (unsigned char)c < ' ' ||
           (unsigned char)c >= 0x80;
}

COTA_INLINE const char *skip_blanks(const char *p, char separator)
{
    while (*p == ' ' || (*p == '\t' && separator == ' '))
        p++;
    return p;
}

/* Gives the place after a cell that is not needed; NULL if only cota_split() can tell. */
COTA_INLINE const char *skip_cell(const char *p, char separator)
{
    if (*p == '"') {
        for (p++; *p != '"'; p++)
            if (ends_line(*p) || !*p)
                return NULL;
        return p + 1;
    }
    for (; *p != separator && !ends_line(*p) && !(separator == ' ' && *p == '\t'); p++)
        if (*p == '"' || !*p)
            return NULL;
    return p;
}

COTA_INLINE const char *scan_cell(const char *p, char decimal, double *value)
{
    bool quoted = *p == '"';
    p = cota_number_scan(p + quoted, decimal, value);
    return p && quoted ? (*p == '"' ? p + 1 : NULL) : p;
}

COTA_INLINE cota_slice unquoted(const char *start, const char *end)
{
    return *start == '"' ? (cota_slice){start + 1, end - 1} : (cota_slice){start, end};
}

typedef struct {
    signed char role[COTA_MAX_CELLS_IN_ROW]; /* the axis of each column, or -1 */
    int last, width;
    int min_width;          /* narrower rows need a closer look */
    int usual_width, spill; /* a wider row with a number in that column needs a closer look too */
    bool free_tail;
    char decimal;
    int label[2];
    bool description_runs_on;
} row_plan;

/* False if only cota_split() can tell what the cell holds. */
COTA_INLINE bool scan_label(const row_plan *plan, int column, cota_slice cell, cota_slice *label)
{
    if (cell.start == cell.end)
        return true;
    bool is_rest = plan->description_runs_on && column > plan->label[1];
    if (column != plan->label[0] && column != plan->label[1] && !is_rest)
        return true;
    bool is_quoted = *cell.start == '"';
    if (*cell.start == '\'' || (is_quoted && plan->description_runs_on))
        return false;
    cell = unquoted(cell.start, cell.end);
    if (is_quoted || (signed char)cell.start[0] <= ' ' || (signed char)cell.end[-1] <= ' ')
        cell = cota_trim(cell);
    if (is_rest)
        label[1].end = cell.end;
    for (int part = 0; part < 2; part++)
        if (column == plan->label[part])
            label[part] = cell;
    return true;
}

/* Gives the start of the next line, or NULL if this one needs cota_row_take(). `label` is NULL, a
 * constant that leaves no code behind, unless labels are wanted. */
COTA_INLINE const char *scan_row(const row_plan *plan, char separator, const char *p, double *value,
                                 cota_slice *label)
{
    int column = 0;
    bool has_spill = false;
    for (;; column++) {
        p = skip_blanks(p, separator);
        int role = column <= plan->last ? plan->role[column] : -1;
        if (column == 0 && role < 0 && may_start_comment(*p))
            return NULL;
        if (column >= plan->width && !plan->free_tail && !ends_line(*p))
            return NULL;
        const char *start = p;
        has_spill |= role < 0 && column == plan->spill && !ends_line(*p) && !starts_word(p);
        p = role >= 0 ? scan_cell(p, plan->decimal, &value[role]) : skip_cell(p, separator);
        if (!p || (column == 0 && role < 0 && cota_row_is_summary(unquoted(start, p))))
            return NULL;
        if (label && !scan_label(plan, column, (cota_slice){start, p}, label))
            return NULL;
        if (*p == separator && separator != ' ') {
            p++;
            continue;
        }
        const char *next = skip_blanks(p, separator);
        bool parted = separator == ' ' ? next > p : *next == separator;
        p = next;
        if (ends_line(*p))
            break;
        if (!parted)
            return NULL;
        p += separator != ' ';
    }
    if (column + 1 < plan->min_width || (has_spill && column >= plan->usual_width))
        return NULL;
    return p + (p[0] == '\r' && p[1] == '\n' ? 2 : 1);
}

/* Reads rows until one is not plain or there is no more room. */
COTA_INLINE const char *scan_rows(const row_plan *plan, char separator, cota_slice text,
                                  cota_block_rows *rows)
{
    const char *p = text.start;
    cota_point *point = rows->points + rows->count, *full = rows->points + rows->capacity;
    double value[3] = {0, 0, 0};
    for (const char *next;
         p < text.end && point < full && (next = scan_row(plan, separator, p, value, NULL));
         p = next)
        *point++ = (cota_point){value[0], value[1], value[2]};
    size_t count = (size_t)(point - rows->points);
    rows->lines += (long long)(count - rows->count);
    rows->count = count;
    return p;
}

/* The same with labels. NULL if memory is out. */
static const char *scan_labelled_rows(const row_plan *plan, const cota_layout *layout,
                                      cota_slice text, cota_block_rows *rows)
{
    const char *p = text.start;
    double value[3] = {0, 0, 0};
    while (p < text.end && rows->count < rows->capacity) {
        cota_slice label[2] = {{p, p}, {p, p}};
        const char *next = scan_row(plan, layout->separator, p, value, label);
        if (!next)
            break;
        if (!cota_label_cells_add(layout, label, rows->lines++, &rows->labels))
            return NULL;
        rows->points[rows->count++] = (cota_point){value[0], value[1], value[2]};
        p = next;
    }
    return p;
}

static bool add_row(const cota_layout *layout, const cota_row *row, cota_block_rows *rows)
{
    const cota_slice label[2] = {cota_label_cell(layout, &row->cells, COTA_LABEL_NAME),
                                 cota_label_cell(layout, &row->cells, COTA_LABEL_DESCRIPTION)};
    rows->points[rows->count++] = row->point;
    return !layout->wants_labels || cota_label_cells_add(layout, label, rows->lines, &rows->labels);
}

/* False if no row of this layout can take the fast path. */
static bool plan_rows(const cota_layout *layout, row_plan *plan)
{
    *plan = (row_plan){.last = layout->last,
                       .width = layout->width,
                       .min_width = layout->last + 1,
                       .usual_width = layout->usual_width,
                       .spill = layout->separator == ',' ? layout->spill : -1,
                       .free_tail = layout->free_tail,
                       .decimal = layout->style.decimal,
                       .label = {layout->label[0], layout->label[1]},
                       .description_runs_on = layout->description_runs_on};
    memset(plan->role, -1, sizeof plan->role);
    for (int axis = 0; axis < 3; axis++)
        if (layout->axis[axis] >= 0)
            plan->role[layout->axis[axis]] = (signed char)axis;
    int after_z = layout->axis[2] + 1;
    if (layout->separator == ' ' && after_z < layout->width &&
        cota_column_is_numeric(&layout->columns[after_z]))
        plan->min_width = layout->width > plan->min_width ? layout->width : plan->min_width;
    return layout->separator != plan->decimal && layout->axis[2] != layout->axis[0] &&
           layout->axis[2] != layout->axis[1];
}

cota_status cota_rows_parse(cota_context *ctx, const cota_layout *layout, cota_slice text,
                            cota_block_rows *rows)
{
    row_plan plan;
    bool fast = plan_rows(layout, &plan);
    cota_row *row = &rows->row;
    rows->count = 0;
    rows->lines = 0;
    cota_point_labels_clear(&rows->labels);
    rows->no_height.count = rows->no_place.count = 0;
    row->kind = COTA_ROW_NOTHING;
    while (text.start < text.end) {
        if (!COTA_RESERVE(rows->points, rows->capacity, rows->count + 1024))
            return cota_fail_memory(ctx, "the points");
        if (fast && layout->wants_labels)
            text.start = scan_labelled_rows(&plan, layout, text, rows);
        else if (fast)
            text.start = layout->separator == ' ' ? scan_rows(&plan, ' ', text, rows)
                         : layout->separator == ','
                             ? scan_rows(&plan, ',', text, rows)
                             : scan_rows(&plan, layout->separator, text, rows);
        if (!text.start)
            return cota_fail_memory(ctx, "the descriptions");
        if (text.start >= text.end || rows->count == rows->capacity)
            continue;
        cota_row_take(layout, &text, row);
        if (row->kind >= COTA_ROW_AMBIGUOUS)
            break;
        if (row->kind == COTA_ROW_POINT && !add_row(layout, row, rows))
            return cota_fail_memory(ctx, "the descriptions");
        if (row->kind > COTA_ROW_POINT)
            cota_tally_add(row->kind == COTA_ROW_NO_PLACE ? &rows->no_place : &rows->no_height,
                           rows->lines);
        rows->lines += row->lines;
    }
    return COTA_OK;
}
