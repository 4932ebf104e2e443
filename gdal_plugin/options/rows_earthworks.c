#include "gdal_plugin/options/options.h"

#include <float.h>

#define AT(member) COTA_AT(earthworks.member)

enum {
    VOLUME = COTA_FOR_VOLUME,
    PROFILE = COTA_FOR_PROFILE,
    ALONG = COTA_FOR_PROFILE | COTA_FOR_SAMPLE,
    BASED = COTA_FOR_VOLUME | COTA_FOR_MAP | COTA_FOR_CONTOUR | ALONG,
    TABLES = COTA_FOR_VOLUME | COTA_FOR_MAP /* of volumes */
};

const cota_option cota_rows_earthworks[] = {
    {"drop", COTA_OPTION_TEXTS, AT(drop), COTA_FOR_SURVEYS | COTA_FOR_LINES, "LIST",
     "names of points to leave out, such as 379,1001-1010"},
    {"paste", COTA_OPTION_FILES, AT(paste), COTA_FOR_SURVEYS, "FILE",
     "a source that replaces the surface inside its own outline; may be repeated"},
    {"simplify", COTA_OPTION_NUMBERS, AT(simplify), COTA_FOR_TIN, "T",
     "fewer triangles, within T in height of every point", DBL_MIN, DBL_MAX},
    {"base", COTA_OPTION_FILE, AT(base), BASED, "BASE",
     "what SRC is compared with: a source, a level, toe, plane, lowest, highest or mean. An input, "
     "line or "
     "surface option written as -base_NAME is the base's own, such as -base_breaklines, "
     "-base_codes or -base_layer"},
    {"regions", COTA_OPTION_REGION, AT(regions.spec), BASED, "FILE|WKT|XMIN YMIN XMAX YMAX",
     "polygons, each measured against -base by itself; toe: the survey's closed TOE strings"},
    {"regions_layer", COTA_OPTION_TEXT, AT(regions.layer), BASED, "NAME",
     "the layer of the -regions file"},
    {"regions_where", COTA_OPTION_TEXT, AT(regions.where), BASED, "EXPRESSION",
     "picks polygons of the -regions file by their attributes"},
    {"name_field", COTA_OPTION_TEXT, AT(name_field), TABLES | ALONG, "FIELD",
     "the field that names each region or line (default: detected, or its number)"},
    {"diff", COTA_OPTION_FILE, AT(diff), VOLUME, "FILE", "also writes SRC less BASE as a raster"},
    {"stages", COTA_OPTION_NUMBERS, AT(stages), VOLUME, "STEP",
     "a table of level, area and volume, with a row every STEP of height", DBL_MIN, DBL_MAX},
    {"stages_of", COTA_OPTION_CHOICE, AT(stages_of), VOLUME, "auto|cut|fill",
     "whether that table is a pond's or a dump's (default: auto)"},
    {"bulking", COTA_OPTION_NUMBERS, AT(bulking), TABLES, "FACTOR",
     "also gives the cut times this factor, such as 1.25 for loose soil", DBL_MIN, DBL_MAX},
    {"shrinkage", COTA_OPTION_NUMBERS, AT(shrinkage), COTA_FOR_SURVEYS, "FACTOR",
     "the fill that a unit of cut makes, such as 0.9 for compacted soil", DBL_MIN, DBL_MAX},
    {"density", COTA_OPTION_NUMBERS, AT(density), TABLES, "DENSITY",
     "also gives masses, from tonnes per cubic metre", DBL_MIN, DBL_MAX},
    {"density_field", COTA_OPTION_TEXT, AT(density_field), TABLES, "FIELD",
     "the field of -regions that has each one's density"},
    {"no_change", COTA_OPTION_NUMBERS, AT(no_change), COTA_FOR_MAP, "DEPTH",
     "depths within this are drawn as no change; the volumes still count them (default: interval / "
     "50)",
     1e-6, 1e9},
    {"tol", COTA_OPTION_NUMBERS, COTA_AT(contour.tolerance), VOLUME | PROFILE, "HEIGHT",
     "how closely a curved surface is followed (default: from the range of the heights)", DBL_MIN,
     DBL_MAX},
    {"csv", COTA_OPTION_FLAG, AT(csv), VOLUME, NULL, "prints CSV"},
    {"along", COTA_OPTION_REGION, AT(along.spec), ALONG, "FILE|WKT|X1 Y1 X2 Y2",
     "the lines or LandXML alignments that give stations"},
    {"along_layer", COTA_OPTION_TEXT, AT(along.layer), ALONG, "NAME",
     "the layer or the alignment of the -along file"},
    {"along_where", COTA_OPTION_TEXT, AT(along.where), ALONG, "EXPRESSION",
     "picks lines of the -along file by their attributes"},
    {"step", COTA_OPTION_NUMBERS, AT(step), PROFILE, "D",
     "a height every D (default: wherever the surface bends)", DBL_MIN, DBL_MAX},
    {"sections", COTA_OPTION_NUMBERS, AT(sections), PROFILE, "D",
     "cross-sections, one every D along each line", DBL_MIN, DBL_MAX},
    {"width", COTA_OPTION_NUMBERS, AT(width), PROFILE, "W",
     "the whole width of a cross-section, half on each side", DBL_MIN, DBL_MAX},
    {"start_station", COTA_OPTION_NUMBERS, AT(start_station), ALONG, "STATION",
     "the chainage at which each line starts (default: its own, or 0)"},
    {"areas", COTA_OPTION_FILE, AT(areas), PROFILE, "FILE",
     "also writes each section's areas and volumes as CSV; needs -base"},
    {"mass_haul", COTA_OPTION_FLAG, AT(mass_haul), PROFILE, NULL,
     "draws the long section and the mass haul, in place of the cross-sections"},
    {"also", COTA_OPTION_FILE, AT(also), PROFILE, "FILE", "a third surface to show"},
    {"exaggeration", COTA_OPTION_NUMBERS, AT(exaggeration), PROFILE, "FACTOR",
     "of the heights in a drawing (default: a round one)", 0.01, 1000},
    {0},
};
