/* Prints the best time to clean, triangulate and index points that are already in memory.
 *     bench_delaunay uniform|lattice|clusters|circle|lines|breaklines COUNT
 * With a third word it prints the breaklines instead, as CSV. */
#include "core/base/memory.h"
#include "core/base/random.h"
#include "core/base/survey.h"
#include "core/site/site.h"
#include "tests/support/terrain.h"

#include <stdio.h>
#include <string.h>

enum { REPEATS = 3, CLUSTERS = 100, LINE_SEGMENTS = 100 };

static cota_xy layout_place(const char *layout, size_t i, size_t count, uint64_t *seed)
{
    double u = cota_random_unit(seed), v = cota_random_unit(seed);
    size_t side = (size_t)sqrt((double)count), row = i / side;
    if (!strcmp(layout, "lattice"))
        return (cota_xy){4.1 * (double)(i % side), 4.1 * (double)row};
    if (!strcmp(layout, "circle"))
        return (cota_xy){2000 * cos(2 * COTA_PI * u), 2000 * sin(2 * COTA_PI * u)};
    if (!strcmp(layout, "lines"))
        return (cota_xy){4096 * u, 1000 * (double)(i % 4) + 700 * u};
    uint64_t cluster = i % CLUSTERS;
    double radius = ldexp(sqrt(-log(1 - u)), 4 - (int)(cluster % 12));
    double x = 4096 * cota_random_unit(&cluster), y = 4096 * cota_random_unit(&cluster);
    return (cota_xy){x + radius * cos(2 * COTA_PI * v), y + radius * sin(2 * COTA_PI * v)};
}

/* Wandering lines that cross one another, with one segment for every ten points. */
static cota_status add_breaklines(cota_context *ctx, cota_survey_data *survey)
{
    cota_lines_builder builder = {0};
    uint64_t seed = 9;
    double side = 4.096 * sqrt((double)survey->count);
    cota_status status = COTA_OK;
    for (size_t n = 0; status == COTA_OK && n < survey->count / 10; n += LINE_SEGMENTS) {
        cota_point line[LINE_SEGMENTS + 1];
        double x = side * cota_random_unit(&seed), y = side * cota_random_unit(&seed);
        double heading = 2 * COTA_PI * cota_random_unit(&seed);
        for (int i = 0; i <= LINE_SEGMENTS; i++) {
            line[i] = (cota_point){UTM_EAST + x, UTM_NORTH + y, fractal_terrain(x, y)};
            heading += 0.4 * (cota_random_unit(&seed) - 0.5);
            x += 8 * cos(heading);
            y += 8 * sin(heading);
        }
        status = cota_lines_add(ctx, &builder, line, LINE_SEGMENTS + 1);
    }
    survey->breaklines = builder.lines;
    return status;
}

static cota_status make_survey(cota_context *ctx, const char *layout, cota_survey_data *survey)
{
    if (!(survey->points = workload_points(survey->count)))
        return cota_fail_memory(ctx, "the points");
    if (!strcmp(layout, "breaklines"))
        return add_breaklines(ctx, survey);
    uint64_t seed = 1;
    for (size_t i = 0; strcmp(layout, "uniform") != 0 && i < survey->count; i++) {
        cota_xy at = layout_place(layout, i, survey->count, &seed);
        survey->points[i].x = UTM_EAST + at.x;
        survey->points[i].y = UTM_NORTH + at.y;
    }
    return COTA_OK;
}

static cota_status time_site(cota_context *ctx, const cota_survey_data *survey, double *best)
{
    cota_survey_data copy;
    cota_site *site;
    COTA_TRY(cota_survey_copy(ctx, survey, &copy));
    double start = cota_seconds();
    COTA_TRY(cota_site_build(ctx, &copy, COTA_SITE_MESH, &site));
    *best = cota_min(*best, cota_seconds() - start);
    cota_site_free(site);
    return COTA_OK;
}

static void print_lines(const cota_lines *lines)
{
    puts("id,WKT");
    for (size_t n = 0; n < lines->count; n++) {
        printf("%zu,\"LINESTRING Z ", n);
        for (size_t i = lines->starts[n]; i < lines->starts[n + 1]; i++)
            printf("%c%.3f %.3f %.3f", i == lines->starts[n] ? '(' : ',', lines->points[i].x,
                   lines->points[i].y, lines->points[i].z);
        puts(")\"");
    }
}

int main(int argc, char **argv)
{
    if (argc < 3)
        return 2;
    cota_context ctx = {.threads = 1}; /* as CGAL has */
    cota_survey_data survey = {.count = strtoul(argv[2], NULL, 10)};
    double best = INFINITY;
    cota_status status = make_survey(&ctx, argv[1], &survey);
    if (argc > 3)
        print_lines(&survey.breaklines);
    for (int i = 0; argc == 3 && status == COTA_OK && i < REPEATS; i++)
        status = time_site(&ctx, &survey, &best);
    cota_survey_free(&survey);
    if (status != COTA_OK)
        fprintf(stderr, "%s\n", ctx.message);
    else if (argc == 3)
        printf("%.4f\n", best);
    return status != COTA_OK;
}
