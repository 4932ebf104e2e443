#include "core/earthworks/section.h"

#include "core/base/memory.h"
#include "core/base/sort.h"
#include "core/mesh/index.h"

#include <float.h>

/* How often a stretch may be halved. Only a jump or the domain's edge needs them all. */
enum { MAX_DEPTH = 24 };

/* One segment of the line. Places on it are distances from `from`. */
typedef struct {
    cota_context *ctx;
    const cota_section_request *request;
    const cota_terrain *terrain[2];
    cota_section *out;

    cota_point from, to;
    double start, length;
    double slack; /* places nearer than this are one */

    const cota_mesh *mesh; /* being searched */
    double *cuts;
    size_t cut_count, cut_capacity;
    bool is_out_of_memory;

    uint32_t triangle[2], region_triangle; /* that hold the present stretch */
    bool has_height[2];
    cota_cursor cursor[2];
} tracing;

cota_status cota_section_add(cota_context *ctx, cota_section *section, cota_station station)
{
    if (!COTA_RESERVE(section->items, section->capacity, section->count + 1))
        return cota_fail_memory(ctx, "a profile");
    section->items[section->count++] = station;
    return COTA_OK;
}

static cota_xy place_at(const tracing *t, double distance)
{
    if (distance >= t->length)
        return (cota_xy){t->to.x, t->to.y};
    return (cota_xy){t->from.x + (t->to.x - t->from.x) * distance / t->length,
                     t->from.y + (t->to.y - t->from.y) * distance / t->length};
}

static void add_cut(tracing *t, double distance)
{
    t->is_out_of_memory |= !COTA_RESERVE(t->cuts, t->cut_capacity, t->cut_count + 1);
    if (!t->is_out_of_memory)
        t->cuts[t->cut_count++] = distance;
}

/* A point's distance along the segment, and to its left. */
static cota_xy beside(const tracing *t, const cota_point *p)
{
    double ux = (t->to.x - t->from.x) / t->length, uy = (t->to.y - t->from.y) / t->length;
    double dx = p->x - t->from.x, dy = p->y - t->from.y, left = ux * dy - uy * dx;
    return (cota_xy){ux * dx + uy * dy, fabs(left) <= t->slack ? 0 : left};
}

static void cut_at_edges(uint32_t first, uint32_t count, void *user)
{
    tracing *t = user;
    for (uint32_t e = 3 * first; e < 3 * (first + count); e++) {
        if (!cota_mesh_in_domain(t->mesh, e / 3))
            continue;
        cota_xy a = beside(t, cota_edge_point(t->mesh, e));
        cota_xy b = beside(t, cota_edge_point(t->mesh, cota_edge_next(e)));
        double distance = a.y == 0        ? a.x
                          : a.y * b.y < 0 ? a.x + (b.x - a.x) * a.y / (a.y - b.y)
                                          : 0;
        if (distance > t->slack && distance < t->length - t->slack)
            add_cut(t, distance);
    }
}

/* The box around a long diagonal would hold most of the mesh, so it is searched in short parts. */
static void cut_at_mesh(tracing *t, const cota_mesh *mesh)
{
    if (!(t->mesh = mesh))
        return;
    cota_box whole = cota_mesh_box(mesh);
    double side = cota_max(whole.xmax - whole.xmin, whole.ymax - whole.ymin);
    int parts = (int)cota_clamp(t->length / side * sqrt(mesh->triangle_count) / 16, 1, 4096);
    for (int i = 0; i < parts; i++) {
        cota_box box = cota_box_empty();
        for (int end = i; end <= i + 1; end++) {
            cota_xy at = place_at(t, t->length * end / parts);
            cota_box_add(&box, at.x, at.y);
        }
        box = cota_box_widened(box, t->slack);
        cota_mesh_visit(mesh, &box, cut_at_edges, t);
    }
}

static cota_station station_at(tracing *t, double distance)
{
    cota_xy at = place_at(t, distance);
    cota_station station = {t->start + distance, at.x, at.y, {NAN, NAN}};
    for (int side = 0; side < 2; side++) {
        const cota_terrain *terrain = t->terrain[side];
        if (!t->has_height[side])
            continue;
        double z =
            cota_terrain_sample_in(terrain, t->triangle[side], &t->cursor[side], at.x, at.y).z;
        if (terrain->mesh && !terrain->is_curved) { /* a sliver would magnify the rounding */
            uint32_t e = 3 * t->triangle[side];
            cota_range range = cota_range_of((double[]){cota_edge_point(terrain->mesh, e)->z,
                                                        cota_edge_point(terrain->mesh, e + 1)->z,
                                                        cota_edge_point(terrain->mesh, e + 2)->z},
                                             3);
            z = cota_clamp(z, range.low, range.high);
        }
        station.z[side] = z;
    }
    return station;
}

/* Whether `middle` is off the chord from a to b, or on the other side of the domain's edge. */
static bool is_off_chord(const tracing *t, const cota_station *a, const cota_station *middle,
                         const cota_station *b)
{
    double share = (middle->along - a->along) / (b->along - a->along);
    for (int side = 0; side < 2; side++) {
        double chord = a->z[side] + share * (b->z[side] - a->z[side]);
        if (!isnan(a->z[side]) != !isnan(middle->z[side]) ||
            !isnan(b->z[side]) != !isnan(middle->z[side]) ||
            fabs(middle->z[side] - chord) > 0.8 * t->request->tolerance)
            return true;
    }
    return false;
}

/* Adds the stations that are needed between two others. */
static cota_status refine(tracing *t, const cota_station *a, const cota_station *b, int depth)
{
    double from = a->along - t->start, width = b->along - a->along;
    if (depth == MAX_DEPTH || width <= 8 * t->slack)
        return COTA_OK;
    cota_station middle = station_at(t, from + width / 2);
    bool is_needed = is_off_chord(t, a, &middle, b);
    for (int quarter = 1; quarter < 4 && !is_needed; quarter += 2) {
        cota_station probe = station_at(t, from + width * quarter / 4);
        is_needed = is_off_chord(t, a, &probe, b);
    }
    if (!is_needed)
        return COTA_OK;
    COTA_TRY(refine(t, a, &middle, depth + 1));
    COTA_TRY(cota_section_add(t->ctx, t->out, middle));
    return refine(t, &middle, b, depth + 1);
}

static bool is_in(const cota_mesh *mesh, cota_xy at, uint32_t *triangle)
{
    return !mesh || (*triangle = cota_mesh_locate(mesh, at.x, at.y, *triangle)) != COTA_NONE;
}

/* Two stretches share the station between them, unless a terrain steps there. */
static cota_status join(tracing *t, cota_station first)
{
    if (t->out->count == 0)
        return cota_section_add(t->ctx, t->out, first);
    cota_station *last = &t->out->items[t->out->count - 1];
    if (fabs(last->z[0] - first.z[0]) > 1e-6 || fabs(last->z[1] - first.z[1]) > 1e-6)
        return cota_section_add(t->ctx, t->out, first);
    for (int side = 0; side < 2; side++)
        last->z[side] = isnan(last->z[side]) ? first.z[side] : last->z[side];
    return COTA_OK;
}

/* A stretch lies in one triangle of each mesh, or outside it. */
static cota_status add_stretch(tracing *t, double from, double to)
{
    cota_xy middle = place_at(t, (from + to) / 2);
    bool is_in_region = is_in(t->request->region, middle, &t->region_triangle);
    bool is_curved = false, opens_gap = false;
    for (int side = 0; side < 2; side++) {
        const cota_terrain *terrain = t->terrain[side];
        t->has_height[side] =
            terrain && is_in_region &&
            (!cota_terrain_is_bounded(terrain) || is_in(terrain->mesh, middle, &t->triangle[side]));
        is_curved |= t->has_height[side] && terrain->is_curved;
    }
    cota_station first = station_at(t, from), last = station_at(t, to);
    COTA_TRY(join(t, first));
    for (int side = 0; side < 2; side++)
        opens_gap |= !t->has_height[side] && !isnan(t->out->items[t->out->count - 1].z[side]);
    if (opens_gap) { /* the last station may yet take a height from the next stretch */
        cota_station inside = station_at(t, (from + to) / 2);
        if (is_curved)
            COTA_TRY(refine(t, &first, &inside, 0));
        COTA_TRY(cota_section_add(t->ctx, t->out, inside));
        first = inside;
    }
    if (is_curved)
        COTA_TRY(refine(t, &first, &last, 0));
    return cota_section_add(t->ctx, t->out, last);
}

static cota_status trace_segment(tracing *t)
{
    t->cut_count = 0;
    add_cut(t, t->length);
    cut_at_mesh(t, t->request->region);
    for (int side = 0; side < 2; side++)
        cut_at_mesh(t, t->terrain[side] ? t->terrain[side]->mesh : NULL);
    if (t->is_out_of_memory)
        return cota_fail_memory(t->ctx, "a profile");
    qsort(t->cuts, t->cut_count, sizeof *t->cuts, cota_ascending);
    double from = 0;
    for (size_t i = 0; i < t->cut_count; i++)
        if (t->cuts[i] > from + t->slack || i + 1 == t->cut_count) {
            COTA_TRY(add_stretch(t, from, t->cuts[i]));
            from = t->cuts[i];
        }
    return cota_poll(t->ctx);
}

cota_status cota_section_trace(cota_context *ctx, const cota_section_request *request,
                               const cota_point *line, size_t count, cota_section *out)
{
    tracing t = {ctx, request, {request->surface, request->base}, out};
    t.triangle[0] = t.triangle[1] = t.region_triangle = COTA_NONE;
    t.cursor[0] = t.cursor[1] = COTA_CURSOR_START;
    out->count = 0;
    cota_status status = COTA_OK;
    for (size_t i = 1; status == COTA_OK && i < count; i++) {
        t.start += t.length;
        t.from = line[i - 1];
        t.to = line[i];
        t.length = cota_plan_distance(&t.from, &t.to);
        t.slack = 4 * DBL_EPSILON * (fabs(t.from.x) + fabs(t.from.y) + 16 * t.length);
        if (t.length > 0)
            status = trace_segment(&t);
    }
    free(t.cuts);
    return status;
}

cota_station cota_section_at(const cota_section *section, double along)
{
    size_t low = 0, high = section->count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(section->items[middle].along <= along ? &low : &high) = middle;
    }
    cota_station a = section->items[low], b = section->items[high];
    double near = 1e-8, share = (along - a.along) / (b.along - a.along);
    if (along - a.along <= near || b.along - along <= near) {
        a = along - a.along <= near ? a : b;
        a.along = along;
        return a;
    }
    return (cota_station){along,
                          a.x + share * (b.x - a.x),
                          a.y + share * (b.y - a.y),
                          {a.z[0] + share * (b.z[0] - a.z[0]), a.z[1] + share * (b.z[1] - a.z[1])}};
}

cota_section_areas cota_section_measure(const cota_section *section)
{
    cota_section_areas sum = {0};
    for (size_t i = 1; i < section->count; i++) {
        const cota_station *from = &section->items[i - 1], *to = from + 1;
        double a = from->z[0] - from->z[1], b = to->z[0] - to->z[1];
        double width = to->along - from->along, high = cota_max(a, b), low = cota_min(a, b);
        if (isnan(a) || isnan(b))
            continue;
        sum.length += width;
        if (low < 0 && high > 0) {
            sum.fill += width * high * high / (high - low) / 2;
            sum.cut += width * low * low / (high - low) / 2;
        } else {
            *(high > 0 ? &sum.fill : &sum.cut) += width * fabs(a + b) / 2;
        }
    }
    return sum;
}
