/* Several sources as one survey. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/base/text.h"
#include "drivers/crs/heights.h"
#include "drivers/read/source.h"

#include <cpl_string.h>

/* Faces and boundaries say where one surface ends, which does not hold for the whole. */
static void set_aside_domain(cota_context *ctx, const char *path, cota_source *source)
{
    if (source->survey.face_count || source->boundary)
        cota_warn(
            ctx,
            "%s: among several sources a surface gives its points and breaklines, but not its "
            "faces or boundaries.\nLimit the result with -clipdst or -max_edge.",
            path);
    free(source->survey.faces);
    source->survey.faces = NULL;
    source->survey.face_count = 0;
    OGR_G_DestroyGeometry(source->boundary);
    source->boundary = NULL;
}

static void add_part(cota_source *all, const char *path, const cota_survey_data *survey)
{
    all->parts = CPLRealloc(all->parts, (all->part_count + 1) * sizeof *all->parts);
    all->parts[all->part_count++] = (cota_source_part){CPLStrdup(path), cota_survey_box(survey)};
}

static cota_status join_figures(cota_context *ctx, cota_source *all, const cota_source *more)
{
    COTA_TRY(cota_lines_append(ctx, &all->figures, &more->figures));
    return cota_point_labels_append(&all->figure_labels, &more->figure_labels, 0)
               ? COTA_OK
               : cota_fail_memory(ctx, "the lines");
}

static void join_notes(cota_source_notes *all, const cota_source_notes *more)
{
    for (char **layer = more->layers; layer && *layer; layer++)
        if (CSLFindStringCaseSensitive(all->layers, *layer) < 0)
            all->layers = CSLAddString(all->layers, *layer);
    if (CSLCount(all->descriptions) < COTA_NOTED_DESCRIPTIONS)
        all->descriptions = CSLInsertStrings(all->descriptions, -1, more->descriptions);
    all->passed_over = CSLInsertStrings(all->passed_over, -1, more->passed_over);
    all->passed_over_count += more->passed_over_count;
    cota_tally_merge(&all->no_height, &more->no_height, 0);
    cota_tally_merge(&all->no_place, &more->no_place, 0);
    all->nodata += more->nodata;
    all->filtered += more->filtered;
    all->vertices += more->vertices;
    for (int code = 0; code < COTA_LAS_CLASSES; code++)
        all->classes[code] += more->classes[code];
    all->met |= more->met;
    all->may_have_shore |= more->may_have_shore;
    all->has_names |= more->has_names;
}

static cota_status join_crs(cota_context *ctx, const char *path, cota_source *all,
                            const cota_source *more)
{
    bool has_own = more->notes.has_own_crs, is_guessed = !all->srs || !has_own;
    if (!all->srs && all->lonlat && has_own && !more->lonlat)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "%s: the sources before it hold longitudes and latitudes in no CRS.\nPut "
                         "a .prj file beside each of them.",
                         path);
    if (is_guessed && (all->srs || has_own))
        cota_warn(ctx,
                  "%s: only one of this source and the first has a CRS; they are taken to share "
                  "it.\nIf they do not, put a .prj file beside the other.",
                  path);
    bool is_adopted = !all->srs && more->srs;
    if (is_adopted) {
        all->srs = OSRClone(more->srs);
        all->original_srs = cota_crs_copy(more->original_srs);
        all->lonlat = more->lonlat;
    }
    if (!*all->length_unit)
        memcpy(all->length_unit, more->length_unit, sizeof all->length_unit);
    if (!*all->original_unit && *more->original_unit) {
        memcpy(all->original_unit, more->original_unit, sizeof all->original_unit);
        if (!*all->z_unit)
            memcpy(all->z_unit, more->z_unit, sizeof all->z_unit);
    }
    if (is_adopted)
        cota_crs_restate(&all->srs, all->z_unit);
    if (more->notes.mixes_datums)
        cota_source_drop_datum(all);
    return COTA_OK;
}

/* Sources that both know their CRS may well lie far apart, as the tiles of a scan do. */
static void check_place(cota_context *ctx, const char *path, const cota_source *all)
{
    cota_box site = cota_box_empty(), own = all->parts[all->part_count - 1].box;
    for (size_t i = 0; i + 1 < all->part_count; i++)
        site = cota_box_union(site, all->parts[i].box);
    double reach = 20 * cota_max(cota_max(site.xmax - site.xmin, site.ymax - site.ymin),
                                 cota_max(own.xmax - own.xmin, own.ymax - own.ymin));
    cota_box around = {site.xmin - reach, site.ymin - reach, site.xmax + reach, site.ymax + reach};
    if (site.xmin <= site.xmax && own.xmin <= own.xmax && !cota_box_meets(&own, &around))
        cota_warn(ctx,
                  "%s: it lies far from the sources before it.\nCheck the CRS of each, and the "
                  "order of x and y.",
                  path);
}

static cota_status join(cota_context *ctx, const char *path, cota_source *all, cota_source *more,
                        size_t *capacity)
{
    set_aside_domain(ctx, path, more);
    add_part(all, path, &more->survey);
    if (!all->srs || !more->notes.has_own_crs)
        check_place(ctx, path, all);
    COTA_TRY(join_crs(ctx, path, all, more));
    COTA_TRY(cota_survey_join(ctx, &all->survey, &more->survey, capacity));
    COTA_TRY(join_figures(ctx, all, more));
    join_notes(&all->notes, &more->notes);
    all->files = CSLInsertStrings(all->files, -1, more->files);
    return COTA_OK;
}

static cota_status check_whole(cota_context *ctx, const cota_sources *sources,
                               const cota_source_options *options, const cota_source *all)
{
    for (char **layer = options->layers; layer && *layer && !options->sql; layer++)
        if (CSLFindString(all->notes.layers, *layer) < 0)
            return cota_fail(ctx, COTA_ERROR_DATA,
                             "-l: none of the sources has a layer \"%s\".\n`cota info` on each "
                             "shows its layers.",
                             *layer);
    if (all->notes.vertices == 0 && !sources->sink)
        return cota_fail(
            ctx, COTA_ERROR_DATA,
            "%s and the other sources: no points are left.\nCheck -where, -sql, -class "
            "and -snodata, and that -spat and -clipsrc are in the first source's coordinates.",
            sources->path);
    return COTA_OK;
}

/* The sources that gave nothing. Of many tiles, a small -spat empties most. */
typedef struct {
    int count;
    char names[1024];
} emptied;

enum { NAMED_EMPTIED = 8 };

static void note_if_empty(emptied *e, const char *path, const cota_source *source)
{
    if (source->notes.vertices == 0 && e->count++ < NAMED_EMPTIED)
        cota_text_append(e->names, sizeof e->names, "%s%s", *e->names ? ", " : "", path);
}

static void warn_of_emptied(cota_context *ctx, emptied *e, const cota_source_options *options)
{
    const struct {
        const char *name;
        bool is_given;
    } filters[] = {{"-class", options->classes},
                   {"-where", options->where},
                   {"-sql", options->sql},
                   {"-l", options->layers},
                   {"-spat", !isnan(options->spat[0])},
                   {"-clipsrc", options->clipsrc.spec},
                   {"-snodata", !isnan(options->snodata)}};
    char given[96] = "";
    for (size_t i = 0; i < COTA_COUNT(filters); i++)
        if (filters[i].is_given)
            cota_text_append(given, sizeof given, "%s%s", *given ? " and " : " after ",
                             filters[i].name);
    if (e->count > NAMED_EMPTIED)
        cota_text_append(e->names, sizeof e->names, " and %d more", e->count - NAMED_EMPTIED);
    if (e->count)
        cota_warn(ctx,
                  "%s: no points are left%s, so the surface is made from the other sources.\n"
                  "`cota info` shows what a source holds.",
                  e->names, given);
}

static cota_status read_files(cota_context *ctx, const cota_sources *sources,
                              const cota_source_options *options, cota_source *out)
{
    cota_sources one = *sources;
    cota_source_options shared = *options;
    int count = 1 + sources->more_count;
    double from = ctx->span.from, width = ctx->span.width;
    if (count == 1)
        return cota_source_read_one(ctx, sources, options, out);
    shared.is_one_of_several = true;
    shared.may_lack = COTA_NEEDS_ALL;
    cota_progress_span(ctx, from, from + width / count);
    COTA_TRY(cota_source_read_one(ctx, &one, &shared, out));
    set_aside_domain(ctx, sources->path, out);
    add_part(out, sources->path ? sources->path : GDALGetDescription(sources->dataset),
             &out->survey);
    emptied empty = {0};
    note_if_empty(&empty, out->parts[0].path, out);
    size_t capacity = out->survey.count;
    one.dataset = NULL;
    one.first = out;
    for (int i = 1; i < count; i++) {
        cota_source more;
        one.path = sources->more_paths[i - 1];
        cota_progress_span(ctx, from + width * i / count, from + width * (i + 1) / count);
        cota_status status = cota_source_read_one(ctx, &one, &shared, &more);
        note_if_empty(&empty, one.path, &more);
        if (status == COTA_OK)
            status = join(ctx, one.path, out, &more, &capacity);
        cota_source_free(&more);
        COTA_TRY(status);
    }
    COTA_TRY(cota_source_check_needs(ctx, out, COTA_NEEDS_ALL & ~options->may_lack));
    COTA_TRY(check_whole(ctx, sources, options, out));
    warn_of_emptied(ctx, &empty, options);
    return COTA_OK;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Adds the LAS and LAZ files of a folder, by name. Any other path is left for the readers. */
static char **add_files_of(char **paths, const char *path)
{
    VSIStatBufL info;
    bool is_folder =
        !STARTS_WITH(path, "/vsistdin") && VSIStatL(path, &info) == 0 && VSI_ISDIR(info.st_mode);
    char **names = is_folder ? VSIReadDir(path) : NULL;
    int before = CSLCount(paths), count = CSLCount(names);
    if (names)
        qsort(names, (size_t)count, sizeof *names, compare_names);
    for (int i = 0; names && i < count; i++) {
        const char *dot = strrchr(names[i], '.');
        if (*names[i] != '.' && dot && (EQUAL(dot, ".las") || EQUAL(dot, ".laz")))
            paths = CSLAddString(paths, CPLFormFilename(path, names[i], NULL));
    }
    CSLDestroy(names);
    return CSLCount(paths) > before ? paths : CSLAddString(paths, path);
}

cota_status cota_sources_read(cota_context *ctx, const cota_sources *sources,
                              const cota_source_options *options, cota_source *out)
{
    if (sources->dataset)
        return read_files(ctx, sources, options, out);
    char **paths = add_files_of(NULL, sources->path);
    for (int i = 0; i < sources->more_count; i++)
        paths = add_files_of(paths, sources->more_paths[i]);
    cota_sources files = *sources;
    files.path = paths[0];
    files.more_paths = paths + 1;
    files.more_count = CSLCount(paths) - 1;
    cota_status status = read_files(ctx, &files, options, out);
    CSLDestroy(paths);
    return status;
}
