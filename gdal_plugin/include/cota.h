/* Cota's jobs: files or GDAL datasets in, files out, in the manner of GDALGrid().
 *
 *     GDALAllRegister();
 *     const char *args[] = {"-alg", "akima", "-tr", "0.5", "0.5", NULL};
 *     cota_options *options = cota_options_new(COTA_COMMAND_GRID, args);
 *     GDALDatasetH dem = options ? cota_grid("dem.tif", "survey.csv", options, NULL) : NULL;
 *     cota_options_free(options);
 *
 * Arguments are those of the command line (docs/reference/commands.md). Failures and warnings go
 * through CPLError(). A job that fails or is cancelled leaves any previous output as it was.
 * Options are only read by a job, so threads may share them. GDAL_NUM_THREADS sets the threads.
 */
#ifndef COTA_H
#define COTA_H

#include "cota_core.h"

#include <gdal.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum cota_command {
    COTA_COMMAND_GRID,
    COTA_COMMAND_CONTOUR,
    COTA_COMMAND_SAMPLE,
    COTA_COMMAND_TIN,
    COTA_COMMAND_INFO,
    COTA_COMMAND_VALIDATE,
    COTA_COMMAND_MAP,
    COTA_COMMAND_METHODS,
    COTA_COMMAND_TILE_PLAN,
    COTA_COMMAND_TILE_RUN,
    COTA_COMMAND_TILE_MERGE,
    COTA_COMMAND_GDAL_GRID,    /* grid, with the defaults of gdal_grid */
    COTA_COMMAND_GDAL_CONTOUR, /* contour, with the defaults of gdal_contour */
    COTA_COMMAND_DRIVER,       /* the options of a connection string; it cannot be run */
    COTA_COMMAND_LINES,
    COTA_COMMAND_VOLUME,
    COTA_COMMAND_PROFILE,
    COTA_COMMAND_GROUND,
    COTA_COMMAND_GRADE
} cota_command;

typedef struct cota_options cota_options;

/* `args` ends with NULL, and may be NULL. Gives NULL on wrong usage. */
COTA_API cota_options *cota_options_new(cota_command command, const char *const *args);
COTA_API void cota_options_free(cota_options *options);

/* `progress` runs on the calling thread, and cancels the job by returning FALSE. */
COTA_API void cota_options_set_progress(cota_options *options, GDALProgressFunc progress,
                                        void *user);

/* Takes the warnings, and the notes on what was chosen, in place of CPLError() and CPLDebug(). */
typedef void (*cota_notice_handler)(cota_notice kind, const char *text, void *user);
COTA_API void cota_options_set_notice_handler(cota_options *options, cota_notice_handler handler,
                                              void *user);

/* Runs any command on the files named among its arguments. If `report` is not NULL it receives
 * the text of info, validate, volume, profile, grade or methods, or NULL; release it with
 * CPLFree(). */
COTA_API cota_status cota_run(const cota_options *options, char **report);

/* These give the finished output, open for reading, for the caller to GDALClose(); NULL on
 * failure. `status` may be NULL. With -of MEM or -f Memory, `destination` may be "". */
COTA_API GDALDatasetH cota_grid(const char *destination, const char *source,
                                const cota_options *options, cota_status *status);
COTA_API GDALDatasetH cota_contour(const char *destination, const char *source,
                                   const cota_options *options, cota_status *status);

/* The same from an open dataset, which stays the caller's. */
COTA_API GDALDatasetH cota_grid_dataset(const char *destination, GDALDatasetH source,
                                        const cota_options *options, cota_status *status);
COTA_API GDALDatasetH cota_contour_dataset(const char *destination, GDALDatasetH source,
                                           const cota_options *options, cota_status *status);

#ifdef __cplusplus
}
#endif

#endif
