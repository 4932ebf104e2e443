/* cota info: what was understood of a source. */
#include "core/base/survey.h"
#include "drivers/crs/crs.h"
#include "drivers/crs/units.h"
#include "drivers/write/json.h"
#include "gdal_plugin/commands/commands.h"
#include "gdal_plugin/job/coding.h"
#include "gdal_plugin/job/sources.h"

#include <cpl_string.h>

typedef struct {
    const cota_source *source;
    size_t points; /* as read, with duplicates */
    size_t lines, vertices;
    cota_box box;
    double z_min, z_max, spacing;
    cota_duplicate_count duplicates;
} summary;

static void widen(summary *s, double z)
{
    s->z_min = cota_min(z, s->z_min);
    s->z_max = cota_max(z, s->z_max);
}

static void widen_by_points(cota_point *points, size_t count, void *user)
{
    for (size_t i = 0; i < count; i++)
        widen(user, points[i].z);
}

static cota_status summarise(cota_context *ctx, cota_source *source, summary *s)
{
    cota_survey_data *survey = &source->survey;
    const cota_lattice *lattice = &survey->lattice;
    const cota_lines *lines = &survey->data_lines;
    *s = (summary){.source = source,
                   .points = survey->count,
                   .lines = lines->count + survey->breaklines.count + survey->softlines.count,
                   .vertices = cota_survey_size(survey) - survey->count - lattice->nx * lattice->ny,
                   .box = cota_survey_box(survey),
                   .z_min = INFINITY,
                   .z_max = -INFINITY};
    cota_survey_each(survey, widen_by_points, s);
    for (size_t i = 0; i < lattice->nx * lattice->ny; i++) {
        widen(s, lattice->z[i]);
        s->points += !isnan(lattice->z[i]);
    }
    if (survey->count)
        COTA_TRY(cota_points_clean(ctx, survey->points, &survey->count, COTA_DUPLICATES_MEAN,
                                   &s->duplicates));
    if (lattice->nx > 1 && lattice->ny > 1)
        s->spacing = sqrt((lattice->x[1] - lattice->x[0]) * (lattice->y[1] - lattice->y[0]));
    else if (survey->count >= cota_lines_point_count(lines))
        s->spacing = cota_points_spacing(survey->points, survey->count);
    else
        s->spacing = cota_points_spacing(lines->points, cota_lines_point_count(lines));
    return COTA_OK;
}

/* Such as "EPSG:32630"; empty if the CRS has no code. */
static void crs_code(OGRSpatialReferenceH srs, char *text, size_t size)
{
    const char *authority = srs ? OSRGetAuthorityName(srs, NULL) : NULL;
    const char *code = srs ? OSRGetAuthorityCode(srs, NULL) : NULL;
    *text = '\0';
    if (authority && code)
        cota_format(text, size, "%s:%s", authority, code);
}

static void print_note(cota_job *job, const char *label, const char *text)
{
    if (*text)
        cota_job_print(job, "%-13s%s\n", label, text);
}

static void print_crs(cota_job *job, const char *label, OGRSpatialReferenceH srs, bool lonlat)
{
    char code[64];
    crs_code(srs, code, sizeof code);
    cota_job_print(job, "%-13s%s%s%s%s\n", label,
                   srs      ? cota_crs_name(srs)
                   : lonlat ? "unknown, in longitude and latitude"
                            : "unknown",
                   *code ? " (" : "", code, *code ? ")" : "");
}

static void print_tally(cota_job *job, const cota_tally *tally, const char *noun, const char *lack)
{
    char places[COTA_TALLY_TEXT];
    cota_tally_describe(tally, noun, places);
    if (tally->count)
        cota_job_print(job, "             %zu without a usable %s (%s)\n", tally->count, lack,
                       places);
}

static const char *plan_unit_of(const cota_source *source)
{
    const char *name = cota_unit_of_crs(source->srs).name;
    return name ? name : source->lonlat ? "" : source->length_unit;
}

static void print_origin(cota_job *job, const cota_source *source)
{
    const cota_source_notes *notes = &source->notes;
    print_note(job, "Source:", job->input.path ? job->input.path : "");
    for (int i = 0; i < job->input.more_count; i++)
        print_note(job, "", job->input.more_paths[i]);
    print_note(job, "Format:", notes->format);
    for (char **layer = notes->layers; layer && *layer; layer++)
        print_note(job, layer == notes->layers ? "Layer:" : "", *layer);
    print_note(job, "Encoding:", notes->encoding);
    print_note(job, "Separator:", notes->separator);
    print_note(job, "Decimal:", notes->decimal);
    if (*notes->columns[0])
        cota_job_print(job, "Columns:     x = %s, y = %s, z = %s\n", notes->columns[0],
                       notes->columns[1], notes->columns[2]);
    else
        print_note(job, "Heights:", notes->columns[2]);
    if (job->options->source.t_srs)
        print_crs(job, "Source CRS:", source->original_srs, false);
    print_crs(job, "CRS:", source->srs, source->lonlat);
    print_note(job, "Plan unit:", plan_unit_of(source));
    print_note(job, "Height unit:", *source->z_unit ? source->z_unit : "unknown");
}

static void print_text(cota_job *job, const summary *s)
{
    const cota_source_notes *notes = &s->source->notes;
    const cota_survey_data *survey = &s->source->survey;
    print_origin(job, s->source);
    cota_job_print(job, "Points:      %zu\n", s->points);
    if (survey->lattice.nx)
        cota_job_print(job, "Raster:      %zu x %zu cells\n", survey->lattice.nx,
                       survey->lattice.ny);
    if (s->lines)
        cota_job_print(job, "Lines:       %zu, with %zu vertices\n", s->lines, s->vertices);
    if (survey->face_count)
        cota_job_print(job, "Faces:       %zu\n", survey->face_count);
    for (int code = 0; code < COTA_LAS_CLASSES; code++)
        if (notes->classes[code])
            cota_job_print(job, "Class %-7d%zu in the file\n", code, notes->classes[code]);
    cota_job_print(job, "Extent:      x %.15g to %.15g, y %.15g to %.15g\n", s->box.xmin,
                   s->box.xmax, s->box.ymin, s->box.ymax);
    cota_job_print(job, "Height:      %.15g to %.15g\n", s->z_min, s->z_max);
    cota_job_print(job, "Spacing:     %.4g\n", s->spacing);
    cota_job_print(job, "Skipped:     %zu\n", notes->no_height.count + notes->no_place.count);
    print_tally(job, &notes->no_height, notes->row_noun, "height");
    print_tally(job, &notes->no_place, notes->row_noun, "position");
    for (char **kind = notes->passed_over; kind && *kind; kind++)
        print_note(job, kind == notes->passed_over ? "Passed over:" : "", *kind);
    if (notes->nodata || notes->filtered)
        cota_job_print(job, "Left out:    %zu as nodata, %zu by filters\n", notes->nodata,
                       notes->filtered);
    cota_job_print(job, "Duplicates:  %zu\n", s->duplicates.merged);
    if (s->duplicates.conflicts)
        cota_job_print(
            job, "             heights differ at %zu place%s, by up to %.6g at %.15g, %.15g\n",
            s->duplicates.conflicts, s->duplicates.conflicts == 1 ? "" : "s",
            s->duplicates.worst_range, s->duplicates.worst_at.x, s->duplicates.worst_at.y);
    cota_job_print_codes(job);
}

static void json_note(cota_json *json, const char *key, const char *text)
{
    cota_json_text(json, key, text && *text ? text : NULL);
}

static void json_count(cota_json *json, const char *key, size_t count)
{
    cota_json_number(json, key, (double)count);
}

static void json_crs(cota_json *json, OGRSpatialReferenceH srs)
{
    char code[64], *wkt = NULL;
    if (!srs) {
        cota_json_text(json, "crs", NULL);
        return;
    }
    crs_code(srs, code, sizeof code);
    OSRExportToWktEx(srs, &wkt, (const char *const[]){"FORMAT=WKT2_2019", "MULTILINE=NO", NULL});
    cota_json_open(json, "crs", '{');
    json_note(json, "name", cota_crs_name(srs));
    json_note(json, "code", code);
    json_note(json, "wkt", wkt);
    cota_json_close(json, '}');
    CPLFree(wkt);
}

static void json_tally(cota_json *json, const char *key, const cota_tally *tally)
{
    cota_json_open(json, key, '{');
    json_count(json, "count", tally->count);
    cota_json_open(json, "first", '[');
    for (size_t i = 0; i < tally->count && i < COTA_TALLY_PLACES; i++)
        cota_json_number(json, NULL, (double)tally->first[i]);
    cota_json_close(json, ']');
    cota_json_close(json, '}');
}

static void json_origin(cota_json *json, const cota_source *source)
{
    const cota_source_notes *notes = &source->notes;
    json_note(json, "format", notes->format);
    cota_json_open(json, "layers", '[');
    for (char **layer = notes->layers; layer && *layer; layer++)
        cota_json_text(json, NULL, *layer);
    cota_json_close(json, ']');
    json_note(json, "encoding", notes->encoding);
    json_note(json, "separator", notes->separator);
    json_note(json, "decimal", notes->decimal);
    cota_json_open(json, "columns", '{');
    json_note(json, "x", notes->columns[0]);
    json_note(json, "y", notes->columns[1]);
    json_note(json, "z", notes->columns[2]);
    cota_json_close(json, '}');
    json_crs(json, source->srs);
    cota_json_bool(json, "lonlat", source->lonlat);
    json_note(json, "plan_unit", plan_unit_of(source));
    json_note(json, "z_unit", source->z_unit);
    cota_json_open(json, "classes", '{');
    for (int code = 0; code < COTA_LAS_CLASSES; code++)
        if (notes->classes[code])
            json_count(json, CPLSPrintf("%d", code), notes->classes[code]);
    cota_json_close(json, '}');
}

static void print_json(cota_job *job, const summary *s)
{
    static const char *const sides[] = {"xmin", "ymin", "xmax", "ymax", "zmin", "zmax"};
    const double extent[] = {s->box.xmin, s->box.ymin, s->box.xmax,
                             s->box.ymax, s->z_min,    s->z_max};
    const cota_source_notes *notes = &s->source->notes;
    cota_json json = {0};
    cota_json_open(&json, NULL, '{');
    json_note(&json, "source", job->input.path);
    cota_json_open(&json, "more_sources", '[');
    for (int i = 0; i < job->input.more_count; i++)
        cota_json_text(&json, NULL, job->input.more_paths[i]);
    cota_json_close(&json, ']');
    json_origin(&json, s->source);
    json_count(&json, "points", s->points);
    json_count(&json, "lines", s->lines);
    json_count(&json, "line_vertices", s->vertices);
    json_count(&json, "faces", s->source->survey.face_count);
    cota_json_open(&json, "extent", '{');
    for (int i = 0; i < 6; i++)
        cota_json_number(&json, sides[i], extent[i]);
    cota_json_close(&json, '}');
    cota_json_number(&json, "spacing", s->spacing);
    json_count(&json, "rows_skipped", notes->no_height.count + notes->no_place.count);
    json_tally(&json, "no_height", &notes->no_height);
    json_tally(&json, "no_position", &notes->no_place);
    json_count(&json, "passed_over", notes->passed_over_count);
    json_count(&json, "nodata", notes->nodata);
    json_count(&json, "filtered", notes->filtered);
    json_count(&json, "duplicates", s->duplicates.merged);
    json_count(&json, "duplicate_conflicts", s->duplicates.conflicts);
    cota_job_json_codes(job, &json);
    cota_json_close(&json, '}');
    cota_job_print(job, "%s\n", json.text);
    CPLFree(json.text);
}

cota_status cota_run_info(cota_job *job)
{
    summary s;
    cota_stage(&job->ctx, "read");
    cota_source_options options = job->options->source;
    options.labels = true;
    COTA_TRY(cota_job_read_sources(job, options, NULL, NULL));
    COTA_TRY(cota_job_read_codes(job, job->options->codes != NULL));
    cota_stage(&job->ctx, "summarise");
    cota_status status = summarise(&job->ctx, &job->input.source, &s);
    if (status == COTA_OK)
        (job->options->json ? print_json : print_text)(job, &s);
    else if (job->input.path && status != COTA_CANCELLED)
        cota_prefix_message(&job->ctx, job->input.path);
    return status;
}
