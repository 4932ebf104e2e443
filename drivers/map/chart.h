/* The charts of a profile's sheet. They are laid out in points. */
#ifndef COTA_DRIVERS_MAP_CHART_H
#define COTA_DRIVERS_MAP_CHART_H

#include "drivers/map/pen.h"
#include "drivers/map/profile.h"

/* The layers of the scene. */
typedef enum cota_chart_part {
    COTA_CHART_GRID,
    COTA_CHART_FRAME,
    COTA_CHART_SURFACE,
    COTA_CHART_BASE,
    COTA_CHART_CUT,
    COTA_CHART_FILL,
    COTA_CHART_THIRD,
    COTA_CHART_AXIS, /* the centre line of a cross-section */
    COTA_CHART_TEXT,
    COTA_CHART_HEADING,
    COTA_CHART_PARTS
} cota_chart_part;

typedef struct cota_chart_layout {
    const cota_profile_sheet *sheet;
    double width, height; /* of a page */
    size_t columns, rows, pages;
    cota_xy cell, plot; /* the size of one chart with its lettering, and of its grid alone */
    double scale;       /* points to a plan unit */
    double exaggeration;
    const char *paper; /* with `ratio`: the sheet on which the scale is 1:ratio; NULL if none */
    double ratio;
} cota_chart_layout;

/* With `is_paged` the charts are shared among sheets of paper, else one page grows to hold them. */
cota_chart_layout cota_chart_lay_out(const cota_profile_sheet *sheet, cota_paper paper,
                                     bool is_paged);

/* The heights that a profile spans; low is above high if it has none. */
cota_range cota_profile_heights(const cota_profile *profile);

cota_status cota_chart_draw_page(cota_context *ctx, const cota_chart_layout *layout, size_t page,
                                 const cota_pen *pen);

#define COTA_CHART_TOP 62.0       /* above the charts: the title and the key */
#define COTA_CHART_BOTTOM 44.0    /* below them: the notes */
#define COTA_CHART_AXIS_ROOM 62.0 /* left of a grid */
#define COTA_CHART_HEADING_ROOM 16.0
#define COTA_CHART_ROW 11.0 /* of the figures under a grid */

/* The rows of figures under a grid: the station, the surface, and the base and the depth. */
static inline int cota_chart_rows(const cota_profile_sheet *sheet) { return sheet->base ? 4 : 2; }

#endif
