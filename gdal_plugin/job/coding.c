#include "gdal_plugin/job/coding.h"

#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/linework/description.h"
#include "drivers/read/code_file.h"

#include <cpl_string.h>

#define METRES_IN_A_DEGREE 111320.0

/* A source looks coded if this many of its first descriptions have a code that changes something.
 */
enum { LEAST_CODED = 3 };

/* A drawing holds every shot of a field survey, but not, unasked, every point of a cloud. */
enum { MOST_DRAWN_SHOTS = 20000 };

void cota_job_coding_free(cota_job_coding *coding)
{
    if (!coding)
        return;
    cota_linework_free(&coding->linework);
    cota_point_labels_free(&coding->labels);
    free(coding->shots);
    free(coding);
}

bool cota_job_needs_labels(const cota_job *job)
{
    const cota_options *options = job->options;
    return options->codes || options->map.point_numbers || options->command == COTA_COMMAND_LINES;
}

static const char *figure_name_of(size_t figure, const void *source)
{
    cota_point_label label =
        cota_point_labels_at(&((const cota_source *)source)->figure_labels, figure);
    return *label.name ? label.name : label.description;
}

static void name_shot(size_t shot, char text[96], const void *user)
{
    const cota_source *source = user;
    cota_point_label label = cota_point_labels_at(&source->survey.labels, shot);
    const char *noun = source->notes.row_noun ? source->notes.row_noun : "row";
    if (*label.name && label.row)
        cota_format(text, 96, "point %.40s (%s %lld)", label.name, noun, label.row);
    else if (*label.name)
        cota_format(text, 96, "point %.40s", label.name);
    else
        cota_format(text, 96, "%s %lld", noun, label.row);
    if (source->part_count)
        cota_text_append(
            text, 96, " of %s",
            CPLGetFilename(source->parts[cota_survey_file_of(&source->survey, shot)].path));
}

/* Offsets are in the units that the surveyor worked in, and in metres on degrees. */
static void set_scales(const cota_job *job, cota_field_book *book)
{
    const cota_source *source = &job->input.source;
    OGRSpatialReferenceH given = source->original_srs;
    double offset_unit = given && !OSRIsGeographic(given) ? OSRGetLinearUnits(given, NULL) : 1;
    double unit = source->lonlat         ? METRES_IN_A_DEGREE
                  : source->srs && given ? OSRGetLinearUnits(source->srs, NULL)
                                         : offset_unit;
    double latitude = source->lonlat && book->count ? cota_clamp(book->shots[0].y, -89, 89) : 0;
    double factor = job->options->source.z_multiply;
    book->scale = (cota_xy){unit / offset_unit * cos(latitude * COTA_PI / 180), unit / offset_unit};
    book->rise_scale = isnan(factor) ? 1 : fabs(factor);
}

static cota_status read_table(cota_job *job, const char *codes, cota_code_table *table)
{
    COTA_TRY(cota_code_table_begin(&job->ctx, table));
    if (!codes || EQUAL(codes, "auto"))
        return COTA_OK;
    job->output.protected_files = CSLAddString(job->output.protected_files, codes);
    return cota_code_file_read(&job->ctx, codes, table);
}

static cota_status begin_coding(cota_job *job)
{
    if (!job->input.coding && !(job->input.coding = cota_alloc_zero(1, sizeof *job->input.coding)))
        return cota_fail_memory(&job->ctx, "the linework");
    return COTA_OK;
}

cota_status cota_job_read_codes(cota_job *job, bool tells_doubts)
{
    COTA_TRY(begin_coding(job));
    const cota_source *source = &job->input.source;
    cota_field_book book = {source->survey.points,
                            source->survey.labels.count ? source->survey.count : 0,
                            &source->survey.labels,
                            name_shot,
                            source->figures,
                            figure_name_of,
                            source};
    set_scales(job, &book);
    cota_code_table table;
    cota_status status = read_table(job, job->options->codes, &table);
    cota_context ctx = job->ctx;
    ctx.notice = tells_doubts ? ctx.notice : NULL;
    job->fitting_path = job->input.path;
    if (status == COTA_OK && (status = cota_linework_build(
                                  &ctx, &table, &book, &job->input.coding->linework)) != COTA_OK)
        cota_set_message(&job->ctx, "%s", ctx.message);
    job->fitting_path = NULL;
    cota_code_table_free(&table);
    return status;
}

static const char *option_name(const cota_job *job) { return job->host ? "-base_codes" : "-codes"; }

static cota_status hint(cota_job *job)
{
    const cota_source *source = &job->input.source;
    if (source->figures.count)
        (source->survey.face_count ? cota_inform : cota_warn)(
            &job->ctx,
            "%s: its %zu PlanFeature lines are not used. %s auto takes them as linework.",
            job->input.path, source->figures.count, option_name(job));
    if (source->figures.count || !source->notes.descriptions ||
        (job->options->gdal_rules & COTA_GDAL_MANNERS))
        return COTA_OK;
    cota_code_table table;
    cota_status status = cota_code_table_begin(&job->ctx, &table);
    int coded = 0;
    for (char **text = source->notes.descriptions; status == COTA_OK && *text; text++) {
        cota_description d;
        cota_description_parse(&table, 0, *text, &d);
        bool is_coded = !d.is_ground;
        for (const cota_feature *f = d.features; f < d.features + d.count; f++)
            is_coded |= (f->controls & COTA_BEGIN) || (f->rule && cota_use_is_drawn(f->rule->use));
        coded += is_coded;
    }
    cota_code_table_free(&table);
    /* A base without the codes that the surface has would make a false volume. */
    if (coded >= LEAST_CODED)
        (job->host && job->host->options->codes ? cota_warn : cota_inform)(
            &job->ctx,
            "%s: the points seem to have feature codes. %s auto makes breaklines of them, and "
            "leaves out shots that are not ground.",
            job->input.path, option_name(job));
    return status;
}

static cota_status keep_shots(cota_job *job)
{
    COTA_TRY(begin_coding(job));
    cota_job_coding *coding = job->input.coding;
    const cota_survey_data *survey = &job->input.source.survey;
    coding->shots = cota_alloc_copy(survey->points, survey->count, sizeof *coding->shots);
    if (!coding->shots ||
        !cota_point_labels_append(&coding->labels, &job->input.source.survey.labels, 0))
        return cota_fail_memory(&job->ctx, "the points of the map");
    coding->shot_count = survey->count;
    return COTA_OK;
}

/* Such as "INV, FH", for the codes that are left out of the surface or else are in no table. */
static void list_codes(const cota_linework *linework, bool unknown, char text[256])
{
    enum { MOST_LISTED = 10 };
    *text = '\0';
    for (size_t i = 0, listed = 0; i < linework->codes.count && listed <= MOST_LISTED; i++) {
        const cota_code_tally *tally = &linework->tallies[i];
        if (tally->shots == 0 || !(unknown ? !tally->is_known : tally->is_left_out))
            continue;
        if (listed++ == MOST_LISTED)
            cota_text_append(text, 256, " and others");
        else
            cota_text_append(text, 256, "%s%.20s", listed > 1 ? ", " : "",
                             cota_dictionary_word(&linework->codes, i));
    }
}

static cota_status shape_survey(cota_job *job)
{
    const cota_linework *linework = &job->input.coding->linework;
    cota_survey_data *survey = &job->input.source.survey;
    if (linework->codes.count == 0) {
        cota_warn(&job->ctx,
                  "%s: the points have no descriptions, so %s changes nothing.\n"
                  "Name their column with -code_field, or with D in -columns.",
                  job->input.path, option_name(job));
        return COTA_OK;
    }
    if (survey->face_count) {
        cota_inform(&job->ctx, "%s: its triangles are given, so the linework is only drawn",
                    job->input.path);
        return COTA_OK;
    }
    char codes[256];
    size_t before = survey->breaklines.count + survey->softlines.count;
    COTA_TRY(cota_linework_apply(&job->ctx, linework, survey));
    list_codes(linework, false, codes);
    cota_inform(
        &job->ctx,
        "codes: %zu lines, %zu of them in the surface; %zu shots left out as not ground%s%s",
        linework->drawn.lines.count, survey->breaklines.count + survey->softlines.count - before,
        linework->left_out, linework->left_out ? ": " : "", linework->left_out ? codes : "");
    list_codes(linework, true, codes);
    if (*codes)
        cota_inform(&job->ctx, "codes in no table, taken as ground: %s", codes);
    if (cota_survey_size(survey) == 0)
        return cota_fail(&job->ctx, COTA_ERROR_DATA,
                         "%s: the codes leave no shot on the ground.\n"
                         "`cota info` lists their uses, and a code file changes them.",
                         job->input.path);
    return COTA_OK;
}

/* With -codes it adds the breaklines to the survey, and takes out the shots that are not ground.
 * Without, it says so if the source looks coded. */
cota_status cota_step_codes(cota_job *job)
{
    const cota_options *options = job->options;
    if (options->map.spot_heights || options->map.point_numbers ||
        (options->command == COTA_COMMAND_MAP &&
         (options->codes || job->input.source.survey.count <= MOST_DRAWN_SHOTS)))
        COTA_TRY(keep_shots(job));
    if (!options->codes && options->command != COTA_COMMAND_LINES)
        return hint(job);
    cota_stage(&job->ctx, "codes");
    COTA_TRY(cota_job_read_codes(job, true));
    return options->command == COTA_COMMAND_LINES ? COTA_OK : shape_survey(job);
}
