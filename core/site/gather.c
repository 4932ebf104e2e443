#include "core/site/gather.h"

#include "core/base/memory.h"
#include "core/mesh/extent.h"

#include <string.h>

cota_status cota_fail_no_points(cota_context *ctx)
{
    return cota_fail(ctx, COTA_ERROR_DATA,
                     "too few points: there are none with a height.\nCheck the source, and any "
                     "filter on it.");
}

static cota_status check_ticks(cota_context *ctx, const double *ticks, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (!(ticks[i] > ticks[i - 1]))
            return cota_fail(ctx, COTA_ERROR_DATA,
                             "the lattice's coordinates must ascend, but %.12g follows %.12g.",
                             ticks[i], ticks[i - 1]);
    return COTA_OK;
}

cota_status cota_survey_check(cota_context *ctx, const cota_survey_data *survey)
{
    COTA_TRY(check_ticks(ctx, survey->lattice.x, survey->lattice.nx));
    COTA_TRY(check_ticks(ctx, survey->lattice.y, survey->lattice.ny));
    for (int set = 0; set < COTA_LINE_TYPES; set++) {
        const cota_lines *lines = &survey->lines[set];
        for (size_t i = 0; i < cota_lines_point_count(lines); i++) {
            cota_point p = lines->points[i];
            COTA_TRY(cota_point_check(ctx, &(cota_point){p.x, p.y, isnan(p.z) ? 0 : p.z}));
        }
    }
    for (size_t i = 0; i < 3 * survey->face_count; i++)
        if (survey->faces[i] >= survey->count)
            return cota_fail(ctx, COTA_ERROR_DATA,
                             "face %zu names point %u, counting from 0, but there are only %zu.",
                             i / 3, (unsigned)survey->faces[i], survey->count);
    if (!(survey->max_edge >= 0) && survey->max_edge != COTA_MAX_EDGE_AUTO)
        return cota_fail(ctx, COTA_ERROR_USAGE, "-max_edge must be a length, not %g.",
                         survey->max_edge);
    return COTA_OK;
}

size_t cota_survey_line_vertices(const cota_survey_data *survey)
{
    size_t count = 0;
    for (int set = 0; set < COTA_LINE_SETS; set++)
        count += cota_lines_point_count(&survey->lines[set]);
    return count;
}

size_t cota_lattice_heights(const cota_lattice *lattice)
{
    size_t count = 0;
    for (size_t i = 0; i < lattice->nx * lattice->ny; i++)
        count += !isnan(lattice->z[i]);
    return count;
}

cota_status cota_gather_lattice(cota_context *ctx, cota_survey_data *survey, cota_site *site)
{
    const cota_lattice *g = &survey->lattice;
    site->z_min = INFINITY;
    site->z_max = -INFINITY;
    for (size_t i = 0; i < g->nx * g->ny; i++) {
        site->z_min = cota_min(g->z[i], site->z_min);
        site->z_max = cota_max(g->z[i], site->z_max);
    }
    if (site->z_min > site->z_max)
        return cota_fail_no_points(ctx);
    site->box = (cota_box){g->x[0], g->y[0], g->x[g->nx - 1], g->y[g->ny - 1]};
    for (size_t i = 0; i < g->nx * g->ny; i++)
        if (g->z[i] == site->z_min || g->z[i] == site->z_max)
            COTA_TRY(
                cota_point_check(ctx, &(cota_point){g->x[i % g->nx], g->y[i / g->nx], g->z[i]}));
    COTA_TRY(cota_point_check(ctx, &(cota_point){site->box.xmin, site->box.ymin, 0}));
    COTA_TRY(cota_point_check(ctx, &(cota_point){site->box.xmax, site->box.ymax, 0}));
    site->lattice = *g;
    survey->lattice = (cota_lattice){0};
    return COTA_OK;
}

/* A point that no face uses would divide the face that it lies in. */
static cota_status drop_faceless_points(cota_context *ctx, const cota_survey_data *survey,
                                        cota_site *site)
{
    bool *is_corner = cota_alloc_zero(survey->count, sizeof *is_corner);
    if (!is_corner)
        return cota_fail_memory(ctx, "the faces");
    for (size_t i = 0; i < 3 * survey->face_count; i++)
        is_corner[survey->faces[i]] = true;
    site->count = 0;
    for (size_t i = 0; i < survey->count; i++) {
        if (is_corner[i] && site->origins)
            site->origins[site->count] = (uint32_t)i;
        if (is_corner[i])
            site->points[site->count++] = survey->points[i];
    }
    site->origin_count = site->origins ? site->count : 0;
    free(is_corner);
    if (site->count < survey->count)
        cota_warn(ctx, "the surface's faces leave out %zu of its %zu points, which are not used.",
                  survey->count - site->count, survey->count);
    return COTA_OK;
}

static cota_status begin_origins(cota_context *ctx, cota_survey_data *survey, size_t room,
                                 cota_site *site)
{
    if (!(site->origins = cota_alloc(room, sizeof *site->origins)))
        return cota_fail_memory(ctx, "the points");
    for (; site->origin_count < survey->count; site->origin_count++)
        site->origins[site->origin_count] = (uint32_t)site->origin_count;
    site->labels = survey->labels;
    survey->labels = (cota_point_labels){0};
    return COTA_OK;
}

cota_status cota_gather_points(cota_context *ctx, cota_survey_data *survey, size_t spare,
                               bool traces, cota_site *site)
{
    const cota_lattice *g = &survey->lattice;
    size_t total = survey->count + cota_lattice_heights(g) + spare;
    COTA_TRY(cota_point_count_check(ctx, (double)total));
    if (total == 0)
        return cota_fail_no_points(ctx);
    bool tells_cells = survey->cell_diagonals && survey->file_count; /* by their files */
    if (traces && survey->count && (cota_survey_is_traced(survey) || tells_cells))
        COTA_TRY(begin_origins(ctx, survey, total, site));
    /* A copy is quicker than realloc(), which would break up the array's huge pages. */
    bool is_taken = !survey->face_count && total == survey->count;
    site->points = is_taken ? survey->points : cota_alloc(total, sizeof *site->points);
    if (!site->points)
        return cota_fail_memory(ctx, "the points");
    site->count = survey->count;
    if (survey->face_count) {
        COTA_TRY(drop_faceless_points(ctx, survey, site));
    } else {
        if (!is_taken && survey->count)
            memcpy(site->points, survey->points, survey->count * sizeof *site->points);
        if (!is_taken)
            free(survey->points);
        survey->points = NULL;
    }
    for (size_t j = 0; j < g->ny; j++)
        for (size_t i = 0; i < g->nx; i++)
            if (!isnan(g->z[j * g->nx + i]))
                site->points[site->count++] = (cota_point){g->x[i], g->y[j], g->z[j * g->nx + i]};
    return COTA_OK;
}

cota_status cota_gather_vertices(cota_context *ctx, const cota_survey_data *survey, cota_site *site,
                                 cota_line_vertices *tagged)
{
    if (tagged && (!(tagged->z = cota_alloc(tagged->count, sizeof *tagged->z)) ||
                   !(tagged->point = cota_alloc(tagged->count, sizeof *tagged->point))))
        return cota_fail_memory(ctx, "the lines");
    size_t number = 0;
    for (int set = 0; set < COTA_LINE_SETS; set++) {
        const cota_lines *lines = &survey->lines[set];
        for (size_t i = 0; i < cota_lines_point_count(lines); i++, number++) {
            cota_point p = lines->points[i];
            if (tagged) {
                tagged->z[number] = p.z;
                tagged->point[number] = COTA_NONE;
            }
            if (isnan(p.z))
                continue;
            p.z = tagged ? COTA_VERTEX_TAG + (double)number : p.z;
            site->points[site->count++] = p;
            cota_box_add(&site->box, p.x, p.y);
        }
    }
    return COTA_OK;
}
