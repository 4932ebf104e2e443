#include "tests/drivers/read/reading.h"
#include "tests/support/support.h"

#include <cpl_string.h>

enum { ROWS = 40 };

typedef struct {
    char *bytes;
    size_t size, capacity;
} buffer;

static void add(buffer *b, const char *text)
{
    size_t size = strlen(text);
    EXPECT(COTA_RESERVE(b->bytes, b->capacity, b->size + size + 1), "out of memory");
    memcpy(b->bytes + b->size, text, size + 1);
    b->size += size;
}

/* Eighths, so that three decimals hold them exactly. */
static cota_point point_at(size_t i)
{
    return (cota_point){512000 + (double)(i * 7919 % 4001) / 8,
                        4467000 + (double)(i * 6007 % 3989) / 8, 1000 + (double)(i * 37 % 161) / 8};
}

/* In a row, {i} is the point's number and {x} its x; {x,} has a decimal comma, {xe} an exponent. */
static void add_row(buffer *b, const char *row, size_t i)
{
    cota_point point = point_at(i);
    for (const char *p = row; *p; p++) {
        char text[64] = {*p};
        if (*p == '{') {
            double value = p[1] == 'x'   ? point.x
                           : p[1] == 'y' ? point.y
                           : p[1] == 'z' ? point.z
                                         : (double)i + 1;
            cota_format(text, sizeof text,
                        p[1] == 'i'   ? "%.0f"
                        : p[2] == 'e' ? "%.18e"
                        : p[2] == 'g' ? "%.15g"
                                      : "%.3f",
                        value);
            if (p[2] == ',')
                *strchr(text, '.') = ',';
            p = strchr(p, '}');
        }
        add(b, text);
    }
}

static buffer table(const char *head, const char *row, const char *foot, size_t count)
{
    buffer b = {0};
    add(&b, head);
    for (size_t i = 0; i < count; i++)
        add_row(&b, row, i);
    add(&b, foot);
    return b;
}

static void expect_points(reading *r, size_t count, const char *label)
{
    const cota_survey_data *survey = &r->source.survey;
    EXPECT(r->status == COTA_OK, "%s: %s", label, r->ctx.message);
    EXPECT(survey->count == count, "%s: %zu points. %s", label, survey->count, r->warnings);
    for (size_t i = 0; i < count; i++) {
        cota_point p = point_at(i), q = survey->points[i];
        EXPECT(p.x == q.x && p.y == q.y && p.z == q.z, "%s: point %zu is %.17g %.17g %.17g", label,
               i, q.x, q.y, q.z);
    }
    cota_source_free(&r->source);
}

static const char *const ordinary[][2] = {
    {"x,y,z\r", "{x},{y},{z}\r"},
    {"x,y,z\r\r\n", "{x},{y},{z}\r\r\n"},
    {"", "{xe} {ye} {ze}\n"},
    {"", "\t{x} \t{y}\t {z}  \n"},
    {"", "{x,} {y,} {z,}\n"},
    {"X,Y,Z,east,north,z\n", "{x},{y},{z},{xg},{yg},{zg}\n"},
    {"x,y,z,2018,2019,2020\n", "{x},{y},{z},1,2,3\n"},
    {"40\n", "{x} {y} {z} -120 255 12 0\n"},
    {"Job 12 of 2024\nScale 1 500\n\n", "{x} {y} {z}\n"},
    {"Job,12,2024,5\n\nN,E,Z\n", "{y},{x},{z}\n"},
    {"# y x z\n", "{y} {x} {z}\n"},
    {"//Y,X,Z\n", "{y},{x},{z}\n"},
    {"x,y,z\n[m],[m],[m]\n", "{x},{y},{z}\n# checked\n\n"},
    {"|x|y|z|\n|---|---|---|\n", "| {x} | {y} | {z} |\n"},
    {",x,y,z\n", "{i},{x},{y},{z}\n"},
    {"#,N,E,H\n", "{i},{y},{x},{z}\n"},
    {"N,X,Y,Z\n", "{i},{x},{y},{z}\n"},
    {"N°;E;N;Z\n", "{i};{x,};{y,};{z,}\n"},
    {"Point ID Northing (m) Easting (m) Elev (m) Code\n", "P{i} {y} {x} {z} 7\n"},
    {"Station name   Grid North   Grid East   Ortho Height\n", "S{i}   {y}   {x}   {z}\n"},
    {"Pt N E Z Description\n", "{i} {y} {x} {z} EDGE OF ROAD 2\n"},
    {"id,X (North),Y (East),Z\n", "{i},{y},{x},{z}\n"},
    {"POINT_X,POINT_Y,POINT_Z\n", "{x},{y},{z}\n"},
    {"UTMEasting,UTMNorthing,Antenna Height,Elevation,SD Z\n", "{x},{y},2.000,{z},0.012\n"},
    {"Lat,Lon,E,N,Z\n", "40.3,-3.1,{x},{y},{z}\n"},
    {"Nr;Rechtswert;Hochwert;H\xf6he\n", "{i};{x,};{y,};{z,}\n"},
    {"Nr;Rechtswert;Hochwert;H\x94he\n", "{i};{x,};{y,};{z,}\n"},
    {"Matricule\tNord\tEst\tAltitude\n", "{i}\t{y,}\t{x,}\t{z,}\n"},
    {"Ponto;Norte;Leste;ELEVAÇÃO\n", "{i};{y,};{x,};{z,}\n"},
    {"\xd1\xe5\xe2\xe5\xf0;\xc2\xee\xf1\xf2\xee\xea;\xce\xf2\xec\xe5\xf2\xea\xe0\n",
     "{y,};{x,};{z,}\n"},
    {"点号,北坐标,东坐标,高程（m）\n", "{i},{y},{x},{z}\n"},
    {"\xb1\xb1,\xb6\xab,\xb8\xdf\xb3\xcc\n", "{y},{x},{z}\n"},
    {"x,y,z\n", "\"{x,}\",\"{y,}\",\"{z,}\"\n"},
    {"'x','y','z'\n", "'{x}',=\"{y}\",{z} m\n"},
    {"x,y,z,\n", "{x},{y},{z},\n"},
    {"x,y,z,note\n", "{x},{y},{z},kerb, 2, broken\n"},
    {"note,x,y,z\n", "12\" pipe,{x},{y},{z}\n"},
    {"x,y,z,note\n", "{x},{y},{z},\"never closed\n"},
    {"note,x,y,z\n", "\"two, or\nthree \"\"lines\"\"\n\",{x},{y},{z}\n"},
    {"x,y,z,note\n", "{x},{y},{z},\"first\r\nsecond\"\r\n"},
    {"", "x,y,z\n{x},{y},{z}\n"},
    {"id;geom\n", "{i};SRID=32630;POINT({x} {y} {z})\n"},
    {"geometry,elev\n", "POINT ({x} {y}),{z}\n"},
};

START_TEST(ordinary_tables_give_the_same_points)
{
    GDALAllRegister();
    for (size_t i = 0; i < COTA_COUNT(ordinary); i++) {
        buffer b = table(ordinary[i][0], ordinary[i][1], "", ROWS);
        reading r;
        read_bytes("a.csv", b.bytes, b.size, NULL, 1, &r);
        EXPECT(!*r.warnings, "%s%s: %s", ordinary[i][0], ordinary[i][1], r.warnings);
        expect_points(&r, ROWS, CPLSPrintf("%s%s", ordinary[i][0], ordinary[i][1]));
        free(b.bytes);
    }
}
END_TEST

START_TEST(the_saved_forms_match_the_clean_one)
{
    GDALAllRegister();
    size_t count, checked = 0;
    cota_point *clean = load_points(TEST_DATA "forms/clean.csv", &count);
    char **names = VSIReadDir(TEST_DATA "forms");
    for (char **name = names; *name; name++) {
        cota_context ctx = {0};
        cota_source source;
        cota_source_options options = cota_source_defaults();
        char path[1024];
        if (**name == '.')
            continue;
        options.columns = STARTS_WITH(*name, "ambiguous") ? "PNEZD" : NULL;
        cota_format(path, sizeof path, TEST_DATA "forms/%s", *name);
        EXPECT_OK(&ctx, cota_source_read(&ctx, path, NULL, &options, &source));
        EXPECT(source.survey.count == count &&
                   memcmp(source.survey.points, clean, count * sizeof *clean) == 0,
               "%s differs", *name);
        cota_source_free(&source);
        checked++;
    }
    EXPECT(checked >= 11, "only %zu forms", checked);
    CSLDestroy(names);
    free(clean);
}
END_TEST

START_TEST(wide_encodings_are_told_with_or_without_a_mark)
{
    buffer b = table("x,y,z\n", "{x},{y},{z}\n", "", 12000);
    for (size_t variant = 0; variant < 8; variant++) {
        size_t width = variant & 1 ? 4 : 2, big = variant >> 1 & 1, marked = variant >> 2;
        unsigned char *wide = cota_alloc_zero(b.size + 1, width);
        for (size_t i = 0; i < b.size + marked; i++) {
            unsigned unit = i < marked ? 0xfeff : (unsigned char)b.bytes[i - marked];
            wide[i * width + (big ? width - 1 : 0)] = unit & 0xff;
            wide[i * width + (big ? width - 2 : 1)] = (unsigned char)(unit >> 8);
        }
        reading r;
        read_bytes("a.txt", wide, (b.size + marked) * width, NULL, 2, &r);
        expect_points(&r, 12000, CPLSPrintf("variant %zu", variant));
        read_bytes("a.txt", wide, 100 * width + 1, NULL, 1, &r);
        EXPECT(r.status == COTA_ERROR_DATA, "half a character passed");
        cota_source_free(&r.source);
        free(wide);
    }
    free(b.bytes);
}
END_TEST

START_TEST(doubtful_tables_are_refused_with_the_way_out)
{
    static const char *const cases[][4] = {
        {"", "{i},{y},{x},{z}\n", "", "-columns PNEZ "},
        {"", "P{i} {y} {x} {z} GND\n", "", "-columns PNEZD"},
        {"", "{i}.1,{y},{x},{z}\n", "", "-columns PNEZ "},
        {"", "{i},{y},{x}\n", "", "three columns"},
        {"a,b,c\n", "{x},{y},{z}\n", "", "-x_field"},
        {"x,y,rain,id\n", "{x},{y},{z},{i}\n", "", "numeric fields: rain, id"},
        {"x,y,Elevation,Height\n", "{x},{y},{z},2\n", "", "-zfield"},
        {"x,y,east,north,z\n", "{x},{y},1,2,{z}\n", "", "-x_field"},
        {"Survey mark E N Z Code\n", "{i} {x} {y} {z} 7\n", "", "-columns"},
        {"x;y;z\n", "{i};{i};1,234\n", "", "line 2: the comma in 1,234"},
        {"x;y;z\n", "{x};{y};{z}\n", "512000.5;4467000.5;1,234\n", "line 42"},
        {"x;y;z\n", "{x,};{y,};812.345\n", "", "-decimal"},
        {"x,y,z\n", "{x,},{y,},{z,}\n", "", "more numbers"},
        {"x,y,z\n", "{i},{x},{y},{z}\n", "", "more numbers"},
        {"x,y,z\n", "{x},{y},{z}\n", "512000.5,4467000.5,1,008.5\n", "line 42"},
        {"x,y,z\n", "{x},{y},{z}\n", "y,x,z\n4467000,512000,1000\n", "another table"},
        {"x,y,z\n", "{x},{y},{z}\n", "512000.500,4467000.500,1008.3", "truncated"},
        {"x,y,z\n", "{xg},{yg},{zg}\n", "512000.5,4467000.5,100", "truncated"},
        {"x,y,z\n", "{x},{y},{z}\n", "512000.500,4467000.500,", "truncated"},
        {"x,y,z\n", "{x},{y},{z}\n", "512000.500,44", "truncated"},
        {"wkt\n", "\"POINT Z ({x} {y} {z})\"\n", "\"POINT Z (512000 44", "truncated"},
        {"wkt,level_no\n", "\"POINT ({x} {y})\",{i}\n", "", "numeric fields: level_no"},
        {"lat,lon,z\n", "120.{i},45.{i},{z}\n", "", "swapped"},
        {"x,y,z\n", "{x},{y},n/a\n", "", "usable height"},
        {"x,y,z\n", "", "", "no points"},
    };
    GDALAllRegister();
    for (size_t i = 0; i < COTA_COUNT(cases); i++) {
        buffer b = table(cases[i][0], cases[i][1], cases[i][2], ROWS);
        reading r;
        read_bytes("a.csv", b.bytes, b.size, NULL, 1, &r);
        EXPECT(r.status == COTA_ERROR_DATA && strstr(r.ctx.message, cases[i][3]) &&
                   strstr(r.ctx.message, "a.csv"),
               "case %zu: %s", i, r.status ? r.ctx.message : "accepted");
        cota_source_free(&r.source);
        free(b.bytes);
    }
}
END_TEST

START_TEST(options_settle_doubts)
{
    cota_source_options options = cota_source_defaults();
    const char *text = "a:b:c\n1:2:1,234\n";
    options.separator = ":";
    options.xfield = "B";
    options.yfield = "1";
    options.zfield = "c";
    for (options.decimal = COTA_DECIMAL_POINT; options.decimal <= COTA_DECIMAL_COMMA;
         options.decimal++) {
        reading r;
        read_bytes("a.csv", text, strlen(text), &options, 1, &r);
        EXPECT_OK(&r.ctx, r.status);
        cota_point p = r.source.survey.points[0];
        EXPECT(p.x == 2 && p.y == 1 &&
                   p.z == (options.decimal == COTA_DECIMAL_POINT ? 1234 : 1.234),
               "read %g %g %g", p.x, p.y, p.z);
        cota_source_free(&r.source);
    }
}
END_TEST

START_TEST(slips_are_warned_of)
{
    static const struct {
        const char *head, *row, *foot, *warning;
        size_t extra;
    } cases[] = {
        {"x,y,z\n", "{x},{y},{z}\n", "512001,4467001,-9999\n512002,4467001,-9999\n",
         "-snodata -9999", 2},
        {"x,y,z\n", "{x},{y},{z}\n", "512001,4467001,1.70141e38\n", "-snodata 1.70141e+38", 1},
        {"x,y,z\n", "{x},{y},{z}\n", "512001,4467001,0\n", "-snodata 0", 1},
        {"x,y,z\n", "{x},{y},{z}\n", "0,0,1005\n", "1 stray point (at 0, 0)", 1},
        {"x,y,z\n", "{x},{y},{z}\n", "4467001,512001,1005\n", "stray", 1},
        {"x,y,z\n", "{x},{y},{z}\n", "512001,4467001,999\n512900,4467900,1030\n", NULL, 2},
        {"x,y,z\n", "{x},{y},{z}\n", "512001.000,4467001.000,1001.000", NULL, 1},
        {"x,y,z\n", "{x},{y},{z}\n", "#N/A,4467001,1000\nEnd of report",
         "2 rows without a usable position (lines 42, 43)", 0},
        {"p,x,y,z\n", "{i},{x},{y},{z}\n", "Average,512250,4467250,1010\n", "line 42", 0},
        {"p x y z code\n", "{i} {x} {y} {z} 12\n", "41 512001.000 4467001.000 12\n",
         "usable height (line 42)", 0},
        {"", "{x},{y},{z},TOP OF BANK\n", "", "-columns NEZD", 0},
        {"512001 4467001 NaN\n", "{x} {y} {z}\n", "", "usable height (line 1)", 0},
        {"x,y,depth\n", "{x},{y},{z}\n", "", "-z_multiply -1", 0},
        {"lon,lat,z\n", "{x},{y},{z}\n", "", "no degrees", 0},
    };
    for (size_t i = 0; i < COTA_COUNT(cases); i++) {
        buffer b = table(cases[i].head, cases[i].row, cases[i].foot, ROWS);
        reading r;
        read_bytes("a.csv", b.bytes, b.size, NULL, 1, &r);
        EXPECT(r.status == COTA_OK && r.source.survey.count == ROWS + cases[i].extra,
               "case %zu: %s", i, r.ctx.message);
        EXPECT(cases[i].warning ? strstr(r.warnings, cases[i].warning) != NULL : !*r.warnings,
               "case %zu: %s", i, r.warnings);
        cota_source_free(&r.source);
        free(b.bytes);
    }
}
END_TEST

START_TEST(blocks_and_threads_leave_no_trace)
{
    static const struct {
        const char *head, *row;
        long long lines;
    } cases[] = {{"x,y,z\r\n", "{x},{y},{z}\r\n", 1},
                 {"x,y,z\r", "{x},{y},{z}\r", 1},
                 {"x,y,z,note\n", "{x},{y},{z},\"a\nb\nc\"\n", 3},
                 {"note,x,y,z\n", "\"a\nb\",{x},{y},{z}\n", 2}};
    enum { COUNT = 25000 };
    cota_source_options options = cota_source_defaults();
    options.snodata = -9999.9;
    for (size_t i = 0; i < COTA_COUNT(cases); i++)
        for (int threads = 1; threads <= 3; threads += 2) {
            const char *foot =
                *cases[i].head == 'x' ? "1,2,\n3,4,-9999.900390625\n" : ",1,2,\n,3,4,-9999.9\n";
            buffer b = table(cases[i].head, cases[i].row, foot, COUNT);
            reading r;
            read_bytes("a.csv", b.bytes, b.size, &options, threads, &r);
            const cota_source_notes *notes = &r.source.notes;
            EXPECT(notes->no_height.count == 1 && notes->no_place.count == 0 &&
                       notes->nodata == 1 &&
                       notes->no_height.first[0] == 2 + cases[i].lines * COUNT,
                   "%s: %s", cases[i].row, r.warnings);
            expect_points(&r, COUNT, cases[i].row);
            memset(b.bytes + b.size / 2, 0, 3);
            read_bytes("a.csv", b.bytes, b.size, &options, threads, &r);
            EXPECT(r.status == COTA_ERROR_DATA && strstr(r.ctx.message, "zero bytes"), "%s",
                   r.ctx.message);
            cota_source_free(&r.source);
            free(b.bytes);
        }
}
END_TEST

START_TEST(an_endless_line_is_refused)
{
    size_t size = 40 << 20;
    char *text = cota_alloc(size, 1);
    memset(text, '1', size);
    reading r;
    read_bytes("a.csv", text, size, NULL, 1, &r);
    EXPECT(r.status == COTA_ERROR_LIMIT, "%s", r.ctx.message);
    cota_source_free(&r.source);
    free(text);
}
END_TEST

static cota_status check_batch(cota_context *ctx, cota_point *points, size_t count, void *user)
{
    (void)ctx;
    size_t *seen = user;
    EXPECT(count < 20000, "a batch of %zu", count);
    for (size_t i = 0; i < count; i++, ++*seen)
        EXPECT(points[i].y == point_at(*seen).y, "point %zu is out of turn", *seen);
    return COTA_OK;
}

static bool cancel_halfway(double fraction, void *user)
{
    (void)user;
    return fraction < 0.5;
}

START_TEST(a_stream_keeps_the_order_and_can_be_cancelled)
{
    buffer b = table("x,y,z\n", "{x},{y},{z}\n", "", 60000);
    VSIFCloseL(VSIFileFromMemBuffer("/vsimem/a.csv", (GByte *)b.bytes, b.size, FALSE));
    cota_source_options options = cota_source_defaults();
    for (int cancels = 0; cancels < 2; cancels++) {
        cota_context ctx = {.threads = 3, .progress = cancels ? cancel_halfway : NULL};
        cota_source source;
        size_t seen = 0;
        cota_status status =
            cota_source_stream(&ctx, "/vsimem/a.csv", &options, check_batch, &seen, &source);
        EXPECT(cancels ? status == COTA_CANCELLED && seen < 60000
                       : status == COTA_OK && seen == 60000,
               "saw %zu", seen);
        EXPECT(!source.survey.points, "a stream kept points");
        cota_source_free(&source);
    }
    VSIUnlink("/vsimem/a.csv");
    free(b.bytes);
}
END_TEST

static void CPL_STDCALL count_warning(CPLErr kind, CPLErrorNum number, const char *text)
{
    (void)number;
    *(int *)CPLGetErrorHandlerUserData() += kind == CE_Warning && strstr(text, "skipped 3 rows");
}

static void pass_to_gdal(cota_notice kind, const char *text, void *user)
{
    (void)kind, (void)user;
    CPLError(CE_Warning, CPLE_AppDefined, "%s", text);
}

START_TEST(warnings_reach_a_host_that_listens_to_gdal)
{
    int count = 0;
    cota_context ctx = {.notice = pass_to_gdal};
    cota_source_options options = cota_source_defaults();
    cota_source source;
    CPLPushErrorHandlerEx(count_warning, &count);
    EXPECT_OK(&ctx, cota_source_read(&ctx, TEST_DATA "forms/missing_heights.csv", NULL, &options,
                                     &source));
    CPLPopErrorHandler();
    EXPECT(count == 1, "the warning came %d times", count);
    cota_source_free(&source);
}
END_TEST

TEST_SUITE("text tables", warnings_reach_a_host_that_listens_to_gdal,
           ordinary_tables_give_the_same_points, the_saved_forms_match_the_clean_one,
           wide_encodings_are_told_with_or_without_a_mark,
           doubtful_tables_are_refused_with_the_way_out, options_settle_doubts, slips_are_warned_of,
           blocks_and_threads_leave_no_trace, an_endless_line_is_refused,
           a_stream_keeps_the_order_and_can_be_cancelled)
