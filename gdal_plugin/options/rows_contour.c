#include "gdal_plugin/options/options.h"

#include "core/base/limits.h"

#include <float.h>

enum { FOR_LAYERS = COTA_FOR_CONTOUR | COTA_FOR_STORED, FOR_LINES = FOR_LAYERS | COTA_FOR_MAP };

const cota_option cota_rows_contour[] = {
    {"i", COTA_OPTION_NUMBERS, COTA_AT(contour.interval), FOR_LINES, "INTERVAL",
     "height between levels (default: a round one)", DBL_MIN, DBL_MAX},
    {"off", COTA_OPTION_NUMBERS, COTA_AT(contour.offset), FOR_LINES, "OFFSET",
     "height that the intervals count from (default: 0)"},
    {"fl", COTA_OPTION_LEVELS, COTA_AT(contour.fixed_levels), FOR_LINES, "LEVEL...",
     "fixed levels; MIN and MAX are the least and greatest height"},
    {"e", COTA_OPTION_NUMBERS, COTA_AT(contour.exp_base), FOR_LINES, "BASE",
     "levels at the powers of BASE, from 1 up", DBL_MIN, DBL_MAX},
    {"min_level", COTA_OPTION_NUMBERS, COTA_AT(contour.min_level), FOR_LAYERS, "Z",
     "drop the lines and bands below Z"},
    {"max_level", COTA_OPTION_NUMBERS, COTA_AT(contour.max_level), FOR_LAYERS, "Z",
     "drop those above Z"},
    {"p", COTA_OPTION_FLAG, COTA_AT(contour.bands), FOR_LAYERS, NULL,
     "polygons between the levels, not lines"},
    {"a", COTA_OPTION_TEXT, COTA_AT(contour.elev), COTA_FOR_CONTOUR, "FIELD",
     "field for a line's height (default: elev)"},
    {"amin", COTA_OPTION_TEXT, COTA_AT(contour.elev_min), FOR_LAYERS, "FIELD",
     "field for a band's least height (default: elev_min)"},
    {"amax", COTA_OPTION_TEXT, COTA_AT(contour.elev_max), FOR_LAYERS, "FIELD",
     "field for a band's greatest height (default: elev_max)"},
    {"3d", COTA_OPTION_FLAG, COTA_AT(contour.with_z), FOR_LAYERS, NULL,
     "also put the height on every vertex"},
    {"tracer", COTA_OPTION_CHOICE, COTA_AT(contour.tracer), FOR_LINES,
     "best|mesh|follow|conic|grid",
     "how contours are extracted (default: the best for the method)"},
    {"tol", COTA_OPTION_NUMBERS, COTA_AT(contour.tolerance), FOR_LINES, "HEIGHT",
     "largest vertical distance of a line from the surface (default: interval / 100)", DBL_MIN,
     DBL_MAX},
    {"refine", COTA_OPTION_INTEGER, COTA_AT(contour.refine), FOR_LINES, "N",
     "cells to a point spacing, for -tracer grid (default: as -tol needs)", 1, 10000},
    {"smooth", COTA_OPTION_TEXT, COTA_AT(contour.smooth), FOR_LINES, "T|auto|none",
     "calm lines within T in height; auto is a third of the interval (default: none, but auto in a "
     "map of a cloud or a raster)"},
    {"index", COTA_OPTION_NUMBERS, COTA_AT(contour.index), FOR_LINES, "N",
     "mark every Nth level as an index contour; 0 for none (default: 5, or 4 if that gives rounder "
     "heights)",
     0, COTA_MAX_LEVELS},
    {"min_length", COTA_OPTION_NUMBERS, COTA_AT(contour.min_length), FOR_LINES, "LENGTH",
     "drop shorter lines (default: keep all)", 0, DBL_MAX},
    {"labels", COTA_OPTION_FLAG, COTA_AT(contour.labels), FOR_LAYERS, NULL,
     "add the point layer `labels`, with `elev` and `angle`"},
    {"label_height", COTA_OPTION_NUMBERS, COTA_AT(contour.label_height), FOR_LINES, "LENGTH",
     "height of a label's text on the ground (default: from the extent)", DBL_MIN, DBL_MAX},
    {"label_spacing", COTA_OPTION_NUMBERS, COTA_AT(contour.label_spacing), FOR_LINES, "LENGTH",
     "distance between labels along a line (default: from their height)", DBL_MIN, DBL_MAX},
    {"gt", COTA_OPTION_TEXT, COTA_AT(contour.group_size), COTA_FOR_CONTOUR, "N|unlimited",
     "taken as gdal_contour does; the output is always one transaction"},
    {0},
};
