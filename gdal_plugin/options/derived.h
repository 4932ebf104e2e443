/* Options that are made from others. Free `*out` after a failure too. */
#ifndef COTA_PLUGIN_DERIVED_H
#define COTA_PLUGIN_DERIVED_H

#include "gdal_plugin/options/options.h"

/* How a file's columns and classes are read, which may not suit a file of another kind. */
#define COTA_LAYOUT_OPTIONS                                                                        \
    "x_field|y_field|zfield|id_field|code_field|columns|separator|decimal|encoding|class"

/* Whether that source stands for a stored job's surface, and not for one of its layers. */
bool cota_options_open_job(const cota_options *options, const char *source);

/* The options of the job that `source` stores, with `options` on top. Their operands are the
 * sources that it comes down to. */
cota_status cota_options_over_job(cota_context *ctx, const cota_options *options,
                                  const char *source, cota_options **out);

/* Those of -base: what it shares with the surface, and then its -base_NAME options. */
cota_status cota_options_of_base(cota_context *ctx, const cota_options *options, bool shares_layout,
                                 cota_options **out);

/* Those of a further source that is read as the surface's own is, such as one to paste. A file with
 * the same extension shares its codes too. */
cota_status cota_options_of_further(cota_context *ctx, const cota_options *options,
                                    const char *path, const char *own_path, bool shares_layout,
                                    cota_options **out);

#endif
