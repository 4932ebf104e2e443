/* The files of instruments and data collectors. Cota reads the finished coordinates of some, and
 * names the others. */
#ifndef COTA_DRIVERS_INSTRUMENTS_H
#define COTA_DRIVERS_INSTRUMENTS_H

#include "drivers/read/input.h"
#include "drivers/read/intake.h"
#include "drivers/read/text/cells.h"

typedef struct cota_shot {
    cota_point point; /* NaN for what the record lacks */
    char name[64], code[160];
    long long line;
    size_t job;      /* a name means one point only within a job */
    bool is_deleted; /* the record takes back those of its name before it */
} cota_shot;

/* What the records of such a file hold. */
typedef struct cota_instrument_file {
    cota_intake *intake;
    cota_shot *shots;
    size_t count, capacity, jobs;
    const char *unit;
    int epsg;                /* of the CRS that it names, or 0 */
    cota_tally observations; /* angles and distances */
    size_t stations, deleted, checks;
} cota_instrument_file;

typedef struct cota_instrument_format {
    const char *name;
    bool (*is)(const char *head); /* by the first bytes of a file */
    /* One of these two. The text is followed by a zero byte. */
    cota_status (*parse)(cota_instrument_file *book, cota_slice text);
    cota_status (*stream)(cota_instrument_file *book, cota_input *input);
    const char *code_page; /* that the format prescribes, or NULL */
    bool last_holds;       /* a later record of a point replaces the earlier */
    bool lists_both;       /* a shot may have a record of observations beside its coordinates */
    bool is_metric;        /* it holds metres even where the CRS has feet */
    bool is_table;         /* its records can also be read as rows of text */
} cota_instrument_format;

extern const cota_instrument_format cota_format_gsi, cota_format_sdr, cota_format_rw5,
    cota_format_sima, cota_format_jobxml;

/* NULL if the file has none of them. */
const cota_instrument_format *cota_instrument_format_of(const cota_input *input);

/* Fails, with its name and the way out, if the file has a known format that Cota does not read. */
cota_status cota_refuse_known_format(cota_context *ctx, const cota_input *input);

/* Whether a line starts with one of the words, which are joined by '|'. */
bool cota_has_line(const char *head, const char *starts);

/* Adds a shot with no coordinates yet; NULL if memory is out. */
cota_shot *cota_field_book_add(cota_instrument_file *book, long long line);

/* Copies as much as fits of the trimmed text into an array of a shot. */
#define COTA_SHOT_SET(array, text) cota_field_book_copy(array, sizeof(array), text)
void cota_field_book_copy(char *to, size_t size, cota_slice text);

/* Reads the whole field, and leaves `value` alone if that is blank. */
cota_status cota_field_book_number(const cota_instrument_file *book, long long line,
                                   cota_slice field, double *value);

cota_status cota_field_book_fail(const cota_instrument_file *book, long long line,
                                 const char *fault);

/* Fails if the file has had another. */
cota_status cota_field_book_unit(cota_instrument_file *book, long long line, const char *unit);

/* Leaves one shot of each name: its last record, in the place of its first, which is its place in
 * a string. Warns of those that are replaced. */
cota_status cota_field_book_keep_latest(cota_instrument_file *book);

#endif
