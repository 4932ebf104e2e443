/* Everything that was measured. The public cota_survey is frozen, and is turned into this type
 * where it enters the library. */
#ifndef COTA_BASE_SURVEY_H
#define COTA_BASE_SURVEY_H

#include "core/base/context.h"
#include "core/base/labels.h"

/* Tile folders store the lines in this order. */
typedef enum cota_line_type {
    COTA_BREAKLINES, /* the surface follows these, with a crease */
    COTA_SOFTLINES,  /* the surface follows these, without one */
    COTA_DATA_LINES, /* lines that are the data itself, such as digitised contours */
    COTA_FAULTS,     /* the surface may jump across these; they have no heights */
    COTA_FLATS,      /* closed rings around level ground */
    COTA_STREAMS,    /* for the steps before a fit, which itself makes no use of them */
    COTA_BOUNDARIES, /* closed rings, likewise */
    COTA_LINE_TYPES
} cota_line_type;

/* As a max_edge: trims slivers and empty bays off the outside. */
#define COTA_MAX_EDGE_AUTO (-INFINITY)

/* Its arrays are its own, from malloc. Start from zero. */
typedef struct cota_survey_data {
    cota_point *points;
    size_t count;
    union {
        cota_lines lines[COTA_LINE_TYPES];
        struct {
            cota_lines breaklines, softlines, data_lines, faults, flats, streams, boundaries;
        };
    };
    uint32_t *faces; /* a given triangulation: three indices into points a face */
    size_t face_count;
    cota_lattice lattice; /* a raster, in place of points */

    /* Optional columns, parallel to the points. Bare points have none. */
    cota_point_labels labels; /* name, code and row */
    uint8_t *classes;         /* as LAS numbers them; or NULL */
    uint8_t *returns;         /* as LAS 1.4 packs them: the number, plus 16 times the count */
    size_t *file_ends; /* of several sources: file i has the points before file_ends[i]; or NULL */
    size_t file_count;
    /* If any points are a raster's cells: the longest diagonal of a cell in each file, or in the
     * only one, and 0 for a file of another kind. Else NULL. */
    double *cell_diagonals;

    cota_duplicates duplicates;
    cota_curve_kind breakline_curve;
    double max_edge; /* peels triangles with a longer edge off the outside; 0: none */
    double snap;  /* how far the vertices of 2D lines may move; NaN: a small share of the spacing */
    bool is_laid; /* its lines are edges of finished triangles, so close ones make no wall */
} cota_survey_data;

/* A public survey as the internal type. It borrows the arrays, so copy it before giving it away. */
cota_survey_data cota_survey_view(const cota_survey *survey);

cota_status cota_survey_copy(cota_context *ctx, const cota_survey_data *survey,
                             cota_survey_data *copy);

/* Whether it has lines that only some methods can honour. */
static inline bool cota_survey_has_breaklines(const cota_survey_data *survey)
{
    return survey->breaklines.count || survey->softlines.count || survey->faults.count ||
           survey->flats.count;
}

/* Appends lines of that type. */
cota_status cota_survey_add_lines(cota_context *ctx, cota_survey_data *survey, cota_line_type type,
                                  const cota_lines *lines);

/* Drops the points that are not to be kept, with their columns. The survey must have no faces. */
void cota_survey_keep(cota_survey_data *survey, const bool *keeps);

/* Appends the points, columns, lines and faces of a further file. `capacity` is that of the points,
 * and starts as their count. */
cota_status cota_survey_join(cota_context *ctx, cota_survey_data *all, const cota_survey_data *more,
                             size_t *capacity);

/* The file that a point came from, counting from 0. */
size_t cota_survey_file_of(const cota_survey_data *survey, size_t point);

/* A field survey has far fewer points than this. A larger one is a cloud, whose points are not
 * worth following one by one, unless they have labels. */
enum { COTA_MOST_TRACED_POINTS = 250000 };

static inline bool cota_survey_is_traced(const cota_survey_data *survey)
{
    return survey->labels.count || survey->count <= COTA_MOST_TRACED_POINTS;
}

/* These free the arrays and zero the struct. */
void cota_survey_free(cota_survey_data *survey);
void cota_lines_free(cota_lines *lines);
void cota_lattice_free(cota_lattice *lattice);

/* Lines being added one at a time. Start from zero; free `lines` at the end. */
typedef struct cota_lines_builder {
    cota_lines lines;
    size_t starts_capacity, points_capacity;
} cota_lines_builder;

/* A builder that takes over these lines, to add more. */
cota_lines_builder cota_lines_resume(const cota_lines *lines);

cota_status cota_lines_add(cota_context *ctx, cota_lines_builder *builder, const cota_point *points,
                           size_t count);

cota_status cota_lines_append(cota_context *ctx, cota_lines *lines, const cota_lines *more);

/* The box around the points, the lines and the lattice. */
cota_box cota_survey_box(const cota_survey_data *survey);

/* How many places it has: points, line vertices and lattice nodes. */
size_t cota_survey_size(const cota_survey_data *survey);

/* Calls `move` on each array of points in the survey; the lattice has none. */
void cota_survey_each(cota_survey_data *survey,
                      void (*move)(cota_point *points, size_t count, void *user), void *user);

/* The mean distance between points over the area that they cover, which leaves out gaps and the
 * empty corners of their box. The order of the points does not affect it. 0 if there is no area. */
double cota_points_spacing(const cota_point *points, size_t count);

/* The same for a survey, which may be a lattice or mostly lines. */
double cota_survey_spacing(const cota_survey_data *survey);

#endif
