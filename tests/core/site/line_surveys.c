#include "tests/core/site/line_surveys.h"

void add_line(cota_lines_builder *lines, const cota_point *points, size_t count)
{
    cota_context ctx = {0};
    EXPECT_OK(&ctx, cota_lines_add(&ctx, lines, points, count));
}

cota_survey_data square_survey(size_t count, test_ground ground)
{
    cota_survey_data survey = {random_points(count, 10, ground, count), count};
    for (int i = 0; i < 4; i++) {
        double x = i % 2 ? 10 : 0, y = i < 2 ? 10 : 0;
        survey.points[i] = (cota_point){x, y, ground(x, y)};
    }
    return survey;
}

cota_lines reversed_lines(const cota_lines *lines)
{
    size_t total = cota_lines_point_count(lines);
    cota_lines out = {lines->count, cota_alloc(lines->count + 1, sizeof(size_t)),
                      cota_alloc(total, sizeof(cota_point))};
    for (size_t i = 0; i < total; i++)
        out.points[i] = lines->points[total - 1 - i];
    for (size_t n = 0; lines->count && n <= lines->count; n++)
        out.starts[n] = total - lines->starts[lines->count - n];
    return out;
}
