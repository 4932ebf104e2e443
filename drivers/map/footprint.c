#include "drivers/map/footprint.h"

#include "core/base/memory.h"

enum { SIDE = COTA_FOOTPRINT_SIDE };

static int cell_of(double value, double low, double high)
{
    return (int)cota_clamp(SIDE * (value - low) / (high - low), 0, SIDE - 1);
}

static void mark(const cota_footprint_grid *f, cota_xy at)
{
    if (cota_box_holds(&f->box, at.x, at.y))
        cota_box_add(&f->cells[cell_of(at.y, f->box.ymin, f->box.ymax) * SIDE +
                               cell_of(at.x, f->box.xmin, f->box.xmax)],
                     at.x, at.y);
}

static void mark_path(const cota_footprint_grid *f, cota_vertices path)
{
    for (size_t i = 0; i < path.count; i++) {
        cota_xy a = cota_vertex(path, i), b = cota_vertex(path, i + (i + 1 < path.count));
        double across = fabs(b.x - a.x) / (f->box.xmax - f->box.xmin) +
                        fabs(b.y - a.y) / (f->box.ymax - f->box.ymin);
        for (int k = 0, steps = 1 + (int)cota_clamp(2 * SIDE * across, 0, 16 * SIDE); k < steps;
             k++)
            mark(f, (cota_xy){a.x + (b.x - a.x) * k / steps, a.y + (b.y - a.y) * k / steps});
    }
}

static void mark_outline(const cota_footprint_grid *f, OGRGeometryH geometry)
{
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        mark_outline(f, OGR_G_GetGeometryRef(geometry, i));
    for (int i = 1; i < OGR_G_GetPointCount(geometry); i++) {
        cota_xy ends[] = {{OGR_G_GetX(geometry, i - 1), OGR_G_GetY(geometry, i - 1)},
                          {OGR_G_GetX(geometry, i), OGR_G_GetY(geometry, i)}};
        mark_path(f, cota_vertices_2d(ends, 2));
    }
}

/* Ground between the contours may be wider than a sheet. */
static cota_status mark_surface(cota_context *ctx, const cota_map *map,
                                const cota_footprint_grid *f)
{
    cota_window w = {f->box.xmin,
                     f->box.ymax,
                     (f->box.xmax - f->box.xmin) / SIDE,
                     (f->box.ymin - f->box.ymax) / SIDE,
                     0,
                     0,
                     SIDE,
                     SIDE};
    if (!map->heights || !(w.dx > 0 && w.dy < 0))
        return COTA_OK;
    double *z = cota_alloc(SIDE * SIDE, sizeof *z);
    cota_status status =
        z ? map->heights(ctx, &w, z, map->user) : cota_fail_memory(ctx, "the layout of the sheets");
    for (int i = 0; status == COTA_OK && i < SIDE * SIDE; i++)
        if (!isnan(z[i]))
            mark(f, (cota_xy){cota_window_x(&w, i % SIDE), cota_window_y(&w, i / SIDE)});
    free(z);
    return status;
}

cota_status cota_footprint_find(cota_context *ctx, const cota_map *map, cota_box box,
                                cota_footprint_grid *out)
{
    *out = (cota_footprint_grid){box, cota_alloc(2 * SIDE * SIDE, sizeof *out->cells)};
    if (!out->cells)
        return cota_fail_memory(ctx, "the layout of the sheets");
    for (int i = 0; i < SIDE * SIDE; i++)
        out->cells[i] = cota_box_empty();
    const cota_contours *c = &map->plan->contours;
    for (size_t i = 0; i < c->ring_count; i++)
        mark_path(out, cota_vertices_2d(c->xy + c->rings[i].start, c->rings[i].count));
    if (c->ring_count == 0)
        mark_path(out,
                  cota_vertices_2d((cota_xy[]){{box.xmin, box.ymin}, {box.xmax, box.ymax}}, 2));
    for (size_t i = 0; i < map->region_count; i++)
        mark_outline(out, map->regions[i].outline);
    if (map->boundary)
        mark_outline(out, cota_region_geometry(map->boundary));
    for (size_t i = 0; !map->boundary && map->linework && i < map->linework->drawn.lines.count; i++)
        mark_path(out, cota_vertices_of_line(&map->linework->drawn.lines, i));
    for (size_t i = 0; !map->boundary && i < map->shot_count; i++)
        if (cota_map_shows_shot(map, i))
            mark_path(out, cota_vertices_3d(&map->shots[i], 1));
    return mark_surface(ctx, map, out);
}

cota_box cota_view_box(const cota_view *view, cota_box box)
{
    cota_box seen = cota_box_empty();
    for (int corner = 0; corner < 4 && box.xmin <= box.xmax; corner++) {
        cota_xy at = cota_view_to_sheet(
            view, (cota_xy){corner & 1 ? box.xmax : box.xmin, corner & 2 ? box.ymax : box.ymin});
        cota_box_add(&seen, at.x, at.y);
    }
    return seen;
}

static bool is_empty(cota_box box) { return box.xmin > box.xmax; }

/* Only the first and the last cell of a row can be outermost. */
cota_box cota_footprint_extent(const cota_footprint_grid *footprint, const cota_view *view)
{
    cota_box extent = cota_box_empty();
    for (const cota_box *row = footprint->cells; row < footprint->cells + SIDE * SIDE;
         row += SIDE) {
        int first = 0, last = SIDE - 1;
        while (first < last && is_empty(row[first]))
            first++;
        while (first < last && is_empty(row[last]))
            last--;
        extent = cota_box_union(extent, cota_box_union(cota_view_box(view, row[first]),
                                                       cota_view_box(view, row[last])));
    }
    return extent;
}

/* Each rectangle starts where something is still uncovered, and is centred on what it holds. */
static int cover_row(const cota_box bins[SIDE], double width, cota_xy *centres, int count)
{
    for (double covered = -INFINITY; count <= COTA_MOST_SHEETS; count++) {
        double start = INFINITY;
        for (int i = 0; i < SIDE; i++)
            if (bins[i].xmax > covered)
                start = cota_min(start, cota_max(bins[i].xmin, covered));
        if (start == INFINITY)
            break;
        cota_box held = cota_box_empty();
        for (int i = 0; i < SIDE; i++)
            if (bins[i].xmax > covered && bins[i].xmin <= start + width)
                held = cota_box_union(held, bins[i]);
        covered = cota_min(held.xmax, start + width);
        if (count < COTA_MOST_SHEETS)
            centres[count] = (cota_xy){(start + covered) / 2, (held.ymin + held.ymax) / 2};
    }
    return count;
}

static cota_box transposed(cota_box box)
{
    return (cota_box){box.ymin, box.xmin, box.ymax, box.xmax};
}

/* The footprint on the sheet. To cover it by columns, x and y change places throughout. */
typedef struct marks {
    const cota_box *boxes;
    size_t count;
    cota_box all;
} marks;

static int cover_strip(const marks *m, double top, double depth, double width, cota_xy *centres,
                       int count)
{
    cota_box bins[SIDE];
    for (int i = 0; i < SIDE; i++)
        bins[i] = cota_box_empty();
    for (const cota_box *b = m->boxes; b < m->boxes + m->count; b++) {
        if (b->ymax < top || b->ymin > top + depth)
            continue;
        cota_box *bin = &bins[cell_of(b->xmin, m->all.xmin, m->all.xmax)];
        *bin = cota_box_union(*bin, (cota_box){b->xmin, cota_max(b->ymin, top), b->xmax,
                                               cota_min(b->ymax, top + depth)});
    }
    return cover_row(bins, width, centres, count);
}

/* Each strip takes an even share of what is left, or less if that gets further for each sheet. */
static int cover_strips(const marks *m, cota_xy size, cota_xy *centres)
{
    int count = 0;
    double top = m->all.ymin;
    for (bool is_last = false; !is_last && count <= COTA_MOST_SHEETS;) {
        double strips = cota_max(ceil((m->all.ymax - top) / size.y), 1),
               even = (m->all.ymax - top) / strips;
        if (strips > COTA_MOST_SHEETS)
            return COTA_MOST_SHEETS + 1;
        double depth = even,
               pace = size.y / (cover_strip(m, top, even, size.x, centres, count) - count);
        for (int tenths = 9; tenths > 5; tenths--) {
            double less = size.y * tenths / 10;
            double other = less < even
                               ? less / (cover_strip(m, top, less, size.x, centres, count) - count)
                               : 0;
            depth = other > pace ? less : depth;
            pace = cota_max(other, pace);
        }
        count = cover_strip(m, top, depth, size.x, centres, count);
        is_last = strips == 1 && depth == even;
        top += depth;
    }
    return count;
}

int cota_footprint_cover(const cota_footprint_grid *footprint, const cota_view *view, cota_xy size,
                         cota_xy *centres)
{
    cota_xy others[COTA_MOST_SHEETS];
    cota_box *boxes = footprint->cells + SIDE * SIDE;
    marks m = {boxes, 0, cota_footprint_extent(footprint, view)};
    for (int i = 0; i < SIDE * SIDE; i++)
        if (!is_empty(footprint->cells[i]))
            boxes[m.count++] = cota_view_box(view, footprint->cells[i]);
    int by_rows = cover_strips(&m, size, centres);
    for (size_t i = 0; i < m.count; i++)
        boxes[i] = transposed(boxes[i]);
    m.all = transposed(m.all);
    int by_columns = cover_strips(&m, (cota_xy){size.y, size.x}, others);
    for (int i = 0; by_columns < by_rows && by_columns <= COTA_MOST_SHEETS && i < by_columns; i++)
        centres[i] = (cota_xy){others[i].y, others[i].x};
    return cota_lesser(by_rows, by_columns);
}
