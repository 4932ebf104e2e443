/* The table under a map, with its notes. */
#include "drivers/map/page.h"

#define ROW 11.5
#define NOTE_ROW 9.5
#define NAME_WIDTH 86.0
#define WIDEST_COLUMN 84.0

/* With more regions than fit under a map, the first and the total are shown. */
enum { MOST_ROWS = 16 };

static int rows_shown(const cota_table *table) { return cota_lesser(table->rows, MOST_ROWS); }

double cota_table_height(const cota_page *page)
{
    const cota_table *table = page->map->table;
    return table ? rows_shown(table) * ROW + CSLCount(table->notes) * NOTE_ROW + 14 : 0;
}

static void draw_row(const cota_page *page, const cota_pen *pen, int row, cota_xy at,
                     double column_width)
{
    const cota_table *table = page->map->table;
    const cota_furniture *f = &page->table_layers;
    cota_type type = {row == 0 || row == table->rows - 1 ? f->bold : f->text, COTA_SMALL_PRINT};
    cota_pen_text_within(pen, type, cota_table_cell(table, row, 0), at, COTA_ALIGN_LEFT,
                         NAME_WIDTH - 4);
    for (int column = 1; column < table->columns; column++)
        cota_pen_text_within(pen, type, cota_table_cell(table, row, column),
                             (cota_xy){at.x + NAME_WIDTH + column * column_width, at.y},
                             COTA_ALIGN_RIGHT, column_width - 4);
}

void cota_draw_table(const cota_page *page, const cota_pen *pen)
{
    const cota_table *table = page->map->table;
    const cota_furniture *f = &page->table_layers;
    cota_rect frame = page->scene->frame;
    cota_xy at = {frame.x / pen->scale,
                  (frame.y + frame.height) / pen->scale + COTA_GRID_ROOM + 10};
    double room = frame.width / pen->scale;
    double column_width = cota_min((room - NAME_WIDTH) / (table->columns - 1), WIDEST_COLUMN);
    cota_type note = {f->faint, COTA_SMALL_PRINT};
    for (int i = 0, count = rows_shown(table); i < count; i++) {
        if (i < 2 || i == count - 1)
            cota_pen_segment(pen, f->line, at.x, at.y - ROW / 2,
                             NAME_WIDTH + (table->columns - 1) * column_width, 0);
        if (i == count - 2 && table->rows > count)
            cota_pen_text_within(
                pen, note,
                CPLSPrintf("and %d more, which cota volume lists", table->rows - count + 1), at,
                COTA_ALIGN_LEFT, room);
        else
            draw_row(page, pen, i == count - 1 ? table->rows - 1 : i, at, column_width);
        at.y += ROW;
    }
    for (int i = 0; i < CSLCount(table->notes); i++)
        cota_pen_text_within(pen, note, table->notes[i], (cota_xy){at.x, at.y + 2 + i * NOTE_ROW},
                             COTA_ALIGN_LEFT, room);
}
