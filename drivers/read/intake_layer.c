/* What holds for a whole layer: its CRS, the unit of its plan, and the filters. */
#include "core/base/geometry.h"
#include "drivers/dxf/drawing.h"
#include "drivers/read/intake_place.h"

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

/* Only between two coordinate systems are x and y moved, so all others must share a unit. */
static cota_status check_shared_plan(cota_intake *intake, cota_unit own)
{
    const cota_source *first = intake->first;
    if (!first || (intake->has_own_srs && first->srs))
        return COTA_OK;
    cota_unit wanted = first->original_srs ? cota_unit_of_crs(first->original_srs)
                                           : cota_unit_named(first->length_unit);
    if (!own.name || !wanted.name || cota_like_unit(own.metres, wanted.metres))
        return COTA_OK;
    return cota_fail(intake->ctx, COTA_ERROR_DATA,
                     "its unit of x and y is the %s, and that of the survey the %s.\nExport both "
                     "in one unit, or each with its CRS.",
                     own.name, wanted.name);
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
    COTA_TRY(check_shared_plan(intake, cota_unit_of_crs(own)));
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

void cota_intake_names_axes(cota_intake *intake)
{
    intake->swaps_axes = cota_crs_has_x_along_meridian(intake->layer_srs);
}

cota_status cota_intake_move(cota_intake *intake, cota_point *points, size_t count)
{
    for (size_t i = 0; intake->swaps_axes && i < count; i++)
        points[i] = (cota_point){points[i].y, points[i].x, points[i].z};
    return cota_crs_move(intake->ctx, intake->mover, points, count);
}

/* -s_srs overrules the file, and so also the same word about its heights. */
static cota_status settle_clash(cota_intake *intake, cota_unit stated, cota_unit of_crs)
{
    const char *crs = cota_crs_name(intake->layer_srs);
    if (!intake->options->s_srs)
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "it gives the %s as its unit of x and y, but that of its CRS, %s, is the "
                         "%s.\nGive the true CRS with -s_srs, or -s_srs none to keep the %s.",
                         stated.name, crs, of_crs.name, stated.name);
    bool follows = EQUAL(intake->layer_unit, stated.name);
    cota_warn(intake->ctx,
              "%s: it gives the %s as its unit, but %s taken in the %s of -s_srs.\nIf the file "
              "is right, give a CRS in its unit.",
              intake->path, stated.name, follows ? "x, y and z are" : "x and y are", of_crs.name);
    if (follows)
        cota_intake_forget_unit(intake);
    return COTA_OK;
}

cota_status cota_intake_length_unit(cota_intake *intake, const char *unit)
{
    cota_unit stated = cota_unit_named(unit);
    cota_unit of_crs = cota_unit_of_crs(intake->has_own_srs ? intake->layer_srs : NULL);
    if (!stated.name)
        return COTA_OK;
    if (of_crs.name && !cota_like_unit(stated.metres, of_crs.metres))
        return settle_clash(intake, stated, of_crs);
    cota_format(intake->source->length_unit, sizeof intake->source->length_unit, "%s", unit);
    return check_shared_plan(intake, stated);
}

/* CAD programs start a drawing in inches or in millimetres, and few surveyors change that. A
 * drawing also has but one unit, so it cannot say that its heights are not those of the survey. */
cota_status cota_intake_drawing_unit(cota_intake *intake, const char *unit)
{
    if (!unit || (cota_drawing_unit_is_default(unit) && (intake->first || intake->has_own_srs)))
        return COTA_OK;
    if (EQUAL(unit, "inch")) {
        cota_inform(intake->ctx,
                    "%s: its header says inches, as that of a new drawing does, so its unit is "
                    "taken as unknown",
                    intake->path);
        return COTA_OK;
    }
    if (cota_drawing_unit_is_default(unit))
        cota_warn(intake->ctx,
                  "%s: its header says millimetres, but so does that of a new drawing.\nIf it is "
                  "in metres, say so with -s_srs.",
                  intake->path);
    const char *others = intake->first ? intake->first->original_unit : "";
    if (!intake->first && !*intake->layer_unit && !intake->options->zfield)
        cota_intake_unit(intake, unit);
    COTA_TRY(cota_intake_length_unit(intake, unit));
    if (*others && !*intake->layer_unit && intake->purpose != COTA_READ_PLACES &&
        !cota_like_unit(cota_unit_metres(unit), cota_unit_metres(others)))
        cota_warn(intake->ctx,
                  "%s: its unit is the %s, but its heights are taken in the %s like the survey's."
                  "\nCheck that they agree.",
                  intake->path, unit, others);
    return COTA_OK;
}

cota_status cota_intake_recorded_units(cota_intake *intake, GDALMajorObjectH object)
{
    if (intake->options->gdal_grid_rules)
        return COTA_OK;
    if (!*intake->layer_unit && !intake->options->zfield)
        cota_intake_unit(intake, GDALGetMetadataItem(object, "COTA_HEIGHT_UNIT", NULL));
    /* A CRS came later, and says more. */
    return cota_intake_length_unit(
        intake, intake->has_own_srs ? NULL : GDALGetMetadataItem(object, "COTA_PLAN_UNIT", NULL));
}
