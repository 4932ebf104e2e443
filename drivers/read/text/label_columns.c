/* The columns that hold a point's name and its description. */
#include "drivers/read/text/decoder.h"
#include "drivers/read/text/names.h"
#include "drivers/read/text/rows.h"

#include <cpl_string.h>

static bool is_taken(const cota_layout *layout, int column)
{
    return column == layout->axis[0] || column == layout->axis[1] || column == layout->axis[2] ||
           column == layout->wkt || column == layout->label[0] || column == layout->label[1];
}

static int best_named(const cota_layout *layout, cota_label_part part)
{
    int best = -1, best_rank = 0;
    for (int i = 0; layout->names && layout->names[i]; i++) {
        const cota_column *column = &layout->columns[i];
        int rank = is_taken(layout, i) ? 0 : cota_label_name_rank(layout->names[i], part);
        if (rank > 0 && column->numbers + column->words == 0)
            rank = 1;
        if (rank > best_rank) {
            best = i;
            best_rank = rank;
        }
    }
    return best;
}

/* Without a header, the description is the first column of words that follows the coordinates. */
static int first_of_words(const cota_layout *layout)
{
    for (int i = layout->last + 1; i < layout->width; i++)
        if (layout->columns[i].words > 0)
            return i;
    return -1;
}

void cota_layout_find_labels(cota_layout *layout)
{
    int *description = &layout->label[COTA_LABEL_DESCRIPTION];
    for (int part = COTA_LABEL_DESCRIPTION; part >= COTA_LABEL_NAME; part--)
        if (layout->label[part] < 0)
            layout->label[part] = best_named(layout, (cota_label_part)part);
    if (*description < 0 && !layout->names)
        *description = first_of_words(layout);
    layout->description_runs_on = layout->separator == ' ' && *description > layout->last &&
                                  *description > layout->label[COTA_LABEL_NAME] &&
                                  (!layout->names || *description == layout->width - 1);
}

cota_slice cota_label_cell(const cota_layout *layout, const cota_cells *cells, cota_label_part part)
{
    int column = layout->label[part];
    cota_slice cell = cota_cell(cells, column);
    if (part == COTA_LABEL_DESCRIPTION && layout->description_runs_on && column < cells->count &&
        cell.start[-1] != '"')
        cell.end = cells->cell[cells->count - 1].end;
    return cell;
}

static bool is_plain(cota_slice cell)
{
    for (const char *p = cell.start; p < cell.end; p++)
        if ((unsigned char)*p >= 0x80 || *p == '"')
            return false;
    return true;
}

bool cota_label_cells_add(const cota_layout *layout, const cota_slice cells[2], long long line,
                          cota_point_labels *labels)
{
    if (is_plain(cells[0]) && is_plain(cells[1]))
        return cota_point_labels_add_sized(labels, cells[0].start, cota_slice_size(cells[0]),
                                           cells[1].start, cota_slice_size(cells[1]), line);
    char *name = cota_decode_text(cells[0], layout->code_page, layout->may_be_utf8);
    char *description = cota_decode_text(cells[1], layout->code_page, layout->may_be_utf8);
    bool added = cota_point_labels_add(labels, (cota_point_label){name, description, line});
    CPLFree(name);
    CPLFree(description);
    return added;
}

void cota_layout_note_descriptions(cota_intake *intake, const cota_layout *layout, cota_slice rows)
{
    if (layout->label[COTA_LABEL_DESCRIPTION] < 0)
        return;
    for (int i = 0; i < COTA_NOTED_DESCRIPTIONS && rows.start < rows.end; i++) {
        cota_row row;
        cota_row_take(layout, &rows, &row);
        if (row.kind != COTA_ROW_POINT)
            continue;
        char *text = cota_decode_text(cota_label_cell(layout, &row.cells, COTA_LABEL_DESCRIPTION),
                                      layout->code_page, layout->may_be_utf8);
        cota_intake_note_description(intake, text);
        CPLFree(text);
    }
}
