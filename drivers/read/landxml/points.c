/* Points in LandXML: a northing, an easting and perhaps a height, or the name of a CgPoint. */
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "drivers/read/landxml/parser.h"
#include "drivers/read/text/number.h"

#include <math.h>
#include <string.h>

cota_status cota_xml_split_numbers(cota_xml_parser *parser)
{
    static const char blanks[] = " \t\r\n";
    parser->number_count = 0;
    if (parser->xml.text_size == 0)
        return COTA_OK;
    for (const char *p = parser->xml.text; *(p += strspn(p, blanks));) {
        double value;
        const char *end = cota_number_scan(p, '.', &value);
        if (!end)
            value = cota_strtod(p, (char **)&end);
        if (end == p || !strchr(blanks, *end) || !isfinite(value))
            return cota_xml_fail(parser, "a coordinate or an id is not a number");
        if (!COTA_RESERVE(parser->numbers, parser->number_capacity, parser->number_count + 1))
            return cota_xml_fail_memory(parser);
        parser->numbers[parser->number_count++] = value;
        p = end;
    }
    return COTA_OK;
}

cota_status cota_xml_add_point(cota_xml_parser *parser, cota_landxml_points *list,
                               const double *north_east, double z)
{
    if (list->count >= COTA_MAX_POINTS ||
        !COTA_RESERVE(list->points, list->capacity, list->count + 1))
        return cota_xml_fail_memory(parser);
    list->points[list->count++] = (cota_point){north_east[1], north_east[0], z};
    return COTA_OK;
}

cota_status cota_xml_refer(cota_xml_parser *parser, cota_landxml_points *list, const char *name)
{
    cota_point_labels *names = &parser->reference_names;
    if (!COTA_RESERVE(parser->references, parser->reference_capacity, names->count + 1) ||
        !cota_point_labels_add(names, (cota_point_label){name, "", cota_xml_line(parser)}))
        return cota_xml_fail_memory(parser);
    parser->references[names->count - 1] = (cota_xml_reference){list, list->count};
    return cota_xml_add_point(parser, list, (const double[]){NAN, NAN}, NAN);
}

cota_status cota_xml_take_point(cota_xml_parser *parser, cota_landxml_points *list)
{
    COTA_TRY(cota_xml_split_numbers(parser));
    size_t count = parser->number_count;
    if (count == 0 && parser->point_reference)
        return cota_xml_refer(parser, list, parser->point_reference);
    if (count != 2 && count != 3)
        return cota_xml_fail(parser, "a point needs a northing, an easting and a height");
    return cota_xml_add_point(parser, list, parser->numbers, count == 3 ? parser->numbers[2] : NAN);
}

typedef struct {
    const char *name;
    const cota_point *point;
} named_point;

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const named_point *)a)->name, ((const named_point *)b)->name);
}

static bool is_shared(const named_point *found, const named_point *first, const named_point *end)
{
    for (int step = -1; step <= 1; step += 2)
        for (ptrdiff_t i = found - first + step;
             i >= 0 && i < end - first && compare_names(first + i, found) == 0; i += step)
            if (first[i].point->x != found->point->x || first[i].point->y != found->point->y)
                return true;
    return false;
}

/* A figure whose point is not known keeps a gap there. A surface cannot. */
static cota_status fill_references(cota_xml_parser *parser, const named_point *index, size_t count)
{
    for (size_t i = 0; i < parser->reference_names.count; i++) {
        cota_point_label label = cota_point_labels_at(&parser->reference_names, i);
        const cota_xml_reference *reference = &parser->references[i];
        const named_point key = {label.name};
        const named_point *found = bsearch(&key, index, count, sizeof key, compare_names);
        bool is_known = found && !is_shared(found, index, index + count);
        if (is_known)
            reference->list->points[reference->index] = *found->point;
        if (reference->list != &parser->figures.points && (!is_known || isnan(found->point->z)))
            return cota_fail(parser->intake->ctx, COTA_ERROR_DATA,
                             "line %lld: the surface refers to the CgPoint \"%s\", which %s.\n"
                             "Export the surface again, together with its points.",
                             label.row, label.name,
                             !found     ? "the file does not have"
                             : is_known ? "has no height"
                                        : "is the name of several points");
    }
    return COTA_OK;
}

cota_status cota_xml_resolve(cota_xml_parser *parser)
{
    const cota_landxml *document = parser->document;
    size_t count = document->survey_points.count;
    if (parser->reference_names.count == 0)
        return COTA_OK;
    named_point *index = cota_alloc(count, sizeof *index);
    if (!index)
        return cota_xml_fail_memory(parser);
    for (size_t i = 0; i < count; i++)
        index[i] = (named_point){cota_point_labels_at(&document->survey_labels, i).name,
                                 &document->survey_points.points[i]};
    qsort(index, count, sizeof *index, compare_names);
    cota_status status = fill_references(parser, index, count);
    free(index);
    return status;
}
