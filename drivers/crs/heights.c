#include "drivers/crs/heights.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/crs/proj_objects.h"

#include <math.h>
#include <proj_experimental.h>

static void set_unit(cota_height_system *system, const char *name, double metres)
{
    const char *usual = cota_unit_of_length(metres);
    system->metres = metres;
    cota_format(system->unit, sizeof system->unit, "%s", usual ? usual : name ? name : "");
}

static bool is_named(const char *name)
{
    return name && *name && !STARTS_WITH_CI(name, "unknown") && !STARTS_WITH_CI(name, "unnamed");
}

static void describe_compound(OGRSpatialReferenceH srs, cota_height_system *system)
{
    char *unit = NULL;
    double metres = OSRGetTargetLinearUnits(srs, "VERT_CS", &unit);
    set_unit(system, unit, metres);
    OGRAxisOrientation direction = OAO_Up;
    OSRGetAxis(srs, NULL, 2, &direction);
    system->is_depth = direction == OAO_Down;
    const char *datum = OSRGetAttrValue(srs, "VERT_DATUM", 0);
    cota_format(system->datum, sizeof system->datum, "%s", is_named(datum) ? datum : "");
    const char *name = OSRGetAttrValue(srs, "VERT_CS", 0);
    cota_format(system->name, sizeof system->name, "%s",
                is_named(name)   ? name
                : *system->datum ? system->datum
                                 : "an unnamed vertical CRS");
}

static void describe_ellipsoidal(OGRSpatialReferenceH srs, cota_height_system *system)
{
    PJ_CONTEXT *context = cota_proj_context();
    PJ *crs = cota_proj_crs(context, srs);
    PJ *axes = crs ? proj_crs_get_coordinate_system(context, crs) : NULL;
    const char *unit = "metre";
    double metres = 1;
    if (axes)
        proj_cs_get_axis_info(context, axes, 2, NULL, NULL, NULL, &metres, &unit, NULL, NULL);
    set_unit(system, unit, metres);
    proj_destroy(axes);
    proj_destroy(crs);
    if (context)
        proj_context_destroy(context);

    OGRSpatialReferenceH flat = cota_crs_horizontal(srs);
    const char *datum = OSRGetAttrValue(flat, "DATUM", 0);
    cota_format(system->datum, sizeof system->datum, "ellipsoid of %s", datum ? datum : "its CRS");
    const char *name = OSRGetAttrValue(flat, "GEOGCS", 0);
    cota_format(system->name, sizeof system->name, "%s ellipsoidal height", name ? name : "an");
    system->is_ellipsoidal = true;
    OSRRelease(flat);
}

cota_height_system cota_crs_heights(OGRSpatialReferenceH srs)
{
    cota_height_system system = {0};
    if (!srs || OSRGetAxesCount(srs) < 3 || OSRIsGeocentric(srs) ||
        (OSRIsLocal(srs) && !OSRIsCompound(srs)))
        return system;
    system.is_stated = true;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    (OSRIsCompound(srs) ? describe_compound : describe_ellipsoidal)(srs, &system);
    CPLPopErrorHandler();
    return system;
}

/* ESRI writes the names of datums with underscores. */
static bool same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " _-()");
        b += strspn(b, " _-()");
        if (!*a || !EQUALN(a, b, 1))
            return !*a && !*b;
    }
}

bool cota_datums_differ(const cota_height_system *a, const cota_height_system *b)
{
    return *a->datum && *b->datum && !same_name(a->datum, b->datum);
}

/* NULL if they cannot be joined. */
static OGRSpatialReferenceH join(PJ_CONTEXT *context, OGRSpatialReferenceH place, PJ *vertical)
{
    OGRSpatialReferenceH flat = cota_crs_horizontal(place);
    PJ *horizontal = cota_proj_crs(context, flat);
    char name[320];
    cota_format(name, sizeof name, "%s + %s", cota_crs_name(flat), proj_get_name(vertical));
    PJ *both = horizontal ? proj_create_compound_crs(context, name, horizontal, vertical) : NULL;
    const char *wkt = both ? proj_as_wkt(context, both, PJ_WKT2_2019, NULL) : NULL;
    OGRSpatialReferenceH joined = wkt ? cota_crs_from_wkt(wkt) : NULL;
    if (joined)
        OSRSetCoordinateEpoch(joined, OSRGetCoordinateEpoch(place));
    proj_destroy(both);
    proj_destroy(horizontal);
    OSRRelease(flat);
    return joined;
}

static PJ *vertical_part(PJ_CONTEXT *context, OGRSpatialReferenceH compound)
{
    PJ *whole = cota_proj_crs(context, compound);
    PJ *vertical = whole ? proj_crs_get_sub_crs(context, whole, 1) : NULL;
    proj_destroy(whole);
    return vertical;
}

OGRSpatialReferenceH cota_crs_with_heights_of(OGRSpatialReferenceH place,
                                              OGRSpatialReferenceH heights)
{
    PJ_CONTEXT *context = heights && OSRIsCompound(heights) ? cota_proj_context() : NULL;
    if (!context)
        return cota_crs_horizontal(place);
    PJ *vertical = vertical_part(context, heights);
    OGRSpatialReferenceH joined = vertical ? join(context, place, vertical) : NULL;
    proj_destroy(vertical);
    proj_context_destroy(context);
    return joined ? joined : cota_crs_horizontal(place);
}

/* The registry's vertical CRS of that code, if it is the one wanted; else NULL. */
static PJ *registered(PJ_CONTEXT *context, const char *code, const cota_height_system *wanted)
{
    PJ *crs = proj_create_from_database(context, "EPSG", code, PJ_CATEGORY_CRS, false, NULL);
    PJ *datum = crs ? proj_crs_get_datum_forced(context, crs) : NULL;
    PJ *axes = crs ? proj_crs_get_coordinate_system(context, crs) : NULL;
    const char *direction = "";
    double metres = 0;
    bool fits =
        datum && axes && (!*wanted->datum || same_name(proj_get_name(datum), wanted->datum)) &&
        proj_cs_get_axis_info(context, axes, 0, NULL, NULL, &direction, &metres, NULL, NULL,
                              NULL) &&
        cota_same_unit(metres, wanted->metres) && EQUAL(direction, "down") == wanted->is_depth;
    proj_destroy(axes);
    proj_destroy(datum);
    return fits ? crs : proj_destroy(crs);
}

static PJ *search_registry(PJ_CONTEXT *context, const cota_height_system *wanted)
{
    PROJ_STRING_LIST codes =
        proj_get_codes_from_database(context, "EPSG", PJ_TYPE_VERTICAL_CRS, false);
    PJ *found = NULL;
    for (char **code = codes; code && *code && !found; code++)
        found = registered(context, *code, wanted);
    proj_string_list_destroy(codes);
    return found;
}

static PJ *make_vertical(PJ_CONTEXT *context, const cota_height_system *wanted)
{
    char datum[sizeof wanted->datum], wkt[640];
    cota_format(datum, sizeof datum, "%s", *wanted->datum ? wanted->datum : "unknown");
    for (char *quote; (quote = strchr(datum, '"'));)
        *quote = '\'';
    char code[32] = ""; /* without which a GeoTIFF loses the unit */
    if (cota_unit_code(wanted->unit))
        cota_format(code, sizeof code, ",ID[\"EPSG\",%d]", cota_unit_code(wanted->unit));
    const char *kind = wanted->is_depth ? "depth" : "height";
    cota_format(wkt, sizeof wkt,
                "VERTCRS[\"%s %s (%s)\",VDATUM[\"%s\"],CS[vertical,1],AXIS[\"%s\",%s,"
                "LENGTHUNIT[\"%s\",%.17g%s]]]",
                datum, kind, wanted->unit, datum,
                wanted->is_depth ? kind : "gravity-related height",
                wanted->is_depth ? "down" : "up", wanted->unit, wanted->metres, code);
    return proj_create(context, wkt);
}

/* The vertical CRS to put in place of `own`; NULL if that is right as it is. */
static PJ *replacement(PJ_CONTEXT *context, PJ *own, const cota_height_system *wanted,
                       bool changes_unit)
{
    const char *authority = proj_get_id_auth_name(own, 0), *code = proj_get_id_code(own, 0);
    bool has_code = authority && code && EQUAL(authority, "EPSG");
    PJ *coded = has_code ? registered(context, code, wanted) : NULL;
    if (coded)
        return changes_unit ? coded : proj_destroy(coded);
    if (!changes_unit && !has_code && (wanted->metres == 1 || authority))
        return NULL;
    PJ *found = *wanted->datum ? search_registry(context, wanted) : NULL;
    return found || (!changes_unit && !has_code) ? found : make_vertical(context, wanted);
}

void cota_crs_restate(OGRSpatialReferenceH *srs, const char *unit)
{
    cota_height_system wanted = cota_crs_heights(*srs);
    double metres = cota_unit_metres(unit);
    bool changes_unit = wanted.is_stated && metres > 0 && !cota_same_unit(metres, wanted.metres);
    if (!wanted.is_stated || (wanted.is_ellipsoidal && !changes_unit))
        return;
    if (changes_unit)
        set_unit(&wanted, unit, metres);
    PJ_CONTEXT *context = wanted.is_ellipsoidal ? NULL : cota_proj_context();
    PJ *own = context ? vertical_part(context, *srs) : NULL;
    PJ *better = own ? replacement(context, own, &wanted, changes_unit) : NULL;
    if (better || changes_unit) {
        OGRSpatialReferenceH joined = better ? join(context, *srs, better) : NULL;
        joined = joined ? joined : cota_crs_horizontal(*srs);
        OSRRelease(*srs);
        *srs = joined;
    }
    proj_destroy(better);
    proj_destroy(own);
    if (context)
        proj_context_destroy(context);
}

/* Replaces `*srs` if they can be joined, and destroys `vertical`, which may be NULL. */
static void put_under(PJ_CONTEXT *context, OGRSpatialReferenceH *srs, PJ *vertical)
{
    OGRSpatialReferenceH joined = vertical ? join(context, *srs, vertical) : NULL;
    proj_destroy(vertical);
    if (joined) {
        OSRRelease(*srs);
        *srs = joined;
    }
}

/* The length of the node of WKT that starts here. */
static size_t node_length(const char *node)
{
    int depth = 0;
    bool is_quoted = false;
    for (const char *p = node; *p; p++) {
        is_quoted ^= *p == '"';
        depth += !is_quoted && *p == '[';
        if (!is_quoted && *p == ']' && --depth == 0)
            return (size_t)(p + 1 - node);
    }
    return 0;
}

void cota_crs_add_nested_heights(OGRSpatialReferenceH *srs, const char *wkt)
{
    const char *node = strstr(wkt, "VERTCS[") ? strstr(wkt, "VERTCS[") : strstr(wkt, "VERT_CS[");
    PJ_CONTEXT *context = node && OSRGetAxesCount(*srs) == 2 ? cota_proj_context() : NULL;
    if (!context)
        return;
    char *text = CPLStrdup(node);
    text[node_length(text)] = '\0';
    put_under(context, srs, proj_create_from_wkt(context, text, NULL, NULL, NULL));
    CPLFree(text);
    proj_context_destroy(context);
    cota_crs_restate(srs, "");
}

/* The registry's vertical CRS of this name or code; NULL if there is none. */
static PJ *look_up(PJ_CONTEXT *context, const char *name)
{
    const char *code = name + (STARTS_WITH_CI(name, "EPSG:") ? strlen("EPSG:") : 0);
    PJ *found = proj_create_from_database(context, "EPSG", code, PJ_CATEGORY_CRS, false, NULL);
    if (found && proj_get_type(found) == PJ_TYPE_VERTICAL_CRS)
        return found;
    found = proj_destroy(found);
    static const char *const endings[] = {"", " height"};
    PROJ_STRING_LIST codes =
        proj_get_codes_from_database(context, "EPSG", PJ_TYPE_VERTICAL_CRS, false);
    for (size_t i = 0; i < COTA_COUNT(endings) && !found; i++)
        for (char **next = codes; next && *next && !found; next++) {
            PJ *crs =
                proj_create_from_database(context, "EPSG", *next, PJ_CATEGORY_CRS, false, NULL);
            bool fits = crs && same_name(proj_get_name(crs), CPLSPrintf("%s%s", name, endings[i]));
            found = fits ? crs : proj_destroy(crs);
        }
    proj_string_list_destroy(codes);
    return found;
}

cota_height_system cota_heights_named(const char *name)
{
    cota_height_system system = {0};
    PJ_CONTEXT *context =
        is_named(name) && cota_text_choice(name, strlen(name), "none|undefined|n/a|-") < 0
            ? cota_proj_context()
            : NULL;
    if (!context)
        return system;
    OGRSpatialReferenceH both = cota_crs_wgs84();
    put_under(context, &both, look_up(context, name));
    system = cota_crs_heights(both);
    system.is_registered = system.is_stated;
    OSRRelease(both);
    proj_context_destroy(context);
    if (!system.is_stated) {
        system.is_stated = true;
        set_unit(&system, "metre", 1);
        cota_format(system.datum, sizeof system.datum, "%s", name);
        cota_format(system.name, sizeof system.name, "%s", name);
    }
    return system;
}

void cota_crs_add_heights(OGRSpatialReferenceH *srs, const cota_height_system *heights,
                          const char *unit)
{
    PJ_CONTEXT *context =
        *srs && heights->is_stated && OSRGetAxesCount(*srs) == 2 ? cota_proj_context() : NULL;
    if (!context)
        return;
    cota_height_system wanted = *heights;
    if (cota_unit_metres(unit) > 0)
        set_unit(&wanted, unit, cota_unit_metres(unit));
    PJ *found = search_registry(context, &wanted);
    put_under(context, srs, found ? found : make_vertical(context, &wanted));
    proj_context_destroy(context);
}

void cota_crs_restate_label(cota_context *ctx, const char *path, const char *option,
                            OGRSpatialReferenceH *srs, const char *unit)
{
    cota_height_system label = cota_crs_heights(*srs);
    double metres = cota_unit_metres(unit);
    /* A column that says "ft" does not say which foot. */
    if (EQUAL(unit, "foot") && EQUAL(label.unit, "US survey foot"))
        unit = "";
    else if (label.is_stated && metres > 0 && !cota_same_unit(metres, label.metres))
        cota_warn(ctx,
                  "%s: the unit of its heights is the %s, but that of %s is the %s. The output "
                  "says %s.\nTo convert them, give -z_multiply %.12g.",
                  path, unit, option, label.unit, unit, metres / label.metres);
    cota_crs_restate(srs, unit);
}
