#include "drivers/map/map.h"
#include "gdal_plugin/options/options.h"

enum { SHEETS = COTA_FOR_MAP | COTA_FOR_PROFILE };

const cota_option cota_rows_map[] = {
    {"title", COTA_OPTION_TEXT, COTA_AT(map.title), SHEETS | COTA_FOR_VALIDATE, "TEXT",
     "the drawing's title"},
    {"size", COTA_OPTION_INTEGER, COTA_AT(map.size), SHEETS, "PIXELS",
     "the longer side of the picture (default: 2000 for PNG, or 200 dpi on a -paper)", 64,
     COTA_MAP_MAX_PIXELS},
    {"paper", COTA_OPTION_CHOICE, COTA_AT(map.paper), SHEETS, COTA_PAPER_NAMES,
     "a sheet, drawn at a round scale (default: for PDF, DXF and GPKG, the smallest that suits)"},
    {"scale", COTA_OPTION_TEXT, COTA_AT(map.scale), COTA_FOR_MAP, "N",
     "draw at 1:N, or as in 1in=60ft; a PDF gets as many sheets as it needs"},
    {"sheet", COTA_OPTION_TEXTS, COTA_AT(map.sheet), COTA_FOR_MAP, "KEY=VALUE",
     "a field of the title block, such as client, project, surveyor, date or number"},
    {"rotate", COTA_OPTION_TEXT, COTA_AT(map.rotate), COTA_FOR_MAP, "DEGREES|auto",
     "turn the plan counter-clockwise on its sheet"},
    {"uphill_labels", COTA_OPTION_FLAG, COTA_AT(map.uphill_labels), COTA_FOR_MAP | COTA_FOR_CONTOUR,
     NULL, "set contour labels with their tops uphill, even upside down"},
    {"bare", COTA_OPTION_FLAG, COTA_AT(map.bare), COTA_FOR_MAP, NULL,
     "only the ground: no frame, title, legend, scale bar or notes"},
    {"points", COTA_OPTION_FLAG, COTA_AT(map.points), COTA_FOR_MAP, NULL, "draw the survey points"},
    {"spot_heights", COTA_OPTION_FLAG, COTA_AT(map.spot_heights), COTA_FOR_MAP, NULL,
     "print each point's height beside it, where there is room"},
    {"point_numbers", COTA_OPTION_FLAG, COTA_AT(map.point_numbers), COTA_FOR_MAP, NULL,
     "print each point's number beside it, where there is room"},
    {"tin", COTA_OPTION_FLAG, COTA_AT(map.tin), COTA_FOR_MAP, NULL, "draw the triangulation"},
    {"labels", COTA_OPTION_FLAG, COTA_AT(contour.labels), COTA_FOR_MAP, NULL,
     "taken as `cota contour` does; a map is always labelled"},
    {"colors", COTA_OPTION_CHOICE, COTA_AT(map.colors), COTA_FOR_MAP, "land|water|gray|none",
     "the colours of the bands (default: land)"},
    {"shade", COTA_OPTION_NUMBERS, COTA_AT(map.shade), COTA_FOR_MAP, "STRENGTH",
     "of the hillshade; 0 for none (default: 1, or 0 with -codes or -base)", 0, 3},
    {"font", COTA_OPTION_TEXT, COTA_AT(map.font), SHEETS, "FAMILY",
     "the typeface (default: the system's sans-serif)"},
    {0},
};
