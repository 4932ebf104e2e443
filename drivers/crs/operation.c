#include "drivers/crs/operation.h"

#include "core/base/text.h"

#include <math.h>

static void list_grids(PJ_CONTEXT *context, const PJ *operation, bool missing, char *text,
                       size_t size)
{
    *text = '\0';
    for (int i = 0; i < proj_coordoperation_get_grid_used_count(context, operation); i++) {
        const char *name = "";
        int available = false;
        proj_coordoperation_get_grid_used(context, operation, i, &name, NULL, NULL, NULL, NULL,
                                          NULL, &available);
        if ((available == 0) == missing)
            cota_text_append(text, size, "%s%s", *text ? " and " : "", name);
    }
}

cota_operation cota_operation_describe(PJ_CONTEXT *context, const PJ *operation)
{
    const char *name = proj_get_name(operation);
    const char *steps = proj_as_proj_string(context, operation, PJ_PROJ_5, NULL);
    cota_operation found = {.exists = true,
                            .needs_epoch = steps && strstr(steps, "t_epoch"),
                            .accuracy =
                                fmax(proj_coordoperation_get_accuracy(context, operation), 0)};
    cota_format(found.name, sizeof found.name, "%s", name ? name : "PROJ");
    list_grids(context, operation, false, found.grids, sizeof found.grids);
    return found;
}

/* A ballpark shift is near enough to tell an area of use. NaN for a point that is not on Earth. */
static cota_xy rough_lonlat(OGRSpatialReferenceH place, cota_point at)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRSpatialReferenceH degrees = cota_crs_wgs84(), flat = cota_crs_horizontal(place);
    OGRCoordinateTransformationH transformation = OCTNewCoordinateTransformation(flat, degrees);
    bool is_found = transformation && OCTTransform(transformation, 1, &at.x, &at.y, NULL);
    OCTDestroyCoordinateTransformation(transformation);
    OSRRelease(flat);
    OSRRelease(degrees);
    CPLPopErrorHandler();
    return is_found ? (cota_xy){remainder(at.x, 360), at.y} : (cota_xy){NAN, NAN};
}

static bool covers(PJ_CONTEXT *context, const PJ *operation, cota_xy at)
{
    double west, south, east, north;
    if (isnan(at.x) ||
        !proj_get_area_of_use(context, operation, &west, &south, &east, &north, NULL) ||
        west < -180)
        return true;
    return at.y >= south && at.y <= north &&
           (west <= east ? at.x >= west && at.x <= east : at.x >= west || at.x <= east);
}

static PJ_OBJ_LIST *list_operations(PJ_CONTEXT *context, OGRSpatialReferenceH from,
                                    OGRSpatialReferenceH to, PROJ_GRID_AVAILABILITY_USE grids)
{
    PJ_OPERATION_FACTORY_CONTEXT *search = proj_create_operation_factory_context(context, NULL);
    PJ *from_crs = cota_proj_crs(context, from), *to_crs = cota_proj_crs(context, to);
    PJ_OBJ_LIST *list = NULL;
    if (search && from_crs && to_crs) {
        proj_operation_factory_context_set_allow_ballpark_transformations(context, search, false);
        proj_operation_factory_context_set_grid_availability_use(context, search, grids);
        proj_operation_factory_context_set_spatial_criterion(
            context, search, PROJ_SPATIAL_CRITERION_PARTIAL_INTERSECTION);
        list = proj_create_operations(context, from_crs, to_crs, search);
    }
    proj_destroy(from_crs);
    proj_destroy(to_crs);
    proj_operation_factory_context_destroy(search);
    return list;
}

/* PROJ takes the most accurate of those that cover the place, or else the first. */
static bool is_better(const cota_operation *a, const cota_operation *b)
{
    return !b->exists ||
           (a->covers && (!b->covers || (a->accuracy > 0 && a->accuracy < b->accuracy)));
}

static cota_operation find(OGRSpatialReferenceH from, OGRSpatialReferenceH to, cota_xy lonlat,
                           bool missing)
{
    cota_operation best = {0};
    PJ_CONTEXT *context = cota_proj_context();
    if (!context)
        return best;
    PJ_OBJ_LIST *list = list_operations(
        context, from, to,
        missing                     ? PROJ_GRID_AVAILABILITY_IGNORED
        : OSRGetPROJEnableNetwork() ? PROJ_GRID_AVAILABILITY_KNOWN_AVAILABLE
                                    : PROJ_GRID_AVAILABILITY_DISCARD_OPERATION_IF_MISSING_GRID);
    for (int i = 0; list && i < proj_list_get_count(list); i++) {
        PJ *operation = proj_list_get(context, list, i);
        if (!operation)
            continue;
        cota_operation next = cota_operation_describe(context, operation);
        next.covers = covers(context, operation, lonlat);
        if (missing)
            list_grids(context, operation, true, next.grids, sizeof next.grids);
        if (missing ? next.covers && *next.grids && !best.exists : is_better(&next, &best))
            best = next;
        proj_destroy(operation);
    }
    proj_list_destroy(list);
    proj_context_destroy(context);
    return best;
}

cota_operation cota_operation_find(OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                                   OGRSpatialReferenceH place, cota_point at)
{
    return find(from, to, rough_lonlat(place, at), false);
}

cota_operation cota_operation_find_missing(OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                                           OGRSpatialReferenceH place, cota_point at)
{
    return find(from, to, rough_lonlat(place, at), true);
}

double cota_operation_epoch(OGRSpatialReferenceH from, OGRSpatialReferenceH to)
{
    double epoch = OSRGetCoordinateEpoch(from);
    return epoch > 0 ? epoch : OSRGetCoordinateEpoch(to);
}

void cota_operation_warn_of_epoch(cota_context *ctx, const char *path, const char *name)
{
    cota_warn(ctx,
              "%s: \"%s\" changes by centimetres a year, and the date of the coordinates is not "
              "known.\nPut the year after the CRS, as in -s_srs EPSG:7912@2024.5.",
              path, name);
}
