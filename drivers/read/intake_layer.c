/* What holds for a whole layer: its CRS and the filters. */
#include "core/base/geometry.h"
#include "drivers/read/intake.h"

#include <cpl_string.h>

/* The first layer with a CRS decides that of the source. */
static cota_status adopt_srs(cota_intake *intake, OGRSpatialReferenceH srs)
{
    cota_source *source = intake->source;
    OGRSpatialReferenceH target = NULL;
    if (intake->options->t_srs && !intake->target_srs) {
        COTA_TRY(cota_crs_parse(intake->ctx, "-t_srs", intake->options->t_srs, &target));
        if (!srs) {
            OSRRelease(target);
            return cota_fail(
                intake->ctx, COTA_ERROR_USAGE,
                "it has no CRS, so it cannot be moved into -t_srs.\n%s",
                intake->options->is_one_of_several
                    ? "Name first a source that has one, or give that of all with -s_srs."
                    : "Give its CRS "
                      "with -s_srs, or use -a_srs to label the output without moving it.");
        }
    }
    source->original_srs = cota_crs_copy(srs);
    source->srs = cota_crs_copy(intake->target_srs ? intake->target_srs : target ? target : srs);
    if (source->srs)
        source->lonlat = OSRIsGeographic(source->srs);
    if (target)
        OSRRelease(target);
    return COTA_OK;
}

static cota_status set_filters(cota_intake *intake, OGRSpatialReferenceH srs)
{
    const cota_source_options *options = intake->options;
    const double *spat = options->spat;
    bool has_spat = !isnan(spat[0]);
    intake->window = (cota_box){-INFINITY, -INFINITY, INFINITY, INFINITY};
    if (has_spat)
        intake->window = (cota_box){cota_min(spat[0], spat[2]), cota_min(spat[1], spat[3]),
                                    cota_max(spat[0], spat[2]), cota_max(spat[1], spat[3])};
    intake->nodata = options->snodata;
    intake->filters = has_spat || options->clipsrc.spec || !isnan(intake->nodata);
    if (options->is_one_of_several && intake->first && intake->first->original_srs &&
        (has_spat || options->clipsrc.spec)) {
        COTA_TRY(cota_crs_mover_new(intake->ctx, srs, intake->first->original_srs,
                                    &intake->filter_mover));
        srs = intake->first->original_srs;
    }
    if (!options->clipsrc.spec)
        return COTA_OK;
    if (EQUAL(options->clipsrc.spec, "spat_extent"))
        return has_spat ? COTA_OK
                        : cota_fail(intake->ctx, COTA_ERROR_USAGE,
                                    "-clipsrc spat_extent needs -spat XMIN YMIN XMAX YMAX.");
    COTA_TRY(cota_region_open(intake->ctx, "-clipsrc", &options->clipsrc, srs, &intake->clip));
    cota_intake_files(intake, cota_region_files(intake->clip));
    return COTA_OK;
}

void cota_intake_end_layer(cota_intake *intake)
{
    cota_intake_end_heights(intake);
    cota_crs_mover_report(intake->ctx, intake->mover, intake->path);
    cota_crs_mover_free(intake->mover);
    cota_crs_mover_free(intake->filter_mover);
    if (intake->clip)
        cota_region_free(intake->clip);
    intake->mover = intake->filter_mover = NULL;
    intake->clip = NULL;
    if (intake->layer_srs)
        OSRRelease(intake->layer_srs);
    intake->layer_srs = NULL;
}

static cota_status begin_layer(cota_intake *intake, OGRSpatialReferenceH own)
{
    cota_source *source = intake->source;
    OGRSpatialReferenceH srs = own || !intake->first ? own : intake->first->original_srs;
    source->notes.has_own_crs |= own != NULL;
    if (!source->original_srs && !source->srs)
        COTA_TRY(adopt_srs(intake, srs));
    if (!srs)
        srs = source->original_srs;
    intake->layer_srs = cota_crs_copy(srs);
    intake->has_own_srs = own != NULL;
    COTA_TRY(cota_crs_mover_new(intake->ctx, srs, source->srs, &intake->mover));
    return set_filters(intake, srs);
}

cota_status cota_intake_place_layer(cota_intake *intake, const char *name, OGRSpatialReferenceH srs)
{
    COTA_TRY(cota_intake_flush(intake));
    cota_intake_end_layer(intake);
    cota_source_notes *notes = &intake->source->notes;
    if (name && CSLFindStringCaseSensitive(notes->layers, name) < 0)
        notes->layers = CSLAddString(notes->layers, name);
    OGRSpatialReferenceH own = NULL;
    const char *given = intake->options->s_srs;
    if (!given)
        own = cota_crs_copy(srs);
    else if (!EQUAL(given, "none"))
        COTA_TRY(cota_crs_parse(intake->ctx, "-s_srs", given, &own));
    intake->swaps_axes = !given && intake->maps_axes && cota_crs_swaps_axes(srs);
    cota_status status = begin_layer(intake, own);
    if (own)
        OSRRelease(own);
    return status;
}

cota_status cota_intake_layer(cota_intake *intake, const char *name, OGRSpatialReferenceH srs)
{
    COTA_TRY(cota_intake_place_layer(intake, name, srs));
    return cota_intake_begin_heights(intake, false);
}

cota_status cota_intake_length_unit(cota_intake *intake, const char *unit)
{
    const cota_source *first = intake->first;
    cota_format(intake->source->length_unit, sizeof intake->source->length_unit, "%s",
                unit ? unit : "");
    if (!unit || !first || (intake->has_own_srs && first->srs))
        return COTA_OK;
    char *wanted = (char *)first->length_unit;
    double metres = first->original_srs && OSRIsProjected(first->original_srs) && !*wanted
                        ? OSRGetLinearUnits(first->original_srs, &wanted)
                        : cota_unit_metres(wanted);
    if (metres == 0 || fabs(cota_unit_metres(unit) / metres - 1) < 1e-3)
        return COTA_OK;
    return cota_fail(
        intake->ctx, COTA_ERROR_DATA,
        "its unit of x and y is the %s, and that of the survey the %s.\nExport both in "
        "one unit, or give each its CRS in a .prj file beside it.",
        unit, wanted);
}
