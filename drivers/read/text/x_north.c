/* In the surveys of Japan, Korea, China, Russia, Turkey and much of Europe X is the northing, but
 * in what their GIS programs export it is the easting. So Cota can only ask. */
#include "drivers/read/text/layout.h"

#include <cpl_string.h>

static bool has_sign(const cota_intake *intake, const cota_layout *layout)
{
    int z = layout->axis[2];
    if (layout->axis[1] < layout->axis[0] ||
        (z >= 0 && z < CSLCount(layout->names) && cota_names_match(layout->names[z], "H")) ||
        (intake->layer_srs && OSREPSGTreatsAsNorthingEasting(intake->layer_srs)))
        return true;
    for (char **name = layout->names; *name; name++)
        if (cota_name_is_of_x_north_country(*name))
            return true;
    return false;
}

void cota_layout_check_x(cota_intake *intake, const cota_layout *layout)
{
    const cota_source_options *options = intake->options;
    int x = layout->axis[0], y = layout->axis[1];
    if (!layout->names || layout->is_lettered || options->xfield || options->yfield || x < 0 ||
        cota_column_name_read(layout->names[x]).meaning != COTA_MEANS_X)
        return;
    /* Six digits beside seven are an easting and a northing of UTM and its like. */
    bool is_utm = layout->columns[x].min_digits == 6 && layout->columns[y].min_digits == 7;
    if (!is_utm && has_sign(intake, layout))
        cota_warn(
            intake->ctx,
            "%s: \"%s\" is taken as the easting, but in surveys with such a header X often "
            "points north, and the site would then be mirrored.\nIf it does, give -x_field %d "
            "-y_field %d; if not, -x_field %d -y_field %d.",
            intake->path, layout->names[x], y + 1, x + 1, x + 1, y + 1);
}
