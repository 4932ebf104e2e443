/* A point keeps its number, label and file through filtering, joining, sorting and merging. */
#include "core/base/text.h"
#include "tests/core/mesh/mesh_proof.h"
#include "tests/support/support.h"

#include <string.h>

enum { COUNT = 500 };

/* The name and the class of each point tell its place. */
static cota_survey_data named_survey(unsigned seed)
{
    cota_survey_data survey = {random_points(COUNT, 1, franke, seed), COUNT,
                               .classes = cota_alloc(COUNT, 1)};
    for (size_t i = 0; i < COUNT; i++) {
        if (i % 7 == 6) /* shot again */
            survey.points[i] = survey.points[i / 2];
        char name[32];
        cota_format(name, sizeof name, "%.17g", survey.points[i].x);
        survey.classes[i] = (uint8_t)(100 * survey.points[i].y);
        ck_assert(cota_point_labels_add(&survey.labels, (cota_point_label){name, "", seed}));
    }
    return survey;
}

START_TEST(columns_follow_their_points)
{
    cota_context ctx = {0};
    cota_survey_data all = named_survey(1), more = named_survey(2);
    size_t capacity = all.count;
    EXPECT_OK(&ctx, cota_survey_join(&ctx, &all, &more, &capacity));
    bool keeps[2 * COUNT];
    size_t kept = 0;
    for (size_t i = 0; i < all.count; i++)
        kept += keeps[i] = all.points[i].y > 0.3;
    cota_survey_keep(&all, keeps);
    ck_assert_uint_eq(all.count, kept);
    for (size_t i = 0; i < all.count; i++) {
        cota_point_label label = cota_point_labels_at(&all.labels, i);
        EXPECT(strtod(label.name, NULL) == all.points[i].x &&
                   all.classes[i] == (uint8_t)(100 * all.points[i].y) &&
                   (long long)cota_survey_file_of(&all, i) == label.row - 1,
               "point %zu", i);
    }
    cota_survey_free(&all);
    cota_survey_free(&more);
}
END_TEST

START_TEST(a_site_knows_the_first_row_of_each_point)
{
    cota_context ctx = {0};
    cota_survey_data survey = named_survey(3);
    cota_point cross[] = {{0.1, 0.1, 0}, {0.9, 0.9, 0}, survey.points[0], {0.9, 0.1, 0}};
    EXPECT_OK(&ctx, cota_survey_add_lines(&ctx, &survey, COTA_BREAKLINES,
                                          &(cota_lines){2, (size_t[]){0, 2, 4}, cross}));
    cota_site *site, *copy;
    EXPECT_OK(&ctx, site_of(&ctx, &survey, COTA_SITE_MESH, &site));
    EXPECT_OK(&ctx, cota_site_copy(&ctx, site, &copy));
    cota_site_free(site);
    for (size_t i = 0; i < copy->count; i++) {
        uint32_t first = 0;
        while (first < COUNT && !cota_same_place(&survey.points[first], &copy->points[i]))
            first++;
        ck_assert_uint_eq(cota_site_origin(copy, i), first < COUNT ? first : COTA_NONE);
        ck_assert_str_eq(cota_site_label(copy, i).name,
                         cota_point_labels_at(&survey.labels, first).name);
    }
    cota_site_free(copy);
    cota_survey_free(&survey);
}
END_TEST

START_TEST(a_cloud_is_not_traced)
{
    cota_context ctx = {0};
    size_t count = COTA_MOST_TRACED_POINTS + 1;
    cota_survey_data survey = {random_points(count, 4, franke, 9), count};
    cota_site *site;
    EXPECT_OK(&ctx, cota_site_build(&ctx, &survey, COTA_SITE_POINTS, &site));
    ck_assert(!site->origins && cota_site_origin(site, 0) == COTA_NONE);
    cota_site_free(site);
}
END_TEST

TEST_SUITE("identity", columns_follow_their_points, a_site_knows_the_first_row_of_each_point,
           a_cloud_is_not_traced)
