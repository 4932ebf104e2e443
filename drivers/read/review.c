#include "drivers/read/review.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/intake.h"

#include <string.h>

enum { LAST = COTA_REVIEW_DEPTH - 1, MAX_STRAYS = 3, MIN_CROWD = 8, LARGE_CROWD = 20 };

static double threshold(const cota_extremes *extremes)
{
    return extremes->count == COTA_REVIEW_DEPTH ? extremes->value[LAST] : -INFINITY;
}

static void rank(cota_extremes *extremes, double value, const cota_point *point)
{
    if (!(value >= threshold(extremes)))
        return;
    int i = 0;
    while (i < extremes->count && extremes->value[i] > value)
        i++;
    if (i < extremes->count && extremes->value[i] == value) {
        extremes->repeats[i]++;
        return;
    }
    extremes->count += extremes->count < COTA_REVIEW_DEPTH;
    for (int k = extremes->count - 1; k > i; k--) {
        extremes->value[k] = extremes->value[k - 1];
        extremes->repeats[k] = extremes->repeats[k - 1];
        extremes->at[k] = extremes->at[k - 1];
    }
    extremes->value[i] = value;
    extremes->repeats[i] = 1;
    extremes->at[i] = *point;
}

void cota_review_add(cota_review *review, const cota_point *points, size_t count)
{
    cota_extremes *high = review->high, *low = review->low;
    review->count += count;
    for (const cota_point *p = points, *end = points + count; p < end; p++) {
        const cota_point top = {threshold(high), threshold(high + 1), threshold(high + 2)};
        const cota_point bottom = {-threshold(low), -threshold(low + 1), -threshold(low + 2)};
        while (p + 1 < end && p->x < top.x && p->x > bottom.x && p->y < top.y && p->y > bottom.y &&
               p->z < top.z && p->z > bottom.z)
            p++;
        const double values[3] = {p->x, p->y, p->z};
        for (int axis = 0; axis < 3; axis++) {
            rank(&high[axis], values[axis], p);
            rank(&low[axis], -values[axis], p);
        }
    }
}

bool cota_review_admits_zero(const cota_review *review)
{
    double low = -review->low[2].value[0], high = review->high[2].value[0];
    return review->high[2].count > 0 && low <= high - low && -high <= high - low;
}

bool cota_review_is_shallow(const cota_review *review)
{
    double high = review->high[2].value[0];
    return review->high[2].count > 0 && high < 0 && high > -COTA_FAR_FROM_ZERO;
}

void cota_tally_describe(const cota_tally *tally, const char *noun, char text[COTA_TALLY_TEXT])
{
    cota_format(text, COTA_TALLY_TEXT, "%s%s", noun, tally->count == 1 ? "" : "s");
    for (size_t i = 0; i < tally->count && i < COTA_TALLY_PLACES; i++)
        cota_text_append(text, COTA_TALLY_TEXT, "%s %lld", i ? "," : "", tally->first[i]);
    if (tally->count > COTA_TALLY_PLACES)
        cota_text_append(text, COTA_TALLY_TEXT, ", ...");
}

static void warn_skipped(cota_intake *intake, const cota_tally *tally, const char *lack)
{
    const cota_source_notes *notes = &intake->source->notes;
    char places[COTA_TALLY_TEXT];
    if (tally->count == 0)
        return;
    cota_tally_describe(tally, notes->row_noun, places);
    cota_warn(intake->ctx, "%s: skipped %zu %s%s without a usable %s (%s).", intake->path,
              tally->count, strcmp(notes->row_noun, "line") == 0 ? "row" : notes->row_noun,
              tally->count == 1 ? "" : "s", lack, places);
}

static bool is_usual_sentinel(double z)
{
    static const double usual[] = {-99,     -99.9,    -99.99,  -999,     -999.9,    -999.99,
                                   -999.25, -999.999, -9999.9, -9999.99, -9999.999, -32767,
                                   -32768,  32767,    65535,   999.99,   999.999,   9999.9,
                                   9999.99, 9999.999, -8888,   999};
    for (size_t i = 0; i < COTA_COUNT(usual); i++)
        if (fabs(z - usual[i]) < 1e-7 * fabs(z))
            return true;
    double digits = log10(fabs(z) + 1);
    return fabs(z) > 1e9 || (digits > 3.5 && fabs(digits - round(digits)) < 1e-12);
}

/* `sign` turns the values of `end` back into heights. */
static void warn_sentinel(cota_intake *intake, const cota_extremes *end, const cota_extremes *other,
                          double sign)
{
    if (end->count < 2)
        return;
    double z = sign * end->value[0] + 0.0, gap = end->value[0] - end->value[1];
    double rest = end->value[1] + other->value[other->count > 2 && is_usual_sentinel(other->at->z)];
    bool minority = end->repeats[0] * 2 < intake->review.count;
    bool suspect = z == 0 ? gap > 3 * rest && rest > 0 && minority && end->count > LAST
                          : is_usual_sentinel(z) && gap > (z > 9000 || z <= -999 ? 0.1 : 1) * rest;
    if (suspect)
        cota_warn(intake->ctx,
                  "%s: %zu point%s the height %.9g, far from the rest, which looks like a mark for "
                  "no data.\nIf so, give -snodata %.9g.",
                  intake->path, end->repeats[0], end->repeats[0] == 1 ? " has" : "s have", z, z);
}

/* A gap of this many times the size of all the rest sets a point apart. 0, 0 is the usual slip. */
static double stray_gap(const cota_point *point, size_t total)
{
    return total < LARGE_CROWD ? 10 : point->x == 0 && point->y == 0 ? 1 : 3;
}

/* The rank of the first value that belongs with the crowd, whose size is `size`. */
static int first_of_crowd(const cota_extremes *end, double size, size_t total, size_t *strays)
{
    size_t passed = 0;
    int first = 0;
    for (int i = 0; i + 1 < end->count; i++) {
        passed += end->repeats[i];
        if (passed > MAX_STRAYS && passed * 10 > total)
            break;
        if (end->value[i] - end->value[i + 1] > stray_gap(&end->at[i], total) * size) {
            first = i + 1;
            *strays = passed;
        }
    }
    return first;
}

static double crowd_size(const cota_review *review)
{
    int depth = review->count >= LARGE_CROWD ? LAST : 1;
    double size = 0;
    for (int axis = 0; axis < 2; axis++) {
        int inner = (review->high[axis].count - 1) / 2 < depth && review->high[axis].count <= LAST
                        ? 0
                        : depth;
        double span = review->high[axis].value[inner] + review->low[axis].value[inner];
        /* A small lattice has too few distinct values to leave out so many. */
        if (span <= 0 && inner > 0)
            span = review->high[axis].value[1] + review->low[axis].value[1];
        size = cota_max(size, span);
    }
    return size;
}

static void warn_stray(cota_intake *intake)
{
    const cota_review *review = &intake->review;
    const cota_extremes *ends[] = {review->low, review->low + 1, review->high, review->high + 1};
    double size = crowd_size(review), edge[4];
    const cota_point *stray = NULL;
    size_t count = 0;
    if (review->count < MIN_CROWD || size <= 0)
        return;
    for (int side = 0; side < 4; side++) {
        size_t strays = 0;
        edge[side] = ends[side]->value[first_of_crowd(ends[side], size, review->count, &strays)];
        if (strays > count) {
            count = strays;
            stray = ends[side]->at;
        }
    }
    bool wraps =
        intake->source->lonlat && review->low->value[0] > 170 && review->high->value[0] > 170;
    /* The box is rounded outwards, by far less than the gap to a stray. */
    double step = cota_min(1, pow(10, floor(log10(size)) - 1));
    for (int side = 0; side < 4; side++)
        edge[side] = (ceil(edge[side] / step) + (step < 1)) * step;
    if (stray && !wraps)
        cota_warn(intake->ctx,
                  "%s: %zu stray point%s (at %.12g, %.12g) far from the rest dominate%s the "
                  "extent.\nIf that is a slip, mend it, or give -spat %.12g %.12g %.12g %.12g.",
                  intake->path, count, count == 1 ? "" : "s", stray->x, stray->y,
                  count == 1 ? "s" : "", -edge[0], -edge[1], edge[2], edge[3]);
}

/* How many of the extremes to pass, to leave out the place 0, 0. */
static int past_origin(const cota_extremes *end)
{
    return end->count > 1 && end->at->x == 0 && end->at->y == 0;
}

/* A receiver without a fix logs 0, 0. So many such rows would not count as strays. */
static cota_status check_origin(cota_intake *intake)
{
    const cota_review *review = &intake->review;
    const cota_extremes *ends[] = {review->low, review->low + 1, review->high, review->high + 1};
    double edge[4];
    for (int side = 0; side < 4; side++)
        edge[side] = ends[side]->value[past_origin(ends[side])];
    double size = cota_max(edge[0] + edge[2], edge[1] + edge[3]), margin = size / 10;
    for (int side = 0; side < 4 && size > 0 && !intake->options->gdal_grid_rules; side++) {
        size_t count = ends[side]->repeats[0];
        bool is_unwarned = count > MAX_STRAYS ? count * 10 > review->count
                                              : count > 1 && review->count < MIN_CROWD;
        if (past_origin(ends[side]) && -edge[side] > 3 * size && is_unwarned)
            return cota_fail(
                intake->ctx, COTA_ERROR_DATA,
                "%zu of its %zu rows lie at 0, 0, far from the rest, as a receiver logs "
                "them when it has no fix.\nLeave them out with -spat %.12g %.12g %.12g %.12g.",
                count, review->count, -edge[0] - margin, -edge[1] - margin, edge[2] + margin,
                edge[3] + margin);
    }
    return COTA_OK;
}

/* Directions go round the circle, zenith angles stay near 90 degrees or 100 gon, and distances vary
 * more than those do. */
static void warn_polar(cota_intake *intake)
{
    const cota_review *review = &intake->review;
    double low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = -review->low[axis].value[0];
        high[axis] = review->high[axis].value[0];
    }
    for (int hz = 0, v = 1; hz < 2 && review->count >= MIN_CROWD; hz++, v--)
        if (low[hz] >= 0 && high[hz] <= 400 && high[hz] - low[hz] > 90 && low[v] > 60 &&
            high[v] < 125 && low[2] > 0 && high[2] > 2 * low[2] &&
            high[2] - low[2] > 2 * (high[v] - low[v]))
            cota_warn(
                intake->ctx,
                "%s: its numbers look like raw angles and distances, not coordinates.\nIf so, "
                "reduce them in your survey software.",
                intake->path);
}

/* Degrees that are taken as lengths make a site that is tiny for its distance from the origin, and
 * far too small for its relief. */
static bool looks_like_degrees(const cota_review *review, double x, double y)
{
    double size[3];
    for (int axis = 0; axis < 3; axis++)
        size[axis] = review->high[axis].value[0] + review->low[axis].value[0];
    double plan = cota_max(size[0], size[1]);
    return cota_max(x, y) <= 360 && cota_min(x, y) <= 90 && plan > 0 && cota_max(x, y) > 5 * plan &&
           (plan < 0.1 || size[2] > 10 * plan);
}

static void warn_unstated_degrees(cota_intake *intake)
{
    const cota_source_options *options = intake->options;
    const cota_review *review = &intake->review;
    OGRSpatialReferenceH srs = intake->source->original_srs;
    double x = cota_max(review->high[0].value[0], review->low[0].value[0]);
    double y = cota_max(review->high[1].value[0], review->low[1].value[0]);
    bool lacks_crs = !srs && !intake->source->lonlat && !options->s_srs && !options->has_a_srs &&
                     looks_like_degrees(review, x, y);
    bool lacks_order = intake->is_unnamed_text && !options->columns && !options->xfield &&
                       x <= 90 && (lacks_crs || (y <= 90 && srs && OSRIsGeographic(srs)));
    if (options->gdal_grid_rules || !*intake->source->notes.decimal || (!lacks_crs && !lacks_order))
        return;
    cota_warn(
        intake->ctx, "%s: %s.\n%s%s%s", intake->path,
        lacks_crs ? "its x and y look like degrees of longitude and latitude, but it has no "
                    "CRS, so they are taken as lengths"
                  : "there is no header, so the longitude is taken to come first",
        lacks_crs ? "Give its CRS, such as -s_srs EPSG:4326, or -s_srs none for lengths." : "",
        lacks_crs && lacks_order ? " " : "",
        lacks_order ? "Give -columns NEZ if the latitude comes first, or else -columns ENZ." : "");
}

static cota_status check_degrees(cota_intake *intake)
{
    const cota_review *review = &intake->review;
    cota_source *source = intake->source;
    double x = cota_max(review->high[0].value[0], review->low[0].value[0]);
    double y = cota_max(review->high[1].value[0], review->low[1].value[0]);
    bool fits = x <= 720 && y <= 91;
    if (!source->lonlat || fits || intake->options->t_srs || intake->target_srs ||
        intake->options->gdal_grid_rules || (source->notes.layers && source->notes.layers[1]))
        return COTA_OK;
    bool may_be_swapped = x <= 91 && y <= 360;
    if (!source->srs && !may_be_swapped && !intake->sink) {
        cota_warn(intake->ctx,
                  "%s: the columns are named as longitude and latitude, but their numbers are no "
                  "degrees.\nThey are taken as eastings and northings.",
                  intake->path);
        source->lonlat = false;
        return COTA_OK;
    }
    return cota_fail(intake->ctx, COTA_ERROR_DATA,
                     "it is said to hold longitudes and latitudes, but x reaches %.12g and y %.12g."
                     "\n%s",
                     x, y,
                     may_be_swapped && *source->notes.decimal
                         ? "If the two are swapped, give -x_field and -y_field."
                         : "Give its true CRS with -s_srs, or -s_srs none for local coordinates.");
}

static bool was_filtered(const cota_intake *intake)
{
    const cota_source_notes *notes = &intake->source->notes;
    return notes->filtered || notes->nodata || intake->options->where || intake->options->sql;
}

static cota_status fail_empty(cota_intake *intake)
{
    const cota_source_notes *notes = &intake->source->notes;
    const char *things = intake->purpose == COTA_READ_LINES ? "lines" : "points";
    if (was_filtered(intake))
        return cota_fail(
            intake->ctx, COTA_ERROR_DATA,
            "no %s are left after filtering.\nCheck -where, -sql, -class and -snodata, "
            "and that -spat and -clipsrc are in the source's coordinates.",
            things);
    if (notes->no_height.count)
        return cota_fail(intake->ctx, COTA_ERROR_DATA, "no %s have a usable height.\n%s", things,
                         *notes->columns[0] && !EQUAL(notes->format, "DXF")
                             ? "Name the heights with -zfield."
                             : "Export it again with its heights.");
    return cota_fail(intake->ctx, COTA_ERROR_DATA, "it holds no %s.", things);
}

cota_status cota_review_report(cota_intake *intake)
{
    const cota_source_notes *notes = &intake->source->notes;
    const cota_review *review = &intake->review;
    if (intake->purpose == COTA_READ_PLACES && notes->no_place.count) {
        char places[COTA_TALLY_TEXT];
        cota_tally_describe(&notes->no_place, notes->row_noun, places);
        return cota_fail(intake->ctx, COTA_ERROR_DATA,
                         "no usable x and y (%s).\nMend or remove what is there.", places);
    }
    warn_skipped(intake, &notes->no_height, "height");
    warn_skipped(intake, &notes->no_place, "position");
    if (review->count == 0)
        return intake->sink || (intake->options->is_one_of_several && was_filtered(intake))
                   ? COTA_OK
                   : fail_empty(intake);
    if (intake->purpose != COTA_READ_SURVEY)
        return COTA_OK;
    warn_sentinel(intake, &review->low[2], &review->high[2], -1);
    warn_sentinel(intake, &review->high[2], &review->low[2], 1);
    if (!intake->source->survey.lattice.nx) {
        COTA_TRY(check_origin(intake));
        warn_stray(intake);
    }
    if (intake->is_unnamed_text)
        warn_polar(intake);
    warn_unstated_degrees(intake);
    return check_degrees(intake);
}
