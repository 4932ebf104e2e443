#include "drivers/crs/units.h"

#include "core/base/memory.h"

#include <cpl_string.h>

static const struct {
    cota_unit unit;
    int code; /* EPSG's */
} units[] = {{{"metre", "m", 1}, 9001},
             {{"foot", "ft", 0.3048}, 9002},
             {{"US survey foot", "US ft", 1200.0 / 3937}, 9003},
             {{"decimetre", "decimetre", 0.1}, 0},
             {{"centimetre", "centimetre", 0.01}, 1033},
             {{"millimetre", "mm", 0.001}, 1025},
             {{"kilometre", "kilometre", 1000}, 9036},
             {{"inch", "inch", 0.0254}, 0},
             {{"yard", "yard", 0.9144}, 9096},
             {{"fathom", "fathom", 1.8288}, 9014},
             {{"mile", "mile", 1609.344}, 9093}};

const char *cota_unit_of_code(int code)
{
    for (size_t i = 0; code && i < COTA_COUNT(units); i++)
        if (units[i].code == code)
            return units[i].unit.name;
    return NULL;
}

int cota_unit_code(const char *unit)
{
    for (size_t i = 0; i < COTA_COUNT(units); i++)
        if (EQUAL(unit, units[i].unit.name))
            return units[i].code;
    return 0;
}

cota_unit cota_unit_named(const char *name)
{
    for (size_t i = 0; name && i < COTA_COUNT(units); i++)
        if (EQUAL(name, units[i].unit.name))
            return units[i].unit;
    return (cota_unit){0};
}

double cota_unit_metres(const char *unit) { return cota_unit_named(unit).metres; }

const char *cota_unit_of_length(double metres)
{
    for (size_t i = 0; i < COTA_COUNT(units); i++)
        if (cota_same_unit(metres, units[i].unit.metres))
            return units[i].unit.name;
    return NULL;
}

cota_unit cota_unit_of_crs(OGRSpatialReferenceH srs)
{
    char *name = NULL;
    double metres = srs && !OSRIsGeographic(srs) ? OSRGetLinearUnits(srs, &name) : 0;
    if (!(metres > 0) || !name || (metres == 1 && EQUAL(name, "unknown")))
        return (cota_unit){0};
    const char *usual = cota_unit_of_length(metres);
    return usual ? cota_unit_named(usual) : (cota_unit){name, name, metres};
}

cota_units cota_units_join(cota_unit plan, cota_unit height, bool is_lonlat, bool is_depth)
{
    cota_units both = {plan.name || is_lonlat ? plan : height, height, !height.name, 1, is_depth};
    if (!height.name)
        both.height = is_lonlat ? cota_unit_named("metre") : plan;
    if (both.height.name)
        both.z_scale = both.height.metres / (is_lonlat ? 1 : both.plan.metres);
    return both;
}
