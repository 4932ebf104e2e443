/* The input is a code file, then @, then one description on each line. The shots wander by a rule
 * that the bytes steer. Whatever they say, the lines are sound and every shot is accounted for. */
#include "core/linework/linework.h"
#include "drivers/read/code_file.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SHOTS = 200 };

static void name_of(size_t shot, char text[96], const void *user)
{
    (void)user;
    cota_format(text, 96, "%zu", shot);
}

static void check(const cota_linework *linework, size_t count)
{
    const cota_lines *lines = &linework->drawn.lines;
    size_t left_out = 0;
    for (size_t i = 0; i < count; i++)
        left_out += !linework->is_ground[i];
    REQUIRE(left_out == linework->left_out);
    for (size_t line = 0; line < lines->count; line++) {
        const cota_figure *figure = &linework->figures[line];
        REQUIRE(lines->starts[line + 1] >= lines->starts[line] + 2 &&
                cota_use_is_drawn(figure->use));
        REQUIRE(figure->first_shot < count && figure->last_shot < count);
        REQUIRE(!cota_use_is_breakline(figure->use) || linework->is_ground[figure->first_shot]);
    }
    for (size_t i = 0; i < cota_lines_point_count(lines); i++)
        REQUIRE(fabs(lines->points[i].x) + fabs(lines->points[i].y) + fabs(lines->points[i].z) <
                1e5);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = fuzz_string(data, size), *mark = strchr(text, '@');
    cota_context ctx = {0};
    cota_code_table table;
    cota_input input;
    REQUIRE(cota_code_table_begin(&ctx, &table) == COTA_OK);
    cota_input_of_bytes(&input, data, mark ? (size_t)(mark - text) : size);
    REQUIRE(cota_code_file_parse(&ctx, &input, &table) == COTA_OK || *ctx.message);

    cota_point shots[MOST_SHOTS], at = {0, 0, 0};
    cota_point_labels labels = {0};
    cota_field_book book = {shots, 0, &labels, name_of, .scale = {1, 1}, .rise_scale = 1};
    while (mark && book.count < MOST_SHOTS) {
        size_t length = strcspn(mark + 1, "\n");
        char name = (char)('0' + book.count % 10);
        REQUIRE(cota_point_labels_add_sized(&labels, &name, 1, mark + 1, length, 0));
        at = (cota_point){at.x + (double)(length % 5) - 1, at.y + (double)(length % 3) - 1,
                          at.z + 1};
        shots[book.count++] = at;
        mark = strchr(mark + 1, '\n');
    }
    cota_linework linework;
    REQUIRE(cota_linework_build(&ctx, &table, &book, &linework) == COTA_OK);
    check(&linework, book.count);
    cota_linework_free(&linework);
    cota_code_table_free(&table);
    cota_point_labels_free(&labels);
    free(text);
    return 0;
}
