/* The points of a LAZ or COPC file, unpacked by LASzip on all cores. */
#ifndef COTA_DRIVERS_LAZ_H
#define COTA_DRIVERS_LAZ_H

#include "drivers/read/input.h"

/* The size of a record as it is passed on: that of LAS, cut short after the colour. */
enum { COTA_LAZ_RECORD_BYTES = 36 };

typedef struct cota_laz_file {
    const char *path;  /* of a plain file on a disk, which is all that LASzip can open */
    cota_input *input; /* the same file */
    const unsigned char *settings; /* the body of LASzip's own record, or NULL */
    size_t settings_size;
    uint64_t points_start, count;
    size_t point_size;
    bool is_new_format, has_later_records;

    /* Called on the calling thread, in the file's order. */
    cota_status (*take)(const unsigned char *records, size_t count, void *user);
    void *user;

    unsigned format;
    bool wants_attributes; /* else only the place, the class and its flags are unpacked */
} cota_laz_file;

/* Fails, with the way out, if Cota was built without LASzip. */
cota_status cota_laz_check_support(cota_context *ctx);

cota_status cota_laz_read(cota_context *ctx, const cota_laz_file *file);

/* Runs of whole chunks, which can be unpacked apart. Run i has the points from starts[i] to before
 * starts[i + 1]. */
typedef struct cota_laz_runs {
    uint64_t *starts;
    size_t count, capacity;
    bool is_serial; /* the chunks are too large or not known, so the runs must be read in turn */
    bool is_layered;
} cota_laz_runs;

/* Also checks that the file is whole. Free out->starts after a failure too. */
cota_status cota_laz_find_runs(cota_context *ctx, const cota_laz_file *file, cota_laz_runs *out);

cota_status cota_laz_fail(cota_context *ctx, const char *fault);

#endif
