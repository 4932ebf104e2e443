/* No region between creases crosses the outline of a flat area, so one place tells its level. */
#include "core/base/memory.h"
#include "core/mesh/hull.h"
#include "core/site/duplicates.h"
#include "core/site/flats.h"

typedef struct {
    cota_editor *editor;
    uint8_t *seen;
    cota_numbers region;
    cota_duplicate_count replaced; /* measured heights */
} press;

static double twice_area_of(const cota_mesh *mesh, uint32_t t)
{
    return cota_twice_area(cota_edge_point(mesh, 3 * t), cota_edge_point(mesh, 3 * t + 1),
                           cota_edge_point(mesh, 3 * t + 2));
}

/* The face of a step may lie in a flat area, but its other side is at another height. */
static bool is_step_face(const cota_site *site, uint32_t t)
{
    const cota_mesh *mesh = site->mesh;
    const uint32_t *v = &mesh->vertex[3 * (size_t)t];
    if (!((site->flags[v[0]] | site->flags[v[1]] | site->flags[v[2]]) & COTA_ON_STEP))
        return false;
    double length = cota_edge_length(mesh, cota_longest_edge(mesh, t));
    return (site->flags[v[0]] & site->flags[v[1]] & site->flags[v[2]] & COTA_ON_STEP) ||
           twice_area_of(mesh, t) < 1e-3 * length * length;
}

/* Lists the region of triangle t, and sets `largest` to its largest triangle. */
static cota_status gather_region(press *p, uint32_t t, uint32_t *largest)
{
    const cota_mesh *mesh = p->editor->mesh;
    double most = 0;
    p->region.count = 0;
    p->seen[t] = true;
    COTA_TRY(cota_numbers_push(p->editor->ctx, &p->region, t));
    for (size_t i = 0; i < p->region.count; i++) {
        t = p->region.items[i];
        if (twice_area_of(mesh, t) >= most) {
            most = twice_area_of(mesh, t);
            *largest = t;
        }
        for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
            uint32_t beyond = mesh->twin[e] / 3;
            if (mesh->twin[e] == COTA_NONE || p->seen[beyond] ||
                mesh->edge_kind[e] == COTA_EDGE_HARD || cota_triangle_is_sliver(mesh, beyond))
                continue;
            p->seen[beyond] = true;
            COTA_TRY(cota_numbers_push(p->editor->ctx, &p->region, beyond));
        }
    }
    return COTA_OK;
}

static void level_triangle(press *p, uint32_t t, double level)
{
    cota_site *site = p->editor->site;
    for (uint32_t e = 3 * t; e < 3 * t + 3; e++) {
        uint32_t v = site->mesh->vertex[e];
        if (cota_site_is_measured(site, v) &&
            cota_note_conflict(&p->replaced, &site->points[v], level))
            site->flags[v] = (site->flags[v] & (uint8_t)~COTA_ON_CONTOUR) | COTA_ADDED;
        site->points[v].z = level;
        site->flags[v] |= COTA_ON_LINE; /* so that no method smooths it */
    }
}

static cota_status press_all(press *p, const cota_flats *flats)
{
    const cota_mesh *mesh = p->editor->mesh;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (p->seen[t] || cota_triangle_is_sliver(mesh, t))
            continue;
        uint32_t largest = t;
        COTA_TRY(gather_region(p, t, &largest));
        cota_point place = cota_triangle_centroid(mesh, largest);
        double level = cota_flats_level(flats, place.x, place.y);
        for (size_t i = 0; i < p->region.count && !isnan(level); i++)
            if (!is_step_face(p->editor->site, p->region.items[i]))
                level_triangle(p, p->region.items[i], level);
    }
    return cota_poll(p->editor->ctx);
}

cota_status cota_flats_press(const cota_flats *flats, cota_editor *editor)
{
    press p = {editor, cota_alloc_zero(editor->mesh->triangle_count, 1)};
    cota_status status =
        p.seen ? press_all(&p, flats) : cota_fail_memory(editor->ctx, "the flat areas");
    free(p.seen);
    free(p.region.items);
    if (p.replaced.conflicts)
        cota_inform(editor->ctx,
                    "-flat sets aside the heights of %zu point%s, the farthest %.6g from its level "
                    "at (%.12g, %.12g)",
                    p.replaced.conflicts, p.replaced.conflicts == 1 ? "" : "s",
                    p.replaced.worst_range, p.replaced.worst_at.x, p.replaced.worst_at.y);
    return status;
}
