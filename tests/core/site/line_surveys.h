/* Makes surveys with lines. */
#ifndef COTA_TESTS_LINE_SURVEYS_H
#define COTA_TESTS_LINE_SURVEYS_H

#include "core/base/geometry.h"
#include "core/base/survey.h"
#include "tests/support/support.h"

void add_line(cota_lines_builder *lines, const cota_point *points, size_t count);

#define ADD_LINE(lines, ...)                                                                       \
    add_line(lines, (cota_point[]){__VA_ARGS__}, COTA_COUNT(((cota_point[]){__VA_ARGS__})))

/* Random points on a square of 10, with its corners. */
cota_survey_data square_survey(size_t count, test_ground ground);

/* A copy with the lines, and the vertices of each, in the opposite order. */
cota_lines reversed_lines(const cota_lines *lines);

#endif
