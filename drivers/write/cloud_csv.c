#include "core/surface/params.h"
#include "drivers/write/cloud_file.h"
#include "drivers/write/text_file.h"

#include <math.h>
#include <string.h>

/* Writes text that reads back as the same number, and gives its end. Nearly all have a few
 * decimals, and printf would take most of the run. */
static char *put_number(char *out, double value)
{
    enum { DECIMALS = 4 };
    double scaled = round(value * 1e4);
    if (!(fabs(scaled) < 1e15) || scaled / 1e4 != value) {
        cota_format_number(out, value);
        return out + strlen(out);
    }
    char digits[20];
    int count = 0, last = 0;
    for (uint64_t left = (uint64_t)fabs(scaled); left || count <= DECIMALS; left /= 10)
        digits[count++] = (char)('0' + left % 10);
    while (last < DECIMALS && digits[last] == '0')
        last++;
    if (scaled < 0)
        *out++ = '-';
    while (count-- > last) {
        if (count == DECIMALS - 1)
            *out++ = '.';
        *out++ = digits[count];
    }
    return out;
}

cota_status cota_cloud_write_csv(cota_context *ctx, const cota_cloud_output *cloud,
                                 const cota_target *target)
{
    const cota_survey_data *survey = cloud->survey;
    cota_text_file *file;
    COTA_TRY(cota_text_file_begin(ctx, target, &file));
    cota_text_file_print(file, "x,y,z,class\n");
    cota_status status = COTA_OK;
    for (size_t i = 0; status == COTA_OK && i < survey->count; i++) {
        const cota_point *p = &survey->points[i];
        const double values[] = {p->x, p->y, p->z, survey->classes[i]};
        char row[4 * 33], *end = row;
        for (int k = 0; k < 4; k++) {
            end = put_number(end, values[k]);
            *end++ = k < 3 ? ',' : '\n';
        }
        cota_text_file_write(file, row, (size_t)(end - row));
        if (i % 65536 == 0)
            status = cota_progress(ctx, (double)i / (double)survey->count);
    }
    return cota_text_file_end(ctx, file, status);
}
