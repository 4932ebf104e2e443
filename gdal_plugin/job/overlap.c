/* Warns where two of a job's sources give the same ground different heights. */
#include "core/earthworks/conflict.h"
#include "gdal_plugin/job/coverage.h"

enum { MOST_WARNINGS = 5 };

static cota_status compare_files(cota_job *job, const size_t files[2], int *warned)
{
    const cota_source *source = &job->input.source;
    const cota_point *points[2];
    size_t counts[2];
    for (int i = 0; i < 2; i++) {
        size_t first = files[i] ? source->survey.file_ends[files[i] - 1] : 0;
        if (!(counts[i] = source->survey.file_ends[files[i]] - first))
            return COTA_OK;
        points[i] = source->survey.points + first;
    }
    cota_conflict found;
    COTA_TRY(cota_surveys_compare(&job->ctx, points, counts, cota_job_slight_height(job), &found));
    if (!found.is_offset && !found.has_patch)
        return cota_poll(&job->ctx);
    char place[96] = "throughout";
    if (!found.is_offset)
        cota_format(place, sizeof place, "at (%.12g, %.12g)", found.at.x / job->frame.x_scale,
                    found.at.y);
    cota_warn(&job->ctx,
              "%s and %s overlap at different heights: the second lies %.3g %s %s. The surface "
              "mixes them.\n%s",
              source->parts[files[0]].path, source->parts[files[1]].path, fabs(found.rise),
              found.rise > 0 ? "higher" : "lower", place,
              found.is_offset ? "Check that their heights have one datum and one unit."
                              : "If they are of two dates, name only one, or give the later one "
                                "with -paste, or measure the change "
                                "with `cota volume -base`.");
    ++*warned;
    return COTA_OK;
}

cota_status cota_step_overlap(cota_job *job)
{
    const cota_source *source = &job->input.source;
    if (job->fit.params.method->flags & COTA_METHOD_TALLY)
        return COTA_OK;
    int warned = 0;
    for (size_t b = 1; b < source->part_count; b++)
        for (size_t a = 0; a < b && warned < MOST_WARNINGS; a++)
            if (cota_box_meets(&source->parts[a].box, &source->parts[b].box))
                COTA_TRY(compare_files(job, (size_t[]){a, b}, &warned));
    return COTA_OK;
}
