#include "gdal_plugin/commands/pegs.h"

#include "core/base/memory.h"

#include <cpl_string.h>

enum { X, Y, Z, DZDX, DZDY, NAME, DESIGN, DZ, BASE, CHANGE, STATION, OFFSET, LINE };

static const cota_field all_fields[COTA_PEG_FIELDS] = {
    {"x", OFTReal},     {"y", OFTReal},      {"z", OFTReal},       {"dzdx", OFTReal},
    {"dzdy", OFTReal},  {"name", OFTString}, {"design", OFTReal},  {"dz", OFTReal},
    {"base", OFTReal},  {"change", OFTReal}, {"station", OFTReal}, {"offset", OFTReal},
    {"line", OFTString}};

/* The options that name the source's columns serve the places too, if they have such columns. */
static cota_status read_places(cota_pegs *p, cota_source_options *layout)
{
    cota_job *job = p->job;
    const cota_source_options *given = &job->options->source;
    const char *path = job->options->places;
    layout->xfield = given->xfield;
    layout->yfield = given->yfield;
    layout->columns = given->columns;
    layout->decimal = given->decimal;
    layout->encoding = given->encoding;
    cota_status status =
        cota_source_read_places(&job->ctx, path, layout, job->output.srs, &p->places);
    if (status == COTA_OK || !(given->xfield || given->yfield || given->columns))
        return status;
    *layout = cota_source_defaults();
    cota_source_free(&p->places);
    return cota_source_read_places(&job->ctx, path, layout, job->output.srs, &p->places);
}

/* The heights are those that the file has as a survey, which leaves out the rows without one. */
static cota_status read_designs(cota_pegs *p, cota_source_options layout)
{
    cota_job *job = p->job;
    const cota_survey_data *places = &p->places.survey;
    cota_context quiet = cota_context_quiet(&job->ctx);
    cota_source pegs = {0};
    const cota_sources beside = {job->options->places, .first = &job->input.source};
    layout.zfield = job->options->source.zfield;
    layout.convert_heights = job->options->source.convert_heights;
    cota_status status = cota_source_read_one(&quiet, &beside, &layout, &pegs);
    if (status != COTA_OK && layout.zfield) {
        layout.zfield = NULL;
        cota_source_free(&pegs);
        status = cota_source_read_one(&quiet, &beside, &layout, &pegs);
    }
    const cota_point *next = pegs.survey.points;
    size_t left = status == COTA_OK ? pegs.survey.count : 0;
    bool has_heights = false;
    for (size_t i = 0; i < left; i++)
        has_heights |= next[i].z != 0;
    if (has_heights && !(p->designs = cota_alloc(places->count, sizeof *p->designs)))
        status = cota_fail_memory(&quiet, "the design levels");
    for (size_t i = 0; p->designs && i < places->count; i++) {
        bool is_same = left && cota_same_place(next, &places->points[i]);
        p->designs[i] = is_same ? next++->z : NAN;
        left -= is_same;
    }
    cota_source_free(&pegs);
    if (p->designs && left) {
        free(p->designs);
        p->designs = NULL;
        cota_warn(
            &job->ctx,
            "%s: its heights cannot be matched with its places, so there is no design or dz.\n"
            "Give the pegs as a table of x, y and z.",
            job->options->places);
    }
    return status == COTA_ERROR_MEMORY || status == COTA_CANCELLED
               ? cota_fail(&job->ctx, status, "%s", quiet.message)
               : COTA_OK;
}

static void choose_fields(cota_pegs *p)
{
    const cota_point_labels *labels = &p->places.survey.labels;
    for (size_t i = 0; !p->has_names && i < labels->count; i++)
        p->has_names = *cota_point_labels_at(labels, i).name;
    for (int k = 0; k < COTA_PEG_FIELDS; k++) {
        bool is_shown = k < NAME      ? true
                        : k == NAME   ? p->has_names
                        : k <= DZ     ? p->designs != NULL
                        : k <= CHANGE ? p->works.job != NULL
                                      : p->lines.count > (k == LINE);
        if (is_shown) {
            p->columns[p->field_count] = k;
            p->fields[p->field_count++] = all_fields[k];
        }
    }
}

cota_status cota_pegs_begin(cota_job *job, cota_pegs *pegs)
{
    const cota_earthworks_options *options = &job->options->earthworks;
    cota_source_options layout = cota_source_defaults();
    *pegs = (cota_pegs){job};
    COTA_TRY(cota_job_read(job));
    cota_status status = read_places(pegs, &layout);
    job->output.protected_files =
        CSLInsertStrings(job->output.protected_files, -1, pegs->places.files);
    COTA_TRY(status);
    if (pegs->places.files) /* a pipe can be read only once */
        COTA_TRY(read_designs(pegs, layout));
    if (options->along.spec)
        COTA_TRY(cota_job_read_along(job, &pegs->lines));
    COTA_TRY(options->base ? cota_earthworks_begin(job, &pegs->works) : cota_job_fit(job));
    pegs->is_depth = cota_job_units(job).is_depth;
    choose_fields(pegs);
    return COTA_OK;
}

void cota_pegs_end(cota_pegs *pegs)
{
    cota_earthworks_end(&pegs->works);
    cota_alignments_free(&pegs->lines);
    cota_source_free(&pegs->places);
    free(pegs->designs);
}

static double base_at(const cota_pegs *p, cota_cursor *cursor, const cota_point *at)
{
    const cota_earthworks *works = &p->works;
    for (size_t i = 0; i < works->region_count; i++) {
        const cota_work_region *r = &works->regions[i];
        if (r->base && (!r->shape || cota_region_holds(r->shape, at->x, at->y)))
            return cota_terrain_sample(
                       r->base, r->base == &works->base ? cursor : &COTA_CURSOR_START, at->x, at->y)
                .z;
    }
    return NAN;
}

void cota_peg_values(const cota_pegs *pegs, size_t index, cota_cursor cursors[2],
                     cota_peg_value values[COTA_PEG_FIELDS])
{
    const cota_point *at = &pegs->places.survey.points[index];
    cota_sample s = cota_job_sample(pegs->job, &cursors[0], at->x, at->y);
    double design = pegs->designs ? pegs->designs[index] : NAN,
           base = base_at(pegs, &cursors[1], at);
    cota_station_offset nearest = {NAN, NAN, INFINITY};
    const char *line = "";
    for (size_t i = 0; i < pegs->lines.count; i++) {
        cota_station_offset found =
            cota_alignment_locate(&pegs->lines.items[i], (cota_xy){at->x, at->y});
        if (found.distance < nearest.distance) {
            nearest = found;
            line = pegs->lines.items[i].name;
        }
    }
    const cota_peg_value all[COTA_PEG_FIELDS] = {
        {at->x},
        {at->y},
        {s.z},
        {s.dzdx},
        {s.dzdy},
        [NAME] = {NAN, cota_point_labels_at(&pegs->places.survey.labels, index).name},
        {design},
        {pegs->is_depth ? s.z - design : design - s.z},
        {base},
        {pegs->is_depth ? base - s.z : s.z - base},
        {nearest.station},
        {nearest.offset + 0.0},
        {NAN, line}};
    for (int k = 0; k < pegs->field_count; k++)
        values[k] = all[pegs->columns[k]];
}
