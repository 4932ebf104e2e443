#include "gdal_plugin/tile/binary.h"

#include "core/base/memory.h"
#include "core/site/flats.h"
#include "drivers/write/text_file.h"

/* "COTAIDX1", "COTAIDX2" and "COTALIN1". On a big-endian machine they do not match, and the files
 * are refused. */
#define INDEX_MARK_1 0x3158444941544f43U
#define INDEX_MARK 0x3258444941544f43U
#define PIECES_MARK 0x314e494c41544f43U

bool cota_bucket_read(VSILFILE *points, const cota_bucket *bucket, cota_frame *frame,
                      cota_point *out)
{
    if (VSIFSeekL(points, bucket->first * sizeof *out, SEEK_SET) != 0 ||
        VSIFReadL(out, sizeof *out, bucket->count, points) != bucket->count)
        return false;
    cota_frame_move(out, bucket->count, frame);
    bool sound = true;
    for (size_t i = 0; i < bucket->count; i++)
        sound &= cota_box_holds(&bucket->box, out[i].x, out[i].y) & (fabs(out[i].z) < INFINITY);
    return sound;
}

/* One function for each file describes it both ways, so that reading cannot drift from writing.
 * The last word is a checksum of the others. */
typedef struct {
    cota_text_file *out; /* NULL when reading */
    VSILFILE *in;
    uint64_t left, sum;
    bool failed, out_of_memory;
} stream;

static void words(stream *s, void *data, size_t bytes)
{
    if (s->failed || bytes == 0)
        return;
    if (s->out)
        cota_text_file_write(s->out, data, bytes);
    else
        s->failed = bytes > s->left || VSIFReadL(data, 1, bytes, s->in) != bytes;
    s->left -= bytes;
    for (size_t at = 0; !s->failed && at < bytes; at += 8) {
        uint64_t word;
        memcpy(&word, (char *)data + at, 8);
        s->sum = ((s->sum << 5 | s->sum >> 59) ^ word) * 0x9e3779b97f4a7c15U;
    }
}

static size_t number(stream *s, size_t value)
{
    uint64_t word = value;
    words(s, &word, sizeof word);
    return s->failed ? 0 : (size_t)word;
}

static void constant(stream *s, uint64_t value)
{
    uint64_t word = value;
    words(s, &word, sizeof word);
    s->failed |= word != value;
}

/* An array's count and, when reading, its memory. Each item takes at least a word of the file. */
static void *array(stream *s, void *items, size_t *count, size_t size)
{
    *count = number(s, *count);
    if (s->out)
        return items;
    s->failed |= *count > s->left / 8;
    items = s->failed ? NULL : cota_alloc_zero(*count, size);
    s->out_of_memory |= !s->failed && !items;
    s->failed |= !items;
    *count = items ? *count : 0;
    return items;
}

static void lines_both_ways(stream *s, cota_lines *lines)
{
    size_t starts = lines->count ? lines->count + 1 : 0, points = cota_lines_point_count(lines);
    lines->starts = array(s, lines->starts, &starts, sizeof *lines->starts);
    for (size_t i = 0; i < starts; i++) {
        lines->starts[i] = number(s, lines->starts[i]);
        s->failed |= i > 0 && lines->starts[i] < lines->starts[i - 1];
    }
    lines->count = starts ? starts - 1 : 0;
    lines->points = array(s, lines->points, &points, sizeof *lines->points);
    words(s, lines->points, points * sizeof *lines->points);
    s->failed |= points != cota_lines_point_count(lines);
}

/* The first index held faults and flat areas among the breaklines. Such a line starts with an extra
 * vertex, whose height is a NaN that holds a mark and then 1 for a fault or 2 for a flat area. A 3
 * held -snap, which is among the job's options too. */
static void lines_of_first_index(stream *s, cota_survey_data *survey, cota_line_type type)
{
    enum { MARK = 0x7FFC07A, MARK_SHIFT = 36, ROLE_SHIFT = 32, FAULT = 1, FLAT = 2 };
    cota_context ctx = {0};
    cota_lines mixed = {0};
    cota_lines_builder sorted[COTA_LINE_TYPES] = {0};
    lines_both_ways(s, &mixed);
    for (size_t n = 0; !s->failed && n < mixed.count; n++) {
        size_t start = mixed.starts[n], end = mixed.starts[n + 1];
        uint64_t bits = 0;
        if (start < end)
            memcpy(&bits, &mixed.points[start].z, sizeof bits);
        unsigned role = bits >> MARK_SHIFT == MARK ? bits >> ROLE_SHIFT & 15 : 0;
        cota_line_type to = role == FAULT ? COTA_FAULTS : role == FLAT ? COTA_FLATS : type;
        start += role > 0;
        if (role == FLAT) /* nesting alone told the islands */
            cota_flat_ring_orient(mixed.points + start, end - start, true);
        if (cota_lines_add(&ctx, &sorted[to], mixed.points + start, end - start) != COTA_OK)
            s->failed = s->out_of_memory = true;
    }
    for (int to = 0; to < COTA_LINE_TYPES; to++) {
        if (cota_lines_append(&ctx, &survey->lines[to], &sorted[to].lines) != COTA_OK)
            s->failed = s->out_of_memory = true;
        cota_lines_free(&sorted[to].lines);
    }
    cota_lines_free(&mixed);
}

static void index_both_ways(stream *s, void *user)
{
    cota_store *store = user;
    uint64_t mark = INDEX_MARK;
    words(s, &mark, sizeof mark);
    s->failed |= mark != INDEX_MARK && mark != INDEX_MARK_1;
    words(s, &store->box, sizeof store->box);
    store->buckets = array(s, store->buckets, &store->bucket_count, sizeof *store->buckets);
    words(s, store->buckets, store->bucket_count * sizeof *store->buckets);
    for (size_t i = 0; i < store->bucket_count; i++)
        s->failed |= store->buckets[i].count > COTA_BUCKET_POINTS;
    store->hull = array(s, store->hull, &store->hull_count, sizeof *store->hull);
    words(s, store->hull, store->hull_count * sizeof *store->hull);
    for (int type = 0; type < COTA_LINE_TYPES; type++)
        if (mark == INDEX_MARK)
            lines_both_ways(s, &store->rest.lines[type]);
        else if (type <= COTA_DATA_LINES)
            lines_of_first_index(s, &store->rest, (cota_line_type)type);
}

static void path_both_ways(stream *s, cota_path *path, size_t xy_count)
{
    path->start = number(s, path->start);
    path->count = number(s, path->count);
    s->failed |= path->count < 2 || path->count > xy_count || path->start > xy_count - path->count;
}

static void pieces_both_ways(stream *s, void *user)
{
    cota_contours *c = user;
    constant(s, PIECES_MARK);
    constant(s, c->level_count);
    words(s, &c->z_min, sizeof c->z_min);
    words(s, &c->z_max, sizeof c->z_max);
    words(s, &c->max_error, sizeof c->max_error);
    c->xy = array(s, c->xy, &c->xy_count, sizeof *c->xy);
    words(s, c->xy, c->xy_count * sizeof *c->xy);
    c->lines = array(s, c->lines, &c->line_count, sizeof *c->lines);
    for (size_t i = 0; i < c->line_count; i++) {
        path_both_ways(s, &c->lines[i].path, c->xy_count);
        c->lines[i].level = (uint32_t)number(s, c->lines[i].level);
        s->failed |= c->lines[i].level >= c->level_count;
    }
    c->rings = array(s, c->rings, &c->ring_count, sizeof *c->rings);
    for (size_t i = 0; i < c->ring_count; i++)
        path_both_ways(s, &c->rings[i], c->xy_count);
    c->polygons = array(s, c->polygons, &c->polygon_count, sizeof *c->polygons);
    for (size_t i = 0; i < c->polygon_count; i++) {
        cota_band_polygon *p = &c->polygons[i];
        p->first_ring = number(s, p->first_ring);
        p->ring_count = number(s, p->ring_count);
        p->band = (uint32_t)number(s, p->band);
        s->failed |= p->band > c->level_count || p->ring_count > c->ring_count ||
                     p->first_ring > c->ring_count - p->ring_count;
    }
}

static cota_status write_file(cota_context *ctx, const char *path,
                              void (*describe)(stream *, void *), void *data)
{
    stream s = {0};
    cota_target target = {.path = path, .overwrite = true, .durable = true};
    COTA_TRY(cota_text_file_begin(ctx, &target, &s.out));
    describe(&s, data);
    constant(&s, s.sum);
    return cota_text_file_end(
        ctx, s.out, s.failed ? cota_target_failure(ctx, path, "its data is unsound.") : COTA_OK);
}

static cota_status read_file(cota_context *ctx, const char *path,
                             void (*describe)(stream *, void *), void *data)
{
    VSIStatBufL file;
    stream s = {.in = VSIStatL(path, &file) == 0 ? VSIFOpenL(path, "rb") : NULL};
    if (s.in) {
        s.left = (uint64_t)file.st_size;
        describe(&s, data);
        constant(&s, s.sum);
        (void)VSIFCloseL(s.in);
    }
    if (s.out_of_memory)
        return cota_fail_memory(ctx, path);
    return s.in && !s.failed ? COTA_OK : cota_tile_damaged(ctx, path, describe == pieces_both_ways);
}

cota_status cota_index_write(cota_context *ctx, const char *path, const cota_store *store)
{
    cota_store copy = *store;
    return write_file(ctx, path, index_both_ways, &copy);
}

cota_status cota_index_read(cota_context *ctx, const char *path, cota_store *store)
{
    return read_file(ctx, path, index_both_ways, store);
}

cota_status cota_pieces_write(cota_context *ctx, const char *path, const cota_contours *contours)
{
    cota_contours copy = *contours;
    return write_file(ctx, path, pieces_both_ways, &copy);
}

cota_status cota_pieces_read(cota_context *ctx, const char *path, size_t level_count,
                             cota_contours *out)
{
    *out = (cota_contours){.level_count = level_count};
    return read_file(ctx, path, pieces_both_ways, out);
}
