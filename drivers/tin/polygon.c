/* Triangles as OGR polygons. */
#include "drivers/tin/tin.h"
#include "drivers/write/vector_file.h"

#include <cpl_string.h>

enum { PROGRESS_FACES = 4096 };

cota_point cota_tin_vertex(const cota_tin_source *source, uint32_t vertex)
{
    cota_point point = source->mesh->points[vertex];
    /* Scaling there and back spoils the last bit; rounding to a tenth of a micron mends it. */
    if (source->x_scale != 1)
        point.x = round(point.x / source->x_scale * 1e12) / 1e12;
    return point;
}

static void set_ring(OGRGeometryH ring, cota_point a, cota_point b, cota_point c)
{
    const cota_point corners[4] = {a, b, c, a};
    int stride = sizeof *corners;
    OGR_G_SetPoints(ring, 4, &corners->x, stride, &corners->y, stride, &corners->z, stride);
}

static OGRGeometryH new_triangle(const cota_point corners[3])
{
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon25D),
                 ring = OGR_G_CreateGeometry(wkbLinearRing);
    set_ring(ring, corners[0], corners[1], corners[2]);
    OGR_G_AddGeometryDirectly(polygon, ring);
    return polygon;
}

static double height_on_plane(const cota_point t[3], double x, double y)
{
    for (int i = 0; i < 3; i++)
        if (t[i].x == x && t[i].y == y)
            return t[i].z;
    double bx = t[1].x - t[0].x, by = t[1].y - t[0].y, cx = t[2].x - t[0].x, cy = t[2].y - t[0].y;
    double area = bx * cy - by * cx, px = x - t[0].x, py = y - t[0].y;
    double z =
        t[0].z +
        ((px * cy - py * cx) * (t[1].z - t[0].z) + (bx * py - by * px) * (t[2].z - t[0].z)) / area;
    /* In a sliver, rounding can put the place far off the plane. */
    return cota_clamp(z, cota_min(t[0].z, cota_min(t[1].z, t[2].z)),
                      cota_max(t[0].z, cota_max(t[1].z, t[2].z)));
}

static void drape(OGRGeometryH geometry, const cota_point corners[3])
{
    OGR_G_Set3D(geometry, TRUE);
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        drape(OGR_G_GetGeometryRef(geometry, i), corners);
    for (int i = 0; OGR_G_GetDimension(geometry) == 1 && i < OGR_G_GetPointCount(geometry); i++) {
        double x = OGR_G_GetX(geometry, i), y = OGR_G_GetY(geometry, i);
        OGR_G_SetPoint(geometry, i, x, y, height_on_plane(corners, x, y));
    }
}

cota_status cota_tin_polygon(cota_context *ctx, const cota_tin_source *source, uint32_t triangle,
                             OGRGeometryH *out)
{
    *out = NULL;
    if (!cota_mesh_in_domain(source->mesh, triangle))
        return COTA_OK;
    cota_point corners[3];
    for (uint32_t i = 0; i < 3; i++)
        corners[i] = cota_tin_vertex(source, source->mesh->vertex[3 * triangle + i]);
    OGRGeometryH whole = new_triangle(corners);
    if (!source->clip) {
        *out = whole;
        return COTA_OK;
    }
    cota_status status = cota_region_clip_polygon(ctx, source->clip, whole, out);
    OGR_G_DestroyGeometry(whole);
    if (*out && wkbFlatten(OGR_G_GetGeometryType(*out)) != wkbPolygon &&
        OGR_G_GetGeometryCount(*out) == 1)
        *out = OGR_G_ForceToPolygon(*out);
    if (*out)
        drape(*out, corners);
    return status;
}

static cota_status add_faces(cota_context *ctx, const cota_tin *tin, cota_vector_file *file,
                             OGRFeatureH feature)
{
    OGRGeometryH polygon = new_triangle((cota_point[3]){{0}});
    OGR_F_SetGeometryDirectly(feature, polygon);
    for (size_t i = 0; i < tin->face_count; i++) {
        const uint32_t *face = tin->faces + 3 * i;
        /* A driver may have replaced the geometry. */
        if (OGR_F_GetGeometryRef(feature) != polygon)
            OGR_F_SetGeometryDirectly(feature, polygon = new_triangle((cota_point[3]){{0}}));
        set_ring(OGR_G_GetGeometryRef(polygon, 0), tin->points[face[0]], tin->points[face[1]],
                 tin->points[face[2]]);

        OGR_F_SetFieldInteger(feature, OGR_F_GetFieldCount(feature) - 1, (int)i);
        COTA_TRY(cota_vector_file_add(ctx, file, feature));
        if (i % PROGRESS_FACES == 0)
            COTA_TRY(cota_progress(ctx, (double)i / (double)tin->face_count));
    }
    return COTA_OK;
}

cota_status cota_tin_write_polygons(cota_context *ctx, const cota_tin *tin,
                                    const cota_tin_label *label, const cota_target *target,
                                    GDALDatasetH *keep)
{
    static const cota_field id = {"ID", OFTInteger};

    cota_layer_plan plan = {label->name, wkbPolygon25D, label->srs, &id, 1};
    if (*label->z_unit)
        plan.metadata = CSLSetNameValue(plan.metadata, "COTA_HEIGHT_UNIT", label->z_unit);
    if (*label->length_unit && !label->srs)
        plan.metadata = CSLSetNameValue(plan.metadata, "COTA_PLAN_UNIT", label->length_unit);
    cota_vector_file *file = NULL;
    OGRLayerH layer;
    cota_status status = cota_vector_file_begin(ctx, target, &file);
    if (status == COTA_OK)
        status = cota_vector_file_layer(ctx, file, &plan, &layer);
    CSLDestroy(plan.metadata);
    if (status == COTA_OK) {
        OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
        status = add_faces(ctx, tin, file, feature);
        OGR_F_Destroy(feature);
    }
    return cota_vector_file_end(ctx, file, status, keep);
}
