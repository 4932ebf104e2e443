/* From the strips' pieces to whole lines and bands. */
#include "core/contour/marching/strip.h"

#include "core/base/limits.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/contour/assemble/assemble.h"
#include "core/contour/xy.h"

enum { LINES_PER_TASK = 64 };

typedef struct {
    uint32_t next;
    bool follows, taken;
} link;

typedef struct {
    uint32_t first, links; /* its first link, and how many it has */
    uint32_t level;
    size_t start, count; /* of its vertices, once they are placed */
    bool touches;
} chain;

typedef struct {
    const cota_pieces *pieces;
    link *links; /* one for each piece */
    chain *chains;
    size_t chain_count, chain_capacity;
    cota_xy *plain_xy, *touching_xy;
} joiner;

cota_status cota_check_vertex_count(cota_context *ctx, double count)
{
    enum { BYTES_PER_VERTEX = 48, SURELY_FITS = 1 << 22 };
    if (count <= SURELY_FITS)
        return COTA_OK;
    double limit = cota_min(COTA_MAX_VERTICES, (double)cota_memory_limit() / BYTES_PER_VERTEX);
    if (count <= limit)
        return COTA_OK;
    return cota_fail(ctx, COTA_ERROR_LIMIT,
                     "the contours need over %.0f vertices; the limit%s is %.0f.\n"
                     "Give a wider interval with -i: is it in the units of the heights?",
                     count, limit < COTA_MAX_VERTICES ? " in this much memory" : "", limit);
}

cota_status cota_pieces_append(cota_context *ctx, cota_pieces *all, const cota_pieces *strip)
{
    size_t xy_count = all->xy_count + strip->xy_count,
           boundary_count = all->boundary_count + strip->boundary_count;
    COTA_TRY(cota_check_vertex_count(ctx, (double)(xy_count + 2 * boundary_count)));
    if (!COTA_RESERVE(all->xy, all->xy_capacity, xy_count) ||
        !COTA_RESERVE(all->items, all->capacity, all->count + strip->count) ||
        !COTA_RESERVE(all->boundaries, all->boundary_capacity, boundary_count))
        return cota_fail_memory(ctx, "the contours");
    for (size_t i = 0; i < strip->count; i++) {
        cota_piece *piece = &all->items[all->count++];
        *piece = strip->items[i];
        piece->start += (uint32_t)all->xy_count;
        piece->entry += piece->entry == COTA_NONE ? 0 : all->before_last_seam;
        piece->exit += piece->exit == COTA_NONE ? 0 : all->before_last_seam;
    }
    if (strip->xy_count > 0)
        memcpy(all->xy + all->xy_count, strip->xy, strip->xy_count * sizeof *all->xy);
    if (strip->boundary_count > 0)
        memcpy(all->boundaries + all->boundary_count, strip->boundaries,
               strip->boundary_count * sizeof *all->boundaries);
    all->xy_count = xy_count;
    all->boundary_count = boundary_count;
    all->before_last_seam += strip->before_last_seam;
    all->on_last_seam = strip->on_last_seam;
    return COTA_OK;
}

void cota_pieces_free(cota_pieces *pieces)
{
    free(pieces->xy);
    free(pieces->items);
    free(pieces->boundaries);
    *pieces = (cota_pieces){0};
}

/* Both ends that meet at a seam crossing come by here; the second finds the first waiting. */
static void meet(joiner *j, uint32_t *waiting, uint32_t index, bool is_exit)
{
    if (*waiting == COTA_NONE) {
        *waiting = index;
        return;
    }
    uint32_t from = is_exit ? index : *waiting, to = is_exit ? *waiting : index;
    j->links[from].next = to;
    j->links[to].follows = true;
}

static bool link_pieces(joiner *j)
{
    size_t crossings = (size_t)j->pieces->before_last_seam + j->pieces->on_last_seam;
    j->links = cota_alloc(j->pieces->count, sizeof *j->links);
    uint32_t *waiting = j->links ? cota_alloc(crossings, sizeof *waiting) : NULL;
    if (!waiting)
        return false;
    memset(waiting, 0xff, crossings * sizeof *waiting);
    for (uint32_t i = 0; i < j->pieces->count; i++) {
        const cota_piece *piece = &j->pieces->items[i];
        j->links[i] = (link){COTA_NONE};
        if (piece->entry != COTA_NONE)
            meet(j, &waiting[piece->entry], i, false);
        if (piece->exit != COTA_NONE)
            meet(j, &waiting[piece->exit], i, true);
    }
    free(waiting);
    return true;
}

static chain follow(joiner *j, const cota_contours *out, uint32_t first)
{
    double level = j->pieces->items[first].level;
    chain c = {.first = first,
               .level = (uint32_t)cota_levels_band(out->levels, out->level_count, level) - 1,
               .count = 1};
    for (uint32_t i = first; i != COTA_NONE && !j->links[i].taken; i = j->links[i].next) {
        j->links[i].taken = true;
        c.links++;
        c.count += j->pieces->items[i].count - 1;
        c.touches |= j->pieces->items[i].touches;
    }
    return c;
}

static bool find_chains(joiner *j, const cota_contours *out, bool keep_ridges)
{
    for (int loops = 0; loops < 2; loops++)
        for (uint32_t i = 0; i < j->pieces->count; i++) {
            if (j->links[i].taken || (j->links[i].follows && !loops))
                continue;
            if (!COTA_RESERVE(j->chains, j->chain_capacity, j->chain_count + 1))
                return false;
            chain c = follow(j, out, i);
            c.touches &= !keep_ridges;
            if (c.count > 1)
                j->chains[j->chain_count++] = c;
        }
    return true;
}

static cota_status copy_chains(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx;
    (void)slot;
    const joiner *j = user;
    for (size_t k = task * LINES_PER_TASK; k < (task + 1) * LINES_PER_TASK && k < j->chain_count;
         k++) {
        const chain *c = &j->chains[k];
        cota_xy *xy = (c->touches ? j->touching_xy : j->plain_xy) + c->start;
        for (uint32_t i = c->first, left = c->links; left > 0; left--, i = j->links[i].next) {
            const cota_piece *piece = &j->pieces->items[i];
            memcpy(xy, j->pieces->xy + piece->start, piece->count * sizeof *xy);
            xy += piece->count - 1;
        }
    }
    return COTA_OK;
}

/* Lines that pass through no node are finished. The others go to be woven, which cancels what runs
 * along a crest and back, and parts loops that touch. */
static cota_status place_chains(cota_context *ctx, joiner *j, cota_fragments *touching,
                                cota_contours *out)
{
    size_t touching_count = 0;
    for (size_t k = 0; k < j->chain_count; k++) {
        chain *c = &j->chains[k];
        size_t *used = c->touches ? &touching->xy_count : &out->xy_count;
        c->start = *used;
        *used += c->count;
        touching_count += c->touches;
    }
    j->plain_xy = out->xy = cota_alloc(out->xy_count, sizeof(cota_xy));
    j->touching_xy = touching->xy = cota_alloc(touching->xy_count, sizeof(cota_xy));
    out->lines = cota_alloc(j->chain_count - touching_count, sizeof *out->lines);
    touching->items = cota_alloc(touching_count, sizeof *touching->items);
    if (!out->xy || !touching->xy || !out->lines || !touching->items)
        return cota_fail_memory(ctx, "the contours");
    for (const chain *c = j->chains; c < j->chains + j->chain_count; c++)
        if (c->touches)
            touching->items[touching->count++] =
                (cota_fragment){(uint32_t)c->start, (uint32_t)c->count, c->level};
        else
            out->lines[out->line_count++] = (cota_contour_line){{c->start, c->count}, c->level};
    return cota_parallel_for(ctx, (j->chain_count + LINES_PER_TASK - 1) / LINES_PER_TASK,
                             copy_chains, j);
}

static void draw_boundaries(const cota_pieces *pieces, const cota_contours *out,
                            cota_fragments *boundaries)
{
    for (size_t i = 0; i < pieces->boundary_count; i++) {
        const cota_boundary_bit *bit = &pieces->boundaries[i];
        size_t band = cota_levels_band(out->levels, out->level_count, bit->floor);
        cota_fragments_from(boundaries, (uint32_t)band, bit->from);
        cota_fragments_to(boundaries, bit->to);
    }
}

cota_status cota_pieces_join(cota_context *ctx, cota_pieces *pieces, bool keep_ridges, bool bands,
                             cota_contours *out, cota_fragments *boundary)
{
    joiner j = {pieces};
    cota_segment_buffer buffer = {.heights = {out->z_min, out->z_max}};
    cota_status status = link_pieces(&j) && find_chains(&j, out, keep_ridges)
                             ? place_chains(ctx, &j, &buffer.lines, out)
                             : cota_fail_memory(ctx, "the contours");
    free(j.links);
    free(j.chains);
    draw_boundaries(pieces, out, &buffer.boundaries);
    cota_pieces_free(pieces);
    if (status == COTA_OK)
        status = cota_segment_buffer_assemble(ctx, &buffer, bands, out, boundary);
    cota_segment_buffer_free(&buffer);
    return status;
}
