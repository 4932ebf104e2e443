/* Finds what stands on the ground. Narrow things go by Pingel's progressive opening, and wide ones
 * by the walls around them, as in Sithole and Vosselman's segmentation. */
#include "core/base/memory.h"
#include "core/ground/cells.h"

#include <string.h>

/* In one step of the opening an object loses more than the noise, plus this slope times the radius.
 * A slope or a pile loses only its own rise across one cell, however wide the opening is. */
#define OBJECT_SLOPE 0.15
#define NOISE 0.1        /* metres */
#define CROWN_RADIUS 3.0 /* metres: an opening that clears the trees beside a wall */
#define LOWEST_WALL 2.0  /* metres */
#define ROOF_STEP 1.5    /* metres between two cells of one roof */
#define SHEER_SLOPE 3.0  /* no heap or bank stands so steep */
/* A cliff across the whole cloud makes at most half of the outline of the land above it. */
#define WALLED_SHARE 0.6
enum { WIDEST_OPENING = 20 }; /* cells of radius; the time grows with its square */

static float least(float a, float b) { return a < b ? a : b; }

/* Gives each cell the height of the nearest one that has a point, by two chamfer sweeps. */
static void fill_heights(const cota_cells *cells, float *z, float *distance)
{
    size_t count = cota_cell_count(cells);
    for (size_t i = 0; i < count; i++) {
        bool is_known = cells->state[i] == COTA_CELL_GROUND;
        z[i] = is_known ? (float)cells->lowest[i].z : 0;
        distance[i] = is_known ? 0 : INFINITY;
    }
    static const int steps[4][2] = {{-1, 0}, {0, -1}, {-1, -1}, {1, -1}};
    for (int way = 1; way >= -1; way -= 2)
        for (size_t k = 0; k < count; k++) {
            size_t i = way > 0 ? k : count - 1 - k;
            for (int s = 0; s < 4 && distance[i] > 0; s++) {
                int col = (int)(i % (size_t)cells->cols) + way * steps[s][0];
                int row = (int)(i / (size_t)cells->cols) + way * steps[s][1];
                if (col < 0 || row < 0 || col >= cells->cols || row >= cells->rows)
                    continue;
                size_t from = cota_cell_at(cells, col, row);
                float d = distance[from] + (s < 2 ? 1.0F : 1.4F);
                if (d < distance[i] || (d == distance[i] && z[from] < z[i])) {
                    distance[i] = d;
                    z[i] = z[from];
                }
            }
        }
}

/* One step of erosion, in place. Crosses and squares in turn add up to an octagon. `rows` is room
 * for two rows and two cells. */
static void erode(const cota_cells *cells, float *z, int step, float *rows)
{
    int cols = cells->cols;
    float *restrict above = rows, *restrict wide = rows + cols + 1;
    memcpy(above, z, (size_t)cols * sizeof *z);
    for (int row = 0; row < cells->rows; row++, z += cols) {
        const float *below = row + 1 < cells->rows ? z + cols : z;
        for (int c = 0; c < cols; c++) {
            float upright = least(least(above[c], below[c]), z[c]);
            above[c] = z[c];
            wide[c] = step % 2 ? z[c] : upright;
            z[c] = upright;
        }
        wide[-1] = wide[cols] = INFINITY;
        for (int c = 0; c < cols; c++)
            z[c] = least(z[c], least(wide[c - 1], wide[c + 1]));
    }
}

typedef struct {
    uint32_t parent, cells;
    uint32_t outline, walls; /* sides of cells; the walls are those with a drop outside */
} segment;

static uint32_t root_of(segment *segments, uint32_t i)
{
    while (segments[i].parent != i)
        i = segments[i].parent = segments[segments[i].parent].parent;
    return i;
}

/* Joins the cells that have no wall between them. */
static void join_segments(const cota_cells *cells, const float *z, segment *segments)
{
    double step = cota_max(ROOF_STEP, cells->size);
    for (int row = 0; row < cells->rows; row++)
        for (int col = 0; col < cells->cols; col++) {
            uint32_t i = (uint32_t)cota_cell_at(cells, col, row);
            const uint32_t before[2] = {col ? i - 1 : i, row ? i - (uint32_t)cells->cols : i};
            segments[i] = (segment){.parent = i};
            for (int k = 0; k < 2; k++)
                if (fabsf(z[i] - z[before[k]]) < step)
                    segments[root_of(segments, i)].parent = root_of(segments, before[k]);
        }
    for (uint32_t i = 0; i < cota_cell_count(cells); i++) {
        segments[i].parent = root_of(segments, i);
        segments[segments[i].parent].cells++;
    }
}

/* Where a roof meets a higher roof it is neither walled nor open, so that side does not count. */
static void measure_outlines(const cota_cells *cells, const float *z, const bool *is_roof,
                             segment *segments)
{
    static const int sides[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    for (size_t i = 0; i < cota_cell_count(cells); i++)
        segments[i].outline = segments[i].walls = 0;
    for (int row = 0; row < cells->rows; row++)
        for (int col = 0; col < cells->cols; col++) {
            size_t i = cota_cell_at(cells, col, row);
            segment *own = &segments[segments[i].parent];
            for (int s = 0; s < 4; s++) {
                int c = col + sides[s][0], r = row + sides[s][1];
                if (c < 0 || r < 0 || c >= cells->cols || r >= cells->rows) {
                    own->outline++;
                    continue;
                }
                size_t k = cota_cell_at(cells, c, r);
                if (segments[k].parent == segments[i].parent ||
                    (z[k] > z[i] && is_roof[segments[k].parent]))
                    continue;
                own->outline++;
                own->walls += z[i] - z[k] >= LOWEST_WALL;
            }
        }
}

static cota_status mark_roofs(cota_context *ctx, cota_cells *cells, const float *z, double largest)
{
    enum { STOREYS = 3 }; /* of roofs around higher roofs */
    size_t count = cota_cell_count(cells);
    segment *segments = cota_alloc_zero(count, sizeof *segments);
    bool *is_roof = cota_alloc_zero(count, sizeof *is_roof), has_room = segments && is_roof;
    if (has_room) {
        join_segments(cells, z, segments);
        for (int storey = 0; storey < STOREYS; storey++) {
            measure_outlines(cells, z, is_roof, segments);
            for (size_t i = 0; i < count; i++)
                is_roof[i] |= segments[i].walls > WALLED_SHARE * segments[i].outline &&
                              sqrt(segments[i].cells) * cells->size <= largest;
        }
        for (size_t i = 0; i < count; i++)
            if (cells->state[i] == COTA_CELL_GROUND && is_roof[segments[i].parent])
                cells->state[i] = COTA_CELL_OBJECT;
    }
    free(segments);
    free(is_roof);
    return has_room ? COTA_OK : cota_fail_memory(ctx, "the ground filter");
}

static cota_status open_by_steps(cota_context *ctx, cota_cells *cells, double largest, float *room)
{
    size_t count = cota_cell_count(cells);
    float *eroded = room, *last = room + count, *opened = last + count, *rows = opened + count;
    fill_heights(cells, eroded, last);
    memcpy(last, eroded, count * sizeof *last);
    int steps = (int)ceil(cota_min(WIDEST_OPENING, largest / 2 / cells->size));
    for (int radius = 1; radius <= steps; radius++) {
        erode(cells, eroded, radius, rows);
        for (size_t i = 0; i < count; i++) /* a dilation is the erosion of the negative */
            opened[i] = -eroded[i];
        for (int step = 1; step <= radius; step++)
            erode(cells, opened, step, rows);
        float limit = (float)(NOISE + OBJECT_SLOPE * radius * cells->size);
        for (size_t i = 0; i < count; i++) {
            float drop = last[i] + opened[i];
            if (drop > limit && cells->state[i] == COTA_CELL_GROUND)
                cells->state[i] =
                    drop > SHEER_SLOPE * cells->size ? COTA_CELL_SPAN : COTA_CELL_OBJECT;
            last[i] = -opened[i];
        }
        if (radius == (int)ceil(CROWN_RADIUS / cells->size))
            COTA_TRY(mark_roofs(ctx, cells, last, largest));
        COTA_TRY(cota_poll(ctx));
    }
    return COTA_OK;
}

cota_status cota_cells_mark_objects(cota_context *ctx, cota_cells *cells, double largest_building)
{
    float *room =
        cota_alloc(3 * cota_cell_count(cells) + 2 * (size_t)cells->cols + 2, sizeof *room);
    cota_status status = room ? open_by_steps(ctx, cells, largest_building, room)
                              : cota_fail_memory(ctx, "the ground filter");
    free(room);
    return status;
}
