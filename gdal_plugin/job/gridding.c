#include "gdal_plugin/job/gridding.h"

#include "core/base/limits.h"
#include "drivers/write/raster_cells.h"

enum { SMOOTH_SIDE = 256 };

typedef struct {
    double start, step, count;
} axis;

/* The greatest of 1, 2 and 5 times a power of ten that is no more than `size`. */
static double round_size(double size)
{
    int exponent = (int)floor(log10(size * (1 + 1e-9)));
    double digits = size * (1 + 1e-9) / pow(10, exponent);
    digits = digits >= 5 ? 5 : digits >= 2 ? 2 : 1;
    return exponent < 0 ? digits / pow(10, -exponent) : digits * pow(10, exponent);
}

/* Half the spacing shows all that the points know; a small survey gets a quarter, to look smooth.
 */
static double default_cell(const cota_job *job, const cota_box *box)
{
    double width = box->xmax - box->xmin, height = box->ymax - box->ymin;
    double side = cota_max(width, height), size = side / SMOOTH_SIDE;
    if (job->input.spacing > 0)
        size = cota_clamp(size, job->input.spacing / 4, job->input.spacing / 2);
    /* Points in a thin strip or a few clusters must not fill a disk with empty cells. */
    double most_cells = cota_max(8 * (double)job->input.size, 4e6);
    size = cota_max(size, cota_max(sqrt(width * height / most_cells), side / most_cells));
    size = cota_min(size, side / 4);
    return size > 0 && isfinite(size) ? round_size(size) : 1;
}

/* k times `step`, as the decimal that the user would write where there is one. */
static double multiple(double k, double step)
{
    for (int digits = 0; digits <= 12; digits++) {
        double scale = pow(10, digits), whole = round(step * scale);
        if (whole / scale == step)
            return k * whole / scale;
    }
    return k * step;
}

/* An axis from `low` to `high`. `given` is -txe or -tye; `size` and `count` may be NaN. */
static axis lay_axis(double low, double high, const double given[2], double size, double count)
{
    if (!isnan(given[0])) {
        low = cota_min(given[0], given[1]);
        high = cota_max(given[0], given[1]);
    }
    if (!isnan(count))
        return (axis){low, (high - low) / count, count};
    if (!isnan(given[0])) { /* as in gdal_grid, the extent holds and the cell size gives way */
        count = cota_max(floor((high - low) / size + 0.5), 1);
        return (axis){low,
                      fabs(count * size - (high - low)) < 1e-6 * size ? size : (high - low) / count,
                      count};
    }
    double first = floor(low / size + 1e-6), end = ceil(high / size - 1e-6);
    return (axis){multiple(first, size), size, cota_max(end - first, 1)};
}

static cota_box default_box(const cota_job *job)
{
    cota_box box = job->input.box;
    const cota_box *stored =
        &job->input.source.layer_extent; /* gdal_grid's, whatever is filtered out */
    if (stored->xmin < stored->xmax && stored->ymin < stored->ymax)
        box = *stored;
    if (job->fit.params.method->flags & COTA_METHOD_SPHERICAL) {
        const cota_param_value *domain = cota_param_numbers(&job->fit.params, "domain");
        const double *d = domain->numbers;
        box = domain->count == 4 ? (cota_box){d[0], d[2], d[1], d[3]}
                                 : (cota_box){-180, -90, 180, 90};
    }
    if (!job->output.clip || (job->options->gdal_rules & COTA_GDAL_RASTER))
        return box;
    cota_box clip = cota_region_box(job->output.clip);
    if (cota_param_int(&job->fit.params, "extrapolate") == 1)
        return clip;
    cota_box both = {cota_max(box.xmin, clip.xmin), cota_max(box.ymin, clip.ymin),
                     cota_min(box.xmax, clip.xmax), cota_min(box.ymax, clip.ymax)};
    return both.xmin < both.xmax && both.ymin < both.ymax ? both : box;
}

static cota_status check_size(cota_job *job, axis x, axis y, double max_cells)
{
    if (!(x.step > 0 && y.step > 0 && isfinite(x.step * x.count) && isfinite(y.step * y.count)))
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "%s: the points are too few, identical or collinear, and cover no area.\n"
                         "Add points off their line, or give the extent with -txe and -tye.",
                         job->input.path);
    if (x.count <= COTA_MAX_RASTER_SIDE && y.count <= COTA_MAX_RASTER_SIDE &&
        x.count * y.count <= max_cells)
        return COTA_OK;
    return cota_fail(&job->ctx, COTA_ERROR_LIMIT,
                     "%s: a raster of %.0f x %.0f cells, each %g x %g, is past the limit of %g "
                     "cells and %d a side.\nCheck that the cell size and the extent (%g x %g) are "
                     "both in the CRS's units, not one in metres and one in degrees, and that no "
                     "stray point widens the extent. `cota tile` makes larger rasters.",
                     job->input.path, x.count, y.count, x.step, y.step, max_cells,
                     COTA_MAX_RASTER_SIDE, x.step * x.count, y.step * y.count);
}

static cota_status check_cell(cota_job *job, const cota_box *box, axis x, axis y)
{
    const double *tr = job->options->grid.tr;
    if (isnan(tr[0]) || (job->options->gdal_rules & COTA_GDAL_MANNERS))
        return COTA_OK;
    bool lonlat = cota_job_is_lonlat(job);
    if (tr[0] >= box->xmax - box->xmin && tr[1] >= box->ymax - box->ymin)
        cota_warn(&job->ctx, "%s: one cell of %g x %g is larger than the whole survey.\n%s",
                  job->input.path, tr[0], tr[1],
                  lonlat ? "The data is in degrees, not metres: give -tr in degrees, or project "
                           "it with -t_srs."
                         : "Give -tr in the units of the coordinates.");
    else if (x.step != tr[0] || y.step != tr[1])
        cota_warn(&job->ctx,
                  "the extent is no whole number of cells of %g x %g, so they are %.9g x %.9g.\n"
                  "Give -txe and -tye as multiples of -tr to keep it.",
                  tr[0], tr[1], x.step, y.step);
    return COTA_OK;
}

static cota_status lay_grid(cota_job *job, double max_cells, cota_window *grid)
{
    const cota_grid_options *options = &job->options->grid;
    bool like_gdal = job->options->gdal_rules & COTA_GDAL_RASTER;
    cota_box box = default_box(job);
    const double *count = options->outsize;
    double size[2];
    for (int i = 0; i < 2; i++)
        size[i] = isnan(options->tr[i]) ? default_cell(job, &box) : options->tr[i];
    axis x = lay_axis(box.xmin, box.xmax, options->txe, size[0], count[0]);
    axis y = lay_axis(box.ymin, box.ymax, options->tye, size[1], count[1]);
    COTA_TRY(check_size(job, x, y, max_cells));
    COTA_TRY(check_cell(job, &box, x, y));

    double top = !isnan(options->tye[0]) ? cota_max(options->tye[0], options->tye[1])
                 : !isnan(count[1])      ? box.ymax
                                         : multiple(round(y.start / y.step) + y.count, y.step);
    *grid = (cota_window){x.start, top, x.step, -y.step, 0, 0, (int)x.count, (int)y.count};
    if (like_gdal && options->txe[0] > options->txe[1]) { /* gdal_grid then runs east to west */
        grid->x0 = options->txe[0];
        grid->dx = -x.step;
    }
    return COTA_OK;
}

static cota_status choose_nodata(cota_job *job, cota_raster_plan *plan)
{
    double low, high;
    cota_cells_range(plan->type, &low, &high);
    bool like_gdal = job->options->gdal_rules & COTA_GDAL_RASTER;
    /* gdal_grid's undeclared 0 would pass for a height where Cota's own options leave gaps. */
    bool as_gdal_grid = like_gdal && !job->output.clip && isnan(job->options->surface.max_edge) &&
                        isnan(job->options->surface.max_gap) &&
                        (job->fit.params.method->flags & COTA_METHOD_GDAL);
    plan->declares_nodata = job->fit.params.has_nodata || !as_gdal_grid;
    if (!job->fit.params.has_nodata) {
        plan->nodata = as_gdal_grid ? 0 : low <= -9999 ? -9999 : low < 0 ? low : high;
        return COTA_OK;
    }
    double nodata = plan->nodata = job->fit.params.nodata;
    bool fits = GDALDataTypeIsFloating(plan->type)
                    ? !isfinite(nodata) || fabs(nodata) <= high * (1 + 1e-7)
                    : nodata >= low && nodata <= high && nodata == floor(nodata);
    if (!fits && !like_gdal)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "nodata=%g does not fit the type %s.\nChoose another, or another -ot.",
                         nodata, GDALGetDataTypeName(plan->type));
    if (isfinite(nodata) || !fits) /* so that the cells and the declared value agree */
        plan->nodata =
            GDALAdjustValueToDataType(plan->type, cota_clamp(nodata, low, high), NULL, NULL);
    return COTA_OK;
}

cota_status cota_job_raster(cota_job *job, double max_cells, cota_raster_plan *plan)
{
    const char *type = job->options->grid.type;
    bool is_height = !(job->fit.params.method->flags & COTA_METHOD_STATISTIC);
    *plan = (cota_raster_plan){.type = type ? GDALGetDataTypeByName(type) : GDT_Float32,
                               .clamps = job->options->gdal_rules & COTA_GDAL_RASTER,
                               .srs = job->output.srs,
                               .unit = is_height ? job->input.source.z_unit : NULL};
    COTA_TRY(choose_nodata(job, plan));
    return lay_grid(job, max_cells, &plan->grid);
}
