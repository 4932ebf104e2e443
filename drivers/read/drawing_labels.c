/* Drawings whose heights exist only in writing: as text beside a mark, or in a block's attribute.
 */
#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/sort.h"
#include "core/base/survey.h"
#include "core/base/text.h"
#include "drivers/read/features.h"
#include "drivers/read/readers.h"
#include "drivers/read/text/cells.h"

#include <cpl_string.h>
#include <math.h>

typedef struct {
    cota_point at; /* z is the number */
    long long id;
    bool has_decimals;
    uint32_t mark;
    double distance;
} label;

typedef struct {
    cota_features *features;
    label *labels;
    size_t count, capacity;
    cota_point *marks;
    size_t mark_count, mark_capacity;
} sheet;

static const char *field_text(OGRFeatureH feature, const char *name)
{
    int field = OGR_F_GetFieldIndex(feature, name);
    return field < 0 ? "" : OGR_F_GetFieldAsString(feature, field);
}

/* The number in a label. It may follow a mark of the spot, a word such as EL or the sign of the
 * datum, and have a unit. Brackets mark an existing level, not a negative one as in accounts. */
static cota_slice number_in(const char *text)
{
    cota_slice rest = cota_trim(cota_slice_of(text));
    while (cota_slice_take(&rest, "%%u|%%U|%%o|%%O|(|[| "))
        continue;
    const char *word = rest.start;
    cota_slice_take(&rest, "ELEV|Elev|EL|El|RL|GL|Z|z|H|h|X|x|\xc3\x97|\xe2\x96\xbd|\xe2\x96\xbc");
    if (rest.start > word && STARTS_WITH(rest.start, ". "))
        rest.start++;
    /* H1 is a name. */
    if (rest.start > word && rest.start[-1] > '9' && !strpbrk(rest.start, " =:.,"))
        return cota_slice_of("");
    while (cota_slice_take(&rest, " |=|:|(|\xc2\xb1|%%p|%%P"))
        continue;
    while (rest.end > rest.start && strchr(")] ", rest.end[-1]))
        rest.end--;
    /* A whole number with a unit is a length, such as that of a scale bar. */
    if (memchr(rest.start, '.', cota_slice_size(rest)) ||
        memchr(rest.start, ',', cota_slice_size(rest)))
        while (strchr(" m'", rest.end[-1]))
            rest.end--;
    if (cota_slice_size(rest) > 3 &&
        (EQUALN(rest.end - 3, "%%u", 3) || EQUALN(rest.end - 3, "%%o", 3)))
        rest.end -= 3;
    return rest.end > rest.start && rest.end[-1] == '-' ? cota_slice_of("") : rest;
}

static double height_in(const cota_features *features, const char *text)
{
    cota_slice number = number_in(text);
    char copy[64];
    if (cota_slice_size(number) >= sizeof copy)
        return NAN;
    cota_format(copy, sizeof copy, "%.*s", (int)cota_slice_size(number), number.start);
    return cota_features_number(features, copy);
}

static cota_status check_comma(const sheet *s, const char *text)
{
    cota_intake *intake = s->features->intake;
    cota_number_clues clues;
    if (intake->options->decimal != COTA_DECIMAL_AUTO ||
        !cota_number_inspect(number_in(text), &clues) || clues.doubtful != ',')
        return COTA_OK;
    return cota_fail(intake->ctx, COTA_ERROR_DATA,
                     "the comma in its text \"%.40s\" is ambiguous: it could mark decimals or "
                     "thousands.\nSay which with -decimal comma or -decimal point.",
                     text);
}

static bool place_of(OGRFeatureH feature, cota_point *at)
{
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    if (!geometry || wkbFlatten(OGR_G_GetGeometryType(geometry)) != wkbPoint)
        return false;
    *at = (cota_point){OGR_G_GetX(geometry, 0), OGR_G_GetY(geometry, 0), 0};
    return isfinite(at->x) && isfinite(at->y);
}

/* GDAL lists the attributes of a block as "TAG value". */
static char **attributes_of(OGRFeatureH feature)
{
    int field = OGR_F_GetFieldIndex(feature, "BlockAttributes");
    return field < 0 ? NULL : OGR_F_GetFieldAsStringList(feature, field);
}

static const char *attribute_value(OGRFeatureH feature, const char *tag)
{
    size_t length = strlen(tag);
    for (char **item = attributes_of(feature); item && *item; item++)
        if (EQUALN(*item, tag, length) && (*item)[length] == ' ')
            return *item + length + 1;
    return NULL;
}

static cota_status note_mark(sheet *s, OGRFeatureH feature)
{
    cota_point at;
    if (*field_text(feature, "Text") || !place_of(feature, &at))
        return COTA_OK;
    if (!COTA_RESERVE(s->marks, s->mark_capacity, s->mark_count + 1))
        return cota_fail_memory(s->features->intake->ctx, "the drawing");
    s->marks[s->mark_count++] = at;
    return COTA_OK;
}

static cota_status note_label(sheet *s, OGRFeatureH feature)
{
    const char *text = field_text(feature, "Text");
    label found = {.id = OGR_F_GetFID(feature), .has_decimals = strpbrk(text, ".,") != NULL};
    COTA_TRY(check_comma(s, text));
    if (!place_of(feature, &found.at) || isnan(found.at.z = height_in(s->features, text)))
        return COTA_OK;
    if (!COTA_RESERVE(s->labels, s->capacity, s->count + 1))
        return cota_fail_memory(s->features->intake->ctx, "the drawing");
    s->labels[s->count++] = found;
    return COTA_OK;
}

static cota_status take_block(sheet *s, OGRFeatureH feature)
{
    const char *value = attribute_value(feature, s->features->intake->options->zfield);
    cota_point at;
    if (!value || !place_of(feature, &at))
        return COTA_OK;
    COTA_TRY(check_comma(s, value));
    s->count++;
    at.z = height_in(s->features, value);
    return cota_features_point(s->features, OGR_F_GetFID(feature), at);
}

static cota_status visit(sheet *s, OGRLayerH layer, cota_status (*take)(sheet *, OGRFeatureH))
{
    cota_status status = COTA_OK;
    OGR_L_ResetReading(layer);
    for (OGRFeatureH feature; status == COTA_OK && (feature = OGR_L_GetNextFeature(layer));) {
        status = take(s, feature);
        OGR_F_Destroy(feature);
    }
    return status == COTA_OK ? cota_check_gdal(s->features->intake) : status;
}

static double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, cota_ascending);
    return values[count / 2];
}

/* Gives each label the mark that is nearest once `offset` is taken off, and then makes that the
 * usual offset from a mark to its label. Gives the usual distance that was left. */
static double match(sheet *s, const cota_kdtree *tree, cota_xy *offset, double *scratch)
{
    double *dx = scratch, *dy = dx + s->count, *distances = dy + s->count;
    for (size_t i = 0; i < s->count; i++) {
        label *l = &s->labels[i];
        cota_neighbour nearest = {0};
        cota_kdtree_nearest(tree, l->at.x - offset->x, l->at.y - offset->y, 1, INFINITY, NULL,
                            &nearest);
        l->mark = nearest.index;
        distances[i] = l->distance = sqrt(nearest.distance2);
        dx[i] = l->at.x - s->marks[l->mark].x;
        dy[i] = l->at.y - s->marks[l->mark].y;
    }
    *offset = (cota_xy){median(dx, s->count), median(dy, s->count)};
    return median(distances, s->count);
}

/* By mark, and the likeliest height first: a point's number has no decimals. */
static int compare_labels(const void *first, const void *second)
{
    const label *a = first, *b = second;
    if (a->mark != b->mark)
        return a->mark < b->mark ? -1 : 1;
    if (a->has_decimals != b->has_decimals)
        return a->has_decimals ? -1 : 1;
    if (a->distance != b->distance)
        return a->distance < b->distance ? -1 : 1;
    return (a->id > b->id) - (a->id < b->id);
}

/* Where many labels have decimals and many have none, the whole numbers are names of points. */
static size_t drop_point_numbers(sheet *s)
{
    size_t with_decimals = 0, kept = 0;
    for (size_t i = 0; i < s->count; i++)
        with_decimals += s->labels[i].has_decimals;
    size_t whole = s->count - with_decimals;
    if (4 * with_decimals < s->count || 3 * whole < s->count)
        return 0;
    for (size_t i = 0; i < s->count; i++)
        if (s->labels[i].has_decimals)
            s->labels[kept++] = s->labels[i];
    s->count = kept;
    return whole;
}

/* Moves each label onto its mark. One without a mark of its own gets NaN for its place. */
static cota_status move_to_marks(sheet *s, bool *has_marks)
{
    cota_context *ctx = s->features->intake->ctx;
    cota_kdtree *tree;
    COTA_TRY(cota_kdtree_build(ctx, s->marks, s->mark_count, &tree));
    double *scratch = cota_alloc(s->count, 3 * sizeof *scratch), reach = 0;
    cota_xy offset = {0, 0};
    for (int round = 0; scratch && round < 3; round++)
        reach = 4 * match(s, tree, &offset, scratch) + hypot(offset.x, offset.y);
    cota_kdtree_free(tree);
    if (!scratch)
        return cota_fail_memory(ctx, "the drawing");
    free(scratch);
    reach += 0.05 * cota_points_spacing(s->marks, s->mark_count);
    qsort(s->labels, s->count, sizeof *s->labels, compare_labels);
    size_t marked = 0;
    for (size_t i = 0; i < s->count; i++)
        marked += i == 0 || s->labels[i].mark != s->labels[i - 1].mark;
    *has_marks = 3 * marked > s->count;
    for (size_t i = 0, taken = SIZE_MAX; *has_marks && i < s->count; i++) {
        label *l = &s->labels[i];
        bool is_own = l->mark != taken && l->distance <= reach;
        taken = is_own ? l->mark : taken;
        l->at.x = is_own ? s->marks[l->mark].x : NAN;
        l->at.y = s->marks[l->mark].y;
    }
    return COTA_OK;
}

static cota_status take_texts(sheet *s, OGRLayerH layer)
{
    cota_intake *intake = s->features->intake;
    COTA_TRY(visit(s, layer, note_label));
    /* -where selects the text. Its marks may be on any layer. */
    OGR_L_SetAttributeFilter(layer, NULL);
    COTA_TRY(visit(s, layer, note_mark));
    size_t unused = drop_point_numbers(s), used = 0;
    bool has_marks = false;
    if (s->count && s->mark_count)
        COTA_TRY(move_to_marks(s, &has_marks));
    for (size_t i = 0; i < s->count; i++)
        if (!isnan(s->labels[i].at.x)) {
            used++;
            COTA_TRY(cota_features_point(s->features, s->labels[i].id, s->labels[i].at));
        }
    unused += s->count - used;
    if (has_marks)
        cota_inform(intake->ctx,
                    "%s: %zu of its %zu marks have their height from the text beside them",
                    intake->path, used, s->mark_count);
    else if (used)
        cota_warn(intake->ctx,
                  "%s: its text has no marks beside it, so each height is taken where its text is "
                  "anchored.\nCheck that the shots lie there.",
                  intake->path);
    if (unused)
        cota_warn(intake->ctx,
                  "%s: %zu numbers in its text are not taken as heights, because they seem to be "
                  "names of points or have no mark of their own.\nSelect the heights with -where "
                  "\"Layer = '...'\".",
                  intake->path, unused);
    return COTA_OK;
}

cota_status cota_read_drawing_labels(cota_features *features, OGRLayerH layer, bool *done)
{
    cota_intake *intake = features->intake;
    const char *name = intake->options->zfield;
    bool is_text = name && EQUAL(name, "Text");
    if (!name || intake->purpose != COTA_READ_SURVEY ||
        (!is_text && OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), name) >= 0))
        return COTA_OK;
    sheet s = {features};
    cota_status status = is_text ? take_texts(&s, layer) : visit(&s, layer, take_block);
    *done = is_text || s.count > 0;
    if (*done) {
        cota_intake_met(intake, COTA_NEED_ZFIELD);
        COTA_NOTE(intake, columns[2], "%s", name);
    }
    free(s.labels);
    free(s.marks);
    return status;
}

static void add_way(char ***ways, const char *name, int length)
{
    const char *way = CPLSPrintf("%.*s", length, name);
    if (CSLFindString(*ways, way) < 0 && CSLCount(*ways) < 8)
        *ways = CSLAddString(*ways, way);
}

void cota_drawing_advice(const cota_features *features, OGRLayerH layer, char *text, size_t size)
{
    char **tags = NULL;
    size_t numbers = 0, named_layers = 0;
    OGR_L_ResetReading(layer);
    for (OGRFeatureH feature; (feature = OGR_L_GetNextFeature(layer)); OGR_F_Destroy(feature)) {
        numbers += !isnan(height_in(features, field_text(feature, "Text")));
        double level = cota_features_number(features, field_text(feature, "Layer"));
        named_layers += !isnan(level) && level != 0;
        for (char **item = attributes_of(feature); item && *item; item++) {
            const char *blank = strchr(*item, ' ');
            if (blank && !isnan(height_in(features, blank + 1)))
                add_way(&tags, *item, (int)(blank - *item));
        }
    }
    *text = '\0';
    if (numbers >= 3)
        cota_text_append(text, size,
                         "-zfield Text reads the %zu numbers in its text as the heights "
                         "of the marks beside them. ",
                         numbers);
    for (char **tag = tags; tag && *tag; tag++)
        cota_text_append(text, size, "-zfield %s reads that attribute of its blocks. ", *tag);
    if (named_layers >= 3)
        cota_text_append(text, size, "-zfield Layer reads the names of its layers. ");
    if (*text)
        text[strlen(text) - 1] = '\0';
    CSLDestroy(tags);
}
