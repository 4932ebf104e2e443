/* Refusals of text, with ways out that were checked against the file. */
#include "core/base/text.h"
#include "drivers/read/text/layout.h"

#include <cpl_string.h>

enum { MAX_LETTERS = 40 };

/* The first of the three columns in a row that most likely hold the coordinates; -1 if none can. */
static int find_coordinates(const cota_layout *layout, int count)
{
    int best = -1, best_score = -1;
    for (int first = 0; first + count <= layout->widest && first < MAX_LETTERS - 8; first++) {
        const cota_column *c = layout->columns + first;
        int score = (first > 0) + 8 * (c[0].min_digits >= 5 && c[1].min_digits >= 5);
        for (int k = 0; k < count; k++)
            score = score < 0 || !cota_column_is_numeric(&c[k])
                        ? -1
                        : score + 2 * (c[k].max_decimals > 0);
        if (score > best_score) {
            best = first;
            best_score = score;
        }
    }
    return best;
}

bool cota_layout_suggest_columns(const cota_intake *intake, const cota_layout *layout, char *text,
                                 size_t size)
{
    int count = 3, first = find_coordinates(layout, count);
    if (!cota_intake_needs_heights(intake) && (first < 1 && find_coordinates(layout, 2) > first))
        first = find_coordinates(layout, count = 2);
    if (first < 0 || (first == 0 && count == 3 && layout->columns[0].min_digits < 5 &&
                      layout->columns[1].min_digits >= 5 && layout->columns[2].min_digits >= 5))
        return false;
    char before[MAX_LETTERS] = "";
    bool is_described = false;
    for (int i = 0; i < first; i++) {
        bool describes = i > 0 && !is_described && !cota_column_is_numeric(&layout->columns[i]);
        before[i] = (char)(i == 0 ? 'P' : describes ? 'D' : '_');
        is_described |= describes;
    }
    const char *after = count == 2 ? "" : layout->widest > first + 3 && !is_described ? "ZD" : "Z";
    cota_format(text, size, "-columns %sNE%s or -columns %sEN%s", before, after, before, after);
    bool may_start_row = first == 1 && count == 3 && cota_column_is_numeric(layout->columns) &&
                         layout->columns[2].min_digits < 5;
    if (may_start_row)
        cota_text_append(text, size, " (or -columns ENZ if there are no point numbers)");
    return true;
}

cota_status cota_layout_fail_unnamed(cota_intake *intake, const cota_layout *layout)
{
    static const char *const words[] = {"three", "four", "five", "six", "seven", "eight", "nine"};
    int width = layout->width;
    char count[16], orders[256];
    if (width >= 3 && width <= 9)
        cota_format(count, sizeof count, "%s", words[width - 3]);
    else
        cota_format(count, sizeof count, "%d", width);
    if (!cota_layout_suggest_columns(intake, layout, orders, sizeof orders))
        return cota_fail(
            intake->ctx, COTA_ERROR_DATA,
            "%s columns and no header, and no three of them in a row could be x, y and a "
            "height.\nIf they are there, give their numbers with -x_field, -y_field and -zfield.",
            count);
    return cota_fail(intake->ctx, COTA_ERROR_DATA,
                     "%s columns and no header, so northing and easting could be swapped.\n"
                     "Say which with %s.",
                     count, orders);
}

int cota_count_observation_names(CSLConstList names)
{
    int count = 0;
    for (; names && *names; names++)
        count += cota_names_observation(*names);
    return count;
}

cota_status cota_layout_fail_header(cota_intake *intake, const cota_layout *layout,
                                    const char *list)
{
    char orders[256];
    if (cota_count_observation_names(layout->names) >= 2)
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "it holds raw angles and distances, not coordinates: %s.\nReduce them in "
                         "your survey software, and export the coordinates.",
                         list);
    for (int i = 0; i < layout->width; i++) {
        cota_meaning meaning = cota_column_name_read(layout->names[i]).meaning;
        if (meaning && meaning < COTA_MEANS_HEIGHT && layout->columns[i].numbers == 0)
            return cota_fail(intake->ctx, COTA_ERROR_DATA,
                             "its column \"%s\" holds no numbers.\nExport it again with "
                             "coordinates, or name others with -x_field and -y_field: %s.",
                             layout->names[i], list);
    }
    bool has_order = cota_layout_suggest_columns(intake, layout, orders, sizeof orders);
    return cota_fail(intake->ctx, COTA_ERROR_DATA,
                     "the header does not say which columns are x and y: %s.\nName them with "
                     "-x_field, -y_field and -zfield%s%s.",
                     list, has_order ? ", or give their order with " : "", has_order ? orders : "");
}

cota_status cota_layout_fail_no_rows(cota_intake *intake, cota_slice sample)
{
    for (const char *mark = ",;\t| :/~^*&@=_!"; *mark; mark++) {
        cota_slice rest = sample;
        int lines = 0, rows = 0;
        for (cota_cells cells;
             rest.start < rest.end && lines<COTA_JUDGED_LINES; lines += cells.count> 0) {
            cota_split(cota_take_line(&rest), *mark, &cells);
            rows += cota_count_numbers(&cells) >= 3;
        }
        char name[16];
        cota_separator_name(*mark, name);
        if (2 * rows > lines)
            return cota_fail(
                intake->ctx, COTA_ERROR_DATA,
                "it holds no points: no rows of numbers were found.\nGive -separator \"%s\".",
                name);
    }
    return cota_fail(intake->ctx, COTA_ERROR_DATA,
                     "it holds no points: no rows of numbers were found.\nEach point needs a line "
                     "with its x, y and z: export the coordinates as CSV.");
}
