/* A query keeps every row off the fast path, so the two ways to read a table check each other. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void compare_paths(const uint8_t *data, size_t size, cota_source_options options)
{
    cota_source fast, slow;
    cota_status status = fuzz_read(FUZZ_TEXT, data, size, &options, &fast);
    options.where = "1 = 1";
    REQUIRE(fuzz_read(FUZZ_TEXT, data, size, &options, &slow) == status);
    if (status == COTA_OK) {
        size_t count = fast.survey.count;
        REQUIRE(count == slow.survey.count);
        REQUIRE(count == 0 || memcmp((void *)fast.survey.points, (void *)slow.survey.points,
                                     count * sizeof(cota_point)) == 0);
        for (size_t i = 0; i < fast.survey.labels.count; i++)
            REQUIRE(cota_point_labels_at(&fast.survey.labels, i).row ==
                    cota_point_labels_at(&slow.survey.labels, i).row);
        REQUIRE(fast.notes.no_height.count == slow.notes.no_height.count);
        REQUIRE(fast.notes.no_place.count == slow.notes.no_place.count);
    }
    cota_source_free(&fast);
    cota_source_free(&slow);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cota_source_options options = cota_source_defaults();
    compare_paths(data, size, options);
    options.columns = "PNEZD";
    options.decimal = (int)(size % 3);
    options.labels = true;
    compare_paths(data, size, options);
    return 0;
}
