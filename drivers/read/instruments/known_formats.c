/* Formats that Cota does not read, but can name. Some would pass for a table of points. */
#include "core/base/memory.h"
#include "drivers/read/instruments/instruments.h"

#include <string.h>

#define REDUCE "Open it in your survey software, and export the coordinates as CSV or LandXML."

/* A file has the format if one of its first lines starts with one of `first`, and, unless that is
 * NULL, one starts with one of `second`. */
static const struct {
    const char *first, *second, *name, *way_out;
} formats[] = {
    {"CO,Nikon", NULL, "a Nikon RAW file of observations", REDUCE},
    {"ST,", "SS,", "a Nikon RAW file of observations", REDUCE},
    {"00NMSC|00TSSC|00EDSC", NULL, "a Trimble DC file", REDUCE},
    {"For M5|For_M5", NULL, "a Zeiss or Trimble M5 file", REDUCE},
    {"GTS-700", NULL, "a Topcon GTS-7 file of observations", REDUCE},
    {"STN ", "BKB |BS  |SS  |SD  ", "a Topcon GTS-7 file of observations", REDUCE},
    {"_'|_+", NULL, "a Topcon GTS-6 file", REDUCE},
    {"STN |NEZ ", "UNIT |UNITS |AD |F1 |PRISM ", "an Autodesk field book (FBK)", REDUCE},
    {"5=|2=", "7=|37=|50=", "a Geodimeter job or area file", REDUCE},
    {"HEADER", "END HEADER", "a Leica IDEX file", REDUCE},
    {"$GPGGA,|$GNGGA,|$GPRMC,|$GNRMC,", NULL, "a log of NMEA sentences",
     "Convert it to GPX or CSV, as GPSBabel does."},
    {"ASTM-E57", NULL, "an E57 point cloud", "Convert it to LAS, as `pdal translate` does."},
};

bool cota_has_line(const char *head, const char *starts)
{
    cota_slice text = cota_slice_of(head);
    while (starts && text.start < text.end) {
        cota_slice line = cota_trim(cota_take_line(&text));
        if (cota_slice_take(&line, starts))
            return true;
    }
    return !starts;
}

static bool mentions(const cota_input *input, const char *words)
{
    size_t length = strlen(words);
    for (size_t i = 0; i + length <= input->head_size && i < 128; i++)
        if (memcmp(input->head + i, words, length) == 0)
            return true;
    return false;
}

/* A table whose points are named ST or SS has as many cells in each row. */
static bool is_even_table(const char *head)
{
    cota_slice text = cota_slice_of(head);
    cota_cells cells;
    int width = 0;
    while (text.start < text.end) {
        cota_slice line = cota_take_line(&text);
        cota_split(line, ',', &cells);
        if (line.end == text.end || cells.count == 0)
            continue;
        if (cells.written < 3 || (width && cells.written != width) || cells.written > 6)
            return false;
        width = cells.written;
    }
    return width > 0;
}

cota_status cota_refuse_known_format(cota_context *ctx, const cota_input *input)
{
    char head[COTA_INPUT_HEAD + 1];
    cota_input_narrow_head(input, head);
    const char *name = NULL, *way_out = REDUCE;
    for (size_t i = 0; i < COTA_COUNT(formats) && !name; i++)
        if (cota_has_line(head, formats[i].first) && cota_has_line(head, formats[i].second) &&
            !(STARTS_WITH(formats[i].first, "ST,") && is_even_table(head))) {
            name = formats[i].name;
            way_out = formats[i].way_out;
        }
    if (mentions(input, "Trimble General Survey") || mentions(input, "Survey Controller"))
        name = memchr(input->head, '\0', input->head_size) ? "a Trimble JOB file" : name;
    if (mentions(input, "RINEX VERSION / TYPE")) {
        name = "a RINEX file of GNSS observations";
        way_out = "Process it in your GNSS software, and export the coordinates as CSV.";
    }
    return name ? cota_fail(ctx, COTA_ERROR_DATA, "it is %s, which Cota does not read.\n%s", name,
                            way_out)
                : COTA_OK;
}
