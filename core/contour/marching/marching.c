#include "core/contour/marching/marching.h"

#include "core/base/geometry.h"
#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/contour/marching/strip.h"

#include <string.h>

enum { STRIP_NODES = 1 << 17, MIN_STRIP_ROWS = 8, MAX_STRIP_ROWS = 256 };

typedef struct {
    cota_marching_strip strip;
    cota_marcher *marcher;
    cota_pieces pieces;
} strip_slot;

typedef struct {
    const cota_height_grid *grid;
    const cota_level_rule *rule; /* NULL: only find the range */
    bool bands;
    size_t stride, strip_count;
    int strip_rows; /* of cells */
    strip_slot *slots;
    size_t slot_count;
    cota_pieces pieces;
    double z_min, z_max;

    cota_monitor *monitor; /* guards the rest */
    size_t turn;           /* the strip that reads next */
    bool halted;           /* an earlier strip has failed */
    double *seam;          /* the last row read, which is the next strip's first */
} march;

/* The strip's rows after its first, less that of the frame. */
static cota_grid_rows new_rows(const march *m, const cota_marching_strip *strip)
{
    int row0 = strip->row0 + 1, end = strip->row0 + strip->rows;
    return (cota_grid_rows){row0, (end > m->grid->rows ? m->grid->rows : end) - row0,
                            strip->z + m->stride + 1, m->stride};
}

static cota_status read_rows(cota_context *ctx, march *m, const cota_marching_strip *strip)
{
    size_t bytes = (size_t)m->grid->cols * sizeof(double);
    cota_grid_rows rows = new_rows(m, strip);
    if (strip->row0 >= 0)
        memcpy(strip->z + 1, m->seam, bytes);
    if (rows.rows == 0)
        return COTA_OK;
    rows.row0 += m->grid->row0;
    COTA_TRY(m->grid->read(ctx, &rows, m->grid->user));
    memcpy(m->seam, rows.z + (size_t)(rows.rows - 1) * m->stride, bytes);
    return COTA_OK;
}

/* Strips start in order, so the one whose turn it is never waits. It passes the turn on even after
 * a failure. */
static cota_status read_in_turn(cota_context *ctx, march *m, size_t index,
                                const cota_marching_strip *strip)
{
    cota_monitor_enter(m->monitor);
    while (m->turn != index)
        cota_monitor_wait(m->monitor);
    cota_status status = m->halted ? COTA_CANCELLED : read_rows(ctx, m, strip);
    m->halted = status != COTA_OK;
    m->turn++;
    cota_monitor_wake_all(m->monitor);
    cota_monitor_leave(m->monitor);
    return status;
}

static void frame_strip(const march *m, cota_marching_strip *strip)
{
    cota_simd simd = cota_simd_level();
    strip->z_min = INFINITY;
    strip->z_max = -INFINITY;
    for (int row = 0; row < strip->rows; row++) {
        double *z = strip->z + (size_t)row * m->stride;
        bool in_grid = strip->row0 + row >= 0 && strip->row0 + row < m->grid->rows;
        if (in_grid && m->grid->decode)
            m->grid->decode(z + 1, (size_t)m->grid->cols, m->grid->user);
        z[0] = INFINITY;
        for (size_t i = in_grid ? (size_t)m->grid->cols + 1 : 1; i < m->stride; i++)
            z[i] = INFINITY;
        cota_scan_heights(simd, z, m->stride / COTA_SCAN_WORD, &strip->z_min, &strip->z_max);
    }
}

static cota_status trace_strip(cota_context *ctx, size_t index, int slot, void *user)
{
    march *m = user;
    strip_slot *own = &m->slots[slot];
    cota_marching_strip *strip = &own->strip;
    strip->row0 = (int)index * m->strip_rows - 1;
    int left = m->grid->rows - strip->row0;
    strip->rows = (left < m->strip_rows ? left : m->strip_rows) + 1;
    COTA_TRY(read_in_turn(ctx, m, index, strip));
    frame_strip(m, strip);
    if (!m->rule)
        return COTA_OK;
    if (!own->marcher && !(own->marcher = cota_marcher_new(m->grid, m->rule, m->bands, m->stride)))
        return cota_fail_memory(ctx, "the contours");
    return cota_marcher_trace(ctx, own->marcher, strip, &own->pieces);
}

static cota_status gather_strip(cota_context *ctx, size_t index, int slot, void *user)
{
    (void)index;
    march *m = user;
    /* Adding 0 turns -0 into 0. */
    m->z_min = cota_min(m->z_min, m->slots[slot].strip.z_min) + 0.0;
    m->z_max = cota_max(m->z_max, m->slots[slot].strip.z_max) + 0.0;
    return cota_pieces_append(ctx, &m->pieces, &m->slots[slot].pieces);
}

static bool allocate(const cota_context *ctx, march *m)
{
    size_t slot_count = (size_t)cota_ordered_slots(ctx);
    slot_count = slot_count < m->strip_count ? slot_count : m->strip_count;
    m->slots = cota_alloc_zero(slot_count, sizeof *m->slots);
    m->seam = cota_alloc(m->stride, sizeof *m->seam);
    m->monitor = cota_monitor_new();
    if (!m->slots || !m->seam || !m->monitor)
        return false;
    for (; m->slot_count < slot_count; m->slot_count++) {
        cota_marching_strip *strip = &m->slots[m->slot_count].strip;
        strip->stride = m->stride;
        if (!(strip->z = cota_alloc((size_t)(m->strip_rows + 1) * m->stride, sizeof(double))))
            return false;
    }
    return true;
}

static cota_status run(cota_context *ctx, march *m)
{
    const cota_height_grid *grid = m->grid;
    if (grid->cols > COTA_MAX_RASTER_SIDE || grid->rows > COTA_MAX_RASTER_SIDE ||
        (double)grid->cols * grid->rows > COTA_MAX_CELLS)
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "a raster of %d by %d cells; the limits are %d a side and %g in all.\n"
                         "Contour a part of it, or a coarser copy.",
                         grid->cols, grid->rows, COTA_MAX_RASTER_SIDE, COTA_MAX_CELLS);
    m->stride = ((size_t)grid->cols + 1) / COTA_SCAN_WORD * COTA_SCAN_WORD + COTA_SCAN_WORD;
    m->strip_rows =
        (int)cota_clamp(STRIP_NODES / (double)grid->cols, MIN_STRIP_ROWS, MAX_STRIP_ROWS);
    m->strip_rows = m->strip_rows <= grid->rows ? m->strip_rows : grid->rows + 1;
    m->strip_count = (size_t)(grid->rows / m->strip_rows) + 1;
    m->z_min = INFINITY;
    m->z_max = -INFINITY;
    if (!allocate(ctx, m))
        return cota_fail_memory(ctx, "a strip of the raster");
    return cota_parallel_ordered(ctx, m->strip_count, trace_strip, gather_strip, m);
}

static void end(march *m)
{
    for (size_t i = 0; i < m->slot_count; i++) {
        free(m->slots[i].strip.z);
        cota_marcher_free(m->slots[i].marcher);
        cota_pieces_free(&m->slots[i].pieces);
    }
    cota_pieces_free(&m->pieces);
    free(m->slots);
    free(m->seam);
    if (m->monitor)
        cota_monitor_free(m->monitor);
}

cota_status cota_grid_range(cota_context *ctx, const cota_height_grid *grid, double *z_min,
                            double *z_max)
{
    march m = {.grid = grid};
    cota_status status = run(ctx, &m);
    *z_min = m.z_min;
    *z_max = m.z_max;
    end(&m);
    return status;
}

static cota_status march_into(cota_context *ctx, const cota_height_grid *grid,
                              const cota_level_rule *rule, bool bands, cota_contours *out,
                              cota_fragments *boundary)
{
    march m = {.grid = grid, .rule = rule, .bands = bands};
    cota_level_list levels = {0};
    cota_status status = run(ctx, &m);
    if (status == COTA_OK)
        status = cota_levels_list(ctx, rule, m.z_min, m.z_max, &levels);
    *out = (cota_contours){
        .levels = levels.items, .level_count = levels.count, .z_min = m.z_min, .z_max = m.z_max};
    if (status == COTA_OK)
        status = cota_pieces_join(ctx, &m.pieces, grid->keep_ridges, bands, out, boundary);
    end(&m);
    if (status != COTA_OK)
        cota_contours_free(out);
    return status;
}

cota_status cota_march(cota_context *ctx, const cota_height_grid *grid, const cota_level_rule *rule,
                       bool bands, cota_contours *out)
{
    return march_into(ctx, grid, rule, bands, out, NULL);
}

cota_status cota_march_outlined(cota_context *ctx, const cota_height_grid *grid,
                                const cota_level_rule *rule, cota_contours *out,
                                cota_fragments *boundary)
{
    return march_into(ctx, grid, rule, true, out, boundary);
}
