/* Faults, flat areas and codes through the public functions. */
#include "core/base/context.h"
#include "tests/support/support.h"

#include <string.h>

enum { SIDE = 11, COUNT = SIDE * SIDE };

/* Level ground at 0 in the west and at 10 in the east, with a pipe's invert and a low bank. */
static cota_status fit_site(cota_context *ctx, void *out)
{
    cota_point points[COUNT + 3] = {[COUNT] = {25, 25, -3}, {75, 15, 12}, {75, 45, 12}};
    const char *codes[COUNT + 3] = {[COUNT] = "INV", "LOMA1 B", "LOMA1 E"};
    for (int i = 0; i < COUNT; i++)
        points[i] =
            (cota_point){i % SIDE * 10, (i - i % SIDE) * 10.0 / SIDE, i % SIDE > 5 ? 10 : 0};
    cota_lines fault = {1, (size_t[]){0, 2}, (cota_point[]){{55, -10, 0}, {55, 110, 0}}};
    cota_lines pad = {1, (size_t[]){0, 4},
                      (cota_point[]){{5, 62, 4}, {38, 62, 4}, {5, 95, 4}, {5, 62, 4}}};
    cota_survey_builder *builder;
    COTA_TRY(cota_survey_builder_create(ctx, &(cota_survey){points, COUNT + 3}, &builder));
    cota_surface *surface = NULL;
    cota_status status = cota_survey_builder_add_faults(ctx, builder, &fault);
    if (status == COTA_OK)
        status = cota_survey_builder_add_flat(ctx, builder, &pad);
    if (status == COTA_OK)
        status = cota_survey_builder_define_code(ctx, builder, "LOMA", "break");
    if (status == COTA_OK)
        status = cota_survey_builder_apply_codes(ctx, builder, codes, NULL);
    if (status == COTA_OK)
        status = cota_survey_builder_fit(ctx, builder, "linear", &surface);
    cota_survey_builder_free(builder);
    if (out)
        *(cota_surface **)out = surface;
    else
        cota_surface_free(surface);
    return status;
}

START_TEST(faults_flats_and_codes_shape_the_surface)
{
    cota_context ctx = {0};
    cota_surface *surface;
    EXPECT_OK(&ctx, fit_site(&ctx, &surface));
    EXPECT_NEAR(cota_surface_sample(surface, 54.9, 25).z, 0, 1e-6);
    EXPECT_NEAR(cota_surface_sample(surface, 55.1, 85).z, 10, 1e-6);
    EXPECT_NEAR(cota_surface_sample(surface, 10, 70).z, 4, 1e-9);
    EXPECT_NEAR(cota_surface_sample(surface, 25, 25).z, 0, 1e-9);
    EXPECT_NEAR(cota_surface_sample(surface, 75, 30).z, 12, 1e-9);
    cota_surface_free(surface);
    ck_assert_uint_gt(fail_each_allocation(fit_site, NULL), 20);
}
END_TEST

START_TEST(wrong_calls_are_refused)
{
    cota_context ctx = {0};
    cota_point points[] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
    cota_lines open = {1, (size_t[]){0, 3}, points};
    cota_survey_builder *builder;
    cota_surface *surface;
    EXPECT_OK(&ctx, cota_survey_builder_create(&ctx, &(cota_survey){points, 3}, &builder));
    ck_assert_int_eq(cota_survey_builder_add_flat(&ctx, builder, &open), COTA_ERROR_DATA);
    ck_assert_int_eq(cota_survey_builder_define_code(&ctx, builder, "A", "hard"), COTA_ERROR_USAGE);
    EXPECT_OK(&ctx, cota_survey_builder_add_faults(&ctx, builder, &open));
    ck_assert_int_eq(cota_survey_builder_fit(&ctx, builder, "invdist", &surface), COTA_ERROR_USAGE);
    cota_survey_builder_free(builder);
}
END_TEST

TEST_SUITE("survey builder", faults_flats_and_codes_shape_the_surface, wrong_calls_are_refused)
