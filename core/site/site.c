#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/mesh/build.h"
#include "core/mesh/domain.h"
#include "core/mesh/extent.h"
#include "core/mesh/index.h"
#include "core/mesh/trim.h"
#include "core/site/gather.h"
#include "core/site/spread.h"
#include "core/site/voids.h"

typedef struct {
    cota_context *ctx;
    cota_survey_data *survey;
    cota_site_kind kind;
    cota_site *site;
    size_t capacity; /* of the site's points */
    cota_cut *cuts;
    cota_line_vertices vertices;
    cota_line_plan plan;
} assembly;

static void warn_of(cota_context *ctx, const cota_duplicate_count *found, const char *what,
                    const char *remedy)
{
    if (found->conflicts)
        cota_warn(ctx, "%s at %zu place%s, by up to %.6g at (%.12g, %.12g). %s", what,
                  found->conflicts, found->conflicts == 1 ? "" : "s", found->worst_range,
                  found->worst_at.x, found->worst_at.y, remedy);
}

static cota_status measure_site(assembly *a)
{
    cota_extent extent;
    COTA_TRY(cota_points_measure(a->ctx, a->site->points, a->site->count, &extent));
    a->site->box = extent.box;
    a->site->z_min = extent.z_min;
    a->site->z_max = extent.z_max;
    return COTA_OK;
}

/* The sort moves nothing but points, so each carries its number in place of its height. */
static cota_status sort_with_origins(assembly *a)
{
    cota_site *site = a->site;
    struct {
        double z;
        uint32_t origin;
    } *before = cota_alloc(site->count, sizeof *before);
    if (!before)
        return cota_fail_memory(a->ctx, "sorting the points");
    for (size_t i = 0; i < site->count; i++) {
        before[i].z = site->points[i].z;
        before[i].origin = cota_site_origin(site, i);
        site->points[i].z = (double)i;
    }
    cota_status status = cota_points_sort(a->ctx, site->points, site->count, &site->box, a->cuts);
    for (size_t i = 0; status == COTA_OK && i < site->count; i++) {
        size_t from = (size_t)site->points[i].z;
        site->points[i].z = before[from].z;
        site->origins[i] = before[from].origin;
    }
    site->origin_count = site->count;
    free(before);
    return status;
}

static cota_status order_points(assembly *a)
{
    cota_site *site = a->site;
    bool raw = a->kind == COTA_SITE_RAW;
    COTA_TRY(measure_site(a));
    COTA_TRY(cota_gather_vertices(a->ctx, a->survey, site, raw ? NULL : &a->vertices));
    if (site->count == 0)
        return cota_fail_no_points(a->ctx);
    if (!(a->cuts = cota_alloc(site->count, sizeof *a->cuts)))
        return cota_fail_memory(a->ctx, "sorting the points");
    COTA_TRY(site->origins
                 ? sort_with_origins(a)
                 : cota_points_sort(a->ctx, site->points, site->count, &site->box, a->cuts));
    if (!raw)
        return cota_points_merge(a->ctx, site, a->cuts, &a->vertices);
    cota_points_order_heights(site->points, site->count);
    return COTA_OK;
}

static cota_status shape_domain(assembly *a)
{
    const cota_survey_data *survey = a->survey;
    const cota_lattice *lattice = &survey->lattice;
    cota_mesh *mesh = a->site->mesh;
    if (survey->face_count)
        COTA_TRY(cota_domain_keep_faces(a->ctx, mesh, survey->faces, survey->face_count));
    if (cota_lattice_heights(lattice) < lattice->nx * lattice->ny)
        COTA_TRY(cota_domain_drop_voids(a->ctx, mesh, lattice));
    if (survey->cell_diagonals)
        COTA_TRY(cota_site_drop_voids(a->ctx, survey, a->site));
    if (survey->max_edge > 0)
        COTA_TRY(cota_domain_peel(a->ctx, mesh, survey->max_edge));
    /* Given faces and a raster's cells have an outline already. */
    if (survey->max_edge == COTA_MAX_EDGE_AUTO && !mesh->outside && !lattice->nx)
        COTA_TRY(cota_domain_trim(a->ctx, mesh));
    return mesh->outside ? cota_mesh_index_build(a->ctx, mesh) : COTA_OK;
}

static cota_status build_mesh(assembly *a)
{
    cota_site *site = a->site;
    if (site->count == 1 && site->duplicates.merged)
        return cota_fail(
            a->ctx, COTA_ERROR_DATA,
            "all %zu points are identical in x and y, at (%.12g, %.12g), and a surface "
            "needs at least 3 places.\nCheck that the right columns are read as x and y.",
            site->duplicates.merged + 1, site->points->x, site->points->y);
    COTA_TRY(cota_mesh_from_sorted(a->ctx, site->points, site->count, a->capacity, a->cuts,
                                   &site->mesh));
    if (a->survey->face_count || a->vertices.count || a->plan.faults.count || a->plan.flats.count) {
        COTA_TRY(cota_mesh_index_start(a->ctx, site->mesh, &site->box));
        COTA_TRY(cota_lines_lay(a->ctx, a->survey, &a->plan, site, a->capacity, &a->vertices));
    }
    COTA_TRY(cota_mesh_index_build(a->ctx, site->mesh));
    site->usual_side = cota_usual_side(site->mesh);
    return shape_domain(a);
}

static cota_status report_conflicts(const assembly *a)
{
    static const char *const kept[] = {"mean", "lowest", "highest", "first", "last"};
    cota_duplicates rule = a->site->duplicate_rule;
    char remedy[80];
    cota_format(remedy, sizeof remedy, "The %s height is used; -duplicates chooses another.",
                kept[rule < COTA_COUNT(kept) ? rule : 0]);
    warn_of(a->ctx, &a->site->duplicates, "duplicate points differ in height", remedy);
    const cota_duplicate_count *points = &a->vertices.with_points;
    if (points->conflicts && rule == COTA_DUPLICATES_ERROR)
        return cota_fail(a->ctx, COTA_ERROR_DATA,
                         "a line and a point differ in height by %.6g at (%.12g, %.12g).\nCorrect "
                         "one, or leave out -duplicates error to use the line's height.",
                         points->worst_range, points->worst_at.x, points->worst_at.y);
    warn_of(a->ctx, &a->vertices.with_lines, "lines cross or meet at different heights",
            "A surface has one height there, so check those lines.");
    warn_of(a->ctx, points, "points on a line differ from it in height",
            "The line's height is used.");
    return COTA_OK;
}

static cota_status assemble(assembly *a)
{
    cota_survey_data *survey = a->survey;
    cota_site *site = a->site;
    site->has_breaklines = cota_survey_has_breaklines(survey) || survey->face_count;
    site->has_faces = survey->face_count > 0;
    site->duplicate_rule = survey->duplicates;
    COTA_TRY(cota_survey_check(a->ctx, survey));
    COTA_TRY(cota_line_plan_prepare(a->ctx, survey, a->kind == COTA_SITE_MESH, &a->plan));
    site->has_breaklines |= a->plan.walls.count > 0;
    size_t vertices = a->vertices.count = cota_survey_line_vertices(survey);
    if (a->kind == COTA_SITE_POINTS && survey->lattice.nx && !survey->count && !vertices)
        return cota_gather_lattice(a->ctx, survey, site);
    /* Room for some crossings saves moving the arrays, and costs nothing until it is used. */
    size_t spare = vertices + vertices / 2;
    COTA_TRY(cota_gather_points(a->ctx, survey, spare, a->kind != COTA_SITE_RAW, site));
    a->capacity = site->count + spare;
    COTA_TRY(order_points(a));
    if (a->kind == COTA_SITE_MESH)
        COTA_TRY(build_mesh(a));
    if (site->flags || vertices || site->duplicates.conflicts)
        COTA_TRY(measure_site(a));
    return report_conflicts(a);
}

cota_status cota_site_build(cota_context *ctx, cota_survey_data *survey, cota_site_kind kind,
                            cota_site **out)
{
    assembly a = {ctx, survey, kind, cota_alloc_zero(1, sizeof *a.site)};
    cota_status status = a.site ? assemble(&a) : cota_fail_memory(ctx, "the points");
    cota_line_plan_free(&a.plan);
    free(a.cuts);
    free(a.vertices.z);
    free(a.vertices.point);
    cota_survey_free(survey);
    *out = status == COTA_OK ? a.site : NULL;
    if (status != COTA_OK)
        cota_site_free(a.site);
    return status;
}

cota_status cota_site_build_quietly(cota_context *ctx, cota_survey_data *survey, cota_site **out)
{
    cota_context quiet = cota_context_quiet(ctx);
    cota_status status = cota_site_build(&quiet, survey, COTA_SITE_MESH, out);
    return status == COTA_OK ? COTA_OK : cota_fail(ctx, status, "%s", quiet.message);
}

void cota_site_free(cota_site *site)
{
    if (!site)
        return;
    cota_mesh_free(site->mesh);
    cota_lattice_free(&site->lattice);
    free(site->points);
    free(site->flags);
    free(site->levels);
    free(site->behind_nodes);
    free(site->origins);
    cota_point_labels_free(&site->labels);
    free(site);
}

cota_point *cota_site_measured_points(const cota_site *site, size_t *count)
{
    cota_point *points = cota_alloc(site->count, sizeof *points);
    *count = 0;
    for (size_t i = 0; points && i < site->count; i++)
        if (cota_site_is_measured(site, i))
            points[(*count)++] = site->points[i];
    return points;
}
