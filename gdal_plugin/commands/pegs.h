/* The places of `cota sample`, and what it tells of each. */
#ifndef COTA_PLUGIN_PEGS_H
#define COTA_PLUGIN_PEGS_H

#include "drivers/write/vector_file.h"
#include "gdal_plugin/commands/along.h"
#include "gdal_plugin/commands/earthworks.h"

enum { COTA_PEG_FIELDS = 13 };

typedef struct cota_pegs {
    cota_job *job;
    cota_source places;
    double *designs; /* for each place, NaN if it has no height; NULL if none has */
    bool has_names, is_depth;
    cota_earthworks works; /* with -base */
    cota_alignments lines; /* of -along */

    cota_field fields[COTA_PEG_FIELDS];
    int field_count;
    int columns[COTA_PEG_FIELDS]; /* which of all possible fields each is */
} cota_pegs;

/* Reads the job, its places and its lines, and fits it. End the pegs after a failure too. */
cota_status cota_pegs_begin(cota_job *job, cota_pegs *pegs);
void cota_pegs_end(cota_pegs *pegs);

typedef struct cota_peg_value {
    double number;    /* NaN if there is none */
    const char *text; /* of a text field, else NULL */
} cota_peg_value;

/* One value for each field. The first three are x, y and z. Thread-safe. */
void cota_peg_values(const cota_pegs *pegs, size_t index, cota_cursor cursors[2],
                     cota_peg_value values[COTA_PEG_FIELDS]);

#endif
