/* Where every reader hands in what it finds, to be filtered, scaled, reprojected and kept. */
#ifndef COTA_DRIVERS_INTAKE_H
#define COTA_DRIVERS_INTAKE_H

#include "core/base/survey.h"
#include "core/site/faces.h"
#include "drivers/crs/height_mover.h"
#include "drivers/read/review.h"
#include "drivers/read/source.h"

typedef enum cota_purpose {
    COTA_READ_SURVEY,
    COTA_READ_PLACES, /* every row counts, and none needs a height */
    COTA_READ_LINES   /* lines only, with NaN for heights that they lack */
} cota_purpose;

enum { COTA_INTAKE_BATCH = 4096 };

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): grouped by subject
typedef struct cota_intake {
    cota_context *ctx;
    const char *path;
    const cota_source_options *options;
    cota_purpose purpose;
    cota_source *source;
    cota_point_sink sink; /* NULL: the points are kept in the source */
    void *user;
    OGRSpatialReferenceH target_srs; /* borrowed: where everything is moved, if not by -t_srs */
    const cota_source *first; /* whose CRS and unit hold for a layer without its own; or NULL */
    bool describes_only;      /* no cell of a raster is read */
    bool keeps_names;         /* if the source has any, though no option asks for them */

    /* Of the layer being read. */
    bool maps_axes;                 /* set before it starts: its CRS tells the order of x and y, */
    bool doubts_unit;               /* and its format claims metres for any heights */
    bool swaps_axes;                /* its x is the northing */
    OGRSpatialReferenceH layer_srs; /* its own, else the one that it is taken to share; or NULL */
    bool has_own_srs;
    cota_crs_mover *mover;
    cota_height_mover *height_mover;
    char layer_unit[32];
    double unit_factor;           /* to the unit of the layers before it; 0 if that is the same */
    bool unit_is_settled;         /* by one of those */
    cota_crs_mover *filter_mover; /* to the first source's CRS, in which the filters are */
    cota_region *clip;
    cota_box window; /* -spat, or everything */
    double nodata;   /* -snodata, or NaN */
    bool filters;    /* whether any of those three can drop a point */

    size_t point_count, point_capacity, face_capacity;
    cota_lines_builder lines, figures;
    const cota_point_label *label; /* of the single points that come next, or NULL */
    bool line_is_shell;            /* the next line is a polygon's outer ring */
    bool line_is_at_zero;          /* the next line's own heights are all 0, */
    bool *lines_at_zero;           /* and so were those of these `lines` */
    size_t zero_capacity;
    bool met_heights;
    bool is_unnamed_text; /* its columns have no names, so they might be anything */
    char datum_clash[400];
    cota_point *batch;
    size_t batch_count;
    cota_review review;

    /* What GDAL has reported: its first failure since this was last emptied, and its warnings. */
    char gdal_fault[512];
    char **gdal_warnings;
} cota_intake;

/* Starts a layer whose coordinates are in `srs`, which may be NULL. So may `name`. */
cota_status cota_intake_layer(cota_intake *intake, const char *name, OGRSpatialReferenceH srs);
void cota_intake_end_layer(cota_intake *intake);

/* The same in two steps, for a reader that learns between them whether the heights are ellipsoidal.
 */
cota_status cota_intake_place_layer(cota_intake *intake, const char *name,
                                    OGRSpatialReferenceH srs);
cota_status cota_intake_begin_heights(cota_intake *intake, bool are_ellipsoidal);

/* The unit that the layer gives for its heights apart from its CRS; NULL or empty if none. It goes
 * before that of the CRS, with a warning if they differ. */
void cota_intake_unit(cota_intake *intake, const char *unit);

/* The heights' part in converting points, in ending a layer, and in ending the
 * source, which decides what the output says of them. */
bool cota_intake_changes_heights(const cota_intake *intake);
cota_status cota_intake_convert_heights(cota_intake *intake, cota_point *points, size_t count);
void cota_intake_end_heights(cota_intake *intake);
void cota_intake_settle_heights(cota_intake *intake);

/* The unit that a file gives for x and y apart from a CRS, or NULL. Fails if nothing can bring it
 * to that of the first source. */
cota_status cota_intake_length_unit(cota_intake *intake, const char *unit);

/* Adds to the files that were read. */
void cota_intake_files(cota_intake *intake, CSLConstList files);

/* A hint that about this many more points will come. */
void cota_intake_expect(cota_intake *intake, double count);

/* These take points with finite coordinates, and may change the arrays. */
cota_status cota_intake_point(cota_intake *intake, cota_point point);
cota_status cota_intake_points(cota_intake *intake, cota_point *points, size_t count);

/* One point with its label, of which the first few descriptions are noted. */
cota_status cota_intake_shot(cota_intake *intake, cota_point point, cota_point_label label);

/* Points with labels, whose rows count from `first_row`. It may change them too. */
cota_status cota_intake_labelled(cota_intake *intake, cota_point *points, size_t count,
                                 cota_point_labels *labels, long long first_row);

/* Adds to notes.descriptions, unless it is empty or there are enough. */
void cota_intake_note_description(cota_intake *intake, const char *description);

/* A line that is drawn with the survey, but is no part of it. z may be NaN. */
cota_status cota_intake_figure(cota_intake *intake, cota_point *points, size_t count,
                               cota_point_label label);

/* Passes on the single points that are waiting for a batch to fill. */
cota_status cota_intake_flush(cota_intake *intake);

/* Gaps are left where vertices are filtered out. `into` NULL means the survey's data lines. */
cota_status cota_intake_line(cota_intake *intake, cota_lines_builder *into, cota_point *points,
                             size_t count);

/* A triangulation. A face goes when one of its corners does. */
cota_status cota_intake_faces(cota_intake *intake, cota_point *points, size_t count,
                              const uint32_t *faces, size_t face_count);

static inline bool cota_intake_takes_faces(const cota_intake *intake)
{
    return intake->purpose == COTA_READ_SURVEY && !intake->options->gdal_grid_rules;
}

/* The faces of a model, of which what is seen from above is the surface. It changes them. */
cota_status cota_intake_mesh(cota_intake *intake, cota_faces *faces);

typedef enum cota_polygon_kind {
    COTA_POLYGONS_MAY_BE_FACES,
    COTA_POLYGONS_ARE_FACES, /* their format says so */
    COTA_POLYGONS_ARE_LINES  /* one has a hole, or more corners than a face may have */
} cota_polygon_kind;

/* The closed rings of a layer's 3D polygons, after its other features. They become the surface if
 * they are a mesh, and else lines. It changes them. */
cota_status cota_intake_polygons(cota_intake *intake, cota_lines *rings, cota_polygon_kind kind,
                                 bool *is_surface);

/* Whether -spat and -clipsrc let the place through. */
bool cota_intake_covers(const cota_intake *intake, double x, double y);

/* Moves points as the intake does with those that it keeps. */
cota_status cota_intake_convert(cota_intake *intake, cota_point *points, size_t count);

/* Notes that the source has what an option needs. */
static inline void cota_intake_met(cota_intake *intake, cota_need need)
{
    intake->source->notes.met |= 1u << need;
}

/* Takes the refusal of a source that lacks it, and holds it back if another input may have it. */
cota_status cota_intake_lacks(cota_intake *intake, cota_need need, cota_status refusal);

/* Hands over what is pending and gives the warnings, if `status` is COTA_OK. Always cleans up. */
cota_status cota_intake_end(cota_intake *intake, cota_status status);

/* Ask once notes.has_names is set. */
static inline bool cota_intake_wants_labels(const cota_intake *intake)
{
    return intake->options->labels || (intake->keeps_names && intake->source->notes.has_names);
}

static inline bool cota_intake_needs_heights(const cota_intake *intake)
{
    return intake->purpose == COTA_READ_SURVEY && !intake->options->heights_optional;
}

/* Whether a source that has only lines at 0 can be the shore of those before it. */
static inline bool cota_intake_may_be_shore(const cota_intake *intake)
{
    return intake->options->is_one_of_several && intake->first &&
           intake->first->notes.may_have_shore && intake->point_count + intake->batch_count == 0;
}

static inline void cota_tally_add(cota_tally *tally, long long row)
{
    if (tally->count < COTA_TALLY_PLACES)
        tally->first[tally->count] = row;
    tally->count++;
}

/* Writes a note into one of the arrays of cota_source_notes. */
#define COTA_NOTE(intake, member, ...)                                                             \
    cota_format((intake)->source->notes.member, sizeof(intake)->source->notes.member, __VA_ARGS__)

#endif
