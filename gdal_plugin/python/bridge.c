/* What the Python package calls through ctypes: a job that stays fitted, and arrays in and out.
 * It is private to the package. Nothing here calls back into Python, so no call needs the GIL. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/write/text_file.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/contouring.h"
#include "gdal_plugin/job/gridding.h"

#include <cpl_string.h>
#include <stdatomic.h>

/* One call. Python sets `cancelled` from another thread. _bridge.py has the same layout. */
typedef struct {
    atomic_int cancelled;
    char **warnings;
    char *text; /* the failure, or else what the call reports */
} call;

/* A fitted job. Later calls only read it, so threads may share it. */
typedef struct {
    cota_options *options;
    cota_job job;
} fitted;

typedef const char *const *arguments;

static int CPL_STDCALL goes_on(double fraction, const char *text, void *user)
{
    (void)fraction, (void)text;
    return !atomic_load(&((call *)user)->cancelled);
}

static bool core_goes_on(double fraction, void *user) { return goes_on(fraction, "", user); }

static void keep_notice(cota_notice kind, const char *text, void *user)
{
    call *c = user;
    if (kind == COTA_NOTICE_WARNING)
        c->warnings = CSLAddString(c->warnings, text);
}

static void CPL_STDCALL keep_gdal_warning(CPLErr kind, CPLErrorNum number, const char *text)
{
    (void)number;
    if (kind == CE_Warning)
        keep_notice(COTA_NOTICE_WARNING, text, CPLGetErrorHandlerUserData());
}

/* Every call starts with enter() and ends with leave(). */
static cota_context enter(call *c)
{
    CPLPushErrorHandlerEx(keep_gdal_warning, c);
    return (cota_context){cota_configured_threads(), core_goes_on, keep_notice, c};
}

static cota_status leave(call *c, cota_status status, const char *failure)
{
    if (status != COTA_OK) {
        CPLFree(c->text);
        c->text = CPLStrdup(failure);
    }
    CPLPopErrorHandler();
    return status;
}

static cota_options *parse(call *c, cota_command command, arguments args)
{
    cota_options *options = cota_options_new(command, args);
    if (options) {
        cota_options_set_progress(options, goes_on, c);
        cota_options_set_notice_handler(options, keep_notice, c);
    }
    return options;
}

/* All the operands are sources. End the job and free the options after a failure too. */
static cota_status begin(call *c, cota_command command, arguments args, fitted *out)
{
    if (!(out->options = parse(c, command, args)))
        return cota_fail(&out->job.ctx, COTA_ERROR_USAGE, "%s", CPLGetLastErrorMsg());
    char **paths = out->options->operands;
    if (!paths)
        return cota_fail(&out->job.ctx, COTA_ERROR_USAGE, "no source was named.");
    return cota_job_begin(&out->job, out->options,
                          (cota_job_input){paths[0], paths + 1, CSLCount(paths) - 1}, NULL);
}

static void end(fitted *f)
{
    cota_job_end(&f->job);
    cota_options_free(f->options);
}

/* Makes `view` the fitted job under the options of `asked`. It owns nothing, and is not ended. */
static void borrow(const fitted *f, const fitted *asked, cota_job *view)
{
    *view = f->job;
    view->options = asked->job.options;
    view->ctx = asked->job.ctx;
    view->ctx.user = view;
}

COTA_API const char *cota_py_start(void)
{
    GDALAllRegister();
    return COTA_VERSION;
}

COTA_API void cota_py_free_call(call *c)
{
    CSLDestroy(c->warnings);
    CPLFree(c->text);
}

/* Writes the points as CSV, with every digit. A NaN is an empty cell. */
COTA_API cota_status cota_py_write_points(call *c, const char *path, const cota_point *points,
                                          size_t count)
{
    enum { ROWS_BETWEEN_CHECKS = 1 << 16 };
    cota_context ctx = enter(c);
    cota_text_file *file = NULL;
    cota_status status = cota_text_file_begin(&ctx, &(cota_target){.path = path}, &file);
    if (status == COTA_OK)
        cota_text_file_print(file, "x,y,z\n");
    for (size_t i = 0; status == COTA_OK && i < count; i++) {
        const double cells[] = {points[i].x, points[i].y, points[i].z};
        for (int k = 0; k < 3; k++) {
            char text[32] = "";
            if (!isnan(cells[k]))
                cota_format_number(text, cells[k]);
            cota_text_file_write(file, text, strlen(text));
            cota_text_file_write(file, k < 2 ? "," : "\n", 1);
        }
        if (i % ROWS_BETWEEN_CHECKS == 0)
            status = cota_progress(&ctx, (double)i / (double)count);
    }
    return leave(c, cota_text_file_end(&ctx, file, status), ctx.message);
}

/* Runs a whole command, named as it is typed: "cota volume". */
COTA_API cota_status cota_py_run(call *c, const char *program, arguments args)
{
    enter(c);
    cota_command command;
    const cota_command_info *info;
    for (size_t i = 0;
         (info = cota_command_at(i, &command)) && strcmp(info->program, program) != 0;)
        i++;
    if (!info)
        return leave(c, COTA_ERROR_USAGE, CPLSPrintf("there is no command `%s`.", program));
    cota_options *options = parse(c, command, args);
    cota_status status = options ? cota_run(options, &c->text) : COTA_ERROR_USAGE;
    cota_options_free(options);
    return leave(c, status, CPLGetLastErrorMsg());
}

/* Reports the CRS as WKT. Free `out` after a failure too. */
COTA_API cota_status cota_py_fit(call *c, arguments args, fitted **out)
{
    enter(c);
    fitted *f = *out = CPLCalloc(1, sizeof *f);
    cota_status status = begin(c, COTA_COMMAND_SAMPLE, args, f);
    if (status == COTA_OK)
        status = cota_job_fit(&f->job);
    if (status == COTA_OK) {
        f->job.fit.surface->may_round = false; /* the arrays hold doubles */
        if (f->job.output.srs)
            OSRExportToWktEx(f->job.output.srs, &c->text, (const char *[]){"FORMAT=WKT2", NULL});
    }
    return leave(c, status, f->job.ctx.message);
}

COTA_API void cota_py_free(fitted *f)
{
    if (f)
        end(f);
    CPLFree(f);
}

COTA_API bool cota_py_fact(const fitted *f, size_t index, const char **name, const char **value)
{
    return cota_surface_fact(f->job.fit.surface, index, name, value);
}

/* As cota_job_sample(), on all cores. It overwrites the places. */
COTA_API cota_status cota_py_sample(call *c, const fitted *f, cota_xy *places, size_t count,
                                    cota_sample *samples)
{
    cota_context ctx = enter(c);
    const cota_job *job = &f->job;
    for (cota_xy *p = places; p < places + count; p++)
        p->x = !job->output.clip || cota_region_holds(job->output.clip, p->x, p->y)
                   ? cota_frame_x(&job->frame, p->x)
                   : NAN;
    cota_status status = cota_surface_sample_many(&ctx, job->fit.surface, places, count, samples);
    for (size_t i = 0; status == COTA_OK && i < count; i++)
        samples[i].dzdx *= job->frame.x_scale;
    return leave(c, status, ctx.message);
}

/* The raster that `cota grid` would write. */
COTA_API cota_status cota_py_window(call *c, const fitted *f, arguments args, cota_window *out)
{
    enter(c);
    fitted asked = {0};
    cota_job view;
    cota_raster_plan plan = {0};
    cota_status status = begin(c, COTA_COMMAND_GRID, args, &asked);
    borrow(f, &asked, &view);
    if (status == COTA_OK)
        status = cota_job_raster(&view, COTA_MAX_CELLS, &plan);
    *out = plan.grid;
    end(&asked);
    return leave(c, status, view.ctx.message);
}

COTA_API cota_status cota_py_fill(call *c, const fitted *f, const cota_window *window, double *z)
{
    cota_context ctx = enter(c);
    return leave(c, cota_job_fill(&f->job, &ctx, window, false, z), ctx.message);
}

/* The lines that `cota contour` would write. Free `out` after a failure too. */
COTA_API cota_status cota_py_contours(call *c, const fitted *f, arguments args, cota_plan **out)
{
    enter(c);
    *out = CPLCalloc(1, sizeof **out);
    fitted asked = {0};
    cota_job view;
    cota_status status = begin(c, COTA_COMMAND_CONTOUR, args, &asked);
    borrow(f, &asked, &view);
    if (status == COTA_OK)
        status = cota_job_check_contours(&view);
    if (status == COTA_OK)
        status = cota_job_contours(&view, false, false, *out);
    end(&asked);
    return leave(c, status, view.ctx.message);
}

typedef struct {
    const cota_xy *xy;
    size_t count;
    double level;
    bool is_index, depression;
} line_view;

/* The lines by position from 0; false past the last. */
COTA_API bool cota_py_line(const cota_plan *plan, size_t index, line_view *out)
{
    const cota_contours *contours = &plan->contours;
    if (index >= contours->line_count)
        return false;
    const cota_contour_line *line = &contours->lines[index];
    *out =
        (line_view){contours->xy + line->path.start, line->path.count,
                    contours->levels[line->level], plan->is_index[line->level], line->depression};
    return true;
}

COTA_API void cota_py_free_contours(cota_plan *plan)
{
    if (plan)
        cota_plan_free(plan);
    CPLFree(plan);
}
