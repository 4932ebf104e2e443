/* The survey in a file or dataset of any kind, read whole or as a stream. */
#ifndef COTA_DRIVERS_SOURCE_H
#define COTA_DRIVERS_SOURCE_H

#include "core/base/survey.h"
#include "drivers/clip/region.h"
#include "drivers/crs/heights.h"

#include <gdal.h>

typedef enum cota_decimal {
    COTA_DECIMAL_AUTO,
    COTA_DECIMAL_POINT,
    COTA_DECIMAL_COMMA
} cota_decimal;

typedef enum cota_model {
    COTA_MODEL_ALL,
    COTA_MODEL_DTM,
    COTA_MODEL_DSM,
    COTA_MODEL_CHM
} cota_model;

/* Options that need something of a source, which one among several may lack. */
typedef enum cota_need {
    COTA_NEED_ZFIELD,
    COTA_NEED_PLACE_FIELDS,
    COTA_NEED_LABEL_FIELDS,
    COTA_NEED_QUERY,
    COTA_NEED_CLASSES,
    COTA_NEED_COUNT
} cota_need;

#define COTA_NEEDS_ALL ((1u << COTA_NEED_COUNT) - 1)

/* Text is NULL and numbers are NaN where not given: start from cota_source_defaults(). */
typedef struct cota_source_options {
    char *xfield, *yfield, *zfield;
    char *idfield, *codefield; /* of a point's name and of its description */
    char *columns, *separator, *encoding;
    int decimal;            /* a cota_decimal */
    char *classes;          /* of LAS points, joined by commas */
    int model;              /* a cota_model. With any but the first, the survey keeps its classes */
    bool keeps_every_point; /* and its classes: noise too, and withheld points as noise */
    double largest_building;
    char **layers;
    char *where, *sql;
    char **open_options;
    double spat[4];
    cota_region_options clipsrc;
    char *s_srs, *t_srs;
    bool convert_heights;
    double snodata;
    double z_increase, z_multiply;
    int band;              /* of a raster; 0: the first */
    bool ignore_nodata;    /* of a raster */
    bool gdal_grid_rules;  /* read as gdal_grid does where Cota's own rules differ */
    bool heights_optional; /* the method uses no heights, so a source without any gives zeros */
    bool has_a_srs;        /* the job gives the coordinates a CRS after they are read */
    bool labels;    /* keep each point's label, even where the file is large or has no names */
    bool are_flats; /* its lines are oriented as cota_flat_ring_orient() says */
    bool is_one_of_several; /* so it may be empty, and a raster gives points */
    unsigned may_lack;      /* a bit for each cota_need that another input may meet */
} cota_source_options;

cota_source_options cota_source_defaults(void);

enum { COTA_TALLY_PLACES = 5, COTA_TALLY_TEXT = 160, COTA_LAS_CLASSES = 256 };
enum { COTA_NOTED_DESCRIPTIONS = 200 };

/* How many rows something befell, and the first of them. */
typedef struct cota_tally {
    size_t count;
    long long first[COTA_TALLY_PLACES];
} cota_tally;

/* Adds a later tally whose rows are counted from `base`. */
void cota_tally_merge(cota_tally *tally, const cota_tally *later, long long base);

/* Such as "lines 7, 9". */
void cota_tally_describe(const cota_tally *tally, const char *noun, char text[COTA_TALLY_TEXT]);

/* What was understood, for `cota info`. Text is empty where it does not apply. */
typedef struct cota_source_notes {
    char format[64], encoding[32], separator[16], decimal[8];
    char columns[3][96]; /* where x, y and z came from */
    char **layers;
    char **descriptions;  /* of the first points that have one, even without `labels` */
    const char *row_noun; /* what the tallies count: "line", "row" or "feature" */
    cota_tally no_height, no_place;
    size_t nodata, filtered;          /* points that -snodata, and that other options, left out */
    size_t classes[COTA_LAS_CLASSES]; /* the points of each class in a LAS file */
    char **passed_over;               /* what else was not read, as "3 HATCH" */
    size_t passed_over_count;
    size_t vertices; /* points and vertices of lines that were taken */
    bool has_own_crs, mixes_datums;
    bool may_have_shore;              /* its heights come near 0 */
    bool has_names;                   /* of points, whether or not they were kept */
    cota_height_system named_heights; /* what it says of them apart from a CRS */
    unsigned met;                     /* a bit for each cota_need that it met */
    char *unmet[COTA_NEED_COUNT];     /* the refusal that was held back for each, or NULL */
    cota_status unmet_status[COTA_NEED_COUNT];
} cota_source_notes;

/* One of several files that were read as one survey. */
typedef struct cota_source_part {
    char *path;
    cota_box box;
} cota_source_part;

typedef struct cota_source {
    cota_survey_data survey;           /* in `srs`, filtered and scaled, not yet cleaned */
    OGRSpatialReferenceH srs;          /* -t_srs, else -s_srs, else the file's; NULL if unknown */
    bool lonlat;                       /* by the CRS, or by the column names when there is none */
    char z_unit[32];                   /* empty if unknown */
    char **files;                      /* every file that was read, for the guard on outputs */
    OGRSpatialReferenceH original_srs; /* -s_srs, else the file's; NULL if unknown */
    char length_unit[32];              /* of x and y, if the file gives it apart from its CRS */
    char original_unit[32];            /* of the heights, before options changed them */
    OGRGeometryH boundary; /* a multipolygon outside of which it has no surface; or NULL */
    cota_box layer_extent; /* with gdal_grid_rules: the first layer's, as OGR gives it; or empty */
    cota_source_notes notes;
    cota_source_part *parts; /* none if there was only one file */
    size_t part_count;
    /* From cota_source_remember_shots(): the points and their columns, which outlive the fit. */
    cota_survey_data shots;

    cota_lines figures; /* LandXML's PlanFeatures, which are not in the survey; z may be NaN */
    cota_point_labels figure_labels;
} cota_source;

/* Reads `path`, or the caller's open `dataset` if that is not NULL. A raster gives a lattice, or
 * points if it is rotated or reprojected. Free `out` after a failure too. */
cota_status cota_source_read(cota_context *ctx, const char *path, GDALDatasetH dataset,
                             const cota_source_options *options, cota_source *out);

/* Takes a batch of points, on the calling thread and in the file's order. It may change them. */
typedef cota_status (*cota_point_sink)(cota_context *ctx, cota_point *points, size_t count,
                                       void *user);

/* The same in bounded memory: points and raster cells go to `sink`, and only lines and faces to
 * out->survey. out->srs and out->lonlat are set before the first batch. out->survey.labels are
 * those of the batch that the sink has. */
cota_status cota_source_stream(cota_context *ctx, const char *path,
                               const cota_source_options *options, cota_point_sink sink, void *user,
                               cota_source *out);

typedef struct cota_sources {
    const char *path;
    GDALDatasetH dataset; /* in place of `path`, or NULL */
    char *const *more_paths;
    int more_count;
    const cota_source
        *first;           /* if not NULL, all are brought into its CRS and its unit of heights */
    cota_point_sink sink; /* if not NULL, the points are streamed */
    void *user;
} cota_sources;

/* The general form: reads them as one survey, in the CRS and the unit of the first that has one. */
cota_status cota_sources_read(cota_context *ctx, const cota_sources *sources,
                              const cota_source_options *options, cota_source *out);

/* The same without `more_paths`. */
cota_status cota_source_read_one(cota_context *ctx, const cota_sources *sources,
                                 const cota_source_options *options, cota_source *out);

/* Once all inputs are read: fails if none met one of these needs, though an option has it. */
cota_status cota_source_check_needs(cota_context *ctx, const cota_source *source, unsigned needs);

/* Fills `shots`, if they can tell a warning the name or the file of a point. */
cota_status cota_source_remember_shots(cota_context *ctx, cota_source *source);

/* What the source's own CRS says of its heights, or else what it says apart from that. */
static inline cota_height_system cota_source_heights(const cota_source *source)
{
    cota_height_system heights = cota_crs_heights(source->original_srs);
    return heights.is_stated || source->notes.named_heights.is_ellipsoidal
               ? heights
               : source->notes.named_heights;
}

/* For heights of several datums: leaves the CRS without its vertical part. */
void cota_source_drop_datum(cota_source *source);

/* Sets the CRS, the unit and the files of a raster that the caller reads itself. */
cota_status cota_source_describe_raster(cota_context *ctx, const char *path, GDALDatasetH dataset,
                                        const cota_source_options *options, cota_source *out);

/* Reads places that need no height, all of them and in order, moved into `srs` if they have a CRS
 * of their own. A row with no usable x,y is an error. Of `options` only the columns are used. */
cota_status cota_source_read_places(cota_context *ctx, const char *path,
                                    const cota_source_options *options, OGRSpatialReferenceH srs,
                                    cota_source *out);

/* Reads the lines and polygon rings of a vector file as breaklines, in the CRS of `source`. Those
 * without a CRS are taken to be in the source's original one. z is NaN on a 2D line. Adds the
 * files that it reads to source->files. */
cota_status cota_source_read_lines(cota_context *ctx, const char *path,
                                   const cota_source_options *options, cota_source *source,
                                   cota_lines *out);

/* The dataset, if `path` is a raster and not a table of points that GDAL could read as one. */
GDALDatasetH cota_source_open_raster(const char *path, const cota_source_options *options);

void cota_source_free(cota_source *source);

#endif
