/* Trimble's JobXML. Its Reductions hold the best coordinates of each point. Its FieldBook is the
 * log, with deleted records and check shots, and is read only if there are no reductions. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/instruments/instruments.h"
#include "drivers/read/xml_stream.h"

#include <cpl_string.h>
#include <math.h>

enum { MAX_DEPTH = 6, PATH_BYTES = 512 };

typedef struct {
    cota_instrument_file *book, log; /* the reductions, and the field book */
    char path[PATH_BYTES];           /* of the element, as "/JOBFile/Reductions/Point" */
    size_t depth, ends[MAX_DEPTH + 1];

    /* Of the point that is being read. */
    cota_instrument_file *list; /* NULL outside one */
    cota_shot shot;
    char id[32];
    size_t path_size;
    bool is_base, is_check, is_observation;

    char **deleted_ids; /* of records of the field book, to which reductions refer */
    bool is_local;      /* the grid is not simply that of the CRS */
} reader;

static bool is_jobxml(const char *head)
{
    return head[strspn(head, " \t\r\n")] == '<' &&
           (strstr(head, "<JOBFile") || strstr(head, ":JOBFile "));
}

static cota_status begin(cota_xml_stream *xml, const char *name, const char **attributes)
{
    reader *r = xml->user;
    if (++r->depth > MAX_DEPTH)
        return COTA_OK;
    cota_text_append(r->path, sizeof r->path, "/%.64s", name);
    r->ends[r->depth] = strlen(r->path);
    bool is_reduced = strcmp(r->path, "/JOBFile/Reductions/Point") == 0;
    if (is_reduced || strcmp(r->path, "/JOBFile/FieldBook/PointRecord") == 0) {
        r->list = is_reduced ? r->book : &r->log;
        r->shot = (cota_shot){{NAN, NAN, NAN}, .line = cota_xml_stream_line(xml)};
        r->path_size = r->ends[r->depth];
        COTA_SHOT_SET(r->id, cota_slice_of(cota_xml_attribute(attributes, "ID")));
        r->is_base = r->is_check = r->is_observation = false;
    }
    return COTA_OK;
}

static bool says(cota_slice text, const char *words)
{
    return cota_text_choice(text.start, cota_slice_size(text), words) >= 0;
}

static cota_status take_field(reader *r, const char *path, cota_slice text, long long line)
{
    cota_shot *shot = &r->shot;
    cota_slice field = cota_slice_of(path);
    if (cota_slice_take(&field, "/Grid/|/ComputedGrid/") && says(field, "North|East|Elevation"))
        return cota_field_book_number(r->book, line, text,
                                      says(field, "North")  ? &shot->point.y
                                      : says(field, "East") ? &shot->point.x
                                                            : &shot->point.z);
    if (says(field, "/ID"))
        COTA_SHOT_SET(r->id, text);
    if (says(field, "/Name"))
        COTA_SHOT_SET(shot->name, text);
    if (says(field, "/Code"))
        COTA_SHOT_SET(shot->code, text);
    shot->is_deleted |= says(field, "/Deleted") && says(text, "true|1");
    shot->is_deleted |= says(field, "/Classification") && STARTS_WITH(text.start, "Deleted");
    r->is_check |= says(field, "/Classification") && says(text, "Check|BackSight");
    r->is_base |= says(field, "/Method|/SurveyMethod") && says(text, "FromBase");
    r->is_observation |= says(field, "/Circle");
    return COTA_OK;
}

static cota_status end_point(reader *r)
{
    cota_instrument_file *list = r->list;
    r->list = NULL;
    if (r->shot.is_deleted && *r->id)
        r->deleted_ids = CSLAddString(r->deleted_ids, r->id);
    if (r->shot.is_deleted || (list == r->book && CSLFindString(r->deleted_ids, r->id) >= 0)) {
        list->deleted++;
    } else if (r->is_base) {
        list->stations++;
    } else if (r->is_check && list == &r->log) {
        list->checks++;
    } else if (r->is_observation && isnan(r->shot.point.x)) {
        cota_tally_add(&list->observations, r->shot.line);
    } else {
        cota_shot *shot = cota_field_book_add(list, r->shot.line);
        if (!shot)
            return cota_fail_memory(list->intake->ctx, "the points");
        *shot = r->shot;
    }
    return COTA_OK;
}

static void take_setting(reader *r, cota_slice path, cota_slice text)
{
    double code;
    if (!cota_slice_take(&path, "/JOBFile/Environment/CoordinateSystem/") || text.start == text.end)
        return;
    if (says(path, "ProjectedCoordinateReferenceSystemEPSG") &&
        cota_text_number(text.start, cota_slice_size(text), &code) && code > 0 && code < 1e6)
        r->book->epsg = (int)code;
    r->is_local |= says(path, "HorizontalAdjustment/Type") && !says(text, "NoAdjustment");
    r->is_local |= says(path, "LocalSite/Type") && !says(text, "Grid");
    r->is_local |= says(path, "Projection/GridOrientation") && !says(text, "IncreasingNorthEast");
}

static cota_slice trimmed_text(const cota_xml_stream *xml)
{
    cota_slice text = cota_slice_of(xml->text_size ? xml->text : "");
    text.start += strspn(text.start, " \t\r\n");
    while (text.end > text.start && strchr(" \t\r\n", text.end[-1]))
        text.end--;
    return text;
}

static cota_status end(cota_xml_stream *xml, const char *name)
{
    (void)name;
    reader *r = xml->user;
    if (r->depth-- > MAX_DEPTH)
        return COTA_OK;
    if (!r->list)
        take_setting(r, cota_slice_of(r->path), trimmed_text(xml));
    else if (r->path[r->path_size])
        COTA_TRY(
            take_field(r, r->path + r->path_size, trimmed_text(xml), cota_xml_stream_line(xml)));
    else
        COTA_TRY(end_point(r));
    r->path[r->ends[r->depth]] = '\0';
    xml->text_size = 0;
    return COTA_OK;
}

static cota_status stream(cota_instrument_file *book, cota_input *input)
{
    reader r = {book, {book->intake}};
    cota_xml_stream xml = {book->intake->ctx, begin, end, &r, .keeps_text = true};
    cota_status status = cota_xml_stream_read(&xml, input, book->intake->options->encoding);
    int epsg = r.is_local ? 0 : book->epsg;
    if (book->count + book->deleted + book->stations == 0) {
        *book = r.log;
        if (status == COTA_OK)
            status = cota_field_book_keep_latest(book);
    } else {
        free(r.log.shots);
    }
    CSLDestroy(r.deleted_ids);
    book->epsg = epsg;
    book->unit = "metre";
    return status;
}

const cota_instrument_format cota_format_jobxml = {
    .name = "Trimble JobXML", .is = is_jobxml, .stream = stream, .is_metric = true};
