#include "drivers/read/workbook.h"

#include "drivers/read/xml_stream.h"

#include <cpl_string.h>

#define PART_LIST "[Content_Types].xml"
#define SHEET_TYPE "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"

enum { GDAL_HEAD_BYTES = 2047 };

/* An empty name gives the folder of all the parts. */
static const char *part_path(const char *path, const char *name)
{
    return CPLSPrintf("/vsizip/{%s}%s%s", path, *name ? "/" : "", name);
}

static bool is_sheet(const char *name)
{
    return STARTS_WITH(name, "xl/worksheets/") && EQUAL(CPLGetExtension(name), "xml");
}

static bool is_needed(const char *name)
{
    return is_sheet(name) || EQUAL(name, "xl/workbook.xml") || EQUAL(name, "xl/styles.xml") ||
           EQUAL(name, "xl/sharedStrings.xml") || EQUAL(name, "xl/_rels/workbook.xml.rels");
}

static bool upsets_gdal(const char *name, char *head)
{
    const char *row = strstr(head, "<row"), *number = row ? strstr(row, " r=") : NULL;
    const char *end = row ? strchr(row, '>') : NULL;
    if (is_sheet(name))
        return strstr(head, ":worksheet") || (end && (!number || number > end));
    head[GDAL_HEAD_BYTES] = '\0';
    return !strstr(head, SHEET_TYPE);
}

bool cota_workbook_needs_copy(const char *path)
{
    char **names = VSIReadDirRecursive(part_path(path, ""));
    bool is_workbook = CSLFindString(names, "xl/workbook.xml") >= 0, needs_copy = false;
    for (char **name = names; is_workbook && *name && !needs_copy; name++) {
        cota_context quiet = {0};
        cota_input part;
        if (!is_sheet(*name) && !EQUAL(*name, PART_LIST))
            continue;
        needs_copy = cota_input_open(&quiet, part_path(path, *name), &part) == COTA_OK &&
                     upsets_gdal(*name, part.head);
        cota_input_close(&part);
    }
    CSLDestroy(names);
    return needs_copy;
}

typedef struct {
    void *zip;
    bool is_written;
    long long row;
} writer;

static void put(writer *w, const char *text)
{
    w->is_written = w->is_written && CPLWriteFileInZip(w->zip, text, (int)strlen(text)) == CE_None;
}

static void put_escaped(writer *w, const char *text)
{
    char *escaped = CPLEscapeString(text, -1, CPLES_XML);
    put(w, escaped);
    CPLFree(escaped);
}

static cota_status begin(cota_xml_stream *xml, const char *name, const char **attributes)
{
    writer *w = xml->user;
    put(w, "<");
    put(w, name);
    if (strcmp(name, "row") == 0) {
        const char *number = cota_xml_attribute(attributes, "r");
        w->row = *number ? strtol(number, NULL, 10) % INT_MAX : w->row + 1;
        put(w, *number ? "" : CPLSPrintf(" r=\"" CPL_FRMT_GIB "\"", (GIntBig)w->row));
    }
    for (; *attributes; attributes += 2) {
        put(w, " ");
        put(w, attributes[0]);
        put(w, "=\"");
        put_escaped(w, attributes[1]);
        put(w, "\"");
    }
    put(w, ">");
    return COTA_OK;
}

static cota_status end(cota_xml_stream *xml, const char *name)
{
    writer *w = xml->user;
    if (xml->text_size)
        put_escaped(w, xml->text);
    xml->text_size = 0;
    put(w, "</");
    put(w, name);
    put(w, ">");
    return COTA_OK;
}

/* Without a `path` the part is a list that names only sheets. */
static cota_status add_part(cota_context *ctx, writer *w, const char *path, const char *name)
{
    cota_status status = COTA_OK;
    w->row = 0;
    w->is_written &= CPLCreateFileInZip(w->zip, name, (char *[]){"COMPRESSED=NO", NULL}) == CE_None;
    if (path) {
        cota_input part;
        cota_xml_stream xml = {ctx, begin, end, w, .is_quiet = true, .keeps_text = true};
        status = cota_input_open(ctx, part_path(path, name), &part);
        if (status == COTA_OK)
            status = cota_xml_stream_read(&xml, &part, NULL);
        if (status == COTA_ERROR_DATA)
            cota_prefix_message(ctx, name);
        cota_input_close(&part);
    } else {
        put(w, "<Types><Override ContentType=\"" SHEET_TYPE "\"/></Types>");
    }
    w->is_written &= CPLCloseFileInZip(w->zip) == CE_None;
    return status;
}

cota_status cota_workbook_copy(cota_context *ctx, const char *path, const char *copy)
{
    writer w = {CPLCreateZip(copy, NULL), true};
    if (!w.zip)
        return cota_fail_memory(ctx, "the workbook");
    char **names = VSIReadDirRecursive(part_path(path, ""));
    cota_status status = add_part(ctx, &w, NULL, PART_LIST);
    for (char **name = names; name && *name && status == COTA_OK; name++)
        if (is_needed(*name))
            status = add_part(ctx, &w, path, *name);
    CSLDestroy(names);
    w.is_written &= CPLCloseZip(w.zip) == CE_None;
    return status != COTA_OK || w.is_written ? status : cota_fail_memory(ctx, "the workbook");
}
