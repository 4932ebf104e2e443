#include "core/accuracy/spikes.h"

#include "core/base/parallel.h"
#include "core/base/text.h"
#include "core/site/spread.h"

enum { TASKS = 128, NAMED = 5, MOST_NEIGHBOURS = 32, USUAL_PROBES = 500, FEWEST_POINTS = 12 };

/* A spike stands out from its nearest neighbour in height by this many times the range of its
 * neighbours about their plane, and by this many times the usual miss of such planes: in the whole
 * survey, and one step farther out. */
#define TIMES_RANGE 2.5
#define TIMES_USUAL 10.0

/* A point against the plane of its neighbours. */
typedef struct {
    double miss;    /* of the plane, at the point */
    double excess;  /* over the neighbour that is nearest to it in height; 0 if it is among them */
    double scatter; /* the range of the neighbours about the plane */
} standing;

typedef struct {
    uint32_t point;
    double miss;
} spike;

typedef struct {
    size_t count;
    spike worst[NAMED + 1];
} findings;

typedef struct {
    const cota_site *site;
    double least; /* excess */
    findings part[TASKS];
} screen;

/* `without` is a neighbour to leave out, or COTA_NONE. NaN if no plane is known. */
COTA_INLINE standing standing_of(const cota_mesh *mesh, uint32_t point, uint32_t without)
{
    const cota_point *own = &mesh->points[point];
    cota_point step[MOST_NEIGHBOURS], sum = {0};
    int count = 0;
    double xx = 0, xy = 0, yy = 0, xz = 0, yz = 0;
    for (cota_ring ring = cota_ring_of(mesh, point);
         count < MOST_NEIGHBOURS && cota_ring_next(&ring);) {
        const cota_point *p = &mesh->points[ring.point];
        if (ring.point == without)
            continue;
        cota_point d = step[count++] = (cota_point){p->x - own->x, p->y - own->y, p->z - own->z};
        sum = (cota_point){sum.x + d.x, sum.y + d.y, sum.z + d.z};
        xx += d.x * d.x, xy += d.x * d.y, yy += d.y * d.y;
        xz += d.x * d.z, yz += d.y * d.z;
    }
    cota_point mean = {sum.x / count, sum.y / count, sum.z / count};
    xx -= sum.x * mean.x, xy -= sum.x * mean.y, yy -= sum.y * mean.y;
    xz -= sum.x * mean.z, yz -= sum.y * mean.z;
    double determinant = xx * yy - xy * xy;
    /* The leverage of the point's place: well over 1 where the plane is carried far past them. */
    double leverage =
        (mean.x * (mean.x * yy - 2 * mean.y * xy) + mean.y * mean.y * xx) / determinant;
    if (count < 3 || !(determinant > 0))
        return (standing){NAN, NAN, NAN};
    cota_xy slope = {(xz * yy - yz * xy) / determinant, (yz * xx - xz * xy) / determinant};
    cota_range over = {INFINITY, -INFINITY};
    for (int i = 0; i < count; i++) {
        double z = slope.x * step[i].x + slope.y * step[i].y - step[i].z;
        over = (cota_range){cota_min(z, over.low), cota_max(z, over.high)};
    }
    return (standing){slope.x * mean.x + slope.y * mean.y - mean.z,
                      cota_max(cota_max(over.low, -over.high), 0) / (1 + 2 * leverage),
                      over.high - over.low};
}

/* The median miss of the neighbours' own planes, with the point left out. */
static double usual_miss_around(const cota_mesh *mesh, uint32_t point)
{
    double misses[MOST_NEIGHBOURS];
    size_t count = 0;
    for (cota_ring ring = cota_ring_of(mesh, point);
         count < MOST_NEIGHBOURS && cota_ring_next(&ring);) {
        misses[count] = fabs(standing_of(mesh, ring.point, point).miss);
        count += !isnan(misses[count]);
    }
    return cota_quantile(misses, count, 0.5);
}

static void note(findings *f, spike found)
{
    size_t at = f->count < NAMED ? f->count : NAMED;
    for (; at > 0 && fabs(found.miss) > fabs(f->worst[at - 1].miss); at--)
        f->worst[at] = f->worst[at - 1];
    f->worst[at] = found;
    f->count++;
}

static cota_status search(cota_context *ctx, size_t task, int slot, void *user)
{
    (void)ctx, (void)slot;
    screen *s = user;
    const cota_site *site = s->site;
    for (size_t i = task * site->count / TASKS; i < (task + 1) * site->count / TASKS; i++) {
        if (site->flags && site->flags[i]) /* a line's points are taken on trust */
            continue;
        standing own = standing_of(site->mesh, (uint32_t)i, COTA_NONE);
        if (own.excess > s->least && own.excess > TIMES_RANGE * own.scatter &&
            own.excess > TIMES_USUAL * usual_miss_around(site->mesh, (uint32_t)i))
            note(&s->part[task], (spike){(uint32_t)i, own.miss});
    }
    return COTA_OK;
}

static double least_excess(const cota_site *site, double noise)
{
    double misses[USUAL_PROBES];
    size_t probes = site->count < USUAL_PROBES ? site->count : USUAL_PROBES, count = 0;
    for (size_t i = 0; i < probes; i++) {
        misses[count] =
            fabs(standing_of(site->mesh, (uint32_t)(i * site->count / probes), COTA_NONE).miss);
        count += !isnan(misses[count]);
    }
    double rounding = 2e-3 * (site->z_max - site->z_min) + 1e-12 * fabs(site->z_max);
    return cota_max(TIMES_USUAL * cota_max(cota_quantile(misses, count, 0.5), noise), rounding);
}

static void warn(cota_context *ctx, const cota_site *site, const findings *all)
{
    char list[1024] = "";
    for (size_t i = 0; i < all->count && i < NAMED; i++) {
        const cota_point *p = &site->points[all->worst[i].point];
        cota_text_append(
            list, sizeof list, "\n  height %.10g at (%.12g, %.12g) is %.3g %s its neighbours", p->z,
            p->x, p->y, fabs(all->worst[i].miss), all->worst[i].miss > 0 ? "above" : "below");
    }
    cota_warn(
        ctx,
        "%zu suspected blunder%s kept in the surface%s:%s\n"
        "A true peak or pit that one shot samples looks the same. Mend or remove a wrong shot; "
        "`cota validate -residuals` maps them all.",
        all->count, all->count == 1 ? " is" : "s are", all->count > NAMED ? "; the worst" : "",
        list);
}

cota_status cota_warn_of_spikes(cota_context *ctx, const cota_site *site, double noise)
{
    if (site->count < FEWEST_POINTS)
        return COTA_OK;
    screen s = {site, least_excess(site, noise)};
    COTA_TRY(cota_parallel_for(ctx, TASKS, search, &s));
    findings all = {0};
    size_t count = 0;
    for (const findings *part = s.part; part < s.part + TASKS; part++) {
        count += part->count;
        for (size_t i = 0; i < part->count && i < NAMED; i++)
            note(&all, part->worst[i]);
    }
    all.count = count;
    if (count)
        warn(ctx, site, &all);
    return COTA_OK;
}
