#include "gdal_plugin/options/options.h"

#include <float.h>

const cota_option cota_rows_surface[] = {
    {"alg", COTA_OPTION_TEXT, COTA_AT(surface.alg), COTA_FOR_FITS, "NAME[:KEY=VALUE]...",
     "the method; `cota methods` lists them (default: auto)"},
    {"a", COTA_OPTION_TEXT, COTA_AT(surface.alg), COTA_FOR_FITS & ~COTA_FOR_CONTOUR,
     "NAME[:KEY=VALUE]...", "the same as -alg"},
    {"noise", COTA_OPTION_TEXT, COTA_AT(surface.noise), COTA_FOR_SURVEYS, "SIGMA|auto",
     "smooths heights that were measured with this standard deviation (default: no smoothing)"},
    {"zmin", COTA_OPTION_NUMBERS, COTA_AT(surface.zmin), COTA_FOR_SURVEYS, "V",
     "the surface stays at or above V"},
    {"zmax", COTA_OPTION_NUMBERS, COTA_AT(surface.zmax), COTA_FOR_SURVEYS, "V",
     "the surface stays at or below V"},
    {"extend", COTA_OPTION_FLAG, COTA_AT(surface.extend), COTA_FOR_SURVEYS & ~COTA_FOR_TIN, "",
     "carries the surface on past the outermost points, to the clip or the extent"},
    {"max_gap", COTA_OPTION_NUMBERS, COTA_AT(surface.max_gap), COTA_FOR_SURVEYS, "D",
     "gives no value farther than D from every point and line", DBL_MIN, DBL_MAX},
    {"max_edge", COTA_OPTION_NUMBERS, COTA_AT(surface.max_edge), COTA_FOR_SURVEYS, "D|auto|none",
     "peels triangles with an edge longer than D off the outside; auto trims slivers and empty "
     "bays (default: none)",
     DBL_MIN, DBL_MAX},
    {"duplicates", COTA_OPTION_CHOICE, COTA_AT(surface.duplicates), COTA_FOR_SOURCES,
     "mean|min|max|first|last|error", "points at one x,y (default: mean)"},
    {"at", COTA_OPTION_FILE, COTA_AT(places), COTA_FOR_SAMPLE, "POINTS",
     "the places to sample (required)"},
    {0},
};
