/* A matrix of heights, as a spreadsheet or a model saves it, would pass for a table of points. */
#include "core/base/geometry.h"
#include "drivers/read/text/layout.h"

/* Columns that it takes to show either sign. The first may hold the places of the rows. */
enum { FEW_COLUMNS = 6, MANY_COLUMNS = 12 };

bool cota_row_is_profile(const double *values, int count)
{
    double low = INFINITY, high = -INFINITY, step = 0;
    for (int i = 1; i < count; i++) {
        low = cota_min(low, values[i]);
        high = cota_max(high, values[i]);
        step = i > 1 ? cota_max(step, fabs(values[i] - values[i - 1])) : 0;
    }
    return count >= FEW_COLUMNS && 2 * step <= high - low;
}

/* The columns of a table hold different quantities. Those of a matrix hold one: its rows change
 * little by little, or, on rough ground, each column has the values of the next. */
cota_status cota_layout_refuse_matrix(cota_intake *intake, const cota_layout *layout)
{
    bool overlap = layout->widest >= MANY_COLUMNS;
    for (int i = 1; i < layout->widest; i++) {
        const cota_column *column = &layout->columns[i];
        if (column->numbers == 0)
            return COTA_OK;
        overlap &= i == 1 || (column->low <= column[-1].high && column[-1].low <= column->high);
    }
    if (!overlap && 2 * layout->profiles <= layout->sampled)
        return COTA_OK;
    return cota_fail(intake->ctx, COTA_ERROR_DATA,
                     "it is a matrix of heights with %d columns, and gives them no x and y.\nSave "
                     "it as an ASCII grid, with the lines ncols, nrows, xllcorner, yllcorner and "
                     "cellsize above it; or, if its rows are points, give -columns ENZ.",
                     layout->widest);
}
