/* The unit and the datum of a source's heights, so that what the output says of them is true. */
#include "drivers/read/intake_place.h"

#include <cpl_string.h>
#include <math.h>

static bool changes_unit(const cota_source_options *options)
{
    return !isnan(options->z_multiply) && fabs(options->z_multiply) != 1;
}

static bool changes_heights(const cota_source_options *options)
{
    return !isnan(options->z_increase) || !isnan(options->z_multiply) || options->convert_heights;
}

/* The unit that all layers are brought to, before the options change their heights. */
static const char *common_unit(const cota_intake *intake)
{
    const cota_source *first = intake->first;
    const char *unit = !first                             ? ""
                       : changes_heights(intake->options) ? first->original_unit
                                                          : first->z_unit;
    return *unit ? unit : intake->source->original_unit;
}

static void set_layer_unit(cota_intake *intake, const char *unit)
{
    cota_source *source = intake->source;
    cota_format(intake->layer_unit, sizeof intake->layer_unit, "%s", unit);
    if (!intake->unit_is_settled)
        source->original_unit[0] = '\0';
    const char *common = *common_unit(intake) ? common_unit(intake) : unit;
    if (common != source->original_unit)
        cota_format(source->original_unit, sizeof source->original_unit, "%s", common);
    double from = cota_unit_metres(unit), to = cota_unit_metres(common);
    bool converts = from > 0 && to > 0 && from != to && !intake->options->gdal_grid_rules;
    intake->unit_factor = converts ? from / to : 0;
}

void cota_intake_unit(cota_intake *intake, const char *unit)
{
    const char *stated = intake->layer_unit;
    if (!unit || !*unit || (strstr(stated, "foot") && strstr(unit, "foot")) ||
        (*stated && cota_unit_metres(unit) == 0))
        return;
    if (*stated && !EQUAL(stated, unit))
        cota_warn(intake->ctx,
                  "%s: the unit of its heights is the %s, but that of its CRS is the %s. They are "
                  "taken in the %s.\nCheck that; -z_multiply converts them.",
                  intake->path, unit, stated, unit);
    set_layer_unit(intake, unit);
}

void cota_intake_forget_unit(cota_intake *intake)
{
    set_layer_unit(intake, cota_crs_heights(intake->layer_srs).unit);
}

static void check_datum(cota_intake *intake, const cota_height_system *own)
{
    const cota_source *first = intake->first ? intake->first : intake->source;
    cota_height_system other =
        cota_crs_heights(intake->first && !changes_heights(intake->options) ? first->srs : NULL);
    if (!other.is_stated)
        other = cota_source_heights(first);
    if (!other.is_stated || (!cota_datums_differ(own, &other) && own->is_depth == other.is_depth))
        return;
    intake->source->notes.mixes_datums = true;
    cota_format(intake->datum_clash, sizeof intake->datum_clash,
                "%s, and those before it are in %s", own->name, other.name);
}

void cota_intake_name_heights(cota_intake *intake, const cota_height_system *heights)
{
    if (!heights->is_stated || intake->has_own_srs || intake->options->s_srs)
        return;
    check_datum(intake, heights);
    intake->source->notes.named_heights = *heights;
}

static cota_status fail_unknown_heights(cota_intake *intake, OGRSpatialReferenceH srs)
{
    bool is_wgs84 = srs && OSRIsGeographic(srs) && EQUAL(cota_crs_name(srs), "WGS 84");
    return cota_fail(intake->ctx, COTA_ERROR_USAGE,
                     "-convert_heights: its CRS does not say what the heights are measured from.\n"
                     "Give one that does with -s_srs, such as %s.",
                     is_wgs84 ? "EPSG:4979 for ellipsoidal heights or EPSG:4326+5773 for EGM96"
                              : "its own code joined to a vertical one, as in EPSG:25830+5782");
}

/* A layer that does not state its heights is taken to have those of the first. */
static cota_status begin_conversion(cota_intake *intake, OGRSpatialReferenceH srs, bool is_stated)
{
    const cota_source *first = intake->first ? intake->first : intake->source;
    OGRSpatialReferenceH from = is_stated ? srs : first->original_srs;
    if (!cota_crs_heights(intake->source->srs).is_stated ||
        (!intake->options->t_srs && !intake->first))
        return cota_fail(intake->ctx, COTA_ERROR_USAGE,
                         "-convert_heights needs a -t_srs with a vertical part.\nJoin the two "
                         "codes, as in -t_srs EPSG:32630+5773.");
    if (!cota_crs_heights(from).is_stated)
        return fail_unknown_heights(intake, srs);
    if (!is_stated && intake->purpose == COTA_READ_SURVEY)
        cota_warn(
            intake->ctx,
            "%s: its CRS does not say what the heights are measured from, so they are "
            "converted from %s like the others.\nIf they are not that, give it a CRS that says so.",
            intake->path, cota_crs_heights(from).name);
    return cota_height_mover_new(intake->ctx, srs, from, intake->source->srs,
                                 &intake->height_mover);
}

/* A CRS in feet that says nothing of heights most often has them in feet too. */
static void check_unstated_unit(cota_intake *intake)
{
    const cota_source *first = intake->first;
    OGRSpatialReferenceH own = intake->source->original_srs;
    if (!first || !own || !first->original_srs || !OSRIsProjected(own) ||
        !OSRIsProjected(first->original_srs) || (*intake->layer_unit && *first->original_unit))
        return;
    double a =
        *intake->layer_unit ? cota_unit_metres(intake->layer_unit) : OSRGetLinearUnits(own, NULL);
    double b = *first->original_unit ? cota_unit_metres(first->original_unit)
                                     : OSRGetLinearUnits(first->original_srs, NULL);
    if (a > 0 && b > 0 && fabs(a / b - 1) > 1e-3)
        cota_warn(intake->ctx,
                  "%s: its CRS has another unit than the survey's, and one of the two does not say "
                  "which its heights are in. None were converted.\nCheck that the heights agree.",
                  intake->path);
}

static void take_as_ellipsoidal(cota_intake *intake)
{
    cota_source *source = intake->source;
    OGRSpatialReferenceH srs = intake->layer_srs;
    source->notes.named_heights = (cota_height_system){.is_stated = true,
                                                       .is_ellipsoidal = true,
                                                       .datum = "an ellipsoid",
                                                       .name = "ellipsoidal height"};
    if (!srs || OSRIsLocal(srs))
        return;
    if (OSRIsCompound(srs) && intake->has_own_srs) {
        cota_warn(
            intake->ctx,
            "%s: its heights are named ellipsoidal, but its CRS says %s.\nCheck which is true.",
            intake->path, cota_crs_heights(srs).name);
        return;
    }
    intake->layer_srs = cota_crs_horizontal(srs);
    OSRRelease(srs);
    OSRPromoteTo3D(intake->layer_srs, NULL);
    if (source->original_srs && CSLCount(source->notes.layers) <= 1) {
        OSRRelease(source->original_srs);
        source->original_srs = cota_crs_copy(intake->layer_srs);
    }
}

cota_status cota_intake_begin_heights(cota_intake *intake, bool are_ellipsoidal)
{
    if (are_ellipsoidal) {
        intake->doubts_unit = !cota_crs_heights(intake->layer_srs).is_ellipsoidal;
        take_as_ellipsoidal(intake);
    }
    OGRSpatialReferenceH srs = intake->layer_srs;
    cota_height_system own = cota_crs_heights(intake->has_own_srs || are_ellipsoidal ? srs : NULL);
    intake->unit_is_settled = *intake->source->original_unit;
    intake->layer_unit[0] = '\0';
    intake->unit_factor = 0;
    if (intake->purpose == COTA_READ_PLACES)
        return COTA_OK;
    /* GeoJSON claims metres for whatever it holds. */
    if (own.is_stated && !(intake->doubts_unit && own.is_ellipsoidal))
        set_layer_unit(intake, own.unit);
    if (intake->options->convert_heights)
        return begin_conversion(intake, srs, own.is_stated);
    if (own.is_stated)
        check_datum(intake, &own);
    return COTA_OK;
}

bool cota_intake_changes_heights(const cota_intake *intake)
{
    return intake->unit_factor > 0 || changes_heights(intake->options);
}

cota_status cota_intake_convert_heights(cota_intake *intake, cota_point *points, size_t count)
{
    const cota_source_options *options = intake->options;
    if (!cota_intake_changes_heights(intake))
        return COTA_OK;
    for (size_t i = 0; i < count; i++) {
        double z = intake->unit_factor > 0 ? points[i].z * intake->unit_factor : points[i].z;
        z += isnan(options->z_increase) ? 0 : options->z_increase;
        points[i].z = isnan(options->z_multiply) ? z : z * options->z_multiply;
    }
    bool has_unit = *intake->layer_unit || !intake->doubts_unit;
    return cota_height_move(
        intake->ctx, intake->height_mover, points, count,
        changes_unit(options) || !has_unit ? 0 : cota_unit_metres(common_unit(intake)));
}

void cota_intake_end_heights(cota_intake *intake)
{
    if (intake->unit_factor > 0 && intake->met_heights && !intake->height_mover)
        cota_inform(intake->ctx, "%s: heights converted from the %s to the %s", intake->path,
                    intake->layer_unit, common_unit(intake));
    cota_height_mover_report(intake->ctx, intake->height_mover, intake->path);
    cota_height_mover_free(intake->height_mover);
    intake->height_mover = NULL;
}

/* Whether the heights, as the options leave them, are what -t_srs says. One who shifts them with
 * -z_increase is taken to know the new datum. */
static bool fits_label(const cota_intake *intake, const cota_height_system *from,
                       const cota_height_system *to)
{
    const cota_source_options *options = intake->options;
    double factor = isnan(options->z_multiply) ? 1 : options->z_multiply;
    double metres = cota_unit_metres(intake->source->original_unit);
    metres = metres > 0 ? metres : from->metres;
    bool same_unit = changes_unit(options) ? fabs(fabs(factor) * to->metres / metres - 1) < 1e-3
                                           : fabs(to->metres / metres - 1) < 1e-7;
    return same_unit && (from->is_depth != (factor < 0)) == to->is_depth &&
           (!cota_datums_differ(from, to) || !isnan(options->z_increase));
}

static void replace_srs(cota_source *source, OGRSpatialReferenceH srs)
{
    OSRRelease(source->srs);
    source->srs = srs;
}

static void settle_label(cota_intake *intake)
{
    const cota_source_options *options = intake->options;
    cota_source *source = intake->source;
    cota_height_system from = cota_crs_heights(source->original_srs);
    cota_height_system to = cota_crs_heights(options->t_srs ? source->srs : NULL);
    if (options->convert_heights ||
        (to.is_stated && (!from.is_stated || fits_label(intake, &from, &to)))) {
        cota_crs_restate_label(intake->ctx, intake->path, "-t_srs", &source->srs,
                               options->convert_heights ? "" : source->z_unit);
        to = cota_crs_heights(source->srs);
        if (to.is_stated)
            cota_format(source->z_unit, sizeof source->z_unit, "%s", to.unit);
        return;
    }
    if (to.is_stated)
        cota_warn(intake->ctx,
                  "%s: its heights are in %s, not in the %s of -t_srs, so that part of -t_srs is "
                  "set aside.\nHeights are never converted unless you give -convert_heights.",
                  intake->path, from.name, to.name);
    if (!from.is_stated)
        return;
    bool still_holds = isnan(options->z_multiply) || options->z_multiply == 1;
    if (options->t_srs || !still_holds)
        replace_srs(source, cota_crs_with_heights_of(source->srs,
                                                     still_holds ? source->original_srs : NULL));
    cota_crs_restate(&source->srs, source->z_unit);
}

void cota_intake_settle_heights(cota_intake *intake)
{
    cota_source *source = intake->source;
    cota_format(source->z_unit, sizeof source->z_unit, "%s",
                changes_unit(intake->options) ? "" : source->original_unit);
    source->notes.mixes_datums &= intake->met_heights;
    if (source->notes.mixes_datums)
        cota_warn(intake->ctx,
                  "%s: its heights are in %s. They are mixed as they are.\nGive -convert_heights, "
                  "and a -t_srs with a vertical part.",
                  intake->path, intake->datum_clash);
    if (intake->met_heights)
        check_unstated_unit(intake);
    if (!intake->target_srs && source->srs)
        settle_label(intake);
    if (source->notes.mixes_datums)
        cota_source_drop_datum(source);
}
