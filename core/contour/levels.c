#include "core/contour/levels.h"

#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/sort.h"

#include <math.h>
#include <string.h>

#define EXACT_INTEGERS 9e15

/* Level k is (first + k * step) / unit. With whole first and step only the division rounds. */
typedef struct {
    double first, step, unit;
} series;

static series decimal_series(double offset, double interval)
{
    double unit = 1;
    for (int places = 0; places <= 15; places++) {
        series s = {round(offset * unit), round(interval * unit), unit};
        if (s.first / unit == offset && s.step / unit == interval)
            return s;
        unit *= 10;
    }
    return (series){offset, interval, 1};
}

static double interval_level(const cota_level_rule *rule, const series *s, double k)
{
    double whole = s->first + k * s->step;
    /* Adding 0 turns -0 into 0. */
    return (fabs(whole) < EXACT_INTEGERS ? whole / s->unit : rule->offset + k * rule->interval) +
           0.0;
}

/* A power of a short decimal is a decimal too, so its rounding errors can be dropped. */
static double power_level(double base, double k)
{
    double power = pow(base, k);
    if (power == round(power))
        return power;
    char text[32];
    cota_format(text, sizeof text, "%.14g", power);
    return cota_strtod(text, NULL);
}

static cota_status too_many(cota_context *ctx, double count, double z_min, double z_max)
{
    return cota_fail(ctx, COTA_ERROR_LIMIT,
                     "%.6g levels over heights from %.10g to %.10g; the limit is %d.\n"
                     "Give a wider interval with -i, or name a value that stands for no height "
                     "with -snodata.",
                     count, z_min, z_max, COTA_MAX_LEVELS);
}

/* The first and last k of the series; last < first if it has no level there. */
static cota_status series_span(cota_context *ctx, const cota_level_rule *rule, double z_min,
                               double z_max, double *first, double *last)
{
    *first = 0;
    *last = -1;
    if (z_min <= z_max && rule->exp_base > 1) {
        *first = fmax(0, ceil(log(fmax(z_min, 1)) / log(rule->exp_base)) - 1);
        *last = floor(log(fmax(z_max, 1)) / log(rule->exp_base)) + 1;
    } else if (z_min <= z_max && rule->interval > 0) {
        *first = ceil((z_min - rule->offset) / rule->interval) - 1;
        *last = floor((z_max - rule->offset) / rule->interval) + 1;
    }
    double count = *last - *first - 1 + (double)rule->fixed_count;
    if (!(count <= COTA_MAX_LEVELS))
        return too_many(ctx, count, z_min, z_max);
    if (fmax(fabs(*first), fabs(*last)) > 1e14)
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "the levels are too close to tell apart at heights from %.10g to %.10g.\n"
                         "Give a wider interval with -i.",
                         z_min, z_max);
    return COTA_OK;
}

static void drop_repeats(cota_level_list *list)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (isfinite(list->items[i]) && (kept == 0 || list->items[i] > list->items[kept - 1]))
            list->items[kept++] = list->items[i];
    list->count = kept;
}

cota_status cota_levels_list(cota_context *ctx, const cota_level_rule *rule, double z_min,
                             double z_max, cota_level_list *list)
{
    double first, last;
    COTA_TRY(series_span(ctx, rule, z_min, z_max, &first, &last));
    size_t steps = last >= first ? (size_t)(last - first) + 1 : 0;
    if (!COTA_RESERVE(list->items, list->capacity, steps + rule->fixed_count + 1))
        return cota_fail_memory(ctx, "the contour levels");

    series s = decimal_series(rule->offset, rule->interval);
    for (size_t i = 0; i < steps; i++)
        list->items[i] = rule->exp_base > 1 ? power_level(rule->exp_base, first + (double)i)
                                            : interval_level(rule, &s, first + (double)i);
    list->count = steps + rule->fixed_count;
    if (rule->fixed_count > 0) {
        memcpy(list->items + steps, rule->fixed, rule->fixed_count * sizeof(double));
        qsort(list->items, list->count, sizeof(double), cota_ascending);
    }
    drop_repeats(list);
    return COTA_OK;
}

bool cota_levels_step_of(const cota_level_rule *rule, double level, double *step)
{
    series s = decimal_series(rule->offset, rule->interval);
    *step = round((level - rule->offset) / rule->interval);
    return interval_level(rule, &s, *step) == level;
}

double cota_levels_round_interval(double z_min, double z_max)
{
    /* Relief that is only rounding error is level ground. */
    if (!(z_max - z_min > 1e-11 * fmax(fabs(z_min), fabs(z_max)) + 1e-290))
        return fabs(z_max) > 1e12 && isfinite(z_max) ? pow(10, floor(log10(fabs(z_max)))) : 1;
    double least = (z_max / 30) - (z_min / 30);
    int exponent = (int)floor(log10(least));
    double leading = least / pow(10, exponent);
    char text[32];
    cota_format(text, sizeof text, "%de%d",
                leading <= 1   ? 1
                : leading <= 2 ? 2
                : leading <= 5 ? 5
                               : 10,
                exponent);
    return cota_strtod(text, NULL);
}
