/* The option table. It feeds the parser, --help, the man pages, completion, connection strings,
 * open options and .cota files. Its rows are grouped by subject, one rows_*.c for each. */
#ifndef COTA_PLUGIN_OPTIONS_H
#define COTA_PLUGIN_OPTIONS_H

#include "cota.h"
#include "drivers/read/source.h"
#include "gdal_plugin/options/rows_contour.h"
#include "gdal_plugin/options/rows_earthworks.h"
#include "gdal_plugin/options/rows_lines.h"
#include "gdal_plugin/options/rows_map.h"
#include "gdal_plugin/options/rows_surface.h"
#include "gdal_plugin/options/rows_validate.h"

#include <stddef.h>

/* The commands that take an option. */
enum {
    COTA_FOR_GRID = 1 << 0,    /* cota grid and cota_grid */
    COTA_FOR_CONTOUR = 1 << 1, /* cota contour and cota_contour */
    COTA_FOR_SAMPLE = 1 << 2,
    COTA_FOR_TIN = 1 << 3,
    COTA_FOR_INFO = 1 << 4,
    COTA_FOR_VALIDATE = 1 << 5,
    COTA_FOR_MAP = 1 << 6,
    COTA_FOR_METHODS = 1 << 7,
    COTA_FOR_TILE_PLAN = 1 << 8,
    COTA_FOR_TILE_RUN = 1 << 9,
    COTA_FOR_TILE_MERGE = 1 << 10,
    COTA_FOR_DRIVER = 1 << 11, /* connection strings, open options and .cota files */
    COTA_FOR_LINES = 1 << 12,
    COTA_FOR_VOLUME = 1 << 13,
    COTA_FOR_PROFILE = 1 << 14,
    COTA_FOR_GROUND = 1 << 15,
    COTA_FOR_GRADE = 1 << 16, /* it takes those of tin too */

    COTA_FOR_STORED = COTA_FOR_DRIVER | COTA_FOR_TILE_PLAN,
    COTA_FOR_FITS = COTA_FOR_GRID | COTA_FOR_CONTOUR | COTA_FOR_SAMPLE | COTA_FOR_TIN |
                    COTA_FOR_MAP | COTA_FOR_VOLUME | COTA_FOR_PROFILE | COTA_FOR_STORED,
    COTA_FOR_SURVEYS = COTA_FOR_FITS | COTA_FOR_VALIDATE,
    COTA_FOR_SOURCES = COTA_FOR_SURVEYS | COTA_FOR_INFO | COTA_FOR_LINES,
    COTA_FOR_ALL = (2 * COTA_FOR_GRADE - 1) & ~COTA_FOR_DRIVER
};

/* Beside each kind: its C type, and its value when the option is not given. */
typedef enum cota_option_kind {
    COTA_OPTION_FLAG,    /* bool, false */
    COTA_OPTION_INTEGER, /* int, 0 */
    COTA_OPTION_CHOICE,  /* int, 0: the position in `value`, which reads "a|b|c" */
    COTA_OPTION_NUMBERS, /* double[n], NaN: one for each word of `value` */
    COTA_OPTION_TEXT,    /* char *, NULL */
    COTA_OPTION_FILE,    /* char *, NULL: a path, kept relative in a .cota file */
    COTA_OPTION_REGION,  /* char *, NULL: a path, WKT, or four numbers joined by spaces */
    COTA_OPTION_TEXTS,   /* char **, NULL: may be repeated */
    COTA_OPTION_FILES,   /* char **, NULL: paths; may be repeated */
    COTA_OPTION_LEVELS   /* char **, NULL: any run of numbers, MIN and MAX */
} cota_option_kind;

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order that reads well in a row
typedef struct cota_option {
    const char *name; /* without its dash; NULL ends a group */
    cota_option_kind kind;
    size_t offset; /* COTA_AT(member) */
    unsigned commands;
    const char *value;   /* as --help shows it: "XMIN XMAX" */
    const char *summary; /* a phrase, with the default */
    double min, max;     /* of numbers and integers; both 0: any. A min of DBL_MIN means above 0 */
    bool allows_nan;     /* "nan" is a value, and the same as not giving the option */
} cota_option;

#define COTA_AT(member) offsetof(cota_options, member)

typedef struct cota_option_group {
    const char *title;
    const cota_option *rows;
} cota_option_group;

typedef enum cota_option_origin {
    COTA_BY_USER,
    COTA_BY_STORED_JOB,
    COTA_BY_DEFAULT /* the command's own */
} cota_option_origin;

/* An option as it was given, to store the job or to pass it on. */
typedef struct cota_given_option {
    const cota_option *row;
    char **values;
    cota_option_origin origin;
} cota_given_option;

typedef struct cota_grid_options {
    double txe[2], tye[2], tr[2], outsize[2];
    char *type;
    char *error_path;
} cota_grid_options;

typedef struct cota_output_options {
    char *format;
    char **creation_options, **layer_options;
    char *layer;
    char *a_srs;
    cota_region_options clipdst;
    bool overwrite, update;
} cota_output_options;

typedef struct cota_tile_options {
    int size;
    double only;
    char *scheduler;
    int retries;
} cota_tile_options;

/* Where cota_grid and cota_contour do as GDAL's programs do, beyond the defaults of presets.c. */
enum {
    COTA_GDAL_SURFACE = 1 << 0,    /* lines are only points, degrees a plane, and methods GDAL's */
    COTA_GDAL_DUPLICATES = 1 << 1, /* gdal_grid's methods keep repeated points */
    COTA_GDAL_RASTER = 1 << 2,     /* the layer's extent, nodata 0, clamping, a band a layer */
    COTA_GDAL_CONTOURS = 1 << 3,   /* its fields, saddles, outer bands and unscaled values */
    COTA_GDAL_MANNERS = 1 << 4     /* no advice, and progress on standard output */
};

struct cota_options {
    cota_command command;
    unsigned gdal_rules;
    char **job_names; /* the stored jobs that these were laid over, or NULL */
    cota_source_options source;
    cota_surface_options surface;
    cota_line_options lines;
    cota_grid_options grid;
    cota_contour_options contour;
    cota_map_options map;
    cota_validate_options validate;
    cota_earthworks_options earthworks;
    cota_tile_options tile;
    cota_output_options output;
    char *places; /* -at */
    char *codes;  /* "auto", or a code file */
    bool json, quiet, timings;

    cota_options *of_base; /* those given as -base_NAME, or NULL */

    char **operands; /* the words that are no option */
    cota_given_option *given;
    size_t given_count, given_capacity;

    GDALProgressFunc progress;
    void *progress_user;
    cota_notice_handler notice;
    void *notice_user;
};

extern const cota_option cota_rows_source[], cota_rows_surface[], cota_rows_lines[],
    cota_rows_grid[], cota_rows_contour[], cota_rows_map[], cota_rows_validate[], cota_rows_tile[],
    cota_rows_codes[], cota_rows_earthworks[], cota_rows_output[], cota_rows_general[];

/* By position from 0; NULL past the last. */
const cota_option_group *cota_option_group_at(size_t index);

/* The COTA_FOR_ bit of a command. */
unsigned cota_command_bit(cota_command command);

/* Its COTA_GDAL_ bits. */
unsigned cota_command_gdal_rules(cota_command command);

/* The row's summary with that command's own default, which may be made in `text`. */
enum { COTA_SUMMARY_SIZE = 512 };
const char *cota_option_summary(const cota_option *row, cota_command command,
                                char text[COTA_SUMMARY_SIZE]);

/* Whether the row has one of the names "a|b|c". Case and underscores do not count, so -codefield is
 * -code_field. */
bool cota_option_is(const cota_option *row, const char *names);

/* The row of that name for the commands in `bits`, or NULL. */
const cota_option *cota_option_find(const char *name, unsigned bits);

/* The row that `name` means in these options, given its first value; NULL if there is none. */
const cota_option *cota_option_for(const cota_options *options, const char *name,
                                   const char *value);

/* How many values the option takes; for a region or a list, the least number. */
int cota_option_arity(const cota_option *row);

bool cota_option_is_level(const char *word);

/* Options with nothing given; NULL if memory is out. */
cota_options *cota_options_blank(cota_command command);

/* Checks the values and stores them. */
cota_status cota_options_set(cota_context *ctx, cota_options *options, const cota_option *row,
                             CSLConstList values);

/* The same, for an option that comes from other options. */
cota_status cota_options_add(cota_context *ctx, cota_options *options,
                             const cota_given_option *given);

/* Once all the others are set: adds the command's own defaults. */
cota_status cota_options_add_defaults(cota_context *ctx, cota_options *options);

/* Takes a flag back. */
void cota_options_unset(cota_options *options, const cota_option *flag);

/* Reads a command line, less the command's own name. */
cota_status cota_options_parse(cota_context *ctx, cota_options *options, CSLConstList args);

/* Refuses options that contradict one another. */
cota_status cota_options_check(cota_context *ctx, const cota_options *options);

/* Whether any of the options "a|b|c" is set; and whether the user gave it to this command. */
bool cota_options_has(const cota_options *options, const char *names);
bool cota_options_typed(const cota_options *options, const char *names);

#endif
