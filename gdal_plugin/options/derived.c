#include "gdal_plugin/options/derived.h"

#include "core/base/memory.h"
#include "core/surface/surface.h"
#include "gdal_plugin/options/connection.h"

#include <cpl_string.h>

enum { MAX_NESTING = 8 };

/* An option on top replaces the stored one of its name, and also these. */
static const struct {
    const char *given, *dropped;
} rivals[] = {
    {"tr|outsize", "tr|outsize"},
    {"t_srs", "tr|txe|tye"},
    {"i|fl|e", "i|fl|e"},
    {"base", "i|fl|e|off"}, /* levels of height do not suit depths */
    {"clipdst", "clipdstlayer|clipdstwhere|clipdstsql"},
    {"clipsrc", "clipsrclayer|clipsrcwhere|clipsrcsql"},
};

static cota_status begin_like(cota_context *ctx, const cota_options *model, cota_command command,
                              cota_options **out)
{
    if (!(*out = cota_options_blank(command)))
        return cota_fail_memory(ctx, "the options");
    cota_options_set_progress(*out, model->progress, model->progress_user);
    cota_options_set_notice_handler(*out, model->notice, model->notice_user);
    return COTA_OK;
}

static cota_status add_all(cota_context *ctx, cota_options *to, const cota_options *from)
{
    for (size_t i = 0; from && i < from->given_count; i++)
        COTA_TRY(cota_options_add(ctx, to, &from->given[i]));
    return COTA_OK;
}

bool cota_options_open_job(const cota_options *options, const char *source)
{
    VSIStatBufL file;
    return (cota_command_bit(options->command) & COTA_FOR_SOURCES) && cota_names_job(source) &&
           !cota_options_has(options, "l|sql") &&
           !(VSIStatL(source, &file) == 0 && VSI_ISDIR(file.st_mode));
}

/* The row under which `top` takes over a stored option; NULL if it does not. */
static const cota_option *row_taken(const cota_options *top, const cota_options *job,
                                    const cota_given_option *stored)
{
    const cota_option *row = stored->row;
    unsigned bit = cota_command_bit(top->command);
    for (size_t i = 0; i < COTA_COUNT(rivals); i++)
        if (cota_option_is(row, rivals[i].dropped) && cota_options_typed(top, rivals[i].given))
            return NULL;
    if (cota_option_is(row, "a_srs") &&
        cota_options_typed(top, "t_srs")) /* no longer the output's */
        return cota_options_has(job, "s_srs|t_srs") ? NULL : cota_option_find("s_srs", bit);
    if (row->offset != COTA_AT(surface.alg))
        return (row->commands & bit) || (bit & COTA_FOR_STORED) ? row : NULL;
    cota_params params;
    if ((bit & COTA_FOR_TIN) && /* it writes flat triangles, whatever the method */
        (cota_params_parse(&(cota_context){0}, stored->values[0], &params) != COTA_OK ||
         !(params.method->flags & COTA_METHOD_TIN)))
        return NULL;
    return cota_option_find("alg", bit);
}

static cota_status lay_over(cota_context *ctx, const cota_options *top, const cota_options *stored,
                            cota_options **out)
{
    COTA_TRY(begin_like(ctx, top, top->command, out));
    cota_options *merged = *out;
    merged->operands = CSLDuplicate(stored->operands);
    for (size_t i = 0; i < stored->given_count; i++) {
        cota_given_option given = {row_taken(top, stored, &stored->given[i]),
                                   stored->given[i].values, COTA_BY_STORED_JOB};
        if (given.row)
            COTA_TRY(cota_options_add(ctx, merged, &given));
    }
    for (const cota_given_option *g = top->given; g && g < top->given + top->given_count; g++)
        if (g->origin != COTA_BY_DEFAULT && !cota_option_is(g->row, "oo"))
            COTA_TRY(cota_options_add(ctx, merged, g));
    if (top->of_base)
        COTA_TRY(begin_like(ctx, top, top->of_base->command, &merged->of_base));
    return add_all(ctx, merged->of_base, top->of_base);
}

/* A stored job's source may be a stored job too. */
static cota_status unfold(cota_context *ctx, const cota_options *top, const char *source, int depth,
                          cota_options **out)
{
    *out = NULL;
    if (depth == MAX_NESTING)
        return cota_fail(ctx, COTA_ERROR_DATA, COTA_JOB_LOOPS);
    cota_options *stored;
    cota_status status = cota_named_job_read(ctx, source, top->source.open_options, &stored);
    if (status == COTA_OK)
        status = lay_over(ctx, top, stored, out);
    cota_options_free(stored);
    cota_options *outer = *out;
    if (status == COTA_OK)
        outer->job_names = CSLAddString(CSLDuplicate(top->job_names), source);
    if (status != COTA_OK || outer->operands[1] ||
        !cota_options_open_job(outer, outer->operands[0]))
        return status;
    status = unfold(ctx, outer, outer->operands[0], depth + 1, out);
    cota_options_free(outer);
    return status;
}

cota_status cota_options_over_job(cota_context *ctx, const cota_options *options,
                                  const char *source, cota_options **out)
{
    cota_status status = unfold(ctx, options, source, 0, out);
    if (status == COTA_OK) {
        (*out)->gdal_rules &= ~(unsigned)(COTA_GDAL_SURFACE | COTA_GDAL_DUPLICATES);
        (*out)->source.gdal_grid_rules = false;
        status = cota_options_add_defaults(ctx, *out);
    }
    if (status == COTA_OK)
        status = cota_options_check(ctx, *out);
    if (status != COTA_OK)
        cota_prefix_message(ctx, source);
    return status;
}

static bool is_shared(const cota_given_option *given, bool is_job, bool shares_layout)
{
    const cota_option *row = given->row;
    if (cota_option_is(row, "t_srs|convert_heights"))
        return true;
    if (is_job || given->origin == COTA_BY_STORED_JOB) /* a stored job speaks for itself alone */
        return false;
    return row->offset == COTA_AT(surface.alg) ||
           cota_option_is(row, "snodata|s_srs|duplicates|noise|zmin|zmax|extend|max_edge|max_gap|"
                               "snap|breakline_curve") ||
           (shares_layout && cota_option_is(row, COTA_LAYOUT_OPTIONS));
}

cota_status cota_options_of_base(cota_context *ctx, const cota_options *options, bool shares_layout,
                                 cota_options **out)
{
    COTA_TRY(begin_like(ctx, options, COTA_COMMAND_VOLUME, out));
    bool is_job =
        cota_options_open_job(options->of_base ? options->of_base : *out, options->earthworks.base);
    for (size_t i = 0; i < options->given_count; i++)
        if (is_shared(&options->given[i], is_job, shares_layout))
            COTA_TRY(cota_options_add(ctx, *out, &options->given[i]));
    COTA_TRY(add_all(ctx, *out, options->of_base));
    return cota_options_add_defaults(ctx, *out);
}

cota_status cota_options_of_further(cota_context *ctx, const cota_options *options,
                                    const char *path, const char *own_path, bool shares_layout,
                                    cota_options **out)
{
    COTA_TRY(begin_like(ctx, options, COTA_COMMAND_VOLUME, out));
    bool is_job = cota_options_open_job(*out, path);
    const char *extension = strrchr(path, '.'), *own = strrchr(own_path, '.');
    bool shares_codes = !is_job && extension && own && EQUAL(extension, own);
    for (size_t i = 0; i < options->given_count; i++) {
        cota_given_option given = {options->given[i].row, options->given[i].values};
        if (given.row->offset != COTA_AT(surface.alg) &&
            (is_shared(&given, is_job, shares_layout) ||
             (shares_codes && cota_option_is(given.row, "codes"))))
            COTA_TRY(cota_options_add(ctx, *out, &given));
    }
    return cota_options_add_defaults(ctx, *out);
}
