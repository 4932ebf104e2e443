/* OBJ, PLY and 2DM, which the first bytes choose among. */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cota_source_options options = cota_source_defaults();
    cota_source source;
    fuzz_read(FUZZ_MESH, data, size, &options, &source);
    cota_source_free(&source);
    return 0;
}
