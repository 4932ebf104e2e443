/* How a table of text is laid out, worked out from its first rows. */
#ifndef COTA_DRIVERS_LAYOUT_H
#define COTA_DRIVERS_LAYOUT_H

#include "drivers/read/intake.h"
#include "drivers/read/text/cells.h"
#include "drivers/read/text/names.h"

/* The separator and the start of the data are judged by this many lines. */
enum { COTA_JUDGED_LINES = 200 };

/* The columns are judged by this many rows. */
enum { COTA_SAMPLED_ROWS = 1000 };

/* What the sampled rows hold in one column. */
typedef struct cota_column {
    int numbers, words; /* cells of each kind; empty ones are neither */
    double low, high;
    int min_digits, min_decimals, max_decimals;
    int point_votes, comma_votes; /* numbers that can only have that decimal mark */
    bool grouped, padded;
    cota_slice doubtful_comma; /* the first number like 1,234, */
    long long doubtful_line;   /* and its line */
    double fingerprint; /* a weighted mean of the numbers, which two copies of a column share */
    char unit[4];
    bool is_wkt;
} cota_column;

typedef struct cota_layout {
    char separator;
    cota_number_style style;
    const char *code_page; /* of text that is not UTF-8 */
    bool may_be_utf8;      /* false once that is known, and the sample shows that it applies */
    size_t data_offset;    /* of the first line after the header */
    long long data_line;   /* the number of that line */
    char **names;          /* in UTF-8; NULL if there is no header */
    int width;             /* the number of columns */
    int widest;            /* of the sampled rows */
    int usual_width;       /* that half of them reach, or that of the header */
    int sampled, profiles; /* rows; and those for which cota_row_is_profile() holds */
    cota_column columns[COTA_MAX_CELLS_IN_ROW];

    int axis[3];              /* the columns of x, y and z; -1 for none */
    int wkt;                  /* the column of geometries, or -1 */
    int last;                 /* the greatest of those four */
    int label[2];             /* the columns of the name and the description; -1 for none */
    bool description_runs_on; /* between blanks: it is all the rest of the row */
    bool wants_labels;
    bool is_lettered; /* -columns gave the order */
    bool lonlat, is_ellipsoidal;
    int spill;      /* the first column after `last` that hardly ever holds a number */
    bool free_tail; /* a column of text follows `last`, and may hold separators */
    const char *plan_unit, *z_unit;
    bool names_axes; /* as easting and northing, and not as x and y */
} cota_layout;

/* `sample` is whole lines from the start of the file. Free the names after a failure too. */
cota_status cota_layout_detect(cota_intake *intake, cota_slice sample, cota_layout *layout);

/* Its steps follow. */
cota_status cota_separator_find(cota_intake *intake, cota_slice sample, char *separator);
void cota_separator_name(char separator, char name[16]);

/* Sets `names`, `code_page` and the start of the data. */
cota_status cota_layout_find_header(cota_intake *intake, cota_slice sample, cota_layout *layout);

/* Sets `axis`, `wkt`, `lonlat` and `z_unit` from the options, the names and the columns. */
cota_status cota_layout_assign(cota_intake *intake, cota_layout *layout);

/* Warns if the column that was taken for the easting, by its letter X, may be the northing. */
void cota_layout_check_x(cota_intake *intake, const cota_layout *layout);

/* Whether the numbers of a row change as heights do along a line. */
bool cota_row_is_profile(const double *values, int count);

/* Fails if the sampled rows are those of a matrix of heights. */
cota_status cota_layout_refuse_matrix(cota_intake *intake, const cota_layout *layout);

/* Finds the columns of labels that the options did not give. */
void cota_layout_find_labels(cota_layout *layout);

/* Notes the descriptions of the first of these rows. */
void cota_layout_note_descriptions(cota_intake *intake, const cota_layout *layout, cota_slice rows);

cota_slice cota_label_cell(const cota_layout *layout, const cota_cells *cells,
                           cota_label_part part);

/* Adds the label of one row. False if memory is out. */
bool cota_label_cells_add(const cota_layout *layout, const cota_slice cells[2], long long line,
                          cota_point_labels *labels);

/* The cells of a header as UTF-8, for the caller to CSLDestroy(). */
char **cota_decode_names(const cota_cells *cells, char separator, const char *code_page);

/* Refusals: of a table without a header, of one whose names (`list`) give no x and y, and of text
 * without rows of numbers. */
cota_status cota_layout_fail_unnamed(cota_intake *intake, const cota_layout *layout);
cota_status cota_layout_fail_header(cota_intake *intake, const cota_layout *layout,
                                    const char *list);
cota_status cota_layout_fail_no_rows(cota_intake *intake, cota_slice sample);

/* The values of -columns that fit the sampled rows. False if none does. */
bool cota_layout_suggest_columns(const cota_intake *intake, const cota_layout *layout, char *text,
                                 size_t size);

int cota_count_observation_names(CSLConstList names);

/* How many of x, y and z the names give. */
int cota_layout_recognised(CSLConstList names);

/* For messages: a column's name, or "column 3". */
void cota_layout_label(const cota_layout *layout, int column, char *text, size_t size);

static inline bool cota_column_is_numeric(const cota_column *column)
{
    return column->numbers > column->words;
}

#endif
