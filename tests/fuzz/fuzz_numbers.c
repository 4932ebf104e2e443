/* The look over the numbers of formats that GDAL parses. */
#include "core/base/memory.h"
#include "drivers/read/numbers/check.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const drivers[] = {"AAIGrid", "GRASSASCIIGrid", "GSAG",    "ZMap",
                                          "OGR_GMT", "MapInfo File",   "GeoJSON", "GPX",
                                          "GML"};
    for (size_t i = 0; i < COTA_COUNT(drivers); i++) {
        cota_context ctx = {0};
        cota_input input;
        cota_input_of_bytes(&input, data, size);
        const cota_number_check check = {&ctx, &input, drivers[i], "z", size % 2, 6, -9999};
        REQUIRE(cota_check_numbers_in(&check) == COTA_OK || *ctx.message);
    }
    return 0;
}
