/* The scales of a profile's sheet, and how its charts are shared among pages. */
#include "core/base/memory.h"
#include "drivers/map/chart.h"

#define GAP 16.0      /* right of and below a chart */
#define HEADROOM 20.0 /* in a grid, above and below the ground together */
#define LEAST_PLOT 64.0
#define SECTION_CELL 160.0 /* the height that a cross-section aims for, with its lettering */

cota_range cota_profile_heights(const cota_profile *profile)
{
    cota_range range = {INFINITY, -INFINITY};
    for (size_t i = 0; i < profile->section.count; i++)
        for (int side = 0; side < 2; side++) {
            range.low = cota_min(profile->section.items[i].z[side], range.low);
            range.high = cota_max(profile->section.items[i].z[side], range.high);
        }
    for (size_t i = 0; i < profile->third.count; i++) {
        range.low = cota_min(profile->third.items[i].z[0], range.low);
        range.high = cota_max(profile->third.items[i].z[0], range.high);
    }
    return range;
}

/* The greatest usual exaggeration that fits. Cross-sections keep nearer to their true shape. */
static double choose_exaggeration(double fitting, bool is_across)
{
    static const double usual[] = {1, 2, 2.5, 4, 5, 10, 20, 50};
    size_t i = 0;
    while (i + 1 < COTA_COUNT(usual) && usual[i + 1] <= cota_min(fitting, is_across ? 5 : INFINITY))
        i++;
    return usual[i];
}

cota_chart_layout cota_chart_lay_out(const cota_profile_sheet *sheet, cota_paper paper,
                                     bool is_paged)
{
    bool is_across = !isnan(sheet->profiles[0].station);
    double length = 0, relief = 0;
    for (const cota_profile *p = sheet->profiles; p < sheet->profiles + sheet->count; p++) {
        cota_range heights = cota_profile_heights(p);
        length = cota_max(length, p->section.items[p->section.count - 1].along);
        if (!p->is_haul)
            relief = cota_max(relief, (heights.high - heights.low) * sheet->z_scale);
    }
    cota_paper_size size = cota_paper_size_of(paper == COTA_PAPER_FIT ? COTA_PAPER_A4 : paper);
    cota_chart_layout l = {sheet, size.longer, size.shorter, 1};
    if (is_across && sheet->count > 1)
        l.columns = (size_t)cota_min(floor(l.width / 380), (double)sheet->count);
    double across = l.width - 2 * COTA_PAGE_MARGIN + GAP,
           down = l.height - COTA_CHART_TOP - COTA_CHART_BOTTOM;
    double lettering = COTA_CHART_HEADING_ROOM + cota_chart_rows(sheet) * COTA_CHART_ROW + GAP;
    bool has_haul = sheet->profiles[sheet->count - 1].is_haul; /* it shares its section's page */
    double tallest = down / (1 + has_haul) - lettering - HEADROOM;
    l.cell.x = across / (double)l.columns;
    l.scale = (l.cell.x - COTA_CHART_AXIS_ROOM - GAP) / length;

    double share = down / floor(down / SECTION_CELL) - lettering; /* of a page, for one grid */
    double wanted = l.columns > 1 ? share - HEADROOM : 0.8 * tallest;
    l.exaggeration = isnan(sheet->exaggeration)
                         ? choose_exaggeration(wanted / (relief * l.scale), is_across)
                         : sheet->exaggeration;
    l.scale = cota_min(l.scale, tallest / (relief * l.exaggeration));
    if (paper != COTA_PAPER_FIT && sheet->metres > 0) {
        cota_scale usual = cota_scale_within(l.scale, sheet->metres, false);
        l.scale = cota_scale_points(usual, sheet->metres);
        l.ratio = usual.ratio;
        l.paper = size.name;
    }
    l.plot = (cota_xy){length * l.scale, cota_max(relief * l.exaggeration * l.scale + HEADROOM,
                                                  l.columns > 1 ? share
                                                  : has_haul    ? 0.9 * tallest
                                                                : LEAST_PLOT)};
    l.cell.y = l.plot.y + lettering;

    size_t rows = (sheet->count + l.columns - 1) / l.columns;
    l.rows = is_paged ? (size_t)cota_max(floor(down / l.cell.y + 1e-9), 1) : rows;
    l.pages = (rows + l.rows - 1) / l.rows;
    double needed = COTA_CHART_TOP + (double)l.rows * l.cell.y + COTA_CHART_BOTTOM;
    if (!is_paged && (paper == COTA_PAPER_FIT || needed > l.height)) {
        l.height = needed;
        l.paper = NULL;
    }
    return l;
}
