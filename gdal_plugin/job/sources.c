#include "gdal_plugin/job/sources.h"

#include "core/base/platform_system.h"
#include "core/base/text.h"
#include "drivers/read/kind.h"

#include <cpl_string.h>

#define SOURCES_KEY "COTA_SOURCES"
enum { NAMED_SOURCES = 20 };

const char *cota_job_source_at(const cota_job *job, int index)
{
    return index == 0 ? job->input.path : job->input.more_paths[index - 1];
}

char **cota_job_name_sources(const cota_job *job, char **metadata)
{
    char names[4096] = "";
    for (int i = 0; i <= job->input.more_count && i < NAMED_SOURCES; i++)
        cota_text_append(names, sizeof names, "%s%s", i ? "|" : "",
                         CPLGetFilename(cota_job_source_at(job, i)));
    return job->input.more_count ? CSLSetNameValue(metadata, SOURCES_KEY, names) : metadata;
}

static bool names_a_source(const cota_job *job, const char *names)
{
    for (int i = 0; names && i <= job->input.more_count; i++) {
        const char *name = CPLGetFilename(cota_job_source_at(job, i));
        if (cota_text_choice(name, strlen(name), names) >= 0)
            return true;
    }
    return false;
}

static const char *extension_of(const char *path)
{
    const char *dot = strrchr(CPLGetFilename(path), '.');
    return dot ? dot + 1 : "";
}

static bool looks_like_a_source(const cota_job *job)
{
    for (int i = 0; i <= job->input.more_count; i++)
        if (EQUAL(extension_of(cota_job_source_at(job, i)), extension_of(job->output.path)))
            return true;
    return false;
}

/* What the file at the target shows of its origin. */
typedef struct {
    bool is_earlier_run; /* it names one of these sources */
    bool is_own_form;    /* Cota writes such files, and they have no room for the names */
    bool is_points;
} origin;

static bool has_field(OGRLayerH layer, const char *name)
{
    return name && OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), name) >= 0;
}

static bool has_own_fields(OGRLayerH layer)
{
    bool is_tin = OGR_FD_GetFieldCount(OGR_L_GetLayerDefn(layer)) == 1 && has_field(layer, "ID") &&
                  OGR_GT_Flatten(OGR_L_GetGeomType(layer)) == wkbPolygon;
    return is_tin || has_field(layer, "is_index") ||
           (has_field(layer, "elev_min") && has_field(layer, "elev_max")) ||
           (has_field(layer, "code") && has_field(layer, "use"));
}

static void inspect_dataset(const cota_job *job, GDALDatasetH dataset, origin *found)
{
    found->is_earlier_run = names_a_source(job, GDALGetMetadataItem(dataset, SOURCES_KEY, NULL));
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset, i);
        found->is_earlier_run |= names_a_source(job, GDALGetMetadataItem(layer, SOURCES_KEY, NULL));
        found->is_own_form |=
            has_own_fields(layer) && !has_field(layer, job->options->source.zfield);
    }
    OGRLayerH only =
        GDALDatasetGetLayerCount(dataset) == 1 ? GDALDatasetGetLayer(dataset, 0) : NULL;
    found->is_points = only && OGR_GT_Flatten(OGR_L_GetGeomType(only)) == wkbPoint &&
                       !has_field(only, "angle") && OGR_L_GetFeatureCount(only, TRUE) >= 3;
}

static bool starts_as_own_text(const char *head)
{
    return STARTS_WITH(head, "x,y,z,dzdx,dzdy") || STARTS_WITH(head, "line,station,") ||
           STARTS_WITH(head, "999\nCota\n") || strstr(head, "<Application name=\"Cota\"");
}

static bool is_table_of_points(const char *path, const cota_source_options *options)
{
    cota_context quiet = {0};
    cota_source source;
    bool is_read = cota_source_read(&quiet, path, NULL, options, &source) == COTA_OK;
    cota_source_free(&source);
    /* A DEM may be written as x, y and z too. */
    GDALDatasetH lattice = is_read ? GDALOpenEx(path, GDAL_OF_RASTER, NULL, NULL, NULL) : NULL;
    if (lattice)
        GDALClose(lattice);
    return is_read && !lattice;
}

static origin inspect(const cota_job *job)
{
    const char *path = job->output.path;
    cota_context quiet = {0};
    cota_input input;
    origin found = {0};
    CPLPushErrorHandler(CPLQuietErrorHandler);
    (void)cota_input_open(&quiet, path, &input);
    cota_source_kind kind = cota_kind_of(path, &input);
    found.is_own_form = starts_as_own_text(input.head);
    found.is_earlier_run = found.is_own_form && kind == COTA_KIND_TEXT;
    cota_input_close(&input);
    GDALDatasetH dataset = kind == COTA_KIND_OTHER ? GDALOpenEx(path, 0, NULL, NULL, NULL) : NULL;
    if (dataset) {
        inspect_dataset(job, dataset, &found);
        GDALClose(dataset);
    } else if (!found.is_own_form && job->input.more_count == 0) {
        found.is_points =
            kind == COTA_KIND_LAS ||
            (kind == COTA_KIND_TEXT && is_table_of_points(path, &job->options->source));
    }
    CPLPopErrorHandler();
    CPLErrorReset();
    return found;
}

static bool is_never_a_source(const char *path)
{
    const char *extension = extension_of(path);
    return cota_text_choice(extension, strlen(extension), "pdf|svg|png|2dm|cota") >= 0;
}

/* With one source, -overwrite is trusted unless the target is a like file of points. With several,
 * the target must show that Cota made it. */
static bool may_be_source(const cota_job *job)
{
    bool is_alike = looks_like_a_source(job);
    if (job->input.more_count == 0)
        return is_alike && job->options->output.overwrite && !job->options->output.update &&
               !(job->options->gdal_rules & COTA_GDAL_MANNERS) && inspect(job).is_points;
    if (job->options->output.update && job->options->output.layer)
        return false; /* -nln shows that a layer is to be added */
    origin found = inspect(job);
    return !found.is_earlier_run && (is_alike || !found.is_own_form);
}

cota_status cota_job_check_sources(cota_job *job)
{
    VSIStatBufL info;
    const char *target = job->output.path;
    cota_command command = job->options->command;
    if (!target || !job->input.path || job->options->job_names ||
        command == COTA_COMMAND_TILE_PLAN || command == COTA_COMMAND_TILE_MERGE ||
        VSIStatL(target, &info) != 0 || (!VSI_ISREG(info.st_mode) && !VSI_ISDIR(info.st_mode)) ||
        (VSI_ISREG(info.st_mode) && info.st_size == 0) || is_never_a_source(target) ||
        !may_be_source(job))
        return COTA_OK;
    for (int i = 0; i <= job->input.more_count; i++)
        if (cota_same_file(cota_job_source_at(job, i), target))
            return COTA_OK; /* the check of the target refuses that, and says so */
    return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                     "%s exists and could be the last of the sources, so it is not replaced.\nName "
                     "the output after it; or, if it is the output, %s.",
                     target,
                     job->options->output.update ? "name its layer with -nln" : "remove it first");
}
