/* The boundaries of a surface, as the region in which it has heights. */
#include "drivers/read/intake_place.h"
#include "drivers/read/landxml/document.h"

#include "core/base/memory.h"
#include "core/base/survey.h"

#include <math.h>

/* A boundary that was used to trim given faces misses them by no more than its rounding. */
#define TRIMMED_SHARE 1e-4

typedef struct {
    OGRGeometryH polygon;
    double area;
    cota_boundary_kind kind;
} ring;

static void add_vertices(cota_point *points, size_t count, void *line)
{
    for (size_t i = 0; i < count; i++)
        OGR_G_AddPoint_2D(line, points[i].x, points[i].y);
}

static OGRGeometryH polygon_of(cota_point *points, size_t count)
{
    OGRGeometryH outline = OGR_G_CreateGeometry(wkbLinearRing),
                 polygon = OGR_G_CreateGeometry(wkbPolygon);
    add_vertices(points, count, outline);
    OGR_G_CloseRings(outline);
    OGR_G_AddGeometryDirectly(polygon, outline);
    return polygon;
}

/* Without an outer boundary the surface ends where its data do. A tiled job keeps its points
 * elsewhere, so their box stands in for them. */
static OGRGeometryH hull_of(cota_intake *intake)
{
    OGRGeometryH line = OGR_G_CreateGeometry(wkbLineString);
    cota_survey_data survey = intake->source->survey;
    const cota_review *seen = &intake->review;
    survey.data_lines = intake->lines.lines;
    cota_survey_each(&survey, add_vertices, line);
    for (int i = 0; intake->sink && i < 4; i++) {
        cota_point corner = {i & 1 ? seen->high[0].value[0] : -seen->low[0].value[0],
                             i & 2 ? seen->high[1].value[0] : -seen->low[1].value[0], 0};
        if (cota_intake_move(intake, &corner, 1) == COTA_OK)
            add_vertices(&corner, 1, line);
    }
    OGRGeometryH hull = OGR_G_ConvexHull(line);
    OGR_G_DestroyGeometry(line);
    return hull;
}

/* Outer boundaries first, then the others from the outside in. */
static int compare_rings(const void *first, const void *second)
{
    const ring *a = first, *b = second;
    int order = (b->kind == COTA_BOUNDARY_OUTER) - (a->kind == COTA_BOUNDARY_OUTER);
    return order ? order : (a->area < b->area) - (a->area > b->area);
}

/* NULL on failure. */
static OGRGeometryH combine(cota_intake *intake, ring *rings, size_t count)
{
    qsort(rings, count, sizeof *rings, compare_rings);
    OGRGeometryH region =
        rings->kind == COTA_BOUNDARY_OUTER ? OGR_G_CreateGeometry(wkbPolygon) : hull_of(intake);
    for (size_t i = 0; region && i < count; i++) {
        OGRGeometryH valid = OGR_G_MakeValid(rings[i].polygon), before = region;
        region = !valid                                ? NULL
                 : rings[i].kind == COTA_BOUNDARY_VOID ? OGR_G_Difference(before, valid)
                                                       : OGR_G_Union(before, valid);
        OGR_G_DestroyGeometry(valid);
        OGR_G_DestroyGeometry(before);
    }
    OGRGeometryH areas = region ? OGR_G_RemoveLowerDimensionSubGeoms(region) : NULL;
    OGR_G_DestroyGeometry(region);
    return OGR_G_ForceToMultiPolygon(areas);
}

static cota_status cuts_faces(cota_context *ctx, const cota_survey_data *survey,
                              OGRGeometryH boundary, bool *cuts)
{
    cota_region *region;
    COTA_TRY(cota_region_of(ctx, boundary, &region));
    cota_status status = COTA_OK;
    double whole = 0, inside = 0;
    for (size_t i = 0; i < survey->face_count && status == COTA_OK; i++) {
        const uint32_t *face = survey->faces + 3 * i;
        const cota_point *p = survey->points;
        OGRGeometryH triangle = polygon_of((cota_point[]){p[face[0]], p[face[1]], p[face[2]]}, 3),
                     part = NULL;
        whole += OGR_G_Area(triangle);
        if (OGR_G_Area(triangle) > 0)
            status = cota_region_clip_polygon(ctx, region, triangle, &part);
        inside += part ? OGR_G_Area(part) : 0;
        OGR_G_DestroyGeometry(part);
        OGR_G_DestroyGeometry(triangle);
    }
    cota_region_free(region);
    *cuts = inside < (1 - TRIMMED_SHARE) * whole;
    return status;
}

static cota_status build(cota_intake *intake, const cota_landxml *document, ring *rings)
{
    const cota_lines *lines = &document->boundaries.lines;
    cota_source *source = intake->source;
    for (size_t i = 0; i < lines->count; i++) {
        cota_point *points = lines->points + lines->starts[i];
        size_t count = lines->starts[i + 1] - lines->starts[i];
        COTA_TRY(cota_intake_move(intake, points, count));
        rings[i] = (ring){polygon_of(points, count), 0, document->boundary_kinds[i]};
        rings[i].area = OGR_G_Area(rings[i].polygon);
    }
    source->boundary = combine(intake, rings, lines->count);
    if (!source->boundary || !(OGR_G_Area(source->boundary) > 0))
        return cota_fail(
            intake->ctx, COTA_ERROR_DATA,
            "the boundaries of its surface leave no area.\nCheck them, and export it again.");
    bool cuts = true;
    if (source->survey.face_count)
        COTA_TRY(cuts_faces(intake->ctx, &source->survey, source->boundary, &cuts));
    if (!cuts) {
        OGR_G_DestroyGeometry(source->boundary);
        source->boundary = NULL;
    }
    return COTA_OK;
}

cota_status cota_landxml_take_boundaries(cota_intake *intake, const cota_landxml *document)
{
    size_t count = document->boundaries.lines.count;
    if (count == 0)
        return COTA_OK;
    COTA_TRY(cota_intake_flush(intake));
    ring *rings = cota_alloc_zero(count, sizeof *rings);
    if (!rings)
        return cota_fail_memory(intake->ctx, "the boundaries");
    cota_status status = build(intake, document, rings);
    for (size_t i = 0; i < count; i++)
        OGR_G_DestroyGeometry(rings[i].polygon);
    free(rings);
    return status;
}
