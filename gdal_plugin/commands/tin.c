#include "core/earthworks/simplify.h"
#include "drivers/write/vector_file.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/triangles.h"

#include <cpl_string.h>

typedef enum { FORMAT_POLYGONS, FORMAT_LANDXML, FORMAT_2DM, FORMAT_DXF } tin_format;

static tin_format format_of(const cota_target *target)
{
    const char *dot = strrchr(target->path, '.');
    const char *name = target->format ? target->format : dot ? dot + 1 : "";
    if (EQUAL(name, "LandXML") || EQUAL(name, "xml"))
        return FORMAT_LANDXML;
    return EQUAL(name, "2DM") ? FORMAT_2DM : EQUAL(name, "DXF") ? FORMAT_DXF : FORMAT_POLYGONS;
}

static cota_status check_request(cota_job *job, const cota_target *target, const char *layer)
{
    if (job->fit.params.method->site != COTA_SITE_MESH)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "the method %s has no triangulation.\nLeave out -alg.",
                         job->fit.params.method->name);
    if (format_of(target) == FORMAT_POLYGONS)
        return cota_vector_file_check(&job->ctx, target, (const char *[]){layer, NULL});
    if (target->update)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: a file of this format cannot be added to.\nLeave out -update.",
                         target->path);
    return cota_target_check(&job->ctx, target);
}

static cota_status write_tin(cota_job *job, const cota_tin *tin, const char *layer)
{
    cota_context *ctx = &job->ctx;
    cota_target target = cota_job_target(job, job->output.path);
    const cota_source *source = &job->input.source;
    bool is_moved =
        job->options->source.t_srs || job->options->source.s_srs || job->options->output.a_srs;
    cota_tin_label label = {layer, job->output.srs, source->z_unit,
                            is_moved && job->output.srs ? "" : source->length_unit};
    if (tin->face_count == 0)
        return cota_fail(
            ctx, COTA_ERROR_DATA,
            "%s: no triangle lies inside -clipdst.\nCheck that it is in the output's CRS.",
            job->input.path);
    switch (format_of(&target)) {
    case FORMAT_LANDXML:
        return cota_tin_write_landxml(ctx, tin, &label, &target);
    case FORMAT_2DM:
        return cota_tin_write_2dm(ctx, tin, &label, &target);
    case FORMAT_DXF:
        return cota_tin_write_dxf(ctx, tin, &label, &target);
    default:
        return cota_tin_write_polygons(ctx, tin, &label, &target,
                                       job->output.wants_result ? &job->output.result : NULL);
    }
}

cota_status cota_run_tin(cota_job *job)
{
    const char *layer = job->options->output.layer ? job->options->output.layer : "tin";
    cota_target target = cota_job_target(job, job->output.path);
    COTA_TRY(check_request(job, &target, layer));
    COTA_TRY(cota_job_read(job));
    if (format_of(&target) == FORMAT_LANDXML && cota_job_is_lonlat(job))
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "%s: LandXML holds northings and eastings, not degrees.\nProject the "
                         "points with -t_srs.",
                         job->input.path);
    COTA_TRY(cota_job_fit(job));
    if (!job->fit.surface->mesh)
        return cota_fail(&job->ctx, COTA_ERROR_USAGE,
                         "a surface that goes on past its hull has no triangulation.\nLeave "
                         "extrapolate out of -alg.");
    cota_tin_source source = cota_job_tin(job);
    cota_site *light = NULL;
    if (!isnan(job->options->earthworks.simplify)) {
        const cota_site *full = job->fit.surface->site;
        /* The edges of given faces and of a remodelled ground are fixed too, but are no lines. */
        bool keeps_soft = !full->has_faces && !cota_options_has(job->options, "paste|pad");
        cota_stage(&job->ctx, "simplify");
        COTA_TRY(cota_site_simplify(&job->ctx, full, job->options->earthworks.simplify, keeps_soft,
                                    &light));
        cota_inform(&job->ctx, "-simplify keeps %zu of %zu points", light->count, full->count);
        source.mesh = light->mesh;
    }
    cota_stage(&job->ctx, "write");
    cota_tin tin;
    cota_status status = cota_tin_build(&job->ctx, &source, &tin);
    if (status == COTA_OK)
        status = write_tin(job, &tin, layer);
    cota_tin_free(&tin);
    cota_site_free(light);
    return status;
}
