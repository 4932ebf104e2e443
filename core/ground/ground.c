/* The filter works on blocks with a margin, so that its memory follows the points and not their
 * box. In each, the lowest points of cells are judged, and then every point by their TIN. */
#include "core/ground/ground.h"

#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/parallel.h"
#include "core/base/survey.h"
#include "core/ground/cells.h"
#include "core/mesh/mesh.h"

#define LEAST_CELL 1.0         /* metres: a smaller cell seldom sees the ground under trees */
#define LARGEST_BUILDING 300.0 /* metres */
/* Metres above the level TIN, at a spacing of one metre; it follows the root of the spacing. */
#define GROUND_HEIGHT 0.35
#define LEAST_GROUND_HEIGHT 0.2        /* the TIN runs through the bottom of the noise */
#define NOISE_DEPTH 1.0                /* metres below the TIN */
#define CUT_CORNER 0.7                 /* cells: half of a diagonal */
#define STEEPEST_CUT 1.5               /* a steeper triangle is a wall, and no slope */
enum { CROWD = 16, KEPT_HEIGHTS = 9 }; /* points of a cell */
enum { BLOCK = 1024, MARGIN = 128, MOST_BLOCKS = 1 << 22 }; /* the first two in cells */

typedef struct {
    const cota_cloud *cloud;
    double cell, tolerance, largest_building;
    double x0, y0; /* the corner of the first block, in metres */
    int across, down;
    size_t *starts;    /* of each block in `members` */
    uint32_t *members; /* the points in each block and its margin */
    uint8_t *classes;
} filter;

static cota_point in_metres(const filter *f, size_t index)
{
    const cota_cloud *cloud = f->cloud;
    const cota_point *p = &cloud->points[index];
    return (cota_point){cota_max(p->x * cloud->x_metres - f->x0, 0),
                        cota_max(p->y * cloud->y_metres - f->y0, 0), p->z * cloud->z_metres};
}

static int cell_of(const filter *f, double metres) { return (int)(metres / f->cell); }

/* Counts the members of each block or, with room for them, lists them. */
static void deal_points(filter *f)
{
    for (size_t i = 0; i < f->cloud->count; i++) {
        cota_point p = in_metres(f, i);
        int col = cell_of(f, p.x), row = cell_of(f, p.y);
        int last_x = cota_lesser((col + MARGIN) / BLOCK, f->across - 1);
        int last_y = cota_lesser((row + MARGIN) / BLOCK, f->down - 1);
        for (int y = cota_greater(row - MARGIN, 0) / BLOCK; y <= last_y; y++)
            for (int x = cota_greater(col - MARGIN, 0) / BLOCK; x <= last_x; x++) {
                size_t *next = &f->starts[(size_t)y * (size_t)f->across + (size_t)x + 1];
                if (f->members)
                    f->members[(*next)++] = (uint32_t)i;
                else
                    next[1]++;
            }
    }
}

/* The lowest heights in a cell, in ascending order. */
typedef struct {
    float z[KEPT_HEIGHTS];
    uint32_t count; /* of all its points */
} column;

static void add_height(column *c, float z)
{
    uint32_t at = c->count < KEPT_HEIGHTS ? c->count : KEPT_HEIGHTS;
    for (c->count++; at > 0 && z < c->z[at - 1]; at--)
        if (at < KEPT_HEIGHTS)
            c->z[at] = c->z[at - 1];
    if (at < KEPT_HEIGHTS)
        c->z[at] = z;
}

/* In a dense cloud nearly every cell may have a stray point under it. The floor of a crowded cell
 * is the lowest height that has others just above it. */
static float floor_of(const column *c)
{
    int company = c->count < CROWD ? 0 : c->count < CROWD * CROWD / 2 ? 1 : 2;
    for (int i = 0; company && i + company < KEPT_HEIGHTS; i++)
        if (c->z[i + company] - c->z[i] < GROUND_HEIGHT)
            return c->z[i];
    return -INFINITY;
}

static cota_status gather_lowest(cota_context *ctx, const filter *f, size_t block,
                                 cota_cells *cells)
{
    const uint32_t *first = f->members + f->starts[block], *end = f->members + f->starts[block + 1];
    cota_box box = cota_box_empty();
    for (const uint32_t *m = first; m < end; m++) {
        cota_point p = in_metres(f, *m);
        cota_box_add(&box, p.x, p.y);
    }
    int col0 = cell_of(f, box.xmin), row0 = cell_of(f, box.ymin);
    *cells =
        (cota_cells){cell_of(f, box.xmax) - col0 + 1, cell_of(f, box.ymax) - row0 + 1, f->cell};
    cells->lowest = cota_alloc_zero(cota_cell_count(cells), sizeof *cells->lowest);
    cells->state = cota_alloc_zero(cota_cell_count(cells), 1);
    column *columns = cota_alloc_zero(cota_cell_count(cells), sizeof *columns);
    if (!cells->lowest || !cells->state || !columns) {
        free(columns);
        return cota_fail_memory(ctx, "the ground filter");
    }
    for (const uint32_t *m = first; m < end; m++) {
        cota_point p = in_metres(f, *m);
        add_height(&columns[cota_cell_at(cells, cell_of(f, p.x) - col0, cell_of(f, p.y) - row0)],
                   (float)p.z);
    }
    for (size_t i = 0; i < cota_cell_count(cells); i++)
        columns[i].z[0] = floor_of(&columns[i]);
    for (const uint32_t *m = first; m < end; m++) {
        cota_point p = in_metres(f, *m);
        size_t i = cota_cell_at(cells, cell_of(f, p.x) - col0, cell_of(f, p.y) - row0);
        if ((float)p.z < columns[i].z[0])
            continue;
        cota_point *low = &cells->lowest[i];
        if (!cells->state[i] || p.z < low->z || (p.z == low->z && cota_point_before(&p, low)))
            *low = p;
        cells->state[i] = COTA_CELL_GROUND;
    }
    free(columns);
    return COTA_OK;
}

/* The ground, in a ring of points at the height of the nearest ground, so that its TIN lies under
 * every point of the block. */
static cota_status ring_ground(cota_context *ctx, const cota_cells *cells, cota_point **out,
                               size_t *count)
{
    enum { RING_STEP = 4 };
    cota_box box = cota_box_empty();
    size_t ground = 0;
    for (size_t i = 0; i < cota_cell_count(cells); i++) {
        if (cells->state[i] != COTA_CELL_EMPTY)
            cota_box_add(&box, cells->lowest[i].x, cells->lowest[i].y);
        ground += cells->state[i] == COTA_CELL_GROUND;
    }
    box = cota_box_widened(box, RING_STEP * cells->size);
    size_t side = (size_t)cota_greater(cells->cols, cells->rows) / RING_STEP + 1;
    cota_point *points = *out = cota_alloc(ground + 4 * side, sizeof *points);
    if (!points)
        return cota_fail_memory(ctx, "the ground filter");
    for (size_t i = 0; i < cota_cell_count(cells); i++)
        if (cells->state[i] == COTA_CELL_GROUND)
            points[(*count)++] = cells->lowest[i];
    if (ground == 0)
        return COTA_OK;
    cota_kdtree *tree;
    COTA_TRY(cota_kdtree_build(ctx, points, ground, &tree));
    const cota_point corners[5] = {{box.xmin, box.ymin},
                                   {box.xmax, box.ymin},
                                   {box.xmax, box.ymax},
                                   {box.xmin, box.ymax},
                                   {box.xmin, box.ymin}};
    for (size_t i = 0; i < 4 * side; i++) {
        cota_point p = cota_point_between(&corners[i / side], &corners[i / side + 1],
                                          (double)(i % side) / (double)side);
        cota_neighbour nearest;
        cota_kdtree_nearest(tree, p.x, p.y, 1, INFINITY, NULL, &nearest);
        points[(*count)++] = (cota_point){p.x, p.y, points[nearest.index].z};
    }
    cota_kdtree_free(tree);
    return COTA_OK;
}

/* A TIN of cells cuts corners by up to a cell, so its tolerance grows with its slope. */
static uint8_t judge(const filter *f, const cota_mesh *mesh, uint32_t triangle, const cota_point *p)
{
    const cota_point *a = cota_edge_point(mesh, 3 * triangle);
    const cota_point *b = cota_edge_point(mesh, 3 * triangle + 1);
    const cota_point *c = cota_edge_point(mesh, 3 * triangle + 2);
    double area = cota_twice_area(a, b, c);
    double dzdx = ((b->z - a->z) * (c->y - a->y) - (c->z - a->z) * (b->y - a->y)) / area;
    double dzdy = ((c->z - a->z) * (b->x - a->x) - (b->z - a->z) * (c->x - a->x)) / area;
    double height = p->z - a->z - dzdx * (p->x - a->x) - dzdy * (p->y - a->y);
    if (p->z < cota_min(a->z, cota_min(b->z, c->z)) - NOISE_DEPTH)
        return COTA_CLASS_LOW_NOISE;
    double slope = cota_min(sqrt(dzdx * dzdx + dzdy * dzdy), STEEPEST_CUT);
    return height <= f->tolerance + CUT_CORNER * f->cell * slope ? COTA_CLASS_GROUND
                                                                 : COTA_CLASS_OTHER;
}

enum { PATCH = 2, PATCHES = BLOCK / PATCH }; /* cells, and patches across a block */

/* COTA_NONE in the margin. */
static uint32_t patch_of(const filter *f, size_t block, const cota_point *p)
{
    int col = cell_of(f, p->x), row = cell_of(f, p->y);
    return row / BLOCK * f->across + col / BLOCK == (int)block
               ? (uint32_t)(row % BLOCK / PATCH * PATCHES + col % BLOCK / PATCH)
               : COTA_NONE;
}

/* The points are fetched in batches, so that the waits for memory overlap. */
static void judge_in_turn(const filter *f, const cota_mesh *mesh, const uint32_t *order,
                          size_t count)
{
    enum { BATCH = 256 };
    cota_point batch[BATCH];
    uint32_t triangle = COTA_NONE;
    for (size_t start = 0; start < count; start += BATCH) {
        size_t size = count - start < BATCH ? count - start : BATCH;
        for (size_t i = 0; i < size; i++)
            batch[i] = in_metres(f, order[start + i]);
        for (size_t i = 0; i < size; i++) {
            triangle = mesh ? cota_mesh_locate(mesh, batch[i].x, batch[i].y, triangle) : COTA_NONE;
            f->classes[order[start + i]] =
                triangle == COTA_NONE ? COTA_CLASS_OTHER : judge(f, mesh, triangle, &batch[i]);
        }
    }
}

/* The points may come in any order. Sorted by patch, each is found beside the one before. */
static cota_status judge_points(cota_context *ctx, const filter *f, size_t block,
                                const cota_mesh *mesh)
{
    const uint32_t *members = f->members + f->starts[block];
    size_t count = f->starts[block + 1] - f->starts[block], own = 0;
    uint32_t *next = cota_alloc_zero((size_t)PATCHES * PATCHES + 1, sizeof *next);
    uint32_t *sorted = cota_alloc_zero(count, sizeof *sorted);
    bool has_room = next && sorted;
    for (int pass = 0; has_room && pass < 2; pass++) {
        for (size_t m = 0; m < count; m++) {
            cota_point p = in_metres(f, members[m]);
            uint32_t patch = patch_of(f, block, &p);
            if (patch != COTA_NONE && pass == 0)
                next[patch + 1]++, own++;
            else if (patch != COTA_NONE)
                sorted[next[patch]++] = members[m];
        }
        for (int i = 0; pass == 0 && i < PATCHES * PATCHES; i++)
            next[i + 1] += next[i];
    }
    judge_in_turn(f, mesh, sorted, own);
    free(next);
    free(sorted);
    return has_room ? COTA_OK : cota_fail_memory(ctx, "the ground filter");
}

static cota_status filter_block(cota_context *ctx, size_t block, int slot, void *user)
{
    (void)slot;
    const filter *f = user;
    if (f->starts[block] == f->starts[block + 1])
        return COTA_OK;
    cota_cells cells;
    cota_point *ground = NULL;
    size_t count = 0;
    cota_mesh *mesh = NULL;
    cota_status status = gather_lowest(ctx, f, block, &cells);
    if (status == COTA_OK) {
        cota_cells_mark_outliers(&cells);
        status = cota_cells_mark_objects(ctx, &cells, f->largest_building);
    }
    if (status == COTA_OK)
        status = cota_cells_regrow(ctx, &cells);
    if (status == COTA_OK)
        status = ring_ground(ctx, &cells, &ground, &count);
    free(cells.lowest);
    free(cells.state);
    if (status == COTA_OK && count)
        status = cota_mesh_delaunay(ctx, ground, count, &mesh);
    if (status == COTA_OK)
        status = judge_points(ctx, f, block, mesh);
    cota_mesh_free(mesh);
    free(ground);
    return status;
}

static cota_status lay_blocks(cota_context *ctx, filter *f)
{
    const cota_cloud *cloud = f->cloud;
    double spacing = cota_cloud_spacing(cloud);
    f->cell = cota_max(LEAST_CELL, spacing);
    f->tolerance = cota_max(LEAST_GROUND_HEIGHT, GROUND_HEIGHT * sqrt(spacing));
    cota_box box = cota_box_of(cloud->points, cloud->count);
    f->x0 = floor(box.xmin * cloud->x_metres / f->cell) * f->cell;
    f->y0 = floor(box.ymin * cloud->y_metres / f->cell) * f->cell;
    double cols = (box.xmax * cloud->x_metres - f->x0) / f->cell;
    double rows = (box.ymax * cloud->y_metres - f->y0) / f->cell;
    if (!((cols / BLOCK + 1) * (rows / BLOCK + 1) < MOST_BLOCKS && cols + rows < INT32_MAX / 2.0))
        return cota_fail(ctx, COTA_ERROR_LIMIT,
                         "its points lie too far apart for the ground filter.\n"
                         "Remove the stray ones; `cota info` shows the extent.");
    f->across = (int)cols / BLOCK + 1;
    f->down = (int)rows / BLOCK + 1;
    return COTA_OK;
}

cota_status cota_ground_classify(cota_context *ctx, const cota_cloud *cloud,
                                 double largest_building, uint8_t *classes)
{
    filter f = {cloud,
                .largest_building = largest_building > 0 ? largest_building : LARGEST_BUILDING};
    f.classes = classes;
    if (cloud->count == 0)
        return COTA_OK;
    COTA_TRY(lay_blocks(ctx, &f));
    size_t blocks = (size_t)f.across * (size_t)f.down;
    if (!(f.starts = cota_alloc_zero(blocks + 2, sizeof *f.starts)))
        return cota_fail_memory(ctx, "the ground filter");
    deal_points(&f);
    for (size_t i = 2; i < blocks + 2; i++)
        f.starts[i] += f.starts[i - 1];
    cota_status status = COTA_OK;
    if ((f.members = cota_alloc(f.starts[blocks + 1], sizeof *f.members))) {
        deal_points(&f);
        status = cota_parallel_for(ctx, blocks, filter_block, &f);
    } else {
        status = cota_fail_memory(ctx, "the ground filter");
    }
    free(f.members);
    free(f.starts);
    return status;
}
