#include "gdal_plugin/job/units.h"

#include "drivers/crs/heights.h"

#include <math.h>

static cota_unit plan_unit(const cota_source *source, OGRSpatialReferenceH srs)
{
    cota_unit unit = cota_unit_of_crs(srs);
    return unit.name ? unit : cota_unit_named(source->length_unit);
}

/* A -z_multiply that turns the unit into the metre or a foot is a conversion. Any other stretches
 * the heights, and leaves their unit unknown. */
static cota_unit height_unit(const cota_source *source, double factor)
{
    static const char *const usual[] = {"metre", "foot"};
    double metres = cota_unit_metres(source->original_unit) / fabs(factor);
    for (int i = 0; !*source->z_unit && i < 2; i++)
        if (cota_like_unit(metres, cota_unit_metres(usual[i])))
            return cota_unit_named(usual[i]);
    return cota_unit_named(source->z_unit);
}

cota_units cota_job_units_with(const cota_job *job, const cota_source *other)
{
    const cota_source *own = &job->input.source;
    OGRSpatialReferenceH srs = job->output.srs;
    bool is_lonlat = srs ? OSRIsGeographic(srs) : own->lonlat;
    cota_unit plan = plan_unit(own, srs),
              height = height_unit(own, job->options->source.z_multiply);
    cota_height_system heights = cota_crs_heights(srs);
    if (!heights.is_stated && isnan(job->options->source.z_multiply))
        heights = own->notes.named_heights;
    if (other && !plan.name)
        plan = plan_unit(other, other->srs);
    if (other && !height.name)
        height = cota_unit_named(other->z_unit);
    if (other && !heights.is_stated)
        heights = cota_crs_heights(other->srs);
    /* "ft" beside a grid in US feet is that foot. */
    if (cota_like_unit(height.metres, plan.metres))
        height = plan;
    return cota_units_join(is_lonlat ? (cota_unit){0} : plan, height, is_lonlat, heights.is_depth);
}

cota_units cota_job_units(const cota_job *job) { return cota_job_units_with(job, NULL); }
