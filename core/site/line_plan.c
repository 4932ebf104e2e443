/* What is done to a survey's lines before there is a mesh. */
#include "core/base/memory.h"
#include "core/base/survey.h"
#include "core/site/lines.h"

/* To be called before the lines are changed. */
static cota_status remember_vertices(cota_context *ctx, const cota_survey_data *survey,
                                     cota_line_plan *plan)
{
    if (plan->given.points)
        return COTA_OK;
    COTA_TRY(cota_place_table_open(ctx, cota_survey_line_vertices(survey), &plan->given));
    for (int set = 0; set < COTA_LINE_SETS; set++) {
        const cota_lines *lines = &survey->lines[set];
        for (size_t i = 0; i < cota_lines_point_count(lines); i++)
            if (!isnan(lines->points[i].z))
                cota_place_table_add(&plan->given, &lines->points[i]);
    }
    return COTA_OK;
}

bool cota_line_plan_was_given(const cota_line_plan *plan, const cota_point *vertex)
{
    return !plan->given.points || cota_place_table_find(&plan->given, vertex, 0) != COTA_NONE;
}

cota_status cota_line_plan_prepare(cota_context *ctx, cota_survey_data *survey, bool has_mesh,
                                   cota_line_plan *plan)
{
    *plan = (cota_line_plan){survey->faults, survey->flats, survey->snap};
    survey->faults = survey->flats = (cota_lines){0};
    survey->snap = 0;
    if (survey->breakline_curve != COTA_CURVE_STRAIGHT || plan->flat_rings.count)
        COTA_TRY(remember_vertices(ctx, survey, plan));
    if (survey->breakline_curve != COTA_CURVE_STRAIGHT)
        COTA_TRY(cota_lines_round(ctx, survey));
    if (!has_mesh)
        return COTA_OK;
    size_t first_outline = cota_lines_point_count(&survey->breaklines);
    COTA_TRY(cota_flats_outline(ctx, &plan->flat_rings, survey, &plan->flats));
    /* Given faces say for themselves how the ground meets a wall. */
    if (survey->face_count || survey->is_laid || !cota_survey_line_vertices(survey))
        return COTA_OK;
    COTA_TRY(cota_walls_find(ctx, survey, first_outline, &plan->walls));
    if (!plan->walls.count)
        return COTA_OK;
    COTA_TRY(remember_vertices(ctx, survey, plan));
    return cota_walls_take(ctx, &plan->walls, survey);
}

void cota_line_plan_free(cota_line_plan *plan)
{
    cota_lines_free(&plan->faults);
    cota_lines_free(&plan->flat_rings);
    cota_flats_free(&plan->flats);
    free(plan->walls.pieces);
    cota_place_table_free(&plan->given);
}
