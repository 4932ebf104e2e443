/* A raster's cells, as a lattice of their centres or as points. */
#include "core/base/geometry.h"
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/mesh/mesh.h"
#include "drivers/read/height_band.h"
#include "drivers/read/intake_place.h"
#include "drivers/read/readers.h"
#include "drivers/read/text/names.h"

enum { STRIP_CELLS = 1 << 20 };

typedef struct {
    cota_intake *intake;
    cota_height_band band;
    int col0, row0, cols, rows; /* the part that -spat leaves */

    double *strip;

    cota_point *nodes; /* of one row, for the review */
} raster_reader;

static cota_xy centre(const raster_reader *reader, int col, int row)
{
    const double *t = reader->band.transform;
    double c = reader->col0 + col + 0.5, r = reader->row0 + row + 0.5;
    return (cota_xy){t[0] + c * t[1] + r * t[2], t[3] + c * t[4] + r * t[5]};
}

static bool is_upright(const raster_reader *reader)
{
    return reader->band.transform[2] == 0 && reader->band.transform[4] == 0;
}

/* Narrows a run of cells to those whose centres lie from `low` to `high`. */
static void narrow(double origin, double step, double low, double high, int *first, int *count)
{
    double a = (low - origin) / step - 0.5, b = (high - origin) / step - 0.5;
    double from = cota_clamp(ceil(cota_min(a, b)), 0, *count);
    double to = cota_clamp(floor(cota_max(a, b)) + 1, from, *count);
    *first = (int)from;
    *count = (int)(to - from);
}

/* Reads whole rows into the strip, NaN where there is no height. */
static cota_status read_strip(raster_reader *reader, int row, int rows)
{
    size_t count = (size_t)reader->cols * (size_t)rows;
    cota_grid_rows strip = {reader->row0 + row, rows, reader->strip, (size_t)reader->cols};
    COTA_TRY(cota_height_band_read(reader->intake->ctx, &reader->band, reader->col0, reader->cols,
                                   &strip));
    cota_height_band_decode(&reader->band, reader->strip, count);
    for (size_t i = 0; i < count; i++)
        reader->intake->source->notes.nodata += isnan(reader->strip[i]) != 0;
    return COTA_OK;
}

/* The longest diagonal of a cell where it is moved to, by which the voids are found again. */
static cota_status measure_cell(raster_reader *reader, int col, int row)
{
    cota_intake *intake = reader->intake;
    double **diagonal = &intake->source->survey.cell_diagonals;
    if (!*diagonal && !(*diagonal = cota_alloc_zero(1, sizeof **diagonal)))
        return cota_fail_memory(intake->ctx, "the raster");
    cota_point corners[4];
    for (int k = 0; k < 4; k++) {
        cota_xy at = centre(reader, col - (col > 0) + k % 2, row - (row > 0) + k / 2);
        corners[k] = intake->swaps_axes ? (cota_point){at.y, at.x} : (cota_point){at.x, at.y};
    }
    COTA_TRY(cota_crs_move(intake->ctx, intake->mover, corners, 4));
    **diagonal = cota_max(**diagonal, cota_max(cota_plan_distance(corners, corners + 3),
                                               cota_plan_distance(corners + 1, corners + 2)));
    return COTA_OK;
}

static cota_status take_points(raster_reader *reader, int row, const double *z)
{
    int measured = -1; /* one cell a row, at either end by turns */
    for (int col = 0; col < reader->cols; col++) {
        if (isnan(z[col]))
            continue;
        cota_xy at = centre(reader, col, row);
        COTA_TRY(cota_intake_point(reader->intake, (cota_point){at.x, at.y, z[col]}));
        measured = measured < 0 || row % 2 ? col : measured;
    }
    if (measured >= 0 && !reader->intake->sink && reader->intake->purpose == COTA_READ_SURVEY)
        return measure_cell(reader, measured, row);
    return COTA_OK;
}

static cota_status take_nodes(raster_reader *reader, int row, const double *z)
{
    cota_intake *intake = reader->intake;
    cota_lattice *lattice = &intake->source->survey.lattice;
    size_t j = (size_t)(reader->band.transform[5] > 0 ? row : reader->rows - 1 - row);
    double *heights = lattice->z + j * lattice->nx;
    lattice->y[j] = centre(reader, 0, row).y;
    size_t count = 0;
    for (size_t i = 0; i < lattice->nx; i++) {
        int col = reader->band.transform[1] > 0 ? (int)i : reader->cols - 1 - (int)i;
        if (row == 0)
            lattice->x[i] = centre(reader, col, 0).x;
        heights[i] = z[col];
        if (intake->clip && !cota_intake_covers(intake, lattice->x[i], lattice->y[j])) {
            intake->source->notes.filtered += !isnan(heights[i]);
            heights[i] = NAN;
        }
        reader->nodes[count] = (cota_point){lattice->x[i], lattice->y[j], heights[i]};
        count += !isnan(heights[i]);
    }
    cota_review_add(&intake->review, reader->nodes, count);
    COTA_TRY(cota_intake_convert(intake, reader->nodes, count));
    for (size_t i = 0, k = 0; cota_intake_changes_heights(intake) && k < count; i++)
        if (!isnan(heights[i]))
            heights[i] = reader->nodes[k++].z;
    return COTA_OK;
}

static cota_status allocate_lattice(raster_reader *reader)
{
    cota_lattice *lattice = &reader->intake->source->survey.lattice;
    size_t nx = (size_t)reader->cols, ny = (size_t)reader->rows;
    *lattice = (cota_lattice){nx, ny, cota_alloc(nx, sizeof(double)),
                              cota_alloc(ny, sizeof(double)), cota_alloc(ny, nx * sizeof(double))};
    reader->nodes = cota_alloc(nx, sizeof *reader->nodes);
    return lattice->x && lattice->y && lattice->z && reader->nodes
               ? COTA_OK
               : cota_fail_memory(reader->intake->ctx, "the raster");
}

static cota_status read_cells(raster_reader *reader)
{
    cota_intake *intake = reader->intake;
    if (!intake->sink && (double)reader->cols * reader->rows > COTA_MAX_POINTS)
        return cota_fail(
            intake->ctx, COTA_ERROR_LIMIT,
            "a raster of %d x %d cells is past the limit of %d points in one surface.\n"
            "Take a part with -spat, or split the job with `cota tile`.",
            reader->cols, reader->rows, COTA_MAX_POINTS);
    bool as_lattice = is_upright(reader) && !intake->mover && !intake->sink &&
                      !intake->options->is_one_of_several && intake->purpose == COTA_READ_SURVEY;
    if (as_lattice)
        COTA_TRY(allocate_lattice(reader));
    int strip_rows = (int)cota_clamp(floor((double)STRIP_CELLS / reader->cols), 1, reader->rows);
    reader->strip = cota_alloc((size_t)strip_rows * (size_t)reader->cols, sizeof(double));
    if (!reader->strip)
        return cota_fail_memory(intake->ctx, "the raster");
    for (int row = 0; row < reader->rows; row++) {
        if (row % strip_rows == 0) {
            COTA_TRY(cota_progress(intake->ctx, (double)row / reader->rows));
            COTA_TRY(read_strip(reader, row,
                                reader->rows - row < strip_rows ? reader->rows - row : strip_rows));
        }
        const double *z = reader->strip + (size_t)(row % strip_rows) * (size_t)reader->cols;
        COTA_TRY((as_lattice ? take_nodes : take_points)(reader, row, z));
    }
    if (intake->sink && intake->source->notes.nodata)
        cota_warn(intake->ctx,
                  "%s: tiles take a raster's cells as points, so the surface bridges its nodata "
                  "cells.\nKeep them empty with -max_gap and the size of a cell.",
                  intake->path);
    return COTA_OK;
}

cota_status cota_read_raster(cota_intake *intake, GDALDatasetH dataset)
{
    raster_reader reader = {
        .intake = intake, .cols = GDALGetRasterXSize(dataset), .rows = GDALGetRasterYSize(dataset)};
    COTA_TRY(cota_refuse_selection(intake, "a raster"));
    COTA_TRY(cota_height_band_open(intake->ctx, dataset, intake->options, &reader.band));
    COTA_TRY(cota_intake_layer(intake, NULL, GDALGetSpatialRef(dataset)));
    /* The band sees to -snodata, which is a stored value, and the intake to the rest. */
    intake->nodata = NAN;
    reader.band.increase = 0;
    reader.band.factor = 1;
    const char *unit = GDALGetRasterUnitType(reader.band.band);
    /* GDAL may have taken the band's unit from the CRS that -s_srs replaces. */
    if (!intake->options->s_srs || !*intake->layer_unit)
        cota_intake_unit(intake, cota_unit_name(unit) ? cota_unit_name(unit) : unit);
    COTA_TRY(cota_intake_recorded_units(intake, dataset));
    if (intake->describes_only)
        return COTA_OK;
    COTA_NOTE(intake, columns[2], "band %d", GDALGetBandNumber(reader.band.band));
    const double *t = reader.band.transform;
    if (is_upright(&reader) && !intake->filter_mover) {
        narrow(t[0], t[1], intake->window.xmin, intake->window.xmax, &reader.col0, &reader.cols);
        narrow(t[3], t[5], intake->window.ymin, intake->window.ymax, &reader.row0, &reader.rows);
    }
    intake->source->notes.filtered +=
        (size_t)GDALGetRasterXSize(dataset) * (size_t)GDALGetRasterYSize(dataset) -
        (size_t)reader.cols * (size_t)reader.rows;
    cota_status status = reader.cols && reader.rows ? read_cells(&reader) : COTA_OK;
    cota_height_band_report(intake->ctx, &reader.band, intake->path);
    free(reader.strip);

    free(reader.nodes);
    return status;
}
