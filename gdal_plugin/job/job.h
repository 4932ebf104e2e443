/* One run of a command: the steps of step_table.h, over a survey, a surface and contours. A command
 * or the GDAL driver asks for the values that it needs, and writes them. */
#ifndef COTA_PLUGIN_JOB_H
#define COTA_PLUGIN_JOB_H

#include "core/surface/surface.h"
#include "drivers/plan/plan.h"
#include "gdal_plugin/job/frame.h"
#include "gdal_plugin/options/options.h"

#include <ogr_srs_api.h>

/* What -pad made of the ground. */
typedef struct cota_job_pad {
    double level;              /* at the middle of the outline */
    double lift;               /* of an outline with its own heights; else NaN */
    double volume[2], area[2]; /* by cota_work, in the plan's unit */
    cota_lines daylight;       /* only for `cota grade`, which frees it */
} cota_job_pad;

/* What was measured: one or more sources, read as one survey. */
typedef struct cota_job_input {
    const char *path;        /* of the first source, which names the survey in messages */
    char *const *more_paths; /* of the others */
    int more_count;
    GDALDatasetH dataset; /* the caller's, or NULL */
    const char *name;     /* as the user knows it: the stored job, or else `path` */

    /* From cota_job_read(). */
    cota_source source;             /* its survey is in the frame, and goes to the fit */
    cota_box box;                   /* of the survey, in the output's coordinates */
    size_t size;                    /* of the survey, as cota_survey_size() counts */
    double spacing;                 /* between points, in the frame */
    struct cota_job_coding *coding; /* what -codes made of it, or NULL */
    cota_job_pad pad;
    bool is_read;
} cota_job_input;

/* The surface through an input. */
typedef struct cota_job_surface {
    cota_params params;          /* -alg, or the command's default */
    cota_surface *surface;       /* in the frame, from cota_job_fit() */
    cota_surface *error_surface; /* lends its error measure to a surface that has none; or NULL */
    cota_surface *difference;    /* `surface` less a base, for the outputs to show; or NULL */
} cota_job_surface;

/* The contours, while their steps are taken. */
typedef struct cota_job_tracing {
    cota_plan *plan; /* the caller's */
    bool bands, labels;
    bool is_traced;         /* by the caller */
    double smoothed_within; /* 0 if they were not */
} cota_job_tracing;

/* Where the results go. */
typedef struct cota_job_output {
    const char *path;         /* NULL if the command has none */
    OGRSpatialReferenceH srs; /* NULL if unknown */
    cota_region *clip;        /* -clipdst, or NULL */
    bool has_gaps_clipped;    /* -max_gap has narrowed `clip` */
    cota_region *given_clip;  /* as it was before that, or NULL */
    cota_region *measured;    /* all of -regions, or NULL */
    char **protected_files;   /* every file that was read, which no output may replace */
    char *report;             /* what the command prints, from CPLMalloc */
    size_t report_length;
    bool wants_result;
    GDALDatasetH result; /* the finished output, if wanted */
} cota_job_output;

typedef struct cota_job {
    cota_context ctx;
    const cota_options *options;
    cota_options *own_options; /* the same, if they came from a stored job; else NULL */
    struct cota_job *host;     /* the job that this one supplies with a surface, or NULL */
    cota_frame frame;          /* the host's, if there is one */
    cota_job_input input;
    cota_job_surface fit;
    cota_job_tracing tracing;
    cota_job_output output;
    const char *fitting_path; /* during a fit, the input that the core's warnings are about */
} cota_job;

/* Borrows its arguments; of `sources`, the paths and the dataset. A source that is a stored job
 * gives way to that job's sources and options. Call cota_job_end() after a failure too. */
cota_status cota_job_begin(cota_job *job, const cota_options *options, cota_job_input sources,
                           const char *target_path);
void cota_job_end(cota_job *job);

/* Begins a job for a further surface, such as a base, in the CRS, units and frame of a host that
 * has been read. Its progress and its failures become the host's. */
cota_status cota_job_begin_within(cota_job *job, cota_job *host, const cota_options *options,
                                  const char *path);

typedef enum cota_value { COTA_VALUE_SURVEY, COTA_VALUE_SURFACE, COTA_VALUE_CONTOURS } cota_value;

#define STEP(name, value, options) cota_status cota_step_##name(cota_job *job);
#include "gdal_plugin/job/step_table.h"
#undef STEP

cota_status cota_job_take_steps(cota_job *job, cota_value value);

/* Whether the output's x and y are degrees, once the job is placed. */
static inline bool cota_job_is_lonlat(const cota_job *job)
{
    return job->output.srs ? OSRIsGeographic(job->output.srs) : job->input.source.lonlat;
}

/* What the outputs show. */
static inline cota_surface *cota_job_shown(const cota_job *job)
{
    return job->fit.difference ? job->fit.difference : job->fit.surface;
}

/* Adds -noise, -zmin, -zmax and -extend to a method's parameters. */
cota_status cota_job_add_common_params(cota_job *job, cota_params *params);

/* Make the survey, and the surface, unless they are there. Reading fills the progress bar to 0.2,
 * fitting to 0.5. */
cota_status cota_job_read(cota_job *job);
cota_status cota_job_fit(cota_job *job);

/* The fit alone, with no regard to where the output ends. */
cota_status cota_job_fit_survey(cota_job *job);

/* After the fit, for -error. */
cota_status cota_job_fit_error(cota_job *job);

/* How the job's method needs its source read. */
cota_source_options cota_job_source_options(const cota_job *job);

/* Gives the survey -duplicates, -breakline_curve and -max_edge. */
void cota_job_set_rules(const cota_job *job, cota_survey_data *survey);

/* Chooses `frame` and `box` for a survey over that span. */
cota_status cota_job_set_frame(cota_job *job, const cota_span *span);

/* For a command that reads the source itself: sets `srs` (from the source's, which may be NULL, and
 * -a_srs), `clip` and `inputs`. */
cota_status cota_job_place(cota_job *job, OGRSpatialReferenceH source_srs, CSLConstList files);

/* Writes the job itself to its target, as a .cota file. */
cota_status cota_job_save(cota_job *job);

/* The output at `path`, with the job's format, options and inputs. */
cota_target cota_job_target(const cota_job *job, const char *path);

/* COTA_ALG and the surface's other facts as NAME=VALUE, for the caller to CSLDestroy(). */
char **cota_job_metadata(const cota_job *job);

/* Heights, or the error measure, on a window in the output's coordinates, NaN outside the domain
 * and the clip. Thread-safe, with a context for each thread. */
cota_status cota_job_fill(const cota_job *job, cota_context *ctx, const cota_window *window,
                          bool error, double *z);

/* The surface at a place in the output's coordinates; NaN outside the domain and the clip. */
cota_sample cota_job_sample(const cota_job *job, cota_cursor *cursor, double x, double y);

/* What GDAL_NUM_THREADS asks for, as cota_context.threads takes it. */
int cota_configured_threads(void);

/* Adds to the report. */
void cota_job_print(cota_job *job, const char *format, ...) COTA_PRINTF(2, 3);

#endif
