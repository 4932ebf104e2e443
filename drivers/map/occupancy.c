#include "drivers/map/occupancy.h"

#include "core/base/memory.h"

#define PROBE_STEP 0.7 /* no square point fits between probes, however they are turned */

enum { TILE = 64 };

cota_status cota_occupancy_begin(cota_context *ctx, cota_rect frame, cota_occupancy *out)
{
    *out = (cota_occupancy){frame, (size_t)frame.width / TILE + 1, (size_t)frame.height / TILE + 1};
    out->tiles = cota_alloc_zero(out->cols * out->rows, sizeof *out->tiles);
    return out->tiles ? COTA_OK : cota_fail_memory(ctx, "the lettering of the map");
}

void cota_occupancy_free(cota_occupancy *occupancy)
{
    for (size_t i = 0; occupancy->tiles && i < occupancy->cols * occupancy->rows; i++)
        free(occupancy->tiles[i]);
    free(occupancy->tiles);
}

/* NULL outside the frame. */
static uint8_t **tile_at(const cota_occupancy *o, cota_xy at, size_t *cell)
{
    double x = at.x - o->frame.x, y = at.y - o->frame.y;
    if (!(x >= 0 && x < o->frame.width && y >= 0 && y < o->frame.height))
        return NULL;
    *cell = (size_t)y % TILE * TILE + (size_t)x % TILE;
    return &o->tiles[(size_t)y / TILE * o->cols + (size_t)x / TILE];
}

unsigned cota_occupancy_at(const cota_occupancy *occupancy, cota_xy at)
{
    size_t cell;
    uint8_t **tile = tile_at(occupancy, at, &cell);
    return !tile ? COTA_HAS_LETTERING : *tile ? (*tile)[cell] : 0;
}

static void set_bits(cota_occupancy *o, cota_xy at, unsigned bits)
{
    size_t cell;
    uint8_t **tile = tile_at(o, at, &cell);
    if (tile && (*tile || (*tile = cota_alloc_zero(TILE, TILE))))
        (*tile)[cell] |= (uint8_t)bits;
    else if (tile)
        o->is_out_of_memory = true;
}

/* The places to look at in a plot. */
typedef struct probe {
    cota_plot plot;
    int along, across, next;
    double cosine, sine;
} probe;

static probe probe_of(cota_plot plot)
{
    return (probe){plot,
                   1 + (int)(plot.width / PROBE_STEP),
                   1 + (int)(plot.height / PROBE_STEP),
                   0,
                   cos(plot.angle),
                   sin(plot.angle)};
}

static bool probe_next(probe *p, cota_xy *at)
{
    int i = p->next / (p->across + 1), j = p->next % (p->across + 1);
    p->next++;
    double u = p->plot.width * ((double)i / p->along - 0.5),
           v = p->plot.height * ((double)j / p->across - 0.5);
    *at = (cota_xy){p->plot.centre.x + p->cosine * u + p->sine * v,
                    p->plot.centre.y - p->sine * u + p->cosine * v};
    return i <= p->along;
}

bool cota_occupancy_has(const cota_occupancy *occupancy, cota_plot plot, unsigned bits)
{
    if (cota_occupancy_at(occupancy, plot.centre) & bits)
        return true;
    probe p = probe_of(plot);
    for (cota_xy at; probe_next(&p, &at);)
        if (cota_occupancy_at(occupancy, at) & bits)
            return true;
    return false;
}

void cota_occupancy_take(cota_occupancy *occupancy, cota_plot plot, unsigned bits)
{
    probe p = probe_of(plot);
    for (cota_xy at; probe_next(&p, &at);)
        set_bits(occupancy, at, bits);
}

void cota_occupancy_take_line(cota_occupancy *occupancy, cota_xy from, cota_xy to)
{
    double dx = to.x - from.x, dy = to.y - from.y, length = hypot(dx, dy);
    cota_plot plot = {{from.x + dx / 2, from.y + dy / 2}, length, 1.4, atan2(-dy, dx)};
    /* A longer one is nearly all off the page. */
    if (length < 10 * (occupancy->frame.width + occupancy->frame.height))
        cota_occupancy_take(occupancy, plot, COTA_HAS_LINE);
}

/* The least x above `after` at which the ring crosses the level y; infinite if there is none. */
static double next_crossing(const cota_view *view, cota_vertices ring, double y, double after)
{
    double next = INFINITY;
    for (size_t i = 1; i < ring.count; i++) {
        cota_xy a = cota_view_to_sheet(view, cota_vertex(ring, i - 1)),
                b = cota_view_to_sheet(view, cota_vertex(ring, i));
        double x = (a.y < y) != (b.y < y) ? a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y) : INFINITY;
        next = x > after ? cota_min(x, next) : next;
    }
    return next;
}

void cota_occupancy_take_ring(cota_occupancy *occupancy, const cota_view *view, cota_vertices ring)
{
    cota_box box = cota_box_empty();
    for (size_t i = 0; i < ring.count; i++)
        cota_box_add(&box, 0, cota_view_to_sheet(view, cota_vertex(ring, i)).y);
    double top = cota_max(box.ymin, occupancy->frame.y),
           foot = cota_min(box.ymax, occupancy->frame.y + occupancy->frame.height);
    for (int row = 0; top + row < foot; row++)
        for (double y = top + row, in, out = -INFINITY;
             isfinite(in = next_crossing(view, ring, y, out)) &&
             isfinite(out = next_crossing(view, ring, y, in));)
            cota_occupancy_take_line(occupancy, (cota_xy){in, y}, (cota_xy){out, y});
}
