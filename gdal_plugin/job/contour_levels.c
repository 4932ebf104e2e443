#include "gdal_plugin/job/contour_levels.h"

#include "core/base/geometry.h"
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "gdal_plugin/job/contouring.h"

#include <cpl_string.h>
#include <string.h>

/* cota_contour makes its outer bands as the gdal_contour of the GDAL that it is built with. */
enum {
    /* The outer bands of a series end at the extreme heights, or at levels of -fl beyond those.
     * Earlier, the top band ended at the next level of the series. */
    GDAL_ENDS_AT_HEIGHTS = GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 10, 0),
    /* With -fl alone, bands lie only between the levels. */
    GDAL_DROPS_OUTER_BANDS = GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 11, 0)
};

static double given_or(double value, double fallback) { return isnan(value) ? fallback : value; }

static bool names_level(const cota_contour_options *options, const char *word)
{
    return CSLFindString(options->fixed_levels, word) >= 0;
}

static bool names_extreme(const cota_contour_options *options)
{
    return names_level(options, "MIN") || names_level(options, "MAX");
}

static bool has_series(const cota_contour_options *options)
{
    return !isnan(options->interval) || !isnan(options->exp_base) || !options->fixed_levels;
}

static bool interval_is_chosen(const cota_contour_options *options)
{
    return isnan(options->interval) && isnan(options->exp_base) && !options->fixed_levels;
}

bool cota_levels_need_range(const cota_contour_options *options)
{
    return interval_is_chosen(options) || names_extreme(options);
}

/* Between bands, MIN and MAX are no levels: the outer bands reach that far as they are. */
static cota_status read_fixed(cota_job *job, double z_min, double z_max, cota_level_choice *out)
{
    const cota_contour_options *options = &job->options->contour;
    out->fixed = cota_alloc((size_t)CSLCount(options->fixed_levels), sizeof(double));
    if (!out->fixed)
        return cota_fail_memory(&job->ctx, "the contour levels");
    out->rule.fixed = out->fixed;
    for (char **word = options->fixed_levels; word && *word; word++) {
        bool is_min = EQUAL(*word, "MIN"), is_max = EQUAL(*word, "MAX");
        double level = is_min ? z_min : is_max ? z_max : cota_strtod(*word, NULL);
        if (!is_min && !is_max && !isfinite(level))
            return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                             "-fl takes finite heights, MIN and MAX, not %s.", *word);
        if (isfinite(level) && !(options->bands && (is_min || is_max)))
            out->fixed[out->rule.fixed_count++] = level;
    }
    return COTA_OK;
}

cota_status cota_job_level_rule(cota_job *job, double z_min, double z_max, cota_level_choice *out)
{
    const cota_contour_options *options = &job->options->contour;
    *out = (cota_level_choice){.rule = {.interval = given_or(options->interval, 0),
                                        .offset = given_or(options->offset, 0),
                                        .exp_base = given_or(options->exp_base, 0)}};
    if (options->exp_base <= 1)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE, "-e takes a base above 1, not %g.",
                         options->exp_base);
    if (interval_is_chosen(options))
        out->rule.interval = cota_levels_round_interval(z_min, z_max);
    return read_fixed(job, z_min, z_max, out);
}

cota_status cota_levels_with_margin(cota_context *ctx, const cota_level_rule *rule, double z_min,
                                    double z_max, double margin, cota_level_list *list)
{
    COTA_TRY(cota_levels_list(ctx, rule, z_min, z_max, list));
    double spare = floor(((double)COTA_MAX_LEVELS - (double)list->count) / 2) - 2;
    if (spare <= 0)
        return COTA_OK;
    if (rule->exp_base > 1)
        return cota_levels_list(
            ctx, rule, fmax(z_min - margin, z_min * pow(rule->exp_base, -spare)),
            fmin(z_max + margin, fmax(z_max, 1) * pow(rule->exp_base, spare)), list);
    margin = fmin(margin, spare * rule->interval);
    return cota_levels_list(ctx, rule, z_min - margin, z_max + margin, list);
}

double cota_levels_tolerance(const cota_contour_options *options, const cota_level_list *list,
                             double z_min, double z_max)
{
    if (!isnan(options->tolerance))
        return options->tolerance;
    double gap = INFINITY;
    for (size_t i = 1; i < list->count; i++)
        if (list->items[i] >= z_min && list->items[i - 1] <= z_max)
            gap = cota_min(gap, list->items[i] - list->items[i - 1]);
    /* A lone level, or levels far apart, are still drawn as finely as the relief calls for. */
    if (isinf(gap) || (isnan(options->interval) && !interval_is_chosen(options)))
        gap = cota_min(gap, cota_levels_round_interval(z_min, z_max));
    return (isnan(options->interval) || options->fixed_levels ? gap : options->interval) / 100;
}

cota_status cota_job_levels(cota_job *job, double z_min, double z_max, double **levels,
                            size_t *count, double *tolerance)
{
    cota_level_choice choice;
    cota_level_list list = {0};
    cota_status status = cota_job_level_rule(job, z_min, z_max, &choice);
    if (status == COTA_OK)
        status =
            cota_levels_with_margin(&job->ctx, &choice.rule, z_min, z_max, z_max - z_min, &list);
    free(choice.fixed);
    if (status != COTA_OK) {
        free(list.items);
        return status;
    }
    *levels = list.items;
    *count = list.count;
    *tolerance = cota_levels_tolerance(&job->options->contour, &list, z_min, z_max);
    return COTA_OK;
}

/* The series that the levels were made by. A chosen interval is a single digit, read off them. */
static cota_level_rule series_of(const cota_contour_options *options, const cota_contours *contours)
{
    cota_level_rule rule = {.offset = given_or(options->offset, 0)};
    if (isnan(options->exp_base))
        rule.interval = given_or(options->interval, 0);
    if (interval_is_chosen(options) && contours->level_count > 1) {
        char text[32];
        cota_format(text, sizeof text, "%.0e", contours->levels[1] - contours->levels[0]);
        rule.interval = cota_strtod(text, NULL);
    }
    return rule;
}

static void keep_levels(cota_contours *contours, size_t first, size_t end)
{
    if (first > 0)
        memmove(contours->levels, contours->levels + first, (end - first) * sizeof(double));
    contours->level_count = end - first;
    for (size_t i = 0; i < contours->line_count; i++)
        contours->lines[i].level -= (uint32_t)first;
    for (size_t i = 0; i < contours->polygon_count; i++)
        contours->polygons[i].band -= (uint32_t)first;
}

/* Moves `level`, the first beyond the heights on the side of `sign`, out to the nearest level of
 * -fl that lies there. False if none does. */
static bool move_to_fixed(const cota_contour_options *options, double sign, double *level)
{
    double nearest = INFINITY;
    for (char **word = options->fixed_levels; word && *word; word++) {
        double value;
        if (cota_text_number(*word, strlen(*word), &value) && sign * value >= sign * *level)
            nearest = fmin(nearest, sign * value);
    }
    if (isfinite(nearest))
        *level = sign * nearest;
    return isfinite(nearest);
}

/* Keeps the levels within the heights, and those at which gdal_contour would end its bands. */
static void trim_levels(const cota_contour_options *options, bool like_gdal,
                        cota_contours *contours)
{
    size_t first = cota_levels_band(contours->levels, contours->level_count, contours->z_min);
    size_t end = cota_levels_band(contours->levels, contours->level_count, contours->z_max);
    for (size_t i = 0; i < contours->line_count; i++) {
        size_t level = contours->lines[i].level;
        first = level < first ? level : first;
        end = level + 1 > end ? level + 1 : end;
    }
    for (size_t i = 0; i < contours->polygon_count; i++) {
        size_t band = contours->polygons[i].band;
        first = band < first ? band : first;
        end = band > end ? band : end;
    }
    if (like_gdal && end < contours->level_count &&
        (!GDAL_ENDS_AT_HEIGHTS || move_to_fixed(options, 1, &contours->levels[end])))
        end++;
    if (like_gdal && GDAL_ENDS_AT_HEIGHTS && first > 0 && first <= end &&
        move_to_fixed(options, -1, &contours->levels[first - 1]))
        first--;
    keep_levels(contours, first < end ? first : end, end);
}

/* As in the GDAL versions that know MIN and MAX, bands then lie only between the levels named. */
static void drop_unnamed_bands(const cota_contour_options *options, cota_contours *contours)
{
    bool below = names_level(options, "MIN"), above = names_level(options, "MAX");
    size_t kept = 0;
    for (size_t i = 0; i < contours->polygon_count; i++) {
        uint32_t band = contours->polygons[i].band;
        if ((below || band > 0) && (above || band < contours->level_count))
            contours->polygons[kept++] = contours->polygons[i];
    }
    contours->polygon_count = kept;
}

/* Every fifth contour, or every fourth where that makes round heights: 1 and not 1.25 for an
 * interval of 0.25, 2 and not 2.5 for 0.5. */
static double default_index(double interval)
{
    double digits = interval > 0 ? interval / pow(10, floor(log10(interval))) : 0;
    return fabs(digits - 2.5) < 1e-9 || (fabs(digits - 5) < 1e-9 && interval < 1) ? 4 : 5;
}

static bool is_index_level(const cota_contour_options *options, const cota_level_rule *series,
                           double level, size_t position)
{
    double every = given_or(options->index, default_index(series->interval)),
           step = (double)position;
    if (every == 0 || (series->interval > 0 && !cota_levels_step_of(series, level, &step)))
        return false;
    return fmod(step, every) == 0;
}

cota_status cota_job_settle_levels(cota_job *job, cota_plan *plan)
{
    const cota_contour_options *options = &job->options->contour;
    cota_contours *contours = &plan->contours;
    cota_level_rule series = series_of(options, contours);
    bool like_gdal = job->options->gdal_rules & COTA_GDAL_CONTOURS;
    if (has_series(options))
        trim_levels(options, like_gdal, contours);
    else if (options->bands && (names_extreme(options) || (like_gdal && GDAL_DROPS_OUTER_BANDS)))
        drop_unnamed_bands(options, contours);

    plan->is_index = cota_alloc(contours->level_count, sizeof(bool));
    if (!plan->is_index)
        return cota_fail_memory(&job->ctx, "the contour levels");
    for (size_t i = 0; i < contours->level_count; i++)
        plan->is_index[i] = is_index_level(options, &series, contours->levels[i], i);
    if (series.interval > 0) {
        char text[32];
        cota_format_number(text, series.interval);
        plan->metadata = CSLSetNameValue(plan->metadata, "COTA_INTERVAL", text);
        if (interval_is_chosen(options))
            cota_inform(&job->ctx, "contour interval: -i %s", text);
    }
    return COTA_OK;
}
