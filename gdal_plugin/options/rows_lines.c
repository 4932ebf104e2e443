#include "gdal_plugin/options/options.h"

const cota_option cota_rows_lines[] = {
    {"breaklines", COTA_OPTION_FILES, COTA_AT(lines.breaklines), COTA_FOR_SURVEYS, "FILE",
     "lines that the surface follows, with a crease"},
    {"softlines", COTA_OPTION_FILES, COTA_AT(lines.softlines), COTA_FOR_SURVEYS, "FILE",
     "lines that the surface follows, without a crease"},
    {"faults", COTA_OPTION_FILES, COTA_AT(lines.faults), COTA_FOR_SURVEYS, "FILE",
     "lines across which the surface may jump"},
    {"flat", COTA_OPTION_FILES, COTA_AT(lines.flat), COTA_FOR_SURVEYS, "FILE",
     "polygons kept level, at their own height or else at that of their shore"},
    {"streams", COTA_OPTION_FILES, COTA_AT(lines.streams), COTA_FOR_SURVEYS, "FILE",
     "2D lines along which the surface only descends"},
    {"snap", COTA_OPTION_NUMBERS, COTA_AT(lines.snap), COTA_FOR_SURVEYS, "D",
     "moves the vertices of 2D lines to points within D (default: 2% of the spacing; 0: none)", 0,
     1e15},
    {"breakline_curve", COTA_OPTION_CHOICE, COTA_AT(lines.breakline_curve), COTA_FOR_SURVEYS,
     "straight|local|cardinal|bspline", "rounds sparse lines (default: straight)"},
    {0},
};
