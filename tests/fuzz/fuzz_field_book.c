/* Leica GSI, Sokkia SDR, Carlson RW5, SIMA and Trimble JobXML. */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cota_source_options options = cota_source_defaults();
    cota_source source;
    options.labels = true;
    if (fuzz_read(FUZZ_FIELD_BOOK, data, size, &options, &source) == COTA_OK)
        REQUIRE(source.survey.labels.count == source.survey.count);
    cota_source_free(&source);
    return 0;
}
