/* The copy of a drawing that GDAL is given must itself be a drawing. */
#include "drivers/dxf/drawing.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_string(data, size);
    for (int use = COTA_DRAWING_GROUND; use <= COTA_DRAWING_AREAS; use++) {
        cota_context ctx = {0};
        const cota_drawing_request request = {(cota_drawing_use)use, "Layer = 'G'"};
        cota_drawing copy, again = {0};
        if (cota_drawing_rewrite(&ctx, text, size, &request, &copy) == COTA_OK) {
            char *copied = fuzz_string((const uint8_t *)copy.text, copy.size);
            REQUIRE(cota_drawing_rewrite(&ctx, copied, copy.size, &request, &again) == COTA_OK);
            free(copied);
        } else {
            REQUIRE(*ctx.message);
        }
        cota_drawing_close(&copy);
        cota_drawing_close(&again);
    }
    free(text);
    return 0;
}
