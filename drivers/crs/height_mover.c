#include "drivers/crs/height_mover.h"

#include "core/base/geometry.h"
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/crs/operation.h"

enum { BATCH = 2048 };

struct cota_height_mover {
    cota_height_system from, to;
    OGRSpatialReferenceH from_srs, to_srs;
    cota_crs_mover *placer; /* from the points' x and y to those of `from_srs` */
    bool only_scales;       /* the datum stays */
    PJ_CONTEXT *context;
    PJ *from_crs, *to_crs, *operation; /* no operation: PROJ has none that it can use */
    double epoch;
    cota_operation used;
    double least, most; /* of the shifts so far, in the new unit */
    cota_point batch[BATCH];
};

cota_status cota_height_mover_new(cota_context *ctx, OGRSpatialReferenceH place,
                                  OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                                  cota_height_mover **out)
{
    cota_height_mover *mover = *out = cota_alloc_zero(1, sizeof *mover);
    if (!mover)
        return cota_fail_memory(ctx, "a transformation of heights");
    mover->from = cota_crs_heights(from);
    mover->to = cota_crs_heights(to);
    mover->least = INFINITY;
    mover->most = -INFINITY;
    mover->only_scales =
        *mover->from.datum && *mover->to.datum && !cota_datums_differ(&mover->from, &mover->to);
    if (mover->only_scales)
        return COTA_OK;
    mover->from_srs = OSRClone(from);
    mover->to_srs = OSRClone(to);
    mover->epoch = cota_operation_epoch(from, to);
    PJ_CONTEXT *context = mover->context = cota_proj_context();
    mover->from_crs = cota_proj_crs(context, from);
    mover->to_crs = cota_proj_crs(context, to);
    if (!mover->from_crs || !mover->to_crs)
        return cota_fail_memory(ctx, "a transformation of heights");
    PJ *found = proj_create_crs_to_crs_from_pj(context, mover->from_crs, mover->to_crs, NULL,
                                               (const char *const[]){"ALLOW_BALLPARK=NO", NULL});
    mover->operation = found ? proj_normalize_for_visualization(context, found) : NULL;
    proj_destroy(found);
    return cota_crs_mover_new(ctx, place, from, &mover->placer);
}

void cota_height_mover_free(cota_height_mover *mover)
{
    if (!mover)
        return;
    proj_destroy(mover->operation);
    proj_destroy(mover->from_crs);
    proj_destroy(mover->to_crs);
    if (mover->context)
        proj_context_destroy(mover->context);
    if (mover->from_srs) {
        OSRRelease(mover->from_srs);
        OSRRelease(mover->to_srs);
    }
    cota_crs_mover_free(mover->placer);
    free(mover);
}

static cota_status fail_at(cota_context *ctx, const cota_height_mover *mover, cota_point at)
{
    cota_operation missing =
        cota_operation_find_missing(mover->from_srs, mover->to_srs, mover->from_srs, at);
    if (missing.exists)
        return cota_fail(ctx, COTA_ERROR_DATA,
                         "-convert_heights: to go from %s to %s, PROJ needs the grid %s, which is "
                         "missing.\nPut it in PROJ's data folder, as `projsync --file NAME` does.",
                         mover->from.name, mover->to.name, missing.grids);
    return cota_fail(ctx, COTA_ERROR_DATA,
                     "-convert_heights: PROJ has no transformation from %s to %s at %.12g, %.12g, "
                     "other than a ballpark guess.\nIf you know the shift there, give it with "
                     "-z_increase in place of -convert_heights.",
                     mover->from.name, mover->to.name, at.x, at.y);
}

static void note_operation(cota_height_mover *mover)
{
    PJ *used = proj_trans_get_last_used_operation(mover->operation);
    mover->used = cota_operation_describe(mover->context, used ? used : mover->operation);
    proj_destroy(used);
}

static cota_status move_batch(cota_context *ctx, cota_height_mover *mover, cota_point *points,
                              size_t count, double metres)
{
    double rescale =
        metres / mover->to.metres * (mover->from.is_depth == mover->to.is_depth ? 1 : -1);
    memcpy(mover->batch, points, count * sizeof *points);
    COTA_TRY(cota_crs_move(ctx, mover->placer, mover->batch, count));
    for (size_t i = 0; i < count; i++) {
        const cota_point *p = &mover->batch[i];
        double z = p->z * rescale;
        if (isnan(z))
            continue;
        if (!mover->only_scales) {
            PJ_COORD given = proj_coord(p->x, p->y, p->z * (metres / mover->from.metres),
                                        mover->epoch > 0 ? mover->epoch : HUGE_VAL);
            z = mover->operation ? proj_trans(mover->operation, PJ_FWD, given).xyz.z : NAN;
            if (!isfinite(z))
                return fail_at(ctx, mover, *p);
            if (!mover->used.exists)
                note_operation(mover);
        }
        mover->least = cota_min(mover->least, z - p->z * rescale);
        mover->most = cota_max(mover->most, z - p->z * rescale);
        points[i].z = z;
    }
    return COTA_OK;
}

cota_status cota_height_move(cota_context *ctx, cota_height_mover *mover, cota_point *points,
                             size_t count, double metres)
{
    for (size_t done = 0; mover && done < count; done += BATCH) {
        COTA_TRY(move_batch(ctx, mover, points + done, count - done < BATCH ? count - done : BATCH,
                            metres > 0 ? metres : mover->from.metres));
        if (count > BATCH)
            COTA_TRY(cota_poll(ctx));
    }
    return COTA_OK;
}

void cota_height_mover_report(cota_context *ctx, const cota_height_mover *mover, const char *path)
{
    if (!mover || mover->least > mover->most)
        return;
    if (mover->only_scales) {
        cota_inform(ctx, "%s: heights converted from %s to %s, on the same datum", path,
                    mover->from.name, mover->to.name);
        return;
    }
    const cota_operation *used = &mover->used;
    char how[640];
    cota_format(how, sizeof how, "by \"%s\"%s%s", used->name, *used->grids ? " with the grid " : "",
                used->grids);
    if (used->accuracy > 0)
        cota_text_append(how, sizeof how, ", which is good to %.3g m", used->accuracy);
    cota_inform(ctx, "%s: heights converted from %s to %s %s; they moved by %.3f to %.3f", path,
                mover->from.name, mover->to.name, how, mover->least, mover->most);
    if (used->needs_epoch && !(mover->epoch > 0))
        cota_operation_warn_of_epoch(ctx, path, used->name);
}
