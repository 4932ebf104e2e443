#include "core/site/voids.h"

#include "core/base/memory.h"
#include "core/mesh/index.h"

/* Neighbouring cells lie a diagonal apart at most. The next nearest square ones lie 1.41 apart. */
#define NEIGHBOUR_DIAGONALS 1.2

/* Of the largest cell at the triangle's corners; infinite if one of them is no cell. */
static double diagonal_at(const cota_survey_data *survey, const cota_site *site, uint32_t triangle)
{
    if (!survey->file_count)
        return survey->cell_diagonals[0];
    double largest = 0;
    for (uint32_t e = 3 * triangle; e < 3 * triangle + 3; e++) {
        uint32_t origin = cota_site_origin(site, site->mesh->vertex[e]);
        double own =
            origin == COTA_NONE ? 0 : survey->cell_diagonals[cota_survey_file_of(survey, origin)];
        largest = own > 0 ? cota_max(own, largest) : INFINITY;
    }
    return largest;
}

cota_status cota_site_drop_voids(cota_context *ctx, const cota_survey_data *survey, cota_site *site)
{
    cota_mesh *mesh = site->mesh;
    double least = survey->file_count ? INFINITY : survey->cell_diagonals[0];
    for (size_t i = 0; i < survey->file_count; i++)
        least = survey->cell_diagonals[i] > 0 ? cota_min(survey->cell_diagonals[i], least) : least;
    size_t dropped = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        double diagonal = cota_edge_length(mesh, cota_longest_edge(mesh, t)) / NEIGHBOUR_DIAGONALS;
        if (diagonal <= least || diagonal <= diagonal_at(survey, site, t))
            continue;
        if (!mesh->outside && !(mesh->outside = cota_alloc_zero(mesh->triangle_count, 1)))
            return cota_fail_memory(ctx, "the triangulation");
        mesh->outside[t] = 1;
        dropped++;
    }
    if (dropped == mesh->triangle_count)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "no three neighbouring cells have heights.\nTo interpolate between lone "
                         "cells, convert them to points first.");
    return COTA_OK;
}
