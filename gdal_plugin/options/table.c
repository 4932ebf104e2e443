/* The groups of the option table, and the rows that have no file of their own. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "gdal_plugin/options/options.h"

#include <cpl_port.h>
#include <float.h>

enum {
    RASTERS = COTA_FOR_GRID | COTA_FOR_VOLUME | COTA_FOR_STORED,
    VECTORS = COTA_FOR_CONTOUR | COTA_FOR_SAMPLE | COTA_FOR_TIN | COTA_FOR_LINES |
              COTA_FOR_PROFILE | COTA_FOR_TILE_MERGE,
    CREATED = COTA_FOR_GRID | COTA_FOR_VOLUME | VECTORS | COTA_FOR_TILE_PLAN,
    FILES = COTA_FOR_GRID | VECTORS | COTA_FOR_MAP | COTA_FOR_VALIDATE | COTA_FOR_VOLUME |
            COTA_FOR_GROUND
};

const cota_option cota_rows_grid[] = {
    {"txe", COTA_OPTION_NUMBERS, COTA_AT(grid.txe), RASTERS, "XMIN XMAX",
     "the raster's extent in x (default: the points')"},
    {"tye", COTA_OPTION_NUMBERS, COTA_AT(grid.tye), RASTERS, "YMIN YMAX",
     "the raster's extent in y (default: the points')"},
    {"tr", COTA_OPTION_NUMBERS, COTA_AT(grid.tr), RASTERS, "XRES YRES",
     "the cell size (default: a round size from the point spacing)", DBL_MIN, DBL_MAX},
    {"outsize", COTA_OPTION_NUMBERS, COTA_AT(grid.outsize), RASTERS, "COLUMNS ROWS",
     "the raster's size, in place of -tr", 1, DBL_MAX},
    {"ot", COTA_OPTION_TEXT, COTA_AT(grid.type), RASTERS, "TYPE",
     "the data type, such as Float64 or Int16 (default: Float32)"},
    {"error", COTA_OPTION_FILE, COTA_AT(grid.error_path), COTA_FOR_GRID, "FILE",
     "a second raster, holding the method's error measure"},
    {0},
};

const cota_option cota_rows_codes[] = {
    {"codes", COTA_OPTION_FILE, COTA_AT(codes), COTA_FOR_SOURCES, "auto|FILE",
     "builds linework from the points' descriptions, and leaves out shots that are not ground; "
     "FILE is a CSV of code,use that adds to the built-in table"},
    {0},
};

const cota_option cota_rows_tile[] = {
    {"size", COTA_OPTION_INTEGER, COTA_AT(tile.size), COTA_FOR_TILE_PLAN, "CELLS",
     "the side of a tile (default: about a million points a tile)", 16, 65536},
    {"only", COTA_OPTION_NUMBERS, COTA_AT(tile.only), COTA_FOR_TILE_RUN, "K",
     "computes tile K alone, counted from 0", 0, DBL_MAX},
    {"scheduler", COTA_OPTION_TEXT, COTA_AT(tile.scheduler), COTA_FOR_TILE_RUN, "ADDRESS",
     "runs the tiles on this Dask scheduler, whose workers share JOBDIR"},
    {"retries", COTA_OPTION_INTEGER, COTA_AT(tile.retries), COTA_FOR_TILE_RUN, "N",
     "how often Dask tries a failed tile again (default: 3)", 0, 100},
    {0},
};

const cota_option cota_rows_output[] = {
    {"of", COTA_OPTION_TEXT, COTA_AT(output.format), FILES, "FORMAT",
     "the output's format (default: by its extension)"},
    {"f", COTA_OPTION_TEXT, COTA_AT(output.format), FILES, "FORMAT", "the same as -of"},
    {"co", COTA_OPTION_TEXTS, COTA_AT(output.creation_options), CREATED, "NAME=VALUE",
     "a creation option of the format"},
    {"dsco", COTA_OPTION_TEXTS, COTA_AT(output.creation_options), CREATED, "NAME=VALUE",
     "the same as -co"},
    {"lco", COTA_OPTION_TEXTS, COTA_AT(output.layer_options), VECTORS, "NAME=VALUE",
     "a layer creation option of the format"},
    {"nln", COTA_OPTION_TEXT, COTA_AT(output.layer), VECTORS | COTA_FOR_TILE_PLAN, "NAME",
     "the output layer's name"},
    {"a_srs", COTA_OPTION_TEXT, COTA_AT(output.a_srs), COTA_FOR_SURVEYS | COTA_FOR_LINES, "CRS",
     "the CRS to label the output with; nothing is reprojected"},
    {"clipdst", COTA_OPTION_REGION, COTA_AT(output.clipdst.spec), COTA_FOR_FITS,
     "FILE|WKT|XMIN YMIN XMAX YMAX", "clips the output to polygons, which may have holes"},
    {"clipdstlayer", COTA_OPTION_TEXT, COTA_AT(output.clipdst.layer), COTA_FOR_FITS, "NAME",
     "the layer of the -clipdst file"},
    {"clipdstwhere", COTA_OPTION_TEXT, COTA_AT(output.clipdst.where), COTA_FOR_FITS, "EXPRESSION",
     "picks polygons of the -clipdst file by their attributes"},
    {"clipdstsql", COTA_OPTION_TEXT, COTA_AT(output.clipdst.sql), COTA_FOR_FITS, "STATEMENT",
     "picks polygons of the -clipdst file by a query"},
    {"overwrite", COTA_OPTION_FLAG, COTA_AT(output.overwrite), FILES | COTA_FOR_TILE_PLAN, "",
     "replaces an existing output; in a GeoPackage, only the layers being written"},
    {"update", COTA_OPTION_FLAG, COTA_AT(output.update),
     COTA_FOR_GRID | VECTORS | COTA_FOR_VALIDATE, "", "adds the layers to an existing output"},
    {0},
};

const cota_option cota_rows_general[] = {
    {"json", COTA_OPTION_FLAG, COTA_AT(json),
     COTA_FOR_INFO | COTA_FOR_VALIDATE | COTA_FOR_VOLUME | COTA_FOR_GRADE | COTA_FOR_METHODS, "",
     "prints JSON"},
    {"q", COTA_OPTION_FLAG, COTA_AT(quiet), COTA_FOR_ALL, "", "leaves only warnings and errors"},
    {"quiet", COTA_OPTION_FLAG, COTA_AT(quiet), COTA_FOR_ALL, "", "the same as -q"},
    {"timings", COTA_OPTION_FLAG, COTA_AT(timings), COTA_FOR_ALL & ~COTA_FOR_METHODS, "",
     "shows the time of each stage"},
    {0},
};

static const cota_option_group groups[] = {
    {"Surface", cota_rows_surface},     {"Lines", cota_rows_lines},
    {"Codes", cota_rows_codes},         {"Raster", cota_rows_grid},
    {"Contours", cota_rows_contour},    {"Map", cota_rows_map},
    {"Validation", cota_rows_validate}, {"Earthworks", cota_rows_earthworks},
    {"Tiles", cota_rows_tile},          {"Input", cota_rows_source},
    {"Output", cota_rows_output},       {"General", cota_rows_general},
};

const cota_option_group *cota_option_group_at(size_t index)
{
    return index < COTA_COUNT(groups) ? &groups[index] : NULL;
}

bool cota_option_is(const cota_option *row, const char *names)
{
    for (const char *own = row->name;;) {
        own += strspn(own, "_");
        names += strspn(names, "_");
        if (!*own && (!*names || *names == '|'))
            return true;
        if (*own && EQUALN(own, names, 1))
            own++, names++;
        else if ((names = strchr(names, '|')))
            own = row->name, names++;
        else
            return false;
    }
}

const cota_option *cota_option_find(const char *name, unsigned bits)
{
    for (size_t i = 0; i < COTA_COUNT(groups); i++)
        for (const cota_option *row = groups[i].rows; row->name; row++)
            if ((row->commands & bits) && cota_option_is(row, name) && !strchr(name, '|'))
                return row;
    return NULL;
}
