#include "tests/fuzz/fuzz.h"

#include "core/base/memory.h"
#include "drivers/read/meshes/meshes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void fuzz_fail(const char *condition)
{
    fprintf(stderr, "broken promise: %s\n", condition);
    abort();
}

char *fuzz_string(const uint8_t *data, size_t size)
{
    char *text = cota_alloc_zero(size + 1, 1);
    REQUIRE(text);
    return memcpy(text, data, size);
}

static void require_sound(const cota_survey_data *survey)
{
    for (size_t i = 0; i < survey->count; i++)
        REQUIRE(isfinite(survey->points[i].x) && isfinite(survey->points[i].y) &&
                isfinite(survey->points[i].z));
    for (size_t i = 0; i < 3 * survey->face_count; i++)
        REQUIRE(survey->faces[i] < survey->count);
}

cota_status fuzz_read(fuzz_parser parser, const uint8_t *data, size_t size,
                      const cota_source_options *options, cota_source *out)
{
    if (GDALGetDriverCount() == 0) {
        GDALAllRegister();
        CPLSetErrorHandler(CPLQuietErrorHandler);
    }
    cota_context ctx = {.threads = 1};
    cota_intake intake = {&ctx, "input", options, COTA_READ_SURVEY, out};
    cota_input input;
    *out = (cota_source){.notes.row_noun = "line"};
    cota_input_of_bytes(&input, data, size);
    cota_status status = parser == FUZZ_TEXT ? cota_read_text(&intake, &input, "input", NULL)
                         : parser == FUZZ_FIELD_BOOK ? cota_read_field_book(&intake, &input, NULL)
                         : parser == FUZZ_MESH       ? cota_read_mesh(&intake, &input, NULL)
                         : parser == FUZZ_LAS        ? cota_read_las(&intake, &input, NULL)
                                                     : cota_read_landxml(&intake, &input, NULL);
    status = cota_intake_end(&intake, status);
    if (status == COTA_OK)
        require_sound(&out->survey);
    else
        REQUIRE(*ctx.message);
    return status;
}
