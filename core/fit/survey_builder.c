/* The public way to a survey with faults, flat areas or feature codes. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/fit/fit.h"
#include "core/linework/linework.h"
#include "core/site/flats.h"

#include <string.h>

struct cota_survey_builder {
    cota_survey_data survey;
    cota_code_table table;
    bool is_coded;
};

cota_status cota_survey_builder_create(cota_context *ctx, const cota_survey *survey,
                                       cota_survey_builder **out)
{
    if (!(*out = cota_alloc_zero(1, sizeof **out)))
        return cota_fail_memory(ctx, "the survey");
    cota_survey_data view = cota_survey_view(survey);
    cota_status status = cota_survey_copy(ctx, &view, &(*out)->survey);
    if (status == COTA_OK)
        status = cota_code_table_begin(ctx, &(*out)->table);
    if (status != COTA_OK) {
        cota_survey_builder_free(*out);
        *out = NULL;
    }
    return status;
}

void cota_survey_builder_free(cota_survey_builder *builder)
{
    if (!builder)
        return;
    cota_survey_free(&builder->survey);
    cota_code_table_free(&builder->table);
    free(builder);
}

cota_status cota_survey_builder_add_faults(cota_context *ctx, cota_survey_builder *builder,
                                           const cota_lines *lines)
{
    return cota_survey_add_lines(ctx, &builder->survey, COTA_FAULTS, lines);
}

cota_status cota_survey_builder_add_flat(cota_context *ctx, cota_survey_builder *builder,
                                         const cota_lines *rings)
{
    const cota_lines *all = &builder->survey.flats;
    size_t first = all->count;
    COTA_TRY(cota_survey_add_lines(ctx, &builder->survey, COTA_FLATS, rings));
    for (size_t n = first; n < all->count; n++)
        cota_flat_ring_orient(all->points + all->starts[n], all->starts[n + 1] - all->starts[n],
                              n > first);
    return COTA_OK;
}

cota_status cota_survey_builder_define_code(cota_context *ctx, cota_survey_builder *builder,
                                            const char *code, const char *use)
{
    int choice = cota_text_choice(use, strlen(use), COTA_USE_NAMES);
    if (choice < 0)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "the use of %.60s cannot be \"%.60s\".\n"
                         "Give break, soft, line, ground or skip.",
                         code, use);
    return cota_code_table_set(ctx, &builder->table, code,
                               (cota_code_rule){(cota_use)choice, true});
}

static void name_shot(size_t shot, char text[96], const void *labels)
{
    cota_format(text, 96, "point %.40s", cota_point_labels_at(labels, shot).name);
}

cota_status cota_survey_builder_apply_codes(cota_context *ctx, cota_survey_builder *builder,
                                            const char *const *descriptions,
                                            const char *const *names)
{
    cota_survey_data *survey = &builder->survey;
    if (builder->is_coded || survey->face_count)
        return cota_fail(ctx, COTA_ERROR_USAGE,
                         "codes apply only once, and only to a survey without faces.");
    builder->is_coded = true;
    for (size_t i = 0; i < survey->count; i++) {
        char number[24];
        cota_format(number, sizeof number, "%zu", i + 1);
        cota_point_label label = {names && names[i] ? names[i] : number,
                                  descriptions[i] ? descriptions[i] : "", (long long)i + 1};
        if (!cota_point_labels_add(&survey->labels, label))
            return cota_fail_memory(ctx, "the descriptions");
    }
    cota_field_book book = {.shots = survey->points,
                            .count = survey->count,
                            .labels = &survey->labels,
                            .name = name_shot,
                            .user = &survey->labels,
                            .scale = {1, 1},
                            .rise_scale = 1};
    cota_linework linework;
    cota_status status = cota_linework_build(ctx, &builder->table, &book, &linework);
    if (status == COTA_OK)
        status = cota_linework_apply(ctx, &linework, survey);
    cota_linework_free(&linework);
    return status;
}

cota_status cota_survey_builder_fit(cota_context *ctx, const cota_survey_builder *builder,
                                    const char *alg, cota_surface **out)
{
    return cota_surface_fit_copy(ctx, &builder->survey, alg, out);
}
