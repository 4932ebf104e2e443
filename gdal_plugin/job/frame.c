/* The locally true plane in which surveys on longitude and latitude are fitted. */
#include "gdal_plugin/job/frame.h"

#include "core/base/survey.h"
#include "core/base/text.h"

#include <cpl_conv.h>

double cota_frame_x(const cota_frame *frame, double x)
{
    if (frame->wraps)
        x -= 360 * round((x - frame->centre) / 360);
    return x * frame->x_scale;
}

bool cota_find_place(const char *text, cota_place_in_text *out)
{
    for (const char *open = text; (open = strchr(open, '(')); open++) {
        char *comma, *end;
        double x = cota_strtod(open + 1, &comma);
        if (comma == open + 1 || *comma != ',')
            continue;
        double y = cota_strtod(comma + 1, &end);
        if (end > comma + 1 && (*end == ')' || *end == ',')) {
            *out = (cota_place_in_text){open, comma, end, {x, y}};
            return true;
        }
    }
    return false;
}

void cota_frame_restore_places(const cota_frame *frame, char *text, size_t size)
{
    if (frame->x_scale == 1)
        return;
    char *framed = CPLStrdup(text);
    const char *rest = framed;
    *text = '\0';
    for (cota_place_in_text place; cota_find_place(rest, &place); rest = place.comma)
        cota_text_append(text, size, "%.*s(%.11g", (int)(place.start - rest), rest,
                         place.at.x / frame->x_scale);
    cota_text_append(text, size, "%s", rest);
    CPLFree(framed);
}

void cota_span_add(cota_span *span, const cota_point *points, size_t count)
{
    for (const cota_point *p = points; p < points + count; p++) {
        cota_box_add(&span->box, p->x, p->y);
        cota_box_add(&span->eastward, p->x < 0 ? p->x + 360 : p->x, p->y);
    }
}

cota_frame cota_frame_choose(cota_context *ctx, const char *path, const cota_span *span)
{
    const cota_box *box = &span->box, *eastward = &span->eastward;
    if (box->ymin < -90 || box->ymax > 90 || box->xmin < -360 || box->xmax > 720) {
        cota_warn(ctx,
                  "%s: x runs from %g to %g and y from %g to %g, which are no longitudes and "
                  "latitudes, so they are taken as a plane.\nGive the true CRS with -s_srs.",
                  path, box->xmin, box->xmax, box->ymin, box->ymax);
        return COTA_FRAME_PLAIN;
    }
    double radians = COTA_PI / 180;
    cota_frame frame = {.x_scale = cota_max(cos((box->ymin + box->ymax) / 2 * radians), 1e-6)};
    bool crosses = box->xmax - box->xmin > 180 && eastward->xmax - eastward->xmin < 180;
    const cota_box *around = crosses ? eastward : box;
    frame.wraps = around->xmax - around->xmin < 180;
    frame.centre = (around->xmin + around->xmax) / 2;

    double stretch = frame.x_scale / cos(cota_max(-box->ymin, box->ymax) * radians);
    if (stretch > 1.25 || !frame.wraps)
        cota_warn(ctx,
                  "%s: no plane keeps distances true from longitude %g to %g and latitude %g to "
                  "%g.\nUse -alg sphere, or project the points with -t_srs.",
                  path, box->xmin, box->xmax, box->ymin, box->ymax);
    return frame;
}

void cota_frame_move(cota_point *points, size_t count, void *frame)
{
    for (size_t i = 0; i < count; i++)
        points[i].x = cota_frame_x(frame, points[i].x);
}

void cota_frame_enter(cota_frame *frame, cota_survey_data *survey)
{
    if (frame->x_scale == 1 && !frame->wraps)
        return;
    cota_survey_each(survey, cota_frame_move, frame);
    for (size_t i = 0; i < survey->lattice.nx; i++)
        survey->lattice.x[i] *= frame->x_scale;
}

cota_box cota_frame_box(const cota_frame *frame, const cota_span *span)
{
    bool crosses = frame->wraps && span->box.xmax - span->box.xmin > 180;
    return crosses ? span->eastward : span->box;
}

void cota_span_join(cota_span *span, const cota_span *more)
{
    cota_box_add(&span->box, more->box.xmin, more->box.ymin);
    cota_box_add(&span->box, more->box.xmax, more->box.ymax);
    cota_box_add(&span->eastward, more->eastward.xmin, more->eastward.ymin);
    cota_box_add(&span->eastward, more->eastward.xmax, more->eastward.ymax);
}

cota_box cota_frame_span(const cota_frame *frame, const cota_span *span)
{
    cota_box box = cota_frame_box(frame, span);
    box.xmin = cota_frame_x(frame, box.xmin);
    box.xmax = cota_frame_x(frame, box.xmax);
    return box;
}
