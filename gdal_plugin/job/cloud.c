#include "gdal_plugin/job/cloud.h"

#include "core/base/memory.h"
#include "gdal_plugin/job/units.h"

#include <string.h>

#define DEGREE_METRES 111195.0

cota_cloud cota_job_cloud(cota_job *job)
{
    const cota_source *source = &job->input.source;
    const cota_survey_data *survey = &source->survey;
    const char *label = job->options->output.a_srs;
    cota_context unheard = {0}; /* the placing reports a wrong CRS, and sets this one again */
    if (!job->output.srs && (!label || cota_crs_parse(&unheard, "", label, &job->output.srs)))
        job->output.srs = source->srs ? OSRClone(source->srs) : NULL;
    cota_units units = cota_job_units(job);
    double plan = units.plan.metres > 0 ? units.plan.metres : units.height.metres;
    plan = plan > 0 && !cota_job_is_lonlat(job) ? plan : 1;
    cota_cloud cloud = {survey->points, survey->count, plan, plan,
                        plan * units.z_scale * (units.is_depth ? -1 : 1)};
    if (cota_job_is_lonlat(job) && survey->count) {
        cota_box box = cota_box_of(survey->points, survey->count);
        cloud.y_metres = DEGREE_METRES;
        cloud.x_metres = DEGREE_METRES * cos((box.ymin + box.ymax) / 2 * COTA_PI / 180);
    }
    return cloud;
}

/* Marks the points that the filter is to see, and counts them. */
static size_t choose_points(const cota_survey_data *survey, bool trusts_files, bool *is_seen)
{
    size_t count = 0;
    for (size_t file = 0, start = 0; start < survey->count; file++) {
        size_t end = survey->file_ends ? survey->file_ends[file] : survey->count;
        bool is_trusted =
            trusts_files && memchr(survey->classes + start, COTA_CLASS_GROUND, end - start);
        for (; start < end; start++) {
            uint8_t code = survey->classes[start];
            is_seen[start] =
                !is_trusted && code != COTA_CLASS_LOW_NOISE && code != COTA_CLASS_HIGH_NOISE;
            count += is_seen[start];
        }
    }
    return count;
}

/* The files are filtered together, so that a roof across two of them is one roof. */
static cota_status filter_points(cota_job *job, const bool *is_seen, size_t count)
{
    cota_survey_data *survey = &job->input.source.survey;
    cota_cloud cloud = cota_job_cloud(job);
    cota_point *some = count < survey->count ? cota_alloc(count, sizeof *some) : NULL;
    uint8_t *found = cota_alloc(count, 1);
    for (size_t i = 0, k = 0; some && i < survey->count; i++)
        if (is_seen[i])
            some[k++] = survey->points[i];
    cloud.points = some ? some : survey->points;
    cloud.count = count;
    double largest =
        job->options->source.largest_building * (cota_job_is_lonlat(job) ? 1 : cloud.x_metres);
    cota_status status = found && (some || count == survey->count)
                             ? cota_ground_classify(&job->ctx, &cloud, largest, found)
                             : cota_fail_memory(&job->ctx, "the ground filter");
    size_t ground = 0;
    for (size_t i = 0, k = 0; status == COTA_OK && i < survey->count; k += is_seen[i++])
        if (is_seen[i] && survey->classes[i] <= COTA_CLASS_GROUND) {
            survey->classes[i] = found[k];
            ground += found[k] == COTA_CLASS_GROUND;
        }
    free(some);
    free(found);
    if (status == COTA_OK)
        cota_inform(&job->ctx, "ground: %zu of %zu points", ground, count);
    else if (status != COTA_CANCELLED)
        cota_prefix_message(&job->ctx, job->input.path);
    return status;
}

cota_status cota_job_classify(cota_job *job, bool trusts_files)
{
    cota_survey_data *survey = &job->input.source.survey;
    cota_stage(&job->ctx, "ground");
    if (!survey->classes)
        survey->classes = cota_alloc_zero(survey->count, 1);
    bool *is_seen = survey->classes ? cota_alloc_zero(survey->count, sizeof *is_seen) : NULL;
    if (!is_seen)
        return cota_fail_memory(&job->ctx, "the ground filter");
    size_t count = choose_points(survey, trusts_files, is_seen);
    cota_status status = count ? filter_points(job, is_seen, count) : COTA_OK;
    free(is_seen);
    return status;
}
