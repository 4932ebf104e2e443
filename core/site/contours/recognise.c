/* Lidar that is rounded to a decimetre, an integer DEM and a level pad have few heights too, but
 * their points fill areas. Soundings lie along curves, but their heights change along them. */
#include "core/site/contours/recognise.h"

#include "core/base/kdtree.h"
#include "core/base/memory.h"
#include "core/base/random.h"
#include "core/site/site.h"

#include <string.h>

enum {
    LEAST_POINTS = 100,
    LEAST_LEVELS = 4,
    LEVEL_POINTS = 8, /* a height with fewer is a spot height */
    HEIGHT_SLOTS = 1 << 13,
    NEIGHBOURS = 12,
    TRIAL_POINTS = 4000, /* a larger survey is first tried on about so many, at its middle */
};

/* The least shares of the points that must be at the levels, and plainly on a curve. Of points that
 * are scattered at random, up to a seventh seem to be on a curve; a keen test asks for little more.
 */
#define AT_LEVELS 0.9
#define ON_CURVES 0.18
#define ON_CURVES_IF_KEEN 0.15

typedef struct {
    double z;
    size_t count;
} height;

static bool has_few_heights(const cota_point *points, size_t count, height *table)
{
    size_t distinct = 0, levels = 0, at_levels = 0;
    for (size_t i = 0; i < count; i++) {
        double z = points[i].z + 0.0;
        uint64_t bits;
        memcpy(&bits, &z, sizeof bits);
        size_t slot = cota_random(&bits) % HEIGHT_SLOTS;
        while (table[slot].count && table[slot].z != z)
            slot = (slot + 1) % HEIGHT_SLOTS;
        if (!table[slot].count && ++distinct > HEIGHT_SLOTS / 2)
            return false;
        table[slot].z = z;
        levels += ++table[slot].count == LEVEL_POINTS;
    }
    for (size_t slot = 0; slot < HEIGHT_SLOTS; slot++)
        at_levels += table[slot].count >= LEVEL_POINTS ? table[slot].count : 0;
    return levels >= LEAST_LEVELS && (double)at_levels >= AT_LEVELS * (double)count;
}

typedef enum {
    SCATTERED,
    ON_CURVE,  /* its nearest points are before and behind it, at its own height */
    CURVE_END, /* nothing follows it closely */
    ON_TRACK,  /* the curve goes on, at another height */
    ROLES
} role;

static role role_of(const cota_point *points, const cota_kdtree *tree, const cota_point *p)
{
    cota_neighbour near[NEIGHBOURS];
    size_t found = cota_kdtree_nearest(tree, p->x, p->y, NEIGHBOURS, INFINITY, NULL, near);
    const cota_point *behind = &points[near[found > 1].index], *ahead = NULL;
    double first = near[found > 1].distance2, onward = INFINITY, aside = INFINITY; /* squared */
    for (size_t k = found; k-- > 2;) {
        const cota_point *q = &points[near[k].index];
        double along = (p->x - behind->x) * (q->x - p->x) + (p->y - behind->y) * (q->y - p->y);
        if (fabs(along) < 1.2 * fabs(cota_twice_area(behind, p, q))) {
            aside = near[k].distance2;
        } else if (along > 0) {
            onward = near[k].distance2;
            ahead = q;
        }
    }
    if (behind->z != p->z || aside < 1.5 * first)
        return SCATTERED;
    if (ahead && ahead->z == p->z && aside >= 1.5 * onward)
        return ON_CURVE;
    if (ahead && onward < 4 * first && aside >= 2 * onward &&
        fabs(cota_twice_area(behind, p, ahead)) < 0.25 * sqrt(first * onward))
        return ON_TRACK;
    return onward > 9 * first && aside > 9 * first ? CURVE_END : SCATTERED;
}

/* Tests the points in a box; or all, if it is NULL. A box with too few leaves the answer as it is.
 */
static cota_status test_points(cota_context *ctx, const cota_point *all, size_t all_count,
                               const cota_box *box, cota_point *points, double share, bool *answer)
{
    size_t count = 0, roles[ROLES] = {0};
    for (size_t i = 0; i < all_count; i++)
        if (!box || cota_box_holds(box, all[i].x, all[i].y))
            points[count++] = all[i];
    if (box && count < TRIAL_POINTS / 8)
        return COTA_OK;
    COTA_TRY(cota_points_clean(ctx, points, &count, COTA_DUPLICATES_MIN, NULL));
    cota_kdtree *tree;
    COTA_TRY(cota_kdtree_build(ctx, points, count, &tree));
    size_t tested = 0;
    for (size_t i = 0; i < count; i += 1 + count / (16 * (size_t)TRIAL_POINTS), tested++)
        roles[role_of(points, tree, &points[i])]++;
    cota_kdtree_free(tree);
    double margin = sqrt((double)tested); /* beyond chance */
    double least = share * (double)tested + (box ? -2 * margin : margin);
    *answer = count >= LEAST_POINTS && (double)roles[ON_CURVE] >= least &&
              (box || roles[ON_TRACK] <= roles[CURVE_END] / 5 + tested / 1000);
    return COTA_OK;
}

static cota_status test_survey(cota_context *ctx, const cota_point *points, size_t count,
                               cota_point *scratch, double share, bool *answer)
{
    cota_box box = cota_box_of(points, count);
    double cut = (1 - sqrt(TRIAL_POINTS / (double)count)) / 2;
    double dx = cut * (box.xmax - box.xmin), dy = cut * (box.ymax - box.ymin);
    cota_box middle = {box.xmin + dx, box.ymin + dy, box.xmax - dx, box.ymax - dy};
    if (count > 8 * (size_t)TRIAL_POINTS)
        COTA_TRY(test_points(ctx, points, count, &middle, scratch, share, answer));
    return *answer ? test_points(ctx, points, count, NULL, scratch, share, answer) : COTA_OK;
}

cota_status cota_points_are_contours(cota_context *ctx, const cota_point *points, size_t count,
                                     bool keen, bool *answer)
{
    *answer = false;
    if (count < LEAST_POINTS)
        return COTA_OK;
    height *table = cota_alloc_zero(HEIGHT_SLOTS, sizeof *table);
    if (!table)
        return cota_fail_memory(ctx, "the points' heights");
    *answer = has_few_heights(points, count, table);
    free(table);
    if (!*answer)
        return COTA_OK;
    cota_point *scratch = cota_alloc(count, sizeof *scratch);
    cota_status status = scratch ? test_survey(ctx, points, count, scratch,
                                               keen ? ON_CURVES_IF_KEEN : ON_CURVES, answer)
                                 : cota_fail_memory(ctx, "the points");
    free(scratch);
    return status;
}
