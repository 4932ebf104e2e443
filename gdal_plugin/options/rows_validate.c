#include "gdal_plugin/options/options.h"

#include <float.h>

const cota_option cota_rows_validate[] = {
    {"alg", COTA_OPTION_TEXTS, COTA_AT(validate.algs), COTA_FOR_VALIDATE, "NAME[:KEY=VALUE]...",
     "a method to compare; may be repeated (default: those for scattered points)"},
    {"a", COTA_OPTION_TEXTS, COTA_AT(validate.algs), COTA_FOR_VALIDATE, "NAME[:KEY=VALUE]...",
     "the same as -alg"},
    {"check", COTA_OPTION_FILE, COTA_AT(validate.check), COTA_FOR_VALIDATE, "POINTS",
     "compares at these points, in place of cross-validation"},
    {"residuals", COTA_OPTION_FILE, COTA_AT(validate.residuals), COTA_FOR_VALIDATE, "FILE",
     "writes the best method's residuals as points, with suspected blunders flagged"},
    {"tolerance", COTA_OPTION_NUMBERS, COTA_AT(validate.tolerance), COTA_FOR_VALIDATE, "T",
     "the largest residual with which a check point passes", DBL_MIN, DBL_MAX},
    {"report", COTA_OPTION_FILE, COTA_AT(validate.report), COTA_FOR_VALIDATE, "FILE",
     "a sheet of the check points for the client, as PDF, PNG or SVG"},
    {0},
};
