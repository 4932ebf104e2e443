/* Connection strings, COTA:survey.csv?alg=akima:nc=5&tr=0.5,0.5, and open options. */
#ifndef COTA_PLUGIN_CONNECTION_H
#define COTA_PLUGIN_CONNECTION_H

#include "gdal_plugin/options/options.h"

#define COTA_CONNECTION_PREFIX "COTA:"

/* Gives options of COTA_COMMAND_DRIVER whose one operand is the source. It touches no file. Free
 * `*out` after a failure too. */
cota_status cota_connection_parse(cota_context *ctx, const char *text, cota_options **out);

/* Whether that is a connection string or the name of a .cota file. */
bool cota_names_job(const char *name);

/* Reads either, and adds open options, KEY=VALUE, which have no escapes. Keys that are no options
 * are left to GDAL, which warns of them. Free `*out` after a failure too. */
cota_status cota_named_job_read(cota_context *ctx, const char *name, CSLConstList open_options,
                                cota_options **out);

#define COTA_JOB_LOOPS                                                                             \
    "the job refers to itself, directly or through another file.\n"                                \
    "Name the survey's own file as its source."

/* The XML that declares the open options to GDAL, for the caller to CPLFree(). */
char *cota_connection_declare(void);

#endif
