/* The names and descriptions that readers pass on with the points. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "tests/drivers/read/reading.h"
#include "tests/support/support.h"

#include <string.h>

static const struct {
    const char *file, *columns, *text, *name, *description;
    long long row;
} second_points[] = {
    {"a.csv", NULL, "Point,N,E,Z,Comment,Code\n1,1,2,3,a,GS\nA2,2,3,4,b,EP1 B \n", "A2", "EP1 B",
     3},
    {"a.csv", NULL, "x,y,z,desc\n1,2,3,\n# no\n2,3,,TB\n2,3,4,\"12\"\" OAK, old\"\n", "",
     "12\" OAK, old", 5},
    {"a.txt", "PNEZD", "1 1.5 2.5 3.5 GS\n2 2.5 3.5 4.5 EP1 E  SW1 B\r\n", "2", "EP1 E  SW1 B", 2},
    {"a.txt", "PNEZD", "1 1.5 2.5 3.5 GS\n2 2.5 3.5 4.5 EP1 E", "2", "EP1 E", 2},
    {"a.txt", "PNEZD", "1 1.5 2.5 3.5 GS\n2 2.5 3.5 4.5\n", "2", "", 2},
    {"a.dat", "PDENZ", "1,,1.5,2.5,3.5\n2,K,2.5,3.5,4.5\n", "2", "K", 2},
    {"a.csv", NULL,
     "Punto;X;Y;Cota;C\xf3"
     "digo\n1;1;2;3;A\n2;2;3;4;\xc1rbol\n",
     "2", "\xc3\x81rbol", 3},
    {"a.geojson", NULL,
     "{\"type\":\"FeatureCollection\",\"features\":["
     "{\"type\":\"Feature\",\"properties\":{\"pt\":7,\"code\":1},\"geometry\":{\"type\":\"Point\","
     "\"coordinates\":[1,2,3]}},"
     "{\"type\":\"Feature\",\"properties\":{\"pt\":8,\"code\":20},\"geometry\":{\"type\":\"Point\","
     "\"coordinates\":[2,3,4]}}]}",
     "8", "20", 1},
    {"a.xml", NULL,
     "<LandXML><CgPoints>\n<CgPoint name='1'>1 2 3</CgPoint>\n<CgPoint name='f'>1 2</CgPoint>\n"
     "<CgPoint pntRef='1'/>\n<CgPoint name='2' desc='CRK B'>2 3 4</CgPoint></CgPoints></LandXML>",
     "2", "CRK B", 5},
};

static void check_second_point(size_t which)
{
    cota_source_options options = cota_source_defaults();
    options.columns = (char *)second_points[which].columns;
    for (int wanted = 0; wanted < 2; wanted++) {
        reading r;
        options.labels = wanted;
        const char *text = second_points[which].text;
        read_bytes(second_points[which].file, text, strlen(text), &options, 1, &r);
        ck_assert_msg(r.status == COTA_OK, "%s", r.ctx.message);
        ck_assert_uint_eq(r.source.survey.labels.count, wanted ? 2 : 0);
        ck_assert_ptr_nonnull(r.source.notes.descriptions);
        cota_point_label label = cota_point_labels_at(&r.source.survey.labels, 1);
        ck_assert_str_eq(label.name, wanted ? second_points[which].name : "");
        ck_assert_str_eq(label.description, wanted ? second_points[which].description : "");
        ck_assert_int_eq(label.row, wanted ? second_points[which].row : 0);
        cota_source_free(&r.source);
    }
}

START_TEST(each_kind_of_file_gives_its_labels)
{
    for (size_t i = 0; i < COTA_COUNT(second_points); i++)
        check_second_point(i);
}
END_TEST

static void check_filtered(char *where)
{
    enum { ROWS = 30000, SIZE = 40 * ROWS };
    static char text[SIZE];
    size_t size = (size_t)cota_format(text, SIZE, "id,x,y,z,code\n");
    for (int i = 2; i < ROWS; i++)
        size += (size_t)cota_format(text + size, SIZE - size,
                                    i % 11 ? "%d,%d,%d,%d,C%d\n" : "'%d',%d,%d,%d,\"C%d\"\n", i, i,
                                    i * 37 % 101, i % 7, i);
    cota_source_options options = cota_source_defaults();
    options.labels = true;
    options.snodata = 3;
    options.where = where;
    reading r;
    read_bytes("a.csv", text, size, &options, 2, &r);
    ck_assert_int_eq(r.status, COTA_OK);
    ck_assert_uint_gt(r.source.survey.count, ROWS / 3);
    size_t wrong = 0;
    for (size_t i = 0; i < r.source.survey.count; i++) {
        cota_point_label label = cota_point_labels_at(&r.source.survey.labels, i);
        char code[32];
        cota_format(code, sizeof code, "C%.0f", r.source.survey.points[i].x);
        wrong += strcmp(label.description, code) != 0 || strcmp(label.name, code + 1) != 0 ||
                 (double)label.row != r.source.survey.points[i].x;
    }
    ck_assert_uint_eq(wrong, 0);
    cota_source_free(&r.source);
}

START_TEST(labels_stay_with_their_points_through_blocks_and_filters)
{
    check_filtered(NULL);
    check_filtered("y > 50");
}
END_TEST

START_TEST(plan_features_are_joined_into_named_lines)
{
    static const char text[] =
        "<LandXML><PlanFeatures><PlanFeature name='EP'><CoordGeom>"
        "<Line><Start pntRef='a'/><End pntRef='b'/></Line>"
        "<Curve rot='ccw'><Start pntRef='b'/><Center>10 10</Center><End>10 20 4</End></Curve>"
        "<Line><Start pntRef='b'/><End pntRef='lost'/></Line></CoordGeom></PlanFeature>"
        "<PlanFeature name='TB'><CoordGeom><Chain>b "
        "a</Chain></CoordGeom></PlanFeature></PlanFeatures>"
        "<CgPoints><CgPoint name='a'>0 0 1</CgPoint><CgPoint name='b'>0 10 "
        "2</CgPoint></CgPoints></LandXML>";
    cota_source_options options = cota_source_defaults();
    options.labels = true;
    reading r;
    read_bytes("a.xml", text, strlen(text), &options, 1, &r);
    const cota_lines *figures = &r.source.figures;
    ck_assert_uint_eq(figures->count, 2);
    ck_assert_str_eq(cota_point_labels_at(&r.source.figure_labels, 1).name, "TB");
    ck_assert_uint_gt(figures->starts[1], 20);
    for (const cota_point *p = figures->points + 1; p < figures->points + figures->starts[1]; p++) {
        ck_assert_double_eq_tol(hypot(p->x - 10, p->y - 10), 10, 1e-9);
        ck_assert_double_eq_tol(p->z, 2 + 2 * atan2(p->x - 10, 10 - p->y) / atan2(1, 0), 1e-9);
    }
    ck_assert_ptr_nonnull(strstr(r.warnings, "left out"));
    cota_source_free(&r.source);
}
END_TEST

TEST_SUITE("labels", each_kind_of_file_gives_its_labels,
           labels_stay_with_their_points_through_blocks_and_filters,
           plan_features_are_joined_into_named_lines)
