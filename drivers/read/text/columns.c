/* Which columns hold x, y and z. A guess that could be wrong is refused instead. */
#include "core/base/text.h"
#include "drivers/read/text/layout.h"
#include "drivers/read/text/names.h"

#include <cpl_string.h>
#include <math.h>

static const char *const field_options[] = {"-x_field", "-y_field", "-zfield", "-id_field",
                                            "-code_field"};

void cota_layout_label(const cota_layout *layout, int column, char *text, size_t size)
{
    if (column < CSLCount(layout->names) && *layout->names[column] &&
        strlen(layout->names[column]) < size)
        cota_format(text, size, "%s", layout->names[column]);
    else
        cota_format(text, size, "column %d", column + 1);
}

static bool is_placed(const cota_layout *layout, int column)
{
    return column == layout->axis[0] || column == layout->axis[1];
}

static void list_columns(const cota_layout *layout, bool spare_numeric, char *text, size_t size)
{
    *text = '\0';
    for (int i = 0; i < layout->width; i++) {
        char label[96];
        cota_layout_label(layout, i, label, sizeof label);
        if (!spare_numeric ||
            (cota_column_is_numeric(&layout->columns[i]) && !is_placed(layout, i)))
            cota_text_append(text, size, "%s%s", *text ? ", " : "", label);
    }
    if (!*text)
        cota_format(text, size, "none");
}

int cota_layout_recognised(CSLConstList names)
{
    bool found[3] = {false};
    for (; names && *names; names++) {
        cota_meaning meaning = cota_column_name_read(*names).meaning;
        if (meaning)
            found[meaning >= COTA_MEANS_HEIGHT ? 2 : (meaning - COTA_MEANS_X) % 2] = true;
    }
    return found[0] + found[1] + found[2];
}

static cota_status assign_letters(cota_intake *intake, cota_layout *layout, const char *letters)
{
    bool valid = strlen(letters) <= COTA_MAX_CELLS_IN_ROW;
    int column = 0;
    for (const char *p = letters; valid && *p; p++) {
        int axis = strchr("EeXx", *p) ? 0 : strchr("NnYy", *p) ? 1 : strchr("ZzHh", *p) ? 2 : -1;
        valid = axis >= 0 ? layout->axis[axis] < 0 : strchr("PpDd_,", *p) != NULL;
        if (axis >= 0)
            layout->axis[axis] = column;
        int *label = &layout->label[strchr("Dd", *p) ? COTA_LABEL_DESCRIPTION : COTA_LABEL_NAME];
        if (strchr("PpDd", *p) && *label < 0)
            *label = column;
        column += *p != ',';
    }
    if (!valid || layout->axis[0] < 0 || layout->axis[1] < 0)
        return cota_fail(intake->ctx, COTA_ERROR_USAGE,
                         "-columns %s is not an order of columns.\nGive N (northing), E (easting) "
                         "and Z (height) once each, and P, D or _ for the others, as in PNEZD.",
                         letters);
    return COTA_OK;
}

static int find_field(const cota_layout *layout, const char *name)
{
    int column = CSLFindStringCaseSensitive(layout->names, name);
    if (column < 0)
        column = CSLFindString(layout->names, name);
    for (int i = 0; column < 0 && layout->names && layout->names[i]; i++)
        if (cota_names_match(layout->names[i], name))
            column = i;
    /* OGR calls the columns of a file without a header field_1, field_2 and so on. */
    const char *digits = STARTS_WITH_CI(name, "field_") ? name + strlen("field_") : name;
    char *end;
    long number = strtol(digits, &end, 10);
    return column < 0 && !*end && number >= 1 && number <= layout->width ? (int)number - 1 : column;
}

static cota_status assign_fields(cota_intake *intake, cota_layout *layout)
{
    const cota_source_options *options = intake->options;
    const char *fields[] = {options->xfield, options->yfield, options->zfield, options->idfield,
                            options->codefield};
    for (int axis = 0; axis < 5; axis++) {
        int *chosen = axis < 3 ? &layout->axis[axis] : &layout->label[axis - 3];
        cota_need need = axis < 2    ? COTA_NEED_PLACE_FIELDS
                         : axis == 2 ? COTA_NEED_ZFIELD
                                     : COTA_NEED_LABEL_FIELDS;
        int column = fields[axis] ? find_field(layout, fields[axis]) : -1;
        if (column >= 0) {
            *chosen = column;
            cota_intake_met(intake, need);
        }
        /* A query may make the field of heights, and breaklines need not have it. */
        if (!fields[axis] || column >= 0 ||
            (axis >= 2 && (options->sql || intake->purpose == COTA_READ_LINES)))
            continue;
        char list[1024];
        list_columns(layout, false, list, sizeof list);
        COTA_TRY(cota_intake_lacks(
            intake, need,
            cota_fail(intake->ctx, COTA_ERROR_DATA,
                      "%s: there is no column \"%s\".\nGive the name or the number of one of "
                      "these: %s.",
                      field_options[axis], fields[axis], list)));
    }
    return COTA_OK;
}

typedef struct {
    int column, rival; /* -1 for none */
    int certainty;
} candidate;

/* An export often has the coordinates twice: from the geometry, and from the fields. */
static bool are_copies(const cota_layout *layout, int first, int second)
{
    const cota_column *a = &layout->columns[first], *b = &layout->columns[second];
    return a->numbers == b->numbers && a->fingerprint != 0 &&
           fabs(a->fingerprint - b->fingerprint) < 1e-6;
}

static candidate best_named(const cota_layout *layout, cota_meaning meaning)
{
    candidate best = {-1, -1, 0};
    for (int i = 0; i < layout->width; i++) {
        cota_column_name name = cota_column_name_read(layout->names[i]);
        const cota_column *column = &layout->columns[i];
        if (name.meaning == COTA_MEANS_DEPTH)
            name.meaning = COTA_MEANS_HEIGHT;
        if (name.meaning != meaning || is_placed(layout, i) || i == layout->axis[2])
            continue;
        int certainty = column->numbers ? 1 + name.certainty : 1;
        if (certainty > best.certainty)
            best = (candidate){i, -1, certainty};
        else if (certainty == best.certainty && !are_copies(layout, best.column, i))
            best.rival = i;
    }
    return best;
}

static cota_status fail_rivals(cota_intake *intake, const cota_layout *layout, int axis, int first,
                               int second)
{
    static const char *const roles[] = {"x", "y", "heights"};
    return cota_fail(
        intake->ctx, COTA_ERROR_DATA,
        "the header is ambiguous: both \"%s\" (column %d) and \"%s\" (column %d) could "
        "hold the %s.\nSay which with %s.",
        layout->names[first], first + 1, layout->names[second], second + 1, roles[axis],
        axis == 2 ? "-zfield" : "-x_field and -y_field");
}

static cota_status take(cota_intake *intake, cota_layout *layout, int axis, candidate found)
{
    if (layout->axis[axis] >= 0)
        return COTA_OK;
    layout->axis[axis] = found.column;
    return found.rival < 0 ? COTA_OK : fail_rivals(intake, layout, axis, found.column, found.rival);
}

static bool source_is_geographic(cota_intake *intake)
{
    return intake->source->original_srs && OSRIsGeographic(intake->source->original_srs);
}

/* Of several pairs the projected one is taken, unless the CRS is geographic. */
static cota_status assign_pair(cota_intake *intake, cota_layout *layout)
{
    candidate pairs[3][2];
    bool whole[3];
    for (int i = 0; i < 3; i++) {
        whole[i] = true;
        for (int axis = 0; axis < 2; axis++) {
            pairs[i][axis] = best_named(layout, (cota_meaning)(COTA_MEANS_X + 2 * i + axis));
            whole[i] &= layout->axis[axis] >= 0 || pairs[i][axis].certainty > 1;
        }
    }
    int chosen = whole[2] && source_is_geographic(intake) ? 2 : whole[0] ? 0 : whole[1] ? 1 : 2;
    if (!whole[chosen])
        return COTA_OK;
    int open = layout->axis[0] < 0 ? 0 : 1;
    if (chosen == 0 && whole[1] &&
        !are_copies(layout, pairs[0][open].column, pairs[1][open].column))
        return fail_rivals(intake, layout, open, pairs[0][open].column, pairs[1][open].column);
    COTA_TRY(take(intake, layout, 0, pairs[chosen][0]));
    return take(intake, layout, 1, pairs[chosen][1]);
}

/* Without a header only x y z is a convention. Rows that start with a point's name or number come
 * in both orders. */
static cota_status assign_unnamed(cota_intake *intake, cota_layout *layout)
{
    static const cota_column missing = {0};
    const cota_column *used[4] = {&missing, &missing, &missing, &missing};
    int count = 0;
    for (int i = 0; i < layout->width && count < 4; i++)
        if (layout->columns[i].numbers + layout->columns[i].words > 0)
            used[count++] = &layout->columns[i];
    bool is_pair = count == 3 && intake->purpose == COTA_READ_PLACES && used[1]->max_decimals > 0;
    /* No height has as many digits as an easting or a northing. */
    bool third_is_place =
        used[1]->min_digits >= 5 && used[2]->min_digits >= 5 && used[0]->min_digits < 5;
    bool numbered =
        third_is_place || (used[0]->max_decimals == 0 && (used[3]->numbers > 0 || is_pair));
    if (numbered || !cota_column_is_numeric(used[0]) || !cota_column_is_numeric(used[1]))
        return cota_layout_fail_unnamed(intake, layout);
    for (int axis = 0; axis < 3; axis++)
        if (layout->axis[axis] < 0 && used[axis]->numbers > 0)
            layout->axis[axis] = (int)(used[axis] - layout->columns);
    if (used[3]->words > 0 && !intake->options->xfield && !intake->options->yfield)
        cota_warn(intake->ctx,
                  "%s: there is no header, so the columns are taken as easting, northing, height "
                  "and description.\nConfirm that with -columns ENZD, or give -columns NEZD.",
                  intake->path);
    return COTA_OK;
}

static cota_status assign_place(cota_intake *intake, cota_layout *layout)
{
    bool chosen = layout->axis[0] >= 0 || layout->axis[1] >= 0;
    if (layout->axis[0] >= 0 && layout->axis[1] >= 0)
        return COTA_OK;
    for (int i = layout->width - 1; i >= 0 && !chosen; i--)
        layout->wkt = layout->columns[i].is_wkt ? i : layout->wkt;
    if (layout->wkt >= 0)
        return COTA_OK;
    if (!chosen && cota_layout_recognised(layout->names) < 2)
        COTA_TRY(cota_layout_refuse_matrix(intake, layout));
    if (!layout->names)
        return assign_unnamed(intake, layout);
    COTA_TRY(assign_pair(intake, layout));
    if (layout->axis[0] >= 0 && layout->axis[1] >= 0)
        return COTA_OK;
    char list[1024];
    list_columns(layout, false, list, sizeof list);
    return cota_layout_fail_header(intake, layout, list);
}

/* Where no name plainly says height, or only one such as H1 does, which may be an angle: a longer
 * name with a word for height in it. One that could also be the height of a thing is never taken,
 * but it casts doubt on H1. */
static candidate best_described(cota_intake *intake, const cota_layout *layout, candidate plain)
{
    candidate best = {-1, -1, 0};
    for (int i = 0; i < layout->width; i++) {
        int rank = is_placed(layout, i) || !cota_column_is_numeric(&layout->columns[i])
                       ? 0
                       : cota_height_phrase_rank(layout->names[i]);
        if (rank > best.certainty)
            best = (candidate){i, -1, rank};
        else if (rank > 0 && rank == best.certainty && !are_copies(layout, best.column, i))
            best.rival = i;
    }
    if (best.certainty < COTA_PHRASE_ELEVATION) {
        plain.rival = best.column >= 0 && plain.certainty > 1 ? best.column : plain.rival;
        return plain;
    }
    if (best.rival < 0)
        cota_warn(intake->ctx,
                  "%s: the heights are taken from \"%s\".\nConfirm that with -zfield %d, or name "
                  "another column.",
                  intake->path, layout->names[best.column], best.column + 1);
    return best;
}

static cota_status assign_height(cota_intake *intake, cota_layout *layout)
{
    const cota_source_options *options = intake->options;
    if (intake->purpose == COTA_READ_PLACES) {
        layout->axis[2] = -1;
        return COTA_OK;
    }
    if (layout->names && !layout->is_lettered &&
        (!options->zfield || intake->source->notes.unmet[COTA_NEED_ZFIELD])) {
        candidate found = best_named(layout, COTA_MEANS_HEIGHT);
        bool may_guess = cota_intake_needs_heights(intake) && layout->wkt < 0 && !options->sql;
        if (may_guess && (found.column < 0 || cota_name_is_numbered(layout->names[found.column])))
            found = best_described(intake, layout, found);
        /* One that is empty in all the sampled rows may be filled later. */
        if (found.certainty > 1 || layout->sampled >= COTA_SAMPLED_ROWS)
            COTA_TRY(take(intake, layout, 2, found));
    }
    if (layout->axis[2] >= 0 || layout->wkt >= 0 || options->sql ||
        !cota_intake_needs_heights(intake))
        return COTA_OK;
    char list[1024];
    list_columns(layout, true, list, sizeof list);
    return cota_fail(intake->ctx, COTA_ERROR_DATA, "%s. Its other numeric fields: %s.\n%s",
                     layout->names && best_named(layout, COTA_MEANS_HEIGHT).certainty
                         ? "no points have a usable height"
                         : "no column of heights was found",
                     list,
                     strcmp(list, "none") ? "Name the heights with -zfield."
                                          : "Export it again with its heights.");
}

static cota_column_name name_of(const cota_layout *layout, int axis)
{
    int column = layout->axis[axis];
    return column >= 0 && column < CSLCount(layout->names)
               ? cota_column_name_read(layout->names[column])
               : (cota_column_name){0};
}

static cota_status check_distinct(cota_intake *intake, const cota_layout *layout)
{
    for (int axis = 0; axis < 2; axis++)
        if (layout->axis[axis] >= 0 && layout->axis[axis] == layout->axis[axis + 1] &&
            (axis == 0 || !intake->options->zfield))
            return cota_fail(intake->ctx, COTA_ERROR_USAGE,
                             "column %d cannot hold two coordinates.\nCheck -x_field, -y_field and "
                             "-zfield.",
                             layout->axis[axis] + 1);
    return COTA_OK;
}

/* Between blanks, a name of two words moves all later names one column to the right. */
static cota_status check_alignment(cota_intake *intake, const cota_layout *layout)
{
    int first = layout->axis[0] < layout->axis[1] ? layout->axis[0] : layout->axis[1];
    if (layout->separator != ' ' || !layout->names || layout->is_lettered || first < 1)
        return COTA_OK;
    bool shifted = layout->widest < layout->width && layout->columns[first - 1].max_decimals > 0 &&
                   layout->axis[2] != first - 1;
    char orders[256] = "-columns";
    if (!shifted)
        return COTA_OK;
    cota_layout_suggest_columns(intake, layout, orders, sizeof orders);
    return cota_fail(intake->ctx, COTA_ERROR_DATA,
                     "the header has %d words for %d columns, so it is ambiguous which is which.\n"
                     "Give their order with %s.",
                     layout->width, layout->widest, orders);
}

/* Among several sources, -columns is not meant for one whose header leaves no doubt, or which has
 * too few columns for it. */
static bool has_own_order(const cota_layout *layout, const char *letters)
{
    if (cota_layout_recognised(layout->names) < 3)
        return false;
    for (char **name = layout->names; *name; name++) {
        cota_meaning meaning = cota_column_name_read(*name).meaning;
        if (meaning == COTA_MEANS_NORTH || meaning == COTA_MEANS_LATITUDE)
            return true;
    }
    return !strchr(letters, ',') && (int)strcspn(letters, "ZzHh") >= layout->width;
}

cota_status cota_layout_assign(cota_intake *intake, cota_layout *layout)
{
    const cota_source_options *options = intake->options;
    layout->axis[0] = layout->axis[1] = layout->axis[2] = layout->wkt = -1;
    layout->label[0] = layout->label[1] = -1;
    layout->is_lettered = options->columns &&
                          !(options->is_one_of_several && has_own_order(layout, options->columns));
    if (layout->is_lettered)
        COTA_TRY(assign_letters(intake, layout, options->columns));
    COTA_TRY(assign_fields(intake, layout));
    COTA_TRY(assign_place(intake, layout));
    cota_status status = assign_height(intake, layout);
    COTA_TRY(check_alignment(intake, layout)); /* which may be why no heights were found */
    COTA_TRY(status);
    COTA_TRY(check_distinct(intake, layout));
    layout->lonlat = name_of(layout, 0).meaning == COTA_MEANS_LONGITUDE &&
                     name_of(layout, 1).meaning == COTA_MEANS_LATITUDE;
    layout->is_ellipsoidal = name_of(layout, 2).is_ellipsoidal;
    layout->names_axes = options->columns ? strpbrk(options->columns, "Nn") != NULL
                                          : name_of(layout, 0).meaning == COTA_MEANS_EAST;
    layout->plan_unit = name_of(layout, 0).unit;
    if (!layout->plan_unit && layout->axis[0] >= 0)
        layout->plan_unit = cota_unit_name(layout->columns[layout->axis[0]].unit);
    layout->z_unit = name_of(layout, 2).unit;
    if (!layout->z_unit && layout->axis[2] >= 0)
        layout->z_unit = cota_unit_name(layout->columns[layout->axis[2]].unit);
    if (name_of(layout, 2).meaning == COTA_MEANS_DEPTH && !options->zfield &&
        isnan(options->z_multiply))
        cota_warn(intake->ctx,
                  "%s: the depths in \"%s\" are taken as they are.\nIf they count downwards, "
                  "-z_multiply -1 makes heights of them.",
                  intake->path, layout->names[layout->axis[2]]);
    return COTA_OK;
}
