/* A quick look for trees and buildings, in one patch of a cloud. */
#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/ground/ground.h"

#define WIDEST_SPACING 3.0 /* metres: sparser points are no scan */
#define SHEER_DROP 2.5     /* metres, and twice the width of a cell */
#define OBJECT_SHARE 0.02  /* of the cells */
enum { FEWEST_POINTS = 5000, SIDE = 128 };

typedef struct {
    float low, high;
    bool has_points;
} column;

/* Whether the ground falls sheer on two opposite sides, which it does not at a cliff. */
static bool stands_alone(const column *c, int col, int row, double drop)
{
    enum { REACH = 12 };
    float top = c[row * SIDE + col].high;
    for (int axis = 0; axis < 2; axis++) {
        int falls = 0;
        for (int way = -1; way <= 1; way += 2) {
            float last = top;
            for (int k = 1, at = (axis ? row : col) + way; k <= REACH && at >= 0 && at < SIDE;
                 k++, at += way) {
                const column *next = &c[axis ? at * SIDE + col : row * SIDE + at];
                if (!next->has_points)
                    continue;
                if (cota_min(last, top) - next->low > drop) {
                    falls++;
                    break;
                }
                last = next->high;
            }
        }
        if (falls == 2)
            return true;
    }
    return false;
}

bool cota_cloud_has_objects(const cota_cloud *cloud)
{
    double spacing = cloud->count < FEWEST_POINTS ? 0 : cota_cloud_spacing(cloud);
    column *columns = spacing > 0 && spacing <= WIDEST_SPACING
                          ? cota_alloc_zero((size_t)SIDE * SIDE, sizeof *columns)
                          : NULL;
    if (!columns)
        return false;
    double cell = cota_max(spacing, 1), x_scale = cloud->x_metres / cell,
           y_scale = cloud->y_metres / cell;
    const cota_point *middle = &cloud->points[cloud->count / 2];
    for (const cota_point *p = cloud->points; p < cloud->points + cloud->count; p++) {
        double x = (p->x - middle->x) * x_scale + SIDE / 2.0,
               y = (p->y - middle->y) * y_scale + SIDE / 2.0;
        if (!(x >= 0 && x < SIDE && y >= 0 && y < SIDE))
            continue;
        column *c = &columns[(int)y * SIDE + (int)x];
        float z = (float)(p->z * cloud->z_metres);
        *c = c->has_points ? (column){fminf(c->low, z), fmaxf(c->high, z), true}
                           : (column){z, z, true};
    }
    int filled = 0, standing = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        filled += columns[i].has_points;
        standing += columns[i].has_points &&
                    stands_alone(columns, i % SIDE, i / SIDE, cota_max(SHEER_DROP, 2 * cell));
    }
    free(columns);
    return standing > OBJECT_SHARE * filled + 20;
}
